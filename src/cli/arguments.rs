//! What the command line asks for, with the conflicts between options settled as in gawk.

use awk::{Dialect, Error, Lint, Locale, Options, Permissions, Source};

use super::getopt::{Flag, Item, Scanner, Spec, split_at_equals};
use super::report::{Failure, Reporter};
use super::sys::startup;

const PROFILE_FILE: &[u8] = b"awkprof.out";
const VARIABLES_FILE: &[u8] = b"awkvars.out";

/// What to do with the program.
#[derive(Clone, Copy, Debug, Default)]
pub enum Task<'a> {
    #[default]
    Run,
    Help,
    Copyright,
    Version,
    GenPot,
    PrettyPrint(&'a [u8]),
    ExtensionInfo,
}

/// The command line, understood.
#[derive(Default)]
pub struct Arguments<'a> {
    pub task: Task<'a>,
    pub options: Options,
    pub sources: Vec<Source>,
    /// From `-v` and `-F`, in order.
    pub assignments: Vec<(&'a [u8], &'a [u8])>,
    pub operands: &'a [Vec<u8>],
    pub profile_file: Option<&'a [u8]>,
    pub variables_file: Option<&'a [u8]>,
}

/// The options that mean something only once all have been seen.
#[derive(Default)]
struct Pending<'a> {
    posix: bool,
    traditional: bool,
    bytes: bool,
    csv: bool,
    non_decimal_data: bool,
    lint: Lint,
    lint_old: bool,
    has_program: bool,
    field_separators: Vec<usize>,
    pretty_file: Option<&'a [u8]>,
}

struct Parser<'a, 'r> {
    arguments: Arguments<'a>,
    pending: Pending<'a>,
    reporter: &'r Reporter,
}

impl<'a> Arguments<'a> {
    /// Reads the words after the command's name.
    pub fn parse(words: &'a [Vec<u8>], reporter: &Reporter) -> Result<Arguments<'a>, Failure> {
        let mut parser = Parser { arguments: Arguments::default(), pending: Pending::default(), reporter };
        parser.read_options(words)?;
        if !matches!(parser.arguments.task, Task::Help | Task::Copyright) {
            parser.settle_dialect()?;
            parser.settle_task()?;
        }
        Ok(parser.arguments)
    }
}

impl<'a> Parser<'a, '_> {
    fn read_options(&mut self, words: &'a [Vec<u8>]) -> Result<(), Failure> {
        let mut scanner = Scanner::new(words);
        for item in scanner.by_ref() {
            match item {
                Item::Option(spec, argument) => {
                    self.apply(spec, argument)?;
                    if matches!(spec.flag, Flag::Exec | Flag::Help | Flag::Copyright) {
                        break;
                    }
                }
                Item::Ignored(problem) => self.reporter.warn(problem),
                // The program may have options of its own, as a `#!` script does.
                Item::Unknown(_) if self.pending.has_program && !self.pending.posix => break,
                Item::Unknown(_) if matches!(self.arguments.task, Task::Version) => break,
                Item::Unknown(problem) | Item::Malformed(problem) => return Err(Failure::Usage(Some(problem))),
            }
        }
        self.arguments.operands = scanner.rest();
        Ok(())
    }

    fn apply(&mut self, spec: &Spec, argument: Option<&'a [u8]>) -> Result<(), Failure> {
        let Parser { arguments, pending, reporter } = self;
        let text = argument.unwrap_or_default();
        let file_or = |default| argument.filter(|file| !file.is_empty()).or(Some(default));
        let options = std::mem::take(&mut arguments.options);
        arguments.options = match spec.flag {
            Flag::Bignum => options.bignum(true),
            Flag::DumpVariables => options.exact_globals(true),
            Flag::Exec => options.operand_assignments(false),
            Flag::ExtensionApi => options.extension_api(&String::from_utf8_lossy(text))?,
            Flag::HistoricValues => options.historic_values(true),
            Flag::Profile => options.profile(true),
            Flag::Sandbox => options.allow(Permissions::INCLUDE),
            Flag::UseLcNumeric => options.use_lc_numeric(true),
            _ => options,
        };
        match spec.flag {
            Flag::Assign => match split_at_equals(text) {
                (name, Some(value)) => arguments.assignments.push((name, value)),
                (name, None) => {
                    let problem =
                        format!("`{}' after `-v' is not of the form name=value", String::from_utf8_lossy(name));
                    return Err(Failure::Usage(Some(problem)));
                }
            },
            Flag::FieldSeparator => {
                pending.field_separators.push(arguments.assignments.len());
                arguments.assignments.push((b"FS", text));
            }
            Flag::Source if text.is_empty() => reporter.warn("empty argument to `-e/--source' ignored"),
            Flag::Source | Flag::File | Flag::Exec => {
                pending.has_program = true;
                arguments.sources.push(if spec.flag == Flag::Source {
                    Source::text(text)
                } else {
                    Source::file(super::path(text))
                });
            }
            Flag::Include => arguments.sources.push(Source::include(super::path(text))),
            Flag::Load => arguments.sources.push(Source::extension(super::path(text))),
            Flag::Bytes => pending.bytes = true,
            Flag::Csv => pending.csv = true,
            Flag::NonDecimalData => pending.non_decimal_data = true,
            Flag::Posix => pending.posix = true,
            Flag::Traditional => pending.traditional = true,
            Flag::Lint => pending.lint = Lint::named(text),
            Flag::LintOld => pending.lint_old = true,
            Flag::DumpVariables => arguments.variables_file = file_or(VARIABLES_FILE),
            Flag::Profile => arguments.profile_file = file_or(PROFILE_FILE),
            Flag::PrettyPrint => pending.pretty_file = file_or(PROFILE_FILE),
            Flag::Copyright => arguments.task = Task::Copyright,
            Flag::ExtensionInfo => {
                arguments.task = Task::ExtensionInfo;
                arguments.sources.push(Source::extension(super::path(text)));
            }
            Flag::GenPot => arguments.task = Task::GenPot,
            Flag::Help => arguments.task = Task::Help,
            Flag::Version => arguments.task = Task::Version,
            Flag::Unsupported => {
                return Err(Error::fatal(format!("option {} is not supported", spec.spellings())).into());
            }
            _ => {}
        }
        Ok(())
    }

    fn settle_dialect(&mut self) -> Result<(), Failure> {
        let Parser { arguments, pending, reporter } = self;
        if !pending.posix && std::env::var_os("POSIXLY_CORRECT").is_some() {
            pending.posix = true;
            if pending.lint.dubious {
                reporter.warn("environment variable `POSIXLY_CORRECT' is set, which turns on `--posix'");
            }
        }
        let (dialect, strictness) = match (pending.posix, pending.traditional) {
            (true, _) => (Dialect::Posix, "--posix"),
            (false, true) => (Dialect::Traditional, "--traditional"),
            (false, false) => (Dialect::Gawk, ""),
        };
        let unless_overridden = |option: &str, given: bool, overridden: bool| {
            if given && overridden {
                reporter.warn(format!("`{strictness}' overrides `{option}'"));
            }
            given && !overridden
        };
        let traditional = unless_overridden("--traditional", pending.traditional, pending.posix);
        let non_decimal_data =
            unless_overridden("--non-decimal-data", pending.non_decimal_data, dialect != Dialect::Gawk);
        let bytes = unless_overridden("--characters-as-bytes", pending.bytes, pending.posix);
        if pending.posix && pending.csv {
            return Err(Error::fatal("`--posix' and `--csv' conflict").into());
        }
        for &index in &pending.field_separators {
            if traditional && arguments.assignments[index].1 == b"t" {
                arguments.assignments[index].1 = b"\t";
            }
        }
        // Some checks happen while compiling, which is before the assignment does.
        let assigned_lint = arguments.assignments.iter().rfind(|(name, _)| *name == b"LINT");
        let mut lint = match assigned_lint {
            Some((_, level)) if dialect == Dialect::Gawk && !matches!(*level, b"" | b"0") => Lint::named(level),
            _ => pending.lint,
        };
        lint.old = pending.lint_old;
        startup::set_locale(if bytes { c"C" } else { c"" });
        arguments.options = std::mem::take(&mut arguments.options)
            .dialect(dialect)
            .locale(Locale::current())
            .csv(pending.csv)
            .non_decimal_data(non_decimal_data)
            .lint(lint);
        Ok(())
    }

    fn settle_task(&mut self) -> Result<(), Failure> {
        let Parser { arguments, pending, reporter } = self;
        match (arguments.task, pending.pretty_file, arguments.profile_file) {
            (Task::Version | Task::ExtensionInfo, ..) => return Ok(()),
            (_, Some(_), Some(_)) => reporter.warn("`--profile' overrides `--pretty-print'"),
            (Task::Run, Some(file), None) => arguments.task = Task::PrettyPrint(file),
            _ => {}
        }
        if !pending.has_program {
            let (text, operands) = arguments.operands.split_first().ok_or(Failure::Usage(None))?;
            arguments.sources.push(Source::text(text));
            arguments.operands = operands;
        }
        Ok(())
    }
}
