//! The `oxawk` command.
#![no_main]
#![warn(clippy::undocumented_unsafe_blocks)]

mod cli;
