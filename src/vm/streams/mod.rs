//! A run's input and output.

use super::Vm;
use crate::compile::{InputSource, Reg, Special};
use crate::error::{Result, fatal};
use crate::syntax::ast::Redirect;

/// Everything that is open.
#[derive(Default)]
pub struct Streams {
    buffer: Vec<u8>,
}

/// An open output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputId(usize);

impl OutputId {
    pub const STANDARD: OutputId = OutputId(0);
}

/// Why a read has not finished. The VM deals with it and then makes the same call again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// Run the `BEGINFILE` rules. Only if `Program::has_begin_file`.
    BeginFile,
    /// Run the `ENDFILE` rules. Only if `Program::has_end_file`.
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
    /// Where `print` and `printf` put their text. [`Vm::commit`] follows.
    #[inline]
    pub(super) fn buffer(&mut self, _output: OutputId) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Whether `print` must hand over each argument and separator on its own, through
    /// [`Vm::commit_piece`], as an extension's output wrapper expects.
    #[inline]
    pub(super) fn wants_pieces(&self, _output: OutputId) -> bool {
        false
    }
}

impl Vm {
    /// Makes the next record of the main input `$0`, and updates `NR`, `FNR` and `RT`. Gives 1 or 0.
    #[inline]
    pub(super) fn next_record(&mut self) -> Result<Read> {
        Ok(Read::Done(0))
    }

    /// Reads into `$0`, or into `target`, which holds a scalar: use `registers.get_mut(target).set_text`.
    /// `name` means nothing for the main input.
    pub(super) fn getline(&mut self, _source: InputSource, _name: Reg, _target: Option<Reg>) -> Result<Read> {
        Err(fatal!("getline is not built yet"))
    }

    /// `nextfile`, from a main rule or from `BEGINFILE`.
    pub(super) fn skip_file(&mut self) -> Result<()> {
        Ok(())
    }

    /// The `END` rules are about to run, perhaps after an `exit`.
    pub(super) fn end_main_input(&mut self) -> Result<()> {
        Ok(())
    }

    /// Finds or opens an output. `None` is a failure that `NONFATAL` has made harmless.
    pub(super) fn open_output(&mut self, _how: Redirect, _name: Reg) -> Result<Option<OutputId>> {
        Err(fatal!("redirections are not built yet"))
    }

    pub(super) fn commit_piece(&mut self, _output: OutputId) -> Result<()> {
        Ok(())
    }

    /// Ends one `print` or `printf`.
    #[inline]
    pub(super) fn commit(&mut self, _output: OutputId) -> Result<()> {
        use std::io::Write;
        std::io::stdout().write_all(&std::mem::take(&mut self.streams.buffer)).map_err(|error| fatal!("{error}"))
    }

    /// Called after an assignment to `FS`, `FPAT`, `FIELDWIDTHS`, `RS`, `IGNORECASE` or `BINMODE`.
    pub(super) fn input_setting_changed(&mut self, _which: Special) -> Result<()> {
        Ok(())
    }

    /// `close`, `fflush` and `system`.
    pub(super) fn builtin_close(&mut self, _arguments: &[Reg]) -> Result<f64> {
        Err(fatal!("close is not built yet"))
    }

    pub(super) fn builtin_fflush(&mut self, _arguments: &[Reg]) -> Result<f64> {
        Err(fatal!("fflush is not built yet"))
    }

    pub(super) fn builtin_system(&mut self, _arguments: &[Reg]) -> Result<f64> {
        Err(fatal!("system is not built yet"))
    }

    /// Flushes and closes everything, also after a fatal error, and says whether nothing was lost.
    pub(super) fn close_streams(&mut self) -> Result<bool> {
        Ok(true)
    }
}
