//! Chooses among the ways to match: submatches of ambiguous patterns, and the shortest-match operators.
//!
//! All paths through the NFA advance together, so the time is linear in the text. Where two paths meet, the one with
//! the greater keys goes on. The keys are, in order:
//!
//! 1. the match starts earlier;
//! 2. shortest-match repetitions have consumed less;
//! 3. for each construct around the meeting point, outermost first: it was entered later, which leaves more to what
//!    came before it; then it is in an earlier branch, or has repeated less often and began its last round later.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::ast::{Pattern, Side};
use super::automata::Automata;
use super::charset::{self, Symbol};
use super::nfa::{KEYS_PER_CHOICE, Nfa, Step};
use crate::guard;

/// A group boundary that no path has set.
pub const UNSET: usize = usize::MAX;
/// Stands for a character that has not arrived yet.
const ANY: Symbol = Symbol::MAX;

// A path is a row of numbers: these, the constructs' keys, whether it passed a shortest-match operator, and the bounds
// of the groups. Where less is better, a key holds the complement.
const EARLINESS: usize = 0;
const THRIFT: usize = 1;
const FIRST_KEY: usize = 2;

/// At most one path for each step of the NFA.
#[derive(Default)]
struct Paths {
    steps: Vec<u32>,
    rows: Vec<usize>,
    /// Where each step is in `steps`, if it is there.
    places: Vec<u32>,
}

impl Paths {
    fn clear(&mut self) {
        self.steps.clear();
        self.rows.clear();
    }

    fn row(&self, place: usize, width: usize) -> &[usize] {
        &self.rows[place * width..][..width]
    }

    /// Keeps `path` if it beats the one at `step` on its first `keys` numbers.
    fn offer(&mut self, step: u32, path: &[usize], keys: usize) -> bool {
        let place = self.places[step as usize] as usize;
        if self.steps.get(place) != Some(&step) {
            guard::reserve(&mut self.rows, path.len());
            self.rows.extend_from_slice(path);
            self.places[step as usize] = self.steps.len() as u32;
            self.steps.push(step);
            return true;
        }
        let held = &mut self.rows[place * path.len()..][..path.len()];
        let wins = path[..keys] > held[..keys];
        if wins {
            held.copy_from_slice(path);
        }
        wins
    }
}

/// The position being worked on.
#[derive(Clone, Copy)]
struct Position {
    offset: usize,
    before: Side,
    after: Side,
    symbol: Option<Symbol>,
}

/// The best match so far.
#[derive(Clone, Default, PartialEq, Eq)]
struct Best {
    /// Empty while there is none.
    path: Vec<usize>,
    end: usize,
    /// The thrift that a longer match needs, if it passes a shortest-match operator. A match that passes none is
    /// compared by length alone.
    thrift: usize,
}

/// One search. Its offsets count from where the search began, so that it can go on in a buffer that has moved.
#[derive(Default)]
pub struct Simulation {
    /// The paths that have just consumed a character.
    arrived: Paths,
    departing: Paths,
    joined: Paths,
    /// The joins that have a path to pass on. Taking the lowest first lets all rivals arrive before one leaves.
    queue: BinaryHeap<Reverse<u32>>,
    path: Vec<usize>,
    best: Best,
    keys: usize,
    offset: usize,
    goal: Goal,
}

/// What a search is for.
#[derive(Clone, Copy, Default)]
pub struct Goal {
    pub groups: bool,
    pub nonempty: bool,
    /// A match can start only at the origin.
    pub anchored: bool,
    /// The length that the match is known to have.
    pub length: Option<usize>,
}

impl Simulation {
    pub fn begin(&mut self, pattern: &Pattern, nfa: &Nfa, goal: Goal) {
        for paths in [&mut self.arrived, &mut self.departing, &mut self.joined] {
            paths.clear();
            paths.places.resize(nfa.steps.len(), 0);
        }
        self.queue.clear();
        self.best.path.clear();
        (self.keys, self.offset, self.goal) = (FIRST_KEY + nfa.keys, 0, goal);
        self.path.resize(self.keys + 1 + if goal.groups { pattern.groups * 2 } else { 0 }, 0);
    }

    /// Reads on, and returns whether the result is final. It is when `is_whole` says that no more text will come.
    pub fn run(&mut self, automata: &Automata, text: &[u8], origin: usize, is_whole: bool) -> bool {
        let (pattern, nfa) = (&*automata.pattern, &automata.forward.nfa);
        loop {
            let mut at = origin + self.offset;
            if self.arrived.steps.is_empty() {
                if !self.best.path.is_empty() || (self.goal.anchored && self.offset > 0) {
                    return true;
                } else if self.goal.nonempty && !self.goal.anchored {
                    at = automata.prefilter.first_byte(text, at).unwrap_or(text.len());
                    self.offset = at - origin;
                }
            }
            if at == text.len() && !is_whole {
                return self.settle(pattern, nfa, pattern.side_before(text, at));
            }
            let is_last = at == text.len() || self.goal.length == Some(self.offset);
            let next = (!is_last).then(|| charset::decode(&text[at..], pattern.locale.utf8));
            let (before, after) = (pattern.side_before(text, at), pattern.side_after(text, at));
            self.spread(pattern, nfa, Position { offset: self.offset, before, after, symbol: next.map(|next| next.0) });
            let Some((_, width)) = next else { return true };
            std::mem::swap(&mut self.arrived, &mut self.departing);
            self.offset += width;
            guard::poll();
        }
    }

    /// The match, for a search that began at `origin`.
    pub fn found(&self, origin: usize) -> Option<Range<usize>> {
        self.best.path.get(EARLINESS).map(|earliness| origin + !earliness..origin + self.best.end)
    }

    /// The start and end of each group of the match, from the origin. Those of group 0 are not set.
    pub fn bounds(&self) -> &[usize] {
        &self.best.path[self.keys + 1..]
    }

    /// At the end of the text so far: whether every continuation gives the same result, which is then recorded.
    fn settle(&mut self, pattern: &Pattern, nfa: &Nfa, before: Side) -> bool {
        let (earlier, width) = (self.best.clone(), self.path.len());
        let [outcome, others @ ..] = Side::ALL.map(|after| {
            self.spread(pattern, nfa, Position { offset: self.offset, before, after, symbol: Some(ANY) });
            let is_over = (0..self.departing.steps.len()).all(|place| {
                self.path.copy_from_slice(self.departing.row(place, width));
                self.path[THRIFT] -= usize::from(matches!(nfa.steps[self.departing.steps[place] as usize], Step::Pay));
                self.is_beaten()
            });
            Some(std::mem::replace(&mut self.best, earlier.clone())).filter(|best| is_over && !best.path.is_empty())
        });
        let agreed = others.iter().all(|other| *other == outcome);
        outcome.filter(|_| agreed).map(|best| self.best = best).is_some()
    }

    /// Takes every path as far as it goes without consuming more than the character at `position`.
    fn spread(&mut self, pattern: &Pattern, nfa: &Nfa, position: Position) {
        let width = self.path.len();
        self.departing.clear();
        self.joined.clear();
        for place in 0..self.arrived.steps.len() {
            self.path.copy_from_slice(self.arrived.row(place, width));
            if !self.is_beaten() {
                self.walk(pattern, nfa, self.arrived.steps[place], position);
            }
        }
        if self.best.path.is_empty() && (!self.goal.anchored || position.offset == 0) {
            self.path[..=self.keys].fill(0);
            self.path[self.keys + 1..].fill(UNSET);
            (self.path[EARLINESS], self.path[THRIFT]) = (!position.offset, !0);
            self.walk(pattern, nfa, 0, position);
        }
        while let Some(Reverse(join)) = self.queue.pop() {
            if self.queue.peek() != Some(&Reverse(join)) {
                self.path.copy_from_slice(self.joined.row(self.joined.places[join as usize] as usize, width));
                self.walk(pattern, nfa, join + 1, position);
            }
        }
    }

    /// Whether the current path can no longer improve on the best match.
    fn is_beaten(&self) -> bool {
        let is_wasteful = || self.path[self.keys] != 0 && self.path[THRIFT] < self.best.thrift;
        self.best.path.get(EARLINESS).is_some_and(|&earliness| {
            self.path[EARLINESS] < earliness || (self.path[EARLINESS] == earliness && is_wasteful())
        })
    }

    fn join(&mut self, step: u32) {
        if self.joined.offer(step, &self.path, self.keys) {
            self.queue.push(Reverse(step));
        }
    }

    /// Follows the current path from `index` until it meets others, consumes or fails.
    fn walk(&mut self, pattern: &Pattern, nfa: &Nfa, mut index: u32, position: Position) {
        let key_at = |key: u32| FIRST_KEY + key as usize;
        let bound_at = |keys: usize, group: u32| keys + 1 + group as usize * 2;
        loop {
            match nfa.steps[index as usize] {
                Step::Consume(atom) => {
                    if position.symbol.is_some_and(|symbol| symbol == ANY || pattern.accepts(atom, symbol)) {
                        self.departing.offer(index + 1, &self.path, self.keys);
                    }
                    return;
                }
                Step::Look(look) if !look.holds(position.before, position.after) => return,
                Step::Look(_) | Step::Run { .. } => {}
                Step::Fork(target) => self.join(target),
                Step::Jump(target) => return self.join(target),
                Step::Join => return self.join(index),
                Step::Accept => return self.accept(position.offset),
                Step::Open { key, group, last_inner } => {
                    self.path[key_at(key)] = position.offset;
                    if self.goal.groups {
                        self.path[bound_at(self.keys, group)..bound_at(self.keys, last_inner + 1)].fill(UNSET);
                        self.path[bound_at(self.keys, group)] = position.offset;
                    }
                }
                Step::Close { key, group } => {
                    self.path[key_at(key)] = 0;
                    if self.goal.groups {
                        self.path[bound_at(self.keys, group) + 1] = position.offset;
                    }
                }
                Step::Enter { key } => self.path[key_at(key)] = position.offset,
                Step::Branch { key, index } => self.path[key_at(key + 1)] = !(index as usize),
                Step::Iterate { key } => {
                    // Wrapping makes one round the best number, and none the worst.
                    self.path[key_at(key + 1)] = self.path[key_at(key + 1)].wrapping_sub(1);
                    self.path[key_at(key + 2)] = position.offset;
                }
                Step::Leave { key } => self.path[key_at(key)..key_at(key + KEYS_PER_CHOICE)].fill(0),
                Step::Shortest => self.path[self.keys] = 1,
                Step::Pay => self.path[THRIFT] -= 1,
            }
            index += 1;
        }
    }

    fn accept(&mut self, offset: usize) {
        let is_empty = !self.path[EARLINESS] == offset;
        let is_wanted = self.goal.length.map_or(!(is_empty && self.goal.nonempty), |length| length == offset);
        if is_wanted && !self.is_beaten() {
            if self.path[self.keys] != 0 {
                self.best.thrift = self.path[THRIFT];
            } else if self.best.path.get(EARLINESS) != Some(&self.path[EARLINESS]) {
                self.best.thrift = 0;
            }
            self.best.path.clone_from(&self.path);
            self.best.end = offset;
        }
    }
}
