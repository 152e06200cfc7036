//! What property tests share. The integration tests include this file too.

use proptest::test_runner::{Config, RngSeed};

/// The same `cases` inputs on every run, and no files left behind.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
