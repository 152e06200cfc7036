//! Type inference: which expressions and variables are always a number, or unset.
//!
//! Everything is a number until something that may not be one flows into it. Code outside the program
//! can still store anything anywhere; the VM then puts the checks back (`Vm::forget_types`).

/// The type of an expression, a variable or a function's result. Its meaning comes from [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type(u32);

impl Type {
    pub const NUMBER: Type = Type(0);
    pub const ANY: Type = Type(1);
}

/// What lowering has learnt about types.
pub struct Constraints {
    count: u32,
    /// A value of the first type is stored in the second.
    flows: Vec<(Type, Type)>,
    /// The parameter that has the first type is given the variable that has the second.
    arguments: Vec<(Type, Type)>,
    /// Variables that are used as arrays, or whose being untyped can be seen.
    references: Vec<Type>,
    variables: Vec<Type>,
}

pub struct Types {
    unknown: Vec<bool>,
}

impl Constraints {
    pub fn new() -> Constraints {
        Constraints {
            count: 2,
            flows: Vec::new(),
            arguments: Vec::new(),
            references: Vec::new(),
            variables: Vec::new(),
        }
    }

    pub fn fresh(&mut self) -> Type {
        self.count += 1;
        Type(self.count - 1)
    }

    pub fn variable(&mut self) -> Type {
        let variable = self.fresh();
        self.variables.push(variable);
        variable
    }

    pub fn flow(&mut self, from: Type, to: Type) {
        if to != Type::ANY {
            self.flows.push((from, to));
        }
    }

    pub fn pass_variable(&mut self, variable: Type, parameter: Type) {
        self.arguments.push((parameter, variable));
    }

    pub fn use_by_reference(&mut self, variable: Type) {
        self.references.push(variable);
    }

    /// Unless `trust_numbers`, nothing is proved, because numbers take other forms or can be seen from outside.
    pub fn solve(self, trust_numbers: bool) -> Types {
        let mut unknown = reach(self.count, self.arguments, self.references);
        let mut assigned = vec![false; self.count as usize];
        self.flows.iter().for_each(|(_, to)| assigned[to.0 as usize] = true);
        // A variable that the program never assigns gets its value from outside, as from `-v`.
        self.variables.iter().for_each(|variable| unknown[variable.0 as usize] |= !assigned[variable.0 as usize]);
        unknown[Type::ANY.0 as usize] = true;
        let sources = (0..self.count).map(Type).filter(|source| unknown[source.0 as usize] || !trust_numbers).collect();
        Types { unknown: reach(self.count, self.flows, sources) }
    }
}

impl Types {
    pub fn is_number(&self, of: Type) -> bool {
        !self.unknown[of.0 as usize]
    }
}

/// Marks everything that `edges` lead to from `pending`.
fn reach(count: u32, mut edges: Vec<(Type, Type)>, mut pending: Vec<Type>) -> Vec<bool> {
    edges.sort_unstable_by_key(|(from, _)| from.0);
    let mut reached = vec![false; count as usize];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node.0 as usize], true) {
            let onward = &edges[edges.partition_point(|(from, _)| from.0 < node.0)..];
            pending.extend(onward.iter().take_while(|(from, _)| *from == node).map(|(_, to)| *to));
        }
    }
    reached
}
