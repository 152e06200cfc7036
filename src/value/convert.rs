//! Typing, conversion and comparison of scalars, under the settings of one run.

use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use super::big::Big;
use super::format::{FormatContext, NumberFormat};
use super::number::{self, NumberSyntax};
use super::scalar::{Kind, Value};
use crate::sys;
use crate::text::Locale;

/// A value's type in awk's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Untyped,
    Unassigned,
    Number,
    Bool,
    String,
    Strnum,
    Regex,
    Array,
}

impl Type {
    /// What `typeof` returns.
    pub fn name(self) -> &'static str {
        match self {
            Type::Untyped => "untyped",
            Type::Unassigned => "unassigned",
            Type::Number => "number",
            Type::Bool => "number|bool",
            Type::String => "string",
            Type::Strnum => "strnum",
            Type::Regex => "regexp",
            Type::Array => "array",
        }
    }
}

/// The settings that decide what a value means. An untyped value or an array converts like an unassigned one.
pub struct Conversion {
    pub syntax: NumberSyntax,
    pub convfmt: NumberFormat,
    pub ofmt: NumberFormat,
    pub format: FormatContext,
    pub ignore_case: bool,
}

impl Conversion {
    pub fn new(format: FormatContext) -> Conversion {
        let decimal_point = match format.locale.decimal_point[..] {
            [point] if format.use_lc_numeric => point,
            _ => b'.',
        };
        let syntax = NumberSyntax { decimal_point, posix: format.posix, ..NumberSyntax::PLAIN };
        Conversion {
            syntax,
            convfmt: NumberFormat::default(),
            ofmt: NumberFormat::default(),
            format,
            ignore_case: false,
        }
    }

    #[inline(always)]
    pub fn locale(&self) -> &Arc<Locale> {
        &self.format.locale
    }

    pub fn type_of(&self, value: &Value) -> Type {
        match value.kind() {
            _ if is_parsed_strnum(value) => Type::Strnum,
            Kind::Number | Kind::Big | Kind::Remembered => Type::Number,
            Kind::Bool => Type::Bool,
            Kind::Untyped | Kind::Absent => Type::Untyped,
            Kind::Undecided => self.type_of(&value.settled()),
            Kind::Unassigned | Kind::MissingField => Type::Unassigned,
            Kind::Input if self.numeric(value).is_some() => Type::Strnum,
            Kind::String | Kind::Input | Kind::IntegerKey => Type::String,
            Kind::Regex => Type::Regex,
            Kind::Array => Type::Array,
        }
    }

    /// The number that text starts with.
    #[inline(always)]
    pub fn parse(&self, text: &[u8]) -> f64 {
        number::parse_prefix(text, self.syntax)
    }

    #[inline]
    pub fn number(&self, value: &Value) -> f64 {
        match value.text() {
            Some(_) if value.kind() == Kind::Regex => 0.0,
            Some(text) => self.parse(text),
            None => held_number(value).unwrap_or(0.0),
        }
    }

    /// The number, if the value compares as one: a number, a bool, a strnum or an unassigned value.
    #[inline]
    pub fn numeric(&self, value: &Value) -> Option<f64> {
        match value.kind() {
            Kind::Input => number::parse_whole(value.bytes(), self.syntax),
            Kind::Untyped | Kind::Unassigned | Kind::Undecided => Some(0.0),
            _ => held_number(value),
        }
    }

    /// The number under `-M`.
    pub fn big(&self, value: &Value) -> Rc<Big> {
        value.to_big().unwrap_or_else(|| {
            Rc::new(match self.format.big.zip(value.text()).filter(|_| value.kind() != Kind::Regex) {
                Some((context, text)) => context.parse_prefix(text, self.syntax),
                None => Big::from_f64(self.number(value)),
            })
        })
    }

    pub fn is_true(&self, value: &Value) -> bool {
        self.numeric(value).map_or_else(
            || !value.bytes().is_empty(),
            |number| number != 0.0 || self.format.big.is_some() && !self.big(value).is_zero(),
        )
    }

    /// Adds the value's text to `out`, converting a number with `CONVFMT`.
    #[inline(always)]
    pub fn append_text(&self, value: &Value, out: &mut Vec<u8>) {
        if value.has_text() {
            value.append_bytes_to(out);
        } else if let Some(remembered) = value.as_remembered() {
            remembered.text.get_or_init(|| self.string(&Value::number(remembered.number))).append_bytes_to(out);
        } else {
            self.append_number(value, &self.convfmt, out);
        }
    }

    /// Adds the value's text to `out` as `print` does, converting a number with `OFMT`.
    #[inline(always)]
    pub fn append_output(&self, value: &Value, out: &mut Vec<u8>) {
        if value.has_text() { value.append_bytes_to(out) } else { self.append_number(value, &self.ofmt, out) }
    }

    #[inline(never)]
    fn append_number(&self, value: &Value, format: &NumberFormat, out: &mut Vec<u8>) {
        if is_parsed_strnum(value) {
            self.append_text(value, out);
        } else if let Some(big) = value.as_big() {
            format.write_big(big, &self.format, out);
        } else if let Some(number) = held_number(value) {
            format.write(number, &self.format, out);
        }
    }

    /// The value itself if it has text, and otherwise a string.
    pub fn string(&self, value: &Value) -> Value {
        if value.has_text() {
            return value.clone();
        }
        let mut text = Vec::new();
        self.append_text(value, &mut text);
        Value::string(text)
    }

    /// The number of characters in a scalar, or of elements in an array.
    #[inline]
    pub fn length(&self, value: &Value) -> usize {
        match (value.text(), value.as_array()) {
            (Some(_), _) if self.locale().utf8 => value.utf8_measure().characters,
            (Some(text), _) => text.len(),
            (_, Some(array)) => array.borrow().len(),
            _ => self.locale().char_count(self.string(value).bytes()),
        }
    }

    /// Both numbers, if the values compare as numbers. A string on either side spares parsing the other.
    #[inline(always)]
    fn numeric_pair(&self, left: &Value, right: &Value) -> Option<(f64, f64)> {
        if right.kind() == Kind::String {
            return None;
        }
        Some((self.numeric(left)?, self.numeric(right)?))
    }

    #[inline(always)]
    fn with_texts<T>(&self, left: &Value, right: &Value, action: impl Fn(&[u8], &[u8]) -> T) -> T {
        match (left.text(), right.text()) {
            (Some(left), Some(right)) => action(left, right),
            _ => action(self.string(left).bytes(), self.string(right).bytes()),
        }
    }

    /// awk's `<` and `>`. NaN has no order.
    #[inline]
    pub fn compare(&self, left: &Value, right: &Value) -> Option<Ordering> {
        match self.numeric_pair(left, right) {
            Some(_) if self.format.big.is_some() => self.compare_big(left, right),
            Some((left, right)) => left.partial_cmp(&right),
            None if self.format.posix => Some(self.with_texts(left, right, sys::locale::collate)),
            None => Some(self.with_texts(left, right, |left, right| self.compare_texts(left, right))),
        }
    }

    /// awk's `==`, which never collates.
    #[inline]
    pub fn equal(&self, left: &Value, right: &Value) -> bool {
        match self.numeric_pair(left, right) {
            Some(_) if self.format.big.is_some() => self.compare_big(left, right) == Some(Ordering::Equal),
            Some((left, right)) => left == right,
            None => self.with_texts(left, right, |left, right| {
                left == right || self.ignore_case && self.compare_folded(left, right).is_eq()
            }),
        }
    }

    #[cold]
    fn compare_big(&self, left: &Value, right: &Value) -> Option<Ordering> {
        self.big(left).partial_cmp(&self.big(right))
    }

    /// Byte order, under `IGNORECASE`.
    #[inline]
    pub fn compare_texts(&self, left: &[u8], right: &[u8]) -> Ordering {
        if self.ignore_case { self.compare_folded(left, right) } else { left.cmp(right) }
    }

    fn compare_folded(&self, left: &[u8], right: &[u8]) -> Ordering {
        if left.is_ascii() && right.is_ascii() {
            return left.iter().map(u8::to_ascii_lowercase).cmp(right.iter().map(u8::to_ascii_lowercase));
        }
        let fold = |text| {
            let mut folded = Vec::new();
            self.locale().append_lower(text, &mut folded);
            folded
        };
        fold(left).cmp(&fold(right))
    }
}

fn is_parsed_strnum(value: &Value) -> bool {
    value.as_remembered().is_some_and(|remembered| remembered.is_strnum)
}

/// The number in a value that is one without parsing.
#[inline(always)]
fn held_number(value: &Value) -> Option<f64> {
    match value.kind() {
        Kind::Number | Kind::Bool => Some(value.number_bits()),
        Kind::Big => value.as_big().map(Big::to_f64),
        Kind::Remembered => value.as_remembered().map(|remembered| remembered.number),
        _ => None,
    }
}
