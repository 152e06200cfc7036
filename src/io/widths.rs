//! Fields at fixed positions, from `FIELDWIDTHS` or from an input parser.

use std::ops::Range;

use crate::error::{Result, fatal, shown};
use crate::text::utf8_skip;

/// The largest number that `FIELDWIDTHS` may hold.
const MAX_WIDTH: usize = u32::MAX as usize;

/// One field: a gap, then the field itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    pub skip: usize,
    pub length: usize,
}

/// The layout of a record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Widths {
    pub fields: Vec<Width>,
    /// Whether the numbers count UTF-8 characters and not bytes.
    pub utf8: bool,
}

impl Widths {
    /// Reads a value of `FIELDWIDTHS`, such as `2 1:3 *`.
    pub fn parse(text: &[u8], utf8: bool) -> Result<Widths> {
        let mut fields = Vec::new();
        let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).peekable();
        while let Some(word) = words.next() {
            let number = |digits: &[u8]| {
                let number = shown(digits).parse().ok().filter(|number| (1..=MAX_WIDTH).contains(number));
                let field = fields.len() + 1;
                number.ok_or_else(|| fatal!("invalid FIELDWIDTHS value, for field {field}, near `{}'", shown(digits)))
            };
            let (skip, length) = match word.iter().position(|&byte| byte == b':') {
                Some(colon) => (number(&word[..colon])?, &word[colon + 1..]),
                None => (0, word),
            };
            let length = match length {
                b"*" if words.peek().is_none() => usize::MAX,
                [b'*', ..] => return Err(fatal!("`*' must come last in FIELDWIDTHS")),
                digits => number(digits)?,
            };
            fields.push(Width { skip, length });
        }
        Ok(Widths { fields, utf8 })
    }

    /// Where each field of `text` is. Those that would start after its end do not exist.
    pub(super) fn locate<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        let utf8 = self.utf8 && !text.is_ascii();
        let advance = move |from: usize, count: usize| {
            from + if utf8 { utf8_skip(&text[from..], count) } else { count.min(text.len() - from) }
        };
        self.fields.iter().scan(0, move |end, width| {
            (*end < text.len()).then(|| {
                let start = advance(*end, width.skip);
                *end = advance(start, width.length);
                start..*end
            })
        })
    }
}
