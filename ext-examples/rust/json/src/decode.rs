//! From JSON text to arrays.

use awk_ext::{Array, Error, Result, Value};
use serde_json::Value as Json;

use crate::EXACT_INTEGER_LIMIT;

/// `json::decode(text, array)`. After an error the array is as it was.
pub fn decode(text: &[u8], array: Array) -> Result<()> {
    fill(&array, &serde_json::from_slice(without_byte_order_mark(text)?)?)
}

pub fn without_byte_order_mark(text: &[u8]) -> Result<&[u8]> {
    match text {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Err(Error::new("the text is UTF-16; convert it with `iconv -f UTF-16'")),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Ok(rest),
    }
}

/// Replaces the array's contents. serde_json limits the depth of `json`, and so of this recursion.
pub fn fill(array: &Array, json: &Json) -> Result<()> {
    array.clear()?;
    match json {
        Json::Object(members) => members.iter().try_for_each(|(name, member)| store(array, name, member)),
        Json::Array(items) => (1usize..).zip(items).try_for_each(|(position, item)| store(array, position, item)),
        scalar => store(array, "", scalar),
    }
}

fn store(array: &Array, key: impl awk_ext::ToValue, json: &Json) -> Result<()> {
    match json {
        Json::Null => array.set(key, Value::Undefined),
        Json::Bool(truth) => array.set(key, truth),
        Json::String(text) => array.set(key, text),
        Json::Number(number) => match number.as_f64() {
            Some(double) if number.is_f64() || double.abs() < EXACT_INTEGER_LIMIT => array.set(key, double),
            _ => array.set(key, Value::StrNum(number.to_string().into_bytes().into())),
        },
        Json::Object(_) | Json::Array(_) => fill(&array.subarray(key)?, json),
    }
}
