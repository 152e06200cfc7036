//! Compares running a one-line program through the library with starting mawk for it.

use std::hint::black_box;
use std::io::Write;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

const PROGRAM: &str = "{ total += $2 } END { print total }";
const INPUT: &str = "apples 3\npears 4\nfigs 5\n";
const OUTPUT: &[u8] = b"12\n";
const REQUIRED_RATIO: f64 = 100.0;
const ROUNDS: usize = 9;

/// The time of one run, from the median of several rounds.
fn time(runs: u32, mut run: impl FnMut() -> Vec<u8>) -> Duration {
    let mut rounds = [(); ROUNDS].map(|()| {
        let start = Instant::now();
        (0..runs).for_each(|_| assert_eq!(black_box(run()), OUTPUT));
        start.elapsed() / runs
    });
    rounds.sort();
    rounds[ROUNDS / 2]
}

fn start_mawk() -> Vec<u8> {
    let mawk = Command::new("mawk").arg(PROGRAM).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut mawk = mawk.expect("mawk is installed");
    mawk.stdin.take().unwrap().write_all(INPUT.as_bytes()).unwrap();
    mawk.wait_with_output().unwrap().stdout
}

fn main() -> ExitCode {
    let program = awk::Program::compile(PROGRAM).unwrap();
    let compiled = time(10_000, || program.run(INPUT).unwrap().output);
    let from_text = time(2_000, || awk::eval(PROGRAM, INPUT).unwrap().output);
    let mawk = time(50, start_mawk);
    println!("{:<24}{mawk:>12.1?}", "starting mawk");
    for (name, time) in [("a compiled program", compiled), ("compiling each time", from_text)] {
        println!("{name:<24}{time:>12.1?}{:>8.0} times faster", mawk.div_duration_f64(time));
    }
    if mawk.div_duration_f64(compiled) >= REQUIRED_RATIO { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
