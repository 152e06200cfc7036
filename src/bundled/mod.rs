//! gawk's standard extensions and library files, built into the interpreter.
//!
//! The extensions are written with `awk-ext` and reach the interpreter through the same table as any other. Like
//! gawk's, they answer an argument of the wrong type with a warning and an error value, not with a fatal error.

mod arguments;
mod filefuncs;
mod fnmatch;
mod fork;
mod guarded;
mod inplace;
mod intdiv;
mod library;
mod ordchr;
mod readdir;
mod readfile;
mod replacement;
mod revoutput;
mod revtwoway;
pub mod rwarray;
mod time;

pub use library::library_file;

/// The `dl_load` of a standard extension, named with or without `.so`.
pub fn extension(name: &str) -> Option<awk_ext::sys::DlLoad> {
    Some(match name.strip_suffix(".so").unwrap_or(name) {
        "filefuncs" => filefuncs::load,
        "fnmatch" => fnmatch::load,
        "fork" => fork::load,
        "inplace" => inplace::load,
        "intdiv" => intdiv::load,
        "ordchr" => ordchr::load,
        "readdir" => readdir::load,
        "readfile" => readfile::load,
        "revoutput" => revoutput::load,
        "revtwoway" => revtwoway::load,
        "rwarray" => rwarray::load,
        "time" => time::load,
        _ => return None,
    })
}
