//! Generates `printf` statements that each print one line.
//!
//! Left out, because gawk 5.2 or the C library gets them wrong: integer conversions of fractions or with a precision
//! of 0, `'` on a negative integer, `%#o` and `%#g`.

use crate::random::Random;

/// The record whose fields the statements use.
pub const INPUT: &str = "65 3.50 0x1A 1e3 +7 word .5e\n";

const NUMBERS: &str =
    "0 1 -1 7 42 -42 255 1000 65536 1234567 -9876543 1.5 2.5 3.14159 -2.71828 99.995 999999.5 1e10 1e15
    123456789012 2^31 -2^31 2^53 2^62 $1 $2 $4 $5";
const FRACTIONS: &str = "0.5 -0.5 0.1 0.00001234 1e-300 1/3 $7";
const STRINGS: &str = r#""" "a" "hello" "héllo" "日本語" "12abc" "-3.7" $3 $6 unset"#;
const CHARACTERS: &str = r#"65 97.9 126 "a" "hello" "é" "日本" $1 $6"#;

pub fn statement(random: &mut Random) -> String {
    let mut arguments = Vec::new();
    let mut conversions = random.several(1, 3, |random| conversion(random, &mut arguments));
    if random.one_in(8) && arguments.len() == conversions.len() {
        conversions.iter_mut().zip(1..).for_each(|(conversion, place)| conversion.insert_str(1, &format!("{place}$")));
        conversions.reverse();
    }
    let (format, arguments) = (conversions.join(random.pick(&["|", "%%", " é "])), arguments.join(", "));
    match random.below(3) {
        0 => format!(r#"printf "[{format}]\n", {arguments}"#),
        1 => format!(r#"print sprintf("[{format}]", {arguments})"#),
        _ => format!(r#"format = "[{format}]\n"; printf format, {arguments}"#),
    }
}

fn conversion(random: &mut Random, arguments: &mut Vec<String>) -> String {
    let letter = random.word("d d i o u x X c s s e E f f F g g G");
    let is_integer = "diouxX".contains(letter);
    let special = match letter {
        "d" | "i" | "o" | "g" | "G" => "-",
        "f" | "F" => random.word("# '"),
        _ => "#",
    };
    let flags = random.several(0, 2, |random| random.pick(&["-", "+", " ", "0", special])).concat();
    let width = random.pick(&["", "", "1", "5", "8", "12", "25", "*"]);
    let precisions = ["", "", "", ".1", ".2", ".6", ".17", ".30", ".", ".0", ".*"];
    let precision = random.pick(if is_integer { &precisions[..8] } else { &precisions });
    for _ in [width, precision].iter().filter(|part| part.ends_with('*')) {
        arguments.push(random.word("0 3 9 -4 2.9").into());
    }
    arguments.push(match letter {
        "c" => random.word(CHARACTERS).into(),
        _ if random.one_in(if letter == "s" { 2 } else { 8 }) => random.word(STRINGS).into(),
        _ if !is_integer && random.one_in(4) => random.word(FRACTIONS).into(),
        _ if random.one_in(3) => {
            let exponent = if is_integer { random.below(8) as i64 } else { random.below(40) as i64 - 20 };
            format!("{}e{exponent}", random.below(2_000_000) as i64 - 1_000_000)
        }
        _ => random.word(NUMBERS).into(),
    });
    format!("%{flags}{width}{precision}{letter}")
}
