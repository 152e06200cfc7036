//! Turns a syntax tree into bytecode.
//!
//! [`lower`] resolves names and gives the typed form in [`ir`], [`types`] proves which expressions are
//! numbers, and [`emit`] assigns registers and picks instructions.

mod emit;
mod instruction;
mod ir;
mod lower;
mod program;
mod special;
mod types;

pub use instruction::{Binary, Element, InputSource, Instruction, LintCheck, Offset, Reg, SymbolAccess, Test};
pub use program::{CompileOptions, Constant, Function, Load, Program, Symbol, Window};
pub use special::{DISCARD, SCRATCH, Special};

use crate::error::{Result, Warnings};
use crate::guard;
use crate::syntax::ast::Ast;

pub fn compile(ast: &Ast, options: &CompileOptions, warnings: &mut Warnings) -> Result<Program> {
    guard::with_stack(|| emit::emit(lower::lower(ast, options, warnings)?, ast, options))
}
