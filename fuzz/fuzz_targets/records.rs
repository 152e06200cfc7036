//! Splits any input into records and fields in every mode, and checks that how it arrives does not matter.
//! Input: options, `RS`, the field separator, text.
#![no_main]

use std::sync::LazyLock;

use awk::Program;
use oxawk_fuzz::{parts, run, sandbox};

const TEXT: &str = r#"{
    printf "%s|%s|%s", $0, RT, $2
    printf "|%d", NF
    for (i = 1; i <= NF; i++) printf "|%s", $i
    $3 = split($0, parts)
    print
}"#;

static PROGRAMS: LazyLock<[Program; 4]> = LazyLock::new(|| {
    [0, 1, 2, 3].map(|choice| Program::with_options(TEXT, &sandbox(choice % 2).csv(choice >= 2)).unwrap())
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choice, [record_separator, field_separator, text]) = parts(data);
    let program = &PROGRAMS[usize::from(choice % 4)];
    let mode = ["FS", "FS", "FPAT", "FIELDWIDTHS"][usize::from(choice >> 2) % 4];
    let ignore_case: &[u8] = if choice & 16 == 0 { b"" } else { b"1" };
    let variables = [("IGNORECASE", ignore_case), ("RS", record_separator), (mode, field_separator)];
    let whole = run(program, &variables, [text].into_iter());
    let pieces = run(program, &variables, text.chunks(usize::from(choice >> 5) + 1));
    if let (Some(whole), Some(pieces)) = (whole, pieces) {
        assert_eq!(whole.escape_ascii().to_string(), pieces.escape_ascii().to_string());
    }
});
