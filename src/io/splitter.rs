//! Finds the fields of a record, a few at a time.

use std::ops::Range;
use std::rc::Rc;

use super::scan::{AsciiSet, Padded, Scanner, Stop};
use super::split::{after_character, counted, next_match};
use super::{PADDING, SharedMatcher, Widths, csv};
use crate::guard;
use crate::regex::Matcher;

/// How records are split.
#[derive(Clone)]
pub enum FieldSplitter {
    /// At runs of blanks.
    Blanks,
    Byte(u8),
    /// At a byte or a newline, as in paragraph mode.
    ByteOrNewline(u8),
    /// At any of some bytes, as by `[,;]`.
    Set(AsciiSet),
    /// At runs of some bytes, as by `[ \t]+`.
    Runs(AsciiSet),
    /// Into characters.
    Characters {
        utf8: bool,
    },
    /// At a regex, which may be a single multibyte character.
    Regex(SharedMatcher),
    /// Into the matches of `FPAT`.
    Pattern {
        matcher: SharedMatcher,
        utf8: bool,
    },
    Widths(Rc<Widths>),
    Csv,
}

impl FieldSplitter {
    /// The vector splitter that does the same as a regex, if there is one.
    #[inline]
    pub fn equivalent_to(regex: &mut Matcher) -> Option<FieldSplitter> {
        let (members, repeated) = regex.as_ascii_set()?;
        Some(if repeated { FieldSplitter::Runs(AsciiSet(members)) } else { FieldSplitter::Set(AsciiSet(members)) })
    }

    /// Splits at the matches of `regex`, in the fastest way.
    pub fn regex(regex: SharedMatcher) -> FieldSplitter {
        let equivalent = FieldSplitter::equivalent_to(&mut regex.borrow_mut());
        equivalent.unwrap_or(FieldSplitter::Regex(regex))
    }
}

/// The fields of one record that have been found so far.
pub(super) struct Fields {
    /// The start and end of each field, and perhaps the start of one more.
    pub bounds: Vec<u32>,
    /// Whether the last field has been found.
    pub complete: bool,
    /// Where the search goes on.
    scanned: usize,
    /// CSV fields that are not slices of the record, and then padding.
    pub unescaped: Vec<u8>,
    /// Where each of those is. The field's bounds are [`UNESCAPED`] and an index into this.
    pub unescaped_ranges: Vec<Range<usize>>,
    scanner: Scanner,
}

/// In place of a field's start: the field is in [`Fields::unescaped`]. No record is this long.
pub(super) const UNESCAPED: u32 = u32::MAX;

impl Fields {
    pub fn new() -> Fields {
        let scanner = Scanner::detect();
        Fields { bounds: vec![], complete: false, scanned: 0, unescaped: vec![], unescaped_ranges: vec![], scanner }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.bounds.clear();
        self.complete = false;
        self.scanned = 0;
    }

    /// Goes on until `count` fields are known, or all are.
    #[inline]
    pub fn extend(&mut self, splitter: &FieldSplitter, text: Padded<'_>, count: usize) {
        let wanted = count.saturating_mul(2);
        let (scanned, bounds) = (&mut self.scanned, &mut self.bounds);
        let stop = match *splitter {
            FieldSplitter::Blanks => self.scanner.blank_fields(text, wanted, scanned, bounds),
            FieldSplitter::Byte(byte) => self.scanner.byte_fields(text, byte, wanted, scanned, bounds),
            _ => self.extend_otherwise(splitter, text, wanted),
        };
        self.complete = stop == Stop::End;
    }

    #[inline(never)]
    fn extend_otherwise(&mut self, splitter: &FieldSplitter, padded: Padded<'_>, wanted: usize) -> Stop {
        let text = padded.text();
        let (scanned, bounds) = (&mut self.scanned, &mut self.bounds);
        match *splitter {
            _ if text.is_empty() => Stop::End,
            FieldSplitter::Blanks | FieldSplitter::Byte(_) => unreachable!("the caller handles these"),
            FieldSplitter::ByteOrNewline(byte) => self.scanner.paragraph_fields(padded, byte, wanted, scanned, bounds),
            FieldSplitter::Set(ref set) => self.scanner.set_fields(padded, set, wanted, scanned, bounds),
            FieldSplitter::Runs(ref set) => self.scanner.run_fields(padded, set, wanted, scanned, bounds),
            FieldSplitter::Csv => self.extend_csv(padded, wanted),
            FieldSplitter::Characters { utf8 } => self.extend_by(wanted, |from, _| {
                let end = (from < text.len()).then(|| after_character(text, from, utf8))?;
                Some((from..end, end))
            }),
            FieldSplitter::Regex(ref matcher) => {
                let mut matcher = matcher.borrow_mut();
                self.extend_by(wanted, |from, _| {
                    let found = (from <= text.len()).then(|| matcher.find_nonempty_at(text, from))?;
                    let separator = found.unwrap_or(text.len()..text.len() + 1);
                    Some((from..separator.start, separator.end))
                })
            }
            FieldSplitter::Pattern { ref matcher, utf8 } => {
                let mut matcher = matcher.borrow_mut();
                self.extend_by(wanted, |from, is_first| {
                    next_match(text, &mut matcher, utf8, from, is_first).map(|field| (field.clone(), field.end))
                })
            }
            FieldSplitter::Widths(ref widths) => {
                self.lay_out(widths, text);
                Stop::End
            }
        }
    }

    /// `next` takes the place to search from and whether this is the first field, and gives a field and the next place.
    #[inline]
    fn extend_by(&mut self, wanted: usize, mut next: impl FnMut(usize, bool) -> Option<(Range<usize>, usize)>) -> Stop {
        let mut count = 0;
        while self.bounds.len() < wanted {
            let Some((field, from)) = next(self.scanned, self.bounds.is_empty()) else { return Stop::End };
            self.push(field);
            self.scanned = from;
            count = counted(count);
        }
        Stop::Enough
    }

    /// Finds all the fields of `text`.
    pub fn lay_out(&mut self, widths: &Widths, text: &[u8]) {
        widths.locate(text).for_each(|field| self.push(field));
        self.complete = true;
    }

    /// The vector scanner finds the fields without quotation marks, and each of the others is parsed on its own.
    fn extend_csv(&mut self, padded: Padded<'_>, wanted: usize) -> Stop {
        let text = padded.text();
        if self.scanned == 0 {
            self.unescaped.clear();
            self.unescaped_ranges.clear();
        }
        while self.bounds.len() < wanted {
            if text.get(self.scanned) != Some(&b'"') {
                match self.scanner.unquoted_fields(padded, wanted, &mut self.scanned, &mut self.bounds) {
                    Stop::Quote => {}
                    stop => return stop,
                }
            }
            let field = csv::field_at(text, self.bounds.pop().unwrap_or(0) as usize);
            let [start, end] = if field.escaped {
                self.unescape(text, field.content)
            } else {
                [field.content.start, field.content.end]
            };
            self.push(start..end);
            if field.end == text.len() {
                return Stop::End;
            }
            self.scanned = field.end + 1;
            self.bounds.push(self.scanned as u32);
        }
        Stop::Enough
    }

    /// Stores a field with doubled quotation marks made single, and gives what stands for its bounds.
    fn unescape(&mut self, text: &[u8], content: Range<usize>) -> [usize; 2] {
        let start = self.unescaped_ranges.last().map_or(0, |range| range.end);
        self.unescaped.truncate(start);
        // Room for the whole record, so that the fields that have been lent out never move.
        guard::reserve(&mut self.unescaped, text.len() + PADDING - start);
        csv::unescape(&text[content], &mut self.unescaped);
        guard::reserve(&mut self.unescaped_ranges, 1);
        self.unescaped_ranges.push(start..self.unescaped.len());
        self.unescaped.extend_from_slice(&[0; PADDING]);
        [UNESCAPED as usize, self.unescaped_ranges.len() - 1]
    }

    #[inline]
    fn push(&mut self, field: Range<usize>) {
        guard::reserve(&mut self.bounds, 2);
        self.bounds.extend_from_slice(&[field.start as u32, field.end as u32]);
    }
}
