//! The numeric conversions of `printf` under `-M`.

use std::rc::Rc;

use super::conversion::{DEFAULT_PRECISION, lay_out_float, lay_out_integer, warn_out_of_range, write_non_finite};
use super::{Arguments, FormatContext, Spec};
use crate::error::Warnings;
use crate::guard;
use crate::value::big::{Big, BigContext};

#[inline(never)]
pub(super) fn write(
    spec: &Spec,
    arguments: &mut impl Arguments,
    index: usize,
    (context, big_context): (&FormatContext, BigContext),
    warnings: &mut Warnings,
    out: &mut Vec<u8>,
) {
    let number = arguments.big(index).unwrap_or_else(|| Rc::new(Big::from_f64(arguments.number(index))));
    if !number.is_finite() {
        warn_out_of_range(spec, warnings);
        return write_non_finite(spec, number.to_f64(), out);
    }
    let base = match spec.conversion {
        b'd' | b'i' | b'u' => 10,
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => return write_float(spec, &number, context, big_context, out),
    };
    write_integer(spec, &number, base, context, out);
}

/// There is no word size to take a complement in, so negative numbers keep their sign in every base.
pub(super) fn write_integer(spec: &Spec, number: &Big, base: u8, context: &FormatContext, out: &mut Vec<u8>) {
    let integer = number.to_integer();
    let (negative, is_zero) = (integer.sign().is_lt(), number.is_zero());
    lay_out_integer(spec, negative, is_zero, &context.locale, out, |out| integer.write_magnitude(base, out));
}

fn write_float(spec: &Spec, number: &Big, context: &FormatContext, big_context: BigContext, out: &mut Vec<u8>) {
    let float = number.to_float();
    let precision = spec.precision.unwrap_or(DEFAULT_PRECISION);
    let text = float.print(spec.conversion.to_ascii_lowercase(), spec.alternate, precision, big_context.rounding());
    let magnitude = text.strip_prefix(b"-").unwrap_or(&text);
    let magnitude = magnitude.strip_prefix(b"0x").unwrap_or(magnitude);
    lay_out_float(spec, float.is_sign_negative(), context, out, |out| {
        // MPFR writes the decimal point of the process's locale, which need not be this run's.
        let is_point = |byte: &u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-');
        for run in magnitude.chunk_by(|left, right| is_point(left) == is_point(right)) {
            guard::append(out, if is_point(&run[0]) { b"." } else { run });
        }
    });
}
