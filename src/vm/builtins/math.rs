//! The numeric functions, with their `-M` variants.

use crate::compile::Reg;
use crate::error::Result;
use crate::syntax::Builtin;
use crate::value::big::{Big, FloatFunction, FloatOperator};
use crate::value::format::NumberFormat;
use crate::value::number::{self, NumberSyntax};
use crate::value::{Conversion, Value};
use crate::vm::Vm;
use crate::vm::arithmetic::whole_part;

impl Vm {
    /// `sqrt`, `exp`, `log`, `sin` or `cos`.
    pub(super) fn math(&mut self, builtin: Builtin, function: FloatFunction, argument: Reg) -> Result<Value> {
        let operand = self.number_argument(builtin.name(), argument)?;
        let needs_positive = matches!(function, FloatFunction::Sqrt | FloatFunction::Log);
        if let Some(context) = self.conversion.format.big {
            let big = self.big(argument)?;
            if needs_positive && big.is_negative() {
                self.warn_of_argument(builtin, operand, "is negative");
            }
            return Ok(context.map(function, &big).into_value());
        }
        let result = match function {
            FloatFunction::Identity => operand,
            FloatFunction::Negate => -operand,
            FloatFunction::Sqrt => operand.sqrt(),
            FloatFunction::Exp => operand.exp(),
            FloatFunction::Log => operand.ln(),
            FloatFunction::Sin => operand.sin(),
            FloatFunction::Cos => operand.cos(),
        };
        if needs_positive && operand < 0.0 {
            self.warn_of_argument(builtin, operand, "is negative");
        } else if function == FloatFunction::Exp && result.is_infinite() && operand.is_finite() {
            self.warn_of_argument(builtin, operand, "is out of range");
        }
        Ok(Value::number(result))
    }

    #[cold]
    fn warn_of_argument(&mut self, builtin: Builtin, argument: f64, fault: &str) {
        let message = format!("{}: argument {} {fault}", builtin.name(), self.shown_number(argument));
        self.warnings.warn(message);
    }

    /// A number as it appears in a message.
    pub(super) fn shown_number(&self, number: f64) -> String {
        let mut text = Vec::new();
        NumberFormat::default().write(number, &self.conversion.format, &mut text);
        crate::error::shown(&text).into_owned()
    }

    pub(super) fn atan2(&mut self, y: Reg, x: Reg) -> Result<Value> {
        let angle = self.number_argument("atan2", y)?.atan2(self.number_argument("atan2", x)?);
        match self.conversion.format.big {
            Some(context) => Ok(context.apply(FloatOperator::Atan2, &*self.big(y)?, &*self.big(x)?)?.into_value()),
            None => Ok(Value::number(angle)),
        }
    }

    pub(super) fn int(&mut self, argument: Reg) -> Result<Value> {
        let number = self.number_argument("int", argument)?;
        if self.conversion.format.big.is_none() {
            return Ok(Value::number(whole_part(number)));
        }
        Ok(self.big(argument)?.whole_part().into_value())
    }

    /// Input that looks like a decimal number is one, even with a leading zero.
    pub(super) fn strtonum(&mut self, argument: Reg) -> Result<Value> {
        let value = self.scalar(argument)?.clone();
        let Conversion { syntax, format, .. } = &self.conversion;
        let is_text = self.conversion.numeric(&value).is_none();
        Ok(match format.big {
            Some(context) if is_text => context
                .parse_prefix(value.bytes(), NumberSyntax { non_decimal: true, posix: true, ..*syntax })
                .into_value(),
            Some(_) => Big::clone(&self.conversion.big(&value)).into_value(),
            None if is_text => Value::number(number::parse_with_base(value.bytes(), *syntax)),
            None => Value::number(self.conversion.number(&value)),
        })
    }
}
