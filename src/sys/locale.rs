//! Reads the C locale that the process has chosen. Nothing here changes it.

use std::cmp::Ordering;
use std::ffi::{CStr, CString, c_int, c_uint};

unsafe extern "C" {
    safe fn btowc(byte: c_int) -> c_uint;
    safe fn toupper(byte: c_int) -> c_int;
    safe fn tolower(byte: c_int) -> c_int;
}

fn item(name: libc::nl_item) -> Vec<u8> {
    // SAFETY: nl_langinfo returns a terminated string for any item, and it is copied at once.
    unsafe { CStr::from_ptr(libc::nl_langinfo(name)) }.to_bytes().to_vec()
}

pub fn is_utf8() -> bool {
    item(libc::CODESET) == b"UTF-8"
}

pub fn decimal_point() -> Vec<u8> {
    item(libc::RADIXCHAR)
}

pub fn thousands_separator() -> Vec<u8> {
    item(libc::THOUSEP)
}

/// The sizes of digit groups, in the format of `lconv.grouping`.
pub fn grouping() -> Vec<u8> {
    // SAFETY: localeconv returns a valid struct of terminated strings, and one is copied at once.
    unsafe { CStr::from_ptr((*libc::localeconv()).grouping) }.to_bytes().to_vec()
}

/// The character that `byte` stands for on its own, if any.
pub fn byte_to_char(byte: u8) -> Option<char> {
    char::from_u32(btowc(byte.into()))
}

pub fn byte_to_upper(byte: u8) -> u8 {
    toupper(byte.into()) as u8
}

pub fn byte_to_lower(byte: u8) -> u8 {
    tolower(byte.into()) as u8
}

/// Compares in the locale's collating order. `strcoll` stops at NUL, so each piece goes on its own.
pub fn collate(left: &[u8], right: &[u8]) -> Ordering {
    let pieces = |text: &[u8]| -> Vec<CString> {
        text.split(|&byte| byte == 0).filter_map(|piece| CString::new(piece).ok()).collect()
    };
    let (left, right) = (pieces(left), pieces(right));
    left.iter()
        .zip(&right)
        // SAFETY: both strings are terminated.
        .map(|(a, b)| unsafe { libc::strcoll(a.as_ptr(), b.as_ptr()) }.cmp(&0))
        .find(|order| order.is_ne())
        .unwrap_or(left.len().cmp(&right.len()))
}
