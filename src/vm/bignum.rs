//! Arithmetic under `-M`. An operand may be any scalar, and a small integer is a plain number.

use std::rc::Rc;

use super::{Phase, Vm, arithmetic};
use crate::compile::{Constant, Reg, Special};
use crate::error::{Result, shown};
use crate::regex::Dialect;
use crate::syntax::ast::Arithmetic;
use crate::sys::gmp::{self, MAX_PRECISION};
use crate::value::big::{Big, BigContext, FloatFunction, FloatOperator, Integer, IntegerOperator, is_small_integer};
use crate::value::number::NumberSyntax;
use crate::value::{Array, Value};

/// The result, if doubles give it exactly and it is a small integer too.
#[inline]
fn calculate_small(operator: Arithmetic, left: f64, right: f64) -> Option<f64> {
    let is_exact = match operator {
        Arithmetic::Divide => left % right == 0.0,
        Arithmetic::Power => right >= 0.0,
        _ => true,
    };
    if !(is_exact && is_small_integer(left) && is_small_integer(right)) {
        return None;
    }
    // Integers have no negative zero.
    Some(arithmetic::apply(operator, left, right).ok()? + 0.0).filter(|&result| is_small_integer(result))
}

impl Vm {
    /// Loads the libraries, when a run under `-M` starts.
    pub(super) fn start_bignum(&mut self) -> Result<()> {
        self.conversion.format.big = Some(BigContext::new()?);
        Ok(())
    }

    pub(super) fn describe_bignum(&self, procinfo: &mut Array) {
        if let Some(Ok(libraries)) = self.conversion.format.big.map(|_| gmp::load()) {
            procinfo.set("gmp_version", Value::string(format!("GNU MP {}", libraries.gmp_version)));
            procinfo.set("mpfr_version", Value::string(format!("GNU MPFR {}", libraries.mpfr_version)));
            procinfo.set("prec_min", Value::number(1.0));
            procinfo.set("prec_max", Value::number(MAX_PRECISION as f64));
        }
    }

    /// Follows an assignment to `PREC` or `ROUNDMODE`. One made before the program starts applies to its constants.
    pub(super) fn big_setting_changed(&mut self, special: Special) -> Result<()> {
        let (text, number) = (self.string(special.register())?, self.number(special.register())?);
        let Some(context) = &mut self.conversion.format.big else { return Ok(()) };
        let is_valid = match special {
            Special::Prec => context.set_precision(text.bytes(), number),
            _ => context.set_rounding(text.bytes()),
        };
        if !is_valid {
            self.warnings.warn(format!("{} value `{}' is invalid", special.name(), shown(text.bytes())));
        } else if self.phase() == Phase::Begin && !self.is_running() {
            for (register, constant) in &self.program.clone().constants {
                if let Constant::BigNumber(text) = constant {
                    *self.registers.get_mut(*register) = self.big_constant(text);
                }
            }
        }
        Ok(())
    }

    fn big_context(&self) -> BigContext {
        self.conversion.format.big.expect("only -M compiles to big arithmetic")
    }

    /// A number constant, from its text in the program.
    pub(super) fn big_constant(&self, text: &str) -> Value {
        let syntax = NumberSyntax { non_decimal: self.dialect() == Dialect::Gawk, ..NumberSyntax::PLAIN };
        self.big_context().parse_prefix(text.as_bytes(), syntax).into_value()
    }

    /// The number in a register.
    pub(super) fn big(&mut self, register: Reg) -> Result<Rc<Big>> {
        self.scalar(register)?;
        Ok(self.conversion.big(self.registers.get(register)))
    }

    #[inline(never)]
    pub(super) fn big_arithmetic(&mut self, operator: Arithmetic, left: Reg, right: Reg) -> Result<Value> {
        if let Some((left, right)) = Value::both_numbers(self.registers.get(left), self.registers.get(right))
            && let Some(result) = calculate_small(operator, left, right)
        {
            return Ok(Value::number(result));
        }
        let operator = match operator {
            Arithmetic::Add => FloatOperator::Add,
            Arithmetic::Subtract => FloatOperator::Subtract,
            Arithmetic::Multiply => FloatOperator::Multiply,
            Arithmetic::Divide => FloatOperator::Divide,
            Arithmetic::Modulo => FloatOperator::Remainder,
            Arithmetic::Power => FloatOperator::Power,
        };
        Ok(self.big_context().apply(operator, &*self.big(left)?, &*self.big(right)?)?.into_value())
    }

    /// Adds one to `NR` or `FNR` when it is not a plain number.
    #[cold]
    pub(super) fn count_record_slowly(&mut self, counter: Special) {
        let counter = self.registers.special_mut(counter);
        *counter = match self.conversion.format.big {
            Some(_) => {
                let count =
                    self.conversion.big(counter).to_integer().apply(IntegerOperator::Add, &Integer::from_f64(1.0));
                Big::Integer(count).into_value()
            }
            None => Value::number(self.conversion.number(counter).trunc() + 1.0),
        };
    }

    /// Unary minus if `negate`, and otherwise unary plus.
    #[inline(never)]
    pub(super) fn big_sign(&mut self, negate: bool, operand: Reg) -> Result<Value> {
        let function = if negate { FloatFunction::Negate } else { FloatFunction::Identity };
        Ok(self.big_context().map(function, &*self.big(operand)?).into_value())
    }
}
