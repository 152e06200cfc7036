//! The rules of `--csv`: RFC 4180, with gawk's leniency about stray quotation marks.

use std::ops::Range;

use super::scan::find_byte;
use crate::guard;

/// One field of a CSV record.
pub struct CsvField {
    /// The field without its enclosing quotation marks.
    pub content: Range<usize>,
    /// Whether the content has doubled quotation marks, for [`unescape`].
    pub escaped: bool,
    /// Where the comma after the field is, or the length of the record.
    pub end: usize,
}

/// The field that starts at `start`. A quoted field ends at a lone quotation mark before a comma or the end.
#[inline(always)]
pub fn field_at(record: &[u8], start: usize) -> CsvField {
    if record.get(start) != Some(&b'"') {
        let end = find_byte(record, start, b',');
        return CsvField { content: start..end, escaped: false, end };
    }
    let (mut from, mut escaped) = (start + 1, false);
    loop {
        let quote = find_byte(record, from, b'"');
        match record.get(quote + 1) {
            None | Some(b',') => {
                return CsvField { content: start + 1..quote, escaped, end: record.len().min(quote + 1) };
            }
            Some(b'"') => (from, escaped) = (quote + 2, true),
            Some(_) => from = quote + 1,
        }
    }
}

/// Appends `content` with each doubled quotation mark made single.
pub fn unescape(content: &[u8], out: &mut Vec<u8>) {
    let mut from = 0;
    while from < content.len() {
        let after_quote = content.len().min(find_byte(content, from, b'"') + 1);
        guard::append(out, &content[from..after_quote]);
        from = after_quote + usize::from(content.get(after_quote) == Some(&b'"'));
    }
}

/// Removes each carriage return that precedes a newline, and returns the new length.
pub fn remove_carriage_returns(bytes: &mut [u8]) -> usize {
    let (mut kept, mut moved, mut searched) = (0, 0, 0);
    while let Some(distance) = memchr::memchr(b'\r', &bytes[searched..]) {
        let at = searched + distance;
        searched = at + 1;
        if bytes.get(searched) == Some(&b'\n') {
            bytes.copy_within(moved..at, kept);
            kept += at - moved;
            moved = searched;
        }
    }
    if moved > 0 {
        bytes.copy_within(moved.., kept);
    }
    kept + bytes.len() - moved
}
