//! The digits of a finite number, exactly as C's `printf` gives them.
//!
//! A double is `m * 2^e`, so scaling it by a modest power of ten is exact in 128 bits and can be rounded
//! once. Whatever does not fit goes to `core::fmt`, which is exact too but slower.

use std::io::Write;

use super::{insert_repeated, push};
use crate::guard;
use crate::value::number::shift_right_to_even;

/// No double has a digit other than 0 this far after its point, or after its first digit.
const EXACT_PLACES: usize = 1100;
/// The most significant digits that are sure to fit in a `u64`, with one to spare.
const SHORT_DIGITS: usize = 18;
const POWERS_OF_FIVE: [u64; 28] = powers(5);
const POWERS_OF_TEN: [u64; 20] = powers(10);
const DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < 100 {
        pairs[number] = [b'0' + number as u8 / 10, b'0' + number as u8 % 10];
        number += 1;
    }
    pairs
};

const fn powers<const N: usize>(base: u64) -> [u64; N] {
    let mut table = [1; N];
    let mut index = 1;
    while index < N {
        table[index] = table[index - 1] * base;
        index += 1;
    }
    table
}

/// Appends an integer in decimal.
#[inline]
pub(super) fn write_integer(number: i64, out: &mut Vec<u8>) {
    if number < 0 {
        push(b'-', out);
    }
    write_unsigned(number.unsigned_abs(), out);
}

#[inline]
pub(super) fn write_unsigned(number: u64, out: &mut Vec<u8>) {
    fill_digits(number, extend(digit_count(number), out));
}

#[inline(always)]
fn digit_count(number: u64) -> usize {
    // 1233 / 2^12 is log10(2).
    let estimate = (((u64::BITS - (number | 1).leading_zeros()) * 1233) >> 12) as usize;
    estimate + usize::from(number | 1 >= POWERS_OF_TEN[estimate])
}

/// Appends `size` bytes, at most 32, to be filled in. A copy of fixed size needs no call.
#[inline(always)]
fn extend(size: usize, out: &mut Vec<u8>) -> &mut [u8] {
    let start = out.len();
    guard::append(out, &[b'0'; 32]);
    out.truncate(start + size);
    &mut out[start..]
}

/// Fills `place` with the last digits of `number`, and gives what is left of it.
#[inline(always)]
fn fill_digits(mut number: u64, place: &mut [u8]) -> u64 {
    let (odd, pairs) = place.as_rchunks_mut();
    for pair in pairs.iter_mut().rev() {
        *pair = DIGIT_PAIRS[(number % 100) as usize];
        number /= 100;
    }
    if let [digit] = odd {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
    number
}

/// Appends `digits / 10^places`.
#[inline(always)]
fn write_scaled(digits: u64, places: usize, out: &mut Vec<u8>) {
    if places == 0 {
        return write_unsigned(digits, out);
    }
    let whole_size = digit_count(digits).saturating_sub(places).max(1);
    let text = extend(whole_size + 1 + places, out);
    let whole = fill_digits(digits, &mut text[whole_size + 1..]);
    text[whole_size] = b'.';
    fill_digits(whole, &mut text[..whole_size]);
}

/// The `m` and `e` of `magnitude = m * 2^e`.
#[inline(always)]
fn decompose(magnitude: f64) -> (u64, i32) {
    let (bits, fraction_mask) = (magnitude.to_bits(), (1 << 52) - 1);
    match (bits >> 52) as i32 {
        0 => (bits, -1074),
        biased => (bits & fraction_mask | 1 << 52, biased - 1075),
    }
}

/// `magnitude * 10^power` to the nearest integer, ties to even, if that is cheap to find.
#[inline(always)]
fn scale(magnitude: f64, power: i32) -> Option<u64> {
    let (mantissa, exponent) = decompose(magnitude);
    let factor = *POWERS_OF_FIVE.get(power.unsigned_abs() as usize)?;
    let shift = -(exponent + power);
    if power < 0 {
        return divide(mantissa, factor, shift);
    }
    let product = u128::from(mantissa) * u128::from(factor);
    let scaled = match shift {
        1..128 => shift_right_to_even(product, shift as u32),
        128.. => 0,
        -11..=0 => product << -shift,
        _ => return None,
    };
    scaled.try_into().ok()
}

/// `mantissa / (factor * 2^shift)` to the nearest integer, ties to even.
fn divide(mantissa: u64, factor: u64, shift: i32) -> Option<u64> {
    let (dividend, divisor) = match shift {
        0..64 => (u128::from(mantissa), u128::from(factor) << shift),
        -74..0 => (u128::from(mantissa) << -shift, u128::from(factor)),
        _ => return None,
    };
    let quotient = dividend / divisor;
    let rounds_up = (dividend - quotient * divisor) * 2 + (quotient & 1) > divisor;
    (quotient + u128::from(rounds_up)).try_into().ok()
}

/// The first `count` digits, rounded, and the power of ten of the first.
#[inline(always)]
fn significant_digits(magnitude: f64, count: usize) -> Option<(u64, i32)> {
    if count > SHORT_DIGITS {
        return None;
    }
    if magnitude == 0.0 {
        return Some((0, 0));
    }
    // 78913 / 2^18 is log10(2). The estimate is right or one too small.
    let estimate = ((decompose(magnitude).1 + 52) * 78913) >> 18;
    let digits = scale(magnitude, count as i32 - 1 - estimate)?;
    if digits < POWERS_OF_TEN[count] {
        return Some((digits, estimate));
    }
    Some((scale(magnitude, count as i32 - 2 - estimate)?, estimate + 1))
}

/// `%.Nf`.
#[inline]
pub(super) fn write_fixed(magnitude: f64, places: usize, out: &mut Vec<u8>) {
    match scale(magnitude, places.min(EXACT_PLACES) as i32) {
        Some(digits) => write_scaled(digits, places, out),
        None => write_long_fixed(magnitude, places, out),
    }
}

#[cold]
fn write_long_fixed(magnitude: f64, places: usize, out: &mut Vec<u8>) {
    let exact = places.min(EXACT_PLACES);
    guard::reserve(out, exact + f64::MAX_10_EXP as usize + 2);
    write!(out, "{magnitude:.exact$}").expect("a vector takes any write");
    insert_repeated(b'0', places - exact, out.len(), out);
}

/// `%.Ne`.
pub(super) fn write_scientific(magnitude: f64, places: usize, out: &mut Vec<u8>) {
    let exponent = write_mantissa(magnitude, places, out);
    write_exponent(b'e', exponent, 2, out);
}

/// Appends `%.Ne` without its exponent, and returns that.
fn write_mantissa(magnitude: f64, places: usize, out: &mut Vec<u8>) -> i32 {
    if let Some((digits, exponent)) = significant_digits(magnitude, places + 1) {
        write_scaled(digits, places, out);
        return exponent;
    }
    let exact = places.min(EXACT_PLACES);
    let text = format!("{magnitude:.exact$e}");
    let (mantissa, exponent) = text.split_once('e').expect("a finite number has an exponent");
    guard::append(out, mantissa.as_bytes());
    insert_repeated(b'0', places - exact, out.len(), out);
    exponent.parse().expect("an exponent is an integer")
}

fn write_exponent(marker: u8, exponent: i32, least_digits: usize, out: &mut Vec<u8>) {
    guard::append(out, &[marker, if exponent < 0 { b'-' } else { b'+' }]);
    let size = u64::from(exponent.unsigned_abs());
    fill_digits(size, extend(digit_count(size).max(least_digits), out));
}

/// `%.Ng`.
#[inline]
pub(super) fn write_general(magnitude: f64, count: usize, keep_zeros: bool, out: &mut Vec<u8>) {
    let count = count.max(1);
    match significant_digits(magnitude, count) {
        Some((mut digits, exponent)) if (-4..count as i32).contains(&exponent) => {
            let mut places = (count as i32 - 1 - exponent) as usize;
            while !keep_zeros && places > 0 && digits % 10 == 0 {
                digits /= 10;
                places -= 1;
            }
            write_scaled(digits, places, out);
        }
        _ => write_any_general(magnitude, count, keep_zeros, out),
    }
}

fn write_any_general(magnitude: f64, count: usize, keep_zeros: bool, out: &mut Vec<u8>) {
    let count = if keep_zeros { count } else { count.min(EXACT_PLACES) };
    let start = out.len();
    let exponent = write_mantissa(magnitude, count - 1, out);
    let is_fixed = (-4..count as i32).contains(&exponent);
    if is_fixed {
        out.truncate(start);
        write_fixed(magnitude, (count as i32 - 1 - exponent) as usize, out);
    }
    if !keep_zeros && out[start..].contains(&b'.') {
        while out.pop_if(|digit| *digit == b'0').is_some() {}
        out.pop_if(|point| *point == b'.');
    }
    if !is_fixed {
        write_exponent(b'e', exponent, 2, out);
    }
}

/// `%a`, without its `0x`.
pub(super) fn write_hexadecimal(magnitude: f64, places: Option<usize>, out: &mut Vec<u8>) {
    const FRACTION_DIGITS: usize = 13;
    let (mantissa, exponent) = decompose(magnitude);
    let places = places.unwrap_or(FRACTION_DIGITS.saturating_sub(mantissa.trailing_zeros() as usize / 4));
    let kept = places.min(FRACTION_DIGITS);
    let digits = shift_right_to_even(u128::from(mantissa) << 1, 4 * (FRACTION_DIGITS - kept) as u32 + 1);
    let start = out.len();
    guard::append(out, format!("{digits:0size$x}", size = kept + 1).as_bytes());
    insert_repeated(b'.', usize::from(places > 0), start + 1, out);
    insert_repeated(b'0', places - kept, out.len(), out);
    write_exponent(b'p', if mantissa == 0 { 0 } else { exponent + 52 }, 1, out);
}

/// Appends a number in base 8 or 16, given the bits in one digit.
pub(super) fn write_binary_digits(mut number: u64, digit_bits: u32, out: &mut Vec<u8>) {
    let count = (u64::BITS - (number | 1).leading_zeros()).div_ceil(digit_bits);
    for digit in extend(count as usize, out).iter_mut().rev() {
        *digit = b"0123456789abcdef"[(number & ((1 << digit_bits) - 1)) as usize];
        number >>= digit_bits;
    }
}
