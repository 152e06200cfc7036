//! One run's copy of the bytecode, and its place in it.

use std::cell::Cell;

use super::Vm;
use crate::compile::{Instruction, Offset};

/// Points at an instruction. The dispatch loop follows it without a bounds check.
#[derive(Clone, Copy)]
pub(super) struct Cursor(*const Instruction);

pub(super) struct Code {
    /// A copy, so that [`Vm::forget_types`] can change it while it runs.
    instructions: Box<[Cell<Instruction>]>,
    /// The instruction after the one that is running. The dispatch loop stores it only before it calls out.
    pub next: Cursor,
    typed: bool,
}

impl Cursor {
    /// The cursor must point into live code, and the instruction must not change while this is in use.
    #[inline(always)]
    pub unsafe fn instruction<'a>(self) -> &'a Instruction {
        // SAFETY: the caller's promise.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub fn following(self) -> Cursor {
        Cursor(self.0.wrapping_add(1))
    }

    pub fn preceding(self) -> Cursor {
        Cursor(self.0.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn moved(self, offset: Offset) -> Cursor {
        Cursor(self.0.wrapping_byte_offset(offset as isize))
    }
}

impl Code {
    pub fn new(instructions: &[Instruction]) -> Code {
        let instructions: Box<[_]> = instructions.iter().copied().map(Cell::new).collect();
        let mut code = Code { instructions, next: Cursor(std::ptr::null()), typed: true };
        code.next = code.at(0);
        code
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> Cursor {
        Cursor(self.instructions.as_ptr().wrapping_add(index).cast())
    }

    pub fn jump_to(&mut self, index: usize) {
        self.next = self.at(index);
    }

    /// The index of the instruction that is running.
    pub fn running(&self) -> usize {
        ((self.next.0 as usize - self.at(0).0 as usize) / size_of::<Instruction>()).saturating_sub(1)
    }
}

impl Vm {
    /// Puts the type checks back. Something outside the bytecode is about to store a value that the
    /// compiler had proved could not get there.
    #[cold]
    pub(super) fn forget_types(&mut self) {
        if std::mem::take(&mut self.code.typed) {
            self.code.instructions.iter().for_each(|instruction| instruction.set(instruction.get().checked()));
        }
    }
}
