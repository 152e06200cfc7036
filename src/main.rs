//! The `oxawk` command.
#![no_main]

mod cli;

/// The system calls that only the command makes: the library leaves the process alone.
mod sys {
    pub mod allocator;
    pub mod signal;
    pub mod startup;
}
