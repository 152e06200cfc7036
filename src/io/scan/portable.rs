//! Scanning eight bytes at a time in an ordinary register.

use super::{AsciiSet, Block, Lanes};

const ONES: u64 = u64::from_ne_bytes([1; 8]);
const LOW_BITS: u64 = ONES * 0x7f;

/// The scanner for any processor.
#[derive(Clone, Copy)]
pub struct Words;

/// The top bit of each byte of `word` that is among `bytes`.
#[inline(always)]
fn marks<const N: usize>(word: [u8; 8], bytes: [u8; N]) -> u64 {
    bytes.iter().fold(0, |found, &byte| {
        let difference = u64::from_le_bytes(word) ^ (ONES * u64::from(byte));
        found | !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
    })
}

impl Lanes for Words {
    #[inline(always)]
    fn mask<const N: usize>(self, block: &Block, bytes: [u8; N]) -> u64 {
        /// Multiplying by this gathers each byte's top bit into the top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let words = block.as_chunks().0.iter().enumerate();
        words.fold(0, |mask, (index, &word)| mask | marks(word, bytes).wrapping_mul(GATHER) >> 56 << (8 * index))
    }

    #[inline(always)]
    fn set_mask(self, block: &Block, set: &AsciiSet) -> u64 {
        block.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(set.contains(byte)))
    }
}

/// The offset of the first of `bytes` at or after `from`, or else the length of `text`. Over the
/// length of a field this beats `memchr`, which takes longer to start.
#[inline(always)]
pub fn find_any<const N: usize>(text: &[u8], mut from: usize, bytes: [u8; N]) -> usize {
    while let Some(&word) = text[from..].first_chunk() {
        match marks(word, bytes) {
            0 => from += 8,
            found => return from + found.trailing_zeros() as usize / 8,
        }
    }
    text[from..].iter().position(|byte| bytes.contains(byte)).map_or(text.len(), |at| from + at)
}

/// [`find_any`] for one byte.
#[inline(always)]
pub fn find_byte(text: &[u8], from: usize, byte: u8) -> usize {
    find_any(text, from, [byte])
}
