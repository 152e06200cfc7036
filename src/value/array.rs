//! Shared handles to arrays, and how an untyped variable becomes an array or a scalar.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Deref;
use std::rc::{Rc, Weak};

use super::elements::Array;
use super::scalar::{Kind, Value};
use crate::guard;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Decision {
    Open,
    Array,
    Scalar,
}

/// An array with an identity. Borrows of it must end before awk code or an extension runs.
pub struct ArrayCell {
    elements: RefCell<Array>,
    decision: Cell<Decision>,
    /// The array that an undecided variable was given in place of this one.
    adopted: OnceCell<ArrayRef>,
}

/// Keeps an array alive.
#[derive(Clone)]
pub struct ArrayRef(pub(super) Rc<ArrayCell>);

/// Refers to an array without keeping it alive.
#[derive(Clone)]
pub struct WeakArray(Weak<ArrayCell>);

impl ArrayRef {
    pub fn new() -> ArrayRef {
        guard::charge(size_of::<ArrayCell>());
        ArrayRef(Rc::new(ArrayCell {
            elements: RefCell::default(),
            decision: Cell::new(Decision::Array),
            adopted: OnceCell::new(),
        }))
    }

    pub fn downgrade(&self) -> WeakArray {
        WeakArray(Rc::downgrade(&self.0))
    }
}

impl Default for ArrayRef {
    fn default() -> ArrayRef {
        ArrayRef::new()
    }
}

impl WeakArray {
    pub fn upgrade(&self) -> Option<ArrayRef> {
        self.0.upgrade().map(ArrayRef)
    }
}

impl ArrayCell {
    /// Differs between any two arrays that are alive or have a [`WeakArray`].
    pub fn identity(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// Whether `other` is a subarray of this array, at any depth.
    pub fn encloses(&self, other: &ArrayCell) -> bool {
        let mut pending: Vec<ArrayRef> = self.borrow().values().filter_map(Value::to_array).collect();
        while let Some(array) = pending.pop() {
            if array.identity() == other.identity() {
                return true;
            }
            pending.extend(array.borrow().values().filter_map(Value::to_array));
        }
        false
    }
}

impl Drop for ArrayCell {
    fn drop(&mut self) {
        guard::refund(size_of::<ArrayCell>());
    }
}

impl Deref for ArrayCell {
    type Target = RefCell<Array>;

    #[inline(always)]
    fn deref(&self) -> &RefCell<Array> {
        &self.elements
    }
}

impl Deref for ArrayRef {
    type Target = ArrayCell;

    #[inline(always)]
    fn deref(&self) -> &ArrayCell {
        &self.0
    }
}

impl Value {
    /// Runs `action` on the slot for `key` if `array` keeps that in its vector. A slot that is not
    /// `Value::is_plain` may hold no element, and `action` must leave it alone.
    #[inline(always)]
    pub fn with_dense_slot<T>(array: &Value, key: &Value, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        let (cell, number) = (array.settled_array()?, key.as_number()?);
        action(cell.try_borrow_mut().ok()?.dense_slot(number)?)
    }

    /// Like [`Value::with_dense_slot`], but it also finds most elements whose key is a short string.
    #[inline(always)]
    pub fn with_quick_slot<T>(array: &Value, key: &Value, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        action(array.settled_array()?.try_borrow_mut().ok()?.quick_slot(key)?)
    }

    /// The array, also if a function has made this variable one and it has not caught up yet.
    #[inline]
    pub fn as_array(&self) -> Option<&ArrayCell> {
        self.settled_array().or_else(|| {
            let cell = self.as_undecided().filter(|cell| cell.decision.get() == Decision::Array)?;
            Some(cell.adopted.get().map_or(cell, Deref::deref))
        })
    }

    #[inline]
    pub fn is_array(&self) -> bool {
        self.as_array().is_some()
    }

    /// A handle that keeps the array alive.
    #[inline]
    pub fn to_array(&self) -> Option<ArrayRef> {
        self.to_settled_array().or_else(|| self.as_undecided().and_then(|_| self.settled().to_settled_array()))
    }

    /// Catches up with what a function has made of this variable. It stays undecided if nothing yet.
    pub fn settle(&mut self) {
        if let Some(cell) = self.to_undecided() {
            match cell.decision.get() {
                Decision::Open => {}
                Decision::Array => *self = Value::array(cell.adopted.get().cloned().unwrap_or(cell)),
                Decision::Scalar => *self = Value::UNASSIGNED,
            }
        }
    }

    /// A copy for an observer: the variable as it has been decided, or else untyped.
    pub fn settled(&self) -> Value {
        let mut copy = self.clone();
        copy.settle();
        if copy.kind() == Kind::Undecided { Value::UNTYPED } else { copy }
    }

    /// Uses this variable as an array, which an untyped one becomes. A scalar gives `None`.
    #[inline]
    pub fn use_as_array(&mut self) -> Option<ArrayRef> {
        self.to_settled_array().or_else(|| self.become_array())
    }

    fn become_array(&mut self) -> Option<ArrayRef> {
        if self.kind() == Kind::Untyped {
            *self = Value::array(ArrayRef::new());
        }
        self.decide(Decision::Array);
        self.to_array()
    }

    /// Uses this variable as a scalar, so that an untyped one becomes unassigned. An array gives `false`.
    #[inline]
    pub fn use_as_scalar(&mut self) -> bool {
        match self.kind() {
            Kind::Untyped => *self = Value::UNASSIGNED,
            Kind::Undecided => self.decide(Decision::Scalar),
            _ => {}
        }
        !self.is_array()
    }

    /// Makes an untyped variable the given array. Anything else gives `false`, unless it is that array.
    pub fn adopt(&mut self, array: ArrayRef) -> bool {
        self.settle();
        if let Some(shared) = self.to_undecided() {
            shared.decision.set(Decision::Array);
            shared.adopted.get_or_init(|| array);
            self.settle();
            return true;
        }
        if self.kind() == Kind::Untyped {
            *self = Value::array(array.clone());
        }
        self.as_array().is_some_and(|present| present.identity() == array.identity())
    }

    fn decide(&mut self, decision: Decision) {
        if let Some(cell) = self.to_undecided() {
            if cell.decision.get() == Decision::Open {
                cell.decision.set(decision);
            }
            self.settle();
        }
    }

    /// This variable as a function's argument: an array or an untyped variable goes by reference.
    #[inline]
    pub fn share(&mut self) -> Value {
        match self.kind() {
            Kind::Untyped => {
                let cell = ArrayRef::new();
                cell.decision.set(Decision::Open);
                *self = Value::undecided(cell);
            }
            Kind::Undecided => self.settle(),
            _ => {}
        }
        self.clone()
    }
}
