//! The main input: the files and assignments in `ARGV`, with `BEGINFILE` and `ENDFILE` around each file.

use std::any::Any;
use std::io;

use super::input::{Attempt, Input, Source, refuse_directory};
use super::{Pause, Read, StreamId};
use crate::compile::{Reg, Special};
use crate::error::{Error, ErrorKind, Result, Severity, fatal, shown};
use crate::guard;
use crate::io::{Next, RecordSeparator};
use crate::regex::Dialect;
use crate::sys::call::describe;
use crate::sys::net::Endpoint;
use crate::value::{Key, Value};
use crate::vm::Vm;

pub(super) struct MainInput {
    pub input: Input,
    pub stage: Stage,
    /// Whatever an extension host keeps for as long as the file is open.
    pub attachment: Option<Box<dyn Any>>,
    next_operand: usize,
    /// Whether there has been a file, so that standard input is not read by default.
    had_file: bool,
}

#[derive(Default)]
pub(super) enum Stage {
    #[default]
    BetweenFiles,
    /// `BEGINFILE` has its say before a failure to open counts, and before parsers are asked.
    Opened(io::Result<Source>),
    Reading,
    /// `ENDFILE` is still to run.
    Closed,
}

impl MainInput {
    pub fn new(separator: RecordSeparator) -> MainInput {
        let input = Input::closed(separator);
        MainInput { input, stage: Stage::BetweenFiles, attachment: None, next_operand: 1, had_file: false }
    }
}

impl Vm {
    /// Makes the next record of the main input `$0`, and updates `NR`, `FNR` and `RT`. Gives 1 or 0.
    #[inline(always)]
    pub(in crate::vm) fn next_record(&mut self) -> Result<Read> {
        if !self.take_listed(StreamId::Main, None) {
            return self.read_main(None, false);
        }
        self.count_record();
        Ok(Read::Done(1))
    }

    #[inline(always)]
    pub(super) fn getline_main(&mut self, target: Option<Reg>) -> Result<Read> {
        if !self.take_listed(StreamId::Main, target) {
            return self.read_main(target, true);
        }
        self.count_record();
        Ok(Read::Done(1))
    }

    /// Reads for the main loop, or for `getline`, which can report an error.
    #[inline(never)]
    fn read_main(&mut self, target: Option<Reg>, for_getline: bool) -> Result<Read> {
        let Next::Record(found) = self.streams.main.input.reader.next() else {
            return self.fill_and_read_main(target, for_getline);
        };
        self.count_record();
        Ok(self.deliver(StreamId::Main, found, target))
    }

    #[inline(never)]
    fn fill_and_read_main(&mut self, target: Option<Reg>, for_getline: bool) -> Result<Read> {
        loop {
            if !matches!(self.streams.main.stage, Stage::Reading)
                && let Some(stopped) = self.reach_file()?
            {
                return Ok(stopped);
            }
            match self.read_record(StreamId::Main, target.is_none())? {
                Attempt::Record(found) => {
                    self.count_record();
                    return Ok(self.deliver(StreamId::Main, found, target));
                }
                Attempt::End => self.close_main_file()?,
                Attempt::Paused(pause) => return Ok(Read::Paused(pause)),
                Attempt::Failed { error, retry } if for_getline => return Ok(self.failed_read(&error, retry)),
                Attempt::Failed { error, .. } if self.program.end_file.is_some() => {
                    self.close_main_file()?;
                    self.set_errno(&error);
                }
                Attempt::Failed { error, .. } => {
                    return Err(fatal!("error reading input file `{}': {}", self.main_file_name(), describe(&error)));
                }
            }
        }
    }

    /// Goes on until a file is ready to be read, unless rules must run first or there are no more files.
    pub(super) fn reach_file(&mut self) -> Result<Option<Read>> {
        loop {
            match std::mem::take(&mut self.streams.main.stage) {
                Stage::Closed if self.program.end_file.is_some() => return Ok(Some(Read::Paused(Pause::EndFile))),
                Stage::Closed | Stage::BetweenFiles => {
                    let Some(name) = self.next_file_name()? else { return Ok(Some(Read::Done(0))) };
                    self.open_main_file(name)?;
                    if self.program.begin_file.is_some() {
                        self.long_field.forget();
                        self.record.set_input(b"");
                        return Ok(Some(Read::Paused(Pause::BeginFile)));
                    }
                }
                Stage::Opened(opened) => self.start_main_file(opened)?,
                Stage::Reading => {
                    self.streams.main.stage = Stage::Reading;
                    return Ok(None);
                }
            }
        }
    }

    /// Carries out the assignments among the operands, as far as the next file.
    fn next_file_name(&mut self) -> Result<Option<Value>> {
        while (self.streams.main.next_operand as f64) < self.number(Special::Argc.register())?.trunc() {
            guard::poll();
            let index = self.streams.main.next_operand;
            self.streams.main.next_operand += 1;
            let Some(operand) = self.operand(index)?.filter(|operand| !operand.bytes().is_empty()) else { continue };
            *self.registers.special_mut(Special::Argind) = Value::number(index as f64);
            match Vm::split_assignment(operand.bytes()).filter(|_| !self.config.no_operand_assignments) {
                Some((name, value)) => self.assign_argument(name, value)?,
                None => {
                    self.check_operand_is_allowed(operand.bytes())?;
                    self.streams.main.had_file = true;
                    return Ok(Some(operand));
                }
            }
        }
        Ok((!std::mem::replace(&mut self.streams.main.had_file, true)).then(|| Value::string("-")))
    }

    fn operand(&self, index: usize) -> Result<Option<Value>> {
        let Some(argv) = self.existing_array(Special::Argv) else {
            return Ok(self.config.argv.get(index).map(Value::input));
        };
        match argv.borrow().get(&Key::index(index)).map(Value::settled) {
            Some(value) if value.is_array() => {
                Err(fatal!("attempt to use array `ARGV[\"{index}\"]' in a scalar context"))
            }
            value => Ok(value.map(|value| self.conversion.string(&value))),
        }
    }

    /// In a sandbox, refuses the files that the program has added to `ARGV`, even if it never reads them.
    pub(in crate::vm) fn check_added_operands(&self) -> Result<()> {
        let Some(argv) = self.existing_array(Special::Argv).filter(|_| !self.config.permissions.read_files) else {
            return Ok(());
        };
        let is_file = |name: &&[u8]| !name.is_empty() && Vm::split_assignment(name).is_none();
        let is_added = |name: &&[u8]| self.config.argv.first().is_none_or(|program| program != name);
        argv.borrow()
            .values()
            .map(Value::bytes)
            .filter(is_file)
            .filter(is_added)
            .try_for_each(|name| self.check_operand_is_allowed(name))
    }

    /// The files that the caller named are always allowed.
    fn check_operand_is_allowed(&self, name: &[u8]) -> Result<()> {
        let permissions = self.config.permissions;
        let allowed = if Endpoint::parse(name).is_some() { permissions.network } else { permissions.read_files };
        if allowed || name == b"-" || self.config.argv.iter().skip(1).any(|given| given == name) {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Denied, format!("cannot add the file `{}' to ARGV in sandbox mode", shown(name))))
    }

    fn open_main_file(&mut self, name: Value) -> Result<()> {
        *self.registers.special_mut(Special::Filename) = name.clone();
        *self.registers.special_mut(Special::Fnr) = Value::number(0.0);
        let opened = self.open_source(name.bytes())?;
        match opened.as_ref().map(refuse_directory) {
            Ok(Ok(())) => self.clear_errno(),
            Ok(Err(ref error)) | Err(&ref error) => self.set_errno(error),
        }
        self.streams.main.input.name = name;
        self.streams.main.stage = Stage::Opened(opened);
        Ok(())
    }

    fn start_main_file(&mut self, opened: io::Result<Source>) -> Result<()> {
        let name = self.streams.main.input.name.clone();
        let failed = !is_readable(&opened);
        match self.offer_input(name.bytes(), opened)? {
            Ok(source) => {
                if failed {
                    self.clear_errno();
                }
                self.streams.main.input.start(name, source, true);
                self.streams.main.stage = Stage::Reading;
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::IsADirectory && self.dialect() == Dialect::Gawk => {
                let message = format!("command line argument `{}' is a directory: skipped", self.main_file_name());
                self.warn(Severity::Warning, message)
            }
            Err(error) => Err(fatal!("cannot open file `{}' for reading: {}", self.main_file_name(), describe(&error))),
        }
    }

    /// `nextfile`, from a main rule or from `BEGINFILE`.
    pub(in crate::vm) fn skip_file(&mut self) -> Result<()> {
        match std::mem::take(&mut self.streams.main.stage) {
            Stage::Reading => return self.close_main_file(),
            Stage::Opened(opened) if is_readable(&opened) => self.streams.main.stage = Stage::Closed,
            Stage::Closed => self.streams.main.stage = Stage::Closed,
            Stage::Opened(_) | Stage::BetweenFiles => {}
        }
        Ok(())
    }

    pub(super) fn close_main_file(&mut self) -> Result<()> {
        self.streams.main.stage = Stage::Closed;
        let closed = self.close_input(StreamId::Main)?;
        self.streams.main.attachment = None;
        closed.or_else(|error| {
            self.warn(Severity::Warning, format!("cannot close `{}': {}", self.main_file_name(), describe(&error)))
        })
    }

    fn main_file_name(&self) -> std::borrow::Cow<'_, str> {
        shown(self.streams.main.input.name.bytes())
    }
}

fn is_readable(opened: &io::Result<Source>) -> bool {
    opened.as_ref().is_ok_and(|source| refuse_directory(source).is_ok())
}
