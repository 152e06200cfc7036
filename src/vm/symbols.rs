//! Global variables by name: for `-v`, `SYMTAB`, extensions and embedding programs.

use foldhash::HashMap;

use super::Vm;
use crate::compile::{Reg, Special, Symbol};
use crate::error::{Result, fatal};
use crate::syntax::Builtin;
use crate::value::{ArrayRef, Value};

/// A global variable. It stays valid for the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Global {
    Register(Reg),
    /// One that the program never names.
    Added(usize),
}

#[derive(Default)]
pub(super) struct AddedGlobals {
    pub variables: Vec<(Box<str>, Value)>,
    index: HashMap<Box<str>, usize>,
}

impl Global {
    pub fn special(self) -> Option<Special> {
        match self {
            Global::Register(register) => Special::at(register),
            Global::Added(_) => None,
        }
    }
}

impl From<Special> for Global {
    fn from(special: Special) -> Global {
        Global::Register(special.register())
    }
}

impl Vm {
    /// Names are qualified as `ns::name`, but plain in the `awk` namespace and if all upper case.
    pub fn find_global(&self, name: &str) -> Option<Global> {
        match self.program.symbols.get(name) {
            Some(Symbol::Variable(register)) => Some(Global::Register(*register)),
            Some(Symbol::Function(_)) => None,
            None => match self.program.special(name) {
                Some(special) => Some(special.into()),
                None => self.added.index.get(name).copied().map(Global::Added),
            },
        }
    }

    /// Finds a variable, or creates it untyped. It fails if the name is a function's.
    pub fn find_or_add_global(&mut self, name: &str) -> Result<Global> {
        if let Some(global) = self.find_global(name) {
            return Ok(global);
        }
        if self.program.function(name).is_some()
            || self.native_function(name).is_some()
            || Builtin::named(name).is_some()
        {
            return Err(fatal!("cannot use function `{name}' as a variable"));
        }
        self.added.index.insert(name.into(), self.added.variables.len());
        self.added.variables.push((name.into(), Value::UNTYPED));
        Ok(Global::Added(self.added.variables.len() - 1))
    }

    /// Every global variable, the predefined ones first.
    pub fn globals(&self) -> Vec<Global> {
        let specials = Special::ALL.iter().filter(|special| self.program.special(special.name()).is_some());
        let registers = specials.map(|special| special.register()).chain(self.program.globals.iter().copied());
        registers.map(Global::Register).chain((0..self.added.variables.len()).map(Global::Added)).collect()
    }

    pub fn global_name(&self, global: Global) -> &str {
        match global {
            Global::Register(register) => self.register_name(register).unwrap_or_default(),
            Global::Added(index) => &self.added.variables[index].0,
        }
    }

    pub(super) fn global_slot(&mut self, global: Global) -> &mut Value {
        match global {
            Global::Register(register) => self.registers.get_mut(register),
            Global::Added(index) => &mut self.added.variables[index].1,
        }
    }

    /// The variable itself, brought up to date, to read or to pin. Assign through [`Vm::set_global`].
    /// `Kind::Undecided` means untyped.
    pub fn global(&mut self, global: Global) -> Result<&mut Value> {
        if let Some(special) = global.special() {
            self.refresh_special(special)?;
        }
        let slot = self.global_slot(global);
        slot.settle();
        Ok(slot)
    }

    /// Assigns a scalar, or gives an untyped variable an array.
    pub fn set_global(&mut self, global: Global, value: Value) -> Result<()> {
        if let Global::Register(register) = global
            && value.as_number().is_none()
            && self.program.registers[register.index()].numeric
        {
            self.forget_types();
        }
        let fits = match value.to_array() {
            Some(array) => self.global(global)?.adopt(array),
            None if global.special().is_some_and(Special::is_array) => false,
            None => self.global_slot(global).use_as_scalar(),
        };
        if !fits {
            let name = self.global_name(global);
            return Err(match value.is_array() {
                true => fatal!("cannot assign an array to `{name}', which is in use"),
                false => fatal!("attempt to use array `{name}' in a scalar context"),
            });
        }
        if !value.is_array() {
            *self.global_slot(global) = value.into_scalar();
        }
        global.special().map_or(Ok(()), |special| self.special_changed(special))
    }

    /// The array in a variable, which an untyped one becomes.
    pub fn global_array(&mut self, global: Global) -> Result<ArrayRef> {
        if let Some(array) = self.global(global)?.to_array() {
            return Ok(array);
        }
        let name = self.global_name(global).to_owned();
        self.set_global(global, Value::array(ArrayRef::new()))
            .map_err(|_| fatal!("attempt to use scalar `{name}' as an array"))?;
        self.global_array(global)
    }
}
