//! Making, extending and slicing the strings that values hold.

use std::ops::Range;

use super::heap::Block;
use super::key::exact_integer;
use super::scalar::{BELOW_LENGTH, Kind, LENGTH_SHIFT, Value};
use crate::guard;
use crate::text::{Measure, utf8_measure, utf8_skip};

/// The longest string that fits inside a value.
pub const INLINE_CAPACITY: usize = 14;
/// How many readable bytes [`Value::field`] needs from the start of its text.
const WIDE_READ: usize = 16;
/// A shorter end of a string is as cheap to move as to leave in place.
const LONG_TAIL: usize = 256;
const HIGH_BITS: u128 = u128::from_le_bytes([0x80; 16]);

/// `FIRST_BYTES[n]` keeps the first `n` bytes of a word.
static FIRST_BYTES: [u128; 16] = {
    let mut masks = [0; 16];
    let mut length = 0;
    while length < 16 {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// Up to 15 bytes as a zero-padded word, by overlapping reads: a `memcpy` call would cost more.
#[inline(always)]
pub(super) fn pack(text: &[u8]) -> u128 {
    let length = text.len();
    if let (Some(head), Some(tail)) = (text.first_chunk(), text.last_chunk()) {
        u128::from(u64::from_le_bytes(*head)) | u128::from(u64::from_le_bytes(*tail) >> 8 >> (8 * (15 - length))) << 64
    } else if let (Some(head), Some(tail)) = (text.first_chunk(), text.last_chunk()) {
        (u64::from(u32::from_le_bytes(*head)) | u64::from(u32::from_le_bytes(*tail)) << (8 * (length - 4))).into()
    } else if length > 0 {
        let byte_at = |index: usize| u64::from(text[index]) << (8 * index);
        (byte_at(0) | byte_at(length / 2) | byte_at(length - 1)).into()
    } else {
        0
    }
}

/// The digits of an integer from 0 to 99,999,999 and their count, found without a loop: each step halves
/// the groups of digits that the lanes of one word hold.
#[inline(always)]
pub(super) fn pack_digits(integer: i64) -> Option<(u128, usize)> {
    let number = u64::try_from(integer).ok().filter(|&number| number < 100_000_000)?;
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (twos - tens * 10) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    Some((((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros)).into(), 8 - zeros as usize))
}

impl Value {
    #[inline]
    pub fn string(text: impl AsRef<[u8]>) -> Value {
        Value::with_text(text.as_ref(), Kind::String)
    }

    /// Text from outside the program: a strnum if it looks like a number.
    #[inline]
    pub fn input(text: impl AsRef<[u8]>) -> Value {
        Value::with_text(text.as_ref(), Kind::Input)
    }

    pub fn regex(pattern: impl AsRef<[u8]>) -> Value {
        Value::with_text(pattern.as_ref(), Kind::Regex)
    }

    #[inline]
    pub(super) fn with_text(text: &[u8], kind: Kind) -> Value {
        if text.len() <= INLINE_CAPACITY {
            Value::inline(pack(text), text.len(), kind)
        } else {
            Value::joined_on_heap(text, &[], text.len(), kind)
        }
    }

    fn joined_on_heap(head: &[u8], tail: &[u8], capacity: usize, kind: Kind) -> Value {
        let length = head.len() + tail.len();
        let block = Block::allocate(capacity.max(length));
        // SAFETY: the block is new and has room for both parts.
        unsafe {
            block.write_at(0, head);
            if !tail.is_empty() {
                block.write_at(head.len(), tail);
            }
        }
        Value::on_heap(block, length, kind)
    }

    /// A field of the record, without allocating. A long one is borrowed until it is cloned.
    ///
    /// # Safety
    /// 16 bytes from the start of `text` must be readable, and the text must stay as it is for as
    /// long as the result is read.
    #[inline(always)]
    pub unsafe fn field(text: &[u8]) -> Value {
        if text.len() > INLINE_CAPACITY {
            return Value::borrowing(text, Kind::Input);
        }
        // SAFETY: the caller promises that these bytes are readable.
        let wide = unsafe { text.as_ptr().cast::<[u8; WIDE_READ]>().read() };
        Value::inline(u128::from_le_bytes(wide) & FIRST_BYTES[text.len()], text.len(), Kind::Input)
    }

    /// The bytes and length of a short string, as a zero-padded word.
    #[inline(always)]
    pub fn packed(&self) -> Option<(u128, usize)> {
        self.is_inline().then(|| {
            (
                u128::from(self.low) | u128::from(self.high & BELOW_LENGTH) << 64,
                (self.high >> LENGTH_SHIFT) as usize & 15,
            )
        })
    }

    /// [`Value::packed`], or the digits of a small integer, which no `CONVFMT` affects.
    #[inline(always)]
    pub fn packed_or_digits(&self) -> Option<(u128, usize)> {
        self.packed().or_else(|| pack_digits(exact_integer(self.as_number()?)?))
    }

    /// Input that is part of `whole`. Away from its end, a short part is copied with one read.
    #[inline(always)]
    pub fn input_within(whole: &[u8], part: &[u8]) -> Value {
        let offset = (part.as_ptr() as usize).wrapping_sub(whole.as_ptr() as usize);
        match whole.get(offset..).and_then(<[u8]>::first_chunk) {
            Some(wide) if part.len() <= INLINE_CAPACITY => {
                Value::inline(u128::from_le_bytes(*wide) & FIRST_BYTES[part.len()], part.len(), Kind::Input)
            }
            _ => Value::input(part),
        }
    }

    /// The reverse of [`Value::packed`], for a string of the same or a smaller length.
    #[inline(always)]
    pub fn from_packed(bytes: u128, length: usize) -> Value {
        let length = length.min(INLINE_CAPACITY);
        Value::inline(bytes & FIRST_BYTES[length], length, Kind::String)
    }

    /// The same as [`Value::packed`], if the string is ASCII.
    #[inline(always)]
    pub fn packed_ascii(&self) -> Option<(u128, usize)> {
        self.packed().filter(|(bytes, _)| bytes & HIGH_BITS == 0)
    }

    /// Replaces this value with a string, reusing its block when that is about the right size.
    #[inline]
    pub fn set_text(&mut self, text: &[u8], kind: Kind) {
        debug_assert!(matches!(kind, Kind::String | Kind::Input | Kind::Regex));
        if text.len() <= INLINE_CAPACITY {
            *self = Value::inline(pack(text), text.len(), kind);
        } else {
            self.set_long_text(text, kind);
        }
    }

    fn set_long_text(&mut self, text: &[u8], kind: Kind) {
        // SAFETY: this value holds the block. If it is the only holder, then `&mut self` shows that
        // `text` is not in it.
        unsafe {
            match self.block() {
                Some(block) if block.is_writable() && (text.len()..2 * text.len() + 64).contains(&block.capacity()) => {
                    block.write_at(0, text);
                    block.forget_measure();
                    std::mem::forget(std::mem::replace(self, Value::on_heap(block, text.len(), kind)));
                }
                _ => *self = Value::joined_on_heap(text, &[], text.len(), kind),
            }
        }
    }

    /// Whether this string and `other` are copies of one value. Equal strings need not be.
    #[inline(always)]
    pub fn is_same_string(&self, other: &Value) -> bool {
        self.low == other.low && self.high == other.high
    }

    /// Stores a copy of `source`. Borrowed text goes into this value's own block when it fits.
    #[inline]
    pub fn assign(&mut self, source: &Value) {
        match source.text() {
            Some(text) if !source.is_inline() && source.block().is_none() => self.set_long_text(text, source.kind()),
            _ => *self = source.clone(),
        }
    }

    /// Cuts the text down to `range` and makes it a plain string, in place when nothing shares it.
    pub fn keep(&mut self, range: Range<usize>) {
        let (dropped, is_long_tail) = (range.start, range.end == self.bytes().len() && range.len() >= LONG_TAIL);
        let kept = &self.bytes()[range];
        let (start, length) = (kept.as_ptr(), kept.len());
        // SAFETY: this value is the block's only holder, and the kept bytes lie within the block.
        unsafe {
            match self.block() {
                Some(block) if is_long_tail && block.is_unique() && block.footprint() < 4 * length => {
                    std::mem::forget(self.replace(Value::on_heap(block.cut_front(dropped), length, Kind::String)));
                }
                Some(block)
                    if block.is_writable() && length > INLINE_CAPACITY && block.capacity() < 4 * length + 64 =>
                {
                    block.0.as_ptr().copy_from(start, length);
                    block.write_at(length, &[]);
                    block.forget_measure();
                    std::mem::forget(std::mem::replace(self, Value::on_heap(block, length, Kind::String)));
                }
                _ => *self = Value::string(kept),
            }
        }
    }

    /// [`Value::append`] for a short ASCII tail that fits in place, with one write. It says whether it could.
    #[inline(always)]
    pub fn append_short(&mut self, tail: &Value) -> bool {
        let Some((bytes, added)) = tail.packed_ascii() else { return false };
        if let Some((head, length)) = self.packed().filter(|(_, length)| length + added <= INLINE_CAPACITY) {
            self.replace(Value::inline(head | bytes << (8 * length), length + added, Kind::String));
            return true;
        }
        let Some(block) = self.block() else { return false };
        let length = self.bytes().len();
        // SAFETY: this value is the block's only holder, and there is room. The padding ends the string.
        unsafe {
            if !block.is_writable() || length + WIDE_READ > block.capacity() {
                return false;
            }
            block.0.add(length).cast().write_unaligned(bytes);
            block.note_appended_ascii(added, length + added);
        }
        std::mem::forget(self.replace(Value::on_heap(block, length + added, Kind::String)));
        true
    }

    /// Adds to a value that has text, in place when nothing shares it, and makes it a plain string.
    #[inline]
    pub fn append(&mut self, tail: &[u8]) {
        let old_length = self.bytes().len();
        let length = old_length + tail.len();
        // SAFETY: this value holds the block. If it is the only holder, then `&mut self` shows that
        // `tail` is not in it.
        unsafe {
            match (self.block(), self.packed()) {
                (Some(mut block), _) if block.is_writable() => {
                    if length > block.capacity() {
                        block = block.grow(length + length / 2);
                    }
                    block.write_at(old_length, tail);
                    block.note_appended(tail, length);
                    std::mem::forget(std::mem::replace(self, Value::on_heap(block, length, Kind::String)));
                }
                (_, Some((head, _))) if length <= INLINE_CAPACITY => {
                    *self = Value::inline(head | pack(tail) << (8 * old_length), length, Kind::String);
                }
                _ => *self = Value::joined_on_heap(self.bytes(), tail, length + 48, Kind::String),
            }
        }
    }

    /// Moves the text to a stable address where a NUL follows it, as C wants, and returns it. The
    /// address holds until every value that shares the text has changed. Numbers give `None`.
    #[inline]
    pub fn pin(&mut self) -> Option<&[u8]> {
        if !self.is_pinned() {
            let kind = self.kind();
            if matches!(kind, Kind::Untyped | Kind::Unassigned | Kind::MissingField) {
                return Some(c"".to_bytes());
            }
            let text = self.text()?;
            *self = Value::joined_on_heap(text, &[], text.len(), kind);
        }
        self.text()
    }

    /// Whether the text is already where [`Value::pin`] would put it.
    #[inline]
    pub fn is_pinned(&self) -> bool {
        self.block().is_some_and(|block| block.gap() == 0)
    }

    /// Adds the text to `out`. A short string goes as one fixed-size write.
    #[inline(always)]
    pub fn append_bytes_to(&self, out: &mut Vec<u8>) {
        if self.is_inline() {
            guard::reserve(out, WIDE_READ);
            let start = out.len();
            // SAFETY: there is room for both words, and the new length covers only bytes they hold.
            unsafe {
                let end = out.as_mut_ptr().add(start).cast::<u64>();
                end.write_unaligned(self.low);
                end.add(1).write_unaligned(self.high);
                out.set_len(start + ((self.high >> LENGTH_SHIFT) as usize & 15));
            }
        } else {
            guard::append(out, self.bytes());
        }
    }

    /// The text's measure as UTF-8. A heap string takes it once.
    #[inline(always)]
    pub fn utf8_measure(&self) -> Measure {
        match self.single_byte_text(true) {
            Some(text) => Measure { characters: text.len(), valid: true },
            None => self.measure_any(),
        }
    }

    #[inline(never)]
    fn measure_any(&self) -> Measure {
        match self.block() {
            // SAFETY: this value holds the block, and these are its bytes.
            Some(block) => unsafe { block.measure(self.bytes()) },
            None => utf8_measure(self.bytes()),
        }
    }

    /// The text, if its every byte is known to be a character without a pass over it.
    #[inline(always)]
    pub fn single_byte_text(&self, utf8: bool) -> Option<&[u8]> {
        let text = self.text()?;
        let is_ascii = match self.block() {
            // SAFETY: this value holds the block.
            Some(block) => unsafe { block.is_known_ascii(text.len()) },
            None => self.packed_ascii().is_some(),
        };
        (is_ascii || !utf8).then_some(text)
    }

    /// Spares a pass over a string that was cut from a valid one.
    #[inline]
    pub fn note_characters(&mut self, characters: usize) {
        if let Some(block) = self.block() {
            // SAFETY: this value holds the block.
            unsafe { block.note_measure(Measure { characters, valid: true }, self.bytes().len()) }
        }
    }

    /// Where UTF-8 character number `index` starts, counted from 0. A heap string gives `None` rather
    /// than walk over more than `reach` characters.
    #[inline]
    pub fn utf8_offset(&self, index: usize, reach: usize) -> Option<usize> {
        match self.block() {
            // SAFETY: this value holds the block, and these are its bytes.
            Some(block) => unsafe { block.offset_of(self.bytes(), index, reach) },
            None => Some(utf8_skip(self.bytes(), index)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn pieces() -> impl Strategy<Value = Vec<Vec<u8>>> {
        let character = prop::sample::select(vec![&b"a"[..], b"\0", b"\xc3\xa9", b"\xe2\x82\xac", b"\xc3", b"\xa9"]);
        prop::collection::vec(prop::collection::vec(character, 0..20).prop_map(|parts| parts.concat()), 1..12)
    }

    proptest! {
            #![proptest_config(crate::testing::seeded(256))]

            #[test]
            fn appending_keeps_text_counts_and_offsets_right(pieces in pieces(), probes in prop::collection::vec(0..150usize, 6)) {
                let (mut value, mut model) = (Value::EMPTY, Vec::new());
                for (round, piece) in pieces.iter().enumerate() {
                    let (earlier, earlier_text) = ((round % 3 == 2).then(|| value.clone()), model.clone());
                    if !value.append_short(&Value::string(piece)) {
     value.append(piece);
    }
                    model.extend_from_slice(piece);
                    prop_assert_eq!(value.bytes(), &model[..]);
                    prop_assert!(earlier.is_none_or(|shared| shared.bytes() == earlier_text));
                    prop_assert_eq!(value.utf8_measure(), utf8_measure(&model));
                    for &first in &probes {
                        prop_assert_eq!(value.utf8_offset(first, usize::MAX), Some(utf8_skip(&model, first)));
                    }
                }
            }
        }

    #[test]
    fn cutting_the_front_keeps_the_rest() {
        let mut model = "añ€b".repeat(400).into_bytes();
        let mut value = Value::string(&model);
        for step in (1..23).cycle().take(300) {
            let cut = utf8_skip(&model, step);
            value.keep(cut..model.len());
            model.drain(..cut);
            assert_eq!((value.bytes(), value.utf8_measure()), (&model[..], utf8_measure(&model)));
            assert_eq!(value.utf8_offset(9, usize::MAX), Some(utf8_skip(&model, 9)));
            assert_eq!(value.clone().pin(), Some(&model[..]));
            if step == 20 {
                value.append(b"tail");
                model.extend(b"tail");
            }
        }
    }

    #[test]
    fn packed_digits_are_the_decimal_ones() {
        for number in (0..20_000).chain((0..100_000_000).step_by(9973)).chain([99_999_999]) {
            let (digits, length) = pack_digits(number).unwrap();
            assert_eq!(Value::from_packed(digits, length).bytes(), number.to_string().as_bytes());
        }
        assert_eq!((pack_digits(-1), pack_digits(100_000_000)), (None, None));
    }

    #[test]
    fn pinned_text_is_terminated_and_stays_put() {
        for length in 0..100 {
            let mut value = Value::input("x".repeat(length));
            let start = value.pin().unwrap().as_ptr();
            // SAFETY: a pinned string is followed by its terminator.
            assert_eq!(unsafe { *start.add(length) }, 0);
            assert_eq!(
                (value.clone().bytes().as_ptr(), value.bytes().len(), value.kind()),
                (start, length, Kind::Input)
            );
        }
    }
}
