//! A parsed pattern, and the facts that follow from its shape.

use std::sync::Arc;

use super::charset::{self, ByteSet, CharSet, INVALID, Symbol};
use crate::text::Locale;

/// The index of a node. Children come before their parents, so most passes need no recursion.
pub type NodeId = usize;

/// The `max` of a repetition that has none.
pub const UNBOUNDED: u16 = u16::MAX;

/// What matches one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Symbol(Symbol),
    /// An index into [`Pattern::sets`].
    Set(u32),
}

/// What lies on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Edge,
    Word,
    Other,
}

impl Side {
    pub const ALL: [Side; 3] = [Side::Edge, Side::Word, Side::Other];
}

/// A condition on a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Start,
    End,
    WordStart,
    WordEnd,
    WordBoundary,
    NotWordBoundary,
}

impl Look {
    pub fn holds(self, before: Side, after: Side) -> bool {
        let (word_before, word_after) = (before == Side::Word, after == Side::Word);
        match self {
            Look::Start => before == Side::Edge,
            Look::End => after == Side::Edge,
            Look::WordStart => !word_before && word_after,
            Look::WordEnd => word_before && !word_after,
            Look::WordBoundary => word_before != word_after,
            Look::NotWordBoundary => word_before == word_after,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    pub min: u16,
    pub max: u16,
    pub shortest: bool,
}

impl Repeat {
    /// How many copies of the operand the automaton holds.
    pub fn copies(self) -> u16 {
        if self.max == UNBOUNDED { self.min.max(1) } else { self.max }
    }
}

#[derive(Debug)]
pub enum Node {
    Atom(Atom),
    Look(Look),
    /// The parentheses numbered `index`, which hold those up to `last_inner`.
    Group {
        child: NodeId,
        index: u32,
        last_inner: u32,
    },
    Concat(Vec<NodeId>),
    Alternate(Vec<NodeId>),
    Repeat(NodeId, Repeat),
}

#[derive(Debug)]
pub struct Pattern {
    /// The last one is the root.
    pub nodes: Vec<Node>,
    pub sets: Vec<CharSet>,
    /// The number of groups, counting the whole match.
    pub groups: usize,
    pub has_word_looks: bool,
    pub has_shortest: bool,
    pub locale: Arc<Locale>,
}

/// What is true of every match of a node.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub never_empty: bool,
    /// The bytes that it can start with.
    pub first: ByteSet,
    /// The bytes that it can contain.
    pub bytes: ByteSet,
    pub max_width: usize,
    pub at_start: bool,
    pub at_end: bool,
    /// It touches the start or the end of the text, though not always the same one.
    pub at_edge: bool,
}

impl Facts {
    /// The facts of `self` followed by `next`.
    pub fn then(self, next: Facts) -> Facts {
        Facts {
            never_empty: self.never_empty || next.never_empty,
            first: if self.never_empty { self.first } else { self.first.union(next.first) },
            bytes: self.bytes.union(next.bytes),
            max_width: self.max_width.saturating_add(next.max_width),
            at_start: self.at_start || next.at_start,
            at_end: self.at_end || next.at_end,
            at_edge: self.at_edge || next.at_edge,
        }
    }

    fn or(self, other: Facts) -> Facts {
        Facts {
            never_empty: self.never_empty && other.never_empty,
            first: self.first.union(other.first),
            bytes: self.bytes.union(other.bytes),
            max_width: self.max_width.max(other.max_width),
            at_start: self.at_start && other.at_start,
            at_end: self.at_end && other.at_end,
            at_edge: self.at_edge && other.at_edge,
        }
    }
}

impl Pattern {
    pub fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    #[inline]
    pub fn accepts(&self, atom: Atom, symbol: Symbol) -> bool {
        match atom {
            Atom::Symbol(wanted) => wanted == symbol,
            Atom::Set(index) => self.sets[index as usize].contains(symbol, &self.locale),
        }
    }

    /// The one-byte characters that `atom` accepts, and whether it may accept others.
    #[inline]
    pub fn narrow_members(&self, atom: Atom) -> (ByteSet, bool) {
        match atom {
            Atom::Symbol(byte) if byte < charset::narrow_limit(&self.locale) => {
                ([byte as u8].into_iter().collect(), false)
            }
            Atom::Symbol(_) => (ByteSet::default(), true),
            Atom::Set(index) => (self.sets[index as usize].narrow, self.sets[index as usize].is_wide()),
        }
    }

    pub fn side_of(&self, symbol: Symbol) -> Side {
        if self.has_word_looks && charset::is_word(symbol, &self.locale) { Side::Word } else { Side::Other }
    }

    #[inline]
    pub fn side_before(&self, text: &[u8], at: usize) -> Side {
        match at {
            0 => Side::Edge,
            _ if !self.has_word_looks => Side::Other,
            _ => self.side_of(charset::decode_before(text, at, self.locale.utf8).0),
        }
    }

    #[inline]
    pub fn side_after(&self, text: &[u8], at: usize) -> Side {
        match &text[at..] {
            [] => Side::Edge,
            _ if !self.has_word_looks => Side::Other,
            rest => self.side_of(charset::decode(rest, self.locale.utf8).0),
        }
    }

    /// The nodes that a match passes in turn, looking through parentheses.
    pub fn sequence(&self) -> Vec<NodeId> {
        let (mut pending, mut sequence) = (vec![self.root()], Vec::new());
        while let Some(id) = pending.pop() {
            match &self.nodes[id] {
                Node::Group { child, .. } => pending.push(*child),
                Node::Concat(children) => pending.extend(children.iter().rev()),
                _ => sequence.push(id),
            }
        }
        sequence
    }

    /// Whether matches differ in length only by what shortest-match operators consume, so that the shortest wins.
    pub fn varies_only_by_shortest(&self) -> bool {
        self.sequence().iter().all(|&id| match self.nodes[id] {
            Node::Repeat(child, Repeat { min, max, shortest }) => {
                shortest || (min == max && matches!(self.nodes[child], Node::Atom(_)))
            }
            Node::Alternate(_) => false,
            _ => true,
        })
    }

    /// The facts of each node.
    pub fn facts(&self) -> Vec<Facts> {
        let mut all: Vec<Facts> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            all.push(match node {
                &Node::Atom(atom) => self.atom_facts(atom),
                Node::Look(Look::Start) => Facts { at_start: true, at_edge: true, ..Facts::default() },
                Node::Look(Look::End) => Facts { at_end: true, at_edge: true, ..Facts::default() },
                Node::Look(_) => Facts::default(),
                Node::Group { child, .. } => all[*child],
                Node::Concat(children) => children.iter().map(|&id| all[id]).fold(Facts::default(), Facts::then),
                Node::Alternate(children) => children.iter().map(|&id| all[id]).reduce(Facts::or).unwrap_or_default(),
                Node::Repeat(child, repeat) => {
                    let once = if repeat.min == 0 { all[*child].or(Facts::default()) } else { all[*child] };
                    let times = if repeat.max == UNBOUNDED { usize::MAX } else { repeat.max.into() };
                    Facts { max_width: once.max_width.saturating_mul(times), ..once }
                }
            });
        }
        all
    }

    fn atom_facts(&self, atom: Atom) -> Facts {
        let (narrow, is_wide) = self.narrow_members(atom);
        let bytes = if is_wide { narrow.union(ByteSet::HIGH) } else { narrow };
        let max_width = if is_wide && !matches!(atom, Atom::Symbol(INVALID..)) { 4 } else { 1 };
        Facts { never_empty: true, first: bytes, bytes, max_width, ..Facts::default() }
    }
}
