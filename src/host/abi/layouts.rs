//! The structures in which older generations differ from API 4.1, which `awk_ext::sys` declares.

use std::ffi::{c_int, c_void};

use awk_ext::sys::{awk_string_t, awk_valtype_t, gawk_api};

/// A function in the table.
pub type Entry = *const c_void;

/// Where an entry of API 4.1 comes among the functions. They have kept their order since API 2.0.
macro_rules! position {
    ($entry:ident) => {
        (std::mem::offset_of!(gawk_api, $entry) - std::mem::offset_of!(gawk_api, api_add_ext_func)) / size_of::<Entry>()
    };
}
pub(crate) use position;

/// How many functions API 3.2 and later have.
pub const ENTRY_COUNT: usize = position!(api_destroy_array) + 1;
/// API 1.1 lacks `nonfatal`, and ends with the allocators.
pub const ENTRY_COUNT_1: usize = position!(api_free);

/// The table of API 2.0 to 3.2. An extension older than 3.2 does not see the last entry.
#[repr(C)]
pub struct Table3 {
    pub major_version: c_int,
    pub minor_version: c_int,
    pub gmp_major_version: c_int,
    pub gmp_minor_version: c_int,
    pub mpfr_major_version: c_int,
    pub mpfr_minor_version: c_int,
    pub do_flags: [c_int; 6],
    pub entries: [Entry; ENTRY_COUNT],
}

/// The table of API 1. An extension of API 1.0 does not see the last four entries.
#[repr(C)]
pub struct Table1 {
    pub major_version: c_int,
    pub minor_version: c_int,
    pub do_flags: [c_int; 6],
    pub entries: [Entry; ENTRY_COUNT_1],
}

/// A value in API 1: the start of today's, which adds the type and address of a big number.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Value1 {
    pub val_type: awk_valtype_t,
    pub contents: std::mem::MaybeUninit<awk_string_t>,
}

/// An element of a flattened array, with the values of any generation.
#[repr(C)]
pub struct Element<V> {
    pub next: *mut Element<V>,
    pub flags: c_int,
    pub index: V,
    pub value: V,
}

/// What comes before the elements of a flattened array.
#[repr(C)]
pub struct FlatHeader {
    pub opaque1: *mut c_void,
    pub opaque2: *mut c_void,
    pub count: usize,
}

const _: () = {
    assert!(size_of::<gawk_api>() == 352 && size_of::<Table3>() == 344 && size_of::<Table1>() == 288);
    assert!(size_of::<Value1>() == 24 && size_of::<Element<Value1>>() == 64);
};
