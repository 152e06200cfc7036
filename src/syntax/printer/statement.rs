//! Prints statements. Every body gets braces.

use super::Printer;
use super::expression::{exposes_redirection, is_compound, starts_with_parenthesis};
use crate::guard;
use crate::syntax::ast::{Block, Branch, Case, CounterId, Expr, Print, Redirect, Stmt, StmtKind};
use crate::syntax::comments::{Comment, Gap};

impl Printer<'_> {
    pub(super) fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.depth += 1;
        guard::with_stack(|| print(self));
        self.depth -= 1;
    }

    /// Ends a line with `{` and, in a profile, how often control passed it.
    pub(super) fn open_counted_brace(&mut self, counter: CounterId) {
        match self.count(counter) {
            0 => self.write(" {\n"),
            count => self.write(format!(" {{ # {count}\n")),
        }
    }

    /// Prints what is inside a block, just after the line that opens it.
    pub(super) fn statements(&mut self, block: &Block) {
        self.block(block, true, &[]);
    }

    /// Like `statements`, but leaves the opening line without a comment.
    pub(super) fn statements_below(&mut self, block: &Block) {
        self.block(block, false, &[]);
    }

    /// `earlier` holds comments from before the block, which move inside it.
    fn block(&mut self, block: &Block, may_extend_line: bool, earlier: &[Comment]) {
        self.indented(|printer| {
            let mut opening = printer.comments(Gap::InBlock(block.counter, 0));
            if let [first, rest @ ..] = opening
                && may_extend_line
                && printer.follows_opening(first)
            {
                printer.append_to_last_line(first, 1);
                opening = rest;
            }
            printer.comment_lines(earlier, true);
            printer.comment_lines(opening, false);
            printer.comment_lines(printer.comments(Gap::AfterBody(block.counter, 0)), false);
            for (index, statement) in block.statements.iter().enumerate() {
                printer.statement(statement);
                let gaps = [Gap::InBlock(block.counter, index + 1), Gap::AfterBody(block.counter, index + 1)];
                let comments = gaps.map(|gap| printer.comments(gap)).concat();
                match statement.kind {
                    StmtKind::Switch { .. } => printer.comment_lines(&comments, false),
                    StmtKind::If { .. } => printer.comments_after_line(&comments, printer.depth),
                    _ => printer.comments_after_line(&comments, 1),
                }
            }
        });
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::If { branches, otherwise } => self.if_statement(branches, otherwise.as_ref()),
            StmtKind::Switch { subject, cases } => self.switch(statement.counter, subject, cases),
            StmtKind::While { condition, body } => {
                self.start_line(body.counter);
                self.heading("while", condition);
                self.write(" {\n");
                let earlier = self.comments(Gap::BeforeBlock(body.counter));
                self.block(body, earlier.is_empty(), earlier);
                self.line(None, "}");
            }
            StmtKind::DoWhile { body, condition } => {
                self.line(body.counter, "do {");
                self.loop_body(body);
                self.start_line(None);
                self.heading("} while", condition);
                self.write("\n");
            }
            StmtKind::For { body, .. } | StmtKind::ForIn { body, .. } => {
                self.start_line(body.counter);
                self.write("for (");
                self.for_heading(statement);
                self.write(") {\n");
                self.loop_body(body);
                self.line(None, "}");
            }
            _ => {
                self.start_line(statement.counter);
                self.simple_statement(statement);
                self.write("\n");
            }
        }
    }

    fn heading(&mut self, keyword: &str, condition: &Expr) {
        self.write(format!("{keyword} ("));
        self.expression(condition);
        self.write(")");
    }

    fn loop_body(&mut self, body: &Block) {
        match self.comments(Gap::BeforeBlock(body.counter)) {
            [only] if only.trailing => {
                self.append_to_last_line(only, 1);
                self.statements_below(body);
            }
            earlier => self.block(body, earlier.is_empty(), earlier),
        }
    }

    fn for_heading(&mut self, statement: &Stmt) {
        let gaps = [Gap::AfterInit(statement.counter), Gap::AfterCondition(statement.counter)];
        match &statement.kind {
            StmtKind::ForIn { variable, array, .. } => {
                self.expression(variable);
                self.write(" in ");
                self.expression(array);
            }
            StmtKind::For { init: None, condition: None, step: None, .. }
                if gaps.iter().all(|&gap| self.comments(gap).is_empty()) =>
            {
                self.write(";;");
            }
            StmtKind::For { init, condition, step, .. } => {
                init.iter().for_each(|init| self.simple_statement(init));
                self.write("; ");
                self.break_line(gaps[0], "\t", "");
                condition.iter().for_each(|condition| self.expression(condition));
                self.write("; ");
                self.break_line(gaps[1], "\t", "");
                step.iter().for_each(|step| self.simple_statement(step));
            }
            _ => {}
        }
    }

    fn if_statement<'s>(&mut self, mut branches: &'s [Branch], mut otherwise: Option<&'s Block>) {
        let mut keyword = "if";
        loop {
            for branch in branches {
                self.start_line(branch.counter);
                self.heading(keyword, &branch.condition);
                self.open_counted_brace(branch.body.counter);
                self.branch_body(&branch.body);
                keyword = "} else if";
            }
            match otherwise.and_then(|block| self.lone_if(block)) {
                Some(inner) => (branches, otherwise) = inner,
                None => break,
            }
        }
        if let Some(block) = otherwise {
            self.line(block.counter, "} else {");
            self.branch_body(block);
        }
        self.line(None, "}");
    }

    /// The parts of the `if` that is all that an `else` holds, so that the two can become `else if`.
    fn lone_if<'s>(&self, block: &'s Block) -> Option<(&'s [Branch], Option<&'s Block>)> {
        let [Stmt { kind: StmtKind::If { branches, otherwise }, .. }] = &block.statements[..] else { return None };
        let id = block.counter;
        let gaps = [
            Gap::BeforeBlock(id),
            Gap::InBlock(id, 0),
            Gap::InBlock(id, 1),
            Gap::AfterBody(id, 0),
            Gap::AfterBody(id, 1),
        ];
        gaps.into_iter().all(|gap| self.comments(gap).is_empty()).then_some((branches, otherwise.as_ref()))
    }

    fn branch_body(&mut self, body: &Block) {
        self.block(body, true, self.comments(Gap::BeforeBlock(body.counter)));
    }

    fn switch(&mut self, counter: CounterId, subject: &Expr, cases: &[Case]) {
        self.start_line(counter);
        self.heading("switch", subject);
        self.write(" {\n");
        self.comments_after_switch(self.comments(Gap::BeforeBlock(counter)));
        for case in cases {
            self.start_line(case.body.counter);
            self.write(if case.value.is_some() { "case " } else { "default" });
            case.value.iter().for_each(|value| self.expression(value));
            self.write(":\n");
            self.statements(&case.body);
        }
        self.line(None, "}");
    }

    fn simple_statement(&mut self, statement: &Stmt) {
        let (keyword, operand) = match &statement.kind {
            StmtKind::Expr(expr) => return self.expression(expr),
            StmtKind::Print(print) => return self.print("print", print),
            StmtKind::Printf(print) => return self.print("printf", print),
            StmtKind::Delete(target) => ("delete", Some(target)),
            StmtKind::Exit(status) => ("exit", status.as_ref()),
            StmtKind::Return(value) => ("return", value.as_ref()),
            StmtKind::Break => ("break", None),
            StmtKind::Continue => ("continue", None),
            StmtKind::Next => ("next", None),
            _ => ("nextfile", None),
        };
        self.write(keyword);
        if let Some(operand) = operand {
            self.write(" ");
            self.operand(operand, is_compound(operand) && !starts_with_parenthesis(operand));
        }
    }

    fn print(&mut self, keyword: &str, Print { arguments, redirection }: &Print) {
        self.write(keyword);
        match &arguments[..] {
            [] => {}
            [only] if redirection.is_some() => self.operand(only, true),
            _ if redirection.is_some() || arguments.iter().any(exposes_redirection) => self.list("(", arguments, ")"),
            _ => self.list(" ", arguments, ""),
        }
        if let Some((redirect, target)) = redirection {
            self.write(match redirect {
                Redirect::File => " > ",
                Redirect::Append => " >> ",
                Redirect::Pipe => " | ",
                Redirect::Coprocess => " |& ",
            });
            self.operand(target, is_compound(target));
        }
    }
}
