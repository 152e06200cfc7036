//! The numeric built-ins on plain numbers that need no warning, which is nearly every call of them.
//!
//! By callgrind, a call of `sqrt` or `sin` takes about 50 fewer instructions here than on the general path.

use super::bits::{from_bits, to_bits};
use crate::compile::Reg;
use crate::syntax::Builtin;
use crate::vm::Vm;

impl Vm {
    /// The result, unless the call needs the general path.
    #[inline(always)]
    pub(super) fn calculate_plainly(&mut self, function: Builtin, arguments: &[Reg]) -> Option<f64> {
        use Builtin::*;
        if self.warnings.lint.is_on() || self.conversion.format.big.is_some() {
            return None;
        }
        let number = |index: usize| self.registers.get(*arguments.get(index)?).as_number();
        let natural = |index| number(index).filter(|&number| number >= 0.0);
        let bits = |index| natural(index).map(to_bits);
        let count = || natural(1).filter(|&count| count < f64::from(u64::BITS)).map(to_bits);
        Some(match (function, arguments.len()) {
            (And, 2) => from_bits(bits(0)? & bits(1)?),
            (Or, 2) => from_bits(bits(0)? | bits(1)?),
            (Xor, 2) => from_bits(bits(0)? ^ bits(1)?),
            (Lshift, _) => from_bits(bits(0)? << count()?),
            (Rshift, _) => from_bits(bits(0)? >> count()?),
            (Sqrt, _) => natural(0)?.sqrt(),
            (Log, _) => natural(0)?.ln(),
            (Exp, _) => Some(number(0)?.exp()).filter(|result| result.is_finite())?,
            (Sin, _) => number(0)?.sin(),
            (Cos, _) => number(0)?.cos(),
            (Atan2, _) => number(0)?.atan2(number(1)?),
            (Rand, _) => self.random.fraction(),
            _ => return None,
        })
    }
}
