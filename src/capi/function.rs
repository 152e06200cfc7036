//! Calls in both directions: from the host to awk functions, and from awk to host functions.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use super::error::awk_error;
use super::state::awk_state;
use super::value::{Lent, awk_type, awk_val};
use super::{UserData, c_name, c_slice, cleared, required};
use crate::embed::{Context, Type, Value, misuse};
use crate::error::{Result, fatal};

/// Frees a callback's `data`. It may be NULL. It is called exactly once: when libawk is done with the
/// callback, at the latest in awk_close(), or at once if the call that took it fails.
pub type awk_finalizer = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A function for awk to call. Its arguments have the types of its signature, and live until it returns.
///
/// It gives its result with awk_return(), and returns NULL. An error that it returns instead passes to
/// libawk and is fatal to the run. It may use variables and arrays and call awk_call(), but not start,
/// feed or close the interpreter. It must not leave by longjmp() or an exception.
pub type awk_function = Option<
    unsafe extern "C" fn(awk: *mut awk_state, args: *const awk_val, count: usize, data: *mut c_void) -> *mut awk_error,
>;

/// The types of a host function's arguments.
struct Signature {
    types: Vec<Type>,
    required: usize,
    repeats: bool,
}

impl Signature {
    fn parse(text: &str) -> Result<Signature> {
        let malformed = || misuse(format!("`{text}' is not a signature"));
        let (letters, repeats) = text.strip_suffix('*').map_or((text, false), |letters| (letters, true));
        let (required, optional) = letters.split_once('|').unwrap_or((letters, ""));
        let types = required.chars().chain(optional.chars()).map(|letter| match letter {
            'n' => Ok(Type::Number),
            's' => Ok(Type::String),
            'u' => Ok(Type::StrNum),
            'r' => Ok(Type::Regex),
            'b' => Ok(Type::Bool),
            'a' => Ok(Type::Array),
            'v' => Ok(Type::Any),
            _ => Err(malformed()),
        });
        let types = types.collect::<Result<Vec<_>>>()?;
        if repeats && types.is_empty() {
            return Err(malformed());
        }
        Ok(Signature { types, required: required.len(), repeats })
    }

    fn arguments(&self, function: &str, call: &mut Context) -> Result<Lent> {
        let (count, most) = (call.argument_count(), self.types.len());
        if count > most && !self.repeats {
            return Err(fatal!("`{function}' takes at most {most} arguments, but was given {count}"));
        }
        if count < self.required {
            return Err(fatal!("`{function}' takes at least {} arguments, but was given {count}", self.required));
        }
        let mut arguments = Lent::default();
        for index in 0..count {
            arguments.0.push(awk_val::owned(call.argument_as(index, self.types[index.min(most - 1)])?, call)?);
        }
        Ok(arguments)
    }
}

/// Defines a function for the program to call.
///
/// `signature` has a letter for each argument, which is requested as that type: `n` number, `s` string,
/// `u` strnum, `r` regex, `b` bool, `a` array, `v` any value. The arguments after a `|` are optional, and a
/// final `*` repeats the last one: "s|n", "a", "|v*". A call that does not fit is a fatal error. An untyped
/// variable that is passed for `a` becomes an array, so the function can fill it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_define(
    awk: *mut awk_state,
    name: *const c_char,
    signature: *const c_char,
    function: awk_function,
    data: *mut c_void,
    finalizer: awk_finalizer,
) -> Option<Box<awk_error>> {
    let data = UserData(data, finalizer);
    let define = |state: &awk_state| {
        // SAFETY: the header's contract.
        let (name, signature) = unsafe { (c_name(name, "name")?, Signature::parse(c_name(signature, "signature")?)?) };
        let (function, own_name) = (required(function, "function")?, name.to_owned());
        let trampoline = move |call: &mut Context| {
            let Lent(arguments) = &signature.arguments(&own_name, call)?;
            // SAFETY: the state outlives its interpreter, which owns this closure. The host gave the function
            // for this data, and gives up the error that it returns.
            unsafe {
                (*awk).lend(call, || match function(awk, arguments.as_ptr(), arguments.len(), data.pointer()) {
                    error if error.is_null() => Ok(()),
                    error => Err(Box::from_raw(error).error),
                })
            }
        };
        state.when_idle(|interpreter| interpreter.define(name, trampoline))
    };
    // SAFETY: the header's contract.
    unsafe { awk_state::entry(awk, define) }
}

/// Makes a copy of a scalar the result of the running host function. Write `return awk_return(awk, value);`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_return(awk: *mut awk_state, value: awk_val) -> Option<Box<awk_error>> {
    let keep = |state: &awk_state| match state.is_in_host_function() {
        true => value.to_value().map(|value| state.set_result(value)),
        false => Err(misuse("no host function is running")),
    };
    // SAFETY: the header's contract.
    unsafe { awk_state::entry(awk, keep) }
}

/// Calls a function that the program defines: before, between or after its rules, or from a host function.
/// Arrays go by reference. `result` may be NULL. After an error the interpreter can still be used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_call(
    awk: *mut awk_state,
    name: *const c_char,
    args: *const awk_val,
    count: usize,
    wanted: MaybeUninit<awk_type>,
    result: Option<&mut MaybeUninit<awk_val>>,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract. The arguments are read first, since `result` may be one of them.
    let arguments: Result<Vec<Value>> =
        unsafe { c_slice(args, count, "args") }.and_then(|arguments| arguments.iter().map(awk_val::to_value).collect());
    let result = cleared(result, awk_val::UNSET);
    let call = |awk: &mut Context| {
        // SAFETY: the header's contract.
        let value = awk.call_as(unsafe { c_name(name, "name") }?, &arguments?, awk_type::request(wanted)?)?;
        result.map_or(Ok(()), |result| awk_val::owned(value, awk).map(|value| *result = value))
    };
    let enter = |state: &awk_state| match state.is_in_host_function() {
        true => state.with_context(call),
        false => state.when_idle(|awk| awk.calling(call)),
    };
    // SAFETY: the header's contract.
    unsafe { awk_state::entry(awk, enter) }
}
