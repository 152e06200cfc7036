//! From arrays and scalars to JSON text.

use awk_ext::{Array, Error, Result, Value};
use serde_json::{Map, Number, Value as Json};

use crate::EXACT_INTEGER_LIMIT;

/// The deepest nesting that serde_json reads back.
const MAX_DEPTH: usize = 127;

/// `json::encode(value [, pretty])`.
pub fn encode(value: Value, pretty: Option<bool>) -> Result<String> {
    let json = convert(value, 0)?;
    Ok(if pretty == Some(true) { format!("{json:#}") } else { json.to_string() })
}

fn convert(value: Value, depth: usize) -> Result<Json> {
    Ok(match value {
        Value::Undefined => Json::Null,
        Value::Bool(truth) => truth.into(),
        Value::String(text) | Value::Regex(text) => string(&text)?.into(),
        // Input such as 007 or +1 looks like a number to awk but not to JSON, and stays a string.
        Value::StrNum(text) => string(&text)?.parse().map_or(Json::from(string(&text)?), Json::Number),
        Value::Array(array) => container(&array, depth)?,
        other => number(&other).ok_or_else(|| Error::new("JSON has no infinity or NaN"))?.into(),
    })
}

fn string(text: &[u8]) -> Result<&str> {
    str::from_utf8(text).map_err(|_| Error::new(format!("\"{}\" is not valid UTF-8", text.escape_ascii())))
}

fn number(value: &Value) -> Option<Number> {
    let double = value.as_f64()?;
    let integer = match value {
        Value::BigInt(integer) => integer.to_i128(),
        _ => (double.fract() == 0.0 && double.abs() <= EXACT_INTEGER_LIMIT).then_some(double as i128),
    };
    integer.and_then(Number::from_i128).or(Number::from_f64(double))
}

fn container(array: &Array, depth: usize) -> Result<Json> {
    if depth == MAX_DEPTH {
        return Err(Error::new(format!("arrays are nested more than {MAX_DEPTH} deep")));
    }
    let mut members = Map::new();
    for (key, value) in array.entries() {
        members.insert(string(&key)?.into(), convert(value, depth + 1)?);
    }
    let positions = (1..=members.len()).map(|position| position.to_string());
    let is_list = !members.is_empty() && positions.clone().all(|key| members.contains_key(&key));
    Ok(if is_list { positions.filter_map(|key| members.remove(&key)).collect() } else { members.into() })
}
