//! An awk value of any type, and its passage to and from C.

use std::borrow::Cow;
use std::mem::ManuallyDrop;

use crate::array::Array;
use crate::awk::{Awk, Flag};
use crate::big::{BigFloat, BigInt};
use crate::error::{Error, Result};
use crate::sys::{self, awk_value_t};

/// Any awk value, with its type. Text is bytes in the locale's encoding.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Nothing has been assigned: both `""` and 0.
    #[default]
    Undefined,
    /// A number.
    Number(f64),
    /// A Boolean. gawk 5.1 has none, and is given 1 or 0.
    Bool(bool),
    /// A string.
    String(Cow<'a, [u8]>),
    /// Input that looks like a number. If you make one that does not, awk takes it as a string.
    StrNum(Cow<'a, [u8]>),
    /// The text of a typed regex constant.
    Regex(Cow<'a, [u8]>),
    /// An integer under `-M`. Without `-M`, awk is given the nearest double.
    BigInt(BigInt),
    /// A floating-point number under `-M`. Without `-M`, and in gawk 5.1, awk is given the nearest double.
    BigFloat(BigFloat),
    /// An array. It cannot be returned or assigned: see [`Array::subarray`].
    Array(Array<'a>),
}

impl<'a> Value<'a> {
    /// The text of a string, strnum or regex.
    #[inline]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Value::String(text) | Value::StrNum(text) | Value::Regex(text) => Some(text),
            _ => None,
        }
    }

    /// A number or Boolean as a double.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Bool(truth) => Some(f64::from(*truth)),
            Value::BigInt(number) => Some(number.to_f64()),
            Value::BigFloat(number) => Some(number.to_f64()),
            _ => None,
        }
    }

    /// Whether awk would take this as true in a condition. An array is true if it has elements.
    pub fn is_true(&self) -> bool {
        match self {
            Value::Undefined => false,
            Value::StrNum(text) => {
                let mut mantissa = text.iter().take_while(|byte| !matches!(byte, b'e' | b'E'));
                mantissa.any(|byte| byte.is_ascii_alphanumeric() && *byte != b'0')
            }
            Value::String(text) | Value::Regex(text) => !text.is_empty(),
            Value::Array(array) => !array.is_empty(),
            number => number.as_f64() != Some(0.0),
        }
    }

    #[cold]
    pub(crate) fn mismatch(&self, expected: &str) -> Error {
        let actual = match self {
            Value::Undefined => "an unassigned value",
            Value::Number(_) | Value::BigInt(_) | Value::BigFloat(_) => "a number",
            Value::Bool(_) => "a Boolean",
            Value::String(_) | Value::StrNum(_) => "a string",
            Value::Regex(_) => "a regex",
            Value::Array(_) => "an array",
        };
        Error::fatal(format_args!("expected {expected}, but got {actual}"))
    }

    /// Copies any borrowed text.
    #[inline]
    pub(crate) fn detach(mut self) -> Value<'a> {
        if let Value::String(text) | Value::StrNum(text) | Value::Regex(text) = &mut self {
            text.to_mut();
        }
        self
    }

    /// # Safety
    /// The host filled in `raw`, and its text stays unchanged for as long as the result borrows it.
    #[inline]
    pub(crate) unsafe fn borrow(awk: &'a Awk, raw: &awk_value_t) -> Value<'a> {
        // SAFETY: the tag says which member of the union is in use.
        unsafe {
            match raw.val_type {
                sys::AWK_NUMBER => match raw.u.n.type_ {
                    sys::AWK_NUMBER_TYPE_MPZ => Value::BigInt(BigInt::from_mpz(raw.u.n.ptr)),
                    sys::AWK_NUMBER_TYPE_MPFR => Value::BigFloat(BigFloat::from_mpfr(raw.u.n.ptr)),
                    _ => Value::Number(raw.u.n.d),
                },
                sys::AWK_STRING => Value::String(Cow::Borrowed(lent_text(raw))),
                sys::AWK_STRNUM => Value::StrNum(Cow::Borrowed(lent_text(raw))),
                sys::AWK_REGEX => Value::Regex(Cow::Borrowed(lent_text(raw))),
                sys::AWK_BOOL => Value::Bool(raw.u.b != 0),
                sys::AWK_ARRAY => Value::Array(Array::new(awk, raw.u.a)),
                _ => Value::Undefined,
            }
        }
    }

    /// The C form, whose memory the host must be given exactly once.
    #[inline(always)]
    pub(crate) fn give(self, awk: &Awk) -> Result<awk_value_t> {
        let mut raw = awk_value_t::default();
        self.give_into(awk, &mut raw).map(|()| raw)
    }

    /// [`Value::give`] in place. Once it is inlined, a number or a borrowed string never exists as a `Value`.
    #[inline(always)]
    pub(crate) fn give_into(self, awk: &Awk, raw: &mut awk_value_t) -> Result<()> {
        let value = ManuallyDrop::new(self);
        match *value {
            Value::Number(number) => set_double(raw, number),
            Value::String(Cow::Borrowed(text)) => set_text(raw, awk, sys::AWK_STRING, text)?,
            _ => *raw = ManuallyDrop::into_inner(value).give_any(awk)?,
        }
        Ok(())
    }

    fn give_any(self, awk: &Awk) -> Result<awk_value_t> {
        let mut raw = awk_value_t::default();
        match &self {
            Value::Undefined => {}
            Value::Number(number) => set_double(&mut raw, *number),
            Value::Bool(truth) if awk.api_version() >= (3, 2) => {
                raw.val_type = sys::AWK_BOOL;
                raw.u.b = (*truth).into();
            }
            Value::Bool(truth) => set_double(&mut raw, f64::from(*truth)),
            Value::String(text) => set_text(&mut raw, awk, sys::AWK_STRING, text)?,
            Value::StrNum(text) => set_text(&mut raw, awk, sys::AWK_STRNUM, text)?,
            Value::Regex(text) => set_text(&mut raw, awk, sys::AWK_REGEX, text)?,
            Value::BigInt(number) if awk.is_set(Flag::BigNumbers) => raw = awk.big_numbers.give_int(awk, number)?,
            // gawk 5.1 crashes on any MPFR number that it is given.
            Value::BigFloat(number) if awk.is_set(Flag::BigNumbers) && awk.api_version() >= (3, 2) => {
                raw = awk.big_numbers.give_float(awk, number)?;
            }
            Value::BigInt(number) => set_double(&mut raw, number.to_f64()),
            Value::BigFloat(number) => set_double(&mut raw, number.to_f64()),
            Value::Array(_) => return Err(self.mismatch("a scalar")),
        }
        Ok(raw)
    }
}

/// # Safety
/// `raw` holds text from the host, which lasts for `'a`.
#[inline(always)]
pub(crate) unsafe fn lent_text<'a>(raw: &awk_value_t) -> &'a [u8] {
    // SAFETY: the caller's promise.
    unsafe { if raw.u.s.len == 0 { &[] } else { std::slice::from_raw_parts(raw.u.s.str_.cast(), raw.u.s.len) } }
}

#[inline(always)]
pub(crate) fn double_of(raw: &awk_value_t) -> Option<f64> {
    // SAFETY: the tag says which member of the union is in use.
    let number = if raw.val_type == sys::AWK_NUMBER { unsafe { raw.u.n } } else { return None };
    (number.type_ == sys::AWK_NUMBER_TYPE_DOUBLE).then_some(number.d)
}

#[inline(always)]
fn set_double(raw: &mut awk_value_t, number: f64) {
    raw.val_type = sys::AWK_NUMBER;
    raw.u.n = sys::awk_number { d: number, type_: sys::AWK_NUMBER_TYPE_DOUBLE, ptr: std::ptr::null_mut() };
}

#[inline]
fn set_text(raw: &mut awk_value_t, awk: &Awk, kind: sys::awk_valtype_t, text: &[u8]) -> Result<()> {
    let copy = awk.allocate(text.len() + 1)?.cast::<u8>();
    // SAFETY: the allocation has room for the text and a NUL.
    unsafe {
        copy.copy_from_nonoverlapping(text.as_ptr(), text.len());
        copy.add(text.len()).write(0);
    }
    raw.val_type = kind;
    raw.u.s = sys::awk_string { str_: copy.cast(), len: text.len() };
    Ok(())
}

impl Awk {
    /// Memory that the host can free.
    #[inline]
    pub(crate) fn allocate(&self, bytes: usize) -> Result<*mut std::ffi::c_void> {
        // SAFETY: this is malloc.
        let memory = unsafe { self.table.entries.api_malloc.expect("the host's table is complete")(bytes) };
        if memory.is_null() { Err(Error::fatal(format_args!("cannot allocate {bytes} bytes"))) } else { Ok(memory) }
    }
}
