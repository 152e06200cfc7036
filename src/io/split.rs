//! Splitting any string into fields and separators, as `split` and `patsplit` do.

use std::ops::Range;

use super::scan::{BLANKS, find_any, find_byte};
use super::{FieldSplitter, csv};
use crate::guard;
use crate::regex::Matcher;
use crate::text::utf8_width;

/// How many fields are found between checks for cancellation.
const POLL_INTERVAL: usize = 1 << 14;

/// What separates the fields of a string.
pub enum Delimiter<'a> {
    /// Runs of blanks, ignored at both ends.
    Blanks,
    Byte(u8),
    /// Nothing: every character is a field.
    Characters {
        utf8: bool,
    },
    Regex(&'a mut Matcher),
    Csv,
}

impl Delimiter<'_> {
    /// The splitter that finds the same fields with vector instructions, if there is one.
    #[inline]
    pub fn as_vector_splitter(&mut self) -> Option<FieldSplitter> {
        match self {
            Delimiter::Blanks => Some(FieldSplitter::Blanks),
            Delimiter::Byte(byte) => Some(FieldSplitter::Byte(*byte)),
            Delimiter::Csv => Some(FieldSplitter::Csv),
            Delimiter::Regex(regex) => FieldSplitter::equivalent_to(regex),
            Delimiter::Characters { .. } => None,
        }
    }
}

/// A part of a string. A separator's index is the number of fields that came before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Field(&'a [u8]),
    Separator(&'a [u8]),
}

/// Gives each piece of `text` to `each`, in order, and returns the number of fields.
#[inline]
pub fn split(text: &[u8], mut delimiter: Delimiter<'_>, mut each: impl FnMut(Piece<'_>)) -> usize {
    let (mut count, mut start) = (0, 0);
    let after_blanks = |from: usize| from + text[from..].iter().take_while(|byte| BLANKS.contains(byte)).count();
    if matches!(delimiter, Delimiter::Blanks) {
        start = after_blanks(0);
        if start > 0 {
            each(Piece::Separator(&text[..start]));
        }
    }
    if start == text.len() {
        return 0;
    }
    let mut unescaped = Vec::new();
    loop {
        let until = |end: usize, next: usize| (&text[start..end], end..next);
        let (field, separator) = match &mut delimiter {
            Delimiter::Blanks => {
                let end = find_any(text, start, BLANKS);
                until(end, after_blanks(end))
            }
            Delimiter::Byte(byte) => {
                let end = find_byte(text, start, *byte);
                until(end, end + 1)
            }
            Delimiter::Characters { utf8 } => {
                let end = after_character(text, start, *utf8);
                until(end, end)
            }
            Delimiter::Regex(matcher) => {
                let separator = matcher.find_nonempty_at(text, start).unwrap_or(text.len()..text.len());
                until(separator.start, separator.end)
            }
            Delimiter::Csv => {
                let field = csv::field_at(text, start);
                let mut content = &text[field.content];
                if field.escaped {
                    unescaped.clear();
                    csv::unescape(content, &mut unescaped);
                    content = &unescaped;
                }
                (content, field.end..field.end + 1)
            }
        };
        each(Piece::Field(field));
        count = counted(count);
        if separator.start == text.len() {
            return count;
        }
        start = separator.end;
        each(Piece::Separator(&text[separator]));
        if start == text.len() && matches!(delimiter, Delimiter::Blanks) {
            return count;
        }
    }
}

/// Like [`split`], where `pattern` matches the fields themselves.
pub fn patsplit(text: &[u8], pattern: &mut Matcher, utf8: bool, mut each: impl FnMut(Piece<'_>)) -> usize {
    if text.is_empty() {
        return 0;
    }
    let (mut count, mut end) = (0, 0);
    while let Some(field) = next_match(text, pattern, utf8, end, count == 0) {
        each(Piece::Separator(&text[end..field.start]));
        end = field.end;
        each(Piece::Field(&text[field]));
        count = counted(count);
    }
    each(Piece::Separator(&text[end..]));
    count
}

/// The field that `pattern` matches after the one that ended at `from`. An empty field cannot touch the
/// previous one. As in gawk, `^` matches wherever a search begins.
pub(super) fn next_match(
    text: &[u8],
    pattern: &mut Matcher,
    utf8: bool,
    from: usize,
    is_first: bool,
) -> Option<Range<usize>> {
    if from == text.len() {
        return None;
    }
    let mut find = |from: usize| pattern.find_at(&text[from..], 0).map(|found| from + found.start..from + found.end);
    let found = find(from)?;
    if found.end == from && !is_first { find(after_character(text, from, utf8)) } else { Some(found) }
}

#[inline]
pub(super) fn after_character(text: &[u8], start: usize, utf8: bool) -> usize {
    start + if utf8 { utf8_width(&text[start..]) } else { 1 }
}

/// One more than `count`, with an occasional check for cancellation.
#[inline]
pub(super) fn counted(count: usize) -> usize {
    if count % POLL_INTERVAL == POLL_INTERVAL - 1 {
        guard::poll();
    }
    count + 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::tests::matcher;

    fn describe(out: &mut String, piece: Piece<'_>) {
        *out += &match piece {
            Piece::Field(text) => format!("<{}>", String::from_utf8_lossy(text)),
            Piece::Separator(text) => format!("[{}]", String::from_utf8_lossy(text)),
        };
    }

    fn pieces(text: &str, delimiter: Delimiter<'_>) -> String {
        let mut out = String::new();
        split(text.as_bytes(), delimiter, |piece| describe(&mut out, piece));
        out
    }

    #[test]
    fn separators_come_between_fields() {
        assert_eq!(pieces(" a\tb ", Delimiter::Blanks), "[ ]<a>[\t]<b>[ ]");
        assert_eq!(pieces("  ", Delimiter::Blanks), "[  ]");
        assert_eq!(pieces(":a:", Delimiter::Byte(b':')), "<>[:]<a>[:]<>");
        assert_eq!(pieces("aé", Delimiter::Characters { utf8: true }), "<a>[]<é>");
        assert_eq!(pieces("::a::", Delimiter::Regex(&mut matcher(":*").borrow_mut())), "<>[::]<a>[::]<>");
        assert_eq!(pieces(r#""a"",b","c"d,"#, Delimiter::Csv), r#"<a",b>[,]<c"d,>"#);
    }

    #[test]
    fn an_empty_match_is_a_field_only_after_a_separator() {
        let mut out = String::new();
        let count = patsplit(b"a,,b,", &mut matcher("[^,]*").borrow_mut(), true, |piece| describe(&mut out, piece));
        assert_eq!((count, out.as_str()), (4, "[]<a>[,]<>[,]<b>[,]<>[]"));
    }
}
