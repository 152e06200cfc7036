//! Cookies as checked handles, so that a stale or invented one finds nothing.

use std::ffi::c_void;

/// What an extension holds: a kind in the top byte, a generation, and an index in the low half.
/// No address looks like one.
pub type Cookie = *mut c_void;

const KIND_SHIFT: u32 = 56;
const GENERATION_SHIFT: u32 = 32;
const LAST_GENERATION: u32 = (1 << (KIND_SHIFT - GENERATION_SHIFT)) - 1;

pub const ARRAY: u8 = 0xa5;
pub const SCALAR: u8 = 0xb6;
pub const VALUE: u8 = 0xc7;

struct Slot<T> {
    generation: u32,
    item: Option<T>,
}

/// The items that cookies of one kind stand for.
pub struct Handles<T, const KIND: u8> {
    slots: Vec<Slot<T>>,
    free: Vec<u32>,
}

impl<T, const KIND: u8> Default for Handles<T, KIND> {
    fn default() -> Self {
        Handles { slots: Vec::new(), free: Vec::new() }
    }
}

impl<T, const KIND: u8> Handles<T, KIND> {
    pub fn insert(&mut self, item: T) -> Cookie {
        let index = self.free.pop().map_or(self.slots.len(), |index| index as usize);
        if index == self.slots.len() {
            crate::guard::reserve(&mut self.slots, 1);
            self.slots.push(Slot { generation: 0, item: None });
        }
        self.slots[index].item = Some(item);
        self.cookie_at(index)
    }

    #[inline]
    fn cookie_at(&self, index: usize) -> Cookie {
        let generation = self.slots[index].generation as usize;
        (usize::from(KIND) << KIND_SHIFT | generation << GENERATION_SHIFT | index) as Cookie
    }

    #[inline]
    fn index_of(&self, cookie: Cookie) -> Option<usize> {
        let index = cookie as usize as u32 as usize;
        (index < self.slots.len() && self.cookie_at(index) == cookie).then_some(index)
    }

    #[inline]
    pub fn get(&mut self, cookie: Cookie) -> Option<&mut T> {
        let index = self.index_of(cookie)?;
        self.slots[index].item.as_mut()
    }

    pub fn remove(&mut self, cookie: Cookie) -> Option<T> {
        let index = self.index_of(cookie)?;
        let slot = &mut self.slots[index];
        let item = slot.item.take()?;
        // A slot that has used up its generations retires, so no cookie is ever issued twice.
        if slot.generation < LAST_GENERATION {
            slot.generation += 1;
            self.free.push(index as u32);
        }
        Some(item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cookie_finds_only_its_own_item() {
        let (mut arrays, mut values) = (Handles::<_, ARRAY>::default(), Handles::<_, VALUE>::default());
        let (stale, foreign) = (arrays.insert(1), values.insert(2));
        assert_eq!((arrays.remove(stale), arrays.remove(stale)), (Some(1), None));
        let fresh = arrays.insert(3);
        let found = [stale, foreign, std::ptr::null_mut(), fresh.wrapping_byte_add(1), fresh]
            .map(|cookie| arrays.get(cookie).copied());
        assert_eq!(found, [None, None, None, None, Some(3)]);
    }
}
