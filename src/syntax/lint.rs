//! The lint checks that need only the syntax tree. Those about spelling are in the lexer.

use std::collections::{HashMap, HashSet};

use super::ParseOptions;
use super::ast::{
    Arithmetic, Ast, Expr, ExprKind, GetlineSource, Part, Pattern, Print, Redirect, Rule, Stmt, StmtKind,
};
use super::builtin::{Builtin, Origin};
use super::source::Pos;
use super::walk::{self, Item};
use crate::error::{Lint, Severity, Warnings};
use crate::regex::Dialect;

/// Adds the warnings of the checks that `warnings` has on.
pub fn check(ast: &Ast, options: &ParseOptions, warnings: &mut Warnings) {
    if warnings.lint == Lint::default() {
        return;
    }
    if ast.rules.is_empty() && ast.functions.is_empty() {
        warnings.lint(|| "the program is empty".into());
    }
    let dialect = options.dialect;
    let (said, globals, calls) = Default::default();
    let mut linter = Linter { ast, dialect, warnings, said, rule: None, parameters: HashSet::new(), globals, calls };
    for item in walk::items(ast) {
        linter.enter(item);
        item.walk(&mut |part| match part {
            Part::Stmt(statement) => linter.statement(statement),
            Part::Expr(expr) => linter.expression(expr),
        });
    }
    // The functions of an extension or a host are known only once the program runs.
    linter.functions(ast.loads.is_empty() && !options.embedded);
}

struct Linter<'a> {
    ast: &'a Ast,
    dialect: Dialect,
    warnings: &'a mut Warnings,
    /// The warnings that are given only once, and have been.
    said: HashSet<String>,
    /// The pattern of the rule being checked.
    rule: Option<&'a Pattern>,
    parameters: HashSet<&'a str>,
    globals: HashSet<&'a str>,
    /// The first call of each function.
    calls: HashMap<&'a str, Pos>,
}

impl<'a> Linter<'a> {
    fn dubious(&mut self, pos: Pos, message: impl Into<String>) {
        self.ast.sources.warn(self.warnings, Severity::Lint, pos, || message.into());
    }

    fn invalid(&mut self, pos: Pos, message: impl Into<String>) {
        self.ast.sources.warn(self.warnings, Severity::LintInvalid, pos, || message.into());
    }

    fn once(&mut self, severity: Severity, pos: Pos, message: String) {
        if self.said.insert(message.clone()) {
            self.ast.sources.warn(self.warnings, severity, pos, || message);
        }
    }

    fn extension(&mut self, pos: Pos, feature: &str) {
        self.once(Severity::LintExtension, pos, format!("{feature} is a gawk extension"));
    }

    fn not_in_old_awk(&mut self, pos: Pos, feature: &str) {
        self.once(Severity::LintOld, pos, format!("old awk has no {feature}"));
    }

    fn enter(&mut self, item: Item<'a>) {
        self.parameters.clear();
        self.rule = None;
        match item {
            Item::Function(function) => {
                self.not_in_old_awk(function.pos, "user-defined functions");
                self.parameters.extend(function.parameters.iter().map(|parameter| &*parameter.name));
            }
            Item::Rule(rule @ Rule { pattern, pos, .. }) => {
                self.rule = Some(pattern);
                let is_same_kind =
                    |other: &&Rule| std::mem::discriminant(&other.pattern) == std::mem::discriminant(pattern);
                match pattern {
                    Pattern::BeginFile => self.extension(*pos, "`BEGINFILE'"),
                    Pattern::EndFile => self.extension(*pos, "`ENDFILE'"),
                    Pattern::Begin | Pattern::End
                        if self
                            .ast
                            .rules
                            .iter()
                            .find(is_same_kind)
                            .is_some_and(|first| first.counter != rule.counter) =>
                    {
                        self.not_in_old_awk(*pos, "second BEGIN or END rule");
                    }
                    _ => {}
                }
            }
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        let pos = statement.pos;
        match &statement.kind {
            StmtKind::Expr(expr) if has_no_effect(expr) => self.dubious(pos, "statement has no effect"),
            StmtKind::Print(print) | StmtKind::Printf(print) => self.print(print, pos),
            StmtKind::If { branches, .. } => {
                for condition in branches.iter().map(|branch| &branch.condition) {
                    if condition.parentheses == 0 && matches!(condition.kind, ExprKind::Assign { operator: None, .. }) {
                        self.dubious(condition.pos, "assignment used as a condition; did you mean `=='?");
                    }
                }
            }
            StmtKind::Switch { .. } => self.extension(pos, "`switch'"),
            StmtKind::DoWhile { .. } => self.not_in_old_awk(pos, "`do' loop"),
            StmtKind::Delete(_) => self.not_in_old_awk(pos, "`delete' statement"),
            _ => {}
        }
    }

    fn print(&mut self, print: &Print, pos: Pos) {
        if print.arguments.is_empty() && matches!(self.rule, Some(Pattern::Begin | Pattern::End)) {
            let message = "a plain `print' in a BEGIN or END rule prints $0; for an empty line, use `print \"\"'";
            self.once(Severity::Lint, pos, message.into());
        }
        if let Some((Redirect::File, target)) = &print.redirection
            && target.parentheses == 0
            && matches!(target.kind, ExprKind::Concat(_))
        {
            self.dubious(target.pos, "a concatenation after `>' is ambiguous; add parentheses");
        }
    }

    fn expression(&mut self, expr: &'a Expr) {
        let pos = expr.pos;
        match &expr.kind {
            ExprKind::Number { text, .. } => self.number(text, pos),
            ExprKind::Regex(text) if text.is_empty() => self.dubious(pos, "`//' is a regexp, not a comment"),
            ExprKind::Var(name) => self.variable(name),
            ExprKind::Index { array, subscripts } => {
                self.variable(array);
                if subscripts.len() > 1 {
                    self.extension(pos, "an array of arrays");
                }
                if subscripts.iter().any(|parts| parts.len() > 1) {
                    self.not_in_old_awk(pos, "subscripts of several parts");
                }
            }
            ExprKind::Field(_) if matches!(self.rule, Some(Pattern::End)) => {
                self.once(Severity::Lint, pos, "fields in an END rule are not portable".into());
            }
            ExprKind::Assign { target, operator, value } => self.assignment(target, *operator, value),
            ExprKind::Arithmetic { rest, .. } => {
                rest.iter().for_each(|(operator, right)| self.arithmetic(*operator, right))
            }
            ExprKind::Compare(_, _, right) if right.is_regex() => {
                self.dubious(right.pos, "a regexp on the right of a comparison is matched against $0");
            }
            ExprKind::In { .. } => self.not_in_old_awk(pos, "`in' operator outside `for'"),
            ExprKind::Call { function, .. } => {
                self.calls.entry(function).or_insert(pos);
            }
            ExprKind::IndirectCall { variable, .. } => {
                self.variable(variable);
                self.extension(pos, "an indirect function call");
            }
            ExprKind::Builtin { function, arguments } => self.builtin_call(*function, arguments, pos),
            ExprKind::Getline { source, .. } => {
                self.not_in_old_awk(pos, "`getline'");
                if matches!((source, self.rule), (GetlineSource::MainInput, Some(Pattern::End))) {
                    self.dubious(pos, "`getline' without a redirection is undefined in an END rule");
                }
            }
            _ => {}
        }
    }

    fn number(&mut self, text: &str, pos: Pos) {
        let base = match text.as_bytes() {
            _ if self.dialect != Dialect::Gawk => return,
            [b'0', b'x' | b'X', ..] => "hexadecimal",
            [b'0', digits @ ..] if !digits.is_empty() && digits.iter().all(|digit| (b'0'..=b'7').contains(digit)) => {
                "octal"
            }
            _ => return,
        };
        self.dubious(pos, format!("the constant `{text}' is {base} only in gawk"));
    }

    fn variable(&mut self, name: &'a str) {
        if !self.parameters.contains(name) {
            self.globals.insert(name);
        }
    }

    fn assignment(&mut self, target: &Expr, operator: Option<Arithmetic>, value: &Expr) {
        if value.is_regex() {
            self.dubious(value.pos, "a regexp on the right of an assignment is matched against $0");
        }
        if let Some(operator) = operator {
            self.arithmetic(operator, value);
        }
        if let ExprKind::Var(name) = &target.kind {
            match &**name {
                "BINMODE" | "FIELDWIDTHS" | "FPAT" | "IGNORECASE" => self.extension(target.pos, &format!("`{name}'")),
                "FS" if matches!(&value.kind, ExprKind::Str(text) if text.len() > 1) => {
                    self.not_in_old_awk(value.pos, "regexps as field separators");
                }
                _ => {}
            }
        }
    }

    fn arithmetic(&mut self, operator: Arithmetic, right: &Expr) {
        match (operator, &right.kind) {
            (Arithmetic::Power, _) => self.not_in_old_awk(right.pos, "exponentiation operator"),
            (Arithmetic::Divide | Arithmetic::Modulo, ExprKind::Number { value: 0.0, .. }) => {
                self.invalid(right.pos, "this divides by zero if it runs");
            }
            _ => {}
        }
    }

    fn builtin_call(&mut self, function: Builtin, arguments: &[Expr], pos: Pos) {
        let name = function.name();
        match function.origin() {
            Origin::Gawk => self.extension(pos, &format!("`{name}'")),
            Origin::Posix => self.not_in_old_awk(pos, &format!("`{name}' function")),
            Origin::Original => {}
        }
        match (function, arguments) {
            (Builtin::Close, [_, _]) | (Builtin::Match, [_, _, _]) | (Builtin::Split, [_, _, _, _]) => {
                self.extension(pos, &format!("argument #{} of `{name}'", arguments.len()));
            }
            (Builtin::Sub | Builtin::Gsub, [_, _, target]) if target.is_constant() => {
                self.dubious(target.pos, format!("{name}: the third argument is a constant, so it does not change"));
            }
            _ => {}
        }
    }

    fn functions(&mut self, all_are_known: bool) {
        let functions = &self.ast.functions;
        let defined: HashSet<&str> = functions.iter().map(|function| &*function.name).collect();
        let calls = self.calls.iter().filter(|(name, _)| all_are_known && !defined.contains(*name));
        let mut undefined: Vec<_> = calls.map(|(&name, &pos)| (pos, name)).collect();
        undefined.sort();
        for (pos, name) in undefined {
            self.invalid(pos, format!("function `{name}' is called but never defined"));
        }
        for function in functions {
            let owner = &function.name;
            if !self.calls.contains_key(&**owner) {
                self.dubious(function.pos, format!("function `{owner}' is defined but never called directly"));
            }
            for parameter in &function.parameters {
                let name = &*parameter.name;
                let shadowed = match name {
                    _ if self.globals.contains(name) => "a global variable",
                    _ if defined.contains(name) || super::is_reserved(name, self.dialect) => "a function or keyword",
                    _ => continue,
                };
                self.dubious(parameter.pos, format!("function `{owner}': parameter `{name}' shadows {shadowed}"));
            }
        }
    }
}

/// Parentheses and `?:` are taken as signs that the statement is meant.
fn has_no_effect(expr: &Expr) -> bool {
    use ExprKind::{Assign, Builtin, Call, Conditional, Getline, Increment, IndirectCall};
    let mut idle = expr.parentheses == 0 && !matches!(expr.kind, Conditional { .. });
    walk::walk(Part::Expr(expr), &mut |part| {
        if let Part::Expr(Expr { kind, .. }) = part {
            idle &= !matches!(kind, Assign { .. } | Increment { .. } | Getline { .. });
            idle &= !matches!(kind, Call { .. } | IndirectCall { .. } | Builtin { .. });
        }
    });
    idle
}
