//! Write extensions for gawk and oxawk in safe Rust.
//!
//! Write plain functions, list them in [`extension!`], and build the crate as a `cdylib`. The library adapts
//! to its host, so the same file loads in gawk 5.1 to 5.4 and in oxawk.
//!
//! ```
//! use awk_ext::{Array, Result};
//!
//! fn repeat(text: &[u8], times: Option<usize>) -> Vec<u8> {
//!     text.repeat(times.unwrap_or(2))
//! }
//!
//! fn read_lines(path: &std::path::Path, lines: Array) -> Result<usize> {
//!     let text = std::fs::read_to_string(path)?; // Sets ERRNO and returns -1.
//!     lines.clear()?;
//!     for (index, line) in text.lines().enumerate() {
//!         lines.set(index + 1, line)?;
//!     }
//!     Ok(lines.len())
//! }
//!
//! awk_ext::extension! {
//!     plugin_is_GPL_compatible;
//!     functions: [repeat, read_lines],
//! }
//! ```
//!
//! # Parameters
//!
//! A parameter's type chooses the conversion, and the parameters together give the function's least and
//! greatest number of arguments. An argument that cannot be converted is a fatal error.
//!
//! | type | takes |
//! |---|---|
//! | `&[u8]`, `&OsStr`, `&Path` | any scalar as a string, without copying it |
//! | `&str`, `&CStr` | the same, if it is valid UTF-8 or has no NUL |
//! | `Vec<u8>`, `OsString`, `PathBuf`, `String`, `CString` | a copy of the same |
//! | `f64` | any scalar but a regex, as a number |
//! | `i8` to `u64`, `isize`, `usize`, [`BigInt`] | the same without its fraction, if it is in range |
//! | `bool` | any scalar, as a condition would |
//! | [`Array`] | an array, or an untyped variable, which becomes one |
//! | [`Value`] | anything, with its type; an untyped variable becomes a scalar |
//! | your own [`FromValue`] | whatever it accepts |
//! | `Result<T>` | a `T`, or the error that would have been fatal |
//! | `Option<T>` | a `T`, or no argument |
//! | [`Rest<T>`] | all remaining arguments |
//! | [`&Awk`](Awk) | no argument: the interpreter, for variables and warnings |
//! | [`State<T>`] | no argument: your own data, kept from call to call |
//!
//! # Results and errors
//!
//! A function returns a [`ToValue`]: a number, text, a `bool`, a [`Value`], `()` for 0, or an `Option` of
//! one of those. It may also return a `Result`:
//!
//! | on | awk sees |
//! |---|---|
//! | [`Error::new`], or `?` on a standard error | `ERRNO` set, and -1 for a number or `()`, `""` for text, or false |
//! | [`Error::fatal`], or a panic | a fatal error, once every Rust value has been dropped |
//!
//! Success leaves `ERRNO` as it was.
//!
//! # Hooks
//!
//! A `setup` function gets the [`Extension`], and can add an [`InputParser`], an [`OutputWrapper`], a
//! [`TwoWayProcessor`] and exit handlers.
//!
//! # Lifetimes
//!
//! Strings and arrays belong to awk, so the compiler stops them from outliving the call. This keeps a copy:
//!
//! ```
//! fn remember(mut seen: awk_ext::State<Vec<Vec<u8>>>, text: &[u8]) {
//!     seen.push(text.to_vec());
//! }
//! awk_ext::extension! { plugin_is_GPL_compatible; functions: [remember] }
//! ```
//!
//! and this does not compile:
//!
//! ```compile_fail,E0521
//! fn remember(mut seen: awk_ext::State<Vec<&'static [u8]>>, text: &[u8]) {
//!     seen.push(text);
//! }
//! awk_ext::extension! { plugin_is_GPL_compatible; functions: [remember] }
//! ```
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod array;
mod awk;
mod big;
#[cfg(doctest)]
mod compile_fail;
mod convert;
mod error;
mod extension;
mod function;
mod hooks;
pub mod sys;
mod table;
mod value;

pub use array::Array;
pub use awk::{Awk, Flag, State, Variable};
pub use big::{BigFloat, BigInt};
pub use convert::{FromValue, ToValue, Wanted};
pub use error::{Error, Result};
pub use extension::Extension;
pub use function::{Function, Parameter, Rest, Return};
pub use hooks::{
    Connection, Input, InputParser, Output, OutputWrapper, Reader, Record, RecordReader, TwoWayProcessor, Writer,
};
pub use value::Value;

/// For interpreters that link extensions in. An extension needs none of this.
pub mod hosting {
    pub use crate::hooks::with_hook;
}

/// What the macro expands to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::extension::{Definition, load};
    pub use crate::function::arity;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
