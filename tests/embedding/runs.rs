//! The three levels, input and output, and errors.

use std::fs::File;
use std::io::{self, Read};
use std::thread;

use awk::{ErrorKind, Input, Interpreter, Lint, Locale, Options, Output, Program, Source};

use crate::common::Scratch;
use crate::{failure, finish, open, open_with, output};

#[test]
fn one_call_gives_output_and_status() {
    let finished = awk::eval("{ print $2 } END { exit 3 }", "a b\nc d").unwrap();
    assert_eq!((&*finished.text(), finished.status), ("b\nd\n", 3));
}

#[test]
fn threads_share_a_program_but_not_its_variables() {
    let program = Program::compile("$1 ~ /^[0-9]+$/ { sum += $1 } END { print sum }").unwrap();
    thread::scope(|scope| {
        for worker in 0..8 {
            let program = &program;
            scope.spawn(move || {
                for round in 0..100 {
                    let finished = program.run(format!("{worker}\nx\n{round}\n")).unwrap();
                    assert_eq!(finished.text(), format!("{}\n", worker + round));
                }
            });
        }
    });
}

#[test]
fn input_comes_from_memory_a_reader_a_descriptor_or_files() {
    let scratch = Scratch::new();
    let path = scratch.write("data", "1\n2\n");
    let source = "{ sum += $1 * (scale ? scale : 1) } END { print sum }";
    let reader = Input::reader(b"1\n".chain(&b"2\n"[..]));
    for input in [Input::bytes("1\n2\n"), reader, Input::descriptor(File::open(&path).unwrap())] {
        let mut awk = open(source);
        awk.set_input(input).unwrap();
        assert_eq!(finish(&mut awk), "3\n");
    }
    let (mut awk, path) = (open(source), path.to_str().unwrap());
    awk.set_arguments([path, "scale=10", path]).unwrap();
    assert_eq!(finish(&mut awk), "33\n");
    assert_eq!(finish(&mut open("END { print NR }")), "0\n");
}

#[test]
fn output_goes_to_a_writer_or_a_descriptor_with_that_of_commands() {
    let scratch = Scratch::new();
    let create = |name| File::create(scratch.path().join(name)).unwrap();
    let mut awk =
        open(r#"BEGIN { print 1; system("echo 2; echo b >&2"); print 3 | "cat"; print "c" > "/dev/stderr" }"#);
    awk.set_output(Output::writer(create("out"))).unwrap();
    awk.set_diagnostics(Output::descriptor(create("err"))).unwrap();
    assert_eq!(finish(&mut awk), "");
    assert_eq!((scratch.read("out"), scratch.read("err")), (b"1\n2\n3\n".into(), b"b\nc\n".into()));
}

#[test]
fn warnings_are_text_among_the_diagnostics_or_values() {
    let source = "BEGIN {\n x = log(-1) }";
    let mut awk = open(source);
    awk.set_diagnostics(Output::buffer()).unwrap();
    finish(&mut awk);
    assert!(awk.take_diagnostics().starts_with(b"cmd. line:2: warning: log"));

    let (mut awk, (sender, lines)) = (open(source), std::sync::mpsc::channel());
    awk.on_warning(move |warning| sender.send(warning.location.as_ref().unwrap().line).unwrap());
    finish(&mut awk);
    assert_eq!(lines.try_iter().collect::<Vec<_>>(), [2]);

    let linted = Program::with_options("BEGIN { x }", &Options::new().lint(Lint::ALL)).unwrap();
    assert!(linted.warnings().iter().any(|warning| warning.message.contains("no effect")));
}

#[test]
fn fed_input_is_answered_at_once_and_may_end_early() {
    let mut awk = open(r#"BEGIN { print "start" } { print NR, $0 } /stop/ { exit 4 } END { print "end" }"#);
    for (chunk, reply) in [("", "start\n"), ("a\nb", "1 a\n"), ("c\nstop\nd\n", "2 bc\n3 stop\nend\n"), ("e\n", "")] {
        awk.feed(chunk).unwrap();
        assert_eq!(output(&mut awk), reply);
    }
    assert_eq!((awk.status(), awk.run().unwrap()), (Some(4), 4));
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let sources = [Source::named_text("rules.awk", "BEGIN {\n  x = = 1 }")];
    let error = Program::build(&sources, &Options::new(), |_| {}).unwrap_err();
    let place = error.location().unwrap();
    assert_eq!((error.kind(), &*place.file, place.line, place.column), (ErrorKind::Syntax, "rules.awk", 2, 7));

    let error = failure("{ n++ }\n{ print 1 / (n - 1) }", &Options::new());
    assert_eq!((error.kind(), error.location().unwrap().line), (ErrorKind::Fatal, 2));
}

#[test]
fn output_and_variables_survive_a_fatal_error() {
    let mut awk = open(r#"BEGIN { print "before"; n = 7; print 1 / zero }"#);
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Fatal);
    assert_eq!((output(&mut awk), awk.get::<i32>("n").unwrap()), ("before\n".into(), 7));
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn calls_in_the_wrong_state_are_errors() {
    let mut awk = open("{ print }");
    awk.feed("a\n").unwrap();
    let late = [awk.set_input(Input::bytes("")), awk.set_output(Output::discard()), awk.set_arguments(["x"])];
    assert!(late.into_iter().all(|result| result.unwrap_err().kind() == ErrorKind::Usage));
    assert_eq!(finish(&mut awk), "a\n");
    assert_eq!(awk.feed("b\n").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn failing_streams_are_errors() {
    let (reading_end, writing_end) = io::pipe().unwrap();
    drop(reading_end);
    let mut awk = open("BEGIN { while (1) print }");
    awk.set_output(Output::descriptor(writing_end)).unwrap();
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::BrokenPipe);

    let mut awk = open("BEGIN { print }");
    awk.set_output(Output::writer(File::create("/dev/full").unwrap())).unwrap();
    assert!(awk.run().unwrap_err().message().contains("No space left"));

    let mut awk = open("{ print }");
    awk.set_input(Input::reader(File::open("/").unwrap())).unwrap();
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Fatal);
}

#[test]
fn dropping_an_interpreter_delivers_what_it_wrote() {
    let scratch = Scratch::new();
    let mut awk = open(r#"{ print > file } END { print "end" > file }"#);
    awk.set("file", scratch.path().join("log").to_str().unwrap()).unwrap();
    awk.feed("a\n").unwrap();
    drop(awk);
    assert_eq!(scratch.read("log"), b"a\n");
}

#[test]
fn the_locale_and_the_environment_are_the_runs_own() {
    let source = r#"BEGIN { ENVIRON["OXAWK_TEST"] = ENVIRON["GIVEN"] length("é"); system("echo $OXAWK_TEST$HOME") }"#;
    let options = Options::new().environment([("GIVEN", "x")]);
    assert_eq!(finish(&mut open_with(source, &options)), "x1\n");
    assert_eq!(finish(&mut open_with(source, &options.locale(Locale::bytes()))), "x2\n");
    assert_eq!(std::env::var_os("OXAWK_TEST"), None);
}

#[test]
fn a_small_stack_is_enough() {
    let programs = [
        (format!("BEGIN {{ print 0{} }}", "+x+1".repeat(100_000)), 100_000),
        (format!("BEGIN {{ x = 5000; {} print x }}", "if (x == 0) print 0; else ".repeat(10_000)), 5000),
        (format!("BEGIN {{ print {}1{} }}", "-(".repeat(500), ")".repeat(500)), 1),
        (format!("BEGIN {{ print \"a\" ~ /{}a{}/ }}", "(".repeat(200), ")*".repeat(200)), 1),
        ("function f(n) { return n ? f(n - 1) + 1 : 0 } BEGIN { print f(200000) }".into(), 200_000),
        ("function f(a, n) { a[0] = 0; if (n) f(a[1], n - 1) } BEGIN { f(a, 20000); print length(a) }".into(), 2),
        ("function f(n) { return n ? again(n - 1) + 1 : 0 } BEGIN { print f(500) }".into(), 500),
    ];
    let work = move || {
        for (source, wanted) in programs {
            let mut awk = Interpreter::new(&Program::compile(source).unwrap()).unwrap();
            awk.define("again", |call| call.argument(0).and_then(|n| call.call::<f64>("f", &[n]))).unwrap();
            assert_eq!(finish(&mut awk), format!("{wanted}\n"));
        }
    };
    thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}
