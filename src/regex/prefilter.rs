//! Skips the text in which no match can begin.

use aho_corasick::packed;
use memchr::memmem;

use super::ast::{Atom, Facts, Node, NodeId, Pattern};
use super::charset::{self, ByteSet};
use crate::text::is_continuation;

const MAX_LITERALS: usize = 32;
const MAX_LITERAL_LENGTH: usize = 16;
/// Literals are sought from this many places in the pattern, and this deep.
const MAX_PLACES: usize = 32;
const MAX_DEPTH: usize = 8;
/// Literals are worked out only after this much scanning, so that a regex used once stays cheap.
pub const WARM_UP_BYTES: usize = 2000;

/// Finds the next byte that is in a set.
pub struct ByteFinder {
    pub table: [bool; 256],
    few: Option<[u8; 3]>,
}

impl ByteFinder {
    pub fn new(set: ByteSet) -> ByteFinder {
        let mut bytes = set.iter();
        let few = bytes.next().filter(|_| set.len() <= 3);
        let few = few.map(|first| [first, bytes.next().unwrap_or(first), bytes.next().unwrap_or(first)]);
        ByteFinder { table: set.table(), few }
    }

    #[inline]
    pub fn find(&self, text: &[u8], at: usize) -> Option<usize> {
        let rest = &text[at..];
        let offset = match self.few {
            Some([only, same, _]) if rest.len() >= 16 && only == same => memchr::memchr(only, rest),
            Some([a, b, c]) if rest.len() >= 16 => memchr::memchr3(a, b, c, rest),
            _ => self.find_in_table(rest),
        };
        offset.map(|offset| at + offset)
    }

    #[inline]
    fn find_in_table(&self, text: &[u8]) -> Option<usize> {
        let is_member = |byte: &u8| self.table[usize::from(*byte)];
        let (blocks, tail) = text.as_chunks::<8>();
        for (index, block) in blocks.iter().enumerate() {
            let members = block.iter().rev().fold(0u32, |bits, byte| bits * 2 + u32::from(is_member(byte)));
            if members != 0 {
                return Some(index * 8 + members.trailing_zeros() as usize);
            }
        }
        tail.iter().position(is_member).map(|offset| blocks.len() * 8 + offset)
    }
}

/// Whether skipping saves more than it costs, going by how far it has skipped.
struct Credit(isize);

impl Credit {
    const FULL: isize = 4096;
    /// About as many bytes as the DFA reads in the time of one skip.
    const PRICE: isize = 8;

    #[inline]
    fn record(&mut self, skipped: usize) {
        self.0 = (self.0 + skipped as isize - Credit::PRICE).min(Credit::FULL);
    }
}

pub struct Prefilter {
    first: ByteFinder,
    first_credit: Credit,
    required: Option<Box<Required>>,
    required_credit: Credit,
    bytes_until_warm: usize,
}

impl Prefilter {
    pub fn new(facts: &Facts) -> Prefilter {
        Prefilter {
            first: ByteFinder::new(facts.first),
            first_credit: Credit(Credit::FULL),
            required: None,
            required_credit: Credit(Credit::FULL),
            bytes_until_warm: WARM_UP_BYTES,
        }
    }

    /// Whether it pays to interrupt the DFA for another skip.
    #[inline]
    pub fn is_worthwhile(&self) -> bool {
        self.required.is_some() || self.first_credit.0 > 0
    }

    /// The first byte at or after `at` that can start a non-empty match.
    #[inline]
    pub fn first_byte(&self, text: &[u8], at: usize) -> Option<usize> {
        self.first.find(text, at)
    }

    /// The first place at or after `at` where a non-empty match may begin. `sought` is how far earlier calls for the
    /// same search have looked for literals; start it at 0.
    #[inline]
    pub fn skip(&mut self, pattern: &Pattern, text: &[u8], at: usize, sought: &mut usize) -> Option<usize> {
        if self.bytes_until_warm > 0 {
            self.warm_up(pattern, text.len() - at);
        }
        let distance = |found: Option<usize>| found.unwrap_or(text.len()) - at;
        if let Some(required) = self.required.as_ref().filter(|_| at >= *sought) {
            let found = required.skip(text, at, sought);
            self.required_credit.record(distance(found));
            if self.required_credit.0 < 0 {
                self.required = None;
            }
            return found;
        }
        let found = self.first.find(text, at);
        self.first_credit.record(distance(found));
        found
    }

    #[cold]
    fn warm_up(&mut self, pattern: &Pattern, bytes: usize) {
        self.bytes_until_warm = self.bytes_until_warm.saturating_sub(bytes + Credit::PRICE as usize);
        if self.bytes_until_warm == 0 {
            self.required = Required::new(pattern).map(Box::new);
        }
    }
}

enum LiteralFinder {
    Byte(u8),
    One(Box<memmem::Finder<'static>>),
    Many(packed::Searcher),
}

/// Literals of which every match contains one, and what can come before it in the match.
struct Required {
    finder: LiteralFinder,
    lead_bytes: [bool; 256],
    max_lead: usize,
    utf8: bool,
}

impl Required {
    fn new(pattern: &Pattern) -> Option<Required> {
        let sequence = pattern.sequence();
        let candidates = (0..sequence.len().min(MAX_PLACES)).rev().map(|place| {
            let literals = Prefixes::of_sequence(pattern, &sequence[place..], 0).literals;
            (selectivity(&literals), place, literals)
        });
        let (_, place, literals) =
            candidates.filter(|candidate| candidate.0 > 0).max_by_key(|candidate| candidate.0)?;
        let finder = match &literals[..] {
            [only] if only.len() == 1 => LiteralFinder::Byte(only[0]),
            [only] => LiteralFinder::One(Box::new(memmem::Finder::new(only).into_owned())),
            many => LiteralFinder::Many(packed::Searcher::new(many)?),
        };
        let facts = pattern.facts();
        let lead = sequence[..place].iter().map(|&id| facts[id]).fold(Facts::default(), Facts::then);
        Some(Required { finder, lead_bytes: lead.bytes.table(), max_lead: lead.max_width, utf8: pattern.locale.utf8 })
    }

    #[inline]
    fn skip(&self, text: &[u8], at: usize, sought: &mut usize) -> Option<usize> {
        let rest = &text[at..];
        let literal = match &self.finder {
            LiteralFinder::Byte(byte) => memchr::memchr(*byte, rest),
            LiteralFinder::One(finder) => finder.find(rest),
            LiteralFinder::Many(searcher) => searcher.find(rest).map(|found| found.start()),
        }?;
        *sought = at + literal + 1;
        let lead = rest[..literal].iter().rev().take(self.max_lead);
        let mut start = literal - lead.take_while(|&&byte| self.lead_bytes[usize::from(byte)]).count();
        while self.utf8 && start > 0 && is_continuation(rest[start]) {
            start -= 1;
        }
        Some(at + start)
    }
}

/// A guess at how seldom any of `literals` occurs; 0 if they are not worth seeking.
fn selectivity(literals: &[Vec<u8>]) -> usize {
    let rarity = |byte: &u8| if byte.is_ascii_lowercase() || byte.is_ascii_digit() || *byte == b' ' { 2 } else { 3 };
    let weakest = literals.iter().map(|literal| literal.iter().map(rarity).sum::<usize>()).min().unwrap_or(0);
    match literals.len() {
        1 => weakest * 2,
        _ if literals.iter().any(|literal| literal.len() < 2) => 0,
        // The searcher for many literals filters on their first four bytes.
        count => (weakest.min(10) * 2).saturating_sub(count.max(1).ilog2() as usize + 3),
    }
}

/// Strings of which one starts every match of a node.
struct Prefixes {
    literals: Vec<Vec<u8>>,
    /// They are whole matches, so what follows the node follows them.
    whole: bool,
}

impl Prefixes {
    fn empty(whole: bool) -> Prefixes {
        Prefixes { literals: vec![Vec::new()], whole }
    }

    fn of_node(pattern: &Pattern, id: NodeId, depth: usize) -> Prefixes {
        let prefixes = match &pattern.nodes[id] {
            _ if depth > MAX_DEPTH => None,
            &Node::Atom(atom) => Prefixes::of_atom(pattern, atom),
            Node::Look(_) => Some(Prefixes::empty(true)),
            Node::Group { child, .. } => Some(Prefixes::of_node(pattern, *child, depth + 1)),
            Node::Concat(children) => Some(Prefixes::of_sequence(pattern, children, depth + 1)),
            Node::Alternate(children) if children.len() <= MAX_LITERALS => {
                children.iter().map(|&child| Prefixes::of_node(pattern, child, depth + 1)).reduce(Prefixes::or)
            }
            Node::Repeat(child, repeat) if repeat.min > 0 => {
                Some(Prefixes { whole: false, ..Prefixes::of_node(pattern, *child, depth + 1) })
            }
            Node::Repeat(child, repeat) if repeat.max == 1 => {
                Some(Prefixes::of_node(pattern, *child, depth + 1).or(Prefixes::empty(true)))
            }
            Node::Alternate(_) | Node::Repeat(..) => None,
        };
        prefixes.and_then(Prefixes::shortened).unwrap_or_else(|| Prefixes::empty(false))
    }

    fn of_atom(pattern: &Pattern, atom: Atom) -> Option<Prefixes> {
        let symbols = match atom {
            Atom::Symbol(symbol) => vec![symbol],
            Atom::Set(index) => {
                let set = &pattern.sets[index as usize];
                let mut symbols = set.listed_wide_members()?;
                symbols.extend(set.narrow.iter().map(u32::from));
                Some(symbols).filter(|symbols| symbols.len() <= 4)?
            }
        };
        let encode = |symbol| {
            let mut bytes = Vec::new();
            charset::encode(symbol, &pattern.locale, &mut bytes).then_some(bytes)
        };
        Some(Prefixes { literals: symbols.into_iter().map(encode).collect::<Option<_>>()?, whole: true })
    }

    fn of_sequence(pattern: &Pattern, sequence: &[NodeId], depth: usize) -> Prefixes {
        let mut all = Prefixes::empty(true);
        for &id in sequence {
            let next = Prefixes::of_node(pattern, id, depth);
            let is_long = all.literals.iter().any(|literal| literal.len() >= MAX_LITERAL_LENGTH);
            if is_long || all.literals.len() * next.literals.len() > MAX_LITERALS {
                return Prefixes { whole: false, ..all };
            }
            let joined =
                all.literals.iter().flat_map(|head| next.literals.iter().map(|tail| [&head[..], tail].concat()));
            all = Prefixes { literals: joined.collect(), whole: next.whole };
            if !all.whole {
                break;
            }
        }
        all
    }

    fn or(mut self, other: Prefixes) -> Prefixes {
        self.literals.extend(other.literals);
        Prefixes { whole: self.whole && other.whole, ..self }
    }

    /// Cuts the literals until few enough different ones remain.
    fn shortened(mut self) -> Option<Prefixes> {
        for length in [4, 3, 2] {
            if self.literals.len() > MAX_LITERALS {
                self.literals.iter_mut().for_each(|literal| literal.truncate(length));
                self.literals.sort_unstable();
                self.literals.dedup();
                self.whole = false;
            }
        }
        (self.literals.len() <= MAX_LITERALS).then_some(self)
    }
}
