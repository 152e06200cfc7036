//! Number to text, and `printf`.
//!
//! A format is parsed once into directives. Each conversion writes straight into the output buffer and
//! is then padded in place, so nothing is allocated on the way.

mod big;
mod conversion;
mod digits;
mod number_format;
mod parse;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::sync::Arc;

use super::big::{Big, BigContext};
use crate::error::{Error, ErrorKind, Result, Warnings, fatal, shown};
use crate::guard;
use crate::text::Locale;

pub use number_format::NumberFormat;

/// The largest width or precision of a conversion.
pub const MAX_WIDTH: usize = 1 << 30;

/// The settings that affect formatting.
#[derive(Clone, Debug)]
pub struct FormatContext {
    /// Says what a character is, and how digits are grouped.
    pub locale: Arc<Locale>,
    /// Use the locale's decimal point: `--use-lc-numeric` or `--posix`.
    pub use_lc_numeric: bool,
    /// Refuse C's size modifiers and positional arguments.
    pub posix: bool,
    /// Refuse positional arguments.
    pub traditional: bool,
    /// `PREC` and `ROUNDMODE`, under `-M`.
    pub big: Option<BigContext>,
}

impl FormatContext {
    /// The settings when no option is given.
    pub fn new(locale: Arc<Locale>) -> FormatContext {
        FormatContext { locale, use_lc_numeric: false, posix: false, traditional: false, big: None }
    }
}

/// The values that follow a format, counted from 0. Only indexes below `count` are asked for.
pub trait Arguments {
    /// How many there are.
    fn count(&self) -> usize;
    /// Whether `%c` takes it as a character code: a number, a strnum, a bool or an unset value.
    fn is_numeric(&mut self, index: usize) -> bool;
    /// Its value as a number.
    fn number(&mut self, index: usize) -> f64;
    /// Its text, if it has some without conversion.
    fn text(&self, index: usize) -> Option<&[u8]>;
    /// Appends its text, converted with `CONVFMT`. Called only when `text` gives none.
    fn append_text(&mut self, index: usize, out: &mut Vec<u8>);
    /// Its value under `-M`, if `number` might not be exact.
    fn big(&mut self, _index: usize) -> Option<Rc<Big>> {
        None
    }
}

/// A parsed `printf` format.
#[derive(Clone, Debug, Default)]
pub struct Format {
    source: Box<[u8]>,
    directives: Vec<Directive>,
    /// Where the literal text after the last directive starts.
    tail: usize,
    /// How many arguments the directives need.
    needed: usize,
    positional: bool,
    /// The first of C's size modifiers, such as the `l` of `%ld`.
    size_modifier: Option<u8>,
    /// Why the format cannot be used.
    error: Option<Error>,
    /// What lint has to say about it.
    remarks: Vec<String>,
}

/// Literal text and the conversion that follows it.
#[derive(Clone, Debug)]
struct Directive {
    literal: std::ops::Range<usize>,
    spec: Spec,
    argument: usize,
    width_argument: Option<usize>,
    precision_argument: Option<usize>,
}

/// One conversion, with its flags.
#[derive(Clone, Copy, Debug, Default)]
struct Spec {
    conversion: u8,
    left: bool,
    zero: bool,
    alternate: bool,
    grouped: bool,
    /// What goes before a number that is not negative: `+` or a space.
    positive_sign: Option<u8>,
    width: usize,
    precision: Option<usize>,
}

impl Format {
    /// Parses a format. Its faults are reported when it is used.
    pub fn parse(source: &[u8]) -> Format {
        parse::parse(source)
    }

    /// The text that this was parsed from.
    pub fn source(&self) -> &[u8] {
        &self.source
    }

    /// Appends the formatted arguments to `out`.
    #[inline]
    pub fn write(
        &self,
        arguments: &mut impl Arguments,
        context: &FormatContext,
        warnings: &mut Warnings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let is_unusual = self.error.is_some() | context.posix | context.traditional | warnings.lint.is_on();
        if is_unusual || arguments.count() < self.needed {
            self.check(arguments.count(), context, warnings)?;
        }
        for directive in &self.directives {
            append_literal(&self.source[directive.literal.clone()], out);
            if directive.width_argument.is_some() || directive.precision_argument.is_some() {
                let spec = directive.resolve(arguments)?;
                conversion::write(&spec, arguments, directive.argument, context, warnings, out);
            } else {
                conversion::write(&directive.spec, arguments, directive.argument, context, warnings, out);
            }
        }
        append_literal(&self.source[self.tail..], out);
        Ok(())
    }

    #[cold]
    fn check(&self, count: usize, context: &FormatContext, warnings: &mut Warnings) -> Result<()> {
        if self.positional && (context.posix || context.traditional) {
            return Err(fatal!("`$' is not permitted in awk formats"));
        }
        if let Some(modifier) = self.size_modifier.filter(|_| context.posix) {
            return Err(fatal!("`{}' is not permitted in POSIX awk formats", char::from(modifier)));
        }
        for remark in &self.remarks {
            warnings.lint(|| remark.clone());
        }
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        if count < self.needed {
            let (source, needed) = (shown(&self.source), self.needed);
            let source = source.escape_debug();
            return Err(fatal!("not enough arguments for the format \"{source}\": it needs {needed} and has {count}"));
        }
        if count > self.needed && !self.positional {
            warnings.lint(|| format!("too many arguments for the format: it uses {} of {count}", self.needed));
        }
        Ok(())
    }
}

impl Directive {
    /// The conversion with its `*` filled in.
    fn resolve(&self, arguments: &mut impl Arguments) -> Result<Spec> {
        let mut spec = self.spec;
        if let Some(index) = self.width_argument {
            let width = arguments.number(index) as i64;
            spec.left |= width < 0;
            spec.width = checked_width(width.unsigned_abs() as usize)?;
        }
        if let Some(index) = self.precision_argument {
            spec.precision = usize::try_from(arguments.number(index) as i64).ok();
        }
        spec.check_precision()?;
        Ok(spec)
    }
}

impl Spec {
    /// A string's precision only cuts, so any size will do.
    fn check_precision(&self) -> Result<()> {
        match self.precision {
            Some(precision) if !matches!(self.conversion, b's' | b'c') => checked_width(precision).map(drop),
            _ => Ok(()),
        }
    }
}

fn checked_width(width: usize) -> Result<usize> {
    if width > MAX_WIDTH {
        let message = format!("a width or precision in a format is over the limit of {MAX_WIDTH}");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(width)
}

/// Most literals are a separator or a newline, which are not worth a call to `memcpy`.
#[inline(always)]
fn append_literal(text: &[u8], out: &mut Vec<u8>) {
    match *text {
        [] => {}
        [byte] => push(byte, out),
        _ => guard::append(out, text),
    }
}

#[inline(always)]
fn push(byte: u8, out: &mut Vec<u8>) {
    guard::reserve(out, 1);
    out.push(byte);
}

/// Inserts `count` copies of `byte` at `position`.
#[inline]
fn insert_repeated(byte: u8, count: usize, position: usize, out: &mut Vec<u8>) {
    if count > 0 {
        let end = out.len();
        guard::reserve(out, count);
        out.resize(end + count, byte);
        if position < end {
            out.copy_within(position..end, position + count);
            out[position..position + count].fill(byte);
        }
    }
}
