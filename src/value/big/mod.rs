//! The numbers of `-M`: integers of any size, and floats of the precision that `PREC` sets.
//!
//! An integer that a double holds exactly is stored as a plain number, so counters, subscripts and field
//! numbers keep their fast paths. [`Big::from_f64`] and [`Big::into_value`] go between the two forms.

mod context;

use std::borrow::Cow;
use std::cmp::Ordering;

use super::Value;
pub use crate::sys::gmp::{Float, FloatFunction, FloatOperator, Integer, IntegerOperator};
pub use context::BigContext;

/// Integers below this size are exact in a double.
pub const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A number under `-M`.
#[derive(Clone)]
pub enum Big {
    Integer(Integer),
    Float(Float),
}

/// Whether a plain number stands for an integer under `-M`. Negative zero is a float.
#[inline]
pub fn is_small_integer(number: f64) -> bool {
    number.abs() < EXACT_INTEGERS && (super::truncate(number) as f64).to_bits() == number.to_bits()
}

impl Big {
    /// What a plain number stands for.
    pub fn from_f64(number: f64) -> Big {
        if is_small_integer(number) {
            Big::Integer(Integer::from_f64(number))
        } else {
            Big::Float(Float::from_f64(number))
        }
    }

    /// This as a value: a plain number if it is a small integer.
    pub fn into_value(self) -> Value {
        match &self {
            Big::Integer(integer) if integer.bits() <= f64::MANTISSA_DIGITS.into() => Value::number(integer.to_f64()),
            _ => Value::big(self),
        }
    }

    /// A double near this.
    pub fn to_f64(&self) -> f64 {
        match self {
            Big::Integer(integer) => integer.to_f64(),
            Big::Float(float) => float.to_f64(),
        }
    }

    /// Exactly this value, as a float.
    pub fn to_float(&self) -> Cow<'_, Float> {
        match self {
            Big::Integer(integer) => Cow::Owned(Float::from_integer(integer)),
            Big::Float(float) => Cow::Borrowed(float),
        }
    }

    /// The whole part, or 0 if this is not finite.
    pub fn to_integer(&self) -> Cow<'_, Integer> {
        match self {
            Big::Integer(integer) => Cow::Borrowed(integer),
            Big::Float(float) => Cow::Owned(float.to_integer()),
        }
    }

    /// The whole part as an integer, or this if it is not finite.
    pub fn whole_part(&self) -> Big {
        if self.is_finite() { Big::Integer(self.to_integer().into_owned()) } else { self.clone() }
    }

    fn as_float(&self) -> Option<&Float> {
        if let Big::Float(float) = self { Some(float) } else { None }
    }

    /// Whether this is zero, and so false.
    pub fn is_zero(&self) -> bool {
        match self {
            Big::Integer(integer) => integer.sign().is_eq(),
            Big::Float(float) => float.is_zero(),
        }
    }

    /// Whether this is below zero.
    pub fn is_negative(&self) -> bool {
        match self {
            Big::Integer(integer) => integer.sign().is_lt(),
            Big::Float(float) => float.is_sign_negative() && !float.is_zero() && !float.is_nan(),
        }
    }

    /// Whether this is neither infinite nor a NaN.
    pub fn is_finite(&self) -> bool {
        self.as_float().is_none_or(Float::is_finite)
    }

    /// Whether this is finite and has no fraction.
    pub fn is_integral(&self) -> bool {
        self.as_float().is_none_or(Float::is_integer)
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Big) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Big) -> Option<Ordering> {
        match (self, other) {
            (Big::Integer(left), Big::Integer(right)) => Some(left.compare(right)),
            _ => self.to_float().compare(&other.to_float()),
        }
    }
}
