//! Parses a pattern, without recursion.
//!
//! Where gawk 5.4 refuses what 5.2 accepts, this follows 5.2: an operator with nothing to repeat and a brace that
//! starts no interval stand for themselves, and `{,n}` is an interval.

use std::mem;
use std::sync::Arc;

use foldhash::HashMap;

use super::ast::{Atom, Look, Node, NodeId, Pattern, Repeat, UNBOUNDED};
use super::charset::{self, CharSet, Class, Symbol};
use super::{Dialect, RegexOptions, bracket, escapes};
use crate::error::{Error, ErrorKind, Result, Severity, Warnings, shown};
use crate::guard;
use crate::text::Locale;

/// How deeply parentheses and repetitions may nest.
pub const MAX_NESTING: usize = 1000;
/// The largest count in an interval.
pub const MAX_COUNT: u16 = 32767;
/// How many characters and operators a pattern may have, with its intervals written out.
pub const MAX_SIZE: usize = 2_000_000;
/// How much of a pattern an error message quotes.
const QUOTED_BYTES: usize = 200;

pub fn parse(source: &[u8], options: RegexOptions, locale: &Arc<Locale>, warnings: &mut Warnings) -> Result<Pattern> {
    let expanded = escapes::expand(source, options.dialect, locale, warnings);
    let capacity = expanded.len().min(64) + 1;
    let pattern = Pattern {
        nodes: Vec::with_capacity(capacity),
        sets: Vec::new(),
        groups: 1,
        has_word_looks: false,
        has_shortest: false,
        locale: locale.clone(),
    };
    let (measures, set_indices) = (Vec::with_capacity(capacity), HashMap::default());
    let mut parser = Parser { source, rest: &expanded, options, locale, warnings, pattern, measures, set_indices };
    parser.run()?;
    parser.pattern.sets.resize(parser.set_indices.len(), CharSet::default());
    for (set, index) in parser.set_indices {
        parser.pattern.sets[index as usize] = set;
    }
    Ok(parser.pattern)
}

/// Skips `prefix` if `rest` starts with it.
pub fn eat(rest: &mut &[u8], prefix: &[u8]) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

pub fn take_symbol(rest: &mut &[u8], locale: &Locale) -> Option<Symbol> {
    rest.first()?;
    let (symbol, width) = charset::decode(rest, locale.utf8);
    *rest = &rest[width..];
    Some(symbol)
}

#[derive(Clone, Copy, Default)]
struct Measure {
    size: usize,
    nesting: usize,
}

/// The inside of a pair of parentheses, or the whole pattern, as far as it has been read.
#[derive(Default)]
struct Level {
    group: u32,
    branches: Vec<NodeId>,
    items: Vec<NodeId>,
}

struct Parser<'a> {
    source: &'a [u8],
    rest: &'a [u8],
    options: RegexOptions,
    locale: &'a Locale,
    warnings: &'a mut Warnings,
    pattern: Pattern,
    measures: Vec<Measure>,
    set_indices: HashMap<CharSet, u32>,
}

impl Parser<'_> {
    fn run(&mut self) -> Result<()> {
        let (mut level, mut outer) = (Level::default(), Vec::new());
        while !self.rest.is_empty() {
            let node = if eat(&mut self.rest, b"(") {
                self.check_nesting(outer.len() + 1)?;
                outer.push(mem::replace(&mut level, Level { group: self.pattern.groups as u32, ..Level::default() }));
                self.pattern.groups += 1;
                continue;
            } else if eat(&mut self.rest, b"|") {
                self.end_branch(&mut level)?;
                continue;
            } else if let Some(parent) = outer.pop_if(|_| eat(&mut self.rest, b")")) {
                let index = level.group;
                let child = self.end_level(mem::replace(&mut level, parent))?;
                Node::Group { child, index, last_inner: self.pattern.groups as u32 - 1 }
            } else if let Some(&operand) = level.items.last()
                && let Some(repeat) = self.repeat()?
            {
                level.items.pop();
                Node::Repeat(operand, repeat)
            } else {
                self.leaf()?
            };
            level.items.push(self.add(node)?);
        }
        if !outer.is_empty() {
            return Err(self.invalid("a `(' is not closed"));
        }
        self.end_level(level).map(drop)
    }

    fn end_branch(&mut self, level: &mut Level) -> Result<()> {
        let items = mem::take(&mut level.items);
        level.branches.push(if let [only] = items[..] { only } else { self.add(Node::Concat(items))? });
        Ok(())
    }

    fn end_level(&mut self, mut level: Level) -> Result<NodeId> {
        self.end_branch(&mut level)?;
        if let [only] = level.branches[..] { Ok(only) } else { self.add(Node::Alternate(level.branches)) }
    }

    fn add(&mut self, node: Node) -> Result<NodeId> {
        let around = |child: NodeId, copies: u16| {
            let Measure { size, nesting } = self.measures[child];
            Measure { size: size.saturating_mul(copies.into()).saturating_add(1), nesting: nesting + 1 }
        };
        let measure = match &node {
            Node::Atom(_) | Node::Look(_) => Measure { size: 1, nesting: 0 },
            Node::Group { child, .. } => around(*child, 1),
            Node::Repeat(child, repeat) => around(*child, repeat.copies()),
            Node::Concat(children) | Node::Alternate(children) => {
                children.iter().map(|&id| self.measures[id]).fold(Measure { size: 1, nesting: 0 }, |all, one| Measure {
                    size: all.size.saturating_add(one.size),
                    nesting: all.nesting.max(one.nesting),
                })
            }
        };
        self.check_nesting(measure.nesting)?;
        if measure.size.max(self.measures.len()) > MAX_SIZE {
            let cause = format!("it has more than {MAX_SIZE} parts once its intervals are written out");
            return Err(self.error(ErrorKind::Limit, &cause));
        }
        guard::reserve(&mut self.measures, 1);
        guard::reserve(&mut self.pattern.nodes, 1);
        self.measures.push(measure);
        self.pattern.nodes.push(node);
        Ok(self.pattern.root())
    }

    fn check_nesting(&self, nesting: usize) -> Result<()> {
        if nesting > MAX_NESTING {
            return Err(self.error(ErrorKind::Limit, &format!("it is nested more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    fn repeat(&mut self) -> Result<Option<Repeat>> {
        let (min, max, length) = match self.rest[0] {
            b'*' => (0, UNBOUNDED, 1),
            b'+' => (1, UNBOUNDED, 1),
            b'?' => (0, 1, 1),
            b'{' if let Some(interval) = self.interval()? => interval,
            _ => return Ok(None),
        };
        self.rest = &self.rest[length..];
        let shortest = eat(&mut self.rest, b"?");
        self.pattern.has_shortest |= shortest;
        Ok(Some(Repeat { min, max, shortest }))
    }

    /// The bounds and the length of the interval that starts here, if one does.
    fn interval(&self) -> Result<Option<(u16, u16, usize)>> {
        let inside = &self.rest[1..];
        let length = inside.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b',').count();
        if length == 0 || inside.get(length) != Some(&b'}') {
            return Ok(None);
        }
        let count = |digits: &[u8], absent| match shown(digits).parse() {
            _ if digits.is_empty() => Ok(absent),
            Ok(count @ ..=MAX_COUNT) => Ok(count),
            _ => Err(self.invalid(&format!("an interval needs one or two counts of at most {MAX_COUNT}"))),
        };
        let mut bounds = inside[..length].splitn(2, |&byte| byte == b',');
        let min = count(bounds.next().unwrap_or_default(), 0)?;
        let max = bounds.next().map_or(Ok(min), |digits| count(digits, UNBOUNDED))?;
        if min > max {
            return Err(self.invalid("an interval's first count is larger than its second"));
        }
        Ok(Some((min, max, length + 2)))
    }

    fn leaf(&mut self) -> Result<Node> {
        let (locale, dialect) = (self.locale, self.options.dialect);
        let escaped = eat(&mut self.rest, b"\\");
        let symbol = take_symbol(&mut self.rest, locale).ok_or_else(|| self.invalid("it ends in a backslash"))?;
        let operator = if escaped && dialect != Dialect::Gawk { None } else { u8::try_from(symbol).ok() };
        Ok(match (escaped, operator.unwrap_or(0)) {
            (false, b'^') | (true, b'`') => Node::Look(Look::Start),
            (false, b'$') | (true, b'\'') => Node::Look(Look::End),
            (false, b'.') => self.set(CharSet::default().negated(locale)),
            (false, b'[') => self.bracket()?,
            (false, b'*' | b'+' | b'?') if dialect == Dialect::Posix => {
                return Err(self.invalid("a repetition operator has nothing to repeat"));
            }
            (true, b'<') => self.word_look(Look::WordStart),
            (true, b'>') => self.word_look(Look::WordEnd),
            (true, b'y') => self.word_look(Look::WordBoundary),
            (true, b'B') => self.word_look(Look::NotWordBoundary),
            (true, letter @ (b's' | b'S' | b'w' | b'W')) => self.shorthand(letter),
            _ if self.options.ignore_case && charset::cases(symbol, locale) != [symbol; 2] => {
                let mut set = CharSet::new(true);
                set.add(symbol, locale);
                self.set(set)
            }
            _ => Node::Atom(Atom::Symbol(symbol)),
        })
    }

    fn word_look(&mut self, look: Look) -> Node {
        self.pattern.has_word_looks = true;
        Node::Look(look)
    }

    fn shorthand(&mut self, letter: u8) -> Node {
        let mut set = CharSet::default();
        if letter.eq_ignore_ascii_case(&b's') {
            set.add_class(Class::Space, self.locale);
        } else {
            set.add_class(Class::Alnum, self.locale);
            set.add(b'_'.into(), self.locale);
        }
        self.set(if letter.is_ascii_uppercase() { set.negated(self.locale) } else { set })
    }

    fn bracket(&mut self) -> Result<Node> {
        if let Some(name) = bracket::bare_class_name(self.rest).map(shown) {
            let message = format!("`[:{name}:]' in a regexp is a list of letters; the class is `[[:{name}:]]'");
            escapes::warn_once(self.warnings, Severity::Warning, message);
        }
        let set = bracket::parse(&mut self.rest, self.options.ignore_case, self.locale);
        Ok(self.set(set.map_err(|cause| self.invalid(cause))?))
    }

    fn set(&mut self, set: CharSet) -> Node {
        if let (1, false, Some(only)) = (set.narrow.len(), set.is_wide(), set.narrow.iter().next()) {
            return Node::Atom(Atom::Symbol(only.into()));
        }
        let next = self.set_indices.len() as u32;
        Node::Atom(Atom::Set(*self.set_indices.entry(set).or_insert(next)))
    }

    fn invalid(&self, cause: &str) -> Error {
        self.error(ErrorKind::Fatal, cause)
    }

    #[cold]
    fn error(&self, kind: ErrorKind, cause: &str) -> Error {
        let quoted = &self.source[..self.source.len().min(QUOTED_BYTES)];
        let more = if quoted.len() < self.source.len() { "..." } else { "" };
        Error::new(kind, format!("invalid regexp: {cause}: /{}{more}/", shown(quoted)))
    }
}
