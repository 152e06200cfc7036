//! Emits expressions for their truth, as jumps.

use super::Emitter;
use super::assembler::Label;
use crate::compile::instruction::{Element, Instruction, Reg, SymbolAccess, Test};
use crate::compile::ir::{Effects, ExprId, ExprKind};
use crate::compile::program::Constant;
use crate::syntax::ast::{Comparison, Unary};

impl Emitter<'_> {
    /// Jumps to `target` if the expression's truth is `when`, and otherwise falls through.
    pub(super) fn branch(&mut self, id: ExprId, when: bool, target: Label) {
        self.scoped(self.nodes.expr(id).pos, |emitter| emitter.branch_here(id, when, target))
    }

    fn branch_here(&mut self, id: ExprId, when: bool, target: Label) {
        match &self.nodes.expr(id).kind {
            &ExprKind::Unary(Unary::Not, operand) => self.branch(operand, !when, target),
            &ExprKind::Logical { stops_at, ref operands } => {
                let skip = self.code.label();
                let (last, others) = operands.split_last().expect("a logical operator has operands");
                for &operand in others {
                    self.branch(operand, stops_at, if stops_at == when { target } else { skip });
                }
                self.branch(*last, when, target);
                self.code.place(skip);
            }
            &ExprKind::Compare(comparison, left, right) => {
                let proved = self.is_numeric(left) && self.is_numeric(right);
                let registers = self.operands(&[left, right], Effects::None);
                self.compare(comparison, [registers[0], registers[1]], proved, when, target);
            }
            &ExprKind::Match(subject, regex) => {
                let registers = self.operands(&[subject, regex], Effects::None);
                self.code.jump(target, |offset| {
                    Instruction::JumpIfMatch(Test { left: registers[0], right: registers[1], offset, when })
                });
            }
            &ExprKind::MatchRecord(regex) => {
                let regex = self.operand(regex, Effects::None);
                self.code.jump(target, |offset| Instruction::JumpIfRecordMatches { when, regex, offset });
            }
            ExprKind::In(key, path) => {
                let key = self.operand(*key, self.effects(path.keys.iter().copied()));
                let array = self.array(path);
                self.watch_symbols(SymbolAccess::Test, Element { array, key });
                self.code.jump(target, |offset| Instruction::JumpIfIn(Test { left: key, right: array, offset, when }));
            }
            _ => match self.constant_number(id) {
                Some(number) if (number != 0.0) == when => self.code.jump(target, Instruction::Jump),
                Some(_) => {}
                None => {
                    let src = self.operand(id, Effects::None);
                    self.jump_on_truth(src, when, target);
                }
            },
        }
    }

    pub(super) fn constant_number(&self, id: ExprId) -> Option<f64> {
        match self.constant(id)? {
            Constant::Number(bits) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }

    pub(super) fn jump_on_truth(&mut self, src: Reg, when: bool, target: Label) {
        self.code.jump(target, |offset| Instruction::JumpIfTrue { when, src, offset });
    }

    /// `a > b` becomes `b < a`, never `!(a <= b)`, which NaN would get wrong.
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        [left, right]: [Reg; 2],
        proved: bool,
        when: bool,
        target: Label,
    ) {
        self.code.jump(target, |offset| {
            let (test, swapped) = (Test { left, right, offset, when }, Test { left: right, right: left, offset, when });
            let instruction = match comparison {
                Comparison::Less => Instruction::JumpIfLessNumbers(test),
                Comparison::LessOrEqual => Instruction::JumpIfLessOrEqualNumbers(test),
                Comparison::Greater => Instruction::JumpIfLessNumbers(swapped),
                Comparison::GreaterOrEqual => Instruction::JumpIfLessOrEqualNumbers(swapped),
                Comparison::Equal => Instruction::JumpIfEqualNumbers(test),
                Comparison::NotEqual => Instruction::JumpIfEqualNumbers(Test { when: !when, ..test }),
            };
            if proved { instruction } else { instruction.checked() }
        });
    }
}
