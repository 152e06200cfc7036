//! The command's entry point.
//!
//! It replaces Rust's own, which would quietly send a closed standard output to `/dev/null`, and reads
//! `/proc/self/maps` on every start.

use std::ffi::{CStr, c_char, c_int};

use super::{allocator, signal};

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
    unsafe { libc::setlocale(libc::LC_ALL, name.as_ptr()) };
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
