//! Random access to the characters of long UTF-8 strings.
//!
//! A string's own cursor serves a walk in either direction. One in which a program keeps jumping about
//! gets an index here.

use super::scalar::Value;
use crate::guard;
use crate::text::utf8_skip;

/// An index has the offset of every character whose number is a multiple of this.
const STRIDE: usize = 32;
/// A walk of up to this many characters needs no index.
const NEAR: usize = 4 * STRIDE;
const INDEXED_STRINGS: usize = 4;

/// The strings that were last searched far from their cursors.
#[derive(Default)]
pub struct CharIndexes {
    recent: Vec<Indexed>,
}

enum Indexed {
    /// The address and length of a string that has had one far search. Holding it would keep it from
    /// changing in place, and a chance match only builds an index early.
    Seen(usize, usize),
    Built(Value, Vec<usize>),
}

impl CharIndexes {
    /// Where character number `index` starts, counted from 0, or the length if there is none.
    #[inline]
    pub fn offset(&mut self, string: &Value, index: usize) -> usize {
        string.utf8_offset(index, NEAR).unwrap_or_else(|| self.far_offset(string, index))
    }

    #[inline(never)]
    fn far_offset(&mut self, string: &Value, index: usize) -> usize {
        let text = string.bytes();
        let identity = (text.as_ptr() as usize, text.len());
        let found = self.recent.iter_mut().find(|recent| match recent {
            Indexed::Seen(address, length) => (*address, *length) == identity,
            Indexed::Built(indexed, _) => indexed.is_same_string(string),
        });
        match found {
            Some(Indexed::Built(_, offsets)) => {
                let start = offsets[index / STRIDE];
                return start + utf8_skip(&text[start..], index % STRIDE);
            }
            Some(seen) => *seen = Indexed::Built(string.clone(), every_stride(text)),
            None => {
                self.recent.truncate(INDEXED_STRINGS - 1);
                self.recent.insert(0, Indexed::Seen(identity.0, identity.1));
            }
        }
        string.utf8_offset(index, usize::MAX).unwrap_or(text.len())
    }
}

fn every_stride(text: &[u8]) -> Vec<usize> {
    let mut offsets = Vec::new();
    guard::reserve(&mut offsets, text.len() / STRIDE + 1);
    let next = |&offset: &usize| (offset < text.len()).then(|| offset + utf8_skip(&text[offset..], STRIDE));
    offsets.extend(std::iter::successors(Some(0), next));
    offsets
}
