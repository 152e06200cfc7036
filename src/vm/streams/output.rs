//! Committing and flushing output, and what becomes of a write that fails.

use std::io;
use std::os::fd::RawFd;
use std::rc::Rc;

use super::{HookResult, Mode, OutputHook, OutputId, Streams};
use crate::compile::Reg;
use crate::error::{Error, ErrorKind, Result, Severity, fatal, shown};
use crate::io::{Sink, Writer};
use crate::syntax::ast::Redirect;
use crate::sys::call::describe;
use crate::sys::fd::{Access, Descriptor};
use crate::sys::signal_mask::SignalsHeld;
use crate::vm::Vm;

/// A pipe is flushed after every `print` until it has had this many. From then on its output is
/// gathered, and flushed whenever the run reads, opens or closes anything or runs a command.
const PRINTS_BEFORE_BATCHING: u32 = 1000;

/// The size of gawk's output buffers.
pub(super) const GAWK_BUFFER: usize = 4 << 10;
/// Redirections in this many slots of the table get large buffers, and the rest get gawk's.
pub(super) const LARGE_BUFFERS: usize = 32;

pub(super) struct Output {
    pub writer: Writer,
    /// The extension that is given each piece. The writer then only collects it.
    pub hook: Option<Rc<dyn OutputHook>>,
    /// The descriptor that went to the hook.
    pub handed_over: Option<Descriptor>,
    pub flushing: Flushing,
    pub ending: Ending,
    /// A failure that happened where it could not be reported.
    pub unreported: Option<io::Error>,
    /// How much of the writer's total has been counted against the output limit.
    counted: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flushing {
    /// When the buffer is full, or after every `print` on a terminal.
    Automatic,
    EveryPrint,
    /// After every `print`, until batching starts.
    Pipe {
        prints: u32,
    },
}

/// What closing an output involves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    AlreadyClosed,
    Plain,
    /// It is a named file, so it can also be closed for a while and opened again.
    Reopenable,
    /// The descriptor was inherited, and only `close` closes it.
    Inherited,
    Socket,
    Terminal,
}

impl Output {
    pub fn new(sink: Sink, flushing: Flushing, ending: Ending) -> Output {
        let mut writer = Writer::new(sink);
        if flushing != Flushing::Automatic {
            writer.set_immediate(true);
        }
        Output { writer, hook: None, handed_over: None, flushing, ending, unreported: None, counted: 0 }
    }

    pub fn closed() -> Output {
        Output::new(Sink::Memory, Flushing::Automatic, Ending::AlreadyClosed)
    }

    pub fn standard(raw: RawFd) -> Output {
        let flushing = if raw == libc::STDERR_FILENO { Flushing::EveryPrint } else { Flushing::Automatic };
        Output::new(Sink::Descriptor(Descriptor::borrow(raw)), flushing, Ending::Inherited)
    }

    pub fn is_open(&self) -> bool {
        self.ending != Ending::AlreadyClosed
    }

    /// Makes it safe for the hook to write to a closed pipe, for as long as the result lives.
    pub fn shield_hook(&self) -> Option<SignalsHeld> {
        self.handed_over.as_ref()?.block_sigpipe()
    }

    /// Gives the descriptor, and all further output, to an extension.
    pub fn hand_over(&mut self, hook: Rc<dyn OutputHook>) {
        let is_terminal = self.writer.is_terminal();
        if let Sink::Descriptor(descriptor) = self.writer.replace_sink(Sink::Memory) {
            self.handed_over = Some(Descriptor::borrow(descriptor.release()));
        }
        if is_terminal || self.flushing != Flushing::Automatic {
            self.flushing = Flushing::EveryPrint;
        }
        if !matches!(self.ending, Ending::Socket | Ending::Terminal) {
            self.ending = Ending::Plain;
        }
        self.hook = Some(hook);
    }
}

impl Streams {
    /// Where `print` and `printf` put their text. [`Vm::commit`] follows.
    #[inline(always)]
    pub(in crate::vm) fn buffer(&mut self, id: OutputId) -> &mut Vec<u8> {
        self.output(id).writer.buffer()
    }

    /// Whether `print` must hand over each argument and separator on its own, through
    /// [`Vm::commit_piece`], as an extension's output wrapper expects.
    #[inline(always)]
    pub(in crate::vm) fn wants_pieces(&mut self, id: OutputId) -> bool {
        id != OutputId::STANDARD && self.output(id).hook.is_some()
    }

    /// The output that a redirection's text goes to.
    #[inline]
    pub(super) fn destination(&self, slot: usize) -> OutputId {
        self.table[slot].alias.unwrap_or(OutputId(slot))
    }
}

impl Vm {
    /// Finds or opens an output. `None` is a failure that `NONFATAL` has made harmless.
    #[inline(always)]
    pub(in crate::vm) fn open_output(&mut self, how: Redirect, name: Reg) -> Result<Option<OutputId>> {
        let mode = match how {
            Redirect::File => Mode::Write,
            Redirect::Append => Mode::Append,
            Redirect::Pipe => Mode::ToCommand,
            Redirect::Coprocess => Mode::TwoWay,
        };
        match self.find_or_open(name, mode)? {
            Ok(slot) if self.streams.table[slot].output.is_open() => Ok(Some(self.streams.destination(slot))),
            failed => self.failed_redirect(name, failed.err()).map(|()| None),
        }
    }

    /// Without an error, the output is the closed end of a coprocess.
    #[cold]
    fn failed_redirect(&mut self, name: Reg, error: Option<io::Error>) -> Result<()> {
        let name = self.string(name)?;
        if !self.is_nonfatal(name.bytes()) {
            let reason = error.as_ref().map_or("that end of the coprocess is closed".into(), describe);
            return Err(fatal!("cannot redirect to `{}': {reason}", shown(name.bytes())));
        }
        self.set_errno(&error.unwrap_or(io::Error::from_raw_os_error(libc::EBADF)));
        Ok(())
    }

    /// Ends one `print` or `printf`.
    #[inline(always)]
    pub(in crate::vm) fn commit(&mut self, id: OutputId) -> Result<()> {
        if self.streams.output(id).writer.is_due() { self.commit_due(id) } else { Ok(()) }
    }

    #[inline(never)]
    fn commit_due(&mut self, id: OutputId) -> Result<()> {
        if self.streams.output(id).hook.is_some() {
            if !self.streams.buffer(id).is_empty() {
                self.commit_piece(id)?;
            }
            let flushes = self.streams.output(id).flushing != Flushing::Automatic;
            return if flushes { self.flush_output(id, "print").map(drop) } else { Ok(()) };
        }
        self.count_output(id)?;
        self.count_print(id);
        let mut written = Ok(());
        if self.streams.output(id).writer.is_full() {
            written = self.reattach(id)?;
        }
        let (cancellable, watched) = (self.config.cancellable, self.config.limits.output.is_some());
        let output = self.streams.output(id);
        output.writer.set_cancellable(cancellable);
        let written = written.and(output.writer.commit());
        if watched {
            output.writer.watch_next_commit();
        }
        let written = output.unreported.take().map_or(written, Err);
        self.check_write(id, "print", written).map(drop)
    }

    /// Gives what is in the buffer to the output's hook.
    pub(in crate::vm) fn commit_piece(&mut self, id: OutputId) -> Result<()> {
        self.count_output(id)?;
        let output = self.streams.output(id);
        let Some(hook) = output.hook.clone() else { return Ok(()) };
        let (mut piece, _shield) = (output.writer.take(), output.shield_hook());
        let written = hook.write(self, &piece)?;
        piece.clear();
        *self.streams.buffer(id) = piece;
        self.check_write(id, "print", written).map(drop)
    }

    /// Enforces the output limit. The output up to the limit is kept.
    pub(super) fn count_output(&mut self, id: OutputId) -> Result<()> {
        let Some(limit) = self.config.limits.output else { return Ok(()) };
        let before = self.streams.printed;
        let output = self.streams.output(id);
        let added = output.writer.total().saturating_sub(output.counted);
        let excess = (before + added).saturating_sub(limit);
        let buffer = output.writer.buffer();
        buffer.truncate(buffer.len().saturating_sub(excess as usize));
        output.counted = output.writer.total();
        self.streams.printed += added - excess.min(added);
        match excess {
            0 => Ok(()),
            _ => Err(Error::new(ErrorKind::Limit, format!("output limit of {limit} bytes exceeded"))),
        }
    }

    /// Starts batching a pipe once it is clear that it carries bulk output.
    fn count_print(&mut self, id: OutputId) {
        let Flushing::Pipe { prints } = &mut self.streams.output(id).flushing else { return };
        *prints += 1;
        if *prints < PRINTS_BEFORE_BATCHING {
            return;
        }
        // A program that looks at `ERRNO` after each `print` needs each to be written.
        let batches = !self.streams.shared_with_c && !self.output_is_nonfatal(id);
        let output = self.streams.output(id);
        output.flushing = if batches { Flushing::Automatic } else { Flushing::EveryPrint };
        output.writer.set_immediate(!batches);
        self.streams.batching.extend(batches.then_some(id));
    }

    /// Flushes the pipes that are gathering output, before the run waits for anything.
    pub(super) fn flush_batches(&mut self) -> Result<()> {
        (0..self.streams.batching.len())
            .try_for_each(|at| self.flush_output(self.streams.batching[at], "print").map(drop))
    }

    /// Before a read that may wait, writes what gawk's smaller buffers would have let out by now.
    pub(super) fn flush_before_waiting(&mut self) -> Result<()> {
        for id in (0..self.streams.table.slot_count().min(LARGE_BUFFERS)).map(OutputId).chain([OutputId::STANDARD]) {
            if self.streams.buffer(id).len() >= GAWK_BUFFER {
                self.flush_output(id, "print")?;
            }
        }
        Ok(())
    }

    /// Opens a file again if its descriptor was given up. If that fails, its buffer is lost.
    pub(super) fn reattach(&mut self, id: OutputId) -> HookResult<()> {
        if !matches!(self.streams.output(id).writer.sink(), Sink::Detached) {
            return Ok(Ok(()));
        }
        let name = self.streams.table[id.0].name.clone();
        let opened = self.open_file(name.bytes(), Access::Append)?;
        let writer = &mut self.streams.output(id).writer;
        Ok(opened.map(|file| drop(writer.replace_sink(Sink::Descriptor(file)))).inspect_err(|_| drop(writer.take())))
    }

    pub(super) fn try_flush(&mut self, id: OutputId) -> HookResult<()> {
        if let Some(hook) = self.streams.output(id).hook.clone() {
            let _shield = self.streams.output(id).shield_hook();
            return hook.flush(self);
        }
        let attached = if self.streams.buffer(id).is_empty() { Ok(()) } else { self.reattach(id)? };
        let output = self.streams.output(id);
        let flushed = attached.and(output.writer.flush());
        Ok(output.unreported.take().map_or(flushed, Err))
    }

    /// Flushes one output, and says whether that worked. It is fatal if not, except under `NONFATAL`.
    pub(super) fn flush_output(&mut self, id: OutputId, action: &str) -> Result<bool> {
        let flushed = self.try_flush(id)?;
        self.check_write(id, action, flushed)
    }

    /// Flushes every output, and says whether that worked.
    pub fn flush_all(&mut self) -> Result<bool> {
        let mut intact = self.flush_output(OutputId::STANDARD, "flush")?;
        for slot in self.streams.table.all() {
            if self.streams.table[slot].output.is_open() && !self.flush_output(OutputId(slot), "flush")? {
                intact = false;
                self.warn(Severity::Warning, format!("flush to {} failed", self.describe_output(OutputId(slot))))?;
            }
        }
        Ok(intact)
    }

    pub(super) fn check_write(&mut self, id: OutputId, action: &str, result: io::Result<()>) -> Result<bool> {
        let Err(error) = result else { return Ok(true) };
        if self.output_is_nonfatal(id) {
            self.set_errno(&error);
            return Ok(false);
        }
        let is_standard = matches!(id, OutputId::STANDARD | OutputId::ERROR);
        let broken = is_standard && error.kind() == io::ErrorKind::BrokenPipe;
        let message = format!("{action} to {} failed: {}", self.describe_output(id), describe(&error));
        Err(Error::new(if broken { ErrorKind::BrokenPipe } else { ErrorKind::Fatal }, message))
    }

    pub(super) fn output_is_nonfatal(&self, id: OutputId) -> bool {
        match id {
            OutputId::STANDARD => self.is_nonfatal(b"-") || self.is_nonfatal(b"/dev/stdout"),
            OutputId::ERROR => self.is_nonfatal(b"/dev/stderr"),
            OutputId(slot) => self.is_nonfatal(self.streams.table[slot].name.bytes()),
        }
    }

    pub(super) fn describe_output(&self, id: OutputId) -> String {
        match id {
            OutputId::STANDARD => "standard output".into(),
            OutputId::ERROR => "standard error".into(),
            OutputId(slot) => format!("`{}'", shown(self.streams.table[slot].name.bytes())),
        }
    }

    pub(in crate::vm) fn builtin_fflush(&mut self, arguments: &[Reg]) -> Result<f64> {
        let name = arguments.first().map(|&name| self.string(name)).transpose()?.unwrap_or_default();
        let flushed = if name.bytes().is_empty() { self.flush_all()? } else { self.flush_named(name.bytes())? };
        Ok(if flushed { 0.0 } else { -1.0 })
    }

    fn flush_named(&mut self, name: &[u8]) -> Result<bool> {
        let slots = self.streams.table.named(name);
        let open = slots.iter().find(|&&slot| self.streams.table[slot].output.is_open());
        if let Some(id) = open.map(|&slot| self.streams.destination(slot)).or(self.standard_output_named(name)) {
            return self.flush_output(id, "flush");
        }
        let complaint = if slots.is_empty() { "is not open" } else { "is not open for writing" };
        self.warn(Severity::Warning, format!("fflush: `{}' {complaint}", shown(name))).map(|()| false)
    }
}
