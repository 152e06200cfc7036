//! Arithmetic, comparison and truth, for operands of any type.

use std::cmp::Ordering;

use super::Vm;
use crate::compile::{Binary, Reg};
use crate::error::{Error, Result};
use crate::syntax::ast::Arithmetic;
use crate::value::{Type, Value, truncate};

#[inline(always)]
pub(super) fn apply(operator: Arithmetic, left: f64, right: f64) -> Result<f64> {
    Ok(match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide if right == 0.0 => return Err(Error::fatal("division by zero attempted")),
        Arithmetic::Divide => left / right,
        Arithmetic::Modulo if right == 0.0 => return Err(Error::fatal("division by zero attempted in `%'")),
        Arithmetic::Modulo => integer_remainder(left, right).unwrap_or_else(|| left % right),
        Arithmetic::Power => power(left, right),
    })
}

/// The remainder of two integers, which the processor finds much faster than `fmod` does.
#[inline(always)]
pub(super) fn integer_remainder(left: f64, right: f64) -> Option<f64> {
    let (dividend, divisor) = (truncate(left), truncate(right));
    let exact = dividend as f64 == left && divisor as f64 == right && dividend < i64::MAX;
    (exact && divisor > 0).then(|| ((dividend.unsigned_abs() % divisor as u64) as i64 as f64).copysign(left))
}

/// An integer power goes by repeated squaring, whose last digits are the ones gawk prints.
fn power(base: f64, exponent: f64) -> f64 {
    let whole = truncate(exponent);
    if whole as f64 != exponent {
        return base.powf(exponent);
    }
    let (mut result, mut square, mut bits) = (1.0, base, whole.unsigned_abs());
    while bits != 0 {
        if bits & 1 != 0 {
            result *= square;
        }
        square *= square;
        bits >>= 1;
    }
    if whole < 0 { 1.0 / result } else { result }
}

/// `int()`, without the library call that `f64::trunc` is on baseline x86-64.
#[inline(always)]
pub(super) fn whole_part(number: f64) -> f64 {
    const ALREADY_WHOLE: f64 = (1u64 << 52) as f64;
    if number.abs() < ALREADY_WHOLE { (truncate(number) as f64).copysign(number) } else { number }
}

impl Vm {
    #[inline(never)]
    pub(super) fn calculate(&mut self, operator: Arithmetic, Binary { dst, left, right }: Binary) -> Result<()> {
        let result = apply(operator, self.number(left)?, self.number(right)?)?;
        self.store(dst, Value::number(result))
    }

    #[inline(never)]
    pub(super) fn order(&mut self, left: Reg, right: Reg) -> Result<Option<Ordering>> {
        self.numeric_scalar(left)?;
        self.numeric_scalar(right)?;
        Ok(self.conversion.compare(self.registers.get(left), self.registers.get(right)))
    }

    #[inline(never)]
    pub(super) fn equal(&mut self, left: Reg, right: Reg) -> Result<bool> {
        self.scalar(left)?;
        self.scalar(right)?;
        Ok(self.conversion.equal(self.registers.get(left), self.registers.get(right)))
    }

    #[inline(never)]
    pub(super) fn is_true(&mut self, register: Reg) -> Result<bool> {
        self.scalar(register)?;
        Ok(self.conversion.is_true(self.registers.get(register)))
    }

    /// `Instruction::Count` on operands that are not both plain numbers.
    #[inline(never)]
    pub(super) fn count_up(&mut self, counter: Reg, limit: Reg, inclusive: bool) -> Result<bool> {
        let next = self.number(counter)? + 1.0;
        self.store(counter, Value::number(next))?;
        Ok(self.order(counter, limit)?.is_some_and(|order| order.is_lt() || inclusive && order.is_eq()))
    }

    pub(super) fn remember(&mut self, dst: Reg, src: Reg) -> Result<()> {
        self.scalar(src)?;
        let value = self.registers.get(src);
        let fresh = match self.conversion.type_of(value) {
            Type::Number => Value::remembered(self.conversion.number(value)),
            _ => value.clone(),
        };
        self.store(dst, fresh)
    }
}
