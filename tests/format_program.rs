//! Formatting a program keeps its comments and its meaning, and formatting it again changes nothing.

mod common;

use common::Scratch;
use proptest::prelude::*;
use proptest::sample::select;

/// Marks a place where a line may break. `fill_gaps` replaces it.
const GAP: char = '¶';
/// Marks a place where a line must end.
const END: char = '§';

/// An expression without any parentheses but its own, so that precedence is left to the parser.
fn expression() -> impl Strategy<Value = String> + Clone {
    let leaves = [
        "x",
        "y",
        "n::z",
        "2",
        "3.5",
        "010",
        "\"7\"",
        "\"a\\tb\"",
        "$1",
        "$NF",
        "NR",
        "t[1]",
        "length",
        "(/a/)",
        "x++",
        "--y",
        "(getline w < \"/dev/null\")",
    ];
    select(leaves.to_vec()).prop_map(String::from).prop_recursive(4, 16, 3, |inner| {
        let infix = select(vec![" + ", " - ", " * ", " ^ ", " ", " &&¶", " ||¶"]);
        let enclosed = select(vec![" < ", " == ", " > "]);
        prop_oneof![
            4 => (inner.clone(), infix, inner.clone()).prop_map(|(a, operator, b)| format!("{a}{operator}{b}")),
            1 => (inner.clone(), enclosed, inner.clone()).prop_map(|(a, operator, b)| format!("({a}{operator}{b})")),
            1 => (select(vec!["- ", "+ ", "! "]), inner.clone()).prop_map(|(operator, a)| format!("{operator}{a}")),
            1 => [inner.clone(), inner.clone(), inner.clone()].prop_map(|[a, b, c]| format!("{a} ?¶{b} :¶{c}")),
            1 => inner.clone().prop_map(|a| format!("(y && x = {a})")),
            1 => inner.clone().prop_map(|a| format!("({a} in t)")),
            1 => inner.clone().prop_map(|a| format!("({a} ~ /[1/]/)")),
            1 => [inner.clone(), inner.clone()].prop_map(|[a, b]| format!("(({a},¶{b}) in t)")),
            1 => [inner.clone(), inner].prop_map(|[a, b]| format!("awk::pick({a},¶{b})")),
        ]
    })
}

fn statement() -> impl Strategy<Value = String> {
    let simple = (0..6, expression(), expression()).prop_map(|(form, a, b)| match form {
        0 => format!("x = x {a}§"),
        1 => format!("t[{a},¶{b}] += 1§"),
        2 => format!("print({a} > 2,¶{b})§"),
        3 => format!("printf \"%s\\n\", {a} > \"/dev/\" \"stdout\"§"),
        4 => format!("delete t[{a}, {b}];¶"),
        _ => format!("print {a}§"),
    });
    simple.prop_recursive(3, 10, 3, |inner| {
        (0..9, expression(), inner.clone(), inner).prop_map(|(form, test, a, b)| match form {
            0 => format!("{{¶{a}{b}}}¶"),
            1 => format!("if ({test})¶{a}"),
            2 => format!("if ({test})¶{{¶{a}}}¶else ¶{b}"),
            3 => format!("if ({test})¶;¶else {{¶{a}}}¶"),
            4 => format!("for (i = 0;¶i < 2 && fuel++ < 40;¶i++)¶{a}"),
            5 => format!("while (fuel++ < 20)¶{{¶{a}break¶}}¶"),
            6 => format!("do ¶{a}while (0)¶"),
            7 => format!("for (k in ENVIRON)¶{{ {a}break }}¶"),
            _ => format!("switch ({test})¶{{¶case 1:¶{a}case /2/:¶break;¶default:¶{b}}}¶"),
        })
    })
}

fn program() -> impl Strategy<Value = String> {
    let item = (0..8, expression(), statement());
    let items = prop::collection::vec(item, 1..5).prop_map(|items| {
        let text = |(index, (form, test, body)): (usize, _)| match form {
            0 => format!("BEGIN {{¶{body}}}¶"),
            1 => format!("END {{¶{body}}}¶"),
            2 => format!("{{¶{body}}}¶"),
            3 => format!("{test}§"),
            4 => format!("{test},¶NR > 1 {{¶{body}}}¶"),
            5 => format!("@namespace \"n\"§{test} {{¶{body}}}¶"),
            6 => "@namespace \"awk\"§".to_string(),
            _ => format!("function f{}(x,¶w)¶{{¶{body}}}¶BEGIN {{ f{0}(1) }}¶", 9 - index),
        };
        let items: String = items.into_iter().enumerate().map(text).collect();
        format!("¶function pick(a, b) {{ return a ? a : b }}¶{items}")
    });
    (items, prop::collection::vec(0..12u8, 40)).prop_map(|(text, choices)| fill_gaps(&text, &choices))
}

/// Puts nothing, newlines or numbered comments in each gap.
fn fill_gaps(text: &str, choices: &[u8]) -> String {
    let mut choices = choices.iter().cycle().enumerate();
    let fill = |character: char| {
        if character != GAP && character != END {
            return character.to_string();
        }
        match choices.next().unwrap() {
            (number, 0) => format!(" # c{number}.\n"),
            (number, 1) => format!("\n# c{number}.\n"),
            (number, 2) => format!(" # c{number}.\n  # d{number}.\n\n# e{number}.\n\n"),
            (_, choice) if *choice == 3 || character == END => "\n".into(),
            _ => " ".into(),
        }
    };
    text.chars().map(fill).collect()
}

fn comments(program: &str) -> Vec<&str> {
    let mut comments: Vec<_> = program.lines().filter_map(|line| Some(line.split_once('#')?.1)).collect();
    comments.sort_unstable();
    comments
}

proptest! {
    #![proptest_config(crate::common::testing::seeded(150))]

    #[test]
    fn formatting_is_faithful_and_settles(source in program()) {
        let scratch = Scratch::new();
        scratch.write("data", "1 a\n2 5\n");
        scratch.write("source.awk", &source);
        let once = scratch.oxawk(["-o-", "-f", "source.awk"]).success();
        scratch.write("once.awk", &once);
        prop_assert_eq!(comments(&once), comments(&source));
        prop_assert_eq!(&scratch.oxawk(["-o-", "-f", "once.awk"]).success(), &once);
        let run = |name| scratch.oxawk(["-f", name, "data"]).success();
        prop_assert_eq!(run("once.awk"), run("source.awk"));
    }
}
