//! Reads a directory as the system lists it, with `.` and `..`, which `std::fs::read_dir` leaves out.

use std::ffi::CStr;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, IntoRawFd, OwnedFd};
use std::ptr::NonNull;

/// An open directory.
pub struct Directory(NonNull<libc::DIR>);

// SAFETY: a stream belongs to no thread, and every use of it takes `&mut self`.
unsafe impl Send for Directory {}

/// One name in a [`Directory`].
pub struct Entry<'a> {
    pub name: &'a [u8],
    pub inode: u64,
    /// The `S_IFMT` bits of its mode, or 0 if they cannot be had.
    pub file_type: u32,
}

impl Directory {
    pub fn new(descriptor: OwnedFd) -> io::Result<Directory> {
        // SAFETY: the descriptor is open. The stream owns it only if the call succeeds.
        let stream = NonNull::new(unsafe { libc::fdopendir(descriptor.as_raw_fd()) });
        let stream = stream.ok_or_else(io::Error::last_os_error)?;
        let _ = descriptor.into_raw_fd();
        Ok(Directory(stream))
    }

    /// The next entry, or `None` at the end.
    pub fn read(&mut self) -> io::Result<Option<Entry<'_>>> {
        // SAFETY: the stream is open, and the entry lasts until its next use. An entry may be shorter than the
        // struct, so its fields are read without a reference to the whole.
        let (name, inode, kind) = unsafe {
            *libc::__errno_location() = 0;
            let entry = libc::readdir(self.0.as_ptr());
            if entry.is_null() {
                let error = io::Error::last_os_error();
                return if error.raw_os_error() == Some(0) { Ok(None) } else { Err(error) };
            }
            (CStr::from_ptr((&raw const (*entry).d_name).cast()), (*entry).d_ino, (*entry).d_type)
        };
        // A `d_type` is the type bits of the mode, shifted down.
        let file_type = if kind == libc::DT_UNKNOWN { self.file_type(name) } else { u32::from(kind) << 12 };
        Ok(Some(Entry { name: name.to_bytes(), inode, file_type }))
    }

    fn file_type(&self, name: &CStr) -> u32 {
        let mut status = MaybeUninit::<libc::stat>::zeroed();
        // SAFETY: the stream is open, and the struct is valid whether or not the call fills it in.
        unsafe {
            libc::fstatat(libc::dirfd(self.0.as_ptr()), name.as_ptr(), status.as_mut_ptr(), libc::AT_SYMLINK_NOFOLLOW);
            status.assume_init().st_mode & libc::S_IFMT
        }
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        // SAFETY: the stream is open, and is not used again.
        unsafe { libc::closedir(self.0.as_ptr()) };
    }
}
