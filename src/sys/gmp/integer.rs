//! GMP's integers.

use std::cmp::Ordering;
use std::ffi::{CStr, c_int, c_ulong};

use super::{Charge, Gmp, libraries, make_room};
use crate::guard;

/// The struct behind `mpz_t`.
#[repr(C)]
pub struct Mpz {
    allocated: c_int,
    /// The number of limbs in use, negated for a negative number.
    size: c_int,
    limbs: *mut c_ulong,
}

/// An integer of any size. An operation whose result would be too big stops the run.
pub struct Integer {
    raw: Mpz,
    charge: Charge,
}

/// An operation on two integers. Division truncates towards zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerOperator {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
}

impl Integer {
    /// Makes an integer of about `bits` bits, which `set` assigns through a valid pointer.
    pub(super) fn build(bits: u64, set: impl FnOnce(&Gmp, *mut Mpz)) -> Integer {
        make_room(bits);
        let gmp = &libraries().gmp;
        let raw = Mpz { allocated: 0, size: 0, limbs: std::ptr::null_mut() };
        let mut integer = Integer { raw, charge: Charge::default() };
        // SAFETY: the struct is ours. It holds no pointer to itself, so it may move afterwards.
        unsafe { (gmp.z_init)(&mut integer.raw) };
        set(gmp, &mut integer.raw);
        integer.charge = Charge::new(size_of::<Integer>() + integer.raw.allocated as usize * size_of::<c_ulong>());
        integer
    }

    /// Copies a number that someone else owns.
    ///
    /// # Safety
    /// `raw` points to an initialized `mpz_t`.
    pub unsafe fn copy_of(raw: *const Mpz) -> Integer {
        // SAFETY: the caller's promise.
        unsafe { Integer::build((libraries().gmp.z_sizeinbase)(raw, 2) as u64, |gmp, to| (gmp.z_set)(to, raw)) }
    }

    /// Frees the digits of a number that someone else made, but not its struct.
    ///
    /// # Safety
    /// `raw` points to an initialized `mpz_t`, which is not used again.
    pub unsafe fn clear(raw: *mut Mpz) {
        // SAFETY: the caller's promise.
        unsafe { (libraries().gmp.z_clear)(raw) }
    }

    /// The `mpz_t`, for reading.
    pub fn as_ptr(&self) -> *const Mpz {
        &self.raw
    }

    /// The whole part of `number`, or 0 if it is not finite.
    pub fn from_f64(number: f64) -> Integer {
        // SAFETY: the number is finite.
        Integer::build(0, |gmp, to| unsafe { (gmp.z_set_d)(to, if number.is_finite() { number } else { 0.0 }) })
    }

    /// Reads an optional `-` and digits in base 8, 10 or 16.
    pub fn parse(text: &CStr, base: u8) -> Integer {
        let bits = text.count_bytes() as f64 * f64::from(base).log2();
        // SAFETY: the text is terminated.
        Integer::build(bits as u64, |gmp, to| unsafe { _ = (gmp.z_set_str)(to, text.as_ptr(), base.into()) })
    }

    /// The size of the magnitude. Zero has one bit.
    pub fn bits(&self) -> u64 {
        // SAFETY: the number is initialized.
        unsafe { (libraries().gmp.z_sizeinbase)(&self.raw, 2) as u64 }
    }

    /// The bits from the highest that is set to the lowest.
    pub fn significant_bits(&self) -> u64 {
        // SAFETY: the number is initialized.
        self.bits().saturating_sub(unsafe { (libraries().gmp.z_scan1)(&self.raw, 0) })
    }

    /// How this compares with zero.
    pub fn sign(&self) -> Ordering {
        self.raw.size.cmp(&0)
    }

    /// The double next to this in the direction of zero.
    pub fn to_f64(&self) -> f64 {
        if self.bits() > f64::MAX_EXP as u64 {
            return f64::INFINITY.copysign(self.raw.size.into());
        }
        // SAFETY: the number is initialized and in range.
        unsafe { (libraries().gmp.z_get_d)(&self.raw) }
    }

    /// Orders two integers.
    pub fn compare(&self, other: &Integer) -> Ordering {
        // SAFETY: both numbers are initialized.
        unsafe { (libraries().gmp.z_cmp)(&self.raw, &other.raw) }.cmp(&0)
    }

    /// Applies an operator. A divisor must not be zero.
    pub fn apply(&self, operator: IntegerOperator, right: &Integer) -> Integer {
        use IntegerOperator::*;
        assert!(!matches!(operator, Quotient | Remainder) || right.sign().is_ne(), "division by zero");
        let bits = if operator == Multiply { self.bits() + right.bits() } else { self.bits().max(right.bits()) };
        Integer::build(bits, |gmp, to| {
            let function = match operator {
                Add => gmp.z_add,
                Subtract => gmp.z_sub,
                Multiply => gmp.z_mul,
                Quotient => gmp.z_tdiv_q,
                Remainder => gmp.z_tdiv_r,
                And => gmp.z_and,
                Or => gmp.z_ior,
                Xor => gmp.z_xor,
            };
            // SAFETY: all three numbers are initialized.
            unsafe { function(to, &self.raw, &right.raw) }
        })
    }

    /// `-self`.
    pub fn negate(&self) -> Integer {
        // SAFETY: both numbers are initialized.
        Integer::build(self.bits(), |gmp, to| unsafe { (gmp.z_neg)(to, &self.raw) })
    }

    /// `-self - 1`.
    pub fn complement(&self) -> Integer {
        // SAFETY: both numbers are initialized.
        Integer::build(self.bits(), |gmp, to| unsafe { (gmp.z_com)(to, &self.raw) })
    }

    /// `self ^ exponent`.
    pub fn power(&self, exponent: u64) -> Integer {
        let logarithm = self.to_f64().abs().log2().min(self.bits() as f64);
        let bits = (logarithm * exponent as f64) as u64;
        // SAFETY: both numbers are initialized.
        Integer::build(bits, |gmp, to| unsafe { (gmp.z_pow_ui)(to, &self.raw, exponent) })
    }

    /// `self * 2^count`.
    pub fn shift_left(&self, count: u64) -> Integer {
        let bits = if self.sign().is_eq() { 0 } else { self.bits().saturating_add(count) };
        // SAFETY: both numbers are initialized.
        Integer::build(bits, |gmp, to| unsafe { (gmp.z_mul_2exp)(to, &self.raw, count) })
    }

    /// `self / 2^count`, rounded down.
    pub fn shift_right(&self, count: u64) -> Integer {
        // SAFETY: both numbers are initialized.
        Integer::build(self.bits(), |gmp, to| unsafe { (gmp.z_fdiv_q_2exp)(to, &self.raw, count) })
    }

    /// Appends the magnitude in base 8, 10 or 16, in lower case.
    pub fn write_magnitude(&self, base: u8, out: &mut Vec<u8>) {
        make_room(self.bits());
        let gmp = &libraries().gmp;
        let magnitude = Mpz { size: self.raw.size.abs(), ..self.raw };
        // SAFETY: `magnitude` shares our limbs and is only read. The buffer has room for the digits and
        // a terminator, and only the bytes before the terminator become part of it.
        unsafe {
            guard::reserve(out, (gmp.z_sizeinbase)(&magnitude, base.into()) + 2);
            let digits = (gmp.z_get_str)(out.spare_capacity_mut().as_mut_ptr().cast(), base.into(), &magnitude);
            out.set_len(out.len() + CStr::from_ptr(digits).count_bytes());
        }
    }
}

impl Clone for Integer {
    fn clone(&self) -> Integer {
        // SAFETY: the number is initialized.
        unsafe { Integer::copy_of(&self.raw) }
    }
}

impl Drop for Integer {
    fn drop(&mut self) {
        // SAFETY: the number is initialized and ours.
        unsafe { Integer::clear(&mut self.raw) }
    }
}
