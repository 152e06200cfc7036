//! Array subscripts in the one form that makes equal subscripts look equal.

use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use super::scalar::{Kind, Value};
use super::string::{INLINE_CAPACITY, pack, pack_digits};

/// Integers with at most this many digits are keyed as integers.
const INTEGER_DIGITS: usize = 18;
const INTEGER_LIMIT: u64 = 10u64.pow(INTEGER_DIGITS as u32);

/// A subscript: an integer, a short string by value, or a long string by reference.
pub struct Key<'a> {
    /// A copy of the bits of a value that lives for `'a`, so it is never dropped.
    bits: ManuallyDrop<Value>,
    source: PhantomData<&'a [u8]>,
}

impl<'a> Key<'a> {
    #[inline(always)]
    fn from_bits(bits: Value) -> Key<'a> {
        Key { bits: ManuallyDrop::new(bits), source: PhantomData }
    }

    /// The key for a position or a count, which is far below the limit for integer keys.
    #[inline(always)]
    pub fn index(index: usize) -> Key<'static> {
        Key::from_bits(Value::integer_key(index as i64))
    }

    #[inline]
    pub fn text(text: &'a [u8]) -> Key<'a> {
        Key::from_bits(match canonical_integer(text) {
            Some(integer) => Value::integer_key(integer),
            None if text.len() <= INLINE_CAPACITY => Value::inline(pack(text), text.len(), Kind::String),
            None => Value::borrowing(text, Kind::String),
        })
    }

    /// The key for `value`, unless it must be converted to a string first.
    #[inline(always)]
    pub fn of(value: &'a Value) -> Option<Key<'a>> {
        if let Some(number) = value.as_number() {
            return exact_integer(number).map(|integer| Key::from_bits(Value::integer_key(integer)));
        }
        match value.packed() {
            Some((bytes, _)) if !may_start_integer(bytes as u8) => Some(Key::sharing(value)),
            _ => Key::of_other_text(value),
        }
    }

    #[inline(never)]
    fn of_other_text(value: &'a Value) -> Option<Key<'a>> {
        let text = value.text()?;
        Some(match canonical_integer(text) {
            Some(integer) => Key::from_bits(Value::integer_key(integer)),
            None if value.is_inline() || text.len() > INLINE_CAPACITY => Key::sharing(value),
            None => Key::text(text),
        })
    }

    /// The key for a short string that is not an integer. One that is an integer gives a key that no array has.
    #[inline(always)]
    pub(super) fn short(value: &'a Value) -> Option<Key<'a>> {
        value.is_inline().then(|| Key::sharing(value))
    }

    #[inline(always)]
    fn sharing(value: &'a Value) -> Key<'a> {
        let bits = ManuallyDrop::new(Value::from_words(value.low, value.high));
        Key::from_bits(ManuallyDrop::into_inner(bits).with_text_kind(Kind::String))
    }

    /// The key that an array has stored.
    #[inline(always)]
    pub(super) fn stored(key: &'a Value) -> Key<'a> {
        Key::from_bits(Value::from_words(key.low, key.high))
    }

    #[inline(always)]
    pub fn as_integer(&self) -> Option<i64> {
        self.bits.as_integer_key()
    }

    #[inline(always)]
    fn long_text(&self) -> Option<&[u8]> {
        self.bits.text().filter(|_| !self.bits.is_inline())
    }

    #[inline(always)]
    pub(super) fn hash(&self, hasher: &foldhash::fast::RandomState) -> u32 {
        let hash = match self.long_text() {
            Some(text) => hash_long(text, hasher),
            None => hasher.hash_one((self.bits.low, self.bits.high)),
        };
        (hash ^ hash >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn matches(&self, stored: &Value) -> bool {
        (self.bits.low == stored.low && self.bits.high == stored.high)
            || self.long_text().is_some_and(|text| same_bytes(text, stored))
    }

    /// The form in which an array stores this key.
    #[inline]
    pub(super) fn to_stored(&self) -> Value {
        Value::clone(&self.bits)
    }

    /// The subscript as a program sees it, which is always a string.
    #[inline]
    pub fn to_value(&self) -> Value {
        match self.as_integer() {
            Some(integer) => match pack_digits(integer) {
                Some((digits, length)) => Value::from_packed(digits, length),
                None => Value::string(itoa::Buffer::new().format(integer)),
            },
            None => self.to_stored(),
        }
    }
}

#[inline(never)]
fn same_bytes(text: &[u8], stored: &Value) -> bool {
    text == stored.bytes()
}

#[inline(never)]
fn hash_long(text: &[u8], hasher: &foldhash::fast::RandomState) -> u64 {
    use std::hash::Hasher;
    let mut state = hasher.build_hasher();
    state.write(text);
    state.finish()
}

#[inline(always)]
pub(super) fn exact_integer(number: f64) -> Option<i64> {
    let integer = super::truncate(number);
    (integer as f64 == number && integer.unsigned_abs() < INTEGER_LIMIT).then_some(integer)
}

#[inline(always)]
fn may_start_integer(byte: u8) -> bool {
    byte.is_ascii_digit() || byte == b'-'
}

/// The integer that prints as exactly `text`.
#[inline]
fn canonical_integer(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'0'] => return Some(0),
        [b'1'..=b'9', ..] => (1, text),
        [b'-', b'1'..=b'9', ..] => (-1, &text[1..]),
        _ => return None,
    };
    if digits.len() > INTEGER_DIGITS {
        return None;
    }
    let magnitude =
        digits.iter().try_fold(0, |sum, &byte| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0')))?;
    Some(sign * magnitude)
}
