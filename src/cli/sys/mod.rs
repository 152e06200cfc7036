//! The system calls that only the command makes: the library leaves the process alone.

pub mod allocator;
pub mod signal;
pub mod startup;
