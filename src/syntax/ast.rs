//! The syntax tree.
//!
//! Chains of operators, `else if` and `?:` are flat, so the depth of a tree follows real nesting and
//! is at most about [`MAX_NESTING`]. Code that walks it still recurses through `guard::with_stack`.
//!
//! Names are fully qualified: `ns::name`, but plain for parameters, for all-upper-case names and in
//! the `awk` namespace.

use std::mem;
use std::sync::Arc;

use super::builtin::Builtin;
use super::comments::Comments;
use super::source::{Pos, SourceMap};
use crate::error::Location;
use crate::guard;

/// How deeply expressions and statements may nest.
pub const MAX_NESTING: usize = 10_000;

/// The name of a variable or function.
pub type Name = Box<str>;

/// An index into the counts of a profiled run, below [`Ast::counter_count`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CounterId(pub u32);

/// A whole program, with its includes in place.
#[derive(Debug, Default)]
pub struct Ast {
    /// Rules of all kinds, in source order.
    pub rules: Vec<Rule>,
    /// Function definitions, in source order. No two have the same name.
    pub functions: Vec<Function>,
    /// Extensions named by `@load` and `-l`, in order. A name may occur more than once.
    pub loads: Vec<Directive>,
    /// Files named by `@include`, `@nsinclude` and `-i`, in order.
    pub includes: Vec<Directive>,
    /// The `@namespace` directives, in order.
    pub namespaces: Vec<Directive>,
    /// The comments, for the pretty-printer.
    pub(super) comments: Comments,
    /// How many counters a profiled run needs.
    pub counter_count: usize,
    /// The program text, for turning a [`Pos`] into a [`Location`].
    pub sources: SourceMap,
}

impl Ast {
    /// The file, line and column of a position.
    pub fn location(&self, pos: Pos) -> Location {
        self.sources.location(pos)
    }
}

/// A request for an extension, an included file or a namespace.
#[derive(Debug)]
pub struct Directive {
    /// The name as it was given.
    pub name: Vec<u8>,
    /// `None` for one from the command line.
    pub pos: Option<Pos>,
    /// The counter of the next rule, or of the next function's body.
    pub(super) next_item: CounterId,
}

/// A pattern and its action.
#[derive(Debug)]
pub struct Rule {
    pub pattern: Pattern,
    /// A pattern without an action gets `{ print }`.
    pub action: Block,
    /// Bumped each time the rule is reached, before its pattern is tested.
    pub counter: CounterId,
    /// The namespace in force, or `None` for `awk`.
    pub namespace: Option<Arc<str>>,
    pub pos: Pos,
}

/// When a rule runs.
#[derive(Debug)]
pub enum Pattern {
    Begin,
    End,
    BeginFile,
    EndFile,
    /// Every record.
    Always,
    Test(Expr),
    Range(Expr, Expr),
}

/// A function definition. Its body's counter counts the calls.
#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Block,
    /// The namespace in force, or `None` for `awk`.
    pub namespace: Option<Arc<str>>,
    pub pos: Pos,
}

/// A function's parameter.
#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub pos: Pos,
}

/// The body of a rule, function, branch, loop or case. Inner braces and empty statements are gone.
#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Stmt>,
    /// Bumped each time control enters the block, even an empty one: for a loop, once an iteration.
    pub counter: CounterId,
}

/// A statement.
#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Bumped once each time the statement starts.
    pub counter: CounterId,
    pub pos: Pos,
}

/// The kinds of statement.
#[derive(Debug)]
pub enum StmtKind {
    Expr(Expr),
    /// `print`, where no arguments means `$0`.
    Print(Print),
    /// `printf`. It may have no arguments, which is an error only when it runs.
    Printf(Print),
    /// An `if` with all its `else if` branches; there is at least one branch.
    If {
        branches: Vec<Branch>,
        otherwise: Option<Block>,
    },
    While {
        condition: Box<Expr>,
        body: Block,
    },
    DoWhile {
        body: Block,
        condition: Box<Expr>,
    },
    For {
        init: Option<Box<Stmt>>,
        condition: Option<Box<Expr>>,
        step: Option<Box<Stmt>>,
        body: Block,
    },
    /// `variable` is a [`ExprKind::Var`]; `array` is that or an [`ExprKind::Index`].
    ForIn {
        variable: Box<Expr>,
        array: Box<Expr>,
        body: Block,
    },
    Switch {
        subject: Box<Expr>,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Next,
    NextFile,
    Exit(Option<Expr>),
    Return(Option<Expr>),
    /// Deletes a whole array ([`ExprKind::Var`]) or one element ([`ExprKind::Index`]).
    Delete(Expr),
}

/// The operands of `print` or `printf`.
#[derive(Debug)]
pub struct Print {
    pub arguments: Vec<Expr>,
    pub redirection: Option<(Redirect, Box<Expr>)>,
}

/// Where `print` sends its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redirect {
    /// `>`
    File,
    /// `>>`
    Append,
    /// `|`
    Pipe,
    /// `|&`
    Coprocess,
}

/// One `if` or `else if`.
#[derive(Debug)]
pub struct Branch {
    pub condition: Expr,
    pub body: Block,
    /// Bumped just before the condition is tested.
    pub counter: CounterId,
    pub pos: Pos,
}

/// One label of a `switch` and the statements up to the next. Falling into `body` bumps its counter too.
#[derive(Debug)]
pub struct Case {
    /// `None` for `default`. Otherwise a `Number` (with its sign, if any), `Str`, `Regex` or `TypedRegex`.
    pub value: Option<Expr>,
    pub body: Block,
    pub pos: Pos,
}

/// An expression.
#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Where its first token is, inside any parentheses.
    pub pos: Pos,
    /// How many pairs of parentheses surround it. Inside any, a variable is only a scalar value and
    /// a regex only a match against `$0`.
    pub parentheses: u32,
}

/// The kinds of expression. An assignable one is a `Var`, an `Index` or a `Field`.
#[derive(Debug, Default)]
pub enum ExprKind {
    /// `text` is as written: decimal, octal (`011`) or hexadecimal. It has a sign only as a case label.
    Number {
        value: f64,
        text: Box<str>,
    },
    /// A string constant, with its escapes decoded.
    Str(Box<[u8]>),
    /// `_"text"`, to be translated in the current `TEXTDOMAIN`.
    Translated(Box<[u8]>),
    /// `/text/`, as written between the slashes. It matches `$0` except where a regex is expected.
    Regex(Box<[u8]>),
    /// `@/text/`, as written between the slashes.
    TypedRegex(Box<[u8]>),
    Var(Name),
    /// `array[a, b][c]` has two subscripts, the first of two parts.
    Index {
        array: Name,
        subscripts: Vec<Vec<Expr>>,
    },
    Field(Box<Expr>),
    /// `target = value`, or with `operator`, `target += value` and the like.
    Assign {
        target: Box<Expr>,
        operator: Option<Arithmetic>,
        value: Box<Expr>,
    },
    /// `++` or, if `decrement`, `--`.
    Increment {
        target: Box<Expr>,
        decrement: bool,
        prefix: bool,
    },
    Unary(Unary, Box<Expr>),
    /// Applied strictly left to right: `a * b + c` may be one chain, and `a + b * c` is two.
    Arithmetic {
        first: Box<Expr>,
        rest: Vec<(Arithmetic, Expr)>,
    },
    /// Two or more operands.
    Concat(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `subject ~ regex`, or `!~` if `negated`.
    Match {
        subject: Box<Expr>,
        regex: Box<Expr>,
        negated: bool,
    },
    /// `(keys) in array`, where `array` is a `Var` or an `Index`.
    In {
        keys: Vec<Expr>,
        array: Box<Expr>,
    },
    /// Two or more operands.
    And(Vec<Expr>),
    /// Two or more operands.
    Or(Vec<Expr>),
    /// `c1 ? v1 : c2 ? v2 : otherwise`, as pairs of a condition and its value.
    Conditional {
        arms: Vec<(Expr, Expr)>,
        otherwise: Box<Expr>,
    },
    /// A call of a user's or an extension's function.
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    /// `@variable(arguments)`.
    IndirectCall {
        variable: Name,
        arguments: Vec<Expr>,
    },
    /// The argument count is in range. A bare `length` has no arguments. The third argument of `sub`
    /// or `gsub` is assignable or made of constants.
    Builtin {
        function: Builtin,
        arguments: Vec<Expr>,
    },
    /// `target` is assignable.
    Getline {
        source: GetlineSource,
        target: Option<Box<Expr>>,
    },
    /// Stands in for a node that has been taken apart. It is never part of a finished tree.
    #[default]
    Taken,
}

/// Where `getline` reads.
#[derive(Debug)]
pub enum GetlineSource {
    MainInput,
    /// `getline < file`
    File(Box<Expr>),
    /// `command | getline`
    Pipe(Box<Expr>),
    /// `command |& getline`
    Coprocess(Box<Expr>),
}

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Minus,
    Plus,
    Not,
}

/// A binary operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

/// A relational operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}

impl Expr {
    /// Whether it is a variable, an element or a field, without parentheses.
    pub fn is_assignable(&self) -> bool {
        self.parentheses == 0 && matches!(self.kind, ExprKind::Var(_) | ExprKind::Index { .. } | ExprKind::Field(_))
    }

    /// Whether it is `/text/`, without parentheses.
    pub fn is_regex(&self) -> bool {
        self.parentheses == 0 && matches!(self.kind, ExprKind::Regex(_))
    }

    /// Whether it is made of numbers, strings, arithmetic and concatenation alone.
    pub(super) fn is_constant(&self) -> bool {
        use ExprKind::{Arithmetic, Concat, Number, Str, Translated, Unary};
        let mut constant =
            matches!(self.kind, Number { .. } | Str(_) | Translated(_) | Unary(..) | Arithmetic { .. } | Concat(_));
        self.for_each_operand(|operand| constant = constant && guard::with_stack(|| operand.is_constant()));
        constant
    }

    /// Calls `visit` on each direct operand, in source order.
    pub fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Number { .. } | Str(_) | Translated(_) | Regex(_) | TypedRegex(_) | Var(_) | Taken => {}
            Index { subscripts, .. } => subscripts.iter().flatten().for_each(visit),
            Field(operand) | Unary(_, operand) | Increment { target: operand, .. } => visit(operand),
            Assign { target: left, value: right, .. }
            | Compare(_, left, right)
            | Match { subject: left, regex: right, .. } => [&**left, right].into_iter().for_each(visit),
            Arithmetic { first, rest } => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            Concat(operands) | And(operands) | Or(operands) => operands.iter().for_each(visit),
            In { keys, array } => keys.iter().chain([&**array]).for_each(visit),
            Conditional { arms, otherwise } => {
                arms.iter().flat_map(|(condition, value)| [condition, value]).chain([&**otherwise]).for_each(visit)
            }
            Call { arguments, .. } | IndirectCall { arguments, .. } | Builtin { arguments, .. } => {
                arguments.iter().for_each(visit)
            }
            Getline { source, target } => {
                if let GetlineSource::Pipe(command) | GetlineSource::Coprocess(command) = source {
                    visit(command);
                }
                target.as_deref().into_iter().for_each(&mut visit);
                if let GetlineSource::File(file) = source {
                    visit(file);
                }
            }
        }
    }
}

/// A direct part of a statement.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Expr(&'a Expr),
    Stmt(&'a Stmt),
}

impl Stmt {
    /// Calls `visit` on each expression and statement directly inside this one, in source order.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(Part<'a>)) {
        use StmtKind::*;
        let mut emit = |expr: Option<&'a self::Expr>, statements: &'a [Stmt]| {
            expr.map(Part::Expr).into_iter().chain(statements.iter().map(Part::Stmt)).for_each(&mut visit)
        };
        let optional = |statement: &'a Option<Box<Stmt>>| statement.as_deref().map_or(&[][..], std::slice::from_ref);
        match &self.kind {
            Break | Continue | Next | NextFile => {}
            Expr(expr) | Delete(expr) => emit(Some(expr), &[]),
            Exit(expr) | Return(expr) => emit(expr.as_ref(), &[]),
            Print(print) | Printf(print) => {
                print.arguments.iter().for_each(|argument| emit(Some(argument), &[]));
                emit(print.redirection.as_ref().map(|(_, target)| &**target), &[]);
            }
            If { branches, otherwise } => {
                branches.iter().for_each(|branch| emit(Some(&branch.condition), &branch.body.statements));
                otherwise.iter().for_each(|block| emit(None, &block.statements));
            }
            While { condition, body } => emit(Some(condition), &body.statements),
            DoWhile { body, condition } => {
                emit(None, &body.statements);
                emit(Some(condition), &[]);
            }
            For { init, condition, step, body } => {
                emit(None, optional(init));
                emit(condition.as_deref(), optional(step));
                emit(None, &body.statements);
            }
            ForIn { variable, array, body } => {
                emit(Some(variable), &[]);
                emit(Some(array), &body.statements);
            }
            Switch { subject, cases } => {
                emit(Some(subject), &[]);
                cases.iter().for_each(|case| emit(case.value.as_ref(), &case.body.statements));
            }
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.kind, ExprKind::Number { .. } | ExprKind::Str(_) | ExprKind::Var(_) | ExprKind::Taken) {
            guard::with_stack(|| drop(mem::take(&mut self.kind)));
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        guard::with_stack(|| self.statements.clear());
    }
}

/// On a small stack, moves to a larger one once rather than once a rule.
impl Drop for Ast {
    fn drop(&mut self) {
        guard::with_stack(|| {
            self.rules.clear();
            self.functions.clear();
        });
    }
}
