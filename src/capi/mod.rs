//! libawk's C functions, over the Rust API. cbindgen turns this module into `include/awk.h`, so the doc
//! comments of the exported items are written for C programmers, and modules are listed in reading order.
//!
//! A pointer that may be null arrives as an `Option`. An enum arrives as `MaybeUninit`, since C can put
//! any integer in it. Every function's contract is the same: pointers are null or valid, as the header says.
#![allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "these are the C names")]

mod error;

mod value;

#[allow(dead_code, reason = "only C constructs the enums")]
mod options;

mod program;

mod state;

#[allow(dead_code, reason = "only C constructs the enum")]
mod streams;

mod variables;

mod function;

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::panic;
use std::sync::Once;

use error::awk_error;
use function::awk_finalizer;

use crate::embed::misuse;
use crate::error::Result;
use crate::guard;

thread_local! {
    static IN_LIBRARY: Cell<bool> = const { Cell::new(false) };
}

/// Runs the body of a C function. An error or a panic becomes its result, and nothing is printed.
fn entry(body: impl FnOnce() -> Result<()>) -> Option<Box<awk_error>> {
    static QUIET_PANICS: Once = Once::new();
    QUIET_PANICS.call_once(|| {
        // The hook may be shared with other Rust code in the process, whose panics stay as they were.
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IN_LIBRARY.get() {
                usual(panic);
            }
        }));
    });
    let was_in_library = IN_LIBRARY.replace(true);
    let result = guard::catch(body);
    IN_LIBRARY.set(was_in_library);
    result.err().map(awk_error::boxed)
}

fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| misuse(format!("`{name}' is NULL")))
}

/// An output parameter, which holds `empty` from now on unless the call succeeds.
fn cleared<T>(place: Option<&mut MaybeUninit<T>>, empty: T) -> Option<&mut T> {
    place.map(|place| place.write(empty))
}

/// # Safety
/// `text` is null or a terminated string that outlives the result.
unsafe fn c_bytes<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    // SAFETY: the caller's promise.
    required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes()), name)
}

/// # Safety
/// As for [`c_bytes`].
unsafe fn c_name<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the caller's promise.
    str::from_utf8(unsafe { c_bytes(text, name) }?).map_err(|_| misuse(format!("`{name}' is not UTF-8")))
}

/// # Safety
/// `start` is null or points to `length` items that outlive the result.
unsafe fn c_slice<'a, T>(start: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(misuse(format!("the length of `{name}' is impossible")));
    }
    // SAFETY: the caller's promise.
    required((!start.is_null()).then(|| unsafe { std::slice::from_raw_parts(start, length) }), name)
}

/// A C enum whose values run from 0 to `LAST`.
trait Choice: Copy {
    const LAST: u32;
    const NAME: &str;

    fn checked(raw: MaybeUninit<Self>) -> Result<Self> {
        const { assert!(size_of::<Self>() == size_of::<u32>()) };
        // SAFETY: C passed some integer of this size.
        let number: u32 = unsafe { std::mem::transmute_copy(&raw) };
        if number > Self::LAST {
            return Err(misuse(format!("{number} is not an {}", Self::NAME)));
        }
        // SAFETY: every number up to `LAST` is a variant.
        Ok(unsafe { raw.assume_init() })
    }
}

macro_rules! choice {
    ($type:ident, $last:ident) => {
        impl $crate::capi::Choice for $type {
            const LAST: u32 = $type::$last as u32;
            const NAME: &str = stringify!($type);
        }
    };
}
use choice;

/// A callback's data, which is finalized exactly once.
struct UserData(*mut c_void, awk_finalizer);

impl UserData {
    fn pointer(&self) -> *mut c_void {
        self.0
    }
}

impl Drop for UserData {
    fn drop(&mut self) {
        if let Some(finalize) = self.1 {
            // SAFETY: the host gave this function for this data.
            unsafe { finalize(self.0) };
        }
    }
}
