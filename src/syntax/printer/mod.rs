//! Prints a program in gawk's layout, either with its comments or with the counts of a profiled run.
//!
//! Rules are grouped by kind in the order in which they run, and functions follow by name.

mod comments;
mod expression;
mod statement;

use super::ast::{Ast, Block, CounterId, Directive, Function, Parameter, Pattern, Rule};
use super::comments::{Comment, Gap};
use super::escape::append_quoted;
use crate::guard;

/// The program in a regular layout, with its comments.
pub fn pretty_print(ast: &Ast) -> Vec<u8> {
    let mut printer = Printer::new(ast, None);
    printer.program();
    printer.settled()
}

/// The program with the counts of a run in its margin. `created` is the time, as text.
pub fn profile(ast: &Ast, counts: &[u64], created: &str) -> Vec<u8> {
    let mut printer = Printer::new(ast, Some(counts));
    printer.write(format!("\t# gawk profile, created {}\n\n", created.trim_end()));
    printer.program();
    printer.out
}

/// What follows a profile that a signal asked for: the functions being run, innermost first.
pub fn call_stack(functions: &[&str]) -> Vec<u8> {
    if functions.is_empty() {
        return Vec::new();
    }
    let frames = functions.iter().chain(&["-- main --"]).enumerate();
    let lines: String = frames.map(|(number, name)| format!("\t# {number:3}. {name}\n")).collect();
    format!("\n\t# Function Call Stack:\n\n{lines}").into_bytes()
}

/// The keywords of the kinds of rule, in the order in which they are printed.
const SECTIONS: [&str; 5] = ["BEGIN", "BEGINFILE", "", "ENDFILE", "END"];

fn keyword(pattern: &Pattern) -> &'static str {
    match pattern {
        Pattern::Begin => "BEGIN",
        Pattern::BeginFile => "BEGINFILE",
        Pattern::EndFile => "ENDFILE",
        Pattern::End => "END",
        Pattern::Always | Pattern::Test(_) | Pattern::Range(..) => "",
    }
}

/// The comments above the first rule or function belong to the whole program.
const PROGRAM_COMMENT: Gap = Gap::BeforeItem(CounterId(0));

struct Printer<'a> {
    ast: &'a Ast,
    counts: Option<&'a [u64]>,
    out: Vec<u8>,
    depth: usize,
    namespace: Option<&'a str>,
    parameters: &'a [Parameter],
    items_printed: usize,
    /// Places in `out`, at the starts of lines, where the source may have other blank lines.
    loose_spacing: Vec<usize>,
}

impl<'a> Printer<'a> {
    fn new(ast: &'a Ast, counts: Option<&'a [u64]>) -> Printer<'a> {
        Printer {
            ast,
            counts,
            out: Vec::new(),
            depth: 0,
            namespace: None,
            parameters: &[],
            items_printed: 0,
            loose_spacing: Vec::new(),
        }
    }

    fn write(&mut self, text: impl AsRef<[u8]>) {
        guard::append(&mut self.out, text.as_ref());
    }

    fn count(&self, counter: CounterId) -> u64 {
        self.counts.and_then(|counts| counts.get(counter.0 as usize)).copied().unwrap_or(0)
    }

    /// Starts a line, with a count in the margin if there is one to show.
    fn start_line(&mut self, counter: impl Into<Option<CounterId>>) {
        match counter.into().map_or(0, |counter| self.count(counter)) {
            0 if self.counts.is_none() => {}
            0 => self.write("\t"),
            count => self.write(format!("{count:6}  ")),
        }
        self.write("\t".repeat(self.depth));
    }

    fn line(&mut self, counter: impl Into<Option<CounterId>>, text: &str) {
        self.start_line(counter);
        self.write(text);
        self.write("\n");
    }

    /// A blank line, unless nothing comes before it.
    fn separate(&mut self) {
        if !self.out.is_empty() {
            self.write("\n");
        }
    }

    fn program(&mut self) {
        let ast = self.ast;
        guard::with_stack(|| {
            self.loads();
            self.paragraph(self.comments(PROGRAM_COMMENT), &[]);
            for section in SECTIONS {
                let rules = ast.rules.iter().filter(|rule| keyword(&rule.pattern) == section);
                rules.enumerate().for_each(|(index, rule)| self.rule(rule, index == 0));
            }
            self.functions();
            self.switch_namespace(CounterId(ast.counter_count as u32), None);
            if ast.functions.is_empty() {
                self.closing_comments();
            }
        });
    }

    fn loads(&mut self) {
        let loads = &self.ast.loads;
        if self.counts.is_some() && !loads.is_empty() {
            self.write("\t# Loaded extensions (-l and/or @load)\n\n");
        }
        loads.iter().for_each(|load| self.directive("@load", &load.name, self.directive_comment(load)));
    }

    /// The comments that end the program, which gawk puts before the functions. Included code is printed
    /// in place, so those directives become comments too.
    fn closing_comments(&mut self) {
        self.paragraph(self.comments(Gap::EndOfProgram), &[]);
        let includes = &self.ast.includes;
        if self.counts.is_none() && !includes.is_empty() {
            self.separate();
            self.write("# Included files (-i and/or @include and/or @nsinclude)\n\n");
            includes.iter().for_each(|file| self.directive("# @include", &file.name, self.directive_comment(file)));
        }
    }

    fn directive_comment(&self, directive: &Directive) -> Option<&'a Comment> {
        self.comments(Gap::AfterDirective(directive.pos?)).first()
    }

    fn directive(&mut self, word: &str, name: &[u8], comment: Option<&Comment>) {
        self.start_line(None);
        self.write(format!("{word} "));
        append_quoted(name, &mut self.out);
        self.write("\n");
        comment.into_iter().for_each(|comment| self.append_to_last_line(comment, 1));
    }

    /// Prints the `@namespace` directives with comments that came just before an item, and then any that
    /// it still needs to be in `wanted`.
    fn switch_namespace(&mut self, item: CounterId, wanted: Option<Option<&'a str>>) {
        let directives = &self.ast.namespaces;
        let first = directives.partition_point(|directive| directive.next_item < item);
        for directive in directives[first..].iter().take_while(|directive| directive.next_item == item) {
            if let Some(comment) = self.directive_comment(directive) {
                self.enter_namespace(str::from_utf8(&directive.name).ok().filter(|name| *name != "awk"), Some(comment));
            }
        }
        if let Some(namespace) = wanted.filter(|&namespace| namespace != self.namespace) {
            self.enter_namespace(namespace, None);
        }
    }

    fn enter_namespace(&mut self, namespace: Option<&'a str>, comment: Option<&Comment>) {
        self.separate();
        self.directive("@namespace", namespace.unwrap_or("awk").as_bytes(), comment);
        self.namespace = namespace;
    }

    /// The comments above an item and in its heading.
    fn item_comments(&self, item: CounterId) -> [&'a [Comment]; 2] {
        let before = Gap::BeforeItem(item);
        [if before == PROGRAM_COMMENT { &[] } else { self.comments(before) }, self.comments(Gap::InHeading(item))]
    }

    fn rule(&mut self, rule: &'a Rule, first_of_kind: bool) {
        let keyword = keyword(&rule.pattern);
        let profiling = self.counts.is_some();
        if profiling && first_of_kind {
            self.write(if keyword.is_empty() {
                "\t# Rule(s)\n\n".into()
            } else {
                format!("\t# {keyword} rule(s)\n\n")
            });
        }
        let comments = self.item_comments(rule.counter).concat();
        let stands_apart = !keyword.is_empty() || self.items_printed == 0;
        if self.items_printed == 0 {
            self.paragraph(&comments, &[]);
        }
        if !profiling {
            self.switch_namespace(rule.counter, Some(rule.namespace.as_deref()));
        }
        if stands_apart && self.items_printed > 0 {
            self.paragraph(&comments, &[]);
        }
        if !profiling || !stands_apart {
            self.separate();
        }
        if !stands_apart {
            self.paragraph(&comments, &[]);
        }
        self.items_printed += 1;
        self.pattern(rule);
        match rule.pattern {
            Pattern::Always => self.statements_below(&rule.action),
            _ => self.statements(&rule.action),
        }
        self.line(None, "}");
    }

    fn pattern(&mut self, rule: &Rule) {
        let keyword = keyword(&rule.pattern);
        self.start_line(keyword.is_empty().then_some(rule.counter));
        match &rule.pattern {
            Pattern::Always => return self.write("{\n"),
            Pattern::Test(test) => self.expression(test),
            Pattern::Range(from, to) => {
                self.expression(from);
                self.write(", ");
                self.expression(to);
            }
            _ => return self.write(format!("{keyword} {{\n")),
        }
        self.open_counted_brace(rule.action.counter);
    }

    fn functions(&mut self) {
        let mut functions: Vec<_> = self.ast.functions.iter().collect();
        functions.sort_by_key(|function| (function.name.contains(':'), &function.name));
        if self.counts.is_some() && !functions.is_empty() {
            self.write("\n\t# Functions, listed alphabetically\n");
        }
        functions.into_iter().enumerate().for_each(|(index, function)| self.function(function, index == 0));
    }

    fn function(&mut self, function: &'a Function, first: bool) {
        let Function { name, parameters, body: body @ Block { counter, .. }, namespace, .. } = function;
        let [above, in_heading] = self.item_comments(*counter);
        if self.items_printed == 0 {
            self.closing_comments();
            self.paragraph(above, in_heading);
        }
        self.switch_namespace(*counter, Some(namespace.as_deref()));
        if self.items_printed > 0 && first {
            self.closing_comments();
        }
        self.write("\n");
        if self.items_printed > 0 && !(above.is_empty() && in_heading.is_empty()) {
            self.paragraph(above, in_heading);
            self.loosen_spacing();
        }
        self.items_printed += 1;
        self.start_line(*counter);
        self.write("function ");
        self.name(name);
        let names: Vec<&str> = parameters.iter().map(|parameter| &*parameter.name).collect();
        self.write(format!("({})\n", names.join(", ")));
        self.line(None, "{");
        self.parameters = parameters;
        self.statements_below(body);
        self.parameters = &[];
        self.line(None, "}");
    }
}
