//! The functions in the table. Each checks its pointers, reads its arguments and asks the [`Session`].
//!
//! # Safety
//! All are called by extensions, which must pass null or what `gawkapi.h` describes for each pointer. That
//! is the reason for every `unsafe` block here. No cookie and no `ext_id` is ever followed.
#![expect(clippy::undocumented_unsafe_blocks, reason = "all have the one reason above")]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use awk_ext::sys::{
    AWK_NUMBER, AWK_STRING, awk_array_t, awk_bool_t, awk_ext_func_t, awk_ext_id_t as Id, awk_flat_array_t,
    awk_input_buf_t, awk_input_parser_t, awk_output_buf_t, awk_output_wrapper_t, awk_scalar_t, awk_two_way_processor_t,
    awk_valtype_t, awk_value_cookie_t, awk_value_t,
};

use super::structures::{FunctionRecord, read_common_value, read_type, read_value, write_type, write_value};
use crate::error::shown;
use crate::host::coerce::ValueType;
use crate::host::door::{Answer, Refusal, Session, serve};
use crate::host::numbers::BigKind;
use crate::host::values::{CValue, Reply};

const NULL: Refusal = Refusal::Misuse("a pointer is null");

fn not_null<T>(pointer: *mut T) -> Answer<*mut T> {
    if pointer.is_null() { Err(NULL) } else { Ok(pointer) }
}

unsafe fn text<'a>(string: *const c_char) -> Answer<&'a [u8]> {
    Ok(unsafe { CStr::from_ptr(not_null(string.cast_mut())?) }.to_bytes())
}

/// An entry that answers yes or no.
#[inline(always)]
fn attempt(entry: &'static str, work: impl FnOnce(&mut Session) -> Answer<()>) -> awk_bool_t {
    serve(entry, work).is_some().into()
}

/// An entry that asks for a value. If the answer is no, the result still gets the actual type.
#[inline(always)]
unsafe fn request(
    entry: &'static str,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
    find: impl FnOnce(&mut Session, ValueType) -> Answer<Reply>,
) -> awk_bool_t {
    attempt(entry, |session| unsafe { reply(session, wanted, result, find) })
}

#[inline(never)]
unsafe fn reply(
    session: &mut Session,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
    find: impl FnOnce(&mut Session, ValueType) -> Answer<Reply>,
) -> Answer<()> {
    let (api, result) = (session.api, not_null(result)?);
    let (actual, refusal) = match read_type(api, wanted).and_then(|wanted| find(session, wanted)) {
        Ok(Ok(value)) => {
            unsafe { write_value(api, result, value) };
            return Ok(());
        }
        Ok(Err(actual)) => (actual, Refusal::No),
        Err(refusal) => (ValueType::Undefined, refusal),
    };
    unsafe { write_type(api, result, actual) };
    Err(refusal)
}

pub unsafe extern "C" fn add_ext_func(_: Id, namespace: *const c_char, record: *mut awk_ext_func_t) -> awk_bool_t {
    attempt("add_ext_func", |session| unsafe {
        let name = text((*not_null(record)?).name)?;
        session.define_function(text(namespace)?, name, FunctionRecord::new(session.api, record)?)
    })
}

pub unsafe extern "C" fn register_input_parser(_: Id, parser: *mut awk_input_parser_t) {
    serve("register_input_parser", |session| unsafe { session.register_parser(not_null(parser)?) });
}

pub unsafe extern "C" fn register_output_wrapper(_: Id, wrapper: *mut awk_output_wrapper_t) {
    serve("register_output_wrapper", |session| unsafe { session.register_wrapper(not_null(wrapper)?) });
}

pub unsafe extern "C" fn register_two_way_processor(_: Id, processor: *mut awk_two_way_processor_t) {
    serve("register_two_way_processor", |session| unsafe { session.register_processor(not_null(processor)?) });
}

pub unsafe extern "C" fn awk_atexit(
    _: Id,
    callback: Option<unsafe extern "C" fn(*mut c_void, c_int)>,
    data: *mut c_void,
) {
    serve("awk_atexit", |session| callback.map(|callback| session.at_exit(callback, data)).ok_or(NULL));
}

pub unsafe extern "C" fn register_ext_version(_: Id, version: *const c_char) {
    serve("register_ext_version", |session| {
        session.call.door.extension.versions.borrow_mut().push(shown(unsafe { text(version) }?).into());
        Ok(())
    });
}

pub unsafe extern "C" fn update_errno_int(_: Id, code: c_int) {
    serve("update_ERRNO_int", |session| {
        match code {
            0 => session.vm.clear_errno(),
            _ => session.vm.set_errno(&std::io::Error::from_raw_os_error(code)),
        }
        Ok(())
    });
}

pub unsafe extern "C" fn update_errno_string(_: Id, message: *const c_char) {
    serve("update_ERRNO_string", |session| {
        unsafe { text(message) }.map(|message| session.vm.set_errno_text(message, 0))
    });
}

pub unsafe extern "C" fn unset_errno(id: Id) {
    unsafe { update_errno_string(id, c"".as_ptr()) }
}

pub unsafe extern "C" fn get_argument(
    _: Id,
    position: usize,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
) -> awk_bool_t {
    attempt("get_argument", |session| unsafe {
        let result = not_null(result)?;
        if wanted == AWK_NUMBER
            && let Some(number) = session.number_argument(position)
        {
            write_value(session.api, result, CValue::Number(number));
        } else if wanted == AWK_STRING
            && let Some(text) = session.string_argument(position)
        {
            write_value(session.api, result, CValue::Text(ValueType::String, text));
        } else {
            reply(session, wanted, result, move |session, wanted| session.argument(position, wanted))?;
        }
        Ok(())
    })
}

pub unsafe extern "C" fn set_argument(_: Id, position: usize, array: awk_array_t) -> awk_bool_t {
    attempt("set_argument", |session| session.set_argument(position, array))
}

pub unsafe extern "C" fn sym_lookup(
    _: Id,
    namespace: *const c_char,
    name: *const c_char,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
) -> awk_bool_t {
    unsafe {
        request("sym_lookup", wanted, result, |session, wanted| session.lookup(text(namespace)?, text(name)?, wanted))
    }
}

pub unsafe extern "C" fn sym_update(
    _: Id,
    namespace: *const c_char,
    name: *const c_char,
    value: *mut awk_value_t,
) -> awk_bool_t {
    attempt("sym_update", |session| unsafe {
        session.update(text(namespace)?, text(name)?, read_value(session.api, value)?)
    })
}

pub unsafe extern "C" fn sym_lookup_scalar(
    _: Id,
    cookie: awk_scalar_t,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
) -> awk_bool_t {
    unsafe { request("sym_lookup_scalar", wanted, result, |session, wanted| session.lookup_scalar(cookie, wanted)) }
}

pub unsafe extern "C" fn sym_update_scalar(_: Id, cookie: awk_scalar_t, value: *mut awk_value_t) -> awk_bool_t {
    attempt("sym_update_scalar", |session| session.update_scalar(cookie, unsafe { read_value(session.api, value) }?))
}

pub unsafe extern "C" fn create_value(_: Id, value: *mut awk_value_t, result: *mut awk_value_cookie_t) -> awk_bool_t {
    attempt("create_value", |session| unsafe {
        not_null(result)?.write(session.create_value(read_value(session.api, value)?)?);
        Ok(())
    })
}

pub unsafe extern "C" fn release_value(_: Id, cookie: awk_value_cookie_t) -> awk_bool_t {
    attempt("release_value", |session| session.release_value(cookie))
}

pub unsafe extern "C" fn get_element_count(_: Id, array: awk_array_t, count: *mut usize) -> awk_bool_t {
    attempt("get_element_count", |session| {
        unsafe { not_null(count)?.write(session.element_count(array)?) };
        Ok(())
    })
}

pub unsafe extern "C" fn get_array_element(
    _: Id,
    array: awk_array_t,
    index: *const awk_value_t,
    wanted: awk_valtype_t,
    result: *mut awk_value_t,
) -> awk_bool_t {
    unsafe {
        request("get_array_element", wanted, result, |session, wanted| {
            session.element(array, read_value(session.api, index)?, wanted)
        })
    }
}

pub unsafe extern "C" fn set_array_element(
    _: Id,
    array: awk_array_t,
    index: *const awk_value_t,
    value: *const awk_value_t,
) -> awk_bool_t {
    attempt("set_array_element", |session| unsafe {
        match (read_common_value(session.api, index), read_common_value(session.api, value)) {
            (Some(index @ CValue::Text(..)), Some(value)) => session.set_element(array, index, value),
            _ => set_any_element(session, array, index, value),
        }
    })
}

#[inline(never)]
unsafe fn set_any_element(
    session: &mut Session,
    array: awk_array_t,
    index: *const awk_value_t,
    value: *const awk_value_t,
) -> Answer<()> {
    unsafe { session.set_element(array, read_value(session.api, index)?, read_value(session.api, value)?) }
}

pub unsafe extern "C" fn del_array_element(_: Id, array: awk_array_t, index: *const awk_value_t) -> awk_bool_t {
    attempt("del_array_element", |session| session.delete_element(array, unsafe { read_value(session.api, index) }?))
}

pub unsafe extern "C" fn create_array(_: Id) -> awk_array_t {
    serve("create_array", |session| Ok(session.host.arrays.borrow_mut().create())).unwrap_or(ptr::null_mut())
}

pub unsafe extern "C" fn clear_array(_: Id, array: awk_array_t) -> awk_bool_t {
    attempt("clear_array", |session| session.clear_array(array))
}

pub unsafe extern "C" fn destroy_array(_: Id, array: awk_array_t) -> awk_bool_t {
    attempt("destroy_array", |session| session.destroy_array(array))
}

pub unsafe extern "C" fn flatten_array_typed(
    _: Id,
    array: awk_array_t,
    flat: *mut *mut awk_flat_array_t,
    index_type: awk_valtype_t,
    value_type: awk_valtype_t,
) -> awk_bool_t {
    attempt("flatten_array", |session| {
        let (flat, api) = (not_null(flat)?, session.api);
        unsafe { flat.write(session.flatten(array, read_type(api, index_type)?, read_type(api, value_type)?)?.cast()) };
        Ok(())
    })
}

pub unsafe extern "C" fn release_flattened_array(_: Id, array: awk_array_t, flat: *mut awk_flat_array_t) -> awk_bool_t {
    attempt("release_flattened_array", |session| session.release_flattened(array, flat.cast()))
}

pub unsafe extern "C" fn get_mpfr(_: Id) -> *mut c_void {
    serve("get_mpfr", |session| session.allocate_big(BigKind::Mpfr)).unwrap_or(ptr::null_mut())
}

pub unsafe extern "C" fn get_mpz(_: Id) -> *mut c_void {
    serve("get_mpz", |session| session.allocate_big(BigKind::Mpz)).unwrap_or(ptr::null_mut())
}

pub unsafe extern "C" fn get_file(
    _: Id,
    name: *const c_char,
    name_length: usize,
    kind: *const c_char,
    descriptor: c_int,
    input: *mut *const awk_input_buf_t,
    output: *mut *const awk_output_buf_t,
) -> awk_bool_t {
    attempt("get_file", |session| unsafe {
        let (found_input, found_output) = match name.is_null() || name_length == 0 {
            true => session.main_input()?,
            false => {
                session.redirection(std::slice::from_raw_parts(name.cast(), name_length), text(kind)?, descriptor)?
            }
        };
        input.as_mut().into_iter().for_each(|input| *input = found_input);
        output.as_mut().into_iter().for_each(|output| *output = found_output);
        Ok(())
    })
}
