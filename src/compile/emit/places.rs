//! Emits reads and writes of variables, elements and fields.
//!
//! As in gawk, an assignment evaluates its value before its target's subscripts.

use super::Emitter;
use super::expr::Operand;
use crate::compile::instruction::{Element, InputSource, Instruction, LintCheck, Reg, SymbolAccess};
use crate::compile::ir::{ArrayPath, Effects, ExprId, ExprKind, Place, VariableId};
use crate::compile::special::{DISCARD, Special};
use crate::syntax::ast::{Arithmetic, Comparison};

/// Keeps one huge expression from making every later append long.
const MAX_RELEASED: usize = 4;

/// A place whose subscripts or field number have been evaluated.
#[derive(Clone, Copy)]
pub(super) enum Resolved {
    Variable(VariableId),
    Element(Element),
    Field(Reg),
}

impl Emitter<'_> {
    /// Keeps `SYMTAB` and `FUNCTAB` in step, if the array might be one of them.
    pub(super) fn watch_symbols(&mut self, access: SymbolAccess, element: Element) {
        let is_table = matches!(Special::at(element.array), Some(Special::Symtab | Special::Functab));
        let is_parameter = (self.frame.start..self.frame.first_temporary).contains(&element.array.index());
        if self.nodes.has_symbol_tables() && (is_table || is_parameter) {
            self.code.emit(Instruction::Symbols(access, element));
        }
    }

    /// The register of the array that a path leads to.
    pub(super) fn array(&mut self, path: &ArrayPath) -> Reg {
        let (mut array, free) = (self.home(path.variable), self.frame.free);
        for &key in &path.keys {
            let element = Element { array, key: self.operand(key, Effects::None) };
            self.frame.free = free;
            array = self.temporary();
            self.watch_symbols(SymbolAccess::Read, element);
            self.code.emit(Instruction::Subarray { dst: array, element });
        }
        array
    }

    pub(super) fn element(&mut self, path: &ArrayPath, key: ExprId, later: Effects) -> Element {
        Element { array: self.array(path), key: self.operand(key, later) }
    }

    pub(super) fn resolve(&mut self, place: &Place, later: Effects) -> Resolved {
        match place {
            Place::Variable(variable) => Resolved::Variable(*variable),
            Place::Element(path, key) => Resolved::Element(self.element(path, *key, later)),
            Place::Field(index) => Resolved::Field(self.operand(*index, later)),
        }
    }

    pub(super) fn lint_element(&mut self, check: LintCheck, element: Element) {
        if self.lint {
            self.code.emit(Instruction::Lint(check, element));
        }
    }

    pub(super) fn lint_field(&mut self, index: Reg) {
        self.lint_element(LintCheck::Field, Element { array: index, key: DISCARD });
    }

    pub(super) fn lint_read(&mut self, place: Resolved) {
        match place {
            Resolved::Variable(variable) => self.lint_variable(variable),
            Resolved::Element(element) => {
                self.lint_element(LintCheck::Element, element);
                self.lint_element(LintCheck::Subscript, element);
            }
            Resolved::Field(index) => self.lint_field(index),
        }
    }

    pub(super) fn load(&mut self, place: Resolved, dst: Reg) {
        let instruction = match place {
            Resolved::Variable(variable) if self.home(variable) == Special::Nf.register() => {
                Instruction::FieldCount { dst }
            }
            Resolved::Variable(variable) => Instruction::Move { dst, src: self.home(variable) },
            Resolved::Field(index) => Instruction::OwnedField { dst, index },
            Resolved::Element(element) => {
                self.watch_symbols(SymbolAccess::Read, element);
                if self.is_temporary(dst) {
                    self.frame.element_copies.insert(dst);
                }
                Instruction::GetElement { dst, element }
            }
        };
        self.code.emit(instruction);
    }

    /// A register to change in place before [`Emitter::store`]: the variable's own, or a copy.
    pub(super) fn working_copy(&mut self, place: Resolved) -> Reg {
        match place {
            Resolved::Variable(variable) if self.home(variable) != Special::Nf.register() => self.home(variable),
            _ => {
                let copy = self.temporary();
                self.load(place, copy);
                copy
            }
        }
    }

    pub(super) fn store(&mut self, place: Resolved, mut src: Reg) {
        if self.options.historic_values {
            let dst = self.temporary();
            self.code.emit(Instruction::Remember { dst, src });
            src = dst;
        }
        match place {
            Resolved::Variable(variable) => {
                self.copy(self.home(variable), src);
                self.announce(variable);
            }
            Resolved::Element(element) => self.change_element(element, Instruction::SetElement { src, element }),
            Resolved::Field(index) => _ = self.code.emit(Instruction::SetField { index, src }),
        }
    }

    /// Comes before a change that may not happen.
    pub(super) fn reach(&mut self, place: Resolved) {
        if let Resolved::Field(index) = place {
            self.code.emit(Instruction::ReachField { index });
        }
    }

    pub(super) fn copy(&mut self, dst: Reg, src: Reg) {
        if dst != src {
            self.code.emit(Instruction::Move { dst, src });
        }
    }

    /// Tells the VM of an assignment, if the variable is one that it watches.
    pub(super) fn announce(&mut self, variable: VariableId) {
        if let Some(special) = Special::at(self.home(variable)).filter(|special| special.is_watched()) {
            self.code.emit(Instruction::SpecialChanged(special));
        }
    }

    fn change_element(&mut self, element: Element, change: Instruction) {
        self.lint_element(LintCheck::Subscript, element);
        self.watch_symbols(SymbolAccess::Write, element);
        self.code.emit(change);
        self.watch_symbols(SymbolAccess::Written, element);
    }

    /// `place = value`, whose own value goes to `result`.
    pub(super) fn assign(&mut self, place: &Place, value: ExprId, result: Option<Reg>) {
        let later = self.effects(place.operands());
        let src = match (place, &self.nodes.expr(value).kind) {
            (&Place::Variable(variable), _) if !self.options.historic_values => {
                self.evaluate(value, self.home(variable));
                self.home(variable)
            }
            (Place::Element(path, key), ExprKind::Concat(parts)) if result.is_none() && self.extends_element(value) => {
                return self.extend_element(path, *key, parts, later);
            }
            // As in `a[k] = k in a ? a[k] "," x : x`. Each arm repeats the target's code, so there must be few.
            (Place::Element(..), &ExprKind::Conditional(ref arms, otherwise))
                if let [(_, then)] = arms[..]
                    && result.is_none()
                    && later == Effects::None
                    && (self.extends_element(then) || self.extends_element(otherwise)) =>
            {
                return self.choose(arms, otherwise, |emitter, arm| {
                    emitter.scoped(emitter.code.pos, |emitter| emitter.assign(place, arm, None))
                });
            }
            // Assigning a field or `NF` would pull the text from under a borrowed result.
            _ if result.is_some() => self.operand(value, Effects::Anything),
            _ => self.operand(value, later),
        };
        let place = self.resolve(place, Effects::None);
        self.store(place, src);
        result.inspect(|&dst| self.copy(dst, src));
    }

    fn extends_element(&self, value: ExprId) -> bool {
        let starts_with_element =
            |parts: &[ExprId]| matches!(self.nodes.expr(parts[0]).kind, ExprKind::Load(Place::Element(..)));
        matches!(&self.nodes.expr(value).kind, ExprKind::Concat(parts) if starts_with_element(parts))
    }

    /// `element = element more...`, in time that does not grow with the element.
    fn extend_element(&mut self, path: &ArrayPath, key: ExprId, parts: &[ExprId], later: Effects) {
        let head = self.computed(parts[0]);
        let tail = match parts[1..] {
            [only] => self.operand(only, later),
            ref several => {
                let joined = self.temporary();
                self.scoped(self.code.pos, |emitter| emitter.concatenate(several, joined));
                joined
            }
        };
        let element = self.element(path, key, Effects::None);
        // A copy that a test of the element has left behind would keep it from growing in place.
        let free = Reg::at(self.frame.free);
        for &dst in self.frame.element_copies.range(free..).take(MAX_RELEASED) {
            self.code.emit(Instruction::Release { dst });
        }
        self.change_element(element, Instruction::ExtendElement { head, tail, element });
    }

    /// `place op= operand`, `place++` and the like.
    pub(super) fn update(
        &mut self,
        place: &Place,
        operator: Arithmetic,
        operand: ExprId,
        postfix: bool,
        result: Option<Reg>,
    ) {
        let operand = self.number(operand, self.effects(place.operands()));
        let place = self.resolve(place, Effects::None);
        let plain_numbers = !(self.options.bignum || self.options.historic_values || self.nodes.has_symbol_tables());
        if let Resolved::Element(element) = place
            && plain_numbers
        {
            let dst = result.unwrap_or(DISCARD);
            self.lint_element(LintCheck::Element, element);
            return self.change_element(
                element,
                Instruction::UpdateElement { operator, postfix, dst, operand: operand.register, element },
            );
        }
        let numeric = match place {
            Resolved::Variable(variable) => {
                self.lint_variable(variable);
                self.types.is_number(self.nodes.variable(variable).value_type)
            }
            _ => false,
        };
        let changed = self.working_copy(place);
        let mut value = changed;
        if let Some(dst) = result.filter(|_| postfix) {
            value = if self.is_temporary(dst) { dst } else { self.temporary() };
            self.sign(false, value, changed);
        }
        self.arithmetic(operator, changed, Operand { register: changed, numeric }, operand);
        self.store(place, changed);
        result.inspect(|&dst| self.copy(dst, value));
    }

    pub(super) fn getline(&mut self, source: InputSource, name: Option<ExprId>, place: Option<&Place>, dst: Reg) {
        // The read may replace the record, or run `BEGINFILE` rules.
        let name = name.map_or(DISCARD, |name| self.operand(name, Effects::Anything));
        let Some(place) = place.map(|place| self.resolve(place, Effects::Anything)) else {
            return self.emit_reentrant(Instruction::Getline {
                source,
                into_variable: false,
                dst,
                name,
                target: DISCARD,
            });
        };
        self.reach(place);
        let (target, status, unread) = (self.working_copy(place), self.temporary(), self.code.label());
        self.emit_reentrant(Instruction::Getline { source, into_variable: true, dst: status, name, target });
        if self.is_temporary(target) || Special::at(target).is_some() {
            self.compare(Comparison::Greater, [status, self.zero], true, false, unread);
            self.store(place, target);
        }
        self.code.place(unread);
        self.copy(dst, status);
    }
}
