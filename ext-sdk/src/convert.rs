//! Conversions between Rust types and awk values.

use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use crate::array::Array;
use crate::big::{BigFloat, BigInt};
use crate::error::{Error, Result};
use crate::sys;
use crate::value::Value;

/// Doubles hold every integer up to this one.
const EXACT_INTEGER_LIMIT: u128 = 1 << f64::MANTISSA_DIGITS;

/// What awk should convert a value to before [`FromValue`] sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// The value as it is.
    Any,
    /// A number.
    Number,
    /// A string.
    String,
    /// An array. An untyped argument becomes one.
    Array,
}

impl Wanted {
    #[inline(always)]
    pub(crate) fn code(self) -> sys::awk_valtype_t {
        match self {
            Wanted::Any => sys::AWK_UNDEFINED,
            Wanted::Number => sys::AWK_NUMBER,
            Wanted::String => sys::AWK_STRING,
            Wanted::Array => sys::AWK_ARRAY,
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Wanted::Any => "a value",
            Wanted::Number => "a number",
            Wanted::String => "a string",
            Wanted::Array => "an array",
        }
    }
}

/// A type that an argument, a variable or an element can be read as.
pub trait FromValue<'a>: Sized {
    /// The conversion that awk applies first.
    const WANTED: Wanted = Wanted::Any;

    /// Converts the value, or says why it will not do.
    fn from_value(value: Value<'a>) -> Result<Self>;

    /// A shortcut for the commonest case. `None` leaves the number to `from_value`.
    #[doc(hidden)]
    #[inline(always)]
    fn from_double(_number: f64) -> Option<Self> {
        None
    }
}

/// A type that can be a result, a subscript, or the value of a variable or an element.
pub trait ToValue {
    /// What a function that returns `Result<Self>` gives awk after an error has set `ERRNO`.
    const ON_ERROR: Value<'static> = Value::String(Cow::Borrowed(b""));

    /// The awk value.
    fn to_value(&self) -> Value<'_>;
}

impl<'a> FromValue<'a> for Value<'a> {
    #[inline]
    fn from_value(value: Value<'a>) -> Result<Self> {
        Ok(value)
    }
}

impl<'a> FromValue<'a> for Array<'a> {
    const WANTED: Wanted = Wanted::Array;

    #[inline]
    fn from_value(value: Value<'a>) -> Result<Self> {
        match value {
            Value::Array(array) => Ok(array),
            other => Err(other.mismatch("an array")),
        }
    }
}

/// True or false as a condition in awk would be.
impl FromValue<'_> for bool {
    #[inline]
    fn from_value(value: Value<'_>) -> Result<Self> {
        if matches!(value, Value::Array(_)) { Err(value.mismatch("a scalar")) } else { Ok(value.is_true()) }
    }
}

impl FromValue<'_> for f64 {
    const WANTED: Wanted = Wanted::Number;

    fn from_value(value: Value<'_>) -> Result<Self> {
        value.as_f64().ok_or_else(|| value.mismatch("a number"))
    }

    #[inline(always)]
    fn from_double(number: f64) -> Option<Self> {
        Some(number)
    }
}

/// Any finite number, without its fraction.
impl FromValue<'_> for BigInt {
    const WANTED: Wanted = Wanted::Number;

    fn from_value(value: Value<'_>) -> Result<Self> {
        let whole = match value {
            Value::BigInt(number) => Some(number),
            Value::BigFloat(number) => number.truncate(),
            other => BigFloat::from(f64::from_value(other)?).truncate(),
        };
        whole.ok_or_else(|| Error::fatal("the number is infinite or not a number"))
    }
}

impl FromValue<'_> for Vec<u8> {
    const WANTED: Wanted = Wanted::String;

    #[inline]
    fn from_value(value: Value<'_>) -> Result<Self> {
        match value {
            Value::String(text) | Value::StrNum(text) | Value::Regex(text) => Ok(text.into_owned()),
            other => Err(other.mismatch("a string")),
        }
    }
}

macro_rules! from_bytes {
    ($($type:ty: |$bytes:ident| $convert:expr;)*) => {$(
        impl FromValue<'_> for $type {
            const WANTED: Wanted = Wanted::String;

            fn from_value(value: Value<'_>) -> Result<Self> {
                let $bytes = Vec::from_value(value)?;
                $convert
            }
        }
    )*};
}

from_bytes! {
    String: |bytes| String::from_utf8(bytes).map_err(|error| not_utf8(error.utf8_error()));
    CString: |bytes| CString::new(bytes).map_err(|_| contains_nul());
    OsString: |bytes| Ok(OsString::from_vec(bytes));
    PathBuf: |bytes| Ok(OsString::from_vec(bytes).into());
}

#[cold]
pub(crate) fn not_utf8(error: std::str::Utf8Error) -> Error {
    Error::fatal(format_args!("the string is not valid UTF-8 at byte {}", error.valid_up_to() + 1))
}

#[cold]
pub(crate) fn contains_nul() -> Error {
    Error::fatal("the string contains a NUL byte")
}

#[cold]
fn out_of_range(number: f64, min: i128, max: i128) -> Error {
    Error::fatal(format_args!("{number} is not between {min} and {max}"))
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        /// A number in this type's range, without its fraction.
        impl FromValue<'_> for $type {
            const WANTED: Wanted = Wanted::Number;

            fn from_value(value: Value<'_>) -> Result<Self> {
                let number = value.as_f64().ok_or_else(|| value.mismatch("a number"))?;
                let exact = || BigInt::from_value(value).ok()?.to_i128()?.try_into().ok();
                let fitted = Self::from_double(number).or_else(exact);
                fitted.ok_or_else(|| out_of_range(number, <$type>::MIN as i128, <$type>::MAX as i128))
            }

            #[inline(always)]
            fn from_double(number: f64) -> Option<Self> {
                if number.abs() < EXACT_INTEGER_LIMIT as f64 { (number as i64).try_into().ok() } else { None }
            }
        }

        impl ToValue for $type {
            const ON_ERROR: Value<'static> = f64::ON_ERROR;

            #[inline(always)]
            fn to_value(&self) -> Value<'_> {
                let wide = *self as i128;
                if wide.unsigned_abs() <= EXACT_INTEGER_LIMIT {
                    Value::Number(*self as f64)
                } else {
                    Value::BigInt(wide.into())
                }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

macro_rules! to_value {
    ($($type:ty: $on_error:expr, |$this:ident| $value:expr;)*) => {$(
        impl ToValue for $type {
            const ON_ERROR: Value<'static> = $on_error;

            #[inline(always)]
            fn to_value(&self) -> Value<'_> {
                let $this = self;
                $value
            }
        }
    )*};
}

to_value! {
    f64: Value::Number(-1.0), |number| Value::Number(*number);
    f32: f64::ON_ERROR, |number| Value::Number(f64::from(*number));
    BigInt: f64::ON_ERROR, |number| Value::BigInt(number.clone());
    BigFloat: f64::ON_ERROR, |number| Value::BigFloat(number.clone());
    (): f64::ON_ERROR, |_success| Value::Number(0.0);
    bool: Value::Bool(false), |truth| Value::Bool(*truth);
}

macro_rules! text_to_value {
    ($($type:ty: |$this:ident| $bytes:expr;)*) => {
        to_value! { $($type: Value::String(Cow::Borrowed(b"")), |$this| Value::String(Cow::Borrowed($bytes));)* }
    };
}

text_to_value! {
    [u8]: |text| text;
    Vec<u8>: |text| text;
    str: |text| text.as_bytes();
    String: |text| text.as_bytes();
    CStr: |text| text.to_bytes();
    CString: |text| text.to_bytes();
    OsStr: |text| text.as_bytes();
    OsString: |text| text.as_bytes();
    Path: |path| path.as_os_str().as_bytes();
    PathBuf: |path| path.as_os_str().as_bytes();
}

impl<const LENGTH: usize> ToValue for [u8; LENGTH] {
    #[inline]
    fn to_value(&self) -> Value<'_> {
        self.as_slice().to_value()
    }
}

impl ToValue for Value<'_> {
    #[inline]
    fn to_value(&self) -> Value<'_> {
        match self {
            Value::String(text) => Value::String(Cow::Borrowed(text)),
            Value::StrNum(text) => Value::StrNum(Cow::Borrowed(text)),
            Value::Regex(text) => Value::Regex(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    const ON_ERROR: Value<'static> = T::ON_ERROR;

    #[inline(always)]
    fn to_value(&self) -> Value<'_> {
        T::to_value(self)
    }
}

impl<T: ToValue + ToOwned + ?Sized> ToValue for Cow<'_, T> {
    const ON_ERROR: Value<'static> = T::ON_ERROR;

    #[inline]
    fn to_value(&self) -> Value<'_> {
        T::to_value(self)
    }
}

/// `None` is an unassigned value.
impl<T: ToValue> ToValue for Option<T> {
    const ON_ERROR: Value<'static> = T::ON_ERROR;

    #[inline]
    fn to_value(&self) -> Value<'_> {
        self.as_ref().map_or(Value::Undefined, T::to_value)
    }
}
