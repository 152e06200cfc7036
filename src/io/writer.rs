//! Buffered output. The VM formats straight into the buffer, and then commits.

use std::io::{self, Write};

use crate::sys::c_stdout;
use crate::sys::fd::{Descriptor, Kind};

/// How much output is gathered before it is written.
const BUFFER_SIZE: usize = 64 << 10;

/// Where a [`Writer`]'s bytes go.
pub enum Sink {
    Descriptor(Descriptor),
    /// Descriptor 1 by way of the C library's `stdout`, so that extensions' output stays in order with ours.
    CStdout(Descriptor),
    Callback(Box<dyn Write>),
    /// Nowhere: they stay in the buffer until they are taken.
    Memory,
    /// Nowhere for now. The owner finds a real sink when the buffer is full.
    Detached,
}

/// A buffer in front of a [`Sink`]. Dropping it does not flush it.
pub struct Writer {
    buffer: Vec<u8>,
    /// A commit has work to do once the buffer is this long. It starts at 0, so that the sink is
    /// examined at the first commit and not before.
    threshold: usize,
    /// Whether every commit flushes, once that is known.
    immediate: Option<bool>,
    sink: Sink,
    size: usize,
    /// How many bytes have left the buffer.
    passed: u64,
    cancellable: bool,
}

impl Writer {
    /// A writer that flushes at every commit only if `sink` is a terminal.
    pub fn new(sink: Sink) -> Writer {
        Writer {
            buffer: Vec::new(),
            threshold: 0,
            immediate: None,
            sink,
            size: BUFFER_SIZE,
            passed: 0,
            cancellable: false,
        }
    }

    /// Says how much is gathered before it is written.
    pub fn set_size(&mut self, size: usize) {
        self.size = size;
    }

    /// Says whether a write that blocks must notice cancellation.
    pub fn set_cancellable(&mut self, cancellable: bool) {
        self.cancellable = cancellable;
    }

    /// Says whether every commit flushes.
    pub fn set_immediate(&mut self, immediate: bool) {
        (self.immediate, self.threshold) = (Some(immediate), 0);
    }

    /// The output that has not been written. Append to it, then [`commit`](Self::commit).
    #[inline(always)]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Whether a commit would do anything.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.buffer.len() >= self.threshold
    }

    /// Makes the next commit due, however little is added.
    pub fn watch_next_commit(&mut self) {
        self.threshold = 0;
    }

    pub fn is_full(&self) -> bool {
        self.buffer.len() >= self.size
    }

    /// How many bytes have ever been appended.
    pub fn total(&self) -> u64 {
        self.passed + self.buffer.len() as u64
    }

    /// Writes the buffer out if it is time to. The call can be left out unless [`is_due`](Self::is_due).
    pub fn commit(&mut self) -> io::Result<()> {
        let immediate = self.immediate.unwrap_or_else(|| self.is_terminal());
        self.immediate = Some(immediate);
        if immediate {
            return self.flush();
        }
        self.threshold = if matches!(self.sink, Sink::Memory) { usize::MAX } else { self.size };
        if self.is_full() { self.drain() } else { Ok(()) }
    }

    /// Empties the buffer without writing it.
    pub fn take(&mut self) -> Vec<u8> {
        self.passed += self.buffer.len() as u64;
        std::mem::take(&mut self.buffer)
    }

    /// Gives the buffer to the sink. What a failure leaves unwritten is dropped, so it is reported once.
    pub fn drain(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() || matches!(self.sink, Sink::Memory | Sink::Detached) {
            return Ok(());
        }
        // A cancelled write unwinds, and must not leave bytes behind to be written twice.
        let mut bytes = self.take();
        let result = match &mut self.sink {
            Sink::Descriptor(descriptor) => descriptor.write_all(&bytes, self.cancellable),
            Sink::CStdout(descriptor) => {
                let _blocked = descriptor.block_sigpipe();
                c_stdout::write_all(&bytes)
            }
            Sink::Callback(callback) => callback.write_all(&bytes),
            Sink::Memory | Sink::Detached => Ok(()),
        };
        bytes.clear();
        self.buffer = bytes;
        result
    }

    /// Drains the buffer, and has the sink pass on whatever it holds.
    pub fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        match &mut self.sink {
            Sink::CStdout(descriptor) => {
                let _blocked = descriptor.block_sigpipe();
                c_stdout::flush()
            }
            Sink::Callback(callback) => callback.flush(),
            Sink::Descriptor(_) | Sink::Memory | Sink::Detached => Ok(()),
        }
    }

    pub fn sink(&self) -> &Sink {
        &self.sink
    }

    pub fn descriptor(&self) -> Option<&Descriptor> {
        match &self.sink {
            Sink::Descriptor(descriptor) | Sink::CStdout(descriptor) => Some(descriptor),
            _ => None,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.descriptor().is_some_and(|descriptor| descriptor.kind() == Kind::Terminal)
    }

    /// Sends what is in the buffer, and everything after it, elsewhere. Returns the old sink.
    pub fn replace_sink(&mut self, sink: Sink) -> Sink {
        self.threshold = 0;
        std::mem::replace(&mut self.sink, sink)
    }

    /// Flushes, and closes a descriptor. The writer is left with a memory sink.
    pub fn close(&mut self) -> io::Result<()> {
        let flushed = self.flush();
        match self.replace_sink(Sink::Memory) {
            Sink::Descriptor(descriptor) => flushed.and(descriptor.close()),
            _ => flushed,
        }
    }
}
