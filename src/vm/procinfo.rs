//! The first contents of `PROCINFO`.

use super::Vm;
use super::specials::numbered_from_zero;
use crate::compile::Special;
use crate::syntax::Builtin;
use crate::sys::identity;
use crate::value::{Array, ArrayRef, Kind, Value};

/// The gawk whose language this is, so that version checks in scripts pass.
pub const GAWK_VERSION: &str = "5.4.1";
/// The newest extension API, as major and minor.
pub const API_VERSION: (u8, u8) = (4, 1);

fn subarray(fill: impl FnOnce(&mut Array)) -> Value {
    let array = ArrayRef::new();
    fill(&mut array.borrow_mut());
    Value::array(array)
}

fn identifier_kind(value: &Value) -> &'static str {
    match value.settled().kind() {
        Kind::Untyped => "untyped",
        Kind::Array => "array",
        _ => "scalar",
    }
}

impl Vm {
    pub(super) fn fill_procinfo(&self, procinfo: &mut Array) {
        procinfo.set("version", Value::string(GAWK_VERSION));
        procinfo.set("oxawk", Value::string(env!("CARGO_PKG_VERSION")));
        procinfo.set("api_major", Value::number(API_VERSION.0.into()));
        procinfo.set("api_minor", Value::number(API_VERSION.1.into()));
        procinfo.set("platform", Value::string("posix"));
        procinfo.set("strftime", Value::string(super::builtins::DEFAULT_TIME_FORMAT));
        procinfo.set("FS", Value::string(self.field_rule_name()));
        if self.program.options.csv {
            procinfo.set("CSV", Value::number(1.0));
        }
        self.describe_bignum(procinfo);
        for (name, id) in identity::ids() {
            procinfo.set(name, Value::number(id));
        }
        for (index, group) in identity::groups().into_iter().enumerate() {
            procinfo.set(format!("group{}", index + 1), Value::number(group.into()));
        }
        procinfo.set("argv", subarray(|argv| numbered_from_zero(&self.config.command_line, argv)));
        procinfo.set("identifiers", subarray(|identifiers| self.fill_identifiers(identifiers)));
    }

    fn fill_identifiers(&self, identifiers: &mut Array) {
        let mut add = |name: &str, kind: &str| identifiers.set(name, Value::string(kind));
        Builtin::ALL.iter().for_each(|builtin| add(builtin.name(), "builtin"));
        Special::ALL
            .iter()
            .for_each(|special| add(special.name(), if special.is_array() { "array" } else { "scalar" }));
        for &register in &self.program.globals {
            add(self.register_name(register).unwrap_or_default(), identifier_kind(self.registers.get(register)));
        }
        self.added.variables.iter().for_each(|(name, value)| add(name, identifier_kind(value)));
        self.program.user_functions().iter().for_each(|function| add(&function.name, "user"));
        self.natives.defined.iter().for_each(|(name, _)| add(name, "extension"));
    }

    /// Adds what `-v` and extensions have defined to `PROCINFO["identifiers"]`, as the program starts.
    pub(super) fn list_identifiers(&mut self) {
        if let Some(identifiers) = self.procinfo("identifiers").and_then(|value| value.to_array()) {
            self.fill_identifiers(&mut identifiers.borrow_mut());
        }
    }

    /// An element that the program may have put in `PROCINFO`. It costs nothing if nothing uses that array.
    #[inline]
    pub fn procinfo(&self, key: impl AsRef<[u8]>) -> Option<Value> {
        self.registers.special(Special::Procinfo).as_array()?.borrow().named(key).map(Value::settled)
    }
}
