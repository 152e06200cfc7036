//! Where a run's standard input comes from, and where its output and diagnostics go.

use std::fmt;
use std::io::{self, Read, Write};
use std::os::fd::{OwnedFd, RawFd};

use crate::io::Sink;
use crate::sys::fd::Descriptor;
use crate::vm::streams::StandardInput;

/// A program's standard input.
pub struct Input(pub(super) StandardInput);

impl Input {
    /// Bytes in memory.
    pub fn bytes(bytes: impl Into<Vec<u8>>) -> Input {
        Input(StandardInput::bytes(bytes.into()))
    }

    /// Anything that can be read.
    pub fn reader(reader: impl Read + 'static) -> Input {
        Input(StandardInput::Reader(Box::new(reader)))
    }

    /// A file, pipe or socket. Unlike a reader, it can time out and be cancelled while the program waits for it.
    pub fn descriptor(descriptor: impl Into<OwnedFd>) -> Input {
        Input(StandardInput::Descriptor(descriptor.into().into()))
    }

    /// The process's standard input.
    pub fn stdin() -> Input {
        Input::borrowed(libc::STDIN_FILENO)
    }

    pub(crate) fn borrowed(descriptor: RawFd) -> Input {
        Input(StandardInput::Descriptor(Descriptor::borrow(descriptor)))
    }
}

/// A destination for a program's output or diagnostics. What its commands print goes there too.
pub struct Output(pub(super) Sink);

impl Output {
    /// Keeps it for [`take_output`](super::Interpreter::take_output) or
    /// [`take_diagnostics`](super::Interpreter::take_diagnostics).
    pub fn buffer() -> Output {
        Output(Sink::Memory)
    }

    /// Anything that can be written. The interpreter does its own buffering.
    pub fn writer(writer: impl Write + 'static) -> Output {
        Output(Sink::Callback(Box::new(writer)))
    }

    /// A file, pipe or socket. A closed pipe is an error, not a signal.
    pub fn descriptor(descriptor: impl Into<OwnedFd>) -> Output {
        Output(Sink::Descriptor(descriptor.into().into()))
    }

    /// The process's standard output. It bypasses the buffer of [`std::io::stdout`].
    pub fn stdout() -> Output {
        Output::borrowed(libc::STDOUT_FILENO)
    }

    /// The process's standard error.
    pub fn stderr() -> Output {
        Output::borrowed(libc::STDERR_FILENO)
    }

    /// Nowhere.
    pub fn discard() -> Output {
        Output::writer(io::sink())
    }

    pub(crate) fn borrowed(descriptor: RawFd) -> Output {
        Output(Sink::Descriptor(Descriptor::borrow(descriptor)))
    }

    pub(super) fn is_stdout(&self) -> bool {
        matches!(&self.0, Sink::Descriptor(descriptor) if descriptor.raw() == libc::STDOUT_FILENO)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").finish_non_exhaustive()
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}
