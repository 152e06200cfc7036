//! The instructions that join, measure and cut strings.

use super::Vm;
use crate::compile::Reg;
use crate::error::{Result, Severity};
use crate::text::{Measure, utf8_skip};
use crate::value::{INLINE_CAPACITY, Kind, Value, truncate};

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
            let (bytes, length) = self.registers.get(part).packed_or_digits()?;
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
        match self.registers.pair(dst, tail).is_some_and(|(text, tail)| text.append_short(tail)) {
            true => Ok(()),
            false => self.append_any(dst, tail),
        }
    }

    #[inline(never)]
    fn append_any(&mut self, dst: Reg, tail: Reg) -> Result<()> {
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

    /// The measure of the text in a register, in the locale's encoding. Like gawk, a run warns the
    /// first time that it counts characters which are not valid.
    #[inline(always)]
    pub(super) fn measure(&mut self, register: Reg) -> Result<Measure> {
        let value = self.registers.get(register);
        if !self.conversion.locale().utf8 {
            return Ok(Measure { characters: value.bytes().len(), valid: true });
        }
        let measure = value.utf8_measure();
        if !measure.valid && !std::mem::replace(&mut self.warned_of_encoding, true) {
            self.warn(Severity::Warning, "invalid multibyte data: the text is not in the locale's encoding, UTF-8")?;
        }
        Ok(measure)
    }

    /// The length of a string in characters, or of an array.
    #[inline(never)]
    pub(super) fn length(&mut self, register: Reg) -> Result<usize> {
        let value = self.registers.get_mut(register);
        if value.has_text() {
            return Ok(self.measure(register)?.characters);
        }
        value.use_as_scalar();
        Ok(self.conversion.length(value))
    }

    #[inline(never)]
    pub(super) fn substr(&mut self, dst: Reg, subject: Reg, start: Reg, length: Option<Reg>) -> Result<()> {
        match length.and_then(|length| self.short_substr(subject, start, length)) {
            Some(part) => self.store(dst, part),
            None => self.any_substr(dst, subject, start, length),
        }
    }

    /// A short part from within a string whose bytes are known to be characters.
    #[inline(always)]
    fn short_substr(&self, subject: Reg, start: Reg, length: Reg) -> Option<Value> {
        let whole = |register| usize::try_from(truncate(self.registers.get(register).as_number()?)).ok();
        let count = whole(length).filter(|&count| count <= INLINE_CAPACITY && !self.warnings.lint.is_on())?;
        let text = self.registers.get(subject).single_byte_text(self.conversion.locale().utf8)?;
        let part = text.get(whole(start)?.checked_sub(1)?..)?.get(..count)?;
        Some(Value::input_within(text, part).with_text_kind(Kind::String))
    }

    #[inline(never)]
    fn any_substr(&mut self, dst: Reg, subject: Reg, start: Reg, length: Option<Reg>) -> Result<()> {
        let subject = self.as_text(subject, 0)?;
        let start = self.number(start)?;
        let length = length.map(|length| self.number(length)).transpose()?;
        if self.warnings.lint.is_on() {
            self.lint_substr(subject, start, length)?;
        }
        // A start below 1 does not shorten the result, as in gawk.
        let (first, count) = (natural(start).saturating_sub(1), length.map_or(usize::MAX, natural));
        if let Some((bytes, size)) = self.registers.get(subject).packed_ascii() {
            let first = first.min(size);
            return self.store(dst, Value::from_packed(bytes >> (8 * first), count.min(size - first)));
        }
        let measure = self.measure(subject)?;
        let (value, characters) = (self.registers.get(subject), measure.characters.saturating_sub(first));
        let (text, single_bytes) = (value.bytes(), measure.characters == value.bytes().len());
        let range = match single_bytes {
            true => first.min(text.len())..first.saturating_add(count).min(text.len()),
            false => {
                let start = self.char_indexes.offset(value, first);
                start..if count >= characters { text.len() } else { start + utf8_skip(&text[start..], count) }
            }
        };
        if range.len() <= INLINE_CAPACITY {
            return self.store(dst, Value::input_within(text, &text[range]).with_text_kind(Kind::String));
        }
        self.target(dst)?;
        match self.registers.pair(dst, subject) {
            Some((dst, subject)) => dst.set_text(&subject.bytes()[range], Kind::String),
            None => self.registers.get_mut(dst).keep(range),
        }
        if measure.valid && self.conversion.locale().utf8 {
            self.registers.get_mut(dst).note_characters(characters.min(count));
        }
        Ok(())
    }
}

/// The whole part of a count, where anything negative and NaN are 0.
#[inline(always)]
fn natural(number: f64) -> usize {
    usize::try_from(truncate(number)).unwrap_or(if number > 0.0 { usize::MAX } else { 0 })
}
