//! Program text: the lexer, the parser, the syntax tree, and the tools that work on the tree alone.

pub mod ast;
mod builtin;
mod source;

pub use builtin::Builtin;
pub use source::{COMMAND_LINE, Input, Pos, Resolver, SourceFile, SourceMap};
