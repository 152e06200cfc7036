//! The file format, version 4.1, which gawk has written since 5.2.
//!
//! ```text
//! file   = "awkrulz\n" 4 1 array        every integer has 32 bits, most significant first
//! array  = count (bytes value)*         a subscript and its value
//! bytes  = length byte*
//! value  = 1 bytes                      string
//!        | 2 bytes                      double: decimal text and a NUL
//!        | 3 length byte*               integer of -M: its magnitude; the length has its sign
//!        | 4 text " "                   float of -M: MPFR's notation, in base 62
//!        | 5 array
//!        | 6 bytes | 7 bytes            regex, strnum
//!        | 8 bytes                      Boolean: TRUE or FALSE
//!        | 20 bytes                     unassigned: empty
//! ```

use std::borrow::Cow;
use std::io::{self, Write};

use awk_ext::{BigInt, Error, Result};

/// The signature and the version.
pub const HEADER: &[u8; 16] = b"awkrulz\n\0\0\0\x04\0\0\0\x01";
pub const FLOAT_BASE: u8 = 62;
const SIGNATURE_LENGTH: usize = 8;

const STRING: u32 = 1;
const DOUBLE: u32 = 2;
const BIG_INTEGER: u32 = 3;
const BIG_FLOAT: u32 = 4;
const ARRAY: u32 = 5;
const REGEX: u32 = 6;
const STRNUM: u32 = 7;
const BOOLEAN: u32 = 8;
const UNASSIGNED: u32 = 20;

/// A value as the file holds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Stored<'a> {
    String(&'a [u8]),
    Double(f64),
    BigInteger(BigInt),
    /// With a period for its point.
    BigFloat(Cow<'a, [u8]>),
    /// This many elements follow.
    Array(usize),
    Regex(&'a [u8]),
    StrNum(&'a [u8]),
    Boolean(bool),
    Unassigned,
}

/// Writes what comes before the top array's elements.
pub fn write_start(out: &mut impl Write, count: usize) -> io::Result<()> {
    out.write_all(HEADER)?;
    write_size(out, count)
}

pub fn write_element(out: &mut impl Write, key: &[u8], value: &Stored) -> io::Result<()> {
    write_bytes(out, key)?;
    let mut tagged = |tag: u32, bytes: &[u8]| write_size(out, tag as usize).and_then(|()| write_bytes(out, bytes));
    match value {
        Stored::String(text) => tagged(STRING, text),
        Stored::Regex(text) => tagged(REGEX, text),
        Stored::StrNum(text) => tagged(STRNUM, text),
        Stored::Boolean(truth) => tagged(BOOLEAN, if *truth { b"TRUE" } else { b"FALSE" }),
        Stored::Unassigned => tagged(UNASSIGNED, b""),
        Stored::Double(number) if number.is_nan() && number.is_sign_negative() => tagged(DOUBLE, b"-nan\0"),
        Stored::Double(number) => tagged(DOUBLE, format!("{number:?}\0").as_bytes()),
        Stored::Array(count) => write_size(out, ARRAY as usize).and_then(|()| write_size(out, *count)),
        Stored::BigFloat(text) => out.write_all(&[&BIG_FLOAT.to_be_bytes(), &**text, b" "].concat()),
        Stored::BigInteger(number) => {
            let all_bytes = number.limbs().iter().rev().flat_map(|limb| limb.to_be_bytes());
            let magnitude: Vec<u8> = all_bytes.skip_while(|&byte| byte == 0).collect();
            let length = i32::try_from(magnitude.len()).map_err(|_| too_large())?;
            let length = if number.is_negative() { -length } else { length };
            out.write_all(&[&BIG_INTEGER.to_be_bytes(), &length.to_be_bytes(), &*magnitude].concat())
        }
    }
}

fn write_size(out: &mut impl Write, size: usize) -> io::Result<()> {
    out.write_all(&u32::try_from(size).map_err(|_| too_large())?.to_be_bytes())
}

fn write_bytes(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    write_size(out, bytes.len())?;
    out.write_all(bytes)
}

fn too_large() -> io::Error {
    io::Error::other("a value is too large for an array file")
}

/// Refuses a file that does not start with [`HEADER`].
pub fn check_header(file: &[u8]) -> Result<()> {
    match file.split_at_checked(SIGNATURE_LENGTH) {
        _ if file.starts_with(HEADER) => Ok(()),
        Some((signature, rest)) if HEADER.starts_with(signature) && rest.len() >= HEADER.len() - SIGNATURE_LENGTH => {
            Err(Error::new("the array file is not of version 4.1, which gawk has written since 5.2"))
        }
        _ => Err(Error::new("not an array file")),
    }
}

/// One element, at any depth.
#[derive(Debug, PartialEq)]
pub struct Element<'a> {
    /// 0 in the top array.
    pub depth: usize,
    pub key: &'a [u8],
    pub value: Stored<'a>,
}

/// Reads a file's elements in order. It does not recurse, and allocates nothing on the word of a count or a length.
pub struct Parser<'a> {
    file: &'a [u8],
    position: usize,
    /// For each array that has been entered, the number of elements still to come.
    remaining: Vec<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(file: &'a [u8]) -> Result<Parser<'a>> {
        check_header(file)?;
        let mut parser = Parser { file, position: HEADER.len(), remaining: Vec::new() };
        parser.remaining = vec![parser.word()? as usize];
        Ok(parser)
    }

    /// The next element, or `None` at the end.
    pub fn element(&mut self) -> Result<Option<Element<'a>>> {
        while self.remaining.pop_if(|count| *count == 0).is_some() {}
        let Some(count) = self.remaining.last_mut() else {
            let is_at_end = self.position == self.file.len();
            return if is_at_end { Ok(None) } else { Err(self.damaged("there is more after the last element")) };
        };
        *count -= 1;
        let element = Element { depth: self.remaining.len() - 1, key: self.bytes()?, value: self.value()? };
        if let Stored::Array(count) = element.value {
            self.remaining.push(count);
        }
        Ok(Some(element))
    }

    fn value(&mut self) -> Result<Stored<'a>> {
        let value = match self.word()? {
            STRING => Some(Stored::String(self.bytes()?)),
            REGEX => Some(Stored::Regex(self.bytes()?)),
            STRNUM => Some(Stored::StrNum(self.bytes()?)),
            ARRAY => Some(Stored::Array(self.word()? as usize)),
            UNASSIGNED => self.bytes()?.is_empty().then_some(Stored::Unassigned),
            DOUBLE => self.bytes()?.strip_suffix(b"\0").and_then(parse_double).map(Stored::Double),
            BOOLEAN => match self.bytes()? {
                b"TRUE" => Some(Stored::Boolean(true)),
                b"FALSE" => Some(Stored::Boolean(false)),
                _ => None,
            },
            BIG_INTEGER => {
                let length = self.word()?.cast_signed();
                let limb = |bytes: &[u8]| bytes.iter().fold(0, |limb, &byte| limb << 8 | u64::from(byte));
                let limbs = self.take(length.unsigned_abs() as usize)?.rchunks(8).map(limb).collect();
                Some(Stored::BigInteger(BigInt::new(length < 0, limbs)))
            }
            BIG_FLOAT => {
                let length = memchr::memchr(b' ', &self.file[self.position..]).unwrap_or(self.file.len());
                let text = with_period(&self.take(length + 1)?[..length]);
                is_big_float(&text).then_some(Stored::BigFloat(text))
            }
            _ => return Err(self.damaged("a value has an unknown type")),
        };
        value.ok_or_else(|| self.damaged("a value does not fit its type"))
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self.file[self.position..].get(..length).ok_or_else(|| self.damaged("it ends too soon"))?;
        self.position += length;
        Ok(bytes)
    }

    fn word(&mut self) -> Result<u32> {
        Ok(self.take(4)?.iter().fold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.word()?;
        self.take(length as usize)
    }

    fn damaged(&self, reason: &str) -> Error {
        Error::new(format_args!("the array file is damaged near byte {}: {reason}", self.position))
    }
}

/// gawk writes the locale's decimal point under `--use-lc-numeric`.
fn with_period(number: &[u8]) -> Cow<'_, [u8]> {
    let mut number = Cow::Borrowed(number);
    if let Some(comma) = memchr::memchr(b',', &number) {
        number.to_mut()[comma] = b'.';
    }
    number
}

fn parse_double(text: &[u8]) -> Option<f64> {
    str::from_utf8(&with_period(text)).ok()?.parse().ok()
}

fn is_big_float(text: &[u8]) -> bool {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix('-').unwrap_or(text)
    }
    let consists_of = |text: &str, class: fn(&u8) -> bool| !text.is_empty() && text.as_bytes().iter().all(class);
    let Ok(text) = str::from_utf8(text).map(unsigned) else { return false };
    let (digits, exponent) = text.split_once('@').unwrap_or((text, "0"));
    let has_digits = digits.splitn(2, '.').all(|part| consists_of(part, u8::is_ascii_alphanumeric));
    matches!(text, "@Inf@" | "@NaN@") || has_digits && consists_of(unsigned(exponent), u8::is_ascii_digit)
}

/// Reads any bytes as a file. What is accepted must come back the same after it is written again.
#[cfg(any(test, fuzzing))]
pub fn fuzz(data: &[u8]) {
    fn rewritten(file: &[u8]) -> Result<Vec<u8>> {
        let (mut parser, mut copy) = (Parser::new(file)?, Vec::new());
        write_start(&mut copy, parser.remaining[0])?;
        while let Some(element) = parser.element()? {
            write_element(&mut copy, element.key, &element.value)?;
        }
        Ok(copy)
    }
    for file in [data, &[HEADER, data].concat()] {
        if let Ok(copy) = rewritten(file) {
            assert_eq!(rewritten(&copy).expect("a written file is readable"), copy);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<(usize, Stored<'static>)> {
        vec![
            (0, Stored::Array(3)),
            (1, Stored::Array(0)),
            (1, Stored::Double(-0.1)),
            (1, Stored::Array(1)),
            (2, Stored::BigInteger(BigInt::new(true, vec![0, 258]))),
            (0, Stored::BigFloat(b"-6.COnb@-1".into())),
            (0, Stored::String(b"a\0b")),
            (0, Stored::Regex(b"a+")),
            (0, Stored::StrNum(b"012")),
            (0, Stored::Boolean(false)),
            (0, Stored::Unassigned),
        ]
    }

    fn written(values: &[(usize, Stored)]) -> Vec<u8> {
        let mut file = Vec::new();
        write_start(&mut file, values.iter().filter(|(depth, _)| *depth == 0).count()).unwrap();
        values.iter().for_each(|(_, value)| write_element(&mut file, b"key", value).unwrap());
        file
    }

    fn read(file: &[u8]) -> Result<Vec<(usize, Stored<'_>)>> {
        let mut parser = Parser::new(file)?;
        std::iter::from_fn(|| parser.element().transpose()).map(|found| found.map(|e| (e.depth, e.value))).collect()
    }

    fn refusal(file: &[u8]) -> String {
        read(file).unwrap_err().to_string()
    }

    #[test]
    fn every_kind_of_value_comes_back_at_its_depth() {
        assert_eq!(read(&written(&sample())).unwrap(), sample());
    }

    #[test]
    fn doubles_keep_every_bit() {
        for number in [0.0, -0.0, 5e-324, f64::MAX, 1.0 / 3.0, f64::NEG_INFINITY, f64::NAN, -f64::NAN] {
            let file = written(&[(0, Stored::Double(number))]);
            assert!(matches!(read(&file).unwrap()[0].1, Stored::Double(back) if back.to_bits() == number.to_bits()));
        }
    }

    #[test]
    fn a_decimal_comma_is_understood() {
        let values = [(0, Stored::Double(0.5)), (0, Stored::BigFloat(b"V.0@-1".into()))];
        let file: Vec<u8> = written(&values).iter().map(|&byte| if byte == b'.' { b',' } else { byte }).collect();
        assert_eq!(read(&file).unwrap(), values);
    }

    #[test]
    fn a_short_or_long_file_is_refused() {
        let file = written(&sample());
        assert!((0..file.len()).all(|length| read(&file[..length]).is_err()));
        let wanted =
            format!("the array file is damaged near byte {}: there is more after the last element", file.len());
        assert_eq!(refusal(&[&file[..], b"x"].concat()), wanted);
    }

    #[test]
    fn a_refusal_names_its_cause() {
        let with_value = |value: &[u8]| [HEADER, &b"\0\0\0\x01\0\0\0\0"[..], value].concat();
        assert_eq!(refusal(b"some other file, of some length"), "not an array file");
        assert!(refusal(b"awkrulz\n\0\0\0\x03\0\0\0\x01\0\0\0\0").contains("version 4.1"));
        assert!(refusal(&with_value(b"\0\0\0\x09")).ends_with("unknown type"));
        assert!(refusal(&with_value(b"\0\0\0\x01\xff\xff\xff\xff")).ends_with("too soon"));
        assert!(refusal(&with_value(b"\0\0\0\x03\x80\0\0\0")).ends_with("too soon"));
        for value in [&b"\0\0\0\x02\0\0\0\x02x\0"[..], b"\0\0\0\x08\0\0\0\x01T", b"\0\0\0\x041.@ ", b"\0\0\0\x04 "] {
            assert!(refusal(&with_value(value)).ends_with("does not fit its type"), "{value:?}");
        }
    }

    #[test]
    fn no_changed_byte_upsets_the_reader() {
        let file = written(&sample());
        for (place, byte) in (0..file.len()).flat_map(|place| [0, 1, 3, 4, 5, b' ', 0x80, 0xff].map(|b| (place, b))) {
            let mut changed = file.clone();
            changed[place] = byte;
            fuzz(&changed);
        }
    }
}
