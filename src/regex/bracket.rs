//! Parses bracket expressions.

use super::charset::{self, CharSet, Class, INVALID, Symbol};
use crate::text::Locale;

const UNCLOSED: &str = "a `[' is not closed";
const BAD_RANGE: &str = "a range in brackets has an invalid end";

enum Element {
    Symbol(Symbol),
    Equivalents(Symbol),
    Class(Class),
}

/// Parses what follows a `[`, up to and including its `]`.
pub fn parse(rest: &mut &[u8], ignore_case: bool, locale: &Locale) -> Result<CharSet, &'static str> {
    let negated = super::parse::eat(rest, b"^");
    let mut set = CharSet::new(ignore_case);
    let starts_range = |rest: &[u8]| matches!(rest, [b'-', end, ..] if *end != b']');
    loop {
        let first = match element(rest, locale)? {
            Element::Symbol(symbol) => Some(symbol),
            Element::Equivalents(symbol) => {
                set.add_equivalents(symbol, locale);
                Some(symbol)
            }
            Element::Class(class) => {
                set.add_class(class, locale);
                None
            }
        };
        match first {
            Some(first) if starts_range(rest) => {
                *rest = &rest[1..];
                match element(rest, locale)? {
                    Element::Symbol(INVALID..) => return Err("a range in brackets ends in a byte that is not UTF-8"),
                    Element::Symbol(last) if first <= last && !starts_range(rest) => set.add_range(first, last, locale),
                    _ => return Err(BAD_RANGE),
                }
            }
            Some(symbol) => set.add(symbol, locale),
            None => {}
        }
        if super::parse::eat(rest, b"]") {
            return Ok(if negated { set.negated(locale) } else { set });
        }
    }
}

/// The name in `[:name:]` written without the brackets around it, given what follows the `[`.
pub fn bare_class_name(rest: &[u8]) -> Option<&[u8]> {
    let rest = rest.strip_prefix(b":")?;
    let (name, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_lowercase()).count());
    (after.starts_with(b":]") && Class::named(name).is_some()).then_some(name)
}

fn element(rest: &mut &[u8], locale: &Locale) -> Result<Element, &'static str> {
    if let [b'[', kind @ (b':' | b'.' | b'='), inner @ ..] = *rest {
        let length = inner.windows(2).skip(1).position(|pair| pair == [*kind, b']']).ok_or(UNCLOSED)? + 1;
        let name = &inner[..length];
        *rest = &inner[length + 2..];
        return match (kind, charset::decode(name, locale.utf8)) {
            (b':', _) => Class::named(name).map(Element::Class).ok_or("a character class has an unknown name"),
            (_, (_, width)) if width < length => Err("a collating element is not one character"),
            (b'.', (symbol, _)) => Ok(Element::Symbol(symbol)),
            (_, (symbol, _)) => Ok(Element::Equivalents(symbol)),
        };
    }
    super::parse::eat(rest, b"\\");
    super::parse::take_symbol(rest, locale).map(Element::Symbol).ok_or(UNCLOSED)
}
