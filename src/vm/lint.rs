//! The checks of `--lint` that need a running program.

use super::Vm;
use crate::compile::{Element, LintCheck, Reg};
use crate::error::Result;
use crate::io::Field;
use crate::value::{Kind, Type, Value};

pub(super) fn is_unset(value: &Value) -> bool {
    matches!(value.settled().kind(), Kind::Untyped | Kind::Unassigned)
}

impl Vm {
    pub(super) fn lint(&mut self, check: LintCheck, element: Element) -> Result<()> {
        if !self.warnings.lint.is_on() {
            return Ok(());
        }
        let mut complaints = Vec::new();
        match check {
            LintCheck::Variable if is_unset(self.registers.get(element.array)) => {
                complaints.push(format!("reference to uninitialized variable `{}'", self.describe(element.array)));
            }
            LintCheck::Element if !self.has_element(element)? => {
                complaints.push(format!("reference to uninitialized element `{}'", self.describe_element(element)));
            }
            LintCheck::Deletion if !self.has_element(element)? => {
                complaints.push(format!("delete: `{}' does not exist", self.describe_element(element)));
            }
            LintCheck::Addition
                if [element.array, element.key]
                    .iter()
                    .all(|&operand| self.conversion.type_of(self.registers.get(operand)) == Type::String) =>
            {
                complaints.push("operator `+' used on two string values".into());
            }
            LintCheck::Loop if is_unset(self.registers.get(element.array)) => {
                complaints.push(format!("for loop over the untyped variable `{}'", self.describe(element.array)));
            }
            LintCheck::Field => {
                let index = self.field_index(element.array)?;
                if index > self.record.field_count()
                    || index == 0 && !self.record.is_stale() && matches!(self.record.whole(), Field::Missing)
                {
                    complaints.push(format!("reference to uninitialized field `${index}'"));
                }
                let number = self.registers.get(element.array);
                if self.conversion.numeric(number).is_none() {
                    complaints.push("field number is not numeric".into());
                }
            }
            _ => {}
        }
        if check == LintCheck::Subscript && self.string(element.key)?.bytes().is_empty() {
            complaints.push(format!("subscript of array `{}' is the empty string", self.describe(element.array)));
        }
        complaints.into_iter().for_each(|complaint| self.warnings.lint(|| complaint));
        Ok(())
    }

    #[cold]
    pub(super) fn lint_substr(&mut self, subject: Reg, start: f64, length: Option<f64>) -> Result<()> {
        let size = self.conversion.length(self.registers.get(subject)) as f64;
        let mut complain = |complaint: String| self.warnings.lint(|| format!("substr: {complaint}"));
        match length {
            Some(length) if length.is_nan() || length < 1.0 => complain(format!("length {length} is not at least 1")),
            Some(length) if length.fract() != 0.0 => complain(format!("length {length} is not an integer")),
            _ => {}
        }
        if start.is_nan() || start < 1.0 {
            complain(format!("start {start} is invalid, so 1 is used"));
        } else if start.fract() != 0.0 {
            complain(format!("start {start} is not an integer"));
        }
        if size == 0.0 {
            complain("the string is empty".into());
        } else if start.trunc() > size {
            complain(format!("start {start} is past the end of the string"));
        } else if let Some(length) = length.filter(|length| start.max(1.0).trunc() + length.trunc() > size + 1.0) {
            complain(format!("length {length} from {start} goes past the end of the string"));
        }
        self.flush_warnings()
    }

    /// Warns that a built-in function was given something other than the string or number that it wants.
    #[inline(always)]
    pub(super) fn lint_argument(&mut self, function: &str, argument: Reg, wants_number: bool) {
        if self.warnings.lint.is_on() {
            self.check_argument(function, argument, wants_number);
        }
    }

    #[cold]
    fn check_argument(&mut self, function: &str, argument: Reg, wants_number: bool) {
        let value = self.registers.get(argument);
        let fits = if wants_number { self.conversion.numeric(value).is_some() } else { value.has_text() };
        if !fits && !is_unset(value) && !value.is_array() {
            let wanted = if wants_number { "numeric" } else { "string" };
            self.warnings.lint(|| format!("{function}: received a non-{wanted} argument"));
        }
    }
}
