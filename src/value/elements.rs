//! [`Array`]: the elements of one awk array.
//!
//! Runs of non-negative integer keys live in a vector, and everything else in a hash table. An array
//! with only non-negative integer keys iterates in ascending order. Once it has any other key, new
//! elements go to the table, which iterates in insertion order, after the vector.

use super::key::Key;
use super::scalar::Value;
use super::table::{KEPT_CAPACITY, Table, Vacancy, release_charged, reserve_charged};
use crate::guard;

/// The vector is used while at least one slot in this many holds an element.
const SPARSEST: usize = 4;
/// A gap this short never counts as sparse.
const SMALL_GAP: usize = 8;
/// Deletions may leave one element in this many slots before the vector is given up.
const EMPTIEST: usize = 256;

#[derive(Default)]
pub struct Array {
    /// Slot `i` is key `base + i`. An absent slot's key may still be in the table.
    dense: Vec<Value>,
    base: i64,
    dense_count: usize,
    table: Table,
    /// How many keys are not non-negative integers.
    named_count: usize,
}

#[inline(always)]
fn natural(key: &Key) -> Option<i64> {
    key.as_integer().filter(|&integer| integer >= 0)
}

impl Array {
    #[inline]
    pub fn len(&self) -> usize {
        self.dense_count + self.table.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    fn dense_position(&self, key: &Key) -> Option<usize> {
        let position = key.as_integer()?.wrapping_sub(self.base) as usize;
        (!self.dense.get(position)?.is_absent()).then_some(position)
    }

    #[inline(always)]
    fn table_position(&self, key: &Key) -> Option<usize> {
        if self.table.len() == 0 { None } else { self.table.position(key).ok() }
    }

    #[inline(always)]
    pub fn get(&self, key: &Key) -> Option<&Value> {
        match self.dense_position(key) {
            Some(position) => Some(&self.dense[position]),
            None => self.table_position(key).map(|position| self.table.value(position)),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Key) -> Option<&mut Value> {
        match self.dense_position(key) {
            Some(position) => Some(&mut self.dense[position]),
            None => self.table_position(key).map(|position| self.table.value_mut(position)),
        }
    }

    /// The element at `key`, which is created untyped if need be.
    #[inline(always)]
    pub fn entry(&mut self, key: &Key) -> &mut Value {
        if let Some(position) = self.dense_position(key) {
            return &mut self.dense[position];
        }
        if self.table.len() == 0
            && let Some(integer) = natural(key)
            && let Some(position) = self.dense_room(integer)
        {
            return self.fill(position);
        }
        match self.table.position(key) {
            Ok(position) => self.table.value_mut(position),
            Err(vacancy) => self.add(key, vacancy),
        }
    }

    #[inline(never)]
    fn add(&mut self, key: &Key, vacancy: Vacancy) -> &mut Value {
        match natural(key) {
            Some(integer) if self.named_count == 0 => {
                if self.table.is_full() && self.table.len() >= SMALL_GAP && self.gather(integer) {
                    return self.entry(key);
                }
                if let Some(position) = self.dense_room(integer) {
                    return self.fill(position);
                }
            }
            Some(_) => {}
            None => self.named_count += 1,
        }
        self.table.push(key, vacancy)
    }

    #[inline(always)]
    fn fill(&mut self, position: usize) -> &mut Value {
        self.dense_count += 1;
        let slot = &mut self.dense[position];
        *slot = Value::UNTYPED;
        slot
    }

    /// The absent slot for a new key, if the vector can take it without becoming sparse.
    #[inline(always)]
    fn dense_room(&mut self, integer: i64) -> Option<usize> {
        let position = integer.wrapping_sub(self.base) as usize;
        if position == self.dense.len() && position < self.dense.capacity() {
            self.dense.push(Value::ABSENT);
        }
        if position < self.dense.len() { Some(position) } else { self.extend_to(integer) }
    }

    #[inline(never)]
    fn extend_to(&mut self, integer: i64) -> Option<usize> {
        if self.dense.is_empty() {
            self.base = if integer <= 1 { 0 } else { integer };
        } else if self.dense_count < self.dense.len() / 2 && integer - self.base == self.dense.capacity() as i64 {
            // A queue leaves its gaps at the front.
            let gone = self.dense.iter().take_while(|slot| slot.is_absent()).count();
            if gone > self.dense.len() / 4 {
                self.dense.drain(..gone);
                self.base += gone as i64;
            }
        }
        let position = usize::try_from(integer - self.base).ok()?;
        if position > SPARSEST * self.dense_count + SMALL_GAP {
            return None;
        }
        self.resize_dense(position + 1);
        Some(position)
    }

    fn resize_dense(&mut self, length: usize) {
        self.reserve_dense(length);
        self.dense.resize_with(length, || Value::ABSENT);
    }

    #[inline(always)]
    fn reserve_dense(&mut self, length: usize) {
        let capacity = self.dense.capacity();
        if length > capacity {
            reserve_charged(&mut self.dense, length.max(2 * capacity).max(4));
        }
    }

    /// Moves every element into the vector, if they and `newcomer` have come to lie close together.
    #[cold]
    fn gather(&mut self, newcomer: i64) -> bool {
        // Scanning the vector must not cost much more than the table has earned.
        if self.dense.len() > 16 * SPARSEST * self.table.len() {
            return false;
        }
        let keys = self.unordered().filter_map(|(key, _)| key.as_integer());
        let (lowest, highest) = keys.fold((newcomer, newcomer), |(low, high), key| (low.min(key), high.max(key)));
        let span = (highest - lowest) as usize + 1;
        if span > 2 * SPARSEST * self.len() {
            return false;
        }
        let mut gathered = Array::default();
        // Keys that arrive in descending order find room below.
        gathered.base = if newcomer == lowest { (lowest - span as i64 / 2).max(0) } else { lowest };
        gathered.resize_dense((highest - gathered.base) as usize + 1);
        gathered.dense_count = self.len();
        let mut place = |key: i64, value| gathered.dense[(key - gathered.base) as usize] = value;
        (self.base..)
            .zip(self.dense.drain(..))
            .filter(|(_, slot)| !slot.is_absent())
            .for_each(|(key, slot)| place(key, slot));
        self.table.drain(|entry| place(entry.key.low as i64, entry.value));
        *self = gathered;
        true
    }

    /// Moves the few elements left in the vector to the table, so that loops need not pass over the gaps.
    #[cold]
    fn scatter(&mut self) {
        for (slot, key) in self.dense.iter_mut().zip(self.base as usize..).filter(|(slot, _)| !slot.is_absent()) {
            let key = Key::index(key);
            let vacancy = self.table.position(&key).expect_err("a key is in only one place");
            let moved = self.table.push(&key, vacancy);
            *moved = std::mem::replace(slot, Value::ABSENT);
            self.dense_count -= 1;
        }
        self.dense.clear();
    }

    /// Sets an element, whatever it held before.
    #[inline]
    pub fn insert(&mut self, key: &Key, value: Value) {
        let old = std::mem::replace(self.entry(key), value.into_owned());
        discard(old);
    }

    /// Sets the element named `key`.
    pub fn set(&mut self, key: impl AsRef<[u8]>, value: Value) {
        self.insert(&Key::text(key.as_ref()), value);
    }

    /// Like [`Array::set`], but an array that the element held belongs to someone else and stays whole.
    pub fn alias(&mut self, key: impl AsRef<[u8]>, value: Value) {
        *self.entry(&Key::text(key.as_ref())) = value;
    }

    /// The vector's slot for a number, which may be absent.
    #[inline(always)]
    pub(super) fn dense_slot(&mut self, number: f64) -> Option<&mut Value> {
        let integer = super::truncate(number);
        self.dense.get_mut(integer.wrapping_sub(self.base) as usize).filter(|_| integer as f64 == number)
    }

    /// The slot for an integer, which may be absent, or for a short string that is not one.
    #[inline(always)]
    pub(super) fn quick_slot(&mut self, key: &Value) -> Option<&mut Value> {
        let position = match key.as_number() {
            Some(number) if self.table.len() == 0 => return self.dense_slot(number),
            Some(_) => return self.get_mut(&Key::of(key)?),
            None => self.table_position(&Key::short(key)?)?,
        };
        Some(self.table.value_mut(position))
    }

    /// The element named `key`.
    pub fn named(&self, key: impl AsRef<[u8]>) -> Option<&Value> {
        self.get(&Key::text(key.as_ref()))
    }

    /// Adds element `len() + 1` to an array that is empty or was filled only by this method.
    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        if self.dense.is_empty() {
            self.base = 1;
        }
        self.reserve_dense(self.dense.len() + 1);
        self.dense.push(value);
        self.dense_count += 1;
    }

    /// Leaves only the elements 1 to `count`, every one of which the caller must assign. Until then they may
    /// hold old values, so that their memory is used again.
    #[inline]
    pub fn refill(&mut self, count: usize) -> &mut [Value] {
        if self.len() > self.dense_count
            || self.dense.capacity() > KEPT_CAPACITY
            || self.dense.iter().any(Value::is_array)
        {
            self.clear();
        }
        self.reserve_dense(count);
        self.dense.resize_with(count, Value::default);
        (self.base, self.dense_count) = (1, count);
        &mut self.dense
    }

    /// Deletes an element and says whether there was one.
    pub fn remove(&mut self, key: &Key) -> bool {
        let removed = if let Some(position) = self.dense_position(key) {
            self.dense_count -= 1;
            let value = std::mem::replace(&mut self.dense[position], Value::ABSENT);
            if self.dense_count == 0 || self.dense.len() <= SPARSEST * self.dense_count {
                while self.dense.pop_if(|last| last.is_absent()).is_some() {}
            } else if self.dense.len() > EMPTIEST * (self.dense_count + SMALL_GAP) && self.named_count == 0 {
                self.scatter();
            }
            value
        } else if let Some(value) = self.table.remove(key) {
            self.named_count -= usize::from(natural(key).is_none());
            value
        } else {
            return false;
        };
        discard(removed);
        true
    }

    pub fn clear(&mut self) {
        let mut subarrays = Vec::new();
        self.empty_into(&mut subarrays);
        empty_all(subarrays);
    }

    #[inline]
    fn empty_into(&mut self, subarrays: &mut Vec<Value>) {
        let mut set_aside = |value: Value| {
            if value.is_counted() && value.is_array() {
                subarrays.push(value);
            }
        };
        (self.dense_count, self.named_count) = (0, 0);
        self.dense.iter_mut().filter(|slot| slot.is_counted()).for_each(|slot| set_aside(slot.take()));
        self.dense.drain(..).for_each(std::mem::forget);
        self.table.drain(|entry| set_aside(entry.value));
        if self.dense.capacity() > KEPT_CAPACITY {
            release_charged(&mut self.dense);
        }
    }

    fn unordered(&self) -> impl Iterator<Item = (Key<'_>, &Value)> {
        let dense = self.dense.iter().zip(self.base as usize..).filter(|(slot, _)| !slot.is_absent());
        let hashed = self.table.entries().map(|entry| (Key::stored(&entry.key), &entry.value));
        dense.map(|(slot, key)| (Key::index(key), slot)).chain(hashed)
    }

    /// Visits the elements in the order of `for (key in array)`.
    #[inline]
    pub fn for_each<'a>(&'a self, mut visit: impl FnMut(Key<'a>, &'a Value)) {
        if self.named_count > 0 || self.table.len() == 0 {
            return self.unordered().for_each(|(key, value)| visit(key, value));
        }
        let mut elements = Vec::new();
        guard::reserve(&mut elements, self.len());
        elements.extend(self.unordered().map(|(key, value)| (key.as_integer().unwrap_or(0) as usize, value)));
        elements.sort_unstable_by_key(|element| element.0);
        elements.into_iter().for_each(|(key, value)| visit(Key::index(key), value));
    }

    /// The subscripts, as strings, in the order of `for (key in array)`.
    pub fn keys(&self) -> Vec<Value> {
        let mut keys = Vec::new();
        guard::reserve(&mut keys, self.len());
        self.for_each(|key, _| keys.push(key.to_value()));
        keys
    }

    /// The values, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.unordered().map(|(_, value)| value)
    }
}

#[inline]
fn discard(value: Value) {
    if value.is_array() {
        empty_all(vec![value]);
    }
}

/// Empties deleted subarrays without recursion. A function that still holds one sees it empty, as in gawk.
#[inline]
fn empty_all(mut subarrays: Vec<Value>) {
    while let Some(value) = subarrays.pop() {
        if let Some(mut array) = value.as_array().and_then(|cell| cell.try_borrow_mut().ok()) {
            array.empty_into(&mut subarrays);
        }
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        self.clear();
        release_charged(&mut self.dense);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn keys_of(array: &Array) -> Vec<String> {
        array.keys().iter().map(|key| String::from_utf8_lossy(key.bytes()).into_owned()).collect()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn behaves_like_a_sorted_map(spread in 1..2000i64, steps in prop::collection::vec((0..4, 0..2000i64), 0..1500)) {
            let (mut array, mut model) = (Array::default(), std::collections::BTreeMap::new());
            for (step, (action, key)) in steps.into_iter().enumerate() {
                let key = key % spread;
                if action == 0 {
                    prop_assert_eq!(array.remove(&Key::text(key.to_string().as_bytes())), model.remove(&key).is_some());
                } else {
                    array.insert(&Key::index(key as usize), Value::number(step as f64));
                    model.insert(key, step as f64);
                }
                prop_assert_eq!(array.len(), model.len());
            }
            prop_assert_eq!(keys_of(&array), model.keys().map(i64::to_string).collect::<Vec<_>>());
            for (key, value) in model {
                prop_assert_eq!(array.named(key.to_string()).and_then(Value::as_number), Some(value));
            }
        }
    }

    #[test]
    fn named_keys_survive_removals_around_them() {
        let (mut array, name) = (Array::default(), |number: usize| format!("key {}", number * 7919 % 5003));
        for number in 0..20_000 {
            array.set(name(number), Value::number(number as f64));
            if number >= 700 {
                assert_eq!(array.named(name(number - 300)).and_then(Value::as_number), Some((number - 300) as f64));
                assert!(array.remove(&Key::text(name(number - 700).as_bytes())));
            }
        }
        assert_eq!(keys_of(&array), (19_300..20_000).map(name).collect::<Vec<_>>());
    }

    #[test]
    fn mixed_keys_keep_insertion_order() {
        let keys = ["x", "7", "-1", "a key that is too long to be inline", "3", "03"];
        let mut array = Array::default();
        keys.iter().for_each(|key| array.set(key, Value::EMPTY));
        assert_eq!(keys_of(&array), keys);
    }

    #[test]
    fn deleting_most_elements_leaves_no_long_gaps() {
        let mut array = Array::default();
        (0..100_000).for_each(|key| array.insert(&Key::index(key), Value::number(key as f64)));
        (0..100_000).filter(|key| key % 40_000 != 7).for_each(|key| assert!(array.remove(&Key::index(key))));
        array.insert(&Key::index(8), Value::EMPTY);
        assert!(array.dense.len() < 100);
        assert_eq!(keys_of(&array), ["7", "8", "40007", "80007"]);
        assert_eq!(array.named("40007").and_then(Value::as_number), Some(40_007.0));
    }

    #[test]
    fn a_queue_stays_small() {
        let mut array = Array::default();
        for tail in 0..100_000 {
            array.insert(&Key::index(tail), Value::EMPTY);
            if tail >= 50 {
                assert!(array.remove(&Key::index(tail - 50)));
            }
        }
        assert!(array.dense.capacity() <= 256 && array.table.len() == 0);
    }
}
