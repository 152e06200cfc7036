//! Functions and callbacks that extensions and embedding programs supply.

use std::rc::Rc;

use super::Vm;
use crate::compile::{Reg, Special};
use crate::error::{Result, fatal};
use crate::syntax::Builtin;
use crate::value::Value;

/// A function that awk calls but does not define.
pub trait NativeFunction {
    /// The arguments are the caller's own registers, for [`Vm::register`] and [`Vm::register_mut`], so
    /// an array or an untyped variable arrives by reference. A register may be pinned or made an array,
    /// but not otherwise assigned. Fields among them are valid until awk code runs or a record is read.
    fn call(&self, vm: &mut Vm, arguments: &[Reg]) -> Result<Value>;
}

/// Runs when the program has ended, with its exit status.
pub type ExitCallback = Box<dyn FnOnce(&mut Vm, i32) -> Result<()>>;

/// The functions that have been defined for one run.
#[derive(Default)]
pub(super) struct Natives {
    /// In order of definition.
    pub defined: Vec<(Box<str>, Rc<dyn NativeFunction>)>,
    /// One slot for each of `Program::native_names`.
    pub bound: Vec<Option<Rc<dyn NativeFunction>>>,
}

impl Vm {
    /// Defines a function under a name that is qualified like the program's own. It fails if the name is taken.
    pub fn define_function(&mut self, name: &str, function: Rc<dyn NativeFunction>) -> Result<()> {
        if Builtin::named(name).is_some() {
            return Err(fatal!("cannot redefine the built-in function `{name}'"));
        }
        if self.program.function(name).is_some() || self.native_function(name).is_some() {
            return Err(fatal!("function `{name}' is already defined"));
        }
        if self.find_global(name).is_some() {
            return Err(fatal!("function name `{name}' is already used as a variable"));
        }
        if let Some(index) = self.program.native_names.iter().position(|called| **called == *name) {
            self.natives.bound.resize(self.program.native_names.len(), None);
            self.natives.bound[index] = Some(function.clone());
        }
        self.natives.defined.push((name.into(), function));
        if let Some(functab) = self.existing_array(Special::Functab) {
            functab.borrow_mut().set(name, Value::string(name));
        }
        Ok(())
    }

    pub fn native_function(&self, name: &str) -> Option<Rc<dyn NativeFunction>> {
        self.natives.defined.iter().find(|(defined, _)| **defined == *name).map(|(_, function)| function.clone())
    }

    /// Adds a callback for [`Vm::shut_down`]. The last one added runs first.
    pub fn at_exit(&mut self, callback: ExitCallback) {
        self.exit_callbacks.push(callback);
    }
}
