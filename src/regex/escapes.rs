//! The first pass over a pattern, which turns awk's string escapes into the bytes they stand for.
//!
//! The result is then read as a regex, so `\052` is the operator `*`, except under `--traditional`.

use std::borrow::Cow;

use super::Dialect;
use crate::error::{Severity, Warnings, shown};
use crate::text::{Locale, leading_digits};

const OPERATORS: &[u8] = b"\\^$.[]|()*+?{}-";
const GNU_OPERATORS: &[u8] = b"<>`'BywWsS";

/// Warns, unless the same warning is waiting to be shown.
pub fn warn_once(warnings: &mut Warnings, severity: Severity, message: String) {
    if warnings.pending.iter().rev().take(256).all(|warning| warning.message != message) {
        warnings.add(severity, None, || message);
    }
}

/// Leaves a backslash only before a character that the parser must see as escaped.
pub fn expand<'a>(pattern: &'a [u8], dialect: Dialect, locale: &Locale, warnings: &mut Warnings) -> Cow<'a, [u8]> {
    if !pattern.contains(&b'\\') {
        return Cow::Borrowed(pattern);
    }
    let mut expander = Expander { rest: pattern, out: Vec::with_capacity(pattern.len()), dialect, locale, warnings };
    while let Some(byte) = expander.next() {
        if byte == b'\\' { expander.escape() } else { expander.out.push(byte) }
    }
    Cow::Owned(expander.out)
}

struct Expander<'a> {
    rest: &'a [u8],
    out: Vec<u8>,
    dialect: Dialect,
    locale: &'a Locale,
    warnings: &'a mut Warnings,
}

impl Expander<'_> {
    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn escape(&mut self) {
        let escaped = self.rest;
        if let Some(code) = self.digits(8, 3) {
            return self.push_coded(code as u8);
        }
        let Some(letter) = self.next() else { return self.out.push(b'\\') };
        if let Some(index) = b"abtnvfr".iter().position(|&control| control == letter) {
            if b"abfr".contains(&letter) && self.warnings.lint.old {
                self.warn(Severity::LintOld, format!("the original awk has no `\\{}' escape", letter as char));
            }
            return self.out.push(b'\x07' + index as u8);
        }
        match letter {
            b'x' | b'u' if self.dialect != Dialect::Posix => self.hexadecimal(letter),
            b'x' | b'u' | b'/' => self.out.push(letter),
            _ => {
                let is_gnu = self.dialect == Dialect::Gawk && GNU_OPERATORS.contains(&letter);
                if !is_gnu && !OPERATORS.contains(&letter) {
                    let plain = shown(&escaped[..self.locale.char_width(escaped)]);
                    self.warn(
                        Severity::Warning,
                        format!("regexp escape `\\{plain}' is unknown, and matches `{plain}'"),
                    );
                }
                self.out.extend([b'\\', letter]);
            }
        }
    }

    fn hexadecimal(&mut self, letter: u8) {
        let name = letter as char;
        if self.warnings.lint.extensions {
            self.warn(Severity::LintExtension, format!("the `\\{name}' escape is not in POSIX"));
        }
        match self.digits(16, if letter == b'x' { 2 } else { 8 }) {
            None => {
                self.warn(Severity::Warning, format!("the `\\{name}' escape has no hexadecimal digits"));
                self.out.push(letter);
            }
            Some(code) if letter == b'u' => self.code_point(code),
            Some(code) => {
                if self.rest.first().is_some_and(u8::is_ascii_hexdigit) {
                    self.warnings.lint(|| "the `\\x' escape takes only the first two hexadecimal digits".into());
                }
                self.push_coded(code as u8);
            }
        }
    }

    fn code_point(&mut self, code: u32) {
        match char::from_u32(code) {
            Some(character) if self.locale.utf8 && !character.is_ascii() => {
                self.out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            character => match character.and_then(|character| self.locale.char_to_byte(character)) {
                Some(byte) => self.push_coded(byte),
                None => {
                    self.warn(Severity::Warning, format!("`\\u{code:x}' is not a character in this locale"));
                    self.out.extend(b"\\?");
                }
            },
        }
    }

    fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let (code, count) = leading_digits(self.rest, radix, most);
        self.rest = &self.rest[count..];
        (count > 0).then_some(code)
    }

    fn push_coded(&mut self, byte: u8) {
        if byte == 0 {
            self.warnings.lint(|| "POSIX does not say how a regexp with a NUL character matches".into());
        }
        if self.dialect == Dialect::Traditional && OPERATORS.contains(&byte) {
            self.out.push(b'\\');
        }
        self.out.push(byte);
    }

    fn warn(&mut self, severity: Severity, message: String) {
        warn_once(self.warnings, severity, message);
    }
}
