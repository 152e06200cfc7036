//! A file's status as an awk array.

use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use awk_ext::{Array, Result};

/// The unit of `st_blocks`.
const BLOCK_SIZE: u64 = 512;

/// Fills `array` with what `stat()` documents. `name` is what the file at `path` is to be called.
pub fn describe(array: &Array, name: &OsStr, path: &Path, data: &Metadata) -> Result<()> {
    array.set("name", name)?;
    let numbers = [
        ("dev", data.dev()),
        ("ino", data.ino()),
        ("mode", data.mode().into()),
        ("nlink", data.nlink()),
        ("uid", data.uid().into()),
        ("gid", data.gid().into()),
        ("size", data.size()),
        ("blocks", data.blocks()),
        ("blksize", data.blksize()),
        ("devbsize", BLOCK_SIZE),
    ];
    numbers.into_iter().try_for_each(|(key, number)| array.set(key, number))?;
    let times = [("atime", data.atime()), ("mtime", data.mtime()), ("ctime", data.ctime())];
    times.into_iter().try_for_each(|(key, time)| array.set(key, time))?;

    let (type_name, letter) = file_type(data.mode());
    if matches!(letter, b'b' | b'c') {
        array.set("rdev", data.rdev())?;
        array.set("major", libc::major(data.rdev()))?;
        array.set("minor", libc::minor(data.rdev()))?;
    }
    if data.is_symlink()
        && let Ok(target) = fs::read_link(path)
    {
        array.set("linkval", target)?;
    }
    array.set("pmode", printed_mode(data.mode()))?;
    array.set("type", type_name)
}

/// The type's name, and its letter in `ls -l`.
pub fn file_type(mode: u32) -> (&'static str, u8) {
    match mode & libc::S_IFMT {
        libc::S_IFREG => ("file", b'-'),
        libc::S_IFDIR => ("directory", b'd'),
        libc::S_IFLNK => ("symlink", b'l'),
        libc::S_IFBLK => ("blockdev", b'b'),
        libc::S_IFCHR => ("chardev", b'c'),
        libc::S_IFIFO => ("fifo", b'p'),
        libc::S_IFSOCK => ("socket", b's'),
        _ => ("unknown", b'?'),
    }
}

fn printed_mode(mode: u32) -> [u8; 10] {
    let mut text = *b"?rwxrwxrwx";
    text[0] = file_type(mode).1;
    for (bit, letter) in text[1..].iter_mut().rev().enumerate() {
        if mode & 1 << bit == 0 {
            *letter = b'-';
        }
    }
    // Set-group-id without execution once meant mandatory locking, and gawk still prints it so.
    for (bit, place, letters) in [(libc::S_ISUID, 3, b"sS"), (libc::S_ISGID, 6, b"sl"), (libc::S_ISVTX, 9, b"tT")] {
        if mode & bit != 0 {
            text[place] = letters[usize::from(text[place] == b'-')];
        }
    }
    text
}
