//! `inplace`: sends standard output to a new version of a file. `library/inplace.awk` drives it.
//!
//! It moves descriptor 1 itself, so that the output of commands goes to the file too.

use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::{fs, io};

use awk_ext::{Awk, Error, Result, State};

use super::replacement::Replacement;
use crate::sys::c_stdout;
use crate::sys::call::describe;
use crate::sys::standard_extensions::{redirect_stdout, take_stdout_error};

awk_ext::extension! {
    pub fn load;
    name: "inplace",
    version: "1.0",
    namespace: "inplace",
    functions: [begin, end],
}

const NOT_EDITING: i32 = -1;

struct Edit {
    replacement: Replacement,
    redirection: Redirection,
}

/// Puts standard output back when it is dropped, however the run ends.
struct Redirection {
    original: OwnedFd,
}

impl Redirection {
    fn to(replacement: &Replacement) -> io::Result<Redirection> {
        c_stdout::flush()?;
        take_stdout_error();
        let original = io::stdout().as_fd().try_clone_to_owned()?;
        redirect_stdout(replacement.file().as_fd())?;
        Ok(Redirection { original })
    }

    /// Fails unless all output has reached the file.
    fn finish(self) -> io::Result<()> {
        c_stdout::flush()?;
        if take_stdout_error() { Err(io::Error::other("an earlier write failed")) } else { Ok(()) }
    }
}

impl Drop for Redirection {
    fn drop(&mut self) {
        // What was meant for the file must not appear on the real standard output.
        let _ = c_stdout::flush();
        let _ = redirect_stdout(self.original.as_fd());
    }
}

fn is_standard_input(name: &Path) -> bool {
    matches!(name.to_str(), Some("" | "-"))
}

fn begin(awk: &Awk, mut edit: State<Option<Edit>>, name: &Path, _suffix: &Path) -> Result<i32> {
    if edit.is_some() {
        return Err(Error::fatal("another file is being edited already"));
    }
    let shown = name.display();
    let original = match fs::metadata(name) {
        // Programs and their tests know this one by gawk's wording.
        _ if is_standard_input(name) => Err(format!("disabling in-place editing for invalid FILENAME `{shown}'")),
        Ok(data) if data.is_file() => Ok(data),
        Ok(_) => Err(format!("cannot edit `{shown}': it is not a regular file")),
        Err(error) => Err(format!("cannot edit `{shown}': {}", describe(&error))),
    };
    let Ok(original) = original.map_err(|reason| awk.warn(format_args!("inplace::begin: {reason}"))) else {
        return Ok(NOT_EDITING);
    };
    let replacement = Replacement::new(name, original).map_err(failure(name, "make a new version of"))?;
    let redirection = Redirection::to(&replacement).map_err(failure(name, "send standard output to"))?;
    *edit = Some(Edit { replacement, redirection });
    Ok(0)
}

fn end(awk: &Awk, mut edit: State<Option<Edit>>, name: &Path, suffix: &Path) -> Result<()> {
    let Some(Edit { replacement, redirection }) = edit.take() else {
        if !is_standard_input(name) {
            awk.warn("inplace::end: no file is being edited");
        }
        return Ok(());
    };
    redirection.finish().map_err(failure(name, "write the new version of"))?;
    if !suffix.as_os_str().is_empty() {
        replacement.keep_original(suffix).map_err(failure(name, "make a backup of"))?;
    }
    replacement.commit().map_err(failure(name, "replace"))
}

fn failure(name: &Path, action: &str) -> impl FnOnce(io::Error) -> Error {
    move |error| {
        Error::fatal(format_args!("cannot {action} `{}': {}; it is unchanged", name.display(), describe(&error)))
    }
}
