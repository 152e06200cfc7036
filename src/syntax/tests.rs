//! Programs at the limits, parsed, checked, printed and dropped on a small stack.

use std::thread;

use super::ast::{Ast, MAX_NESTING};
use super::*;
use crate::error::{ErrorKind, Lint, Result, Warnings, fatal};

const SMALL_STACK: usize = 64 << 10;

struct NoFiles;

impl Resolver for NoFiles {
    fn read(&mut self, _: &[u8], _: bool) -> Result<SourceFile> {
        Err(fatal!("no files"))
    }
}

fn parse_text(text: &str) -> Result<Ast> {
    let input = Input::Text { name: COMMAND_LINE.into(), text: text.into() };
    let options = ParseOptions { dialect: Dialect::Gawk, locale: Locale::utf8(), embedded: false };
    parse(&[input], &options, &mut NoFiles, &mut Warnings::new(Lint::ALL))
}

/// The size of the formatted action, or the kind of error.
fn format_on_small_stack(action: String) -> std::result::Result<usize, ErrorKind> {
    let format = move || parse_text(&format!("{{ {action} }}")).map(|ast| pretty_print(&ast).len());
    let thread = thread::Builder::new().stack_size(SMALL_STACK).spawn(format).unwrap();
    thread.join().unwrap().map_err(|error| error.kind())
}

const NESTING_FORMS: [(&str, &str); 10] = [
    ("(", ")"),
    ("! ", ""),
    ("$", ""),
    ("x = ", ""),
    ("x ^ ", ""),
    ("f(", ")"),
    ("", " in a"),
    ("", " | getline"),
    ("while (x) ", ""),
    ("if (x) {", "}"),
];

#[test]
fn deep_nesting_fits_a_small_stack() {
    for (open, close) in NESTING_FORMS {
        let size = format_on_small_stack(format!("{}x{}", open.repeat(2500), close.repeat(2500)));
        assert!(size.is_ok_and(|size| size > 2500), "{open}x{close}");
    }
}

#[test]
fn nesting_past_the_limit_is_an_error() {
    for (open, close) in NESTING_FORMS {
        let action = format!("{}x{}", open.repeat(MAX_NESTING + 1), close.repeat(MAX_NESTING + 1));
        assert_eq!(format_on_small_stack(action), Err(ErrorKind::Limit), "{open}x{close}");
    }
}

#[test]
fn an_error_after_a_deep_tree_drops_it_safely() {
    assert_eq!(format_on_small_stack(format!("{}x )", "! ".repeat(MAX_NESTING - 9))), Err(ErrorKind::Syntax));
}

#[test]
fn chains_have_no_limit() {
    for link in ["x + ", "x * ", "x ", "x && ", "x || ", "x ? 1 : ", "if (x) y++; else "] {
        let size = format_on_small_stack(format!("{}x", link.repeat(2 * MAX_NESTING)));
        assert!(size.is_ok_and(|size| size > 2 * MAX_NESTING), "{link}");
    }
}

#[test]
fn an_error_has_its_line_its_column_in_characters_and_its_text() {
    let error = parse_text("BEGIN {\n  x = \"é\" +* 1\n}").unwrap_err();
    let location = error.location().unwrap();
    assert_eq!((location.line, location.column), (2, 12));
    assert_eq!(error.source_line(), Some("  x = \"é\" +* 1"));
}
