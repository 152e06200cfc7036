//! The extension host, driven by the C extensions in `extensions/`.
//!
//! The cases in `calls/` call every entry of the table, and run in oxawk under valgrind. Those in
//! `loading/` build what they need. Both also run in the system's gawk, which shows that they expect
//! what gawk does.

#[path = "../common/mod.rs"]
mod common;
mod library;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::ExitCode;

use common::cases::Subject;
use common::{Header, Scratch, repo};
use libtest_mimic::Arguments;

/// A folder with the test extensions, compiled against one header.
fn extensions(header: Header) -> Scratch {
    let folder = Scratch::new();
    for (name, flags) in [("driver", &[][..]), ("hooks", &[]), ("bignum", &["-lmpfr", "-lgmp"])] {
        folder.compile_extension(repo(&format!("tests/host/extensions/{name}.c")), header, flags);
    }
    folder
}

/// A command that runs oxawk under valgrind, whose complaints then spoil the expected output.
fn under_valgrind(folder: &Scratch) -> PathBuf {
    let (valgrind, oxawk) = (common::tool("valgrind"), common::oxawk());
    let options = "-q --log-fd=1 --child-silent-after-fork=yes --leak-check=full --show-leak-kinds=definite";
    std::os::unix::fs::symlink(oxawk, folder.path().join("awk")).unwrap();
    let command = format!("exec '{}' {options} '{}/awk' \"$@\"", valgrind.display(), folder.path().display());
    let script = folder.write("checked", format!("#!/bin/sh\n{command}\n"));
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    script
}

fn main() -> ExitCode {
    if let Some(status) = library::run_as_child() {
        return status;
    }
    let (ours, systems) = (extensions(Header::Ours), extensions(Header::System));
    let subject = |awk, folder: &Scratch| {
        Subject::new(awk).with("AWKLIBPATH", folder.path()).with("SOURCES", repo("tests/host/extensions"))
    };
    let (oxawk, gawk) = (subject(common::oxawk(), &ours), subject(common::gawk(), &systems));
    let mut trials = subject(under_valgrind(&ours), &ours).trials("valgrind::", "tests/host/calls");
    assert!(
        !trials.iter().any(|trial| trial.has_ignored_flag()),
        "valgrind complains even of a program that loads nothing"
    );
    trials.extend(oxawk.trials("oxawk::", "tests/host/loading"));
    for folder in ["tests/host/calls", "tests/host/loading"] {
        trials.extend(gawk.trials("gawk::", folder));
    }
    trials.extend(library::trials(ours.path()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
