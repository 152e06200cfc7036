//! The nondeterministic automaton, as a list of steps, that every engine runs.

use super::ast::{Atom, Look, Node, NodeId, Pattern, Repeat, UNBOUNDED};
use crate::guard;

/// Unless it says otherwise, a step leads to the next one. The steps from `Join` on matter only to submatches; a
/// `key` is the first of the ranking keys that the construct owns (see [`super::posix`]).
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Consume(Atom),
    Look(Look),
    /// Leads both to the next step and to the given one.
    Fork(u32),
    Jump(u32),
    Accept,
    /// The target of a `Fork` or `Jump`.
    Join,
    /// The steps up to `exit` repeat one atom, and an engine may take them all at once.
    Run {
        atom: Atom,
        min: u16,
        max: u16,
        exit: u32,
    },
    Open {
        key: u32,
        group: u32,
        last_inner: u32,
    },
    Close {
        key: u32,
        group: u32,
    },
    /// Starts an alternation or a repetition.
    Enter {
        key: u32,
    },
    Branch {
        key: u32,
        index: u32,
    },
    Iterate {
        key: u32,
    },
    Leave {
        key: u32,
    },
    /// Starts a shortest-match repetition.
    Shortest,
    /// Follows each character that a shortest-match repetition consumes.
    Pay,
}

/// How many keys an alternation or a repetition owns.
pub const KEYS_PER_CHOICE: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

pub struct Nfa {
    pub steps: Vec<Step>,
    /// How many ranking keys are in use at the deepest point.
    pub keys: usize,
    /// There is no choice but how often to repeat single characters, greedily.
    pub only_runs: bool,
}

impl Nfa {
    pub fn new(pattern: &Pattern, direction: Direction) -> Nfa {
        let nfa = Nfa { steps: Vec::with_capacity(pattern.nodes.len() * 3), keys: 0, only_runs: true };
        let mut builder = Builder { pattern, direction, nfa, in_shortest: false };
        builder.node(pattern.root(), 0);
        builder.push(Step::Accept);
        builder.nfa
    }
}

struct Builder<'a> {
    pattern: &'a Pattern,
    direction: Direction,
    nfa: Nfa,
    in_shortest: bool,
}

impl Builder<'_> {
    fn push(&mut self, step: Step) -> u32 {
        guard::reserve(&mut self.nfa.steps, 1);
        self.nfa.steps.push(step);
        self.nfa.steps.len() as u32 - 1
    }

    /// Adds a `Join` and points the steps at `sources` to it.
    fn join(&mut self, sources: &[u32]) {
        let join = self.push(Step::Join);
        for &source in sources {
            if let Step::Fork(target) | Step::Jump(target) = &mut self.nfa.steps[source as usize] {
                *target = join;
            }
        }
    }

    fn node(&mut self, id: NodeId, key: u32) {
        self.nfa.keys = self.nfa.keys.max(key as usize);
        match &self.pattern.nodes[id] {
            &Node::Atom(atom) => {
                self.push(Step::Consume(atom));
                if self.in_shortest {
                    self.push(Step::Pay);
                }
            }
            &Node::Look(look) => _ = self.push(Step::Look(look)),
            &Node::Group { child, index: group, last_inner } => {
                self.push(Step::Open { key, group, last_inner });
                guard::with_stack(|| self.node(child, key + 1));
                self.push(Step::Close { key, group });
            }
            Node::Concat(children) => match self.direction {
                Direction::Forward => children.iter().for_each(|&child| self.node(child, key)),
                Direction::Backward => children.iter().rev().for_each(|&child| self.node(child, key)),
            },
            Node::Alternate(children) => self.alternate(children, key),
            Node::Repeat(_, Repeat { max: 0, .. }) => {}
            &Node::Repeat(child, repeat) => guard::with_stack(|| self.repeat(child, repeat, key)),
        }
    }

    fn alternate(&mut self, children: &[NodeId], key: u32) {
        self.nfa.only_runs = false;
        self.push(Step::Enter { key });
        let mut ends = Vec::with_capacity(children.len());
        for (index, &child) in children.iter().enumerate() {
            let fork = (index + 1 < children.len()).then(|| self.push(Step::Fork(0)));
            self.push(Step::Branch { key, index: index as u32 });
            self.node(child, key + KEYS_PER_CHOICE);
            if let Some(fork) = fork {
                ends.push(self.push(Step::Jump(0)));
                self.join(&[fork]);
            }
        }
        self.join(&ends);
        self.push(Step::Leave { key });
    }

    fn repeat(&mut self, child: NodeId, repeat: Repeat, key: u32) {
        let Repeat { min, max, shortest } = repeat;
        let atom = if let Node::Atom(atom) = self.pattern.nodes[child] { Some(atom) } else { None };
        self.nfa.only_runs &= atom.is_some() && !shortest;
        let outer_shortest = self.in_shortest;
        if shortest {
            self.in_shortest = true;
            self.push(Step::Shortest);
        }
        let run = atom.map(|atom| self.push(Step::Run { atom, min, max, exit: 0 }));
        self.push(Step::Enter { key });
        let mut skips = Vec::new();
        for copy in 0..repeat.copies() {
            if copy >= min {
                skips.push(self.push(Step::Fork(0)));
            }
            let head = (max == UNBOUNDED && copy + 1 == repeat.copies()).then(|| self.push(Step::Join));
            if atom.is_none() {
                self.push(Step::Iterate { key });
            }
            self.node(child, key + KEYS_PER_CHOICE);
            if let Some(head) = head {
                self.push(Step::Fork(head));
            }
        }
        self.join(&skips);
        let end = self.push(Step::Leave { key }) + 1;
        if let Some(Step::Run { exit, .. }) = run.map(|run| &mut self.nfa.steps[run as usize]) {
            *exit = end;
        }
        self.in_shortest = outer_shortest;
    }
}
