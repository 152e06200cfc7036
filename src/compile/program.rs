//! A compiled program. It never changes, so any number of runs and threads can share it.

use std::sync::Arc;

use foldhash::HashMap;

use super::instruction::{Instruction, List, Reg};
use super::special::{FIXED_REGISTERS, Special};
use crate::error::Lint;
use crate::regex::{Dialect, Regex};
use crate::syntax::{Builtin, Pos, SourceMap, ast::Name};
use crate::text::Locale;
use crate::value::format::Format;

/// Everything that changes what a program means.
#[derive(Clone, Debug)]
pub struct CompileOptions {
    pub dialect: Dialect,
    pub locale: Arc<Locale>,
    /// `--use-lc-numeric`. The POSIX dialect implies it.
    pub use_lc_numeric: bool,
    /// `--non-decimal-data`
    pub non_decimal_data: bool,
    /// `--historic-values`
    pub historic_values: bool,
    /// `--csv`
    pub csv: bool,
    /// `-M`
    pub bignum: bool,
    /// `--profile`
    pub profile: bool,
    /// `--dump-variables`: the type of every global is observable.
    pub observe_globals: bool,
    pub lint: Lint,
}

impl Default for CompileOptions {
    fn default() -> CompileOptions {
        CompileOptions {
            dialect: Dialect::Gawk,
            locale: Locale::utf8(),
            use_lc_numeric: false,
            non_decimal_data: false,
            historic_values: false,
            csv: false,
            bignum: false,
            profile: false,
            observe_globals: false,
            lint: Lint::default(),
        }
    }
}

/// What a register holds when a run starts. Values cannot be shared between threads, so each run makes its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The bits of an `f64`.
    Number(u64),
    /// A number as it was written, under `-M`.
    BigNumber(Box<str>),
    String(Box<[u8]>),
    Regex(Box<[u8]>),
    Unassigned,
}

/// A function, or all the `BEGINFILE` or `ENDFILE` rules.
#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// The index of its first instruction.
    pub entry: usize,
    pub window: Window,
}

/// The registers that a call sets aside, in case the function is running already: its parameters, and
/// then those temporaries that are in use during any of its own calls.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub first: Reg,
    pub length: u32,
}

impl Window {
    pub fn registers(self) -> impl Iterator<Item = Reg> {
        (self.first.index()..).take(self.length as usize).map(Reg::at)
    }
}

/// An extension that a run must load first.
#[derive(Debug)]
pub struct Load {
    pub name: Vec<u8>,
    /// `None` for one from the command line.
    pub pos: Option<Pos>,
}

/// What a name in the program stands for.
#[derive(Clone, Copy, Debug)]
pub enum Symbol {
    Variable(Reg),
    /// An index into [`Program::functions`].
    Function(usize),
}

/// What the compiler knows of a register.
#[derive(Clone, Debug, Default)]
pub struct RegisterInfo {
    /// The variable or parameter that lives here.
    pub name: Option<Name>,
    /// Instructions rely on it being a number or unset.
    pub numeric: bool,
}

pub struct Program {
    pub options: CompileOptions,
    pub loads: Vec<Load>,
    pub sources: SourceMap,
    /// How many counters `--profile` needs.
    pub counter_count: usize,

    pub(crate) code: Vec<Instruction>,
    /// Where each instruction came from.
    pub(crate) positions: Vec<Pos>,
    pub(crate) operands: Vec<Reg>,
    pub(crate) registers: Vec<RegisterInfo>,
    pub(crate) constants: Vec<(Reg, Constant)>,
    /// The regex constants. They have the first registers after the fixed ones, in this order.
    pub(crate) regexes: Vec<Regex>,
    pub(crate) formats: Vec<Format>,
    pub(crate) functions: Vec<Function>,
    /// Functions that the program calls but does not define.
    pub(crate) native_names: Vec<Name>,
    /// The program's own global variables and functions.
    pub(crate) symbols: HashMap<Name, Symbol>,
    /// The program's own global variables, in order of first mention.
    pub(crate) globals: Vec<Reg>,
    /// Whether the program, or an extension, can tell a strnum from the number that prints the same.
    pub(crate) sees_strnums: bool,
    /// A bit for each [`Special`] that the program names.
    pub(crate) mentioned_specials: u64,

    /// Instruction indexes.
    pub(crate) next_record: usize,
    pub(crate) end: usize,
    pub(crate) halt: usize,
    pub(crate) leave: usize,
    /// Indexes into `functions`.
    pub(crate) begin_file: Option<usize>,
    pub(crate) end_file: Option<usize>,
}

impl Program {
    #[inline(always)]
    pub(crate) fn list(&self, list: List) -> &[Reg] {
        &self.operands[list.start as usize..][..list.length as usize]
    }

    /// The index in `regexes` of the constant in `register`, if it is below their count.
    #[inline(always)]
    pub(crate) fn regex_index(register: Reg) -> usize {
        register.index().wrapping_sub(FIXED_REGISTERS)
    }

    pub fn mentions(&self, special: Special) -> bool {
        self.mentioned_specials >> special as u32 & 1 != 0
    }

    /// The predefined variable with this name in the program's dialect.
    pub fn special(&self, name: &str) -> Option<Special> {
        self.options.special(name)
    }

    /// The index of the function that the program defines under this name.
    pub fn function(&self, name: &str) -> Option<usize> {
        match self.symbols.get(name)? {
            Symbol::Function(index) => Some(*index),
            Symbol::Variable(_) => None,
        }
    }

    /// The built-in function with this name in the program's dialect.
    pub fn builtin(&self, name: &str) -> Option<Builtin> {
        Builtin::named(name).filter(|builtin| self.options.dialect == Dialect::Gawk || !builtin.is_gawk_only())
    }

    /// The functions that the program defines.
    pub fn user_functions(&self) -> &[Function] {
        &self.functions[..self.begin_file.or(self.end_file).unwrap_or(self.functions.len())]
    }
}

impl CompileOptions {
    pub(super) fn special(&self, name: &str) -> Option<Special> {
        Special::named(name).filter(|special| self.dialect == Dialect::Gawk || !special.is_gawk_only())
    }
}
