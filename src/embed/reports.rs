//! Descriptions of a program and of a run, in gawk's layouts.

use super::program::with_tree;
use super::{Context, Interpreter, Options, Program, Scope, Source, misuse};
use crate::error::{Result, Warning};
use crate::sys::time::{self, Zone};
use crate::value::format::NumberFormat;
use crate::value::{Conversion, Type, Value};
use crate::{compile, guard, syntax};

/// Enough digits to tell any two numbers apart.
const EXACT_FORMAT: &[u8] = b"%.17g";

impl Program {
    /// The program in a regular layout with its comments, as `--pretty-print` writes it.
    pub fn pretty_print(sources: &[Source], options: &Options, on_warning: impl FnMut(&Warning)) -> Result<Vec<u8>> {
        describe(sources, options, on_warning, syntax::pretty_print)
    }

    /// The program's translatable strings as a gettext template, as `--gen-pot` writes it.
    pub fn gettext_template(
        sources: &[Source],
        options: &Options,
        on_warning: impl FnMut(&Warning),
    ) -> Result<Vec<u8>> {
        describe(sources, options, on_warning, syntax::gettext_template)
    }
}

fn describe(
    sources: &[Source],
    options: &Options,
    on_warning: impl FnMut(&Warning),
    print: fn(&syntax::ast::Ast) -> Vec<u8>,
) -> Result<Vec<u8>> {
    let (text, _) = with_tree(sources, options, on_warning, |tree, warnings| {
        // Some mistakes show only when the program is compiled.
        compile::compile(&tree, &options.compile, warnings)?;
        Ok(print(&tree))
    })?;
    Ok(text)
}

impl Context<'_> {
    /// The program with its execution counts so far, and then the functions that are running.
    /// It needs [`Options::profile`].
    pub fn profile(&self) -> Result<Vec<u8>> {
        // Not within the run's limits: a run that was cancelled or ran out of memory has a profile too.
        guard::catch(|| {
            let tree =
                self.session.program.tree().ok_or_else(|| misuse("the program was not compiled for profiling"))?;
            let mut created = Vec::new();
            Zone::Process.format(b"%a %b %e %H:%M:%S %Y", time::now() as i64, &mut created);
            let counts = syntax::profile(tree, self.vm.counts(), &String::from_utf8_lossy(&created));
            Ok([counts, syntax::call_stack(&self.vm.call_stack())].concat())
        })
    }
}

impl Interpreter {
    /// The program with its execution counts, as `--profile` writes it. It needs [`Options::profile`].
    pub fn profile(&mut self) -> Result<Vec<u8>> {
        self.context().profile()
    }

    /// Every global variable with its value, one a line, as `--dump-variables` writes them.
    pub fn dump_variables(&mut self) -> Result<Vec<u8>> {
        self.context().enter(|Context { vm, .. }| {
            let mut variables = Vec::new();
            for global in vm.globals() {
                variables.push((vm.global_name(global).to_owned(), vm.global(global)?.settled()));
            }
            variables.sort_by(|(a, _), (b, _)| (a.contains("::"), a).cmp(&(b.contains("::"), b)));
            let mut text = Vec::new();
            for (name, value) in &variables {
                text.extend([name.as_bytes(), b": "].concat());
                append_description(value, &vm.conversion, &mut text);
                text.push(b'\n');
            }
            Ok(text)
        })
    }
}

fn append_description(value: &Value, conversion: &Conversion, text: &mut Vec<u8>) {
    match conversion.type_of(value) {
        Type::Untyped => text.extend(b"untyped variable"),
        Type::Unassigned => text.extend(b"uninitialized scalar"),
        Type::Array => text.extend(format!("array, {} elements", conversion.length(value)).bytes()),
        Type::String | Type::Strnum => syntax::append_quoted(value.bytes(), text),
        Type::Regex => text.extend([b"@/", value.bytes(), b"/"].concat()),
        Type::Number | Type::Bool => {
            let mut exact = Conversion::new(conversion.format.clone());
            exact.convfmt = NumberFormat::new(EXACT_FORMAT);
            exact.append_text(value, text);
        }
    }
}
