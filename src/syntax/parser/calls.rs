//! Function calls, and what can be checked of their arguments.

use super::{Parser, node};
use crate::error::{Result, Severity};
use crate::regex::Dialect;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::builtin::Builtin;
use crate::syntax::source::Pos;
use crate::syntax::token::{Kind, is_special_variable};

impl Parser<'_> {
    fn arguments(&mut self) -> Result<Vec<Expr>> {
        self.in_parentheses(|parser| {
            if parser.at(Kind::RightParen) { Ok(Vec::new()) } else { parser.comma_list(Parser::argument) }
        })
    }

    pub(super) fn call(&mut self) -> Result<Expr> {
        let (pos, function) = (self.pos(), self.name("a function's name")?);
        if self.parameters.contains(&function) {
            return Err(self.error(pos, format!("`{function}' is a parameter, and cannot be called as a function")));
        }
        let arguments = self.arguments()?;
        for (number, argument) in (1..).zip(&arguments).filter(|(_, argument)| argument.is_regex()) {
            let message = || format!("regexp constant for parameter #{number} yields a boolean value, not a regexp");
            self.lexer.warn(Severity::Warning, argument.pos, message);
        }
        Ok(node(pos, ExprKind::Call { function, arguments }))
    }

    pub(super) fn indirect_call(&mut self) -> Result<Expr> {
        if self.at_typed_regex() {
            let message = "syntax error: a typed regexp can only be assigned, passed, returned or matched against";
            return Err(self.error(self.pos(), message));
        }
        let pos = self.advance()?;
        if !self.at_call() {
            return Err(self.unexpected("a variable directly followed by `(' after `@'"));
        }
        if self.dialect != Dialect::Gawk {
            return Err(self.error(pos, "indirect function calls are a gawk extension"));
        }
        let variable = self.name("a variable")?;
        if is_special_variable(&variable, self.dialect) {
            return Err(self.error(pos, format!("the special variable `{variable}' cannot be called indirectly")));
        }
        Ok(node(pos, ExprKind::IndirectCall { variable, arguments: self.arguments()? }))
    }

    pub(super) fn builtin_call(&mut self, function: Builtin) -> Result<Expr> {
        let pos = self.advance()?;
        let arguments = if self.at(Kind::LeftParen) {
            self.arguments()?
        } else if function == Builtin::Length {
            self.warn(Severity::Lint, pos, "`length' without parentheses is not portable");
            Vec::new()
        } else {
            return Err(self.unexpected(&format!("`(' after the built-in function `{}'", function.name())));
        };
        self.check_argument_count(function, arguments.len(), pos)?;
        if function == Builtin::Match
            && (arguments[0].is_regex() || matches!(arguments[0].kind, ExprKind::TypedRegex(_)))
        {
            self.warn(Severity::Warning, pos, "match: the first argument is a regexp constant; the regexp goes second");
        }
        match (function, arguments.as_slice()) {
            (Builtin::Sub | Builtin::Gsub, [_, _, target])
                if !target.is_assignable() && (target.parentheses > 0 || !target.is_constant()) =>
            {
                Err(self.error(target.pos, format!("{}: the third argument cannot be assigned to", function.name())))
            }
            (Builtin::Index, [_, sought]) if sought.is_regex() || matches!(sought.kind, ExprKind::TypedRegex(_)) => {
                Err(self.fatal(sought.pos, "index: the second argument cannot be a regexp constant"))
            }
            (Builtin::Match, [_, _, extra]) | (Builtin::Close, [_, extra]) if self.dialect != Dialect::Gawk => {
                let (name, number) = (function.name(), arguments.len());
                Err(self.error(extra.pos, format!("{name}: argument #{number} is a gawk extension")))
            }
            _ => Ok(node(pos, ExprKind::Builtin { function, arguments })),
        }
    }

    fn check_argument_count(&self, function: Builtin, count: usize, pos: Pos) -> Result<()> {
        let range = function.argument_range();
        if range.contains(&count) {
            return Ok(());
        }
        let wanted = match range.into_inner() {
            (1, 1) => "1 argument".into(),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(self.error(pos, format!("`{}' takes {wanted}, not {count}", function.name())))
    }
}
