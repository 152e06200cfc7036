//! Lets an extension at the descriptors behind streams, as `get_file` does.

use std::any::Any;
use std::os::fd::RawFd;
use std::rc::Rc;

use super::input::Source;
use super::main_input::Stage;
use super::output::Ending;
use super::{InputHook, Mode, OutputHook, OutputId, Pause, Read, StreamId};
use crate::error::Result;
use crate::sys::fd::Descriptor;
use crate::value::Value;
use crate::vm::Vm;

/// The reading end of a stream.
pub struct InputEnd {
    pub name: Value,
    pub descriptor: Option<RawFd>,
    pub hook: Option<Rc<dyn InputHook>>,
}

/// The writing end of a stream.
pub struct OutputEnd {
    /// There is none if a hook has it, or if the output goes to memory or a callback.
    pub descriptor: Option<RawFd>,
    pub hook: Option<Rc<dyn OutputHook>>,
    /// Whether it stands for standard output or standard error, and so cannot be handed over.
    pub is_standard: bool,
}

impl Vm {
    /// Finds a redirection, or opens it. A new file or socket takes over `descriptor` if there is one.
    /// If it cannot be opened, `ERRNO` says why.
    pub fn redirection(&mut self, name: &[u8], mode: Mode, descriptor: Option<RawFd>) -> Result<Option<StreamId>> {
        let descriptor = descriptor.filter(|_| !matches!(mode, Mode::FromCommand | Mode::ToCommand));
        let slot = match self.streams.table.find(name, mode) {
            Some(slot) => Ok(slot),
            None => self.open(Value::string(name), mode, descriptor)?,
        };
        Ok(slot.inspect_err(|error| self.set_errno(error)).ok().map(StreamId::Redirection))
    }

    /// The current file of the main input. If none is open, the next is, and `BEGINFILE` runs.
    pub fn current_file(&mut self) -> Result<Option<StreamId>> {
        if self.is_in_file_rule() {
            return Ok(matches!(self.streams.main.stage, Stage::Opened(Ok(_))).then_some(StreamId::Main));
        }
        loop {
            match self.reach_file()? {
                None => return Ok(Some(StreamId::Main)),
                Some(Read::Paused(rules @ (Pause::BeginFile | Pause::EndFile))) => self.run_file_rules(rules)?,
                Some(_) => return Ok(None),
            }
        }
    }

    pub fn input_end(&mut self, id: StreamId) -> Option<InputEnd> {
        let streams = &self.streams;
        let (name, source) = match (id, &streams.main.stage) {
            (StreamId::Main, Stage::Opened(Ok(source))) => (&streams.main.input.name, source),
            (StreamId::Main, _) => (&streams.main.input.name, &streams.main.input.source),
            (StreamId::Redirection(slot), _) => (&streams.table[slot].name, &streams.table[slot].input.source),
        };
        let hook = match source {
            Source::Closed => return None,
            Source::Hook(hook) => Some(hook.clone()),
            _ => None,
        };
        Some(InputEnd { name: name.clone(), descriptor: source.descriptor(&streams.stdin), hook })
    }

    /// Flushes the output, and keeps its descriptor open from now on.
    pub fn output_end(&mut self, id: StreamId) -> Result<Option<OutputEnd>> {
        let StreamId::Redirection(slot) = id else { return Ok(None) };
        if !self.streams.table[slot].output.is_open() {
            return Ok(None);
        }
        let destination = self.streams.destination(slot);
        if self.streams.output(destination).hook.is_none() {
            let attached = self.reattach(destination)?;
            if !self.check_write(destination, "flush", attached)? || !self.flush_output(destination, "flush")? {
                return Ok(None);
            }
        }
        let output = self.streams.output(destination);
        if output.ending == Ending::Reopenable {
            output.ending = Ending::Plain;
        }
        let descriptor = output.writer.descriptor().map(Descriptor::raw);
        Ok(Some(OutputEnd { descriptor, hook: output.hook.clone(), is_standard: destination != OutputId(slot) }))
    }

    /// After [`Vm::output_end`], gives `hook` the descriptor to close and everything that is printed.
    pub fn hand_over_output(&mut self, id: StreamId, hook: Rc<dyn OutputHook>) {
        if let StreamId::Redirection(slot) = id {
            self.streams.table[slot].output.hand_over(hook);
        }
    }

    /// A place for whatever must live for as long as the stream is open.
    pub fn stream_attachment(&mut self, id: StreamId) -> &mut Option<Box<dyn Any>> {
        match id {
            StreamId::Main => &mut self.streams.main.attachment,
            StreamId::Redirection(slot) => &mut self.streams.table[slot].attachment,
        }
    }
}
