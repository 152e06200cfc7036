//! Extensions, as the host chooses and inspects them.

use super::{Options, Permissions};
use crate::error::{Error, ErrorKind, Result, shown};
use crate::host::{self, NamedVersions, SearchPath, Sought, Sources};
use crate::vm::Vm;
use crate::{bundled, compile};

#[derive(Clone, Debug, Default)]
pub(super) struct ExtensionOptions {
    versions: NamedVersions,
}

impl Options {
    /// Names the API version of extensions that do not state their own.
    pub fn extension_api(mut self, setting: &str) -> Result<Options> {
        self.extensions.versions.add(setting).map(|()| self)
    }
}

pub(super) fn check_permitted(program: &compile::Program, options: &Options) -> Result<()> {
    let Some(load) = program.loads.first().filter(|_| !options.permissions.contains(Permissions::LOAD)) else {
        return Ok(());
    };
    let message = format!("cannot load `{}': extensions are not allowed in sandbox mode", shown(&load.name));
    Err(match load.pos {
        Some(pos) => program.sources.error(ErrorKind::Denied, pos, message),
        None => Error::new(ErrorKind::Denied, message),
    })
}

pub(super) fn search_paths(_: &compile::Program, _: &Options) -> Vec<(Vec<u8>, Vec<u8>)> {
    Vec::new()
}

pub(super) fn load_all(vm: &mut Vm, options: &Options) -> Result<()> {
    if vm.program().loads.is_empty() {
        return Ok(());
    }
    let program = vm.program().clone();
    let path = SearchPath::new(Sought::Extensions, options.environment_variable("AWKLIBPATH"));
    let sources =
        Sources { path: Some(&path), linked: &[], bundled: bundled::extension, versions: &options.extensions.versions };
    program.loads.iter().try_for_each(|load| host::load(vm, &load.name, sources))
}
