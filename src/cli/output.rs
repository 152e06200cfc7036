//! Files that the command itself writes: help, profiles and lists of variables.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;

use awk::{Error, ErrorKind, Result};

use super::report::Reporter;

/// The name that stands for standard output.
pub const STDOUT: &[u8] = b"-";

pub struct OutputFile {
    name: String,
    file: io::Result<File>,
}

impl OutputFile {
    /// Creates a file. If that fails the text is not lost: as in gawk, it goes to standard error.
    pub fn create(name: &[u8], reporter: &Reporter) -> OutputFile {
        let standard_error = || OutputFile::standard("standard error", io::stderr());
        let shown = String::from_utf8_lossy(name);
        match name {
            STDOUT | b"/dev/stdout" => OutputFile::standard("standard output", io::stdout()),
            b"/dev/stderr" => standard_error(),
            _ => match File::create(super::path(name)) {
                Ok(file) => OutputFile { name: format!("`{shown}'"), file: Ok(file) },
                Err(error) => {
                    reporter.warn(format!(
                        "cannot open `{shown}' for writing, so using standard error: {}",
                        reason(&error)
                    ));
                    standard_error()
                }
            },
        }
    }

    /// Rust's own standard streams would hide that one is closed.
    fn standard(name: &str, stream: impl AsFd) -> OutputFile {
        OutputFile { name: name.into(), file: stream.as_fd().try_clone_to_owned().map(File::from) }
    }

    pub fn write(&self, text: &[u8]) -> Result<()> {
        let failure = |error: &io::Error| {
            let kind = if error.kind() == io::ErrorKind::BrokenPipe { ErrorKind::BrokenPipe } else { ErrorKind::Fatal };
            Error::new(kind, format!("cannot write to {}: {}", self.name, reason(error)))
        };
        self.file.as_ref().map_err(failure)?.write_all(text).map_err(|error| failure(&error))
    }
}

fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().into()
}
