//! The patterns that need no automaton: a literal, perhaps anchored; one set, perhaps repeated; and one character
//! with padding, such as ` *, *`.

use std::ops::Range;

use memchr::memmem;

use super::ast::{Atom, Look, Node, Pattern, Repeat, UNBOUNDED};
use super::charset::{self, ByteSet};
use super::prefilter::ByteFinder;

pub enum Shortcut {
    Literal(Box<memmem::Finder<'static>>),
    Anchored { literal: Vec<u8>, at_start: bool, at_end: bool },
    Set(Box<SetSearch>),
    Padded(Box<Padded>),
    None,
}

/// The text has a character that only the automata can judge.
pub struct Undecided;

pub struct SetSearch {
    /// Finds the members, and every byte that needs decoding.
    finder: ByteFinder,
    pub members: [bool; 256],
    /// The members as [`Matcher::as_ascii_set`](super::Matcher::as_ascii_set) gives them, if all are ASCII.
    pub ascii: Option<[u8; 16]>,
    pub repeated: bool,
    pub is_wide: bool,
    /// Matches are likely to be close together.
    pub is_frequent: bool,
}

impl Shortcut {
    pub fn new(pattern: &Pattern) -> Shortcut {
        let sequence = pattern.sequence();
        SetSearch::new(pattern, &sequence)
            .map(|search| Shortcut::Set(Box::new(search)))
            .or_else(|| Shortcut::literal(pattern, &sequence))
            .or_else(|| Padded::new(pattern, &sequence).map(|search| Shortcut::Padded(Box::new(search))))
            .unwrap_or(Shortcut::None)
    }

    fn literal(pattern: &Pattern, sequence: &[usize]) -> Option<Shortcut> {
        let (mut literal, mut at_start, mut at_end) = (Vec::new(), false, false);
        for &id in sequence {
            match pattern.nodes[id] {
                Node::Look(Look::Start) if literal.is_empty() => at_start = true,
                Node::Look(Look::End) => at_end = true,
                Node::Atom(Atom::Symbol(symbol))
                    if !at_end && charset::encode(symbol, &pattern.locale, &mut literal) => {}
                _ => return None,
            }
        }
        if at_start || at_end {
            return Some(Shortcut::Anchored { literal, at_start, at_end });
        }
        (!literal.is_empty()).then(|| Shortcut::Literal(Box::new(memmem::Finder::new(&literal).into_owned())))
    }

    #[inline(always)]
    pub fn find(&self, text: &[u8], start: usize) -> Result<Option<Range<usize>>, Undecided> {
        match self {
            Shortcut::Literal(finder) => {
                Ok(finder.find(&text[start..]).map(|offset| start + offset..start + offset + finder.needle().len()))
            }
            Shortcut::Anchored { literal, at_start, at_end } => {
                let Some(slack) = text.len().checked_sub(literal.len()) else { return Ok(None) };
                let at = if *at_end { slack } else { 0 };
                // Comparing in line beats a call, since the first byte usually differs.
                let found =
                    at >= start && (at == 0 || !at_start) && literal.iter().zip(&text[at..]).all(|(a, b)| a == b);
                Ok(found.then_some(at..at + literal.len()))
            }
            Shortcut::Set(search) => search.find(text, start),
            Shortcut::Padded(search) => search.find(text, start),
            Shortcut::None => Err(Undecided),
        }
    }
}

impl SetSearch {
    fn new(pattern: &Pattern, sequence: &[usize]) -> Option<SetSearch> {
        let &[only] = sequence else { return None };
        let (id, repeated) = match pattern.nodes[only] {
            Node::Repeat(child, Repeat { min: 1, max: UNBOUNDED, shortest: false }) => (child, true),
            _ => (only, false),
        };
        let Node::Atom(atom) = pattern.nodes[id] else { return None };
        let (members, is_wide) = pattern.narrow_members(atom);
        let finder = ByteFinder::new(if is_wide { members.union(ByteSet::HIGH) } else { members });
        let is_frequent = members.len() > 3 || members.iter().any(|byte| byte == b' ' || byte.is_ascii_lowercase());
        let ascii = members.iter().try_fold([0; 16], |mut rows, byte| {
            rows[usize::from(byte % 16)] |= 1_u8.checked_shl((byte / 16).into())?;
            Some(rows)
        });
        let ascii = ascii.filter(|_| !is_wide);
        (!members.is_empty()).then(|| SetSearch {
            finder,
            members: members.table(),
            ascii,
            repeated,
            is_wide,
            is_frequent,
        })
    }

    #[inline]
    fn find(&self, text: &[u8], start: usize) -> Result<Option<Range<usize>>, Undecided> {
        let Some(first) = self.finder.find(text, start) else { return Ok(None) };
        let is_member = |byte: &&u8| self.members[usize::from(**byte)];
        let most = if self.repeated { usize::MAX } else { 1 };
        let end = first + text[first..].iter().take(most).take_while(is_member).count();
        let may_go_on = self.is_wide && (self.repeated || end == first);
        if may_go_on && text.get(end).is_some_and(|byte| !byte.is_ascii()) {
            Err(Undecided)
        } else {
            Ok(Some(first..end))
        }
    }
}

/// One narrow character between two optional runs.
pub struct Padded {
    before: Padding,
    core: ByteFinder,
    after: Padding,
}

struct Padding {
    members: [bool; 256],
    most: usize,
    is_wide: bool,
}

impl Padding {
    /// `None` stands for no padding.
    fn new(pattern: &Pattern, id: Option<usize>) -> Option<Padding> {
        let Some(id) = id else { return Some(Padding { members: [false; 256], most: 0, is_wide: false }) };
        let Node::Repeat(child, Repeat { min: 0, max, shortest: false }) = pattern.nodes[id] else { return None };
        let Node::Atom(atom) = pattern.nodes[child] else { return None };
        let (members, is_wide) = pattern.narrow_members(atom);
        let most = if max == UNBOUNDED { usize::MAX } else { max.into() };
        Some(Padding { members: members.table(), most, is_wide })
    }

    #[inline]
    fn length<'a>(&self, bytes: impl Iterator<Item = &'a u8>) -> Result<usize, Undecided> {
        let mut length = 0;
        for &byte in bytes.take(self.most) {
            if !self.members[usize::from(byte)] {
                return if self.is_wide && !byte.is_ascii() { Err(Undecided) } else { Ok(length) };
            }
            length += 1;
        }
        Ok(length)
    }
}

impl Padded {
    fn new(pattern: &Pattern, sequence: &[usize]) -> Option<Padded> {
        let (before, core, after) = match (sequence, sequence.first().map(|&id| &pattern.nodes[id])) {
            (&[core, after], Some(Node::Atom(_))) => (None, core, Some(after)),
            (&[before, core], _) => (Some(before), core, None),
            (&[before, core, after], _) => (Some(before), core, Some(after)),
            _ => return None,
        };
        let Node::Atom(core) = pattern.nodes[core] else { return None };
        let (core, is_wide) = pattern.narrow_members(core);
        let (before, after) = (Padding::new(pattern, before)?, Padding::new(pattern, after)?);
        // Padding that could hold the core might reach a later one, and make a longer match.
        let overlaps = core.iter().any(|byte| before.members[usize::from(byte)]);
        (!is_wide && !overlaps).then(|| Padded { before, core: ByteFinder::new(core), after })
    }

    #[inline]
    fn find(&self, text: &[u8], start: usize) -> Result<Option<Range<usize>>, Undecided> {
        let Some(core) = self.core.find(text, start) else { return Ok(None) };
        let before = self.before.length(text[start..core].iter().rev())?;
        Ok(Some(core - before..core + 1 + self.after.length(text[core + 1..].iter())?))
    }
}
