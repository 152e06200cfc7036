//! The life of one interpreter, and what may be done to it from inside a callback.

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;
use std::ptr::{NonNull, null_mut};

use super::error::awk_error;
use super::program::awk_program;
use super::{c_bytes, c_slice, cleared, entry, required};
use crate::embed::{Canceller, Context, Interpreter, Scope, Value, misuse};
use crate::error::{Error, Result};

/// One run of a program, with its own variables, input and output. Together with its array handles it
/// may be used by one thread at a time.
pub struct awk_state {
    /// Borrowed while it runs, which is how a call in the wrong state is noticed. `None` while it closes.
    interpreter: RefCell<Option<Interpreter>>,
    /// The way into the running interpreter, while a host function is the innermost thing running.
    lent: Cell<Option<NonNull<Context<'static>>>>,
    /// The result of that function.
    result: Cell<Value>,
    canceller: Canceller,
}

fn busy() -> Error {
    misuse("this call is not allowed while the interpreter is running")
}

impl awk_state {
    /// Runs the body of a C function that takes an interpreter.
    ///
    /// # Safety
    /// `awk` is null or comes from `awk_open`.
    pub(super) unsafe fn entry(
        awk: *mut awk_state,
        body: impl FnOnce(&awk_state) -> Result<()>,
    ) -> Option<Box<awk_error>> {
        // SAFETY: the caller's promise. Nothing ever borrows the state mutably.
        entry(|| body(required(unsafe { awk.as_ref() }, "awk")?))
    }

    /// For what cannot be done from inside a callback.
    pub(super) fn when_idle<T>(&self, work: impl FnOnce(&mut Interpreter) -> Result<T>) -> Result<T> {
        work(self.interpreter.try_borrow_mut().map_err(|_| busy())?.as_mut().ok_or_else(busy)?)
    }

    /// For what a host function can do too.
    pub(super) fn with_context<T>(&self, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        let Some(mut lent) = self.lent.take() else { return self.when_idle(|awk| work(&mut awk.context())) };
        // SAFETY: `lend` is further up the stack and does not touch the context, and it is out of the cell.
        let result = crate::guard::catch(|| work(unsafe { lent.as_mut() }));
        self.lent.set(Some(lent));
        result
    }

    pub(super) fn is_in_host_function(&self) -> bool {
        self.lent.get().is_some()
    }

    /// Runs a host function, which reaches `context` through this state, and gives its result.
    pub(super) fn lend(&self, context: &mut Context, function: impl FnOnce() -> Result<()>) -> Result<Value> {
        let outer = (self.lent.replace(Some(NonNull::from(context).cast())), self.result.take());
        let outcome = function();
        self.lent.set(outer.0);
        let result = self.result.replace(outer.1);
        outcome.map(|()| result)
    }

    pub(super) fn set_result(&self, value: Value) {
        self.result.set(value);
    }
}

/// Prepares a run; nothing of the program runs yet. Until told otherwise the interpreter has no input,
/// keeps its output for awk_take(), and drops its diagnostics.
#[unsafe(no_mangle)]
pub extern "C" fn awk_open(
    program: Option<&awk_program>,
    awk: Option<&mut MaybeUninit<*mut awk_state>>,
) -> Option<Box<awk_error>> {
    entry(|| {
        let awk = required(cleared(awk, null_mut()), "awk")?;
        let mut interpreter = Interpreter::new(&required(program, "program")?.program)?;
        let canceller = interpreter.canceller();
        let interpreter = RefCell::new(Some(interpreter));
        *awk = Box::into_raw(Box::new(awk_state {
            interpreter,
            lent: Cell::new(None),
            result: Cell::default(),
            canceller,
        }));
        Ok(())
    })
}

/// Closes what the program left open, runs the finalizers and frees the interpreter. It does not run the
/// END rules. It fails only from inside a callback, and accepts NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_close(awk: *mut awk_state) -> Option<Box<awk_error>> {
    entry(|| {
        // SAFETY: the header's contract.
        let Some(state) = (unsafe { awk.as_ref() }) else { return Ok(()) };
        let interpreter = state.interpreter.try_borrow_mut().map_err(|_| busy())?.take().ok_or_else(busy)?;
        drop(interpreter);
        // SAFETY: `awk_open` made it, and the host functions that point to it are gone.
        drop(unsafe { Box::from_raw(awk) });
        Ok(())
    })
}

/// Sets ARGV from element 1 on: input files, and assignments of the form NAME=VALUE. The program may read
/// these files whatever its permissions. Call it before the program starts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_arguments(
    awk: *mut awk_state,
    arguments: *const *const c_char,
    count: usize,
) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe {
        awk_state::entry(awk, |state| {
            let arguments =
                c_slice(arguments, count, "arguments")?.iter().map(|&argument| c_bytes(argument, "argument"));
            let arguments = arguments.collect::<Result<Vec<_>>>()?;
            state.when_idle(|awk| awk.set_arguments(arguments))
        })
    }
}

/// Gives the program more input, and runs it until it needs more. A record may span chunks. The first
/// chunk, even an empty one, runs the BEGIN rules; awk_run() ends the input. Chunks that come after the
/// program has finished on its own are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_feed(awk: *mut awk_state, bytes: *const c_char, length: usize) -> Option<Box<awk_error>> {
    // SAFETY: the header's contract.
    unsafe {
        awk_state::entry(awk, |state| state.when_idle(|awk| awk.feed(c_slice(bytes.cast::<u8>(), length, "bytes")?)))
    }
}

/// Runs the program to its end, and gives the status that it gave to `exit`. `status` may be NULL.
/// The program's variables and functions stay usable afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_run(
    awk: *mut awk_state,
    status: Option<&mut MaybeUninit<c_int>>,
) -> Option<Box<awk_error>> {
    let status = cleared(status, 0);
    let run = |awk: &mut Interpreter| {
        *status.unwrap_or(&mut 0) = awk.run()?;
        Ok(())
    };
    // SAFETY: the header's contract.
    unsafe { awk_state::entry(awk, |state| state.when_idle(run)) }
}

/// Whether the program has reached its end, so that it needs no more input.
#[unsafe(no_mangle)]
pub extern "C" fn awk_finished(awk: Option<&awk_state>) -> bool {
    awk.is_some_and(|state| state.when_idle(|awk| Ok(awk.status().is_some())).unwrap_or(false))
}

/// Makes the interpreter stop with AWK_ERROR_CANCELLED, now or when it next runs. It cannot be undone.
/// Any thread or signal handler may call it, until awk_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn awk_cancel(awk: *mut awk_state) {
    if !awk.is_null() {
        // SAFETY: the header's contract. Only this field is touched, and it is made for other threads.
        unsafe { (*awk).canceller.cancel() };
    }
}
