//! Runs a compiled program.
//!
//! A [`Vm`] is the whole state of one run. Every call into it must be inside `Guard::enter`. It knows
//! nothing of C: extensions and embedding programs reach it through [`NativeFunction`] and the I/O hooks.

mod arithmetic;
mod assignments;
mod bignum;
mod builtins;
mod calls;
mod code;
mod config;
mod control;
mod diagnostics;
mod dispatch;
mod elements;
mod fields;
mod lint;
mod native;
mod operands;
mod print;
mod procinfo;
mod registers;
mod specials;
mod symbols;
mod symtab;
mod text;

pub mod streams;

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

pub use calls::Callee;
pub use config::{Config, Interrupt, Limits, Permissions};
pub use control::{Outcome, Phase};
pub use native::{ExitCallback, NativeFunction};
pub use procinfo::{API_VERSION, GAWK_VERSION};
pub use symbols::Global;

use crate::compile::{Constant, Program, Reg};
use crate::error::{Result, Warnings};
use crate::io::{FieldSplitter, Record};
use crate::regex::Dialect;
use crate::value::{CharIndexes, Conversion, Value};

pub struct Vm {
    registers: registers::Registers,
    code: code::Code,
    /// Steps until the next look at limits, cancellation and interrupts.
    fuel: i64,
    stack: calls::Stack,
    control: control::Control,
    record: Record<Value>,
    long_field: fields::LongField,
    /// Where `split` does its work.
    split_record: Option<Box<Record<Value>>>,
    /// Whether `$0` is a number whose text a new `CONVFMT` has changed.
    reformatted_record: bool,
    streams: streams::Streams,
    printer: print::Printer,
    matchers: builtins::Matchers,
    random: builtins::Random,
    last_zone: builtins::LastZone,
    text_domains: builtins::TextDomains,
    /// Where an instruction builds a string. It holds nothing between instructions.
    buffer: Vec<u8>,
    warned_of_encoding: bool,
    char_indexes: CharIndexes,
    pub conversion: Conversion,
    /// Whoever adds to these calls [`Vm::flush_warnings`].
    pub warnings: Warnings,
    pub config: Config,
    program: Arc<Program>,
    added: symbols::AddedGlobals,
    natives: native::Natives,
    exit_callbacks: Vec<ExitCallback>,
    /// The counts of `--profile`.
    counts: Vec<u64>,
    /// The extension host's state. It is dropped last, since the rest may hold code from an extension.
    pub host: Option<Rc<dyn Any>>,
}

impl Vm {
    pub fn new(program: Arc<Program>, config: Config) -> Result<Vm> {
        let options = &program.options;
        let mut vm = Vm {
            registers: registers::Registers::new(program.registers.len()),
            code: code::Code::new(&program.code),
            fuel: 0,
            stack: calls::Stack::default(),
            control: control::Control::default(),
            record: Record::new(if options.csv { FieldSplitter::Csv } else { FieldSplitter::Blanks }),
            long_field: fields::LongField::default(),
            split_record: None,
            reformatted_record: false,
            streams: streams::Streams::new(options.csv),
            printer: print::Printer::default(),
            matchers: builtins::Matchers::new(&program),
            random: builtins::Random::default(),
            last_zone: builtins::LastZone::default(),
            text_domains: builtins::TextDomains::default(),
            buffer: Vec::new(),
            warned_of_encoding: false,
            char_indexes: CharIndexes::default(),
            conversion: specials::conversion_for(options),
            warnings: Warnings::new(options.lint),
            config,
            program: program.clone(),
            added: symbols::AddedGlobals::default(),
            natives: native::Natives::default(),
            exit_callbacks: Vec::new(),
            counts: vec![0; if options.profile { program.counter_count } else { 0 }],
            host: None,
        };
        vm.start_specials()?;
        for (register, constant) in &program.constants {
            *vm.registers.get_mut(*register) = match constant {
                Constant::Number(bits) => Value::number(f64::from_bits(*bits)),
                Constant::BigNumber(text) => vm.big_constant(text),
                Constant::String(text) => Value::string(text),
                Constant::Regex(pattern) => Value::regex(pattern),
                Constant::Unassigned => Value::UNASSIGNED,
            };
        }
        Ok(vm)
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    #[inline]
    fn dialect(&self) -> Dialect {
        self.program.options.dialect
    }

    /// An argument of a [`NativeFunction`]. `Value::settle` brings an undecided one up to date.
    #[inline]
    pub fn register(&self, register: Reg) -> &Value {
        self.registers.get(register)
    }

    #[inline]
    pub fn register_mut(&mut self, register: Reg) -> &mut Value {
        self.registers.get_mut(register)
    }

    /// The counts of `--profile`, by `CounterId`.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }
}
