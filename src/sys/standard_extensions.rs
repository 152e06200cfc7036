//! The single libc calls behind the bundled extensions.

use std::ffi::{CStr, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use super::call::{c_string, checked};

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

pub fn fnmatch(pattern: &CStr, text: &CStr, flags: c_int) -> c_int {
    // SAFETY: both are C strings.
    unsafe { libc::fnmatch(pattern.as_ptr(), text.as_ptr(), flags) }
}

pub fn statvfs(path: &Path) -> io::Result<libc::statvfs> {
    let (path, mut status) = (c_string(path.as_os_str().as_bytes()), MaybeUninit::zeroed());
    // SAFETY: the path is a C string, and the struct is valid when zeroed.
    unsafe { checked(libc::statvfs(path.as_ptr(), status.as_mut_ptr())).map(|_| status.assume_init()) }
}

/// A hard link to what `existing` points to, which may be a file without a name below `/proc/self/fd`.
pub fn link_through(existing: &Path, new: &Path) -> io::Result<()> {
    let [existing, new] = [existing, new].map(|path| c_string(path.as_os_str().as_bytes()));
    let here = libc::AT_FDCWD;
    // SAFETY: both are C strings.
    checked(unsafe { libc::linkat(here, existing.as_ptr(), here, new.as_ptr(), libc::AT_SYMLINK_FOLLOW) }).map(drop)
}

/// Makes descriptor 1 a copy of `target`.
pub fn redirect_stdout(target: BorrowedFd<'_>) -> io::Result<()> {
    // SAFETY: descriptor 1 stays open throughout, so whoever uses it still has a valid one.
    checked(unsafe { libc::dup2(target.as_raw_fd(), libc::STDOUT_FILENO) }).map(drop)
}

/// Whether a write to the C library's standard output has failed since the last time this was asked.
pub fn take_stdout_error() -> bool {
    // SAFETY: `stdout` is always a valid stream.
    unsafe {
        let failed = libc::ferror(stdout) != 0;
        libc::clearerr(stdout);
        failed
    }
}

/// The child's id, or 0 in the child.
pub fn fork() -> io::Result<libc::pid_t> {
    // SAFETY: the awk program asked for a copy of the process. With no streams named, `fflush` flushes all, so that
    // neither copy repeats the other's output.
    checked(unsafe {
        libc::fflush(std::ptr::null_mut());
        libc::fork()
    })
}

/// The id of a child that has changed state; with `WNOHANG`, 0 if none has.
pub fn waitpid(pid: libc::pid_t, options: c_int) -> io::Result<libc::pid_t> {
    // SAFETY: the status may be null.
    checked(unsafe { libc::waitpid(pid, std::ptr::null_mut(), options) })
}

/// Unlike `std::thread::sleep`, this ends when a signal is handled.
pub fn nanosleep(duration: Duration) -> io::Result<()> {
    let time = libc::timespec { tv_sec: duration.as_secs() as _, tv_nsec: duration.subsec_nanos().into() };
    // SAFETY: the time is valid, and the remainder may be null.
    checked(unsafe { libc::nanosleep(&time, std::ptr::null_mut()) }).map(drop)
}

/// The local time at the start of `text`, in seconds since 1970.
pub fn strptime(text: &CStr, format: &CStr) -> Option<i64> {
    // SAFETY: both are C strings, and a `tm` is valid when zeroed.
    unsafe {
        let mut time = libc::tm { tm_isdst: -1, ..std::mem::zeroed() };
        (!libc::strptime(text.as_ptr(), format.as_ptr(), &mut time).is_null()).then(|| libc::mktime(&mut time))
    }
}
