//! The installed C library, as C, C++ and Python programs use it.

#[path = "../common/mod.rs"]
mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use common::{BUILD_LIMIT, Run, Scratch, repo, tool};

/// Each example with its output.
const EXAMPLES: [(&str, &str); 5] = [
    ("calls", "3.00 EUR\n"),
    ("log_filter", "alert: 09:01 WARN disk is 91% full\nalert: 09:03 ERROR disk is full\nINFO 2\nWARN 1\nERROR 1\n"),
    ("one_call", "total 3.00\n"),
    ("sandbox", "ran: 42\nstopped\nstopped\ndenied\nfailed\n"),
    (
        "workers",
        "worker 0: 1 lines, 1 words\nworker 1: 2 lines, 3 words\nworker 2: 1 lines, 4 words\nworker 3: 0 lines, 0 words\n",
    ),
];

/// The `lib` folder of a fresh `make install`, which is staged with `DESTDIR` and then moved into place.
static LIB: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libawk");
    let (prefix, stage) = (folder.join("prefix"), folder.join("stage"));
    let _ = fs::remove_dir_all(&prefix);
    let mut make = Command::new(tool("make"));
    make.arg("-C").arg(repo("")).args(["install", "PROFILE=dev"]).env("PREFIX", &prefix).env("DESTDIR", &stage);
    make.env("CARGO_TARGET_DIR", folder.join("target")).run_within(BUILD_LIMIT, b"").success();
    fs::rename(stage.join(prefix.strip_prefix("/").unwrap()), &prefix).unwrap();
    prefix.join("lib")
});

#[derive(Clone, Copy)]
enum Linking {
    Shared,
    Static,
}

fn pkg_config(scratch: &Scratch, request: &[&str]) -> Vec<String> {
    let mut command = scratch.command(tool("pkg-config"));
    let flags = command.env("PKG_CONFIG_PATH", LIB.join("pkgconfig")).args(request).arg("libawk").run().success();
    flags.split_whitespace().map(str::to_owned).collect()
}

/// Builds a C program, runs it under valgrind and gives its output.
fn build_and_run(sources: &[&str], linking: Linking) -> String {
    let scratch = Scratch::new();
    let (mut compiler, mut valgrind) = (scratch.command(tool("cc")), scratch.command(tool("valgrind")));
    compiler.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-pthread", "-o", "program"]);
    compiler.args(sources.iter().map(|source| repo(source))).args(pkg_config(&scratch, &["--cflags"]));
    match linking {
        Linking::Shared => {
            valgrind.env("LD_LIBRARY_PATH", &*LIB);
            compiler.args(pkg_config(&scratch, &["--libs"]))
        }
        Linking::Static => {
            let flags = pkg_config(&scratch, &["--libs", "--static"]);
            compiler.args(flags.iter().map(|flag| flag.replace("-lawk", "-l:libawk.a")))
        }
    };
    compiler.run().success();
    valgrind.args(["--quiet", "--error-exitcode=99", "--leak-check=full", "--child-silent-after-fork=yes"]);
    let outcome = valgrind.arg("./program").run();
    assert_eq!(outcome.err(), "", "{sources:?}");
    outcome.success()
}

fn check_examples(linking: Linking) {
    for (name, wanted) in EXAMPLES {
        let output = build_and_run(&[&format!("ext-examples/embed/{name}.c")], linking);
        let matches = output.lines().zip(wanted.lines()).all(|(line, start)| line.starts_with(start));
        assert!(matches && output.lines().count() == wanted.lines().count(), "{name} printed:\n{output}");
    }
}

#[test]
fn the_examples_run_with_the_shared_library() {
    check_examples(Linking::Shared);
}

#[test]
fn the_examples_run_with_the_static_library() {
    check_examples(Linking::Static);
}

#[test]
fn every_function_keeps_its_contract() {
    assert_eq!(build_and_run(&["tests/libawk/api.c", "tests/libawk/counter.c"], Linking::Shared), "done\n");
}

#[test]
fn the_library_has_a_soname_and_exports_just_the_headers_functions() {
    let scratch = Scratch::new();
    let inspect =
        |name, flags: &[&str]| scratch.command(tool(name)).args(flags).arg(LIB.join("libawk.so")).run().success();
    assert!(inspect("readelf", &["--dynamic"]).contains("soname: [libawk.so.0]"));
    let exported = inspect("nm", &["--dynamic", "--defined-only", "--format=just-symbols"]);
    let [header, test] = ["include/awk.h", "tests/libawk/api.c"].map(|path| fs::read_to_string(repo(path)).unwrap());
    assert!(exported.contains("awk_eval"));
    for name in exported.lines() {
        let call = format!("{name}(");
        assert!(name.starts_with("awk_") && header.contains(&call), "{name} is exported");
        assert!(test.contains(&call), "{name} has no test");
    }
}

#[test]
fn both_headers_compile_together_as_cpp() {
    let scratch = Scratch::new();
    for [first, second] in [["awk.h", "gawkapi.h"], ["gawkapi.h", "awk.h"]] {
        let body = "int main() { return awk_number(0).type == AWK_TYPE_NUMBER && sizeof(awk_number_t) ? 0 : 1; }";
        scratch.write("both.cc", format!("#include <{first}>\n#include <{second}>\n{body}\n"));
        let mut compiler = scratch.command(tool("c++"));
        compiler
            .args(["-Wall", "-Werror", "both.cc"])
            .args(pkg_config(&scratch, &["--cflags", "--libs"]))
            .run()
            .success();
    }
}

#[test]
fn python_drives_the_library_through_ctypes() {
    let mut python = Command::new(tool("python3"));
    python.arg(repo("tests/libawk/drive.py")).arg(LIB.join("libawk.so"));
    assert_eq!(python.run().success(), "done\n");
}
