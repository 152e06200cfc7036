//! For a program that owns its process and wants to end it well, as the command does.

use std::fmt;

use crate::{guard, host};

/// Makes the interpreter that is running on this thread stop with an out-of-memory error.
///
/// Rust aborts the process when a small allocation fails. A global allocator can prevent that: it gives
/// up a reserve, calls this, and tries again.
pub fn report_memory_exhausted() {
    guard::exhaust();
}

/// Whether the interpreter will make an error of it if the allocation under way on this thread fails.
/// If not, a global allocator that has nothing left should end the process in its own words.
pub fn allocation_may_fail() -> bool {
    guard::allocation_may_fail()
}

/// If this thread is inside an extension, writes which one, its function and the awk line, and returns true.
/// It neither allocates nor locks, so the handler of a fatal signal may call it.
pub fn describe_extension_crash(out: &mut dyn fmt::Write) -> bool {
    host::write_current_call(out)
}

/// If this thread is inside an extension, writes out the program's pending output. After a crash the heap
/// may be damaged, so a signal handler should do this last, and with an alarm set.
pub fn flush_after_extension_crash() {
    host::flush_during_call();
}
