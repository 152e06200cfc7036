//! Compiled programs, and the two short ways to run one.

use std::ffi::{CString, OsStr, c_char, c_int};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::ptr::null_mut;

use super::error::{awk_error, c_text};
use super::options::awk_options;
use super::value::awk_val;
use super::{c_bytes, c_name, cleared, entry, required};
use crate::embed::{Options, Program, Source};
use crate::error::Result;

/// A compiled program. It never changes, so any number of threads may use it at once.
pub struct awk_program {
    pub(super) program: Program,
    warnings: CString,
}

/// libawk's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn awk_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Compiles `source`, runs it on the string `input`, and gives what it printed and the status that it
/// gave to `exit`. `output` and `status` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_eval(
    source: *const c_char,
    input: awk_val,
    output: Option<&mut MaybeUninit<awk_val>>,
    status: Option<&mut MaybeUninit<c_int>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    run(|| Program::compile(unsafe { c_bytes(source, "source") }?), &input, output, status)
}

/// Compiles program text, which errors call `cmd. line`. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_compile(
    source: *const c_char,
    options: Option<&awk_options>,
    program: Option<&mut MaybeUninit<*mut awk_program>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    compile(|| unsafe { c_bytes(source, "source") }.map(Source::text), options, program)
}

/// Compiles the string `source`, which errors call `name`. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_compile_named(
    name: *const c_char,
    source: awk_val,
    options: Option<&awk_options>,
    program: Option<&mut MaybeUninit<*mut awk_program>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    compile(|| Ok(Source::named_text(unsafe { c_name(name, "name") }?, source.bytes()?)), options, program)
}

/// Compiles a program file, found along AWKPATH as with -f. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_compile_file(
    path: *const c_char,
    options: Option<&awk_options>,
    program: Option<&mut MaybeUninit<*mut awk_program>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    compile(|| Ok(Source::file(OsStr::from_bytes(unsafe { c_bytes(path, "path") }?))), options, program)
}

/// The warnings that compiling gave, one a line. The string lives as long as the program.
#[unsafe(no_mangle)]
pub extern "C" fn awk_program_warnings(program: Option<&awk_program>) -> *const c_char {
    program.map_or(c"", |program| &program.warnings).as_ptr()
}

/// Runs a program on the string `input`, with fresh variables. The rest is as for awk_eval().
#[unsafe(no_mangle)]
pub extern "C" fn awk_program_run(
    program: Option<&awk_program>,
    input: awk_val,
    output: Option<&mut MaybeUninit<awk_val>>,
    status: Option<&mut MaybeUninit<c_int>>,
) -> Option<Box<awk_error>> {
    run(|| Ok(required(program, "program")?.program.clone()), &input, output, status)
}

/// Frees a program. Interpreters that run it are not disturbed.
#[unsafe(no_mangle)]
pub extern "C" fn awk_program_free(program: Option<Box<awk_program>>) {
    drop(program);
}

fn compile(
    source: impl FnOnce() -> Result<Source>,
    options: Option<&awk_options>,
    result: Option<&mut MaybeUninit<*mut awk_program>>,
) -> Option<Box<awk_error>> {
    entry(|| {
        let result = required(cleared(result, null_mut()), "program")?;
        let mut warnings = String::new();
        let program = Program::build(&[source()?], options.map_or(&Options::new(), |options| &options.0), |warning| {
            warnings += &format!("{warning}\n");
        })?;
        *result = Box::into_raw(Box::new(awk_program { program, warnings: c_text(&warnings) }));
        Ok(())
    })
}

fn run(
    program: impl FnOnce() -> Result<Program>,
    input: &awk_val,
    output: Option<&mut MaybeUninit<awk_val>>,
    status: Option<&mut MaybeUninit<c_int>>,
) -> Option<Box<awk_error>> {
    let (output, status) = (cleared(output, awk_val::UNSET), cleared(status, 0));
    entry(|| {
        let finished = program()?.run(input.bytes()?)?;
        if let Some(status) = status {
            *status = finished.status;
        }
        if let Some(output) = output {
            *output = awk_val::owned_string(finished.output);
        }
        Ok(())
    })
}
