//! The part of an array that is found by hashing. It keeps insertion order.
//!
//! The index is probed linearly. Against a `hashbrown` table of the same slots, that saves one of three
//! dependent cache misses on each lookup, and the second probe on each insertion.

use foldhash::fast::RandomState;

use super::key::Key;
use super::scalar::Value;
use crate::{guard, sys};

/// A table that is cleared and refilled, as by `split`, keeps up to this many entries' worth of memory.
pub(super) const KEPT_CAPACITY: usize = 256;
/// Above this many slots, memory matters more than the length of a probe.
const ROOMY_SLOTS: usize = 1 << 17;

pub(super) struct Entry {
    /// Absent once the entry is removed.
    pub key: Value,
    pub value: Value,
}

/// Holding the hash here means that growing the index never visits the entries.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The entry's position plus one, or 0 in a free slot.
    entry: u32,
}

/// Where a key that was not found belongs.
#[derive(Clone, Copy)]
pub(super) struct Vacancy {
    hash: u32,
    slot: usize,
}

#[derive(Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    /// None, or a power of two of which some are always free.
    slots: Vec<Slot>,
    count: usize,
    hasher: RandomState,
}

/// Makes room for exactly `capacity` items, against the memory limit.
pub(super) fn reserve_charged<T>(items: &mut Vec<T>, capacity: usize) {
    let bytes = (capacity - items.capacity()) * size_of::<T>();
    guard::charge(bytes);
    if guard::fallibly(|| items.try_reserve_exact(capacity - items.len())).is_err() {
        guard::refund(bytes);
        guard::out_of_memory(capacity * size_of::<T>());
    }
    sys::memory::prefer_huge_pages(items);
}

/// Frees what [`reserve_charged`] allocated.
pub(super) fn release_charged<T>(items: &mut Vec<T>) {
    guard::refund(std::mem::take(items).capacity() * size_of::<T>());
}

fn most_keys(slots: usize) -> usize {
    if slots <= ROOMY_SLOTS { slots / 2 } else { slots / 4 * 3 }
}

impl Table {
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.entries.len() == self.entries.capacity()
    }

    /// The slot of the key and the position of its entry.
    #[inline(always)]
    fn probe(&self, key: &Key) -> Result<(usize, usize), Vacancy> {
        let (hash, mask) = (key.hash(&self.hasher), self.slots.len().wrapping_sub(1));
        let mut slot = hash as usize & mask;
        while let Some(&Slot { hash: stored, entry: entry @ 1.. }) = self.slots.get(slot) {
            if stored == hash && key.matches(&self.entries[entry as usize - 1].key) {
                return Ok((slot, entry as usize - 1));
            }
            slot = (slot + 1) & mask;
        }
        Err(Vacancy { hash, slot })
    }

    #[inline(always)]
    pub fn position(&self, key: &Key) -> Result<usize, Vacancy> {
        self.probe(key).map(|(_, position)| position)
    }

    #[inline(always)]
    pub fn value(&self, position: usize) -> &Value {
        &self.entries[position].value
    }

    #[inline(always)]
    pub fn value_mut(&mut self, position: usize) -> &mut Value {
        &mut self.entries[position].value
    }

    /// Adds an untyped element for the key that was last looked for.
    #[inline]
    pub fn push(&mut self, key: &Key, Vacancy { hash, mut slot }: Vacancy) -> &mut Value {
        if self.is_full() || self.count == most_keys(self.slots.len()) {
            self.make_room();
            slot = self.free_slot(hash);
        }
        let position = self.entries.len();
        self.entries.push(Entry { key: key.to_stored(), value: Value::UNTYPED });
        self.slots[slot] = Slot { hash, entry: position as u32 + 1 };
        self.count += 1;
        &mut self.entries[position].value
    }

    #[inline]
    fn free_slot(&self, hash: u32) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while self.slots[slot].entry != 0 {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn make_room(&mut self) {
        if self.is_full() && self.count < self.entries.len() / 2 {
            self.compact();
        }
        if self.is_full() {
            let capacity = (2 * self.entries.len()).max(4);
            if capacity > u32::MAX as usize {
                guard::out_of_memory(capacity * size_of::<Entry>());
            }
            reserve_charged(&mut self.entries, capacity);
        }
        if self.count == most_keys(self.slots.len()) {
            self.resize_index((2 * self.slots.len()).max(8));
        }
    }

    fn resize_index(&mut self, size: usize) {
        let mut slots = Vec::new();
        reserve_charged(&mut slots, size);
        slots.resize(size, Slot::default());
        std::mem::swap(&mut slots, &mut self.slots);
        for &slot in slots.iter().filter(|slot| slot.entry != 0) {
            let free = self.free_slot(slot.hash);
            self.slots[free] = slot;
        }
        release_charged(&mut slots);
    }

    /// Closes the gaps that removals left.
    fn compact(&mut self) {
        if self.slots.len() > 16 * self.count + KEPT_CAPACITY {
            self.resize_index((4 * self.count).next_power_of_two().max(8));
        }
        self.entries.retain(|entry| !entry.key.is_absent());
        self.slots.fill(Slot::default());
        for (entry, Entry { key, .. }) in (1..).zip(&self.entries) {
            let hash = Key::stored(key).hash(&self.hasher);
            let free = self.free_slot(hash);
            self.slots[free] = Slot { hash, entry };
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<Value> {
        let (slot, position) = self.probe(key).ok()?;
        self.free(slot);
        self.count -= 1;
        let entry = &mut self.entries[position];
        entry.key = Value::ABSENT;
        let value = entry.value.take();
        while self.entries.pop_if(|last| last.key.is_absent()).is_some() {}
        // Otherwise a loop over what is left would keep paying for what is gone.
        if self.entries.len() > 8 * self.count + KEPT_CAPACITY {
            self.compact();
        }
        Some(value)
    }

    /// Frees a slot, moving up each later one whose probe would otherwise stop there.
    fn free(&mut self, mut gap: usize) {
        let mask = self.slots.len() - 1;
        let mut next = (gap + 1) & mask;
        while self.slots[next].entry != 0 {
            if next.wrapping_sub(self.slots[next].hash as usize) & mask >= next.wrapping_sub(gap) & mask {
                self.slots[gap] = self.slots[next];
                gap = next;
            }
            next = (next + 1) & mask;
        }
        self.slots[gap] = Slot::default();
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
        self.count = 0;
        self.entries.drain(..).filter(|entry| !entry.key.is_absent()).for_each(receive);
        if self.entries.capacity() > KEPT_CAPACITY {
            *self = Table::default();
        }
        self.slots.fill(Slot::default());
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        release_charged(&mut self.entries);
        release_charged(&mut self.slots);
    }
}
