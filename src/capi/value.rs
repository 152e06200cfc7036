//! Values as C sees them.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::null_mut;

use super::{Choice, c_bytes, c_slice, choice, entry, required};
use crate::embed::{Array, Context, Type, Value, misuse};
use crate::error::Result;

/// The type of a value, and the type that a value is requested as. The requests that succeed are those
/// that succeed for a gawk extension; the others are errors of kind AWK_ERROR_TYPE.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum awk_type {
    /// Never assigned: both "" and 0. It cannot be requested.
    AWK_TYPE_UNSET,
    /// A number. Any scalar but a regex can be requested as one.
    AWK_TYPE_NUMBER,
    /// A string. Any scalar can be requested as one; a number goes through CONVFMT.
    AWK_TYPE_STRING,
    /// Input that looks like a number, and compares as one. A number can be requested as one.
    AWK_TYPE_STRNUM,
    /// A typed regex, without its delimiters.
    AWK_TYPE_REGEX,
    /// The result of mkbool(). Its number is 0 or 1.
    AWK_TYPE_BOOL,
    /// A handle to a live array.
    AWK_TYPE_ARRAY,
    /// As a request: whatever the value is.
    AWK_TYPE_ANY,
}
choice!(awk_type, AWK_TYPE_ANY);

/// A value. This struct will not change, and all zeros is an unset value.
///
/// A value that you pass in stays yours, and libawk copies what it keeps. A value that libawk fills in
/// is yours to give to awk_release(), unless it comes as a `const` argument of a callback.
#[repr(C)]
pub struct awk_val {
    /// Which fields mean something.
    pub r#type: MaybeUninit<awk_type>,
    /// For a number, a strnum or a bool.
    pub number: f64,
    /// For a string, a strnum or a regex. It may contain NUL. In a value from libawk it also ends in
    /// NUL, and is "" for the other types.
    pub string: *const c_char,
    /// In bytes, without the final NUL.
    pub length: usize,
    /// libawk's own. NULL in a value that you make.
    pub handle: *mut c_void,
}

/// What `awk_val::handle` points to.
enum Held {
    /// The bytes that `awk_val::string` points into.
    Text {
        _bytes: Vec<u8>,
    },
    Array(Array),
}

impl awk_type {
    pub(super) fn request(raw: MaybeUninit<awk_type>) -> Result<Type> {
        use awk_type::*;
        Ok(match awk_type::checked(raw)? {
            AWK_TYPE_UNSET => return Err(misuse("AWK_TYPE_UNSET cannot be requested")),
            AWK_TYPE_NUMBER => Type::Number,
            AWK_TYPE_STRING => Type::String,
            AWK_TYPE_STRNUM => Type::StrNum,
            AWK_TYPE_REGEX => Type::Regex,
            AWK_TYPE_BOOL => Type::Bool,
            AWK_TYPE_ARRAY => Type::Array,
            AWK_TYPE_ANY => Type::Any,
        })
    }
}

impl awk_val {
    pub(super) const UNSET: awk_val = awk_val::plain(awk_type::AWK_TYPE_UNSET, 0.0);

    const fn plain(r#type: awk_type, number: f64) -> awk_val {
        awk_val { r#type: MaybeUninit::new(r#type), number, string: c"".as_ptr(), length: 0, handle: null_mut() }
    }

    fn borrowed_string(string: *const c_char, length: usize) -> awk_val {
        awk_val { string, length, ..awk_val::plain(awk_type::AWK_TYPE_STRING, 0.0) }
    }

    fn holding(self, held: Held) -> awk_val {
        awk_val { handle: Box::into_raw(Box::new(held)).cast(), ..self }
    }

    fn with_text(self, mut text: Vec<u8>) -> awk_val {
        let length = text.len();
        text.push(0);
        awk_val { string: text.as_ptr().cast(), length, ..self }.holding(Held::Text { _bytes: text })
    }

    pub(super) fn owned_string(text: Vec<u8>) -> awk_val {
        awk_val::plain(awk_type::AWK_TYPE_STRING, 0.0).with_text(text)
    }

    pub(super) fn owned(value: Value, awk: &mut Context) -> Result<awk_val> {
        use awk_type::*;
        Ok(match value {
            Value::Unset => awk_val::UNSET,
            Value::Number(number) => awk_number(number),
            Value::Bool(truth) => awk_val::plain(AWK_TYPE_BOOL, truth.into()),
            Value::String(text) => awk_val::owned_string(text),
            Value::StrNum(text) => awk_val::plain(AWK_TYPE_STRNUM, awk.convert(&*text)?).with_text(text),
            Value::Regex(pattern) => awk_val::plain(AWK_TYPE_REGEX, 0.0).with_text(pattern),
            Value::Array(array) => awk_val::plain(AWK_TYPE_ARRAY, 0.0).holding(Held::Array(array)),
        })
    }

    /// Only C can make an `awk_val` with other fields than the functions above give it, and it promises
    /// that they are valid. That is what makes this and the next two methods sound.
    pub(super) fn to_value(&self) -> Result<Value> {
        use awk_type::*;
        Ok(match awk_type::checked(self.r#type)? {
            AWK_TYPE_UNSET => Value::Unset,
            AWK_TYPE_NUMBER => Value::Number(self.number),
            AWK_TYPE_BOOL => Value::Bool(self.number != 0.0),
            AWK_TYPE_STRING => Value::String(self.bytes()?.into()),
            AWK_TYPE_STRNUM => Value::StrNum(self.bytes()?.into()),
            AWK_TYPE_REGEX => Value::Regex(self.bytes()?.into()),
            AWK_TYPE_ARRAY => Value::Array(self.array()?.clone()),
            AWK_TYPE_ANY => return Err(misuse("a value cannot have the type AWK_TYPE_ANY")),
        })
    }

    pub(super) fn bytes(&self) -> Result<&[u8]> {
        use awk_type::*;
        if !matches!(awk_type::checked(self.r#type)?, AWK_TYPE_STRING | AWK_TYPE_STRNUM | AWK_TYPE_REGEX) {
            return Err(misuse("the value is not a string"));
        }
        required((!self.string.is_null()).then_some(()), "string")?;
        // SAFETY: see `to_value`.
        unsafe { c_slice(self.string.cast(), self.length, "string") }
    }

    pub(super) fn array(&self) -> Result<&Array> {
        // SAFETY: see `to_value`.
        match unsafe { self.handle.cast::<Held>().as_ref() } {
            Some(Held::Array(array)) => Ok(array),
            _ => Err(misuse("the value is not an array")),
        }
    }

    fn release(&mut self) {
        let handle = std::mem::replace(self, awk_val::UNSET).handle;
        if !handle.is_null() {
            // SAFETY: `holding` made it, and its owner gives it up.
            drop(unsafe { Box::from_raw(handle.cast::<Held>()) });
        }
    }
}

/// Values that a callback may look at, but not keep.
#[derive(Default)]
pub(super) struct Lent(pub Vec<awk_val>);

impl Drop for Lent {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(awk_val::release);
    }
}

/// A number.
#[unsafe(no_mangle)]
pub extern "C" fn awk_number(number: f64) -> awk_val {
    awk_val::plain(awk_type::AWK_TYPE_NUMBER, number)
}

/// A string that points to `text`, which ends in NUL. Change its type to make a strnum or a regex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_text(text: *const c_char) -> awk_val {
    // SAFETY: the header's contract. A null is reported by the call that gets the value.
    awk_val::borrowed_string(text, unsafe { c_bytes(text, "text") }.map_or(0, <[u8]>::len))
}

/// A string that points to `length` bytes of any kind. `bytes` may be NULL if `length` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn awk_bytes(bytes: *const c_char, length: usize) -> awk_val {
    awk_val::borrowed_string(if length == 0 { c"".as_ptr() } else { bytes }, length)
}

/// Frees what a value holds, and leaves it unset. It is harmless on a value that holds nothing, and may
/// come after awk_close().
#[unsafe(no_mangle)]
pub extern "C" fn awk_release(value: Option<&mut awk_val>) {
    entry(|| required(value, "value").map(awk_val::release));
}
