//! GMP's Mersenne Twister.

use super::{Float, FloatFormat, Integer, libraries};

/// The struct behind `gmp_randstate_t`: an `mpz_t`, an enum and a pointer.
#[repr(C)]
pub(super) struct RandomState([usize; 4]);

/// A seeded source of random numbers.
pub struct Twister(RandomState);

impl Twister {
    /// Starts the sequence for a seed.
    pub fn new(seed: &Integer) -> Twister {
        let (gmp, mut state) = (&libraries().gmp, RandomState([0; 4]));
        // SAFETY: the struct is ours. It holds no pointer to itself, so it may move afterwards.
        unsafe {
            (gmp._randinit_mt)(&mut state);
            (gmp._randseed)(&mut state, seed.as_ptr());
        }
        Twister(state)
    }

    /// The next number, from 0 up to but not including 1.
    pub fn next(&mut self, precision: u64) -> Float {
        // SAFETY: the number and the state are initialized.
        Float::build(FloatFormat::exact(precision), |mpfr, to| unsafe { (mpfr.urandomb)(to, &mut self.0) })
    }
}

impl Drop for Twister {
    fn drop(&mut self) {
        // SAFETY: the state is initialized and ours.
        unsafe { (libraries().gmp._randclear)(&mut self.0) }
    }
}
