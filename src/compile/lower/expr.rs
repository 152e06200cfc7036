//! Lowers expressions, and notes how each variable is used.

use super::Lowering;
use crate::compile::instruction::InputSource;
use crate::compile::ir::*;
use crate::compile::program::Constant;
use crate::compile::special::Special;
use crate::compile::types::Type;
use crate::error::{ErrorKind, Result};
use crate::guard;
use crate::regex::{Regex, RegexOptions};
use crate::syntax::ast::{self, Arithmetic, ExprKind as Source, GetlineSource, Unary};
use crate::syntax::{Builtin, Pos};

fn result_type(function: Builtin) -> Type {
    use Builtin::*;
    match function {
        Bindtextdomain | Dcgettext | Dcngettext | Gensub | Mkbool | Sprintf | Strftime | Substr | Tolower | Toupper
        | Typeof => Type::ANY,
        _ => Type::NUMBER,
    }
}

fn own_effects(kind: &ExprKind) -> Effects {
    use Builtin::*;
    match kind {
        ExprKind::Assign(..)
        | ExprKind::Update { .. }
        | ExprKind::Getline { .. }
        | ExprKind::Builtin(Sub | Gsub, _) => Effects::Anything,
        ExprKind::Call(..) | ExprKind::CallNative(..) | ExprKind::CallIndirect(..) => Effects::Globals,
        ExprKind::Builtin(Asort | Asorti | Close | Fflush | Match | System, _) => Effects::Globals,
        _ => Effects::None,
    }
}

impl<'a> Lowering<'a> {
    fn add(&mut self, kind: ExprKind, value_type: Type, pos: Pos) -> ExprId {
        let mut effects = own_effects(&kind);
        kind.for_each_operand(|operand| effects = effects.max(self.nodes.expr(operand).effects));
        self.nodes.exprs.push(Expr { kind, value_type, effects, pos });
        ExprId(self.nodes.exprs.len() as u32 - 1)
    }

    fn constant(&mut self, constant: Constant, pos: Pos) -> ExprId {
        let value_type = if matches!(constant, Constant::Number(_)) { Type::NUMBER } else { Type::ANY };
        let index = *self.constants.entry(constant).or_insert_with_key(|constant| {
            self.nodes.constants.push(constant.clone());
            self.nodes.constants.len() as u32 - 1
        });
        self.add(ExprKind::Constant(index), value_type, pos)
    }

    fn number(&mut self, number: f64, pos: Pos) -> ExprId {
        self.constant(Constant::Number(number.to_bits()), pos)
    }

    fn regex(&mut self, pattern: &'a [u8], pos: Pos) -> Result<ExprId> {
        if !self.regexes.contains_key(pattern) {
            let (options, earlier) =
                (RegexOptions { dialect: self.options.dialect, ignore_case: false }, self.warnings.pending.len());
            let regex = Regex::new(pattern, options, &self.options.locale, self.warnings);
            for warning in &mut self.warnings.pending[earlier..] {
                warning.location = Some(self.ast.location(pos));
            }
            let regex = regex.map_err(|error| self.ast.sources.error(ErrorKind::Syntax, pos, error.message()))?;
            self.regexes.insert(pattern, self.nodes.regexes.len() as u32);
            self.nodes.regexes.push((pattern.into(), regex));
        }
        Ok(self.add(ExprKind::Regex(self.regexes[pattern]), Type::ANY, pos))
    }

    /// An expression in a place where a regex constant stands for itself.
    pub(super) fn pattern(&mut self, expr: &'a ast::Expr) -> Result<ExprId> {
        match &expr.kind {
            Source::Regex(pattern) if expr.parentheses == 0 => self.regex(pattern, expr.pos),
            _ => self.expr(expr),
        }
    }

    /// `(active || first) && (last ? (active = 0) + 1 : (active = 1))`
    pub(super) fn range(&mut self, first: &'a ast::Expr, last: &'a ast::Expr) -> Result<ExprId> {
        let (active, pos) = (self.add_variable(None, Scope::Global), first.pos);
        let (first, last) = (self.expr(first)?, self.expr(last)?);
        let set_active = |lowering: &mut Self, state| {
            let state = lowering.number(state, pos);
            lowering.add(ExprKind::Assign(Place::Variable(active), state), Type::NUMBER, pos)
        };
        let (close, stay_open) = (set_active(self, 0.0), set_active(self, 1.0));
        let close = self.add(ExprKind::Unary(Unary::Not, close), Type::NUMBER, pos);
        let was_active = self.load(Place::Variable(active), pos);
        let opened =
            self.add(ExprKind::Logical { stops_at: true, operands: vec![was_active, first] }, Type::NUMBER, pos);
        let update = self.add(ExprKind::Conditional(vec![(last, close)], stay_open), Type::NUMBER, pos);
        Ok(self.add(ExprKind::Logical { stops_at: false, operands: vec![opened, update] }, Type::NUMBER, pos))
    }

    pub(super) fn exprs(&mut self, exprs: &'a [ast::Expr]) -> Result<Vec<ExprId>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn subscript(&mut self, parts: &'a [ast::Expr]) -> Result<ExprId> {
        let (pos, mut joined) = (parts[0].pos, vec![self.expr(&parts[0])?]);
        for part in &parts[1..] {
            let separator = self.add_variable(None, Scope::Special(Special::Subsep));
            joined.extend([self.load(Place::Variable(separator), pos), self.expr(part)?]);
        }
        Ok(if parts.len() == 1 { joined[0] } else { self.add(ExprKind::Concat(joined), Type::ANY, pos) })
    }

    pub(super) fn array(&mut self, expr: &'a ast::Expr) -> Result<ArrayPath> {
        let (name, subscripts) = match &expr.kind {
            Source::Var(name) => (name, &[][..]),
            Source::Index { array, subscripts } => (array, &subscripts[..]),
            _ => return Err(self.error(expr.pos, "expected an array".into())),
        };
        let variable = self.variable(name, expr.pos)?;
        self.use_by_reference(variable);
        Ok(ArrayPath { variable, keys: subscripts.iter().map(|parts| self.subscript(parts)).collect::<Result<_>>()? })
    }

    fn place(&mut self, expr: &'a ast::Expr) -> Result<Place> {
        if let Source::Var(name) = &expr.kind {
            return self.variable(name, expr.pos).map(Place::Variable);
        }
        if let Source::Field(index) = &expr.kind {
            return self.expr(index).map(Place::Field);
        }
        let mut path = self.array(expr)?;
        let key = path.keys.pop().expect("an index has a subscript");
        Ok(Place::Element(path, key))
    }

    /// A place that is assigned a value of the given type.
    pub(super) fn target(&mut self, expr: &'a ast::Expr, value_type: Type) -> Result<Place> {
        let place = self.place(expr)?;
        if let Place::Variable(variable) = place {
            self.constraints.flow(value_type, self.nodes.variable(variable).value_type);
        }
        Ok(place)
    }

    fn load(&mut self, place: Place, pos: Pos) -> ExprId {
        let value_type = match place {
            Place::Variable(variable) => match self.nodes.variable(variable) {
                Variable { scope: Scope::Special(Special::Nf), .. } => Type::NUMBER,
                variable => variable.value_type,
            },
            _ => Type::ANY,
        };
        self.add(ExprKind::Load(place), value_type, pos)
    }

    fn type_of(&self, expr: ExprId) -> Type {
        self.nodes.expr(expr).value_type
    }

    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Result<ExprId> {
        guard::with_stack(|| self.expr_here(expr))
    }

    fn expr_here(&mut self, expr: &'a ast::Expr) -> Result<ExprId> {
        let (pos, mut value_type) = (expr.pos, Type::NUMBER);
        let kind = match &expr.kind {
            Source::Number { text, .. } if self.options.bignum => {
                return Ok(self.constant(Constant::BigNumber(text.clone()), pos));
            }
            Source::Number { value, .. } => return Ok(self.number(*value, pos)),
            Source::Str(text) => return Ok(self.constant(Constant::String(text.clone()), pos)),
            Source::Translated(text) => {
                value_type = Type::ANY;
                ExprKind::Builtin(Builtin::Dcgettext, vec![self.constant(Constant::String(text.clone()), pos)])
            }
            Source::Regex(pattern) => ExprKind::MatchRecord(self.regex(pattern, pos)?),
            Source::TypedRegex(pattern) => {
                return self
                    .regex(pattern, pos)
                    .map_err(|error| self.ast.sources.error(ErrorKind::Fatal, pos, error.message()));
            }
            Source::Var(_) | Source::Index { .. } | Source::Field(_) => {
                let place = self.place(expr)?;
                return Ok(self.load(place, pos));
            }
            Source::Assign { target, operator: None, value } => {
                let value = self.expr(value)?;
                value_type = self.type_of(value);
                ExprKind::Assign(self.target(target, value_type)?, value)
            }
            &Source::Assign { ref target, operator: Some(operator), ref value } => ExprKind::Update {
                place: self.target(target, Type::NUMBER)?,
                operator,
                operand: self.expr(value)?,
                postfix: false,
            },
            Source::Increment { target, decrement, prefix } => ExprKind::Update {
                place: self.target(target, Type::NUMBER)?,
                operator: if *decrement { Arithmetic::Subtract } else { Arithmetic::Add },
                operand: self.number(1.0, pos),
                postfix: !prefix,
            },
            Source::Unary(operator, operand) => match operand.kind {
                Source::Number { value, .. } if *operator == Unary::Minus && !self.options.bignum => {
                    return Ok(self.number(-value, pos));
                }
                // A float keeps the precision of a constant. Only a float can be a negative zero.
                Source::Number { value, ref text } if *operator == Unary::Minus && value != 0.0 => {
                    return Ok(self.constant(Constant::BigNumber(format!("-{text}").into()), pos));
                }
                _ => ExprKind::Unary(*operator, self.expr(operand)?),
            },
            Source::Arithmetic { first, rest } => {
                let first = self.expr(first)?;
                let rest = rest.iter().map(|(operator, operand)| Ok((*operator, self.expr(operand)?)));
                ExprKind::Arithmetic(first, rest.collect::<Result<_>>()?)
            }
            Source::Concat(parts) => {
                value_type = Type::ANY;
                ExprKind::Concat(self.exprs(parts)?)
            }
            Source::Compare(comparison, left, right) => {
                ExprKind::Compare(*comparison, self.expr(left)?, self.expr(right)?)
            }
            Source::Match { subject, regex, negated } => {
                let matches = ExprKind::Match(self.expr(subject)?, self.pattern(regex)?);
                if *negated { ExprKind::Unary(Unary::Not, self.add(matches, Type::NUMBER, pos)) } else { matches }
            }
            Source::In { keys, array } => ExprKind::In(self.subscript(keys)?, self.array(array)?),
            Source::And(operands) => ExprKind::Logical { stops_at: false, operands: self.exprs(operands)? },
            Source::Or(operands) => ExprKind::Logical { stops_at: true, operands: self.exprs(operands)? },
            Source::Conditional { arms, otherwise } => {
                let arms = arms.iter().map(|(condition, value)| Ok((self.expr(condition)?, self.expr(value)?)));
                let (arms, otherwise) = (arms.collect::<Result<Vec<_>>>()?, self.expr(otherwise)?);
                value_type = self.constraints.fresh();
                for value in arms.iter().map(|arm| arm.1).chain([otherwise]) {
                    self.constraints.flow(self.type_of(value), value_type);
                }
                ExprKind::Conditional(arms, otherwise)
            }
            Source::Call { function, arguments } => return self.call(function, arguments, pos),
            Source::IndirectCall { variable, arguments } => {
                let variable = Place::Variable(self.variable(variable, pos)?);
                value_type = Type::ANY;
                ExprKind::CallIndirect(self.load(variable, pos), self.references(arguments)?)
            }
            Source::Builtin { function: Builtin::Length, arguments } if arguments.is_empty() => {
                let zero = self.number(0.0, pos);
                ExprKind::Builtin(Builtin::Length, vec![self.load(Place::Field(zero), pos)])
            }
            Source::Builtin { function, arguments } => {
                let arguments = arguments
                    .iter()
                    .enumerate()
                    .map(|(position, argument)| self.builtin_argument(*function, position, argument));
                value_type = result_type(*function);
                ExprKind::Builtin(*function, arguments.collect::<Result<_>>()?)
            }
            Source::Getline { source, target } => self.getline(source, target.as_deref())?,
            Source::Taken => unreachable!("a finished tree has no such node"),
        };
        Ok(self.add(kind, value_type, pos))
    }

    fn getline(&mut self, source: &'a GetlineSource, target: Option<&'a ast::Expr>) -> Result<ExprKind> {
        let (source, name) = match source {
            GetlineSource::MainInput => (InputSource::Main, None),
            GetlineSource::File(name) => (InputSource::File, Some(&**name)),
            GetlineSource::Pipe(name) => (InputSource::Pipe, Some(&**name)),
            GetlineSource::Coprocess(name) => (InputSource::Coprocess, Some(&**name)),
        };
        let target = target.map(|target| self.target(target, Type::ANY)).transpose()?;
        Ok(ExprKind::Getline { source, name: self.optional(name)?, target })
    }

    fn bare_variable(&self, expr: ExprId) -> Option<VariableId> {
        match self.nodes.expr(expr).kind {
            ExprKind::Load(Place::Variable(variable)) => Some(variable),
            _ => None,
        }
    }

    /// In parentheses, a variable or an element is a scalar value rather than a reference.
    fn argument(&mut self, argument: &'a ast::Expr) -> Result<ExprId> {
        let value = self.expr(argument)?;
        if argument.parentheses == 0 || !matches!(argument.kind, Source::Var(_) | Source::Index { .. }) {
            return Ok(value);
        }
        Ok(self.add(ExprKind::Conditional(Vec::new(), value), self.type_of(value), argument.pos))
    }

    fn arguments(&mut self, arguments: &'a [ast::Expr]) -> Result<Vec<ExprId>> {
        arguments.iter().map(|argument| self.argument(argument)).collect()
    }

    /// Arguments for a function that may do anything with the variables among them.
    fn references(&mut self, arguments: &'a [ast::Expr]) -> Result<Vec<ExprId>> {
        let arguments = self.arguments(arguments)?;
        for &argument in &arguments {
            if let Some(variable) = self.bare_variable(argument) {
                self.use_by_reference(variable);
            }
        }
        Ok(arguments)
    }

    fn builtin_argument(&mut self, function: Builtin, position: usize, argument: &'a ast::Expr) -> Result<ExprId> {
        let role = role(function, position);
        let argument = match role {
            Role::Pattern => self.pattern(argument)?,
            Role::Array | Role::Inspected => self.argument(argument)?,
            Role::Scalar | Role::Target => self.expr(argument)?,
        };
        if let Some(variable) = self.bare_variable(argument) {
            match role {
                Role::Array => self.use_by_reference(variable),
                Role::Target => self.constraints.flow(Type::ANY, self.nodes.variable(variable).value_type),
                Role::Inspected if function != Builtin::Length => self.use_by_reference(variable),
                _ => {}
            }
        }
        Ok(argument)
    }

    fn call(&mut self, name: &'a str, arguments: &'a [ast::Expr], pos: Pos) -> Result<ExprId> {
        let Some(&index) = self.function_names.get(name) else {
            let (index, _) = *self.native_names.entry(name).or_insert_with(|| {
                self.nodes.native_names.push(name.into());
                (self.nodes.native_names.len() as u32 - 1, pos)
            });
            let arguments = self.references(arguments)?;
            return Ok(self.add(ExprKind::CallNative(index, arguments), Type::ANY, pos));
        };
        let arguments = self.arguments(arguments)?;
        let function = &self.functions[index as usize];
        for (&argument, &parameter) in arguments.iter().zip(&function.parameters) {
            let parameter = self.nodes.variable(parameter).value_type;
            self.constraints.flow(self.type_of(argument), parameter);
            if let Some(variable) = self.bare_variable(argument) {
                self.constraints.pass_variable(self.nodes.variable(variable).value_type, parameter);
            }
        }
        Ok(self.add(ExprKind::Call(index, arguments), function.result, pos))
    }
}
