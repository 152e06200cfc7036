//! The typed form between the syntax tree and the bytecode.
//!
//! Names are resolved, sugar is gone, and every expression has a type and a summary of its side
//! effects. It says nothing of registers, so another back end could start from it. Nodes live in flat
//! vectors, which makes dropping a deep tree free of recursion.

use super::instruction::InputSource;
use super::program::Constant;
use super::special::Special;
use super::types::{Type, Types};
use crate::regex::Regex;
use crate::syntax::ast::{Arithmetic, Comparison, CounterId, Name, Redirect, Unary};
use crate::syntax::{Builtin, Pos};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableId(pub u32);

pub struct Unit {
    pub nodes: Nodes,
    pub types: Types,
    pub functions: Vec<Function>,
    pub begin: Vec<Stmt>,
    /// `None` if the program reads no input.
    pub main: Option<Vec<Stmt>>,
    pub end: Vec<Stmt>,
    pub begin_file: Option<Vec<Stmt>>,
    pub end_file: Option<Vec<Stmt>>,
}

#[derive(Default)]
pub struct Nodes {
    pub exprs: Vec<Expr>,
    pub blocks: Vec<Vec<Stmt>>,
    pub variables: Vec<Variable>,
    /// Each different constant once.
    pub constants: Vec<Constant>,
    pub regexes: Vec<(Box<[u8]>, Regex)>,
    /// Functions that the program calls but does not define.
    pub native_names: Vec<Name>,
    /// A bit for each [`Special`] that the program names.
    pub mentioned_specials: u64,
}

impl Nodes {
    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub fn mentions(&self, special: Special) -> bool {
        self.mentioned_specials >> special as u32 & 1 != 0
    }

    /// Whether the program can reach variables or functions through a table of them.
    pub fn has_symbol_tables(&self) -> bool {
        self.mentions(Special::Symtab) || self.mentions(Special::Functab)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Special(Special),
    Global,
    Parameter,
}

pub struct Variable {
    /// `None` for the state of a range pattern.
    pub name: Option<Name>,
    pub scope: Scope,
    pub value_type: Type,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<VariableId>,
    pub result: Type,
    pub body: Vec<Stmt>,
    pub pos: Pos,
}

/// What evaluating an expression can change, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    None,
    /// Globals and the record, but no scalar parameter of the running function.
    Globals,
    Anything,
}

pub struct Expr {
    pub kind: ExprKind,
    pub value_type: Type,
    pub effects: Effects,
    pub pos: Pos,
}

/// A variable, and the subscripts that lead from it to an array.
pub struct ArrayPath {
    pub variable: VariableId,
    pub keys: Vec<ExprId>,
}

pub enum Place {
    Variable(VariableId),
    Element(ArrayPath, ExprId),
    Field(ExprId),
}

pub enum ExprKind {
    /// An index into [`Nodes::constants`].
    Constant(u32),
    /// An index into [`Nodes::regexes`]. Its value is a typed regex.
    Regex(u32),
    /// `$0 ~ regex`
    MatchRecord(ExprId),
    Load(Place),
    Assign(Place, ExprId),
    /// `place op= operand`. Its value is the old number if `postfix`.
    Update {
        place: Place,
        operator: Arithmetic,
        operand: ExprId,
        postfix: bool,
    },
    Unary(Unary, ExprId),
    Arithmetic(ExprId, Vec<(Arithmetic, ExprId)>),
    Concat(Vec<ExprId>),
    Compare(Comparison, ExprId, ExprId),
    Match(ExprId, ExprId),
    In(ExprId, ArrayPath),
    /// `&&` if it stops at the first false operand, and `||` if at the first true one.
    Logical {
        stops_at: bool,
        operands: Vec<ExprId>,
    },
    Conditional(Vec<(ExprId, ExprId)>, ExprId),
    Call(u32, Vec<ExprId>),
    /// An index into [`Nodes::native_names`].
    CallNative(u32, Vec<ExprId>),
    CallIndirect(ExprId, Vec<ExprId>),
    Builtin(Builtin, Vec<ExprId>),
    Getline {
        source: InputSource,
        name: Option<ExprId>,
        target: Option<Place>,
    },
}

impl Place {
    /// The expressions that find the place.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> {
        let (keys, last) = match self {
            Place::Variable(_) => (&[][..], None),
            Place::Element(path, key) => (&path.keys[..], Some(*key)),
            Place::Field(index) => (&[][..], Some(*index)),
        };
        keys.iter().copied().chain(last)
    }
}

impl ExprKind {
    pub fn for_each_operand(&self, visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match self {
            Constant(_) | Regex(_) => {}
            MatchRecord(operand) | Unary(_, operand) => [*operand].into_iter().for_each(visit),
            Load(place) => place.operands().for_each(visit),
            Assign(place, operand) | Update { place, operand, .. } => {
                place.operands().chain([*operand]).for_each(visit)
            }
            Arithmetic(first, rest) => rest.iter().map(|step| step.1).chain([*first]).for_each(visit),
            Compare(_, left, right) | Match(left, right) => [*left, *right].into_iter().for_each(visit),
            In(first, ArrayPath { keys: rest, .. }) | CallIndirect(first, rest) => {
                [first].into_iter().chain(rest).copied().for_each(visit)
            }
            Conditional(arms, otherwise) => {
                arms.iter().flat_map(|arm| [arm.0, arm.1]).chain([*otherwise]).for_each(visit)
            }
            Concat(operands)
            | Logical { operands, .. }
            | Call(_, operands)
            | CallNative(_, operands)
            | Builtin(_, operands) => operands.iter().copied().for_each(visit),
            Getline { name, target, .. } => target.iter().flat_map(Place::operands).chain(*name).for_each(visit),
        }
    }
}

pub struct Stmt {
    pub kind: StmtKind,
    pub pos: Pos,
}

pub struct Branch {
    pub counter: Option<CounterId>,
    pub condition: ExprId,
    pub body: BlockId,
}

pub enum StmtKind {
    Tally(CounterId),
    Expr(ExprId),
    Print {
        formatted: bool,
        arguments: Vec<ExprId>,
        redirection: Option<(Redirect, ExprId)>,
    },
    If(Vec<Branch>, Option<BlockId>),
    /// Every loop but `for (key in array)`. `step` is where `continue` goes.
    Loop {
        test_first: bool,
        condition: Option<ExprId>,
        body: BlockId,
        step: Option<BlockId>,
    },
    ForIn(VariableId, ArrayPath, BlockId),
    /// A case without a value is the default.
    Switch(ExprId, Vec<(Option<ExprId>, BlockId)>),
    Break,
    Continue,
    Next,
    NextFile,
    Exit(Option<ExprId>),
    Return(Option<ExprId>),
    Clear(ArrayPath),
    Delete(ArrayPath, ExprId),
}

/// How a built-in function takes one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Scalar,
    /// A regex constant here is the regex itself, not a match against `$0`.
    Pattern,
    Array,
    /// An array or a scalar, which is looked at without being used as either.
    Inspected,
    /// What `sub` and `gsub` change.
    Target,
}

pub fn role(function: Builtin, position: usize) -> Role {
    use Builtin::*;
    match (function, position) {
        (Sub | Gsub | Gensub, 0) | (Match, 1) | (Split | Patsplit, 2) => Role::Pattern,
        (Split | Patsplit, 1 | 3) | (Match, 2) | (Asort | Asorti, 0 | 1) | (Typeof, 1) => Role::Array,
        (Typeof | Isarray | Length, 0) => Role::Inspected,
        (Sub | Gsub, 2) => Role::Target,
        _ => Role::Scalar,
    }
}
