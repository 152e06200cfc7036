//! Collects instructions, and resolves the labels that they jump to.

use crate::compile::instruction::{Instruction, List, Offset, Reg};
use crate::syntax::Pos;

#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Default)]
pub struct Assembler {
    /// Where the instructions being emitted come from.
    pub pos: Pos,
    code: Vec<Instruction>,
    positions: Vec<Pos>,
    operands: Vec<Reg>,
    targets: Vec<usize>,
    jumps: Vec<(usize, Label)>,
}

impl Assembler {
    pub fn length(&self) -> usize {
        self.code.len()
    }

    /// Adds an instruction and gives its index.
    pub fn emit(&mut self, instruction: Instruction) -> usize {
        self.code.push(instruction);
        self.positions.push(self.pos);
        self.code.len() - 1
    }

    pub fn list(&mut self, registers: &[Reg]) -> List {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(registers);
        List { start, length: registers.len() as u32 }
    }

    pub fn label(&mut self) -> Label {
        self.targets.push(usize::MAX);
        Label(self.targets.len() - 1)
    }

    /// Puts a label on the next instruction.
    pub fn place(&mut self, label: Label) {
        self.targets[label.0] = self.code.len();
    }

    /// Adds an instruction that jumps to `label`. Its offset is filled in later.
    pub fn jump(&mut self, label: Label, instruction: impl FnOnce(Offset) -> Instruction) {
        let index = self.emit(instruction(0));
        self.jumps.push((index, label));
    }

    /// The code, the position of each instruction, and the operand lists.
    pub fn finish(mut self) -> (Vec<Instruction>, Vec<Pos>, Vec<Reg>) {
        for &(index, label) in &self.jumps {
            let target = self.skip_jumps(self.targets[label.0]);
            assert!(target < self.code.len(), "every label is on an instruction");
            let distance = (target as isize - index as isize - 1) * size_of::<Instruction>() as isize;
            *self.code[index].offset_mut().expect("only jumps have labels") = distance as Offset;
        }
        (self.code, self.positions, self.operands)
    }

    /// Where control ends up from `target`, if that is itself a jump or a few of them.
    fn skip_jumps(&self, target: usize) -> usize {
        const LONGEST_CHAIN: usize = 8;
        (0..LONGEST_CHAIN).fold(target, |target, _| match self.jumps.binary_search_by_key(&target, |jump| jump.0) {
            Ok(found) if matches!(self.code[target], Instruction::Jump(_)) => self.targets[self.jumps[found].1.0],
            _ => target,
        })
    }
}
