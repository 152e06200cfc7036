//! The three I/O hooks, and how their C callbacks find the extension that they belong to.
//!
//! An extension registers one C record of each kind, which offers the file to its Rust hooks in turn. The
//! callbacks in those records carry no data pointer. A shared library is loaded once, so it keeps its load
//! in a static. One that is linked into a host may serve many interpreters, so there the host names the
//! record that it is calling, through [`with_hook`].

mod input;
mod output;
mod two_way;

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{CString, c_int, c_void};
use std::ptr;
use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, Ordering};

pub use input::{Input, InputParser, Reader, Record, RecordReader};
pub use output::{Output, OutputWrapper, Writer};
pub use two_way::{Connection, TwoWayProcessor};

use crate::error::{Error, Result};
use crate::extension::{Definition, Load};
use crate::sys;
use crate::table::{c_text, call};

#[derive(Default)]
pub(crate) struct Hooks {
    pub parsers: RefCell<Vec<Box<dyn InputParser>>>,
    pub wrappers: RefCell<Vec<Box<dyn OutputWrapper>>>,
    pub processors: RefCell<Vec<Box<dyn TwoWayProcessor>>>,
}

/// A C record with its load before it, at the same distance for every kind.
#[repr(C)]
struct Owned<T> {
    load: *const Load,
    record: T,
}

struct Records {
    parser: Owned<sys::awk_input_parser_t>,
    wrapper: Owned<sys::awk_output_wrapper_t>,
    processor: Owned<sys::awk_two_way_processor_t>,
}

impl Records {
    const fn new(load: *const Load) -> Records {
        Records {
            parser: Owned { load, record: input::RECORD },
            wrapper: Owned { load, record: output::RECORD },
            processor: Owned { load, record: two_way::RECORD },
        }
    }
}

static EXPORTED_LOAD: AtomicPtr<Load> = AtomicPtr::new(ptr::null_mut());

/// gawk links the records into lists that later exit callbacks may walk, so these outlive the load. Only
/// the load in [`EXPORTED_LOAD`] writes them.
static mut EXPORTED_RECORDS: Records = Records::new(ptr::null());

thread_local! {
    static CALLED_RECORD: Cell<*const c_void> = const { Cell::new(ptr::null()) };
}

/// Tells a statically linked extension which of its loads `call` is meant for.
///
/// A host that links in extensions made with this crate must call every `can_take_file`, `can_take_two_way`
/// and `take_control_of` from inside this function. It does no harm around any other extension's.
///
/// # Safety
/// `record` is the input parser, output wrapper or two-way processor, as it was registered, whose callback
/// `call` calls.
pub unsafe fn with_hook<T>(record: *const c_void, call: impl FnOnce() -> T) -> T {
    struct Restore(*const c_void);
    impl Drop for Restore {
        fn drop(&mut self) {
            CALLED_RECORD.set(self.0);
        }
    }
    let _restore = Restore(CALLED_RECORD.replace(record));
    call()
}

/// The C records of one load.
pub(crate) struct Registration {
    load: *const Load,
    name: CString,
    /// Absent in a shared library, which uses [`EXPORTED_RECORDS`].
    own_records: Option<UnsafeCell<Records>>,
}

impl Registration {
    pub fn new(load: *const Load, definition: &Definition<'_>) -> Registration {
        let own_records = (!definition.is_exported).then(|| UnsafeCell::new(Records::new(load)));
        Registration { load, name: c_text(definition.name), own_records }
    }

    /// Registers each kind of hook that the extension has.
    pub fn register(&self, load: &Load) -> Result<()> {
        let parsers = !load.hooks.parsers.borrow().is_empty();
        let wrappers = !load.hooks.wrappers.borrow().is_empty();
        let processors = !load.hooks.processors.borrow().is_empty();
        if !(parsers || wrappers || processors) {
            return Ok(());
        }
        let records = match &self.own_records {
            Some(records) => records.get(),
            None if swap_exported(ptr::null(), self.load) => &raw mut EXPORTED_RECORDS,
            None => return Err(Error::new("this copy of the library is loaded already")),
        };
        // SAFETY: no one else uses the records yet, and they last until the exit callback or longer.
        unsafe {
            records.write(Records::new(self.load));
            (*records).parser.record.name = self.name.as_ptr();
            (*records).wrapper.record.name = self.name.as_ptr();
            (*records).processor.record.name = self.name.as_ptr();
            if parsers {
                call!(load.awk, api_register_input_parser(&raw mut (*records).parser.record));
            }
            if wrappers {
                call!(load.awk, api_register_output_wrapper(&raw mut (*records).wrapper.record));
            }
            if processors {
                call!(load.awk, api_register_two_way_processor(&raw mut (*records).processor.record));
            }
        }
        Ok(())
    }

    /// Makes a shared library's hooks decline every file from now on.
    pub fn withdraw(&self) {
        swap_exported(self.load, ptr::null());
    }
}

fn swap_exported(old: *const Load, new: *const Load) -> bool {
    EXPORTED_LOAD.compare_exchange(old.cast_mut(), new.cast_mut(), Ordering::AcqRel, Ordering::Acquire).is_ok()
}

/// The body of each callback that offers or hands over a file.
///
/// # Safety
/// The host is making such a callback, and the caller holds nothing that needs dropping.
unsafe fn answer(decide: impl FnOnce(&Rc<Load>) -> Result<bool>) -> sys::awk_bool_t {
    let record = CALLED_RECORD.get();
    // SAFETY: a record that reaches these callbacks is inside an `Owned`, and its load is alive until the
    // exit callback. The `Rc` only borrows that reference.
    unsafe {
        let pointer = if record.is_null() {
            EXPORTED_LOAD.load(Ordering::Acquire).cast_const()
        } else {
            record.cast::<*const Load>().sub(1).read()
        };
        if pointer.is_null() {
            return sys::awk_false;
        }
        let load = std::mem::ManuallyDrop::new(Rc::from_raw(pointer));
        let yes = load.attempt(|| decide(&load)) == Some(true);
        load.awk.deliver();
        yes.into()
    }
}

/// Runs one read or write, and turns an error that is not fatal into an `errno` value. The host can show only
/// that value's text, so any other message is printed as a warning.
#[inline]
fn transfer<T>(load: &Load, file: &str, code: impl FnOnce() -> Result<T>) -> Result<T, c_int> {
    load.recover(code).ok_or(libc::EIO)?.map_err(|error| {
        error.os_code().unwrap_or_else(|| {
            load.awk.warn(error.context(file).context(load.name));
            libc::EIO
        })
    })
}

/// Ends a file's use of the load, after delivering the messages from closing it.
///
/// # Safety
/// The caller holds nothing else that needs dropping.
unsafe fn let_go(load: Rc<Load>) {
    // After the exit callback there is no program left to end.
    if Rc::strong_count(&load) == 1 {
        return Load::release(load);
    }
    let pointer = Rc::as_ptr(&load);
    drop(load);
    // SAFETY: another reference keeps the load alive.
    unsafe { (*pointer).awk.deliver() }
}

fn set_errno(code: c_int) {
    #[cfg(any(target_os = "android", target_os = "netbsd", target_os = "openbsd"))]
    use libc::__errno as location;
    #[cfg(target_os = "linux")]
    use libc::__errno_location as location;
    #[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
    use libc::__error as location;
    // SAFETY: this is the calling thread's `errno`.
    unsafe { *location() = code }
}
