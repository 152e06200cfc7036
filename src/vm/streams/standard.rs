//! The three standard streams, which a library's caller may replace, and the names that stand for descriptors.

use std::collections::VecDeque;
use std::io::Read;
use std::os::fd::RawFd;

use super::OutputId;
use crate::error::Result;
use crate::guard;
use crate::io::Sink;
use crate::regex::Dialect;
use crate::sys::fd::Descriptor;
use crate::vm::Vm;

/// Where standard input comes from.
pub enum StandardInput {
    Descriptor(Descriptor),
    Reader(Box<dyn Read>),
    /// What [`Vm::push_input`] has been given and has not been read yet.
    Pushed {
        waiting: VecDeque<u8>,
        finished: bool,
    },
}

impl Default for StandardInput {
    fn default() -> StandardInput {
        StandardInput::Descriptor(Descriptor::borrow(libc::STDIN_FILENO))
    }
}

impl StandardInput {
    /// Input that will be pushed.
    pub fn pushed() -> StandardInput {
        StandardInput::Pushed { waiting: VecDeque::new(), finished: false }
    }

    /// Input that is all there already.
    pub fn bytes(bytes: Vec<u8>) -> StandardInput {
        StandardInput::Pushed { waiting: bytes.into(), finished: true }
    }

    pub(super) fn descriptor(&self) -> Option<RawFd> {
        match self {
            StandardInput::Descriptor(descriptor) => Some(descriptor.raw()),
            _ => None,
        }
    }
}

impl Vm {
    pub fn set_standard_input(&mut self, input: StandardInput) {
        self.streams.stdin = input;
    }

    /// Adds to pushed input. It is false if input is not pushed, or has been finished.
    pub fn push_input(&mut self, bytes: &[u8]) -> bool {
        let StandardInput::Pushed { waiting, finished: false } = &mut self.streams.stdin else { return false };
        let mut joined = Vec::from(std::mem::take(waiting));
        guard::append(&mut joined, bytes);
        *waiting = joined.into();
        true
    }

    /// Marks the end of pushed input.
    pub fn finish_input(&mut self) {
        if let StandardInput::Pushed { finished, .. } = &mut self.streams.stdin {
            *finished = true;
        }
    }

    /// Redirects [`OutputId::STANDARD`] or [`OutputId::ERROR`].
    pub fn set_standard_output(&mut self, which: OutputId, sink: Sink) {
        self.streams.output(which).writer.replace_sink(sink);
    }

    /// Takes what has gathered in a standard output whose sink is memory.
    pub fn take_output(&mut self, which: OutputId) -> Vec<u8> {
        self.streams.output(which).writer.take()
    }

    /// Writes a diagnostic to standard error, after whatever the program has printed to standard output.
    pub fn write_diagnostic(&mut self, text: &[u8]) -> Result<()> {
        self.flush_before_diagnostic();
        guard::append(self.streams.stderr.writer.buffer(), text);
        let counted = self.count_output(OutputId::ERROR);
        // A diagnostic that cannot be written has nowhere else to go.
        _ = self.streams.stderr.writer.flush();
        counted
    }

    /// Keeps output and diagnostics in order when they go to the same place.
    pub fn flush_before_diagnostic(&mut self) {
        let stdout = &mut self.streams.stdout;
        if let Err(error) = stdout.writer.flush() {
            stdout.unreported = Some(error);
        }
    }

    /// From now on, descriptor 1 is written through the C library's `stdout`, as extensions write it.
    pub fn share_stdout_with_c(&mut self) {
        self.streams.shared_with_c = true;
        let writer = &mut self.streams.stdout.writer;
        if matches!(writer.sink(), Sink::Descriptor(descriptor) if descriptor.raw() == libc::STDOUT_FILENO) {
            writer.replace_sink(Sink::CStdout(Descriptor::borrow(libc::STDOUT_FILENO)));
        }
    }

    /// Hands buffered output to the C library's `stdout`, if that is shared. Call it before C code runs.
    #[inline(always)]
    pub fn drain_stdout(&mut self) {
        let stdout = &mut self.streams.stdout;
        if !stdout.writer.buffer().is_empty()
            && matches!(stdout.writer.sink(), Sink::CStdout(_))
            && let Err(error) = stdout.writer.drain()
        {
            stdout.unreported = Some(error);
            // A buffer that is drained before every call never fills, so no commit would look.
            stdout.writer.watch_next_commit();
        }
    }

    /// The descriptor that a special file name stands for. `-` stands for `dash`.
    pub(super) fn special_descriptor(&self, name: &[u8], dash: RawFd) -> Option<RawFd> {
        match name {
            b"-" => Some(dash),
            _ if self.dialect() == Dialect::Posix => None,
            b"/dev/stdin" => Some(libc::STDIN_FILENO),
            b"/dev/stdout" => Some(libc::STDOUT_FILENO),
            b"/dev/stderr" => Some(libc::STDERR_FILENO),
            _ if self.dialect() == Dialect::Traditional => None,
            _ => str::from_utf8(name.strip_prefix(b"/dev/fd/")?).ok()?.parse().ok().filter(|&number| number >= 0),
        }
    }

    /// The standard output that a name stands for.
    pub(super) fn standard_output_named(&self, name: &[u8]) -> Option<OutputId> {
        match self.special_descriptor(name, libc::STDOUT_FILENO)? {
            libc::STDOUT_FILENO => Some(OutputId::STANDARD),
            libc::STDERR_FILENO => Some(OutputId::ERROR),
            _ => None,
        }
    }
}
