//! `CONVFMT` and `OFMT`.

use std::rc::Rc;
use std::sync::Arc;

use super::conversion::{DEFAULT_PRECISION, write_float, write_non_finite};
use super::{Arguments, Format, FormatContext, Spec, big, digits, push};
use crate::error::Warnings;
use crate::guard;
use crate::value::big::Big;

const DEFAULT_SOURCE: &[u8] = b"%.6g";
const DEFAULT_SPEC: Spec = Spec {
    conversion: b'g',
    left: false,
    zero: false,
    alternate: false,
    grouped: false,
    positive_sign: None,
    width: 0,
    precision: None,
};

/// How numbers that are not integers become text. The default is `%.6g`.
#[derive(Clone, Debug, Default)]
pub struct NumberFormat(Option<Arc<Format>>);

impl NumberFormat {
    /// Compiles a value of `CONVFMT` or `OFMT`.
    pub fn new(source: &[u8]) -> NumberFormat {
        NumberFormat((source != DEFAULT_SOURCE).then(|| Arc::new(Format::parse(source))))
    }

    /// The text that this was compiled from.
    pub fn source(&self) -> &[u8] {
        self.0.as_ref().map_or(DEFAULT_SOURCE, |format| format.source())
    }

    /// Whether this is one floating-point conversion and nothing else. Assigning any other deserves a warning.
    pub fn is_conventional(&self) -> bool {
        let Some(format) = &self.0 else { return true };
        let [directive] = &format.directives[..] else { return false };
        let is_alone = directive.literal.is_empty() && format.tail == format.source.len();
        is_alone
            && format.needed == 1
            && format.size_modifier.is_none()
            && b"eEfFgG".contains(&directive.spec.conversion)
    }

    /// Appends a number: an integer in full, anything else in this format. A format that cannot be used
    /// stops the run.
    #[inline]
    pub fn write(&self, number: f64, context: &FormatContext, out: &mut Vec<u8>) {
        let integer = crate::value::truncate(number);
        if integer as f64 == number && integer != i64::MAX {
            digits::write_integer(integer, out);
        } else {
            self.write_other(number, context, out);
        }
    }

    /// Like [`NumberFormat::write`], for a big number.
    pub fn write_big(&self, number: &Big, context: &FormatContext, out: &mut Vec<u8>) {
        if number.is_integral() {
            big::write_integer(&Spec { conversion: b'd', ..DEFAULT_SPEC }, number, 10, context, out);
        } else if number.is_finite() {
            let format = self.0.clone().unwrap_or_else(|| Arc::new(Format::parse(DEFAULT_SOURCE)));
            write_alone(&format, Alone { number: number.to_f64(), big: Some(number), context }, out);
        } else {
            write_non_finite(&DEFAULT_SPEC, number.to_f64(), out);
        }
    }

    fn write_other(&self, number: f64, context: &FormatContext, out: &mut Vec<u8>) {
        const ALWAYS_INTEGERS: f64 = (1u64 << 53) as f64;
        if number.abs() < ALWAYS_INTEGERS {
            match &self.0 {
                None if context.use_lc_numeric => write_float(&DEFAULT_SPEC, number, context, out),
                None => {
                    if number < 0.0 {
                        push(b'-', out);
                    }
                    digits::write_general(number.abs(), DEFAULT_PRECISION, false, out);
                }
                Some(format) => write_alone(format, Alone { number, big: None, context }, out),
            }
        } else if number.is_finite() {
            write_float(&Spec { conversion: b'f', precision: Some(0), ..DEFAULT_SPEC }, number, context, out);
        } else {
            write_non_finite(&DEFAULT_SPEC, number, out);
        }
    }
}

fn write_alone(format: &Format, mut argument: Alone, out: &mut Vec<u8>) {
    let context = argument.context;
    if let Err(error) = format.write(&mut argument, context, &mut Warnings::default(), out) {
        guard::stop(error);
    }
}

/// A number as the only argument of a format.
pub(super) struct Alone<'a> {
    pub number: f64,
    pub big: Option<&'a Big>,
    pub context: &'a FormatContext,
}

impl Arguments for Alone<'_> {
    fn count(&self) -> usize {
        1
    }

    fn is_numeric(&mut self, _: usize) -> bool {
        true
    }

    fn number(&mut self, _: usize) -> f64 {
        self.number
    }

    fn text(&self, _: usize) -> Option<&[u8]> {
        None
    }

    /// `%s` would need this very format to convert its argument, so it gets the default.
    fn append_text(&mut self, _: usize, out: &mut Vec<u8>) {
        write_float(&DEFAULT_SPEC, self.number, self.context, out);
    }

    fn big(&mut self, _: usize) -> Option<Rc<Big>> {
        self.big.cloned().map(Rc::new)
    }
}
