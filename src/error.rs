//! Errors and warnings, as values that reach the caller.

use std::fmt;
use std::sync::Arc;

/// The result of anything that can fail in awk.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, in the terms a caller would branch on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program text is wrong.
    Syntax,
    /// A fatal error while compiling or running.
    Fatal,
    /// An extension could not be loaded, or called `fatal`.
    Extension,
    /// The program tried something that the sandbox forbids.
    Denied,
    /// A limit was reached, or memory ran out.
    Limit,
    /// Another thread cancelled the run.
    Cancelled,
    /// A function that the host called ran `exit`.
    Exit,
    /// Standard output was a pipe that nobody reads any more.
    BrokenPipe,
    /// The library was called with a bad argument or in the wrong state.
    Usage,
    /// The host requested a value as a type that it cannot be given.
    Type,
    /// A bug in oxawk or in a host function.
    Panic,
}

/// A place in program text. Lines and columns count from 1; a column of 0 is unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file's name, or `cmd. line` for text given directly.
    pub file: Arc<str>,
    /// The line.
    pub line: u32,
    /// The column, in characters.
    pub column: u32,
}

/// An error with its cause and, when it has one, its place.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    source_line: Option<String>,
    input_position: Option<String>,
}

impl Error {
    /// An error that has no place yet. The interpreter adds the one it is running.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details { kind, message, location: None, source_line: None, input_position: None }))
    }

    /// An error of kind [`ErrorKind::Fatal`].
    #[cold]
    pub fn fatal(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Fatal, message)
    }

    /// Sets the place, unless a more exact one is known already.
    pub(crate) fn at(mut self, location: Location) -> Error {
        self.0.location.get_or_insert(location);
        self
    }

    pub(crate) fn with_source_line(mut self, line: String) -> Error {
        self.0.source_line = Some(line);
        self
    }

    pub(crate) fn with_input_position(mut self, position: Option<String>) -> Error {
        self.0.input_position = self.0.input_position.take().or(position);
        self
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the program it happened.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The text of the offending line, for a syntax error.
    pub fn source_line(&self) -> Option<&str> {
        self.0.source_line.as_deref()
    }

    /// The record being processed, as `FILENAME=name FNR=number`.
    pub fn input_position(&self) -> Option<&str> {
        self.0.input_position.as_deref()
    }
}

/// Prints `FILE:LINE: fatal: TEXT`, and for a syntax error also the source line and a caret.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.kind() == ErrorKind::Syntax { "error" } else { "fatal" };
        write_heading(f, self.location(), self.input_position(), label, self.message())?;
        if let (Some(line), Some(location)) = (self.source_line(), self.location()) {
            let before = line.chars().chain(std::iter::repeat(' ')).take(location.column.saturating_sub(1) as usize);
            let indent: String = before.map(|c| if c == '\t' { c } else { ' ' }).collect();
            write!(f, "\n{line}\n{indent}^")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

fn write_heading(
    f: &mut fmt::Formatter<'_>,
    location: Option<&Location>,
    input_position: Option<&str>,
    label: &str,
    message: &str,
) -> fmt::Result {
    if let Some(Location { file, line, .. }) = location {
        write!(f, "{file}:{line}: ")?;
    }
    if let Some(position) = input_position {
        write!(f, "({position}) ")?;
    }
    write!(f, "{label}: {message}")
}

/// Builds a fatal [`Error`] from a format string.
macro_rules! fatal {
    ($($format:tt)*) => { $crate::error::Error::fatal(format!($($format)*)) };
}
pub(crate) use fatal;

/// How much a [`Warning`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Always shown.
    Warning,
    /// An error after which the program goes on.
    Error,
    /// Dubious code, shown under `--lint`.
    Lint,
    /// Code that is certainly wrong, shown under `--lint=invalid` too.
    LintInvalid,
    /// A gawk extension to the language, shown under `--lint` but not `--lint=no-ext`.
    LintExtension,
    /// A feature that the original awk lacks, shown under `--lint-old`.
    LintOld,
}

/// A diagnostic that does not stop the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Warning {
    /// How much it matters.
    pub severity: Severity,
    /// The cause, without the place.
    pub message: String,
    /// Where in the program it arose.
    pub location: Option<Location>,
    /// The record being processed, as `FILENAME=name FNR=number`.
    pub input_position: Option<String>,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.severity == Severity::Error { "error" } else { "warning" };
        write_heading(f, self.location.as_ref(), self.input_position.as_deref(), label, &self.message)
    }
}

/// Which lint checks are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lint {
    /// Warn about dubious code.
    pub dubious: bool,
    /// Warn about code that is certainly wrong.
    pub invalid: bool,
    /// Warn about gawk's extensions to the language.
    pub extensions: bool,
    /// Warn about features that the original awk lacks.
    pub old: bool,
    /// The first lint warning ends the program.
    pub fatal: bool,
}

impl Lint {
    /// What `--lint` turns on.
    pub const ALL: Lint = Lint { dubious: true, invalid: true, extensions: true, old: false, fatal: false };

    /// The checks that a value of `--lint=` or of `LINT` names.
    pub fn named(name: &[u8]) -> Lint {
        match name {
            b"fatal" => Lint { fatal: true, ..Lint::ALL },
            b"invalid" => Lint { invalid: true, ..Lint::default() },
            b"no-ext" => Lint { extensions: false, ..Lint::ALL },
            _ => Lint::ALL,
        }
    }

    pub(crate) fn is_on(self) -> bool {
        self.invalid
    }

    pub(crate) fn shows(self, severity: Severity) -> bool {
        match severity {
            Severity::Warning | Severity::Error => true,
            Severity::Lint => self.dubious,
            Severity::LintInvalid => self.invalid,
            Severity::LintExtension => self.extensions,
            Severity::LintOld => self.old,
        }
    }
}

/// Collects warnings from the lower layers, which know neither the place nor where diagnostics go.
#[derive(Debug, Default)]
pub struct Warnings {
    pub lint: Lint,
    pub pending: Vec<Warning>,
}

impl Warnings {
    pub fn new(lint: Lint) -> Warnings {
        Warnings { lint, pending: Vec::new() }
    }

    #[cold]
    pub fn warn(&mut self, message: impl Into<String>) {
        self.add(Severity::Warning, None, || message.into());
    }

    /// Records a warning if its kind is on. `message` is not called otherwise.
    #[inline]
    pub fn add(&mut self, severity: Severity, location: Option<Location>, message: impl FnOnce() -> String) {
        if self.lint.shows(severity) {
            self.pending.push(Warning { severity, message: message(), location, input_position: None });
        }
    }

    /// Records a [`Severity::Lint`] warning at the place being run.
    #[inline]
    pub fn lint(&mut self, message: impl FnOnce() -> String) {
        self.add(Severity::Lint, None, message);
    }
}

/// Bytes as they appear in a message.
pub fn shown(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}
