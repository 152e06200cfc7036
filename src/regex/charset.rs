//! Sets of characters, and the symbols that a text is read as.

use unicode_normalization::char::decompose_canonical;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::text::{self, Locale};

/// One character of a text: a byte in a single-byte locale; in UTF-8 a code point, or [`INVALID`] plus a stray byte.
pub type Symbol = u32;

/// The symbols from here on are bytes that are not valid UTF-8. No set holds them; only a literal matches one.
pub const INVALID: Symbol = 0x11_0000;

/// The symbol that starts `text`, which must not be empty, and its size in bytes.
#[inline]
pub fn decode(text: &[u8], utf8: bool) -> (Symbol, usize) {
    let lead = Symbol::from(text[0]);
    if lead < 0x80 || !utf8 {
        return (lead, 1);
    }
    match text::utf8_width(text) {
        1 => (INVALID + lead, 1),
        width => {
            let add = |code: Symbol, byte: &u8| code << 6 | Symbol::from(byte & 0x3f);
            (text[1..width].iter().fold(lead & (0x7f >> width), add), width)
        }
    }
}

/// The symbol that ends at `end`, which must be above 0, and its size in bytes.
#[inline]
pub fn decode_before(text: &[u8], end: usize, utf8: bool) -> (Symbol, usize) {
    let start = if utf8 { text::utf8_previous(&text[..end], end) } else { end - 1 };
    decode(&text[start..end], utf8)
}

/// The symbols below this are one byte long.
pub fn narrow_limit(locale: &Locale) -> Symbol {
    if locale.utf8 { 0x80 } else { 0x100 }
}

/// Appends the bytes of a symbol that is a valid character, or returns false.
pub fn encode(symbol: Symbol, locale: &Locale, out: &mut Vec<u8>) -> bool {
    match char::from_u32(symbol) {
        _ if symbol < narrow_limit(locale) => out.push(symbol as u8),
        Some(character) => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        None => return false,
    }
    true
}

fn to_char(symbol: Symbol, locale: &Locale) -> Option<char> {
    if locale.utf8 { char::from_u32(symbol) } else { locale.byte_to_char(symbol as u8) }
}

/// The symbol in lower and in upper case.
pub fn cases(symbol: Symbol, locale: &Locale) -> [Symbol; 2] {
    if symbol < narrow_limit(locale) {
        return [locale.byte_to_lower(symbol as u8).into(), locale.byte_to_upper(symbol as u8).into()];
    }
    char::from_u32(symbol).map_or([symbol; 2], |c| [text::char_to_lower(c).into(), text::char_to_upper(c).into()])
}

/// Whether the symbol is a letter, a digit or an underscore.
pub fn is_word(symbol: Symbol, locale: &Locale) -> bool {
    to_char(symbol, locale).is_some_and(|character| character == '_' || Class::Alnum.contains(character))
}

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const ASCII: ByteSet = ByteSet([!0, !0, 0, 0]);
    pub const HIGH: ByteSet = ByteSet([0, 0, !0, !0]);
    pub const ALL: ByteSet = ByteSet([!0; 4]);

    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(self) -> bool {
        self.0 == [0; 4]
    }

    pub fn union(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    pub fn without(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|index| self.0[index] & !other.0[index]))
    }

    pub fn iter(mut self) -> impl Iterator<Item = u8> {
        let mut index = 0;
        std::iter::from_fn(move || {
            while *self.0.get(index)? == 0 {
                index += 1;
            }
            let word = self.0[index];
            self.0[index] = word & (word - 1);
            Some((index * 64) as u8 + word.trailing_zeros() as u8)
        })
    }

    /// The set in the form that is quickest to scan with.
    pub fn table(self) -> [bool; 256] {
        let mut table = [false; 256];
        self.iter().for_each(|byte| table[usize::from(byte)] = true);
        table
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        let mut set = ByteSet::default();
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

/// A POSIX character class. Beyond ASCII its members are those of the GNU C library's locales.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Alnum,
    Alpha,
    Blank,
    Cntrl,
    Digit,
    Graph,
    Lower,
    Print,
    Punct,
    Space,
    Upper,
    Xdigit,
}

impl Class {
    pub fn named(name: &[u8]) -> Option<Class> {
        Some(match name {
            b"alnum" => Class::Alnum,
            b"alpha" => Class::Alpha,
            b"blank" => Class::Blank,
            b"cntrl" => Class::Cntrl,
            b"digit" => Class::Digit,
            b"graph" => Class::Graph,
            b"lower" => Class::Lower,
            b"print" => Class::Print,
            b"punct" => Class::Punct,
            b"space" => Class::Space,
            b"upper" => Class::Upper,
            b"xdigit" => Class::Xdigit,
            _ => return None,
        })
    }

    fn contains(self, c: char) -> bool {
        let is_wide = |category| !c.is_ascii() && c.general_category() == category;
        match self {
            Class::Alnum => c.is_ascii_digit() || Class::Alpha.contains(c),
            Class::Alpha => c.is_alphabetic() || is_wide(GeneralCategory::DecimalNumber),
            Class::Blank => Class::Space.contains(c) && !matches!(c, '\n'..='\r' | '\u{2028}' | '\u{2029}'),
            Class::Cntrl => c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
            Class::Digit => c.is_ascii_digit(),
            Class::Graph => Class::Print.contains(c) && !Class::Space.contains(c),
            Class::Lower => c.is_lowercase() || (!c.is_ascii() && text::char_to_upper(c) != c),
            Class::Print => !Class::Cntrl.contains(c) && !is_wide(GeneralCategory::Unassigned),
            Class::Punct => Class::Graph.contains(c) && !Class::Alnum.contains(c),
            Class::Space => c.is_whitespace() && !matches!(c, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}'),
            Class::Upper => c.is_uppercase() || (!c.is_ascii() && text::char_to_lower(c) != c),
            Class::Xdigit => c.is_ascii_hexdigit(),
        }
    }
}

/// The letter without its case and accents, which is what an equivalence class compares.
fn base_letter(character: char) -> char {
    let mut first = None;
    decompose_canonical(character, |part| _ = first.get_or_insert(part));
    // Unicode does not decompose strokes and ligatures.
    match text::char_to_lower(first.unwrap_or(character)) {
        'æ' => 'a',
        'ð' | 'đ' => 'd',
        'ħ' => 'h',
        'ł' => 'l',
        'ø' | 'œ' => 'o',
        'ß' => 's',
        other => other,
    }
}

/// A rule for the members of a set that are longer than a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Wide {
    One(Symbol),
    Range(Symbol, Symbol),
    Class(Class),
    BaseLetter(char),
}

impl Wide {
    fn contains(self, character: char) -> bool {
        match self {
            Wide::One(symbol) => symbol == character.into(),
            Wide::Range(first, last) => (first..=last).contains(&character.into()),
            Wide::Class(class) => class.contains(character),
            Wide::BaseLetter(base) => base_letter(character) == base,
        }
    }
}

/// A set of characters. Wide members are kept as rules, so that `[[:alpha:]]` costs no more to build than `[a-z]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CharSet {
    /// The members that are one byte long.
    pub narrow: ByteSet,
    wide: Vec<Wide>,
    wide_negated: bool,
    ignore_case: bool,
}

impl CharSet {
    pub fn new(ignore_case: bool) -> CharSet {
        CharSet { ignore_case, ..CharSet::default() }
    }

    pub fn add(&mut self, symbol: Symbol, locale: &Locale) {
        self.add_exact(symbol, locale);
        if self.ignore_case {
            let others = cases(symbol, locale).into_iter().filter(|&other| other != symbol);
            others.for_each(|other| self.add_exact(other, locale));
        }
    }

    fn add_exact(&mut self, symbol: Symbol, locale: &Locale) {
        if symbol < narrow_limit(locale) {
            self.narrow.insert(symbol as u8);
        } else if symbol < INVALID {
            self.wide.push(Wide::One(symbol));
        }
    }

    pub fn add_range(&mut self, first: Symbol, last: Symbol, locale: &Locale) {
        let limit = narrow_limit(locale);
        (first..limit.min(last + 1)).for_each(|symbol| self.add(symbol, locale));
        if last >= limit {
            self.wide.push(Wide::Range(first.max(limit), last));
        }
    }

    pub fn add_class(&mut self, class: Class, locale: &Locale) {
        let class = if self.ignore_case && matches!(class, Class::Lower | Class::Upper) { Class::Alpha } else { class };
        self.add_rule(Wide::Class(class), !matches!(class, Class::Digit | Class::Xdigit), locale);
    }

    /// Adds what `[=symbol=]` stands for. The C locale knows no equivalents.
    pub fn add_equivalents(&mut self, symbol: Symbol, locale: &Locale) {
        self.add(symbol, locale);
        let has_accents = locale.utf8 || (0x80..=0xff).any(|byte| locale.byte_to_char(byte).is_some());
        if let Some(character) = to_char(symbol, locale).filter(|character| has_accents && character.is_alphabetic()) {
            self.add_rule(Wide::BaseLetter(base_letter(character)), true, locale);
        }
    }

    fn add_rule(&mut self, rule: Wide, has_wide_members: bool, locale: &Locale) {
        let is_member = |&symbol: &Symbol| to_char(symbol, locale).is_some_and(|character| rule.contains(character));
        (0..narrow_limit(locale)).filter(is_member).for_each(|symbol| self.narrow.insert(symbol as u8));
        if locale.utf8 && has_wide_members {
            self.wide.push(rule);
        }
    }

    pub fn negated(self, locale: &Locale) -> CharSet {
        let all = if locale.utf8 { ByteSet::ASCII } else { ByteSet::ALL };
        CharSet { narrow: all.without(self.narrow), wide_negated: locale.utf8, ..self }
    }

    /// Whether some member may be longer than a byte.
    pub fn is_wide(&self) -> bool {
        self.wide_negated || !self.wide.is_empty()
    }

    /// The wide members, if they were listed one by one.
    pub fn listed_wide_members(&self) -> Option<Vec<Symbol>> {
        let single = |rule: &Wide| match *rule {
            Wide::One(symbol) => Some(symbol),
            _ => None,
        };
        if self.wide_negated { None } else { self.wide.iter().map(single).collect() }
    }

    #[inline]
    pub fn contains(&self, symbol: Symbol, locale: &Locale) -> bool {
        if symbol < narrow_limit(locale) { self.narrow.contains(symbol as u8) } else { self.has_wide(symbol, locale) }
    }

    fn has_wide(&self, symbol: Symbol, locale: &Locale) -> bool {
        let listed = char::from_u32(symbol).is_some_and(|c| self.wide.iter().any(|rule| rule.contains(c)));
        // Single members had their cases added. Ranges are too long for that, so they are folded here.
        let holds = |rule: &Wide, other| matches!(*rule, Wide::Range(first, last) if (first..=last).contains(&other));
        let folds = |other| self.wide.iter().any(|rule| holds(rule, other)) && cases(other, locale).contains(&symbol);
        let found = listed || (self.ignore_case && cases(symbol, locale).into_iter().any(folds));
        symbol < INVALID && found != self.wide_negated
    }
}
