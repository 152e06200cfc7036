//! The bytecode. Every operand is a register: a variable, a constant or a temporary.

use crate::syntax::Builtin;
use crate::syntax::ast::{Arithmetic, Redirect};
use crate::value::Value;

use super::special::Special;

/// A place in the register file, as a byte offset, which saves a shift on every access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u32);

impl Reg {
    /// Only the compiler makes registers, which is what keeps them inside the register file.
    #[inline(always)]
    pub(super) const fn at(index: usize) -> Reg {
        Reg((index * size_of::<Value>()) as u32)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize / size_of::<Value>()
    }

    #[inline(always)]
    pub const fn byte_offset(self) -> usize {
        self.0 as usize
    }
}

/// A run of registers in `Program::operands`.
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub start: u32,
    pub length: u32,
}

/// The distance in bytes from the next instruction to a jump's target.
pub type Offset = i32;

#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub dst: Reg,
    pub left: Reg,
    pub right: Reg,
}

/// Jumps if a test of `left` and `right` comes out as `when`.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub left: Reg,
    pub right: Reg,
    pub offset: Offset,
    pub when: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub array: Reg,
    pub key: Reg,
}

/// Where `getline` reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputSource {
    Main,
    File,
    Pipe,
    Coprocess,
}

/// What `Instruction::Lint` checks, if lint is on when it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LintCheck {
    /// The variable in the first register has been assigned.
    Variable,
    /// The element exists.
    Element,
    /// The subscript in the second register is not empty.
    Subscript,
    /// The element to delete exists.
    Deletion,
    /// The two registers, which are being added, are not both strings.
    Addition,
    /// The array to loop over has been used before.
    Loop,
    /// The field whose number is in the first register exists.
    Field,
}

/// How `Instruction::Symbols` keeps `SYMTAB` and `FUNCTAB` in step with what they describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolAccess {
    /// Before the element is read.
    Read,
    /// Before the element is written.
    Write,
    /// After the element was written.
    Written,
    /// Before `in` asks whether the element exists.
    Test,
    /// Before the whole array is read.
    ReadAll,
    /// Before anything is deleted.
    Delete,
}

/// One instruction. Those whose names end in `Numbers` skip the type checks on their operands.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Copies a scalar.
    Move {
        dst: Reg,
        src: Reg,
    },
    /// Copies a function's argument, by reference if it is not a scalar.
    Share {
        dst: Reg,
        src: Reg,
    },
    ToNumber {
        dst: Reg,
        src: Reg,
    },
    Negate {
        dst: Reg,
        src: Reg,
    },
    Truncate {
        dst: Reg,
        src: Reg,
    },
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Modulo(Binary),
    Power(Binary),
    AddNumbers(Binary),
    SubtractNumbers(Binary),
    MultiplyNumbers(Binary),
    DivideNumbers(Binary),
    /// Arithmetic under `-M`.
    BigArithmetic(Arithmetic, Binary),
    BigSign {
        negate: bool,
        dst: Reg,
        src: Reg,
    },
    /// A `Move` that lets a number keep its first string, under `--historic-values`.
    Remember {
        dst: Reg,
        src: Reg,
    },

    Jump(Offset),
    JumpIfTrue {
        when: bool,
        src: Reg,
        offset: Offset,
    },
    JumpIfLess(Test),
    JumpIfLessOrEqual(Test),
    JumpIfEqual(Test),
    JumpIfLessNumbers(Test),
    JumpIfLessOrEqualNumbers(Test),
    JumpIfEqualNumbers(Test),
    /// `left ~ right`
    JumpIfMatch(Test),
    /// `left in right`
    JumpIfIn(Test),
    JumpIfRecordMatches {
        when: bool,
        regex: Reg,
        offset: Offset,
    },
    /// Adds 1 to `counter` and jumps while it is below `limit`, or equal to it if `inclusive`.
    Count {
        inclusive: bool,
        counter: Reg,
        limit: Reg,
        offset: Offset,
    },

    Concat {
        dst: Reg,
        parts: List,
    },
    /// `dst = dst tail`, in place.
    Append {
        dst: Reg,
        tail: Reg,
    },
    /// Lets go of a scalar that is about to be assigned, so that a copy of it can grow in place.
    Release {
        dst: Reg,
    },
    /// `dst = src`, which leaves the temporary `src` untyped.
    Take {
        dst: Reg,
        src: Reg,
    },
    Length {
        dst: Reg,
        src: Reg,
    },
    /// `length` means nothing if `to_end`.
    Substr {
        to_end: bool,
        dst: Reg,
        subject: Reg,
        start: Reg,
        length: Reg,
    },
    /// `Substr` with a `length` of 1.
    CharAt {
        dst: Reg,
        subject: Reg,
        start: Reg,
        length: Reg,
    },
    /// `sub` or `gsub` on `$0` if `in_record`, and otherwise on `target`. `dst` gets the count.
    Substitute {
        global: bool,
        in_record: bool,
        dst: Reg,
        regex: Reg,
        replacement: Reg,
        target: Reg,
    },
    /// `format` indexes `Program::formats`.
    Sprintf {
        dst: Reg,
        format: u32,
        arguments: List,
    },
    CallBuiltin {
        function: Builtin,
        dst: Reg,
        arguments: List,
    },

    /// The result may borrow from the record.
    Field {
        dst: Reg,
        index: Reg,
    },
    /// The result may be kept after the record changes.
    OwnedField {
        dst: Reg,
        index: Reg,
    },
    /// The field as a number.
    NumberField {
        dst: Reg,
        index: Reg,
    },
    SetField {
        index: Reg,
        src: Reg,
    },
    /// Raises `NF` to include a field that may be about to change, as gawk does, and leaves `$0` alone.
    ReachField {
        index: Reg,
    },
    FieldCount {
        dst: Reg,
    },
    /// Applies an assignment to a special variable.
    SpecialChanged(Special),

    GetElement {
        dst: Reg,
        element: Element,
    },
    /// The element as a function's argument. `pin` first gives its text an address for C.
    ShareElement {
        pin: bool,
        dst: Reg,
        element: Element,
    },
    /// The element as `typeof` sees it.
    InspectElement {
        dst: Reg,
        element: Element,
    },
    ElementLength {
        dst: Reg,
        element: Element,
    },
    Subarray {
        dst: Reg,
        element: Element,
    },
    SetElement {
        src: Reg,
        element: Element,
    },
    /// `element op= operand`. `dst` gets the new number, or the old one if `postfix`.
    UpdateElement {
        operator: Arithmetic,
        postfix: bool,
        dst: Reg,
        operand: Reg,
        element: Element,
    },
    /// `element = head tail`, growing the temporary `head` in place, which leaves it untyped.
    ExtendElement {
        head: Reg,
        tail: Reg,
        element: Element,
    },
    DeleteElement(Element),
    Clear {
        array: Reg,
    },
    /// Starts a `for (key in array)` loop.
    StartKeys {
        array: Reg,
    },
    /// Stores the innermost loop's next key and jumps, unless there is none.
    NextKey {
        dst: Reg,
        offset: Offset,
    },
    EndKeys,
    Symbols(SymbolAccess, Element),

    /// Moves `count` arguments from the temporaries that start at `first`.
    Call {
        function: u32,
        dst: Reg,
        first: Reg,
        count: u32,
    },
    /// `name` indexes `Program::native_names`.
    CallNative {
        name: u32,
        dst: Reg,
        arguments: List,
    },
    CallIndirect {
        name: Reg,
        dst: Reg,
        arguments: List,
    },
    Return {
        src: Reg,
    },
    /// Ends a `BEGINFILE` or `ENDFILE` rule.
    EndFileRule,

    /// Chooses where the next `Print` or `Printf` writes, or jumps over it if that failed harmlessly.
    Redirect {
        how: Redirect,
        name: Reg,
        offset: Offset,
    },
    /// Without arguments it prints `$0`.
    Print {
        redirected: bool,
        arguments: List,
    },
    /// Prints the concatenation of `parts`.
    PrintJoined {
        redirected: bool,
        parts: List,
    },
    /// `format` indexes `Program::formats`. Without one, the first argument is the format.
    Printf {
        redirected: bool,
        format: Option<u32>,
        arguments: List,
    },
    /// Reads into `target` if `into_variable`, and otherwise into `$0`.
    Getline {
        source: InputSource,
        into_variable: bool,
        dst: Reg,
        name: Reg,
        target: Reg,
    },
    /// Reads a record and jumps, unless the input has ended.
    NextRecord(Offset),
    Next,
    NextFile,
    Exit {
        status: Option<Reg>,
    },
    EnterMain,
    EnterEnd,
    /// Ends the program.
    Halt,
    /// Ends a call that came from outside the bytecode.
    Leave,

    /// Bumps a counter of `--profile`.
    Tally(u32),
    Lint(LintCheck, Element),
    /// Warns that a call gave the function more arguments than it has parameters.
    TooManyArguments {
        function: u32,
    },
}

impl Instruction {
    /// The same instruction with its type checks, for when a proof about types no longer holds.
    pub fn checked(self) -> Instruction {
        use Instruction::*;
        match self {
            AddNumbers(operands) => Add(operands),
            SubtractNumbers(operands) => Subtract(operands),
            MultiplyNumbers(operands) => Multiply(operands),
            DivideNumbers(operands) => Divide(operands),
            JumpIfLessNumbers(test) => JumpIfLess(test),
            JumpIfLessOrEqualNumbers(test) => JumpIfLessOrEqual(test),
            JumpIfEqualNumbers(test) => JumpIfEqual(test),
            other => other,
        }
    }

    pub(super) fn offset_mut(&mut self) -> Option<&mut Offset> {
        use Instruction::*;
        match self {
            JumpIfLess(test)
            | JumpIfLessOrEqual(test)
            | JumpIfEqual(test)
            | JumpIfLessNumbers(test)
            | JumpIfLessOrEqualNumbers(test)
            | JumpIfEqualNumbers(test)
            | JumpIfMatch(test)
            | JumpIfIn(test) => Some(&mut test.offset),
            Jump(offset)
            | NextRecord(offset)
            | JumpIfTrue { offset, .. }
            | JumpIfRecordMatches { offset, .. }
            | Count { offset, .. }
            | NextKey { offset, .. }
            | Redirect { offset, .. } => Some(offset),
            _ => None,
        }
    }
}
