//! The pieces of a program, and how its files are found and parsed.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{Options, Permissions};
use crate::error::{Error, ErrorKind, Result, Warnings, shown};
use crate::host::Sought;
use crate::syntax::ast::Ast;
use crate::syntax::{self, Input, ParseOptions, Resolver, SourceFile};
use crate::{bundled, guard, sys};

/// How much of a program file is read between looks at the memory limit.
const READ_SIZE: usize = 64 << 10;

/// One piece of a program, for [`Program::build`](super::Program::build).
#[derive(Clone, Debug)]
pub struct Source(Input);

impl Source {
    /// Program text, which diagnostics call `cmd. line`.
    pub fn text(text: impl AsRef<[u8]>) -> Source {
        Source::named_text(syntax::COMMAND_LINE, text)
    }

    /// Program text, which diagnostics call `name`.
    pub fn named_text(name: &str, text: impl AsRef<[u8]>) -> Source {
        Source(Input::Text { name: name.into(), text: text.as_ref().to_vec() })
    }

    /// A program file, found along `AWKPATH` as with `-f`. `-` is the process's standard input.
    pub fn file(name: impl AsRef<Path>) -> Source {
        Source(Input::File(bytes_of(name)))
    }

    /// A library file that is read at most once, as with `-i`.
    pub fn include(name: impl AsRef<Path>) -> Source {
        Source(Input::Include(bytes_of(name)))
    }

    /// An extension, found along `AWKLIBPATH` as with `-l`.
    pub fn extension(name: impl AsRef<Path>) -> Source {
        Source(Input::Load(bytes_of(name)))
    }
}

fn bytes_of(name: impl AsRef<Path>) -> Vec<u8> {
    name.as_ref().as_os_str().as_bytes().to_vec()
}

pub(super) fn parse(sources: &[Source], options: &Options, warnings: &mut Warnings) -> Result<Ast> {
    let inputs: Vec<Input> = sources.iter().map(|source| source.0.clone()).collect();
    let parse_options = ParseOptions {
        dialect: options.compile.dialect,
        locale: options.compile.locale.clone(),
        embedded: !options.owns_process,
    };
    syntax::parse(&inputs, &parse_options, &mut Finder(options), warnings)
}

struct Finder<'a>(&'a Options);

impl Resolver for Finder<'_> {
    fn read(&mut self, name: &[u8], from_program: bool) -> Result<SourceFile> {
        let shown_name = shown(name);
        if from_program && !self.0.permissions.contains(Permissions::INCLUDE) {
            return Err(Error::new(
                ErrorKind::Denied,
                format!("@include \"{shown_name}\" is not allowed in sandbox mode"),
            ));
        }
        let failure = |kind, reason: String| {
            Error::new(kind, format!("cannot open source file `{shown_name}' for reading: {reason}"))
        };
        let unreadable = |error: io::Error| {
            let is_mistake_in_program = from_program || error.kind() == io::ErrorKind::IsADirectory;
            failure(
                if is_mistake_in_program { ErrorKind::Syntax } else { ErrorKind::Fatal },
                sys::call::describe(&error),
            )
        };
        let file = |(identity, text)| SourceFile { name: (*shown_name).into(), identity, text };
        if name == b"-" && !from_program {
            return Ok(file((name.to_vec(), read_all(io::stdin()).map_err(unreadable)?)));
        }
        let search = self.0.search_path(Sought::Programs);
        let users = search.find_in_user_folders(name);
        if users.is_none()
            && let Some(text) = bundled::library_file(&shown_name)
        {
            let identity = format!("bundled {}", shown_name.strip_suffix(".awk").unwrap_or(&shown_name));
            return Ok(file((identity.into(), text.into())));
        }
        let folder = || Some(PathBuf::from(OsStr::from_bytes(name))).filter(|path| path.is_dir());
        let Some(path) = users.or_else(|| search.find_in_system_folders(name)).or_else(folder) else {
            let reason = format!("No such file or directory ({})", search.places(name, "the bundled library"));
            return Err(unreadable(io::Error::other(reason)));
        };
        read_file(&path).map(file).map_err(unreadable)
    }
}

/// A file's identity and text.
fn read_file(path: &Path) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    Ok((format!("{}:{}", metadata.dev(), metadata.ino()).into(), read_all(file)?))
}

fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    while reader.by_ref().take(READ_SIZE as u64).read_to_end(&mut text)? == READ_SIZE {
        guard::reserve(&mut text, READ_SIZE);
    }
    Ok(text)
}
