//! Rules and function definitions.

use super::{Context, Parser};
use crate::error::{Result, Severity};
use crate::guard;
use crate::regex::Dialect;
use crate::syntax::ast::{Block, CounterId, Function, Parameter, Pattern, Print, Rule, Stmt, StmtKind};
use crate::syntax::comments::Gap;
use crate::syntax::token::{Keyword, Kind, is_special_variable};

impl Parser<'_> {
    /// Parses up to the end of the current source.
    pub(super) fn items(&mut self) -> Result<()> {
        self.skip_newlines()?;
        while !self.at(Kind::End) {
            guard::poll();
            if self.at(Kind::Semicolon) {
                return Err(self.error(self.pos(), "syntax error: each rule must have a pattern or an action"));
            }
            if self.at(Kind::Keyword(Keyword::Function)) {
                self.function()?;
            } else if !self.directive()? {
                self.rule()?;
            }
            self.accept(Kind::Semicolon)?;
            self.skip_newlines()?;
        }
        Ok(())
    }

    fn rule(&mut self) -> Result<()> {
        let (pos, counter) = (self.pos(), self.new_counter());
        self.keep_comments(Gap::BeforeItem(counter));
        let pattern = self.pattern(counter)?;
        let action = match self.token.kind {
            Kind::LeftBrace => {
                let counter = self.new_counter();
                self.item_body(counter)?
            }
            _ if self.context != Context::Main => return Err(self.unexpected("`{' on the same line")),
            Kind::Newline | Kind::Semicolon => {
                self.keep_comments(Gap::InHeading(counter));
                let kind = StmtKind::Print(Print { arguments: Vec::new(), redirection: None });
                let print = Stmt { kind, counter: self.new_counter(), pos };
                Block { statements: vec![print], counter: self.new_counter() }
            }
            _ => return Err(self.unexpected("`{' or the end of the rule")),
        };
        self.ast.rules.push(Rule { pattern, action, counter, namespace: self.namespace.clone(), pos });
        Ok(())
    }

    fn pattern(&mut self, rule: CounterId) -> Result<Pattern> {
        let pattern;
        (pattern, self.context) = match self.token.kind {
            Kind::Keyword(Keyword::Begin) => (Pattern::Begin, Context::Begin),
            Kind::Keyword(Keyword::End) => (Pattern::End, Context::End),
            Kind::Keyword(Keyword::BeginFile) => (Pattern::BeginFile, Context::BeginFile),
            Kind::Keyword(Keyword::EndFile) => (Pattern::EndFile, Context::EndFile),
            _ => (Pattern::Always, Context::Main),
        };
        if self.context != Context::Main {
            self.advance()?;
        } else if !self.at(Kind::LeftBrace) {
            let first = self.expression()?;
            if !self.accept(Kind::Comma)? {
                return Ok(Pattern::Test(first));
            }
            self.skip_gap(Gap::InHeading(rule))?;
            return Ok(Pattern::Range(first, self.expression()?));
        }
        Ok(pattern)
    }

    fn item_body(&mut self, counter: CounterId) -> Result<Block> {
        let mut body = Block { statements: Vec::new(), counter };
        self.up_to_closing_brace(&mut body)?;
        // The parameters must be gone before the token after the brace is classified.
        self.parameters.clear();
        self.advance()?;
        self.skip_newlines()?;
        Ok(body)
    }

    fn function(&mut self) -> Result<()> {
        let counter = self.new_counter();
        self.keep_comments(Gap::BeforeItem(counter));
        if self.lexer.text(self.token) == b"func" {
            self.warn(Severity::Lint, self.pos(), "POSIX has `function' but not `func'");
        }
        self.advance()?;
        let pos = self.pos();
        if let Kind::Builtin(function) = self.token.kind {
            return Err(
                self.error(pos, format!("`{}' is a built-in function, and cannot be redefined", function.name()))
            );
        }
        let name = self.name("the function's name")?;
        if is_special_variable(&name, self.dialect) {
            return Err(self.error(pos, format!("the special variable `{name}' cannot name a function")));
        }
        if !self.function_names.insert(name.clone()) {
            return Err(self.error(pos, format!("function `{name}' is already defined")));
        }
        self.expect(Kind::LeftParen, "`('")?;
        let mut parameters = Vec::new();
        while !(parameters.is_empty() && self.at(Kind::RightParen)) {
            parameters.push(self.parameter(&name)?);
            if !self.accept(Kind::Comma)? {
                break;
            }
            self.skip_newlines()?;
        }
        self.expect(Kind::RightParen, "`,' or `)'")?;
        self.skip_gap(Gap::InHeading(counter))?;
        self.context = Context::Function;
        let body = self.item_body(counter)?;
        self.ast.functions.push(Function { name, parameters, body, namespace: self.namespace.clone(), pos });
        Ok(())
    }

    fn parameter(&mut self, function: &str) -> Result<Parameter> {
        if !self.at(Kind::Name) && !self.token.kind.is_gawk_only() {
            return Err(self.unexpected("a parameter's name"));
        }
        let name = self.lexer.ascii(self.token);
        let fault = if name.contains(':') {
            "cannot have a namespace"
        } else if name == function {
            "has the function's own name"
        } else if is_special_variable(name, self.dialect) {
            "is a special variable"
        } else if !self.parameters.insert(name.into()) {
            "occurs twice"
        } else {
            return Ok(Parameter { name: name.into(), pos: self.advance()? });
        };
        Err(self.error(self.pos(), format!("function `{function}': parameter `{name}' {fault}")))
    }

    /// POSIX forbids a parameter to have the name of any function.
    pub(super) fn check_parameters_against_functions(&self) -> Result<()> {
        for function in self.ast.functions.iter().filter(|_| self.dialect == Dialect::Posix) {
            if let Some(Parameter { name, pos }) =
                function.parameters.iter().find(|parameter| self.function_names.contains(&parameter.name))
            {
                let message = format!("function `{}': parameter `{name}' has the name of a function", function.name);
                return Err(self.error(*pos, message));
            }
        }
        Ok(())
    }
}
