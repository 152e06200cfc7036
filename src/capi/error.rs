//! Errors as owned objects.

use std::ffi::{CString, c_char, c_uint};

use super::c_bytes;
use crate::error::{Error, ErrorKind, shown};

/// An error. Free it with awk_error_free(), or return it from a host function.
pub struct awk_error {
    pub(super) error: Error,
    message: CString,
    file: CString,
    text: CString,
}

/// What went wrong. Later versions may add kinds.
#[repr(C)]
pub enum awk_kind {
    /// The error is NULL.
    AWK_ERROR_NONE,
    /// The program text is wrong.
    AWK_ERROR_SYNTAX,
    /// A fatal error in the program, or an error from a host function.
    AWK_ERROR_FATAL,
    /// An extension could not be loaded, or called fatal().
    AWK_ERROR_EXTENSION,
    /// The program tried something that awk_options_allow() left out.
    AWK_ERROR_DENIED,
    /// A limit was reached, or memory ran out.
    AWK_ERROR_LIMIT,
    /// awk_cancel() was called.
    AWK_ERROR_CANCELLED,
    /// The output is a pipe that nobody reads any more.
    AWK_ERROR_BROKEN_PIPE,
    /// A bad argument, or a call in the wrong state.
    AWK_ERROR_USAGE,
    /// A value cannot be given as the requested type.
    AWK_ERROR_TYPE,
    /// A function that awk_call() called ran `exit`.
    AWK_ERROR_EXIT,
    /// A bug in libawk. Close the interpreter.
    AWK_ERROR_PANIC,
}

/// `text` as a C string, in which a NUL is spelled out.
pub(super) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

impl awk_error {
    pub(super) fn boxed(error: Error) -> Box<awk_error> {
        let file = c_text(error.location().map_or("", |location| &location.file));
        Box::new(awk_error { message: c_text(error.message()), file, text: c_text(&error.to_string()), error })
    }
}

/// The kind of an error.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_kind(error: Option<&awk_error>) -> awk_kind {
    use awk_kind::*;
    error.map_or(AWK_ERROR_NONE, |error| match error.error.kind() {
        ErrorKind::Syntax => AWK_ERROR_SYNTAX,
        ErrorKind::Fatal => AWK_ERROR_FATAL,
        ErrorKind::Extension => AWK_ERROR_EXTENSION,
        ErrorKind::Denied => AWK_ERROR_DENIED,
        ErrorKind::Limit => AWK_ERROR_LIMIT,
        ErrorKind::Cancelled => AWK_ERROR_CANCELLED,
        ErrorKind::BrokenPipe => AWK_ERROR_BROKEN_PIPE,
        ErrorKind::Usage => AWK_ERROR_USAGE,
        ErrorKind::Type => AWK_ERROR_TYPE,
        ErrorKind::Exit => AWK_ERROR_EXIT,
        ErrorKind::Panic => AWK_ERROR_PANIC,
    })
}

/// The whole error as the command prints it, `FILE:LINE: fatal: MESSAGE`, with the source line and a
/// caret for a syntax error. Like the other strings of an error, it lives as long as the error.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_text(error: Option<&awk_error>) -> *const c_char {
    error.map_or(c"", |error| &error.text).as_ptr()
}

/// The cause alone.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_message(error: Option<&awk_error>) -> *const c_char {
    error.map_or(c"", |error| &error.message).as_ptr()
}

/// The name of the program text in which it happened, or "".
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_file(error: Option<&awk_error>) -> *const c_char {
    error.map_or(c"", |error| &error.file).as_ptr()
}

/// The line, from 1, or 0 if the error has no place.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_line(error: Option<&awk_error>) -> c_uint {
    error.and_then(|error| error.error.location()).map_or(0, |location| location.line)
}

/// The column in characters, from 1, or 0 if it is unknown.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_column(error: Option<&awk_error>) -> c_uint {
    error.and_then(|error| error.error.location()).map_or(0, |location| location.column)
}

/// Makes a fatal error for a host function to return. The interpreter adds the place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_error_new(message: *const c_char) -> Box<awk_error> {
    // SAFETY: the header's contract.
    let message = unsafe { c_bytes(message, "message") };
    awk_error::boxed(message.map_or_else(|misuse| misuse, |message| Error::fatal(shown(message))))
}

/// Frees an error.
#[unsafe(no_mangle)]
pub extern "C" fn awk_error_free(error: Option<Box<awk_error>>) {
    drop(error);
}
