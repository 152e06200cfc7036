//! From the typed form to bytecode: the layout of registers and of the whole program.
//!
//! Registers come in this order: the fixed ones, regexes, other constants, globals, and then the
//! parameters and temporaries of each function. The main program's temporaries are last.

mod assembler;
mod calls;
mod conditions;
mod expr;
mod places;
mod stmt;

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::instruction::{Instruction, Reg};
use super::ir::{self, Nodes, Scope, Unit, VariableId};
use super::program::{CompileOptions, Constant, Function, Load, Program, RegisterInfo, Symbol, Window};
use super::special::{FIXED_REGISTERS, Special};
use super::types::Types;
use crate::error::{Error, ErrorKind, Result};
use crate::syntax::ast::Ast;
use crate::syntax::{Builtin, Pos};
use crate::value::format::Format;
use assembler::{Assembler, Label};

/// Keeps register offsets and jump distances within 32 bits.
const MAX_PROGRAM_SIZE: usize = 100_000_000;

struct Emitter<'a> {
    unit: &'a Unit,
    nodes: &'a Nodes,
    types: &'a Types,
    options: &'a CompileOptions,
    /// Whether lint is on, or the program may turn it on.
    lint: bool,
    /// Whether a function that is called indirectly may be an extension's.
    loads_extensions: bool,
    code: Assembler,
    registers: Vec<RegisterInfo>,
    constants: Vec<(Reg, Constant)>,
    formats: Vec<Format>,
    /// The register of each [`VariableId`].
    homes: Vec<Reg>,
    zero: Reg,
    one: Reg,
    unassigned: Reg,
    frame: Frame,
    next_record: Label,
}

/// The function or the rules being emitted.
#[derive(Default)]
struct Frame {
    /// The index of its first register.
    start: usize,
    first_temporary: usize,
    /// The index of the first temporary that is free.
    free: usize,
    /// The highest `free` at any instruction that can run this function again.
    live_across_calls: usize,
    /// The temporaries that elements have been read into.
    element_copies: BTreeSet<Reg>,
    enclosing: Vec<stmt::Enclosing>,
    is_main_rule: bool,
}

pub fn emit(unit: Unit, ast: &Ast, options: &CompileOptions) -> Result<Program> {
    let mut emitter = Emitter::new(&unit, options, !ast.loads.is_empty());
    let start = emitter.code.label();
    emitter.code.jump(start, Instruction::Jump);
    let mut functions: Vec<Function> = unit.functions.iter().map(|function| emitter.function(function)).collect();
    let mut file_rules = |name: &str, body: &Option<Vec<ir::Stmt>>| {
        functions.push(emitter.routine(name, &[], body.as_deref()?, Instruction::EndFileRule));
        Some(functions.len() - 1)
    };
    let (begin_file, end_file) = (file_rules("BEGINFILE", &unit.begin_file), file_rules("ENDFILE", &unit.end_file));
    emitter.code.place(start);
    let (next_record, end) = emitter.rules();
    let halt = emitter.code.emit(Instruction::Halt);
    let leave = emitter.code.emit(Instruction::Leave);

    let Emitter { code, registers, constants, formats, homes, .. } = emitter;
    if registers.len().max(leave) > MAX_PROGRAM_SIZE {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the program needs more than {MAX_PROGRAM_SIZE} instructions or registers"),
        ));
    }
    let variables = unit.nodes.variables.iter().zip(homes).filter(|(variable, _)| variable.scope == Scope::Global);
    let globals: Vec<_> = variables.filter_map(|(variable, home)| Some((variable.name.clone()?, home))).collect();
    let mut symbols: HashMap<_, _> =
        globals.iter().map(|(name, home)| (name.clone(), Symbol::Variable(*home))).collect();
    symbols.extend(
        unit.functions.iter().enumerate().map(|(index, function)| (function.name.clone(), Symbol::Function(index))),
    );
    let (code, positions, operands) = code.finish();
    let asks_type = |instruction: &Instruction| {
        matches!(
            instruction,
            Instruction::CallBuiltin { function: Builtin::Typeof, .. }
                | Instruction::CallIndirect { .. }
                | Instruction::Lint(..)
        )
    };
    let sees_strnums =
        !ast.loads.is_empty() || options.observe_globals || options.historic_values || code.iter().any(asks_type);
    Ok(Program {
        options: options.clone(),
        loads: ast.loads.iter().map(|load| Load { name: load.name.clone(), pos: load.pos }).collect(),
        sources: ast.sources.clone(),
        counter_count: ast.counter_count,
        code,
        positions,
        operands,
        registers,
        constants,
        regexes: unit.nodes.regexes.into_iter().map(|(_, regex)| regex).collect(),
        formats,
        functions,
        native_names: unit.nodes.native_names,
        symbols,
        globals: globals.into_iter().map(|(_, home)| home).collect(),
        sees_strnums,
        mentioned_specials: unit.nodes.mentioned_specials,
        next_record,
        end,
        halt,
        leave,
        begin_file,
        end_file,
    })
}

impl<'a> Emitter<'a> {
    fn new(unit: &'a Unit, options: &'a CompileOptions, loads_extensions: bool) -> Emitter<'a> {
        let nodes = &unit.nodes;
        let regexes = nodes.regexes.iter().map(|(pattern, _)| Constant::Regex(pattern.clone()));
        let common = [Constant::Number(0f64.to_bits()), Constant::Number(1f64.to_bits()), Constant::Unassigned];
        let constants: Vec<_> = (FIXED_REGISTERS..)
            .map(Reg::at)
            .zip(regexes.chain(nodes.constants.iter().cloned()).chain(common))
            .collect();
        let [zero, one, unassigned] = [3, 2, 1].map(|from_end| constants[constants.len() - from_end].0);
        let mut code = Assembler::default();
        let mut emitter = Emitter {
            unit,
            nodes,
            types: &unit.types,
            options,
            lint: options.lint.is_on() || nodes.mentions(Special::Lint),
            loads_extensions,
            next_record: code.label(),
            code,
            registers: vec![RegisterInfo::default(); FIXED_REGISTERS + constants.len()],
            constants,
            formats: Vec::new(),
            homes: vec![unassigned; nodes.variables.len()],
            zero,
            one,
            unassigned,
            frame: Frame::default(),
        };
        for (index, variable) in nodes.variables.iter().enumerate() {
            match variable.scope {
                Scope::Special(special) => emitter.homes[index] = special.register(),
                Scope::Global => emitter.house(VariableId(index as u32)),
                Scope::Parameter => {}
            }
        }
        emitter
    }

    fn house(&mut self, id: VariableId) {
        let variable = self.nodes.variable(id);
        self.homes[id.0 as usize] = Reg::at(self.registers.len());
        let numeric = self.types.is_number(variable.value_type);
        self.registers.push(RegisterInfo { name: variable.name.clone(), numeric });
    }

    fn home(&self, variable: VariableId) -> Reg {
        self.homes[variable.0 as usize]
    }

    fn regex_register(&self, index: u32) -> Reg {
        self.constants[index as usize].0
    }

    fn constant_register(&self, index: u32) -> Reg {
        self.constants[self.nodes.regexes.len() + index as usize].0
    }

    fn start_frame(&mut self, parameters: &[VariableId]) {
        let start = self.registers.len();
        parameters.iter().for_each(|&parameter| self.house(parameter));
        let free = self.registers.len();
        self.frame = Frame { start, first_temporary: free, free, live_across_calls: free, ..Frame::default() };
    }

    /// A register that is free until the [`Emitter::scoped`] call around it ends.
    fn temporary(&mut self) -> Reg {
        self.frame.free += 1;
        if self.registers.len() < self.frame.free {
            self.registers.push(RegisterInfo::default());
        }
        Reg::at(self.frame.free - 1)
    }

    fn is_temporary(&self, register: Reg) -> bool {
        register.index() >= self.frame.first_temporary
    }

    /// Lets the operands of an instruction use its own result register, which keeps frames small.
    fn reuse(&mut self, dst: Reg) {
        if self.is_temporary(dst) && dst.index() + 1 == self.frame.free {
            self.frame.free -= 1;
        }
    }

    /// Emits code that came from `pos`, and frees the temporaries that it took.
    fn scoped<T>(&mut self, pos: Pos, emit: impl FnOnce(&mut Self) -> T) -> T {
        let (free, outer) = (self.frame.free, std::mem::replace(&mut self.code.pos, pos));
        let result = crate::guard::with_stack(|| emit(self));
        (self.frame.free, self.code.pos) = (free, outer);
        result
    }

    /// Emits an instruction during which awk functions may run, this one among them.
    fn emit_reentrant(&mut self, instruction: Instruction) {
        self.frame.live_across_calls = self.frame.live_across_calls.max(self.frame.free);
        self.code.emit(instruction);
    }

    fn function(&mut self, function: &ir::Function) -> Function {
        self.code.pos = function.pos;
        self.routine(&function.name, &function.parameters, &function.body, Instruction::Return { src: self.unassigned })
    }

    fn routine(&mut self, name: &str, parameters: &[VariableId], body: &[ir::Stmt], last: Instruction) -> Function {
        self.start_frame(parameters);
        let entry = self.code.length();
        self.statements(body);
        self.code.emit(last);
        Function {
            name: name.into(),
            parameters: parameters
                .iter()
                .filter_map(|&parameter| self.nodes.variable(parameter).name.clone())
                .collect(),
            entry,
            window: Window {
                first: Reg::at(self.frame.start),
                length: (self.frame.live_across_calls - self.frame.start) as u32,
            },
        }
    }

    /// Emits the `BEGIN`, main and `END` rules, and gives where `next` and `exit` lead.
    fn rules(&mut self) -> (usize, usize) {
        self.start_frame(&[]);
        self.statements(&self.unit.begin);
        let (top, mut next_record) = (self.code.label(), None);
        if let Some(main) = &self.unit.main {
            self.code.emit(Instruction::EnterMain);
            self.code.jump(self.next_record, Instruction::Jump);
            self.code.place(top);
            self.frame.is_main_rule = true;
            self.statements(main);
            self.frame.is_main_rule = false;
            self.code.place(self.next_record);
            next_record = Some(self.code.length());
            self.code.jump(top, Instruction::NextRecord);
        }
        let end = self.code.emit(Instruction::EnterEnd);
        self.statements(&self.unit.end);
        (next_record.unwrap_or(end), end)
    }
}
