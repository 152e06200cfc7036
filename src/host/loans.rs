//! Keeps alive the strings and numbers that extensions have been lent.
//!
//! An extension may keep a string pointer for as long as the awk value is unchanged. Text in a variable or
//! an element is pinned there, so that holds exactly. But a field, a function's copy of a short string,
//! and the text of a number have no such home. Those are kept here for the whole call, and then until
//! thousands of others have been lent.

use foldhash::{HashMap, HashSet};

use crate::value::Value;
use crate::vm::Global;

/// A generation is full at this many values, or at [`GENERATION_BYTES`] of long text.
pub const GENERATION_VALUES: usize = 4096;
const GENERATION_BYTES: usize = 256 << 10;

#[derive(Default)]
struct Generation {
    /// Short strings by their bytes and length, so that lending one again allocates nothing.
    short: HashMap<u128, Value>,
    others: Vec<Value>,
    /// Copies of short temporary strings. It never grows, so they never move.
    copies: Vec<u128>,
    bytes: usize,
    /// The addresses of the GMP and MPFR structures among `others`.
    numbers: HashSet<usize>,
}

#[derive(Default)]
pub struct Loans {
    recent: Generation,
    older: Generation,
    full: bool,
    /// The latest text of each variable that holds a number.
    number_texts: HashMap<Global, Value>,
    /// The last text or big number that was made from a value.
    latest: Option<Value>,
}

impl Loans {
    /// Gives the text of a string, strnum or regex a stable address, in place.
    #[inline(always)]
    pub fn pin(&mut self, value: &mut Value) {
        if !value.is_pinned() {
            self.pin_anew(value);
        }
    }

    /// The address of a terminated copy of a [`Value::packed`] string, unless this call has had too many.
    /// Like all our text, it is not on a word boundary.
    #[inline(always)]
    pub fn copy_short(&mut self, bytes: u128) -> Option<*const u8> {
        let copies = &mut self.recent.copies;
        if copies.len() == copies.capacity() {
            if !copies.is_empty() {
                self.full = true;
                return None;
            }
            copies.reserve_exact(GENERATION_VALUES);
        }
        copies.push(bytes << 8);
        Some(copies.as_mut_ptr().wrapping_add(copies.len() - 1).cast::<u8>().wrapping_add(1))
    }

    fn pin_anew(&mut self, value: &mut Value) {
        let kind = value.kind();
        let Some((bytes, length)) = value.packed() else {
            value.pin();
            return self.keep(value.clone());
        };
        let key = bytes | (length as u128) << 120;
        // An extension may have written into what it was lent.
        let is_intact = |known: &&Value| known.bytes() == value.bytes();
        if let Some(known) = self.recent.short.get(&key).filter(is_intact) {
            *value = known.clone().with_text_kind(kind);
            return;
        }
        match self.older.short.get(&key).filter(is_intact) {
            Some(known) => *value = known.clone().with_text_kind(kind),
            None => _ = value.pin(),
        }
        if let Some(spoiled) = self.recent.short.insert(key, value.clone()) {
            self.keep(spoiled);
        }
        self.full |= self.recent.short.len() >= GENERATION_VALUES;
    }

    /// Pins the text that a number was converted to. A variable's stays until it gives another.
    pub fn pin_converted(&mut self, text: &mut Value, variable: Option<Global>) {
        match variable.and_then(|variable| self.number_texts.get(&variable)) {
            Some(known) if known.bytes() == text.bytes() => *text = known.clone(),
            _ => {
                if text.is_pinned() {
                    self.keep(text.clone())
                } else {
                    self.pin(text)
                }
                if let Some(variable) = variable {
                    self.number_texts.insert(variable, text.clone());
                }
            }
        }
        self.latest = Some(text.clone());
    }

    pub fn keep(&mut self, value: Value) {
        self.recent.bytes += value.bytes().len();
        self.recent.others.push(value);
        self.full |= self.recent.others.len() >= GENERATION_VALUES || self.recent.bytes >= GENERATION_BYTES;
    }

    /// Keeps pinned text, unless it was the last to be kept.
    pub fn keep_once(&mut self, value: &Value) {
        if self.recent.others.last().is_none_or(|last| last.bytes().as_ptr() != value.bytes().as_ptr()) {
            self.keep(value.clone());
        }
    }

    /// Keeps a big number whose structure is at `address`.
    pub fn keep_number(&mut self, number: Value, address: usize) {
        self.recent.numbers.insert(address);
        self.latest = Some(number.clone());
        self.keep(number);
    }

    /// The last conversion, for a borrower that needs it for longer.
    pub fn take_latest(&mut self) -> Option<Value> {
        self.latest.take()
    }

    pub fn has_number(&self, address: usize) -> bool {
        self.recent.numbers.contains(&address) || self.older.numbers.contains(&address)
    }

    /// Lets the oldest loans go if there are many. No call may be under way.
    #[inline(always)]
    pub fn expire(&mut self) {
        if self.full {
            self.start_generation();
        }
    }

    #[cold]
    fn start_generation(&mut self) {
        std::mem::swap(&mut self.recent, &mut self.older);
        let Generation { short, others, copies, bytes, numbers } = &mut self.recent;
        short.clear();
        short.shrink_to(2 * GENERATION_VALUES);
        numbers.clear();
        copies.clear();
        others.clear();
        others.shrink_to(2 * GENERATION_VALUES);
        (*bytes, self.full) = (0, false);
    }
}
