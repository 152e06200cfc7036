//! Permissions, limits and cancellation.

use std::net::TcpListener;
use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use awk::{Array, ErrorKind, Input, Interpreter, Limit, Options, Output, Permissions, Program};

use crate::common::{Scratch, TIME_LIMIT};
use crate::{failure, finish, open, open_with, output};

#[test]
fn each_permission_guards_its_own_features_and_no_others() {
    let scratch = Scratch::new();
    let (file, library) = (scratch.write("file", "x\n"), scratch.write("library.awk", "BEGIN {}"));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let socket = format!("/inet4/tcp/0/127.0.0.1/{}", listener.local_addr().unwrap().port());
    let uses = [
        (Permissions::COMMANDS, r#"BEGIN { system("true") }"#.into()),
        (Permissions::COMMANDS, r#"BEGIN { f = "system"; @f("true") }"#.into()),
        (Permissions::COMMANDS, r#"BEGIN { "true" | getline }"#.into()),
        (Permissions::COMMANDS, r#"BEGIN { print | "cat" }"#.into()),
        (Permissions::COMMANDS, r#"BEGIN { print |& "cat" }"#.into()),
        (Permissions::READ_FILES, format!("BEGIN {{ getline < {file:?} }}")),
        (Permissions::READ_FILES, format!("BEGIN {{ ARGV[ARGC++] = {file:?} }} {{}}")),
        (Permissions::READ_FILES, format!("BEGIN {{ ENVIRON[\"TZ\"] = {file:?}; strftime() }}")),
        (Permissions::READ_FILES, r#"BEGIN { ENVIRON["TZ"] = ":Asia/../../x"; strftime() }"#.into()),
        (Permissions::WRITE_FILES, format!("BEGIN {{ print > {file:?} }}")),
        (Permissions::WRITE_FILES, format!("BEGIN {{ PROCINFO[\"NONFATAL\"]; printf 1 >> {file:?} }}")),
        (Permissions::NETWORK, format!("BEGIN {{ print |& {socket:?} }}")),
        (Permissions::INCLUDE, format!("@include {library:?}")),
        (Permissions::LOAD, r#"@load "ordchr""#.into()),
    ];
    for (permission, source) in uses {
        let error = failure(&source, &Options::new().allow(Permissions::ALL - permission));
        assert_eq!(error.kind(), ErrorKind::Denied, "{source}: {error}");
        finish(&mut open_with(&source, &Options::new().allow(permission)));
    }
}

#[test]
fn files_that_the_host_names_need_no_permission() {
    let scratch = Scratch::new();
    let mut awk = open_with("1", &Options::new().allow(Permissions::NONE));
    awk.set_arguments([scratch.write("file", "x\n").to_str().unwrap()]).unwrap();
    assert_eq!(finish(&mut awk), "x\n");
}

#[test]
fn the_hosts_streams_and_zones_need_no_permission() {
    let source = r#"BEGIN { getline x < "-"; print x > "/dev/stderr"; print strftime("%Y", 0) > "/dev/stdout"
                            ENVIRON["TZ"] = "JST-9"; print strftime("%H", 0) >> "/dev/fd/1" }"#;
    let mut awk = open_with(source, &Options::new().allow(Permissions::NONE).environment([("TZ", ":/no/such/zone")]));
    awk.set_diagnostics(Output::buffer()).unwrap();
    awk.feed("fed\n").unwrap();
    assert_eq!((finish(&mut awk), awk.take_diagnostics()), ("1970\n09\n".into(), b"fed\n".into()));
}

#[test]
fn each_limit_stops_what_it_counts() {
    let runaways = [
        (Limit::Steps, "BEGIN { while (1); }"),
        (Limit::Steps, "BEGIN { do n++; while (n > 0) }"),
        (Limit::Steps, "function f(n) { if (n) { f(n - 1); f(n - 1) } } BEGIN { f(60) }"),
        (Limit::Memory, r#"BEGIN { s = "x"; while (1) s = s s }"#),
        (Limit::Memory, "BEGIN { while (1) a[n++] }"),
        (Limit::Memory, r#"BEGIN { while (1) a["k" n++][1] }"#),
        (Limit::Memory, "function f() { f() } BEGIN { f() }"),
        (Limit::Memory, r#"BEGIN { s = sprintf("%100000000s", "") }"#),
        (Limit::Memory, "BEGIN { $10000000 = 1 }"),
        (Limit::Memory, "BEGIN { while (1) print 1234567890 }"),
        (Limit::Memory, r#"BEGIN { s = sprintf("%9000s", ""); gsub(/ /, s, s) }"#),
        (Limit::Memory, r#"BEGIN { while (1) bindtextdomain("x", sprintf("%1000d", n++)) }"#),
        (Limit::Memory, r#"BEGIN { s = sprintf("%9000s", ""); gsub(/ /, "a|", s); print "b" ~ s }"#),
        (
            Limit::Memory,
            r#"function f(i, v, j, w, b) { if (n++ < 50) asort(a, b, "f"); exit } BEGIN { while (k < 500) a[k++]; f() }"#,
        ),
        (Limit::CallDepth, "function f(n) { if (n) f(n - 1) } BEGIN { f(100001) }"),
        (Limit::Output, "BEGIN { while (1) print }"),
        (Limit::Output, r#"BEGIN { while (n++ < 5000) fflush("not open") }"#),
        (Limit::Output, r#"BEGIN { while (1) printf "x" > "/dev/null" }"#),
    ];
    for (limit, source) in runaways {
        let error = failure(source, &Options::new().limit(limit, 100_000));
        assert_eq!(error.kind(), ErrorKind::Limit, "{source}: {error}");
    }
}

#[test]
fn no_more_than_the_limit_is_written() {
    let mut awk = open_with("BEGIN { while (1) print 1234 }", &Options::new().limit(Limit::Output, 12));
    assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Limit);
    let written = output(&mut awk);
    assert!(written.starts_with("1234\n1234\n") && written.len() <= 12, "{written}");
}

#[test]
fn memory_that_is_given_back_can_be_used_again() {
    let source = r#"function fill(a) { a["key"] = sprintf("%1000s", ""); return a["key"] } { line = $0 $0 }"#;
    let mut awk = open_with(source, &Options::new().limit(Limit::Memory, 200_000));
    for _ in 0..3000 {
        let array = Array::new(&mut awk).unwrap();
        let text: String = awk.call("fill", &[array.into()]).unwrap();
        awk.feed(text + "\n").unwrap();
    }
    assert_eq!(awk.get::<i32>("NR").unwrap(), 3000);
}

/// Cancels a program soon after it calls `ready()`. Each would go on for far longer than [`TIME_LIMIT`].
fn assert_cancelled(
    source: &'static str,
    connect: fn(&mut Interpreter, io::PipeReader, io::PipeWriter) -> Vec<std::os::fd::OwnedFd>,
) {
    let (result_sender, result) = mpsc::channel();
    thread::spawn(move || {
        let (mut awk, (reader, writer)) = (open(source), io::pipe().unwrap());
        let _open_ends = connect(&mut awk, reader, writer);
        let canceller = awk.canceller();
        let cancel_soon = move |_: &mut awk::Context| {
            let canceller = canceller.clone();
            thread::spawn(move || {
                thread::sleep(Duration::from_millis(50));
                canceller.cancel();
            });
            Ok(())
        };
        awk.define("ready", cancel_soon).unwrap();
        result_sender.send(awk.run().map_err(|error| error.kind())).unwrap();
    });
    assert_eq!(result.recv_timeout(TIME_LIMIT), Ok(Err(ErrorKind::Cancelled)), "{source}");
}

#[test]
fn cancellation_stops_loops_and_waits_for_commands() {
    for source in [
        "BEGIN { ready(); while (1); }",
        r#"BEGIN { ready(); system("exec sleep 1000") }"#,
        r#"BEGIN { ready(); "exec sleep 1000" | getline }"#,
    ] {
        assert_cancelled(source, |_, _, _| vec![]);
    }
}

#[test]
fn cancellation_is_noticed_inside_one_built_in_call() {
    let calls = [
        r#"gsub(/ /, "ab", s)"#,
        r#"split(s, a, "")"#,
        "match(s, /( *)( *)$/, a)",
        "asort(many)",
        r#"getline < "/dev/zero""#,
    ];
    for call in calls {
        let setup = r#"s = sprintf("%2000000s", ""); for (i = 0; i < 70000; i++) many[i] = -i"#;
        let mut awk = open(&format!("BEGIN {{ {setup}; cancel(); entered = 1; {call}; left = 1 }}"));
        let canceller = awk.canceller();
        awk.define("cancel", move |_| {
            canceller.cancel();
            Ok(())
        })
        .unwrap();
        assert_eq!(awk.run().unwrap_err().kind(), ErrorKind::Cancelled, "{call}");
        assert_eq!(["entered", "left"].map(|name| awk.get::<Option<i32>>(name).unwrap()), [Some(1), None], "{call}");
    }
}

#[test]
fn cancellation_stops_a_wait_for_a_descriptor() {
    assert_cancelled("BEGIN { ready() } 1", |awk, reader, writer| {
        awk.set_input(Input::descriptor(reader)).unwrap();
        vec![writer.into()]
    });
    assert_cancelled("BEGIN { ready(); while (1) print 1234567890 }", |awk, reader, writer| {
        awk.set_output(Output::descriptor(writer)).unwrap();
        vec![reader.into()]
    });
}

#[test]
fn cancelling_early_runs_nothing_and_spares_other_interpreters() {
    let program = Program::compile("BEGIN { print 1 }").unwrap();
    let mut awk = Interpreter::new(&program).unwrap();
    awk.canceller().cancel();
    assert_eq!((awk.run().unwrap_err().kind(), output(&mut awk)), (ErrorKind::Cancelled, String::new()));
    assert_eq!(program.run("").unwrap().text(), "1\n");
}
