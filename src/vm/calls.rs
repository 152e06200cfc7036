//! Function calls. Frames live on the heap, so only calls that come through native code nest natively.

use std::rc::Rc;

use super::code::Cursor;
use super::elements::KeyLoop;
use super::{NativeFunction, Vm};
use crate::compile::{DISCARD, Function, Program, Reg, Window};
use crate::error::{Error, ErrorKind, Result, Severity, fatal, shown};
use crate::guard;
use crate::syntax::{Builtin, canonical_name};
use crate::value::{Kind, Value};

/// How deeply awk functions may call each other, unless the run sets its own limit.
const DEFAULT_CALL_DEPTH: usize = 10_000_000;
/// How deeply sorting functions and host functions may call back into awk.
const MAX_CALLBACK_DEPTH: usize = 1_000;

/// A function that was found by name while running.
#[derive(Clone)]
pub enum Callee {
    /// An index into `Program::functions`.
    User(usize),
    Native(Rc<dyn NativeFunction>),
    Builtin(Builtin),
}

struct Frame {
    return_to: Cursor,
    window: Window,
    function: u32,
    result: Reg,
}

#[derive(Default)]
pub(super) struct Stack {
    frames: Vec<Frame>,
    /// How many frames fit before the limit or the memory needs another look.
    room: usize,
    /// What the running functions' registers held before each was called.
    saved: Vec<Value>,
    pub loops: Vec<KeyLoop>,
    /// How many calls from outside the bytecode are running.
    pub callbacks: usize,
}

/// How tall the stacks were at some moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Height {
    frames: usize,
    loops: usize,
}

impl Stack {
    pub fn height(&self) -> Height {
        Height { frames: self.frames.len(), loops: self.loops.len() }
    }
}

impl Vm {
    #[cold]
    fn make_frame_room(&mut self) -> Result<()> {
        let limit = self.config.limits.call_depth.unwrap_or(DEFAULT_CALL_DEPTH);
        if self.stack.frames.len() >= limit {
            return Err(Error::new(ErrorKind::Limit, format!("function calls nest more than {limit} deep")));
        }
        guard::reserve(&mut self.stack.frames, 1);
        self.stack.room = self.stack.frames.capacity().min(limit);
        Ok(())
    }

    /// `Instruction::Call`. It gives the function's first instruction.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        program: &Program,
        index: u32,
        result: Reg,
        arguments: Reg,
        count: usize,
    ) -> Result<Cursor> {
        let function = &program.functions[index as usize];
        if self.stack.frames.len() >= self.stack.room {
            self.make_frame_room()?;
        }
        self.registers.set_aside(function.window, arguments, count, &mut self.stack.saved);
        self.stack.frames.push(Frame { return_to: self.code.next, window: function.window, function: index, result });
        Ok(self.code.at(function.entry))
    }

    /// Starts a call that the compiler has not seen, and jumps to it.
    pub(super) fn enter_with(
        &mut self,
        program: &Program,
        index: usize,
        result: Reg,
        arguments: &mut [Value],
    ) -> Result<()> {
        let function = &program.functions[index];
        if arguments.len() > function.parameters.len() {
            self.warn_of_extra_arguments(function)?;
        }
        self.code.next = self.enter(program, index as u32, result, DISCARD, 0)?;
        for (parameter, value) in function.window.registers().take(function.parameters.len()).zip(arguments) {
            let is_number = matches!(value.kind(), Kind::Number | Kind::Untyped | Kind::Unassigned);
            if !is_number && program.registers[parameter.index()].numeric {
                self.forget_types();
            }
            *self.registers.get_mut(parameter) = value.take();
        }
        Ok(())
    }

    pub(super) fn warn_of_extra_arguments(&mut self, function: &Function) -> Result<()> {
        self.warn(Severity::Warning, format!("function `{}' called with more arguments than declared", function.name))
    }

    /// Ends the innermost call, and gives the instruction to go on with and the register for the result.
    #[inline(always)]
    pub(super) fn pop_frame(&mut self) -> (Cursor, Reg) {
        let frame = self.stack.frames.pop().expect("a function is running");
        self.registers.restore(frame.window, &mut self.stack.saved);
        (frame.return_to, frame.result)
    }

    /// Abandons the calls and loops above `height`, and gives where the outermost call would have returned.
    pub(super) fn unwind_to(&mut self, height: Height) -> Option<Cursor> {
        self.stack.loops.truncate(height.loops);
        (height.frames..self.stack.frames.len()).fold(None, |_, _| Some(self.pop_frame().0))
    }

    /// The names of the running functions, innermost first.
    pub fn call_stack(&self) -> Vec<&str> {
        let functions = self.program.user_functions();
        self.stack
            .frames
            .iter()
            .rev()
            .filter_map(|frame| functions.get(frame.function as usize))
            .map(|function| &*function.name)
            .collect()
    }

    /// The function with this name, which may start with `awk::`.
    pub fn callee(&self, name: &str) -> Option<Callee> {
        let name = canonical_name(name);
        let user = self.program.function(name).map(Callee::User);
        let builtin = || self.program.builtin(name).map(Callee::Builtin);
        user.or_else(builtin).or_else(|| self.native_function(name).map(Callee::Native))
    }

    /// Calls the program's function number `function`, at any time. Arrays go by reference, and the
    /// arguments are taken. After an error the interpreter is as it was, but for what the function did.
    /// If the function runs `exit`, the error is `ErrorKind::Exit` and the program goes on with `END`.
    pub fn call(&mut self, function: usize, arguments: &mut [Value]) -> Result<Value> {
        if self.stack.callbacks >= MAX_CALLBACK_DEPTH {
            let message = format!("calls back into awk nest more than {MAX_CALLBACK_DEPTH} deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let program = self.program.clone();
        let (resume, height) = (self.code.next, self.stack.height());
        self.stack.callbacks += 1;
        self.code.jump_to(program.leave);
        let outcome = guard::with_stack(|| {
            self.run_code(|vm| {
                vm.enter_with(&program, function, DISCARD, arguments)?;
                vm.dispatch(&program)
            })
        });
        self.unwind_to(height);
        self.stack.callbacks -= 1;
        self.code.next = resume;
        outcome.map(|_| self.registers.get_mut(DISCARD).take())
    }

    #[inline(never)]
    pub(super) fn call_named_native(&mut self, name: usize, dst: Reg, arguments: &[Reg]) -> Result<()> {
        match self.natives.bound.get(name) {
            Some(Some(function)) => self.call_native(&*function.clone(), dst, arguments),
            _ => Err(fatal!("function `{}' not defined", self.program.native_names[name])),
        }
    }

    #[inline(always)]
    fn call_native(&mut self, function: &dyn NativeFunction, dst: Reg, arguments: &[Reg]) -> Result<()> {
        let result = function.call(self, arguments)?;
        self.control.check_exit()?;
        if result.is_plain() {
            return self.store(dst, result);
        }
        if result.is_array() {
            return Err(fatal!("a function cannot return an array"));
        }
        self.store(dst, result.into_scalar())
    }

    pub(super) fn call_indirect(
        &mut self,
        program: &Program,
        variable: Reg,
        dst: Reg,
        arguments: &[Reg],
    ) -> Result<()> {
        let name = self.string(variable)?;
        let name = shown(name.bytes());
        match self.callee(&name) {
            Some(Callee::User(index)) => {
                let mut values: Vec<Value> =
                    arguments.iter().map(|&argument| self.registers.get_mut(argument).share()).collect();
                self.enter_with(program, index, dst, &mut values)
            }
            Some(Callee::Native(function)) => self.call_native(&*function, dst, arguments),
            Some(Callee::Builtin(function)) if function.argument_range().contains(&arguments.len()) => {
                self.call_builtin_indirectly(function, dst, arguments)
            }
            Some(Callee::Builtin(_)) => Err(fatal!("{name}: called indirectly with {} arguments", arguments.len())),
            None => Err(fatal!("`{name}' is not a function, so it cannot be called indirectly")),
        }
    }
}
