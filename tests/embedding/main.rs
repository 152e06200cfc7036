//! The Rust API, as a host program uses it.

#[path = "../common/mod.rs"]
mod common;

mod chunks;
mod extensions;
mod functions;
mod runs;
mod sandbox;
mod values;

use awk::{Error, Interpreter, Options, Program};

fn open(source: &str) -> Interpreter {
    open_with(source, &Options::new())
}

fn open_with(source: &str, options: &Options) -> Interpreter {
    Interpreter::new(&Program::with_options(source, options).unwrap()).unwrap()
}

fn output(awk: &mut Interpreter) -> String {
    String::from_utf8(awk.take_output()).unwrap()
}

/// Runs to the end, which must come with status 0, and gives the output.
#[track_caller]
fn finish(awk: &mut Interpreter) -> String {
    assert_eq!(awk.run().unwrap(), 0);
    output(awk)
}

/// The error that compiling or running ends with.
#[track_caller]
fn failure(source: &str, options: &Options) -> Error {
    Program::with_options(source, options).and_then(|program| program.run("a b\n")).expect_err(source)
}
