//! I/O faults as a program that embeds the library meets them. The command's are in `cases/faults.cases`.

#[path = "../common/mod.rs"]
mod common;

use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use awk::{ErrorKind, Input, Interpreter, Output, Program};
use common::{Run, Scratch};

fn interpreter(program: &str) -> Interpreter {
    Interpreter::new(&Program::compile(program).unwrap()).unwrap()
}

#[test]
fn a_closed_pipe_does_not_kill_a_host_that_leaves_sigpipe_alone() {
    // SAFETY: the default action needs no handler. Rust programs start with the signal ignored.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };

    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let mut awk = interpreter("BEGIN { while (1) print 1 }");
    awk.set_output(Output::descriptor(writer)).unwrap();
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::BrokenPipe);

    for operator in ["|", "|&"] {
        let error = interpreter(&format!("BEGIN {{ while (1) print 1 {operator} \"true\" }}")).run().unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Fatal, "print to `true' failed: Broken pipe"));
    }
}

#[test]
fn every_kind_of_wait_can_be_cancelled() {
    let scratch = Scratch::new();
    scratch.command("mkfifo").args(["unwritten", "unread"]).run().success();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (folder, port) = (scratch.path().display(), listener.local_addr().unwrap().port());
    let statements = [
        "system(idle)".to_owned(),
        "idle | getline".to_owned(),
        "while (1) print 1 | idle".to_owned(),
        "print 1 | idle; close(idle)".to_owned(),
        "print 1 | idle".to_owned(),
        "PROCINFO[idle, \"pty\"] = 1; idle |& getline".to_owned(),
        format!("getline < \"{folder}/unwritten\""),
        format!("print 1 > \"{folder}/unread\""),
        format!("\"/inet/tcp/0/127.0.0.1/{port}\" |& getline"),
    ];
    for statement in statements {
        let program = format!("BEGIN {{ idle = \"exec sleep 300\"; {statement} }}");
        let ((give_canceller, canceller), (give_outcome, outcome)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            let mut awk = interpreter(&program);
            give_canceller.send(awk.canceller()).unwrap();
            let kind = awk.run().map_err(|error| error.kind());
            drop(awk);
            give_outcome.send(kind).unwrap();
        });
        let canceller = canceller.recv().unwrap();
        thread::sleep(Duration::from_millis(100));
        canceller.cancel();
        assert_eq!(outcome.recv_timeout(Duration::from_secs(60)), Ok(Err(ErrorKind::Cancelled)), "{statement}");
    }
}

/// Is interrupted on every other call, and otherwise moves one byte.
struct Unsteady<T>(T, bool);

impl<T> Unsteady<T> {
    fn turn(&mut self) -> io::Result<&mut T> {
        self.1 = !self.1;
        if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { Ok(&mut self.0) }
    }
}

impl<T: Read> Read for Unsteady<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.turn()?.read(&mut buffer[..1])
    }
}

impl<T: Write> Write for Unsteady<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.turn()?.write(&bytes[..1])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[test]
fn interrupted_and_short_callbacks_lose_nothing() {
    let scratch = Scratch::new();
    let file = std::fs::File::create(scratch.path().join("out")).unwrap();
    let mut awk = interpreter("{ print $2, $1 }");
    awk.set_input(Input::reader(Unsteady(&b"a b\nc d"[..], false))).unwrap();
    awk.set_output(Output::writer(Unsteady(file, false))).unwrap();
    assert_eq!(awk.run().unwrap(), 0);
    assert_eq!(scratch.read("out"), b"b a\nd c\n");
}
