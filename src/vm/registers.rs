//! The register file: every variable, constant and temporary of one run.
//!
//! Each function has registers of its own at a fixed place, and a call sets the old contents aside on
//! a heap stack. An operand is then one offset from one base, whatever it names. Access is unchecked,
//! since a check on each operand makes arithmetic loops about a third slower.

use std::ptr::NonNull;

use crate::compile::{Reg, Special};
use crate::value::Value;

/// Registers must come from the program that this file was made for.
pub struct Registers {
    values: NonNull<[Value]>,
}

impl Registers {
    pub(super) fn new(count: usize) -> Registers {
        let values: Box<[Value]> = std::iter::repeat_with(|| Value::UNTYPED).take(count).collect();
        Registers { values: NonNull::from(Box::leak(values)) }
    }

    /// A second way in, which the dispatch loop keeps in a machine register.
    #[inline(always)]
    pub(super) fn base(&self) -> Base {
        Base(self.values.cast())
    }

    #[inline(always)]
    pub fn get(&self, register: Reg) -> &Value {
        debug_assert!(register.index() < self.values.len());
        // SAFETY: the register is in the file, and `&self` keeps out `get_mut`.
        unsafe { self.base().get(register) }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, register: Reg) -> &mut Value {
        debug_assert!(register.index() < self.values.len());
        // SAFETY: the register is in the file, and `&mut self` keeps out any other reference.
        unsafe { self.base().get_mut(register) }
    }

    /// One register to change and another to read, unless they are the same.
    #[inline(always)]
    pub fn pair(&mut self, changed: Reg, read: Reg) -> Option<(&mut Value, &Value)> {
        // SAFETY: as in `get_mut`, and different registers do not overlap.
        (changed != read).then(|| unsafe { (self.base().get_mut(changed), self.base().get(read)) })
    }

    #[inline(always)]
    pub fn special(&self, special: Special) -> &Value {
        self.get(special.register())
    }

    #[inline(always)]
    pub fn special_mut(&mut self, special: Special) -> &mut Value {
        self.get_mut(special.register())
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &[Value] {
        // SAFETY: the allocation lives until `drop`.
        unsafe { self.values.as_ref() }
    }

    #[inline(always)]
    pub(super) fn all_mut(&mut self) -> &mut [Value] {
        // SAFETY: as in `all`.
        unsafe { self.values.as_mut() }
    }
}

impl Drop for Registers {
    fn drop(&mut self) {
        // SAFETY: this is the box that `new` leaked.
        drop(unsafe { Box::from_raw(self.values.as_ptr()) });
    }
}

#[derive(Clone, Copy)]
pub(super) struct Base(NonNull<Value>);

impl Base {
    /// The file must be alive, and the register must not change while the reference is in use.
    #[inline(always)]
    pub unsafe fn get<'a>(self, register: Reg) -> &'a Value {
        // SAFETY: the compiler makes only registers that are in the file.
        unsafe { self.0.byte_add(register.byte_offset()).as_ref() }
    }

    /// The file must be alive, and no other reference to the register may be in use.
    #[inline(always)]
    pub unsafe fn get_mut<'a>(self, register: Reg) -> &'a mut Value {
        // SAFETY: as in `get`.
        unsafe { self.0.byte_add(register.byte_offset()).as_mut() }
    }
}
