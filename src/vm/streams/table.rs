//! The open redirections, by name.

use std::any::Any;
use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::OutputId;
use super::commands::Command;
use super::input::Input;
use super::output::Output;
use crate::guard;
use crate::value::Value;

/// How a redirection is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `< file`
    Read,
    /// `> file`
    Write,
    /// `>> file`
    Append,
    /// `command | getline`
    FromCommand,
    /// `| command`
    ToCommand,
    /// `|&`
    TwoWay,
}

impl Mode {
    pub(super) fn operator(self) -> &'static str {
        match self {
            Mode::Read => "<",
            Mode::Write => ">",
            Mode::Append => ">>",
            Mode::FromCommand | Mode::ToCommand => "|",
            Mode::TwoWay => "|&",
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Mode::Read => "input file",
            Mode::Write | Mode::Append => "output file",
            Mode::FromCommand => "input pipe",
            Mode::ToCommand => "output pipe",
            Mode::TwoWay => "coprocess",
        }
    }

    /// Whether the two name the same stream.
    #[inline]
    pub(super) fn matches(self, other: Mode) -> bool {
        self == other || matches!((self, other), (Mode::Write | Mode::Append, Mode::Write | Mode::Append))
    }
}

/// A file, command or socket that the program has opened. An end that it lacks is a closed one.
pub(super) struct Redirection {
    pub name: Value,
    pub mode: Mode,
    pub input: Input,
    pub output: Output,
    /// The standard output that takes the place of `output`.
    pub alias: Option<OutputId>,
    pub command: Option<Command>,
    /// Whatever an extension host keeps for as long as this is open.
    pub attachment: Option<Box<dyn Any>>,
}

struct Slot {
    redirection: Redirection,
    /// When it was opened, or `None` if the slot is free.
    opened: Option<u64>,
}

#[derive(Default)]
pub(super) struct Table {
    slots: Vec<Slot>,
    free: Vec<usize>,
    /// One name may be open in several modes.
    by_name: HashTable<usize>,
    hasher: RandomState,
    /// The slot that was last found in each mode.
    recent: [usize; Mode::TwoWay as usize + 1],
    clock: u64,
    /// Where the search for a descriptor to give up goes on.
    hand: usize,
}

impl Table {
    pub fn find(&mut self, name: &[u8], mode: Mode) -> Option<usize> {
        let is_wanted = |&slot: &usize| self[slot].mode.matches(mode) && self[slot].name.bytes() == name;
        let slot = *self.by_name.find(self.hasher.hash_one(name), is_wanted)?;
        self.recent[mode as usize] = slot;
        Some(slot)
    }

    /// Like `find`, if the answer is the same as last time and the name is the very same value.
    #[inline(always)]
    pub fn find_again(&self, name: &Value, mode: Mode) -> Option<usize> {
        let slot = self.recent[mode as usize];
        let Slot { redirection, opened } = self.slots.get(slot)?;
        (opened.is_some() && redirection.mode == mode && redirection.name.is_same_string(name)).then_some(slot)
    }

    /// Every redirection with this name, the newest first.
    pub fn named(&self, name: &[u8]) -> Vec<usize> {
        let candidates = self.by_name.iter_hash(self.hasher.hash_one(name));
        self.newest_first(candidates.filter(|&&slot| self[slot].name.bytes() == name))
    }

    /// Every redirection, the newest first.
    pub fn all(&self) -> Vec<usize> {
        self.newest_first(self.by_name.iter())
    }

    fn newest_first<'a>(&self, slots: impl Iterator<Item = &'a usize>) -> Vec<usize> {
        let mut slots: Vec<usize> = slots.copied().collect();
        slots.sort_unstable_by_key(|&slot| std::cmp::Reverse(self.slots[slot].opened));
        slots
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn inputs(&mut self) -> impl Iterator<Item = &mut Input> {
        self.slots.iter_mut().map(|slot| &mut slot.redirection.input)
    }

    /// The next redirection, in rotation, that `is_wanted`.
    pub fn next_in_turn(&mut self, mut is_wanted: impl FnMut(&mut Redirection) -> bool) -> Option<usize> {
        let slot = (self.hand..self.slots.len()).chain(0..self.hand).find(|&slot| is_wanted(&mut self[slot]))?;
        self.hand = slot + 1;
        Some(slot)
    }

    pub fn insert(&mut self, redirection: Redirection) -> usize {
        self.clock += 1;
        let filled = Slot { redirection, opened: Some(self.clock) };
        let slot = self.free.pop().unwrap_or(self.slots.len());
        match self.slots.get_mut(slot) {
            Some(free) => *free = filled,
            None => {
                guard::reserve(&mut self.slots, 1);
                self.slots.push(filled);
            }
        }
        let hash = |&slot: &usize| self.hasher.hash_one(self.slots[slot].redirection.name.bytes());
        self.by_name.insert_unique(hash(&slot), slot, hash);
        slot
    }

    /// Frees the slot of a redirection whose ends have been closed.
    pub fn remove(&mut self, slot: usize) {
        if let Ok(entry) = self.by_name.find_entry(self.hasher.hash_one(self[slot].name.bytes()), |&at| at == slot) {
            entry.remove();
            self.slots[slot].opened = None;
            self[slot].attachment = None;
            self.free.push(slot);
        }
    }
}

impl Index<usize> for Table {
    type Output = Redirection;

    #[inline]
    fn index(&self, slot: usize) -> &Redirection {
        &self.slots[slot].redirection
    }
}

impl IndexMut<usize> for Table {
    #[inline]
    fn index_mut(&mut self, slot: usize) -> &mut Redirection {
        &mut self.slots[slot].redirection
    }
}
