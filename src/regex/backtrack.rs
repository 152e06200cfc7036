//! Finds the groups of a known match quickly, when there is no choice to make between ways of matching.
//!
//! If a pattern only repeats single characters, one way of matching has every boundary as far right as it can be. Both
//! greed and the rules of [`super::posix`] choose that one, so the first way found is the answer. For other patterns,
//! all ways are tried, and must agree. The search gives up after a number of steps that is linear in the match.

use std::ops::Range;

use super::ast::{Atom, Look, Pattern, UNBOUNDED};
use super::charset;
use super::nfa::{Nfa, Step};
use super::posix::UNSET;

const STEPS_PER_BYTE: usize = 32;
/// Keeps the stack small and the search short enough not to need a check for cancellation.
const MAX_STEPS: usize = 1 << 20;

enum Retry {
    From {
        step: u32,
        at: usize,
    },
    /// Give back characters of a run that ends at `at` and may end as early as `least`.
    Shorter {
        exit: u32,
        least: usize,
        at: usize,
    },
    Restore {
        bound: usize,
        value: usize,
    },
}

#[derive(Default)]
pub struct Backtracker {
    stack: Vec<Retry>,
    bounds: Vec<usize>,
    answer: Vec<usize>,
    budget: isize,
}

/// What does not change during a search.
struct Search<'a> {
    pattern: &'a Pattern,
    steps: &'a [Step],
    text: &'a [u8],
    end: usize,
}

impl Backtracker {
    /// The start and end of each group, with those of group 0 not set, or `None` if this engine cannot tell.
    pub fn bounds(&mut self, pattern: &Pattern, nfa: &Nfa, text: &[u8], found: Range<usize>) -> Option<&[usize]> {
        let search = Search { pattern, steps: &nfa.steps, text, end: found.end };
        self.stack.clear();
        self.answer.clear();
        self.bounds.clear();
        self.bounds.resize(pattern.groups * 2, UNSET);
        self.budget = (found.len() * STEPS_PER_BYTE + nfa.steps.len() * 2).min(MAX_STEPS) as isize;
        let mut next = Some((0, found.start));
        while let Some((step, at)) = next {
            if self.follow(&search, step, at) {
                if nfa.only_runs {
                    return Some(&self.bounds);
                } else if self.answer.is_empty() {
                    self.answer.extend_from_slice(&self.bounds);
                } else if self.answer != self.bounds {
                    return None;
                }
            }
            if self.budget <= 0 {
                return None;
            }
            next = self.retry(&search);
        }
        (!self.answer.is_empty()).then_some(&self.answer)
    }

    /// Follows one path, noting the alternatives, and returns whether it matches.
    fn follow(&mut self, search: &Search, mut index: u32, mut at: usize) -> bool {
        let Search { pattern, text, .. } = *search;
        while self.budget > 0 {
            self.budget -= 1;
            index += 1;
            match search.steps[index as usize - 1] {
                Step::Consume(atom) => match search.consume(atom, at) {
                    Some(next) => at = next,
                    None => return false,
                },
                Step::Run { atom, min, max, exit } => {
                    let Some(least) = (0..min).try_fold(at, |at, _| search.consume(atom, at)) else { return false };
                    let most = search.run_end(atom, least, (max != UNBOUNDED).then(|| max - min));
                    self.budget -= (most - at) as isize;
                    if most > least {
                        self.stack.push(Retry::Shorter { exit, least, at: most });
                    }
                    (index, at) = (exit, most);
                }
                Step::Look(look) if !look.holds(pattern.side_before(text, at), pattern.side_after(text, at)) => {
                    return false;
                }
                Step::Fork(step) => self.stack.push(Retry::From { step, at }),
                Step::Jump(target) => index = target,
                Step::Accept => return at == search.end,
                Step::Open { group, last_inner, .. } => {
                    self.set(group as usize * 2, at);
                    (group + 1..=last_inner).for_each(|inner| self.set(inner as usize * 2 + 1, UNSET));
                    self.budget -= (last_inner - group) as isize;
                }
                Step::Close { group, .. } => self.set(group as usize * 2 + 1, at),
                _ => {}
            }
        }
        false
    }

    fn set(&mut self, bound: usize, value: usize) {
        self.stack.push(Retry::Restore { bound, value: std::mem::replace(&mut self.bounds[bound], value) });
    }

    /// Goes back to the latest alternative.
    fn retry(&mut self, search: &Search) -> Option<(u32, usize)> {
        loop {
            match self.stack.pop()? {
                Retry::From { step, at } => return Some((step, at)),
                Retry::Restore { bound, value } => self.bounds[bound] = value,
                Retry::Shorter { exit, least, mut at } => {
                    let follower = match search.next_choice(exit) {
                        Step::Consume(atom) | Step::Run { atom, min: 1.., .. } => Some(atom),
                        Step::Accept | Step::Look(Look::End) => continue,
                        _ => None,
                    };
                    while at > least {
                        let (symbol, width) = charset::decode_before(search.text, at, search.pattern.locale.utf8);
                        at -= width;
                        if follower.is_none_or(|atom| search.pattern.accepts(atom, symbol)) {
                            self.stack.push(Retry::Shorter { exit, least, at });
                            return Some((exit, at));
                        }
                    }
                }
            }
        }
    }
}

impl Search<'_> {
    #[inline]
    fn consume(&self, atom: Atom, at: usize) -> Option<usize> {
        let (symbol, width) = (at < self.end).then(|| charset::decode(&self.text[at..], self.pattern.locale.utf8))?;
        self.pattern.accepts(atom, symbol).then_some(at + width)
    }

    #[inline]
    fn run_end(&self, atom: Atom, mut at: usize, most: Option<u16>) -> usize {
        if let Some(most) = most {
            return std::iter::successors(Some(at), |&at| self.consume(atom, at))
                .take(usize::from(most) + 1)
                .last()
                .unwrap_or(at);
        }
        let (narrow, is_wide) = self.pattern.narrow_members(atom);
        loop {
            at += self.text[at..self.end].iter().take_while(|&&byte| narrow.contains(byte)).count();
            match is_wide.then(|| self.consume(atom, at)).flatten() {
                Some(next) => at = next,
                None => return at,
            }
        }
    }

    /// The first step from `index` on that can fail or fork, if one is near.
    fn next_choice(&self, mut index: u32) -> Step {
        for _ in 0..8 {
            match self.steps[index as usize] {
                Step::Open { .. } | Step::Close { .. } | Step::Join | Step::Leave { .. } => index += 1,
                Step::Jump(target) => index = target,
                _ => break,
            }
        }
        self.steps[index as usize]
    }
}
