//! Finds the leftmost-longest match of any pattern: one DFA finds where it ends, and another where it starts.

use std::ops::Range;
use std::sync::Arc;

use super::ast::{Facts, Pattern};
use super::dfa::{DEAD, Dfa, IDLE, MATCH, NONEMPTY, SHORTEST, Scan, UNANCHORED};
use super::nfa::Direction;
use super::prefilter::Prefilter;

pub struct Automata {
    pub pattern: Arc<Pattern>,
    pub facts: Facts,
    pub forward: Dfa,
    pub prefilter: Prefilter,
    /// The DFA mode that gives this pattern's matches, unless its shortest-match operators need the POSIX engine.
    pub mode: Option<u32>,
    backward: Option<Box<Dfa>>,
}

impl Automata {
    pub fn new(pattern: &Arc<Pattern>) -> Automata {
        let facts = pattern.facts()[pattern.root()];
        let (forward, prefilter) = (Dfa::new(pattern, Direction::Forward), Prefilter::new(&facts));
        let mode = if pattern.has_shortest { pattern.varies_only_by_shortest().then_some(SHORTEST) } else { Some(0) };
        Automata { pattern: pattern.clone(), facts, forward, prefilter, mode, backward: None }
    }

    pub fn footprint(&self) -> usize {
        self.forward.footprint() + self.backward.as_ref().map_or(0, |dfa| dfa.footprint())
    }

    pub fn is_match(&mut self, text: &[u8]) -> bool {
        if !self.facts.at_edge {
            return self.scan_unanchored(text, 0, 0, DEAD | MATCH).is_some();
        }
        (self.may_start_at_edge() && self.scan_anchored(text, 0, DEAD | MATCH).is_some())
            || (!self.facts.at_start && self.backward().find_start(text, 0, text.len(), DEAD | MATCH).is_some())
    }

    /// `mode` is [`Automata::mode`], perhaps with [`NONEMPTY`].
    pub fn find(&mut self, text: &[u8], start: usize, mode: u32) -> Option<Range<usize>> {
        if !self.facts.at_edge {
            let (origin, scan) = self.scan_unanchored(text, start, mode, DEAD)?;
            return self.span(text, origin, &scan);
        }
        if start == 0
            && self.may_start_at_edge()
            && let Some(end) = self.scan_anchored(text, mode, DEAD)
        {
            return Some(0..end);
        }
        if self.facts.at_start {
            return None;
        }
        let found = self.backward().find_start(text, start, text.len(), DEAD)?..text.len();
        (mode & NONEMPTY == 0 || !found.is_empty()).then_some(found)
    }

    /// The match that a scan from `origin` found.
    #[inline]
    pub fn span(&mut self, text: &[u8], origin: usize, scan: &Scan) -> Option<Range<usize>> {
        let start =
            if scan.began_at_origin() { origin } else { self.backward().find_start(text, origin, scan.end, DEAD)? };
        Some(start..scan.end)
    }

    /// For a pattern that always touches an edge: whether the backward DFA alone could miss a match.
    #[inline]
    fn may_start_at_edge(&self) -> bool {
        self.facts.at_start || !self.facts.at_end
    }

    #[inline]
    fn backward(&mut self) -> &mut Dfa {
        self.backward.get_or_insert_with(|| Box::new(Dfa::new(&self.pattern, Direction::Backward)))
    }

    /// The end of a match that begins at the start of the text.
    #[inline(always)]
    fn scan_anchored(&mut self, text: &[u8], mode: u32, stop: u32) -> Option<usize> {
        let mut scan = self.forward.start(text, 0, mode);
        if self.forward.advance(text, &mut scan, stop) == 0 {
            self.forward.finish(&mut scan);
        }
        (scan.found != 0).then_some(scan.end)
    }

    /// A scan that found a match, and its origin.
    #[inline(always)]
    fn scan_unanchored(&mut self, text: &[u8], mut origin: usize, mode: u32, stop: u32) -> Option<(usize, Scan)> {
        let may_skip = self.facts.never_empty || mode & NONEMPTY != 0;
        let mut sought = 0;
        loop {
            if may_skip {
                origin = self.prefilter.skip(&self.pattern, text, origin, &mut sought)?;
            }
            let idle = if may_skip && self.prefilter.is_worthwhile() { IDLE } else { 0 };
            let mut scan = self.forward.start(text, origin, mode | UNANCHORED);
            match self.forward.advance(text, &mut scan, stop | idle) {
                IDLE => origin = scan.at,
                events => {
                    if events == 0 {
                        self.forward.finish(&mut scan);
                    }
                    return (scan.found != 0).then_some((origin, scan));
                }
            }
        }
    }
}
