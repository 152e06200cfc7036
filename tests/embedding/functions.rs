//! Calls from the host to awk and from awk to the host.

use std::rc::Rc;

use awk::{Array, Error, ErrorKind, Lint, Options, Value};

use crate::{finish, open, open_with, output};

#[test]
fn a_function_can_be_called_before_between_and_after_the_rules() {
    let mut awk =
        open(r#"function total(extra) { print "asked"; return sum + extra } BEGIN { sum = 100 } { sum += $1 }"#);
    assert_eq!(awk.call::<f64>("total", &[1.into()]).unwrap(), 1.0);
    awk.feed("5\n6").unwrap();
    assert_eq!(awk.call::<f64>("total", &[]).unwrap(), 105.0);
    assert_eq!(finish(&mut awk), "asked\nasked\n");
    assert_eq!(awk.call::<String>("awk::total", &["2".into()]).unwrap(), "113");
    assert_eq!(output(&mut awk), "asked\n");
}

#[test]
fn arrays_go_to_awk_by_reference() {
    let mut awk = open("function words(text, into) { return split(text, into) }");
    let words = Array::new(&mut awk).unwrap();
    assert_eq!(awk.call::<usize>("words", &["a b".into(), (&words).into()]).unwrap(), 2);
    assert_eq!(words.entries::<i32, String>(&mut awk).unwrap(), [(1, "a".into()), (2, "b".into())]);
}

#[test]
fn a_failed_call_leaves_the_interpreter_usable() {
    let mut awk = open(r#"function inverse(x) { return 1 / x } function quit() { exit 5 } END { print "end" }"#);
    assert_eq!(awk.call::<f64>("inverse", &[0.into()]).unwrap_err().kind(), ErrorKind::Fatal);
    assert_eq!(awk.call::<f64>("nothing", &[]).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(awk.call::<f64>("inverse", &[4.into()]).unwrap(), 0.25);
    assert_eq!(awk.call::<()>("quit", &[]).unwrap_err().kind(), ErrorKind::Exit);
    assert_eq!((awk.run().unwrap(), output(&mut awk)), (5, "end\n".into()));
    assert_eq!(awk.call::<f64>("inverse", &[2.into()]).unwrap(), 0.5);
}

#[test]
fn host_functions_take_arguments_and_fill_arrays() {
    let mut awk = open(
        r#"function through(p) { fill(p) }
           { f = "ns::repeat"; print ns::repeat($1), @f("-", 3); fill(a); through(b); fill(c[1]); print a[1] b[1] c[1][1] }"#,
    );
    awk.define("ns::repeat", |call| {
        Ok(call.argument::<String>(0)?.repeat(call.argument::<Option<usize>>(1)?.unwrap_or(2)))
    })
    .unwrap();
    awk.define("fill", |call| call.argument::<Array>(0)?.set(call, 1, "x")).unwrap();
    awk.feed("ab\n").unwrap();
    assert_eq!(finish(&mut awk), "abab ---\nxxx\n");
}

#[test]
fn arguments_outlast_a_call_back_into_awk() {
    let mut awk = open("function next_line() { getline } { print both($0) }");
    awk.set_input(awk::Input::bytes("a first line that is long\nthe second\n")).unwrap();
    awk.define("both", |call| {
        call.call::<()>("next_line", &[])?;
        Ok(format!("{} {}", call.argument::<String>(0)?, call.get::<i32>("NR")?))
    })
    .unwrap();
    assert_eq!(finish(&mut awk), "a first line that is long 2\n");
}

#[test]
fn errors_and_panics_of_host_functions_end_the_run_at_their_line() {
    let calls = [
        ("fails()", ErrorKind::Fatal, "no luck"),
        ("panics()", ErrorKind::Panic, "internal error: on purpose"),
        ("number()", ErrorKind::Type, "argument 1 of `number' does not exist"),
        ("undefined()", ErrorKind::Fatal, "function `undefined' not defined"),
    ];
    for (call, kind, message) in calls {
        let mut awk = open(&format!("BEGIN {{\n{call} }}"));
        awk.define("fails", |_| Err::<Value, _>(Error::fatal("no luck"))).unwrap();
        awk.define::<()>("panics", |_| panic!("on purpose")).unwrap();
        awk.define("number", |call| call.argument::<f64>(0)).unwrap();
        let error = awk.run().unwrap_err();
        assert_eq!((error.kind(), error.message(), error.location().unwrap().line), (kind, message, 2));
    }
}

#[test]
fn exit_passes_through_a_host_function() {
    let mut awk = open(r#"function quit() { exit 3 } BEGIN { relay(); print "no" } END { print "end" }"#);
    awk.define("relay", |call| call.call::<()>("quit", &[])).unwrap();
    assert_eq!((awk.run().unwrap(), output(&mut awk)), (3, "end\n".into()));
}

#[test]
fn endless_recursion_through_the_host_is_a_limit() {
    let mut awk = open("function f() { relay() } BEGIN { f() }");
    awk.define("relay", |call| call.call::<()>("f", &[])).unwrap();
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_host_function_can_run_another_interpreter() {
    let mut awk = open(r#"BEGIN { printf "%s", evaluate("6 * 7") }"#);
    awk.define("evaluate", |call| {
        Ok(awk::eval(format!("BEGIN {{ print {} }}", call.argument::<String>(0)?), "")?.output)
    })
    .unwrap();
    assert_eq!(finish(&mut awk), "42\n");
}

#[test]
fn a_taken_name_is_refused_and_closures_are_dropped() {
    let (mut awk, data) = (open("function f() {} BEGIN { x = 1 }"), Rc::new(1));
    for (name, is_free) in [("f", false), ("x", false), ("length", false), ("g", true), ("g", false)] {
        let data = data.clone();
        assert_eq!(awk.define(name, move |_| Ok(*data)).is_ok(), is_free, "{name}");
    }
    drop(awk);
    assert_eq!(Rc::strong_count(&data), 1);
}

#[test]
fn lint_does_not_take_a_host_function_for_an_undefined_one() {
    let mut awk = open_with("BEGIN { print answer() }", &Options::new().lint(Lint::named(b"fatal")));
    awk.define("answer", |_| Ok(42)).unwrap();
    assert_eq!(finish(&mut awk), "42\n");
}

#[test]
fn getline_in_a_call_before_the_first_chunk_loses_no_input() {
    let mut awk = open("function read() { return getline } { print }");
    assert!(awk.call::<f64>("read", &[]).unwrap_err().message().contains("cannot wait for pushed input"));
    awk.feed("a\nb\n").unwrap();
    assert_eq!(finish(&mut awk), "a\nb\n");
}
