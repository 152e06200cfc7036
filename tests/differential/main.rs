//! Compares oxawk with gawk on generated programs, regexes and `printf` formats.
//!
//! | variable | meaning | default |
//! |---|---|---|
//! | `DIFFERENTIAL_SEED` | the seed of the first round; each later round adds one | 1 |
//! | `DIFFERENTIAL_ROUNDS` | how many rounds each test runs | 5 |
//! | `DIFFERENTIAL_GAWK` | the gawk to compare with | the system's |
//! | `TEST_AWK` | the oxawk to test, such as a release build | the one built for the tests |
//!
//! The generators keep to what gawk 5.2 gets right. gawk 5.4.1 differs on word boundaries after a non-ASCII letter.

#[path = "../common/mod.rs"]
mod common;
mod formats;
mod programs;
mod random;
mod regexes;

use std::env;
use std::path::PathBuf;

use common::{Outcome, Run, Scratch};
use random::Random;

const PROGRAMS_PER_ROUND: usize = 40;
const LINES_PER_ROUND: usize = 1000;
const DIFFERENCES_SHOWN: usize = 20;

/// Runs both awks, and collects the differences between them.
struct Comparison {
    awks: [PathBuf; 2],
    scratch: Scratch,
    seed: u64,
    differences: Vec<String>,
}

impl Comparison {
    /// Calls `round` with each seed, and fails if any difference was found.
    fn run_rounds(round: impl Fn(&mut Comparison, &mut Random)) {
        let number = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
        let path = |name| env::var_os(name).map(|path| std::path::absolute(path).unwrap());
        let awks =
            [path("DIFFERENTIAL_GAWK").unwrap_or_else(common::gawk), path("TEST_AWK").unwrap_or_else(common::oxawk)];
        let mut comparison = Comparison { awks, scratch: Scratch::new(), seed: 0, differences: Vec::new() };
        for seed in (number("DIFFERENTIAL_SEED", 1)..).take(number("DIFFERENTIAL_ROUNDS", 5) as usize) {
            comparison.seed = seed;
            round(&mut comparison, &mut Random::new(seed));
        }
        let mut differences = comparison.differences;
        let count = differences.len();
        differences.sort_by_key(String::len);
        differences.truncate(DIFFERENCES_SHOWN);
        assert!(count == 0, "{count} differences; the shortest:\n\n{}", differences.join("\n\n"));
    }

    /// What gawk and oxawk do.
    fn outcomes(&self, locale: &str, program: &str, input: &str) -> [Outcome; 2] {
        let file = self.scratch.write("program.awk", program);
        self.awks
            .each_ref()
            .map(|awk| self.scratch.command(awk).env("LC_ALL", locale).arg("-f").arg(&file).run_with_input(input))
    }

    fn differ(&self, locale: &str, program: &str, input: &str) -> bool {
        let [theirs, ours] = self.outcomes(locale, program, input);
        (theirs.stdout, theirs.status) != (ours.stdout, ours.status)
    }

    fn report(&mut self, case: &str, [theirs, ours]: [String; 2]) {
        self.differences.push(format!("seed {}: {case}\n gawk: {theirs}\noxawk: {ours}", self.seed));
    }

    /// Compares a run that prints one line for each of `cases`.
    fn compare_lines(&mut self, locale: &str, program: &str, input: &str, cases: &[String]) {
        let [theirs, ours] = self.outcomes(locale, program, input).map(|outcome| outcome.success());
        let [theirs, ours] = [&theirs, &ours].map(|output| output.split_terminator('\n').collect::<Vec<_>>());
        assert_eq!([theirs.len(), ours.len()], [cases.len(); 2], "lines of output for seed {}", self.seed);
        for ((case, theirs), ours) in cases.iter().zip(theirs).zip(ours) {
            if theirs != ours {
                self.report(&format!("LC_ALL={locale} {case}"), [theirs, ours].map(String::from));
            }
        }
    }
}

#[test]
fn programs_behave_as_in_gawk() {
    Comparison::run_rounds(|comparison, random| {
        for _ in 0..PROGRAMS_PER_ROUND {
            let (mut program, input) = (programs::program(random), programs::input(random));
            if comparison.differ("C.UTF-8", &program.text(), &input) {
                program.shrink(|text| comparison.differ("C.UTF-8", text, &input));
                let outcomes = comparison.outcomes("C.UTF-8", &program.text(), &input);
                let described =
                    outcomes.map(|outcome| format!("{:?}, {} {}", outcome.out(), outcome.status, outcome.err()));
                comparison.report(&format!("input {input:?}\n{}", program.text()), described);
            }
        }
    });
}

#[test]
fn regexes_match_as_in_gawk() {
    Comparison::run_rounds(|comparison, random| {
        for locale in ["C", "C.UTF-8"] {
            let cases: Vec<_> = (0..LINES_PER_ROUND / 2).map(|_| regexes::case(random)).collect();
            comparison.compare_lines(locale, regexes::PROGRAM, &cases.join("\n"), &cases);
        }
    });
}

#[test]
fn formats_print_as_in_gawk() {
    Comparison::run_rounds(|comparison, random| {
        for locale in ["C", "en_US.UTF-8"] {
            let cases: Vec<_> = (0..LINES_PER_ROUND / 2).map(|_| formats::statement(random)).collect();
            comparison.compare_lines(locale, &format!("{{\n{}\n}}", cases.join("\n")), formats::INPUT, &cases);
        }
    });
}
