//! A DFA over characters, built as the text asks for its states.
//!
//! A state lists the NFA's live steps in cohorts, one for each place where a match may have begun, oldest first. When
//! a cohort matches, the younger ones are dropped and no more are started. So the last match seen before the automaton
//! dies ends the leftmost-longest one. A match is reported one character late, which is what lets `$` and the word
//! operators see both sides of a position.

use std::sync::Arc;

use foldhash::HashMap;

use super::alphabet::{Alphabet, EDGE, WIDE};
use super::ast::{Pattern, Side};
use super::charset::{self, Symbol};
use super::nfa::{Direction, Nfa, Step};
use crate::guard;

/// When the states take more bytes than this, they are all forgotten.
const CAPACITY: usize = 8 << 20;
/// How many bytes are scanned between checks for cancellation.
pub const POLL_INTERVAL: usize = 1 << 20;
const SPARE_COLUMNS: usize = 4;
/// The number of steps from which a DFA remembers how its matches begin.
const LARGE_NFA: usize = 64;

// A state's key is a header and then each cohort's steps, closed by `COHORT_END`. The header's low bits are the `Side`
// of the character just read.
const COHORT_END: u32 = u32::MAX;
const SIDE_BITS: u32 = 3;
/// Mode: a match may begin after the scan's origin.
pub const UNANCHORED: u32 = 4;
/// Mode: an empty match does not count.
pub const NONEMPTY: u32 = 8;
/// Mode: a cohort ends with its first match.
pub const SHORTEST: u32 = 16;
const AT_ORIGIN: u32 = 32;
/// The oldest cohort began at the origin.
const ORIGIN_LIVES: u32 = 64;
/// One start state for each side and each combination of modes.
const STARTS: usize = AT_ORIGIN as usize;

/// Event: a match ends before the character just read.
pub const MATCH: u32 = 1;
/// Event: that match began at the scan's origin.
const FROM_ORIGIN: u32 = 2;
/// Event: nothing more can match.
pub const DEAD: u32 = 4;
/// Event: no match is under way, so the caller may skip ahead.
pub const IDLE: u32 = 8;
const UNKNOWN: u32 = 16;

/// A state's description, which stays valid when the states are forgotten.
pub type Key = Arc<[u32]>;

#[derive(Clone, Copy)]
struct Transition {
    /// The offset of the next state's row.
    next: u32,
    events: u32,
}

const UNBUILT: Transition = Transition { next: 0, events: UNKNOWN };

/// A forward scan in progress.
pub struct Scan {
    pub state: u32,
    pub at: usize,
    /// Where the best match so far ends.
    pub end: usize,
    /// The events that came with that match, or 0.
    pub found: u32,
}

impl Scan {
    #[inline]
    pub fn began_at_origin(&self) -> bool {
        self.found & FROM_ORIGIN != 0
    }

    #[inline]
    fn note(&mut self, events: u32) {
        if events & MATCH != 0 {
            (self.end, self.found) = (self.at, events);
        }
    }
}

pub struct Dfa {
    pub nfa: Nfa,
    pub alphabet: Alphabet,
    pattern: Arc<Pattern>,
    direction: Direction,
    table: Vec<Transition>,
    stride: usize,
    keys: Vec<Key>,
    rows: HashMap<Key, u32>,
    starts: [Option<u32>; STARTS],
    first_steps: HashMap<((Side, Side), usize), (Key, bool)>,
    bytes: usize,
    /// The round in which each step was last visited.
    visited: Vec<u64>,
    round: u64,
    pending: Vec<u32>,
    next_key: Vec<u32>,
}

impl Dfa {
    pub fn new(pattern: &Arc<Pattern>, direction: Direction) -> Dfa {
        let (nfa, alphabet) = (Nfa::new(pattern, direction), Alphabet::new(pattern));
        let stride = alphabet.examples.len() + if alphabet.decodes { SPARE_COLUMNS } else { 0 };
        Dfa {
            visited: vec![0; nfa.steps.len()],
            nfa,
            alphabet,
            pattern: pattern.clone(),
            direction,
            table: Vec::with_capacity(stride * 4),
            stride,
            keys: Vec::new(),
            rows: HashMap::default(),
            starts: [None; STARTS],
            first_steps: HashMap::default(),
            bytes: 0,
            round: 0,
            pending: Vec::new(),
            next_key: Vec::new(),
        }
    }

    pub fn footprint(&self) -> usize {
        self.bytes + size_of_val(&self.nfa.steps[..]) + size_of_val(&self.visited[..])
    }

    /// Begins a forward scan whose origin is `at`.
    #[inline]
    pub fn start(&mut self, text: &[u8], at: usize, mode: u32) -> Scan {
        Scan { state: self.start_state(self.pattern.side_before(text, at), mode), at, end: 0, found: 0 }
    }

    #[inline]
    fn start_state(&mut self, behind: Side, mode: u32) -> u32 {
        let header = behind as u32 | mode;
        self.starts[header as usize % STARTS].unwrap_or_else(|| {
            let state = self.state(&[header | AT_ORIGIN]);
            self.starts[header as usize] = Some(state);
            state
        })
    }

    /// Scans until one of the events in `stop` or the end of `text`, and returns the events that stopped it, or 0.
    #[inline(always)]
    pub fn advance(&mut self, text: &[u8], scan: &mut Scan, stop: u32) -> u32 {
        loop {
            let piece = &text[..text.len().min(scan.at + POLL_INTERVAL)];
            while let Some(&byte) = piece.get(scan.at) {
                let column = usize::from(self.alphabet.byte_columns[usize::from(byte)]);
                let (mut transition, mut width) = (self.table[scan.state as usize + column], 1);
                if transition.events & (stop | UNKNOWN) != 0 {
                    if transition.events & UNKNOWN != 0 {
                        (transition, width) = self.read_slowly(scan.state, column, &text[scan.at..]);
                    }
                    if transition.events & stop != 0 {
                        scan.note(transition.events);
                        (scan.state, scan.at) = (transition.next, scan.at + width);
                        return transition.events & stop;
                    }
                }
                scan.note(transition.events);
                (scan.state, scan.at) = (transition.next, scan.at + width);
            }
            if scan.at >= text.len() {
                return 0;
            }
            guard::poll();
        }
    }

    /// Tells a scan that has read everything that the text ends there.
    #[inline]
    pub fn finish(&mut self, scan: &mut Scan) {
        scan.note(self.transition(scan.state, EDGE).events);
    }

    /// With a backward DFA, the earliest start, not before `floor`, of a match that ends at `end`. With `MATCH` in
    /// `stop`, any start.
    pub fn find_start(&mut self, text: &[u8], floor: usize, end: usize, stop: u32) -> Option<usize> {
        let mut state = self.start_state(self.pattern.side_after(text, end), 0);
        let (mut at, mut start) = (end, None);
        loop {
            let column = if at == 0 { EDGE } else { self.alphabet.byte_columns[usize::from(text[at - 1])].into() };
            let (transition, width) = if column == WIDE {
                let (symbol, width) = charset::decode_before(text, at, true);
                (self.wide_transition(state, symbol), width)
            } else {
                (self.transition(state, column), 1)
            };
            if transition.events & MATCH != 0 {
                start = Some(at);
            }
            if transition.events & stop != 0 || at < floor + width {
                return start;
            }
            (state, at) = (transition.next, at - width);
            if at % POLL_INTERVAL == POLL_INTERVAL - 1 {
                guard::poll();
            }
        }
    }

    /// If nothing that could follow would change the scan's result, completes it and returns true.
    pub fn settle(&mut self, scan: &mut Scan) -> bool {
        let key = self.key(scan.state);
        let outcomes = Side::ALL.map(|ahead| self.follow(&key, ahead, None));
        let settled = outcomes.iter().all(|&events| events & DEAD != 0 && events == outcomes[0]);
        if settled {
            scan.note(outcomes[0]);
        }
        settled
    }

    pub fn key(&self, state: u32) -> Key {
        self.keys[state as usize / self.stride].clone()
    }

    /// The state that `key` describes.
    pub fn state(&mut self, key: &[u32]) -> u32 {
        if let Some(&row) = self.rows.get(key) {
            return row;
        }
        let (row, key) = (self.table.len() as u32, Key::from(key));
        self.table.resize(self.table.len() + self.stride, UNBUILT);
        self.bytes += self.stride * size_of::<Transition>() + size_of_val(&*key) + 4 * size_of::<Key>();
        self.keys.push(key.clone());
        self.rows.insert(key, row);
        row
    }

    #[inline(never)]
    fn read_slowly(&mut self, state: u32, column: usize, rest: &[u8]) -> (Transition, usize) {
        if column != WIDE {
            return (self.build(state, column), 1);
        }
        let (symbol, width) = charset::decode(rest, true);
        (self.wide_transition(state, symbol), width)
    }

    #[inline]
    fn wide_transition(&mut self, state: u32, symbol: Symbol) -> Transition {
        let column = self.alphabet.wide_column(&self.pattern, symbol);
        if column < self.stride { self.transition(state, column) } else { self.build(state, column) }
    }

    #[inline]
    fn transition(&mut self, state: u32, column: usize) -> Transition {
        let transition = self.table[state as usize + column];
        if transition.events & UNKNOWN == 0 { transition } else { self.build(state, column) }
    }

    #[cold]
    fn build(&mut self, mut state: u32, column: usize) -> Transition {
        guard::poll();
        let key = self.key(state);
        if self.bytes > CAPACITY || column >= self.stride {
            self.forget();
            state = self.state(&key);
        }
        let ahead = if column == EDGE { Side::Edge } else { self.pattern.side_of(self.alphabet.examples[column]) };
        let events = self.follow(&key, ahead, Some(column));
        let next_key = std::mem::take(&mut self.next_key);
        let transition = Transition { next: if events & DEAD == 0 { self.state(&next_key) } else { 0 }, events };
        self.next_key = next_key;
        self.table[state as usize + column] = transition;
        transition
    }

    fn forget(&mut self) {
        if self.alphabet.examples.len() > self.stride {
            self.stride = self.alphabet.examples.len() * 2;
        }
        self.table.clear();
        self.keys.clear();
        self.rows.clear();
        self.first_steps.clear();
        (self.starts, self.bytes) = ([None; STARTS], 0);
    }

    /// Leaves in `next_key` the state after a character of `column`, or of all columns at once, and returns the events
    /// on the way.
    fn follow(&mut self, key: &[u32], ahead: Side, column: Option<usize>) -> u32 {
        let header = key[0];
        let behind = Side::ALL[(header & SIDE_BITS) as usize];
        let sides = if self.direction == Direction::Forward { (behind, ahead) } else { (ahead, behind) };
        let newborn = (header & (UNANCHORED | AT_ORIGIN) != 0).then_some(&[0, COHORT_END][..]);
        let (mut next_header, mut events) = (ahead as u32 | header & (UNANCHORED | NONEMPTY | SHORTEST), 0);
        let first_steps = column.filter(|_| newborn.is_some()).and_then(|column| self.first_steps(sides, column));
        self.round += 1;
        self.next_key.clear();
        self.next_key.push(0);
        for (age, cohort) in key[1..].split_inclusive(|&step| step == COHORT_END).chain(newborn).enumerate() {
            let is_origin = age == 0 && header & (AT_ORIGIN | ORIGIN_LIVES) != 0;
            let length = self.next_key.len();
            // Only a newborn cohort holds step 0, since no character leads there.
            let is_newborn = cohort[0] == 0;
            let accepted = match first_steps.as_ref().filter(|_| is_newborn) {
                Some((steps, accepted)) => {
                    self.next_key.extend(steps.iter().filter(|&&step| self.visited[step as usize - 1] != self.round));
                    *accepted
                }
                None => self.follow_cohort(&cohort[..cohort.len() - 1], sides, column),
            };
            let matched = accepted && !(is_newborn && header & NONEMPTY != 0);
            if matched && header & SHORTEST != 0 {
                self.next_key.truncate(length);
            } else if self.next_key.len() > length {
                self.next_key[length..].sort_unstable();
                self.next_key.push(COHORT_END);
                next_header |= if is_origin { ORIGIN_LIVES } else { 0 };
            }
            if matched {
                events = if is_origin { MATCH | FROM_ORIGIN } else { MATCH };
                next_header &= !UNANCHORED;
                break;
            }
        }
        self.next_key[0] = next_header;
        match self.next_key.len() {
            1 if next_header & UNANCHORED != 0 => events | IDLE,
            1 => events | DEAD,
            _ => events,
        }
    }

    /// For a large NFA, what `follow_cohort` makes of a newborn cohort on its own. With thousands of branches, working
    /// that out again would be most of the cost of each transition.
    fn first_steps(&mut self, sides: (Side, Side), column: usize) -> Option<(Key, bool)> {
        if self.nfa.steps.len() < LARGE_NFA {
            return None;
        } else if !self.first_steps.contains_key(&(sides, column)) {
            self.round += 1;
            self.next_key.clear();
            let accepted = self.follow_cohort(&[0], sides, Some(column));
            self.bytes += size_of_val(&self.next_key[..]);
            self.first_steps.insert((sides, column), (self.next_key[..].into(), accepted));
        }
        self.first_steps.get(&(sides, column)).cloned()
    }

    /// Adds to `next_key` where the character takes `steps`, and returns whether they accept before it.
    fn follow_cohort(&mut self, steps: &[u32], (before, after): (Side, Side), column: Option<usize>) -> bool {
        let accepts = |atom| {
            column.is_none_or(|column| column != EDGE && self.pattern.accepts(atom, self.alphabet.examples[column]))
        };
        let mut accepted = false;
        self.pending.extend_from_slice(steps);
        while let Some(mut index) = self.pending.pop() {
            while std::mem::replace(&mut self.visited[index as usize], self.round) != self.round {
                match self.nfa.steps[index as usize] {
                    Step::Consume(atom) if accepts(atom) => self.next_key.push(index + 1),
                    Step::Consume(_) => {}
                    Step::Accept => accepted = true,
                    Step::Look(look) if !look.holds(before, after) => {}
                    Step::Jump(target) => index = target,
                    Step::Fork(target) => {
                        self.pending.push(target);
                        index += 1;
                    }
                    _ => index += 1,
                }
            }
        }
        accepted
    }
}
