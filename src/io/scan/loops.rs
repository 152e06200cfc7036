//! The scanning loops, for records and for each kind of field.

#[cfg(target_arch = "x86_64")]
use super::x86;
use super::{AsciiSet, BLANKS, BLOCK, Block, Lanes, Level, Padded, Scanner, portable};

/// How many record ends one call lists, give or take a block's worth.
const RECORD_BATCH: usize = 128;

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
        edges(lanes, text, #[inline(always)] |block, valid| !lanes.mask(block, BLANKS) & valid, wanted, scanned, bounds)
    }
}

/// Lists where the bytes that `inside` marks start and stop. It is given a block and the mask of its text.
#[inline(always)]
fn edges(
    lanes: impl Lanes,
    text: Padded<'_>,
    inside: impl Fn(&Block, u64) -> u64,
    wanted: usize,
    scanned: &mut usize,
    bounds: &mut Vec<u32>,
) -> Stop {
    let (mut offset, mut was_inside) = (*scanned, bounds.len() as u64 & 1);
    loop {
        let (block, valid) = text.block(offset);
        let inside = inside(block, valid);
        lanes.push_offsets(inside ^ (inside << 1 | was_inside), offset as u32, bounds);
        (offset, was_inside) = (offset + BLOCK, inside >> 63);
        if offset > text.length {
            return Stop::End;
        }
        if bounds.len() >= wanted {
            *scanned = offset;
            return Stop::Enough;
        }
    }
}

scanner! {
    /// Lists the bounds of the fields between `separator`s.
    fn byte_fields(
        lanes, text: Padded<'_>, separator: u8, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        separated_fields(
            lanes, text, #[inline(always)] |block| (lanes.mask(block, [separator]), 0), wanted, scanned, bounds,
        )
    }
}

scanner! {
    /// Like `byte_fields`, with newlines as separators too.
    fn paragraph_fields(
        lanes, text: Padded<'_>, separator: u8, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        separated_fields(
            lanes, text, #[inline(always)] |block| (lanes.mask(block, [separator, b'\n']), 0), wanted, scanned, bounds,
        )
    }
}

scanner! {
    /// Like `byte_fields` with commas, but gives up before the first quotation mark.
    fn unquoted_fields(lanes, text: Padded<'_>, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>) -> Stop {
        separated_fields(
            lanes,
            text,
            #[inline(always)] |block| (lanes.mask(block, [b',']), lanes.mask(block, [b'"'])),
            wanted,
            scanned,
            bounds,
        )
    }
}

scanner! {
    /// Like `byte_fields`, with any member of `set` as a separator.
    fn set_fields(
        lanes, text: Padded<'_>, set: &AsciiSet, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        separated_fields(
            lanes, text, #[inline(always)] |block| (lanes.set_mask(block, set), 0), wanted, scanned, bounds,
        )
    }
}

scanner! {
    /// Like `set_fields`, with a run of members as one separator. The text must not be empty.
    fn run_fields(
        lanes, text: Padded<'_>, set: &AsciiSet, wanted: usize, scanned: &mut usize, bounds: &mut Vec<u32>
    ) -> Stop {
        if *scanned == 0 {
            bounds.push(0);
        }
        // What follows the text counts as one more field, whose start is the last bound or the one before.
        let stop = edges(
            lanes,
            text,
            #[inline(always)] |block, valid| !(lanes.set_mask(block, set) & valid),
            wanted,
            scanned,
            bounds,
        );
        if stop == Stop::End {
            bounds.push(text.length as u32);
        }
        stop
    }
}

/// `classify` marks a block's separators and its quotation marks. Until the end, `bounds` finishes with
/// the start of the field being scanned.
#[inline(always)]
fn separated_fields(
    lanes: impl Lanes,
    text: Padded<'_>,
    classify: impl Fn(&Block) -> (u64, u64),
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
        let (separators, quotes) = classify(block);
        let quotes = quotes & valid;
        let before_quote = quotes.wrapping_sub(1) & !quotes;
        lanes.push_pairs(separators & valid & before_quote, offset as u32, bounds);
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
    use crate::io::tests::text_of;

    fn positions(text: &[u8], wanted: impl Fn(usize) -> bool) -> Vec<u32> {
        (0..=text.len()).filter(|&at| wanted(at)).map(|at| at as u32).collect()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn every_instruction_set_agrees_with_a_plain_loop(text in text_of(b"a<\xac\xff,,\" \t\n", 400)) {
            let bytes = [&text[..], &b", \n\"".repeat(BLOCK / 4)].concat();
            let padded = Padded { bytes: &bytes, length: text.len() };
            let is = |at: usize, byte: u8| text.get(at) == Some(&byte);
            let inside = |at: usize| text.get(at).is_some_and(|byte| !BLANKS.contains(byte));
            let unquoted = |at: usize| text[..at].iter().filter(|&&byte| byte == b'"').count() % 2 == 0;
            let pairs = positions(&text, |at| is(at, b',')).into_iter().flat_map(|at| [at, at + 1]);
            let fields: Vec<u32> = [0].into_iter().chain(pairs).chain([text.len() as u32]).collect();

            let commas = AsciiSet(std::array::from_fn(|low| if low == 0xc { 1 << 2 } else { 0 }));

            for scanner in Scanner::available() {
                let (mut scanned, mut found) = (0, vec![]);
                while scanner.blank_fields(padded, 1, &mut scanned, &mut found) == Stop::Enough {}
                prop_assert_eq!(found, positions(&text, |at| inside(at) != inside(at.wrapping_sub(1))));

                let (mut scanned, mut found) = (0, vec![]);
                while scanner.byte_fields(padded, b',', 1, &mut scanned, &mut found) == Stop::Enough {}
                prop_assert_eq!(&found[..], if text.is_empty() { &[] } else { &fields[..] });

                let (mut scanned, mut found) = (0, vec![]);
                while scanner.set_fields(padded, &commas, 1, &mut scanned, &mut found) == Stop::Enough {}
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
