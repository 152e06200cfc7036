//! Where input comes from, and where output and diagnostics go.

use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Read, Write};
use std::mem::MaybeUninit;

use super::error::awk_error;
use super::function::awk_finalizer;
use super::state::awk_state;
use super::value::awk_val;
use super::{Choice, UserData, c_slice, choice, cleared, required};
use crate::embed::{Input, Output, misuse};
use crate::error::Result;

/// One of a program's two outputs.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum awk_stream {
    /// Its standard output.
    AWK_STREAM_OUTPUT,
    /// Warnings, one a line, and what it prints to /dev/stderr.
    AWK_STREAM_DIAGNOSTICS,
}
choice!(awk_stream, AWK_STREAM_DIAGNOSTICS);

/// Puts up to `capacity` bytes of input in `buffer`. Returns how many, 0 at the end, or -1 on failure.
pub type awk_reader = Option<unsafe extern "C" fn(buffer: *mut c_char, capacity: usize, data: *mut c_void) -> isize>;

/// Takes all of `length` bytes of output. Returns 0, or -1 on failure, which is fatal to the run.
pub type awk_writer = Option<unsafe extern "C" fn(bytes: *const c_char, length: usize, data: *mut c_void) -> c_int>;

struct Reader(unsafe extern "C" fn(*mut c_char, usize, *mut c_void) -> isize, UserData);

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the host gave this function for this data, and the buffer is as long as it is told.
        let count = unsafe { self.0(buffer.as_mut_ptr().cast(), buffer.len(), self.1.pointer()) };
        usize::try_from(count)
            .ok()
            .filter(|&count| count <= buffer.len())
            .ok_or_else(|| io::Error::other("the host's reader failed"))
    }
}

struct Writer(unsafe extern "C" fn(*const c_char, usize, *mut c_void) -> c_int, UserData);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: as for `Reader`.
        match unsafe { self.0(bytes.as_ptr().cast(), bytes.len(), self.1.pointer()) } {
            0 => Ok(bytes.len()),
            _ => Err(io::Error::other("the host's writer failed")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn valid(descriptor: c_int) -> Result<c_int> {
    if descriptor < 0 { Err(misuse(format!("{descriptor} is not a descriptor"))) } else { Ok(descriptor) }
}

/// # Safety
/// As for [`awk_state::entry`].
unsafe fn set_input(awk: *mut awk_state, input: Result<Input>) -> Option<Box<awk_error>> {
    // SAFETY: the caller's promise.
    unsafe { awk_state::entry(awk, |state| state.when_idle(|awk| awk.set_input(input?))) }
}

/// # Safety
/// As for [`awk_state::entry`].
unsafe fn set_output(
    awk: *mut awk_state,
    stream: MaybeUninit<awk_stream>,
    output: Result<Output>,
) -> Option<Box<awk_error>> {
    let set = |state: &awk_state| match awk_stream::checked(stream)? {
        awk_stream::AWK_STREAM_OUTPUT => state.when_idle(|awk| awk.set_output(output?)),
        awk_stream::AWK_STREAM_DIAGNOSTICS => state.when_idle(|awk| awk.set_diagnostics(output?)),
    };
    // SAFETY: the caller's promise.
    unsafe { awk_state::entry(awk, set) }
}

/// Makes a copy of `bytes` the program's standard input, which it reads when ARGV names no file. This and
/// the functions that follow, up to awk_take(), must be called before the program starts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_input_bytes(
    awk: *mut awk_state,
    bytes: *const c_char,
    length: usize,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { set_input(awk, c_slice(bytes.cast::<u8>(), length, "bytes").map(Input::bytes)) }
}

/// Reads standard input from a descriptor, which stays yours to close.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_input_descriptor(awk: *mut awk_state, descriptor: c_int) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { set_input(awk, valid(descriptor).map(Input::borrowed)) }
}

/// Reads standard input by calling `reader` with `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_input_callback(
    awk: *mut awk_state,
    reader: awk_reader,
    data: *mut c_void,
    finalizer: awk_finalizer,
) -> Option<Box<awk_error>> {
    let data = UserData(data, finalizer);
    // SAFETY: the header's contract.
    unsafe { set_input(awk, required(reader, "reader").map(|reader| Input::reader(Reader(reader, data)))) }
}

/// Writes a stream to a descriptor, which stays yours to close.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_output_descriptor(
    awk: *mut awk_state,
    stream: MaybeUninit<awk_stream>,
    descriptor: c_int,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { set_output(awk, stream, valid(descriptor).map(Output::borrowed)) }
}

/// Writes a stream by calling `writer` with `data`. Output is gathered into large pieces, and all of it
/// has been delivered when awk_feed(), awk_run() or awk_call() returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_output_callback(
    awk: *mut awk_state,
    stream: MaybeUninit<awk_stream>,
    writer: awk_writer,
    data: *mut c_void,
    finalizer: awk_finalizer,
) -> Option<Box<awk_error>> {
    let data = UserData(data, finalizer);
    // SAFETY: the header's contract.
    unsafe { set_output(awk, stream, required(writer, "writer").map(|writer| Output::writer(Writer(writer, data)))) }
}

/// Keeps a stream for awk_take().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_output_buffer(
    awk: *mut awk_state,
    stream: MaybeUninit<awk_stream>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { set_output(awk, stream, Ok(Output::buffer())) }
}

/// Gives what a stream's buffer has gathered since the last call, as a string. It works after an error too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_take(
    awk: *mut awk_state,
    stream: MaybeUninit<awk_stream>,
    text: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    let text = cleared(text, awk_val::UNSET);
    let take = |state: &awk_state| {
        let text = required(text, "text")?;
        *text = awk_val::owned_string(state.when_idle(|awk| match awk_stream::checked(stream)? {
            awk_stream::AWK_STREAM_OUTPUT => Ok(awk.take_output()),
            awk_stream::AWK_STREAM_DIAGNOSTICS => Ok(awk.take_diagnostics()),
        })?);
        Ok(())
    };
    // SAFETY: the header's contract.
    unsafe { awk_state::entry(awk, take) }
}
