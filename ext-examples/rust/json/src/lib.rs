//! JSON and JSON Lines.
//!
//! | function | result |
//! |---|---|
//! | `json::decode(text, array)` | fills the array and returns 0; or returns -1, with the reason in `ERRNO` |
//! | `json::encode(value [, pretty])` | an array or a scalar as JSON; or `""`, with the reason in `ERRNO` |
//!
//! In an input file named `*.jsonl` or `*.ndjson`, each line is a record and is decoded into the array `JSON`:
//!
//! ```sh
//! awk -l json 'JSON["level"] == "error" { print JSON["request"]["path"] }' log.jsonl
//! ```
//!
//! | JSON | awk |
//! |---|---|
//! | object | array; encoded with its keys sorted |
//! | list | array with the subscripts 1 to n; an empty one is encoded as `{}` |
//! | string, number, `true`, `false` | string, number, Boolean |
//! | integer from 2^53 to 2^64 | strnum, so that an ID keeps all its digits |
//! | `null` | unassigned value |
//! | a scalar that is the whole text | the element `""` |
#![forbid(unsafe_code)]

mod decode;
mod encode;
mod lines;

use awk_ext::{Extension, Result};

/// Doubles hold every integer up to this one.
const EXACT_INTEGER_LIMIT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

fn setup(extension: &mut Extension) -> Result<()> {
    extension.awk().array(lines::RECORD_ARRAY)?;
    extension.input_parser(lines::JsonLines);
    Ok(())
}

awk_ext::extension! {
    plugin_is_GPL_compatible;
    name: "json",
    namespace: "json",
    functions: [decode::decode, encode::encode],
    setup: setup,
}
