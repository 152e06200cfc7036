//! gawk's regular expressions, with leftmost-longest matching.
//!
//! A [`Regex`] is only parsed. Everything else is built when a [`Matcher`] first needs it, and each search takes the
//! cheapest way that gives the answer:
//!
//! | need | module |
//! |---|---|
//! | a literal or a single set | `shortcut` |
//! | whether and where any other pattern matches | `automata`, over `prefilter` and `dfa` |
//! | the groups of a match that has one reading | `backtrack` |
//! | other groups, and shortest-match operators | `posix` |
//!
//! No search takes more than time linear in the text. The automata read characters, not bytes: that keeps Unicode
//! classes cheap to compile, lets the DFA judge word boundaries in any script, and tells a stray byte from the same
//! byte inside a character.

mod alphabet;
mod ast;
mod automata;
mod backtrack;
mod bracket;
mod cache;
mod charset;
#[cfg(any(test, fuzzing))]
pub mod cross_check;
mod dfa;
mod engine;
mod escapes;
mod nfa;
mod parse;
mod posix;
mod prefilter;
mod separator;
mod shortcut;
mod substitute;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex};

pub use cache::Cache;
pub use separator::{Separator, SeparatorSearch};
pub use substitute::{Style, Which, substitute};

use crate::error::{Result, Warnings};
use crate::text::Locale;

/// Which operators a pattern may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Everything.
    #[default]
    Gawk,
    /// `--posix`: no GNU operators, and no `\x` or `\u`.
    Posix,
    /// `--traditional`: no GNU operators, and an escaped byte is never an operator.
    Traditional,
}

/// How a pattern is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RegexOptions {
    pub dialect: Dialect,
    pub ignore_case: bool,
}

/// A valid pattern. It is cheap to clone and can be shared between threads.
#[derive(Clone)]
pub struct Regex(Arc<Shared>);

struct Shared {
    pattern: Arc<ast::Pattern>,
    /// What dropped matchers had built, for the next ones.
    #[expect(clippy::vec_box, reason = "a matcher takes and returns its state by pointer")]
    pool: Mutex<Vec<Box<State>>>,
}

struct State {
    engine: engine::Engine,
    template: substitute::Template,
}

impl Regex {
    /// Parses the text between the slashes, or the value of a string.
    pub fn new(pattern: &[u8], options: RegexOptions, locale: &Arc<Locale>, warnings: &mut Warnings) -> Result<Regex> {
        let pattern = Arc::new(parse::parse(pattern, options, locale, warnings)?);
        Ok(Regex(Arc::new(Shared { pattern, pool: Mutex::default() })))
    }

    /// The state for one run's searches.
    pub fn matcher(&self) -> Matcher {
        Matcher { shared: self.0.clone(), state: None }
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.pattern.nodes.fmt(f)
    }
}

/// Searches with one [`Regex`]. A `start` must be a character boundary, at most the length of the text.
pub struct Matcher {
    shared: Arc<Shared>,
    state: Option<Box<State>>,
}

impl Matcher {
    #[inline]
    fn state(&mut self) -> &mut State {
        #[cold]
        fn acquire(shared: &Shared) -> Box<State> {
            let pooled = shared.pool.lock().ok().and_then(|mut pool| pool.pop());
            pooled.unwrap_or_else(|| {
                Box::new(State { engine: engine::Engine::new(&shared.pattern), template: Default::default() })
            })
        }
        self.state.get_or_insert_with(|| acquire(&self.shared))
    }

    /// Roughly how many bytes the matcher holds.
    fn footprint(&self) -> usize {
        size_of_val(&self.shared.pattern.nodes[..]) + self.state.as_ref().map_or(0, |state| state.engine.footprint())
    }

    #[inline]
    pub fn is_match(&mut self, haystack: &[u8]) -> bool {
        self.state().engine.is_match(haystack)
    }

    /// The leftmost-longest match at or after `start`. The text before `start` is context.
    #[inline]
    pub fn find_at(&mut self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        self.state().engine.find(haystack, start, false)
    }

    /// Like `find_at`, but passes over empty matches, as FS and `split` do.
    #[inline]
    pub fn find_nonempty_at(&mut self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        self.state().engine.find(haystack, start, true)
    }

    /// If the pattern is one set of ASCII characters: its members, and whether `+` follows it. Bit `high` of
    /// entry `low` stands for the byte with those two hexadecimal digits, which suits a vector shuffle.
    #[inline]
    pub fn as_ascii_set(&mut self) -> Option<([u8; 16], bool)> {
        let shortcut::Shortcut::Set(search) = &self.state().engine.shortcut else { return None };
        Some((search.ascii?, search.repeated))
    }

    /// Like `find_at`, and sets `groups` to the whole match followed by each parenthesis.
    pub fn captures_at(&mut self, haystack: &[u8], start: usize, groups: &mut Vec<Option<Range<usize>>>) -> bool {
        groups.clear();
        let engine = &mut self.state().engine;
        engine.find(haystack, start, false).map(|found| engine.groups(haystack, found, groups)).is_some()
    }

    /// Finds the first non-empty match at or after `start` in input that is still arriving.
    ///
    /// `^` matches only at offset 0, so after the first record keep some bytes before `start` (four, if there are
    /// that many, for word boundaries). Between calls with the same `search`, the buffer may grow and move, provided
    /// that `start` still points at the same byte of input.
    #[inline]
    pub fn find_separator(
        &mut self,
        buffer: &[u8],
        start: usize,
        at_end: bool,
        search: &mut SeparatorSearch,
    ) -> Separator {
        search.resume(&mut self.state().engine, buffer, start, at_end)
    }
}

impl Drop for Matcher {
    fn drop(&mut self) {
        if let Some(state) = self.state.take()
            && Arc::strong_count(&self.shared) > 1
            && let Ok(mut pool) = self.shared.pool.lock()
        {
            pool.push(state);
        }
    }
}
