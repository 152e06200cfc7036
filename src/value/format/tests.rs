//! Formatting and parsing against the C library, on seeded random cases.

use std::ffi::CString;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::number_format::Alone;
use super::{Format, FormatContext, NumberFormat};
use crate::error::Warnings;
use crate::text::Locale;
use crate::value::number::{NumberSyntax, parse_prefix, parse_whole};

fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let outcome = TestRunner::new(crate::testing::seeded(cases)).run(&strategy, |case| {
        test(case);
        Ok(())
    });
    outcome.unwrap();
}

fn ours(format: &str, number: f64) -> String {
    let (context, mut out) = (&FormatContext::new(Locale::bytes()), Vec::new());
    let mut argument = Alone { number, big: None, context };
    Format::parse(format.as_bytes()).write(&mut argument, context, &mut Warnings::default(), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

macro_rules! snprintf {
    ($format:expr, $argument:expr) => {{
        let (format, mut out) = (CString::new($format).unwrap(), vec![0u8; 2000]);
        // SAFETY: each format has one conversion, of its argument's type.
        let size = unsafe { libc::snprintf(out.as_mut_ptr().cast(), out.len(), format.as_ptr(), $argument) };
        String::from_utf8(out[..size as usize].to_vec()).unwrap()
    }};
}

/// Any finite double, with plenty of exact ties, near ties and neighbours of powers of ten.
fn doubles() -> impl Strategy<Value = f64> {
    let nudged = |number: f64, steps: i64| f64::from_bits(number.to_bits().wrapping_add_signed(steps));
    let magnitudes = prop_oneof![
        (0..f64::INFINITY.to_bits()).prop_map(f64::from_bits),
        (1.0..2.0, -100..100).prop_map(|(mantissa, exponent): (f64, i32)| mantissa * 2f64.powi(exponent)),
        (0..100_000_000u32, 0..12).prop_map(|(digits, places)| f64::from(digits) / 10f64.powi(places)),
        (0..100_000u32, -12..12).prop_map(|(digits, places)| f64::from(digits * 5) * 2f64.powi(places)),
        (-30..30, -3..=3i64).prop_map(move |(exponent, steps)| nudged(10f64.powi(exponent), steps)),
        (1..16, -8..8).prop_map(|(nines, shift)| (10f64.powi(nines) - 0.5) * 10f64.powi(shift)),
        prop::sample::select(vec![0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX]),
    ];
    (magnitudes, any::<bool>()).prop_map(|(magnitude, negative)| if negative { -magnitude } else { magnitude })
}

/// A conversion without its letter.
fn specs() -> impl Strategy<Value = String> {
    let flags = prop::sample::subsequence(vec!["-", "+", " ", "#", "0"], 0..=3);
    let precision = prop_oneof![20 => 0..22usize, 4 => 22..40usize, 1 => 1090..1110usize];
    (flags, prop::option::of(1..30u8), prop::option::weighted(0.8, precision)).prop_map(|(flags, width, precision)| {
        let width = width.map_or(String::new(), |width: u8| width.to_string());
        format!("%{}{width}{}", flags.concat(), precision.map_or(String::new(), |precision| format!(".{precision}")))
    })
}

#[test]
fn floats_are_formatted_as_in_c() {
    check(6_000, (specs(), doubles()), |(spec, number)| {
        for letter in ["f", "e", "g", "a", "G", "E", "A"] {
            let format = format!("{spec}{letter}");
            let expected = snprintf!(&*format, number);
            // glibc drops the zeros that `#` keeps when rounding carries into a new power of ten.
            if !(spec.contains('#') && expected.to_lowercase().contains("1.e+")) {
                assert_eq!(ours(&format, number), expected, "{format} of {number:e}");
            }
        }
    });
}

#[test]
fn integers_are_formatted_as_in_c() {
    check(3_000, (specs(), any::<i64>(), 0..64u32), |(spec, bits, shift)| {
        let number = (bits >> shift) as f64;
        for letter in ["d", "i", "u", "o", "x", "X"] {
            let expected = snprintf!(format!("{spec}ll{letter}"), number as i64);
            assert_eq!(ours(&format!("{spec}{letter}"), number), expected, "{spec}{letter} of {number}");
        }
    });
}

#[test]
fn the_default_format_is_six_digits_or_a_whole_integer() {
    check(20_000, doubles(), |number| {
        let mut out = Vec::new();
        NumberFormat::default().write(number, &FormatContext::new(Locale::bytes()), &mut out);
        let expected = snprintf!(if number.fract() == 0.0 { "%.0f" } else { "%.6g" }, number + 0.0);
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    });
}

#[test]
fn text_is_read_as_strtod_reads_it() {
    let decimal = " ?[-+]?[0-9]{0,18}\\.?[0-9]{0,18}([eE][-+]?[0-9]{0,3})?[ x]?";
    let short = "-?[0-9]{0,8}\\.?[0-9]{0,8}";
    let hexadecimal = "-?0[xX][08fA1]{0,18}\\.?[08fA1]{0,18}(p[-+]?(10[0-9]{2}|[0-9]{0,2}))?";
    check(10_000, prop_oneof![decimal, short, hexadecimal], |text| {
        let (terminated, mut end) = (CString::new(&*text).unwrap(), std::ptr::null_mut());
        // SAFETY: the text is terminated.
        let expected = unsafe { libc::strtod(terminated.as_ptr(), &mut end) };
        let used = end as usize - terminated.as_ptr() as usize;
        let syntax = NumberSyntax { posix: text.to_lowercase().contains("0x"), ..NumberSyntax::PLAIN };
        assert_eq!(parse_prefix(text.as_bytes(), syntax).to_bits(), expected.to_bits(), "{text}");
        let is_whole = used > 0 && text[used..].trim().is_empty();
        assert_eq!(parse_whole(text.as_bytes(), syntax), is_whole.then_some(expected), "{text}");
    });
}
