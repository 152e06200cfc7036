//! `SYMTAB` and `FUNCTAB`.
//!
//! Both are ordinary arrays. In a program that names either, the compiler surrounds each access that
//! might reach them with `Instruction::Symbols`, so that no other program pays for them.

use super::{Global, Vm};
use crate::compile::{Element, Reg, Special, SymbolAccess};
use crate::error::{Result, fatal, shown};
use crate::syntax::Builtin;
use crate::syntax::canonical_name;
use crate::value::{Array, ArrayCell, Value};

impl Vm {
    pub(super) fn fill_functab(&self, functab: &mut Array) {
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        let users = self.program.user_functions().iter().map(|function| &*function.name);
        for name in builtins.chain(users).chain(self.natives.defined.iter().map(|(name, _)| &**name)) {
            functab.set(name, Value::string(name));
        }
    }

    /// Which of the two tables an array is, if either. Nothing but an assignment to a variable may change them.
    pub fn symbol_table(&self, array: &ArrayCell) -> Option<Special> {
        let is_it = |table: &Special| {
            self.registers.special(*table).as_array().is_some_and(|table| table.identity() == array.identity())
        };
        [Special::Symtab, Special::Functab].into_iter().find(is_it)
    }

    /// Refuses to let a built-in function overwrite either table. `what` is like "split: second argument".
    pub(super) fn check_writable(&self, array: &ArrayCell, what: &str) -> Result<()> {
        self.symbol_table(array).map_or(Ok(()), |table| Err(fatal!("{what} cannot be {}", table.name())))
    }

    fn is_listed(global: Global) -> bool {
        !matches!(global.special(), Some(Special::Symtab | Special::Functab))
    }

    pub(super) fn refresh_symtab(&mut self) -> Result<()> {
        for global in self.globals().into_iter().filter(|&global| Vm::is_listed(global)) {
            let value = self.global(global)?.settled();
            self.mirror(global, value);
        }
        Ok(())
    }

    fn mirror(&mut self, global: Global, value: Value) {
        let symtab = self.special_array(Special::Symtab);
        symtab.borrow_mut().alias(self.global_name(global), value);
    }

    pub(super) fn access_symbols(&mut self, access: SymbolAccess, Element { array, key }: Element) -> Result<()> {
        let Some(table) = self.registers.get(array).as_array().and_then(|array| self.symbol_table(array)) else {
            return Ok(());
        };
        match (access, table) {
            (SymbolAccess::Delete, _) => Err(fatal!("`delete' is not allowed with {}", table.name())),
            (SymbolAccess::ReadAll, Special::Symtab) => self.refresh_symtab(),
            (SymbolAccess::ReadAll, _) | (SymbolAccess::Test, Special::Functab) => Ok(()),
            (_, Special::Symtab) => self.access_variable(access, Element { array, key }),
            (SymbolAccess::Read, _) if self.has_element(Element { array, key })? => Ok(()),
            (SymbolAccess::Read, _) => Err(self.no_such_symbol(table, key)),
            _ => Err(fatal!("cannot assign to elements of FUNCTAB")),
        }
    }

    fn access_variable(&mut self, access: SymbolAccess, element: Element) -> Result<()> {
        let name = self.string(element.key)?;
        let name = shown(name.bytes());
        let global = self.find_global(canonical_name(&name)).filter(|&global| Vm::is_listed(global));
        match (global, access) {
            (None, SymbolAccess::Test) => Ok(()),
            (None, SymbolAccess::Read) => Err(self.no_such_symbol(Special::Symtab, element.key)),
            (None, _) => Err(fatal!("cannot assign to arbitrary elements of SYMTAB")),
            (Some(global), SymbolAccess::Written) => {
                let value = self.with_element(element, |array, key, _| array.entry(key).clone())?;
                self.set_global(global, value)
            }
            (Some(global), _) => {
                let value = self.global(global)?.share();
                self.special_array(Special::Symtab).borrow_mut().alias(&*name, value);
                Ok(())
            }
        }
    }

    fn no_such_symbol(&self, table: Special, key: Reg) -> crate::error::Error {
        let element = self.describe_element(Element { array: table.register(), key });
        fatal!("reference to uninitialized element `{element}' is not allowed")
    }
}
