//! The bit functions, with their `-M` variants.

use crate::compile::Reg;
use crate::error::{Result, fatal};
use crate::syntax::Builtin;
use crate::value::big::{Big, Integer, IntegerOperator};
use crate::value::{Value, truncate};
use crate::vm::Vm;

const TWO_TO_63: f64 = (1u64 << 63) as f64;

/// The whole part of an operand. What does not fit becomes what it does in gawk on x86-64.
#[inline]
pub(super) fn to_bits(number: f64) -> u64 {
    match number {
        ..TWO_TO_63 => truncate(number) as u64,
        _ if number.is_nan() => 1 << 63,
        _ if number < 2.0 * TWO_TO_63 => number as u64,
        _ => 0,
    }
}

/// A double holds 53 bits, counted from the lowest that is set. Those above them are dropped.
#[inline]
pub(super) fn from_bits(bits: u64) -> f64 {
    const KEPT: u64 = (1 << f64::MANTISSA_DIGITS) - 1;
    if bits <= KEPT { bits as i64 as f64 } else { (bits & KEPT << bits.trailing_zeros()) as f64 }
}

impl Vm {
    fn bit_operand(&mut self, function: Builtin, argument: Reg) -> Result<f64> {
        let number = self.number(argument)?;
        if number < 0.0 || self.warnings.lint.is_on() {
            self.check_bit_operand(function.name(), argument, number)?;
        }
        Ok(number)
    }

    #[cold]
    fn check_bit_operand(&mut self, function: &str, argument: Reg, number: f64) -> Result<()> {
        self.lint_argument(function, argument, true);
        let shown = self.shown_number(number);
        if number < 0.0 {
            return Err(fatal!("{function}: negative value {shown} is not allowed"));
        }
        if number.fract() > 0.0 {
            self.warnings.lint(|| format!("{function}: the fraction of {shown} is dropped"));
        }
        Ok(())
    }

    fn big_bit_operand(&mut self, function: Builtin, argument: Reg) -> Result<Integer> {
        self.bit_operand(function, argument)?;
        Ok(self.big(argument)?.to_integer().into_owned())
    }

    /// `and`, `or` or `xor`.
    pub(super) fn combine_bits(&mut self, function: Builtin, arguments: &[Reg]) -> Result<Value> {
        let &[first, ref rest @ ..] = arguments else { return Err(too_few_arguments(function)) };
        if rest.is_empty() {
            return Err(too_few_arguments(function));
        }
        let operator = match function {
            Builtin::And => IntegerOperator::And,
            Builtin::Or => IntegerOperator::Or,
            _ => IntegerOperator::Xor,
        };
        if self.conversion.format.big.is_some() {
            let mut result = self.big_bit_operand(function, first)?;
            for &argument in rest {
                result = result.apply(operator, &self.big_bit_operand(function, argument)?);
            }
            return Ok(Big::Integer(result).into_value());
        }
        let mut result = to_bits(self.bit_operand(function, first)?);
        for &argument in rest {
            let bits = to_bits(self.bit_operand(function, argument)?);
            match operator {
                IntegerOperator::And => result &= bits,
                IntegerOperator::Or => result |= bits,
                _ => result ^= bits,
            }
        }
        Ok(from_bits(result).into())
    }

    pub(super) fn complement(&mut self, argument: Reg) -> Result<Value> {
        let number = self.bit_operand(Builtin::Compl, argument)?;
        if self.conversion.format.big.is_none() {
            return Ok(from_bits(!to_bits(number)).into());
        }
        let big = self.big(argument)?;
        Ok(if big.is_finite() { Big::Integer(big.to_integer().complement()).into_value() } else { Value::big(big) })
    }

    /// `lshift` or `rshift`.
    pub(super) fn shift(&mut self, function: Builtin, operand: Reg, count: Reg) -> Result<Value> {
        let is_left = function == Builtin::Lshift;
        if self.conversion.format.big.is_some() {
            let integer = self.big_bit_operand(function, operand)?;
            let count = self.bit_operand(function, count)? as u64;
            let shifted = if is_left { integer.shift_left(count) } else { integer.shift_right(count) };
            return Ok(Big::Integer(shifted).into_value());
        }
        let (bits, count) = (to_bits(self.bit_operand(function, operand)?), self.bit_operand(function, count)? as u32);
        let shifted = if is_left { bits.checked_shl(count) } else { bits.checked_shr(count) };
        if shifted.is_none() {
            self.warnings.lint(|| format!("{}: a shift by 64 or more gives zero", function.name()));
        }
        Ok(from_bits(shifted.unwrap_or(0)).into())
    }
}

#[cold]
fn too_few_arguments(function: Builtin) -> crate::error::Error {
    fatal!("{}: called with less than two arguments", function.name())
}
