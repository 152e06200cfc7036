//! Splits program text into tokens, one at a time as the parser asks.

use std::mem;
use std::sync::Arc;

use super::ParseOptions;
use super::ast::{Arithmetic, Comparison};
use super::comments::Comment;
use super::escape::Escapes;
use super::source::{Pos, Source, SourceMap};
use super::token::{Kind, Token, continues_name, starts_name};
use crate::error::{Error, ErrorKind, Result, Severity, Warnings};
use crate::regex::Dialect;

/// How far one source has been read.
#[derive(Default)]
pub struct Cursor {
    source: Arc<Source>,
    index: u32,
    offset: usize,
    /// The last token, unless it ended a line.
    last_on_line: Option<Kind>,
}

/// The lexer. It also carries the sources and warnings, which it and the parser both add to.
pub struct Lexer<'a> {
    pub sources: SourceMap,
    pub warnings: &'a mut Warnings,
    pub cursor: Cursor,
    /// The comments that have been passed and that the parser has not yet taken.
    pub comments: Vec<Comment>,
    dialect: Dialect,
    escapes: Escapes<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(options: &'a ParseOptions, warnings: &'a mut Warnings) -> Lexer<'a> {
        let (sources, cursor) = Default::default();
        let escapes = Escapes::new(options.dialect, &options.locale);
        Lexer { sources, warnings, cursor, comments: Vec::new(), dialect: options.dialect, escapes }
    }

    pub fn pos(&self, offset: usize) -> Pos {
        Pos { source: self.cursor.index, offset: offset as u32 }
    }

    pub fn text(&self, token: Token) -> &[u8] {
        &self.cursor.source.text[token.start..token.end]
    }

    /// The text of a word or a number.
    pub fn ascii(&self, token: Token) -> &str {
        str::from_utf8(self.text(token)).unwrap_or_default()
    }

    /// The text after the last token.
    pub fn rest(&self) -> &[u8] {
        &self.cursor.source.text[self.cursor.offset..]
    }

    /// Whether the token after the last is this word.
    pub fn next_word_is(&self, word: &[u8]) -> bool {
        let mut rest = self.rest();
        while let [b' ' | b'\t' | b'\r', tail @ ..] | [b'\\', b'\n', tail @ ..] = rest {
            rest = tail;
        }
        rest.strip_prefix(word).is_some_and(|tail| !tail.first().is_some_and(|&byte| continues_name(byte)))
    }

    pub fn warn(&mut self, severity: Severity, pos: Pos, message: impl FnOnce() -> String) {
        self.sources.warn(self.warnings, severity, pos, message);
    }

    #[cold]
    fn error(&self, kind: ErrorKind, offset: usize, message: impl Into<String>) -> Error {
        self.sources.error(kind, self.pos(offset), message)
    }

    /// The next token. The last line ends in a `Newline` even if the text does not.
    pub fn next(&mut self) -> Result<Token> {
        self.skip_blanks();
        let start = self.cursor.offset;
        let (kind, length) = match *self.rest() {
            [] => (if self.cursor.last_on_line.is_some() { Kind::Newline } else { Kind::End }, 0),
            [b'\n', ..] => (Kind::Newline, 1),
            [b'"', ..] => (Kind::Str, self.string_length(0)?),
            [b'_', b'"', ..] if self.allows_translation() => (Kind::Translated, self.string_length(1)?),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, self.number_length()?),
            [first, ..] if starts_name(first) => (Kind::Name, self.word_length()),
            _ => self.operator()?,
        };
        self.cursor.offset += length;
        self.cursor.last_on_line = Some(kind).filter(|kind| !matches!(kind, Kind::Newline | Kind::End));
        Ok(Token { kind, start, end: start + length })
    }

    /// In `$_"text"` the underscore is a variable, as in old programs that use `$_` for `$0`.
    fn allows_translation(&self) -> bool {
        self.dialect == Dialect::Gawk && self.cursor.last_on_line != Some(Kind::Dollar)
    }

    fn skip_blanks(&mut self) {
        loop {
            let pos = self.pos(self.cursor.offset);
            self.cursor.offset += match *self.rest() {
                [b' ' | b'\t' | b'\r', ..] | [b'\\'] => 1,
                [b'\\', b'\n', ..] => 2,
                [b'#', ..] => {
                    self.comments.push(Comment { pos, trailing: self.cursor.last_on_line.is_some() });
                    memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len())
                }
                _ => return,
            };
        }
    }

    fn operator(&mut self) -> Result<(Kind, usize)> {
        use Arithmetic::{Add, Divide, Modulo, Multiply, Power, Subtract};
        let rest = self.rest();
        let arithmetic = |operator, length: usize| match rest.get(length) {
            Some(b'=') => (Kind::Assign(Some(operator)), length + 1),
            _ => (Kind::Arithmetic(operator), length),
        };
        Ok(match *rest {
            [b'{', ..] => (Kind::LeftBrace, 1),
            [b'}', ..] => (Kind::RightBrace, 1),
            [b'(', ..] => (Kind::LeftParen, 1),
            [b')', ..] => (Kind::RightParen, 1),
            [b'[', ..] => (Kind::LeftBracket, 1),
            [b']', ..] => (Kind::RightBracket, 1),
            [b';', ..] => (Kind::Semicolon, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b'?', ..] => (Kind::Question, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'$', ..] => (Kind::Dollar, 1),
            [b'@', ..] => (Kind::At, 1),
            [b'~', ..] => (Kind::Match, 1),
            [b'!', b'~', ..] => (Kind::NoMatch, 2),
            [b'!', b'=', ..] => (Kind::Compare(Comparison::NotEqual), 2),
            [b'!', ..] => (Kind::Not, 1),
            [b'=', b'=', ..] => (Kind::Compare(Comparison::Equal), 2),
            [b'=', ..] => (Kind::Assign(None), 1),
            [b'<', b'=', ..] => (Kind::Compare(Comparison::LessOrEqual), 2),
            [b'<', ..] => (Kind::Compare(Comparison::Less), 1),
            [b'>', b'=', ..] => (Kind::Compare(Comparison::GreaterOrEqual), 2),
            [b'>', b'>', ..] => (Kind::Append, 2),
            [b'>', ..] => (Kind::Compare(Comparison::Greater), 1),
            [b'&', b'&', ..] => (Kind::And, 2),
            [b'|', b'|', ..] => (Kind::Or, 2),
            [b'|', b'&', ..] if self.dialect == Dialect::Gawk => (Kind::Coprocess, 2),
            [b'|', ..] => (Kind::Pipe, 1),
            [b'+', b'+', ..] => (Kind::Increment, 2),
            [b'-', b'-', ..] => (Kind::Decrement, 2),
            [b'+', ..] => arithmetic(Add, 1),
            [b'-', ..] => arithmetic(Subtract, 1),
            [b'*', b'*', ..] if self.dialect != Dialect::Posix => {
                let token = arithmetic(Power, 2);
                self.warn(Severity::Lint, self.pos(self.cursor.offset), || "POSIX has `^' but not `**'".into());
                token
            }
            [b'*', ..] => arithmetic(Multiply, 1),
            [b'/', ..] => arithmetic(Divide, 1),
            [b'%', ..] => arithmetic(Modulo, 1),
            [b'^', ..] => arithmetic(Power, 1),
            _ => return Err(self.invalid_character()),
        })
    }

    #[cold]
    fn invalid_character(&self) -> Error {
        let rest = self.rest();
        let character = rest.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        let message = match character {
            Some('\\') => "syntax error: backslash not last character on line".into(),
            Some(visible) if visible.is_ascii_graphic() => format!("syntax error: invalid character `{visible}'"),
            Some(other) if !other.is_ascii() => {
                format!("syntax error: invalid character `{other}' (U+{:04X})", u32::from(other))
            }
            _ => format!("invalid character `\\{:03o}' in source code", rest[0]),
        };
        let is_binary = rest[0].is_ascii_control() && !matches!(rest[0], 0x07..=0x0d);
        self.error(if is_binary { ErrorKind::Fatal } else { ErrorKind::Syntax }, self.cursor.offset, message)
    }

    /// Takes in every `::` that follows, so that the parser can say what is wrong with a bad name.
    fn word_length(&self) -> usize {
        let rest = self.rest();
        let mut length = span(rest, 0, continues_name);
        while self.dialect == Dialect::Gawk && rest[length..].starts_with(b"::") {
            length = span(rest, length + 2, continues_name);
        }
        length
    }

    fn number_length(&self) -> Result<usize> {
        let rest = self.rest();
        let hex = self.dialect == Dialect::Gawk && matches!(*rest, [b'0', b'x' | b'X', d, ..] if d.is_ascii_hexdigit());
        let is_digit = |byte: u8| if hex { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
        let whole = span(rest, if hex { 2 } else { 0 }, is_digit);
        let mantissa = if rest.get(whole) == Some(&b'.') { span(rest, whole + 1, is_digit) } else { whole };
        if rest.get(mantissa).map(u8::to_ascii_lowercase) == Some(if hex { b'p' } else { b'e' }) {
            let digits = mantissa + 1 + usize::from(matches!(rest.get(mantissa + 1), Some(b'+' | b'-')));
            let end = span(rest, digits, |byte| byte.is_ascii_digit());
            if end > digits {
                return Ok(end);
            }
        }
        if hex && mantissa > whole {
            let message = "a hexadecimal constant with a point needs an exponent, such as `p0'";
            return Err(self.error(ErrorKind::Fatal, self.cursor.offset, message));
        }
        Ok(mantissa)
    }

    /// The length of the string constant whose opening quote is `quote` bytes ahead.
    fn string_length(&mut self, quote: usize) -> Result<usize> {
        let start = self.cursor.offset;
        let mut length = quote + 1;
        loop {
            length = span(self.rest(), length, |byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            match self.rest()[length..] {
                [b'"', ..] => return Ok(length + 1),
                [b'\\', b'\n', ..] if self.dialect == Dialect::Posix => {
                    return Err(self.error(ErrorKind::Fatal, start, "POSIX does not allow a string to span lines"));
                }
                [b'\\', b'\n', ..] => {
                    self.warn(Severity::Lint, self.pos(start), || "a string that spans lines is not portable".into());
                }
                [b'\\', _, ..] => {}
                _ => return Err(self.error(ErrorKind::Syntax, start, "unterminated string")),
            }
            length += 2;
        }
    }

    /// The value of a `Str` or `Translated` token.
    pub fn string_value(&mut self, token: Token) -> Vec<u8> {
        let pos = self.pos(token.start);
        let start = token.start + if token.kind == Kind::Translated { 2 } else { 1 };
        let mut report = |severity, message| self.sources.warn(self.warnings, severity, pos, || message);
        self.escapes.decode(&self.cursor.source.text[start..token.end - 1], &mut report)
    }

    /// Goes back to read a regex constant from the `/` at `slash`, and returns the text between the slashes.
    pub fn regex(&mut self, slash: usize) -> Result<Box<[u8]>> {
        self.cursor.offset = slash + 1;
        let mut text = Vec::new();
        // As in gawk, a stray `]` takes this below zero, so that `/][/` ends at its second slash.
        let mut open_brackets = 0isize;
        loop {
            let rest = self.rest();
            let length = match *rest {
                [] | [b'\n', ..] | [b'\\'] => return Err(self.error(ErrorKind::Syntax, slash, "unterminated regexp")),
                [b'/', ..] if open_brackets <= 0 => break,
                [b'\\', b'\n', ..] => {
                    self.cursor.offset += 2;
                    continue;
                }
                [b'\\', _, ..] => 2,
                [b'[', b'^', b']', ..] | [b'[', b']', ..] if open_brackets == 0 => {
                    open_brackets = 1;
                    2 + usize::from(rest[1] == b'^')
                }
                [b'[', next, ..] if open_brackets == 0 || next == b':' => {
                    open_brackets += 1;
                    1
                }
                [b']', ..] => {
                    open_brackets -= 1;
                    1
                }
                _ => 1,
            };
            text.extend_from_slice(&rest[..length]);
            self.cursor.offset += length;
        }
        self.cursor.offset += 1;
        Ok(text.into())
    }

    /// Starts on another source, and returns the place in the old one.
    pub fn enter(&mut self, name: Arc<str>, text: Vec<u8>) -> Result<Cursor> {
        let (index, source) = self.sources.add(name, text)?;
        let nul = memchr::memchr(0, &source.text);
        let outer =
            mem::replace(&mut self.cursor, Cursor { source, index, offset: nul.unwrap_or(0), last_on_line: None });
        if nul.is_some() { Err(self.invalid_character()) } else { Ok(outer) }
    }
}

/// The end of the run of bytes from `start` that `accepts` is true of.
fn span(text: &[u8], start: usize, accepts: impl Fn(u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|&&byte| accepts(byte)).count()
}
