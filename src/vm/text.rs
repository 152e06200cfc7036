//! The instructions that join, measure and cut strings.

use super::Vm;
use crate::compile::Reg;
use crate::error::Result;
use crate::value::{INLINE_CAPACITY, Kind, Value};

impl Vm {
    #[inline(never)]
    pub(super) fn concatenate(&mut self, dst: Reg, parts: &[Reg]) -> Result<()> {
        if let Some(short) = self.join_short(parts) {
            return self.store(dst, short);
        }
        self.buffer.clear();
        for &part in parts {
            self.scalar(part)?;
            self.conversion.append_text(self.registers.get(part), &mut self.buffer);
        }
        self.store_buffer(dst)
    }

    /// Joins short strings in machine registers, if the result is short too.
    #[inline(always)]
    fn join_short(&self, parts: &[Reg]) -> Option<Value> {
        let (mut joined, mut total) = (0, 0);
        for &part in parts {
            let (bytes, length) = self.registers.get(part).packed()?;
            if total + length > INLINE_CAPACITY {
                return None;
            }
            joined |= bytes << (8 * total);
            total += length;
        }
        Some(Value::from_packed(joined, total))
    }

    #[inline(never)]
    pub(super) fn append(&mut self, dst: Reg, tail: Reg) -> Result<()> {
        let (head, tail) = (self.as_text(dst, 0)?, self.as_text(tail, 1)?);
        if head != dst {
            self.copy(dst, head)?;
        }
        match self.registers.pair(dst, tail) {
            Some((text, tail)) => text.append(tail.bytes()),
            None => return self.concatenate(dst, &[dst, dst]),
        }
        Ok(())
    }

    /// The length of a string in characters, or of an array.
    #[inline(never)]
    pub(super) fn length(&mut self, register: Reg) -> usize {
        let value = self.registers.get_mut(register);
        if !value.has_text() {
            value.use_as_scalar();
        }
        self.conversion.length(value)
    }

    #[inline(never)]
    pub(super) fn substr(&mut self, dst: Reg, subject: Reg, start: Reg, length: Option<Reg>) -> Result<()> {
        let subject = self.as_text(subject, 0)?;
        let start = self.number(start)?;
        let length = length.map(|length| self.number(length)).transpose()?;
        if self.warnings.lint.is_on() {
            self.lint_substr(subject, start, length)?;
        }
        // Both casts saturate and take NaN to 0. A start below 1 does not shorten the result, as in gawk.
        let first = (start as i64).max(1) as usize - 1;
        let count = length.map_or(usize::MAX, |length| (length as i64).max(0) as usize);
        let value = self.registers.get(subject);
        if let Some((bytes, size)) = value.packed_ascii() {
            let first = first.min(size);
            return self.store(dst, Value::from_packed(bytes >> (8 * first), count.min(size - first)));
        }
        let text = value.bytes();
        let range = match self.conversion.locale().utf8 {
            true => value.utf8_range(first, count),
            false => first.min(text.len())..first.saturating_add(count).min(text.len()),
        };
        if range.len() <= INLINE_CAPACITY {
            return self.store(dst, Value::string(&text[range]));
        }
        self.target(dst)?;
        match self.registers.pair(dst, subject) {
            Some((dst, subject)) => dst.set_text(&subject.bytes()[range], Kind::String),
            None => self.registers.get_mut(dst).keep(range),
        }
        Ok(())
    }
}
