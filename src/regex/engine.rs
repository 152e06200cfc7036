//! The mutable state behind a matcher, and the choice of algorithm for each search.

use std::ops::Range;
use std::sync::Arc;

use super::ast::Pattern;
use super::automata::Automata;
use super::backtrack::Backtracker;
use super::dfa::NONEMPTY;
use super::posix::{Goal, Simulation, UNSET};
use super::shortcut::{Shortcut, Undecided};

pub type Groups = Vec<Option<Range<usize>>>;

pub struct Engine {
    pub pattern: Arc<Pattern>,
    pub shortcut: Shortcut,
    automata: Option<Box<Automata>>,
    backtracker: Backtracker,
    simulation: Option<Box<Simulation>>,
}

impl Engine {
    pub fn new(pattern: &Arc<Pattern>) -> Engine {
        let (shortcut, backtracker) = (Shortcut::new(pattern), Backtracker::default());
        Engine { pattern: pattern.clone(), shortcut, automata: None, backtracker, simulation: None }
    }

    #[inline]
    pub fn automata(&mut self) -> &mut Automata {
        built(&mut self.automata, &self.pattern)
    }

    pub fn footprint(&self) -> usize {
        self.automata.as_ref().map_or(0, |automata| automata.footprint())
    }

    #[inline]
    pub fn is_match(&mut self, text: &[u8]) -> bool {
        match self.shortcut.find(text, 0) {
            Ok(found) => found.is_some(),
            Err(Undecided) => self.automata().is_match(text),
        }
    }

    #[inline]
    pub fn find(&mut self, text: &[u8], start: usize, nonempty: bool) -> Option<Range<usize>> {
        match self.shortcut.find(text, start) {
            Ok(found) => found.filter(|found| !(nonempty && found.is_empty())),
            Err(Undecided) => match self.automata().mode {
                Some(mode) => self.automata().find(text, start, if nonempty { mode | NONEMPTY } else { mode }),
                None => self.simulate(text, start, Goal { nonempty, ..Goal::default() }).found(start),
            },
        }
    }

    /// Sets `groups` for a match that [`Engine::find`] gave.
    pub fn groups(&mut self, text: &[u8], found: Range<usize>, groups: &mut Groups) {
        groups.clear();
        groups.push(Some(found.clone()));
        if self.pattern.groups == 1 {
            return;
        }
        let mut add = |bounds: &[usize], origin: usize| {
            let pairs = bounds.as_chunks().0[1..].iter();
            groups.extend(pairs.map(|&[start, end]| (end != UNSET).then(|| origin + start..origin + end)));
        };
        let nfa = &built(&mut self.automata, &self.pattern).forward.nfa;
        if let Some(bounds) = self.backtracker.bounds(&self.pattern, nfa, text, found.clone()) {
            return add(bounds, 0);
        }
        let goal = Goal { groups: true, length: Some(found.len()), ..Goal::default() };
        add(self.simulate(text, found.start, goal).bounds(), found.start);
    }

    pub fn simulate(&mut self, text: &[u8], origin: usize, mut goal: Goal) -> &Simulation {
        let automata = built(&mut self.automata, &self.pattern);
        let simulation = self.simulation.get_or_insert_default();
        goal.nonempty |= goal.length.is_none() && automata.facts.never_empty;
        goal.anchored = goal.length.is_some() || automata.facts.at_start;
        simulation.begin(&self.pattern, &automata.forward.nfa, goal);
        simulation.run(automata, text, origin, true);
        simulation
    }
}

#[inline]
fn built<'a>(automata: &'a mut Option<Box<Automata>>, pattern: &Arc<Pattern>) -> &'a mut Automata {
    #[cold]
    fn build(pattern: &Arc<Pattern>) -> Box<Automata> {
        Box::new(Automata::new(pattern))
    }
    automata.get_or_insert_with(|| build(pattern))
}
