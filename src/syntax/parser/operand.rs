//! Operands: constants, variables, prefix and postfix operators, parentheses and `getline`.

use std::mem;

use super::{Context, Parser, node};
use crate::error::Result;
use crate::regex::Dialect;
use crate::syntax::ast::{Arithmetic, Comparison, Expr, ExprKind, GetlineSource, Unary};
use crate::syntax::token::{Keyword, Kind};
use crate::value::number::{self, NumberSyntax};

impl Parser<'_> {
    /// Anything that binds more tightly than `^`.
    pub(super) fn operand(&mut self) -> Result<Expr> {
        if let Some(operand) = self.parsed_operand.take() {
            return Ok(operand);
        }
        match self.token.kind {
            Kind::Keyword(Keyword::Getline) => self.getline(),
            Kind::LeftParen => {
                let list = self.parenthesized_list()?;
                self.group(list)
            }
            _ => {
                let operand = self.primary()?;
                self.with_postfix(operand)
            }
        }
    }

    fn with_postfix(&mut self, operand: Expr) -> Result<Expr> {
        if !matches!(self.token.kind, Kind::Increment | Kind::Decrement) || !operand.is_assignable() {
            return Ok(operand);
        }
        let decrement = self.at(Kind::Decrement);
        self.advance()?;
        Ok(node(operand.pos, ExprKind::Increment { target: operand.into(), decrement, prefix: false }))
    }

    /// What may follow `$`. A `++` after it is left for the field: `$i++` is `($i)++`.
    fn primary(&mut self) -> Result<Expr> {
        match self.token.kind {
            Kind::Number | Kind::Str | Kind::Translated => self.constant(),
            Kind::Name if self.at_call() => self.call(),
            Kind::Name | Kind::Dollar => self.assignable(),
            Kind::Builtin(function) => self.builtin_call(function),
            Kind::At => self.indirect_call(),
            Kind::Not => self.unary(Unary::Not),
            Kind::Arithmetic(Arithmetic::Subtract) => self.unary(Unary::Minus),
            Kind::Arithmetic(Arithmetic::Add) => self.unary(Unary::Plus),
            Kind::Increment | Kind::Decrement => self.prefix_increment(),
            Kind::LeftParen => {
                let pos = self.pos();
                let list = self.parenthesized_list()?;
                if list.len() > 1 {
                    return Err(self.error(pos, "syntax error: a list cannot be a field's number"));
                }
                self.group(list)
            }
            _ if self.at_regex() => self.regex(),
            _ => Err(self.unexpected("an expression")),
        }
    }

    fn unary(&mut self, operator: Unary) -> Result<Expr> {
        let pos = self.advance()?;
        Ok(node(pos, ExprKind::Unary(operator, self.nested(Parser::power)?.into())))
    }

    fn prefix_increment(&mut self) -> Result<Expr> {
        let decrement = self.at(Kind::Decrement);
        let pos = self.advance()?;
        let target = self.assignable()?;
        if matches!(target.kind, ExprKind::Field(_)) && matches!(self.token.kind, Kind::Increment | Kind::Decrement) {
            return Err(self.error(self.pos(), "syntax error: cannot increment the result of an increment"));
        }
        Ok(node(pos, ExprKind::Increment { target: target.into(), decrement, prefix: true }))
    }

    pub(super) fn constant(&mut self) -> Result<Expr> {
        let kind = match self.token.kind {
            Kind::Str => ExprKind::Str(self.lexer.string_value(self.token).into()),
            Kind::Translated => ExprKind::Translated(self.lexer.string_value(self.token).into()),
            _ => {
                let text = self.lexer.ascii(self.token);
                let syntax = NumberSyntax { non_decimal: self.dialect == Dialect::Gawk, ..NumberSyntax::PLAIN };
                ExprKind::Number { value: number::parse_prefix(text.as_bytes(), syntax), text: text.into() }
            }
        };
        Ok(node(self.advance()?, kind))
    }

    pub(super) fn at_regex(&self) -> bool {
        matches!(self.token.kind, Kind::Arithmetic(Arithmetic::Divide) | Kind::Assign(Some(Arithmetic::Divide)))
    }

    pub(super) fn at_typed_regex(&self) -> bool {
        self.at(Kind::At) && self.lexer.rest().starts_with(b"/")
    }

    /// A regex constant, typed or not.
    pub(super) fn regex(&mut self) -> Result<Expr> {
        let kind = match self.token.kind {
            Kind::At => ExprKind::TypedRegex(self.lexer.regex(self.token.end)?),
            _ => ExprKind::Regex(self.lexer.regex(self.token.start)?),
        };
        Ok(node(self.advance()?, kind))
    }

    /// A variable, an element or a field.
    fn assignable(&mut self) -> Result<Expr> {
        if !self.at(Kind::Dollar) {
            return self.element("a variable");
        }
        let pos = self.advance()?;
        let mut number = self.nested(Parser::primary)?;
        if matches!(number.kind, ExprKind::Field(_)) {
            number = self.with_postfix(number)?;
        }
        Ok(node(pos, ExprKind::Field(number.into())))
    }

    pub(super) fn variable(&mut self) -> Result<Expr> {
        Ok(node(self.pos(), ExprKind::Var(self.name("a variable")?)))
    }

    pub(super) fn array(&mut self) -> Result<Expr> {
        self.element("an array")
    }

    /// A name with any number of subscripts.
    fn element(&mut self, wanted: &str) -> Result<Expr> {
        if self.at_call() {
            return Err(self.error(self.pos(), format!("syntax error: expected {wanted}, but found a function call")));
        }
        let (pos, name) = (self.pos(), self.name(wanted)?);
        let mut subscripts = Vec::new();
        while self.accept(Kind::LeftBracket)? {
            subscripts.push(self.comma_list(Parser::expression)?);
            self.expect(Kind::RightBracket, "`,' or `]'")?;
        }
        if subscripts.len() > 1 && self.dialect != Dialect::Gawk {
            return Err(self.fatal(pos, "arrays of arrays are a gawk extension"));
        }
        Ok(node(
            pos,
            if subscripts.is_empty() { ExprKind::Var(name) } else { ExprKind::Index { array: name, subscripts } },
        ))
    }

    /// Parses `(`, what `inside` parses, and `)`.
    pub(super) fn in_parentheses<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let in_print = mem::take(&mut self.in_print);
        self.expect(Kind::LeftParen, "`('")?;
        let parsed = inside(self)?;
        self.expect(Kind::RightParen, "`)'")?;
        self.in_print = in_print;
        Ok(parsed)
    }

    pub(super) fn parenthesized_list(&mut self) -> Result<Vec<Expr>> {
        self.in_parentheses(|parser| parser.comma_list(Parser::expression))
    }

    /// Makes an operand of a list that was in parentheses: `(a)`, or `(a, b) in array`.
    pub(super) fn group(&mut self, mut list: Vec<Expr>) -> Result<Expr> {
        if list.len() > 1 {
            return Ok(node(list[0].pos, self.membership(list)?));
        }
        list[0].parentheses += 1;
        Ok(list.swap_remove(0))
    }

    fn getline(&mut self) -> Result<Expr> {
        let pos = self.advance()?;
        let target = self.getline_target()?;
        let source = if self.accept(Kind::Compare(Comparison::Less))? {
            GetlineSource::File(self.nested(Parser::sum)?.into())
        } else if matches!(self.context, Context::BeginFile | Context::EndFile) {
            return Err(self.error(pos, "`getline' must be redirected in a BEGINFILE or ENDFILE rule"));
        } else {
            GetlineSource::MainInput
        };
        Ok(node(pos, ExprKind::Getline { source, target }))
    }

    pub(super) fn getline_target(&mut self) -> Result<Option<Box<Expr>>> {
        let present = matches!(self.token.kind, Kind::Name | Kind::Dollar) && !self.at_call();
        Ok(present.then(|| self.assignable()).transpose()?.map(Box::new))
    }
}
