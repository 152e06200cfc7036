//! API 1.0 and 1.1, of gawk 4.1: fewer entries, shorter values, and other numbers for the types.
//!
//! Its functions and `get_record` lack today's last argument, which does no harm when it is passed.

use awk_ext::sys::{awk_array_t, awk_bool_t, awk_ext_id_t, awk_flat_array_t, awk_valtype_t, gawk_api};

use super::layouts::{Entry, Table1, position};
use super::{entries, v2};
use crate::host::coerce::ValueType;

const UNDEFINED: awk_valtype_t = 0;
const STRING: awk_valtype_t = 2;

/// By their numbers.
pub const TYPES: [ValueType; 6] = {
    use ValueType::*;
    [Undefined, Number, String, Array, ScalarCookie, ValueCookie]
};

pub fn table(today: &gawk_api) -> Table1 {
    let mut later = v2::entries_without_namespaces(today);
    later[position!(api_flatten_array_typed)] = flatten_array as Entry;
    Table1 {
        major_version: today.major_version,
        minor_version: today.minor_version,
        do_flags: [0; _],
        entries: std::array::from_fn(|index| later[index + usize::from(index >= position!(api_nonfatal))]),
    }
}

unsafe extern "C" fn flatten_array(
    id: awk_ext_id_t,
    array: awk_array_t,
    flat: *mut *mut awk_flat_array_t,
) -> awk_bool_t {
    // SAFETY: the extension's arguments are passed on.
    unsafe { entries::flatten_array_typed(id, array, flat, STRING, UNDEFINED) }
}
