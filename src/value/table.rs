//! The part of an array that is found by hashing. It keeps insertion order.

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::key::Key;
use super::scalar::Value;
use crate::guard;

/// A table that is cleared and refilled, as by `split`, keeps up to this many entries' worth of memory.
pub(super) const KEPT_CAPACITY: usize = 256;

pub(super) struct Entry {
    /// Absent once the entry is removed.
    pub key: Value,
    pub value: Value,
}

/// Holding the hash here means that growing the index never visits the entries.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    position: u32,
}

#[derive(Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    index: HashTable<Slot>,
    hasher: RandomState,
    charged: usize,
}

/// hashbrown takes the bucket from the low bits and its tag from the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_0000_0001)
}

impl Table {
    #[inline]
    pub fn len(&self) -> usize {
        self.index.len()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.entries.len() == self.entries.capacity()
    }

    #[inline(always)]
    pub fn hash(&self, key: &Key) -> u32 {
        key.hash(&self.hasher)
    }

    #[inline(always)]
    pub fn position(&self, key: &Key, hash: u32) -> Option<usize> {
        let found = self.index.find(widen(hash), |slot| slot.holds(key, hash, &self.entries));
        found.map(|slot| slot.position as usize)
    }

    #[inline(always)]
    pub fn value(&self, position: usize) -> &Value {
        &self.entries[position].value
    }

    #[inline(always)]
    pub fn value_mut(&mut self, position: usize) -> &mut Value {
        &mut self.entries[position].value
    }

    /// Adds a key that is not in the table.
    #[inline]
    pub fn push(&mut self, key: &Key, hash: u32, value: Value) -> &mut Value {
        if self.is_full() || self.index.len() == self.index.capacity() {
            self.make_room();
        }
        let position = self.entries.len();
        self.entries.push(Entry { key: key.to_stored(), value });
        self.index.insert_unique(widen(hash), Slot { hash, position: position as u32 }, |slot| widen(slot.hash));
        &mut self.entries[position].value
    }

    #[cold]
    fn make_room(&mut self) {
        if self.is_full() && self.len() < self.entries.len() / 2 {
            self.compact();
        }
        if self.is_full() {
            let more = (self.entries.len() / 2).max(3);
            let bytes = more * (size_of::<Entry>() + 2 * size_of::<Slot>());
            guard::charge(bytes);
            self.charged += bytes;
            if self.entries.len() + more > u32::MAX as usize || self.entries.try_reserve_exact(more).is_err() {
                guard::out_of_memory(bytes);
            }
        }
        if self.index.try_reserve(1, |slot| widen(slot.hash)).is_err() {
            guard::out_of_memory(2 * self.len() * size_of::<Slot>());
        }
    }

    /// Closes the gaps that removals left.
    fn compact(&mut self) {
        self.entries.retain(|entry| !entry.key.is_absent());
        self.index.clear();
        for (position, entry) in self.entries.iter().enumerate() {
            let hash = Key::stored(&entry.key).hash(&self.hasher);
            self.index.insert_unique(widen(hash), Slot { hash, position: position as u32 }, |slot| widen(slot.hash));
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<Value> {
        let hash = self.hash(key);
        let found = self.index.find_entry(widen(hash), |slot| slot.holds(key, hash, &self.entries));
        let entry = &mut self.entries[found.ok()?.remove().0.position as usize];
        entry.key = Value::ABSENT;
        let value = entry.value.take();
        while self.entries.pop_if(|last| last.key.is_absent()).is_some() {}
        // Otherwise a loop over what is left would keep paying for what is gone.
        if self.entries.len() > 8 * self.len() + KEPT_CAPACITY {
            self.compact();
            self.index.shrink_to(2 * self.len(), |slot| widen(slot.hash));
        }
        Some(value)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.key.is_absent())
    }

    /// Empties the table, handing each entry to `receive`.
    #[inline]
    pub fn drain(&mut self, receive: impl FnMut(Entry)) {
        if self.entries.is_empty() {
            return;
        }
        self.index.clear();
        self.entries.drain(..).filter(|entry| !entry.key.is_absent()).for_each(receive);
        if self.entries.capacity() > KEPT_CAPACITY {
            *self = Table::default();
        }
    }
}

impl Slot {
    #[inline(always)]
    fn holds(self, key: &Key, hash: u32, entries: &[Entry]) -> bool {
        self.hash == hash && key.matches(&entries[self.position as usize].key)
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        guard::refund(self.charged);
    }
}
