//! `name=value` from the command line.

use super::Vm;
use crate::error::{Result, fatal, shown};
use crate::regex::{Dialect, Regex, RegexOptions};
use crate::syntax;
use crate::value::Value;
use crate::value::number::{self, NumberSyntax};

impl Vm {
    /// Splits an operand into a name and a value, if it is an assignment rather than a file.
    pub fn split_assignment(word: &[u8]) -> Option<(&str, &[u8])> {
        let equals = memchr::memchr(b'=', word)?;
        let name = str::from_utf8(&word[..equals]).ok()?;
        let is_name = name.splitn(2, "::").all(|part| syntax::is_identifier(part.as_bytes()));
        is_name.then_some((name, &word[equals + 1..]))
    }

    /// Assigns as `-v` does: escapes are decoded, `@/text/` is a typed regex, and a number is a strnum.
    pub fn assign_argument(&mut self, name: &str, text: &[u8]) -> Result<()> {
        let (name, dialect) = (syntax::canonical_name(name), self.dialect());
        if name.contains("::") && dialect != Dialect::Gawk {
            return Err(fatal!("`{name}' is not a legal variable name: namespaces are a gawk extension"));
        }
        if name.split("::").any(|part| syntax::is_reserved(part, dialect)) {
            return Err(fatal!("cannot use the reserved word `{name}' as a variable name"));
        }
        if dialect == Dialect::Posix && text.contains(&b'\n') {
            return Err(fatal!("POSIX does not allow a newline in the value of `{name}'"));
        }
        let value = match text {
            [b'@', b'/', pattern @ .., b'/'] if dialect == Dialect::Gawk => {
                let options = RegexOptions { dialect, ignore_case: false };
                Regex::new(pattern, options, self.conversion.locale(), &mut self.warnings)
                    .map_err(|error| fatal!("{name}={}: {}", shown(text), error.message()))?;
                Value::regex(pattern)
            }
            _ => {
                let text = syntax::unescape(text, dialect, self.conversion.locale(), &mut self.warnings);
                self.strnum_argument(&text)
            }
        };
        self.flush_warnings()?;
        let global = self.find_or_add_global(name)?;
        self.set_global(global, value)
    }

    /// Before the program starts, the decimal point is the period, as in its text.
    fn strnum_argument(&self, text: &[u8]) -> Value {
        let syntax = self.conversion.syntax;
        let with_period = number::parse_whole(text, NumberSyntax { decimal_point: b'.', ..syntax });
        match with_period {
            Some(number) if syntax.decimal_point != b'.' && !self.is_running() => Value::parsed_strnum(number, text),
            _ => Value::input(text),
        }
    }
}
