//! Signals, for the command alone.

use std::ffi::c_int;

/// Makes a write to a closed pipe an error that can be reported.
pub fn ignore_broken_pipes() {
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

/// Ends the process as the signal would have without a handler.
pub fn die_of(signal: c_int) -> ! {
    // SAFETY: these calls are allowed in a signal handler, and touch only the local set.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigaddset(&mut set, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set, std::ptr::null_mut());
        libc::raise(signal);
        libc::_exit(128 + signal)
    }
}
