//! The escape sequences of string constants.

use crate::error::{Severity, Warnings, shown};
use crate::regex::Dialect;
use crate::text::{Locale, leading_digits};

/// Decodes the escapes in the value of a command-line assignment. A backslash at the end stays.
pub fn unescape(text: &[u8], dialect: Dialect, locale: &Locale, warnings: &mut Warnings) -> Vec<u8> {
    Escapes::new(dialect, locale).decode(text, &mut |severity, message| warnings.add(severity, None, || message))
}

/// Appends one byte of a string as a string constant would hold it, in printable ASCII.
pub fn append_escaped(byte: u8, out: &mut Vec<u8>) {
    match byte {
        b'"' | b'\\' => out.extend([b'\\', byte]),
        0x07..=0x0d => out.extend([b'\\', b"abtnvfr"[usize::from(byte - 0x07)]]),
        b' '..=b'~' => out.push(byte),
        _ => out.extend([b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)]),
    }
}

/// Appends a string constant with this value.
pub fn append_quoted(value: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    value.iter().for_each(|&byte| append_escaped(byte, out));
    out.push(b'"');
}

/// Decodes strings, and warns about each kind of escape only once.
pub struct Escapes<'a> {
    dialect: Dialect,
    locale: &'a Locale,
    reported: [u128; 2],
}

type Report<'a> = &'a mut dyn FnMut(Severity, String);

impl<'a> Escapes<'a> {
    pub fn new(dialect: Dialect, locale: &'a Locale) -> Escapes<'a> {
        Escapes { dialect, locale, reported: [0; 2] }
    }

    /// The value of the text between a string's quotes.
    pub fn decode(&mut self, mut text: &[u8], report: Report) -> Vec<u8> {
        let mut value = Vec::with_capacity(text.len());
        while let Some(backslash) = memchr::memchr(b'\\', text).filter(|&at| at + 1 < text.len()) {
            value.extend_from_slice(&text[..backslash]);
            text = &text[backslash + 1..];
            text = &text[self.decode_one(text, &mut value, report)..];
        }
        value.extend_from_slice(text);
        value
    }

    /// Decodes what follows a backslash and returns its length.
    fn decode_one(&mut self, text: &[u8], value: &mut Vec<u8>, report: Report) -> usize {
        let letter = text[0];
        if matches!(letter, b'a' | b'b' | b'f' | b'r') && self.is_first(letter) {
            report(Severity::LintOld, format!("old awk has no `\\{}' escape sequence", char::from(letter)));
        }
        value.push(match letter {
            b'\n' => return 1,
            b'a' => 0x07,
            b'b' => 0x08,
            b'f' => 0x0c,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 0x0b,
            b'"' | b'\\' => letter,
            b'0'..=b'7' => {
                let (code, length) = leading_digits(text, 8, 3);
                value.push(code as u8);
                return length;
            }
            b'x' | b'u' => return 1 + self.decode_hex(letter, &text[1..], value, report),
            _ => {
                if self.is_first(letter) {
                    let plain = shown(&text[..self.locale.char_width(text)]);
                    report(Severity::Warning, format!("escape sequence `\\{plain}' treated as plain `{plain}'"));
                }
                letter
            }
        });
        1
    }

    /// Decodes the digits of `\x` or `\u` and returns how many there are.
    fn decode_hex(&mut self, letter: u8, text: &[u8], value: &mut Vec<u8>, report: Report) -> usize {
        let name = char::from(letter);
        if self.is_first(letter) {
            report(Severity::Lint, format!("`\\{name}' escapes are not in POSIX"));
        }
        let (code, length) = leading_digits(text, 16, if letter == b'x' { 2 } else { 8 });
        if self.dialect == Dialect::Posix {
            value.push(letter);
            return 0;
        }
        if length == 0 {
            report(Severity::Warning, format!("no hex digits in `\\{name}' escape sequence"));
            value.push(letter);
        } else if letter == b'x' {
            if text.get(length).is_some_and(u8::is_ascii_hexdigit) {
                report(Severity::Lint, format!("`\\x{}' ends after two hex digits", shown(&text[..length])));
            }
            value.push(code as u8);
        } else if char::from_u32(code).and_then(|character| self.encode(character, value)).is_none() {
            let digits = shown(&text[..length]);
            report(Severity::Warning, format!("invalid `\\u' escape sequence: this locale has no character {digits}"));
            value.push(b'?');
        }
        length
    }

    fn encode(&self, character: char, value: &mut Vec<u8>) -> Option<()> {
        if self.locale.utf8 {
            value.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        } else {
            value.push(self.locale.char_to_byte(character)?);
        }
        Some(())
    }

    fn is_first(&mut self, letter: u8) -> bool {
        let (word, bit) = (&mut self.reported[usize::from(letter >> 7)], 1 << (letter & 0x7f));
        let first = *word & bit == 0;
        *word |= bit;
        first
    }
}
