//! Between these numbers and the plain copies of them that `awk-ext` gives the bundled extensions.

use std::ffi::{CStr, c_long};

use awk_ext::{BigFloat, BigInt};

use super::{Float, Integer, Rounding, libraries, make_room};

impl From<&BigInt> for Integer {
    fn from(number: &BigInt) -> Integer {
        // SAFETY: the pointer is to an initialized `mpz_t`.
        number.with_mpz(|raw| unsafe { Integer::copy_of(raw.cast()) })
    }
}

impl From<Integer> for BigInt {
    fn from(number: Integer) -> BigInt {
        // SAFETY: as above.
        unsafe { BigInt::from_mpz(number.as_ptr().cast()) }
    }
}

impl From<Float> for BigFloat {
    fn from(number: Float) -> BigFloat {
        // SAFETY: the pointer is to an initialized `mpfr_t`.
        unsafe { BigFloat::from_mpfr(number.as_ptr().cast()) }
    }
}

/// MPFR's own notation, such as `-6.COnb@-1`, with enough digits to give the same number back. The base is from
/// 17 to 62.
pub fn float_notation(number: &BigFloat, base: u8) -> Vec<u8> {
    /// A sign, a spare digit and a terminator fit in this, and so does `-@Inf@`.
    const TRIMMINGS: usize = 8;
    assert!((17..=62).contains(&base), "a digit must hold more than four bits");
    make_room(number.precision());
    let (mut buffer, mut exponent): (_, c_long) = (vec![0u8; number.precision() as usize / 4 + TRIMMINGS], 0);
    // SAFETY: the number is initialized, and the buffer has room for all its digits.
    number.with_mpfr(|raw| unsafe {
        let get_digits = libraries().mpfr.get_str;
        get_digits(buffer.as_mut_ptr().cast(), &mut exponent, base.into(), 0, raw.cast(), Rounding::Nearest)
    });
    let text = CStr::from_bytes_until_nul(&buffer).unwrap_or_default().to_string_lossy();
    let (head, fraction) = text.split_at(1 + usize::from(text.starts_with('-')));
    if head.ends_with('@') { text.to_string() } else { format!("{head}.{fraction}@{}", exponent - 1) }.into_bytes()
}
