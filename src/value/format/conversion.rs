//! One conversion of `printf`: its sign, digits, grouping and padding.

use super::{Arguments, FormatContext, Spec, digits, insert_repeated, push};
use crate::error::Warnings;
use crate::guard;
use crate::text::Locale;

const TWO_TO_63: f64 = (1u64 << 63) as f64;
const TWO_TO_64: f64 = 2.0 * TWO_TO_63;
pub(super) const DEFAULT_PRECISION: usize = 6;

#[inline(always)]
pub(super) fn write(
    spec: &Spec,
    arguments: &mut impl Arguments,
    index: usize,
    context: &FormatContext,
    warnings: &mut Warnings,
    out: &mut Vec<u8>,
) {
    match spec.conversion {
        b's' => write_text(spec, spec.precision, arguments, index, &context.locale, out),
        b'%' => {}
        b'c' => write_character(spec, arguments, index, &context.locale, warnings, out),
        _ => match context.big {
            None => write_number(spec, arguments.number(index), context, warnings, out),
            Some(big_context) => super::big::write(spec, arguments, index, (context, big_context), warnings, out),
        },
    }
}

/// Appends at most `limit` characters of an argument.
#[inline(always)]
fn write_text(
    spec: &Spec,
    limit: Option<usize>,
    arguments: &mut impl Arguments,
    index: usize,
    locale: &Locale,
    out: &mut Vec<u8>,
) {
    let kept = |text: &[u8]| limit.map_or(text.len(), |limit| locale.prefix_width(text, limit));
    let start = out.len();
    if let Some(text) = arguments.text(index) {
        guard::append(out, &text[..kept(text)]);
    } else {
        arguments.append_text(index, out);
        out.truncate(start + kept(&out[start..]));
    }
    if spec.width > 0 {
        pad_with_spaces(spec, start, locale.char_count(&out[start..]), out);
    }
}

fn write_character(
    spec: &Spec,
    arguments: &mut impl Arguments,
    index: usize,
    locale: &Locale,
    warnings: &mut Warnings,
    out: &mut Vec<u8>,
) {
    let start = out.len();
    if arguments.is_numeric(index) {
        write_code(arguments.number(index), locale, warnings, out);
        // gawk counts the bytes of a character that is given by its code.
        return pad_with_spaces(spec, start, out.len() - start, out);
    }
    if arguments.text(index).is_some_and(<[u8]>::is_empty) {
        push(0, out);
    } else {
        write_text(&Spec::default(), Some(1), arguments, index, locale, out);
    }
    pad_with_spaces(spec, start, 1, out);
}

/// Appends the character with a code. Like the C library, this encodes up to 31 bits; any other code
/// gives its low byte.
fn write_code(number: f64, locale: &Locale, warnings: &mut Warnings, out: &mut Vec<u8>) {
    let code = to_unsigned(number).unwrap_or(0) as u32;
    if !locale.utf8 || code < 0x80 {
        return push(code as u8, out);
    }
    if matches!(code, 0xd800..0xe000 | 0x8000_0000..) {
        warnings.lint(|| format!("%c: {number} is not the code of a character"));
        return push(code as u8, out);
    }
    let continuations = (code.ilog2() - 1) / 5;
    push(!(0x7f >> continuations) | (code >> (6 * continuations)) as u8, out);
    for place in (0..continuations).rev() {
        push(0x80 | (code >> (6 * place)) as u8 & 0x3f, out);
    }
}

/// The whole part as 64 bits, in two's complement if it is negative.
#[inline]
fn to_unsigned(number: f64) -> Option<u64> {
    let bits = if number < 0.0 { number as i64 as u64 } else { number as u64 };
    (-TWO_TO_63..TWO_TO_64).contains(&number).then_some(bits)
}

pub(super) fn write_number(
    spec: &Spec,
    number: f64,
    context: &FormatContext,
    warnings: &mut Warnings,
    out: &mut Vec<u8>,
) {
    if !number.is_finite() {
        warn_out_of_range(spec, warnings);
        return write_non_finite(spec, number, out);
    }
    match spec.conversion {
        b'd' | b'i' => {
            let magnitude = number.abs();
            lay_out_integer(spec, number <= -1.0, number == 0.0, &context.locale, out, |out| {
                if magnitude < TWO_TO_63 {
                    digits::write_unsigned(crate::value::truncate(magnitude) as u64, out);
                } else {
                    digits::write_fixed(magnitude, 0, out);
                }
            });
        }
        b'o' | b'u' | b'x' | b'X' => match to_unsigned(number) {
            Some(bits) => {
                lay_out_integer(spec, false, number == 0.0, &context.locale, out, |out| match spec.conversion {
                    b'u' => digits::write_unsigned(bits, out),
                    b'o' => digits::write_binary_digits(bits, 3, out),
                    _ => digits::write_binary_digits(bits, 4, out),
                })
            }
            None => {
                warn_out_of_range(spec, warnings);
                // The flags keep the meaning that they had for the integer.
                let (zero, alternate) =
                    (spec.zero && spec.precision.is_none(), spec.alternate && spec.conversion != b'u');
                write_float(&Spec { conversion: b'g', zero, alternate, ..*spec }, number, context, out);
            }
        },
        _ => write_float(spec, number, context, out),
    }
}

#[cold]
pub(super) fn warn_out_of_range(spec: &Spec, warnings: &mut Warnings) {
    warnings.lint(|| format!("a value is out of range for the `%{}' format", char::from(spec.conversion)));
}

/// Infinity and NaN always have a sign, so that they read back as numbers.
#[cold]
pub(super) fn write_non_finite(spec: &Spec, number: f64, out: &mut Vec<u8>) {
    let start = out.len();
    push(if number.is_sign_negative() { b'-' } else { b'+' }, out);
    guard::append(out, if number.is_nan() { b"nan" } else { b"inf" });
    apply_case(spec, &mut out[start..]);
    pad_with_spaces(spec, start, out.len() - start, out);
}

#[inline]
pub(super) fn write_float(spec: &Spec, number: f64, context: &FormatContext, out: &mut Vec<u8>) {
    let (magnitude, precision) = (number.abs(), spec.precision.unwrap_or(DEFAULT_PRECISION));
    lay_out_float(spec, number.is_sign_negative(), context, out, |out| match spec.conversion.to_ascii_lowercase() {
        b'f' => digits::write_fixed(magnitude, precision, out),
        b'e' => digits::write_scientific(magnitude, precision, out),
        b'a' => digits::write_hexadecimal(magnitude, spec.precision, out),
        _ => digits::write_general(magnitude, precision, spec.alternate, out),
    });
}

/// Surrounds the lower-case digits of an integer with all that `spec` asks for.
#[inline(always)]
pub(super) fn lay_out_integer(
    spec: &Spec,
    negative: bool,
    is_zero: bool,
    locale: &Locale,
    out: &mut Vec<u8>,
    write_digits: impl FnOnce(&mut Vec<u8>),
) {
    let start = out.len();
    let is_signed = matches!(spec.conversion, b'd' | b'i');
    if is_signed || negative {
        write_sign(spec, negative, out);
    }
    if spec.alternate && !is_zero && matches!(spec.conversion, b'x' | b'X') {
        guard::append(out, b"0x");
    }
    let digits_start = out.len();
    if !(is_zero && spec.precision == Some(0)) {
        write_digits(out);
    }
    if spec.grouped && (is_signed || spec.conversion == b'u') {
        group_digits(digits_start..out.len(), locale, out);
    }
    if let Some(precision) = spec.precision {
        insert_repeated(b'0', precision.saturating_sub(out.len() - digits_start), digits_start, out);
    }
    if spec.alternate && spec.conversion == b'o' && out.get(digits_start) != Some(&b'0') {
        insert_repeated(b'0', 1, digits_start, out);
    }
    apply_case(spec, &mut out[start..]);
    let zeros_at = (spec.zero && spec.precision.is_none()).then_some(digits_start);
    pad_number(spec, start, zeros_at, out.len() - start, out);
}

/// Surrounds a lower-case magnitude, written with a period, with all that `spec` asks for.
#[inline(always)]
pub(super) fn lay_out_float(
    spec: &Spec,
    negative: bool,
    context: &FormatContext,
    out: &mut Vec<u8>,
    write_magnitude: impl FnOnce(&mut Vec<u8>),
) {
    let start = out.len();
    write_sign(spec, negative, out);
    if matches!(spec.conversion, b'a' | b'A') {
        guard::append(out, b"0x");
    }
    let digits_start = out.len();
    write_magnitude(out);
    apply_case(spec, &mut out[start..]);
    let size = if spec.alternate | spec.grouped | context.use_lc_numeric {
        punctuate(spec, digits_start, context, out);
        context.locale.char_count(&out[start..])
    } else {
        out.len() - start
    };
    pad_number(spec, start, spec.zero.then_some(digits_start), size, out);
}

/// Puts in the decimal point that `#` insists on, and the locale's punctuation.
fn punctuate(spec: &Spec, digits_start: usize, context: &FormatContext, out: &mut Vec<u8>) {
    let is_hexadecimal = matches!(spec.conversion, b'a' | b'A');
    let is_digit = |byte: &&u8| byte.is_ascii_digit() || is_hexadecimal && byte.is_ascii_hexdigit();
    let point = digits_start + out[digits_start..].iter().take_while(is_digit).count();
    if spec.alternate && out.get(point) != Some(&b'.') {
        insert_repeated(b'.', 1, point, out);
    }
    if (spec.grouped || context.use_lc_numeric) && out.get(point) == Some(&b'.') {
        out.splice(point..=point, context.locale.decimal_point.iter().copied());
    }
    if spec.grouped {
        group_digits(digits_start..point, &context.locale, out);
    }
}

/// Puts the locale's thousands separator between the digits in `digits`.
fn group_digits(digits: std::ops::Range<usize>, locale: &Locale, out: &mut Vec<u8>) {
    /// This size, `CHAR_MAX`, ends the grouping.
    const NO_MORE_GROUPS: u8 = 127;
    let Some(last) = locale.grouping.last() else { return };
    let sizes = locale.grouping.iter().chain(std::iter::repeat(last));
    let mut reversed = Vec::new();
    let mut rest = &out[digits.clone()];
    for &size in sizes.take_while(|&&size| (1..NO_MORE_GROUPS).contains(&size)) {
        if rest.len() <= usize::from(size) {
            break;
        }
        let group;
        (rest, group) = rest.split_at(rest.len() - usize::from(size));
        guard::reserve(&mut reversed, group.len() + locale.thousands_separator.len());
        reversed.extend(group.iter().rev().chain(locale.thousands_separator.iter().rev()));
    }
    let grouped = digits.start + rest.len()..digits.end;
    guard::reserve(out, reversed.len());
    out.splice(grouped, reversed.into_iter().rev());
}

#[inline(always)]
fn write_sign(spec: &Spec, negative: bool, out: &mut Vec<u8>) {
    if let Some(sign) = if negative { Some(b'-') } else { spec.positive_sign } {
        push(sign, out);
    }
}

#[inline(always)]
fn apply_case(spec: &Spec, text: &mut [u8]) {
    if spec.conversion.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
}

#[inline(always)]
fn pad_number(spec: &Spec, start: usize, zeros_at: Option<usize>, size: usize, out: &mut Vec<u8>) {
    if spec.width > size {
        match zeros_at {
            Some(position) if !spec.left => insert_repeated(b'0', spec.width - size, position, out),
            _ => pad_with_spaces(spec, start, size, out),
        }
    }
}

/// Pads the `size` characters from `start` on to the width.
#[inline]
fn pad_with_spaces(spec: &Spec, start: usize, size: usize, out: &mut Vec<u8>) {
    insert_repeated(b' ', spec.width.saturating_sub(size), if spec.left { out.len() } else { start }, out);
}
