//! An extension's access to global variables, by name and by cookie.

use std::borrow::Cow;

use super::coerce::{Place, ValueType};
use super::door::{Answer, Refusal, Session};
use super::handles::Cookie;
use super::loader::DL_LOAD;
use super::values::{CValue, Reply};
use crate::compile::Special;
use crate::syntax::is_identifier;
use crate::value::{Kind, Value};
use crate::vm::Global;

/// A name as the interpreter knows it.
pub fn qualified<'a>(namespace: &[u8], name: &'a [u8]) -> Answer<Cow<'a, str>> {
    fn identifier(text: &[u8]) -> Answer<&str> {
        str::from_utf8(text).ok().filter(|_| is_identifier(text)).ok_or(Refusal::No)
    }
    Ok(match namespace {
        b"" | b"awk" => identifier(name)?.into(),
        _ => format!("{}::{}", identifier(namespace)?, identifier(name)?).into(),
    })
}

impl Session<'_> {
    /// gawk loads an extension before it has read the program, so the program's variables do not exist yet.
    fn is_unborn(&mut self, variable: Global) -> Answer<bool> {
        Ok(self.call.what == DL_LOAD && self.is_untyped(variable)?)
    }

    fn is_untyped(&mut self, variable: Global) -> Answer<bool> {
        Ok(matches!(self.vm.global(variable)?.kind(), Kind::Untyped | Kind::Undecided))
    }

    pub fn lookup(&mut self, namespace: &[u8], name: &[u8], wanted: ValueType) -> Answer<Reply> {
        let variable = self.vm.find_global(&qualified(namespace, name)?).ok_or(Refusal::No)?;
        if self.is_unborn(variable)? {
            return Err(Refusal::No);
        }
        // As in gawk, these stay writable for as long as only the program itself has passed them.
        if let Some(special @ (Special::Argv | Special::Environ)) = variable.special() {
            self.host.arrays.borrow_mut().make_read_only(&self.vm.special_array(special));
        }
        self.lend_variable(variable, wanted)
    }

    pub fn lookup_scalar(&mut self, cookie: Cookie, wanted: ValueType) -> Answer<Reply> {
        let variable = self.host.scalars.borrow_mut().variable(cookie)?;
        self.lend_variable(variable, wanted)
    }

    fn lend_variable(&mut self, variable: Global, wanted: ValueType) -> Answer<Reply> {
        let slot = self.vm.global(variable)?;
        self.host.prepare(slot, wanted, Place::Global);
        let value = slot.clone();
        Ok(self.lend(&value, wanted, Place::Global, Some(variable)))
    }

    pub fn update(&mut self, namespace: &[u8], name: &[u8], given: CValue) -> Answer<()> {
        let name = qualified(namespace, name)?;
        let existing = self.vm.find_global(&name);
        if let (Some(variable), CValue::Undefined) = (existing, given)
            && !self.is_unborn(variable)?
            && self.is_untyped(variable)?
        {
            return Ok(());
        }
        let value = self.accept(given)?;
        let variable = existing.map_or_else(|| self.vm.find_or_add_global(&name), Ok).map_err(|_| Refusal::No)?;
        self.assign(variable, value, given)
    }

    pub fn update_scalar(&mut self, cookie: Cookie, given: CValue) -> Answer<()> {
        let variable = self.host.scalars.borrow_mut().variable(cookie)?;
        let value = self.accept(given)?;
        self.assign(variable, value, given)
    }

    fn assign(&mut self, variable: Global, value: Value, given: CValue) -> Answer<()> {
        if variable.special().is_some() {
            return Err(Refusal::No);
        }
        let old = self.vm.global(variable)?;
        if old.is_array() || (value.is_array() && !matches!(old.kind(), Kind::Untyped | Kind::Undecided)) {
            return Err(Refusal::No);
        }
        if let Global::Register(register) = variable
            && self.call.arguments.contains(&register)
        {
            self.call.note_incident().replaced_arguments.push((register, old.clone()));
        }
        self.vm.set_global(variable, value)?;
        self.consume(given);
        Ok(())
    }
}
