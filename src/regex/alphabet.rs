//! Groups the characters that a pattern cannot tell apart, so that its DFA needs one column for each group.

use foldhash::HashMap;

use super::ast::{Atom, Node, Pattern};
use super::charset::{self, ByteSet, Symbol};

/// The column for the edge of the text.
pub const EDGE: usize = 0;
/// The column of a byte that has to be decoded before its real column is known.
pub const WIDE: usize = 1;
const RECENT_SLOTS: usize = 2048;

/// What a pattern can observe of a character: the literal that it is, and the sets that hold it.
type Signature = (Option<Symbol>, Vec<bool>);

pub struct Alphabet {
    pub byte_columns: [u16; 256],
    /// One character of each column. Wide characters get their columns when they are first met.
    pub examples: Vec<Symbol>,
    /// Whether any byte has the column [`WIDE`].
    pub decodes: bool,
    wide_literals: Vec<Symbol>,
    wide_columns: HashMap<Signature, u32>,
    recent: Vec<(Symbol, u32)>,
}

impl Alphabet {
    pub fn new(pattern: &Pattern) -> Alphabet {
        let locale = &pattern.locale;
        let (mut literals, mut wide_literals) = (ByteSet::default(), Vec::new());
        for node in &pattern.nodes {
            match *node {
                Node::Atom(Atom::Symbol(byte)) if byte < charset::narrow_limit(locale) => literals.insert(byte as u8),
                Node::Atom(Atom::Symbol(symbol)) => wide_literals.push(symbol),
                _ => {}
            }
        }
        wide_literals.sort_unstable();
        let sees_wide =
            pattern.has_word_looks || !wide_literals.is_empty() || pattern.sets.iter().any(|set| set.is_wide());
        let decodes = locale.utf8 && sees_wide;
        let narrow = if decodes { ByteSet::ASCII } else { ByteSet::ALL };

        let words = pattern
            .has_word_looks
            .then(|| narrow.iter().filter(|&byte| charset::is_word(byte.into(), locale)).collect());
        let mut parts = vec![narrow.without(literals)];
        for set in pattern.sets.iter().map(|set| set.narrow).chain(words) {
            for index in 0..parts.len() {
                let outside = parts[index].without(set);
                if !outside.is_empty() && outside != parts[index] {
                    parts.push(parts[index].without(outside));
                    parts[index] = outside;
                }
            }
        }

        // The first part is usually most of the bytes, so it is the one that is filled in bulk.
        let mut examples = Vec::with_capacity(2 + parts.len() + literals.len());
        examples.extend([0, 0, parts[0].iter().next().map_or(0, Symbol::from)]);
        let mut byte_columns = [2; 256];
        if decodes {
            byte_columns[0x80..].fill(WIDE as u16);
        }
        for part in parts[1..].iter().copied().chain(literals.iter().map(|byte| [byte].into_iter().collect())) {
            part.iter().for_each(|byte| byte_columns[usize::from(byte)] = examples.len() as u16);
            examples.extend(part.iter().next().map(Symbol::from));
        }
        Alphabet {
            byte_columns,
            examples,
            decodes,
            wide_literals,
            wide_columns: HashMap::default(),
            recent: Vec::new(),
        }
    }

    /// The column of a symbol that starts with a byte of the column [`WIDE`].
    #[inline]
    pub fn wide_column(&mut self, pattern: &Pattern, symbol: Symbol) -> usize {
        match self.recent.get(symbol as usize % RECENT_SLOTS) {
            Some(&(known, column)) if known == symbol => column as usize,
            _ => self.classify(pattern, symbol),
        }
    }

    #[cold]
    fn classify(&mut self, pattern: &Pattern, symbol: Symbol) -> usize {
        let literal = self.wide_literals.binary_search(&symbol).is_ok().then_some(symbol);
        let is_word = pattern.has_word_looks && charset::is_word(symbol, &pattern.locale);
        let memberships = pattern.sets.iter().map(|set| set.contains(symbol, &pattern.locale)).chain([is_word]);
        let column = *self.wide_columns.entry((literal, memberships.collect())).or_insert_with(|| {
            self.examples.push(symbol);
            self.examples.len() as u32 - 1
        });
        self.recent.resize(RECENT_SLOTS, (0, 0));
        self.recent[symbol as usize % RECENT_SLOTS] = (symbol, column);
        column as usize
    }
}
