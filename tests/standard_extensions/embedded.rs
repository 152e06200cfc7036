//! The bundled extensions inside a program that has several interpreters.

use std::thread;
use std::time::Duration;

use awk::{ErrorKind, Interpreter, Program};

use crate::common::Scratch;

pub fn each_interpreter_has_its_own_hooks() {
    let scratch = Scratch::new();
    let file = scratch.write("lines", "a\nb\n");
    let text = r#"
        @load "readfile"
        @load "revtwoway"
        BEGIN { if (id % 2) PROCINFO["readfile"]; mirror = "/magic/mirror" }
        { print id "x" |& mirror; mirror |& getline answer }
        END { while ((getline < file) > 0) records++; print answer, records }"#;
    let program = Program::compile(text).unwrap();
    let run = |id: u8| {
        let mut interpreter = Interpreter::new(&program).unwrap();
        interpreter.assign("id", id.to_string()).unwrap();
        interpreter.assign("file", file.to_str().unwrap()).unwrap();
        interpreter.feed("record\n".repeat(50)).unwrap();
        interpreter.run().unwrap();
        assert_eq!(String::from_utf8(interpreter.take_output()).unwrap(), format!("x{id} {}\n", 2 - id % 2));
    };
    thread::scope(|scope| {
        for id in 0..4 {
            scope.spawn(move || (0..10).for_each(|_| run(id)));
        }
    });
}

pub fn sleep_can_be_cancelled() {
    let program = Program::compile("@load \"time\"\nBEGIN { sleep(100); print \"slept\" }").unwrap();
    let mut interpreter = Interpreter::new(&program).unwrap();
    let canceller = interpreter.canceller();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        canceller.cancel();
    });
    assert_eq!(interpreter.run().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(interpreter.take_output(), b"");
}
