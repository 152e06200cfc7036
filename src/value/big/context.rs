//! `PREC` and `ROUNDMODE`, and the operations that depend on them.

use std::ffi::CString;

use super::{Big, Float, FloatFunction, FloatOperator, Integer, IntegerOperator};
use crate::error::{Result, fatal};
use crate::guard;
use crate::sys::gmp::{self, FloatFormat, MAX_PRECISION, Rounding};
use crate::value::number::{Literal, Notation, NumberSyntax};

/// The names that `PREC` takes, with the bits in each format's significand and exponent.
const IEEE_FORMATS: [(&str, u64, u8); 5] =
    [("half", 11, 5), ("single", 24, 8), ("double", 53, 11), ("quad", 113, 15), ("oct", 237, 19)];

/// How floats are rounded. Having one shows that the libraries are loaded.
#[derive(Clone, Copy, Debug)]
pub struct BigContext {
    format: FloatFormat,
}

impl BigContext {
    /// 53 bits, rounded to nearest. Fails if GMP or MPFR is not installed.
    pub fn new() -> Result<BigContext> {
        gmp::load()?;
        Ok(BigContext { format: FloatFormat::exact(f64::MANTISSA_DIGITS.into()) })
    }

    /// The bits in a float's significand.
    pub fn precision(&self) -> u64 {
        self.format.precision
    }

    /// Which way results are rounded.
    pub fn rounding(&self) -> Rounding {
        self.format.rounding
    }

    /// Applies a value of `PREC`, given as text and as a number. Returns whether it is valid.
    pub fn set_precision(&mut self, name: &[u8], bits: f64) -> bool {
        let ieee_format = IEEE_FORMATS.iter().find(|format| name.eq_ignore_ascii_case(format.0.as_bytes()));
        (self.format.precision, self.format.exponents) = match ieee_format {
            Some(&(_, precision, exponent_bits)) => {
                let greatest = 1 << (exponent_bits - 1);
                (precision, Some((4 - greatest - precision as i32, greatest)))
            }
            None if (1..=MAX_PRECISION).contains(&(bits as u64)) => (bits as u64, None),
            None => return false,
        };
        true
    }

    /// Applies a value of `ROUNDMODE`. Returns whether it is valid.
    pub fn set_rounding(&mut self, name: &[u8]) -> bool {
        self.format.rounding = match name {
            b"N" | b"n" => Rounding::Nearest,
            b"Z" | b"z" => Rounding::TowardZero,
            b"U" | b"u" => Rounding::Up,
            b"D" | b"d" => Rounding::Down,
            b"A" | b"a" => Rounding::AwayFromZero,
            _ => return false,
        };
        true
    }

    /// The number that `text` starts with, or 0.
    pub fn parse_prefix(&self, text: &[u8], syntax: NumberSyntax) -> Big {
        // Unlike a double, a big number may be octal after a sign.
        let literal = match text {
            [b'-', rest @ ..] | [b'+', rest @ ..] if rest.starts_with(b"0") => {
                Literal::scan(rest, syntax).map(|literal| Literal { negative: text[0] == b'-', ..literal })
            }
            _ => Literal::scan(text, syntax),
        };
        literal.map_or_else(|| Big::from_f64(0.0), |literal| self.read(&literal))
    }

    fn read(&self, literal: &Literal) -> Big {
        let base = match literal.notation {
            Notation::Decimal => 10,
            Notation::Octal => 8,
            Notation::Hexadecimal => 16,
            Notation::Infinity | Notation::NotANumber => return Big::from_f64(literal.value()),
        };
        let mut text = if literal.negative { vec![b'-'] } else { vec![] };
        guard::append(&mut text, &literal.body_with_period());
        let text = CString::new(text).unwrap_or_default();
        if literal.is_integer() {
            Big::Integer(Integer::parse(&text, base))
        } else {
            Big::Float(Float::parse(&text, base, self.format))
        }
    }

    /// Applies an operator: exactly, if both operands and the result are integers.
    pub fn apply(&self, operator: FloatOperator, left: &Big, right: &Big) -> Result<Big> {
        match operator {
            FloatOperator::Divide if right.is_zero() => return Err(fatal!("division by zero attempted")),
            FloatOperator::Remainder if right.is_zero() => return Err(fatal!("division by zero attempted in `%'")),
            // An integer zero has no sign, so it leaves that of a zero or a NaN alone.
            FloatOperator::Add | FloatOperator::Subtract if matches!(right, Big::Integer(_)) && right.is_zero() => {
                return Ok(self.map(FloatFunction::Identity, left));
            }
            _ => {}
        }
        if let (Big::Integer(left), Big::Integer(right)) = (left, right)
            && let Some(result) = apply_exactly(operator, left, right)
        {
            return Ok(Big::Integer(result));
        }
        Ok(Big::Float(left.to_float().apply(operator, &right.to_float(), self.format)))
    }

    /// Applies a function. An integer stays one only if at most its sign changes, and `-0` is a float.
    pub fn map(&self, function: FloatFunction, operand: &Big) -> Big {
        match operand {
            Big::Integer(_) if function == FloatFunction::Identity => operand.clone(),
            Big::Integer(integer) if function == FloatFunction::Negate && !operand.is_zero() => {
                Big::Integer(integer.negate())
            }
            _ => Big::Float(operand.to_float().map(function, self.format_for(function, operand))),
        }
    }

    /// A mathematical function is at least as precise as its argument, so a perfect square has an exact root.
    fn format_for(&self, function: FloatFunction, operand: &Big) -> FloatFormat {
        let least = match operand {
            _ if matches!(function, FloatFunction::Identity | FloatFunction::Negate) => 0,
            Big::Integer(integer) => integer.significant_bits().max(u64::BITS.into()),
            Big::Float(float) => float.precision(),
        };
        FloatFormat { precision: self.format.precision.max(least), ..self.format }
    }
}

fn apply_exactly(operator: FloatOperator, left: &Integer, right: &Integer) -> Option<Integer> {
    let apply = |operator| left.apply(operator, right);
    match operator {
        FloatOperator::Add => Some(apply(IntegerOperator::Add)),
        FloatOperator::Subtract => Some(apply(IntegerOperator::Subtract)),
        FloatOperator::Multiply => Some(apply(IntegerOperator::Multiply)),
        FloatOperator::Remainder => Some(apply(IntegerOperator::Remainder)),
        FloatOperator::Divide => {
            apply(IntegerOperator::Remainder).sign().is_eq().then(|| apply(IntegerOperator::Quotient))
        }
        FloatOperator::Power if right.sign().is_ge() && right.bits() <= f64::MANTISSA_DIGITS.into() => {
            Some(left.power(right.to_f64() as u64))
        }
        FloatOperator::Power | FloatOperator::Atan2 => None,
    }
}
