//! Reads and writes the structures whose layout depends on the generation.
//!
//! API 1's value and function record are the start of today's, so each is reached through today's type,
//! one field at a time, and never as a whole.

use std::ffi::c_void;
use std::mem::offset_of;

use awk_ext::sys::{self, awk_ext_func_t, awk_number_t, awk_string_t, awk_valtype_t, awk_value_t};

use super::layouts::{Element, FlatHeader, Value1};
use super::v1;
use crate::guard;
use crate::host::coerce::ValueType;
use crate::host::door::{Answer, Refusal};
use crate::host::numbers::BigKind;
use crate::host::values::{CValue, Text};
use crate::host::version::Api;

/// By their numbers since API 2.0.
const TYPES: [ValueType; 9] = {
    use ValueType::*;
    [Undefined, Number, String, Regex, Strnum, Array, ScalarCookie, ValueCookie, Bool]
};

#[inline(always)]
pub fn read_type(api: Api, number: awk_valtype_t) -> Answer<ValueType> {
    let known: &[ValueType] = match api {
        _ if api >= Api::V3_2 => &TYPES,
        _ if api > Api::V1_1 => &TYPES[..sys::AWK_BOOL as usize],
        _ => &v1::TYPES,
    };
    known.get(number as usize).copied().ok_or(Refusal::Misuse("the value type is unknown"))
}

/// # Safety
/// `value` must point to a value of this generation.
#[inline(always)]
pub unsafe fn write_type(api: Api, value: *mut awk_value_t, kind: ValueType) {
    let number =
        if api > Api::V1_1 { kind as usize } else { v1::TYPES.iter().position(|&old| old == kind).unwrap_or(0) };
    // SAFETY: every generation has this field.
    unsafe { (*value).val_type = number as awk_valtype_t }
}

/// A shortcut for [`read_value`], for doubles and strings. Their types have the same numbers in every generation.
///
/// # Safety
/// As for [`read_value`].
#[inline(always)]
pub unsafe fn read_common_value(api: Api, value: *const awk_value_t) -> Option<CValue> {
    // SAFETY: as in `read_value`.
    unsafe {
        match (!value.is_null()).then(|| (*value).val_type)? {
            sys::AWK_NUMBER if api <= Api::V1_1 || (*value).u.n.type_ == sys::AWK_NUMBER_TYPE_DOUBLE => {
                Some(CValue::Number((*value).u.n.d))
            }
            sys::AWK_STRING => {
                Some(CValue::Text(ValueType::String, Text::from_c((*value).u.s.str_.cast(), (*value).u.s.len).ok()?))
            }
            _ => None,
        }
    }
}

/// # Safety
/// `value` must be null or point to a value of this generation, whose own pointers are as the API says.
pub unsafe fn read_value(api: Api, value: *const awk_value_t) -> Answer<CValue> {
    if value.is_null() {
        return Err(Refusal::Misuse("the pointer to the value is null"));
    }
    // SAFETY: the type says which fields are set, and API 1's missing ones are not read.
    unsafe {
        Ok(match read_type(api, (*value).val_type)? {
            ValueType::Undefined => CValue::Undefined,
            ValueType::Number if api <= Api::V1_1 => CValue::Number((*value).u.n.d),
            ValueType::Number => match (*value).u.n.type_ {
                sys::AWK_NUMBER_TYPE_DOUBLE => CValue::Number((*value).u.n.d),
                sys::AWK_NUMBER_TYPE_MPZ if !(*value).u.n.ptr.is_null() => {
                    CValue::Big(BigKind::Mpz, (*value).u.n.ptr, 0.0)
                }
                sys::AWK_NUMBER_TYPE_MPFR if !(*value).u.n.ptr.is_null() => {
                    CValue::Big(BigKind::Mpfr, (*value).u.n.ptr, 0.0)
                }
                _ => return Err(Refusal::Misuse("the number's type is unknown, or its pointer is null")),
            },
            kind @ (ValueType::String | ValueType::Strnum | ValueType::Regex) => {
                CValue::Text(kind, Text::from_c((*value).u.s.str_.cast(), (*value).u.s.len)?)
            }
            ValueType::Bool => CValue::Bool((*value).u.b != 0),
            ValueType::Array => CValue::Array((*value).u.a),
            ValueType::ScalarCookie => CValue::Scalar((*value).u.scl),
            ValueType::ValueCookie => CValue::Cached((*value).u.vc),
        })
    }
}

/// # Safety
/// `value` must point to room for a value of this generation.
#[inline(always)]
pub unsafe fn write_value(api: Api, value: *mut awk_value_t, contents: CValue) {
    // SAFETY: only a number of API 2.0 or later reaches past the end of API 1's value.
    unsafe {
        let number = |d, type_, ptr| {
            if api > Api::V1_1 {
                (*value).u.n = awk_number_t { d, type_, ptr }
            } else {
                (*value).u.n.d = d
            }
            ValueType::Number
        };
        let words = |kind, first: *const c_void, len| {
            (*value).u.s = awk_string_t { str_: first.cast_mut().cast(), len };
            kind
        };
        let kind = match contents {
            CValue::Undefined => words(ValueType::Undefined, std::ptr::null(), 0),
            CValue::Number(double) => number(double, sys::AWK_NUMBER_TYPE_DOUBLE, std::ptr::null_mut()),
            CValue::Big(BigKind::Mpz, structure, double) => number(double, sys::AWK_NUMBER_TYPE_MPZ, structure),
            CValue::Big(BigKind::Mpfr, structure, double) => number(double, sys::AWK_NUMBER_TYPE_MPFR, structure),
            CValue::Bool(truth) => {
                (*value).u.b = truth.into();
                ValueType::Bool
            }
            CValue::Text(kind, text) => words(kind, text.start.cast(), text.bytes().len()),
            CValue::Array(cookie) => words(ValueType::Array, cookie, 0),
            CValue::Scalar(cookie) => words(ValueType::ScalarCookie, cookie, 0),
            CValue::Cached(cookie) => words(ValueType::ValueCookie, cookie, 0),
        };
        write_type(api, value, kind);
    }
}

/// An extension's description of one of its functions.
#[derive(Clone, Copy)]
pub struct FunctionRecord {
    record: *mut awk_ext_func_t,
    api: Api,
    function: *const c_void,
    counts: (usize, usize),
}

impl FunctionRecord {
    /// # Safety
    /// `record` must point to a record of this generation. From API 2.0 it must last as long as the extension.
    pub unsafe fn new(api: Api, record: *mut awk_ext_func_t) -> Answer<FunctionRecord> {
        // SAFETY: API 1's record ends after the maximum.
        unsafe {
            let function = (*record).function.ok_or(Refusal::Misuse("the function pointer is null"))?;
            let least = if api > Api::V1_1 { (*record).min_required_args } else { 0 };
            Ok(FunctionRecord { record, api, function: function as _, counts: (least, (*record).max_expected_args) })
        }
    }

    pub fn address(self) -> usize {
        self.record as usize
    }

    pub fn function(self) -> *const c_void {
        self.function
    }

    /// The least that is required and the most that is expected.
    pub fn argument_counts(self) -> (usize, usize) {
        self.counts
    }

    /// The function may change its mind at any time.
    pub fn suppresses_lint(self) -> bool {
        // SAFETY: the promise of `new`.
        self.api <= Api::V1_1 || unsafe { (*self.record).suppress_lint != 0 }
    }
}

/// The memory of an `awk_flat_array_t`.
pub struct FlatBlock {
    api: Api,
    words: Vec<usize>,
}

impl FlatBlock {
    const HEADER: usize = size_of::<FlatHeader>();

    pub fn new(api: Api, count: usize) -> FlatBlock {
        let mut block = FlatBlock { api, words: Vec::new() };
        let length = block.offset_of(count) / size_of::<usize>();
        guard::reserve(&mut block.words, length);
        block.words.resize(length, 0);
        block.words[offset_of!(FlatHeader, count) / size_of::<usize>()] = count;
        block
    }

    fn offset_of(&self, position: usize) -> usize {
        let stride =
            if self.api > Api::V1_1 { size_of::<Element<awk_value_t>>() } else { size_of::<Element<Value1>>() };
        FlatBlock::HEADER + position * stride
    }

    pub fn address(&mut self) -> *mut c_void {
        self.words.as_mut_ptr().cast()
    }

    pub fn set(&mut self, position: usize, index: CValue, value: CValue) {
        assert!(self.offset_of(position + 1) <= size_of_val(&self.words[..]));
        let value_at = if self.api > Api::V1_1 {
            offset_of!(Element<awk_value_t>, value)
        } else {
            offset_of!(Element<Value1>, value)
        };
        // SAFETY: the element is inside the block.
        unsafe {
            let element = self.address().byte_add(self.offset_of(position));
            write_value(self.api, element.byte_add(offset_of!(Element<Value1>, index)).cast(), index);
            write_value(self.api, element.byte_add(value_at).cast(), value);
        }
    }

    /// Whether the extension wants an element deleted.
    pub fn is_marked(&self, position: usize) -> bool {
        let flags = self.words[(self.offset_of(position) + offset_of!(Element<Value1>, flags)) / size_of::<usize>()];
        flags & sys::AWK_ELEMENT_DELETE as usize != 0
    }
}

#[cfg(test)]
#[test]
fn types_have_the_numbers_of_the_header() {
    use sys::*;
    let numbers = [
        AWK_UNDEFINED,
        AWK_NUMBER,
        AWK_STRING,
        AWK_REGEX,
        AWK_STRNUM,
        AWK_ARRAY,
        AWK_SCALAR,
        AWK_VALUE_COOKIE,
        AWK_BOOL,
    ];
    assert_eq!((TYPES.map(|kind| kind as awk_valtype_t), numbers), (numbers, std::array::from_fn(|index| index as _)));
}
