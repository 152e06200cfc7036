//! The one table that says what a request for a type gets. Extensions and embedding programs share it.
//!
//! | wanted \ actual | string | strnum | number | regex | bool | array | undefined |
//! |---|---|---|---|---|---|---|---|
//! | string | string | string | string | string | string | no | no |
//! | strnum | no | strnum | strnum | no | no | no | no |
//! | number | number | number | number | no | number | no | no |
//! | regex | no | no | no | regex | no | no | no |
//! | bool | no | no | no | no | bool | no | no |
//! | array | no | no | no | no | no | array | no |
//! | scalar cookie | scalar | scalar | scalar | scalar | scalar | no | no |
//! | undefined (any) | string | strnum | number | regex | bool | array | undefined |
//! | value cookie | no | no | no | no | no | no | no |
//!
//! Like gawk, it departs from that in three ways. An undefined value is also `""` and 0, unless it is an
//! untyped global. An untyped argument can become an array. Only a global has a scalar cookie.

use crate::value::{Conversion, Kind, Type, Value};

/// A type that can be asked for or answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    /// As a request, any type.
    Undefined,
    Number,
    String,
    Regex,
    Strnum,
    Array,
    ScalarCookie,
    ValueCookie,
    Bool,
}

/// Where a value is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Argument,
    Global,
    Element,
}

/// The type to answer with, or else the value's actual type.
#[inline(always)]
pub fn grant(wanted: ValueType, actual: Type, place: Place) -> Result<ValueType, ValueType> {
    let own = match actual {
        Type::Untyped | Type::Unassigned => ValueType::Undefined,
        Type::Number => ValueType::Number,
        Type::Bool => ValueType::Bool,
        Type::String => ValueType::String,
        Type::Strnum => ValueType::Strnum,
        Type::Regex => ValueType::Regex,
        Type::Array => ValueType::Array,
    };
    let is_scalar = || actual != Type::Array && (actual != Type::Untyped || place != Place::Global);
    let allowed = match wanted {
        ValueType::Undefined => return Ok(own),
        ValueType::String => is_scalar(),
        ValueType::Number => is_scalar() && actual != Type::Regex,
        ValueType::Strnum => matches!(actual, Type::Strnum | Type::Number),
        ValueType::Regex | ValueType::Bool => wanted == own,
        ValueType::Array => actual == Type::Array || (actual == Type::Untyped && place == Place::Argument),
        ValueType::ScalarCookie => is_scalar() && place == Place::Global,
        ValueType::ValueCookie => false,
    };
    if allowed { Ok(wanted) } else { Err(own) }
}

/// A value's type for [`grant`]. Input is not parsed where a string and a strnum get the same answer.
#[inline(always)]
pub fn type_for(wanted: ValueType, value: &Value, conversion: &Conversion) -> Type {
    match (value.kind(), wanted) {
        (Kind::Number, _) => Type::Number,
        (Kind::String, _) | (Kind::Input, ValueType::String | ValueType::Number) => Type::String,
        _ => conversion.type_of(value),
    }
}
