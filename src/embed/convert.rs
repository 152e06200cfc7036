//! Rust types that awk values can be read as.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use super::{Array, Context, Type, Value};
use crate::error::{Error, ErrorKind, Result, shown};

/// A type that an awk value can be requested as.
pub trait FromAwk: Sized {
    /// What is asked of the interpreter.
    const TYPE: Type;

    /// Finishes the conversion of a value that has been given the type [`Self::TYPE`].
    fn from_awk(value: Value, awk: &mut Context) -> Result<Self>;
}

pub(super) fn mismatch(message: String) -> Error {
    Error::new(ErrorKind::Type, message)
}

macro_rules! from_variant {
    ($($type:ty: $variant:ident,)*) => {
        $(
            impl FromAwk for $type {
                const TYPE: Type = Type::$variant;

                fn from_awk(value: Value, _: &mut Context) -> Result<$type> {
                    match value {
                        Value::$variant(inner) => Ok(inner),
                        other => Err(mismatch(format!("expected {:?}, not {other:?}", Self::TYPE))),
                    }
                }
            }
        )*
    };
}

from_variant! {
    f64: Number,
    bool: Bool,
    Vec<u8>: String,
    Array: Array,
}

macro_rules! integers {
    ($($type:ty),*) => {
        $(
            /// Drops the fraction, as `int` does, and fails if the rest does not fit.
            impl FromAwk for $type {
                const TYPE: Type = Type::Number;

                fn from_awk(value: Value, awk: &mut Context) -> Result<$type> {
                    let number = f64::from_awk(value, awk)?;
                    let integer = <$type>::try_from(number as i128).ok().filter(|_| !number.is_nan());
                    integer.ok_or_else(|| mismatch(format!("{number} does not fit in {}", stringify!($type))))
                }
            }
        )*
    };
}

integers!(i32, u32, i64, u64, usize);

impl FromAwk for Value {
    const TYPE: Type = Type::Any;

    fn from_awk(value: Value, _: &mut Context) -> Result<Value> {
        Ok(value)
    }
}

/// Ignores the value.
impl FromAwk for () {
    const TYPE: Type = Type::Any;

    fn from_awk(_: Value, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

/// Fails on bytes that are not UTF-8, which `Vec<u8>` takes.
impl FromAwk for String {
    const TYPE: Type = Type::String;

    fn from_awk(value: Value, awk: &mut Context) -> Result<String> {
        String::from_utf8(Vec::from_awk(value, awk)?)
            .map_err(|error| mismatch(format!("the string `{}' is not UTF-8", shown(error.as_bytes()))))
    }
}

/// `None` for a variable, element or argument that is missing or was never assigned.
impl<T: FromAwk> FromAwk for Option<T> {
    const TYPE: Type = Type::Any;

    fn from_awk(value: Value, awk: &mut Context) -> Result<Option<T>> {
        if value == Value::Unset { Ok(None) } else { awk.convert(value).map(Some) }
    }
}

/// A copy of an array.
impl<T: FromAwk> FromAwk for BTreeMap<String, T> {
    const TYPE: Type = Type::Array;

    fn from_awk(value: Value, awk: &mut Context) -> Result<Self> {
        Ok(Array::from_awk(value, awk)?.entries(awk)?.into_iter().collect())
    }
}

/// A copy of an array.
impl<T: FromAwk, S: BuildHasher + Default> FromAwk for HashMap<String, T, S> {
    const TYPE: Type = Type::Array;

    fn from_awk(value: Value, awk: &mut Context) -> Result<Self> {
        Ok(Array::from_awk(value, awk)?.entries(awk)?.into_iter().collect())
    }
}
