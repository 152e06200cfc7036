//! `rand` and `srand`, which give gawk's sequence for each seed.
//!
//! The source is the additive feedback generator of BSD's `random(3)` at its largest size, seeded by the
//! Park-Miller generator and read through a Bays-Durham shuffle. Under `-M` it is GMP's Mersenne Twister.

use crate::compile::Reg;
use crate::error::Result;
use crate::sys::gmp::Twister;
use crate::sys::time;
use crate::value::Value;
use crate::value::big::Big;
use crate::vm::Vm;

/// The generator's polynomial is `x^63 + x + 1`.
const DEGREE: usize = 63;
const SHUFFLE_SIZE: usize = 512;
const WARM_UP: usize = 10 * DEGREE;

/// The seed, and the generator once it has been used.
pub(in crate::vm) struct Random {
    seed: Value,
    generator: Option<Box<Generator>>,
    twister: Option<Twister>,
}

impl Default for Random {
    fn default() -> Random {
        Random::new(Value::number(1.0))
    }
}

impl Random {
    fn new(seed: Value) -> Random {
        Random { seed, generator: None, twister: None }
    }

    /// The next number, when not under `-M`.
    pub(super) fn fraction(&mut self) -> f64 {
        self.generator.get_or_insert_with(|| Generator::new(self.seed.number_bits() as i64 as i32)).fraction()
    }
}

struct Generator {
    state: [u32; DEGREE],
    position: usize,
    shuffled: [u32; SHUFFLE_SIZE],
    previous: u32,
}

/// `16807 * x mod (2^31 - 1)` by Schrage's method. Zero would stay zero, so it is replaced.
fn park_miller(x: i32) -> i32 {
    let x = if x == 0 { 123_459_876 } else { x };
    let next = 16807 * (x % 127_773) - 2836 * (x / 127_773);
    if next < 0 { next + i32::MAX } else { next }
}

impl Generator {
    fn new(mut seed: i32) -> Box<Generator> {
        let state = [(); DEGREE].map(|()| {
            let next = park_miller(seed);
            std::mem::replace(&mut seed, next) as u32
        });
        let mut generator = Box::new(Generator { state, position: 0, shuffled: [0; SHUFFLE_SIZE], previous: 0 });
        generator.shuffled = [(); SHUFFLE_SIZE].map(|()| generator.step());
        generator.previous = generator.step();
        (0..WARM_UP).for_each(|_| _ = generator.draw());
        generator
    }

    #[inline]
    fn step(&mut self) -> u32 {
        let behind = self.state[self.position];
        self.position = if self.position + 1 == DEGREE { 0 } else { self.position + 1 };
        self.state[self.position] = self.state[self.position].wrapping_add(behind);
        self.state[self.position] >> 1
    }

    /// The next 31 bits.
    #[inline]
    fn draw(&mut self) -> u32 {
        let fresh = self.step();
        self.previous = std::mem::replace(&mut self.shuffled[self.previous as usize % SHUFFLE_SIZE], fresh);
        self.previous
    }

    fn fraction(&mut self) -> f64 {
        const RANGE: f64 = (1u32 << 31) as f64;
        loop {
            let (low, high) = (f64::from(self.draw()), f64::from(self.draw()));
            // Adding a half and taking it away rounds the last bits as gawk's are.
            let fraction = ((low / RANGE + high) / RANGE + 0.5) - 0.5;
            if fraction < 1.0 {
                return fraction;
            }
        }
    }
}

impl Vm {
    pub(super) fn rand(&mut self) -> Value {
        let Random { seed, twister, .. } = &mut self.random;
        if let Some(context) = self.conversion.format.big {
            let twister = twister.get_or_insert_with(|| Twister::new(&self.conversion.big(seed).to_integer()));
            return Value::big(Big::Float(twister.next(context.precision())));
        }
        Value::number(self.random.fraction())
    }

    /// Returns the previous seed.
    pub(super) fn srand(&mut self, argument: Option<Reg>) -> Result<Value> {
        let number = argument.map_or_else(|| Ok(time::now()), |seed| self.number_argument("srand", seed))?;
        let seed = match argument.filter(|_| self.conversion.format.big.is_some()) {
            Some(seed) => Big::Integer(self.big(seed)?.to_integer().into_owned()).into_value(),
            None => Value::number(if number.abs() < i64::MAX as f64 { number as i64 as f64 } else { 0.0 }),
        };
        Ok(std::mem::replace(&mut self.random, Random::new(seed)).seed)
    }
}
