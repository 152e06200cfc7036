//! `fatal` and the warnings, once the shim has formatted them.

use std::ffi::{c_char, c_int};

use awk_ext::sys::awk_ext_id_t;

use super::door::{Escape, serve};
use crate::error::{Error, ErrorKind, Severity, shown};
use crate::guard;

unsafe extern "C" {
    fn oxawk_shim_set_reporter(reporter: unsafe extern "C" fn(Message, *const u8, usize) -> Escape);
    pub fn oxawk_shim_fatal(id: awk_ext_id_t, format: *const c_char, ...);
    pub fn oxawk_shim_warning(id: awk_ext_id_t, format: *const c_char, ...);
    pub fn oxawk_shim_lintwarn(id: awk_ext_id_t, format: *const c_char, ...);
    pub fn oxawk_shim_nonfatal(id: awk_ext_id_t, format: *const c_char, ...);
}

/// The shim's `enum message`.
type Message = c_int;
const FATAL: Message = 0;
const LINT: Message = 2;
const NONFATAL: Message = 3;

/// Tells the shim where messages go. An exported function would add to libawk's public names.
pub fn connect() {
    // SAFETY: the shim stores the pointer atomically.
    unsafe { oxawk_shim_set_reporter(report) }
}

/// Returns where the shim must jump, if anywhere. Only `fatal` and `lintwarn` are known not to return.
unsafe extern "C" fn report(kind: Message, text: *const u8, length: usize) -> Escape {
    // SAFETY: the shim passes the string that it has just formatted.
    let text = shown(unsafe { std::slice::from_raw_parts(text, length) });
    let escape = serve("message", |session| {
        let call = session.call;
        if kind == FATAL || (kind == LINT && session.vm.warnings.lint.fatal) {
            // An extension that waits gives up this way when the run is cancelled.
            let cancelled = guard::catch(|| {
                guard::poll();
                Ok(())
            });
            call.fail(cancelled.err().unwrap_or_else(|| Error::new(ErrorKind::Extension, text)));
            return Ok(Some(call.escape.get()));
        }
        // What follows a fatal error is most likely its consequence.
        if call.incidents().is_none_or(|incidents| incidents.failure.is_none()) {
            session.vm.warn(if kind == NONFATAL { Severity::Error } else { Severity::Warning }, text)?;
        }
        Ok(None)
    });
    escape.flatten().unwrap_or(std::ptr::null_mut())
}
