//! awk values as the host holds them.

use super::Array;
use crate::value as vm;

/// An awk value. A scalar is a copy, and an array is a handle to the interpreter's own.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Never assigned: both `""` and 0.
    #[default]
    Unset,
    /// A number.
    Number(f64),
    /// A string of any bytes.
    String(Vec<u8>),
    /// Input that looks like a number, and compares as one. Text that does not look like one becomes a string.
    StrNum(Vec<u8>),
    /// A typed regex, `@/.../`, without its delimiters.
    Regex(Vec<u8>),
    /// The result of `mkbool`.
    Bool(bool),
    /// An array.
    Array(Array),
}

/// The type that a value is requested as. The requests that succeed are those that succeed for an extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// Whatever it is.
    Any,
    /// Any scalar but a regex.
    Number,
    /// Any scalar. A number is converted with `CONVFMT`.
    String,
    /// A strnum or a number.
    StrNum,
    /// A typed regex only.
    Regex,
    /// A bool only.
    Bool,
    /// An array only.
    Array,
}

impl Value {
    /// The VM's form of this value. An array is shared, not copied.
    pub(super) fn to_vm(&self) -> vm::Value {
        match self {
            Value::Unset => vm::Value::UNASSIGNED,
            Value::Number(number) => vm::Value::number(*number),
            Value::String(text) => vm::Value::string(text),
            Value::StrNum(text) => vm::Value::input(text),
            Value::Regex(pattern) => vm::Value::regex(pattern),
            Value::Bool(truth) => vm::Value::bool(*truth),
            Value::Array(array) => vm::Value::array(array.elements().clone()),
        }
    }
}

macro_rules! conversions {
    ($($type:ty => |$value:pat_param| $converted:expr,)*) => {
        $(
            impl From<$type> for Value {
                fn from($value: $type) -> Value {
                    $converted
                }
            }
        )*
    };
}

conversions! {
    () => |()| Value::Unset,
    f64 => |number| Value::Number(number),
    i32 => |number| Value::Number(number.into()),
    u32 => |number| Value::Number(number.into()),
    i64 => |number| Value::Number(number as f64),
    u64 => |number| Value::Number(number as f64),
    usize => |number| Value::Number(number as f64),
    bool => |truth| Value::Bool(truth),
    &str => |text| Value::String(text.into()),
    String => |text| Value::String(text.into()),
    &String => |text| Value::String(text.as_bytes().into()),
    &[u8] => |bytes| Value::String(bytes.into()),
    Vec<u8> => |bytes| Value::String(bytes),
    Array => |array| Value::Array(array),
    &Array => |array| Value::Array(array.clone()),
    &Value => |value| value.clone(),
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Unset, Into::into)
    }
}
