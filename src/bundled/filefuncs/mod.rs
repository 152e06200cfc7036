//! `filefuncs`: `chdir`, `stat`, `statvfs` and `fts`.

mod fts;
mod status;

use std::fs;
use std::path::Path;

use awk_ext::{Array, Awk, Result, Value};

pub use self::status::file_type;
use super::arguments::Lenient;
use crate::sys::standard_extensions as sys;

awk_ext::extension! {
    pub fn load;
    name: "filefuncs",
    version: "1.0",
    functions: [chdir, stat, statvfs, fts::fts],
    setup: fts::define_flags,
}

fn chdir(awk: &Awk, path: Result<&Path>) -> Result<()> {
    Ok(std::env::set_current_dir(path.or_lint(awk, "chdir: the path")?)?)
}

fn stat(awk: &Awk, path: Result<&Path>, result: Result<Array>, follow: Option<Value>) -> Result<()> {
    let (path, result) = (path.or_warn(awk, "stat: the path")?, result.or_warn(awk, "stat: the result")?);
    result.clear()?;
    let data = if follow.is_some() { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
    status::describe(&result, path.as_os_str(), path, &data)
}

fn statvfs(awk: &Awk, path: Result<&Path>, result: Result<Array>) -> Result<()> {
    let (path, result) = (path.or_warn(awk, "statvfs: the path")?, result.or_warn(awk, "statvfs: the result")?);
    result.clear()?;
    let data = sys::statvfs(path)?;
    let numbers = [
        ("bsize", data.f_bsize),
        ("frsize", data.f_frsize),
        ("blocks", data.f_blocks),
        ("bfree", data.f_bfree),
        ("bavail", data.f_bavail),
        ("files", data.f_files),
        ("ffree", data.f_ffree),
        ("favail", data.f_favail),
        ("fsid", data.f_fsid),
        ("flag", data.f_flag),
        ("namemax", data.f_namemax),
    ];
    numbers.into_iter().try_for_each(|(key, number)| result.set(key, number))
}
