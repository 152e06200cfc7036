//! The C side of the API. [`entries`] has the functions of today's table, and there is a file for each
//! major version that says how its table and its values differ from those.

mod entries;
mod layouts;
mod structures;
mod v1;
mod v2;
mod v4;

use std::cell::UnsafeCell;
use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, AtomicU8, Ordering};

use awk_ext::sys::{self, gawk_api};

pub use structures::{FlatBlock, FunctionRecord, read_common_value, read_value};

use super::numbers::LibraryVersions;
use super::version::Api;
use crate::syntax::Dialect;
use crate::vm::Vm;

enum Layout {
    V1(layouts::Table1),
    V3(layouts::Table3),
    V4(gawk_api),
}

/// The table that one extension is given.
pub struct Table {
    _layout: Box<UnsafeCell<Layout>>,
    start: *const gawk_api,
    flags: *mut [c_int],
    /// What `flags` holds, as a mask.
    shown_flags: AtomicU8,
}

// SAFETY: the pointers lead into `layout`, where only the flags ever change, and they do so atomically.
unsafe impl Send for Table {}
// SAFETY: likewise.
unsafe impl Sync for Table {}

impl Table {
    pub fn new(api: Api, libraries: LibraryVersions) -> Table {
        let today = v4::table(api, libraries);
        let layout = Box::new(UnsafeCell::new(match api.number().0 {
            1 => Layout::V1(v1::table(&today)),
            2 | 3 => Layout::V3(v2::table(&today, api)),
            _ => Layout::V4(today),
        }));
        // SAFETY: nothing else has the new box.
        let (start, flags): (*const gawk_api, *mut [c_int]) = match unsafe { &mut *layout.get() } {
            Layout::V1(table) => ((&raw const *table).cast(), &raw mut table.do_flags),
            Layout::V3(table) => ((&raw const *table).cast(), &raw mut table.do_flags),
            Layout::V4(table) => (&raw const *table, &raw mut table.do_flags),
        };
        Table { _layout: layout, start, flags, shown_flags: AtomicU8::new(0) }
    }

    pub fn address(&self) -> *const gawk_api {
        self.start
    }

    /// Brings `do_flags` up to date.
    #[inline(always)]
    pub fn show_flags(&self, fixed: u8, lint: bool) {
        let mask = fixed | u8::from(lint) << sys::gawk_do_lint;
        if self.shown_flags.load(Ordering::Relaxed) != mask {
            self.shown_flags.store(mask, Ordering::Relaxed);
            for index in 0..self.flags.len() {
                // SAFETY: the flag is inside the table.
                let flag = unsafe { AtomicI32::from_ptr(self.flags.cast::<c_int>().add(index)) };
                flag.store(c_int::from(mask >> index & 1), Ordering::Relaxed);
            }
        }
    }
}

/// The `do_flags` that do not change during a run, as a mask. There is no debugger, so its flag is never set.
pub fn fixed_flags(vm: &Vm) -> u8 {
    let options = &vm.program().options;
    u8::from(options.dialect != Dialect::Gawk) << sys::gawk_do_traditional
        | u8::from(options.profile) << sys::gawk_do_profile
        | u8::from(!vm.config.permissions.commands) << sys::gawk_do_sandbox
        | u8::from(options.bignum) << sys::gawk_do_mpfr
        | u8::from(options.csv) << sys::gawk_do_csv
}
