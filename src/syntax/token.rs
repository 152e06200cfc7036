//! Tokens and reserved words.

use super::ast::{Arithmetic, Comparison};
use super::builtin::Builtin;
use crate::regex::Dialect;

/// A token and the bytes of the source that it covers.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

/// The kinds of token. The lexer calls every word a `Name`; the parser knows which are reserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    End,
    Newline,
    Number,
    Str,
    Translated,
    Name,
    Keyword(Keyword),
    Builtin(Builtin),
    LeftBrace,
    RightBrace,
    LeftParen,
    RightParen,
    LeftBracket,
    RightBracket,
    Semicolon,
    Comma,
    Question,
    Colon,
    Dollar,
    At,
    Not,
    And,
    Or,
    Match,
    NoMatch,
    Increment,
    Decrement,
    /// `/` and `/=` may also start a regex, which only the parser can tell.
    Arithmetic(Arithmetic),
    Assign(Option<Arithmetic>),
    Compare(Comparison),
    Append,
    Pipe,
    Coprocess,
}

/// A reserved word that is not the name of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Begin,
    BeginFile,
    Break,
    Case,
    Continue,
    Default,
    Delete,
    Do,
    Else,
    End,
    EndFile,
    Exit,
    For,
    Function,
    Getline,
    If,
    In,
    Next,
    NextFile,
    Print,
    Printf,
    Return,
    Switch,
    While,
}

impl Kind {
    /// What a word means when nothing shadows it.
    pub fn of_word(word: &str, dialect: Dialect) -> Kind {
        let kind = match keyword(word) {
            Some(_) if dialect == Dialect::Posix && word == "func" => Kind::Name,
            Some(keyword) => Kind::Keyword(keyword),
            None => Builtin::named(word).map_or(Kind::Name, Kind::Builtin),
        };
        if dialect != Dialect::Gawk && kind.is_gawk_only() { Kind::Name } else { kind }
    }

    /// Whether this is a word that only gawk reserves, and so one that a parameter may shadow.
    pub fn is_gawk_only(self) -> bool {
        use Keyword::{BeginFile, Case, Default, EndFile, Switch};
        match self {
            Kind::Keyword(keyword) => matches!(keyword, BeginFile | EndFile | Switch | Case | Default),
            Kind::Builtin(function) => function.is_gawk_only(),
            _ => false,
        }
    }
}

fn keyword(word: &str) -> Option<Keyword> {
    Some(match word {
        "BEGIN" => Keyword::Begin,
        "BEGINFILE" => Keyword::BeginFile,
        "END" => Keyword::End,
        "ENDFILE" => Keyword::EndFile,
        "break" => Keyword::Break,
        "case" => Keyword::Case,
        "continue" => Keyword::Continue,
        "default" => Keyword::Default,
        "delete" => Keyword::Delete,
        "do" => Keyword::Do,
        "else" => Keyword::Else,
        "exit" => Keyword::Exit,
        "for" => Keyword::For,
        "func" | "function" => Keyword::Function,
        "getline" => Keyword::Getline,
        "if" => Keyword::If,
        "in" => Keyword::In,
        "next" => Keyword::Next,
        "nextfile" => Keyword::NextFile,
        "print" => Keyword::Print,
        "printf" => Keyword::Printf,
        "return" => Keyword::Return,
        "switch" => Keyword::Switch,
        "while" => Keyword::While,
        _ => return None,
    })
}

/// Whether a word is a keyword or the name of a built-in function.
pub fn is_reserved(word: &str, dialect: Dialect) -> bool {
    Kind::of_word(word, dialect) != Kind::Name
}

/// Whether a byte may start a name.
pub fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

/// Whether a byte may follow the first of a name.
pub fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether `text` is a name without a namespace.
pub fn is_identifier(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| starts_name(first)) && text.iter().all(|&byte| continues_name(byte))
}

/// A name as the tables hold it, which is without a leading `awk::`.
pub fn canonical_name(name: &str) -> &str {
    name.strip_prefix("awk::").unwrap_or(name)
}

/// Whether a name is in the `awk` namespace wherever it is written.
pub fn is_all_upper_case(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Whether the interpreter itself gives this variable a meaning. `SYMTAB` and `FUNCTAB` do not count,
/// since a parameter may shadow them.
pub fn is_special_variable(name: &str, dialect: Dialect) -> bool {
    match name {
        "ARGC" | "ARGV" | "CONVFMT" | "ENVIRON" | "FILENAME" | "FNR" | "FS" | "NF" | "NR" | "OFMT" | "OFS" | "ORS"
        | "RLENGTH" | "RS" | "RSTART" | "SUBSEP" => true,
        "ARGIND" | "BINMODE" | "ERRNO" | "FIELDWIDTHS" | "FPAT" | "IGNORECASE" | "LINT" | "PREC" | "PROCINFO"
        | "ROUNDMODE" | "RT" | "TEXTDOMAIN" => dialect == Dialect::Gawk,
        _ => false,
    }
}
