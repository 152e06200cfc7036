//! `--gen-pot`: the strings of a program that are marked for translation, as a gettext template.

use super::ast::{Ast, Expr, ExprKind, Part};
use super::builtin::Builtin;
use super::escape::append_escaped;
use super::source::Pos;
use super::walk;

/// The most bytes of a quoted string on one line, counting its opening quote.
const LINE_WIDTH: usize = 70;

/// The template's text. A message that occurs twice has two entries, as in gawk; `msguniq` merges them.
pub fn gettext_template(ast: &Ast) -> Vec<u8> {
    let mut out = Vec::new();
    let mut visit = |part| {
        let Part::Expr(Expr { kind, pos, .. }) = part else { return };
        match kind {
            ExprKind::Translated(text) => append_entry(ast, *pos, text, None, &mut out),
            ExprKind::Builtin { function: Builtin::Dcgettext, arguments } => {
                if let Some(text) = constant_text(&arguments[0]) {
                    append_entry(ast, *pos, &text, None, &mut out);
                }
            }
            ExprKind::Builtin { function: Builtin::Dcngettext, arguments } => {
                if let [singular, plural, ..] = &arguments[..]
                    && let (Some(singular), Some(plural)) = (constant_text(singular), constant_text(plural))
                {
                    append_entry(ast, *pos, &singular, Some(&plural), &mut out);
                }
            }
            _ => {}
        }
    };
    walk::items(ast).into_iter().for_each(|item| item.walk(&mut visit));
    out
}

/// The value of a string constant, or of several side by side.
fn constant_text(expr: &Expr) -> Option<Vec<u8>> {
    let pieces = if let ExprKind::Concat(pieces) = &expr.kind { pieces } else { std::slice::from_ref(expr) };
    let texts = pieces.iter().map(|piece| if let ExprKind::Str(text) = &piece.kind { Some(&**text) } else { None });
    Some(texts.collect::<Option<Vec<_>>>()?.concat())
}

fn append_entry(ast: &Ast, pos: Pos, text: &[u8], plural: Option<&[u8]>, out: &mut Vec<u8>) {
    let location = ast.location(pos);
    if &*location.file != super::COMMAND_LINE {
        out.extend(format!("#: {}:{}\n", location.file, location.line).bytes());
    }
    append_message("msgid", text, out);
    match plural {
        Some(plural) => {
            append_message("msgid_plural", plural, out);
            out.extend(b"msgstr[0] \"\"\nmsgstr[1] \"\"\n\n");
        }
        None => out.extend(b"msgstr \"\"\n\n"),
    }
}

/// Breaks long lines, but never inside an escape sequence.
fn append_message(keyword: &str, text: &[u8], out: &mut Vec<u8>) {
    out.extend(format!("{keyword} \"").bytes());
    let mut line_start = out.len() - 1;
    for &byte in text {
        if out.len() - line_start >= LINE_WIDTH {
            out.extend(b"\"\n\"");
            line_start = out.len();
        }
        append_escaped(byte, out);
    }
    out.extend(b"\"\n");
}
