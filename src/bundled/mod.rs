//! gawk's standard extensions and library files, built into the interpreter.

mod library;

pub use library::library_file;

/// The `dl_load` of a standard extension, named with or without `.so`.
pub fn extension(_name: &str) -> Option<awk_ext::sys::DlLoad> {
    None
}
