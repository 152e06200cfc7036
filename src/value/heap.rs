//! The reference-counted block behind a long string.
//!
//! A block is a [`Header`], the bytes, a NUL and spare room. A large block ends in a [`Cursor`]. The
//! length lives in the `Value`, which points at the bytes, so reading a string never touches the header.
//!
//! Tokenizers keep cutting the front off a string, so that moves the header instead of the bytes. The
//! header is then the last aligned one before the bytes, and the word before it says how far it has moved.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use crate::guard;
use crate::text::{Measure, is_continuation, utf8_measure, utf8_previous, utf8_skip};

const UNKNOWN: u32 = u32::MAX;
const INVALID: u32 = 1 << 31;
const MOVED: u32 = 1 << 31;
const WORD: usize = 8;
const MAX_SIZE: usize = 1 << 33;
/// Below this block size, scanning from the start is as fast as keeping a cursor.
const CURSOR_FROM: usize = 64;

#[repr(C)]
struct Header {
    references: Cell<u32>,
    /// The size from here to the block's end, and perhaps [`MOVED`].
    words: u32,
    /// How many UTF-8 characters the string has, and perhaps [`INVALID`], once someone has asked.
    measure: Cell<u32>,
}

/// The last character that was looked up, which makes walking through a string linear.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Cursor {
    character: u32,
    byte: u32,
}

/// Points at a block's bytes. The caller of every unsafe method must hold a reference to the block.
#[derive(Clone, Copy)]
pub struct Block(pub NonNull<u8>);

/// The layout for `capacity` bytes, rounded up to what malloc hands out anyway.
fn layout_for(capacity: usize) -> Layout {
    let mut size = capacity.saturating_add(size_of::<Header>() + 1);
    if size > MAX_SIZE {
        guard::out_of_memory(capacity);
    }
    if size > CURSOR_FROM - WORD {
        size += size_of::<Cursor>();
    }
    layout_of((size + WORD).next_multiple_of(2 * WORD) - WORD)
}

#[inline]
fn layout_of(size: usize) -> Layout {
    // SAFETY: the alignment is a power of two, and `layout_for` keeps sizes far below `isize::MAX`.
    unsafe { Layout::from_size_align_unchecked(size, WORD) }
}

impl Block {
    /// A block with one reference and room for `capacity` bytes, none of them written yet.
    #[inline]
    pub fn allocate(capacity: usize) -> Block {
        let layout = layout_for(capacity);
        guard::charge(layout.size());
        // SAFETY: the layout is not empty.
        let start = guard::fallibly(|| unsafe { alloc::alloc(layout) });
        let Some(start) = NonNull::new(start) else {
            guard::refund(layout.size());
            guard::out_of_memory(layout.size())
        };
        let words = (layout.size() / WORD) as u32;
        // SAFETY: the allocation is aligned for a header and longer than one.
        unsafe {
            start.cast().write(Header { references: Cell::new(1), words, measure: Cell::new(UNKNOWN) });
            Block(start.add(size_of::<Header>()))
        }
    }

    /// The bytes between the header and the string, which only [`Block::cut_front`] leaves.
    #[inline(always)]
    pub fn gap(self) -> usize {
        self.0.addr().get().wrapping_sub(size_of::<Header>()) % WORD
    }

    #[inline(always)]
    unsafe fn start(self) -> NonNull<u8> {
        // SAFETY: the header comes before the gap.
        unsafe { self.0.sub(size_of::<Header>() + self.gap()) }
    }

    #[inline(always)]
    unsafe fn header<'a>(self) -> &'a Header {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.start().cast().as_ref() }
    }

    #[inline(always)]
    unsafe fn size(self) -> usize {
        // SAFETY: the caller keeps the block alive.
        (unsafe { self.header() }.words & !MOVED) as usize * WORD
    }

    /// How far the header is from the start of the allocation.
    #[inline(always)]
    unsafe fn distance_moved(self) -> usize {
        // SAFETY: the caller keeps the block alive, and `cut_front` wrote this word when it set the flag.
        unsafe { if self.header().words & MOVED == 0 { 0 } else { self.start().cast::<usize>().sub(1).read() } }
    }

    /// The size of the allocation.
    #[inline]
    pub unsafe fn footprint(self) -> usize {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.size() + self.distance_moved() }
    }

    /// Drops the first `count` bytes of a string that has one reference, and leaves no measure.
    pub unsafe fn cut_front(self, count: usize) -> Block {
        // SAFETY: the new header and the word before it lie in what the old header and the dropped bytes took.
        unsafe {
            let rest = Block(self.0.add(count));
            let step = rest.start().offset_from_unsigned(self.start());
            if step > 0 {
                let (distance, words) = (self.distance_moved() + step, ((self.size() - step) / WORD) as u32 | MOVED);
                rest.start().cast().write(Header { references: Cell::new(1), words, measure: Cell::new(UNKNOWN) });
                rest.start().cast::<usize>().sub(1).write(distance);
            }
            rest.forget_measure();
            rest
        }
    }

    /// Whether the caller holds the only reference and the front was never cut. Writing and growing need that.
    #[inline(always)]
    pub unsafe fn is_writable(self) -> bool {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.is_unique() && self.gap() == 0 && self.header().words & MOVED == 0 }
    }

    #[inline]
    pub unsafe fn capacity(self) -> usize {
        // SAFETY: the caller keeps the block alive.
        let size = unsafe { self.size() };
        size - size_of::<Header>() - 1 - if size > CURSOR_FROM { size_of::<Cursor>() } else { 0 }
    }

    #[inline]
    pub unsafe fn is_unique(self) -> bool {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.header() }.references.get() == 1
    }

    #[inline]
    pub unsafe fn retain(self) {
        // SAFETY: the caller keeps the block alive.
        let references = &unsafe { self.header() }.references;
        references.set(references.get().checked_add(1).unwrap_or_else(|| guard::out_of_memory(WORD)));
    }

    /// Gives up the caller's reference.
    #[inline]
    pub unsafe fn release(self) {
        // SAFETY: the block is alive until the last reference goes, and was allocated with this layout.
        unsafe {
            let references = &self.header().references;
            references.set(references.get() - 1);
            if references.get() == 0 {
                let size = self.footprint();
                guard::refund(size);
                alloc::dealloc(self.start().as_ptr().sub(self.distance_moved()), layout_of(size));
            }
        }
    }

    /// Moves a writable block into one with room for `capacity` bytes, which is more.
    pub unsafe fn grow(self, capacity: usize) -> Block {
        let new_size = layout_for(capacity).size();
        // SAFETY: the caller holds the only reference, and the old layout is the one it was allocated with.
        unsafe {
            let (old_size, cursor) = (self.size(), self.cursor().map(|cursor| cursor.read()));
            guard::charge(new_size - old_size);
            let (block, layout) = (self.0.as_ptr().sub(size_of::<Header>()), layout_of(old_size));
            let start = guard::fallibly(|| alloc::realloc(block, layout, new_size));
            let Some(start) = NonNull::new(start) else {
                guard::refund(new_size - old_size);
                guard::out_of_memory(new_size)
            };
            start.cast::<Header>().as_mut().words = (new_size / WORD) as u32;
            let grown = Block(start.add(size_of::<Header>()));
            if let Some(place) = grown.cursor() {
                place.write(cursor.unwrap_or(std::mem::MaybeUninit::new(Cursor::default())));
            }
            grown
        }
    }

    /// The cursor's place. It holds a cursor whenever the measure is known.
    #[inline]
    unsafe fn cursor(self) -> Option<NonNull<std::mem::MaybeUninit<Cursor>>> {
        // SAFETY: the caller keeps the block alive, and `capacity` leaves its last bytes for the cursor.
        unsafe {
            let size = self.size();
            (size > CURSOR_FROM).then(|| self.start().add(size - size_of::<Cursor>()).cast())
        }
    }

    /// Copies `bytes` to `offset` and ends the string there. They must fit, and not lie in this block.
    #[inline]
    pub unsafe fn write_at(self, offset: usize, bytes: &[u8]) {
        // SAFETY: the caller has checked the capacity, which leaves room for the terminator.
        unsafe {
            let end = self.0.as_ptr().add(offset);
            match *bytes {
                [byte] => end.write(byte),
                _ => end.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()),
            }
            end.add(bytes.len()).write(0);
        }
    }

    /// Says that the string has been replaced by one of which nothing is known.
    #[inline]
    pub unsafe fn forget_measure(self) {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.header() }.measure.set(UNKNOWN);
    }

    #[inline]
    pub unsafe fn known_measure(self) -> Option<Measure> {
        // SAFETY: the caller keeps the block alive.
        let packed = unsafe { self.header() }.measure.get();
        (packed != UNKNOWN)
            .then_some(Measure { characters: (packed & !INVALID) as usize, valid: packed & INVALID == 0 })
    }

    /// Whether the string, which has `length` bytes, has been found to have as many valid characters.
    #[inline(always)]
    pub unsafe fn is_known_ascii(self, length: usize) -> bool {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.header() }.measure.get() as usize == length && length < INVALID as usize
    }

    /// Records the measure of a string of `length` bytes, unless that is too long for a header and a cursor.
    #[inline]
    unsafe fn set_measure(self, measure: Measure, length: usize) {
        let packed = measure.characters as u32 | if measure.valid { 0 } else { INVALID };
        // SAFETY: the caller keeps the block alive.
        unsafe { self.header() }.measure.set(if length < (UNKNOWN & !INVALID) as usize { packed } else { UNKNOWN });
    }

    /// Records the measure of a string that has none.
    #[inline]
    pub unsafe fn note_measure(self, measure: Measure, length: usize) {
        // SAFETY: the caller keeps the block alive, and no string reaches into the cursor's place.
        unsafe {
            self.set_measure(measure, length);
            if let Some(place) = self.cursor() {
                place.cast().write(Cursor::default());
            }
        }
    }

    /// Keeps the measure right after an append that made the string `length` bytes long.
    #[inline]
    pub unsafe fn note_appended(self, added: &[u8], length: usize) {
        // SAFETY: the caller keeps the block alive.
        unsafe {
            match (self.known_measure(), added.first()) {
                (Some(_), Some(&first)) if is_continuation(first) => self.forget_measure(),
                (Some(old), _) => {
                    let new = utf8_measure(added);
                    self.set_measure(
                        Measure { characters: old.characters + new.characters, valid: old.valid && new.valid },
                        length,
                    );
                }
                (None, _) => {}
            }
        }
    }

    /// [`Block::note_appended`] for `added` ASCII bytes.
    #[inline(always)]
    pub unsafe fn note_appended_ascii(self, added: usize, length: usize) {
        // SAFETY: the caller keeps the block alive.
        unsafe {
            if let Some(old) = self.known_measure() {
                self.set_measure(Measure { characters: old.characters + added, ..old }, length);
            }
        }
    }

    /// The measure of `text`, which is this block's string.
    #[inline]
    pub unsafe fn measure(self, text: &[u8]) -> Measure {
        // SAFETY: the caller keeps the block alive.
        unsafe { self.known_measure().unwrap_or_else(|| self.take_measure(text)) }
    }

    unsafe fn take_measure(self, text: &[u8]) -> Measure {
        let measure = utf8_measure(text);
        // SAFETY: the caller keeps the block alive.
        unsafe { self.note_measure(measure, text.len()) };
        measure
    }

    /// Where UTF-8 character number `index` starts in `text`, which is this block's string, unless finding
    /// out means walking over more than `reach` characters.
    #[inline]
    pub unsafe fn offset_of(self, text: &[u8], index: usize, reach: usize) -> Option<usize> {
        // SAFETY: the caller keeps the block alive, and taking the measure has set the cursor.
        unsafe {
            let count = self.measure(text).characters;
            if count == text.len() || index >= count {
                return Some(if index >= count { text.len() } else { index });
            }
            let Some(place) = self.cursor().filter(|_| self.known_measure().is_some()) else {
                return Some(utf8_skip(text, index));
            };
            let offset = seek(text, count, place.cast::<Cursor>().read(), index, reach)?;
            place.cast().write(Cursor { character: index as u32, byte: offset as u32 });
            Some(offset)
        }
    }
}

/// Walks to character `index` from the nearest of the start, the cursor and the end.
#[inline]
fn seek(text: &[u8], count: usize, cursor: Cursor, index: usize, reach: usize) -> Option<usize> {
    let starts = [(cursor.character as usize, cursor.byte as usize), (0, 0), (count, text.len())];
    let (character, byte) = starts.into_iter().min_by_key(|start| start.0.abs_diff(index))?;
    (character.abs_diff(index) <= reach).then(|| match index.checked_sub(character) {
        Some(ahead) => byte + utf8_skip(&text[byte..], ahead),
        None => (index..character).fold(byte, |end, _| utf8_previous(text, end)),
    })
}
