//! Gives errors and warnings their place, and names the variable that was misused.

use super::Vm;
use crate::compile::{Element, Reg, Special};
use crate::error::{Error, Location, Result, Severity, fatal, shown};
use crate::syntax::Pos;
use crate::value::{ArrayCell, ArrayRef};

/// A message names at most this many subscripts of a deeply nested array.
const SUBSCRIPTS_SHOWN: usize = 20;

impl Vm {
    /// The place that is running, if any. It allocates nothing.
    pub fn position(&self) -> Option<Pos> {
        let index = self.code.running();
        (self.control.is_running() && index != self.program.halt).then(|| self.program.positions.get(index).copied())?
    }

    fn location(&self) -> Option<Location> {
        self.position().map(|pos| self.program.sources.location(pos))
    }

    fn input_position(&self) -> Option<String> {
        let record = self.conversion.number(self.registers.special(Special::Fnr));
        let file = self.conversion.string(self.registers.special(Special::Filename));
        (record > 0.0).then(|| format!("FILENAME={} FNR={record}", shown(file.bytes())))
    }

    /// Adds the place that is running to an error that has none.
    pub fn locate(&self, error: Error) -> Error {
        let error = error.with_input_position(self.input_position());
        match self.location() {
            Some(location) => error.at(location),
            None => error,
        }
    }

    /// Reports a warning now, if its kind is on. It fails under `--lint=fatal`.
    pub fn warn(&mut self, severity: Severity, message: impl Into<String>) -> Result<()> {
        self.warnings.add(severity, None, || message.into());
        self.flush_warnings()
    }

    #[inline(always)]
    pub fn flush_warnings(&mut self) -> Result<()> {
        if self.warnings.pending.is_empty() { Ok(()) } else { self.deliver_warnings() }
    }

    #[cold]
    fn deliver_warnings(&mut self) -> Result<()> {
        self.flush_before_diagnostic();
        for mut warning in std::mem::take(&mut self.warnings.pending) {
            if self.warnings.lint.fatal && !matches!(warning.severity, Severity::Warning | Severity::Error) {
                return Err(Error::fatal(warning.message));
            }
            warning.location = warning.location.or_else(|| self.location());
            warning.input_position = self.input_position();
            match &mut self.config.diagnostics {
                Some(report) => report(&warning),
                None => self.write_diagnostic(format!("{warning}\n").as_bytes())?,
            }
        }
        Ok(())
    }

    /// The variable or parameter in a register.
    pub(super) fn register_name(&self, register: Reg) -> Option<&str> {
        Special::at(register).map(Special::name).or(self.program.registers[register.index()].name.as_deref())
    }

    /// A name for what a register holds: its own, or else the way to its array from some variable.
    pub(super) fn describe(&self, register: Reg) -> String {
        let path = || self.path_to(self.registers.get(register).as_array()?);
        self.register_name(register).map(str::to_owned).or_else(path).unwrap_or_else(|| "(unnamed)".into())
    }

    pub(super) fn describe_element(&self, Element { array, key }: Element) -> String {
        let key = self.conversion.string(self.registers.get(key));
        format!("{}[\"{}\"]", self.describe(array), shown(key.bytes()))
    }

    fn path_to(&self, wanted: &ArrayCell) -> Option<String> {
        let variables = self.registers.all().iter().zip(&self.program.registers);
        let mut pending: Vec<(String, usize, ArrayRef)> = variables
            .rev()
            .filter_map(|(value, info)| Some((info.name.as_deref()?.into(), 0, value.to_array()?)))
            .collect();
        while let Some((path, depth, array)) = pending.pop() {
            if array.identity() == wanted.identity() {
                return Some(path);
            }
            array.try_borrow().ok()?.for_each(|key, value| {
                if let Some(subarray) = value.to_array() {
                    let step = match depth {
                        ..SUBSCRIPTS_SHOWN => format!("[\"{}\"]", shown(key.to_value().bytes())),
                        SUBSCRIPTS_SHOWN => "...".into(),
                        _ => String::new(),
                    };
                    pending.push((path.clone() + &step, depth + 1, subarray));
                }
            });
        }
        None
    }
}

#[cold]
pub(super) fn array_as_scalar(name: String) -> Error {
    fatal!("attempt to use array `{name}' in a scalar context")
}

#[cold]
pub(super) fn scalar_as_array(name: String) -> Error {
    fatal!("attempt to use scalar `{name}' as an array")
}
