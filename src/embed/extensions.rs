//! Extensions, as the host chooses and inspects them.

use std::os::unix::ffi::OsStringExt;

use super::{Interpreter, Options, Permissions, Scope, misuse};
use crate::bundled;
use crate::compile::{Load, Program, Special};
use crate::error::{Error, ErrorKind, Result};
use crate::host::{self, DlLoad, NamedVersions, SearchPath, Sought, Sources};
use crate::vm::Vm;

const SEARCH_VARIABLES: [(Sought, &str); 2] = [(Sought::Programs, "AWKPATH"), (Sought::Extensions, "AWKLIBPATH")];

#[derive(Clone, Debug, Default)]
pub(super) struct ExtensionOptions {
    versions: NamedVersions,
    linked: Vec<(String, DlLoad)>,
}

impl Options {
    /// Names an API version, as `--extension-api` does: `VERSION` for every extension that does not state
    /// its own, or `NAME=VERSION` for one extension.
    pub fn extension_api(mut self, setting: &str) -> Result<Options> {
        self.extensions.versions.add(setting).map(|()| self)
    }

    pub(crate) fn with_linked_extension(mut self, name: &str, load: DlLoad) -> Options {
        self.extensions.linked.insert(0, (name.into(), load));
        self
    }

    pub(super) fn search_path(&self, sought: Sought) -> SearchPath {
        let variable = SEARCH_VARIABLES.iter().find(|variable| variable.0 == sought);
        SearchPath::new(sought, variable.and_then(|variable| self.environment_variable(variable.1)))
    }

    /// Does something with each of a program's extensions, and gives a failure the place of its `@load`.
    fn for_each_load(&self, program: &Program, mut work: impl FnMut(&Load, Sources) -> Result<()>) -> Result<()> {
        program.loads.iter().try_for_each(|load| {
            let path = self.permissions.contains(Permissions::LOAD).then(|| self.search_path(Sought::Extensions));
            let bundled: fn(&str) -> Option<DlLoad> = if path.is_some() { bundled::extension } else { |_| None };
            let ExtensionOptions { versions, linked } = &self.extensions;
            work(load, Sources { path: path.as_ref(), linked, bundled, versions })
                .map_err(|error| load.pos.map(|pos| program.sources.location(pos)).into_iter().fold(error, Error::at))
        })
    }
}

impl Interpreter {
    /// Loads the program's extensions, and gives the version strings that they registered, the latest first.
    pub fn extension_versions(&mut self) -> Result<Vec<String>> {
        self.calling(|awk| Ok(host::versions(awk.vm).into_iter().rev().collect()))
    }

    /// Loads the program's extensions, and describes each: its file, API version, functions and hooks.
    pub fn describe_extensions(&mut self) -> Result<Vec<String>> {
        self.load()?;
        Ok(host::describe(self.context().vm))
    }
}

/// Fails if an extension is missing or forbidden. As in gawk, a missing `@load` is a mistake in the program.
pub(super) fn check_all(program: &Program, options: &Options) -> Result<()> {
    options.for_each_load(program, |load, sources| {
        sources.check(&load.name).map_err(|error| match (load.pos, error.kind()) {
            (Some(pos), ErrorKind::Extension) => program.sources.error(ErrorKind::Syntax, pos, error.message()),
            _ => error,
        })
    })
}

/// The defaults of `AWKPATH` and `AWKLIBPATH` for `ENVIRON`. Finding them takes system calls, which only a
/// program that could look pays for.
pub(super) fn search_paths(program: &Program, options: &Options) -> Vec<(Vec<u8>, Vec<u8>)> {
    let could_look = program.mentions(Special::Environ)
        || program.mentions(Special::Symtab)
        || program.options.observe_globals
        || !program.loads.is_empty();
    let default = |(sought, name): (Sought, &str)| (name.into(), options.search_path(sought).shown().into_vec());
    if could_look { SEARCH_VARIABLES.map(default).into() } else { Vec::new() }
}

pub(super) fn load_all(vm: &mut Vm, options: &Options, writes_stdout: bool) -> Result<()> {
    options.for_each_load(&vm.program().clone(), |load, sources| {
        // It redirects descriptor 1, so with the output elsewhere it would leave every file empty.
        let file = load.name.rsplit(|&byte| byte == b'/').next();
        if !writes_stdout && matches!(file, Some(b"inplace" | b"inplace.so")) {
            return Err(misuse("the extension `inplace' needs the output to be the process's standard output"));
        }
        host::load(vm, &load.name, sources)
    })
}
