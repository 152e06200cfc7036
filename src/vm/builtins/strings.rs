//! `length`, `index`, `tolower` and `toupper`.

use crate::compile::Reg;
use crate::error::{Result, Severity, fatal};
use crate::syntax::Builtin;
use crate::value::Value;
use crate::vm::Vm;

const EACH_BYTE: u128 = u128::from_le_bytes([1; 16]);

/// Flips the case of the ASCII bytes from `first` to `last`, all at once.
#[inline(always)]
fn flip_case(bytes: u128, first: u8, last: u8) -> u128 {
    let at_least = |byte: u8| bytes.wrapping_add(EACH_BYTE * u128::from(0x80 - byte));
    bytes ^ (at_least(first) & !at_least(last + 1) & (EACH_BYTE * 0x80)) >> 2
}

/// `memmem` spends longer preparing than a search of a short string takes.
#[inline]
fn find(text: &[u8], wanted: &[u8]) -> Option<usize> {
    const SHORT_TEXT: usize = 256;
    match wanted {
        [] => Some(0),
        &[byte] => memchr::memchr(byte, text),
        &[first, ..] if text.len() < SHORT_TEXT => {
            memchr::memchr_iter(first, text).find(|&at| text[at..].starts_with(wanted))
        }
        _ => memchr::memmem::find(text, wanted),
    }
}

impl Vm {
    pub(super) fn builtin_length(&mut self, arguments: &[Reg]) -> Result<usize> {
        let Some(&argument) = arguments.first() else {
            return Err(fatal!("length: called indirectly with 0 arguments"));
        };
        if self.registers.get(argument).settled().kind() == crate::value::Kind::Untyped {
            self.warnings.add(Severity::Lint, None, || "length: an untyped argument becomes a scalar".into());
        }
        self.lint_argument("length", argument, false);
        self.length(argument)
    }

    #[inline(never)]
    pub(in crate::vm) fn index(&mut self, text: Reg, wanted: Reg) -> Result<usize> {
        self.lint_argument("index", text, false);
        self.lint_argument("index", wanted, false);
        self.flush_warnings()?;
        let (text, wanted) = (self.as_text(text, 0)?, self.as_text(wanted, 1)?);
        let single_bytes = self.measure(text)?.characters == self.registers.get(text).bytes().len();
        let (mut text, mut wanted) = (self.registers.get(text).bytes(), self.registers.get(wanted).bytes());
        let locale = self.conversion.locale();
        if self.conversion.ignore_case {
            self.buffer.clear();
            locale.append_lower(text, &mut self.buffer);
            let length = self.buffer.len();
            locale.append_lower(wanted, &mut self.buffer);
            (text, wanted) = self.buffer.split_at(length);
        }
        Ok(find(text, wanted)
            .map_or(0, |offset| 1 + if single_bytes { offset } else { locale.char_count(&text[..offset]) }))
    }

    #[inline(never)]
    pub(in crate::vm) fn change_case(&mut self, function: Builtin, dst: Reg, subject: Reg) -> Result<()> {
        if self.warnings.lint.is_on() {
            self.lint_argument(function.name(), subject, false);
            self.flush_warnings()?;
        }
        let (subject, lower) = (self.as_text(subject, 0)?, function == Builtin::Tolower);
        if let Some((bytes, length)) = self.registers.get(subject).packed_ascii() {
            let changed = if lower { flip_case(bytes, b'A', b'Z') } else { flip_case(bytes, b'a', b'z') };
            return self.store(dst, Value::from_packed(changed, length));
        }
        self.measure(subject)?;
        let subject = self.registers.get(subject);
        self.buffer.clear();
        match lower {
            true => self.conversion.locale().append_lower(subject.bytes(), &mut self.buffer),
            false => self.conversion.locale().append_upper(subject.bytes(), &mut self.buffer),
        }
        self.store_buffer(dst)
    }
}
