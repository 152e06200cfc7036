//! The command's entry point, and what lasts as long as the process.
//!
//! The entry point replaces Rust's own, which would quietly send a closed standard output to `/dev/null`, and reads
//! `/proc/self/maps` on every start.

use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicPtr, Ordering};

use awk::Interpreter;

use super::{allocator, signal};

/// It also keeps the interpreter out of the leaks that valgrind shows to the author of an extension.
static INTERPRETER: AtomicPtr<Interpreter> = AtomicPtr::new(std::ptr::null_mut());

#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
    // SAFETY: the C runtime passes `count` terminated strings.
    let word = |index| unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes().to_vec();
    let words: Vec<Vec<u8>> = (0..count as usize).map(word).collect();
    occupy_standard_descriptors();
    signal::ignore_broken_pipes();
    allocator::set_reserve_aside();
    crate::cli::main(&words)
}

/// Chooses the process's locale by name. The empty name stands for the one in the environment.
pub fn set_locale(name: &CStr) {
    // SAFETY: the name is terminated, and the command has only one thread.
    let set = |category| !unsafe { libc::setlocale(category, name.as_ptr()) }.is_null();
    // One category that names a missing locale, as after a remote login, must not spoil the others.
    if !set(libc::LC_ALL) {
        for category in [libc::LC_CTYPE, libc::LC_COLLATE, libc::LC_MESSAGES, libc::LC_NUMERIC, libc::LC_TIME] {
            set(category);
        }
    }
}

/// The interpreter is never freed, since freeing large arrays would only delay the end of the process.
pub fn keep_until_exit(interpreter: Interpreter) -> &'static mut Interpreter {
    let interpreter = Box::leak(Box::new(interpreter));
    INTERPRETER.store(interpreter, Ordering::Relaxed);
    interpreter
}

/// Saves the program's pending output when an allocation has failed, and ends the process.
pub fn flush_and_exit(status: c_int) -> ! {
    // SAFETY: the code that had borrowed the interpreter stopped at an allocation, where its buffers are
    // whole, and it never goes on.
    if let Some(interpreter) = unsafe { INTERPRETER.load(Ordering::Relaxed).as_mut() } {
        _ = interpreter.flush();
    }
    signal::exit_at_once(status)
}

/// Keeps a file that is opened later from becoming a standard stream that was closed. The stand-in is open
/// in the wrong direction, so using it is still an error.
fn occupy_standard_descriptors() {
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path is terminated, and `open` takes the lowest free descriptor, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}
