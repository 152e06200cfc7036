//! Statements. Each one takes in its terminator and the newlines after that.

use std::mem;

use super::{Context, Jumps, Parser, Set};
use crate::error::Result;
use crate::guard;
use crate::regex::Dialect;
use crate::syntax::ast::{
    Arithmetic, Block, Branch, Case, Comparison, CounterId, Expr, ExprKind, Print, Redirect, Stmt, StmtKind,
};
use crate::syntax::comments::Gap;
use crate::syntax::token::{Keyword, Kind};

impl Parser<'_> {
    /// Adds the statements in braces to `block`, and stops at the closing brace.
    pub(super) fn up_to_closing_brace(&mut self, block: &mut Block) -> Result<()> {
        self.expect(Kind::LeftBrace, "`{'")?;
        self.statements(block)?;
        if self.at(Kind::RightBrace) { Ok(()) } else { Err(self.unexpected("`}'")) }
    }

    fn statements(&mut self, block: &mut Block) -> Result<()> {
        loop {
            self.skip_gap(Gap::InBlock(block.counter, block.statements.len()))?;
            match self.token.kind {
                Kind::RightBrace | Kind::End | Kind::Keyword(Keyword::Case | Keyword::Default) => return Ok(()),
                _ => self.nested(|parser| parser.statement(block))?,
            }
            let gap = Gap::AfterBody(block.counter, block.statements.len());
            self.ast.comments.add(gap, mem::take(&mut self.comments_after_body));
        }
    }

    fn new_block(&mut self) -> Block {
        Block { statements: Vec::new(), counter: self.new_counter() }
    }

    /// The body of a branch or a loop.
    fn body(&mut self) -> Result<Block> {
        let mut block = self.new_block();
        self.skip_gap(Gap::BeforeBlock(block.counter))?;
        if self.at(Kind::LeftBrace) {
            self.up_to_closing_brace(&mut block)?;
            self.advance()?;
            self.skip_newlines()?;
            self.comments_after_body.append(&mut self.lexer.comments);
        } else {
            self.nested(|parser| parser.statement(&mut block))?;
            self.keep_comments(Gap::InBlock(block.counter, block.statements.len()));
        }
        Ok(block)
    }

    fn loop_body(&mut self) -> Result<Block> {
        let outer = mem::replace(&mut self.jumps, Jumps { can_break: true, can_continue: true });
        let body = self.body();
        self.jumps = outer;
        body
    }

    /// Adds one statement to `block`, or all of those in a pair of braces.
    fn statement(&mut self, block: &mut Block) -> Result<()> {
        guard::poll();
        if self.at(Kind::LeftBrace) {
            self.up_to_closing_brace(block)?;
            self.advance()?;
        } else if !self.accept(Kind::Semicolon)? {
            let (pos, counter) = (self.pos(), self.new_counter());
            let kind = match self.token.kind {
                Kind::Keyword(Keyword::If) => self.if_statement()?,
                Kind::Keyword(Keyword::While) => {
                    StmtKind::While { condition: self.condition()?.into(), body: self.loop_body()? }
                }
                Kind::Keyword(Keyword::Do) => self.do_statement()?,
                Kind::Keyword(Keyword::For) => self.for_statement(counter)?,
                Kind::Keyword(Keyword::Switch) => self.switch_statement(counter)?,
                _ => self.terminated_statement()?,
            };
            block.statements.push(Stmt { kind, counter, pos });
        }
        self.skip_newlines()
    }

    fn at_statement_end(&self) -> bool {
        matches!(self.token.kind, Kind::Newline | Kind::Semicolon | Kind::RightBrace)
    }

    fn terminated_statement(&mut self) -> Result<StmtKind> {
        use Keyword::{Break, Continue, Exit, Next, NextFile, Return};
        let kind = match self.token.kind {
            Kind::Keyword(keyword @ (Break | Continue | Exit | Next | NextFile | Return)) => self.jump(keyword)?,
            _ => self.simple_statement()?,
        };
        if !self.at_statement_end() {
            return Err(self.unexpected("the end of the statement"));
        }
        self.accept(Kind::Semicolon)?;
        Ok(kind)
    }

    fn jump(&mut self, keyword: Keyword) -> Result<StmtKind> {
        let fault = match (keyword, self.context) {
            (Keyword::Break, _) if !self.jumps.can_break => "outside a loop or switch",
            (Keyword::Continue, _) if !self.jumps.can_continue => "outside a loop",
            (Keyword::Return, context) if context != Context::Function => "outside a function",
            (Keyword::Next | Keyword::NextFile, Context::Begin) => "in a BEGIN rule",
            (Keyword::Next | Keyword::NextFile, Context::End) => "in an END rule",
            (Keyword::Next | Keyword::NextFile, Context::EndFile) => "in an ENDFILE rule",
            (Keyword::Next, Context::BeginFile) => "in a BEGINFILE rule",
            _ => "",
        };
        if !fault.is_empty() {
            return Err(self.error(self.pos(), format!("`{}' is not allowed {fault}", self.lexer.ascii(self.token))));
        }
        self.advance()?;
        Ok(match keyword {
            Keyword::Break => StmtKind::Break,
            Keyword::Continue => StmtKind::Continue,
            Keyword::Next => StmtKind::Next,
            Keyword::NextFile => StmtKind::NextFile,
            Keyword::Exit => StmtKind::Exit((!self.at_statement_end()).then(|| self.expression()).transpose()?),
            _ => StmtKind::Return((!self.at_statement_end()).then(|| self.argument()).transpose()?),
        })
    }

    /// A statement that may also stand in the heading of a `for`.
    fn simple_statement(&mut self) -> Result<StmtKind> {
        Ok(match self.token.kind {
            Kind::Keyword(Keyword::Print) => StmtKind::Print(self.print()?),
            Kind::Keyword(Keyword::Printf) => StmtKind::Printf(self.print()?),
            Kind::Keyword(Keyword::Delete) => StmtKind::Delete(self.delete()?),
            _ => StmtKind::Expr(self.expression()?),
        })
    }

    fn delete(&mut self) -> Result<Expr> {
        self.advance()?;
        // gawk 5.4 refuses `delete(array)`, but programs written for earlier ones use it.
        let parenthesized = self.dialect == Dialect::Gawk && self.accept(Kind::LeftParen)?;
        let target = self.array()?;
        if parenthesized {
            self.expect(Kind::RightParen, "`)'")?;
        }
        if let ExprKind::Var(name) | ExprKind::Index { array: name, .. } = &target.kind
            && matches!(&**name, "SYMTAB" | "FUNCTAB")
            && self.dialect == Dialect::Gawk
            && !self.parameters.contains(name)
        {
            return Err(self.fatal(target.pos, format!("`delete' is not allowed with {name}")));
        }
        Ok(target)
    }

    fn print(&mut self) -> Result<Print> {
        self.advance()?;
        let none = self.at_statement_end() || self.at(Kind::RightParen) || self.redirect().is_some();
        self.in_print = true;
        let arguments = if none { Vec::new() } else { self.print_arguments()? };
        self.in_print = false;
        let Some(redirect) = self.redirect() else { return Ok(Print { arguments, redirection: None }) };
        self.advance()?;
        Ok(Print { arguments, redirection: Some((redirect, self.concatenation()?.into())) })
    }

    fn print_arguments(&mut self) -> Result<Vec<Expr>> {
        if self.at(Kind::LeftParen) {
            let list = self.parenthesized_list()?;
            if list.len() > 1 && !self.at(Kind::Keyword(Keyword::In)) {
                return Ok(list);
            }
            self.parsed_operand = Some(self.group(list)?);
        }
        self.comma_list(Parser::expression)
    }

    fn redirect(&self) -> Option<Redirect> {
        match self.token.kind {
            Kind::Compare(Comparison::Greater) => Some(Redirect::File),
            Kind::Append => Some(Redirect::Append),
            Kind::Pipe => Some(Redirect::Pipe),
            Kind::Coprocess => Some(Redirect::Coprocess),
            _ => None,
        }
    }

    /// A keyword and the expression in parentheses after it.
    fn condition(&mut self) -> Result<Expr> {
        self.advance()?;
        self.expect(Kind::LeftParen, "`('")?;
        let condition = self.expression()?;
        self.expect(Kind::RightParen, "`)'")?;
        Ok(condition)
    }

    fn if_statement(&mut self) -> Result<StmtKind> {
        let mut branches = Vec::new();
        loop {
            let (pos, counter) = (self.pos(), self.new_counter());
            branches.push(Branch { condition: self.condition()?, body: self.body()?, counter, pos });
            if !self.accept(Kind::Keyword(Keyword::Else))? {
                return Ok(StmtKind::If { branches, otherwise: None });
            }
            self.skip_newlines()?;
            if !self.at(Kind::Keyword(Keyword::If)) {
                return Ok(StmtKind::If { branches, otherwise: Some(self.body()?) });
            }
        }
    }

    fn do_statement(&mut self) -> Result<StmtKind> {
        self.advance()?;
        let body = self.loop_body()?;
        if !self.at(Kind::Keyword(Keyword::While)) {
            return Err(self.unexpected("`while'"));
        }
        Ok(StmtKind::DoWhile { body, condition: self.condition()?.into() })
    }

    fn for_statement(&mut self, counter: CounterId) -> Result<StmtKind> {
        self.advance()?;
        self.expect(Kind::LeftParen, "`('")?;
        if self.at(Kind::Name) && self.lexer.next_word_is(b"in") {
            let variable = self.variable()?.into();
            self.advance()?;
            let array = self.array()?.into();
            self.expect(Kind::RightParen, "`)'")?;
            return Ok(StmtKind::ForIn { variable, array, body: self.loop_body()? });
        }
        let init = self.for_clause(Kind::Semicolon)?;
        self.expect(Kind::Semicolon, "`;'")?;
        self.skip_gap(Gap::AfterInit(counter))?;
        let condition = (!self.at(Kind::Semicolon)).then(|| self.expression()).transpose()?.map(Box::new);
        self.expect(Kind::Semicolon, "`;'")?;
        self.skip_gap(Gap::AfterCondition(counter))?;
        let step = self.for_clause(Kind::RightParen)?;
        self.expect(Kind::RightParen, "`)'")?;
        Ok(StmtKind::For { init, condition, step, body: self.loop_body()? })
    }

    fn for_clause(&mut self, end: Kind) -> Result<Option<Box<Stmt>>> {
        if self.at(end) {
            return Ok(None);
        }
        Ok(Some(Box::new(Stmt { pos: self.pos(), counter: self.new_counter(), kind: self.simple_statement()? })))
    }

    fn switch_statement(&mut self, counter: CounterId) -> Result<StmtKind> {
        let subject = self.condition()?.into();
        self.skip_newlines()?;
        self.expect(Kind::LeftBrace, "`{'")?;
        self.skip_gap(Gap::BeforeBlock(counter))?;
        let outer = self.jumps;
        self.jumps.can_break = true;
        let (mut cases, mut labels) = (Vec::new(), Set::default());
        while !self.accept(Kind::RightBrace)? {
            let pos = self.pos();
            let value = self.case_label(&mut labels)?;
            self.expect(Kind::Colon, "`:'")?;
            let mut body = self.new_block();
            self.statements(&mut body)?;
            cases.push(Case { value, body, pos });
        }
        self.jumps = outer;
        Ok(StmtKind::Switch { subject, cases })
    }

    /// `seen` holds the earlier labels as strings, with `None` for `default`.
    fn case_label(&mut self, seen: &mut Set<Option<Vec<u8>>>) -> Result<Option<Expr>> {
        let pos = self.pos();
        let value = if self.accept(Kind::Keyword(Keyword::Default))? {
            None
        } else {
            self.expect(Kind::Keyword(Keyword::Case), "`case', `default' or `}'")?;
            Some(self.case_value()?)
        };
        let label = match value.as_ref().map(|value| &value.kind) {
            None => None,
            // Under `-M`, numbers that are the same double may still differ.
            Some(ExprKind::Number { value, text }) if value.abs() >= crate::value::big::EXACT_INTEGERS => {
                Some(text.as_bytes().to_vec())
            }
            Some(ExprKind::Number { value, .. }) => Some(value.to_string().into_bytes()),
            Some(ExprKind::Str(text)) => Some(text.to_vec()),
            Some(_) => return Ok(value),
        };
        if !seen.insert(label) {
            let what = if value.is_some() { "case value" } else { "`default'" };
            return Err(self.error(pos, format!("duplicate {what} in switch")));
        }
        Ok(value)
    }

    fn case_value(&mut self) -> Result<Expr> {
        let negative = self.accept(Kind::Arithmetic(Arithmetic::Subtract))?;
        let signed = negative || self.accept(Kind::Arithmetic(Arithmetic::Add))?;
        let mut value = match self.token.kind {
            Kind::Number => self.constant()?,
            _ if signed => return Err(self.unexpected("a number")),
            Kind::Str | Kind::Translated => self.constant()?,
            _ if self.at_regex() || self.at_typed_regex() => self.regex()?,
            _ => return Err(self.unexpected("a number, a string or a regexp")),
        };
        value.kind = match mem::take(&mut value.kind) {
            ExprKind::Number { value, text } if negative => {
                ExprKind::Number { value: -value, text: format!("-{text}").into() }
            }
            ExprKind::Translated(text) => ExprKind::Str(text),
            other => other,
        };
        Ok(value)
    }
}
