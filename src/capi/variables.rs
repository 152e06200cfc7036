//! Global variables and arrays. A host function may use all of these.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use super::error::awk_error;
use super::state::awk_state;
use super::value::{Lent, awk_type, awk_val};
use super::{c_name, cleared, required};
use crate::embed::{Array, Context, Value};
use crate::error::Result;

/// Sees one element of an array. Returns true to go on to the next.
pub type awk_visitor =
    Option<unsafe extern "C" fn(key: *const awk_val, value: *const awk_val, data: *mut c_void) -> bool>;

/// # Safety
/// As for [`awk_state::entry`].
unsafe fn perform(awk: *mut awk_state, work: impl FnOnce(&mut Context) -> Result<()>) -> Option<Box<awk_error>> {
    // SAFETY: the caller's promise.
    unsafe { awk_state::entry(awk, |state| state.with_context(work)) }
}

/// Like [`perform`], for work that gives the host a value.
unsafe fn produce(
    awk: *mut awk_state,
    result: Option<&mut MaybeUninit<awk_val>>,
    work: impl FnOnce(&mut Context) -> Result<Value>,
) -> Option<Box<awk_error>> {
    let result = cleared(result, awk_val::UNSET);
    let store = |awk: &mut Context| {
        let result = required(result, "result")?;
        *result = awk_val::owned(work(awk)?, awk)?;
        Ok(())
    };
    // SAFETY: the caller's promise.
    unsafe { perform(awk, store) }
}

/// Reads a global variable, such as "total", "NR", "ENVIRON" or "space::name". One that the run has not
/// touched yet gives "", 0 or a new array. A name that the program does not have can be requested only as
/// AWK_TYPE_ANY, and is then unset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_get(
    awk: *mut awk_state,
    name: *const c_char,
    wanted: MaybeUninit<awk_type>,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| awk.get_as(c_name(name, "name")?, awk_type::request(wanted)?)) }
}

/// Sets a global variable to a scalar, or to a copy of an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_set(awk: *mut awk_state, name: *const c_char, value: awk_val) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { perform(awk, |awk| awk.set(c_name(name, "name")?, value.to_value()?)) }
}

/// Requests a value as another type. With AWK_TYPE_ANY it makes a copy to keep, or another handle to an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_convert(
    awk: *mut awk_state,
    value: awk_val,
    wanted: MaybeUninit<awk_type>,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| awk.convert_as(&value.to_value()?, awk_type::request(wanted)?)) }
}

/// Makes an empty array that belongs to no variable, to pass to a function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_new(
    awk: *mut awk_state,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| Array::new(awk).map(Value::Array)) }
}

/// Gives the array in a global variable, which is created if the variable is new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_global(
    awk: *mut awk_state,
    name: *const c_char,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| awk.array(c_name(name, "name")?).map(Value::Array)) }
}

/// Gives the subarray under a key, which is created if the key is new. A key is any scalar, converted as
/// awk converts subscripts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_subarray(
    awk: *mut awk_state,
    array: awk_val,
    key: awk_val,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| array.array()?.subarray(awk, key.to_value()?).map(Value::Array)) }
}

/// Reads an element without creating it. A missing one can be requested only as AWK_TYPE_ANY, and is then unset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_get(
    awk: *mut awk_state,
    array: awk_val,
    key: awk_val,
    wanted: MaybeUninit<awk_type>,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { produce(awk, result, |awk| array.array()?.get_as(awk, &key.to_value()?, awk_type::request(wanted)?)) }
}

/// Sets an element to a scalar, or to a copy of an array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_set(
    awk: *mut awk_state,
    array: awk_val,
    key: awk_val,
    value: awk_val,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { perform(awk, |awk| array.array()?.set(awk, key.to_value()?, value.to_value()?)) }
}

/// Says whether an array has a key, as awk's `in` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_contains(
    awk: *mut awk_state,
    array: awk_val,
    key: awk_val,
    found: Option<&mut MaybeUninit<bool>>,
) -> Option<Box<awk_error>> {
    let found = cleared(found, false);
    let look = |awk: &mut Context| {
        *required(found, "found")? = array.array()?.contains(awk, key.to_value()?)?;
        Ok(())
    };
    // SAFETY: the header's contract.
    unsafe { perform(awk, look) }
}

/// Deletes an element, if it is there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_delete(awk: *mut awk_state, array: awk_val, key: awk_val) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { perform(awk, |awk| array.array()?.remove(awk, key.to_value()?).map(drop)) }
}

/// Deletes every element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_clear(awk: *mut awk_state, array: awk_val) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe { perform(awk, |awk| array.array()?.clear(awk)) }
}

/// Gives the number of elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_length(
    awk: *mut awk_state,
    array: awk_val,
    length: Option<&mut MaybeUninit<usize>>,
) -> Option<Box<awk_error>> {
    let length = cleared(length, 0);
    let count = |_: &mut Context| {
        *required(length, "length")? = array.array()?.len();
        Ok(())
    };
    // SAFETY: the header's contract.
    unsafe { perform(awk, count) }
}

/// Shows `visitor` each element that the array has now, in the order of an unsorted `for (key in array)`.
/// Keys are strings and values come as they are. The visitor may read and change variables and arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_array_each(
    awk: *mut awk_state,
    array: awk_val,
    visitor: awk_visitor,
    data: *mut c_void,
) -> Option<Box<awk_error>> {
    let mut lent = Lent::default();
    let gather = |awk: &mut Context| {
        required(visitor, "visitor")?;
        for (key, value) in array.array()?.entries(awk)? {
            lent.0.push(awk_val::owned_string(key));
            lent.0.push(awk_val::owned(value, awk)?);
        }
        Ok(())
    };
    // SAFETY: the header's contract.
    let error = unsafe { perform(awk, gather) };
    if let (None, Some(visit)) = (&error, visitor) {
        // SAFETY: the host gave this function for this data.
        let _ = lent.0.chunks(2).all(|element| unsafe { visit(&element[0], &element[1], data) });
    }
    error
}
