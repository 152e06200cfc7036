//! Where a run's standard input comes from, and where its output and diagnostics go.

use std::io::Write;

use crate::error::Result;
use crate::vm::Vm;

/// A program's standard input.
pub struct Input;

/// A destination for a program's output or diagnostics.
pub struct Output;

impl Input {
    /// Bytes in memory.
    pub fn bytes(_bytes: impl Into<Vec<u8>>) -> Input {
        Input
    }
    /// The process's standard input.
    pub fn stdin() -> Input {
        Input
    }
    pub(super) fn attach(self, _: &mut Vm) -> Result<()> {
        Ok(())
    }
    pub(super) fn push(_: &mut Vm, _: bool, _: &[u8]) -> Result<()> {
        Ok(())
    }
    pub(super) fn end(_: &mut Vm) -> Result<()> {
        Ok(())
    }
}

impl Output {
    /// The process's standard output.
    pub fn stdout() -> Output {
        Output
    }
    /// The process's standard error.
    pub fn stderr() -> Output {
        Output
    }
    pub(super) fn attach_as_output(self, _: &mut Vm) -> Result<()> {
        Ok(())
    }
    pub(super) fn attach_as_diagnostics(self, _: &mut Vm) -> Result<()> {
        Ok(())
    }
    pub(super) fn take_output(_: &mut Vm) -> Vec<u8> {
        Vec::new()
    }
    pub(super) fn take_diagnostics(_: &mut Vm) -> Vec<u8> {
        Vec::new()
    }
    pub(super) fn flush(_: &mut Vm) -> Result<()> {
        std::io::stdout().flush().map_err(|error| crate::error::fatal!("{error}"))
    }
}
