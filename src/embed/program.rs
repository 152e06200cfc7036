//! Compiled programs, and the two short ways to run one.

use std::fmt;
use std::sync::Arc;

use super::source::{self, Source};
use super::{Input, Interpreter, Options, extensions};
use crate::compile;
use crate::error::{Error, Result, Severity, Warning, Warnings};
use crate::guard::Guard;
use crate::syntax::ast::Ast;

/// Compiles a program, runs it on `input` and returns what it printed.
///
/// ```
/// let finished = awk::eval("{ print $2 }", "a b\nc d\n")?;
/// assert_eq!(finished.text(), "b\nd\n");
/// # Ok::<(), awk::Error>(())
/// ```
pub fn eval(program: impl AsRef<[u8]>, input: impl Into<Vec<u8>>) -> Result<Finished> {
    Program::compile(program)?.run(input)
}

/// The results of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finished {
    /// What the program printed.
    pub output: Vec<u8>,
    /// The status that it gave to `exit`, or 0.
    pub status: i32,
}

impl Finished {
    /// The output, with any bytes that are not UTF-8 replaced.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.output)
    }
}

/// A compiled program. It never changes, so threads can share it, and a clone is cheap.
#[derive(Clone)]
pub struct Program(Arc<Compiled>);

struct Compiled {
    code: Arc<compile::Program>,
    options: Options,
    warnings: Vec<Warning>,
    /// Kept only for a profile.
    tree: Option<Ast>,
    search_paths: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Program {
    /// Compiles program text with the default options.
    pub fn compile(text: impl AsRef<[u8]>) -> Result<Program> {
        Program::with_options(text, &Options::new())
    }

    /// Compiles program text.
    pub fn with_options(text: impl AsRef<[u8]>, options: &Options) -> Result<Program> {
        Program::build(&[Source::text(text)], options, |_| {})
    }

    /// Compiles a program from pieces. `on_warning` hears the warnings also when compiling then fails.
    pub fn build(sources: &[Source], options: &Options, on_warning: impl FnMut(&Warning)) -> Result<Program> {
        let ((code, tree, search_paths), warnings) = with_tree(sources, options, on_warning, |tree, warnings| {
            let code = compile::compile(&tree, &options.compile, warnings)?;
            extensions::check_all(&code, options)?;
            let search_paths = extensions::search_paths(&code, options);
            Ok((Arc::new(code), options.compile.profile.then_some(tree), search_paths))
        })?;
        Ok(Program(Arc::new(Compiled { code, options: options.clone(), warnings, tree, search_paths })))
    }

    /// Runs the program on `input`, with fresh variables, and returns what it printed.
    pub fn run(&self, input: impl Into<Vec<u8>>) -> Result<Finished> {
        let mut interpreter = Interpreter::new(self)?;
        interpreter.set_input(Input::bytes(input))?;
        let status = interpreter.run()?;
        Ok(Finished { output: interpreter.take_output(), status })
    }

    /// The warnings that compiling gave.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    pub(super) fn code(&self) -> &Arc<compile::Program> {
        &self.0.code
    }

    pub(super) fn options(&self) -> &Options {
        &self.0.options
    }

    pub(super) fn tree(&self) -> Option<&Ast> {
        self.0.tree.as_ref()
    }

    /// What `ENVIRON` shows for `AWKPATH` and `AWKLIBPATH` when they are not set.
    pub(super) fn search_paths(&self) -> &[(Vec<u8>, Vec<u8>)] {
        &self.0.search_paths
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("options", self.options()).finish_non_exhaustive()
    }
}

/// Parses a program and hands it to `work`. The warnings of both go to `on_warning`, and are returned too.
pub(super) fn with_tree<T>(
    sources: &[Source],
    options: &Options,
    mut on_warning: impl FnMut(&Warning),
    work: impl FnOnce(Ast, &mut Warnings) -> Result<T>,
) -> Result<(T, Vec<Warning>)> {
    let mut warnings = Warnings::new(options.compile.lint);
    let result = Guard::new(options.memory_limit, Arc::default())
        .enter(|| work(source::parse(sources, options, &mut warnings)?, &mut warnings));
    for warning in &warnings.pending {
        if warnings.lint.fatal && !matches!(warning.severity, Severity::Warning | Severity::Error) {
            let error = Error::fatal(&*warning.message);
            return Err(warning.location.iter().cloned().fold(error, Error::at));
        }
        on_warning(warning);
    }
    Ok((result?, warnings.pending))
}
