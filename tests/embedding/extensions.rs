//! `@load` inside the library.

use awk::{ErrorKind, Options};

use crate::common::{Header, Scratch, repo};
use crate::{failure, finish, open, open_with};

#[test]
fn interpreters_do_not_share_an_extensions_globals_and_survive_its_fatal() {
    let scratch = Scratch::new();
    scratch.compile_extension(repo("tests/libawk/counter.c"), Header::Ours, &[]);
    let options = Options::new().environment([("AWKLIBPATH".as_ref(), scratch.path())]);
    let source = "@load \"counter\"\n/stop/ { give_up() } { print count() }";
    let (mut first, mut second) = (open_with(source, &options), open_with(source, &options));
    first.feed("\n\n").unwrap();
    second.feed("\n").unwrap();
    let error = first.feed("stop\n").unwrap_err();
    assert_eq!(
        (error.kind(), error.message(), error.location().unwrap().line),
        (ErrorKind::Extension, "gave up at 2", 2)
    );
    second.feed("\n").unwrap();
    assert_eq!(finish(&mut second), "1\n2\n");
    drop((first, second));
    let mut third = open_with(source, &options);
    third.feed("\n").unwrap();
    assert_eq!(finish(&mut third), "1\n");
}

#[test]
fn bundled_extensions_are_loaded_for_a_call() {
    assert_eq!(
        open("@load \"ordchr\"\nfunction code(c) { return ord(c) }").call::<i32>("code", &["A".into()]).unwrap(),
        65
    );
}

#[test]
fn a_missing_extension_is_found_out_when_compiling() {
    let error = awk::Program::compile("\n@load \"no-such-extension\"").unwrap_err();
    assert_eq!((error.kind(), error.location().unwrap().line), (ErrorKind::Syntax, 2));
}

#[test]
fn inplace_is_refused_unless_it_can_redirect_the_output() {
    assert_eq!(failure("@include \"inplace\"\n1", &Options::new()).kind(), ErrorKind::Usage);
}
