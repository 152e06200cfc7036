//! Everything that is decided before a program is compiled.

use std::ffi::{OsStr, OsString};
use std::ops::{BitOr, Sub};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use super::extensions::ExtensionOptions;
use crate::compile::CompileOptions;
use crate::error::Lint;
use crate::regex::Dialect;
use crate::text::Locale;
use crate::vm::{self, Config};

/// What a program may do to the world outside it. Combine them with `|` and `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permissions(pub(crate) u32);

impl Permissions {
    /// Nothing but the input and output that the host gives it.
    pub const NONE: Permissions = Permissions(0);
    /// `system`, pipes and coprocesses. A command can do all the rest.
    pub const COMMANDS: Permissions = Permissions(1);
    /// `getline < file`, files that the program adds to `ARGV`, message catalogs, and a path in `ENVIRON["TZ"]`.
    pub const READ_FILES: Permissions = Permissions(2);
    /// `print > file` and `print >> file`.
    pub const WRITE_FILES: Permissions = Permissions(4);
    /// The `/inet` files.
    pub const NETWORK: Permissions = Permissions(8);
    /// `@include`.
    pub const INCLUDE: Permissions = Permissions(16);
    /// `@load`. An extension can do all the rest.
    pub const LOAD: Permissions = Permissions(32);
    /// Everything, which is the default.
    pub const ALL: Permissions = Permissions(63);

    /// Whether all of `other` is permitted.
    pub fn contains(self, other: Permissions) -> bool {
        self.0 & other.0 == other.0
    }
}

impl Default for Permissions {
    fn default() -> Permissions {
        Permissions::ALL
    }
}

impl BitOr for Permissions {
    type Output = Permissions;

    fn bitor(self, other: Permissions) -> Permissions {
        Permissions(self.0 | other.0)
    }
}

impl Sub for Permissions {
    type Output = Permissions;

    fn sub(self, other: Permissions) -> Permissions {
        Permissions(self.0 & !other.0)
    }
}

/// Something that [`Options::limit`] bounds, over the whole life of one interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Jumps, calls and records. Every iteration of a loop takes at least one.
    Steps,
    /// The bytes held in strings, arrays, call frames and buffers at one time.
    Memory,
    /// How deeply awk functions call each other.
    CallDepth,
    /// The bytes written to all outputs together.
    Output,
}

/// How a program is compiled and what its runs may do.
///
/// The default is gawk's language on UTF-8 text, with every permission and no limit.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) compile: CompileOptions,
    pub(super) permissions: Permissions,
    pub(super) memory_limit: Option<usize>,
    pub(super) extensions: ExtensionOptions,
    limits: vm::Limits,
    environment: Option<Vec<(Vec<u8>, Vec<u8>)>>,
    command_line: Vec<Vec<u8>>,
    no_operand_assignments: bool,
    pub(super) owns_process: bool,
}

macro_rules! compile_settings {
    ($($(#[$doc:meta])* $name:ident($field:ident: $type:ty);)*) => {
        $(
            $(#[$doc])*
            pub fn $name(mut self, $field: $type) -> Options {
                self.compile.$field = $field;
                self
            }
        )*
    };
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    compile_settings! {
        /// Chooses the language, as `--posix` and `--traditional` do.
        dialect(dialect: Dialect);
        /// Chooses the encoding and the decimal point. The default is [`Locale::utf8`], whatever the process uses.
        locale(locale: Arc<Locale>);
        /// Reads comma-separated values, as `--csv` does.
        csv(csv: bool);
        /// Uses arbitrary-precision arithmetic, as `-M` does.
        bignum(bignum: bool);
        /// Reads octal and hexadecimal numbers in data, as `--non-decimal-data` does.
        non_decimal_data(non_decimal_data: bool);
        /// Uses the locale's decimal point in data, as `--use-lc-numeric` does.
        use_lc_numeric(use_lc_numeric: bool);
        /// Converts values as older awks did, as `--historic-values` does.
        historic_values(historic_values: bool);
        /// Turns on lint warnings.
        lint(lint: Lint);
        /// Counts how often each statement runs, for [`Interpreter::profile`](super::Interpreter::profile).
        profile(profile: bool);
        /// Tells untyped globals from unassigned ones in
        /// [`Interpreter::dump_variables`](super::Interpreter::dump_variables), at some cost in speed.
        exact_globals(observe_globals: bool);
    }

    /// Permits these and nothing else.
    pub fn allow(mut self, permissions: Permissions) -> Options {
        self.permissions = permissions;
        self
    }

    /// Ends a run with [`ErrorKind::Limit`](crate::ErrorKind::Limit) when it would go past `most`.
    pub fn limit(mut self, limit: Limit, most: u64) -> Options {
        match limit {
            Limit::Steps => self.limits.steps = Some(most),
            Limit::Memory => self.memory_limit = Some(most as usize),
            Limit::CallDepth => self.limits.call_depth = Some(most as usize),
            Limit::Output => self.limits.output = Some(most),
        }
        self
    }

    /// Replaces the process's environment, for `ENVIRON`, commands, `AWKPATH` and `AWKLIBPATH`.
    pub fn environment<S: AsRef<OsStr>>(mut self, variables: impl IntoIterator<Item = (S, S)>) -> Options {
        let bytes = |text: S| text.as_ref().as_bytes().to_vec();
        self.environment = Some(variables.into_iter().map(|(name, value)| (bytes(name), bytes(value))).collect());
        self
    }

    /// Sets `PROCINFO["argv"]`. The first word, without its folder, is `ARGV[0]`, which is otherwise `awk`.
    pub fn command_line(mut self, words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Options {
        self.command_line = words.into_iter().map(|word| word.as_ref().to_vec()).collect();
        self
    }

    /// Whether `name=value` in `ARGV` is an assignment, as it is by default, or a file, as under `-E`.
    pub fn operand_assignments(mut self, enabled: bool) -> Options {
        self.no_operand_assignments = !enabled;
        self
    }

    /// Lets a run treat the process as its own, as the command does: `system` holds off `SIGINT` and `SIGQUIT`,
    /// closing `/dev/fd/N` closes that descriptor, and a failure of the last write is a warning with status 1.
    /// Permissions then mean what `--sandbox` does, and lint expects no host functions.
    pub fn owns_process(mut self, owns_process: bool) -> Options {
        self.owns_process = owns_process;
        self
    }

    pub(super) fn environment_variable(&self, name: &str) -> Option<OsString> {
        let Some(variables) = &self.environment else { return std::env::var_os(name) };
        variables.iter().rfind(|variable| variable.0 == name.as_bytes()).map(|found| OsStr::from_bytes(&found.1).into())
    }

    pub(super) fn config(&self) -> Config {
        let name = self.command_line.first().and_then(|path| path.rsplit(|&byte| byte == b'/').next());
        let allows = |permission| self.permissions.contains(permission);
        Config {
            argv: vec![name.unwrap_or(b"awk").to_vec()],
            command_line: self.command_line.clone(),
            environment: self.environment.clone(),
            no_operand_assignments: self.no_operand_assignments,
            permissions: vm::Permissions {
                commands: allows(Permissions::COMMANDS),
                read_files: allows(Permissions::READ_FILES),
                write_files: allows(Permissions::WRITE_FILES),
                network: allows(Permissions::NETWORK),
            },
            limits: self.limits,
            owns_process: self.owns_process,
            ..Config::default()
        }
    }
}
