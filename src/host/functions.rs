//! An extension's functions: defining them, calling them, and their arguments. Also its exit callbacks.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::rc::Rc;

use awk_ext::sys::awk_value_t;

use super::abi::{FunctionRecord, read_common_value, read_value};
use super::coerce::{Place, ValueType};
use super::door::{Answer, Door, Refusal, Session};
use super::handles::Cookie;
use super::symbols::qualified;
use super::values::{CValue, Reply, Text};
use crate::compile::Reg;
use crate::error::{Result, Severity, fatal, shown};
use crate::syntax::is_reserved;
use crate::value::{Kind, Value};
use crate::vm::{Global, NativeFunction, Vm};

struct Function {
    door: Door,
    name: Box<str>,
    record: FunctionRecord,
}

impl NativeFunction for Function {
    fn call(&self, vm: &mut Vm, arguments: &[Reg]) -> Result<Value> {
        let (least, most) = self.record.argument_counts();
        if arguments.len() < least || (arguments.len() > most && vm.warnings.lint.is_on()) {
            self.report_argument_count(vm, arguments.len())?;
        }
        let mut result = awk_value_t::default();
        let words = [arguments.len(), &raw mut result as usize, self.record.address()];
        // SAFETY: these are the arguments of every generation's functions. API 1's ignore the third.
        unsafe {
            self.door.call_then(vm, &self.name, arguments, self.record.function(), &words, |session, returned| {
                let returned = returned as *const awk_value_t;
                match read_common_value(session.api, returned) {
                    Some(CValue::Number(number)) => Ok(Value::number(number)),
                    Some(given @ CValue::Text(_, text)) => {
                        let value = Value::string(text.bytes());
                        session.consume(given);
                        Ok(value)
                    }
                    _ => session.take_result(returned).or_else(|refusal| session.refuse_result(refusal)),
                }
            })
        }
    }
}

impl Function {
    #[cold]
    fn report_argument_count(&self, vm: &mut Vm, count: usize) -> Result<()> {
        let (name, (least, most)) = (&self.name, self.record.argument_counts());
        if count < least {
            Err(fatal!("{name}: called with {count} arguments, expecting at least {least}"))
        } else if self.record.suppresses_lint() {
            Ok(())
        } else {
            vm.warn(
                Severity::LintInvalid,
                format!("{name}: called with {count} arguments, expecting no more than {most}"),
            )
        }
    }
}

impl Session<'_> {
    pub fn define_function(&mut self, namespace: &[u8], name: &[u8], record: FunctionRecord) -> Answer<()> {
        let full_name = qualified(namespace, name)?;
        let dialect = self.vm.program().options.dialect;
        if let Some(word) = [namespace, name].map(shown).iter().find(|word| is_reserved(word, dialect)) {
            return Err(fatal!("an extension cannot define `{full_name}': `{word}' is part of the language").into());
        }
        if self.vm.native_function(&full_name).is_some() {
            return Err(Refusal::No);
        }
        let door = self.call.door;
        self.vm
            .define_function(&full_name, Rc::new(Function { door: door.clone(), name: (*full_name).into(), record }))?;
        let counts = match record.argument_counts() {
            (least, most) if most < least || (most == 0 && record.suppresses_lint()) => format!("{least} or more"),
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        };
        let plural = if counts == "1" { "" } else { "s" };
        door.extension.contents.borrow_mut().push(("function", format!("{full_name}, {counts} argument{plural}")));
        Ok(())
    }

    #[inline(always)]
    fn undisturbed_argument(&self, position: usize) -> Option<Reg> {
        self.call.arguments.get(position).copied().filter(|_| self.call.incidents().is_none())
    }

    /// A shortcut for [`Session::argument`], when a number is asked for and is there.
    #[inline(always)]
    pub fn number_argument(&self, position: usize) -> Option<f64> {
        self.vm
            .register(self.undisturbed_argument(position)?)
            .as_number()
            .filter(|_| self.vm.conversion.format.big.is_none())
    }

    /// Likewise for a string that has an address, or is short and temporary and so can be copied.
    #[inline(always)]
    pub fn string_argument(&self, position: usize) -> Option<Text> {
        let register = self.undisturbed_argument(position)?;
        let value = self.vm.register(register);
        if value.is_pinned() {
            if value.kind() == Kind::Input {
                self.host.loans.borrow_mut().keep_once(value);
            }
            return Some(Text::of_pinned(value));
        }
        let is_temporary =
            register.index() > self.host.last_constant && self.vm.program().registers[register.index()].name.is_none();
        is_temporary.then(|| Text::of_temporary(value, &mut self.host.loans.borrow_mut()))?
    }

    pub fn argument(&mut self, position: usize, wanted: ValueType) -> Answer<Reply> {
        let register = *self.call.arguments.get(position).ok_or(Refusal::No)?;
        // Scalars are passed by value, though a variable's own register carries them.
        if let Some(mut incidents) = self.call.incidents()
            && let Some((_, value)) =
                incidents.replaced_arguments.iter_mut().find(|(replaced, _)| *replaced == register)
        {
            self.host.prepare(value, wanted, Place::Argument);
            return Ok(self.lend(value, wanted, Place::Argument, None));
        }
        self.host.prepare(self.vm.register_mut(register), wanted, Place::Argument);
        Ok(self.lend(self.vm.register(register), wanted, Place::Argument, Some(Global::Register(register))))
    }

    pub fn set_argument(&mut self, position: usize, cookie: Cookie) -> Answer<()> {
        let register = *self.call.arguments.get(position).ok_or(Refusal::No)?;
        let array = self.host.arrays.borrow_mut().loose(cookie)?;
        let argument = self.vm.register_mut(register);
        if argument.settled().kind() != Kind::Untyped || !argument.adopt(array) {
            return Err(Refusal::No);
        }
        self.consume(CValue::Array(cookie));
        Ok(())
    }

    #[cold]
    fn refuse_result(&mut self, refusal: Refusal) -> Result<Value> {
        match refusal {
            Refusal::Fatal(error) => Err(error),
            Refusal::Misuse(problem) => self.report_misuse("the result", problem).map(|()| Value::UNASSIGNED),
            Refusal::No => Ok(Value::UNASSIGNED),
        }
    }

    /// # Safety
    /// As for [`read_value`].
    #[inline(never)]
    unsafe fn take_result(&mut self, result: *const awk_value_t) -> Answer<Value> {
        // SAFETY: the caller's promise.
        let given = unsafe { read_value(self.api, result) }?;
        if let CValue::Array(_) = given {
            return Err(fatal!("{}: a function cannot return an array", self.call.what).into());
        }
        let mut home = MaybeUninit::uninit();
        let given = self.rescue_big(given, &mut home);
        let value = self.accept(given)?;
        self.consume(given);
        Ok(value)
    }

    pub fn at_exit(&mut self, callback: unsafe extern "C" fn(*mut c_void, c_int), data: *mut c_void) {
        let door = self.call.door.clone();
        self.vm.at_exit(Box::new(move |vm, status| {
            // SAFETY: these are the arguments that the callback was registered to get.
            unsafe { door.call(vm, "exit callback", callback as _, &[data as usize, status as usize]) }.map(drop)
        }));
    }
}
