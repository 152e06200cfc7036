//! The numbers of `-M`, as plain data. For arithmetic, convert them to a big-number crate's types or pass
//! them to GMP and MPFR.

mod exchange;

use std::ffi::{c_int, c_long, c_void};

pub(crate) use exchange::Exchange;

// The limbs below are GMP's only where those are 64 bits wide; `Exchange` and `from_mpz` depend on that.
#[cfg(not(target_pointer_width = "64"))]
compile_error!("awk-ext supports only 64-bit Unix systems");

/// GMP's `mpz_t`.
#[repr(C)]
struct Mpz {
    capacity: c_int,
    /// The number of limbs, negated for a negative number.
    size: c_int,
    limbs: *const u64,
}

/// MPFR's `mpfr_t`.
#[repr(C)]
struct Mpfr {
    precision: c_long,
    sign: c_int,
    exponent: c_long,
    limbs: *const u64,
}

/// The exponents with which MPFR marks its special values.
const ZERO: i64 = i64::MIN + 1;
const NAN: i64 = i64::MIN + 2;
const INFINITY: i64 = i64::MIN + 3;

/// An integer of any size.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BigInt {
    negative: bool,
    /// Least significant first; the last is not zero.
    limbs: Vec<u64>,
}

impl BigInt {
    /// The integer with this sign and these base 2<sup>64</sup> digits, least significant first.
    pub fn new(negative: bool, mut limbs: Vec<u64>) -> BigInt {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1));
        BigInt { negative: negative && !limbs.is_empty(), limbs }
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The magnitude's base 2<sup>64</sup> digits, least significant first. Zero has none.
    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        nearest_double(self.negative, &self.limbs, 64 * self.limbs.len() as i64)
    }

    /// The same number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        let magnitude = match self.limbs[..] {
            [] => 0,
            [low] => u128::from(low),
            [low, high] => u128::from(high) << 64 | u128::from(low),
            _ => return None,
        };
        if self.negative { 0i128.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
    }

    /// Copies a GMP integer.
    ///
    /// # Safety
    /// `mpz` points to an initialized `mpz_t`.
    pub unsafe fn from_mpz(mpz: *const c_void) -> BigInt {
        // SAFETY: the caller's promise; GMP's pointer is never null.
        unsafe {
            let mpz = &*mpz.cast::<Mpz>();
            BigInt::new(mpz.size < 0, std::slice::from_raw_parts(mpz.limbs, mpz.size.unsigned_abs() as usize).to_vec())
        }
    }

    /// Calls `read` with this number as an `mpz_srcptr`, which GMP may read but not change.
    ///
    /// # Panics
    /// If the number has more limbs than GMP allows.
    pub fn with_mpz<T>(&self, read: impl FnOnce(*const c_void) -> T) -> T {
        let size = c_int::try_from(self.limbs.len()).expect("the number fits in an mpz_t");
        // GMP may read one limb even of a zero.
        let limbs = if size == 0 { &[0] } else { &self.limbs[..] }.as_ptr();
        let mpz = Mpz { capacity: 0, size: if self.negative { -size } else { size }, limbs };
        read((&raw const mpz).cast())
    }
}

impl From<i128> for BigInt {
    fn from(number: i128) -> BigInt {
        let magnitude = number.unsigned_abs();
        BigInt::new(number < 0, vec![magnitude as u64, (magnitude >> 64) as u64])
    }
}

/// A binary floating-point number of any precision.
#[derive(Clone, Debug)]
pub struct BigFloat {
    precision: i64,
    negative: bool,
    /// The number is the limbs, as a fraction from 1/2 up to 1, times two to this power.
    exponent: i64,
    limbs: Vec<u64>,
}

impl BigFloat {
    /// The number of bits in the significand.
    pub fn precision(&self) -> u64 {
        self.precision as u64
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        let sign = if self.negative { -1.0 } else { 1.0 };
        match self.exponent {
            ZERO => 0f64.copysign(sign),
            NAN => f64::NAN.copysign(sign),
            INFINITY => f64::INFINITY.copysign(sign),
            exponent => nearest_double(self.negative, &self.limbs, exponent),
        }
    }

    /// The number without its fraction, or `None` if it is infinite or not a number.
    pub fn truncate(&self) -> Option<BigInt> {
        match self.exponent {
            NAN | INFINITY => None,
            ..=0 => Some(BigInt::default()),
            exponent => {
                let length = usize::try_from(exponent).ok()?.div_ceil(64);
                let spare_bits = 64 * length as i64 - exponent;
                let limb = |from_top: usize| self.limbs.iter().rev().nth(from_top).map_or(0, |&limb| u128::from(limb));
                let mut limbs = Vec::new();
                limbs.try_reserve_exact(length).ok()?;
                limbs.extend((0..length).rev().map(|from_top| {
                    let above = from_top.checked_sub(1).map_or(0, limb);
                    ((above << 64 | limb(from_top)) >> spare_bits) as u64
                }));
                Some(BigInt::new(self.negative, limbs))
            }
        }
    }

    /// Copies an MPFR number.
    ///
    /// # Safety
    /// `mpfr` points to an initialized `mpfr_t`.
    pub unsafe fn from_mpfr(mpfr: *const c_void) -> BigFloat {
        // SAFETY: the caller's promise.
        let mpfr = unsafe { &*mpfr.cast::<Mpfr>() };
        let length = (mpfr.precision as usize).div_ceil(64);
        let limbs = match mpfr.exponent {
            ZERO | NAN | INFINITY => vec![0; length],
            // SAFETY: an ordinary number has this many limbs, all initialized.
            _ => unsafe { std::slice::from_raw_parts(mpfr.limbs, length) }.to_vec(),
        };
        BigFloat { precision: mpfr.precision, negative: mpfr.sign < 0, exponent: mpfr.exponent, limbs }
    }

    /// Calls `read` with this number as an `mpfr_srcptr`, which MPFR may read but not change.
    pub fn with_mpfr<T>(&self, read: impl FnOnce(*const c_void) -> T) -> T {
        let sign = if self.negative { -1 } else { 1 };
        let mpfr = Mpfr { precision: self.precision, sign, exponent: self.exponent, limbs: self.limbs.as_ptr() };
        read((&raw const mpfr).cast())
    }
}

impl From<f64> for BigFloat {
    fn from(number: f64) -> BigFloat {
        let (exponent, limb) = match number.classify() {
            std::num::FpCategory::Zero => (ZERO, 0),
            std::num::FpCategory::Nan => (NAN, 0),
            std::num::FpCategory::Infinite => (INFINITY, 0),
            _ => {
                let biased = (number.abs().to_bits() >> 52) as i64;
                let significand = number.to_bits() & ((1 << 52) - 1) | u64::from(biased > 0) << 52;
                let shift = significand.leading_zeros();
                (biased.max(1) - 1075 + 64 - i64::from(shift), significand << shift)
            }
        };
        BigFloat {
            precision: f64::MANTISSA_DIGITS.into(),
            negative: number.is_sign_negative(),
            exponent,
            limbs: vec![limb],
        }
    }
}

/// Rounds `limbs`, read as a fraction below 1, times two to the power `exponent`.
fn nearest_double(negative: bool, limbs: &[u64], exponent: i64) -> f64 {
    let mut from_top = limbs.iter().rev().map(|&limb| u128::from(limb));
    let top = from_top.next().unwrap_or(0) << 64 | from_top.next().unwrap_or(0);
    // The lowest bit stands in for the rest, so that a near tie rounds the right way.
    let top = top | u128::from(from_top.any(|limb| limb != 0));
    // The scale may be beyond a double's range when the result is not, so it is applied in halves.
    let scale = (exponent - 128).clamp(-2000, 2000);
    let power_of_two = |power: i64| f64::from_bits(((power + 1023) as u64) << 52);
    let magnitude = top as f64 * power_of_two(scale / 2) * power_of_two(scale - scale / 2);
    if negative { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_survive_the_round_trip() {
        for number in [0.0, -0.0, 1.0, -0.1, 3e300, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::NEG_INFINITY] {
            assert_eq!(BigFloat::from(number).to_f64().to_bits(), number.to_bits());
        }
    }

    #[test]
    fn truncation_drops_only_the_fraction() {
        for number in [0.0, 0.99, 1.0, -2.5, 2f64.powi(63), 2f64.powi(64), -1.234e30] {
            assert_eq!(BigFloat::from(number).truncate().unwrap().to_i128(), Some(number as i128));
        }
        assert_eq!(BigFloat::from(1e300).truncate().unwrap().to_f64(), 1e300);
        assert_eq!(BigFloat::from(f64::NAN).truncate(), None);
    }

    #[test]
    fn a_far_low_bit_breaks_a_tie() {
        let tie = BigInt::new(false, vec![0, 1 << 11, 1]);
        let above = BigInt::new(false, vec![1, 1 << 11, 1]);
        assert_eq!(tie.to_f64(), 2f64.powi(128));
        assert_eq!(above.to_f64(), 2f64.powi(128).next_up());
        assert_eq!(BigInt::new(true, vec![1; 40]).to_f64(), f64::NEG_INFINITY);
    }

    #[test]
    fn wide_integers_convert_exactly() {
        for number in [0, -1, i128::MIN, i128::MAX, 1 << 64] {
            assert_eq!(BigInt::from(number).to_i128(), Some(number));
        }
        assert_eq!(BigInt::new(false, vec![0, 1 << 63]).to_i128(), None);
    }
}
