//! Random choices that depend only on the seed, whatever the platform or the versions of crates.

/// The SplitMix64 generator.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// One of the words of `choices`.
    pub fn word<'a>(&mut self, choices: &'a str) -> &'a str {
        self.pick(&choices.split_whitespace().collect::<Vec<_>>())
    }

    /// Between `least` and `most` results of `part`.
    pub fn several<T>(&mut self, least: usize, most: usize, mut part: impl FnMut(&mut Random) -> T) -> Vec<T> {
        (0..least + self.below(most - least + 1)).map(|_| part(self)).collect()
    }
}
