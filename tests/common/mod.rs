//! What the integration tests share: scratch folders, running an awk with a time limit, and compiling C.
//!
//! A tool that is missing fails the test that needs it. `make test` installs them all.
#![allow(dead_code, reason = "each test program uses only some of these helpers")]

pub mod cases;
#[path = "../../src/testing.rs"]
pub mod testing;

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs, thread};

/// Catches a hang. It is far above what any test needs, so that a busy machine fails nothing.
pub const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The same, for a command that builds with cargo.
pub const BUILD_LIMIT: Duration = Duration::from_secs(1200);

/// Variables of the developer's shell that would change what an awk does.
const UNINHERITED: [&str; 5] = ["AWKPATH", "AWKLIBPATH", "POSIXLY_CORRECT", "LANGUAGE", "GAWK_READ_TIMEOUT"];

/// A test that fails by panicking, for the test programs that list their own tests.
pub fn trial(name: &str, test: impl FnOnce() + Send + 'static) -> libtest_mimic::Trial {
    libtest_mimic::Trial::test(name, || {
        test();
        Ok(())
    })
}

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The oxawk under test.
pub fn oxawk() -> PathBuf {
    env!("CARGO_BIN_EXE_oxawk").into()
}

/// The system's gawk.
pub fn gawk() -> PathBuf {
    tool("gawk")
}

/// Finds a program in `PATH`.
pub fn tool(name: &str) -> PathBuf {
    let found = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join(name))
        .find(|path| path.is_file());
    found.unwrap_or_else(|| panic!("{name} is not installed; `make test` installs what the tests need"))
}

/// The folder of the system's gawk extensions, such as `/usr/lib/x86_64-linux-gnu/gawk`.
pub fn gawk_extension_folder() -> PathBuf {
    let folder = PathBuf::from(Scratch::new().gawk([r#"BEGIN { printf "%s", ENVIRON["AWKLIBPATH"] }"#]).success());
    assert!(folder.join("ordchr.so").is_file(), "gawk's extensions are not in {}", folder.display());
    folder
}

/// Which `gawkapi.h` a C file is compiled against.
#[derive(Clone, Copy, Debug)]
pub enum Header {
    /// `include/gawkapi.h`.
    Ours,
    /// The one that came with the system's gawk.
    System,
}

/// A temporary folder in which commands run. It is removed when dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Writes a file, with the folders above it, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }

    /// A command that runs in this folder under `LC_ALL=C.UTF-8`. Finish it with a method of [`Run`].
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path()).env("LC_ALL", "C.UTF-8");
        for name in UNINHERITED {
            command.env_remove(name);
        }
        command
    }

    /// Runs oxawk with empty input.
    pub fn oxawk(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
        self.command(oxawk()).args(arguments).run()
    }

    /// Runs the system's gawk with empty input.
    pub fn gawk(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
        self.command(gawk()).args(arguments).run()
    }

    /// Compiles `NAME.c` to `NAME.so` in this folder and returns its path. `flags` come last, so they may name libraries.
    pub fn compile_extension(&self, source: impl AsRef<Path>, header: Header, flags: &[&str]) -> PathBuf {
        let source = source.as_ref();
        let library = self.path().join(source.file_name().unwrap()).with_extension("so");
        let mut compiler = self.command(tool("cc"));
        if let Header::Ours = header {
            compiler.arg("-I").arg(repo("include"));
        }
        compiler.args(["-shared", "-fPIC", "-o"]).arg(&library).arg(source).args(flags).run().success();
        library
    }
}

/// Runs a command to its end. Past [`TIME_LIMIT`], it is killed with its children and the test fails.
pub trait Run {
    fn run_with_input(&mut self, input: impl AsRef<[u8]>) -> Outcome {
        self.run_within(TIME_LIMIT, input.as_ref())
    }

    fn run(&mut self) -> Outcome {
        self.run_with_input("")
    }

    /// For builds and other work that needs a limit of its own.
    fn run_within(&mut self, limit: Duration, input: &[u8]) -> Outcome;
}

impl Run for Command {
    fn run_within(&mut self, limit: Duration, input: &[u8]) -> Outcome {
        self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        let mut child = self.spawn().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let group = child.id() as libc::pid_t;
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
        // The command is free not to read its input, so a failed write is no fault.
        thread::spawn(move || stdin.write_all(&input));
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(child.wait_with_output()));
        let Ok(output) = receiver.recv_timeout(limit) else {
            // SAFETY: `kill` touches no memory, and the group is the one made above.
            unsafe { libc::kill(-group, libc::SIGKILL) };
            panic!("{self:?} did not end within {limit:?}");
        };
        let Output { status, stdout, stderr } = output.unwrap();
        Outcome { status, stdout, stderr }
    }
}

/// How a command ended and what it wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

impl Outcome {
    /// Standard output, with each byte that is not UTF-8 as `\xNN`.
    pub fn out(&self) -> String {
        readable(&self.stdout)
    }

    /// Standard error, likewise.
    pub fn err(&self) -> String {
        readable(&self.stderr)
    }

    /// The exit status. Death by a signal fails the test.
    #[track_caller]
    pub fn code(&self) -> i32 {
        self.status.code().unwrap_or_else(|| panic!("ended by {}\n{}", self.status, self.err()))
    }

    /// Asserts an exit status of 0 and returns standard output.
    #[track_caller]
    pub fn success(&self) -> String {
        assert!(self.status.success(), "{}\n{}{}", self.status, self.out(), self.err());
        self.out()
    }
}

fn readable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}
