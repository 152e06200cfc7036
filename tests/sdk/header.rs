//! `include/gawkapi.h` as a C or C++ compiler sees it. Its layouts are checked in `tests/generated`.

use std::collections::BTreeSet;

use crate::common::{Header, Run, Scratch, repo, tool};

pub const STRICT_C99: [&str; 5] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];
const STANDARD_HEADERS: &str = "#include <stdio.h>\n#include <string.h>\n#include <sys/stat.h>\n";

/// Each macro's name, and its number of parameters if it takes any.
fn macros(flags: &[&str]) -> BTreeSet<(String, Option<usize>)> {
    let source = format!("{STANDARD_HEADERS}#include <gawkapi.h>\n");
    let listing = Scratch::new().command(tool("cc")).args(flags).args(["-E", "-dM", "-"]).run_with_input(source);
    let describe = |line: &str| {
        let head = line.split(' ').nth(1).unwrap();
        let (name, parameters) = head.split_once('(').unzip();
        (name.unwrap_or(head).to_string(), parameters.map(|list| list.split_terminator([',', ')']).count()))
    };
    listing.success().lines().map(describe).collect()
}

pub fn has_every_macro() {
    let (ours, theirs) = (macros(&["-I", repo("include").to_str().unwrap()]), macros(&[]));
    assert!(theirs.contains(&("sym_update_ns".into(), Some(3))));
    assert_eq!(&theirs - &ours, BTreeSet::new());
}

pub fn stands_alone() {
    let scratch = Scratch::new();
    let languages = [("cc", "c", "c99"), ("cc", "c", "c17"), ("g++", "c++", "c++11"), ("g++", "c++", "c++20")];
    for (compiler, language, standard) in languages {
        for side in ["-UGAWK", "-DGAWK"] {
            let mut command = scratch.command(tool(compiler));
            command.args(&STRICT_C99[1..]).args(["-fsyntax-only", side, "-x", language, &format!("-std={standard}")]);
            command.arg("-I").arg(repo("include")).arg("-").run_with_input("#include <gawkapi.h>\n").success();
        }
    }
}

pub fn macros_work() {
    let program = r#"BEGIN {
        PROCINFO["sorted_in"] = "@ind_str_asc"
        print values(made)
        for (key in made) print key, typeof(made[key]), made[key]
        print plain, space::named, ERRNO
    }"#;
    let wanted = "7\nbool number|bool 1\ninput strnum 12\nnull unassigned \nowned string text\n\
                  owned_input strnum 12\nowned_regex regexp b+\nregex regexp a+\n2.5 shared text\n";
    let scratch = Scratch::new();
    let source = repo("tests/sdk/macros.c");
    let run = ["-l", "./macros.so", program];

    // gawk's own header is the control.
    scratch.compile_extension(&source, Header::System, &[]);
    assert_eq!(scratch.gawk(run).success(), wanted);

    scratch.compile_extension(&source, Header::Ours, &STRICT_C99);
    assert_eq!(scratch.oxawk(run).success(), wanted);

    let mut compiler = scratch.command(tool("g++"));
    compiler.args(&STRICT_C99[1..]).args(["-shared", "-fPIC", "-o", "macros.so", "-I"]).arg(repo("include"));
    compiler.args(["-x", "c++"]).arg(&source).run().success();
    assert_eq!(scratch.oxawk(run).success(), wanted);
}

pub fn another_generation_is_refused() {
    let scratch = Scratch::new();
    let host = scratch.write(
        "host.c",
        "#define GAWK\n#include <gawkapi.h>\nint dl_load(const gawk_api_t *, awk_ext_id_t);\n\
         int main(void) { gawk_api_t api = {3, 2}; return dl_load(&api, NULL) + 10; }\n",
    );
    let mut compiler = scratch.command(tool("cc"));
    compiler.arg("-I").arg(repo("include")).arg(host).arg(repo("ext-examples/c/crlf.c")).run().success();
    let outcome = scratch.command(scratch.path().join("a.out")).run();
    assert_eq!(outcome.err(), "crlf: compiled for one version (API 4.1) but loaded by an awk with another (API 3.2)\n");
    assert_eq!(outcome.code(), 1);
}
