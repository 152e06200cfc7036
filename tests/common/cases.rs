//! Tests as data: shell commands with their exact output.
//!
//! A case is a line `== name`, a bash command, a line `--`, and the exact standard output, in which a
//! byte that is not UTF-8 is written `\xNN`. Lines above a file's first case are notes. The command
//! runs in an empty folder under `LC_ALL=C.UTF-8`; its `awk` is the awk under test, and `$REPO` is the
//! repository. A name may end in `[oxawk]`, when only oxawk gives that output, or in `[gawk 5.4]`, when
//! older gawks do not.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::Trial;

use super::{Run, Scratch, repo};

/// Which awks give a case's output. Each level passes the cases of the levels before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Gawk54,
    Oxawk,
}

/// An awk to run cases against.
#[derive(Clone, Debug)]
pub struct Subject {
    awk: PathBuf,
    level: Level,
    variables: Vec<(&'static str, OsString)>,
}

impl Subject {
    pub fn new(awk: PathBuf) -> Subject {
        let probe = r#"BEGIN { print ("oxawk" in PROCINFO) ? "oxawk" : (PROCINFO["version"] >= "5.4") }"#;
        let level = match Scratch::new().command(&awk).arg(probe).run().success().trim() {
            "oxawk" => Level::Oxawk,
            "1" => Level::Gawk54,
            _ => Level::Any,
        };
        Subject { awk, level, variables: Vec::new() }
    }

    pub fn oxawk() -> Subject {
        Subject { awk: super::oxawk(), level: Level::Oxawk, variables: Vec::new() }
    }

    /// Leaves out the cases that are marked, whichever awk this is.
    pub fn unmarked_only(self) -> Subject {
        Subject { level: Level::Any, ..self }
    }

    /// The awk that `TEST_AWK` names, or else oxawk.
    pub fn chosen() -> Subject {
        match env::var("TEST_AWK") {
            Ok(path) if path.contains('/') => Subject::new(std::path::absolute(path).unwrap()),
            Ok(name) => Subject::new(super::tool(&name)),
            Err(_) => Subject::oxawk(),
        }
    }

    /// Adds a variable to the environment of every case.
    pub fn with(mut self, name: &'static str, value: impl Into<OsString>) -> Subject {
        self.variables.push((name, value.into()));
        self
    }

    /// One test for each case in each `*.cases` file of a folder, named `PREFIX` `FILE::CASE`.
    /// A case that is marked for a later awk than this one is no test of it.
    pub fn trials(&self, prefix: &str, folder: &str) -> Vec<Trial> {
        let mut files: Vec<_> = fs::read_dir(repo(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "cases"));
        files.sort();
        let mut trials = Vec::new();
        for file in files {
            for case in read_cases(&file).into_iter().filter(|case| case.level() <= self.level) {
                let name = format!("{prefix}{}::{}", file.file_stem().unwrap().display(), case.name);
                let subject = self.clone();
                trials.push(Trial::test(name, move || Ok(subject.check(&case)?)));
            }
        }
        trials
    }

    fn check(&self, case: &Case) -> Result<(), String> {
        let (tools, folder) = (Scratch::new(), Scratch::new());
        std::os::unix::fs::symlink(&self.awk, tools.path().join("awk")).unwrap();
        let path = format!("{}:{}", tools.path().display(), env::var("PATH").unwrap());
        let mut shell = folder.command("bash");
        shell.env("PATH", path).env("REPO", repo("")).envs(self.variables.clone());
        let outcome = shell.arg("-c").arg(&case.command).run();
        if outcome.out() == case.wanted {
            return Ok(());
        }
        let [got, errors] = [outcome.out(), outcome.err()].map(|text| text.chars().take(3000).collect::<String>());
        Err(format!("{}-- wanted\n{}-- got\n{got}-- standard error\n{errors}", case.command, case.wanted))
    }
}

struct Case {
    name: String,
    command: String,
    wanted: String,
}

impl Case {
    fn level(&self) -> Level {
        match &self.name {
            name if name.ends_with("[oxawk]") => Level::Oxawk,
            name if name.ends_with("[gawk 5.4]") => Level::Gawk54,
            _ => Level::Any,
        }
    }
}

fn read_cases(file: &Path) -> Vec<Case> {
    let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    let mut cases = Vec::new();
    let mut lines = text.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        let Some(name) = line.strip_prefix("== ") else { continue };
        let mut take_until =
            |end: fn(&str) -> bool| -> String { std::iter::from_fn(|| lines.next_if(|line| !end(line))).collect() };
        let command = take_until(|line| line == "--\n" || line.starts_with("== "));
        let rest = take_until(|line| line.starts_with("== "));
        let wanted = rest.strip_prefix("--\n").unwrap_or_else(|| panic!("{}: no `--` in {name}", file.display()));
        cases.push(Case { name: name.trim_end().into(), command, wanted: wanted.into() });
    }
    assert!(!cases.is_empty(), "{} holds no case", file.display());
    cases
}
