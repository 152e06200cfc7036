//! Scanning with AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::{AsciiSet, BLOCK, Block, Lanes};
use crate::guard;

/// For each high digit of a byte, its bit in an [`AsciiSet`].
const DIGIT_BITS: i64 = i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]);

fn has_bit_instructions() -> bool {
    is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("popcnt")
}

/// Proof that the processor has AVX2.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        (is_x86_feature_detected!("avx2") && has_bit_instructions()).then_some(Avx2(()))
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn mask<const N: usize>(self, block: &Block, bytes: [u8; N]) -> u64 {
        let mut mask = 0;
        for offset in [0, 32] {
            // SAFETY: `self` proves AVX2, and the load stays inside the block.
            unsafe {
                let half = _mm256_loadu_si256(block[offset..].as_ptr().cast());
                let mut equal = _mm256_setzero_si256();
                for byte in bytes {
                    equal = _mm256_or_si256(equal, _mm256_cmpeq_epi8(half, _mm256_set1_epi8(byte as i8)));
                }
                mask |= u64::from(_mm256_movemask_epi8(equal) as u32) << offset;
            }
        }
        mask
    }

    #[inline(always)]
    fn set_mask(self, block: &Block, set: &AsciiSet) -> u64 {
        let mut outside = 0;
        for offset in [0, 32] {
            // SAFETY: `self` proves AVX2, and the loads stay inside the block and the set.
            unsafe {
                let half = _mm256_loadu_si256(block[offset..].as_ptr().cast());
                // A shuffle gives 0 for a byte that is not ASCII.
                let rows =
                    _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(set.0.as_ptr().cast())), half);
                let digits = _mm256_and_si256(_mm256_srli_epi16::<4>(half), _mm256_set1_epi8(7));
                let found = _mm256_and_si256(rows, _mm256_shuffle_epi8(_mm256_set1_epi64x(DIGIT_BITS), digits));
                outside |=
                    u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256())) as u32) << offset;
            }
        }
        !outside
    }
}

/// Proof that the processor has AVX-512 with byte compression. Those that do are not slowed down by using it.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

const POSITIONS: Block = {
    let mut positions = [0; BLOCK];
    let mut index = 0;
    while index < BLOCK {
        positions[index] = index as u8;
        index += 1;
    }
    positions
};

impl Avx512 {
    pub fn detect() -> Option<Avx512> {
        let vectors = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi2");
        (vectors && has_bit_instructions()).then_some(Avx512(()))
    }

    /// Appends `PER_BIT` entries, one or two, for each set bit: sixteen entries to a store, `STORES` to a turn.
    #[inline(always)]
    fn push<const PER_BIT: usize, const STORES: usize>(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        guard::reserve(out, PER_BIT * BLOCK);
        let count = PER_BIT * mask.count_ones() as usize;
        // SAFETY: `self` proves the features. The stores cover `count` entries rounded up to a divisor of
        // `PER_BIT * BLOCK`, and there is room for that many.
        unsafe {
            let slots = out.as_mut_ptr().add(out.len());
            let mut positions = _mm512_maskz_compress_epi8(mask, _mm512_loadu_si512(POSITIONS.as_ptr().cast()));
            let mut written = 0;
            loop {
                for _ in 0..STORES {
                    let low = _mm512_castsi512_si128(positions);
                    let entries = if PER_BIT == 1 {
                        positions = _mm512_alignr_epi32::<4>(positions, positions);
                        _mm512_cvtepu8_epi32(low)
                    } else {
                        positions = _mm512_alignr_epi32::<2>(positions, positions);
                        _mm512_add_epi32(_mm512_cvtepu8_epi32(_mm_unpacklo_epi8(low, low)), _mm512_set1_epi64(1 << 32))
                    };
                    let entries = _mm512_add_epi32(entries, _mm512_set1_epi32(base as i32));
                    _mm512_storeu_si512(slots.add(written).cast(), entries);
                    written += 16;
                }
                if written >= count {
                    break;
                }
            }
            out.set_len(out.len() + count);
        }
    }
}

impl Lanes for Avx512 {
    #[inline(always)]
    fn mask<const N: usize>(self, block: &Block, bytes: [u8; N]) -> u64 {
        let mut mask = 0;
        for byte in bytes {
            // SAFETY: `self` proves the features, and the load is of exactly the block.
            mask |= unsafe {
                _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(block.as_ptr().cast()), _mm512_set1_epi8(byte as i8))
            };
        }
        mask
    }

    #[inline(always)]
    fn set_mask(self, block: &Block, set: &AsciiSet) -> u64 {
        // SAFETY: `self` proves the features, and the loads are of exactly the block and the set.
        unsafe {
            let bytes = _mm512_loadu_si512(block.as_ptr().cast());
            let rows = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128(set.0.as_ptr().cast())), bytes);
            let digits = _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), _mm512_set1_epi8(7));
            _mm512_test_epi8_mask(rows, _mm512_shuffle_epi8(_mm512_set1_epi64(DIGIT_BITS), digits))
        }
    }

    #[inline(always)]
    fn push_offsets(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        self.push::<1, 2>(mask, base, out);
    }

    #[inline(always)]
    fn push_pairs(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        self.push::<2, 2>(mask, base, out);
    }

    #[inline(always)]
    fn push_sparse(self, mask: u64, base: u32, out: &mut Vec<u32>) {
        self.push::<1, 1>(mask, base, out);
    }
}
