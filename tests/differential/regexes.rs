//! Generates regexes with texts to try them on.
//!
//! gawk 5.2 is wrong about anchors inside repeated groups, about `\B`, about `\>` after a set, about empty matches in
//! non-ASCII text and about the submatches of ambiguous patterns, so those are left to the unit tests and the cases.

use crate::random::Random;

/// Reads `IGNORECASE`, a regex and a text from each line, and prints what each built-in makes of them.
pub const PROGRAM: &str = r#"
BEGIN { FS = "\t" }
{
    IGNORECASE = $1 + 0
    regex = "(" $2 ")"
    looks = $2 ~ /\\[<>y]/
    never_empty = "" !~ $2 && "a" !~ "^" regex "a$" && "a" !~ "^a" regex "$"
    ascii = $3 !~ /[^ -~]/
    text = $3
    line = ($3 ~ $2) " " sub($2, "[&]", text) text
    if (never_empty || ascii) line = line " " match($3, $2) " " RLENGTH
    if (never_empty || ascii && !looks) {
        text = $3
        line = line " " gsub($2, "<&>", text) text " " gensub(regex, "{\\1}", 2, $3)
    }
    if (never_empty && !looks) {
        count = split($3, parts, regex, separators)
        for (i = 1; i <= count; i++) line = line "|" parts[i] "/" separators[i]
        count = patsplit($3, parts, regex)
        for (i = 1; i <= count; i++) line = line "|" parts[i]
    }
    print line
}"#;

const ATOMS: &str = r"a a a b b c ab A 1 , - é . . \. \+ \\ \141 [ab] [^a] [a-c] [^,-] []a] [a\]] [0-9] [é1]
    [[:alpha:]] [[:upper:]] [^[:alnum:]] [[:space:][:digit:]] [[:punct:]] \w \W \s \S";
const ANY_REPEATS: &str = "* * + + ? ? {2} {1,2} {0,3} {2,}";
const DEPTH: usize = 2;

/// A line of input for [`PROGRAM`].
pub fn case(random: &mut Random) -> String {
    let branch = |random: &mut Random| {
        let [before, after] = [["^", r"\<", r"\y"], ["$", r"a\>", r"b\y"]]
            .map(|looks| if random.one_in(6) { random.pick(&looks) } else { "" });
        format!("{before}{}{after}", sequence(random, DEPTH))
    };
    let regex = random.several(1, 2, branch).join("|");
    let pieces = ["a", "a", "a", "b", "b", "ab", "c", "A", "B", "1", ",", "-", " ", ".", "]", "\\", "_"];
    let is_ascii = !random.one_in(3);
    let piece = |random: &mut Random| {
        if !is_ascii && random.one_in(4) { random.word("é É €") } else { random.pick(&pieces) }
    };
    let text = random.several(0, 20, piece).concat();
    format!("{}\t{regex}\t{text}", u8::from(random.one_in(5)))
}

/// Only the outermost sequence may match nothing, since gawk 5.2 can loop for ever on a repetition of nothing.
fn sequence(random: &mut Random, depth: usize) -> String {
    let item = |random: &mut Random, repeats: &str| {
        let operand = if depth > 0 && random.one_in(4) {
            format!("({})", random.several(1, 3, |random| sequence(random, depth - 1)).join("|"))
        } else {
            random.word(ATOMS).to_string()
        };
        operand + if random.one_in(2) { random.word(repeats) } else { "" }
    };
    let mut items = random.several(0, 2, |random| item(random, ANY_REPEATS));
    let required = item(random, if depth == DEPTH { ANY_REPEATS } else { "+ + {2} {1,2}" });
    items.insert(random.below(items.len() + 1), required);
    items.concat()
}
