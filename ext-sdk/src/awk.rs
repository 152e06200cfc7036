//! The interpreter, as an extension sees it: variables, options, messages and the extension's own state.

use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;
use std::ffi::CString;
use std::fmt::Display;
use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};

use crate::array::{Array, Handles};
use crate::big::Exchange;
use crate::convert::{FromValue, ToValue};
use crate::error::{Error, Result};
use crate::sys::{self, awk_value_t};
use crate::table::{Table, c_text, call};

/// The interpreter that loaded the extension. A function gets it by taking a `&Awk` parameter.
///
/// A variable's name may have a namespace, as in `json::depth`.
pub struct Awk {
    pub(crate) table: Table,
    pub(crate) handles: Handles,
    /// The cookies of the arrays that must not be changed.
    pub(crate) read_only: Cell<[sys::awk_array_t; 2]>,
    pub(crate) big_numbers: Exchange,
    states: RefCell<Vec<(TypeId, Box<dyn Any + Send>)>>,
    /// Messages after which the host may not return. They wait until the extension's code has.
    deferred: RefCell<VecDeque<(Severity, CString)>>,
    has_deferred: Cell<bool>,
    /// Owns the message being delivered, so that it is freed even if the host does not return.
    in_flight: RefCell<CString>,
}

#[derive(Clone, Copy)]
enum Severity {
    Lint,
    Fatal,
}

/// One of the interpreter's command-line options, for [`Awk::is_set`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flag {
    /// `--lint`, or the variable `LINT`.
    Lint,
    /// `--traditional`.
    Traditional,
    /// `--profile`.
    Profile,
    /// `--sandbox`.
    Sandbox,
    /// `--debug`.
    Debug,
    /// `-M`.
    BigNumbers,
    /// `--csv`.
    Csv,
}

/// The extension's own value of type `T`, which lasts from call to call.
///
/// Take it as a parameter or from [`Awk::state`]. Each interpreter has its own, which starts as
/// `T::default()` and is dropped when awk exits.
pub struct State<'a, T>(RefMut<'a, T>);

impl<T> Deref for State<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for State<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// A global scalar that has been looked up already. It can be kept from call to call.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    cookie: usize,
    /// The address of the table that it came from, so that no other interpreter is given the cookie.
    owner: usize,
}

impl Variable {
    /// The variable's value, or `None` if it cannot be a `T`.
    pub fn get<'a, T: FromValue<'a>>(self, awk: &'a Awk) -> Option<T> {
        let cookie = self.cookie_for(awk);
        // SAFETY: the cookie came from this host, and scalar cookies never die.
        unsafe { awk.fetch(|wanted, out| call!(awk, api_sym_lookup_scalar(cookie, wanted, out))) }
    }

    /// Assigns to the variable. It fails for awk's own variables.
    pub fn set(self, awk: &Awk, value: impl ToValue) -> Result<()> {
        let cookie = self.cookie_for(awk);
        let mut value = value.to_value().give(awk)?;
        // SAFETY: as in `get`, and the value is ours to give.
        let done = unsafe { call!(awk, api_sym_update_scalar(cookie, &mut value)) };
        if done == 0 { Err(Error::fatal("cannot assign to this variable")) } else { Ok(()) }
    }

    fn cookie_for(self, awk: &Awk) -> sys::awk_scalar_t {
        assert!(self.owner == awk.address(), "this variable belongs to another interpreter");
        std::ptr::with_exposed_provenance_mut(self.cookie)
    }
}

impl Awk {
    pub(crate) fn new(table: Table) -> Awk {
        Awk {
            table,
            handles: Handles::default(),
            read_only: Cell::default(),
            big_numbers: Exchange::default(),
            states: RefCell::default(),
            deferred: RefCell::default(),
            has_deferred: Cell::new(false),
            in_flight: RefCell::default(),
        }
    }

    /// A global variable's value, or `None` if there is no such variable or it cannot be a `T`.
    pub fn get<'a, T: FromValue<'a>>(&'a self, name: &str) -> Option<T> {
        let (namespace, name) = split_name(name);
        // SAFETY: the names are C strings.
        unsafe { self.fetch(|wanted, out| call!(self, api_sym_lookup(namespace.as_ptr(), name.as_ptr(), wanted, out))) }
    }

    /// Creates or assigns a global scalar. It fails for an array and for awk's own variables.
    pub fn set(&self, name: &str, value: impl ToValue) -> Result<()> {
        if self.update(name, &mut value.to_value().give(self)?) {
            return Ok(());
        }
        Err(Error::fatal(format_args!("cannot assign to the variable `{name}'")))
    }

    /// A global array, which is created if need be. It fails if the variable is a scalar.
    ///
    /// gawk 5.1 may refuse to make an array of a variable that the program has named already, so create
    /// yours while loading.
    pub fn array(&self, name: &str) -> Result<Array<'_>> {
        if let Some(array) = self.get(name) {
            return Ok(array);
        }
        let mut value = Array::create(self);
        if !self.update(name, &mut value) {
            // SAFETY: the array is new, and the host did not take it.
            unsafe { Array::discard(self, &value) };
            return Err(Error::fatal(format_args!("cannot use the variable `{name}' as an array")));
        }
        // SAFETY: the host left the array's cookie in the value.
        Ok(unsafe { Array::new(self, value.u.a) })
    }

    /// A handle to a global scalar that exists already, for one that is used often.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        let (namespace, name) = split_name(name);
        let mut value = awk_value_t::default();
        // SAFETY: the names are C strings, and on success the value holds a scalar cookie.
        unsafe {
            let found = call!(self, api_sym_lookup(namespace.as_ptr(), name.as_ptr(), sys::AWK_SCALAR, &mut value));
            (found != 0).then(|| Variable { cookie: value.u.scl.expose_provenance(), owner: self.address() })
        }
    }

    /// The extension's own value of type `T`. See [`State`].
    ///
    /// # Panics
    /// If another `State` of the same type is alive.
    pub fn state<T: Default + Send + 'static>(&self) -> State<'_, T> {
        let find = || {
            let states = self.states.borrow();
            let (_, state) = states.iter().find(|(id, _)| *id == TypeId::of::<T>())?;
            Some((&raw const **state).cast::<RefCell<T>>())
        };
        let cell = find().unwrap_or_else(|| {
            let state = Box::new(RefCell::new(T::default()));
            self.states.borrow_mut().push((TypeId::of::<T>(), state));
            find().expect("the state was just added")
        });
        // SAFETY: the box holds this type, and is neither changed nor dropped while `self` is borrowed.
        let borrowed = unsafe { &*cell }.try_borrow_mut();
        State(borrowed.unwrap_or_else(|_| panic!("the state {} is in use already", type_name::<T>())))
    }

    /// Whether an option is in force.
    #[inline]
    pub fn is_set(&self, flag: Flag) -> bool {
        self.table.flag(match flag {
            Flag::Lint => sys::gawk_do_lint,
            Flag::Traditional => sys::gawk_do_traditional,
            Flag::Profile => sys::gawk_do_profile,
            Flag::Sandbox => sys::gawk_do_sandbox,
            Flag::Debug => sys::gawk_do_debug,
            Flag::BigNumbers => sys::gawk_do_mpfr,
            Flag::Csv => sys::gawk_do_csv,
        })
    }

    /// The major and minor version of the interpreter's extension API.
    pub fn api_version(&self) -> (i32, i32) {
        self.table.version()
    }

    /// The interpreter's functions in the layout of API 4.1, and the id to pass them, for what this crate does
    /// not wrap. The table's `do_flags` are not filled in: use [`Awk::is_set`].
    pub fn raw(&self) -> (&sys::gawk_api_t, sys::awk_ext_id_t) {
        (&self.table.entries, self.table.id)
    }

    /// Prints a warning.
    pub fn warn(&self, message: impl Display) {
        let message = c_text(message);
        // SAFETY: the format takes one C string.
        unsafe { call!(self, api_warning(c"%s".as_ptr(), message.as_ptr())) }
    }

    /// Prints a warning under `--lint`. It appears when your code returns, since `--lint=fatal` makes it
    /// end the program.
    pub fn lint(&self, message: impl Display) {
        if self.is_set(Flag::Lint) {
            self.defer(Severity::Lint, message);
        }
    }

    /// Sets `ERRNO`, for a function that chooses its own result on failure.
    pub fn set_errno(&self, error: impl Into<Error>) {
        let error = error.into();
        // SAFETY: the host copies the string.
        unsafe {
            match error.os_code() {
                Some(code) => call!(self, api_update_ERRNO_int(code)),
                None => call!(self, api_update_ERRNO_string(c_text(error).as_ptr())),
            }
        }
    }

    /// Empties `ERRNO`.
    pub fn clear_errno(&self) {
        // SAFETY: the call takes only the id.
        unsafe { call!(self, api_unset_ERRNO()) }
    }

    /// Runs the extension's code for the host. A fatal error or a panic becomes `None` and waits, labelled
    /// with `who`, for [`Awk::deliver`].
    #[inline]
    pub(crate) fn run<T>(&self, who: &dyn Display, code: impl FnOnce() -> Result<T>) -> Option<T> {
        let result = panic::catch_unwind(AssertUnwindSafe(code));
        let value = match result {
            Ok(Ok(value)) => Some(value),
            Ok(Err(error)) => self.defer_fatal(who, error),
            Err(payload) => self.defer_fatal(who, Error::from_panic(payload)),
        };
        self.handles.forget_all();
        value
    }

    /// Hands deferred messages to the host.
    ///
    /// # Safety
    /// This may never return, so no frame between here and the host may hold a value that needs dropping.
    #[inline]
    pub(crate) unsafe fn deliver(&self) {
        if self.has_deferred.get() {
            // SAFETY: the caller's promise.
            unsafe { self.deliver_all() }
        }
    }

    #[cold]
    unsafe fn deliver_all(&self) {
        while let Some((severity, text)) = self.next_message() {
            // SAFETY: the format takes one C string, which `in_flight` owns.
            unsafe {
                match severity {
                    Severity::Lint => call!(self, api_lintwarn(c"%s".as_ptr(), text)),
                    Severity::Fatal => call!(self, api_fatal(c"%s".as_ptr(), text)),
                }
            }
        }
    }

    fn next_message(&self) -> Option<(Severity, *const std::ffi::c_char)> {
        let next = self.deferred.borrow_mut().pop_front();
        self.has_deferred.set(next.is_some());
        let (severity, text) = next?;
        self.in_flight.replace(text);
        Some((severity, self.in_flight.borrow().as_ptr()))
    }

    #[cold]
    fn defer_fatal<T>(&self, who: &dyn Display, error: Error) -> Option<T> {
        self.defer(Severity::Fatal, error.context(who));
        None
    }

    #[cold]
    fn defer(&self, severity: Severity, message: impl Display) {
        let message = c_text(message);
        self.deferred.borrow_mut().push_back((severity, message));
        self.has_deferred.set(true);
    }

    /// Asks the host for a variable or an element, and copies it, since later calls may change it.
    ///
    /// # Safety
    /// When `request` returns true, it has filled in a value from the host.
    #[inline]
    pub(crate) unsafe fn fetch<'a, T: FromValue<'a>>(
        &'a self,
        request: impl FnOnce(sys::awk_valtype_t, &mut awk_value_t) -> sys::awk_bool_t,
    ) -> Option<T> {
        let mut value = awk_value_t::default();
        if request(T::WANTED.code(), &mut value) == 0 {
            return None;
        }
        // SAFETY: the caller's promise; the borrow ends with the copy.
        T::from_value(unsafe { crate::Value::borrow(self, &value) }.detach()).ok()
    }

    fn update(&self, name: &str, value: &mut awk_value_t) -> bool {
        let (namespace, name) = split_name(name);
        // SAFETY: the names are C strings, and the value is ours to give.
        unsafe { call!(self, api_sym_update(namespace.as_ptr(), name.as_ptr(), value)) != 0 }
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// The namespace and the bare name.
pub(crate) fn split_name(name: &str) -> (CString, CString) {
    let (namespace, name) = name.split_once("::").unwrap_or(("", name));
    (c_text(namespace), c_text(name))
}
