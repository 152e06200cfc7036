//! From the syntax tree to the typed form: names, rules and statements. [`expr`] has the expressions.

mod expr;

use foldhash::{HashMap, HashMapExt};

use super::ir::*;
use super::program::{CompileOptions, Constant};
use super::special::Special;
use super::types::{Constraints, Type};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::guard;
use crate::syntax::Pos;
use crate::syntax::ast::{self, Ast, CounterId, Pattern};

struct Lowering<'a> {
    ast: &'a Ast,
    options: &'a CompileOptions,
    warnings: &'a mut Warnings,
    nodes: Nodes,
    constraints: Constraints,
    functions: Vec<Function>,
    function_names: HashMap<&'a str, u32>,
    /// Each one's index in `Nodes::native_names`, and its first call.
    native_names: HashMap<&'a str, (u32, Pos)>,
    globals: HashMap<&'a str, VariableId>,
    constants: HashMap<Constant, u32>,
    regexes: HashMap<&'a [u8], u32>,
    /// The parameters and the result of the function being lowered.
    parameters: HashMap<&'a str, VariableId>,
    result: Type,
}

pub fn lower(ast: &Ast, options: &CompileOptions, warnings: &mut Warnings) -> Result<Unit> {
    let mut lowering = Lowering {
        ast,
        options,
        warnings,
        nodes: Nodes::default(),
        constraints: Constraints::new(),
        functions: Vec::new(),
        function_names: HashMap::new(),
        native_names: HashMap::new(),
        globals: HashMap::new(),
        constants: HashMap::new(),
        regexes: HashMap::new(),
        parameters: HashMap::new(),
        result: Type::ANY,
    };
    lowering.declare_functions()?;
    let (mut begin, mut end) = (Vec::new(), Vec::new());
    let (mut main, mut begin_file, mut end_file) = (None, None, None);
    for rule in &ast.rules {
        if !matches!(rule.pattern, Pattern::Begin) {
            main.get_or_insert_default();
        }
        let statements = match rule.pattern {
            Pattern::Begin => &mut begin,
            Pattern::End => &mut end,
            Pattern::BeginFile => begin_file.get_or_insert_default(),
            Pattern::EndFile => end_file.get_or_insert_default(),
            _ => main.get_or_insert_default(),
        };
        lowering.rule(rule, statements)?;
    }
    lowering.define_functions()?;
    lowering.check_native_names()?;

    let Lowering { nodes, constraints, functions, .. } = lowering;
    // Lint passes every unset variable by reference, so a parameter may hold something other than a number.
    let lint = options.lint.is_on() || nodes.mentions(Special::Lint);
    let opaque =
        lint || options.bignum || options.historic_values || options.observe_globals || nodes.mentions(Special::Symtab);
    Ok(Unit { nodes, types: constraints.solve(!opaque), functions, begin, main, end, begin_file, end_file })
}

impl<'a> Lowering<'a> {
    fn error(&self, pos: Pos, message: String) -> Error {
        self.ast.sources.error(ErrorKind::Syntax, pos, message)
    }

    fn declare_functions(&mut self) -> Result<()> {
        self.function_names = self.ast.functions.iter().map(|function| &*function.name).zip(0..).collect();
        for function in &self.ast.functions {
            if self.options.special(&function.name).is_some() {
                return Err(
                    self.error(function.pos, format!("function name `{}' is a predefined variable", function.name))
                );
            }
            let parameters = function
                .parameters
                .iter()
                .map(|parameter| self.add_variable(Some(&parameter.name), Scope::Parameter))
                .collect();
            let result = self.constraints.fresh();
            self.functions.push(Function {
                name: function.name.clone(),
                parameters,
                result,
                body: Vec::new(),
                pos: function.pos,
            });
        }
        Ok(())
    }

    fn define_functions(&mut self) -> Result<()> {
        for (index, function) in self.ast.functions.iter().enumerate() {
            let names = function.parameters.iter().map(|parameter| &*parameter.name);
            self.parameters = names.zip(self.functions[index].parameters.iter().copied()).collect();
            self.result = self.functions[index].result;
            let mut body = Vec::new();
            self.statements(&function.body, function.pos, &mut body)?;
            self.functions[index].body = body;
        }
        Ok(())
    }

    fn check_native_names(&self) -> Result<()> {
        let variables = self
            .native_names
            .iter()
            .filter(|(name, _)| self.globals.contains_key(*name) || self.options.special(name).is_some());
        variables.min_by_key(|(_, (_, pos))| *pos).map_or(Ok(()), |(name, (_, pos))| {
            Err(self.error(*pos, format!("attempt to call the variable `{name}' as a function")))
        })
    }

    fn add_variable(&mut self, name: Option<&str>, scope: Scope) -> VariableId {
        let value_type = if matches!(scope, Scope::Special(_)) { Type::ANY } else { self.constraints.variable() };
        self.nodes.variables.push(Variable { name: name.map(Into::into), scope, value_type });
        VariableId(self.nodes.variables.len() as u32 - 1)
    }

    fn variable(&mut self, name: &'a str, pos: Pos) -> Result<VariableId> {
        if let Some(&known) = self.parameters.get(name).or(self.globals.get(name)) {
            return Ok(known);
        }
        if self.function_names.contains_key(name) {
            let message = format!("function `{name}' is used as a variable, or called with a space before `('");
            return Err(self.error(pos, message));
        }
        let special = self.options.special(name);
        self.nodes.mentioned_specials |= special.map_or(0, |special| 1 << special as u32);
        let variable = self.add_variable(Some(name), special.map_or(Scope::Global, Scope::Special));
        self.globals.insert(name, variable);
        Ok(variable)
    }

    fn use_by_reference(&mut self, variable: VariableId) {
        self.constraints.use_by_reference(self.nodes.variable(variable).value_type);
    }

    fn tally(&self, counter: CounterId, pos: Pos, out: &mut Vec<Stmt>) {
        if self.options.profile {
            out.push(Stmt { kind: StmtKind::Tally(counter), pos });
        }
    }

    fn add_block(&mut self, statements: Vec<Stmt>) -> BlockId {
        self.nodes.blocks.push(statements);
        BlockId(self.nodes.blocks.len() as u32 - 1)
    }

    fn rule(&mut self, rule: &'a ast::Rule, out: &mut Vec<Stmt>) -> Result<()> {
        let pos = rule.pos;
        self.tally(rule.counter, pos, out);
        let condition = match &rule.pattern {
            Pattern::Test(test) => Some(self.expr(test)?),
            Pattern::Range(first, last) => Some(self.range(first, last)?),
            _ => None,
        };
        let mut action = Vec::new();
        self.statements(&rule.action, pos, &mut action)?;
        match condition {
            Some(condition) => {
                let branch = Branch { counter: None, condition, body: self.add_block(action) };
                out.push(Stmt { kind: StmtKind::If(vec![branch], None), pos });
            }
            None => out.append(&mut action),
        }
        Ok(())
    }

    fn statements(&mut self, block: &'a ast::Block, pos: Pos, out: &mut Vec<Stmt>) -> Result<()> {
        self.tally(block.counter, pos, out);
        guard::with_stack(|| block.statements.iter().try_for_each(|statement| self.statement(statement, out)))
    }

    fn block(&mut self, block: &'a ast::Block, pos: Pos) -> Result<BlockId> {
        let mut statements = Vec::new();
        self.statements(block, pos, &mut statements)?;
        Ok(self.add_block(statements))
    }

    fn optional(&mut self, expr: Option<&'a ast::Expr>) -> Result<Option<ExprId>> {
        expr.map(|expr| self.expr(expr)).transpose()
    }

    fn statement(&mut self, statement: &'a ast::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        use ast::StmtKind as Source;
        let pos = statement.pos;
        self.tally(statement.counter, pos, out);
        let kind = match &statement.kind {
            Source::Expr(expr) => StmtKind::Expr(self.expr(expr)?),
            Source::Print(print) | Source::Printf(print) => StmtKind::Print {
                formatted: matches!(statement.kind, Source::Printf(_)),
                arguments: self.exprs(&print.arguments)?,
                redirection: print
                    .redirection
                    .as_ref()
                    .map(|(how, name)| self.expr(name).map(|name| (*how, name)))
                    .transpose()?,
            },
            Source::If { branches, otherwise } => {
                let branches = branches.iter().map(|branch| self.branch(branch)).collect::<Result<_>>()?;
                StmtKind::If(branches, otherwise.as_ref().map(|block| self.block(block, pos)).transpose()?)
            }
            Source::While { condition, body } | Source::DoWhile { condition, body } => StmtKind::Loop {
                test_first: matches!(statement.kind, Source::While { .. }),
                condition: Some(self.expr(condition)?),
                body: self.block(body, pos)?,
                step: None,
            },
            Source::For { init, condition, step, body } => {
                init.iter().try_for_each(|init| self.statement(init, out))?;
                let (condition, mut steps) = (self.optional(condition.as_deref())?, Vec::new());
                step.iter().try_for_each(|step| self.statement(step, &mut steps))?;
                StmtKind::Loop {
                    test_first: true,
                    condition,
                    step: Some(self.add_block(steps)),
                    body: self.block(body, pos)?,
                }
            }
            Source::ForIn { variable, array, body } => {
                let Place::Variable(variable) = self.target(variable, Type::ANY)? else {
                    return Err(self.error(pos, "the variable of a `for' loop must be a plain name".into()));
                };
                StmtKind::ForIn(variable, self.array(array)?, self.block(body, pos)?)
            }
            Source::Switch { subject, cases } => {
                let subject = self.expr(subject)?;
                let cases = cases.iter().map(|case| {
                    Ok((
                        case.value.as_ref().map(|value| self.pattern(value)).transpose()?,
                        self.block(&case.body, case.pos)?,
                    ))
                });
                StmtKind::Switch(subject, cases.collect::<Result<_>>()?)
            }
            Source::Break => StmtKind::Break,
            Source::Continue => StmtKind::Continue,
            Source::Next => StmtKind::Next,
            Source::NextFile => StmtKind::NextFile,
            Source::Exit(status) => StmtKind::Exit(self.optional(status.as_ref())?),
            Source::Return(value) => {
                let value = self.optional(value.as_ref())?;
                value.inspect(|&value| self.constraints.flow(self.nodes.expr(value).value_type, self.result));
                StmtKind::Return(value)
            }
            Source::Delete(target) => {
                let mut path = self.array(target)?;
                match path.keys.pop() {
                    Some(key) => StmtKind::Delete(path, key),
                    None => StmtKind::Clear(path),
                }
            }
        };
        out.push(Stmt { kind, pos });
        Ok(())
    }

    fn branch(&mut self, branch: &'a ast::Branch) -> Result<Branch> {
        let counter = self.options.profile.then_some(branch.counter);
        Ok(Branch { counter, condition: self.expr(&branch.condition)?, body: self.block(&branch.body, branch.pos)? })
    }
}
