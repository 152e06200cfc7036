//! What streams read from `PROCINFO` and the environment, and what they report in `ERRNO`.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::compile::Special;
use crate::error::shown;
use crate::sys::call::describe;
use crate::sys::fd::Patience;
use crate::value::Value;
use crate::vm::Vm;

impl Vm {
    /// Sets `ERRNO` and `PROCINFO["errno"]` from a failed call.
    pub fn set_errno(&mut self, error: &io::Error) {
        self.set_errno_text(describe(error).as_bytes(), error.raw_os_error().unwrap_or(0));
    }

    /// Sets `ERRNO` to `text` and `PROCINFO["errno"]` to `number`, which is 0 if the system has none for it.
    pub fn set_errno_text(&mut self, text: &[u8], number: i32) {
        *self.registers.special_mut(Special::Errno) = Value::string(text);
        // The array is made only for a program or an extension that might look at it.
        let procinfo = match self.host {
            Some(_) => Some(self.special_array(Special::Procinfo)),
            None => self.existing_array(Special::Procinfo),
        };
        if let Some(procinfo) = procinfo {
            procinfo.borrow_mut().set("errno", Value::number(number.into()));
        }
    }

    pub fn clear_errno(&mut self) {
        self.set_errno_text(b"", 0);
    }

    /// `PROCINFO[name, option]`
    pub(super) fn stream_option(&self, name: &[u8], option: &str) -> Option<Value> {
        self.registers.special(Special::Procinfo).as_array()?;
        let separator = self.conversion.string(self.registers.special(Special::Subsep));
        self.procinfo([name, separator.bytes(), option.as_bytes()].concat())
    }

    /// Whether `PROCINFO` has `option`, for all streams or for this one.
    pub(super) fn has_stream_option(&self, name: &[u8], option: &str) -> bool {
        self.procinfo(option).is_some() || self.stream_option(name, option).is_some()
    }

    pub(super) fn is_nonfatal(&self, name: &[u8]) -> bool {
        self.has_stream_option(name, "NONFATAL")
    }

    /// How long a read from `name` may wait.
    pub(super) fn read_patience(&self, name: &[u8]) -> Patience {
        let milliseconds = match self.stream_option(name, "READ_TIMEOUT") {
            Some(value) => self.conversion.number(&value) as u64,
            None => self.environment_number("GAWK_READ_TIMEOUT").unwrap_or(0),
        };
        let timeout = (milliseconds > 0).then(|| std::time::Duration::from_millis(milliseconds));
        Patience { timeout, cancellable: self.config.cancellable }
    }

    pub(super) fn environment_number(&self, name: &str) -> Option<u64> {
        shown(&self.inherited_variable(name.as_bytes())?).parse().ok()
    }

    /// A variable of the environment that the run was given, whatever has happened to `ENVIRON`.
    pub(super) fn inherited_variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        match &self.config.environment {
            Some(variables) => variables.iter().find(|(key, _)| key == name).map(|(_, value)| value.clone()),
            None => std::env::var_os(OsStr::from_bytes(name)).map(OsString::into_vec),
        }
    }
}
