//! Parses, formats and compiles any text, and runs it in a sandbox. Input: options, program.
#![no_main]

use awk::{Lint, Program};
use oxawk_fuzz::{parts, run, sandbox, tolerated};

/// Whether a program might name a command, a file or a host. Such programs are only compiled, so that a fault in the
/// sandbox cannot harm the machine that is fuzzing.
fn may_reach_outside(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text).replace("||", "").replace("@/", "");
    let redirects = |keyword, sign| text.split_once(keyword).is_some_and(|(_, after)| after.contains(sign));
    let words = ["|", "@", "system", "ARGV", "SYMTAB", "gettext", "_\""];
    words.iter().any(|word| text.contains(word)) || redirects("print", '>') || redirects("getline", '<')
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choice, [text]) = parts(data);
    let lint = if choice & 8 == 0 { Lint::default() } else { Lint::ALL };
    let options = sandbox(choice).lint(lint).profile(choice & 16 != 0).csv(choice & 32 != 0);
    tolerated(Program::pretty_print(&[awk::Source::text(text)], &options, |_| {}));
    if let Some(program) = tolerated(Program::with_options(text, &options)).filter(|_| !may_reach_outside(text)) {
        run(&program, &[], [&b"one 2 3.5\n\nf\xc3\xb6ur,\"5\" \xff\n"[..]].into_iter());
    }
});
