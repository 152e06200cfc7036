//! A recursive-descent parser with one token of lookahead. It stops at the first error.

mod calls;
mod expression;
mod items;
mod names;
mod operand;
mod sources;
mod statement;

use std::mem;
use std::sync::Arc;

use hashbrown::HashSet;

use super::ast::{Ast, CounterId, Expr, ExprKind, MAX_NESTING, Name};
use super::comments::{Comment, Gap};
use super::lexer::Lexer;
use super::source::{Input, Pos, Resolver};
use super::token::{Kind, Token};
use super::{ParseOptions, lint};
use crate::error::{Error, ErrorKind, Result, Severity, Warnings, shown};
use crate::guard;
use crate::regex::Dialect;

type Set<T> = HashSet<T, foldhash::fast::RandomState>;

/// Parses a program, and adds the warnings of the lint checks that `warnings` has on.
pub fn parse(
    inputs: &[Input],
    options: &ParseOptions,
    resolver: &mut dyn Resolver,
    warnings: &mut Warnings,
) -> Result<Ast> {
    let mut parser = Parser {
        lexer: Lexer::new(options, warnings),
        token: Token { kind: Kind::End, start: 0, end: 0 },
        dialect: options.dialect,
        resolver,
        ast: Ast::default(),
        files: sources::FilesRead::default(),
        function_names: Set::default(),
        namespace: None,
        parameters: Set::default(),
        context: Context::Main,
        jumps: Jumps::default(),
        in_print: false,
        parsed_operand: None,
        comments_after_body: Vec::new(),
        depth: 0,
    };
    // On a small stack, this moves to a larger one once rather than once an expression.
    guard::with_stack(|| {
        inputs.iter().try_for_each(|input| parser.input(input))?;
        parser.keep_comments(Gap::EndOfProgram);
        parser.check_parameters_against_functions()?;
        parser.ast.sources = mem::take(&mut parser.lexer.sources);
        lint::check(&parser.ast, options, parser.lexer.warnings);
        Ok(mem::take(&mut parser.ast))
    })
}

/// What the statements being parsed belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Begin,
    End,
    BeginFile,
    EndFile,
    Main,
    Function,
}

/// Which jumps have somewhere to go.
#[derive(Clone, Copy, Default)]
struct Jumps {
    can_break: bool,
    can_continue: bool,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    dialect: Dialect,
    resolver: &'a mut dyn Resolver,
    ast: Ast,
    files: sources::FilesRead,
    function_names: Set<Name>,
    /// `None` is `awk`.
    namespace: Option<Arc<str>>,
    parameters: Set<Name>,
    context: Context,
    jumps: Jumps,
    /// Among the arguments of `print` and outside parentheses, where `>` and `|` redirect.
    in_print: bool,
    /// An operand that had to be parsed before it was known to start a longer expression.
    parsed_operand: Option<Expr>,
    /// The comments waiting to be filed under [`Gap::AfterBody`].
    comments_after_body: Vec<Comment>,
    depth: usize,
}

impl Parser<'_> {
    /// Moves to the next token, and returns the position of the one left behind.
    fn advance(&mut self) -> Result<Pos> {
        let pos = self.pos();
        self.token = self.lexer.next()?;
        if self.token.kind == Kind::Name {
            self.token.kind = self.classify_word()?;
        }
        Ok(pos)
    }

    fn pos(&self) -> Pos {
        self.lexer.pos(self.token.start)
    }

    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    fn accept(&mut self, kind: Kind) -> Result<bool> {
        let found = self.at(kind);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Pos> {
        if self.at(kind) { self.advance() } else { Err(self.unexpected(wanted)) }
    }

    fn skip_newlines(&mut self) -> Result<()> {
        while self.accept(Kind::Newline)? {}
        Ok(())
    }

    fn take_comments(&mut self) -> Vec<Comment> {
        mem::take(&mut self.lexer.comments)
    }

    /// Files every comment passed since the last call under `gap`.
    fn keep_comments(&mut self, gap: Gap) {
        let comments = self.take_comments();
        self.ast.comments.add(gap, comments);
    }

    fn skip_gap(&mut self, gap: Gap) -> Result<()> {
        self.skip_newlines()?;
        self.keep_comments(gap);
        Ok(())
    }

    fn new_counter(&mut self) -> CounterId {
        self.ast.counter_count += 1;
        CounterId(self.ast.counter_count as u32 - 1)
    }

    /// Parses something that may contain another of its kind.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.depth;
        self.deepen()?;
        let result = guard::with_stack(|| parse(self));
        self.depth = outer;
        result
    }

    /// Counts one more level until the innermost call of `nested` returns.
    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("the program nests more than {MAX_NESTING} levels deep");
            return Err(self.lexer.sources.error(ErrorKind::Limit, self.pos(), message));
        }
        Ok(())
    }

    fn warn(&mut self, severity: Severity, pos: Pos, message: &str) {
        self.lexer.warn(severity, pos, || message.into());
    }

    #[cold]
    fn error(&self, pos: Pos, message: impl Into<String>) -> Error {
        self.lexer.sources.error(ErrorKind::Syntax, pos, message)
    }

    #[cold]
    fn fatal(&self, pos: Pos, message: impl Into<String>) -> Error {
        self.lexer.sources.error(ErrorKind::Fatal, pos, message)
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let text = self.lexer.text(self.token);
        let mut pos = self.pos();
        let found = match self.token.kind {
            Kind::End | Kind::Newline if text.is_empty() => {
                pos.offset = self.lexer.sources.text_before(pos).trim_ascii_end().len() as u32;
                "the end of the program".into()
            }
            Kind::Newline => "the end of the line".into(),
            Kind::Str | Kind::Translated => "a string".into(),
            Kind::Builtin(function) => format!("the built-in function `{}'", function.name()),
            _ => format!("`{}'", shown(text)),
        };
        self.error(pos, format!("syntax error: expected {wanted}, but found {found}"))
    }
}

fn node(pos: Pos, kind: ExprKind) -> Expr {
    Expr { kind, pos, parentheses: 0 }
}
