//! Loading: from `dl_load` to the exit callback that frees everything again.

use std::cell::{RefCell, UnsafeCell};
use std::ffi::{CString, c_int, c_void};
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use crate::array::Array;
use crate::awk::{Awk, split_name};
use crate::error::{Error, Result};
use crate::function::{Arity, Call};
use crate::hooks::{Hooks, InputParser, OutputWrapper, Registration, TwoWayProcessor};
use crate::sys::{self, awk_ext_func_t, awk_value_t};
use crate::table::{Table, c_text, call};

/// An extension that is being loaded. The `setup` function of [`extension!`](crate::extension!) gets it.
pub struct Extension<'a> {
    load: &'a Load,
}

impl<'a> Extension<'a> {
    /// The interpreter. Variables from `-v` are set already.
    pub fn awk(&self) -> &'a Awk {
        &self.load.awk
    }

    /// Offers each input file to `parser`.
    pub fn input_parser(&mut self, parser: impl InputParser) {
        self.load.hooks.parsers.borrow_mut().push(Box::new(parser));
    }

    /// Offers each output file to `wrapper`.
    pub fn output_wrapper(&mut self, wrapper: impl OutputWrapper) {
        self.load.hooks.wrappers.borrow_mut().push(Box::new(wrapper));
    }

    /// Offers each `|&` coprocess to `processor`.
    pub fn two_way_processor(&mut self, processor: impl TwoWayProcessor) {
        self.load.hooks.processors.borrow_mut().push(Box::new(processor));
    }

    /// Calls `handler` with the exit status when awk exits, even after a fatal error. The latest runs first.
    pub fn on_exit(&mut self, handler: impl FnOnce(&Awk, i32) + Send + 'static) {
        self.load.exit_handlers.borrow_mut().push(Box::new(handler));
    }
}

/// The fields of [`extension!`](crate::extension!).
#[doc(hidden)]
pub struct Definition<'a> {
    pub name: &'static str,
    pub version: &'static str,
    pub namespace: &'static str,
    pub functions: &'a [(&'static str, Arity, Body)],
    pub setup: fn(&mut Extension<'_>) -> Result<()>,
    /// Whether this is the `dl_load` of a shared library, as opposed to one linked into a host.
    pub is_exported: bool,
}

type Body = fn(Call<'_>) -> Result<()>;
type ExitHandler = Box<dyn FnOnce(&Awk, i32)>;

/// One extension in one interpreter. The exit callback holds a reference, and so does each open file.
pub(crate) struct Load {
    pub awk: Awk,
    pub name: &'static str,
    pub hooks: Hooks,
    pub registration: Registration,
    version: CString,
    functions: Vec<Entry>,
    exit_handlers: RefCell<Vec<ExitHandler>>,
}

struct Entry {
    record: UnsafeCell<awk_ext_func_t>,
    load: *const Load,
    body: Body,
    /// With its namespace.
    name: String,
    namespace: CString,
    bare_name: CString,
}

impl Entry {
    fn new(load: *const Load, namespace: &str, &(name, arity, body): &(&str, Arity, Body)) -> Entry {
        let name = name.strip_prefix("r#").unwrap_or(name);
        let name =
            if namespace.is_empty() || name.contains("::") { name.into() } else { format!("{namespace}::{name}") };
        let (namespace, bare_name) = split_name(&name);
        let record = UnsafeCell::new(awk_ext_func_t {
            function: Some(call_function),
            min_required_args: arity.min,
            max_expected_args: arity.max.unwrap_or(arity.min),
            suppress_lint: arity.max.is_none().into(),
            ..Default::default()
        });
        Entry { record, load, body, name, namespace, bare_name }
    }

    fn register(&self, awk: &Awk) -> Result<()> {
        let record = self.record.get();
        // SAFETY: the entry stays where it is until the exit callback, and the host does not have it yet.
        let added = unsafe {
            (*record).name = self.bare_name.as_ptr();
            (*record).data = std::ptr::from_ref(self).cast_mut().cast();
            call!(awk, api_add_ext_func(self.namespace.as_ptr(), record))
        };
        if added == 0 { Err(Error::new(format_args!("cannot define the function `{}'", self.name))) } else { Ok(()) }
    }
}

/// The body of every `dl_load`.
///
/// # Safety
/// The arguments are those that a host passed to `dl_load`.
pub unsafe fn load(api: *const sys::gawk_api_t, id: sys::awk_ext_id_t, definition: &Definition<'_>) -> c_int {
    // SAFETY: the caller's promise.
    let table = match unsafe { Table::read(api, id) } {
        Ok(table) => table,
        Err((major, minor)) => {
            // Hosts that load several generations learn ours from the parenthesis.
            let (name, ours) = (definition.name, (sys::gawk_api_major_version, sys::gawk_api_minor_version));
            let needs = format_args!("needs extension API 3 or 4 (API {}.{})", ours.0, ours.1);
            let _ = writeln!(std::io::stderr(), "{name}: {needs}, but this awk has version {major}.{minor}");
            return 0;
        }
    };
    let pointer = Rc::into_raw(Rc::new_cyclic(|load| Load {
        awk: Awk::new(table),
        name: definition.name,
        hooks: Hooks::default(),
        registration: Registration::new(load.as_ptr(), definition),
        version: c_text(format_args!("{} extension: version {}", definition.name, definition.version)),
        functions: definition.functions.iter().map(|f| Entry::new(load.as_ptr(), definition.namespace, f)).collect(),
        exit_handlers: RefCell::default(),
    }));
    // SAFETY: the exit callback takes over this reference, and nothing here needs dropping.
    unsafe {
        let load = &*pointer;
        call!(load.awk, api_awk_atexit(Some(unload), pointer.cast_mut().cast()));
        let loaded = load.attempt(|| load.start(definition)).is_some();
        load.awk.deliver();
        loaded.into()
    }
}

impl Load {
    fn start(&self, definition: &Definition<'_>) -> Result<()> {
        if definition.is_exported {
            Array::protect_symbol_tables(&self.awk);
        }
        self.functions.iter().try_for_each(|entry| entry.register(&self.awk))?;
        (definition.setup)(&mut Extension { load: self })?;
        self.registration.register(self)?;
        // SAFETY: the string lasts until the exit callback.
        unsafe { call!(self.awk, api_register_ext_version(self.version.as_ptr())) };
        Ok(())
    }

    /// Runs the extension's code where the host only learns whether it worked, so an error that is not fatal
    /// is printed as a warning.
    pub fn attempt<T>(&self, code: impl FnOnce() -> Result<T>) -> Option<T> {
        self.recover(code)?.map_err(|error| self.awk.warn(error.context(self.name))).ok()
    }

    /// [`Awk::run`], except that an error that is not fatal comes back.
    #[inline]
    pub fn recover<T>(&self, code: impl FnOnce() -> Result<T>) -> Option<Result<T>> {
        self.awk.run(&self.name, || match code() {
            Err(error) if error.is_fatal() => Err(error),
            other => Ok(other),
        })
    }

    /// Gives up a reference. The last one drops the author's values, whose panics must not reach C.
    pub fn release(load: Rc<Load>) {
        let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(load)));
    }
}

unsafe extern "C" fn call_function(
    count: c_int,
    result: *mut awk_value_t,
    record: *mut awk_ext_func_t,
) -> *mut awk_value_t {
    // SAFETY: the host passes a record that `Entry::register` filled in, and room for the result. Nothing
    // here needs dropping.
    unsafe {
        let entry = &*(*record).data.cast::<Entry>();
        let awk = &(*entry.load).awk;
        result.write(awk_value_t::default());
        awk.run(&entry.name, || (entry.body)(Call::new(awk, count as usize, &mut *result)));
        awk.deliver();
    }
    result
}

unsafe extern "C" fn unload(data: *mut c_void, exit_status: c_int) {
    // SAFETY: `load` passed this reference, and the host calls each exit callback once.
    let load = unsafe { Rc::from_raw(data.cast_const().cast::<Load>()) };
    for handler in load.exit_handlers.take().into_iter().rev() {
        // Awk is exiting already, so a panic is only reported.
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| handler(&load.awk, exit_status))) {
            load.awk.warn(Error::from_panic(payload).context(load.name));
        }
    }
    load.registration.withdraw();
    Load::release(load);
}

/// Defines an extension from a list of functions.
///
/// ```
/// use awk_ext::{Extension, Result};
///
/// fn double(number: f64) -> f64 {
///     2.0 * number
/// }
///
/// fn first_half(text: &[u8]) -> &[u8] {
///     &text[..text.len() / 2]
/// }
///
/// fn setup(extension: &mut Extension) -> Result<()> {
///     extension.awk().set("demo::ready", true)
/// }
///
/// awk_ext::extension! {
///     plugin_is_GPL_compatible;
///     name: "demo",
///     version: "1.0",
///     namespace: "demo",
///     functions: [double, first_half as "half"],
///     setup: setup,
/// }
/// ```
///
/// The first line exports `dl_load` and the symbol without which awk refuses an extension. By writing it, you
/// state that your extension's licence is compatible with the GPL.
///
/// Every field is optional, but they come in this order:
///
/// | field | meaning | default |
/// |---|---|---|
/// | `name` | for messages and `--version` | the crate's name |
/// | `version` | for `--version` | the crate's version |
/// | `namespace` | the functions' namespace | awk's own |
/// | `functions` | Rust functions; `as "name"` or `as "space::name"` renames one | none |
/// | `setup` | runs once the functions are defined, and gets the [`Extension`] | nothing |
///
/// To link an extension into a host, start with `pub fn NAME;` instead. That defines a function of type
/// [`sys::DlLoad`] and exports nothing. Any number of interpreters can load it, each with its own state.
///
/// ```
/// # fn double(number: f64) -> f64 { 2.0 * number }
/// awk_ext::extension! {
///     pub fn load_demo;
///     functions: [double],
/// }
/// let _: awk_ext::sys::DlLoad = load_demo;
/// ```
#[macro_export]
macro_rules! extension {
    (plugin_is_GPL_compatible; $($fields:tt)*) => {
        const _: () = {
            #[unsafe(no_mangle)]
            #[allow(non_upper_case_globals)]
            static plugin_is_GPL_compatible: ::core::ffi::c_int = 0;

            $crate::extension!(@define true, #[unsafe(no_mangle)] fn dl_load; $($fields)*);
        };
    };
    ($(#[$attribute:meta])* $visibility:vis fn $entry:ident; $($fields:tt)*) => {
        $crate::extension!(@define false, $(#[$attribute])* $visibility fn $entry; $($fields)*);
    };
    (
        @define $is_exported:literal, $(#[$attribute:meta])* $visibility:vis fn $entry:ident;
        $(name: $name:expr,)?
        $(version: $version:expr,)?
        $(namespace: $namespace:expr,)?
        $(functions: [$($function:ident $(:: $segment:ident)* $(as $alias:literal)?),* $(,)?] $(,)?)?
        $(setup: $setup:expr $(,)?)?
    ) => {
        $(#[$attribute])*
        /// Loads the extension.
        ///
        /// # Safety
        /// The arguments must be a host's table of functions and its id for this extension.
        $visibility unsafe extern "C" fn $entry(
            api: *const $crate::sys::gawk_api_t,
            id: $crate::sys::awk_ext_id_t,
        ) -> ::core::ffi::c_int {
            let definition = $crate::__private::Definition {
                name: $crate::extension!(@first $($name,)? ::core::env!("CARGO_CRATE_NAME")),
                version: $crate::extension!(@first $($version,)? ::core::env!("CARGO_PKG_VERSION")),
                namespace: $crate::extension!(@first $($namespace,)? ""),
                functions: &[$($((
                    $crate::extension!(@first $($alias,)? $crate::extension!(@last $function $($segment)*)),
                    $crate::__private::arity(&$function $(:: $segment)*),
                    |call| $crate::Function::invoke($function $(:: $segment)*, call),
                )),*)?],
                setup: $crate::extension!(@first $($setup,)? |_| ::core::result::Result::Ok(())),
                is_exported: $is_exported,
            };
            // SAFETY: the caller's promise.
            unsafe { $crate::__private::load(api, id, &definition) }
        }
    };
    (@first $first:expr $(, $default:expr)?) => { $first };
    (@last $last:ident) => { ::core::stringify!($last) };
    (@last $module:ident $($rest:ident)+) => { $crate::extension!(@last $($rest)+) };
}
