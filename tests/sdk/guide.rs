//! Follows `docs/writing-extensions.md` as a reader would: saves each C or Rust block under the name given
//! before it, runs each `$` line of the console blocks, and compares what they print.

use std::os::unix::fs::symlink;
use std::{env, fs};

use crate::common::{self, Run, Scratch, repo};

pub fn c() {
    assert_eq!(follow("In C"), (1, 1));
}

pub fn rust() {
    assert_eq!(follow("In Rust"), (2, 3));
}

/// Returns how many files it saved and how many console blocks it ran.
fn follow(heading: &str) -> (usize, usize) {
    let guide = fs::read_to_string(repo("docs/writing-extensions.md")).unwrap();
    let section = guide.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let (tools, folder) = (Scratch::new(), Scratch::new());
    symlink(common::oxawk(), tools.path().join("oxawk")).unwrap();

    let (mut saved, mut ran) = (0, 0);
    for pair in section.split("```").collect::<Vec<_>>().chunks_exact(2) {
        let (prose, (language, code)) = (pair[0], pair[1].split_once('\n').unwrap());
        match language {
            "c" | "rust" => {
                folder.write(prose.rsplit('`').nth(1).expect("the file's name"), code);
                saved += 1;
            }
            "console" => {
                let (commands, output): (Vec<_>, Vec<_>) =
                    code.split_inclusive('\n').partition(|l| l.starts_with("$ "));
                let script: String = commands.iter().map(|line| &line[2..]).collect();
                let mut shell = folder.command("bash");
                shell.env("PATH", format!("{}:{}", tools.path().display(), env::var("PATH").unwrap()));
                shell.env("OXAWK", repo("")).env("CARGO_NET_OFFLINE", "true");
                shell.env("CARGO_TARGET_DIR", crate::target_folder("guide"));
                let outcome = shell.args(["-e", "-c", &script]).run_within(crate::BUILD_LIMIT, b"");
                assert_eq!((outcome.success(), outcome.err()), (output.concat(), String::new()));
                ran += 1;
            }
            _ => {}
        }
    }
    (saved, ran)
}
