//! Signals, for the command alone.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use awk::Canceller;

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
    }
    exit_at_once(128 + signal)
}

static PROFILE_WANTED: OnceLock<(Arc<AtomicBool>, Canceller)> = OnceLock::new();
static HUNG_UP: AtomicBool = AtomicBool::new(false);

/// Returns a flag that `SIGUSR1` and `SIGHUP` raise from now on. A program that is waiting for input does not
/// look at the flag, so it is cancelled if it is still there a second after `SIGHUP`.
pub fn watch_profile_signals(canceller: Canceller) -> Arc<AtomicBool> {
    extern "C" fn note(signal: c_int) {
        let Some((wanted, canceller)) = PROFILE_WANTED.get() else { return };
        if signal == libc::SIGALRM {
            return canceller.cancel();
        }
        if signal == libc::SIGHUP {
            HUNG_UP.store(true, Ordering::Relaxed);
            handle(libc::SIGALRM, note, libc::SA_RESTART);
            // SAFETY: it touches no memory.
            unsafe { libc::alarm(1) };
        }
        wanted.store(true, Ordering::Relaxed);
    }
    let (wanted, _) = PROFILE_WANTED.get_or_init(|| (Arc::default(), canceller));
    for signal in [libc::SIGUSR1, libc::SIGHUP] {
        handle(signal, note, libc::SA_RESTART);
    }
    wanted.clone()
}

/// Whether `SIGHUP` has come since [`watch_profile_signals`].
pub fn has_hung_up() -> bool {
    HUNG_UP.load(Ordering::Relaxed)
}

fn handle(signal: c_int, handler: extern "C" fn(c_int), flags: c_int) {
    // SAFETY: all zeros is a valid action, and this module's handlers do only what a handler may.
    unsafe {
        let action = libc::sigaction { sa_sigaction: handler as usize, sa_flags: flags, ..std::mem::zeroed() };
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}

/// Installs a handler that runs on a stack of its own, so that it works after a stack overflow too.
/// It must do only what a signal handler may, and is called again if it fails itself.
pub fn on_fatal_signals(signals: &[c_int], handler: extern "C" fn(c_int)) {
    const STACK_SIZE: usize = 256 << 10;
    static mut STACK: [u8; STACK_SIZE] = [0; STACK_SIZE];
    let stack = libc::stack_t { ss_sp: (&raw mut STACK).cast(), ss_flags: 0, ss_size: STACK_SIZE };
    // SAFETY: the memory is never freed or used for anything else.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
    for &signal in signals {
        handle(signal, handler, libc::SA_ONSTACK | libc::SA_NODEFER);
    }
}

/// Writes to standard error without a lock or a buffer.
pub fn write_error(text: &[u8]) {
    // SAFETY: the pointer and length come from one slice.
    unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
}

/// Has the system end the process after this many seconds.
pub fn set_deadline(seconds: u32) {
    // SAFETY: neither call touches memory.
    unsafe {
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
        libc::alarm(seconds);
    }
}

/// Ends the process without running exit handlers.
pub fn exit_at_once(status: c_int) -> ! {
    // SAFETY: it touches no memory.
    unsafe { libc::_exit(status) }
}
