//! Variables and calls, from outside a run and from inside a host function.

use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

use super::array::deep_copy;
use super::convert::mismatch;
use super::session::Session;
use super::{Array, FromAwk, Type, Value, misuse};
use crate::compile::Reg;
use crate::error::Result;
use crate::host::coerce::{self, Place, ValueType};
use crate::syntax;
use crate::value::{self as vm, ArrayRef};
use crate::vm::{Callee, NativeFunction, Vm};

/// The interpreter, as a host function sees it.
pub struct Context<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) session: &'a Rc<Session>,
    /// The host function's name and arguments.
    call: Option<(&'a str, &'a RefCell<Vec<vm::Value>>)>,
}

/// An [`Interpreter`](super::Interpreter) or a [`Context`], for the methods of [`Array`].
pub trait Scope {
    /// Borrows the interpreter.
    fn context(&mut self) -> Context<'_>;
}

impl Scope for Context<'_> {
    fn context(&mut self) -> Context<'_> {
        Context { vm: self.vm, session: self.session, call: self.call }
    }
}

impl<'a> Context<'a> {
    /// How many arguments the host function was given.
    pub fn argument_count(&self) -> usize {
        self.call.map_or(0, |(_, arguments)| arguments.borrow().len())
    }

    /// An argument, counted from 0. A missing one is an error, except as an `Option` or a [`Value`].
    /// An untyped variable that is requested as an [`Array`] becomes one, so a function can fill it.
    pub fn argument<T: FromAwk>(&mut self, index: usize) -> Result<T> {
        T::from_awk(self.argument_as(index, T::TYPE)?, self)
    }

    /// Reads a global variable. One that the run has not touched yet gives `""`, 0 or a new array, as an untyped
    /// argument does. A name that the program does not have can be read only as an `Option` or a [`Value`].
    pub fn get<T: FromAwk>(&mut self, name: &str) -> Result<T> {
        T::from_awk(self.get_as(name, T::TYPE)?, self)
    }

    /// Sets a global variable to a scalar, or to a copy of an array.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        self.enter(|awk| {
            let value = awk.import(&value)?;
            let global = awk.vm.find_or_add_global(awk.checked_name(name)?)?;
            let Some(array) = value.to_array() else { return awk.vm.set_global(global, value) };
            let target = awk.vm.global_array(global)?;
            awk.check_changeable(&target)?;
            target.swap(&deep_copy(array));
            Ok(())
        })
    }

    /// The array in a global variable, which is created if the variable is new.
    pub fn array(&mut self, name: &str) -> Result<Array> {
        self.enter(|awk| {
            let global = awk.vm.find_or_add_global(awk.checked_name(name)?)?;
            let array = awk.vm.global_array(global)?;
            Ok(awk.handle(array))
        })
    }

    /// Calls a function that the program defines. Arrays go by reference.
    ///
    /// After an error the interpreter can still be used. If the function runs `exit`, the error is of kind
    /// [`ErrorKind::Exit`](crate::ErrorKind::Exit), and the program goes on with its `END` rules.
    pub fn call<T: FromAwk>(&mut self, function: &str, arguments: &[Value]) -> Result<T> {
        T::from_awk(self.call_as(function, arguments, T::TYPE)?, self)
    }

    /// Requests a value as another type, with the program's `CONVFMT`.
    pub fn convert<T: FromAwk>(&mut self, value: impl Into<Value>) -> Result<T> {
        T::from_awk(self.convert_as(&value.into(), T::TYPE)?, self)
    }

    pub(crate) fn argument_as(&mut self, index: usize, wanted: Type) -> Result<Value> {
        let (function, arguments) = self.call.ok_or_else(|| misuse("no host function is running"))?;
        let subject = format_args!("argument {} of `{function}'", index + 1);
        self.enter(|awk| match arguments.borrow_mut().get_mut(index) {
            Some(argument) => {
                if wanted == Type::Array {
                    argument.use_as_array();
                }
                awk.export(&argument.settled(), wanted, Place::Argument, subject)
            }
            None => Context::export_missing(wanted, subject),
        })
    }

    pub(crate) fn get_as(&mut self, name: &str, wanted: Type) -> Result<Value> {
        let subject = format_args!("variable `{name}'");
        self.enter(|awk| match awk.vm.find_global(awk.checked_name(name)?) {
            Some(global) => {
                if wanted == Type::Array && awk.vm.global(global)?.kind() == vm::Kind::Untyped {
                    awk.vm.global_array(global)?;
                }
                let value = awk.vm.global(global)?.settled();
                awk.export(&value, wanted, Place::Argument, subject)
            }
            None => Context::export_missing(wanted, subject),
        })
    }

    pub(crate) fn call_as(&mut self, function: &str, arguments: &[Value], wanted: Type) -> Result<Value> {
        self.enter(|awk| {
            let Some(Callee::User(index)) = awk.vm.callee(function) else {
                return Err(misuse(format!("the program defines no function `{function}'")));
            };
            let mut arguments = arguments.iter().map(|value| awk.import(value)).collect::<Result<Vec<_>>>()?;
            let result = awk.vm.call(index, &mut arguments)?;
            awk.export(&result, wanted, Place::Element, format_args!("the result of `{function}'"))
        })
    }

    pub(crate) fn convert_as(&mut self, value: &Value, wanted: Type) -> Result<Value> {
        self.enter(|awk| awk.export(&awk.import(value)?, wanted, Place::Element, "the value"))
    }

    pub(super) fn new(vm: &'a mut Vm, session: &'a Rc<Session>) -> Context<'a> {
        Context { vm, session, call: None }
    }

    pub(super) fn enter<T>(&mut self, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        self.session.enter(|| work(self))
    }

    pub(super) fn handle(&self, array: ArrayRef) -> Array {
        Array::wrap(array, self.session.clone())
    }

    /// The name of a variable or function as the VM knows it.
    pub(super) fn checked_name<'n>(&self, name: &'n str) -> Result<&'n str> {
        let name = syntax::canonical_name(name);
        let dialect = self.vm.program().options.dialect;
        let is_name = |part: &str| syntax::is_identifier(part.as_bytes()) && !syntax::is_reserved(part, dialect);
        if name.splitn(2, "::").all(is_name) { Ok(name) } else { Err(misuse(format!("`{name}' is not a legal name"))) }
    }

    pub(super) fn check_changeable(&self, array: &ArrayRef) -> Result<()> {
        self.vm.symbol_table(array).map_or(Ok(()), |table| Err(misuse(format!("{} cannot be changed", table.name()))))
    }

    pub(super) fn import(&self, value: &Value) -> Result<vm::Value> {
        if let Value::Array(array) = value {
            array.check_owner(self)?;
        }
        Ok(value.to_vm())
    }

    pub(super) fn subscript(&self, key: &Value) -> Result<vm::Value> {
        match key {
            Value::Array(_) => Err(mismatch("an array cannot be a subscript".into())),
            _ => Ok(self.vm.conversion.string(&key.to_vm())),
        }
    }

    /// Requests `value` as a type, by the table that extensions go by. `subject` names it in the error.
    pub(super) fn export(&self, value: &vm::Value, wanted: Type, place: Place, subject: impl Display) -> Result<Value> {
        let conversion = &self.vm.conversion;
        let request = match wanted {
            Type::Any => ValueType::Undefined,
            Type::Number => ValueType::Number,
            Type::String => ValueType::String,
            Type::StrNum => ValueType::Strnum,
            Type::Regex => ValueType::Regex,
            Type::Bool => ValueType::Bool,
            Type::Array => ValueType::Array,
        };
        let text = || conversion.string(value).bytes().to_vec();
        Ok(match (coerce::grant(request, coerce::type_for(request, value, conversion), place), value.to_array()) {
            (Ok(ValueType::Undefined), _) => Value::Unset,
            (Ok(ValueType::Number), _) => Value::Number(conversion.number(value)),
            (Ok(ValueType::String), _) => Value::String(text()),
            (Ok(ValueType::Strnum), _) => Value::StrNum(text()),
            (Ok(ValueType::Regex), _) => Value::Regex(text()),
            (Ok(ValueType::Bool), _) => Value::Bool(conversion.is_true(value)),
            (Ok(_), Some(array)) => Value::Array(self.handle(array)),
            _ => {
                let (actual, wanted) = (conversion.type_of(value).name(), format!("{wanted:?}").to_lowercase());
                return Err(mismatch(format!("{subject} has the type {actual}, and cannot be given as {wanted}")));
            }
        })
    }

    /// A request for something that does not exist, which only `Type::Any` survives.
    pub(super) fn export_missing(wanted: Type, subject: impl Display) -> Result<Value> {
        if wanted == Type::Any { Ok(Value::Unset) } else { Err(mismatch(format!("{subject} does not exist"))) }
    }
}

/// A Rust closure that awk can call.
pub(super) struct HostFunction<F> {
    pub name: Box<str>,
    pub session: Rc<Session>,
    pub body: F,
}

impl<F: Fn(&mut Context) -> Result<Value>> NativeFunction for HostFunction<F> {
    fn call(&self, vm: &mut Vm, registers: &[Reg]) -> Result<vm::Value> {
        // The function may call back into awk, which reuses the registers.
        let arguments = RefCell::new(registers.iter().map(|&register| vm.register_mut(register).share()).collect());
        let mut context = Context { vm, session: &self.session, call: Some((&self.name, &arguments)) };
        let result = (self.body)(&mut context)?;
        context.import(&result)
    }
}
