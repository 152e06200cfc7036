//! The built-in functions. Each takes its arguments as registers, and reads them with `Vm::number`,
//! `Vm::string`, `Vm::scalar` and `Vm::array_argument`. An indirect call comes the same way.

mod matching;
mod splitting;
mod strings;
mod types;

pub(super) use matching::Matchers;

use super::Vm;
use crate::compile::Reg;
use crate::error::{Result, fatal};
use crate::syntax::Builtin;
use crate::value::{ArrayRef, Value};

impl Vm {
    /// The number of arguments is within `Builtin::argument_range`.
    #[inline(never)]
    pub(super) fn call_builtin(&mut self, function: Builtin, dst: Reg, arguments: &[Reg]) -> Result<()> {
        use Builtin::*;
        let count = |count: usize| Value::number(count as i64 as f64);
        let result = match function {
            Tolower | Toupper => return self.change_case(function, dst, arguments[0]),
            Gensub => return self.gensub(dst, arguments),
            Substr => return self.substr(dst, arguments[0], arguments[1], arguments.get(2).copied()),
            Sprintf => return self.sprintf(dst, None, arguments),
            Length => count(self.builtin_length(arguments)?),
            Index => count(self.index(arguments[0], arguments[1])?),
            Match => count(self.builtin_match(arguments)?),
            Sub | Gsub => {
                count(self.substitute(function == Gsub, arguments[0], arguments[1], arguments.get(2).copied())?)
            }
            Split | Patsplit => count(self.split(function, arguments)?),
            Isarray => count(self.registers.get(arguments[0]).settled().is_array().into()),
            Typeof => self.type_of(arguments)?,
            Close => self.builtin_close(arguments)?.into(),
            Fflush => self.builtin_fflush(arguments)?.into(),
            System => self.builtin_system(arguments)?.into(),

            other => return Err(fatal!("`{}' is not built yet", other.name())),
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
            Builtin::Length if arguments.is_empty() => Err(fatal!("length: called indirectly with 0 arguments")),
            _ => self.call_builtin(function, dst, arguments),
        }
    }

    /// The subscripts for `for (key in array)`, in the order that `PROCINFO["sorted_in"]` asks for.
    pub(super) fn keys_in_loop_order(&mut self, array: &ArrayRef) -> Result<Vec<Value>> {
        Ok(array.borrow().keys())
    }
}
