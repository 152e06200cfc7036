//! Comments, kept beside the tree so that only the pretty-printer has to know of them.

use std::collections::BTreeMap;

use super::ast::CounterId;
use super::source::Pos;

/// One line's comment.
#[derive(Clone, Copy, Debug)]
pub struct Comment {
    /// Where its `#` is.
    pub pos: Pos,
    /// Whether code comes before it on its line.
    pub trailing: bool,
}

/// A place between two tokens where a program may break a line. Nodes are named by their counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Before a rule, or before the function with this body.
    BeforeItem(CounterId),
    /// Inside a range pattern or a function's heading.
    InHeading(CounterId),
    /// After the directive at this position, on its line.
    AfterDirective(Pos),
    /// After the last rule or function.
    EndOfProgram,
    /// Between a statement's heading and this block; for a `switch`, the statement's own counter.
    BeforeBlock(CounterId),
    /// In a block, before the statement with this index or at the end.
    InBlock(CounterId, usize),
    /// After the closing brace of a body. As in gawk, these wait for the end of the next statement that
    /// is directly inside braces, and are named like those [`Gap::InBlock`] that follow it.
    AfterBody(CounterId, usize),
    /// After the first semicolon of a `for` statement.
    AfterInit(CounterId),
    /// After the second semicolon of a `for` statement.
    AfterCondition(CounterId),
    /// Between a comma, `&&`, `||`, `?` or `:` and the operand at this position.
    BeforeOperand(Pos),
}

/// The comments of a program, by gap.
#[derive(Debug, Default)]
pub struct Comments(BTreeMap<Gap, Vec<Comment>>);

impl Comments {
    /// Adds comments after those that the gap has already.
    pub fn add(&mut self, gap: Gap, mut comments: Vec<Comment>) {
        if !comments.is_empty() {
            self.0.entry(gap).or_default().append(&mut comments);
        }
    }

    /// The comments in a gap, in source order.
    pub fn at(&self, gap: Gap) -> &[Comment] {
        self.0.get(&gap).map_or(&[], Vec::as_slice)
    }
}
