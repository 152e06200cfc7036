//! `rwarray`: arrays and variables to and from files, in gawk's format.
//!
//! A file is checked whole before any of it is loaded, so a damaged one changes nothing.

mod format;

use std::fs::{self, File, OpenOptions};
use std::io::{BufWriter, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use awk_ext::{Array, Awk, BigFloat, Error, Flag, Result, Value};

#[cfg(fuzzing)]
pub use self::format::fuzz;
use self::format::{Element, FLOAT_BASE, HEADER, Parser, Stored};
use super::arguments::Lenient;
use super::guarded::guarded;
use super::replacement::Replacement;
use crate::sys::call::c_string;
use crate::sys::gmp::{Float, FloatFormat, float_notation};
use crate::value::big::BigContext;

awk_ext::extension! {
    pub fn load;
    name: "rwarray",
    version: "2.1",
    functions: [writea, reada, writeall, readall],
}

/// Gives 1 for success, and 0 with `ERRNO` set for a failure.
fn status(awk: &Awk, work: impl FnOnce() -> Result<()>) -> Result<u8> {
    match work() {
        Ok(()) => Ok(1),
        Err(error) if error.is_fatal() => Err(error),
        Err(error) => {
            awk.set_errno(error);
            Ok(0)
        }
    }
}

fn writea(awk: &Awk, path: Result<&Path>, array: Result<Array>) -> Result<u8> {
    status(awk, || save(path.or_warn(awk, "writea: the path")?, &array.or_warn(awk, "writea: the array")?))
}

fn writeall(awk: &Awk, path: Result<&Path>) -> Result<u8> {
    status(awk, || save(path.or_warn(awk, "writeall: the path")?, &awk.array("SYMTAB")?))
}

fn reada(awk: &Awk, path: Result<&Path>, array: Result<Array>) -> Result<u8> {
    status(awk, || {
        let (path, array) = (path.or_warn(awk, "reada: the path")?, array.or_warn(awk, "reada: the array")?);
        let file = read_checked(awk, path)?;
        array.clear()?;
        restore(awk, &file, |element| store(awk, &array, element))
    })
}

fn readall(awk: &Awk, path: Result<&Path>) -> Result<u8> {
    status(awk, || {
        let file = read_checked(awk, path.or_warn(awk, "readall: the path")?)?;
        restore(awk, &file, |element| {
            Ok(store_variable(awk, element).unwrap_or_else(|error| {
                awk.warn(error.context("readall"));
                None
            }))
        })
    })
}

/// Where it can, this keeps an earlier file until the new one is complete.
fn save(path: &Path, array: &Array) -> Result<()> {
    let is_new = fs::symlink_metadata(path).is_err();
    let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
    let data = file.metadata()?;
    let (is_regular, has_one_name) = (data.is_file(), data.nlink() == 1);
    if is_regular
        && has_one_name
        && !is_new
        && !path.is_symlink()
        && let Ok(replacement) = Replacement::new(path, data)
    {
        write(replacement.file(), array)?;
        return Ok(replacement.commit()?);
    }
    if is_regular {
        file.set_len(0)?;
    }
    write(&file, array).inspect_err(|_| {
        if is_new {
            let _ = fs::remove_file(path);
        }
    })
}

fn write(file: &File, array: &Array) -> Result<()> {
    let (mut out, top) = (BufWriter::new(file), array.entries());
    format::write_start(&mut out, top.len())?;
    let mut unfinished = vec![top.into_iter()];
    while let Some(entries) = unfinished.last_mut() {
        let Some((key, value)) = entries.next() else {
            unfinished.pop();
            continue;
        };
        let stored = match &value {
            Value::String(text) => Stored::String(text),
            Value::StrNum(text) => Stored::StrNum(text),
            Value::Regex(text) => Stored::Regex(text),
            Value::Number(number) => Stored::Double(*number),
            Value::Bool(truth) => Stored::Boolean(*truth),
            Value::BigInt(number) => Stored::BigInteger(number.clone()),
            Value::BigFloat(number) => Stored::BigFloat(guarded(|| float_notation(number, FLOAT_BASE))?.into()),
            Value::Array(subarray) => {
                let entries = subarray.entries();
                let count = entries.len();
                unfinished.push(entries.into_iter());
                Stored::Array(count)
            }
            _ => Stored::Unassigned,
        };
        format::write_element(&mut out, &key, &stored)?;
    }
    Ok(out.flush()?)
}

/// The bytes of a file that can be loaded whole.
fn read_checked(awk: &Awk, path: &Path) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    // Some other file may be huge or endless.
    (&file).take(HEADER.len() as u64).read_to_end(&mut bytes)?;
    format::check_header(&bytes)?;
    file.read_to_end(&mut bytes)?;
    let mut parser = Parser::new(&bytes)?;
    while let Some(element) = parser.element()? {
        if matches!(element.value, Stored::BigInteger(_) | Stored::BigFloat(_)) && !awk.is_set(Flag::BigNumbers) {
            return Err(Error::new("the array file holds big numbers, which need -M"));
        }
    }
    Ok(bytes)
}

/// `place_top` stores an element of the top array. For a subarray it gives the array to fill, or `None` to skip it.
fn restore<'a>(awk: &Awk, file: &[u8], place_top: impl Fn(Element) -> Result<Option<Array<'a>>>) -> Result<()> {
    let (mut parser, mut parents) = (Parser::new(file)?, Vec::new());
    while let Some(element) = parser.element()? {
        parents.truncate(element.depth);
        let subarray = match parents.last() {
            _ if parents.len() < element.depth => None,
            Some(parent) => store(awk, parent, element)?,
            None => place_top(element)?,
        };
        parents.extend(subarray);
    }
    Ok(())
}

fn store<'a>(awk: &Awk, array: &Array<'a>, element: Element) -> Result<Option<Array<'a>>> {
    match scalar(awk, element.value)? {
        Some(value) => array.set(element.key, value).map(|()| None),
        None => array.subarray(element.key).map(Some),
    }
}

/// Leaves alone a variable that has a value already.
fn store_variable<'a>(awk: &'a Awk, element: Element) -> Result<Option<Array<'a>>> {
    let name = &*String::from_utf8_lossy(element.key);
    // ERRNO is the one variable of awk's own that may be unassigned.
    if name == "ERRNO" || !matches!(awk.get(name), None | Some(Value::Undefined)) {
        return Ok(None);
    }
    match scalar(awk, element.value)? {
        Some(Value::Undefined) => Ok(None),
        Some(value) => awk.set(name, value).map(|()| None),
        None => awk.array(name).map(Some),
    }
}

/// `None` for an array.
fn scalar<'a>(awk: &Awk, stored: Stored<'a>) -> Result<Option<Value<'a>>> {
    Ok(Some(match stored {
        Stored::String(text) => Value::String(text.into()),
        Stored::StrNum(text) => Value::StrNum(text.into()),
        Stored::Regex(text) => Value::Regex(text.into()),
        Stored::Double(number) => Value::Number(number),
        Stored::Boolean(truth) => Value::Bool(truth),
        Stored::BigInteger(number) => Value::BigInt(number),
        Stored::BigFloat(text) => Value::BigFloat(big_float(awk, &text)?),
        Stored::Unassigned => Value::Undefined,
        Stored::Array(_) => return Ok(None),
    }))
}

/// The file does not record a float's precision, so it gets the present one.
fn big_float(awk: &Awk, text: &[u8]) -> Result<BigFloat> {
    let mut context = BigContext::new().map_err(|error| Error::fatal(error.message()))?;
    context.set_precision(&awk.get::<Vec<u8>>("PREC").unwrap_or_default(), awk.get("PREC").unwrap_or(0.0));
    guarded(|| Float::parse(&c_string(text), FLOAT_BASE, FloatFormat::exact(context.precision())).into())
}
