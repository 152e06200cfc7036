//! An output that goes through a C `FILE` or an extension's functions: `awk_output_buf_t` and its callbacks.

use std::cell::{Cell, UnsafeCell};
use std::ffi::{CString, c_int, c_void};
use std::os::fd::RawFd;
use std::{io, ptr};

use awk_ext::sys::awk_output_buf_t;
use libc::FILE;

use crate::error::{Error, Result, fatal};
use crate::host::door::Door;
use crate::sys::call::{c_string, describe};
use crate::sys::fd::Descriptor;
use crate::vm::Vm;
use crate::vm::streams::{HookResult, OutputHook};

unsafe extern "C" {
    static stdout: *mut FILE;
    static stderr: *mut FILE;
}

type FileCallback = unsafe extern "C" fn(*mut FILE, *mut c_void) -> c_int;

fn is_standard(file: *mut FILE) -> bool {
    // SAFETY: these are the C library's own variables.
    unsafe { file == stdout || file == stderr }
}

// The functions that an output starts with. A two-way processor may leave them with no `FILE`.

unsafe extern "C" fn plain_write(
    data: *const c_void,
    size: usize,
    count: usize,
    file: *mut FILE,
    _: *mut c_void,
) -> usize {
    // SAFETY: the caller passes an open `FILE`, and data of the size that it states.
    if file.is_null() { 0 } else { unsafe { libc::fwrite(data, size, count, file) } }
}

unsafe extern "C" fn plain_flush(file: *mut FILE, _: *mut c_void) -> c_int {
    // SAFETY: the caller passes an open `FILE`.
    if file.is_null() { 0 } else { unsafe { libc::fflush(file) } }
}

unsafe extern "C" fn plain_error(file: *mut FILE, _: *mut c_void) -> c_int {
    // SAFETY: the caller passes an open `FILE`.
    if file.is_null() { 0 } else { unsafe { libc::ferror(file) } }
}

unsafe extern "C" fn plain_close(file: *mut FILE, _: *mut c_void) -> c_int {
    // SAFETY: the caller passes an open `FILE`.
    if file.is_null() || is_standard(file) { 0 } else { unsafe { libc::fclose(file) } }
}

/// An `awk_output_buf_t` at a fixed address. The extension may change it during any call.
pub struct OutputBuffer {
    fields: Box<UnsafeCell<awk_output_buf_t>>,
    name: CString,
}

impl OutputBuffer {
    /// A buffer that has no `FILE` yet.
    pub fn new(name: &[u8], append: bool) -> OutputBuffer {
        let name = c_string(name);
        let fields = awk_output_buf_t {
            name: name.as_ptr(),
            mode: if append { c"a" } else { c"w" }.as_ptr(),
            gawk_fwrite: Some(plain_write),
            gawk_fflush: Some(plain_flush),
            gawk_ferror: Some(plain_error),
            gawk_fclose: Some(plain_close),
            ..Default::default()
        };
        OutputBuffer { fields: Box::new(UnsafeCell::new(fields)), name }
    }

    pub fn address(&self) -> *mut awk_output_buf_t {
        self.fields.get()
    }

    fn get(&self) -> awk_output_buf_t {
        // SAFETY: the structure is ours, and no reference to it exists.
        unsafe { *self.address() }
    }

    fn set_file(&self, file: *mut FILE) {
        // SAFETY: as in `get`.
        unsafe { (*self.address()).fp = file }
    }

    /// Gives the buffer a `FILE` that owns the descriptor, or else the C library's own for it.
    pub fn open(&self, descriptor: RawFd) -> Result<()> {
        // SAFETY: the mode is a C string. `fdopen` truncates nothing, and the descriptor already appends if it should.
        self.set_file(unsafe {
            match descriptor {
                libc::STDOUT_FILENO => stdout,
                libc::STDERR_FILENO => stderr,
                _ => libc::fdopen(descriptor, c"w".as_ptr()),
            }
        });
        if self.get().fp.is_null() { Err(self.failure(&io::Error::last_os_error())) } else { Ok(()) }
    }

    /// Gives the buffer a `FILE` that can be closed with no effect on the descriptor.
    pub fn open_copy(&self, vm: &mut Vm, descriptor: RawFd) -> Result<()> {
        if descriptor <= libc::STDERR_FILENO {
            return self.open(descriptor);
        }
        let copy = vm
            .with_free_descriptor(|_| Descriptor::borrow(descriptor).duplicate())?
            .map_err(|error| self.failure(&error))?;
        self.open(copy.raw()).map(|()| _ = copy.release())
    }

    fn failure(&self, error: &io::Error) -> Error {
        fatal!("cannot give `{}' to an extension: {}", self.name.to_string_lossy(), describe(error))
    }

    pub fn close_file(&self) {
        // SAFETY: the `FILE` is one that this buffer opened.
        unsafe { plain_close(self.get().fp, ptr::null_mut()) };
        self.set_file(ptr::null_mut());
    }
}

pub struct WrappedOutput {
    door: Door,
    pub buffer: OutputBuffer,
    /// The descriptor that the `FILE` has a copy of, which the interpreter knows the output by.
    original: Cell<Option<Descriptor>>,
}

impl WrappedOutput {
    pub fn new(door: Door, buffer: OutputBuffer, original: Option<Descriptor>) -> WrappedOutput {
        WrappedOutput { door, buffer, original: Cell::new(original) }
    }

    /// Calls one of the buffer's functions, which has failed unless `succeeded` says otherwise of its result.
    ///
    /// # Safety
    /// `words` must be the function's arguments.
    #[inline]
    unsafe fn call(
        &self,
        vm: &mut Vm,
        what: &str,
        function: *const c_void,
        words: &[usize],
        succeeded: impl Fn(usize) -> bool,
    ) -> HookResult<()> {
        // SAFETY: `errno` is this thread's, and the caller vouches for the rest.
        unsafe {
            *libc::__errno_location() = 0;
            self.door.call_then(vm, what, &[], function, words, |_, returned| {
                Ok(match *libc::__errno_location() {
                    _ if succeeded(returned) => Ok(()),
                    0 => Err(io::Error::other("the extension gave no reason")),
                    code => Err(io::Error::from_raw_os_error(code)),
                })
            })
        }
    }

    fn call_on_file(&self, vm: &mut Vm, what: &str, function: FileCallback) -> HookResult<()> {
        let awk_output_buf_t { fp, opaque, .. } = self.buffer.get();
        // SAFETY: the function has this type.
        unsafe { self.call(vm, what, function as _, &[fp as usize, opaque as usize], |status| status as c_int == 0) }
    }
}

impl OutputHook for WrappedOutput {
    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> HookResult<()> {
        let awk_output_buf_t { gawk_fwrite, fp, opaque, .. } = self.buffer.get();
        let words = [bytes.as_ptr() as usize, 1, bytes.len(), fp as usize, opaque as usize];
        // SAFETY: these are the arguments of `gawk_fwrite`.
        unsafe {
            self.call(vm, "gawk_fwrite", gawk_fwrite.unwrap_or(plain_write) as _, &words, |count| count == bytes.len())
        }
    }

    fn flush(&self, vm: &mut Vm) -> HookResult<()> {
        match self.call_on_file(vm, "gawk_fflush", self.buffer.get().gawk_fflush.unwrap_or(plain_flush))? {
            Ok(()) => self.call_on_file(vm, "gawk_ferror", self.buffer.get().gawk_ferror.unwrap_or(plain_error)),
            failed => Ok(failed),
        }
    }

    fn close(&self, vm: &mut Vm) -> HookResult<()> {
        self.original.take();
        // As in gawk, a wrapper is not given the chance to close standard output.
        if is_standard(self.buffer.get().fp) {
            return Ok(Ok(()));
        }
        self.call_on_file(vm, "gawk_fclose", self.buffer.get().gawk_fclose.unwrap_or(plain_close))
    }
}
