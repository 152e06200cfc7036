//! Binary operators, from the loosest to the tightest.
//!
//! An assignment may stand wherever an operand of `?:`, `||`, `&&`, `~` or a comparison may, and takes
//! everything to its right: `a && b = c || d` is `a && (b = (c || d))`.

use super::{Parser, node};
use crate::error::{Result, Severity};
use crate::regex::Dialect;
use crate::syntax::ast::{Arithmetic, Comparison, Expr, ExprKind, GetlineSource};
use crate::syntax::comments::Gap;
use crate::syntax::token::{Keyword, Kind};

/// The precedence of the operators looser than concatenation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    In,
    Match,
    Compare,
    Operand,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.nested(Parser::conditional)
    }

    /// An expression or a typed regex, which is allowed in only a few places.
    pub(super) fn argument(&mut self) -> Result<Expr> {
        if self.at_typed_regex() { self.regex() } else { self.expression() }
    }

    pub(super) fn comma_list(&mut self, element: fn(&mut Self) -> Result<Expr>) -> Result<Vec<Expr>> {
        let mut list = vec![element(self)?];
        while self.at(Kind::Comma) {
            list.push(self.after_separator(element)?);
        }
        Ok(list)
    }

    /// Passes an operator that a newline may follow, and parses the operand after it.
    fn after_separator(&mut self, operand: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let same_line = self.dialect == Dialect::Posix && matches!(self.token.kind, Kind::Question | Kind::Colon);
        self.advance()?;
        if !same_line {
            self.skip_newlines()?;
        }
        let comments = self.take_comments();
        let operand = operand(self)?;
        self.ast.comments.add(Gap::BeforeOperand(operand.pos), comments);
        Ok(operand)
    }

    fn conditional(&mut self) -> Result<Expr> {
        let mut last = self.binary(Level::Or)?;
        let pos = last.pos;
        let mut arms = Vec::new();
        while self.at(Kind::Question) {
            let value = self.after_separator(Parser::expression)?;
            if !self.at(Kind::Colon) {
                return Err(self.unexpected("`:'"));
            }
            arms.push((last, value));
            last = self.after_separator(|parser| parser.binary(Level::Or))?;
        }
        Ok(if arms.is_empty() { last } else { node(pos, ExprKind::Conditional { arms, otherwise: last.into() }) })
    }

    fn level(&self) -> Option<Level> {
        match self.token.kind {
            Kind::Or => Some(Level::Or),
            Kind::And => Some(Level::And),
            Kind::Keyword(Keyword::In) => Some(Level::In),
            Kind::Match | Kind::NoMatch => Some(Level::Match),
            Kind::Compare(Comparison::Greater) if self.in_print => None,
            Kind::Compare(_) => Some(Level::Compare),
            _ => None,
        }
    }

    /// Operators of level `least` and tighter.
    fn binary(&mut self, least: Level) -> Result<Expr> {
        let outer_depth = self.depth;
        let mut left = self.assignment()?;
        while self.level() >= Some(least) {
            self.deepen()?;
            left = node(left.pos, self.infix(left)?);
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn infix(&mut self, left: Expr) -> Result<ExprKind> {
        Ok(match self.token.kind {
            Kind::Or => ExprKind::Or(self.logical_chain(left, Level::And)?),
            Kind::And => ExprKind::And(self.logical_chain(left, Level::In)?),
            Kind::Compare(comparison) => {
                self.advance()?;
                let right = self.binary(Level::Operand)?;
                if self.level() == Some(Level::Compare) {
                    return Err(self.error(self.pos(), "syntax error: comparisons do not chain; add parentheses"));
                }
                ExprKind::Compare(comparison, left.into(), right.into())
            }
            Kind::Match | Kind::NoMatch => {
                let negated = self.at(Kind::NoMatch);
                if left.is_regex() {
                    self.warn(Severity::Warning, left.pos, "a regexp on the left of `~' or `!~' is matched against $0");
                }
                self.advance()?;
                let regex = if self.at_typed_regex() { self.regex()? } else { self.binary(Level::Compare)? };
                ExprKind::Match { subject: left.into(), regex: regex.into(), negated }
            }
            _ => self.membership(vec![left])?,
        })
    }

    /// `in` and its array.
    pub(super) fn membership(&mut self, keys: Vec<Expr>) -> Result<ExprKind> {
        self.expect(Kind::Keyword(Keyword::In), "`in' after a list in parentheses")?;
        Ok(ExprKind::In { keys, array: self.array()?.into() })
    }

    fn logical_chain(&mut self, first: Expr, operand_level: Level) -> Result<Vec<Expr>> {
        let operator = self.token.kind;
        let mut operands = vec![first];
        while self.at(operator) {
            operands.push(self.after_separator(|parser| parser.binary(operand_level))?);
        }
        Ok(operands)
    }

    fn assignment(&mut self) -> Result<Expr> {
        let target = self.sum()?;
        match self.token.kind {
            Kind::Assign(operator) if target.is_assignable() => {
                self.advance()?;
                let value = if operator.is_none() { self.argument()? } else { self.expression()? };
                Ok(node(target.pos, ExprKind::Assign { target: target.into(), operator, value: value.into() }))
            }
            _ => self.concatenation_from(target),
        }
    }

    pub(super) fn concatenation(&mut self) -> Result<Expr> {
        let first = self.sum()?;
        self.concatenation_from(first)
    }

    /// Also parses `| getline`, whose command is all of the concatenation so far.
    fn concatenation_from(&mut self, mut left: Expr) -> Result<Expr> {
        loop {
            if self.at_concatenated_operand() {
                let pos = left.pos;
                let mut operands = vec![left];
                while self.at_concatenated_operand() {
                    operands.push(self.sum()?);
                }
                left = node(pos, ExprKind::Concat(operands));
            }
            let source = match self.token.kind {
                Kind::Pipe if !self.in_print => GetlineSource::Pipe,
                Kind::Coprocess if !self.in_print => GetlineSource::Coprocess,
                Kind::Assign(_) => {
                    return Err(self.error(self.pos(), "syntax error: cannot assign to the expression on the left"));
                }
                _ => return Ok(left),
            };
            self.deepen()?;
            self.advance()?;
            self.expect(Kind::Keyword(Keyword::Getline), "`getline'")?;
            let target = self.getline_target()?;
            self.parsed_operand = Some(node(left.pos, ExprKind::Getline { source: source(left.into()), target }));
            left = self.sum()?;
        }
    }

    fn at_concatenated_operand(&self) -> bool {
        use Kind::{At, Builtin, Decrement, Dollar, Increment, LeftParen, Name, Not, Number, Str, Translated};
        matches!(
            self.token.kind,
            Number | Str | Translated | Name | Builtin(_) | Dollar | At | Not | LeftParen | Increment | Decrement
        ) || self.at(Kind::Keyword(Keyword::Getline))
            || self.at(Kind::Assign(Some(Arithmetic::Divide)))
    }

    pub(super) fn sum(&mut self) -> Result<Expr> {
        self.arithmetic_chain(&[Arithmetic::Add, Arithmetic::Subtract], Parser::product)
    }

    fn product(&mut self) -> Result<Expr> {
        self.arithmetic_chain(&[Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Modulo], Parser::power)
    }

    fn arithmetic_chain(&mut self, operators: &[Arithmetic], operand: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Kind::Arithmetic(operator) = self.token.kind
            && operators.contains(&operator)
        {
            self.advance()?;
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { node(first.pos, ExprKind::Arithmetic { first: first.into(), rest }) })
    }

    pub(super) fn power(&mut self) -> Result<Expr> {
        let base = self.operand()?;
        if !self.accept(Kind::Arithmetic(Arithmetic::Power))? {
            return Ok(base);
        }
        let rest = vec![(Arithmetic::Power, self.nested(Parser::power)?)];
        Ok(node(base.pos, ExprKind::Arithmetic { first: base.into(), rest }))
    }
}
