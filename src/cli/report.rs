//! Messages on standard error, and the exit status that goes with each.

use std::fmt::Display;
use std::io::{self, Write};

use awk::{Error, ErrorKind};

use super::sys::signal;

/// The status for a mistake in the command line or the program text.
const ERROR_STATUS: i32 = 1;
/// The status for a fatal error.
pub const FATAL_STATUS: i32 = 2;

/// Why the command ends early.
pub enum Failure {
    /// The command line is wrong. Without a message, it lacks a program.
    Usage(Option<String>),
    Awk(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Awk(error)
    }
}

/// Writes messages under the name that the command was started with.
#[derive(Clone)]
pub struct Reporter {
    pub name: String,
}

impl Reporter {
    pub fn new(started_as: &[u8]) -> Reporter {
        let name = started_as.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        Reporter { name: String::from_utf8_lossy(name).into() }
    }

    pub fn say(&self, message: impl Display) {
        write_to_stderr(format!("{}: {message}\n", self.name).as_bytes());
    }

    pub fn warn(&self, message: impl Display) {
        self.say(format_args!("warning: {message}"));
    }

    pub fn help(&self) -> String {
        include_str!("help.txt").replace("@NAME@", &self.name)
    }

    /// Reports a failure and returns the exit status.
    pub fn conclude(&self, failure: Failure) -> i32 {
        match failure {
            Failure::Usage(problem) => {
                problem.inspect(|problem| self.say(problem));
                write_to_stderr(self.help().as_bytes());
                ERROR_STATUS
            }
            Failure::Awk(error) => {
                self.report(&error);
                status_after(&error)
            }
        }
    }

    /// Prints an error, unless it stands for a signal.
    pub fn report(&self, error: &Error) {
        if !matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::Cancelled) {
            self.say(error);
        }
    }
}

/// The exit status for an error. For a closed pipe there is none: like other filters, the command dies of the signal.
pub fn status_after(error: &Error) -> i32 {
    match error.kind() {
        ErrorKind::BrokenPipe => signal::die_of(libc::SIGPIPE),
        ErrorKind::Syntax | ErrorKind::Cancelled => ERROR_STATUS,
        _ => FATAL_STATUS,
    }
}

/// One write for the whole text, so that it stays in one piece among other processes' messages.
fn write_to_stderr(text: &[u8]) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(text);
}
