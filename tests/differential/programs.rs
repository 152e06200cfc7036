//! Generates programs that end soon, keep their strings short, and use no files or commands.
//!
//! A template is awk text in which `<name>` stands for a random piece of the kind of that name. No array element
//! is made by merely reading it, since gawk 5.2 mishandles such elements.

use crate::random::Random;

const LITERALS: &str = r#"0 1 1 2 3 5 10 (-1) 0.5 2.50 1e3 0.1 100000 1234567.891 011 0x1F "" "a" "b" "abc" "Ab" "10" "9" "1.0"
    "3x" "-2" "1e2" "é" "a,b,c" "a\tb""#;
const FIELDS: &str = "a b abc Ab 0 1 2 10 9 -3 1.0 1e2 +5 .5 007 3x héé a,b x:y";

const EXPRESSIONS: &[&str] = &[
    "(<e> <arithmetic> <e>)",
    "(<e> <arithmetic> <e>)",
    "(<e> / <divisor>)",
    "(<e> % <divisor>)",
    "(<leaf> ^ <small>)",
    "(<e> <comparison> <e>)",
    "(<leaf> <comparison> <leaf>)",
    "(<e> && <e>)",
    "(<e> || <e>)",
    "(!<e>)",
    "(-<e>)",
    "(<e> ? <e> : <e>)",
    "substr(<e> <e>, 1, 30)",
    "(<leaf> \"\")",
    "(<e> ~ <regex>)",
    "(<e> !~ \"<letters>\")",
    "(<key> in <array>)",
    "((<key>, <key>) in <array>)",
    "length(<e>)",
    "length(<array>)",
    "substr(<e>, <small>)",
    "substr(<e>, <small>, <small>)",
    "index(<e>, \"<letters>\")",
    "toupper(<e>)",
    "tolower(<e>)",
    "int(<e>)",
    "sqrt(length(<e>))",
    "and(length(<e>), <small>)",
    "sprintf(\"<format>\", <leaf>)",
    "substr(gensub(<regex>, \"[&]\", <which>, sprintf(\"%s\", <e>)), 1, 30)",
    "kind(<e>)",
    "pick(<e>, <e>)",
    "sum(<small>, <e>)",
    "substr(<e>, <odd>, <odd>)",
    "(<e> <arithmetic> <huge>)",
    "(<e> % <huge>)",
    "(+<e>)",
    "(<variable> = <e>)",
    "(<variable> <arithmetic>= <e>)",
    "(<variable>++)",
    "(--<array>[<key>])",
    "$(length(<e>) % 4)",
    "strtonum(<e> \"\")",
    "(<e> ~ typed)",
    "@chosen(<e>, <e>)",
    "match(<e>, <regex>)",
    "bump()",
];

const STATEMENTS: &[&str] = &[
    "print <e>",
    "print <e>, <e>, <e>",
    "print",
    "printf \"%s|<format>\\n\", <e>, <leaf>",
    "<place> = <e>",
    "<variable> = <e>",
    "<variable> = <variable> = <e>",
    "<place> <arithmetic>= <e>",
    "<variable> = <variable> <literal>",
    "<place>++",
    "print --<place>",
    "print <variable>++ + <literal>",
    "print <variable> <arithmetic> (<variable> = <e>)",
    "n = <small>; print n + 1, n / 2, (n <comparison> <leaf>)",
    "delete <array>[<key>]",
    "delete <array>",
    "print split(<e>, <array><separator>)",
    "print sub(<regex>, \"<replacement>\", <variable>)",
    "if (1 in A) print sub(<regex>, \"<replacement>\", A[1])",
    "if (NF > 1) print sub(<regex>, \"<replacement>\", $2), sub(<regex>, \"<replacement>\")",
    "print gsub(<regex>, \"<letters>\", <variable>); x = substr(x, 1, 30); y = substr(y, 1, 30); z = substr(z, 1, 30)",
    "print match(<e>, <regex>), RSTART, RLENGTH",
    "fill(<array>, <key>, <e>)",
    "nested[<key>][<key>] <arithmetic>= <e>",
    "for (k in nested) for (l in nested[k]) print k, l, nested[k][l]",
    "show(<array>)",
    "NF = <small>",
    "$0 = substr(<e> \" \" <e>, 1, 40)",
    "$1 = $1",
    "<setting>",
    "NF++",
    "$(NF + 2) = <e>",
    "<variable> = $<small>; $0 = \"p q\"; print <variable>",
    "<variable> = <variable> substr(<e>, 1, 3) <literal>",
    "print <e> <e> <e>",
    "count = asort(<array>, sorted); while (count) print sorted[count--] + 0",
    "print asorti(<array>, sorted), sorted[1]",
    "print split(<e>, <array>, /[,1]/, sorted), length(sorted)",
    "print patsplit(sprintf(\"%s\", <e>), <array>, <regex>)",
    "print match(<e>, /([a-z])([0-9b]*)/, <array>)",
    "print fresh(<key>, <e>)",
    "for (k in <array>) if (k <comparison> <leaf>) delete <array>[k]",
];

const COMPOUNDS: &[&str] = &[
    "if (<e>) { <s> }",
    "if (<e>) { <s> } else { <s> }",
    "for (<counter> = 0; <counter> < <small>; <counter>++) { <s>; if (<e>) <jump>; <s> }",
    "<counter> = <small>; while (<counter>-- > 0) { <s> }",
    "<counter> = 0; do { <s>; if (<e>) <jump> } while (++<counter> < 3)",
    "<counter> = 0; for (k in <array>) { if (++<counter> > 3) break; print k; <s> }",
    "switch (<e>) { case 1: <s>; case \"a\": <s>; break; case /b/: <s>; break; default: <s> }",
];

const RECORD_STATEMENTS: &[&str] =
    &["if (<e>) next", "print (getline), NR", "print (getline <variable>), NF", "if (NR > 2) exit <small>"];
const PATTERNS: &[&str] = &["", "", "", "<e>", "<regex>", "NR == <small>, <e>"];
const SETTINGS: &[&str] = &[
    "OFS = \"-\"",
    "FS = \",\"",
    "FS = \"[ :]+\"",
    "SUBSEP = \":\"",
    "CONVFMT = \"%.2g\"",
    "OFMT = \"%.3f\"",
    "IGNORECASE = 1",
    "FS = \"\"",
    "FIELDWIDTHS = \"2 1:3 *\"",
    "FPAT = \"[a-z]+|[0-9]\"",
    "RS = \" \"",
    "ORS = \";\"",
    "NR = 7",
];

const LIBRARY: &str = r#"function kind(v) { return typeof(v) ~ /^un/ ? "unset" : typeof(v) }
function pick(p, q,  r) { r = p; if (q > r) r = q; p = "changed"; return r }
function sum(count, v) { return count > 0 ? v + sum(count - 1, v) : 0 }
function fill(array, key, v) { array[key] = v }
function get(array, key) { return key in array ? array[key] : "none" }
function fresh(key, v,  local) { fill(local, key, v); return length(local) local[key] }
function bump() { z = length(z) + 1; return z }
function show(array,  key) { for (key in array) print key, array[key] }
BEGIN { PROCINFO["sorted_in"] = "@ind_str_asc"; split("", A); split("", B); split("", nested) }
BEGIN { typed = @/^[0-9a]/; chosen = "pick" }
"#;

/// Lines of text, of which the statements can be left out one by one.
pub struct Program(Vec<Line>);

struct Line {
    text: String,
    is_statement: bool,
}

impl Program {
    pub fn text(&self) -> String {
        self.0.iter().fold(LIBRARY.to_string(), |text, line| text + &line.text + "\n")
    }

    /// Removes each statement without which `still_fails` holds.
    pub fn shrink(&mut self, still_fails: impl Fn(&str) -> bool) {
        for index in (0..self.0.len()).rev() {
            let line = self.0.remove(index);
            if !(line.is_statement && still_fails(&self.text())) {
                self.0.insert(index, line);
            }
        }
    }
}

pub fn program(random: &mut Random) -> Program {
    let mut lines = Vec::new();
    let mut block = |random: &mut Random, head: &str, extras: &[&str]| {
        let statement = |random: &mut Random| {
            let template = if random.one_in(8) { random.pick(extras) } else { "<s>" };
            Line { text: format!("    {}", expand(random, template, 3)), is_statement: true }
        };
        lines.push(Line { text: expand(random, head, 2) + " {", is_statement: false });
        lines.extend(random.several(2, 7, statement));
        lines.push(Line { text: "}".into(), is_statement: false });
    };
    block(random, "function work(x, B,  y, n, k, l)", &["if (<e>) return <e>"]);
    let call = "print work(<e>, <array>)";
    block(random, "BEGIN", &[call]);
    for _ in 0..2 {
        let pattern = random.pick(PATTERNS);
        block(random, pattern, &[RECORD_STATEMENTS, &[call]].concat());
    }
    block(random, "END", &[call]);
    lines.push(Line { text: "END { print x, y, z, NF, $0; show(A); show(B) }".into(), is_statement: true });
    Program(lines)
}

pub fn input(random: &mut Random) -> String {
    random.several(1, 4, |random| random.several(0, 5, |random| random.word(FIELDS)).join(" ") + "\n").concat()
}

/// Fills in a template. `depth` bounds the nesting of what is put in.
fn expand(random: &mut Random, template: &str, depth: usize) -> String {
    let mut pieces = template.split('<');
    let mut text = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        match piece.split_once('>').filter(|(name, _)| name.bytes().all(|byte| byte.is_ascii_lowercase())) {
            Some((name, rest)) => text = text + &choose(random, name, depth) + rest,
            None => text = text + "<" + piece,
        }
    }
    text
}

fn choose(random: &mut Random, kind: &str, depth: usize) -> String {
    let (template, depth) = match kind {
        "s" if depth > 1 && random.one_in(4) => (random.pick(COMPOUNDS), depth - 1),
        "s" => (random.pick(STATEMENTS), depth),
        "e" if depth > 0 && !random.one_in(3) => (random.pick(EXPRESSIONS), depth - 1),
        "counter" => return format!("i{depth}"),
        "setting" => (random.pick(SETTINGS), depth),
        "separator" => (random.pick(&["", ", \",\"", ", \"\"", ", \" \"", ", /[ab]+/"]), depth),
        _ => (random.word(words(kind)), depth),
    };
    expand(random, template, depth)
}

fn words(kind: &str) -> &'static str {
    match kind {
        "e" | "leaf" => "<literal> <literal> <variable> <variable> <field> <field> <field> NF NR get(<array>,<key>)",
        "literal" => LITERALS,
        "variable" => "x y z",
        "field" => "$0 $1 $1 $2 $3 $NF $6",
        "array" => "A B",
        "key" => r#"0 1 2 3 (-1) 0.5 "1" "01" "a" "" $1 $2 NR <variable>"#,
        "place" => "<variable> <variable> $1 $2 $4 <array>[<key>] <array>[<key>] <array>[<key>,<key>]",
        "small" => "0 1 2 3",
        "odd" => "(-1) 0 0.5 1.5 2.5 2 100",
        "huge" => "2147483648 4294967297 9007199254740992 9223372036854775807 1e30",
        "divisor" => "2 3 7 0.5 (-4)",
        "arithmetic" => "+ + - *",
        "comparison" => "< <= == != >= >",
        "jump" => "break continue",
        "regex" => r"/a/ /^a/ /[0-9]+/ /b|c$/ /^.$/ /\./ /[^a-z]/ /(ab)+c?/",
        "letters" => "a b 1 ab",
        "replacement" => r"X [&] \\& 7",
        "which" => r#"1 2 "g""#,
        "format" => "%d %5s %-4s| %.2f %g %.2s %03d %e",
        _ => panic!("no template is named {kind}"),
    }
}
