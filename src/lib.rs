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

pub use error::{Error, ErrorKind, Location, Result};
