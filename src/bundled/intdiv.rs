//! `intdiv`: the quotient and remainder of integers, exact under `-M`.

use awk_ext::{Array, Awk, BigInt, Error, Flag, FromValue, Result, ToValue, Value, Wanted};

use super::arguments::Lenient;
use super::guarded::guarded;
use crate::sys::gmp::{Integer, IntegerOperator};

awk_ext::extension! {
    pub fn load;
    name: "intdiv",
    version: "1.0",
    functions: [intdiv],
}

/// Any scalar as a number, in whichever form the interpreter has it.
struct Operand<'a>(Value<'a>);

impl<'a> FromValue<'a> for Operand<'a> {
    const WANTED: Wanted = Wanted::Number;

    fn from_value(value: Value<'a>) -> Result<Self> {
        Ok(Operand(value))
    }
}

fn intdiv(awk: &Awk, numerator: Result<Operand>, denominator: Result<Operand>, result: Result<Array>) -> Result<()> {
    const NUMERATOR: &str = "intdiv: the numerator";
    const DENOMINATOR: &str = "intdiv: the denominator";
    let (numerator, denominator) = (numerator.or_warn(awk, NUMERATOR)?.0, denominator.or_warn(awk, DENOMINATOR)?.0);
    let result = result.or_warn(awk, "intdiv: the result")?;
    result.clear()?;
    if denominator.as_f64().is_some_and(|number| number.abs() < 1.0) {
        return Err(Error::new("division by zero")).or_warn(awk, "intdiv");
    }
    if awk.is_set(Flag::BigNumbers) {
        let numerator = BigInt::from_value(numerator).or_warn(awk, NUMERATOR)?;
        let denominator = BigInt::from_value(denominator).or_warn(awk, DENOMINATOR)?;
        store(&result, guarded(|| divide(&(&numerator).into(), &(&denominator).into()))?)
    } else {
        let (numerator, denominator) = (f64::from_value(numerator)?.trunc(), f64::from_value(denominator)?.trunc());
        store(&result, ((numerator / denominator).trunc(), numerator % denominator))
    }
}

fn divide(numerator: &Integer, denominator: &Integer) -> (BigInt, BigInt) {
    let apply = |operator| numerator.apply(operator, denominator).into();
    (apply(IntegerOperator::Quotient), apply(IntegerOperator::Remainder))
}

fn store<T: ToValue>(result: &Array, (quotient, remainder): (T, T)) -> Result<()> {
    result.set("quotient", quotient)?;
    result.set("remainder", remainder)
}
