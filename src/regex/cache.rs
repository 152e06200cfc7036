//! Remembers the regexes that a run builds from strings.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashSet;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::{Dialect, Matcher, Regex, RegexOptions};
use crate::error::{Result, Warnings};
use crate::text::Locale;

/// A program that loops over a list of this many patterns compiles each once.
const MAX_ENTRIES: usize = 4096;
/// The bytes of pattern text and automata past which entries are dropped.
const MAX_BYTES: usize = 64 << 20;
/// Warnings are remembered up to this number, so as to give each once.
const MAX_WARNINGS: usize = 1024;

struct Entry {
    pattern: Box<[u8]>,
    ignore_case: bool,
    hash: u64,
    /// The entry's share of [`Cache::bytes`].
    bytes: usize,
    matcher: Matcher,
}

impl Entry {
    #[inline]
    fn is(&self, pattern: &[u8], ignore_case: bool) -> bool {
        *self.pattern == *pattern && self.ignore_case == ignore_case
    }
}

/// One run's dynamic regexes. When it is full it drops entries at random, which, unlike dropping the oldest, still
/// gives mostly hits to a loop over slightly too many patterns.
pub struct Cache {
    dialect: Dialect,
    locale: Arc<Locale>,
    entries: Vec<Entry>,
    indices: HashTable<usize>,
    hasher: RandomState,
    latest: usize,
    bytes: usize,
    warned: HashSet<String>,
}

impl Cache {
    pub fn new(dialect: Dialect, locale: Arc<Locale>) -> Cache {
        let (entries, indices, hasher, warned) = Default::default();
        Cache { dialect, locale, entries, indices, hasher, latest: 0, bytes: 0, warned }
    }

    /// The matcher for `pattern`, which is compiled if it is new.
    #[inline]
    pub fn get(&mut self, pattern: &[u8], ignore_case: bool, warnings: &mut Warnings) -> Result<&mut Matcher> {
        if !self.entries.get(self.latest).is_some_and(|entry| entry.is(pattern, ignore_case)) {
            self.latest = self.look_up(pattern, ignore_case, warnings)?;
        }
        Ok(&mut self.entries[self.latest].matcher)
    }

    fn look_up(&mut self, pattern: &[u8], ignore_case: bool, warnings: &mut Warnings) -> Result<usize> {
        // Only the latest entry can have grown since it was measured.
        if let Some(entry) = self.entries.get_mut(self.latest) {
            let bytes = entry.pattern.len() + entry.matcher.footprint();
            self.bytes = self.bytes + bytes - std::mem::replace(&mut entry.bytes, bytes);
        }
        let hash = self.hasher.hash_one(pattern);
        while self.bytes > MAX_BYTES && self.entries.len() > 2 {
            self.evict(hash);
        }
        match self.indices.find(hash, |&index| self.entries[index].is(pattern, ignore_case)) {
            Some(&index) => Ok(index),
            None => self.insert(pattern, ignore_case, hash, warnings),
        }
    }

    #[cold]
    fn insert(&mut self, pattern: &[u8], ignore_case: bool, hash: u64, warnings: &mut Warnings) -> Result<usize> {
        let mut fresh = Warnings::new(warnings.lint);
        let regex = Regex::new(pattern, RegexOptions { dialect: self.dialect, ignore_case }, &self.locale, &mut fresh);
        if self.warned.len() >= MAX_WARNINGS {
            self.warned.clear();
        }
        warnings
            .pending
            .extend(fresh.pending.into_iter().filter(|warning| self.warned.insert(warning.message.clone())));
        let matcher = regex?.matcher();
        if self.entries.len() == MAX_ENTRIES {
            self.evict(hash);
        }
        let index = self.entries.len();
        self.entries.push(Entry { pattern: pattern.into(), ignore_case, hash, bytes: 0, matcher });
        self.indices.insert_unique(hash, index, |&index| self.entries[index].hash);
        Ok(index)
    }

    #[cold]
    fn evict(&mut self, random: u64) {
        let victim = self.hasher.hash_one((random, self.bytes)) as usize % self.entries.len();
        let evicted = self.entries.swap_remove(victim);
        self.bytes -= evicted.bytes;
        if let Ok(slot) = self.indices.find_entry(evicted.hash, |&index| index == victim) {
            slot.remove();
        }
        let last = self.entries.len();
        if let Some(slot) =
            self.entries.get(victim).and_then(|moved| self.indices.find_mut(moved.hash, |&index| index == last))
        {
            *slot = victim;
        }
    }
}
