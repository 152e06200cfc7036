//! Emits statements.

use super::Emitter;
use super::assembler::Label;
use crate::compile::instruction::{Element, Instruction, LintCheck, SymbolAccess, Test};
use crate::compile::ir::*;
use crate::compile::special::{DISCARD, Special};
use crate::syntax::Builtin;
use crate::syntax::ast::{Arithmetic, Comparison, Redirect};

/// A loop or `switch` around the statement being emitted.
pub(super) struct Enclosing {
    on_break: Label,
    on_continue: Option<Label>,
    /// Whether it is a `for (key in array)` loop, whose keys a `return` must drop.
    has_keys: bool,
}

/// A loop of the form `for (...; counter < limit; counter++)`.
struct Counting {
    counter: VariableId,
    limit: ExprId,
    inclusive: bool,
}

impl Emitter<'_> {
    pub(super) fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            self.scoped(statement.pos, |emitter| emitter.statement(&statement.kind));
            // What follows the last rule has no text of its own, so it borrows this place.
            self.code.pos = statement.pos;
        }
    }

    fn block(&mut self, block: BlockId) {
        let pos = self.code.pos;
        self.statements(&self.nodes.blocks[block.0 as usize]);
        self.code.pos = pos;
    }

    fn body(&mut self, block: BlockId, enclosing: Enclosing) {
        self.frame.enclosing.push(enclosing);
        self.block(block);
        self.frame.enclosing.pop();
    }

    fn key_loops(&self) -> usize {
        self.frame.enclosing.iter().filter(|enclosing| enclosing.has_keys).count()
    }

    fn statement(&mut self, statement: &StmtKind) {
        match statement {
            StmtKind::Tally(counter) => _ = self.code.emit(Instruction::Tally(counter.0)),
            StmtKind::Expr(expr) => self.discard(*expr),
            StmtKind::Print { formatted, arguments, redirection } => self.print(*formatted, arguments, *redirection),
            StmtKind::If(branches, otherwise) => self.conditional(branches, *otherwise),
            &StmtKind::Loop { test_first, condition, body, step } => self.repeat(test_first, condition, body, step),
            StmtKind::ForIn(variable, path, body) => self.for_in(*variable, path, *body),
            StmtKind::Switch(subject, cases) => self.switch(*subject, cases),
            StmtKind::Break => {
                let enclosing = self.frame.enclosing.last().expect("the parser checks where `break` is");
                self.code.jump(enclosing.on_break, Instruction::Jump);
            }
            StmtKind::Continue => {
                let target = self.frame.enclosing.iter().rev().find_map(|enclosing| enclosing.on_continue);
                self.code.jump(target.expect("the parser checks where `continue` is"), Instruction::Jump);
            }
            StmtKind::Next if self.frame.is_main_rule && self.key_loops() == 0 => {
                self.code.jump(self.next_record, Instruction::Jump)
            }
            StmtKind::Next => _ = self.code.emit(Instruction::Next),
            StmtKind::NextFile => _ = self.code.emit(Instruction::NextFile),
            StmtKind::Exit(status) => {
                let status = status.map(|status| self.operand(status, Effects::None));
                self.code.emit(Instruction::Exit { status });
            }
            StmtKind::Return(value) => self.leave(*value),
            StmtKind::Clear(path) => {
                let array = self.array(path);
                self.watch_symbols(SymbolAccess::Delete, Element { array, key: DISCARD });
                self.code.emit(Instruction::Clear { array });
            }
            StmtKind::Delete(path, key) => self.delete(path, *key),
        }
    }

    /// Unlike every other use of a path, this does not create the subarrays that are missing.
    fn delete(&mut self, path: &ArrayPath, key: ExprId) {
        let keys = self.operands(&[&path.keys[..], &[key]].concat(), Effects::None);
        let (mut element, missing) = (Element { array: self.home(path.variable), key: keys[0] }, self.code.label());
        for &key in &keys[1..] {
            self.watch_symbols(SymbolAccess::Read, element);
            self.lint_element(LintCheck::Deletion, element);
            self.code.jump(missing, |offset| {
                Instruction::JumpIfIn(Test { left: element.key, right: element.array, offset, when: false })
            });
            let array = self.temporary();
            self.code.emit(Instruction::Subarray { dst: array, element });
            element = Element { array, key };
        }
        self.watch_symbols(SymbolAccess::Delete, element);
        self.lint_element(LintCheck::Deletion, element);
        self.code.emit(Instruction::DeleteElement(element));
        self.code.place(missing);
    }

    fn leave(&mut self, value: Option<ExprId>) {
        if let Some(Expr { kind: ExprKind::Conditional(arms, otherwise), .. }) =
            value.map(|value| self.nodes.expr(value))
        {
            return self.choose(arms, *otherwise, |emitter, value| {
                emitter.scoped(emitter.code.pos, |emitter| emitter.leave(Some(value)))
            });
        }
        let src = value.map_or(self.unassigned, |value| self.operand(value, Effects::None));
        for _ in 0..self.key_loops() {
            self.code.emit(Instruction::EndKeys);
        }
        self.code.emit(Instruction::Return { src });
    }

    /// As in gawk, the name of the file is evaluated before the arguments, and the file is opened after them.
    fn print(&mut self, formatted: bool, arguments: &[ExprId], redirection: Option<(Redirect, ExprId)>) {
        let redirection =
            redirection.map(|(how, name)| (how, self.operand(name, self.effects(arguments.iter().copied()))));
        let joined = match arguments {
            &[only] if let (false, ExprKind::Concat(parts)) = (formatted, &self.nodes.expr(only).kind) => {
                Some(&parts[..])
            }
            _ => None,
        };
        let (format, arguments) = match arguments {
            _ if formatted => self.split_format(arguments),
            &[only] if self.is_whole_record(only) => (None, &[][..]),
            _ => (None, joined.unwrap_or(arguments)),
        };
        let registers = self.operands(arguments, Effects::None);
        let (arguments, redirected, failed) = (self.code.list(&registers), redirection.is_some(), self.code.label());
        if let Some((how, name)) = redirection {
            self.code.jump(failed, |offset| Instruction::Redirect { how, name, offset });
        }
        self.code.emit(match formatted {
            true => Instruction::Printf { redirected, format, arguments },
            false if joined.is_some() => Instruction::PrintJoined { redirected, parts: arguments },
            false => Instruction::Print { redirected, arguments },
        });
        self.code.place(failed);
    }

    fn conditional(&mut self, branches: &[Branch], otherwise: Option<BlockId>) {
        let end = self.code.label();
        for (position, branch) in branches.iter().enumerate() {
            let next = self.code.label();
            branch.counter.map(|counter| self.code.emit(Instruction::Tally(counter.0)));
            self.branch(branch.condition, false, next);
            self.block(branch.body);
            if otherwise.is_some() || position + 1 < branches.len() {
                self.code.jump(end, Instruction::Jump);
            }
            self.code.place(next);
        }
        otherwise.inspect(|&block| self.block(block));
        self.code.place(end);
    }

    /// The test goes at the bottom, so that an iteration takes one jump.
    fn repeat(&mut self, test_first: bool, condition: Option<ExprId>, body: BlockId, step: Option<BlockId>) {
        let [top, on_continue, test, on_break] = [(); 4].map(|()| self.code.label());
        let counting = condition.zip(step).and_then(|(condition, step)| self.counting(condition, step));
        match condition {
            Some(condition) if counting.is_some() => self.branch(condition, false, on_break),
            Some(_) if test_first => self.code.jump(test, Instruction::Jump),
            _ => {}
        }
        self.code.place(top);
        self.body(body, Enclosing { on_break, on_continue: Some(on_continue), has_keys: false });
        self.code.place(on_continue);
        if let Some(Counting { counter, limit, inclusive }) = counting {
            let (counter, limit) = (self.home(counter), self.operand(limit, Effects::None));
            self.code.jump(top, |offset| Instruction::Count { inclusive, counter, limit, offset });
        } else {
            step.inspect(|&step| self.block(step));
            self.code.place(test);
            match condition {
                Some(condition) => self.branch(condition, true, top),
                None => self.code.jump(top, Instruction::Jump),
            }
        }
        self.code.place(on_break);
    }

    /// Recognizes a loop whose step and test fuse into one instruction. That reads the limit before it
    /// changes the counter, so the limit must not depend on the counter.
    fn counting(&self, condition: ExprId, step: BlockId) -> Option<Counting> {
        let [Stmt { kind: StmtKind::Expr(step), .. }] = self.nodes.blocks[step.0 as usize][..] else { return None };
        let ExprKind::Update { place: Place::Variable(counter), operator: Arithmetic::Add, operand, .. } =
            self.nodes.expr(step).kind
        else {
            return None;
        };
        let ExprKind::Compare(comparison @ (Comparison::Less | Comparison::LessOrEqual), left, limit) =
            self.nodes.expr(condition).kind
        else {
            return None;
        };
        let is_simple = |expr: ExprId| match self.nodes.expr(expr).kind {
            ExprKind::Load(Place::Variable(variable)) => variable != counter,
            ExprKind::Constant(_) => true,
            _ => false,
        };
        let independent = match &self.nodes.expr(limit).kind {
            ExprKind::Builtin(Builtin::Length, arguments) => {
                arguments.iter().all(|&argument| is_simple(argument) || self.is_whole_record(argument))
            }
            ExprKind::Arithmetic(first, rest) => is_simple(*first) && rest.iter().all(|step| is_simple(step.1)),
            _ => is_simple(limit),
        };
        let ordinary = !(self.options.bignum || self.options.historic_values || self.lint)
            && Special::at(self.home(counter)).is_none();
        (ordinary
            && independent
            && self.plain_variable(left) == Some(counter)
            && self.constant_number(operand) == Some(1.0))
        .then_some(Counting { counter, limit, inclusive: comparison == Comparison::LessOrEqual })
    }

    fn for_in(&mut self, variable: VariableId, path: &ArrayPath, body: BlockId) {
        let [top, on_continue, on_break] = [(); 3].map(|()| self.code.label());
        self.scoped(self.code.pos, |emitter| {
            let array = emitter.array(path);
            emitter.watch_symbols(SymbolAccess::ReadAll, Element { array, key: DISCARD });
            emitter.lint_element(LintCheck::Loop, Element { array, key: DISCARD });
            emitter.emit_reentrant(Instruction::StartKeys { array });
        });
        self.code.jump(on_continue, Instruction::Jump);
        self.code.place(top);
        self.announce(variable);
        self.body(body, Enclosing { on_break, on_continue: Some(on_continue), has_keys: true });
        self.code.place(on_continue);
        let dst = self.home(variable);
        self.code.jump(top, |offset| Instruction::NextKey { dst, offset });
        self.code.place(on_break);
        self.code.emit(Instruction::EndKeys);
    }

    fn switch(&mut self, subject: ExprId, cases: &[(Option<ExprId>, BlockId)]) {
        let on_break = self.code.label();
        let labels: Vec<Label> = cases.iter().map(|_| self.code.label()).collect();
        self.scoped(self.code.pos, |emitter| {
            let (left, mut default) = (emitter.operand(subject, Effects::None), on_break);
            for (&(value, _), &label) in cases.iter().zip(&labels) {
                let Some(value) = value else {
                    default = label;
                    continue;
                };
                let right = emitter.operand(value, Effects::None);
                if matches!(emitter.nodes.expr(value).kind, ExprKind::Regex(_)) {
                    emitter
                        .code
                        .jump(label, |offset| Instruction::JumpIfMatch(Test { left, right, offset, when: true }));
                } else {
                    emitter.compare(Comparison::Equal, [left, right], false, true, label);
                }
            }
            emitter.code.jump(default, Instruction::Jump);
        });
        for (&(_, body), label) in cases.iter().zip(labels) {
            self.code.place(label);
            self.body(body, Enclosing { on_break, on_continue: None, has_keys: false });
        }
        self.code.place(on_break);
    }
}
