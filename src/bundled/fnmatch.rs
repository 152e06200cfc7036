//! `fnmatch`: shell wildcards.

use std::ffi::c_int;

use awk_ext::{Awk, Extension, Result};

use super::arguments::Lenient;
use crate::sys::call::c_string;
use crate::sys::standard_extensions as sys;

awk_ext::extension! {
    pub fn load;
    name: "fnmatch",
    version: "1.0",
    functions: [fnmatch],
    setup: define_constants,
}

/// The libc crate lacks this one. glibc, musl and the BSDs agree on it.
const FNM_LEADING_DIR: c_int = 8;

fn define_constants(extension: &mut Extension) -> Result<()> {
    extension.awk().set("FNM_NOMATCH", libc::FNM_NOMATCH)?;
    let array = extension.awk().array("FNM")?;
    let flags = [
        ("CASEFOLD", libc::FNM_CASEFOLD),
        ("FILE_NAME", libc::FNM_PATHNAME),
        ("LEADING_DIR", FNM_LEADING_DIR),
        ("NOESCAPE", libc::FNM_NOESCAPE),
        ("PATHNAME", libc::FNM_PATHNAME),
        ("PERIOD", libc::FNM_PERIOD),
    ];
    flags.into_iter().try_for_each(|(name, flag)| array.set(name, flag))
}

fn fnmatch(awk: &Awk, pattern: Result<&[u8]>, text: Result<&[u8]>, flags: Result<c_int>) -> Result<c_int> {
    let pattern = c_string(pattern.or_warn(awk, "fnmatch: the pattern")?);
    let text = c_string(text.or_warn(awk, "fnmatch: the text")?);
    Ok(sys::fnmatch(&pattern, &text, flags.or_warn(awk, "fnmatch: the flags")?))
}
