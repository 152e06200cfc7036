//! Vector scanners that list where records and fields end.
//!
//! Each turns a block of 64 bytes into a bit mask, and the mask into offsets, with no branch per
//! separator. The loops are written once over [`Lanes`] and compiled for each instruction set.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use portable::{find_any, find_byte};

use crate::guard;

/// The bytes examined in one step.
pub const BLOCK: usize = 64;
/// How many record ends one call lists, give or take a block's worth.
const RECORD_BATCH: usize = 128;
/// The bytes that separate fields by default.
pub const BLANKS: [u8; 3] = *b" \t\n";

type Block = [u8; BLOCK];

/// The operations that differ between instruction sets. A value proves that the processor has its set.
trait Lanes: Copy {
    /// One bit for each byte of `block` that is among `bytes`.
    fn mask<const N: usize>(self, block: &Block, bytes: [u8; N]) -> u64;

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

/// Why a field scanner returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has listed as many bounds as were wanted.
    Enough,
    /// It has listed the last field.
    End,
    /// The next block has a quotation mark in it.
    Quote,
}

/// Defines a method of [`Scanner`] that runs `$body` with the best [`Lanes`].
macro_rules! scanner {
    ($(#[$doc:meta])* fn $name:ident($lanes:ident, $($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        impl Scanner {
            $(#[$doc])*
            #[inline]
            pub fn $name(self, $($argument: $type),*) $(-> $result)? {
                #[inline(always)]
                fn run($lanes: impl Lanes, $($argument: $type),*) $(-> $result)? $body

                #[inline(never)]
                fn run_portable($($argument: $type),*) $(-> $result)? {
                    run(portable::Words, $($argument),*)
                }
                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
                fn run_avx2(lanes: x86::Avx2, $($argument: $type),*) $(-> $result)? {
                    run(lanes, $($argument),*)
                }
                #[cfg(target_arch = "x86_64")]
                #[target_feature(enable = "avx512bw,avx512vbmi2,bmi1,bmi2,popcnt")]
                fn run_avx512(lanes: x86::Avx512, $($argument: $type),*) $(-> $result)? {
                    run(lanes, $($argument),*)
                }

                match self.0 {
                    Level::Portable => run_portable($($argument),*),
                    // SAFETY: `lanes` exists only where the processor has these features.
                    #[cfg(target_arch = "x86_64")]
                    Level::Avx2(lanes) => unsafe { run_avx2(lanes, $($argument),*) },
                    // SAFETY: as above.
                    #[cfg(target_arch = "x86_64")]
                    Level::Avx512(lanes) => unsafe { run_avx512(lanes, $($argument),*) },
                }
            }
        }
    };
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

scanner! {
    /// Lists the next batch of `separator`s from `*scanned` on.
    fn record_ends(lanes, text: Padded<'_>, separator: u8, scanned: &mut usize, ends: &mut Vec<u32>) {
        let mut offset = *scanned;
        while offset < text.length && ends.len() < RECORD_BATCH {
            let (block, valid) = text.block(offset);
            lanes.push_sparse(lanes.mask(block, [separator]) & valid, offset as u32, ends);
            offset += BLOCK;
        }
        *scanned = offset.min(text.length);
    }
}

scanner! {
    /// Lists the next batch of newlines that are outside quotation marks.
    fn csv_record_ends(lanes, text: Padded<'_>, in_quotes: &mut bool, scanned: &mut usize, ends: &mut Vec<u32>) {
        let mut offset = *scanned;
        while offset < text.length && ends.len() < RECORD_BATCH {
            let (block, valid) = text.block(offset);
            let mut quoted = lanes.mask(block, [b'"']) & valid;
            for shift in [1, 2, 4, 8, 16, 32] {
                quoted ^= quoted << shift;
            }
            quoted ^= u64::from(*in_quotes).wrapping_neg();
            *in_quotes = quoted >> 63 != 0;
            lanes.push_sparse(lanes.mask(block, [b'\n']) & valid & !quoted, offset as u32, ends);
            offset += BLOCK;
        }
        *scanned = offset.min(text.length);
    }
}

scanner! {
    /// Lists the start and end of each run of non-blanks, until there are `wanted` bounds.
    fn blank_fields(lanes, text: Padded<'_>, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>) -> Stop {
        let mut offset = *scanned;
        loop {
            let (block, valid) = text.block(offset);
            let inside = !lanes.mask(block, BLANKS) & valid;
            let was_inside = bounds.len() as u64 & 1;
            lanes.push_offsets(inside ^ (inside << 1 | was_inside), offset as u32, bounds);
            offset += BLOCK;
            if offset > text.length {
                return Stop::End;
            }
            if bounds.len() >= wanted {
                *scanned = offset;
                return Stop::Enough;
            }
        }
    }
}

scanner! {
    /// Lists the bounds of the fields between `separator`s.
    fn byte_fields(
        lanes, text: Padded<'_>, separator: u8, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        separated_fields(lanes, text, [separator], false, wanted, scanned, bounds)
    }
}

scanner! {
    /// Like `byte_fields`, with newlines as separators too.
    fn paragraph_fields(
        lanes, text: Padded<'_>, separator: u8, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        separated_fields(lanes, text, [separator, b'\n'], false, wanted, scanned, bounds)
    }
}

scanner! {
    /// Like `byte_fields` with commas, but gives up before the first quotation mark.
    fn unquoted_fields(lanes, text: Padded<'_>, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>) -> Stop {
        separated_fields(lanes, text, [b','], true, wanted, scanned, bounds)
    }
}

/// Until the end, `bounds` finishes with the start of the field being scanned.
#[inline(always)]
fn separated_fields<const N: usize>(
    lanes: impl Lanes,
    text: Padded<'_>,
    separators: [u8; N],
    stop_at_quote: bool,
    wanted: usize,
    scanned: &mut usize,
    bounds: &mut Vec<u32>,
) -> Stop {
    let mut offset = *scanned;
    if offset == 0 {
        if text.length == 0 {
            return Stop::End;
        }
        bounds.push(0);
    }
    loop {
        let (block, valid) = text.block(offset);
        let quotes = if stop_at_quote { lanes.mask(block, [b'"']) & valid } else { 0 };
        let before_quote = quotes.wrapping_sub(1) & !quotes;
        lanes.push_pairs(lanes.mask(block, separators) & valid & before_quote, offset as u32, bounds);
        offset += BLOCK;
        if quotes != 0 {
            return Stop::Quote;
        }
        if offset >= text.length {
            bounds.push(text.length as u32);
            return Stop::End;
        }
        if bounds.len() >= wanted {
            *scanned = offset;
            return Stop::Enough;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::tests::{seeded, text_of};

    fn positions(text: &[u8], wanted: impl Fn(usize) -> bool) -> Vec<u32> {
        (0..=text.len()).filter(|&at| wanted(at)).map(|at| at as u32).collect()
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_instruction_set_agrees_with_a_plain_loop(text in text_of(b"ab\xff,,\" \t\n", 400)) {
            let bytes = [&text[..], &b", \n\"".repeat(BLOCK / 4)].concat();
            let padded = Padded { bytes: &bytes, length: text.len() };
            let is = |at: usize, byte: u8| text.get(at) == Some(&byte);
            let inside = |at: usize| text.get(at).is_some_and(|byte| !BLANKS.contains(byte));
            let unquoted = |at: usize| text[..at].iter().filter(|&&byte| byte == b'"').count() % 2 == 0;
            let pairs = positions(&text, |at| is(at, b',')).into_iter().flat_map(|at| [at, at + 1]);
            let fields: Vec<u32> = [0].into_iter().chain(pairs).chain([text.len() as u32]).collect();

            for scanner in Scanner::available() {
                let (mut scanned, mut found) = (0, vec![]);
                while scanner.blank_fields(padded, 1, &mut scanned, &mut found) == Stop::Enough {}
                prop_assert_eq!(found, positions(&text, |at| inside(at) != inside(at.wrapping_sub(1))));

                let (mut scanned, mut found) = (0, vec![]);
                while scanner.byte_fields(padded, b',', 1, &mut scanned, &mut found) == Stop::Enough {}
                prop_assert_eq!(&found[..], if text.is_empty() { &[] } else { &fields[..] });

                let mut found = vec![];
                scanner.record_ends(padded, b'\n', &mut 0, &mut found);
                prop_assert_eq!(found, positions(&text, |at| is(at, b'\n')));

                let mut found = vec![];
                scanner.csv_record_ends(padded, &mut false, &mut 0, &mut found);
                prop_assert_eq!(found, positions(&text, |at| is(at, b'\n') && unquoted(at)));
            }
        }
    }

    #[test]
    fn a_block_can_be_all_separators() {
        let bytes = [b','; 3 * BLOCK];
        for scanner in Scanner::available() {
            let mut found = vec![];
            scanner.byte_fields(Padded { bytes: &bytes, length: 2 * BLOCK }, b',', usize::MAX, &mut 0, &mut found);
            assert_eq!(found, (0..=2 * BLOCK as u32).flat_map(|at| [at, at]).collect::<Vec<_>>());
        }
    }
}
