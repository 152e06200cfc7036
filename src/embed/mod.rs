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

/// Makes the interpreter that is running on this thread stop with an out-of-memory error.
///
/// Rust aborts the process when a small allocation fails. A global allocator can prevent that: it gives
/// up a reserve, calls this, and tries again.
pub fn report_memory_exhausted() {
    crate::guard::exhaust();
}

/// An error in the way the library was called.
pub(crate) fn misuse(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}
