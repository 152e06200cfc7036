//! Formats with any format, through `printf`, `CONVFMT` and `OFMT`. Input: options, format, three arguments.
#![no_main]

use std::sync::LazyLock;

use awk::Program;
use oxawk_fuzz::{parts, run, sandbox};

const TEXTS: [&str; 4] = [
    "BEGIN { printf format, a, b, c, a, b, c }",
    "BEGIN { printf format, a + 0, b + 0, c + 0, -a, b / 7, 2 ^ c }",
    "BEGIN { print sprintf(format, a + 0, b, unset, @/x/, log(-1), -log(0)) }",
    "BEGIN { CONVFMT = OFMT = format; print a + 0.5, (b + 0) \"\" }",
];

static PROGRAMS: LazyLock<Vec<Program>> = LazyLock::new(|| {
    let compile = |choice: u8| Program::with_options(TEXTS[usize::from(choice / 8)], &sandbox(choice)).unwrap();
    (0..32).map(compile).collect()
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choice, [format, a, b, c]) = parts(data);
    run(&PROGRAMS[usize::from(choice % 32)], &[("format", format), ("a", a), ("b", b), ("c", c)], std::iter::empty());
});
