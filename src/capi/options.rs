//! What is decided before a program is compiled.

use std::ffi::{OsStr, c_char, c_int, c_uint, c_void};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;

use super::error::awk_error;
use super::{Choice, c_bytes, c_name, choice, entry, required};
use crate::embed::{Limit, Options, Permissions, misuse};
use crate::error::{Lint, Result};
use crate::host::DlLoad;
use crate::regex::Dialect;
use crate::text::Locale;

/// How a program is compiled and what its runs may do. The default is gawk's language on UTF-8 text,
/// with every permission and no limit.
#[derive(Default)]
pub struct awk_options(pub(super) Options);

/// The table that gawkapi.h describes.
pub struct gawk_api;

/// The dl_load() of a gawk extension.
pub type awk_extension = Option<unsafe extern "C" fn(api: *const gawk_api, id: *mut c_void) -> c_int>;

/// A mode, for awk_options_enable(). Most are named after an option of the command.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum awk_mode {
    /// --csv
    AWK_MODE_CSV,
    /// --bignum
    AWK_MODE_BIGNUM,
    /// --posix
    AWK_MODE_POSIX,
    /// --traditional
    AWK_MODE_TRADITIONAL,
    /// --lint
    AWK_MODE_LINT,
    /// --non-decimal-data
    AWK_MODE_NON_DECIMAL_DATA,
    /// --historic-values
    AWK_MODE_HISTORIC_VALUES,
    /// --use-lc-numeric
    AWK_MODE_USE_LC_NUMERIC,
    /// Every byte is a character, as in the C locale.
    AWK_MODE_BYTES,
    /// The encoding and decimal point of the locale that the process has now.
    AWK_MODE_PROCESS_LOCALE,
}
choice!(awk_mode, AWK_MODE_PROCESS_LOCALE);

/// What a program may do to the world outside it, for awk_options_allow(). Combine them with `|`.
#[repr(C)]
pub enum awk_permission {
    /// Nothing but the input and output that the host gives it.
    AWK_ALLOW_NOTHING = 0,
    /// system(), pipes and coprocesses. A command can do all the rest.
    AWK_ALLOW_COMMANDS = 1,
    /// `getline < file`, files that the program adds to ARGV, message catalogs, and a path in ENVIRON["TZ"].
    AWK_ALLOW_READ_FILES = 2,
    /// `print > file` and `print >> file`.
    AWK_ALLOW_WRITE_FILES = 4,
    /// The /inet files.
    AWK_ALLOW_NETWORK = 8,
    /// The directive `@include`.
    AWK_ALLOW_INCLUDE = 16,
    /// The directive `@load`. An extension can do all the rest.
    AWK_ALLOW_LOAD = 32,
    /// Everything.
    AWK_ALLOW_ALL = 63,
}

/// Something that awk_options_limit() bounds, over the whole life of one interpreter.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum awk_limit {
    /// Jumps, calls and records. Every iteration of a loop takes at least one.
    AWK_LIMIT_STEPS,
    /// The bytes held in strings, arrays, call frames and buffers at one time.
    AWK_LIMIT_MEMORY,
    /// How deeply awk functions call each other.
    AWK_LIMIT_CALL_DEPTH,
    /// The bytes written to all outputs together.
    AWK_LIMIT_OUTPUT,
}
choice!(awk_limit, AWK_LIMIT_OUTPUT);

/// An error leaves the options as they were.
fn change(options: Option<&mut awk_options>, edit: impl FnOnce(Options) -> Result<Options>) -> Option<Box<awk_error>> {
    entry(|| {
        let options = required(options, "options")?;
        options.0 = edit(options.0.clone())?;
        Ok(())
    })
}

/// Makes the default options.
#[unsafe(no_mangle)]
pub extern "C" fn awk_options_new() -> Box<awk_options> {
    Box::default()
}

/// Frees options. Programs that were compiled with them keep their own copy.
#[unsafe(no_mangle)]
pub extern "C" fn awk_options_free(options: Option<Box<awk_options>>) {
    drop(options);
}

/// Turns on a mode. Of two that conflict, the later one counts.
#[unsafe(no_mangle)]
pub extern "C" fn awk_options_enable(
    options: Option<&mut awk_options>,
    mode: MaybeUninit<awk_mode>,
) -> Option<Box<awk_error>> {
    use awk_mode::*;
    change(options, |options| {
        Ok(match awk_mode::checked(mode)? {
            AWK_MODE_CSV => options.csv(true),
            AWK_MODE_BIGNUM => options.bignum(true),
            AWK_MODE_POSIX => options.dialect(Dialect::Posix),
            AWK_MODE_TRADITIONAL => options.dialect(Dialect::Traditional),
            AWK_MODE_LINT => options.lint(Lint::ALL),
            AWK_MODE_NON_DECIMAL_DATA => options.non_decimal_data(true),
            AWK_MODE_HISTORIC_VALUES => options.historic_values(true),
            AWK_MODE_USE_LC_NUMERIC => options.use_lc_numeric(true),
            AWK_MODE_BYTES => options.locale(Locale::bytes()),
            AWK_MODE_PROCESS_LOCALE => options.locale(Locale::current()),
        })
    })
}

/// Permits these awk_permission bits and nothing else.
#[unsafe(no_mangle)]
pub extern "C" fn awk_options_allow(options: Option<&mut awk_options>, permissions: c_uint) -> Option<Box<awk_error>> {
    const { assert!(awk_permission::AWK_ALLOW_ALL as u32 == Permissions::ALL.0) };
    change(options, |options| match Permissions::ALL.contains(Permissions(permissions)) {
        true => Ok(options.allow(Permissions(permissions))),
        false => Err(misuse(format!("{permissions:#x} has a bit that is not an awk_permission"))),
    })
}

/// Ends a run with AWK_ERROR_LIMIT when it would go past `most`.
#[unsafe(no_mangle)]
pub extern "C" fn awk_options_limit(
    options: Option<&mut awk_options>,
    limit: MaybeUninit<awk_limit>,
    most: u64,
) -> Option<Box<awk_error>> {
    change(options, |options| {
        let limit = match awk_limit::checked(limit)? {
            awk_limit::AWK_LIMIT_STEPS => Limit::Steps,
            awk_limit::AWK_LIMIT_MEMORY => Limit::Memory,
            awk_limit::AWK_LIMIT_CALL_DEPTH => Limit::CallDepth,
            awk_limit::AWK_LIMIT_OUTPUT => Limit::Output,
        };
        Ok(options.limit(limit, most))
    })
}

/// Replaces the process's environment, for ENVIRON, commands, AWKPATH and AWKLIBPATH, with `count`
/// strings of the form NAME=VALUE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_options_environment(
    options: Option<&mut awk_options>,
    variables: *const *const c_char,
    count: usize,
) -> Option<Box<awk_error>> {
    change(options, |options| {
        let mut pairs = Vec::new();
        // SAFETY: the header's contract.
        for &variable in unsafe { super::c_slice(variables, count, "variables") }? {
            // SAFETY: likewise.
            let variable = unsafe { c_bytes(variable, "variable") }?;
            let equals =
                memchr::memchr(b'=', variable).ok_or_else(|| misuse("a variable is not of the form NAME=VALUE"))?;
            pairs.push((OsStr::from_bytes(&variable[..equals]), OsStr::from_bytes(&variable[equals + 1..])));
        }
        Ok(options.environment(pairs))
    })
}

/// Registers an extension that is linked into the host, for `@load "name"`. Programs may load it without
/// AWK_ALLOW_LOAD. Its C globals exist only once, so one interpreter at a time may use it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_options_extension(
    options: Option<&mut awk_options>,
    name: *const c_char,
    load: awk_extension,
) -> Option<Box<awk_error>> {
    change(options, |options| {
        // SAFETY: the two function types differ only in what their pointers point to.
        let load = unsafe { std::mem::transmute::<awk_extension, Option<DlLoad>>(load) };
        // SAFETY: the header's contract.
        unsafe { Ok(options.linked_extension(c_name(name, "name")?, required(load, "load")?)) }
    })
}

/// Names the API version of extensions that do not state their own, as --extension-api does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_options_extension_api(
    options: Option<&mut awk_options>,
    version: *const c_char,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    change(options, |options| options.extension_api(unsafe { c_name(version, "version") }?))
}

impl Options {
    /// Registers an extension that is linked into the host, for `@load "name"`. Programs may load it
    /// without [`Permissions::LOAD`].
    ///
    /// # Safety
    /// `load` is the `dl_load` of a sound extension. If that keeps state in globals, as C
    /// extensions do, only one interpreter at a time may use it.
    pub unsafe fn linked_extension(self, name: &str, load: DlLoad) -> Options {
        self.with_linked_extension(name, load)
    }
}
