//! Tests of `include/gawkapi.h`, awk-ext, their examples and their guide.
//!
//! The `*.cases` files here run in oxawk (or the awk that `TEST_AWK` names) and in the system's gawk. Both
//! load the same Rust libraries. The C ones are compiled for each.

#[path = "../common/mod.rs"]
mod common;
mod guide;
mod header;
mod linked;

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::cases::Subject;
use common::{BUILD_LIMIT, Header, Run, Scratch, repo, trial};
use libtest_mimic::Arguments;

const RUST_EXTENSIONS: [&str; 4] = ["json", "gzip", "hash", "fixture"];

/// A folder for cargo to build in, which lasts from run to run.
fn target_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn cargo(target: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repo("")).env("CARGO_TARGET_DIR", target_folder(target));
    cargo
}

/// Stable rustdoc accepts any error in a `compile_fail` example. This makes it check the error's code.
fn misuse_gets_the_intended_error() {
    let mut cargo = cargo("compile-fail");
    cargo.env("RUSTC_BOOTSTRAP", "1").args(["test", "--locked", "--package=awk-ext", "--doc"]);
    assert!(cargo.run_within(BUILD_LIMIT, b"").success().contains("compile fail ... ok"));
}

/// A folder that holds every example and the fixture as `NAME.so`.
fn extension_folder(rust_libraries: &Path, header: Header) -> Scratch {
    let folder = Scratch::new();
    for name in RUST_EXTENSIONS {
        symlink(rust_libraries.join(format!("libawk_{name}.so")), folder.path().join(format!("{name}.so"))).unwrap();
    }
    for source in std::fs::read_dir(repo("ext-examples/c")).unwrap().map(|entry| entry.unwrap().path()) {
        if source.extension().is_some_and(|suffix| suffix == "c") {
            folder.compile_extension(source, header, &header::STRICT_C99);
        }
    }
    folder
}

fn main() {
    let packages = RUST_EXTENSIONS.map(|name| format!("--package=awk-{name}"));
    cargo("extensions").args(["build", "--locked"]).args(packages).run_within(BUILD_LIMIT, b"").success();
    let libraries = target_folder("extensions").join("debug");
    let (ours, theirs) = (extension_folder(&libraries, Header::Ours), extension_folder(&libraries, Header::System));

    let mut trials = Subject::chosen().with("AWKLIBPATH", ours.path()).trials("oxawk::", "tests/sdk");
    trials.extend(Subject::new(common::gawk()).with("AWKLIBPATH", theirs.path()).trials("gawk::", "tests/sdk"));
    trials.extend([
        trial("header::has every macro of gawk's", header::has_every_macro),
        trial("header::stands alone in C99 and C++", header::stands_alone),
        trial("header::macros work in C99 and C++", header::macros_work),
        trial("header::another generation is refused", header::another_generation_is_refused),
        trial("kit::misuse gets the intended compile error", misuse_gets_the_intended_error),
        trial("linked::each interpreter has its own state", linked::each_interpreter_has_its_own_state),
        trial("linked::an unknown host is refused", linked::an_unknown_host_is_refused),
        trial("guide::c", guide::c),
        trial("guide::rust", guide::rust),
    ]);
    let conclusion = libtest_mimic::run(&Arguments::from_args(), trials);
    drop((ours, theirs));
    conclusion.exit()
}
