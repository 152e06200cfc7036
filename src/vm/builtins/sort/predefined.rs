//! The orders such as `@val_num_asc`.
//!
//! An order is a list of criteria. Each turns an element into a 96-bit key, which shares a `u128` with
//! the element's position, so the sort itself compares only integers. Runs that tie are sorted again: by
//! the next bytes of the same text, or by the next criterion.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Element, collect};
use crate::error::{Error, ErrorKind};
use crate::guard;
use crate::value::{Conversion, Value};

const POSITION_BITS: u32 = u32::BITS;
/// How many bytes of text a key holds. Its last byte says how many there were, or that more follow.
const CHUNK: usize = 11;
/// What comes after all numbers. The first 64 bits of a key hold a number.
const STRINGS: u128 = 1 << 64;
const ARRAYS: u128 = 2 << 64;
/// Sorts of at least this many elements look for cancellation between their steps.
const POLL_SIZE: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Criterion {
    /// Numbers by their value, then strings, then subarrays.
    Type,
    /// The text of values that are strings.
    StringText,
    ScalarsFirst,
    ValueNumber,
    ValueText,
    /// Elements with equal values and small indexes end up ascending in either direction, as in gawk.
    SmallIndex,
    IndexNumber,
    IndexText,
    /// The index without regard to `IGNORECASE`, which settles every tie.
    IndexBytes,
}

/// Whether anyone could tell in which order identical values came.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ties {
    Ordered,
    Invisible,
}

/// The criteria of an order, and whether it is descending.
pub(super) fn named(name: &[u8]) -> Option<(&'static [Criterion], bool)> {
    use Criterion::*;
    let descending = name.strip_suffix(b"_desc");
    let criteria: &[Criterion] = match descending.or(name.strip_suffix(b"_asc"))? {
        b"@ind_str" => &[IndexText, IndexBytes],
        b"@ind_num" => &[IndexNumber, IndexText, IndexBytes],
        b"@val_type" => &[Type, StringText, SmallIndex, IndexText, IndexBytes],
        b"@val_str" => &[ScalarsFirst, ValueText, SmallIndex, IndexText, IndexBytes],
        b"@val_num" => &[ValueNumber, ValueText, SmallIndex, IndexText, IndexBytes],
        _ => return None,
    };
    Some((criteria, descending.is_some()))
}

/// Elements that are equal so far.
struct Run {
    range: Range<usize>,
    criteria: &'static [Criterion],
    /// How many bytes of text the first criterion has seen.
    offset: usize,
}

struct Sorter<'a> {
    elements: &'a [Element],
    conversion: &'a Conversion,
    descending: bool,
    ties: Ties,
    /// By position, the text that is being compared, where that is not the element's own.
    texts: Vec<Value>,
}

fn position(item: u128) -> usize {
    item as u32 as usize
}

/// The positions of `elements` in ascending order, which the caller reverses if `descending`.
pub(super) fn sort(
    elements: &[Element],
    criteria: &'static [Criterion],
    descending: bool,
    ties: Ties,
    conversion: &Conversion,
) -> Vec<usize> {
    if u32::try_from(elements.len()).is_err() {
        guard::stop(Error::new(ErrorKind::Limit, format!("cannot sort more than {} elements", u32::MAX)));
    }
    let mut sorter = Sorter { elements, conversion, descending, ties, texts: Vec::new() };
    let mut items = collect((0..elements.len()).map(|position| position as u128));
    let mut runs = vec![Run { range: 0..items.len(), criteria, offset: 0 }];
    let mut work = 0;
    while let Some(run) = runs.pop() {
        work += run.range.len();
        if work >= POLL_SIZE {
            work = 0;
            guard::poll();
        }
        sorter.sort_run(&mut items[run.range.clone()], &run, &mut runs);
    }
    collect(items.into_iter().map(position))
}

impl Sorter<'_> {
    /// Sorts a run by its first criterion, and adds the ties that are left to `runs`.
    fn sort_run(&mut self, items: &mut [u128], run: &Run, runs: &mut Vec<Run>) {
        use Criterion::*;
        let Some((&criterion, later)) = run.criteria.split_first().filter(|_| items.len() > 1) else { return };
        let is_text = matches!(criterion, StringText | ValueText | IndexText | IndexBytes);
        let is_new_text = is_text && run.offset == 0;
        if is_new_text && self.ties == Ties::Invisible && self.are_identical(items) {
            return;
        }
        let can_skip = match criterion {
            StringText => is_new_text && self.key(Type, position(items[0])) != STRINGS,
            ValueText => is_new_text && self.are_identical(items),
            _ => false,
        };
        if can_skip {
            return runs.push(Run { range: run.range.clone(), criteria: later, offset: 0 });
        }
        for item in items.iter_mut() {
            let position = position(*item);
            let key =
                if is_text { self.text_key(criterion, position, run.offset) } else { self.key(criterion, position) };
            *item = key << POSITION_BITS | position as u128;
        }
        if matches!(criterion, Type | ValueNumber | IndexNumber) && self.conversion.format.big.is_some() {
            self.rank_big_numbers(criterion, items);
        }
        items.sort_unstable();
        let mut start = run.range.start;
        for tied in items.chunk_by(|left, right| left >> POSITION_BITS == right >> POSITION_BITS) {
            let range = start..start + tied.len();
            start = range.end;
            if tied.len() > 1 {
                guard::reserve(runs, 1);
                runs.push(match is_text && usize::from((tied[0] >> POSITION_BITS) as u8) > CHUNK {
                    true => Run { range, criteria: run.criteria, offset: run.offset + CHUNK },
                    false => Run { range, criteria: later, offset: 0 },
                });
            }
        }
    }

    fn are_identical(&self, items: &[u128]) -> bool {
        let first = &self.elements[position(items[0])].value;
        items.iter().map(|&item| &self.elements[position(item)].value).all(|value| {
            match Value::both_numbers(first, value) {
                Some((first, number)) => first.to_bits() == number.to_bits(),
                None => value.has_text() && value.kind() == first.kind() && value.bytes() == first.bytes(),
            }
        })
    }

    fn key(&self, criterion: Criterion, position: usize) -> u128 {
        let Element { index, value, small_index } = &self.elements[position];
        match criterion {
            Criterion::SmallIndex => {
                small_index.map_or(STRINGS, |index| number_key(f64::from(if self.descending { !index } else { index })))
            }
            Criterion::IndexNumber => number_key(self.conversion.number(index)),
            _ if value.is_array() => ARRAYS,
            Criterion::ValueNumber => number_key(self.conversion.number(value)),
            Criterion::Type => self.conversion.numeric(value).map_or(STRINGS, number_key),
            _ => STRINGS,
        }
    }

    fn text_key(&mut self, criterion: Criterion, position: usize, offset: usize) -> u128 {
        let Element { index, value, .. } = &self.elements[position];
        let source = if matches!(criterion, Criterion::IndexText | Criterion::IndexBytes) { index } else { value };
        let folds = self.conversion.ignore_case && criterion != Criterion::IndexBytes;
        if let Some(text) = source.text().filter(|_| !folds) {
            return chunk_key(&text[offset..]);
        }
        if self.texts.is_empty() {
            self.texts = collect(self.elements.iter().map(|_| Value::EMPTY));
        }
        if offset == 0 {
            let mut text = self.conversion.string(source);
            if folds {
                let mut folded = Vec::new();
                self.conversion.locale().append_lower(text.bytes(), &mut folded);
                text = Value::string(folded);
            }
            self.texts[position] = text;
        }
        chunk_key(&self.texts[position].bytes()[offset..])
    }

    /// Doubles cannot tell big numbers apart, so under `-M` a number's key becomes its rank.
    fn rank_big_numbers(&self, criterion: Criterion, items: &mut [u128]) {
        let mut numbers = Vec::new();
        guard::reserve(&mut numbers, items.len());
        for item in items.iter_mut().filter(|item| **item >> POSITION_BITS < number_key(f64::NAN)) {
            let Element { index, value, .. } = &self.elements[position(*item)];
            numbers.push((self.conversion.big(if criterion == Criterion::IndexNumber { index } else { value }), item));
        }
        numbers.sort_by(|left, right| left.0.partial_cmp(&right.0).unwrap_or(Ordering::Equal));
        for (rank, equals) in numbers.chunk_by_mut(|left, right| left.0 == right.0).enumerate() {
            for (_, item) in equals {
                **item = (rank as u128) << POSITION_BITS | position(**item) as u128;
            }
        }
    }
}

/// Keys are in the order of their numbers. Both zeros are equal, and so are all NaNs, which come last.
fn number_key(number: f64) -> u128 {
    let bits = if number.is_nan() { u64::MAX >> 1 } else { (number + 0.0).to_bits() };
    (if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }).into()
}

fn chunk_key(text: &[u8]) -> u128 {
    let mut bytes = [0; 16];
    let size = text.len().min(CHUNK);
    bytes[4..4 + size].copy_from_slice(&text[..size]);
    bytes[15] = text.len().min(CHUNK + 1) as u8;
    u128::from_be_bytes(bytes)
}
