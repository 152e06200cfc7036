//! Program text, where it comes from, and positions in it.

use std::sync::{Arc, OnceLock};

use crate::error::{Error, ErrorKind, Location, Result, Severity, Warnings, shown};
use crate::text;

/// The name of program text that was given directly.
pub const COMMAND_LINE: &str = "cmd. line";

/// The most bytes in one source, so that an offset fits in a [`Pos`].
const MAX_SOURCE_SIZE: usize = u32::MAX as usize - 1;

/// One piece of a program, as the command line names it.
#[derive(Clone, Debug)]
pub enum Input {
    /// Program text, and the name that diagnostics give it.
    Text { name: Arc<str>, text: Vec<u8> },
    /// A program file, as with `-f`.
    File(Vec<u8>),
    /// A library file that is read at most once, as with `-i`.
    Include(Vec<u8>),
    /// An extension, as with `-l`.
    Load(Vec<u8>),
}

/// A program file that has been found and read.
#[derive(Debug)]
pub struct SourceFile {
    /// The name that diagnostics give it.
    pub name: Arc<str>,
    /// Equal for two names of one file, and only then.
    pub identity: Vec<u8>,
    pub text: Vec<u8>,
}

/// Finds program files.
pub trait Resolver {
    /// Reads the file for `-f` or `-i` or, if `from_program`, for `@include`. The parser adds the
    /// place to an error.
    fn read(&mut self, name: &[u8], from_program: bool) -> Result<SourceFile>;
}

/// A place in program text. Places in one source are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pos {
    /// An index into the [`SourceMap`].
    pub source: u32,
    /// In bytes.
    pub offset: u32,
}

#[derive(Debug, Default)]
pub(super) struct Source {
    name: Arc<str>,
    pub text: Vec<u8>,
    line_starts: OnceLock<Vec<u32>>,
}

/// All the text of a program. Clones are cheap and share it.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    sources: Vec<Arc<Source>>,
}

impl SourceMap {
    /// Adds a source, without any byte-order mark and with plain line ends, and returns it with its index.
    pub(super) fn add(&mut self, name: Arc<str>, mut text: Vec<u8>) -> Result<(u32, Arc<Source>)> {
        let refuse =
            |kind, message| Err(Error::new(kind, message).at(Location { file: name.clone(), line: 1, column: 0 }));
        if text::starts_as_utf16(&text) {
            let advice = format!("the program is in UTF-16; convert it with `iconv -f UTF-16 -t UTF-8 {name}'");
            return refuse(ErrorKind::Fatal, advice);
        }
        if text.len() > MAX_SOURCE_SIZE {
            return refuse(ErrorKind::Limit, format!("the program is longer than {MAX_SOURCE_SIZE} bytes"));
        }
        if text.starts_with(text::UTF8_MARK) {
            text.drain(..text::UTF8_MARK.len());
        }
        if text.contains(&b'\r') {
            text = (0..text.len()).filter(|&at| !text[at..].starts_with(b"\r\n")).map(|at| text[at]).collect();
        }
        let source = Arc::new(Source { name, text, line_starts: OnceLock::new() });
        self.sources.push(source.clone());
        Ok((self.sources.len() as u32 - 1, source))
    }

    /// The text from a position to the end of its source.
    pub(super) fn text_from(&self, pos: Pos) -> &[u8] {
        &self.sources[pos.source as usize].text[pos.offset as usize..]
    }

    /// The whole program, if it has only one source.
    pub(super) fn only_text(&self) -> Option<&[u8]> {
        if let [source] = &self.sources[..] { Some(&source.text) } else { None }
    }

    /// The text from the start of a position's source up to it.
    pub(super) fn text_before(&self, pos: Pos) -> &[u8] {
        &self.sources[pos.source as usize].text[..pos.offset as usize]
    }

    /// The file, line and column of a position.
    pub fn location(&self, pos: Pos) -> Location {
        let Some(source) = self.sources.get(pos.source as usize) else {
            return Location { file: COMMAND_LINE.into(), line: 1, column: 0 };
        };
        let (line, start) = source.line_of(pos.offset);
        let column = text::utf8_count(&source.text[start..pos.offset as usize]) as u32 + 1;
        Location { file: source.name.clone(), line, column }
    }

    /// Records a warning at a position, if its kind is on.
    pub fn warn(&self, warnings: &mut Warnings, severity: Severity, pos: Pos, message: impl FnOnce() -> String) {
        if warnings.lint.shows(severity) {
            warnings.add(severity, Some(self.location(pos)), message);
        }
    }

    /// An error at a position. A syntax error also gets the source line.
    #[cold]
    pub fn error(&self, kind: ErrorKind, pos: Pos, message: impl Into<String>) -> Error {
        let error = Error::new(kind, message).at(self.location(pos));
        match self.sources.get(pos.source as usize) {
            Some(source) if kind == ErrorKind::Syntax => {
                let rest = &source.text[source.line_of(pos.offset).1..];
                let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
                error.with_source_line(shown(line).into_owned())
            }
            _ => error,
        }
    }
}

impl Source {
    /// The number of the line that holds `offset`, and where that line starts.
    fn line_of(&self, offset: u32) -> (u32, usize) {
        let starts = self.line_starts.get_or_init(|| {
            [0].into_iter().chain(memchr::memchr_iter(b'\n', &self.text).map(|end| end as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line as u32, starts[line - 1] as usize)
    }
}
