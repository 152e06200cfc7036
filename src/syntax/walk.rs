//! Visits every statement and expression of a program.

use super::ast::{Ast, Function, Part, Pattern, Rule};
use crate::guard;

/// A rule or a function.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Rule(&'a Rule),
    Function(&'a Function),
}

/// The rules and functions, in the order in which they were read.
pub fn items(ast: &Ast) -> Vec<Item<'_>> {
    let mut items: Vec<_> = ast.rules.iter().map(Item::Rule).chain(ast.functions.iter().map(Item::Function)).collect();
    items.sort_by_key(|item| match item {
        Item::Rule(rule) => rule.counter,
        Item::Function(function) => function.body.counter,
    });
    items
}

impl<'a> Item<'a> {
    /// Calls `visit` on every statement and expression, each before those inside it.
    pub fn walk(self, visit: &mut dyn FnMut(Part<'a>)) {
        let (tests, body) = match self {
            Item::Rule(Rule { pattern: Pattern::Test(test), action, .. }) => (vec![test], action),
            Item::Rule(Rule { pattern: Pattern::Range(from, to), action, .. }) => (vec![from, to], action),
            Item::Rule(rule) => (vec![], &rule.action),
            Item::Function(function) => (vec![], &function.body),
        };
        let statements = body.statements.iter();
        tests.into_iter().map(Part::Expr).chain(statements.map(Part::Stmt)).for_each(|part| walk(part, visit));
    }
}

/// Calls `visit` on `part` and then on everything inside it.
pub fn walk<'a>(part: Part<'a>, visit: &mut dyn FnMut(Part<'a>)) {
    visit(part);
    guard::with_stack(|| match part {
        Part::Stmt(statement) => statement.for_each_part(|inner| walk(inner, visit)),
        Part::Expr(expr) => expr.for_each_operand(|operand| walk(Part::Expr(operand), visit)),
    });
}
