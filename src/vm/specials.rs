//! The predefined variables: their first values, and what assigning to them does.

use std::os::unix::ffi::OsStringExt;

use super::Vm;
use crate::compile::{CompileOptions, Special};
use crate::error::{Lint, Result, shown};
use crate::regex::Dialect;
use crate::value::format::{FormatContext, NumberFormat};
use crate::value::{Array, ArrayRef, Conversion, Key, Kind, Value};

pub(super) fn conversion_for(options: &CompileOptions) -> Conversion {
    let posix = options.dialect == Dialect::Posix;
    let mut conversion = Conversion::new(FormatContext {
        use_lc_numeric: posix || options.use_lc_numeric,
        posix,
        traditional: options.dialect == Dialect::Traditional,
        ..FormatContext::new(options.locale.clone())
    });
    conversion.syntax.non_decimal = options.non_decimal_data;
    conversion.syntax.historic = options.historic_values;
    conversion
}

fn first_value(special: Special) -> Value {
    use Special::*;
    match special {
        Argc | Argind | Binmode | Fnr | Ignorecase | Lint | Nf | Nr | Rlength | Rstart => Value::number(0.0),
        Errno | Fieldwidths | Filename | Rt => Value::EMPTY,
        Convfmt | Ofmt => Value::string("%.6g"),
        Fs | Ofs => Value::string(" "),
        Ors | Rs => Value::string("\n"),
        Fpat => Value::string("[^[:space:]]+"),
        Prec => Value::number(53.0),
        Roundmode => Value::string("N"),
        Subsep => Value::string("\x1c"),
        Textdomain => Value::string("messages"),
        // These are filled when first needed, which keeps a short run short.
        Argv | Environ | Functab | Procinfo | Symtab => Value::UNTYPED,
    }
}

pub(super) fn numbered_from_zero(words: &[Vec<u8>], array: &mut Array) {
    for (index, word) in words.iter().enumerate() {
        array.insert(&Key::index(index), Value::input(word));
    }
}

impl Vm {
    pub(super) fn start_specials(&mut self) -> Result<()> {
        for &special in Special::ALL {
            *self.registers.special_mut(special) = first_value(special);
        }
        *self.registers.special_mut(Special::Argc) = Value::number(self.config.argv.len() as f64);
        *self.registers.special_mut(Special::Lint) = lint_value(self.warnings.lint);
        if self.program.options.bignum {
            self.start_bignum()?;
        }
        for special in [Special::Argv, Special::Environ, Special::Procinfo, Special::Functab, Special::Symtab] {
            if self.program.mentions(special) {
                self.special_array(special);
            }
        }
        Ok(())
    }

    /// `ARGV`, `ENVIRON`, `PROCINFO`, `FUNCTAB` or `SYMTAB`, which is filled now if it has not been.
    pub fn special_array(&mut self, special: Special) -> ArrayRef {
        if let Some(array) = self.existing_array(special) {
            return array;
        }
        let array = ArrayRef::new();
        *self.registers.special_mut(special) = Value::array(array.clone());
        match special {
            Special::Argv => numbered_from_zero(&self.config.argv, &mut array.borrow_mut()),
            Special::Environ => self.fill_environ(&mut array.borrow_mut()),
            Special::Procinfo => self.fill_procinfo(&mut array.borrow_mut()),
            Special::Functab => self.fill_functab(&mut array.borrow_mut()),
            _ => {}
        }
        array
    }

    /// The same, if anything has used it. Otherwise it still has its first contents.
    #[inline]
    pub fn existing_array(&self, special: Special) -> Option<ArrayRef> {
        self.registers.special(special).to_array()
    }

    fn fill_environ(&self, environ: &mut Array) {
        let inherited = || std::env::vars_os().map(|(name, value)| (name.into_vec(), value.into_vec())).collect();
        for (name, value) in self.config.environment.clone().unwrap_or_else(inherited) {
            environ.set(name, Value::input(value));
        }
        for (name, value) in &self.config.environment_defaults {
            if environ.named(name).is_none_or(|present| present.bytes().is_empty()) {
                environ.set(name, Value::input(value));
            }
        }
    }

    /// Brings a variable that is kept lazily up to date, before it is read by name.
    pub(super) fn refresh_special(&mut self, special: Special) -> Result<()> {
        match special {
            Special::Nf => *self.registers.special_mut(special) = Value::number(self.record.field_count() as f64),
            Special::Symtab => self.refresh_symtab()?,
            _ if special.is_array() => drop(self.special_array(special)),
            _ => {}
        }
        Ok(())
    }

    /// Adds one to `NR` and `FNR`.
    #[inline(always)]
    pub(super) fn count_record(&mut self) {
        for special in [Special::Nr, Special::Fnr] {
            let counter = self.registers.special_mut(special);
            match counter.as_number() {
                Some(count) => counter.set_number(count + 1.0),
                None => self.count_record_slowly(special),
            }
        }
    }

    pub(super) fn special_changed(&mut self, special: Special) -> Result<()> {
        use Special::*;
        let register = special.register();
        match special {
            Convfmt => {
                self.conversion.convfmt = self.number_format(special)?;
                self.long_field.forget();
                self.record.reformat(|value| self.conversion.string(value).bytes().to_vec());
            }
            Ofmt => self.conversion.ofmt = self.number_format(special)?,
            Ofs => {
                self.refresh_record();
                self.printer.field_separator = self.string(register)?;
            }
            Ors => self.printer.record_separator = self.string(register)?,
            Nf => self.field_count_changed()?,
            Nr | Fnr => {
                if let Some(number) = self.registers.get(register).as_number() {
                    self.registers.get_mut(register).set_number(number.trunc());
                } else if let Some(big) = self.registers.get(register).to_big() {
                    *self.registers.get_mut(register) = big.whole_part().into_value();
                } else if let number = self.number(register)?
                    && number.fract() != 0.0
                {
                    *self.registers.get_mut(register) = Value::number(number.trunc());
                }
            }
            Ignorecase => {
                self.conversion.ignore_case = self.is_true(register)?;
                self.input_setting_changed(special)?;
            }
            Binmode | Fieldwidths | Fpat | Fs | Rs => self.input_setting_changed(special)?,
            Prec | Roundmode if self.program.options.bignum => self.big_setting_changed(special)?,
            Lint => self.lint_changed()?,
            _ => {}
        }
        if matches!(special, Convfmt | Fs | Fpat | Fieldwidths) {
            self.reformat_record();
        }
        self.flush_warnings()
    }

    fn number_format(&mut self, special: Special) -> Result<NumberFormat> {
        let format = NumberFormat::new(self.string(special.register())?.bytes());
        if !format.is_conventional() {
            self.warnings.warn(format!("bad `{}' specification `{}'", special.name(), shown(format.source())));
        }
        Ok(format)
    }

    fn lint_changed(&mut self) -> Result<()> {
        let register = Special::Lint.register();
        let (was, on) = (self.warnings.lint, self.is_true(register)?);
        let value = self.registers.get(register);
        let mut lint = if on {
            Lint::named(if value.kind() == Kind::Number { b"" } else { value.bytes() })
        } else {
            Lint::default()
        };
        lint.old = was.old;
        if was.is_on() && !on {
            self.warnings.warn("turning off `--lint' due to assignment to `LINT'");
        }
        self.warnings.lint = lint;
        Ok(())
    }
}

fn lint_value(lint: Lint) -> Value {
    Value::number(lint.is_on().into())
}
