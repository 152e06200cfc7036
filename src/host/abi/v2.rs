//! API 2.0 to 3.2, of gawk 4.2 to 5.2. They have one flag fewer than API 4, and gawk 4.2 has no namespaces.

use std::ffi::c_char;

use awk_ext::sys::{awk_bool_t, awk_ext_func_t, awk_ext_id_t, awk_valtype_t, awk_value_t, gawk_api};

use super::layouts::{ENTRY_COUNT, Entry, Table3, position};
use super::{entries, v4};
use crate::host::version::Api;

pub fn table(today: &gawk_api, api: Api) -> Table3 {
    Table3 {
        major_version: today.major_version,
        minor_version: today.minor_version,
        gmp_major_version: today.gmp_major_version,
        gmp_minor_version: today.gmp_minor_version,
        mpfr_major_version: today.mpfr_major_version,
        mpfr_minor_version: today.mpfr_minor_version,
        do_flags: [0; _],
        entries: if api == Api::V2_0Gawk4 { entries_without_namespaces(today) } else { v4::entries_of(today) },
    }
}

pub fn entries_without_namespaces(today: &gawk_api) -> [Entry; ENTRY_COUNT] {
    let mut entries = v4::entries_of(today);
    entries[position!(api_add_ext_func)] = add_ext_func as Entry;
    entries[position!(api_sym_lookup)] = sym_lookup as Entry;
    entries[position!(api_sym_update)] = sym_update as Entry;
    entries
}

/// gawk 4 took a namespace here, and ignored it.
unsafe extern "C" fn add_ext_func(id: awk_ext_id_t, _: *const c_char, record: *mut awk_ext_func_t) -> awk_bool_t {
    // SAFETY: the extension's arguments are passed on.
    unsafe { entries::add_ext_func(id, c"".as_ptr(), record) }
}

unsafe extern "C" fn sym_lookup(
    id: awk_ext_id_t,
    name: *const c_char,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
) -> awk_bool_t {
    // SAFETY: the extension's arguments are passed on.
    unsafe { entries::sym_lookup(id, c"".as_ptr(), name, wanted, result) }
}

unsafe extern "C" fn sym_update(id: awk_ext_id_t, name: *const c_char, value: *mut awk_value_t) -> awk_bool_t {
    // SAFETY: the extension's arguments are passed on.
    unsafe { entries::sym_update(id, c"".as_ptr(), name, value) }
}
