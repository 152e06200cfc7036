//! `sub`, `gsub` and `gensub`.

use std::ops::Range;

use super::engine::Groups;
use super::shortcut::{SetSearch, Shortcut};
use super::{Matcher, State};
use crate::guard;

/// How many matches are passed between checks for cancellation.
const POLL_MATCHES: usize = 1024;

/// Whose rules for `&` and backslashes a replacement follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `\&` is `&`, `\\&` is a backslash and the match, `\\\&` is `\&`, and four backslashes are two.
    Sub,
    /// `\&` is `&`, and two backslashes are one.
    PosixSub,
    /// `\0` to `\9` are groups, and any other character after a backslash is itself.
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
    style: Style,
    which: Which,
    out: &mut Vec<u8>,
) -> usize {
    let State { engine, template } = matcher.state();
    let Some(mut found) = engine.find(text, 0, false) else { return 0 };
    template.prepare(replacement, style);
    if let (Which::All, Shortcut::Set(set), Some(edit)) = (which, &engine.shortcut, &template.short_edit)
        && set.is_frequent
        && (!set.is_wide || text[found.start..].is_ascii())
    {
        guard::append(out, &text[..found.start]);
        return edit.apply(set, &text[found.start..], out);
    }
    let (mut replaced, mut copied) = (0, 0);
    for number in 1.. {
        let is_chosen = match which {
            // An empty match directly after another does not count, except when gensub asks for one by number.
            Which::All => !(found.is_empty() && replaced > 0 && found.start == copied),
            Which::Nth(wanted) => wanted == number,
        };
        if is_chosen {
            if template.uses_groups {
                engine.groups(text, found.clone(), &mut template.groups);
            }
            guard::append(out, &text[copied..found.start]);
            template.expand(text, &found, out);
            (replaced, copied) = (replaced + 1, found.end);
        }
        if (is_chosen && which != Which::All) || found.start == text.len() {
            break;
        }
        let step = if found.is_empty() { engine.pattern.locale.char_width(&text[found.end..]) } else { 0 };
        let Some(next) = engine.find(text, found.end + step, false) else { break };
        found = next;
        if number % POLL_MATCHES == 0 {
            guard::poll();
        }
    }
    if replaced > 0 {
        guard::append(out, &text[copied..]);
    }
    replaced
}

/// The replacement that a matcher was last used with, parsed.
#[derive(Default)]
pub struct Template {
    source: Vec<u8>,
    style: Option<Style>,
    literal: Vec<u8>,
    /// Each reference to a group: its offset in `literal`, and the group's number.
    references: Vec<(usize, usize)>,
    uses_groups: bool,
    short_edit: Option<ShortEdit>,
    groups: Groups,
}

impl Template {
    #[inline]
    fn prepare(&mut self, source: &[u8], style: Style) {
        if self.style != Some(style) || !self.source.iter().eq(source) {
            self.parse(source, style);
        }
    }

    fn parse(&mut self, source: &[u8], style: Style) {
        self.style = None;
        self.source.clear();
        self.literal.clear();
        self.references.clear();
        guard::append(&mut self.source, source);
        guard::reserve(&mut self.literal, source.len());
        let mut rest = source;
        while !rest.is_empty() {
            let (literal, group, length): (&[u8], _, _) = match (style, rest) {
                (_, [b'&', ..]) => (b"", Some(0), 1),
                (Style::Gensub, [b'\\', digit @ b'0'..=b'9', ..]) => (b"", Some(usize::from(digit - b'0')), 2),
                (Style::Sub, [b'\\', b'\\', b'\\', b'&' | b'\\', ..]) => (&rest[2..4], None, 4),
                (Style::Sub, [b'\\', b'\\', b'&', ..]) => (b"\\", Some(0), 3),
                (Style::Gensub, [b'\\', _, ..]) | (Style::PosixSub, [b'\\', b'\\', ..]) | (_, [b'\\', b'&', ..]) => {
                    (&rest[1..2], None, 2)
                }
                _ => (&rest[..1], None, 1),
            };
            self.literal.extend_from_slice(literal);
            guard::reserve(&mut self.references, 1);
            self.references.extend(group.map(|group| (self.literal.len(), group)));
            rest = &rest[length..];
        }
        self.uses_groups = self.references.iter().any(|&(_, group)| group > 0);
        self.short_edit = match self.references[..] {
            [] => ShortEdit::new(&self.literal, false, b""),
            [(offset, 0)] => ShortEdit::new(&self.literal[..offset], true, &self.literal[offset..]),
            _ => None,
        };
        self.style = Some(style);
    }

    #[inline]
    fn expand(&self, text: &[u8], found: &Range<usize>, out: &mut Vec<u8>) {
        let mut append = |bytes: &[u8]| match *bytes {
            [] => {}
            [byte] => guard::append(out, &[byte]),
            _ => guard::append(out, bytes),
        };
        let mut copied = 0;
        for &(offset, group) in &self.references {
            append(&self.literal[copied..offset]);
            let span = if group == 0 { Some(found) } else { self.groups.get(group).and_then(Option::as_ref) };
            append(span.map_or(&[], |span| &text[span.clone()]));
            copied = offset;
        }
        append(&self.literal[copied..]);
    }
}

/// A short replacement for the matches of one set. Such matches are dense and irregular, so a loop that does the same
/// for every byte, with no branch to mispredict, is several times faster than searching.
struct ShortEdit {
    /// What to insert between two bytes, and its length, indexed by 2 if a match ends there plus 1 if one starts.
    insertions: [([u8; ShortEdit::MAX_LENGTH], u8); 4],
    keeps_match: bool,
}

impl ShortEdit {
    const MAX_LENGTH: usize = 8;
    /// The output for a block, with the last insertion's padding, fits offsets of type `u8`.
    const BLOCK: usize = u8::MAX as usize / (ShortEdit::MAX_LENGTH + 1);

    fn new(before: &[u8], keeps_match: bool, after: &[u8]) -> Option<ShortEdit> {
        let insertion = |first: &[u8], second: &[u8]| {
            let mut bytes = [0; ShortEdit::MAX_LENGTH];
            bytes.iter_mut().zip(first.iter().chain(second)).for_each(|(slot, byte)| *slot = *byte);
            (bytes, (first.len() + second.len()) as u8)
        };
        (before.len() + after.len() <= ShortEdit::MAX_LENGTH).then(|| ShortEdit {
            insertions: [insertion(b"", b""), insertion(b"", before), insertion(after, b""), insertion(after, before)],
            keeps_match,
        })
    }

    fn apply(&self, set: &SetSearch, text: &[u8], out: &mut Vec<u8>) -> usize {
        // The same tables, but indexed by whether the bytes on either side are members.
        let (mut insertions, mut starts) = (self.insertions, [0, 1, 0, 1]);
        if set.repeated {
            (insertions[3], starts[3]) = (insertions[0], 0);
        }
        let widths = [1, u8::from(self.keeps_match), 1, u8::from(self.keeps_match)];
        let mut buffer = [0; 256 + ShortEdit::MAX_LENGTH];
        let (mut sides, mut count) = (0, 0);
        for (index, block) in text.chunks(ShortEdit::BLOCK).enumerate() {
            let mut length = 0u8;
            for &byte in block {
                sides = (sides * 2 + usize::from(set.members[usize::from(byte)])) % 4;
                buffer[usize::from(length)..][..ShortEdit::MAX_LENGTH].copy_from_slice(&insertions[sides].0);
                length += insertions[sides].1;
                buffer[usize::from(length)] = byte;
                length += widths[sides];
                count += starts[sides];
            }
            guard::append(out, &buffer[..length.into()]);
            if index % POLL_MATCHES == POLL_MATCHES - 1 {
                guard::poll();
            }
        }
        let (closing, length) = &insertions[sides % 2 * 2];
        guard::append(out, &closing[..usize::from(*length)]);
        count
    }
}
