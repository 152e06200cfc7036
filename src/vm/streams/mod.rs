//! A run's input and output: the main input, redirections, commands and the hooks of extensions.
//!
//! A hook can call back into the VM and open more streams, so streams are named by ids and looked up
//! again after each such call. The paths that every record takes are inlined and test one condition.

mod access;
mod close;
mod commands;
mod hooks;
mod input;
mod main_input;
mod open;
mod options;
mod output;
mod separators;
mod standard;
mod table;

use std::rc::Rc;

pub use hooks::{HookResult, InputHook, IoHooks, OutputHook, ParsedRecord};
pub use standard::StandardInput;
pub use table::Mode;

use input::Input;
use main_input::MainInput;
use output::Output;
use separators::Separators;
use table::Table;

/// Everything that is open.
pub struct Streams {
    main: MainInput,
    stdout: Output,
    separators: Separators,
    table: Table,
    stdin: StandardInput,
    stderr: Output,
    hooks: Option<Rc<dyn IoHooks>>,
    /// Where an input parser puts each record.
    parsed: ParsedRecord,
    /// Pipes that gather their output until the run next waits for something.
    batching: Vec<OutputId>,
    /// Whether C code runs in the middle of the program, and may write or wait unseen.
    shared_with_c: bool,
    /// Whether an output file has had to give up its descriptor.
    shares_descriptors: bool,
    /// The bytes printed so far, counted only if there is a limit.
    printed: u64,
}

/// The main input or a redirection. The id of a closed redirection may be given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamId {
    Main,
    Redirection(usize),
}

/// An open output: a standard one, or the slot of a redirection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputId(usize);

impl OutputId {
    pub const STANDARD: OutputId = OutputId(usize::MAX);
    pub const ERROR: OutputId = OutputId(usize::MAX - 1);
}

/// Why a read has not finished. The VM deals with it and then makes the same call again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// Run the `BEGINFILE` rules. A program that has none never pauses for them.
    BeginFile,
    /// Run the `ENDFILE` rules, likewise.
    EndFile,
    /// Pushed input has run dry.
    NeedInput,
}

/// The outcome of a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    /// What `getline` returns: 1, 0, -1 or -2.
    Done(i8),
    Paused(Pause),
}

impl Streams {
    /// Streams on the process's descriptors 0, 1 and 2.
    pub(super) fn new(csv: bool) -> Streams {
        let separators = Separators::new(csv);
        Streams {
            main: MainInput::new(separators.record.clone()),
            stdout: Output::standard(libc::STDOUT_FILENO),
            separators,
            table: Table::default(),
            stdin: StandardInput::default(),
            stderr: Output::standard(libc::STDERR_FILENO),
            hooks: None,
            parsed: ParsedRecord::default(),
            batching: Vec::new(),
            shared_with_c: false,
            shares_descriptors: false,
            printed: 0,
        }
    }

    #[inline(always)]
    fn output(&mut self, id: OutputId) -> &mut Output {
        match id {
            OutputId::STANDARD => &mut self.stdout,
            OutputId::ERROR => &mut self.stderr,
            OutputId(slot) => &mut self.table[slot].output,
        }
    }

    #[inline(always)]
    fn input(&mut self, id: StreamId) -> &mut Input {
        match id {
            StreamId::Main => &mut self.main.input,
            StreamId::Redirection(slot) => &mut self.table[slot].input,
        }
    }
}
