//! Output wrappers.

use std::ffi::{CStr, OsStr, c_int, c_void};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use libc::FILE;

use super::{answer, let_go, set_errno, transfer};
use crate::awk::Awk;
use crate::error::Result;
use crate::extension::Load;
use crate::sys::{self, awk_output_buf_t};

/// Stands between `print > file` or `print >> file` and the file.
pub trait OutputWrapper: Send + 'static {
    /// Whether this wrapper wants the file. It may be asked more than once, and should change nothing.
    fn accepts(&self, awk: &Awk, name: &Path) -> bool;

    /// Makes the writer that gets all that awk prints to a file that it accepted.
    fn wrap(&self, awk: &Awk, output: Output) -> Result<Box<dyn Writer>>;
}

/// Receives what awk prints. One `print` arrives in several writes.
pub trait Writer: Write + Send + 'static {
    /// Called when awk closes the file, to write whatever is held back. After a fatal error gawk exits
    /// without closing its files.
    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }
}

/// A file that awk has opened for writing. It is buffered, and awk closes it.
pub struct Output {
    name: PathBuf,
    is_appending: bool,
    file: SharedFile,
}

impl Output {
    /// The name as the program gave it.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Whether the file was opened with `>>`.
    pub fn is_appending(&self) -> bool {
        self.is_appending
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the file is open, and the slice has this length.
        self.file.with(|file| unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), file) } == bytes.len())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the file is open.
        self.file.with(|file| unsafe { libc::fflush(file) } == 0)
    }
}

/// Passes everything through unchanged.
impl Writer for Output {}

/// The address of the host's `FILE` until it is closed, since an [`Output`] can be kept for longer.
#[derive(Clone)]
pub(super) struct SharedFile(Arc<Mutex<Option<usize>>>);

impl SharedFile {
    pub fn new(file: *mut FILE) -> SharedFile {
        SharedFile(Arc::new(Mutex::new(Some(file.expose_provenance()))))
    }

    /// `operation` says whether it worked, and sets `errno` if not.
    fn with(&self, operation: impl FnOnce(*mut FILE) -> bool) -> io::Result<()> {
        match *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(address) if operation(ptr::with_exposed_provenance_mut(address)) => Ok(()),
            Some(_) => Err(io::Error::last_os_error()),
            None => Err(io::Error::from_raw_os_error(libc::EBADF)),
        }
    }

    fn revoke(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

pub(super) const RECORD: sys::awk_output_wrapper_t = sys::awk_output_wrapper_t {
    name: ptr::null(),
    can_take_file: Some(can_take_file),
    take_control_of: Some(take_control_of),
    next: ptr::null_mut(),
};

/// An open file, at the `opaque` pointer of its output buffer.
struct Stream {
    load: Rc<Load>,
    name: String,
    writer: Box<dyn Writer>,
    file: SharedFile,
    /// The `errno` of a write that failed, or 0.
    error: c_int,
}

/// # Safety
/// The host is lending the buffer.
unsafe fn name_of<'a>(buffer: *const awk_output_buf_t) -> &'a Path {
    // SAFETY: the caller's promise.
    Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr((*buffer).name) }.to_bytes()))
}

unsafe extern "C" fn can_take_file(buffer: *const awk_output_buf_t) -> sys::awk_bool_t {
    // SAFETY: the host lends the buffer for this callback.
    unsafe { answer(|load| Ok(load.hooks.wrappers.borrow().iter().any(|w| w.accepts(&load.awk, name_of(buffer))))) }
}

unsafe extern "C" fn take_control_of(buffer: *mut awk_output_buf_t) -> sys::awk_bool_t {
    let wrap = |load: &Rc<Load>| {
        // SAFETY: the host lends the buffer, with its name and mode, for this callback.
        let (name, mode, buffer) = unsafe { (name_of(buffer), CStr::from_ptr((*buffer).mode), &mut *buffer) };
        let wrappers = load.hooks.wrappers.borrow();
        let Some(wrapper) = wrappers.iter().find(|wrapper| wrapper.accepts(&load.awk, name)) else { return Ok(false) };
        let file = SharedFile::new(buffer.fp);
        let output = Output { name: name.into(), is_appending: mode.to_bytes().starts_with(b"a"), file: file.clone() };
        let writer = wrapper.wrap(&load.awk, output).map_err(|error| {
            file.revoke();
            error.context(name.display())
        })?;
        attach(load, buffer, name.display().to_string(), writer, file);
        Ok(true)
    };
    // SAFETY: the closure holds only a pointer.
    unsafe { answer(wrap) }
}

pub(super) fn attach(
    load: &Rc<Load>,
    buffer: &mut awk_output_buf_t,
    name: String,
    writer: Box<dyn Writer>,
    file: SharedFile,
) {
    buffer.opaque = Box::into_raw(Box::new(Stream { load: load.clone(), name, writer, file, error: 0 })).cast();
    buffer.redirected = sys::awk_true;
    buffer.gawk_fwrite = Some(write);
    buffer.gawk_fflush = Some(flush);
    buffer.gawk_ferror = Some(has_error);
    buffer.gawk_fclose = Some(close);
}

/// Says whether `operation` worked, and sets `errno` if not.
///
/// # Safety
/// `opaque` is the pointer that `attach` set, and the caller holds nothing that needs dropping.
unsafe fn with_writer(opaque: *mut c_void, operation: impl FnOnce(&mut dyn Writer) -> io::Result<()>) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        let Stream { load, name, writer, error, .. } = &mut *opaque.cast();
        let result = transfer(load, name, || Ok(operation(&mut **writer)?));
        load.awk.deliver();
        *error = result.err().unwrap_or(0);
        result.inspect_err(|&code| set_errno(code)).is_ok()
    }
}

unsafe extern "C" fn write(data: *const c_void, size: usize, count: usize, _: *mut FILE, opaque: *mut c_void) -> usize {
    if size == 0 || count == 0 {
        return 0;
    }
    // SAFETY: the host lends `count` items of `size` bytes, and passes the buffer's opaque pointer.
    unsafe {
        let bytes = std::slice::from_raw_parts(data.cast(), size * count);
        if with_writer(opaque, |writer| writer.write_all(bytes)) { count } else { 0 }
    }
}

unsafe extern "C" fn flush(_: *mut FILE, opaque: *mut c_void) -> c_int {
    // SAFETY: the host passes the buffer's opaque pointer.
    if unsafe { with_writer(opaque, |writer| writer.flush()) } { 0 } else { libc::EOF }
}

unsafe extern "C" fn has_error(_: *mut FILE, opaque: *mut c_void) -> c_int {
    // SAFETY: the host passes the buffer's opaque pointer.
    c_int::from(unsafe { (*opaque.cast::<Stream>()).error } != 0)
}

unsafe extern "C" fn close(file: *mut FILE, opaque: *mut c_void) -> c_int {
    // SAFETY: the host passes the buffer's file and opaque pointer, for the last time. Only the load is
    // left to drop when `let_go` is called.
    unsafe {
        let (load, finished) = Box::from_raw(opaque.cast::<Stream>()).finish();
        let closed = if libc::fclose(file) == 0 { Ok(()) } else { Err(io::Error::last_os_error().raw_os_error()) };
        let result = finished.and(closed.map_err(|code| code.unwrap_or(libc::EIO)));
        let_go(load);
        if result.inspect_err(|&code| set_errno(code)).is_ok() { 0 } else { libc::EOF }
    }
}

impl Stream {
    fn finish(self) -> (Rc<Load>, Result<(), c_int>) {
        let Stream { load, name, writer, file, .. } = self;
        let result = transfer(&load, &name, || Ok({ writer }.finish()?));
        file.revoke();
        (load, result)
    }
}
