//! Emits expressions for their values.

use super::Emitter;
use crate::compile::instruction::{Binary, Element, Instruction, LintCheck, Reg};
use crate::compile::ir::{Effects, ExprId, ExprKind, Place, Scope, VariableId};
use crate::compile::special::{DISCARD, Special};
use crate::syntax::ast::{Arithmetic, Unary};

/// A register that holds a value, and whether that is proved to be a number.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub register: Reg,
    pub numeric: bool,
}

impl Emitter<'_> {
    pub(super) fn effects(&self, exprs: impl IntoIterator<Item = ExprId>) -> Effects {
        exprs.into_iter().map(|expr| self.nodes.expr(expr).effects).max().unwrap_or(Effects::None)
    }

    /// For each expression, the effects of those after it and of whatever follows them.
    pub(super) fn later_effects(&self, exprs: &[ExprId], mut following: Effects) -> Vec<Effects> {
        let mut later = vec![following; exprs.len()];
        for (slot, &expr) in later.iter_mut().zip(exprs).rev() {
            *slot = following;
            following = following.max(self.nodes.expr(expr).effects);
        }
        later
    }

    pub(super) fn is_numeric(&self, expr: ExprId) -> bool {
        self.types.is_number(self.nodes.expr(expr).value_type)
    }

    /// The variable that an expression is, if its register always has its value. `NF`'s does not.
    pub(super) fn plain_variable(&self, expr: ExprId) -> Option<VariableId> {
        match self.nodes.expr(expr).kind {
            ExprKind::Load(Place::Variable(variable)) if self.home(variable) != Special::Nf.register() => {
                Some(variable)
            }
            _ => None,
        }
    }

    /// Whether a variable keeps its value through `effects`.
    pub(super) fn survives(&self, variable: VariableId, effects: Effects) -> bool {
        effects == Effects::None
            || effects == Effects::Globals && self.nodes.variable(variable).scope == Scope::Parameter
    }

    pub(super) fn lint_variable(&mut self, variable: VariableId) {
        if self.lint && self.nodes.variable(variable).name.is_some() {
            self.code
                .emit(Instruction::Lint(LintCheck::Variable, Element { array: self.home(variable), key: DISCARD }));
        }
    }

    /// Some register that has the expression's value, and still has it after code with the `later` effects.
    pub(super) fn operand(&mut self, id: ExprId, later: Effects) -> Reg {
        let expr = self.nodes.expr(id);
        if let Some(variable) = self.plain_variable(id).filter(|&variable| self.survives(variable, later)) {
            self.scoped(expr.pos, |emitter| emitter.lint_variable(variable));
            return self.home(variable);
        }
        match expr.kind {
            ExprKind::Constant(index) => self.constant_register(index),
            ExprKind::Regex(index) => self.regex_register(index),
            ExprKind::Load(Place::Field(index)) if later == Effects::None => {
                self.field(index, |dst, index| Instruction::Field { dst, index })
            }
            ExprKind::Assign(Place::Variable(variable), _)
            | ExprKind::Update { place: Place::Variable(variable), postfix: false, .. }
                if self.survives(variable, later) && Special::at(self.home(variable)).is_none() =>
            {
                self.discard(id);
                self.home(variable)
            }
            _ => self.computed(id),
        }
    }

    /// A new temporary with the expression's value.
    pub(super) fn computed(&mut self, id: ExprId) -> Reg {
        let dst = self.temporary();
        self.evaluate(id, dst);
        dst
    }

    pub(super) fn operands(&mut self, exprs: &[ExprId], following: Effects) -> Vec<Reg> {
        let later = self.later_effects(exprs, following);
        exprs.iter().zip(later).map(|(&expr, later)| self.operand(expr, later)).collect()
    }

    /// Like [`Emitter::operand`], for a value that will be used as a number.
    pub(super) fn number(&mut self, id: ExprId, later: Effects) -> Operand {
        match self.nodes.expr(id).kind {
            ExprKind::Load(Place::Field(index)) if !self.options.bignum && !self.lint => Operand {
                register: self.field(index, |dst, index| Instruction::NumberField { dst, index }),
                numeric: true,
            },
            _ => Operand { register: self.operand(id, later), numeric: self.is_numeric(id) },
        }
    }

    fn field(&mut self, index: ExprId, read: fn(Reg, Reg) -> Instruction) -> Reg {
        let dst = self.temporary();
        self.scoped(self.nodes.expr(index).pos, |emitter| {
            let index = emitter.operand(index, Effects::None);
            emitter.lint_field(index);
            emitter.code.emit(read(dst, index));
        });
        dst
    }

    /// Evaluates an expression for its effects alone.
    pub(super) fn discard(&mut self, id: ExprId) {
        let expr = self.nodes.expr(id);
        self.scoped(expr.pos, |emitter| match expr.kind {
            ExprKind::Assign(ref place, value) => emitter.assign(place, value, None),
            ExprKind::Update { ref place, operator, operand, .. } => {
                emitter.update(place, operator, operand, false, None)
            }
            _ => _ = emitter.computed(id),
        })
    }

    /// Puts the expression's value in `dst`, which may be a variable that the expression reads.
    pub(super) fn evaluate(&mut self, id: ExprId, dst: Reg) {
        self.scoped(self.nodes.expr(id).pos, |emitter| emitter.evaluate_here(id, dst))
    }

    fn evaluate_here(&mut self, id: ExprId, dst: Reg) {
        match &self.nodes.expr(id).kind {
            ExprKind::Constant(_) | ExprKind::Regex(_) => {
                let src = self.operand(id, Effects::None);
                self.code.emit(Instruction::Move { dst, src });
            }
            ExprKind::Load(place) => {
                let place = self.resolve(place, Effects::None);
                self.lint_read(place);
                self.load(place, dst);
            }
            ExprKind::Assign(place, value) => self.assign(place, *value, Some(dst)),
            &ExprKind::Update { ref place, operator, operand, postfix } => {
                self.update(place, operator, operand, postfix, Some(dst))
            }
            &ExprKind::Unary(operator @ (Unary::Minus | Unary::Plus), operand) => {
                let src = self.number(operand, Effects::None).register;
                self.sign(operator == Unary::Minus, dst, src);
            }
            ExprKind::Arithmetic(first, rest) => self.chain(*first, rest, dst),
            ExprKind::Concat(parts) => self.concatenate(parts, dst),
            ExprKind::Conditional(arms, otherwise) => {
                self.choose(arms, *otherwise, |emitter, value| emitter.evaluate(value, dst))
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments, dst),
            ExprKind::CallNative(name, arguments) => self.call_native(*name, arguments, dst),
            ExprKind::CallIndirect(name, arguments) => self.call_indirect(*name, arguments, dst),
            ExprKind::Builtin(function, arguments) => self.builtin(*function, arguments, dst),
            &ExprKind::Getline { source, name, ref target } => self.getline(source, name, target.as_ref(), dst),
            ExprKind::Unary(Unary::Not, _)
            | ExprKind::MatchRecord(_)
            | ExprKind::Compare(..)
            | ExprKind::Match(..)
            | ExprKind::In(..)
            | ExprKind::Logical { .. } => {
                let (otherwise, end) = (self.code.label(), self.code.label());
                self.branch(id, false, otherwise);
                self.code.emit(Instruction::Move { dst, src: self.one });
                self.code.jump(end, Instruction::Jump);
                self.code.place(otherwise);
                self.code.emit(Instruction::Move { dst, src: self.zero });
                self.code.place(end);
            }
        }
    }

    /// Emits `?:`, with `arm` for each value.
    pub(super) fn choose(
        &mut self,
        arms: &[(ExprId, ExprId)],
        otherwise: ExprId,
        mut arm: impl FnMut(&mut Self, ExprId),
    ) {
        let end = self.code.label();
        for &(condition, value) in arms {
            let next = self.code.label();
            self.branch(condition, false, next);
            arm(self, value);
            self.code.jump(end, Instruction::Jump);
            self.code.place(next);
        }
        arm(self, otherwise);
        self.code.place(end);
    }

    pub(super) fn sign(&mut self, negate: bool, dst: Reg, src: Reg) {
        self.code.emit(match negate {
            _ if self.options.bignum => Instruction::BigSign { negate, dst, src },
            true => Instruction::Negate { dst, src },
            false => Instruction::ToNumber { dst, src },
        });
    }

    fn chain(&mut self, first: ExprId, rest: &[(Arithmetic, ExprId)], dst: Reg) {
        self.reuse(dst);
        let free = self.frame.free;
        let mut left = self.number(first, self.effects(rest.first().map(|step| step.1)));
        for (position, &(operator, operand)) in rest.iter().enumerate() {
            let right = self.number(operand, Effects::None);
            self.frame.free = free;
            let result = if position + 1 == rest.len() { dst } else { self.temporary() };
            self.arithmetic(operator, result, left, right);
            left = Operand { register: result, numeric: true };
        }
    }

    pub(super) fn arithmetic(&mut self, operator: Arithmetic, dst: Reg, left: Operand, right: Operand) {
        let (operands, proved) =
            (Binary { dst, left: left.register, right: right.register }, left.numeric && right.numeric);
        if operator == Arithmetic::Add {
            self.lint_element(LintCheck::Addition, Element { array: left.register, key: right.register });
        }
        let instruction = match operator {
            _ if self.options.bignum => Instruction::BigArithmetic(operator, operands),
            Arithmetic::Add => Instruction::AddNumbers(operands),
            Arithmetic::Subtract => Instruction::SubtractNumbers(operands),
            Arithmetic::Multiply => Instruction::MultiplyNumbers(operands),
            Arithmetic::Divide => Instruction::DivideNumbers(operands),
            Arithmetic::Modulo => Instruction::Modulo(operands),
            Arithmetic::Power => Instruction::Power(operands),
        };
        self.code.emit(if proved { instruction } else { instruction.checked() });
    }

    pub(super) fn concatenate(&mut self, parts: &[ExprId], dst: Reg) {
        let registers = self.operands(parts, Effects::None);
        let extends_dst = self.plain_variable(parts[0]).is_some_and(|variable| self.home(variable) == dst);
        let (head, tails) = (registers[0], &registers[1..]);
        if !extends_dst || tails.contains(&dst) {
            let parts = self.code.list(&registers);
            self.code.emit(Instruction::Concat { dst, parts });
            return;
        }
        // A tail that might assign to the variable made `head` a copy, which now takes the text over.
        if head != dst {
            self.code.emit(Instruction::Release { dst });
        }
        for &tail in tails {
            self.code.emit(Instruction::Append { dst: head, tail });
        }
        if head != dst {
            self.code.emit(Instruction::Take { dst, src: head });
        }
    }
}
