//! awk as a library: gawk's language, and its C extensions, inside your program.
//!
//! There are three levels: [`eval`] goes from program text and input to output in one call, a [`Program`] is
//! compiled once and run many times from any threads, and an [`Interpreter`] gives full control of one run.
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! let program = awk::Program::compile("{ bytes[$1] += $2 } $2 > most { print shout($1) }")?;
//! let mut awk = awk::Interpreter::new(&program)?;
//! awk.set("most", 100)?;
//! awk.define("shout", |call| Ok(call.argument::<String>(0)?.to_uppercase()))?;
//! awk.feed("alice 70\nbob 5")?;
//! awk.feed("00\nalice 20\n")?;
//! awk.run()?;
//!
//! assert_eq!(awk.take_output(), b"BOB\n");
//! let bytes: BTreeMap<String, u64> = awk.get("bytes")?;
//! assert_eq!(bytes["alice"], 90);
//! # Ok::<(), awk::Error>(())
//! ```
//!
//! The library never exits, changes the locale or the environment, installs a signal handler or prints
//! unasked. [`Options`] has permissions and limits for programs that are not trusted. It stops a run by
//! unwinding, so it needs the default `panic = "unwind"`.
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod bundled;
mod capi;
mod compile;
mod embed;
mod error;
mod guard;
mod host;
mod io;
mod regex;
mod syntax;
mod sys;
#[cfg(test)]
mod testing;
mod text;
mod value;
mod vm;

#[cfg(fuzzing)]
pub mod fuzzing;

pub use embed::{
    Array, Canceller, Context, EXTENSION_API_VERSION, Finished, FromAwk, GAWK_VERSION, Input, Interpreter, Limit,
    Options, Output, Permissions, Program, Scope, Source, Type, VERSION, Value, eval, process,
};
pub use error::{Error, ErrorKind, Lint, Location, Result, Severity, Warning};
pub use regex::Dialect;
pub use text::Locale;

/// Runs the guide's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
