//! What every system call needs: C strings going in, and `errno` coming out.

use std::ffi::CString;
use std::io;

use crate::guard;

/// The result of a call that returns a negative number and sets `errno` when it fails.
pub fn checked<T: Default + PartialOrd>(result: T) -> io::Result<T> {
    if result < T::default() { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Repeats `call` for as long as a signal interrupts it.
pub fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => guard::poll(),
            result => return result,
        }
    }
}

/// `text` up to its first NUL, which is all that the system would see.
pub fn c_string(text: &[u8]) -> CString {
    CString::new(&text[..memchr::memchr(0, text).unwrap_or(text.len())]).unwrap_or_default()
}

/// The system's words for an error, without Rust's "(os error N)".
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" (os error").map_or(text.as_str(), |(words, _)| words).to_owned()
}
