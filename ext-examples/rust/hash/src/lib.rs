//! Checksums and cryptographic hashes.
//!
//! | function | result |
//! |---|---|
//! | `hash::crc32(text)` | the checksum that gzip and PNG use, as a number |
//! | `hash::md5(text)`, `sha1`, `sha256`, `sha512` | the digest, in hexadecimal |
//! | `hash::file(path [, algorithm])` | a file's digest, SHA-256 by default; or `""`, with the reason in `ERRNO` |
#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use awk_ext::{Error, Result};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512};

fn crc32(data: &[u8]) -> u32 {
    crc32fast::hash(data)
}

fn md5(data: &[u8]) -> Vec<u8> {
    hex(&Md5::digest(data))
}

fn sha1(data: &[u8]) -> Vec<u8> {
    hex(&Sha1::digest(data))
}

fn sha256(data: &[u8]) -> Vec<u8> {
    hex(&Sha256::digest(data))
}

fn sha512(data: &[u8]) -> Vec<u8> {
    hex(&Sha512::digest(data))
}

fn file(path: &Path, algorithm: Option<&str>) -> Result<Vec<u8>> {
    let digest = match algorithm.unwrap_or("sha256") {
        "md5" => digest_file::<Md5>,
        "sha1" => digest_file::<Sha1>,
        "sha256" => digest_file::<Sha256>,
        "sha512" => digest_file::<Sha512>,
        // A wrong name is a bug in the program, so it is fatal. A missing file only sets ERRNO.
        other => return Err(Error::fatal(format!("unknown algorithm `{other}': use md5, sha1, sha256 or sha512"))),
    };
    Ok(digest(path)?)
}

fn digest_file<Algorithm: Digest>(path: &Path) -> io::Result<Vec<u8>> {
    let mut reader = BufReader::with_capacity(64 << 10, File::open(path)?);
    let mut hasher = Algorithm::new();
    while !reader.fill_buf()?.is_empty() {
        hasher.update(reader.buffer());
        reader.consume(reader.buffer().len());
    }
    Ok(hex(&hasher.finalize()))
}

fn hex(bytes: &[u8]) -> Vec<u8> {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

awk_ext::extension! {
    plugin_is_GPL_compatible;
    name: "hash",
    namespace: "hash",
    functions: [crc32, md5, sha1, sha256, sha512, file],
}
