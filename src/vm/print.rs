//! `print`, `printf` and `sprintf`.

use std::rc::Rc;

use foldhash::HashMap;

use super::Vm;
use super::registers::Registers;
use super::streams::OutputId;
use crate::compile::{Reg, SCRATCH};
use crate::error::{Result, fatal};
use crate::guard;
use crate::io::Field;
use crate::regex::Dialect;
use crate::syntax::ast::Redirect;
use crate::value::big::Big;
use crate::value::format::{Arguments, Format};
use crate::value::{Conversion, Value};

/// A program that keeps making new formats starts afresh after this many.
const MAX_CACHED_FORMATS: usize = 512;

pub(super) struct Printer {
    /// `OFS` and `ORS`, as strings.
    pub field_separator: Value,
    pub record_separator: Value,
    /// Where the next redirected `print` goes.
    redirected_to: OutputId,
    formats: HashMap<Box<[u8]>, Format>,
}

impl Default for Printer {
    fn default() -> Printer {
        Printer {
            field_separator: Value::string(" "),
            record_separator: Value::string("\n"),
            redirected_to: OutputId::STANDARD,
            formats: HashMap::default(),
        }
    }
}

impl Printer {
    fn format(&mut self, source: &[u8]) -> &Format {
        if !self.formats.contains_key(source) {
            if self.formats.len() == MAX_CACHED_FORMATS {
                self.formats.clear();
            }
            self.formats.insert(source.into(), Format::parse(source));
        }
        &self.formats[source]
    }
}

struct FormatArguments<'a> {
    list: &'a [Reg],
    registers: &'a Registers,
    conversion: &'a Conversion,
}

impl FormatArguments<'_> {
    #[inline(always)]
    fn value(&self, index: usize) -> &Value {
        self.registers.get(self.list[index])
    }
}

impl Arguments for FormatArguments<'_> {
    fn count(&self) -> usize {
        self.list.len()
    }

    fn is_numeric(&mut self, index: usize) -> bool {
        self.conversion.numeric(self.value(index)).is_some()
    }

    #[inline]
    fn number(&mut self, index: usize) -> f64 {
        self.value(index).as_number().unwrap_or_else(|| self.conversion.number(self.value(index)))
    }

    #[inline]
    fn text(&self, index: usize) -> Option<&[u8]> {
        self.value(index).text()
    }

    fn append_text(&mut self, index: usize, out: &mut Vec<u8>) {
        self.conversion.append_text(self.value(index), out);
    }

    fn big(&mut self, index: usize) -> Option<Rc<Big>> {
        Some(self.conversion.big(self.value(index)))
    }
}

impl Vm {
    /// Chooses where the next `print` goes, and says whether that could be opened.
    #[inline(never)]
    pub(super) fn redirect(&mut self, how: Redirect, name: Reg) -> Result<bool> {
        let output = self.open_output(how, name)?;
        self.printer.redirected_to = output.unwrap_or(OutputId::STANDARD);
        self.flush_warnings().map(|()| output.is_some())
    }

    #[inline(always)]
    fn output(&self, redirected: bool) -> OutputId {
        if redirected { self.printer.redirected_to } else { OutputId::STANDARD }
    }

    /// Fails before anything is written if an argument is an array.
    #[inline(always)]
    fn check_scalars(&mut self, arguments: &[Reg]) -> Result<()> {
        arguments.iter().try_for_each(|&argument| self.scalar(argument).map(drop))
    }

    #[inline(never)]
    pub(super) fn print(&mut self, redirected: bool, arguments: &[Reg]) -> Result<()> {
        let output = self.output(redirected);
        self.check_scalars(arguments)?;
        if arguments.is_empty() {
            self.refresh_record();
        }
        if self.streams.wants_pieces(output) {
            return self.print_in_pieces(output, arguments);
        }
        let out = self.streams.buffer(output);
        match arguments.split_first() {
            Some((&first, rest)) => {
                self.conversion.append_output(self.registers.get(first), out);
                for &argument in rest {
                    self.printer.field_separator.append_bytes_to(out);
                    self.conversion.append_output(self.registers.get(argument), out);
                }
            }
            None => match self.record.whole() {
                Field::Assigned(value) => self.conversion.append_output(value, out),
                _ => guard::append(out, self.record.text()),
            },
        }
        self.printer.record_separator.append_bytes_to(out);
        self.commit(output)
    }

    #[inline(never)]
    pub(super) fn print_joined(&mut self, redirected: bool, parts: &[Reg]) -> Result<()> {
        let output = self.output(redirected);
        if self.streams.wants_pieces(output) {
            self.concatenate(SCRATCH[0], parts)?;
            return self.print_in_pieces(output, &SCRATCH[..1]);
        }
        self.check_scalars(parts)?;
        let out = self.streams.buffer(output);
        parts.iter().for_each(|&part| self.conversion.append_text(self.registers.get(part), out));
        self.printer.record_separator.append_bytes_to(out);
        self.commit(output)
    }

    /// The pieces are copied first, since whoever receives one may change any variable.
    #[cold]
    fn print_in_pieces(&mut self, output: OutputId, arguments: &[Reg]) -> Result<()> {
        let separated =
            arguments.iter().flat_map(|&argument| [&self.printer.field_separator, self.registers.get(argument)]);
        let mut pieces: Vec<Value> = separated.skip(1).cloned().collect();
        if arguments.is_empty() {
            pieces.push(Value::string(self.record.text()));
        }
        pieces.push(self.printer.record_separator.clone());
        for piece in pieces {
            self.conversion.append_output(&piece, self.streams.buffer(output));
            self.commit_piece(output)?;
        }
        self.commit(output)
    }

    /// Formats to an output, or else to [`Vm::buffer`]. Without a `format`, the first argument is one.
    #[inline(always)]
    fn format(&mut self, output: Option<OutputId>, format: Option<&Format>, arguments: &[Reg]) -> Result<()> {
        self.check_scalars(arguments)?;
        let (format, list) = match (format, arguments.split_first()) {
            (Some(format), _) => (format, arguments),
            (None, Some((&source, rest))) => {
                let source = self.as_text(source, 0)?;
                (self.printer.format(self.registers.get(source).bytes()), rest)
            }
            (None, None) if output.is_some() && self.dialect() != Dialect::Gawk => return Ok(()),
            (None, None) => {
                return Err(fatal!("{}: no arguments", if output.is_some() { "printf" } else { "sprintf" }));
            }
        };
        self.buffer.clear();
        let out = match output {
            Some(output) => self.streams.buffer(output),
            None => &mut self.buffer,
        };
        let (start, mut arguments) =
            (out.len(), FormatArguments { list, registers: &self.registers, conversion: &self.conversion });
        let written = format.write(&mut arguments, &self.conversion.format, &mut self.warnings, out);
        written.inspect_err(|_| out.truncate(start))
    }

    #[inline(never)]
    pub(super) fn printf(&mut self, redirected: bool, format: Option<&Format>, arguments: &[Reg]) -> Result<()> {
        let output = self.output(redirected);
        self.format(Some(output), format, arguments)?;
        self.commit(output)?;
        self.flush_warnings()
    }

    #[inline(never)]
    pub(super) fn sprintf(&mut self, dst: Reg, format: Option<&Format>, arguments: &[Reg]) -> Result<()> {
        self.format(None, format, arguments)?;
        self.store_buffer(dst)?;
        self.flush_warnings()
    }
}
