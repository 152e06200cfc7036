//! Calls a plain Rust function with awk's arguments.

use std::ffi::{CStr, OsStr};
use std::ops::Deref;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::awk::{Awk, State};
use crate::convert::{FromValue, ToValue, Wanted, contains_nul, not_utf8};
use crate::error::{Error, Result};
use crate::sys::{self, awk_value_t};
use crate::table::call;
use crate::value::{Value, double_of, lent_text};

/// A last parameter that takes all remaining arguments.
#[derive(Clone, Debug)]
pub struct Rest<T>(pub Vec<T>);

impl<T> Deref for Rest<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> IntoIterator for Rest<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// A call from awk, with the arguments that have not been read yet.
pub struct Call<'a> {
    awk: &'a Awk,
    next: usize,
    count: usize,
    result: &'a mut awk_value_t,
}

impl<'a> Call<'a> {
    #[inline]
    pub(crate) fn new(awk: &'a Awk, count: usize, result: &'a mut awk_value_t) -> Call<'a> {
        Call { awk, next: 0, count, result }
    }

    #[inline(always)]
    fn argument<T: Argument<'a>>(&mut self) -> Result<T> {
        let index = self.next;
        self.next += 1;
        T::fetch(self.awk, index).map_err(|error| in_argument(error, index))
    }
}

#[cold]
fn in_argument(error: Error, index: usize) -> Error {
    error.context(format_args!("argument {}", index + 1))
}

/// How many arguments a parameter or a function takes.
#[derive(Clone, Copy)]
pub struct Arity {
    pub(crate) min: usize,
    /// `None` is any number.
    pub(crate) max: Option<usize>,
}

impl Arity {
    const NONE: Arity = Arity { min: 0, max: Some(0) };

    /// Evaluated while compiling, so its panics are compile errors.
    const fn then(self, next: Arity) -> Arity {
        match (self.max, next.max) {
            (_, Some(0)) => self,
            (None, _) => panic!("no argument can follow a `Rest` parameter"),
            (Some(max), _) if max > self.min && next.min > 0 => panic!("a required argument follows an optional one"),
            (Some(max), Some(more)) => Arity { min: self.min + next.min, max: Some(max + more) },
            (Some(_), None) => Arity { min: self.min, max: None },
        }
    }
}

/// A type that holds exactly one argument.
pub trait Argument<'a>: Sized {
    fn fetch(awk: &'a Awk, index: usize) -> Result<Self>;
}

#[inline(always)]
fn raw_argument(awk: &Awk, index: usize, wanted: Wanted) -> Result<awk_value_t> {
    let mut raw = awk_value_t::default();
    if !request(awk, index, wanted, &mut raw) {
        return Err(wrong_type(awk, index, wanted));
    }
    // gawk 5.3 and later report an array as undefined, but still refuse it as a string.
    if wanted == Wanted::Any
        && raw.val_type == sys::AWK_UNDEFINED
        && !request(awk, index, Wanted::String, &mut awk_value_t::default())
    {
        request(awk, index, Wanted::Array, &mut raw);
    }
    Ok(raw)
}

/// On failure `raw` is undefined, whatever type the host reported.
#[inline(always)]
fn request(awk: &Awk, index: usize, wanted: Wanted, raw: &mut awk_value_t) -> bool {
    // SAFETY: the host checks the index.
    let found = unsafe { call!(awk, api_get_argument(index, wanted.code(), raw)) } != 0;
    if !found {
        raw.val_type = sys::AWK_UNDEFINED;
    }
    found
}

/// Asks again, because gawk does not always report the actual type of what it refuses.
#[cold]
fn wrong_type(awk: &Awk, index: usize, wanted: Wanted) -> Error {
    let actual = if wanted == Wanted::Any { None } else { Value::fetch(awk, index).ok() };
    actual.unwrap_or_default().mismatch(wanted.description())
}

impl<'a, T: FromValue<'a>> Argument<'a> for T {
    #[inline(always)]
    fn fetch(awk: &'a Awk, index: usize) -> Result<T> {
        let raw = raw_argument(awk, index, T::WANTED)?;
        match double_of(&raw).and_then(T::from_double) {
            Some(number) => Ok(number),
            // SAFETY: the host holds each argument's value until the call ends.
            None => T::from_value(unsafe { Value::borrow(awk, &raw) }),
        }
    }
}

impl<'a> Argument<'a> for &'a [u8] {
    #[inline(always)]
    fn fetch(awk: &'a Awk, index: usize) -> Result<Self> {
        let raw = raw_text(awk, index)?;
        // SAFETY: the host holds each argument's value until the call ends.
        Ok(unsafe { lent_text(&raw) })
    }
}

#[inline(always)]
fn raw_text(awk: &Awk, index: usize) -> Result<awk_value_t> {
    let raw = raw_argument(awk, index, Wanted::String)?;
    let is_text = matches!(raw.val_type, sys::AWK_STRING | sys::AWK_STRNUM | sys::AWK_REGEX);
    if is_text { Ok(raw) } else { Err(wrong_type(awk, index, Wanted::String)) }
}

macro_rules! borrowed_text {
    ($($type:ty: |$bytes:ident| $convert:expr;)*) => {$(
        impl<'a> Argument<'a> for &'a $type {
            #[inline]
            fn fetch(awk: &'a Awk, index: usize) -> Result<Self> {
                let $bytes = <&[u8]>::fetch(awk, index)?;
                $convert
            }
        }
    )*};
}

borrowed_text! {
    str: |bytes| str::from_utf8(bytes).map_err(not_utf8);
    OsStr: |bytes| Ok(OsStr::from_bytes(bytes));
    Path: |bytes| Ok(Path::new(OsStr::from_bytes(bytes)));
}

impl<'a> Argument<'a> for &'a CStr {
    fn fetch(awk: &'a Awk, index: usize) -> Result<Self> {
        let raw = raw_text(awk, index)?;
        // SAFETY: the host ends the text with a NUL, and holds it until the call ends.
        let (text, length) = unsafe { (CStr::from_ptr(raw.u.s.str_), raw.u.s.len) };
        if text.count_bytes() == length { Ok(text) } else { Err(contains_nul()) }
    }
}

impl<'a, T: Argument<'a>> Argument<'a> for Result<T> {
    #[inline]
    fn fetch(awk: &'a Awk, index: usize) -> Result<Self> {
        Ok(T::fetch(awk, index))
    }
}

/// A type that a function's parameter can have. The [crate's documentation](crate#parameters) lists them.
#[diagnostic::on_unimplemented(message = "an awk function cannot take a `{Self}`")]
pub trait Parameter<'a>: Sized {
    #[doc(hidden)]
    const ARITY: Arity;

    #[doc(hidden)]
    fn take(call: &mut Call<'a>) -> Result<Self>;
}

impl<'a, T: Argument<'a>> Parameter<'a> for T {
    const ARITY: Arity = Arity { min: 1, max: Some(1) };

    #[inline(always)]
    fn take(call: &mut Call<'a>) -> Result<T> {
        call.argument()
    }
}

impl<'a, T: Argument<'a>> Parameter<'a> for Option<T> {
    const ARITY: Arity = Arity { min: 0, max: Some(1) };

    #[inline]
    fn take(call: &mut Call<'a>) -> Result<Self> {
        (call.next < call.count).then(|| call.argument()).transpose()
    }
}

impl<'a, T: Argument<'a>> Parameter<'a> for Rest<T> {
    const ARITY: Arity = Arity { min: 0, max: None };

    fn take(call: &mut Call<'a>) -> Result<Self> {
        (call.next..call.count).map(|_| call.argument()).collect::<Result<_>>().map(Rest)
    }
}

impl<'a> Parameter<'a> for &'a Awk {
    const ARITY: Arity = Arity::NONE;

    #[inline(always)]
    fn take(call: &mut Call<'a>) -> Result<Self> {
        Ok(call.awk)
    }
}

impl<'a, T: Default + Send + 'static> Parameter<'a> for State<'a, T> {
    const ARITY: Arity = Arity::NONE;

    #[inline]
    fn take(call: &mut Call<'a>) -> Result<Self> {
        Ok(call.awk.state())
    }
}

/// A type that a function can return: a [`ToValue`], or a `Result` of one.
#[diagnostic::on_unimplemented(message = "an awk function cannot return a `{Self}`")]
pub trait Return {
    #[doc(hidden)]
    fn finish(self, call: Call<'_>) -> Result<()>;
}

impl<T: ToValue> Return for T {
    #[inline(always)]
    fn finish(self, call: Call<'_>) -> Result<()> {
        self.to_value().give_into(call.awk, call.result)
    }
}

impl<T: ToValue, E: Into<Error>> Return for Result<T, E> {
    #[inline(always)]
    fn finish(self, call: Call<'_>) -> Result<()> {
        match self.map_err(E::into) {
            Ok(value) => value.finish(call),
            Err(error) if error.is_fatal() => Err(error),
            Err(error) => {
                call.awk.set_errno(error);
                T::ON_ERROR.finish(call)
            }
        }
    }
}

/// A function of up to ten [`Parameter`]s that returns a [`Return`].
#[diagnostic::on_unimplemented(
    message = "awk cannot call this function",
    note = "each parameter must be an `awk_ext::Parameter`, and the result an `awk_ext::Return`"
)]
pub trait Function<'a, Parameters> {
    #[doc(hidden)]
    const ARITY: Arity;

    #[doc(hidden)]
    fn invoke(self, call: Call<'a>) -> Result<()>;
}

macro_rules! functions {
    () => { functions!(@one); };
    ($first:ident $($rest:ident)*) => { functions!(@one $first $($rest)*); functions!($($rest)*); };
    (@one $($parameter:ident)*) => {
        impl<'a, Body, Output, $($parameter: Parameter<'a>),*> Function<'a, ($($parameter,)*)> for Body
        where
            Body: FnOnce($($parameter),*) -> Output,
            Output: Return,
        {
            const ARITY: Arity = Arity::NONE$(.then($parameter::ARITY))*;

            #[inline(always)]
            #[allow(unused_mut, reason = "a function may have no parameters")]
            fn invoke(self, mut call: Call<'a>) -> Result<()> {
                self($($parameter::take(&mut call)?),*).finish(call)
            }
        }
    };
}

functions!(A B C D E F G H I J);

/// The arity of a function, found from its type.
pub fn arity<'a, Parameters, F: Function<'a, Parameters>>(_function: &F) -> Arity {
    F::ARITY
}
