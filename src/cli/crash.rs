//! The last words of a process that is about to die. Nothing here allocates before the message is out.

use std::ffi::c_int;
use std::fmt::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::report::{FATAL_STATUS, Reporter};
use super::sys::{signal, startup};

/// How long saving the output may take in a process whose heap may be damaged.
const FLUSH_SECONDS: u32 = 2;
const MESSAGE_CAPACITY: usize = 2048;

const FATAL_SIGNALS: [(c_int, &str); 5] = [
    (libc::SIGSEGV, "segmentation fault"),
    (libc::SIGBUS, "bus error"),
    (libc::SIGILL, "illegal instruction"),
    (libc::SIGFPE, "arithmetic exception"),
    (libc::SIGABRT, "aborted"),
];

static NAME: OnceLock<String> = OnceLock::new();
static REPORTED: AtomicBool = AtomicBool::new(false);

pub fn watch(reporter: &Reporter) {
    NAME.get_or_init(|| reporter.name.clone());
    signal::on_fatal_signals(&FATAL_SIGNALS.map(|(signal, _)| signal), report);
}

/// Ends the process when an allocation fails where no error can be returned.
pub fn out_of_memory() -> ! {
    if REPORTED.swap(true, Ordering::Relaxed) {
        signal::exit_at_once(FATAL_STATUS);
    }
    Message::new().send("fatal: out of memory");
    startup::flush_and_exit(FATAL_STATUS)
}

extern "C" fn report(signal: c_int) {
    let mut message = Message::new();
    if !REPORTED.swap(true, Ordering::Relaxed) && awk::process::describe_extension_crash(&mut message) {
        let cause = FATAL_SIGNALS.iter().find(|known| known.0 == signal).map_or("", |known| known.1);
        message.send(format_args!(": {cause}"));
        signal::set_deadline(FLUSH_SECONDS);
        awk::process::flush_after_extension_crash();
    }
    signal::die_of(signal);
}

/// Text on the stack. What does not fit is cut off.
struct Message {
    bytes: [u8; MESSAGE_CAPACITY],
    length: usize,
}

impl Message {
    fn new() -> Message {
        let mut message = Message { bytes: [0; MESSAGE_CAPACITY], length: 0 };
        _ = write!(message, "{}: ", NAME.get().map_or("awk", |name| name));
        message
    }

    fn send(&mut self, ending: impl fmt::Display) {
        _ = writeln!(self, "{ending}");
        signal::write_error(&self.bytes[..self.length]);
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let count = text.len().min(MESSAGE_CAPACITY - self.length);
        self.bytes[self.length..][..count].copy_from_slice(&text.as_bytes()[..count]);
        self.length += count;
        Ok(())
    }
}
