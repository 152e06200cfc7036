//! The safe Rust API, which the C API and the command are built over.
//!
//! Scalars cross it as copies and arrays as handles, so that no value of the VM outlives the memory
//! allowance that paid for it. Every way into the VM goes through [`Session::enter`](session::Session::enter).

mod array;
mod context;
mod convert;
mod extensions;
mod interpreter;
mod options;
mod program;
mod reports;
mod session;
mod source;
mod streams;
mod value;

pub mod process;

pub use array::Array;
pub use context::{Context, Scope};
pub use convert::FromAwk;
pub use interpreter::{Canceller, Interpreter};
pub use options::{Limit, Options, Permissions};
pub use program::{Finished, Program, eval};
pub use source::Source;
pub use streams::{Input, Output};
pub use value::{Type, Value};

use crate::error::{Error, ErrorKind};

/// oxawk's own version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The version of gawk whose language oxawk implements.
pub const GAWK_VERSION: &str = crate::vm::GAWK_VERSION;

/// The newest version of gawk's extension API that oxawk hosts.
pub const EXTENSION_API_VERSION: (u8, u8) = crate::vm::API_VERSION;

/// An error in the way the library was called.
pub(crate) fn misuse(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}
