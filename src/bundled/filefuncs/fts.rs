//! `fts`: file trees as nested arrays. It never changes the current directory.

use std::ffi::{OsStr, OsString};
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use awk_ext::{Array, Awk, Extension, Result};

use super::status;
use crate::bundled::arguments::{Lenient, invalid};
use crate::guard;
use crate::sys::call::describe;

const COMFOLLOW: u32 = 1;
const LOGICAL: u32 = 2;
const NOCHDIR: u32 = 4;
const PHYSICAL: u32 = 16;
const SEEDOT: u32 = 32;
const XDEV: u32 = 64;
const SKIP: u32 = 512;

pub fn define_flags(extension: &mut Extension) -> Result<()> {
    let flags = [
        ("FTS_COMFOLLOW", COMFOLLOW),
        ("FTS_LOGICAL", LOGICAL),
        ("FTS_NOCHDIR", NOCHDIR),
        ("FTS_PHYSICAL", PHYSICAL),
        ("FTS_SEEDOT", SEEDOT),
        ("FTS_XDEV", XDEV),
        ("FTS_SKIP", SKIP),
    ];
    flags.into_iter().try_for_each(|(name, flag)| extension.awk().set(name, flag))
}

pub fn fts(awk: &Awk, paths: Result<Array>, flags: Result<u32>, result: Result<Array>) -> Result<()> {
    let paths = paths.or_warn(awk, "fts: the list of paths")?;
    let (flags, result) = (flags.or_warn(awk, "fts: the flags")?, result.or_warn(awk, "fts: the result")?);
    if (flags & (LOGICAL | PHYSICAL)).count_ones() != 1 {
        awk.lint("fts: the flags need exactly one of FTS_LOGICAL and FTS_PHYSICAL");
        return Err(invalid());
    }
    let roots: Vec<PathBuf> = paths.keys().iter().filter_map(|key| paths.get(key)).collect();
    drop(paths);
    result.clear()?;
    let mut walk = Walk { flags, ancestors: Vec::new() };
    roots.iter().try_for_each(|root| walk.visit(&result, last_name(root), root))
}

/// What follows the last slash, even if that is nothing.
fn last_name(path: &Path) -> &OsStr {
    match path.as_os_str().as_bytes() {
        b"/" => path.as_os_str(),
        bytes => OsStr::from_bytes(bytes.rsplit(|&byte| byte == b'/').next().unwrap_or(bytes)),
    }
}

struct Walk {
    flags: u32,
    /// The device and inode of each directory that is being listed, from the root down.
    ancestors: Vec<(u64, u64)>,
}

impl Walk {
    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// The system's limit on the length of a path bounds the recursion.
    fn visit(&mut self, parent: &Array, name: &OsStr, path: &Path) -> Result<()> {
        let entry = parent.subarray(name)?;
        entry.clear()?;
        match self.status(path) {
            Ok(data) if data.is_dir() => guard::with_stack(|| self.visit_directory(&entry, name, path, data)),
            status => record(&entry, name, path, status),
        }
    }

    fn status(&self, path: &Path) -> io::Result<Metadata> {
        let follows = self.has(LOGICAL) || self.has(COMFOLLOW) && self.ancestors.is_empty();
        let followed = if follows { fs::metadata(path).ok() } else { None };
        match followed.map_or_else(|| fs::symlink_metadata(path), Ok)? {
            data if self.ancestors.contains(&(data.dev(), data.ino())) => {
                Err(io::Error::from_raw_os_error(libc::ELOOP))
            }
            data => Ok(data),
        }
    }

    fn visit_directory(&mut self, entry: &Array, name: &OsStr, path: &Path, data: Metadata) -> Result<()> {
        let identity = (data.dev(), data.ino());
        let itself = entry.subarray(".")?;
        record(&itself, name, path, Ok(data))?;
        let is_elsewhere = self.ancestors.first().is_some_and(|root| root.0 != identity.0);
        if self.has(SKIP) || self.has(XDEV) && is_elsewhere {
            return Ok(());
        }
        let names = match list(path) {
            Ok(names) => names,
            Err(error) => return itself.set("error", describe(&error)),
        };
        if self.has(SEEDOT) {
            let above = path.join("..");
            record(&entry.subarray("..")?, "..".as_ref(), &above, fs::metadata(&above))?;
        }
        self.ancestors.push(identity);
        names.iter().try_for_each(|name| self.visit(entry, name, &path.join(name)))?;
        self.ancestors.pop();
        Ok(())
    }
}

/// All the names at once, so that a deep tree keeps no descriptors open.
fn list(directory: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name())).collect()
}

fn record(entry: &Array, name: &OsStr, path: &Path, status: io::Result<Metadata>) -> Result<()> {
    entry.set("path", path)?;
    match status {
        Ok(data) => status::describe(&entry.subarray("stat")?, name, path, &data),
        Err(error) => entry.set("error", describe(&error)),
    }
}
