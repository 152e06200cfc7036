//! Splits the command line into options and operands, in every spelling that gawk accepts.

/// What an option asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Assign,
    Bignum,
    Bytes,
    Copyright,
    Csv,
    DumpVariables,
    Exec,
    ExtensionApi,
    ExtensionInfo,
    FieldSeparator,
    File,
    GenPot,
    Help,
    HistoricValues,
    Include,
    Lint,
    LintOld,
    Load,
    NonDecimalData,
    Posix,
    PrettyPrint,
    Profile,
    Sandbox,
    Source,
    Traditional,
    UseLcNumeric,
    Version,
    /// Accepted, since scripts pass it, but there is nothing to switch.
    NoEffect,
    /// A mode of gawk that oxawk lacks.
    Unsupported,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Argument {
    None,
    /// Only when attached: `-dfile` or `--dump-variables=file`.
    Optional,
    Required,
}

/// One option's spellings.
#[derive(Debug)]
pub struct Spec {
    short: Option<u8>,
    pub long: &'static str,
    argument: Argument,
    pub flag: Flag,
}

const fn both(short: u8, long: &'static str, argument: Argument, flag: Flag) -> Spec {
    Spec { short: Some(short), long, argument, flag }
}

const fn long_only(long: &'static str, argument: Argument, flag: Flag) -> Spec {
    Spec { short: None, long, argument, flag }
}

static GAWK_OPTIONS: &[Spec] = &[
    both(b'v', "assign", Argument::Required, Flag::Assign),
    both(b'M', "bignum", Argument::None, Flag::Bignum),
    both(b'b', "characters-as-bytes", Argument::None, Flag::Bytes),
    both(b'C', "copyright", Argument::None, Flag::Copyright),
    both(b'k', "csv", Argument::None, Flag::Csv),
    both(b'D', "debug", Argument::Optional, Flag::Unsupported),
    both(b'd', "dump-variables", Argument::Optional, Flag::DumpVariables),
    both(b'E', "exec", Argument::Required, Flag::Exec),
    both(b'F', "field-separator", Argument::Required, Flag::FieldSeparator),
    both(b'f', "file", Argument::Required, Flag::File),
    both(b'g', "gen-pot", Argument::None, Flag::GenPot),
    both(b'h', "help", Argument::None, Flag::Help),
    both(b'i', "include", Argument::Required, Flag::Include),
    both(b'L', "lint", Argument::Optional, Flag::Lint),
    both(b't', "lint-old", Argument::None, Flag::LintOld),
    both(b'l', "load", Argument::Required, Flag::Load),
    both(b's', "no-optimize", Argument::None, Flag::NoEffect),
    both(b'n', "non-decimal-data", Argument::None, Flag::NonDecimalData),
    both(b'O', "optimize", Argument::None, Flag::NoEffect),
    long_only("persist", Argument::Optional, Flag::Unsupported),
    both(b'P', "posix", Argument::None, Flag::Posix),
    both(b'o', "pretty-print", Argument::Optional, Flag::PrettyPrint),
    both(b'p', "profile", Argument::Optional, Flag::Profile),
    both(b'r', "re-interval", Argument::None, Flag::NoEffect),
    both(b'S', "sandbox", Argument::None, Flag::Sandbox),
    both(b'e', "source", Argument::Required, Flag::Source),
    both(b'I', "trace", Argument::None, Flag::Unsupported),
    both(b'c', "traditional", Argument::None, Flag::Traditional),
    both(b'N', "use-lc-numeric", Argument::None, Flag::UseLcNumeric),
    both(b'V', "version", Argument::None, Flag::Version),
];

/// Options that are never abbreviated, so that no abbreviation means something else than in gawk.
static UNABBREVIATED_OPTIONS: &[Spec] = &[
    long_only("extension-api", Argument::Required, Flag::ExtensionApi),
    long_only("extension-info", Argument::Required, Flag::ExtensionInfo),
    long_only("historic-values", Argument::None, Flag::HistoricValues),
    // gawk's choice of regex engine.
    both(b'G', "", Argument::None, Flag::NoEffect),
];

/// One step through the options.
#[derive(Debug)]
pub enum Item<'a> {
    Option(&'static Spec, Option<&'a [u8]>),
    /// An option that is not ours, and why. The word it is in has not been consumed.
    Unknown(String),
    /// An unknown `-W name`, which has been skipped.
    Ignored(String),
    /// One of our options with its argument missing or unwanted.
    Malformed(String),
}

/// Yields options up to the first operand or `--`.
pub struct Scanner<'a> {
    words: &'a [Vec<u8>],
    /// How far into the first word a group of short options has been read.
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(words: &'a [Vec<u8>]) -> Scanner<'a> {
        Scanner { words, offset: 0 }
    }

    /// The words that have not been consumed.
    pub fn rest(&self) -> &'a [Vec<u8>] {
        self.words
    }

    fn take_word(&mut self) -> Option<&'a [u8]> {
        let (word, rest) = self.words.split_first()?;
        (self.words, self.offset) = (rest, 0);
        Some(word)
    }

    fn long_option(&mut self, text: &'a [u8]) -> Item<'a> {
        let (name, attached) = split_at_equals(text);
        match find_long(name) {
            Ok(spec) => {
                self.take_word();
                self.with_argument(spec, attached)
            }
            Err(problem) => Item::Unknown(format!("{problem} option `--{}'", String::from_utf8_lossy(name))),
        }
    }

    fn short_option(&mut self, word: &'a [u8]) -> Item<'a> {
        let at = self.offset.max(1);
        let (letter, attached) = (word[at], Some(&word[at + 1..]).filter(|rest| !rest.is_empty()));
        if letter == b'W' {
            self.take_word();
            return self.w_option(attached);
        }
        let Some(spec) = all_options().find(|spec| spec.short == Some(letter)) else {
            return Item::Unknown(format!("unknown option `-{}'", letter.escape_ascii()));
        };
        if spec.argument == Argument::None && attached.is_some() {
            self.offset = at + 1;
            return Item::Option(spec, None);
        }
        self.take_word();
        self.with_argument(spec, attached)
    }

    fn w_option(&mut self, attached: Option<&'a [u8]>) -> Item<'a> {
        let Some(text) = attached.or_else(|| self.take_word()) else {
            return Item::Malformed("option `-W' requires an argument".into());
        };
        let (name, attached) = split_at_equals(text);
        match find_long(name) {
            Ok(spec) => self.with_argument(spec, attached),
            Err(problem) => Item::Ignored(format!("{problem} option `-W {}' ignored", String::from_utf8_lossy(name))),
        }
    }

    fn with_argument(&mut self, spec: &'static Spec, attached: Option<&'a [u8]>) -> Item<'a> {
        match (spec.argument, attached) {
            (Argument::None, Some(_)) => Item::Malformed(format!("option {} takes no argument", spec.spellings())),
            (Argument::Required, None) => match self.take_word() {
                None => Item::Malformed(format!("option {} requires an argument", spec.spellings())),
                argument => Item::Option(spec, argument),
            },
            _ => Item::Option(spec, attached),
        }
    }
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Item<'a>;

    fn next(&mut self) -> Option<Item<'a>> {
        match self.words.first()?.as_slice() {
            b"--" => self.take_word().and(None),
            [b'-', b'-', text @ ..] => Some(self.long_option(text)),
            word @ [b'-', _, ..] => Some(self.short_option(word)),
            _ => None,
        }
    }
}

impl Spec {
    /// The option as a message names it.
    pub fn spellings(&self) -> String {
        match self.short {
            Some(letter) => format!("`-{}/--{}'", letter as char, self.long),
            None => format!("`--{}'", self.long),
        }
    }
}

fn all_options() -> impl Iterator<Item = &'static Spec> {
    GAWK_OPTIONS.iter().chain(UNABBREVIATED_OPTIONS)
}

fn find_long(name: &[u8]) -> Result<&'static Spec, &'static str> {
    if let Some(exact) = all_options().find(|spec| !name.is_empty() && spec.long.as_bytes() == name) {
        return Ok(exact);
    }
    let mut candidates = GAWK_OPTIONS.iter().filter(|spec| spec.long.as_bytes().starts_with(name));
    match (candidates.next(), candidates.next()) {
        (Some(only), None) => Ok(only),
        (Some(_), Some(_)) => Err("ambiguous"),
        (None, _) => Err("unknown"),
    }
}

/// Splits `name=value` at the first equals sign.
pub fn split_at_equals(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    match text.iter().position(|&byte| byte == b'=') {
        Some(at) => (&text[..at], Some(&text[at + 1..])),
        None => (text, None),
    }
}
