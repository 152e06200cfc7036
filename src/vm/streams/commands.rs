//! Running commands: `system`, pipes and coprocesses.

use std::io;

use super::input::Source;
use super::open::or_return;
use super::output::{Ending, Flushing};
use super::table::Redirection;
use super::{HookResult, Mode, OutputId};
use crate::compile::{Reg, Special};
use crate::error::{Error, ErrorKind, Result};
use crate::guard;
use crate::regex::Dialect;
use crate::sys::fd::{Descriptor, Patience};
use crate::sys::process::{Child, Shell, Status};
use crate::sys::pty;
use crate::sys::signal_mask::SignalsHeld;
use crate::vm::Vm;

/// A running command.
pub(super) struct Command {
    child: Child,
    /// Files that collect what it writes to a standard output of ours that has no descriptor.
    captures: Vec<(OutputId, Descriptor)>,
}

/// What a command has in place of our own standard input and output.
#[derive(Clone, Copy, Default)]
struct Plumbing<'a> {
    input: Option<&'a Descriptor>,
    output: Option<&'a Descriptor>,
    is_terminal: bool,
}

impl Vm {
    pub(in crate::vm) fn builtin_system(&mut self, arguments: &[Reg]) -> Result<f64> {
        if !self.config.permissions.commands {
            return Err(Error::new(ErrorKind::Denied, "`system' is not allowed in sandbox mode"));
        }
        let text = self.string(arguments[0])?;
        self.flush_all()?;
        if text.bytes().is_empty() {
            return Ok(0.0);
        }
        let status = match self.start(text.bytes(), Plumbing::default())? {
            Ok(command) => {
                // As with C's `system`, the keyboard's signals are for the command alone.
                let _held = self.config.owns_process.then(|| SignalsHeld::new(&[libc::SIGINT, libc::SIGQUIT]));
                self.finish(command)?
            }
            Err(error) => Err(error),
        };
        Ok(match status {
            Ok(status) if self.dialect() == Dialect::Posix => status.raw().into(),
            Ok(status) => status.summary().into(),
            Err(error) => {
                self.set_errno(&error);
                -1.0
            }
        })
    }

    pub(super) fn open_pipe(&mut self, redirection: &mut Redirection) -> HookResult<()> {
        let (reading, writing) = or_return!(self.with_free_descriptor(|_| Descriptor::pipe())?);
        let text = redirection.name.bytes();
        if redirection.mode == Mode::FromCommand {
            let plumbing = Plumbing { output: Some(&writing), ..Plumbing::default() };
            redirection.command = Some(or_return!(self.start(text, plumbing)?));
            drop(writing);
            return self.attach_input(redirection, Ok(Source::Descriptor(reading)));
        }
        self.flush_all()?;
        let flushing = self.pipe_flushing(text);
        let plumbing = Plumbing { input: Some(&reading), ..Plumbing::default() };
        redirection.command = Some(or_return!(self.start(text, plumbing)?));
        self.attach_output(redirection, Ok((writing, Ending::Plain)), flushing)
    }

    fn pipe_flushing(&self, text: &[u8]) -> Flushing {
        if self.has_stream_option(text, "BUFFERPIPE") { Flushing::Automatic } else { Flushing::Pipe { prints: 0 } }
    }

    pub(super) fn open_coprocess(&mut self, redirection: &mut Redirection) -> HookResult<()> {
        let text = redirection.name.bytes();
        let wants_terminal = self.stream_option(text, "pty").is_some_and(|value| self.conversion.is_true(&value));
        // Without a terminal to be had, pipes will do.
        let terminal = if wants_terminal { self.with_free_descriptor(|_| pty::open())?.ok() } else { None };
        let (command, source, sink, flushing) = if let Some((ours, theirs)) = terminal {
            let writing = or_return!(self.with_free_descriptor(|_| ours.duplicate())?);
            let command =
                self.start(text, Plumbing { input: Some(&theirs), output: Some(&theirs), is_terminal: true })?;
            (command, Source::Terminal(ours), (writing, Ending::Terminal), Flushing::EveryPrint)
        } else {
            let pipes = self.with_free_descriptor(|_| Ok((Descriptor::pipe()?, Descriptor::pipe()?)))?;
            let ((input, writing), (reading, output)) = or_return!(pipes);
            let command =
                self.start(text, Plumbing { input: Some(&input), output: Some(&output), is_terminal: false })?;
            (command, Source::Descriptor(reading), (writing, Ending::Plain), self.pipe_flushing(text))
        };
        redirection.command = Some(or_return!(command));
        or_return!(self.attach_output(redirection, Ok(sink), flushing)?);
        self.attach_input(redirection, Ok(source))
    }

    /// A command with `ENVIRON` as its environment, less the defaults that awk itself put there.
    fn shell_for(&mut self, text: &[u8]) -> Shell {
        let mut shell = Shell::new(text);
        self.special_array(Special::Environ).borrow().for_each(|name, value| {
            let (name, value) = (name.to_value(), value.settled());
            if value.is_array() {
                return;
            }
            let value = self.conversion.string(&value);
            let (name, value) = (name.bytes(), value.bytes());
            if !self.config.environment_defaults.iter().any(|default| default.0 == name && default.1 == value) {
                shell.set_variable(name, value);
            } else if let Some(inherited) = self.inherited_variable(name) {
                shell.set_variable(name, &inherited);
            }
        });
        shell
    }

    fn start(&mut self, text: &[u8], plumbing: Plumbing<'_>) -> HookResult<Command> {
        self.with_free_descriptor(|vm| {
            let mut shell = vm.shell_for(text);
            if plumbing.is_terminal {
                shell.own_terminal();
            }
            let mut captures = Vec::new();
            let input = plumbing.input.map(Descriptor::raw).or(vm.streams.stdin.descriptor());
            let mut inherit = |id: OutputId| match vm.streams.output(id).writer.descriptor() {
                Some(descriptor) => Ok(descriptor.raw()),
                None => Descriptor::anonymous_file().map(|file| captures.push_mut((id, file)).1.raw()),
            };
            let output = plumbing.output.map_or_else(|| inherit(OutputId::STANDARD), |pipe| Ok(pipe.raw()))?;
            let child = shell.start([input, Some(output), Some(inherit(OutputId::ERROR)?)])?;
            Ok(Command { child, captures })
        })
    }

    /// After a fatal error, gives up waiting for a command whose output nobody will read, since it may
    /// never end. A library must not leave a zombie, so it kills a command that takes no input from it.
    pub(super) fn abandon_command(&mut self, slot: usize) {
        let redirection = &mut self.streams.table[slot];
        match (redirection.mode, self.config.owns_process) {
            (Mode::FromCommand | Mode::TwoWay, true) => {
                redirection.command.take().into_iter().for_each(|command| command.child.detach())
            }
            (Mode::FromCommand, false) => redirection.command = None,
            _ => {}
        }
    }

    /// Waits for a command to end, and passes on the output that was collected for it.
    pub(super) fn finish(&mut self, command: Command) -> HookResult<Status> {
        let status = command.child.wait(self.config.cancellable);
        for (id, file) in command.captures {
            or_return!(self.copy_capture(&file, id)?);
        }
        Ok(status)
    }

    fn copy_capture(&mut self, file: &Descriptor, id: OutputId) -> Result<io::Result<()>> {
        or_return!(file.rewind());
        let mut chunk = [0; 4096];
        loop {
            match or_return!(file.read(&mut chunk, Patience::default())) {
                0 => return Ok(Ok(())),
                count => guard::append(self.streams.buffer(id), &chunk[..count]),
            }
            self.commit(id)?;
        }
    }
}
