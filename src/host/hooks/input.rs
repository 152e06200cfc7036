//! An input that an extension reads: `awk_input_buf_t` and its callbacks.

use std::cell::{Cell, UnsafeCell};
use std::ffi::{CString, c_char, c_int};
use std::os::fd::RawFd;
use std::{io, ptr};

use awk_ext::sys::{INVALID_HANDLE, awk_fieldwidth_info_t, awk_fieldwidth_info_t_awk_field_info, awk_input_buf_t};

use crate::guard;
use crate::host::door::Door;
use crate::io::{Width, Widths};
use crate::sys::call::{c_string, checked};
use crate::vm::Vm;
use crate::vm::streams::{HookResult, InputHook, ParsedRecord};

/// An `awk_input_buf_t` at a fixed address. The extension may change it during any call.
pub struct InputBuffer {
    fields: Box<UnsafeCell<awk_input_buf_t>>,
    pub name: CString,
}

impl InputBuffer {
    pub fn new(name: &[u8], descriptor: Option<RawFd>) -> InputBuffer {
        let name = c_string(name);
        let fd = descriptor.unwrap_or(INVALID_HANDLE);
        let mut fields = awk_input_buf_t { name: name.as_ptr(), fd, read_func: Some(libc::read), ..Default::default() };
        // SAFETY: both calls fill in the structure, or leave it zeroed.
        unsafe {
            match descriptor {
                Some(descriptor) => libc::fstat(descriptor, &mut fields.sbuf),
                None => libc::lstat(name.as_ptr(), &mut fields.sbuf),
            }
        };
        InputBuffer { fields: Box::new(UnsafeCell::new(fields)), name }
    }

    pub fn address(&self) -> *mut awk_input_buf_t {
        self.fields.get()
    }

    pub fn descriptor(&self) -> Option<RawFd> {
        // SAFETY: the structure is ours, and no reference to it exists.
        Some(unsafe { (*self.address()).fd }).filter(|&descriptor| descriptor >= 0)
    }

    pub fn set_descriptor(&self, descriptor: Option<RawFd>) {
        // SAFETY: as in `descriptor`.
        unsafe { (*self.address()).fd = descriptor.unwrap_or(INVALID_HANDLE) }
    }

    pub fn close_descriptor(&self) -> io::Result<()> {
        let descriptor = self.descriptor().filter(|&descriptor| descriptor > libc::STDERR_FILENO);
        self.set_descriptor(None);
        // SAFETY: whatever descriptor is left in the structure is the host's to close.
        descriptor.map_or(Ok(()), |descriptor| checked(unsafe { libc::close(descriptor) }).map(drop))
    }
}

pub struct ParsedInput {
    pub door: Door,
    pub buffer: InputBuffer,
}

/// # Safety
/// `start` must be null or point to `length` bytes.
unsafe fn append_from_c(out: &mut Vec<u8>, start: *const c_char, length: usize) -> io::Result<()> {
    match length {
        0 => {}
        _ if start.is_null() || length > isize::MAX as usize => {
            return Err(io::Error::other("the input parser gave a null pointer or a bad length"));
        }
        // SAFETY: the caller's promise.
        _ => guard::append(out, unsafe { std::slice::from_raw_parts(start.cast(), length) }),
    }
    Ok(())
}

/// # Safety
/// `layout` must point to a structure with as many fields as it says.
unsafe fn copy_widths(layout: *const awk_fieldwidth_info_t, widths: &mut Widths) {
    // SAFETY: the caller's promise.
    unsafe {
        let (first, count) =
            ((&raw const (*layout).fields).cast::<awk_fieldwidth_info_t_awk_field_info>(), (*layout).nf);
        widths.utf8 = (*layout).use_chars != 0;
        guard::reserve(&mut widths.fields, count);
        widths.fields.extend(
            (0..count).map(|index| first.add(index).read()).map(|field| Width { skip: field.skip, length: field.len }),
        );
    }
}

impl InputHook for ParsedInput {
    fn cuts_records(&self) -> bool {
        // SAFETY: the structure is ours, and no reference to it exists.
        unsafe { (*self.buffer.address()).get_record }.is_some()
    }

    fn read_record(&self, vm: &mut Vm, wants_widths: bool, record: &mut ParsedRecord) -> HookResult<bool> {
        // SAFETY: as in `cuts_records`.
        let Some(get_record) = (unsafe { (*self.buffer.address()).get_record }) else { return Ok(Ok(false)) };
        let (text, terminator) = (Cell::new(ptr::null::<c_char>()), Cell::new(ptr::null::<c_char>()));
        let (code, terminator_length) = (Cell::<c_int>::new(0), Cell::new(0usize));
        let layout = Cell::new(ptr::null::<awk_fieldwidth_info_t>());
        let words = [
            text.as_ptr() as usize,
            self.buffer.address() as usize,
            code.as_ptr() as usize,
            terminator.as_ptr() as usize,
            terminator_length.as_ptr() as usize,
            if wants_widths { layout.as_ptr() as usize } else { 0 },
        ];
        // SAFETY: these are `get_record`'s arguments, and what it stores in them lasts until the next call.
        unsafe {
            self.door.call_then(vm, "get_record", &[], get_record as _, &words, |_, returned| {
                let Ok(length) = usize::try_from(returned as c_int) else {
                    return Ok(if code.get() > 0 { Err(io::Error::from_raw_os_error(code.get())) } else { Ok(false) });
                };
                record.has_widths = !layout.get().is_null();
                if record.has_widths {
                    copy_widths(layout.get(), &mut record.widths);
                }
                Ok(append_from_c(&mut record.text, text.get(), length)
                    .and_then(|()| append_from_c(&mut record.terminator, terminator.get(), terminator_length.get()))
                    .map(|()| true))
            })
        }
    }

    fn read(&self, vm: &mut Vm, buffer: &mut [u8]) -> HookResult<usize> {
        // SAFETY: as in `cuts_records`.
        let (read, descriptor) =
            unsafe { ((*self.buffer.address()).read_func.unwrap_or(libc::read), (*self.buffer.address()).fd) };
        let words = [descriptor as usize, buffer.as_mut_ptr() as usize, buffer.len()];
        // SAFETY: these are the arguments of `read`.
        unsafe {
            self.door.call_then(vm, "read_func", &[], read as _, &words, |_, count| {
                Ok(checked(count as isize).map(|_| count.min(words[2])))
            })
        }
    }

    fn descriptor(&self) -> Option<RawFd> {
        self.buffer.descriptor()
    }

    fn close(&self, vm: &mut Vm) -> HookResult<()> {
        // SAFETY: as in `cuts_records`, and `close_func` takes the structure.
        let called = unsafe {
            let close = (*self.buffer.address()).close_func.take();
            close
                .map(|close| self.door.call(vm, "close_func", close as _, &[self.buffer.address() as usize]))
                .transpose()
        };
        let closed = self.buffer.close_descriptor();
        called.map(|_| closed)
    }
}
