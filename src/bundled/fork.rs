//! `fork`: `fork`, `wait` and `waitpid`.

use awk_ext::{Array, Awk, Result};
use libc::pid_t;

use super::arguments::Lenient;
use crate::sys::standard_extensions as sys;

awk_ext::extension! {
    pub fn load;
    name: "fork",
    version: "1.0",
    functions: [fork, wait, waitpid],
}

const ANY_CHILD: pid_t = -1;

fn fork(awk: &Awk) -> Result<pid_t> {
    let parent = std::process::id();
    let child = sys::fork()?;
    if child == 0
        && let Some(procinfo) = awk.get::<Array>("PROCINFO")
    {
        procinfo.set("pid", std::process::id())?;
        procinfo.set("ppid", parent)?;
    }
    Ok(child)
}

fn wait() -> Result<pid_t> {
    Ok(sys::waitpid(ANY_CHILD, 0)?)
}

/// Like gawk's, this does not block.
fn waitpid(awk: &Awk, pid: Result<pid_t>) -> Result<pid_t> {
    Ok(sys::waitpid(pid.or_lint(awk, "waitpid: the process id")?, libc::WNOHANG | libc::WUNTRACED)?)
}
