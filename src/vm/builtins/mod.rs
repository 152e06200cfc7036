//! The built-in functions. Each takes its arguments as registers, and reads them with `Vm::number`,
//! `Vm::string`, `Vm::scalar` and `Vm::array_argument`. An indirect call comes the same way.

mod bits;
mod gettext;
mod matching;
mod math;
mod plain;
mod random;
mod sort;
mod splitting;
mod strings;
mod time;
mod types;

pub(super) use gettext::TextDomains;
pub(super) use matching::Matchers;
pub(super) use random::Random;
pub(super) use time::{DEFAULT_TIME_FORMAT, LastZone};

use super::Vm;
use crate::compile::Reg;
use crate::error::{Result, fatal};
use crate::syntax::Builtin;
use crate::value::Value;
use crate::value::big::FloatFunction;

impl Vm {
    /// The number of arguments is within `Builtin::argument_range`.
    #[inline(never)]
    pub(super) fn call_builtin(&mut self, function: Builtin, dst: Reg, arguments: &[Reg]) -> Result<()> {
        match self.calculate_plainly(function, arguments) {
            Some(result) => self.target(dst).map(|target| target.set_number(result)),
            None => self.call_any_builtin(function, dst, arguments),
        }
    }

    #[inline(never)]
    fn call_any_builtin(&mut self, function: Builtin, dst: Reg, arguments: &[Reg]) -> Result<()> {
        use Builtin::*;
        let count = |count: usize| Value::number(count as i64 as f64);
        let result = match function {
            Tolower | Toupper => return self.change_case(function, dst, arguments[0]),
            Gensub => return self.gensub(dst, arguments),
            Substr => return self.substr(dst, arguments[0], arguments[1], arguments.get(2).copied()),
            Sprintf => return self.sprintf(dst, None, arguments),
            Strftime => return self.strftime(dst, arguments),
            Length => count(self.builtin_length(arguments)?),
            Index => count(self.index(arguments[0], arguments[1])?),
            Match => count(self.builtin_match(arguments)?),
            Sub | Gsub => {
                count(self.substitute(function == Gsub, arguments[0], arguments[1], arguments.get(2).copied())?)
            }
            Split | Patsplit => count(self.split(function, arguments)?),
            Isarray => count(self.registers.get(arguments[0]).is_array().into()),
            Typeof => self.type_of(arguments)?,
            Close => self.builtin_close(arguments)?.into(),
            Fflush => self.builtin_fflush(arguments)?.into(),
            System => {
                self.lint_argument("system", arguments[0], false);
                self.builtin_system(arguments)?.into()
            }
            Sqrt => self.math(function, FloatFunction::Sqrt, arguments[0])?,
            Exp => self.math(function, FloatFunction::Exp, arguments[0])?,
            Log => self.math(function, FloatFunction::Log, arguments[0])?,
            Sin => self.math(function, FloatFunction::Sin, arguments[0])?,
            Cos => self.math(function, FloatFunction::Cos, arguments[0])?,
            Atan2 => self.atan2(arguments[0], arguments[1])?,
            Int => self.int(arguments[0])?,
            Strtonum => self.strtonum(arguments[0])?,
            Mkbool => Value::bool(self.is_true(arguments[0])?),
            Rand => self.rand(),
            Srand => self.srand(arguments.first().copied())?,
            And | Or | Xor => self.combine_bits(function, arguments)?,
            Compl => self.complement(arguments[0])?,
            Lshift | Rshift => self.shift(function, arguments[0], arguments[1])?,
            Systime => crate::sys::time::now().into(),
            Mktime => self.mktime(arguments)?.into(),
            Bindtextdomain => self.bind_text_domain(arguments)?,
            Dcgettext => self.translate(arguments)?,
            Dcngettext => self.translate_plural(arguments)?,
            Asort | Asorti => count(self.sort_array(function, arguments)?),
        };
        self.flush_warnings()?;
        self.store(dst, result)
    }

    pub(super) fn call_builtin_indirectly(&mut self, function: Builtin, dst: Reg, arguments: &[Reg]) -> Result<()> {
        match function {
            // The third argument would be a copy, so the change would be lost.
            Builtin::Sub | Builtin::Gsub if arguments.len() > 2 => {
                Err(fatal!("{}: can be called indirectly only with two arguments", function.name()))
            }
            _ => self.call_builtin(function, dst, arguments),
        }
    }

    /// An argument that should be a number, as lint says if it is not.
    #[inline]
    fn number_argument(&mut self, function: &str, argument: Reg) -> Result<f64> {
        self.lint_argument(function, argument, true);
        self.number(argument)
    }

    /// An argument that should be a string, as lint says if it is not.
    fn string_argument(&mut self, function: &str, argument: Reg) -> Result<Value> {
        self.lint_argument(function, argument, false);
        self.string(argument)
    }
}
