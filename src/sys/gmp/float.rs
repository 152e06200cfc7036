//! MPFR's floating-point numbers.

use std::cmp::Ordering;
use std::ffi::{CStr, c_int, c_long, c_ulong};

use super::{Charge, Integer, MAX_PRECISION, MpfrFunctions, libraries, make_room};
use crate::error::{Error, ErrorKind};
use crate::guard;

/// The struct behind `mpfr_t`.
#[repr(C)]
pub struct Mpfr {
    precision: c_long,
    sign: c_int,
    exponent: c_long,
    limbs: *mut c_ulong,
}

/// `mpfr_rnd_t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum Rounding {
    Nearest,
    TowardZero,
    Up,
    Down,
    AwayFromZero,
}

/// How the result of an operation is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatFormat {
    /// The bits in the significand.
    pub precision: u64,
    /// Which way to round.
    pub rounding: Rounding,
    /// MPFR's least and greatest exponents, if an IEEE 754 format's overflow and subnormal numbers are emulated.
    pub exponents: Option<(i32, i32)>,
}

impl FloatFormat {
    /// A format that holds `precision` bits without rounding.
    pub const fn exact(precision: u64) -> FloatFormat {
        FloatFormat { precision, rounding: Rounding::Nearest, exponents: None }
    }
}

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatFunction {
    Identity,
    Negate,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Atan2,
}

/// A binary floating-point number of any precision.
pub struct Float {
    raw: Mpfr,
    _charge: Charge,
}

impl Float {
    /// Makes a number, which `set` assigns through a valid pointer. `set` returns the sign of its rounding error.
    pub(super) fn build(format: FloatFormat, set: impl FnOnce(&MpfrFunctions, *mut Mpfr) -> c_int) -> Float {
        make_room(format.precision);
        let mpfr = &libraries().mpfr;
        let _charge = Charge::new(size_of::<Float>() + format.precision as usize / 8);
        let mut raw = Mpfr { precision: 0, sign: 0, exponent: 0, limbs: std::ptr::null_mut() };
        // SAFETY: the struct is ours and the precision is in range. It holds no pointer to itself, so it may move.
        unsafe { (mpfr.init2)(&mut raw, format.precision.max(1) as c_long) };
        let mut float = Float { raw, _charge };
        let error = set(mpfr, &mut float.raw);
        if let Some((least, greatest)) = format.exponents {
            // SAFETY: the number is initialized. The range belongs to this thread and is put back at once.
            unsafe {
                let usual = ((mpfr.get_emin)(), (mpfr.get_emax)());
                (mpfr.set_emin)(least.into());
                (mpfr.set_emax)(greatest.into());
                let error = (mpfr.check_range)(&mut float.raw, error, format.rounding);
                (mpfr.subnormalize)(&mut float.raw, error, format.rounding);
                (mpfr.set_emin)(usual.0);
                (mpfr.set_emax)(usual.1);
            }
        }
        float
    }

    /// Copies a number that someone else owns, with its precision.
    ///
    /// # Safety
    /// `raw` points to an initialized `mpfr_t`.
    pub unsafe fn copy_of(raw: *const Mpfr) -> Float {
        // SAFETY: the caller's promise.
        unsafe {
            Float::build(FloatFormat::exact((*raw).precision as u64), |mpfr, to| (mpfr.set)(to, raw, Rounding::Nearest))
        }
    }

    /// Frees the digits of a number that someone else made, but not its struct.
    ///
    /// # Safety
    /// `raw` points to an initialized `mpfr_t`, which is not used again.
    pub unsafe fn clear(raw: *mut Mpfr) {
        // SAFETY: the caller's promise.
        unsafe { (libraries().mpfr.clear)(raw) }
    }

    /// The `mpfr_t`, for reading.
    pub fn as_ptr(&self) -> *const Mpfr {
        &self.raw
    }

    /// The same value, with the sign of a NaN too.
    pub fn from_f64(number: f64) -> Float {
        // SAFETY: the result is initialized, and may be its own operand.
        Float::build(FloatFormat::exact(f64::MANTISSA_DIGITS.into()), |mpfr, to| unsafe {
            (mpfr.set_d)(to, number, Rounding::Nearest);
            (mpfr.setsign)(to, to, number.is_sign_negative().into(), Rounding::Nearest)
        })
    }

    /// The same value, with as much precision as that takes.
    pub fn from_integer(integer: &Integer) -> Float {
        // SAFETY: both numbers are initialized.
        Float::build(FloatFormat::exact(integer.bits()), |mpfr, to| unsafe {
            (mpfr.set_z)(to, integer.as_ptr(), Rounding::Nearest)
        })
    }

    /// Reads a number in base 10 or 16, written with a period.
    pub fn parse(text: &CStr, base: u8, format: FloatFormat) -> Float {
        // SAFETY: the text is terminated, and the end pointer is optional.
        Float::build(format, |mpfr, to| unsafe {
            (mpfr.strtofr)(to, text.as_ptr(), std::ptr::null_mut(), base.into(), format.rounding)
        })
    }

    fn test(&self, choose: impl FnOnce(&MpfrFunctions) -> unsafe extern "C" fn(*const Mpfr) -> c_int) -> bool {
        // SAFETY: the number is initialized.
        unsafe { choose(&libraries().mpfr)(&self.raw) != 0 }
    }

    /// Whether this is a NaN.
    pub fn is_nan(&self) -> bool {
        self.test(|mpfr| mpfr.nan_p)
    }

    /// Whether this is neither infinite nor a NaN.
    pub fn is_finite(&self) -> bool {
        self.test(|mpfr| mpfr.number_p)
    }

    /// Whether this is either zero.
    pub fn is_zero(&self) -> bool {
        self.test(|mpfr| mpfr.zero_p)
    }

    /// Whether this is finite and has no fraction.
    pub fn is_integer(&self) -> bool {
        self.test(|mpfr| mpfr.integer_p)
    }

    /// Whether the sign is minus, even that of a zero or a NaN.
    pub fn is_sign_negative(&self) -> bool {
        self.test(|mpfr| mpfr.signbit)
    }

    /// The bits in the significand.
    pub fn precision(&self) -> u64 {
        self.raw.precision as u64
    }

    /// The bits before the point.
    fn whole_bits(&self) -> u64 {
        if self.test(|mpfr| mpfr.regular_p) { self.raw.exponent.max(0) as u64 } else { 0 }
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        // SAFETY: the number is initialized.
        let nearest = unsafe { (libraries().mpfr.get_d)(&self.raw, Rounding::Nearest) };
        nearest.copysign(if self.is_sign_negative() { -1.0 } else { 1.0 })
    }

    /// The whole part, or 0 if this is not finite.
    pub fn to_integer(&self) -> Integer {
        let get = libraries().mpfr.get_z;
        // SAFETY: both numbers are initialized.
        Integer::build(self.whole_bits(), |_, to| unsafe { _ = get(to, &self.raw, Rounding::TowardZero) })
    }

    /// Orders two numbers, unless one is a NaN.
    pub fn compare(&self, other: &Float) -> Option<Ordering> {
        // SAFETY: both numbers are initialized.
        (!self.is_nan() && !other.is_nan()).then(|| unsafe { (libraries().mpfr.cmp)(&self.raw, &other.raw) }.cmp(&0))
    }

    /// Applies a function.
    pub fn map(&self, function: FloatFunction, format: FloatFormat) -> Float {
        // Reducing an angle takes as many bits of pi as the angle has before its point.
        if matches!(function, FloatFunction::Sin | FloatFunction::Cos) && self.whole_bits() > MAX_PRECISION {
            guard::stop(Error::new(ErrorKind::Limit, format!("an angle is over the limit of 2^{MAX_PRECISION}")));
        }
        Float::build(format, |mpfr, to| {
            let function = match function {
                FloatFunction::Identity => mpfr.set,
                FloatFunction::Negate => mpfr.neg,
                FloatFunction::Sqrt => mpfr.sqrt,
                FloatFunction::Exp => mpfr.exp,
                FloatFunction::Log => mpfr.log,
                FloatFunction::Sin => mpfr.sin,
                FloatFunction::Cos => mpfr.cos,
            };
            // SAFETY: both numbers are initialized.
            unsafe { function(to, &self.raw, format.rounding) }
        })
    }

    /// Applies an operator.
    pub fn apply(&self, operator: FloatOperator, right: &Float, format: FloatFormat) -> Float {
        Float::build(format, |mpfr, to| {
            let function = match operator {
                FloatOperator::Add => mpfr.add,
                FloatOperator::Subtract => mpfr.sub,
                FloatOperator::Multiply => mpfr.mul,
                FloatOperator::Divide => mpfr.div,
                FloatOperator::Remainder => mpfr.fmod,
                FloatOperator::Power => mpfr.pow,
                FloatOperator::Atan2 => mpfr.atan2,
            };
            // SAFETY: all three numbers are initialized.
            unsafe { function(to, &self.raw, &right.raw, format.rounding) }
        })
    }

    /// A finite number as `printf` gives it for the conversion `a`, `e`, `f` or `g`, with the C library's
    /// decimal point.
    pub fn print(&self, conversion: u8, alternate: bool, precision: usize, rounding: Rounding) -> Vec<u8> {
        /// A sign, `0x`, a decimal point, leading zeros, an exponent and a terminator all fit in this.
        const TRIMMINGS: usize = 64;
        assert!(b"aefg".contains(&conversion), "not a floating-point conversion");
        let whole_bits = if conversion == b'f' { self.whole_bits() } else { 0 };
        make_room(whole_bits.saturating_add((precision as u64).saturating_mul(4)));
        let format = [if alternate { &b"%#.*R*"[..] } else { b"%.*R*" }, &[conversion, 0]].concat();
        let mut text = vec![0u8; whole_bits as usize / 3 + precision + TRIMMINGS];
        let (buffer, print) = (text.as_mut_ptr().cast(), libraries().mpfr_snprintf);
        // SAFETY: the format is terminated and matches its arguments, and the buffer's size is given.
        let size = unsafe {
            print(buffer, text.len(), format.as_ptr().cast(), precision as c_int, rounding as c_int, self.as_ptr())
        };
        text.truncate(size.max(0) as usize);
        text
    }
}

impl Clone for Float {
    fn clone(&self) -> Float {
        // SAFETY: the number is initialized.
        unsafe { Float::copy_of(&self.raw) }
    }
}

impl Drop for Float {
    fn drop(&mut self) {
        // SAFETY: the number is initialized and ours.
        unsafe { Float::clear(&mut self.raw) }
    }
}
