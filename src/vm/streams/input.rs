//! Reading records from any source, and `getline`.

use std::io::{self, Read as _};
use std::os::fd::RawFd;
use std::rc::Rc;

use super::{HookResult, InputHook, Mode, Pause, Read, StandardInput, StreamId};
use crate::compile::{InputSource, Reg, Special};
use crate::error::{Result, Severity, fatal, shown};
use crate::guard;
use crate::io::{Found, Next, RecordReader, RecordSeparator};
use crate::sys::call::describe;
use crate::sys::fd::{Descriptor, Kind, Patience};
use crate::value::{self, Value};
use crate::vm::Vm;

/// The most that is asked of a hook at once.
const HOOK_READ: usize = 64 << 10;

/// Where an input's bytes come from.
#[derive(Default)]
pub(super) enum Source {
    #[default]
    Closed,
    /// A file that was read to its end. Many programs never close those, so its descriptor has been.
    Spent,
    Standard,
    Descriptor(Descriptor),
    /// Our end of a pseudo-terminal, where an I/O error means that the other end was closed.
    Terminal(Descriptor),
    Hook(Rc<dyn InputHook>),
}

pub(super) struct Input {
    pub reader: RecordReader,
    pub source: Source,
    pub name: Value,
    /// Whether it is a file, whose contents are worth a warning if they look wrong.
    is_data_file: bool,
    bytes_read: u64,
    /// Whether a parser has no more records.
    exhausted: bool,
}

/// The outcome of an attempt to read a record.
pub(super) enum Attempt {
    Record(Found),
    End,
    Paused(Pause),
    /// After a failure that is not to be retried, the input ends.
    Failed {
        error: io::Error,
        retry: bool,
    },
}

impl Input {
    pub fn closed(separator: RecordSeparator) -> Input {
        let (reader, source) = (RecordReader::new(separator), Source::Closed);
        Input { reader, source, name: Value::EMPTY, is_data_file: false, bytes_read: 0, exhausted: false }
    }

    pub fn start(&mut self, name: Value, source: Source, is_data_file: bool) {
        self.reader.reset();
        (self.name, self.source, self.is_data_file) = (name, source, is_data_file);
        (self.bytes_read, self.exhausted) = (0, false);
    }

    /// Frees the descriptor and the buffers of a file that has no more records.
    fn release_file(&mut self) {
        if matches!(&self.source, Source::Descriptor(file) if file.is_owned() && file.kind() == Kind::File) {
            self.source = Source::Spent;
            self.reader.release();
        }
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.source, Source::Closed)
    }
}

impl Source {
    /// The descriptor, if it was inherited.
    pub fn borrowed_descriptor(&self) -> Option<RawFd> {
        match self {
            Source::Descriptor(descriptor) if !descriptor.is_owned() => Some(descriptor.raw()),
            _ => None,
        }
    }

    pub fn descriptor(&self, stdin: &StandardInput) -> Option<RawFd> {
        match self {
            Source::Closed | Source::Spent => None,
            Source::Standard => stdin.descriptor(),
            Source::Descriptor(descriptor) | Source::Terminal(descriptor) => Some(descriptor.raw()),
            Source::Hook(hook) => hook.descriptor(),
        }
    }
}

impl Vm {
    /// Reads into `$0`, or into `target`, which holds a scalar. `name` means nothing for the main input.
    #[inline(always)]
    pub(in crate::vm) fn getline(&mut self, source: InputSource, name: Reg, target: Option<Reg>) -> Result<Read> {
        let mode = match source {
            InputSource::Main => return self.getline_main(target),
            InputSource::File => Mode::Read,
            InputSource::Pipe => Mode::FromCommand,
            InputSource::Coprocess => Mode::TwoWay,
        };
        let slot = match self.find_or_open(name, mode)? {
            Ok(slot) => slot,
            Err(error) => return self.failed_open(name, mode, &error),
        };
        if self.take_listed(StreamId::Redirection(slot), target) {
            Ok(Read::Done(1))
        } else {
            self.read_redirection(slot, target)
        }
    }

    /// The usual way to a record, when its one-byte separator has been found already.
    #[inline(always)]
    pub(super) fn take_listed(&mut self, id: StreamId, target: Option<Reg>) -> bool {
        let reader = &mut self.streams.input(id).reader;
        let Some(found) = reader.next_listed() else { return false };
        match target {
            Some(target) => self.registers.get_mut(target).set_text(reader.text(found), value::Kind::Input),
            None => self.record.load(reader, found),
        }
        *self.registers.special_mut(Special::Rt) = self.streams.separators.terminator.clone();
        true
    }

    #[cold]
    fn failed_open(&mut self, name: Reg, mode: Mode, error: &io::Error) -> Result<Read> {
        if mode == Mode::FromCommand {
            return Err(fatal!("cannot run `{}': {}", shown(self.string(name)?.bytes()), describe(error)));
        }
        Ok(self.failed_read(error, false))
    }

    #[inline(never)]
    fn read_redirection(&mut self, slot: usize, target: Option<Reg>) -> Result<Read> {
        let id = StreamId::Redirection(slot);
        if !self.streams.input(id).is_open() {
            return self.read_from_closed_end(slot);
        }
        Ok(match self.read_record(id, target.is_none())? {
            Attempt::Record(found) => self.deliver(id, found, target),
            Attempt::End => {
                self.streams.input(id).release_file();
                Read::Done(0)
            }
            Attempt::Paused(pause) => Read::Paused(pause),
            Attempt::Failed { error, retry } => self.failed_read(&error, retry),
        })
    }

    #[cold]
    fn read_from_closed_end(&mut self, slot: usize) -> Result<Read> {
        let name = self.streams.table[slot].name.bytes();
        if !self.is_nonfatal(name) {
            return Err(fatal!("getline: cannot read from `{}': that end of the coprocess is closed", shown(name)));
        }
        Ok(self.failed_read(&io::Error::from_raw_os_error(libc::EBADF), false))
    }

    #[cold]
    pub(super) fn failed_read(&mut self, error: &io::Error, retry: bool) -> Read {
        self.set_errno(error);
        Read::Done(if retry { -2 } else { -1 })
    }

    /// Stores a record in `target` or `$0`, and its terminator in `RT`.
    #[inline(always)]
    pub(super) fn deliver(&mut self, id: StreamId, found: Found, target: Option<Reg>) -> Read {
        let reader = &self.streams.input(id).reader;
        self.registers.special_mut(Special::Rt).set_text(reader.terminator(found), value::Kind::String);
        match target {
            Some(target) => self.registers.get_mut(target).set_text(reader.text(found), value::Kind::Input),
            None => {
                self.record.load(reader, found);
                if self.streams.parsed.has_widths || self.streams.separators.split_by_parser {
                    self.apply_parser_widths();
                }
            }
        }
        Read::Done(1)
    }

    fn apply_parser_widths(&mut self) {
        let has_widths = std::mem::take(&mut self.streams.parsed.has_widths);
        if has_widths {
            self.record.split_at(&self.streams.parsed.widths);
        }
        if std::mem::replace(&mut self.streams.separators.split_by_parser, has_widths) != has_widths {
            self.publish_field_rule();
        }
    }

    pub(super) fn read_record(&mut self, id: StreamId, wants_widths: bool) -> Result<Attempt> {
        if let Source::Hook(hook) = &self.streams.input(id).source
            && hook.cuts_records()
        {
            let hook = hook.clone();
            return self.read_parsed_record(id, &*hook, wants_widths);
        }
        loop {
            match self.streams.input(id).reader.next() {
                Next::Record(found) => return Ok(Attempt::Record(found)),
                Next::End => return Ok(Attempt::End),
                Next::NeedMore => guard::poll(),
            }
            self.flush_batches()?;
            if self.is_starved(id) {
                self.flush_output(super::OutputId::STANDARD, "print")?;
                return Ok(Attempt::Paused(Pause::NeedInput));
            }
            match self.fill(id)? {
                Ok(count) => self.examine_input(id, count)?,
                Err(error) => {
                    let retry = self.may_retry(id, &error);
                    if retry || error.kind() != io::ErrorKind::Interrupted {
                        return Ok(self.failed_attempt(id, error, retry));
                    }
                }
            }
        }
    }

    fn failed_attempt(&mut self, id: StreamId, error: io::Error, retry: bool) -> Attempt {
        if !retry {
            let input = self.streams.input(id);
            input.reader.finish();
            input.exhausted = true;
        }
        Attempt::Failed { error, retry }
    }

    fn may_retry(&mut self, id: StreamId, error: &io::Error) -> bool {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let name = self.streams.input(id).name.clone();
        matches!(error.kind(), WouldBlock | Interrupted | TimedOut) && self.has_stream_option(name.bytes(), "RETRY")
    }

    fn is_starved(&mut self, id: StreamId) -> bool {
        matches!(self.streams.input(id).source, Source::Standard)
            && matches!(&self.streams.stdin, StandardInput::Pushed { waiting, finished: false } if waiting.is_empty())
    }

    /// Reads once into the input's buffer.
    fn fill(&mut self, id: StreamId) -> HookResult<usize> {
        let name = self.streams.input(id).name.clone();
        let is_file = matches!(&self.streams.input(id).source, Source::Descriptor(file) if file.kind() == Kind::File);
        if !is_file {
            self.flush_before_waiting()?;
        }
        let patience = if is_file { Patience::default() } else { self.read_patience(name.bytes()) };
        let retries = !is_file && self.has_stream_option(name.bytes(), "RETRY");
        let streams = &mut self.streams;
        let Input { reader, source, .. } = match id {
            StreamId::Main => &mut streams.main.input,
            StreamId::Redirection(slot) => &mut streams.table[slot].input,
        };
        Ok(match (source, &mut streams.stdin) {
            (Source::Closed | Source::Spent, _) => reader.fill(|_| Ok(0)),
            (Source::Descriptor(descriptor), _) => reader.fill(|space| descriptor.read(space, patience)),
            (Source::Terminal(terminal), _) => reader.fill(|space| match terminal.read(space, patience) {
                Err(error) if error.raw_os_error() == Some(libc::EIO) => Ok(0),
                result => result,
            }),
            (Source::Standard, StandardInput::Descriptor(descriptor)) => reader.fill(|space| {
                // Another program may have left the descriptor non-blocking.
                loop {
                    match descriptor.read(space, patience) {
                        Err(error) if error.kind() == io::ErrorKind::WouldBlock && !retries => {
                            descriptor.wait_for(libc::POLLIN, patience)?;
                        }
                        result => return result,
                    }
                }
            }),
            (Source::Standard, StandardInput::Reader(callback)) => reader.fill(|space| callback.read(space)),
            (Source::Standard, StandardInput::Pushed { waiting, .. }) => reader.fill(|space| waiting.read(space)),
            (Source::Hook(hook), _) => {
                let hook = hook.clone();
                return self.fill_from_hook(id, &*hook, patience);
            }
        })
    }

    fn fill_from_hook(&mut self, id: StreamId, hook: &dyn InputHook, patience: Patience) -> HookResult<usize> {
        if let Some(raw) = hook.descriptor().filter(|_| patience.timeout.is_some())
            && let Err(error) = Descriptor::borrow(raw).wait_for(libc::POLLIN, patience)
        {
            return Ok(Err(error));
        }
        let mut bytes = std::mem::take(&mut self.streams.parsed.text);
        bytes.resize(HOOK_READ, 0);
        let count = hook.read(self, &mut bytes)?;
        let reader = &mut self.streams.input(id).reader;
        match count {
            Ok(0) => reader.finish(),
            Ok(count) => reader.push(&bytes[..count.min(HOOK_READ)]),
            Err(_) => {}
        }
        self.streams.parsed.text = bytes;
        Ok(count)
    }

    fn read_parsed_record(&mut self, id: StreamId, hook: &dyn InputHook, wants_widths: bool) -> Result<Attempt> {
        if self.streams.input(id).exhausted {
            return Ok(Attempt::End);
        }
        let mut parsed = std::mem::take(&mut self.streams.parsed);
        parsed.text.clear();
        parsed.terminator.clear();
        parsed.widths.fields.clear();
        parsed.has_widths = false;
        let attempt = match hook.read_record(self, wants_widths, &mut parsed)? {
            Ok(true) => Attempt::Record(self.streams.input(id).reader.push_record(&parsed.text, &parsed.terminator)),
            Ok(false) => {
                self.streams.input(id).exhausted = true;
                Attempt::End
            }
            Err(error) => {
                let retry = self.may_retry(id, &error);
                self.failed_attempt(id, error, retry)
            }
        };
        parsed.has_widths &= wants_widths && matches!(attempt, Attempt::Record(_));
        parsed.widths.utf8 &= self.conversion.locale().utf8;
        self.streams.parsed = parsed;
        Ok(attempt)
    }

    /// Warns about a file that is empty or in UTF-16, after a read of `count` bytes.
    fn examine_input(&mut self, id: StreamId, count: usize) -> Result<()> {
        let input = self.streams.input(id);
        let before = input.bytes_read;
        input.bytes_read += count as u64;
        if !input.is_data_file || before >= 2 {
            return Ok(());
        }
        let name = shown(input.name.bytes());
        if input.bytes_read == 0 {
            self.warnings.add(Severity::Lint, None, || format!("data file `{name}' is empty"));
        } else if input.reader.starts_as_utf16() && self.conversion.locale().utf8 {
            self.warnings.warn(format!("`{name}' is in UTF-16: convert it with `iconv -f UTF-16 -t UTF-8'"));
        }
        self.flush_warnings()
    }

    /// Offers an input that was opened, or could not be, to the input parsers.
    pub(super) fn offer_input(&mut self, name: &[u8], opened: io::Result<Source>) -> HookResult<Source> {
        let descriptor = opened.as_ref().ok().and_then(|source| source.descriptor(&self.streams.stdin));
        let hooks = self.streams.hooks.clone().filter(|_| opened.is_err() || descriptor.is_some());
        if let Some(hooks) = hooks
            && let Some(hook) = hooks.offer_input(self, name, descriptor)?
        {
            if let Ok(Source::Descriptor(descriptor) | Source::Terminal(descriptor)) = opened {
                descriptor.release();
            }
            return Ok(Ok(Source::Hook(hook)));
        }
        Ok(opened.and_then(|source| refuse_directory(&source).map(|()| source)))
    }

    pub(super) fn close_input(&mut self, id: StreamId) -> HookResult<()> {
        let input = self.streams.input(id);
        input.reader.reset();
        match std::mem::take(&mut input.source) {
            Source::Closed | Source::Spent | Source::Standard => Ok(Ok(())),
            Source::Descriptor(descriptor) | Source::Terminal(descriptor) => Ok(descriptor.close()),
            Source::Hook(hook) => hook.close(self),
        }
    }
}

/// A directory can be opened, but only an input parser can read it.
pub(super) fn refuse_directory(source: &Source) -> io::Result<()> {
    match source {
        Source::Descriptor(file) if file.kind() == Kind::Directory => Err(io::Error::from_raw_os_error(libc::EISDIR)),
        _ => Ok(()),
    }
}
