//! Cuts input into records. The reader does no I/O: it asks for more, and its owner fills it.
//!
//! The current record points into the reader's buffer, so a buffer that is shared is never written to.
//! The reader then moves the unread bytes to a second one, and the two take turns.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use super::scan::{Padded, Scanner};
use super::{PADDING, SharedMatcher, check_record_size, csv, lengthen};
use crate::regex::{Separator, SeparatorSearch};
use crate::text::{UTF8_MARK, starts_as_utf16};

/// The size of the first read. It grows each time a read fills it.
const FIRST_READ: usize = 4096;
/// The size that reads grow to. Two buffers of this size fit in a processor's second-level cache.
const FULL_READ: usize = 128 << 10;
/// How much of the previous record a regex needs in order to tell the start of a word.
const CONTEXT: usize = 4;

/// What ends a record.
#[derive(Clone)]
pub enum RecordSeparator {
    Byte(u8),
    /// Blank lines.
    Paragraph,
    /// A regex, which may be a single multibyte character.
    Regex(SharedMatcher),
    /// A newline outside quotation marks.
    Csv,
}

impl PartialEq for RecordSeparator {
    fn eq(&self, other: &RecordSeparator) -> bool {
        match (self, other) {
            (RecordSeparator::Byte(one), RecordSeparator::Byte(other)) => one == other,
            (RecordSeparator::Regex(one), RecordSeparator::Regex(other)) => Rc::ptr_eq(one, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// Where a record is in the reader's buffer. It is valid until the reader is next filled.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub(super) start: usize,
    pub(super) end: usize,
    terminator_end: usize,
}

/// The answer of [`RecordReader::next`].
#[derive(Clone, Copy, Debug)]
pub enum Next {
    Record(Found),
    /// Fill the reader, or finish it, and ask again.
    NeedMore,
    End,
}

/// Finds the records in bytes that arrive in pieces of any size.
pub struct RecordReader {
    /// Input up to `filled`, then free space, then padding.
    buffer: Rc<Vec<u8>>,
    spare: Option<Rc<Vec<u8>>>,
    /// Where the next record starts.
    start: usize,
    filled: usize,
    /// Every separator before this offset is in `ends`.
    scanned: usize,
    /// The offsets of single-byte separators, of which `taken` have been passed.
    ends: Vec<u32>,
    taken: usize,
    separator: RecordSeparator,
    search: SeparatorSearch,
    in_quotes: bool,
    /// The input's first bytes, for recognising a byte-order mark.
    opening: Opening,
    read_size: usize,
    finished: bool,
    scanner: Scanner,
}

#[derive(Default)]
struct Opening {
    bytes: [u8; UTF8_MARK.len()],
    length: usize,
}

impl RecordReader {
    pub fn new(separator: RecordSeparator) -> RecordReader {
        RecordReader {
            buffer: Rc::default(),
            spare: None,
            start: 0,
            filled: 0,
            scanned: 0,
            ends: Vec::new(),
            taken: 0,
            separator,
            search: SeparatorSearch::default(),
            in_quotes: false,
            opening: Opening::default(),
            read_size: FIRST_READ,
            finished: false,
            scanner: Scanner::detect(),
        }
    }

    /// Forgets all input and keeps the buffers, ready for another file.
    pub fn reset(&mut self) {
        (self.start, self.filled, self.finished, self.opening) = (0, 0, false, Opening::default());
        self.restart_search();
    }

    /// Ends the input here, and frees the buffers.
    pub fn release(&mut self) {
        *self = RecordReader { finished: true, ..RecordReader::new(self.separator.clone()) };
    }

    /// Changes the separator, from the next record on.
    pub fn set_separator(&mut self, separator: RecordSeparator) {
        self.separator = separator;
        self.restart_search();
    }

    fn restart_search(&mut self) {
        self.ends.clear();
        (self.taken, self.scanned, self.in_quotes) = (0, self.start, false);
        self.search = SeparatorSearch::default();
    }

    /// The next record, if its one-byte separator has been found already. That is nearly always so.
    #[inline(always)]
    pub fn next_listed(&mut self) -> Option<Found> {
        let end = *self.ends.get(self.taken)? as usize;
        self.taken += 1;
        Some(self.take(end..end + 1))
    }

    #[inline(always)]
    fn take(&mut self, terminator: Range<usize>) -> Found {
        let start = std::mem::replace(&mut self.start, terminator.end);
        Found { start, end: terminator.start, terminator_end: terminator.end }
    }

    /// The next record.
    #[inline(always)]
    pub fn next(&mut self) -> Next {
        if let Some(found) = self.next_listed() {
            return Next::Record(found);
        }
        if self.start == self.filled {
            return if self.finished { Next::End } else { Next::NeedMore };
        }
        self.ends.clear();
        self.taken = 0;
        let text = Padded { bytes: &self.buffer, length: self.filled };
        let terminator = match &self.separator {
            &RecordSeparator::Byte(byte) => {
                self.scanner.record_ends(text, byte, &mut self.scanned, &mut self.ends);
                None
            }
            RecordSeparator::Csv => {
                self.scanner.csv_record_ends(text, &mut self.in_quotes, &mut self.scanned, &mut self.ends);
                None
            }
            RecordSeparator::Paragraph => self.find_blank_lines(),
            RecordSeparator::Regex(matcher) => {
                match matcher.borrow_mut().find_separator(text.text(), self.start, self.finished, &mut self.search) {
                    Separator::Found(terminator) => {
                        self.search = SeparatorSearch::default();
                        Some(terminator)
                    }
                    Separator::NeedMore | Separator::Absent => None,
                }
            }
        };
        match terminator.map(|terminator| self.take(terminator)).or_else(|| self.next_listed()) {
            Some(found) => Next::Record(found),
            None if self.finished => self.last_record(),
            None => Next::NeedMore,
        }
    }

    /// Passes over leading newlines, then finds two or more in a row that something else follows.
    fn find_blank_lines(&mut self) -> Option<Range<usize>> {
        let text = &self.buffer[..self.filled];
        let after_newlines = |from: usize| from + text[from..].iter().take_while(|&&byte| byte == b'\n').count();
        self.start = after_newlines(self.start);
        let mut from = self.scanned.max(self.start);
        while let Some(distance) = memchr::memchr(b'\n', &text[from..]) {
            let run = from + distance..after_newlines(from + distance);
            if run.end == text.len() {
                break;
            }
            // The run may have begun before the previous search stopped.
            let start = run.start - trailing_newlines(&text[self.start..run.start]);
            if run.end - start > 1 {
                self.scanned = run.end;
                return Some(start..run.end);
            }
            from = run.end;
        }
        self.scanned = text.len().saturating_sub(1);
        None
    }

    /// What is left when the input ends without a separator.
    fn last_record(&mut self) -> Next {
        let rest = &self.buffer[self.start..self.filled];
        if rest.is_empty() {
            return Next::End;
        }
        let terminator = match self.separator {
            RecordSeparator::Paragraph => self.filled - trailing_newlines(rest)..self.filled,
            RecordSeparator::Csv if rest.ends_with(b"\r") => {
                self.filled -= 1;
                self.filled..self.filled
            }
            _ => self.filled..self.filled,
        };
        Next::Record(self.take(terminator))
    }

    /// The text of a record.
    #[inline]
    pub fn text(&self, found: Found) -> &[u8] {
        &self.buffer[found.start..found.end]
    }

    /// What ended a record: the value of `RT`.
    #[inline]
    pub fn terminator(&self, found: Found) -> &[u8] {
        &self.buffer[found.end..found.terminator_end]
    }

    #[inline(always)]
    pub(super) fn buffer(&self) -> &Rc<Vec<u8>> {
        &self.buffer
    }

    /// Whether the input so far is known to start with a UTF-16 byte-order mark.
    pub fn starts_as_utf16(&self) -> bool {
        starts_as_utf16(&self.opening.bytes)
    }

    /// Lets `read` put bytes in the buffer, and returns their number. None means the end of the input.
    pub fn fill(&mut self, read: impl FnOnce(&mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
        let size = self.read_size;
        let count = read(self.space(size))?.min(size);
        if count == size {
            self.read_size = FULL_READ.min(size * 16);
        }
        self.finished = count == 0;
        self.accept(count);
        Ok(count)
    }

    /// Adds bytes to the input.
    pub fn push(&mut self, bytes: &[u8]) {
        self.space(bytes.len()).copy_from_slice(bytes);
        self.accept(bytes.len());
    }

    /// Marks the end of the input.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// Adds a record that an input parser has cut, to a reader that is used for nothing else.
    pub fn push_record(&mut self, text: &[u8], terminator: &[u8]) -> Found {
        let space = self.space(text.len() + terminator.len());
        space[..text.len()].copy_from_slice(text);
        space[text.len()..].copy_from_slice(terminator);
        let end = self.filled + text.len();
        self.filled = end + terminator.len();
        self.scanned = self.filled;
        self.take(end..self.filled)
    }

    /// Makes `size` bytes of room after the input, in a buffer that nothing else points into.
    fn space(&mut self, size: usize) -> &mut [u8] {
        let kept = self.start.saturating_sub(CONTEXT)..self.filled;
        check_record_size(kept.len() + size);
        let needed = kept.len() + size + PADDING;
        let fits = self.filled + size + PADDING <= self.buffer.len();
        match Rc::get_mut(&mut self.buffer) {
            Some(_) if fits => {}
            Some(buffer) => {
                if kept.start > 0 {
                    buffer.copy_within(kept.clone(), 0);
                }
                lengthen(buffer, needed);
                self.moved_back(kept.start);
            }
            None => {
                let mut next = self.spare.take().filter(|spare| Rc::strong_count(spare) == 1).unwrap_or_default();
                let buffer = Rc::make_mut(&mut next);
                lengthen(buffer, needed);
                buffer[..kept.len()].copy_from_slice(&self.buffer[kept.clone()]);
                self.spare = Some(std::mem::replace(&mut self.buffer, next));
                self.moved_back(kept.start);
            }
        }
        &mut Rc::make_mut(&mut self.buffer)[self.filled..self.filled + size]
    }

    fn moved_back(&mut self, distance: usize) {
        self.start -= distance;
        self.filled -= distance;
        self.scanned = self.scanned.saturating_sub(distance);
        self.ends[self.taken..].iter_mut().for_each(|end| *end -= distance as u32);
    }

    /// Takes in `count` bytes that were written to the free space.
    fn accept(&mut self, count: usize) {
        let arrived = self.filled..self.filled + count;
        self.filled = arrived.end;
        let unseen = (UTF8_MARK.len() - self.opening.length).min(count);
        for &byte in &self.buffer[arrived.start..][..unseen] {
            self.opening.bytes[self.opening.length] = byte;
            self.opening.length += 1;
        }
        if matches!(self.separator, RecordSeparator::Csv) {
            if unseen > 0 && self.opening.bytes == UTF8_MARK {
                self.start = UTF8_MARK.len();
                self.restart_search();
            }
            // The previous piece may have ended between a carriage return and its newline.
            let buffer = Rc::make_mut(&mut self.buffer);
            let divided = arrived.start > self.start && buffer[arrived.start - 1] == b'\r';
            let from = arrived.start - usize::from(divided);
            self.filled = from + csv::remove_carriage_returns(&mut buffer[from..arrived.end]);
            self.scanned = self.scanned.min(from).max(self.start);
        }
    }
}

fn trailing_newlines(text: &[u8]) -> usize {
    text.iter().rev().take_while(|&&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::tests::{matcher, text_of};

    /// Each record as `text|terminator`, from input cut into pieces of the given sizes.
    fn records(separator: RecordSeparator, mut input: &[u8], sizes: &[usize]) -> Vec<String> {
        let mut reader = RecordReader::new(separator);
        let (mut records, mut sizes, mut _current) = (vec![], sizes.iter().cycle(), None);
        loop {
            match reader.next() {
                Next::Record(found) => {
                    records.push([reader.text(found), reader.terminator(found)].join(&b'|').escape_ascii().to_string());
                    _current = Some(reader.buffer().clone());
                }
                Next::NeedMore if input.is_empty() => reader.finish(),
                Next::NeedMore => reader.push(input.split_off(..input.len().min(*sizes.next().unwrap())).unwrap()),
                Next::End => return records,
            }
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn the_cutting_of_input_makes_no_difference(
            marked: bool,
            text in text_of(b"ab,\"\r\n\n", 300),
            sizes in proptest::collection::vec(1..9_usize, 1..9),
        ) {
            let input = [if marked { UTF8_MARK } else { b"" }, &text].concat();
            let regexes = ["\r?\n", "a+", "^a|b$"].map(|pattern| RecordSeparator::Regex(matcher(pattern)));
            let others = [RecordSeparator::Byte(b'\n'), RecordSeparator::Paragraph, RecordSeparator::Csv];
            for separator in regexes.into_iter().chain(others) {
                prop_assert_eq!(records(separator.clone(), &input, &sizes), records(separator, &input, &[usize::MAX]));
            }
        }
    }

    #[test]
    fn paragraphs_end_at_blank_lines() {
        let found = records(RecordSeparator::Paragraph, b"\n\na\nb\n\n\nc\n", &[1]);
        assert_eq!(found, [r"a\nb|\n\n\n", r"c|\n"]);
    }

    #[test]
    fn csv_loses_its_mark_and_carriage_returns() {
        let found = records(RecordSeparator::Csv, b"\xef\xbb\xbfa\r\n\"b\r\nc\"\r\r\nd\r", &[1]);
        assert_eq!(found, [r"a|\n", r#"\"b\nc\"\r|\n"#, "d|"]);
    }

    #[test]
    fn streaming_needs_constant_memory() {
        let mut reader = RecordReader::new(RecordSeparator::Byte(b'\n'));
        for _ in 0..10_000 {
            reader.push(b"one\ntwo\nthr");
            while let Next::Record(_) = reader.next() {}
        }
        assert!(reader.buffer.capacity() < 1024);
    }
}
