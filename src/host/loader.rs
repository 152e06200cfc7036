//! Finds an extension, works out its API version and runs its `dl_load`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use awk_ext::sys::DlLoad;

use super::abi::{self, Table};
use super::door::{self, Door};
use super::extension::{Extension, Origin};
use super::library::Library;
use super::numbers::LibraryVersions;
use super::probe::{self, Finding, Identity};
use super::search::SearchPath;
use super::version::{Api, NamedVersions};
use super::{Host, messages};
use crate::error::{Error, ErrorKind, Result, Severity, shown};
use crate::syntax::Pos;
use crate::vm::Vm;

/// The name of the call that starts an extension. No awk function can have it.
pub(super) const DL_LOAD: &str = "dl_load()";

/// Where extensions come from.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Without it, no file is loaded.
    pub path: Option<&'a SearchPath>,
    /// What the embedding program has linked in, for any API version. These come before all others.
    pub linked: &'a [(String, DlLoad)],
    /// Finds a bundled one. These use the newest API, and keep their state for each load apart.
    pub bundled: fn(&str) -> Option<DlLoad>,
    pub versions: &'a NamedVersions,
}

enum Found {
    File(PathBuf),
    Bundled(DlLoad),
    Linked(DlLoad),
}

fn cannot_load(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Extension, format!("cannot load extension `{name}': {reason}"))
}

impl Sources<'_> {
    fn find(&self, name: &[u8]) -> Result<Found> {
        let stem = name.strip_suffix(b".so").unwrap_or(name);
        let linked = self.linked.iter().find(|(known, _)| known.as_bytes() == stem).map(|found| Found::Linked(found.1));
        let found = linked
            .or_else(|| self.path?.find_in_user_folders(name).map(Found::File))
            .or_else(|| (self.bundled)(&shown(name)).map(Found::Bundled))
            .or_else(|| self.path?.find_in_system_folders(name).map(Found::File));
        found.ok_or_else(|| match self.path {
            Some(path) => {
                let (places, name) = (path.places(name, "the bundled extensions"), shown(name));
                let message =
                    format!("cannot open shared library `{name}' for reading: No such file or directory ({places})");
                Error::new(ErrorKind::Extension, message)
            }
            None => {
                Error::new(ErrorKind::Denied, format!("extension `{}' is not allowed in sandbox mode", shown(name)))
            }
        })
    }

    /// Fails as [`load`] would if there is no such extension, and loads nothing.
    pub fn check(&self, name: &[u8]) -> Result<()> {
        self.find(name).map(drop)
    }

    /// An extension's version, and how it was arrived at if the extension did not state it.
    fn version_of(
        &self,
        name: &str,
        probe: impl FnOnce() -> std::io::Result<Finding>,
    ) -> Result<(Api, Option<&'static str>)> {
        const NAMED: Option<&str> = Some(", as named by the user");
        const ADVICE: &str = "name it with --extension-api";
        if let Some(api) = self.versions.of(name) {
            return Ok((api, NAMED));
        }
        let reason = match (probe(), self.versions.fallback()) {
            (Ok(Finding::Stated(api)), _) => return Ok((api, None)),
            (Ok(Finding::Unknown(major, minor)), _) if (major, minor) > Api::NEWEST.number() => {
                format!(
                    "it needs API version {major}.{minor}, which is newer than {}, the newest that oxawk knows",
                    Api::NEWEST
                )
            }
            (Ok(Finding::Unknown(major, minor)), _) => {
                format!("it needs API version {major}.{minor}, which no gawk release had")
            }
            (_, Some(api)) => return Ok((api, NAMED)),
            (Ok(Finding::Guessed(api)), None) => return Ok((api, Some(", guessed"))),
            (Ok(Finding::Exits(said)), None) if said.is_empty() => {
                format!("its dl_load exits or crashes with every API version; {ADVICE}")
            }
            (Ok(Finding::Exits(said)), None) => format!("its dl_load exits with every API version, saying: {said}"),
            (Err(error), None) => format!("cannot start a process to find its API version ({error}); {ADVICE}"),
        };
        Err(cannot_load(name, reason))
    }
}

/// Loads an extension into a run, unless that has it already. Its exit callbacks must be run, by
/// `Vm::shut_down`, even if this fails.
pub fn load(vm: &mut Vm, name: &[u8], sources: Sources) -> Result<()> {
    let found = sources.find(name)?;
    let name = shown(name).into_owned();
    let identity = match &found {
        Found::File(path) => Identity::of_file(&path.metadata().map_err(|error| cannot_load(&name, error))?),
        Found::Bundled(dl_load) | Found::Linked(dl_load) => Identity::Linked(*dl_load as usize),
    };
    let host = Host::of(vm).unwrap_or_else(|| start_hosting(vm));
    if host.extensions.borrow().iter().any(|loaded| loaded.identity == identity) {
        return vm.warn(Severity::Lint, format!("already loaded shared library `{name}'"));
    }
    let (dl_load, library, origin) = match found {
        Found::Bundled(dl_load) => (dl_load, None, Origin::Bundled),
        Found::Linked(dl_load) => (dl_load, None, Origin::Linked),
        Found::File(path) => {
            let library = Library::open(&with_a_slash(&path)).map_err(|reason| cannot_load(&name, reason))?;
            (library.dl_load, Some(library), Origin::File(path))
        }
    };
    let libraries = LibraryVersions::find(vm.program().options.bignum, library.as_ref());
    let (api, api_note) = match origin {
        Origin::Bundled => (Api::NEWEST, None),
        _ => sources.version_of(&name, || probe::probe(identity, dl_load, libraries))?,
    };
    let table = match origin {
        Origin::Linked => lasting_table(identity, api, libraries),
        _ => Arc::new(Table::new(api, libraries)),
    };
    let (versions, contents) = (RefCell::default(), RefCell::default());
    let extension =
        Rc::new(Extension { name, origin, identity, api, api_note, versions, contents, _library: library, table });
    host.extensions.borrow_mut().push(extension.clone());
    let door = Door { host, extension };
    let words = [door.extension.table.address() as usize, Rc::as_ptr(&door.extension) as usize];
    // SAFETY: `dl_load` takes a table of its own generation and an opaque identifier.
    let succeeded = unsafe { door.call(vm, DL_LOAD, dl_load as _, &words) }? as i32 != 0;
    if !succeeded {
        vm.warn(
            Severity::Warning,
            format!("extension `{}': its initialization routine `dl_load' failed", door.extension.name),
        )?;
    }
    Ok(())
}

/// Without a slash, the dynamic loader would search its own folders.
fn with_a_slash(path: &Path) -> PathBuf {
    if path.parent().is_some_and(|folder| folder != "") { path.into() } else { Path::new(".").join(path) }
}

fn start_hosting(vm: &mut Vm) -> Rc<Host> {
    messages::connect();
    door::watch_exit_and_fork();
    vm.share_stdout_with_c();
    // Lines are counted at the first look, which a crash report is in no state to take.
    let program = vm.program();
    for source in 0..=program.positions.iter().map(|position| position.source).max().unwrap_or(0) {
        program.sources.location(Pos { source, offset: 0 });
    }
    let last_constant = program.constants.iter().map(|(register, _)| register.index()).max().unwrap_or(0);
    let host = Rc::new(Host { fixed_flags: abi::fixed_flags(vm), last_constant, ..Host::default() });
    vm.host = Some(host.clone());
    host
}

/// A linked extension has one `api` variable for all interpreters, so its table must outlive them all.
fn lasting_table(identity: Identity, api: Api, libraries: LibraryVersions) -> Arc<Table> {
    static TABLES: Mutex<Vec<(Identity, Api, Arc<Table>)>> = Mutex::new(Vec::new());
    let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
    let index = tables.iter().position(|known| (known.0, known.1) == (identity, api)).unwrap_or_else(|| {
        tables.push((identity, api, Arc::new(Table::new(api, libraries))));
        tables.len() - 1
    });
    tables[index].2.clone()
}

fn loaded(vm: &Vm) -> Vec<Rc<Extension>> {
    Host::of(vm).map(|host| host.extensions.borrow().clone()).unwrap_or_default()
}

/// The version strings of the loaded extensions, for `--version`.
pub fn versions(vm: &Vm) -> Vec<String> {
    loaded(vm).iter().flat_map(|extension| extension.versions.borrow().clone()).collect()
}

/// For each loaded extension, the lines that `--extension-info` prints.
pub fn describe(vm: &Vm) -> Vec<String> {
    loaded(vm).iter().map(ToString::to_string).collect()
}
