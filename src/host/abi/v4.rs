//! API 4.0 and 4.1, of gawk 5.3 and 5.4: the table that the older ones are made from.

use awk_ext::sys::gawk_api;

use super::entries::*;
use super::layouts::{ENTRY_COUNT, Entry};
use crate::host::messages::{oxawk_shim_fatal, oxawk_shim_lintwarn, oxawk_shim_nonfatal, oxawk_shim_warning};
use crate::host::numbers::LibraryVersions;
use crate::host::version::Api;

pub fn table(api: Api, LibraryVersions { gmp, mpfr }: LibraryVersions) -> gawk_api {
    gawk_api {
        major_version: api.number().0,
        minor_version: api.number().1,
        gmp_major_version: gmp.0,
        gmp_minor_version: gmp.1,
        mpfr_major_version: mpfr.0,
        mpfr_minor_version: mpfr.1,
        do_flags: [0; _],
        api_add_ext_func: Some(add_ext_func),
        api_register_input_parser: Some(register_input_parser),
        api_register_output_wrapper: Some(register_output_wrapper),
        api_register_two_way_processor: Some(register_two_way_processor),
        api_awk_atexit: Some(awk_atexit),
        api_register_ext_version: Some(register_ext_version),
        api_fatal: Some(oxawk_shim_fatal),
        api_warning: Some(oxawk_shim_warning),
        api_lintwarn: Some(oxawk_shim_lintwarn),
        api_nonfatal: Some(oxawk_shim_nonfatal),
        api_update_ERRNO_int: Some(update_errno_int),
        api_update_ERRNO_string: Some(update_errno_string),
        api_unset_ERRNO: Some(unset_errno),
        api_get_argument: Some(get_argument),
        api_set_argument: Some(set_argument),
        api_sym_lookup: Some(sym_lookup),
        api_sym_update: Some(sym_update),
        api_sym_lookup_scalar: Some(sym_lookup_scalar),
        api_sym_update_scalar: Some(sym_update_scalar),
        api_create_value: Some(create_value),
        api_release_value: Some(release_value),
        api_get_element_count: Some(get_element_count),
        api_get_array_element: Some(get_array_element),
        api_set_array_element: Some(set_array_element),
        api_del_array_element: Some(del_array_element),
        api_create_array: Some(create_array),
        api_clear_array: Some(clear_array),
        api_flatten_array_typed: Some(flatten_array_typed),
        api_release_flattened_array: Some(release_flattened_array),
        api_malloc: Some(libc::malloc),
        api_calloc: Some(libc::calloc),
        api_realloc: Some(libc::realloc),
        api_free: Some(libc::free),
        api_get_mpfr: Some(get_mpfr),
        api_get_mpz: Some(get_mpz),
        api_get_file: Some(get_file),
        api_destroy_array: Some(destroy_array),
    }
}

/// The functions of a table, in order.
pub fn entries_of(table: &gawk_api) -> [Entry; ENTRY_COUNT] {
    // SAFETY: from this offset on, the table is that many function pointers.
    unsafe {
        std::ptr::from_ref(table).byte_add(std::mem::offset_of!(gawk_api, api_add_ext_func)).cast::<[Entry; _]>().read()
    }
}
