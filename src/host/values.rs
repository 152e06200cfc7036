//! Values on their way to and from an extension, in a form that is the same for every generation.

use std::ffi::c_void;

use super::Host;
use super::coerce::{self, Place, ValueType};
use super::door::{Answer, Refusal, Session};
use super::handles::Cookie;
use super::loans::Loans;
use super::numbers::BigKind;
use super::version::Api;
use crate::value::{ArrayRef, Kind, Type, Value};
use crate::vm::Global;

const BAD_VALUE: Refusal = Refusal::Misuse("the value cookie has been released or was never given out");

/// Text at an address that C knows.
#[derive(Clone, Copy)]
pub struct Text {
    pub start: *const u8,
    length: usize,
}

impl Text {
    /// # Safety
    /// The bytes must be readable until [`Text::free`], and must be from `malloc` or have been lent.
    #[inline(always)]
    pub unsafe fn from_c(start: *const u8, length: usize) -> Answer<Text> {
        match (start.is_null(), length) {
            (true, 0) => Ok(Text::EMPTY),
            (true, _) => Err(Refusal::Misuse("a string's pointer is null")),
            _ if length > isize::MAX as usize => Err(Refusal::Misuse("a string's length is negative")),
            _ => Ok(Text { start, length }),
        }
    }

    /// Misaligned like all our text, for the sake of [`Text::free`].
    const EMPTY: Text = Text { start: std::ptr::from_ref(&0u16).cast::<u8>().wrapping_add(1), length: 0 };

    pub fn of_pinned(value: &Value) -> Text {
        Text { start: value.bytes().as_ptr(), length: value.bytes().len() }
    }

    /// A copy of a short string that has no home of its own.
    #[inline(always)]
    pub fn of_temporary(value: &Value, loans: &mut Loans) -> Option<Text> {
        let (bytes, length) = value.packed()?;
        Some(Text { start: loans.copy_short(bytes)?, length })
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: text comes from `from_c`, or from a pinned value that outlives the call.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }

    /// The interpreter's own text never starts on a word boundary and `malloc`'s always does, so an
    /// extension that hands a lent string back does no harm.
    #[inline(always)]
    fn free(self) {
        if self.start.cast::<usize>().is_aligned() {
            // SAFETY: the promise of `from_c`.
            unsafe { libc::free(self.start.cast_mut().cast()) }
        }
    }
}

/// The contents of an `awk_value_t`.
#[derive(Clone, Copy)]
pub enum CValue {
    Undefined,
    Number(f64),
    /// A GMP or MPFR number. The double is its approximation, and means nothing from an extension.
    Big(BigKind, *mut c_void, f64),
    Bool(bool),
    /// A string, strnum or regex.
    Text(ValueType, Text),
    Array(Cookie),
    Scalar(Cookie),
    Cached(Cookie),
}

/// The value that was asked for, or else the type of the value that is there.
pub type Reply = Result<CValue, ValueType>;

impl Api {
    /// What a type was in the gawk of this generation.
    #[inline(always)]
    fn sees(self, actual: Type) -> Type {
        match actual {
            Type::Bool if self < Api::V3_2 => Type::Number,
            Type::Strnum | Type::Regex if self <= Api::V1_1 => Type::String,
            _ => actual,
        }
    }
}

impl Host {
    /// Readies a value for [`Session::lend`], in the place where it lives: pins its text, or gives an
    /// untyped argument or element the type that is asked of it.
    #[inline(always)]
    pub(super) fn prepare(&self, value: &mut Value, wanted: ValueType, place: Place) {
        match (value.kind(), wanted) {
            (Kind::String | Kind::Input | Kind::Regex, ValueType::Number) => {}
            // This may be a copy of a field, which would be gone long before the record is.
            (Kind::Input, _) if value.is_pinned() && place == Place::Argument => {
                self.loans.borrow_mut().keep_once(value)
            }
            (Kind::String | Kind::Input | Kind::Regex, _) if value.is_pinned() => {}
            (Kind::String | Kind::Input | Kind::Regex, _) => self.loans.borrow_mut().pin(value),
            (Kind::Untyped | Kind::Undecided, _) => match wanted {
                ValueType::Array if place == Place::Argument => drop(value.use_as_array()),
                ValueType::Undefined | ValueType::Array => value.settle(),
                _ if place == Place::Global => value.settle(),
                _ => _ = value.use_as_scalar(),
            },
            _ => {}
        }
    }
}

impl Session<'_> {
    /// Answers a request for a value that has been through [`Host::prepare`], and which is `variable` if it is one.
    pub fn lend(&self, value: &Value, wanted: ValueType, place: Place, variable: Option<Global>) -> Reply {
        let conversion = &self.vm.conversion;
        let actual = self.api.sees(coerce::type_for(wanted, value, conversion));
        Ok(match coerce::grant(wanted, actual, place)? {
            ValueType::Number => match &conversion.format.big {
                Some(context) if self.api > Api::V1_1 => self.lend_big(value, context),
                _ => CValue::Number(value.as_number().unwrap_or_else(|| conversion.number(value))),
            },
            kind @ (ValueType::String | ValueType::Strnum | ValueType::Regex) => CValue::Text(
                kind,
                if value.is_pinned() { Text::of_pinned(value) } else { self.lend_as_text(value, variable) },
            ),
            ValueType::Bool => CValue::Bool(value.number_bits() != 0.0),
            ValueType::Array => CValue::Array(self.lend_array(&value.to_array().ok_or(ValueType::Undefined)?)),
            ValueType::ScalarCookie => {
                CValue::Scalar(self.host.scalars.borrow_mut().cookie_of(variable.ok_or(ValueType::Undefined)?))
            }
            ValueType::Undefined | ValueType::ValueCookie => CValue::Undefined,
        })
    }

    fn lend_as_text(&self, value: &Value, variable: Option<Global>) -> Text {
        let mut text = self.vm.conversion.string(value).with_text_kind(Kind::String);
        self.host.loans.borrow_mut().pin_converted(&mut text, variable);
        Text::of_pinned(&text)
    }

    fn lend_array(&self, array: &ArrayRef) -> Cookie {
        let mut cookies = self.host.arrays.borrow_mut();
        if self.vm.symbol_table(array).is_some() {
            cookies.make_read_only(array);
        }
        cookies.cookie_of(array)
    }

    /// A copy of a value from an extension. An array must be a loose one. The original stays the
    /// extension's until [`Session::consume`], since it may free or reuse what was refused.
    #[inline(always)]
    pub fn accept(&mut self, given: CValue) -> Answer<Value> {
        // The commonest kinds are tested for one by one here and below: a jump table costs several times more.
        match given {
            CValue::Number(number) => Ok(Value::number(number)),
            CValue::Text(ValueType::String, text) => Ok(Value::string(text.bytes())),
            _ => self.accept_any(given),
        }
    }

    #[inline(never)]
    fn accept_any(&mut self, given: CValue) -> Answer<Value> {
        Ok(match given {
            CValue::Undefined => Value::UNASSIGNED,
            CValue::Number(number) => Value::number(number),
            CValue::Big(kind, number, _) => self.accept_big(kind, number)?,
            CValue::Bool(truth) => Value::bool(truth),
            CValue::Text(ValueType::Strnum, text) => Value::input(text.bytes()),
            CValue::Text(ValueType::Regex, text) => Value::regex(text.bytes()),
            CValue::Text(_, text) => Value::string(text.bytes()),
            CValue::Array(cookie) => Value::array(self.host.arrays.borrow_mut().loose(cookie)?),
            CValue::Scalar(cookie) => self.scalar_value(cookie)?,
            CValue::Cached(cookie) => self.host.cached_values.borrow_mut().get(cookie).ok_or(BAD_VALUE)?.clone(),
        })
    }

    fn scalar_value(&mut self, cookie: Cookie) -> Answer<Value> {
        let variable = self.host.scalars.borrow_mut().variable(cookie)?;
        Ok(self.vm.global(variable)?.clone())
    }

    /// Takes over the memory of a value that has been stored.
    #[inline(always)]
    pub fn consume(&mut self, given: CValue) {
        match given {
            CValue::Number(_) => {}
            CValue::Text(_, text) => text.free(),
            _ => self.consume_structure(given),
        }
    }

    #[inline(never)]
    fn consume_structure(&mut self, given: CValue) {
        match given {
            CValue::Big(kind, number, _) => self.consume_big(kind, number),
            CValue::Array(cookie) => self.host.arrays.borrow_mut().give_up(cookie),
            _ => {}
        }
    }

    /// Consumes an index and a value, which a careless extension may have made of one string.
    #[inline(always)]
    pub fn consume_both(&mut self, index: CValue, value: CValue) {
        if !matches!((index, value), (CValue::Text(_, one), CValue::Text(_, other)) if one.start == other.start) {
            self.consume(index);
        }
        self.consume(value);
    }

    pub fn create_value(&mut self, given: CValue) -> Answer<Cookie> {
        if !matches!(given, CValue::Number(_) | CValue::Big(..) | CValue::Text(..)) {
            return Err(Refusal::No);
        }
        let value = self.accept(given)?;
        let cookie = self.host.cached_values.borrow_mut().insert(value);
        self.consume(given);
        Ok(cookie)
    }

    pub fn release_value(&mut self, cookie: Cookie) -> Answer<()> {
        self.host.cached_values.borrow_mut().remove(cookie).map(drop).ok_or(BAD_VALUE)
    }
}
