//! Extensions in interpreters that a Rust program embeds.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Barrier;
use std::{env, fs, thread};

use awk::{ErrorKind, Interpreter, Options, Program};
use libtest_mimic::Trial;

use crate::common::{Run, Scratch};

/// Makes this test program measure leaks, which it cannot do while other tests run in it.
const CHILD_VARIABLE: &str = "HOST_TEST_CYCLES";

fn compile(folder: &Path, text: &str) -> Program {
    let options = Options::new().environment([("AWKLIBPATH".as_ref(), folder.as_os_str())]);
    Program::with_options(format!("@load \"driver\"\n@load \"hooks\"\n{text}"), &options).unwrap()
}

fn interpreters_have_their_own_globals(folder: &Path) {
    let program = compile(folder, "function next_tick() { return tick() }");
    let tick = |interpreter: &mut Interpreter| interpreter.call::<f64>("next_tick", &[]).unwrap();
    let [mut first, mut second] = [(); 2].map(|()| Interpreter::new(&program).unwrap());
    assert_eq!([tick(&mut first), tick(&mut first), tick(&mut second), tick(&mut first)], [1.0, 2.0, 1.0, 3.0]);
    drop(first);
    let mut third = Interpreter::new(&program).unwrap();
    assert_eq!([tick(&mut third), tick(&mut second)], [1.0, 2.0]);
}

fn threads_have_their_own_globals(folder: &Path) {
    let program = compile(folder, r#"{ for (i = 0; i < $1; i++) update("", "N", "number:" tick()); print N }"#);
    let barrier = Barrier::new(6);
    thread::scope(|scope| {
        for calls in 500..506 {
            let (program, barrier) = (&program, &barrier);
            scope.spawn(move || {
                barrier.wait();
                for _ in 0..10 {
                    assert_eq!(program.run(calls.to_string()).unwrap().output, format!("{calls}\n").as_bytes());
                }
            });
        }
    });
}

fn fatal_is_an_error_value(folder: &Path) {
    let error = compile(folder, r#"BEGIN { say("fatal", "gave up") }"#).run("").unwrap_err();
    let line = error.location().map(|place| place.line);
    assert_eq!((error.kind(), error.message(), line), (ErrorKind::Extension, "gave up 42 2.5", Some(3)));

    let mut interpreter = Interpreter::new(&compile(folder, "BEGIN { }")).unwrap();
    interpreter.set("FAIL", "dl_load").unwrap();
    assert_eq!(interpreter.run().unwrap_err().message(), "dl_load failed");
}

fn a_memory_limit_stops_a_call(folder: &Path) {
    let options = Options::new().limit(awk::Limit::Memory, 1 << 20);
    let text = format!(
        r#"@load "{}/driver"; BEGIN {{ a = new_array(); while (1) set(a, "number:" i++, "string:") }}"#,
        folder.display()
    );
    assert_eq!(Program::with_options(text, &options).unwrap().run("").unwrap_err().kind(), ErrorKind::Limit);
}

fn cycles_leak_nothing(folder: &Path) {
    let scratch = Scratch::new();
    scratch.write("records", "a;b;");
    let mut child = scratch.command(env::current_exe().unwrap());
    // Blocks in the allocator's cache would count as in use.
    child.env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0");
    child.env(CHILD_VARIABLE, "600").env("AWKLIBPATH", folder).run().success();
}

/// Heap bytes, descriptors and mappings.
fn resources() -> [usize; 3] {
    let mappings = fs::read_to_string("/proc/self/maps").unwrap().lines().count();
    // SAFETY: it only reads the allocator's counters.
    [unsafe { libc::mallinfo2() }.uordblks, fs::read_dir("/proc/self/fd").unwrap().count(), mappings]
}

pub fn run_as_child() -> Option<ExitCode> {
    let cycles: usize = env::var(CHILD_VARIABLE).ok()?.parse().unwrap();
    let folder = env::var_os("AWKLIBPATH").unwrap();
    // The extension releases nothing, and half of the runs end in `fatal`.
    let text = r#"@load "readdir"
        { a = new_array(); set(a, "number:1", "string:some long enough text"); flatten(a, "string", "string")
          new_value("string:never released at all"); TAKE = "records"; getline x < "records"
          TAKE = "output"; print x > "/dev/null"; TAKE = ""; getline x < "." }
        $1 { say("fatal", "stop") }"#;
    let program = compile(folder.as_ref(), text);
    // This holds the first copy of one extension, so that both ways of loading are measured.
    let mut holder = Interpreter::new(&Program::compile("@load \"driver\"; function f() { }").unwrap()).unwrap();
    holder.call::<f64>("f", &[]).unwrap();
    let run = |count: usize| {
        (0..count).for_each(|cycle| assert_eq!(program.run((cycle % 2).to_string()).is_ok(), cycle % 2 == 0))
    };
    run(300);
    let before = resources();
    run(cycles);
    let after = resources();
    // The least that `malloc` hands out is 32 bytes, so a leak in each cycle cannot hide in this slack.
    assert!(after[0] < before[0] + 8192 && after[1..] == before[1..], "grew from {before:?} to {after:?}");
    Some(ExitCode::SUCCESS)
}

pub fn trials(folder: &Path) -> Vec<Trial> {
    macro_rules! trials {
        ($($test:ident),*) => {
            vec![$({
                let folder = folder.to_owned();
                Trial::test(concat!("library::", stringify!($test)), move || {
                    $test(&folder);
                    Ok(())
                })
            }),*]
        };
    }
    trials![
        interpreters_have_their_own_globals,
        threads_have_their_own_globals,
        fatal_is_an_error_value,
        a_memory_limit_stops_a_call,
        cycles_leak_nothing
    ]
}
