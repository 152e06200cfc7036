//! Reads bytes as a sequence of calls to the API table, with live, stale and invented cookies.

use std::ffi::{CStr, c_int, c_void};
use std::ptr;
use std::sync::Arc;

use awk_ext::sys::*;

use super::version::NamedVersions;
use super::{Sources, load};
use crate::compile::{CompileOptions, compile};
use crate::error::{ErrorKind, Result, Warnings, fatal};
use crate::guard::Guard;
use crate::io::Sink;
use crate::syntax::{Input, ParseOptions, Resolver, SourceFile, parse};
use crate::value::Value;
use crate::vm::streams::OutputId;
use crate::vm::{Config, Vm};

const MEMORY_LIMIT: usize = 64 << 20;
const NAMES: [&CStr; 12] =
    [c"s", c"a", c"u", c"n", c"new", c"NF", c"ARGV", c"PROCINFO", c"SYMTAB", c"FUNCTAB", c"walk", c"1 x"];
const TEXTS: [&CStr; 6] = [c"", c"1", c"k", c" 1e3 ", c"errno", c"a string too long to be held inline"];

/// Gives the extension every kind of argument, and afterwards visits all that it may have changed.
const PROGRAM: &str = r#"
function walk(value,    key, size) {
    if (!isarray(value)) return length(value)
    for (key in value) size += walk(value[key])
    return size
}
function nested(untyped,    local) { local[1][1]; return calls(DATA, untyped, local, local[1], a["sub"]) }
BEGIN {
    s = "text"; n = 1.5; a[1] = @/x/; a["sub"]["k"] = mkbool(1); $0 = "12 a-field-that-is-not-inline"
    calls(DATA, s, a, u, n, $1, $2, a[1], a["fresh"])
    nested(v)
    for (name in SYMTAB) walk(SYMTAB[name])
}"#;

/// The extension's state, in the record of its function.
#[repr(C)]
struct Driver {
    record: awk_ext_func_t,
    api: *const gawk_api_t,
    /// Everything that the host has handed out, of whatever kind and however old.
    cookies: Vec<*mut c_void>,
    /// Flattened arrays that have not been released, with their arrays.
    flats: Vec<(awk_array_t, *mut awk_flat_array_t)>,
}

struct Script<'a> {
    driver: &'a mut Driver,
    bytes: std::slice::Iter<'a, u8>,
}

/// Calls an entry of the table.
macro_rules! api {
    ($api:expr, $entry:ident $(, $argument:expr)*) => {
        (*$api).$entry.expect("the table is full")(ptr::null_mut() $(, $argument)*)
    };
}

impl Script<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % limit)
    }

    /// Counts back from the newest, so that small numbers reach cookies that still work.
    fn cookie(&mut self) -> *mut c_void {
        let (back, cookies) = (self.below(24), &self.driver.cookies);
        match (back, cookies.iter().rev().nth(back % 22)) {
            (22, Some(&real)) => real.wrapping_byte_add(1),
            (..22, Some(&real)) => real,
            _ => (back & 16) as _,
        }
    }

    fn kind(&mut self) -> awk_valtype_t {
        self.below(10) as _
    }

    fn name(&mut self) -> &'static CStr {
        NAMES[self.below(NAMES.len())]
    }

    fn value(&mut self) -> awk_value_t {
        let mut value = awk_value_t { val_type: self.kind(), ..Default::default() };
        match value.val_type {
            AWK_NUMBER => value.u.n.d = [0.0, 1.0, 2.0, -1.0, 0.5, 1e300, f64::NAN][self.below(7)],
            AWK_STRING | AWK_STRNUM | AWK_REGEX => {
                let text = TEXTS[self.below(TEXTS.len())];
                // SAFETY: the text is a C string.
                value.u.s = awk_string_t { str_: unsafe { libc::strdup(text.as_ptr()) }, len: text.count_bytes() };
            }
            _ => value.u.a = self.cookie(),
        }
        value
    }

    /// Keeps the cookie of an answer, or checks its string.
    unsafe fn note(&mut self, succeeded: awk_bool_t, value: &awk_value_t) {
        // SAFETY: the host has filled in the value.
        unsafe {
            match value.val_type {
                _ if succeeded == 0 => {}
                AWK_ARRAY | AWK_SCALAR => self.driver.cookies.push(value.u.a),
                AWK_STRING | AWK_STRNUM | AWK_REGEX => assert_eq!(*value.u.s.str_.add(value.u.s.len), 0),
                _ => {}
            }
        }
    }

    /// Frees the text of a value that the host has not taken.
    unsafe fn settle(taken: awk_bool_t, value: &awk_value_t) {
        if taken == 0 && matches!(value.val_type, AWK_STRING | AWK_STRNUM | AWK_REGEX) {
            // SAFETY: the text is from `strdup`.
            unsafe { libc::free(value.u.s.str_.cast()) }
        }
    }

    unsafe fn step(&mut self) {
        let (api, mut got, mut count) = (self.driver.api, awk_value_t::default(), 0);
        // SAFETY: every pointer is valid. Only cookies, types and positions are wrong, which the host checks.
        unsafe {
            let found = match self.below(16) {
                0 | 1 => api!(api, api_get_argument, self.below(10), self.kind(), &mut got),
                2 => api!(api, api_sym_lookup, c"".as_ptr(), self.name().as_ptr(), self.kind(), &mut got),
                3 => api!(api, api_sym_lookup_scalar, self.cookie(), self.kind(), &mut got),
                4 => {
                    let (array, index) = (self.cookie(), self.value());
                    let wanted = self.kind() % (AWK_BOOL + 1);
                    // Whether the index was taken cannot be told from the answer, unless the array is bad.
                    let is_array = api!(api, api_get_element_count, array, &mut count);
                    Script::settle(is_array, &index);
                    is_array
                        & api!(
                            api,
                            api_get_array_element,
                            array,
                            if is_array == 0 { ptr::null() } else { &index },
                            wanted,
                            &mut got
                        )
                }
                5 | 6 => return self.driver.cookies.push(api!(api, api_create_array)),
                7..=9 => {
                    let (array, index, value) = (self.cookie(), self.value(), self.value());
                    let taken = api!(api, api_set_array_element, array, &index, &value);
                    return [index, value].iter().for_each(|part| Script::settle(taken, part));
                }
                10 | 11 => return self.store(),
                12 => return self.flatten(),
                _ => return self.discard(),
            };
            self.note(found, &got);
        }
    }

    unsafe fn store(&mut self) {
        let (api, mut value, mut cached) = (self.driver.api, self.value(), ptr::null_mut());
        // SAFETY: as in `step`.
        unsafe {
            let taken = match self.below(3) {
                0 => api!(api, api_sym_update, c"".as_ptr(), self.name().as_ptr(), &mut value),
                1 => api!(api, api_sym_update_scalar, self.cookie(), &mut value),
                _ => api!(api, api_create_value, &mut value, &mut cached),
            };
            self.driver.cookies.extend((!cached.is_null()).then_some(cached));
            Script::settle(taken, &value);
        }
    }

    unsafe fn flatten(&mut self) {
        let (api, array, mut flat) = (self.driver.api, self.cookie(), ptr::null_mut());
        // SAFETY: as in `step`. A block is read only until it has been released.
        unsafe {
            if api!(
                api,
                api_flatten_array_typed,
                array,
                &mut flat,
                AWK_STRING,
                [AWK_UNDEFINED, AWK_STRING][self.below(8) / 7]
            ) != 0
            {
                self.driver.flats.push((array, flat));
            }
            for (_, flat) in self.driver.flats.clone() {
                let element = (&raw mut (*flat).elements).cast::<awk_element_t>().add(self.below((*flat).count));
                (*element).flags = self.below(2) as _;
                self.note(awk_true, &(*element).index);
                self.note(awk_true, &(*element).value);
            }
        }
    }

    unsafe fn discard(&mut self) {
        let (api, cookie) = (self.driver.api, self.cookie());
        // SAFETY: as in `step`.
        unsafe {
            _ = match self.below(7) {
                0 => api!(api, api_clear_array, cookie),
                1 => api!(api, api_destroy_array, cookie),
                2 => api!(api, api_release_value, cookie),
                3 => api!(api, api_set_argument, self.below(10), cookie),
                4 => {
                    let mut index = awk_value_t { val_type: AWK_NUMBER, ..Default::default() };
                    index.u.n.d = self.below(3) as f64;
                    api!(api, api_del_array_element, cookie, &index)
                }
                _ => {
                    let (array, flat) = self.driver.flats.pop().unwrap_or((cookie, cookie.cast()));
                    api!(api, api_release_flattened_array, array, flat)
                        + api!(api, api_release_flattened_array, array, flat)
                }
            }
        }
    }
}

unsafe extern "C" fn calls(_: c_int, result: *mut awk_value_t, record: *mut awk_ext_func_t) -> *mut awk_value_t {
    // SAFETY: the record is the start of a `Driver`, and the data is copied before anything can change it.
    unsafe {
        let (driver, mut data) = (&mut *record.cast::<Driver>(), awk_value_t::default());
        if api!(driver.api, api_get_argument, 0, AWK_STRING, &mut data) != 0 {
            let data = std::slice::from_raw_parts(data.u.s.str_.cast::<u8>(), data.u.s.len).to_vec();
            let mut script = Script { driver, bytes: data.iter() };
            while script.bytes.len() > 0 {
                script.step();
            }
        }
    }
    result
}

unsafe extern "C" fn dl_load(api: *const gawk_api_t, _: awk_ext_id_t) -> c_int {
    unsafe extern "C" fn free(driver: *mut c_void, _: c_int) {
        // SAFETY: this is the box that `dl_load` leaked.
        drop(unsafe { Box::from_raw(driver.cast::<Driver>()) });
    }
    let record = awk_ext_func_t { name: c"calls".as_ptr(), function: Some(calls), ..Default::default() };
    let driver = Box::into_raw(Box::new(Driver { record, api, cookies: Vec::new(), flats: Vec::new() }));
    // SAFETY: the record lives until the exit callback.
    unsafe {
        api!(api, api_awk_atexit, Some(free), driver.cast());
        api!(api, api_add_ext_func, c"".as_ptr(), driver.cast()) as c_int
    }
}

struct NoFiles;

impl Resolver for NoFiles {
    fn read(&mut self, _: &[u8], _: bool) -> Result<SourceFile> {
        Err(fatal!("the program includes nothing"))
    }
}

fn run(data: &[u8]) -> Result<()> {
    let (options, mut warnings) = (CompileOptions::default(), Warnings::default());
    let parse_options = ParseOptions { dialect: options.dialect, locale: options.locale.clone(), embedded: false };
    let text = Input::Text { name: "fuzz".into(), text: PROGRAM.into() };
    let program = compile(&parse(&[text], &parse_options, &mut NoFiles, &mut warnings)?, &options, &mut warnings)?;
    let mut vm = Vm::new(Arc::new(program), Config { environment: Some(Vec::new()), ..Config::default() })?;
    vm.set_standard_output(OutputId::ERROR, Sink::Memory);
    let variable = vm.find_or_add_global("DATA")?;
    vm.set_global(variable, Value::string(data))?;
    load(
        &mut vm,
        b"fuzz",
        Sources { path: None, linked: &[], bundled: |_| Some(dl_load), versions: &NamedVersions::default() },
    )?;
    let outcome = vm.run();
    vm.shut_down(0)?;
    outcome.map(drop)
}

/// Panics if the calls that `data` describes make the interpreter panic. A fatal awk error is a fair answer.
pub fn fuzz(data: &[u8]) {
    if let Err(error) = Guard::new(Some(MEMORY_LIMIT), Arc::default()).enter(|| run(data)) {
        assert_ne!(error.kind(), ErrorKind::Panic, "{error}");
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    #[test]
    fn the_program_runs_when_no_call_is_made() {
        super::run(b"").unwrap();
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn no_sequence_of_calls_panics(data in prop::collection::vec(any::<u8>(), 0..1500)) {
            super::fuzz(&data);
        }
    }
}
