//! Reads and writes registers as scalars or arrays, which is also what fixes an untyped variable's kind.

use super::Vm;
use super::diagnostics::{array_as_scalar, scalar_as_array};
use crate::compile::{Reg, SCRATCH, Special};
use crate::error::{Result, fatal};
use crate::value::{ArrayRef, Key, Kind, Value};

impl Vm {
    /// The value in a register. An array is an error.
    #[inline(always)]
    pub(super) fn scalar(&mut self, register: Reg) -> Result<&Value> {
        let value = self.registers.get(register);
        if !value.is_plain() && !value.has_text() {
            self.make_scalar(register)?;
        }
        Ok(self.registers.get(register))
    }

    #[inline(never)]
    fn make_scalar(&mut self, register: Reg) -> Result<()> {
        if self.registers.get_mut(register).use_as_scalar() {
            Ok(())
        } else {
            Err(array_as_scalar(self.describe(register)))
        }
    }

    #[inline(always)]
    pub(super) fn number(&mut self, register: Reg) -> Result<f64> {
        match self.registers.get(register).as_number() {
            Some(number) => Ok(number),
            None => self.convert_to_number(register),
        }
    }

    #[inline(never)]
    fn convert_to_number(&mut self, register: Reg) -> Result<f64> {
        self.numeric_scalar(register)?;
        Ok(self.conversion.number(self.registers.get(register)))
    }

    /// [`Vm::scalar`] for a value that may be used as a number. A variable that holds an integer from
    /// the input, such as a loop's limit, becomes that number, unless anyone could see the difference.
    #[inline(always)]
    pub(super) fn numeric_scalar(&mut self, register: Reg) -> Result<()> {
        if self.scalar(register)?.kind() == Kind::Input && self.program.registers[register.index()].name.is_some() {
            self.simplify_strnum(register);
        }
        Ok(())
    }

    #[inline(never)]
    fn simplify_strnum(&mut self, register: Reg) {
        let value = self.registers.get_mut(register);
        if self.config.owns_process
            && !self.program.sees_strnums
            && value.packed().is_some()
            && let Some(integer) = Key::text(value.bytes()).as_integer()
        {
            *value = Value::number(integer as f64);
        }
    }

    /// A copy of the value that is sure to have text, for `Value::bytes`.
    pub(super) fn string(&mut self, register: Reg) -> Result<Value> {
        self.scalar(register)?;
        Ok(self.conversion.string(self.registers.get(register)))
    }

    /// A register that has the value's text, without a copy: the same one, or scratch register `spare`.
    #[inline(always)]
    pub(super) fn as_text(&mut self, register: Reg, spare: usize) -> Result<Reg> {
        if !self.registers.get(register).has_text() {
            self.convert_to_text(register, SCRATCH[spare])?;
            return Ok(SCRATCH[spare]);
        }
        Ok(register)
    }

    #[inline(never)]
    fn convert_to_text(&mut self, register: Reg, spare: Reg) -> Result<()> {
        self.scalar(register)?;
        self.buffer.clear();
        self.conversion.append_text(self.registers.get(register), &mut self.buffer);
        self.registers.get_mut(spare).set_text(&self.buffer, Kind::String);
        Ok(())
    }

    /// The array in a register, which an untyped variable becomes.
    pub(super) fn array(&mut self, register: Reg) -> Result<ArrayRef> {
        self.registers.get_mut(register).use_as_array().ok_or_else(|| scalar_as_array(self.describe(register)))
    }

    /// Like [`Vm::array`], for a built-in function. `what` is like "split: second argument".
    pub(super) fn array_argument(&mut self, register: Reg, what: &str) -> Result<ArrayRef> {
        self.registers.get_mut(register).use_as_array().ok_or_else(|| fatal!("{what} is not an array"))
    }

    /// The register, ready to be assigned a scalar. A variable that holds an array is an error.
    #[inline(always)]
    pub(super) fn target(&mut self, register: Reg) -> Result<&mut Value> {
        let value = self.registers.get(register);
        if value.is_counted() && !value.has_text() {
            self.prepare_target(register)?;
        }
        Ok(self.registers.get_mut(register))
    }

    #[inline(never)]
    fn prepare_target(&mut self, register: Reg) -> Result<()> {
        // A temporary may still hold a subarray or an argument from an earlier instruction.
        if self.program.registers[register.index()].name.is_some() || Special::at(register).is_some() {
            self.make_scalar(register)?;
        }
        *self.registers.get_mut(register) = Value::UNASSIGNED;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn store(&mut self, register: Reg, value: Value) -> Result<()> {
        let slot = self.registers.get_mut(register);
        if slot.is_counted() {
            return self.store_over_counted(register, value);
        }
        *slot = value;
        Ok(())
    }

    #[inline(never)]
    pub(super) fn store_over_counted(&mut self, register: Reg, value: Value) -> Result<()> {
        *self.target(register)? = value;
        Ok(())
    }

    /// Stores the contents of [`Vm::buffer`] as a string.
    #[inline]
    pub(super) fn store_buffer(&mut self, register: Reg) -> Result<()> {
        self.target(register)?;
        self.registers.get_mut(register).set_text(&self.buffer, Kind::String);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn copy(&mut self, dst: Reg, src: Reg) -> Result<()> {
        self.scalar(src)?;
        if dst != src {
            self.target(dst)?;
        }
        if let Some((dst, src)) = self.registers.pair(dst, src) {
            dst.assign(src);
        }
        Ok(())
    }
}
