//! Emits calls of user, native and built-in functions.

use super::Emitter;
use crate::compile::instruction::{Element, Instruction, List, Reg, SymbolAccess};
use crate::compile::ir::{Effects, ExprId, ExprKind, Place, Role, role};
use crate::compile::program::Constant;
use crate::compile::special::DISCARD;
use crate::syntax::Builtin;
use crate::value::format::Format;

impl<'a> Emitter<'a> {
    pub(super) fn constant(&self, id: ExprId) -> Option<&'a Constant> {
        match self.nodes.expr(id).kind {
            ExprKind::Constant(index) => Some(&self.nodes.constants[index as usize]),
            _ => None,
        }
    }

    /// Compiles a constant format, and gives its index with the arguments that follow it.
    pub(super) fn split_format<'b>(&mut self, arguments: &'b [ExprId]) -> (Option<u32>, &'b [ExprId]) {
        let Some(Constant::String(text)) = arguments.first().and_then(|&first| self.constant(first)) else {
            return (None, arguments);
        };
        self.formats.push(Format::parse(text));
        (Some(self.formats.len() as u32 - 1), &arguments[1..])
    }

    pub(super) fn is_whole_record(&self, id: ExprId) -> bool {
        matches!(self.nodes.expr(id).kind, ExprKind::Load(Place::Field(index)) if self.constant_number(index) == Some(0.0))
    }

    /// If the expression is an element, emits `read` on it.
    fn read_element(&mut self, id: ExprId, read: impl FnOnce(Element) -> Instruction) -> bool {
        let expr = self.nodes.expr(id);
        let ExprKind::Load(Place::Element(path, key)) = &expr.kind else { return false };
        self.scoped(expr.pos, |emitter| {
            let element = emitter.element(path, *key, Effects::None);
            emitter.watch_symbols(SymbolAccess::Read, element);
            emitter.code.emit(read(element));
        });
        true
    }

    /// Puts an argument in `dst`, by reference if it may be an array or become one.
    fn share(&mut self, id: ExprId, dst: Reg, pin: bool) {
        match self.plain_variable(id) {
            Some(variable) if !self.is_numeric(id) || self.lint => {
                _ = self.code.emit(Instruction::Share { dst, src: self.home(variable) })
            }
            _ if self.read_element(id, |element| Instruction::ShareElement { pin, dst, element }) => {}
            _ => self.evaluate(id, dst),
        }
    }

    /// A register through which a native or built-in function reaches the argument itself.
    fn reference(&mut self, id: ExprId, later: Effects, pin: bool) -> Reg {
        if let Some(variable) = self.plain_variable(id) {
            self.watch_symbols(SymbolAccess::ReadAll, Element { array: self.home(variable), key: DISCARD });
            if self.survives(variable, later) {
                return self.home(variable);
            }
        }
        if matches!(self.nodes.expr(id).kind, ExprKind::Constant(_) | ExprKind::Regex(_)) {
            return self.operand(id, later);
        }
        let dst = self.temporary();
        self.share(id, dst, pin);
        dst
    }

    fn references(&mut self, arguments: &[ExprId], pin: bool) -> List {
        let later = self.later_effects(arguments, Effects::None);
        let registers: Vec<Reg> =
            arguments.iter().zip(later).map(|(&argument, later)| self.reference(argument, later, pin)).collect();
        self.code.list(&registers)
    }

    pub(super) fn call(&mut self, function: u32, arguments: &[ExprId], dst: Reg) {
        self.reuse(dst);
        let (free, wanted) = (self.frame.free, self.unit.functions[function as usize].parameters.len());
        for &argument in arguments {
            let slot = self.temporary();
            self.share(argument, slot, false);
        }
        if arguments.len() > wanted {
            self.code.emit(Instruction::TooManyArguments { function });
        }
        self.frame.free = free;
        self.emit_reentrant(Instruction::Call {
            function,
            dst,
            first: Reg::at(free),
            count: arguments.len().min(wanted) as u32,
        });
    }

    pub(super) fn call_native(&mut self, name: u32, arguments: &[ExprId], dst: Reg) {
        let arguments = self.references(arguments, true);
        self.emit_reentrant(Instruction::CallNative { name, dst, arguments });
    }

    pub(super) fn call_indirect(&mut self, name: ExprId, arguments: &[ExprId], dst: Reg) {
        let name = self.operand(name, self.effects(arguments.iter().copied()));
        let arguments = self.references(arguments, self.loads_extensions);
        self.emit_reentrant(Instruction::CallIndirect { name, dst, arguments });
    }

    pub(super) fn builtin(&mut self, function: Builtin, arguments: &[ExprId], dst: Reg) {
        let instruction = match (function, arguments) {
            (Builtin::Sub | Builtin::Gsub, _) => return self.substitute(function == Builtin::Gsub, arguments, dst),
            (Builtin::Length, &[subject]) if !self.lint => {
                if self.read_element(subject, |element| Instruction::ElementLength { dst, element }) {
                    return;
                }
                Instruction::Length { dst, src: self.builtin_arguments(function, arguments)[0] }
            }
            (Builtin::Int, &[number]) if !self.lint && !self.options.bignum => {
                Instruction::Truncate { dst, src: self.number(number, Effects::None).register }
            }
            (Builtin::Substr, _) => {
                let registers = self.operands(arguments, Effects::None);
                let (subject, start, length) = (registers[0], registers[1], registers.get(2).copied());
                match length {
                    Some(length) if !self.lint && self.constant_number(arguments[2]) == Some(1.0) => {
                        Instruction::CharAt { dst, subject, start, length }
                    }
                    _ => Instruction::Substr {
                        to_end: length.is_none(),
                        dst,
                        subject,
                        start,
                        length: length.unwrap_or(DISCARD),
                    },
                }
            }
            (Builtin::Sprintf, _) if let (Some(format), rest) = self.split_format(arguments) => {
                let registers = self.operands(rest, Effects::None);
                Instruction::Sprintf { dst, format, arguments: self.code.list(&registers) }
            }
            _ => {
                let registers = self.builtin_arguments(function, arguments);
                Instruction::CallBuiltin { function, dst, arguments: self.code.list(&registers) }
            }
        };
        match function {
            Builtin::Asort | Builtin::Asorti => self.emit_reentrant(instruction),
            _ => _ = self.code.emit(instruction),
        }
    }

    fn builtin_arguments(&mut self, function: Builtin, arguments: &[ExprId]) -> Vec<Reg> {
        // These can run awk code or an extension before they have finished with their arguments.
        let runs_code =
            matches!(function, Builtin::Asort | Builtin::Asorti | Builtin::Close | Builtin::Fflush | Builtin::System);
        let later = self.later_effects(arguments, if runs_code { Effects::Globals } else { Effects::None });
        let registers = arguments.iter().zip(later).enumerate().map(|(position, (&argument, later))| {
            match role(function, position) {
                Role::Array => self.reference(argument, Effects::None, false),
                Role::Inspected if self.plain_variable(argument).is_some() => self.reference(argument, later, false),
                Role::Inspected if matches!(self.nodes.expr(argument).kind, ExprKind::Load(Place::Element(..))) => {
                    let dst = self.temporary();
                    self.read_element(argument, |element| Instruction::InspectElement { dst, element });
                    dst
                }
                _ => self.operand(argument, later),
            }
        });
        registers.collect()
    }

    fn substitute(&mut self, global: bool, arguments: &[ExprId], dst: Reg) {
        let subject = arguments.get(2).copied().filter(|&subject| !self.is_whole_record(subject));
        let registers = self.operands(&arguments[..2], self.effects(subject));
        let (regex, replacement) = (registers[0], registers[1]);
        let on = |dst, target: Option<Reg>| Instruction::Substitute {
            global,
            in_record: target.is_none(),
            dst,
            regex,
            replacement,
            target: target.unwrap_or(DISCARD),
        };
        let Some(ExprKind::Load(place)) = subject.map(|subject| &self.nodes.expr(subject).kind) else {
            let target = subject.map(|constant| self.computed(constant));
            self.code.emit(on(dst, target));
            return;
        };
        let place = self.resolve(place, Effects::None);
        self.lint_read(place);
        self.reach(place);
        let target = self.working_copy(place);
        if self.registers[target.index()].name.is_some() {
            self.code.emit(on(dst, Some(target)));
            return;
        }
        let (count, unchanged) = (self.temporary(), self.code.label());
        self.code.emit(on(count, Some(target)));
        self.jump_on_truth(count, false, unchanged);
        self.store(place, target);
        self.code.place(unchanged);
        self.copy(dst, count);
    }
}
