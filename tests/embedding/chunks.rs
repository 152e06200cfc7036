//! Any way of cutting the input into chunks gives the output of the whole.

use awk::{Interpreter, Options, Program};
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// Values of `RS`, and `--csv` as `None`.
const SEPARATORS: &[Option<&str>] =
    &[Some("\\n"), Some(""), Some(";"), Some("é"), Some("\\r?\\n"), Some("a+"), Some("ab|abab;"), Some("^a|b$"), None];

const RULES: &[&str] = &[
    "{ show() }",
    "{ show(); if ((getline) > 0) show(); else print \"dry\" }",
    "{ n = n + (getline line) * 2; print n, line; show() }",
    "BEGIN { while ((getline line) > 0) print NR, line }",
    "BEGIN { while ((getline line < \"-\") > 0) print line }",
    "function deep(n) { return n ? deep(n - 1) n : getline } { print deep(3); show() }",
    "{ split(\"x y\", keys); for (k in keys) { getline seen[k]; print k, seen[k] } }",
    "BEGINFILE { print \"in\" } NR == 3 { nextfile } { show() } ENDFILE { print \"out\" }",
    "NR == 2 { RS = \";\" } NR == 5 { exit 1 } { show() }",
];

const PIECES: &[&str] = &["a", "b", "ab", " ", "\n", "\n\n", "\r\n", ";", ",", "\"", "é", "\u{feff}", "\0"];

proptest! {
    #![proptest_config(crate::common::testing::seeded(3000))]

    #[test]
    fn chunks_do_not_matter(
        separator in select(SEPARATORS),
        rules in select(RULES),
        pieces in prop::collection::vec(select(PIECES), 0..30),
        cuts in prop::collection::vec(any::<Index>(), 0..40),
    ) {
        let setting = separator.map_or(String::new(), |separator| format!("BEGIN {{ RS = \"{separator}\" }}"));
        let source = format!("{setting} {rules} function show() {{ print NR, NF, $0, $NF, RT }} END {{ show() }}");
        let program = Program::with_options(source, &Options::new().csv(separator.is_none())).unwrap();
        let input = pieces.concat().into_bytes();
        let whole = program.run(&*input).unwrap();

        let mut ends: Vec<usize> = cuts.iter().map(|cut| cut.index(input.len() + 1)).chain([0, input.len()]).collect();
        ends.sort();
        let mut awk = Interpreter::new(&program).unwrap();
        for chunk in ends.windows(2) {
            awk.feed(&input[chunk[0]..chunk[1]]).unwrap();
        }
        prop_assert_eq!(awk.run().unwrap(), whole.status);
        prop_assert_eq!(awk.take_output().escape_ascii().to_string(), whole.output.escape_ascii().to_string());
    }
}
