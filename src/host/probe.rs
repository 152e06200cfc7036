//! Finds out which generation of the API an extension was compiled for.
//!
//! The version is known only inside `dl_load`, which prints it and exits when given another. So a child
//! process calls `dl_load` with an impossible version. A hand-written `dl_load` may print nothing; it is
//! then offered each version in turn, and the table entries that it calls show the layout it expects.

use std::fs::Metadata;
use std::io::{self, PipeReader, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use awk_ext::sys::{DlLoad, gawk_api};

use super::numbers::LibraryVersions;
use super::version::Api;

/// How long a `dl_load` may take to answer.
const TIME_LIMIT: Duration = Duration::from_secs(3);
/// How much of what it prints is read.
const OUTPUT_LIMIT: usize = 1 << 16;
const IMPOSSIBLE: (i32, i32) = (-1, -1);
/// Longer than any real table, in case a newer extension calls an entry that is not known yet.
const TABLE_WORDS: usize = 128;

/// What the child adds to its standard error. These bytes are in no text.
mod mark {
    pub const CALLED_ENTRY: u8 = 1;
    /// It called an entry where only API 1 has one.
    pub const CALLED_API_1: u8 = 2;
    /// It called an entry where API 4 has none.
    pub const CALLED_API_3: u8 = 3;
    pub const RETURNED: u8 = 4;
}

/// What probing showed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// The extension stated its version.
    Stated(Api),
    /// It stated a version that is not known here.
    Unknown(i32, i32),
    /// It stated none, and this is what its behaviour suggests.
    Guessed(Api),
    /// It ends the process whichever version it is offered, with this message.
    Exits(String),
}

/// Tells one extension's code from all others, for as long as the process lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    File { device: u64, inode: u64, changed: (i64, i64) },
    Linked(usize),
}

impl Identity {
    pub fn of_file(file: &Metadata) -> Identity {
        Identity::File { device: file.dev(), inode: file.ino(), changed: (file.ctime(), file.ctime_nsec()) }
    }
}

/// Probes an extension, once in the life of the process, since a fork is slow in a large one.
pub fn probe(identity: Identity, dl_load: DlLoad, libraries: LibraryVersions) -> io::Result<Finding> {
    static FINDINGS: Mutex<Vec<(Identity, Finding)>> = Mutex::new(Vec::new());
    let mut findings = FINDINGS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, finding)) = findings.iter().find(|(known, _)| *known == identity) {
        return Ok(finding.clone());
    }
    let finding = match examine(|version| trial(dl_load, version, libraries)) {
        Err(error) if error.kind() == io::ErrorKind::TimedOut => return Ok(Finding::Guessed(Api::NEWEST)),
        other => other?,
    };
    findings.push((identity, finding.clone()));
    Ok(finding)
}

fn examine(trial: impl Fn((i32, i32)) -> io::Result<Vec<u8>>) -> io::Result<Finding> {
    if let Some(stated) = stated_version(&String::from_utf8_lossy(&trial(IMPOSSIBLE)?)) {
        return Ok(stated);
    }
    let (mut survived, mut complaint) = (None, String::new());
    for api in Api::newest_first() {
        let output = trial(api.number())?;
        if output.contains(&mark::CALLED_API_1) {
            return Ok(Finding::Guessed(api.min(Api::V1_1)));
        } else if output.contains(&mark::CALLED_API_3) {
            return Ok(Finding::Guessed(api.min(Api::V3_2)));
        } else if output.contains(&mark::CALLED_ENTRY) {
            return Ok(Finding::Guessed(api));
        } else if output.contains(&mark::RETURNED) {
            survived.get_or_insert(api);
        } else if complaint.is_empty() {
            complaint = String::from_utf8_lossy(&output).split_whitespace().collect::<Vec<_>>().join(" ");
        }
    }
    Ok(survived.map_or(Finding::Exits(complaint), Finding::Guessed))
}

/// Reads the first `version (2, 0)`, from gawk 4's header, or `version (API 2.0)`, from gawk 5's and ours.
fn stated_version(output: &str) -> Option<Finding> {
    let (before, after) = output.split_once("version (")?;
    if before.contains("GMP version") || before.contains("MPFR version") {
        return None;
    }
    let version = after.split_once(')')?.0;
    let from_gawk_5 = version.strip_prefix("API ");
    let (major, minor) = from_gawk_5.unwrap_or(version).split_once(['.', ','])?;
    let (major, minor) = (major.trim().parse().ok()?, minor.trim().parse().ok()?);
    Some(match Api::numbered((major, minor)) {
        Some(Api::V2_0) if from_gawk_5.is_none() => Finding::Stated(Api::V2_0Gawk4),
        Some(api) => Finding::Stated(api),
        None => Finding::Unknown(major, minor),
    })
}

/// Calls `dl_load` in a child process and returns its standard error.
fn trial(dl_load: DlLoad, version: (i32, i32), libraries: LibraryVersions) -> io::Result<Vec<u8>> {
    let table = trap_table(version, libraries);
    let (reader, writer) = io::pipe()?;
    // SAFETY: the child never returns from `run_child`. If a lock that another thread held stops it,
    // the time limit ends it.
    let child = match unsafe { libc::fork() } {
        -1 => return Err(io::Error::last_os_error()),
        // SAFETY: this is the new child, and the table is from `trap_table`.
        0 => unsafe { run_child(dl_load, table.as_ptr().cast(), writer.as_raw_fd()) },
        child => child,
    };
    drop(writer);
    let output = read_in_time(reader);
    // SAFETY: these calls touch no memory. The child is killed only if it is seen to be still ours.
    unsafe {
        if libc::waitpid(child, std::ptr::null_mut(), libc::WNOHANG) == 0 {
            libc::kill(child, libc::SIGKILL);
            while libc::waitpid(child, std::ptr::null_mut(), 0) < 0
                && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
            {}
        }
    }
    output
}

fn read_in_time(mut reader: PipeReader) -> io::Result<Vec<u8>> {
    let deadline = Instant::now() + TIME_LIMIT;
    let (mut output, mut chunk) = (Vec::new(), [0; 1024]);
    while output.len() < OUTPUT_LIMIT && !output.contains(&mark::RETURNED) {
        let left = deadline.saturating_duration_since(Instant::now()).as_millis();
        let mut waiting = libc::pollfd { fd: reader.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `waiting` is one valid entry.
        let count = match unsafe { libc::poll(&mut waiting, 1, left as i32) } {
            0 if output.is_empty() => return Err(io::ErrorKind::TimedOut.into()),
            0 => break,
            1 => reader.read(&mut chunk),
            _ => Err(io::Error::last_os_error()),
        };
        match count {
            Ok(0) => break,
            Ok(count) => output.extend_from_slice(&chunk[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(output)
}

/// A table whose entries only record that they were called, in a way that fits every layout.
fn trap_table(version: (i32, i32), libraries: LibraryVersions) -> [usize; TABLE_WORDS] {
    extern "C" fn trap<const MARK: u8, const ANSWER: usize>() -> usize {
        put_mark(MARK);
        if MARK != mark::CALLED_ENTRY {
            leave();
        }
        ANSWER
    }
    let pair = |(first, second): (i32, i32)| first as u32 as usize | (second as u32 as usize) << 32;
    let mut table = [trap::<{ mark::CALLED_ENTRY }, 0> as *const () as usize; TABLE_WORDS];
    table[..4].copy_from_slice(&[pair(version), pair(libraries.gmp), pair(libraries.mpfr), 0]);
    table[4..6].fill(trap::<{ mark::CALLED_API_1 }, 0> as *const () as usize);
    table[6] = trap::<{ mark::CALLED_API_3 }, 0> as *const () as usize;
    // API 4's `add_ext_func`, which must seem to work. Everything else fails.
    table[7] = trap::<{ mark::CALLED_ENTRY }, 1> as *const () as usize;
    table
}

fn put_mark(mark: u8) {
    // SAFETY: one byte is read from `mark`.
    unsafe { libc::write(libc::STDERR_FILENO, std::ptr::from_ref(&mark).cast(), 1) };
}

/// Ends the child, running none of the parent's exit handlers and flushing none of its output.
extern "C" fn leave() {
    unsafe extern "C" {
        static stderr: *mut libc::FILE;
    }
    // SAFETY: `stderr` is the C library's own stream.
    unsafe {
        libc::fflush(stderr);
        libc::_exit(0);
    }
}

extern "C" fn leave_on_signal(_: i32) {
    // SAFETY: `_exit` may be called in a signal handler.
    unsafe { libc::_exit(0) }
}

/// # Safety
/// Must be called in a new child process, with a table from [`trap_table`].
unsafe fn run_child(dl_load: DlLoad, table: *const gawk_api, pipe: RawFd) -> ! {
    // SAFETY: whatever this does to the process, the process is about to end.
    unsafe {
        libc::dup2(pipe, libc::STDERR_FILENO);
        let nowhere = libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
        libc::dup2(nowhere, libc::STDIN_FILENO);
        libc::dup2(nowhere, libc::STDOUT_FILENO);
        for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT] {
            libc::signal(signal, leave_on_signal as *const () as usize);
        }
        libc::atexit(leave);
        dl_load(table, std::ptr::null_mut());
        put_mark(mark::RETURNED);
        libc::_exit(0)
    }
}
