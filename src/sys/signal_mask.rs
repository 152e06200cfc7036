//! Holds signals back on one thread, since a library may not change how the process handles them.

use std::ffi::c_int;
use std::mem::MaybeUninit;

pub fn sigpipe_is_ignored() -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action this only reads the current one, into a struct that is valid when zeroed.
    unsafe {
        libc::sigaction(libc::SIGPIPE, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// While this lives, some signals are held back on this thread. Those that arrive are discarded.
pub struct SignalsHeld {
    signals: &'static [c_int],
    previous: libc::sigset_t,
}

fn signal_set(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: a zeroed set is valid, and every pointer is to it.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

impl SignalsHeld {
    pub fn new(signals: &'static [c_int]) -> SignalsHeld {
        let mut previous = signal_set(&[]);
        // SAFETY: both pointers are to valid sets.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &signal_set(signals), &mut previous) };
        SignalsHeld { signals, previous }
    }
}

impl Drop for SignalsHeld {
    fn drop(&mut self) {
        let at_once = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: every pointer is to a valid set or time, or is an allowed null.
        unsafe {
            for &signal in self.signals.iter().filter(|&&signal| libc::sigismember(&self.previous, signal) == 0) {
                libc::sigtimedwait(&signal_set(&[signal]), std::ptr::null_mut(), &at_once);
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous, std::ptr::null_mut());
        }
    }
}
