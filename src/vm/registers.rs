//! The register file: every variable, constant and temporary of one run.
//!
//! Each function has registers of its own at a fixed place, and a call sets the old contents aside on
//! a heap stack. An operand is then one offset from one base, whatever it names. Access is unchecked,
//! since the compiler has placed every register, and a check would add a branch to each operand.

use std::ptr::NonNull;

use crate::compile::{Reg, Special, Window};
use crate::guard;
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

    /// Moves a function's registers onto `saved`. The first `count` of them take the values of the
    /// temporaries from `arguments` on, and the rest become untyped.
    #[inline(always)]
    pub(super) fn set_aside(&mut self, window: Window, arguments: Reg, count: usize, saved: &mut Vec<Value>) {
        debug_assert!(count <= window.length as usize && arguments.index() + count <= self.values.len());
        let length = window.length as usize;
        guard::reserve(saved, length);
        // SAFETY: the compiler keeps the window and the arguments in the file. `saved` has room, and
        // each new element is written before the length covers it.
        unsafe {
            let (first, arguments) = (self.base().address(window.first), self.base().address(arguments));
            let end = saved.as_mut_ptr().add(saved.len());
            for index in 0..length {
                let value = if index < count { arguments.add(index).as_mut().take() } else { Value::UNTYPED };
                end.add(index).write(first.add(index).as_mut().replace(value));
            }
            saved.set_len(saved.len() + length);
        }
    }

    /// Undoes [`Registers::set_aside`].
    #[inline(always)]
    pub(super) fn restore(&mut self, window: Window, saved: &mut Vec<Value>) {
        let start = saved.len().checked_sub(window.length as usize).expect("the call saved these");
        // SAFETY: the window is in the file. Each saved value is moved out once, after the length has let go of it.
        unsafe {
            saved.set_len(start);
            let (first, source) = (self.base().address(window.first), saved.as_mut_ptr().add(start));
            for index in 0..window.length as usize {
                *first.add(index).as_mut() = (*source.add(index)).take();
            }
        }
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
    #[inline(always)]
    unsafe fn address(self, register: Reg) -> NonNull<Value> {
        // SAFETY: the compiler makes only registers that are in the file, or just past its end.
        unsafe { self.0.byte_add(register.byte_offset()) }
    }

    /// The file must be alive, and the register must not change while the reference is in use.
    #[inline(always)]
    pub unsafe fn get<'a>(self, register: Reg) -> &'a Value {
        // SAFETY: the compiler makes only registers that are in the file.
        unsafe { self.address(register).as_ref() }
    }

    /// The file must be alive, and no other reference to the register may be in use.
    #[inline(always)]
    pub unsafe fn get_mut<'a>(self, register: Reg) -> &'a mut Value {
        // SAFETY: as in `get`.
        unsafe { self.address(register).as_mut() }
    }
}
