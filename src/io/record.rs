//! The current record: `$0`, its fields and `NF`.
//!
//! The bytes that a record lends stay where they are until it is assigned to or replaced, and at least
//! 16 readable bytes follow each slice. Finding more fields and rebuilding `$0` move nothing.

use std::rc::Rc;

use super::scan::Padded;
use super::split::counted;
use super::splitter::{Fields, UNESCAPED};
use super::{FieldSplitter, Found, PADDING, RecordReader, Widths, check_record_size, lengthen};
use crate::error::{Error, ErrorKind, Result};
use crate::guard;

/// The highest field that can be assigned to, and the highest value that `NF` can be given.
const MAX_FIELDS: usize = 100_000_000;

/// In place of a field's start: its end is an index into the assigned values.
const ASSIGNED: u32 = UNESCAPED - 1;
/// In place of a field's start: the field only fills a gap below `NF`.
const FILLER: u32 = UNESCAPED - 2;
/// Fields up to this long are copied with one fixed-size move.
const SHORT_FIELD: usize = 32;
const SHORT_SEPARATOR: usize = 8;

static NOTHING: [u8; PADDING] = [0; PADDING];

/// The contents of `$0` or of a field.
#[derive(Debug, PartialEq, Eq)]
pub enum Field<'a, V> {
    /// Text from the input, which is a number if it looks like one.
    Input(&'a [u8]),
    /// A `$0` that the program built, which is a string whatever it looks like.
    Text(&'a [u8]),
    Assigned(&'a V),
    Missing,
}

/// Where `$0` came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// No record has been read.
    Nothing,
    Input,
    /// It was assigned as text.
    Text,
    /// It was assigned as the first of the assigned values.
    Value,
    /// The same, and the value's text has changed since. As in gawk, a new splitter then applies at once.
    Reformatted,
    /// A field or `NF` has changed since it was last built.
    Stale,
    Rebuilt,
}

/// A record whose assigned fields are of type `V`.
pub struct Record<V> {
    source: Source,
    fields: Fields,
    splitter: FieldSplitter,
    origin: Origin,
    assigned: Vec<V>,
    /// `$0` joined from its fields, and then padding.
    rebuilt: Vec<u8>,
    rebuilt_length: usize,
    /// Where an assigned `$0` is put together, since it may be a slice of the present one.
    scratch: Vec<u8>,
}

/// The text that fields are slices of.
struct Source {
    /// A reader's buffer. Without one, the text is in `own`.
    shared: Option<Rc<Vec<u8>>>,
    own: Vec<u8>,
    start: usize,
    length: usize,
}

impl Source {
    #[inline(always)]
    fn padded(&self) -> Padded<'_> {
        let bytes = match &self.shared {
            Some(buffer) => &buffer[self.start..],
            None if self.own.is_empty() => &NOTHING,
            None => &self.own[..],
        };
        Padded { bytes, length: self.length }
    }
}

impl<V> Record<V> {
    pub fn new(splitter: FieldSplitter) -> Record<V> {
        Record {
            source: Source { shared: None, own: Vec::new(), start: 0, length: 0 },
            fields: Fields::new(),
            splitter,
            origin: Origin::Nothing,
            assigned: Vec::new(),
            rebuilt: Vec::new(),
            rebuilt_length: 0,
            scratch: Vec::new(),
        }
    }

    /// Changes how records are split, from the next one on.
    pub fn set_splitter(&mut self, splitter: FieldSplitter) {
        if self.origin == Origin::Reformatted {
            self.fields.clear();
        } else {
            self.field_count();
        }
        self.splitter = splitter;
    }

    /// Becomes `text`, as split by `splitter`, and gives the number of fields.
    #[inline]
    pub fn split_text(&mut self, text: &[u8], splitter: FieldSplitter) -> usize {
        self.splitter = splitter;
        self.set_input(text);
        self.field_count()
    }

    /// Becomes the record that `reader` has just found, without copying it.
    #[inline(always)]
    pub fn load(&mut self, reader: &RecordReader, found: Found) {
        if !self.source.shared.as_ref().is_some_and(|buffer| Rc::ptr_eq(buffer, reader.buffer())) {
            self.source.shared = Some(reader.buffer().clone());
        }
        self.source.start = found.start;
        self.source.length = found.end - found.start;
        self.forget_fields(Origin::Input);
    }

    /// Splits the record just loaded at these widths, whatever the splitter.
    pub fn split_at(&mut self, widths: &Widths) {
        self.fields.lay_out(widths, self.source.padded().text());
    }

    #[inline(always)]
    fn forget_fields(&mut self, origin: Origin) {
        self.fields.clear();
        self.origin = origin;
        if !self.assigned.is_empty() {
            self.forget_assigned();
        }
    }

    #[inline(never)]
    fn forget_assigned(&mut self) {
        self.assigned.clear();
    }

    /// Assigns a string to `$0`.
    pub fn set_text(&mut self, text: &[u8]) {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        guard::reserve(&mut scratch, text.len() + PADDING);
        scratch.extend_from_slice(text);
        self.swap_text(&mut scratch);
        self.scratch = scratch;
    }

    /// Like [`set_text`](Self::set_text) without the copy. `text` is left as an empty buffer.
    pub fn swap_text(&mut self, text: &mut Vec<u8>) {
        let length = text.len();
        check_record_size(length);
        guard::append(text, &NOTHING);
        std::mem::swap(&mut self.source.own, text);
        text.clear();
        (self.source.shared, self.source.length) = (None, length);
        self.forget_fields(Origin::Text);
    }

    /// Assigns to `$0` text that is a number if it looks like one.
    pub fn set_input(&mut self, text: &[u8]) {
        self.set_text(text);
        self.origin = Origin::Input;
    }

    /// Assigns to `$0` a value that keeps its type. `text` is the value as a string.
    pub fn set_value(&mut self, text: &[u8], value: V) {
        self.set_text(text);
        self.assigned.push(value);
        self.origin = Origin::Value;
    }

    /// If `$0` is a value, asks for its text again, and splits that anew.
    pub fn reformat(&mut self, text_of: impl FnOnce(&V) -> Vec<u8>) {
        if matches!(self.origin, Origin::Value | Origin::Reformatted) {
            let value = self.assigned.swap_remove(0);
            self.set_value(&text_of(&value), value);
            self.origin = Origin::Reformatted;
        }
    }

    /// Whether [`rebuild`](Self::rebuild) must be called before `$0` is used, or before `OFS` changes.
    #[inline(always)]
    pub fn is_stale(&self) -> bool {
        self.origin == Origin::Stale
    }

    /// The text of `$0`, which must not be stale.
    #[inline(always)]
    pub fn text(&self) -> &[u8] {
        debug_assert!(!self.is_stale());
        match self.origin {
            Origin::Rebuilt => &self.rebuilt[..self.rebuilt_length],
            _ => self.source.padded().text(),
        }
    }

    /// `$0`, which must not be stale.
    #[inline(always)]
    pub fn whole(&self) -> Field<'_, V> {
        match self.origin {
            Origin::Input => Field::Input(self.text()),
            Origin::Nothing => Field::Missing,
            Origin::Value | Origin::Reformatted => Field::Assigned(&self.assigned[0]),
            _ => Field::Text(self.text()),
        }
    }

    /// The field numbered `index`, which is at least 1.
    #[inline(always)]
    pub fn field(&mut self, index: usize) -> Field<'_, V> {
        if index > self.fields.bounds.len() / 2 {
            self.find_fields(index);
        }
        match self.fields.bounds.as_chunks().0.get(index.wrapping_sub(1)) {
            Some(&bounds) => self.field_within(bounds),
            None => Field::Missing,
        }
    }

    #[inline(always)]
    fn field_within(&self, [start, end]: [u32; 2]) -> Field<'_, V> {
        // A marker in place of the start makes the range invalid.
        match self.source.padded().bytes.get(start as usize..end as usize) {
            Some(text) => Field::Input(text),
            None => match start {
                ASSIGNED => Field::Assigned(&self.assigned[end as usize]),
                UNESCAPED => Field::Input(&self.fields.unescaped[self.fields.unescaped_ranges[end as usize].clone()]),
                _ => Field::Missing,
            },
        }
    }

    /// `NF`.
    #[inline(always)]
    pub fn field_count(&mut self) -> usize {
        if !self.fields.complete {
            self.find_fields(usize::MAX);
        }
        self.fields.bounds.len() / 2
    }

    #[inline(never)]
    fn find_fields(&mut self, count: usize) {
        if !self.fields.complete {
            self.fields.extend(&self.splitter, self.source.padded(), count);
        }
    }

    /// Assigns to the field numbered `index`, which is at least 1. `value` must not borrow from the record.
    #[inline]
    pub fn set_field(&mut self, index: usize, value: V) -> Result<()> {
        if index > self.field_count() {
            self.set_field_count(index)?;
        }
        self.origin = Origin::Stale;
        let bounds = &mut self.fields.bounds.as_chunks_mut().0[index - 1];
        if let [ASSIGNED, slot] = *bounds {
            self.assigned[slot as usize] = value;
        } else {
            *bounds = [ASSIGNED, self.assigned.len() as u32];
            guard::reserve(&mut self.assigned, 1);
            self.assigned.push(value);
        }
        Ok(())
    }

    /// Raises `NF` to `index` if it is lower, without changing `$0`.
    pub fn reach_field(&mut self, index: usize) -> Result<()> {
        if index > self.field_count() {
            let origin = self.origin;
            self.set_field_count(index)?;
            self.origin = origin;
        }
        Ok(())
    }

    /// Assigns to `NF`.
    pub fn set_field_count(&mut self, count: usize) -> Result<()> {
        let present = self.field_count();
        if count > present.max(MAX_FIELDS) {
            let message = format!("cannot make a record of {count} fields: the limit is {MAX_FIELDS}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let bounds = &mut self.fields.bounds;
        bounds.truncate(2 * count);
        if let Some(missing) = count.checked_sub(present) {
            guard::reserve(bounds, 2 * missing);
            bounds.resize(2 * count, FILLER);
        } else if self.assigned.len() > 2 * count + 16 {
            self.drop_unused_values();
        }
        self.origin = Origin::Stale;
        Ok(())
    }

    /// Keeps a loop that adds and removes fields from growing without end.
    fn drop_unused_values(&mut self) {
        let mut values: Vec<Option<V>> = self.assigned.drain(..).map(Some).collect();
        for [_, slot] in self.fields.bounds.as_chunks_mut().0.iter_mut().filter(|[start, _]| *start == ASSIGNED) {
            let value = values[*slot as usize].take();
            *slot = self.assigned.len() as u32;
            self.assigned.extend(value);
        }
    }

    /// Joins the fields into `$0`. `text_of` gives an assigned value as a string, and may use the buffer for it.
    #[inline]
    pub fn rebuild(&mut self, separator: &[u8], text_of: impl for<'a> Fn(&'a V, &'a mut Vec<u8>) -> &'a [u8]) {
        let (mut out, mut scratch) = (std::mem::take(&mut self.rebuilt), std::mem::take(&mut self.scratch));
        let short_separator = (separator.len() <= SHORT_SEPARATOR)
            .then(|| separator.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)).to_le_bytes());
        let (source, mut at, mut copied_singly) = (self.source.padded().bytes, 0, 0);
        for &[start, end] in self.fields.bounds.as_chunks().0 {
            let length = end.wrapping_sub(start) as usize;
            if let Some(wide) = source.get(start as usize..).and_then(<[u8]>::first_chunk::<SHORT_FIELD>)
                && let Some(room) = out[at..].first_chunk_mut::<{ SHORT_FIELD + SHORT_SEPARATOR }>()
                && let Some(wide_separator) = &short_separator
                && length <= SHORT_FIELD
            {
                room[..SHORT_FIELD].copy_from_slice(wide);
                room[length..length + SHORT_SEPARATOR].copy_from_slice(wide_separator);
                at += length + separator.len();
                continue;
            }
            copied_singly = counted(copied_singly);
            let text = match self.field_within([start, end]) {
                Field::Input(text) | Field::Text(text) => text,
                Field::Assigned(value) => text_of(value, &mut scratch),
                Field::Missing => &[],
            };
            lengthen(&mut out, at + text.len() + separator.len() + PADDING);
            out[at..at + text.len()].copy_from_slice(text);
            at += text.len();
            match &short_separator {
                Some(wide_separator) => out[at..at + SHORT_SEPARATOR].copy_from_slice(wide_separator),
                None => out[at..at + separator.len()].copy_from_slice(separator),
            }
            at += separator.len();
        }
        lengthen(&mut out, at + PADDING);
        (self.rebuilt, self.scratch, self.rebuilt_length) = (out, scratch, at.saturating_sub(separator.len()));
        self.origin = Origin::Rebuilt;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::tests::{matcher, text_of};
    use crate::io::{Delimiter, Piece, split};

    fn record(splitter: FieldSplitter, text: &[u8]) -> Record<&'static str> {
        let mut record = Record::new(splitter);
        record.set_input(text);
        record
    }

    fn rebuilt(record: &mut Record<&str>) -> String {
        record.rebuild(b"-", |value, _| value.as_bytes());
        String::from_utf8_lossy(record.text()).into_owned()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn lazy_fields_are_those_of_split(text in text_of(b"aaaaabbbbb\xc3\xa9,,\" \t", 300)) {
            let (regex, same_regex) = (matcher(",+| "), matcher(",+| "));
            let (set, runs) = (matcher("[ ,b]"), matcher("[ ,b]+"));
            let mut same_regex = same_regex.borrow_mut();
            for (splitter, delimiter) in [
                (FieldSplitter::Blanks, Delimiter::Blanks),
                (FieldSplitter::Byte(b','), Delimiter::Byte(b',')),
                (FieldSplitter::Characters { utf8: true }, Delimiter::Characters { utf8: true }),
                (FieldSplitter::Regex(regex), Delimiter::Regex(&mut same_regex)),
                (FieldSplitter::Csv, Delimiter::Csv),
                (FieldSplitter::regex(set.clone()), Delimiter::Regex(&mut matcher("[ ,b]").borrow_mut())),
                (FieldSplitter::regex(runs.clone()), Delimiter::Regex(&mut matcher("[ ,b]+").borrow_mut())),
            ] {
                let (mut record, mut index) = (record(splitter, &text), 0);
                let count = split(&text, delimiter, |piece| {
                    if let Piece::Field(field) = piece {
                        index += 1;
                        assert_eq!(record.field(index), Field::Input(field));
                    }
                });
                prop_assert_eq!(record.field(count + 1), Field::Missing);
                prop_assert_eq!(record.field_count(), count);
            }
        }
    }

    #[test]
    fn assignments_change_the_count_and_the_text() {
        let mut record = record(FieldSplitter::Blanks, b" a b c ");
        record.set_field(5, "e").unwrap();
        assert_eq!(rebuilt(&mut record), "a-b-c--e");
        assert_eq!(record.field(4), Field::Missing);
        record.set_field_count(2).unwrap();
        assert_eq!(rebuilt(&mut record), "a-b");
        assert_eq!(record.set_field(MAX_FIELDS + 1, "").unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn removed_fields_do_not_pile_up() {
        let mut record = record(FieldSplitter::Blanks, b"a b");
        record.set_field(2, "kept").unwrap();
        for _ in 0..1000 {
            record.set_field(3, "removed").unwrap();
            record.set_field_count(2).unwrap();
        }
        assert!(record.assigned.len() < 100);
        assert_eq!(rebuilt(&mut record), "a-kept");
    }

    #[test]
    fn only_the_start_of_a_long_record_is_split() {
        let mut record = record(FieldSplitter::Blanks, &b"word ".repeat(10_000));
        assert_eq!(record.field(2), Field::Input(b"word"));
        assert!(record.fields.bounds.len() < 100);
    }
}
