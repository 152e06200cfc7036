//! The one way into an extension's code, and the one way back.
//!
//! A callback does not say which interpreter it is for, since `ext_id` cannot be trusted, so the
//! innermost call of each thread is kept in a thread-local. While C runs, the interpreter is reached only
//! through the pointer in that [`Call`], and each callback borrows from it afresh.

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::ffi::c_void;
use std::rc::Rc;
use std::sync::Once;
use std::{fmt, ptr};

use super::Host;
use super::extension::Extension;
use super::numbers::FloatDefaults;
use super::version::Api;
use crate::compile::Reg;
use crate::error::{Error, Result, Severity};
use crate::guard;
use crate::value::Value;
use crate::vm::Vm;

/// A `sigjmp_buf` in the shim.
pub type Escape = *mut c_void;

unsafe extern "C" {
    fn oxawk_shim_call(function: *const c_void, arguments: *const [usize; 6], escape: *mut Escape) -> usize;
}

thread_local! {
    static CURRENT: Cell<*const Call<'static>> = const { Cell::new(ptr::null()) };
}

/// The way into one extension of one interpreter. It keeps the extension's code loaded.
#[derive(Clone)]
pub struct Door {
    pub(super) host: Rc<Host>,
    pub extension: Rc<Extension>,
}

/// A call into an extension that has not finished.
pub struct Call<'a> {
    pub door: &'a Door,
    /// The name of the function or callback.
    pub what: &'a str,
    /// The registers of an awk function's arguments.
    pub arguments: &'a [Reg],
    vm: *mut Vm,
    /// False while a callback has the interpreter borrowed.
    in_c: Cell<bool>,
    pub escape: Cell<Escape>,
    incidents: OnceCell<Box<RefCell<Incidents>>>,
}

/// What happens in few calls, kept apart so that the others do not pay for it.
#[derive(Default)]
pub struct Incidents {
    /// The first fatal error, which is raised when the extension has returned or been left.
    pub failure: Option<Error>,
    /// The arguments whose variables the extension has assigned to since, as they were.
    pub replaced_arguments: Vec<(Reg, Value)>,
}

/// What a callback works with.
pub struct Session<'a> {
    pub vm: &'a mut Vm,
    pub(super) host: &'a Host,
    pub api: Api,
    pub call: &'a Call<'a>,
}

/// Why a request is answered with "false".
pub enum Refusal {
    /// An ordinary answer.
    No,
    /// The extension broke a rule, which `--lint` reports.
    Misuse(&'static str),
    /// The run must end.
    Fatal(Error),
}

pub type Answer<T> = std::result::Result<T, Refusal>;

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Fatal(error)
    }
}

/// Makes an outer call the current one again, also when a run is stopped by unwinding.
struct Restore(*const Call<'static>);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

impl Door {
    /// Calls a callback that has no awk arguments, and returns its result register.
    ///
    /// # Safety
    /// As for [`Door::call_then`].
    pub unsafe fn call(&self, vm: &mut Vm, what: &str, function: *const c_void, words: &[usize]) -> Result<usize> {
        // SAFETY: the caller's promise.
        unsafe { self.call_then(vm, what, &[], function, words, |_, returned| Ok(returned)) }
    }

    /// Calls a C function with integers and pointers. `finish` takes its result while a crash would
    /// still be laid at the extension's door.
    ///
    /// # Safety
    /// `function` must be the extension's, and `words` must be valid arguments for it.
    #[inline(always)]
    pub unsafe fn call_then<T>(
        &self,
        vm: &mut Vm,
        what: &str,
        arguments: &[Reg],
        function: *const c_void,
        words: &[usize],
        finish: impl FnOnce(&mut Session, usize) -> Result<T>,
    ) -> Result<T> {
        vm.drain_stdout();
        self.extension.table.show_flags(self.host.fixed_flags, vm.warnings.lint.is_on());
        let _defaults = vm.conversion.format.big.as_ref().and_then(FloatDefaults::set);
        let mut padded = [0; 6];
        padded[..words.len()].copy_from_slice(words);
        let call = Call {
            door: self,
            what,
            arguments,
            vm,
            in_c: Cell::new(true),
            escape: Cell::new(ptr::null_mut()),
            incidents: OnceCell::new(),
        };
        let outer = Restore(CURRENT.replace(ptr::from_ref(&call).cast()));
        if outer.0.is_null() {
            self.host.loans.borrow_mut().expire();
        }
        // SAFETY: the caller vouches for the function. A jump lands inside the shim, above no Rust frame of ours.
        let returned = unsafe { oxawk_shim_call(function, &padded, call.escape.as_ptr()) };
        call.in_c.set(false);
        // SAFETY: C has returned, so no callback has the interpreter.
        let mut session = unsafe { call.session() };
        if let Some(error) = call.incidents().and_then(|mut incidents| incidents.failure.take()) {
            // A jump gives 0. Any other result may own memory, so it is finished with all the same.
            if returned != 0 {
                _ = finish(&mut session, returned);
            }
            return Err(error);
        }
        finish(&mut session, returned)
    }
}

impl Call<'_> {
    /// # Safety
    /// No other session of this call may be in use.
    #[inline(always)]
    unsafe fn session(&self) -> Session<'_> {
        // SAFETY: `call_then` has given up its own borrow for as long as the call lasts.
        let vm = unsafe { &mut *self.vm };
        Session { vm, host: &self.door.host, api: self.door.extension.api, call: self }
    }

    #[inline(always)]
    pub fn incidents(&self) -> Option<RefMut<'_, Incidents>> {
        self.incidents.get().map(|incidents| incidents.borrow_mut())
    }

    #[cold]
    pub fn note_incident(&self) -> RefMut<'_, Incidents> {
        self.incidents.get_or_init(Box::default).borrow_mut()
    }

    #[cold]
    pub fn fail(&self, error: Error) {
        self.note_incident().failure.get_or_insert(error);
    }
}

impl Session<'_> {
    /// Reports a broken rule under `--lint`.
    #[cold]
    pub fn report_misuse(&mut self, entry: &str, problem: &str) -> Result<()> {
        let (name, what) = (&self.call.door.extension.name, self.call.what);
        self.vm
            .warnings
            .add(Severity::LintInvalid, None, || format!("extension `{name}', in {what}: {entry}: {problem}"));
        self.vm.flush_warnings()
    }
}

/// Answers a call back from an extension. Nothing unwinds into C. A refusal gives `None`, as does a call
/// from a thread that the interpreter is not waiting on, or from a signal handler that interrupted another.
#[inline(always)]
pub fn serve<T>(entry: &'static str, work: impl FnOnce(&mut Session) -> Answer<T>) -> Option<T> {
    // SAFETY: a call stays current only while `call_then` has it on the stack.
    let call = unsafe { CURRENT.get().as_ref() }?;
    if !call.in_c.replace(false) {
        return None;
    }
    let outcome = guard::catch(|| {
        // SAFETY: `in_c` showed that no other session is in use.
        let mut session = unsafe { call.session() };
        match work(&mut session) {
            Ok(answer) => Ok(Some(answer)),
            Err(Refusal::No) => Ok(None),
            Err(Refusal::Misuse(problem)) => session.report_misuse(entry, problem).map(|()| None),
            Err(Refusal::Fatal(error)) => Err(error),
        }
    });
    call.in_c.set(true);
    outcome.unwrap_or_else(|error| {
        call.fail(error);
        None
    })
}

/// Writes out pending output if this thread is inside an extension, which is about to fork or to end the process.
pub extern "C" fn flush_during_call() {
    serve("flush", |session| Ok(session.vm.flush_all()?));
}

/// Arranges for output to come out once when an extension calls `exit` or `fork`.
pub fn watch_exit_and_fork() {
    static WATCHING: Once = Once::new();
    // SAFETY: the handler does nothing outside a call, and the C library drops both when this code is unloaded.
    WATCHING.call_once(|| unsafe {
        libc::atexit(flush_during_call);
        libc::pthread_atfork(Some(flush_during_call), None, None);
    });
}

/// If this thread is inside an extension, writes `FILE:LINE: fatal: extension ... crashed in ...` and
/// returns true. It neither allocates nor locks, so a signal handler may call it.
pub fn write_current_call(out: &mut dyn fmt::Write) -> bool {
    // SAFETY: as in `serve`. The interpreter is only read, and its thread is stopped in the handler.
    let Some((call, vm)) = (unsafe { CURRENT.get().as_ref().map(|call| (call, &*call.vm)) }) else { return false };
    if let Some(position) = vm.position() {
        // The loader has had the lines counted, so this is only a search.
        let location = vm.program().sources.location(position);
        _ = write!(out, "{}:{}: ", location.file, location.line);
    }
    let Extension { name, origin, .. } = &*call.door.extension;
    _ = write!(out, "fatal: extension `{name}' ({origin}) crashed in `{}'", call.what);
    true
}
