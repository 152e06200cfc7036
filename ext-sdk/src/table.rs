//! The host's table of functions, read into one layout whatever the host's version.

use std::ffi::{CString, c_int};
use std::mem::offset_of;

use crate::sys::{self, gawk_api_t};

/// API 3 has no flag for `--csv`, so its functions start earlier.
const API_3_FLAGS: usize = 6;

pub(crate) struct Table {
    /// A copy in the layout of API 4.1. Its `do_flags` are not in use.
    pub entries: gawk_api_t,
    pub id: sys::awk_ext_id_t,
    /// The host's own flags, which change as it runs.
    flags: *const c_int,
    flag_count: usize,
}

impl Table {
    /// Fails with the host's version if its layout is unknown.
    ///
    /// # Safety
    /// `api` is the table that a host passed to `dl_load`.
    pub unsafe fn read(api: *const gawk_api_t, id: sys::awk_ext_id_t) -> Result<Table, (c_int, c_int)> {
        // SAFETY: the table of every version starts with these two numbers.
        let version = unsafe { ((*api).major_version, (*api).minor_version) };
        let flag_count = match version.0 {
            3 => API_3_FLAGS,
            4 => sys::DO_FLAGS_SIZE as usize,
            _ => return Err(version),
        };
        let flags_start = offset_of!(gawk_api_t, do_flags);
        let theirs = (flags_start + flag_count * size_of::<c_int>()).next_multiple_of(align_of::<gawk_api_t>());
        let ours = offset_of!(gawk_api_t, api_add_ext_func);
        // The functions keep their order; API 3.2 added the last one.
        let end = if version < (3, 2) { offset_of!(gawk_api_t, api_destroy_array) } else { size_of::<gawk_api_t>() };
        let mut entries = gawk_api_t { major_version: version.0, minor_version: version.1, ..Default::default() };
        // SAFETY: both ranges are inside their tables, and hold only function pointers.
        unsafe {
            (&raw mut entries).cast::<u8>().add(ours).copy_from(api.cast::<u8>().add(theirs), end - ours);
            Ok(Table { entries, id, flags: api.byte_add(flags_start).cast(), flag_count })
        }
    }

    #[inline]
    pub fn version(&self) -> (c_int, c_int) {
        (self.entries.major_version, self.entries.minor_version)
    }

    #[inline]
    pub fn flag(&self, index: c_int) -> bool {
        // SAFETY: the index is in range, and the host's table lasts until it exits.
        (index as usize) < self.flag_count && unsafe { self.flags.add(index as usize).read() } != 0
    }
}

/// Calls an entry of the host's table, with the extension's id first.
macro_rules! call {
    ($awk:expr, $entry:ident($($argument:expr),*)) => {
        $awk.table.entries.$entry.expect("the host's table is complete")($awk.table.id $(, $argument)*)
    };
}
pub(crate) use call;

/// Text for C, with any NUL made visible instead of ending it.
pub(crate) fn c_text(text: impl std::fmt::Display) -> CString {
    CString::new(text.to_string().replace('\0', "\\0")).expect("no NUL is left")
}
