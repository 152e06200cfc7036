//! Arithmetic under `-M`. An operand may be any scalar: `length` and `NR` still give plain numbers.

use super::Vm;
use crate::compile::Reg;
use crate::error::{Result, fatal};
use crate::syntax::ast::Arithmetic;
use crate::value::Value;

impl Vm {
    /// Called when a run under `-M` starts, and after each assignment to `PREC` or `ROUNDMODE`.
    pub(super) fn configure_bignum(&mut self) -> Result<()> {
        Err(fatal!("-M is not built yet"))
    }

    /// A number constant, from its text in the program.
    pub(super) fn big_constant(&mut self, _text: &str) -> Result<Value> {
        Err(fatal!("-M is not built yet"))
    }

    pub(super) fn big_arithmetic(&mut self, _operator: Arithmetic, _left: Reg, _right: Reg) -> Result<Value> {
        Err(fatal!("-M is not built yet"))
    }

    /// Unary minus if `negate`, and otherwise unary plus.
    pub(super) fn big_sign(&mut self, _negate: bool, _operand: Reg) -> Result<Value> {
        Err(fatal!("-M is not built yet"))
    }
}
