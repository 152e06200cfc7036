//! Handles to an interpreter's arrays.

use std::fmt;
use std::rc::Rc;

use super::convert::mismatch;
use super::session::Session;
use super::{Context, FromAwk, Scope, Type, Value, misuse};
use crate::error::{Result, shown};
use crate::host::coerce::Place;
use crate::value::{self as vm, ArrayRef, Key};

/// A handle to a live array: the program sees what the host changes, and the host what the program does.
///
/// Clones are the same array. Keys are scalars, converted as awk converts subscripts. The methods take
/// the interpreter that the array belongs to or, inside a host function, its [`Context`].
#[derive(Clone)]
pub struct Array {
    /// `None` only while the handle is dropped.
    elements: Option<ArrayRef>,
    session: Rc<Session>,
}

impl Array {
    /// An empty array that belongs to no variable, to pass to a function.
    pub fn new(awk: &mut impl Scope) -> Result<Array> {
        awk.context().enter(|awk| Ok(awk.handle(ArrayRef::new())))
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.elements().borrow().len()
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Reads an element without creating it. A missing one can be read only as an `Option` or a [`Value`].
    pub fn get<T: FromAwk>(&self, awk: &mut impl Scope, key: impl Into<Value>) -> Result<T> {
        T::from_awk(self.get_as(awk, &key.into(), T::TYPE)?, &mut awk.context())
    }

    pub(crate) fn get_as(&self, awk: &mut impl Scope, key: &Value, wanted: Type) -> Result<Value> {
        self.enter(awk, |awk| {
            let key = awk.subscript(key)?;
            let subject = format_args!("element `{}'", shown(key.bytes()));
            match self.elements().borrow().named(key.bytes()) {
                Some(element) => awk.export(&element.settled(), wanted, Place::Element, subject),
                None => Context::export_missing(wanted, subject),
            }
        })
    }

    /// awk's `in`.
    pub fn contains(&self, awk: &mut impl Scope, key: impl Into<Value>) -> Result<bool> {
        let key = key.into();
        self.enter(awk, |awk| Ok(self.elements().borrow().named(awk.subscript(&key)?.bytes()).is_some()))
    }

    /// Sets an element to a scalar, or to a copy of an array.
    pub fn set(&self, awk: &mut impl Scope, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        let (key, value) = (key.into(), value.into());
        self.change(awk, |awk| {
            let (key, mut value) = (awk.subscript(&key)?, awk.import(&value)?);
            if let Some(array) = value.to_array() {
                value = vm::Value::array(deep_copy(array));
            }
            self.elements().borrow_mut().set(key.bytes(), value);
            Ok(())
        })
    }

    /// The subarray under a key, which is created if the key is new.
    pub fn subarray(&self, awk: &mut impl Scope, key: impl Into<Value>) -> Result<Array> {
        let key = key.into();
        self.change(awk, |awk| {
            let key = awk.subscript(&key)?;
            let subarray = self.elements().borrow_mut().entry(&Key::text(key.bytes())).use_as_array();
            let is_scalar = || mismatch(format!("element `{}' is a scalar, not an array", shown(key.bytes())));
            Ok(awk.handle(subarray.ok_or_else(is_scalar)?))
        })
    }

    /// Deletes an element, and says whether it was there.
    pub fn remove(&self, awk: &mut impl Scope, key: impl Into<Value>) -> Result<bool> {
        let key = key.into();
        self.change(awk, |awk| Ok(self.elements().borrow_mut().remove(&Key::text(awk.subscript(&key)?.bytes()))))
    }

    /// Deletes every element.
    pub fn clear(&self, awk: &mut impl Scope) -> Result<()> {
        self.change(awk, |_| {
            self.elements().borrow_mut().clear();
            Ok(())
        })
    }

    /// The keys and values as they are now, in the order of an unsorted `for (key in array)`.
    pub fn entries<K: FromAwk, V: FromAwk>(&self, awk: &mut impl Scope) -> Result<Vec<(K, V)>> {
        let exported = self.enter(awk, |awk| {
            let mut entries = Vec::new();
            self.elements().borrow().for_each(|key, value| {
                let key = key.to_value();
                let name = shown(key.bytes());
                let value = awk.export(&value.settled(), V::TYPE, Place::Element, format_args!("element `{name}'"));
                entries.push((awk.export(&key, K::TYPE, Place::Element, format_args!("key `{name}'")), value));
            });
            Ok(entries)
        })?;
        let awk = &mut awk.context();
        exported.into_iter().map(|(key, value)| Ok((K::from_awk(key?, awk)?, V::from_awk(value?, awk)?))).collect()
    }

    pub(super) fn wrap(elements: ArrayRef, session: Rc<Session>) -> Array {
        Array { elements: Some(elements), session }
    }

    pub(super) fn elements(&self) -> &ArrayRef {
        self.elements.as_ref().expect("the handle has not been dropped")
    }

    pub(super) fn check_owner(&self, awk: &Context) -> Result<()> {
        if Rc::ptr_eq(&self.session, awk.session) {
            Ok(())
        } else {
            Err(misuse("the array belongs to another interpreter"))
        }
    }

    fn enter<T>(&self, awk: &mut impl Scope, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        awk.context().enter(|awk| {
            self.check_owner(awk)?;
            work(awk)
        })
    }

    fn change<T>(&self, awk: &mut impl Scope, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        self.enter(awk, |awk| {
            awk.check_changeable(self.elements())?;
            work(awk)
        })
    }
}

/// Copies nested arrays without recursion. awk cannot have one array in two places.
pub(super) fn deep_copy(original: ArrayRef) -> ArrayRef {
    let copy = ArrayRef::new();
    let mut pending = vec![(original, copy.clone())];
    while let Some((from, to)) = pending.pop() {
        from.borrow().for_each(|key, value| {
            let mut value = value.settled();
            if let Some(subarray) = value.to_array() {
                let subcopy = ArrayRef::new();
                value = vm::Value::array(subcopy.clone());
                pending.push((subarray, subcopy));
            }
            to.borrow_mut().insert(&key, value);
        });
    }
    copy
}

impl Drop for Array {
    fn drop(&mut self) {
        self.session.release(self.elements.take());
    }
}

/// Whether two handles are the same array.
impl PartialEq for Array {
    fn eq(&self, other: &Array) -> bool {
        self.elements().identity() == other.elements().identity()
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Array").field("len", &self.len()).finish()
    }
}
