//! An awk interpreter that hosts gawk's C extensions.
#![allow(dead_code)]

mod error;

mod guard;

mod sys;

mod text;

mod value;

mod regex;

mod io;

mod syntax;

mod compile;

mod vm;

mod host;

mod bundled;

mod embed;

mod capi;

#[cfg(fuzzing)]
pub mod fuzzing;

pub use embed::{
    Array, Canceller, Context, EXTENSION_API_VERSION, Finished, FromAwk, GAWK_VERSION, Input, Interpreter, Limit, Options, Output, Permissions, Program,
    Scope, Source, Type, VERSION, Value, eval, process,
};
pub use error::{Error, ErrorKind, Lint, Location, Result, Severity, Warning};
pub use regex::Dialect;
pub use text::Locale;
