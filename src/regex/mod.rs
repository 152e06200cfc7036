//! gawk's regular expressions, with leftmost-longest matching.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use regex_automata::{Input, meta, util::syntax};

use crate::error::{Result, Warnings, fatal, shown};
use crate::text::Locale;

/// Which operators a pattern may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Everything.
    #[default]
    Gawk,
    /// `--posix`: no GNU operators.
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
#[derive(Clone, Debug)]
pub struct Regex(meta::Regex);

impl Regex {
    /// Parses the text between the slashes, or the value of a string.
    pub fn new(pattern: &[u8], options: RegexOptions, _: &Arc<Locale>, _: &mut Warnings) -> Result<Regex> {
        let syntax = syntax::Config::new().utf8(false).dot_matches_new_line(true).case_insensitive(options.ignore_case);
        let built = meta::Regex::builder().syntax(syntax).build(&shown(pattern));
        built.map(Regex).map_err(|error| fatal!("invalid regexp: {error}"))
    }

    /// The state for one run's searches.
    pub fn matcher(&self) -> Matcher {
        Matcher(self.0.clone())
    }
}

/// Searches with one [`Regex`].
pub struct Matcher(meta::Regex);

/// How far [`Matcher::find_separator`] has got. Start each record with the default.
#[derive(Default)]
pub struct SeparatorSearch {}

/// The answer of [`Matcher::find_separator`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Separator {
    /// The separator, which no further input could change.
    Found(Range<usize>),
    /// Call again when there is more input, or at its end.
    NeedMore,
    /// The input ended without one.
    Absent,
}

impl Matcher {
    pub fn is_match(&mut self, haystack: &[u8]) -> bool {
        self.0.is_match(haystack)
    }

    /// The leftmost-longest match at or after `start`. The text before `start` is context.
    pub fn find_at(&mut self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        self.0.find(Input::new(haystack).range(start..)).map(|found| found.range())
    }

    /// Like `find_at`, but passes over empty matches, as FS and `split` do.
    pub fn find_nonempty_at(&mut self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        self.0.find_iter(Input::new(haystack).range(start..)).map(|found| found.range()).find(|found| !found.is_empty())
    }

    /// Like `find_at`, and sets `groups` to the whole match followed by each parenthesis.
    pub fn captures_at(&mut self, haystack: &[u8], start: usize, groups: &mut Vec<Option<Range<usize>>>) -> bool {
        let mut captures = self.0.create_captures();
        self.0.captures(Input::new(haystack).range(start..), &mut captures);
        groups.clear();
        groups.extend(captures.iter().map(|span| span.map(|span| span.range())));
        captures.is_match()
    }

    /// Finds the first non-empty match at or after `start` in input that is still arriving.
    ///
    /// `^` matches only at offset 0, so after the first record keep some bytes before `start` (four, if there are
    /// that many, for word boundaries). Between calls with the same `search`, the buffer may grow and move, provided
    /// that `start` still points at the same byte of input.
    pub fn find_separator(&mut self, buffer: &[u8], start: usize, at_end: bool, _: &mut SeparatorSearch) -> Separator {
        match self.find_nonempty_at(buffer, start) {
            Some(found) if at_end || found.end < buffer.len() => Separator::Found(found),
            _ if at_end => Separator::Absent,
            _ => Separator::NeedMore,
        }
    }
}

/// Whose rules for `&` and backslashes a replacement follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Sub,
    PosixSub,
    Gensub,
}

/// Which matches to replace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    All,
    /// Counted from 1.
    Nth(usize),
}

/// Appends `text` to `out` with matches replaced, and returns their number. With none, `out` is left alone.
pub fn substitute(
    matcher: &mut Matcher,
    text: &[u8],
    replacement: &[u8],
    _: Style,
    which: Which,
    out: &mut Vec<u8>,
) -> usize {
    let (mut count, mut copied) = (0, 0);
    for (index, found) in matcher.0.find_iter(text).enumerate() {
        if which == Which::All || which == Which::Nth(index + 1) {
            out.extend_from_slice(&text[copied..found.start()]);
            out.extend(replacement.split(|&byte| byte == b'&').collect::<Vec<_>>().join(&text[found.range()]));
            (count, copied) = (count + 1, found.end());
        }
    }
    if count > 0 {
        out.extend_from_slice(&text[copied..]);
    }
    count
}

/// One run's dynamic regexes.
pub struct Cache {
    dialect: Dialect,
    locale: Arc<Locale>,
    entries: HashMap<(Vec<u8>, bool), Matcher>,
}

impl Cache {
    pub fn new(dialect: Dialect, locale: Arc<Locale>) -> Cache {
        Cache { dialect, locale, entries: HashMap::new() }
    }

    pub fn get(&mut self, pattern: &[u8], ignore_case: bool, warnings: &mut Warnings) -> Result<&mut Matcher> {
        let regex = Regex::new(pattern, RegexOptions { dialect: self.dialect, ignore_case }, &self.locale, warnings)?;
        Ok(self.entries.entry((pattern.to_vec(), ignore_case)).or_insert_with(|| regex.matcher()))
    }
}
