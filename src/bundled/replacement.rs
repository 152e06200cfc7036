//! A new version of a file, which takes the original's place in one step or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::sys::standard_extensions::link_through;

/// The new version while it is being written. Dropping it leaves the original as it was.
pub struct Replacement {
    /// Absolute, because the program may change directory meanwhile.
    target: PathBuf,
    original: Metadata,
    file: File,
    /// Where the file system allows, the file has no name until it is complete, so a kill leaves nothing behind.
    name: Option<TemporaryName>,
}

impl Replacement {
    pub fn new(target: &Path, original: Metadata) -> io::Result<Replacement> {
        let target = std::path::absolute(target)?;
        match private_file().custom_flags(libc::O_TMPFILE).open(target.with_file_name(".")) {
            Ok(file) if descriptor_path(&file).exists() => Ok(Replacement { target, original, file, name: None }),
            _ => Replacement::named(target, original),
        }
    }

    fn named(target: PathBuf, original: Metadata) -> io::Result<Replacement> {
        let name = TemporaryName::beside(&target);
        let file = private_file().create_new(true).open(&name.path)?;
        Ok(Replacement { target, original, file, name: Some(name) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Also gives the original the name that ends in `suffix`, in place of any file of that name.
    pub fn keep_original(&self, suffix: &Path) -> io::Result<()> {
        let mut backup = self.target.clone().into_os_string();
        backup.push(suffix);
        let name = TemporaryName::beside(&self.target);
        // Some file systems have no hard links, and a link to another user's file may be forbidden.
        fs::hard_link(&self.target, &name.path).or_else(|_| fs::copy(&self.target, &name.path).map(drop))?;
        fs::rename(&name.path, backup)
    }

    /// Gives the new version the original's owner, as far as that is allowed, its mode, and then its name.
    pub fn commit(self) -> io::Result<()> {
        let Replacement { target, original, file, name } = self;
        let mut mode = original.mode();
        if fchown(&file, Some(original.uid()), None).is_err() {
            mode &= !libc::S_ISUID;
        }
        if fchown(&file, None, Some(original.gid())).is_err() {
            mode &= !libc::S_ISGID;
        }
        file.set_permissions(fs::Permissions::from_mode(mode))?;
        let name = match name {
            // Network file systems, which have no nameless files, may report a full disk only now.
            Some(name) => file.sync_data().map(|()| name)?,
            None => {
                let name = TemporaryName::beside(&target);
                link_through(&descriptor_path(&file), &name.path).map(|()| name)?
            }
        };
        fs::rename(&name.path, target)
    }
}

fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).mode(0o600);
    options
}

fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// A name that is removed again unless it has been renamed.
struct TemporaryName {
    path: PathBuf,
    /// A forked copy of the process must leave it alone.
    process: u32,
}

impl TemporaryName {
    fn beside(target: &Path) -> TemporaryName {
        let process = std::process::id();
        let path = target.with_file_name(format!(".oxawk-{:016x}", RandomState::new().hash_one(process)));
        TemporaryName { path, process }
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// The other tests run where files can be nameless.
    #[test]
    fn a_named_version_is_renamed_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("file");
        fs::write(&target, "old").unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o751)).unwrap();
        let start = || {
            let replacement = Replacement::named(target.clone(), fs::metadata(&target).unwrap()).unwrap();
            replacement.file().write_all(b"new").unwrap();
            replacement
        };
        let state = || (fs::read_to_string(&target).unwrap(), fs::read_dir(folder.path()).unwrap().count());

        let abandoned = start();
        assert_eq!(state(), ("old".into(), 2));
        drop(abandoned);
        assert_eq!(state(), ("old".into(), 1));
        start().commit().unwrap();
        assert_eq!(state(), ("new".into(), 1));
        assert_eq!(fs::metadata(&target).unwrap().mode() & 0o7777, 0o751);
    }
}
