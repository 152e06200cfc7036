//! The C library's buffered standard output, which extensions write to.

use std::io;

use super::call::checked;

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

pub fn write_all(bytes: &[u8]) -> io::Result<()> {
    // SAFETY: `stdout` is always a valid stream, and `bytes` is readable for its length.
    let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), stdout) };
    if written == bytes.len() { Ok(()) } else { Err(io::Error::last_os_error()) }
}

pub fn flush() -> io::Result<()> {
    // SAFETY: `stdout` is always a valid stream.
    checked(unsafe { libc::fflush(stdout) }).map(drop)
}
