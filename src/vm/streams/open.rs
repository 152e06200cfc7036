//! Opening redirections, within the sandbox and the system's limit on descriptors.

use std::io;
use std::os::fd::RawFd;
use std::time::Duration;

use super::input::{Input, Source};
use super::output::{Ending, Flushing, GAWK_BUFFER, LARGE_BUFFERS, Output};
use super::table::Redirection;
use super::{HookResult, Mode, OutputId};
use crate::compile::Reg;
use crate::error::{Error, ErrorKind, Result, Severity, fatal, shown};
use crate::io::Sink;
use crate::regex::Dialect;
use crate::sys::fd::{self, Access, Descriptor, Kind};
use crate::sys::net::{Endpoint, Failure};
use crate::value::Value;
use crate::vm::Vm;

/// The defaults of `GAWK_SOCK_RETRIES` and `GAWK_MSEC_SLEEP`.
const CONNECTION_ATTEMPTS: u64 = 20;
const MILLISECONDS_BETWEEN_ATTEMPTS: u64 = 1;

/// The value of an I/O call, in a function that returns a [`HookResult`].
macro_rules! or_return {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Ok(Err(error)),
        }
    };
}
pub(super) use or_return;

impl Vm {
    /// The slot of the redirection that `name` names.
    #[inline(always)]
    pub(super) fn find_or_open(&mut self, name: Reg, mode: Mode) -> HookResult<usize> {
        match self.streams.table.find_again(self.registers.get(name), mode) {
            Some(slot) if !self.warnings.lint.is_on() => Ok(Ok(slot)),
            _ => self.look_up_or_open(name, mode),
        }
    }

    #[inline(never)]
    fn look_up_or_open(&mut self, name: Reg, mode: Mode) -> HookResult<usize> {
        let text = self.as_text(name, 0)?;
        match self.streams.table.find(self.registers.get(text).bytes(), mode) {
            Some(slot) if !self.warnings.lint.is_on() => Ok(Ok(slot)),
            known => {
                let (is_number, name) = (text != name, self.registers.get(text).clone());
                self.lint_redirection(name.bytes(), mode, is_number, known)?;
                known.map_or_else(|| self.open(name, mode, None), |slot| Ok(Ok(slot)))
            }
        }
    }

    fn lint_redirection(&mut self, name: &[u8], mode: Mode, is_number: bool, known: Option<usize>) -> Result<()> {
        if !self.warnings.lint.is_on() {
            return Ok(());
        }
        let (table, operator, shown) = (&mut self.streams.table, mode.operator(), shown(name));
        if is_number {
            self.warnings.lint(|| format!("the name after `{operator}' is a number"));
        }
        if matches!(name, b"0" | b"1") {
            self.warnings.lint(|| format!("the name `{shown}' after `{operator}' may be the result of a comparison"));
        }
        match known {
            Some(slot) if table[slot].mode != mode => {
                self.warnings.lint(|| format!("`{shown}' is written with both `>' and `>>'"));
            }
            Some(_) => {}
            None => {
                for other in table.named(name) {
                    let other = table[other].mode.noun();
                    self.warnings.lint(|| format!("`{shown}' is used both as {other} and as {}", mode.noun()));
                }
            }
        }
        self.flush_warnings()
    }

    /// Opens a redirection that is not open yet, on `given` if there is such a descriptor.
    pub(super) fn open(&mut self, name: Value, mode: Mode, given: Option<RawFd>) -> HookResult<usize> {
        self.check_redirection(name.bytes(), mode)?;
        self.flush_batches()?;
        let (input, output) = (Input::closed(self.streams.separators.record.clone()), Output::closed());
        let mut redirection = Redirection { name, mode, input, output, alias: None, command: None, attachment: None };
        let given =
            given.map(|raw| if raw > libc::STDERR_FILENO { Descriptor::adopt(raw) } else { Descriptor::borrow(raw) });
        or_return!(match mode {
            Mode::Read => self.open_for_reading(&mut redirection, given)?,
            Mode::Write | Mode::Append => self.open_for_writing(&mut redirection, given)?,
            Mode::FromCommand | Mode::ToCommand => self.open_pipe(&mut redirection)?,
            Mode::TwoWay => self.open_two_way(&mut redirection, given)?,
        });
        let slot = self.streams.table.insert(redirection);
        if slot >= LARGE_BUFFERS {
            self.streams.table[slot].output.writer.set_size(GAWK_BUFFER);
        }
        Ok(Ok(slot))
    }

    fn check_redirection(&self, name: &[u8], mode: Mode) -> Result<()> {
        let permissions = self.config.permissions;
        let (allowed, what) = match mode {
            Mode::FromCommand | Mode::ToCommand => (permissions.commands, "run"),
            _ if self.endpoint(name).is_some() => (permissions.network, "connect to"),
            Mode::TwoWay => (permissions.commands, "run"),
            Mode::Read => (permissions.read_files, "read"),
            Mode::Write | Mode::Append => (permissions.write_files, "write"),
        };
        // A host chooses these streams itself. `--sandbox` refuses them, as gawk's does.
        let is_hosts_stream = || match mode {
            _ if self.config.owns_process => false,
            Mode::Read => self.special_descriptor(name, libc::STDIN_FILENO) == Some(libc::STDIN_FILENO),
            Mode::Write | Mode::Append => self.standard_output_named(name).is_some(),
            _ => false,
        };
        if !allowed && !is_hosts_stream() {
            let message = format!("redirection is not allowed in sandbox mode: cannot {what} `{}'", shown(name));
            return Err(Error::new(ErrorKind::Denied, message));
        }
        if name.is_empty() { Err(fatal!("the name for a `{}' redirection is empty", mode.operator())) } else { Ok(()) }
    }

    fn open_for_reading(&mut self, redirection: &mut Redirection, given: Option<Descriptor>) -> HookResult<()> {
        let opened = match given {
            Some(descriptor) => Ok(Source::Descriptor(descriptor)),
            None => self.open_source(redirection.name.bytes())?,
        };
        self.attach_input(redirection, opened)
    }

    pub(super) fn attach_input(&mut self, redirection: &mut Redirection, opened: io::Result<Source>) -> HookResult<()> {
        let source = or_return!(self.offer_input(redirection.name.bytes(), opened)?);
        redirection.input.start(redirection.name.clone(), source, redirection.mode == Mode::Read);
        Ok(Ok(()))
    }

    /// Opens a file or a special file for reading. It may turn out to be a directory.
    pub(super) fn open_source(&mut self, name: &[u8]) -> HookResult<Source> {
        if self.special_descriptor(name, libc::STDIN_FILENO) == Some(libc::STDIN_FILENO) {
            return Ok(Ok(Source::Standard));
        }
        Ok(self.open_named(name, Access::Read)?.map(|(descriptor, _)| Source::Descriptor(descriptor)))
    }

    fn open_for_writing(&mut self, redirection: &mut Redirection, given: Option<Descriptor>) -> HookResult<()> {
        let name = redirection.name.clone();
        let alias = self.standard_output_named(name.bytes()).filter(|_| given.is_none());
        let opened = match (given, alias) {
            (Some(descriptor), _) => Ok((descriptor, Ending::Plain)),
            (None, Some(standard)) => match self.streams.output(standard).writer.descriptor() {
                Some(descriptor) => Ok((Descriptor::borrow(descriptor.raw()), Ending::Plain)),
                None => {
                    (redirection.alias, redirection.output.ending) = (alias, Ending::Plain);
                    return Ok(Ok(()));
                }
            },
            (None, None) => {
                let access = if redirection.mode == Mode::Append { Access::Append } else { Access::Truncate };
                self.open_named(name.bytes(), access)?
            }
        };
        let flushing = if alias == Some(OutputId::ERROR) { Flushing::EveryPrint } else { Flushing::Automatic };
        or_return!(self.attach_output(redirection, opened, flushing)?);
        redirection.alias = alias.filter(|_| redirection.output.hook.is_none());
        Ok(Ok(()))
    }

    /// Gives a redirection its output, after offering that to the output wrappers.
    pub(super) fn attach_output(
        &mut self,
        redirection: &mut Redirection,
        opened: io::Result<(Descriptor, Ending)>,
        flushing: Flushing,
    ) -> HookResult<()> {
        let descriptor = opened.as_ref().ok().map(|(descriptor, _)| descriptor.raw());
        let attached = opened.map(|(descriptor, ending)| {
            redirection.output = Output::new(Sink::Descriptor(descriptor), flushing, ending);
        });
        let append = redirection.mode == Mode::Append;
        if let Some(hooks) = self.streams.hooks.clone().filter(|_| redirection.mode != Mode::ToCommand)
            && let Some(hook) = hooks.offer_output(self, redirection.name.bytes(), append, descriptor)?
        {
            redirection.output.hand_over(hook);
            return Ok(Ok(()));
        }
        Ok(attached)
    }

    fn open_two_way(&mut self, redirection: &mut Redirection, given: Option<Descriptor>) -> HookResult<()> {
        let name = redirection.name.clone();
        let socket = match (given, self.endpoint(name.bytes())) {
            (Some(socket), _) => socket,
            (None, Some(endpoint)) => or_return!(self.connect(name.bytes(), &endpoint)?),
            (None, None) => {
                let Some(hooks) = self.streams.hooks.clone() else { return self.open_coprocess(redirection) };
                let Some((input, output)) = hooks.offer_two_way(self, name.bytes())? else {
                    return self.open_coprocess(redirection);
                };
                redirection.input.start(name, Source::Hook(input), false);
                redirection.output.flushing = Flushing::EveryPrint;
                redirection.output.hand_over(output);
                return Ok(Ok(()));
            }
        };
        let reading = or_return!(self.with_free_descriptor(|_| socket.duplicate())?);
        or_return!(self.attach_output(redirection, Ok((socket, Ending::Socket)), Flushing::EveryPrint)?);
        self.attach_input(redirection, Ok(Source::Descriptor(reading)))
    }

    /// Opens `/dev/fd/N`, an `/inet` file or an ordinary file.
    fn open_named(&mut self, name: &[u8], access: Access) -> HookResult<(Descriptor, Ending)> {
        let inherited = self.special_descriptor(name, libc::STDIN_FILENO).map(Descriptor::borrow);
        if let Some(descriptor) = inherited.filter(|descriptor| descriptor.allows(access).is_ok()) {
            return Ok(Ok((descriptor, Ending::Inherited)));
        }
        if let Some(endpoint) = self.endpoint(name) {
            return Ok(self.connect(name, &endpoint)?.map(|socket| (socket, Ending::Socket)));
        }
        Ok(self.open_file(name, access)?.map(|file| (file, Ending::Reopenable)))
    }

    pub(super) fn open_file(&mut self, name: &[u8], access: Access) -> HookResult<Descriptor> {
        self.with_free_descriptor(|vm| Descriptor::open(name, access, vm.config.cancellable))
    }

    fn endpoint<'a>(&self, name: &'a [u8]) -> Option<Endpoint<'a>> {
        Endpoint::parse(name).filter(|_| self.dialect() == Dialect::Gawk)
    }

    fn connect(&mut self, name: &[u8], endpoint: &Endpoint<'_>) -> HookResult<Descriptor> {
        if endpoint.udp {
            self.warn(Severity::Warning, "UDP is obsolete in gawk, which is going to drop it")?;
        }
        let mut attempts = self.environment_number("GAWK_SOCK_RETRIES").unwrap_or(CONNECTION_ATTEMPTS);
        let pause = self.environment_number("GAWK_MSEC_SLEEP").unwrap_or(MILLISECONDS_BETWEEN_ATTEMPTS);
        loop {
            let error = match endpoint.open(self.config.cancellable) {
                Ok(socket) => return Ok(Ok(socket)),
                Err(Failure::Io(error)) => error,
                Err(Failure::Unresolved(message)) => {
                    self.warn(Severity::Warning, message)?;
                    return Ok(Err(io::Error::from_raw_os_error(libc::ENOENT)));
                }
            };
            if is_out_of_descriptors(&error) && self.give_up_descriptor()? {
                continue;
            }
            if attempts <= 1 || self.is_nonfatal(name) {
                return Ok(Err(error));
            }
            attempts -= 1;
            fd::sleep(Duration::from_millis(pause));
        }
    }

    /// Repeats `attempt` for as long as it runs out of descriptors and an output file can give one up.
    pub fn with_free_descriptor<T>(&mut self, mut attempt: impl FnMut(&mut Vm) -> io::Result<T>) -> HookResult<T> {
        loop {
            match attempt(self) {
                Err(error) if is_out_of_descriptors(&error) && self.give_up_descriptor()? => {}
                result => return Ok(result),
            }
        }
    }

    /// Closes an output file behind the program's back. It goes on gathering output, and is opened
    /// again when that has to be written.
    fn give_up_descriptor(&mut self) -> Result<bool> {
        let can_give = |Redirection { output, .. }: &mut Redirection| {
            output.ending == Ending::Reopenable
                && output.writer.descriptor().is_some_and(|file| file.kind() == Kind::File)
        };
        let Some(slot) = self.streams.table.next_in_turn(can_give) else { return Ok(false) };
        if !std::mem::replace(&mut self.streams.shares_descriptors, true) {
            self.warn(Severity::Lint, "too many files are open, so they take turns")?;
        }
        let writer = &mut self.streams.table[slot].output.writer;
        let closed = writer.close();
        writer.replace_sink(Sink::Detached);
        self.check_write(OutputId(slot), "flush", closed).map(|_| true)
    }
}

fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE))
}
