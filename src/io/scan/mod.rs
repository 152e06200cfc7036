//! Vector scanners that list where records and fields end.
//!
//! Each turns a block of 64 bytes into a bit mask, and the mask into offsets, with no branch per
//! separator. The loops are written once over [`Lanes`] and compiled for each instruction set.

mod loops;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use loops::Stop;
pub use portable::{find_any, find_byte};

use crate::guard;

/// The bytes examined in one step.
pub const BLOCK: usize = 64;
/// The bytes that separate fields by default.
pub const BLANKS: [u8; 3] = *b" \t\n";

type Block = [u8; BLOCK];

/// A set of ASCII bytes. Bit `high` of entry `low` stands for the byte with those two hexadecimal digits.
#[derive(Clone, Copy, Debug)]
pub struct AsciiSet(pub [u8; 16]);

impl AsciiSet {
    #[inline(always)]
    fn contains(&self, byte: u8) -> bool {
        u16::from(self.0[usize::from(byte % 16)]) >> (byte / 16) & 1 != 0
    }
}

/// The operations that differ between instruction sets. A value proves that the processor has its set.
trait Lanes: Copy {
    /// One bit for each byte of `block` that is among `bytes`.
    fn mask<const N: usize>(self, block: &Block, bytes: [u8; N]) -> u64;

    /// One bit for each byte of `block` that is in `set`.
    fn set_mask(self, block: &Block, set: &AsciiSet) -> u64;

    /// Appends `base` plus the position of each set bit.
    #[inline(always)]
    fn push_offsets(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        push_bits(mask, out, |bit| [base + bit]);
    }

    /// Like `push_offsets`, with each offset followed by its successor.
    #[inline(always)]
    fn push_pairs(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        push_bits(mask, out, |bit| [base + bit, base + bit + 1]);
    }

    /// Like `push_offsets`, for a mask that seldom has more than a few bits set.
    #[inline(always)]
    fn push_sparse(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        push_groups::<1, 4>(mask, out, |bit| [base + bit]);
    }
}

#[inline(always)]
fn push_bits<const N: usize>(mask: u64, out: &mut Vec<u32>, entries: impl Fn(u32) -> [u32; N]) {
    push_groups::<N, 8>(mask, out, entries);
}

/// Writes `GROUP` bits' entries at a time, spare ones included, so that the loop's exit is predictable.
#[inline(always)]
fn push_groups<const N: usize, const GROUP: usize>(
    mut mask: u64,
    out: &mut Vec<u32>,
    entries: impl Fn(u32) -> [u32; N],
) {
    guard::reserve(out, N * BLOCK);
    let length = out.len() + N * mask.count_ones() as usize;
    let mut slot = out.spare_capacity_mut().as_mut_ptr().cast::<[u32; N]>();
    loop {
        for _ in 0..GROUP {
            // SAFETY: `GROUP` divides 64, so at most 64 slots are written, and there is room for them.
            unsafe {
                slot.write(entries(mask.trailing_zeros()));
                slot = slot.add(1);
            }
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            break;
        }
    }
    // SAFETY: a slot was written for every set bit.
    unsafe { out.set_len(length) };
}

/// The widest instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Scanner(Level);

#[derive(Clone, Copy, Debug)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

/// Text followed by at least a block of padding.
#[derive(Clone, Copy)]
pub struct Padded<'a> {
    /// The text and the padding.
    pub bytes: &'a [u8],
    /// The length of the text.
    pub length: usize,
}

impl<'a> Padded<'a> {
    #[inline(always)]
    pub fn text(self) -> &'a [u8] {
        &self.bytes[..self.length]
    }

    /// The block at `offset`, and a mask of those of its bytes that are text.
    #[inline(always)]
    fn block(self, offset: usize) -> (&'a Block, u64) {
        let block = self.bytes[offset..].first_chunk().expect("a block of padding follows the text");
        let left = self.length - offset;
        (block, if left >= BLOCK { u64::MAX } else { (1 << left) - 1 })
    }
}

impl Scanner {
    pub fn detect() -> Scanner {
        Scanner::available().next().unwrap_or(Scanner(Level::Portable))
    }

    /// Every scanner that runs here, the fastest first.
    pub fn available() -> impl Iterator<Item = Scanner> {
        #[cfg(target_arch = "x86_64")]
        let vectors = [x86::Avx512::detect().map(Level::Avx512), x86::Avx2::detect().map(Level::Avx2)];
        #[cfg(not(target_arch = "x86_64"))]
        let vectors = [None];
        vectors.into_iter().flatten().chain([Level::Portable]).map(Scanner)
    }
}
