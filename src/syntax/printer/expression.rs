//! Prints expressions. The source's parentheses stay, and more are added where awk's precedence surprises.

use super::Printer;
use crate::guard;
use crate::regex::Dialect;
use crate::syntax::ast::{Arithmetic, Comparison, Expr, ExprKind, GetlineSource, Unary};
use crate::syntax::builtin::Builtin;
use crate::syntax::comments::Gap;
use crate::syntax::escape::append_quoted;
use crate::syntax::token::{Kind, is_all_upper_case};

/// Whether an expression has an operator between two operands, or is a `getline`.
pub fn is_compound(expr: &Expr) -> bool {
    use ExprKind::*;
    match &expr.kind {
        Assign { .. } | Arithmetic { .. } | Concat(_) | Compare(..) | Match { .. } | And(_) | Or(_) => true,
        Conditional { .. } | Getline { .. } => true,
        In { keys, .. } => keys.len() == 1,
        _ => false,
    }
}

/// Whether `print` would take a `>` or `|` in the expression for a redirection.
pub fn exposes_redirection(expr: &Expr) -> bool {
    use ExprKind::*;
    let mut exposed = false;
    match expr.kind {
        _ if expr.parentheses > 0 => {}
        Call { .. } | IndirectCall { .. } | Builtin { .. } => {}
        Compare(Comparison::Greater, ..) => exposed = true,
        Getline { source: GetlineSource::Pipe(_) | GetlineSource::Coprocess(_), .. } => exposed = true,
        _ => expr.for_each_operand(|operand| exposed = exposed || guard::with_stack(|| exposes_redirection(operand))),
    }
    exposed
}

/// Whether the source has `(` at the start of the expression.
pub fn starts_with_parenthesis(mut expr: &Expr) -> bool {
    while expr.parentheses == 0 {
        let mut first = None;
        expr.for_each_operand(|operand| first = first.or(Some(operand)));
        match first {
            Some(operand) if operand.pos == expr.pos => expr = operand,
            _ => return false,
        }
    }
    true
}

/// Whether an operand of `&&`, `||` or `in` gets parentheses.
fn is_enclosed_in_logic(expr: &Expr) -> bool {
    use Builtin::{Gensub, Gsub, Sub};
    matches!(
        expr.kind,
        ExprKind::Assign { .. }
            | ExprKind::IndirectCall { .. }
            | ExprKind::Builtin { function: Sub | Gsub | Gensub, .. }
    )
}

/// Whether an operand of arithmetic or of a comparison gets parentheses.
fn is_enclosed_in_arithmetic(expr: &Expr) -> bool {
    let is_loose = matches!(expr.kind, ExprKind::Getline { .. } | ExprKind::In { .. } | ExprKind::Match { .. });
    is_enclosed_in_logic(expr) || is_loose && is_compound(expr)
}

fn is_enclosed_in_concatenation(expr: &Expr) -> bool {
    is_enclosed_in_logic(expr) || is_compound(expr) || expr.is_regex()
}

/// The `y` of `x = x y`, which gawk prints without parentheses.
fn appended_operand<'e>(target: &Expr, value: &'e Expr) -> Option<&'e Expr> {
    let (ExprKind::Var(name), ExprKind::Concat(operands), 0) = (&target.kind, &value.kind, value.parentheses) else {
        return None;
    };
    match &operands[..] {
        [Expr { kind: ExprKind::Var(first), parentheses: 0, .. }, appended] if first == name => Some(appended),
        _ => None,
    }
}

fn is_signed_number(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Unary(Unary::Minus, number) if matches!(number.kind, ExprKind::Number { .. }))
}

fn arithmetic_symbol(operator: Arithmetic) -> char {
    match operator {
        Arithmetic::Add => '+',
        Arithmetic::Subtract => '-',
        Arithmetic::Multiply => '*',
        Arithmetic::Divide => '/',
        Arithmetic::Modulo => '%',
        Arithmetic::Power => '^',
    }
}

fn comparison_symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Equal => " == ",
        Comparison::NotEqual => " != ",
        Comparison::GreaterOrEqual => " >= ",
        Comparison::Greater => " > ",
    }
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) {
        self.operand(expr, false);
    }

    /// Prints an expression in the parentheses that it had, or in one pair if it had none but `enclose`.
    pub(super) fn operand(&mut self, expr: &Expr, enclose: bool) {
        let pairs = expr.parentheses.max(enclose.into()) as usize;
        self.write("(".repeat(pairs));
        guard::with_stack(|| self.bare(&expr.kind));
        self.write(")".repeat(pairs));
    }

    fn pair(&mut self, left: &Expr, operator: &str, right: &Expr, enclose: fn(&Expr) -> bool) {
        self.operand(left, enclose(left));
        self.write(operator);
        self.operand(right, enclose(right));
    }

    /// Prints a separator that a comment may follow, and the operand after it.
    fn continue_with(&mut self, separator: &str, operand: &Expr, enclose: bool) {
        self.write(separator);
        let padding = match separator {
            " && " | " || " => " ",
            " ? " | " : " => "   ",
            _ => "",
        };
        self.break_line(Gap::BeforeOperand(operand.pos), "", padding);
        self.operand(operand, enclose);
    }

    fn chain(&mut self, operands: &[Expr], separator: &str, enclose: fn(&Expr) -> bool) {
        if let [first, rest @ ..] = operands {
            self.operand(first, enclose(first));
            rest.iter().for_each(|operand| self.continue_with(separator, operand, enclose(operand)));
        }
    }

    pub(super) fn list(&mut self, open: &str, elements: &[Expr], close: &str) {
        self.write(open);
        self.chain(elements, ", ", |_| false);
        self.write(close);
    }

    fn bare(&mut self, kind: &ExprKind) {
        match kind {
            ExprKind::Number { text, .. } => self.write(&**text),
            ExprKind::Str(text) => append_quoted(text, &mut self.out),
            ExprKind::Translated(text) => {
                self.write("_");
                append_quoted(text, &mut self.out);
            }
            ExprKind::Regex(text) => self.write([b"/", &**text, b"/"].concat()),
            ExprKind::TypedRegex(text) => self.write([b"@/", &**text, b"/"].concat()),
            ExprKind::Var(name) => self.name(name),
            ExprKind::Index { array, subscripts } => {
                self.name(array);
                subscripts.iter().for_each(|subscript| self.list("[", subscript, "]"));
            }
            ExprKind::Field(number) => {
                self.write("$");
                self.expression(number);
            }
            ExprKind::Assign { target, operator, value } => {
                let symbol = operator.map_or(" = ".into(), |operator| format!(" {}= ", arithmetic_symbol(operator)));
                match operator.is_none().then(|| appended_operand(target, value)).flatten() {
                    Some(appended) => {
                        self.pair(target, &symbol, target, |_| false);
                        self.continue_with(" ", appended, matches!(appended.kind, ExprKind::Getline { .. }));
                    }
                    None => self.pair(target, &symbol, value, |_| false),
                }
            }
            ExprKind::Increment { target, decrement, prefix } => {
                let symbol = if *decrement { "--" } else { "++" };
                self.write(if *prefix { symbol } else { "" });
                self.expression(target);
                self.write(if *prefix { "" } else { symbol });
            }
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Arithmetic { first, rest } => {
                self.operand(first, is_enclosed_in_arithmetic(first));
                for (operator, operand) in rest {
                    self.write(format!(" {} ", arithmetic_symbol(*operator)));
                    let is_unary = matches!(operand.kind, ExprKind::Unary(..)) && !is_signed_number(operand);
                    self.operand(
                        operand,
                        is_enclosed_in_arithmetic(operand) || is_unary && *operator == Arithmetic::Power,
                    );
                }
            }
            ExprKind::Concat(operands) => self.chain(operands, " ", is_enclosed_in_concatenation),
            ExprKind::Compare(comparison, left, right) => {
                self.pair(left, comparison_symbol(*comparison), right, is_enclosed_in_arithmetic)
            }
            ExprKind::Match { subject, regex, negated } => {
                self.pair(subject, if *negated { " !~ " } else { " ~ " }, regex, is_compound);
            }
            ExprKind::In { keys, array } => {
                match &keys[..] {
                    [key] => self.operand(key, is_enclosed_in_logic(key)),
                    _ => self.list("(", keys, ")"),
                }
                self.write(" in ");
                self.expression(array);
            }
            ExprKind::And(operands) => self.chain(operands, " && ", is_enclosed_in_logic),
            ExprKind::Or(operands) => self.chain(operands, " || ", is_enclosed_in_logic),
            ExprKind::Conditional { arms, otherwise } => self.conditional(arms, otherwise),
            ExprKind::Call { function, arguments } => {
                self.name(function);
                self.list("(", arguments, ")");
            }
            ExprKind::IndirectCall { variable, arguments } => {
                self.write("@");
                self.name(variable);
                self.list("(", arguments, ")");
            }
            ExprKind::Builtin { function, arguments } => self.builtin_call(*function, arguments),
            ExprKind::Getline { source, target } => self.getline(source, target.as_deref()),
            ExprKind::Taken => {}
        }
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) {
        self.write(match operator {
            Unary::Minus => "-",
            Unary::Plus => "+",
            Unary::Not => "! ",
        });
        let starts_with_sign = matches!(
            operand.kind,
            ExprKind::Unary(Unary::Minus | Unary::Plus, _) | ExprKind::Increment { prefix: true, .. }
        );
        self.operand(operand, is_compound(operand) || operator != Unary::Not && starts_with_sign);
    }

    fn conditional(&mut self, arms: &[(Expr, Expr)], otherwise: &Expr) {
        for (index, (condition, value)) in arms.iter().enumerate() {
            match index {
                0 => self.expression(condition),
                _ => self.continue_with(" : ", condition, false),
            }
            self.continue_with(" ? ", value, false);
        }
        self.continue_with(" : ", otherwise, false);
    }

    /// Spells out the argument that a call leaves to its default.
    fn builtin_call(&mut self, function: Builtin, arguments: &[Expr]) {
        if function.is_gawk_only() && (self.namespace.is_some() || self.is_parameter(function.name())) {
            self.write("awk::");
        }
        self.write(function.name());
        let close = match (function, arguments.len()) {
            (Builtin::Length, 0) => "$0)",
            (Builtin::Sub | Builtin::Gsub, 2) | (Builtin::Gensub, 3) => ", $0)",
            (Builtin::Split, 2) => ", FS)",
            (Builtin::Patsplit, 2) => ", FPAT)",
            _ => ")",
        };
        self.list("(", arguments, close);
    }

    fn getline(&mut self, source: &GetlineSource, target: Option<&Expr>) {
        if let GetlineSource::Pipe(command) | GetlineSource::Coprocess(command) = source {
            self.operand(command, is_compound(command));
            self.write(if matches!(source, GetlineSource::Pipe(_)) { " | " } else { " |& " });
        }
        self.write("getline");
        if let Some(target) = target {
            self.write(" ");
            self.expression(target);
        }
        if let GetlineSource::File(file) = source {
            self.write(" < ");
            self.operand(file, is_compound(file));
        }
    }

    fn is_parameter(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| &*parameter.name == name)
    }

    /// Prints the shortest form of a name that means the same in the current namespace.
    pub(super) fn name(&mut self, name: &str) {
        let Some(namespace) = self.namespace else { return self.write(name) };
        let escapes_namespace = |word| is_all_upper_case(word) || self.is_parameter(word);
        let is_keyword = |word| matches!(Kind::of_word(word, Dialect::Gawk), Kind::Keyword(_));
        match name.split_once("::") {
            Some((own, word)) if own == namespace && !escapes_namespace(word) && !is_keyword(word) => self.write(word),
            None if !escapes_namespace(name) => self.write(format!("awk::{name}")),
            _ => self.write(name),
        }
    }
}
