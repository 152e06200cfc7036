//! `close`, and the closing of everything at the end of a run.

use std::io;

use super::output::Ending;
use super::{HookResult, Mode, OutputId, StreamId};
use crate::compile::Reg;
use crate::error::{Result, Severity, fatal, shown};
use crate::guard;
use crate::regex::Dialect;
use crate::sys::call::describe;
use crate::sys::fd::Descriptor;
use crate::sys::{net, pty};
use crate::vm::{Phase, Vm};

/// Which ends of a redirection to close.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ends {
    Both,
    To,
    From,
}

impl Vm {
    pub(in crate::vm) fn builtin_close(&mut self, arguments: &[Reg]) -> Result<f64> {
        let name = self.string(arguments[0])?;
        let mut ends = match arguments.get(1).map(|&how| self.string(how)).transpose()? {
            None => Ends::Both,
            Some(how) if how.bytes().eq_ignore_ascii_case(b"to") => Ends::To,
            Some(how) if how.bytes().eq_ignore_ascii_case(b"from") => Ends::From,
            Some(how) => {
                return Err(fatal!("close: second argument must be `to' or `from', not `{}'", shown(how.bytes())));
            }
        };
        let Some(&slot) = self.streams.table.named(name.bytes()).first() else {
            self.warnings.lint(|| format!("close: `{}' is not an open file, pipe or co-process", shown(name.bytes())));
            self.set_errno_text(b"close of redirection that was never opened", 0);
            return self.flush_warnings().map(|()| -1.0);
        };
        if ends != Ends::Both && self.streams.table[slot].mode != Mode::TwoWay {
            ends = Ends::Both;
            let message = format!("close: `{}' is not a coprocess, so it is closed whole", shown(name.bytes()));
            self.warn(Severity::Lint, message)?;
        }
        self.flush_output(OutputId::STANDARD, "flush")?;
        self.flush_batches()?;
        let inherited = self.inherited_descriptor(slot);
        let status = self.close_redirection(slot, ends)?.unwrap_or_else(|error| {
            self.set_errno(&error);
            -1
        });
        drop(inherited);
        Ok(if self.dialect() == Dialect::Posix && status > 0 { 0.0 } else { status.into() })
    }

    /// The descriptor behind `/dev/fd/N`, if it is ours to close and no other redirection uses it.
    fn inherited_descriptor(&mut self, slot: usize) -> Option<Descriptor> {
        let redirection = &self.streams.table[slot];
        let raw = self.special_descriptor(redirection.name.bytes(), 0).filter(|&raw| raw > libc::STDERR_FILENO)?;
        let reading = redirection.input.source.borrowed_descriptor();
        let uses_it = redirection.output.ending == Ending::Inherited || reading == Some(raw);
        let is_alone = self.streams.table.named(redirection.name.bytes()).len() == 1;
        (self.config.owns_process && uses_it && is_alone).then(|| Descriptor::adopt(raw))
    }

    /// Gives the command's status, or else 0. Lost output is fatal, except under `NONFATAL`.
    fn close_redirection(&mut self, slot: usize, ends: Ends) -> HookResult<i32> {
        let written = if ends == Ends::From { Ok(()) } else { self.close_output(slot)? };
        let mut status =
            if ends == Ends::To { Ok(0) } else { self.close_input(StreamId::Redirection(slot))?.map(|()| 0) };
        let redirection = &mut self.streams.table[slot];
        if !redirection.input.is_open()
            && let Some(command) = redirection.command.take()
        {
            status = self.finish(command)?.map(|status| status.summary());
        }
        let (destination, redirection) = (self.streams.destination(slot), &self.streams.table[slot]);
        if let Ok(failure @ 1..) = status {
            let (noun, name) = (redirection.mode.noun(), shown(redirection.name.bytes()));
            self.warnings.lint(|| format!("the {noun} `{name}' ended with status {failure}"));
        }
        if !redirection.input.is_open() && !redirection.output.is_open() {
            self.streams.table.remove(slot);
        }
        self.flush_warnings()?;
        let Err(error) = written else { return Ok(status) };
        let copy =
            error.raw_os_error().map_or_else(|| io::Error::other(describe(&error)), io::Error::from_raw_os_error);
        self.check_write(destination, "flush", Err(error)).map(|_| Err(copy))
    }

    fn close_output(&mut self, slot: usize) -> HookResult<()> {
        if !self.streams.table[slot].output.is_open() {
            return Ok(Ok(()));
        }
        self.streams.batching.retain(|&id| id != OutputId(slot));
        let flushed = self.try_flush(self.streams.destination(slot))?;
        let output = &mut self.streams.table[slot].output;
        let ending = std::mem::replace(&mut output.ending, Ending::AlreadyClosed);
        let hook = output.hook.take();
        let _shield = output.shield_hook();
        if let Some(descriptor) = output.writer.descriptor().or(output.handed_over.as_ref()) {
            match ending {
                Ending::Socket => net::stop_sending(descriptor),
                Ending::Terminal => pty::end_input(descriptor, self.config.cancellable),
                _ => {}
            }
        }
        let closed = output.writer.close();
        *output.writer.buffer() = Vec::new();
        Ok(flushed.and(closed).and(hook.map_or(Ok(Ok(())), |hook| hook.close(self))?))
    }

    /// Flushes and closes everything, also after a fatal error, and says whether nothing was lost.
    /// One failure does not keep the other streams from being closed.
    pub(in crate::vm) fn close_streams(&mut self) -> Result<bool> {
        let mut outcome = guard::catch(|| self.close_main_file());
        for slot in self.streams.table.all() {
            outcome = outcome.and(guard::catch(|| self.close_at_exit(slot)));
        }
        let intact = guard::catch(|| self.flush_at_exit());
        outcome.and(intact)
    }

    fn close_at_exit(&mut self, slot: usize) -> Result<()> {
        let redirection = &self.streams.table[slot];
        let (noun, name) = (redirection.mode.noun(), shown(redirection.name.bytes()).into_owned());
        if redirection.alias.is_some() {
            self.streams.table.remove(slot);
            return Ok(());
        }
        let was_writing = redirection.output.is_open();
        if self.phase() == Phase::Failed {
            self.abandon_command(slot);
        }
        if let Err(error) = self.close_redirection(slot, Ends::Both)?
            && was_writing
            && error.raw_os_error() != Some(libc::ECHILD)
        {
            self.warn(Severity::Warning, format!("cannot close the {noun} `{name}': {}", describe(&error)))?;
        }
        self.warn(Severity::Lint, format!("the {noun} `{name}' was never closed"))
    }

    fn flush_at_exit(&mut self) -> Result<bool> {
        match self.try_flush(OutputId::STANDARD)? {
            Ok(()) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.check_write(OutputId::STANDARD, "flush", Err(error))
            }
            Err(error) => {
                self.warn(Severity::Warning, format!("error writing standard output: {}", describe(&error)))?;
                Ok(false)
            }
        }
    }
}
