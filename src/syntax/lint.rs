//! The lint checks that need only the syntax tree.

use super::ast::{Ast, ExprKind, Part};
use crate::error::{Lint, Severity, Warnings};
use crate::guard;

/// Adds the warnings of the checks that `warnings` has on.
pub fn check(ast: &Ast, warnings: &mut Warnings) {
    if warnings.lint == Lint::default() {
        return;
    }
    let actions = ast.rules.iter().filter_map(|rule| rule.action.as_ref());
    for block in actions.chain(ast.functions.iter().map(|function| &function.body)) {
        block.statements.iter().for_each(|statement| visit(ast, warnings, Part::Stmt(statement)));
    }
}

fn visit(ast: &Ast, warnings: &mut Warnings, part: Part) {
    guard::with_stack(|| match part {
        Part::Stmt(statement) => statement.for_each_part(|part| visit(ast, warnings, part)),
        Part::Expr(expr) => {
            if let ExprKind::Builtin { function, .. } = expr.kind
                && function.is_gawk_only()
            {
                let message = || format!("`{}' is a gawk extension", function.name());
                ast.sources.warn(warnings, Severity::LintExtension, expr.pos, message);
            }
            expr.for_each_operand(|operand| visit(ast, warnings, Part::Expr(operand)));
        }
    })
}
