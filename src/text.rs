//! Characters in byte strings. In UTF-8, a byte that is not part of a valid sequence is one character.

use std::sync::{Arc, LazyLock};

use crate::{guard, sys};

/// How many bytes a slow pass over a string handles between looks at the cancellation flag.
const POLL_INTERVAL: usize = 1 << 16;

/// The byte-order mark of UTF-8.
pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// What awk needs from a locale. It is a copy, so runs on other threads cannot disturb it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locale {
    pub(crate) utf8: bool,
    pub(crate) decimal_point: Vec<u8>,
    pub(crate) thousands_separator: Vec<u8>,
    /// The sizes of digit groups, in the format of `lconv.grouping`.
    pub(crate) grouping: Vec<u8>,
    /// What bytes 128 to 255 mean in a single-byte locale. Empty in the C locale and in UTF-8.
    high_bytes: Vec<HighByte>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct HighByte {
    character: Option<char>,
    upper: u8,
    lower: u8,
}

impl Locale {
    fn plain(utf8: bool) -> Arc<Locale> {
        let decimal_point = b".".to_vec();
        Arc::new(Locale { utf8, decimal_point, thousands_separator: vec![], grouping: vec![], high_bytes: vec![] })
    }

    /// The C locale: every byte is a character.
    pub fn bytes() -> Arc<Locale> {
        static BYTES: LazyLock<Arc<Locale>> = LazyLock::new(|| Locale::plain(false));
        BYTES.clone()
    }

    /// The C.UTF-8 locale.
    pub fn utf8() -> Arc<Locale> {
        static UTF8: LazyLock<Arc<Locale>> = LazyLock::new(|| Locale::plain(true));
        UTF8.clone()
    }

    /// The locale that the process chose with `setlocale`. Multibyte encodings other than UTF-8 are
    /// read as bytes.
    pub fn current() -> Arc<Locale> {
        use sys::locale::{byte_to_char, byte_to_lower, byte_to_upper};
        let utf8 = sys::locale::is_utf8();
        let describe =
            |byte| HighByte { character: byte_to_char(byte), upper: byte_to_upper(byte), lower: byte_to_lower(byte) };
        let mut high_bytes: Vec<HighByte> = if utf8 { vec![] } else { (0x80..=0xff).map(describe).collect() };
        if high_bytes.iter().all(|byte| byte.character.is_none()) {
            high_bytes.clear();
        }
        Arc::new(Locale {
            utf8,
            decimal_point: sys::locale::decimal_point(),
            thousands_separator: sys::locale::thousands_separator(),
            grouping: sys::locale::grouping(),
            high_bytes,
        })
    }

    /// The same locale with every byte as a character, as `-b` asks.
    pub fn as_bytes(&self) -> Arc<Locale> {
        Arc::new(Locale { utf8: false, ..self.clone() })
    }

    fn high_byte(&self, byte: u8) -> Option<&HighByte> {
        self.high_bytes.get(usize::from(byte).wrapping_sub(0x80))
    }

    /// The character that a byte stands for on its own.
    pub(crate) fn byte_to_char(&self, byte: u8) -> Option<char> {
        if byte.is_ascii() { Some(byte.into()) } else { self.high_byte(byte)?.character }
    }

    /// The byte that stands for a character on its own.
    pub(crate) fn char_to_byte(&self, character: char) -> Option<u8> {
        (0..=u8::MAX).find(|&byte| self.byte_to_char(byte) == Some(character))
    }

    pub(crate) fn byte_to_upper(&self, byte: u8) -> u8 {
        self.high_byte(byte).map_or(byte.to_ascii_uppercase(), |high| high.upper)
    }

    pub(crate) fn byte_to_lower(&self, byte: u8) -> u8 {
        self.high_byte(byte).map_or(byte.to_ascii_lowercase(), |high| high.lower)
    }

    /// The size in bytes of the character that starts `text`, which must not be empty.
    #[inline]
    pub(crate) fn char_width(&self, text: &[u8]) -> usize {
        if self.utf8 { utf8_width(text) } else { 1 }
    }

    #[inline]
    pub(crate) fn char_count(&self, text: &[u8]) -> usize {
        if self.utf8 { utf8_count(text) } else { text.len() }
    }

    /// The size in bytes of the first `count` characters, or of all if there are fewer.
    #[inline]
    pub(crate) fn prefix_width(&self, text: &[u8], count: usize) -> usize {
        if self.utf8 { utf8_skip(text, count) } else { count.min(text.len()) }
    }

    pub(crate) fn append_upper(&self, text: &[u8], out: &mut Vec<u8>) {
        self.append_mapped(text, out, u8::to_ascii_uppercase, Locale::byte_to_upper, char_to_upper);
    }

    pub(crate) fn append_lower(&self, text: &[u8], out: &mut Vec<u8>) {
        self.append_mapped(text, out, u8::to_ascii_lowercase, Locale::byte_to_lower, char_to_lower);
    }

    #[inline]
    fn append_mapped(
        &self,
        text: &[u8],
        out: &mut Vec<u8>,
        map_ascii: impl Fn(&u8) -> u8,
        map_byte: impl Fn(&Locale, u8) -> u8,
        map_char: impl Fn(char) -> char,
    ) {
        guard::reserve(out, text.len());
        if is_ascii(text) {
            out.extend(text.iter().map(map_ascii));
        } else if !self.utf8 {
            out.extend(text.iter().map(|&byte| map_byte(self, byte)));
        } else {
            for chunk in text.utf8_chunks() {
                for character in chunk.valid().chars() {
                    if out.len() % POLL_INTERVAL >= POLL_INTERVAL - character.len_utf8() {
                        guard::poll();
                    }
                    guard::append(out, map_char(character).encode_utf8(&mut [0; 4]).as_bytes());
                }
                guard::append(out, chunk.invalid());
            }
        }
    }
}

/// Whether `text` starts with a byte-order mark of UTF-16.
pub fn starts_as_utf16(text: &[u8]) -> bool {
    matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
}

/// The value and number of the digits that start `text`, up to `most` of them, as in a numeric escape.
pub fn leading_digits(text: &[u8], radix: u32, most: usize) -> (u32, usize) {
    let values = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    values.fold((0, 0), |(code, length), digit| (code * radix + digit, length + 1))
}

/// One character for one, as C's `towupper` does: `ß` stays as it is.
pub fn char_to_upper(character: char) -> char {
    let mut upper = character.to_uppercase();
    if upper.len() == 1 { upper.next().unwrap_or(character) } else { character }
}

pub fn char_to_lower(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The size of the UTF-8 character that starts `text`, which must not be empty.
#[inline]
pub fn utf8_width(text: &[u8]) -> usize {
    match *text {
        [0..0xc2, ..] => 1,
        [0xc2..=0xdf, 0x80..=0xbf, ..] => 2,
        [0xe0, 0xa0..=0xbf, 0x80..=0xbf, ..]
        | [0xed, 0x80..=0x9f, 0x80..=0xbf, ..]
        | [0xe1..=0xec | 0xee..=0xef, 0x80..=0xbf, 0x80..=0xbf, ..] => 3,
        [0xf0, 0x90..=0xbf, 0x80..=0xbf, 0x80..=0xbf, ..]
        | [0xf1..=0xf3, 0x80..=0xbf, 0x80..=0xbf, 0x80..=0xbf, ..]
        | [0xf4, 0x80..=0x8f, 0x80..=0xbf, 0x80..=0xbf, ..] => 4,
        _ => 1,
    }
}

/// The start of the character that ends at `end`, which must be a character boundary above 0.
#[inline]
pub fn utf8_previous(text: &[u8], end: usize) -> usize {
    if !is_continuation(text[end - 1]) {
        return end - 1;
    }
    (2..=end.min(4)).find(|&width| utf8_width(&text[end - width..]) == width).map_or(end - 1, |width| end - width)
}

/// On a line of text this beats `<[u8]>::is_ascii`, whose loop over the last bytes mispredicts.
#[inline]
fn is_ascii(text: &[u8]) -> bool {
    const LONG: usize = 1024;
    let Some(&last) = text.last_chunk::<16>().filter(|_| text.len() < LONG) else { return text.is_ascii() };
    let merged = text
        .as_chunks::<16>()
        .0
        .iter()
        .fold(last, |merged, chunk| std::array::from_fn(|lane| merged[lane] | chunk[lane]));
    u128::from_ne_bytes(merged) & u128::from_ne_bytes([0x80; 16]) == 0
}

/// What one pass over UTF-8 text finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    pub characters: usize,
    pub valid: bool,
}

#[inline]
pub fn utf8_measure(text: &[u8]) -> Measure {
    if is_ascii(text) { Measure { characters: text.len(), valid: true } } else { measure_beyond_ascii(text) }
}

fn measure_beyond_ascii(text: &[u8]) -> Measure {
    if let Ok(valid) = str::from_utf8(text) {
        return Measure { characters: valid.chars().count(), valid: true };
    }
    text.utf8_chunks().fold(Measure { characters: 0, valid: true }, |sum, chunk| Measure {
        characters: sum.characters + chunk.valid().chars().count() + chunk.invalid().len(),
        valid: sum.valid && chunk.invalid().is_empty(),
    })
}

#[inline]
pub fn utf8_count(text: &[u8]) -> usize {
    utf8_measure(text).characters
}

/// The size in bytes of the first `count` characters, or of all if there are fewer.
#[inline]
pub fn utf8_skip(text: &[u8], count: usize) -> usize {
    let least = count.min(text.len());
    if is_ascii(&text[..least]) {
        return least;
    }
    let mut offset = 0;
    for _ in 0..count {
        if offset == text.len() {
            break;
        }
        offset += utf8_width(&text[offset..]);
    }
    offset
}
