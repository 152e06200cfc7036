//! Program text: the lexer, the parser, the syntax tree, and the tools that work on the tree alone.

pub mod ast;
mod builtin;
mod comments;
mod escape;
mod lexer;
mod lint;
mod parser;
mod printer;
mod source;
mod template;
#[cfg(test)]
mod tests;
mod token;
mod walk;

use std::sync::Arc;

pub use builtin::Builtin;
pub use escape::{append_quoted, unescape};
pub use parser::parse;
pub use printer::{call_stack, pretty_print, profile};
pub use source::{COMMAND_LINE, Input, Pos, Resolver, SourceFile, SourceMap};
pub use template::gettext_template;
pub use token::{canonical_name, is_identifier, is_reserved};

pub use crate::regex::Dialect;
use crate::text::Locale;

/// How program text is read.
#[derive(Clone, Debug)]
pub struct ParseOptions {
    pub dialect: Dialect,
    /// Gives the encoding of `\u` escapes.
    pub locale: Arc<Locale>,
    /// Whether an embedding program may define functions later.
    pub embedded: bool,
}
