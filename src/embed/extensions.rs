//! Extensions, as the host chooses and inspects them.

use super::{Options, Permissions};
use crate::compile;
use crate::error::{Error, ErrorKind, Result, fatal, shown};
use crate::vm::Vm;

#[derive(Clone, Debug, Default)]
pub(super) struct ExtensionOptions {}

impl Options {
    /// Names the API version of extensions that do not state their own.
    pub fn extension_api(self, _setting: &str) -> Result<Options> {
        Err(fatal!("extensions are not built yet"))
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

pub(super) fn load_all(vm: &mut Vm, _: &Options) -> Result<()> {
    if vm.program().loads.is_empty() { Ok(()) } else { Err(fatal!("extensions are not built yet")) }
}
