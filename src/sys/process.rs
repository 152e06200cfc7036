//! Shell commands as child processes.

use std::ffi::OsStr;
use std::io;
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::call::c_string;
use super::fd::{CANCEL_INTERVAL, Descriptor, sleep};

const SHELL: &str = "/bin/sh";

/// A command that is about to be run.
pub struct Shell(Command);

impl Shell {
    /// The command starts with an empty environment, and with `SIGPIPE` at its default.
    pub fn new(command: &[u8]) -> Shell {
        let mut shell = Command::new(SHELL);
        shell.arg0("sh").arg("-c").arg(OsStr::from_bytes(c_string(command).as_bytes())).env_clear();
        Shell(shell)
    }

    pub fn set_variable(&mut self, name: &[u8], value: &[u8]) {
        self.0.env(OsStr::from_bytes(c_string(name).as_bytes()), OsStr::from_bytes(c_string(value).as_bytes()));
    }

    /// Makes the command's standard input, a terminal, control a new session.
    pub fn own_terminal(&mut self) {
        // SAFETY: both calls are safe between `fork` and `exec`. The command works even if they fail.
        unsafe {
            self.0.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                Ok(())
            });
        }
    }

    /// Starts the command on this standard input, output and error. `None` is the null device.
    pub fn start(mut self, streams: [Option<RawFd>; 3]) -> io::Result<Child> {
        let [input, output, error] = streams;
        let stdio = |raw: Option<RawFd>, number| match raw {
            None => Ok(Stdio::null()),
            Some(raw) if raw == number && !Descriptor::borrow(raw).closes_on_exec() => Ok(Stdio::inherit()),
            Some(raw) => Descriptor::borrow(raw).into_owned().map(Stdio::from),
        };
        self.0.stdin(stdio(input, 0)?).stdout(stdio(output, 1)?).stderr(stdio(error, 2)?);
        self.0.spawn().map(|child| Child(Some(child)))
    }
}

/// A running command. One that is dropped without being waited for is killed, so that it leaves no zombie.
pub struct Child(Option<process::Child>);

/// How a command ended.
#[derive(Clone, Copy)]
pub struct Status(ExitStatus);

impl Status {
    /// What `wait` reported.
    pub fn raw(self) -> i32 {
        self.0.into_raw()
    }

    /// The exit code, or 256 plus a fatal signal, or 512 plus one that dumped core.
    pub fn summary(self) -> i32 {
        match self.0.signal() {
            Some(signal) => signal + if self.0.core_dumped() { 512 } else { 256 },
            None => self.0.code().unwrap_or(0),
        }
    }
}

impl Child {
    /// Leaves the command running.
    pub fn detach(mut self) {
        self.0 = None;
    }

    pub fn wait(mut self, cancellable: bool) -> io::Result<Status> {
        let mut pause = Duration::from_micros(100);
        while cancellable && self.0.as_mut().is_some_and(|child| matches!(child.try_wait(), Ok(None))) {
            sleep(pause);
            pause = CANCEL_INTERVAL.min(pause * 3 / 2);
        }
        self.0.take().ok_or(io::ErrorKind::NotFound)?.wait().map(Status)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0
            && matches!(child.try_wait(), Ok(None))
        {
            // There is nobody left to tell of a failure.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}
