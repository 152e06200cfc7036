//! Opens an extension's file so that no other interpreter shares its C globals.

use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fmt, io};

use awk_ext::sys::DlLoad;
use libloading::os::unix::{Library as Handle, RTLD_LAZY, RTLD_LOCAL};

/// How many private copies have been made. The dynamic loader's list of files belongs to the whole
/// process, so this lock is held from asking whether a file is in the list until it is added.
static COPIES: Mutex<u64> = Mutex::new(0);

/// A loaded extension file. Dropping it unloads the code.
pub struct Library {
    handle: Handle,
    pub dl_load: DlLoad,
}

impl Library {
    /// Loads the file itself, or a private copy if the process has it already. An error is the reason.
    pub fn open(path: &Path) -> Result<Library, String> {
        let handle = {
            let mut copies = COPIES.lock().unwrap_or_else(PoisonError::into_inner);
            if open_handle(path, libc::RTLD_NOLOAD).is_err() {
                open_handle(path, 0)?
            } else {
                *copies += 1;
                let copy = copy_to_memory(path).map_err(|error| format!("cannot make a private copy: {error}"))?;
                open_handle(&unique_name(&copy, *copies), 0)?
            }
        };
        // SAFETY: the first symbol is never read, and the API gives the second this type.
        let dl_load = unsafe {
            let missing = |symbol| format!("it does not define `{symbol}', so it is not a gawk extension");
            let licence = "plugin_is_GPL_compatible";
            handle.get::<*const u8>(licence.as_bytes()).map_err(|_| missing(licence))?;
            *handle.get::<DlLoad>(b"dl_load").map_err(|_| missing("dl_load"))?
        };
        Ok(Library { handle, dl_load })
    }

    /// The address of a symbol of this file or of a library that it needs.
    pub fn symbol(&self, name: &str) -> Option<*const u8> {
        // SAFETY: the symbol is only taken as an address.
        unsafe { self.handle.get::<*const u8>(name.as_bytes()).ok().map(|symbol| *symbol) }
    }
}

fn open_handle(path: &Path, flags: i32) -> Result<Handle, String> {
    // SAFETY: loading runs the file's constructors. Whoever loads an extension trusts its code.
    unsafe { Handle::open(Some(path), RTLD_LAZY | RTLD_LOCAL | flags) }.map_err(|error| error.to_string())
}

fn copy_to_memory(path: &Path) -> io::Result<File> {
    // SAFETY: the name is a C string, and a descriptor that was just made has no other owner.
    let mut copy = unsafe {
        match libc::memfd_create(c"awk extension".as_ptr(), libc::MFD_CLOEXEC) {
            -1 => return Err(io::Error::last_os_error()),
            descriptor => File::from_raw_fd(descriptor),
        }
    };
    io::copy(&mut File::open(path)?, &mut copy)?;
    Ok(copy)
}

/// A path to an open file that no earlier copy had. The loader knows a file by its path, and descriptor
/// numbers come round again, so the copy's number is spelled out in steps that lead nowhere.
fn unique_name(file: &File, number: u64) -> PathBuf {
    let steps = fmt::from_fn(|f| {
        (0..=number.ilog2()).try_for_each(|bit| f.write_str(if number >> bit & 1 == 0 { "./" } else { ".//" }))
    });
    format!("/proc/self/fd/{steps}{}", file.as_raw_fd()).into()
}
