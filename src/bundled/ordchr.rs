//! `ordchr`: characters and their codes, which are code points in a UTF-8 locale and bytes in any other.

use awk_ext::{Awk, Result, ToValue, Value};

use super::arguments::Lenient;
use crate::sys::locale::is_utf8;

awk_ext::extension! {
    pub fn load;
    name: "ordchr",
    version: "2.0",
    functions: [ord, chr],
}

const LONGEST_CHARACTER: usize = 4;

fn ord(awk: &Awk, text: Result<&[u8]>) -> Result<u32> {
    let text = text.or_lint(awk, "ord: the text")?;
    let byte = text.first().copied().unwrap_or(0);
    if byte.is_ascii() || !is_utf8() {
        return Ok(byte.into());
    }
    let start = text[..text.len().min(LONGEST_CHARACTER)].utf8_chunks().next();
    Ok(start.and_then(|chunk| chunk.valid().chars().next()).unwrap_or(char::REPLACEMENT_CHARACTER).into())
}

/// At most one character, which needs no allocation.
struct Character {
    bytes: [u8; LONGEST_CHARACTER],
    length: usize,
}

impl ToValue for Character {
    #[inline]
    fn to_value(&self) -> Value<'_> {
        self.bytes[..self.length].to_value()
    }
}

fn chr(awk: &Awk, code: Result<f64>) -> Result<Character> {
    let code = code.or_lint(awk, "chr: the code")? as i64;
    let mut bytes = [code as u8, 0, 0, 0];
    if (0..0x80).contains(&code) || !is_utf8() {
        return Ok(Character { bytes, length: 1 });
    }
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    let length = character.map_or(0, |character| character.encode_utf8(&mut bytes).len());
    Ok(Character { bytes, length })
}
