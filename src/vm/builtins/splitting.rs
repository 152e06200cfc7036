//! `split` and `patsplit`.

use super::matching::matcher;
use crate::compile::{Reg, Special};
use crate::error::{Result, Severity, fatal};
use crate::io::{self, Delimiter, FieldSplitter, Piece, Record};
use crate::regex::Dialect;
use crate::syntax::Builtin;
use crate::value::{ArrayRef, Key, Kind, Value};
use crate::vm::Vm;
use crate::vm::fields::copy_fields;

/// A string up to this long is copied into a record, whose vector scanners split it about twice as fast.
const LONGEST_COPIED: usize = 64 << 10;

impl Vm {
    #[inline(never)]
    pub(super) fn split(&mut self, function: Builtin, arguments: &[Reg]) -> Result<usize> {
        let (fields, separators) = self.split_targets(function, arguments)?;
        let by_pattern = function == Builtin::Patsplit;
        let default = if by_pattern { Special::Fpat } else { Special::Fs };
        let rule = self.as_text(arguments.get(2).copied().unwrap_or(default.register()), 1)?;
        let subject = self.as_text(arguments[0], 0)?;
        let (text, pattern) = (self.registers.get(subject).bytes(), self.registers.get(rule));
        let utf8 = self.conversion.locale().utf8;
        let is_regex = pattern.kind() == Kind::Regex;
        let mut delimiter = match pattern.bytes() {
            [] if by_pattern => return Err(fatal!("patsplit: third argument must not be empty")),
            _ if by_pattern => Delimiter::Regex(matcher!(self, rule)),
            _ if self.program.options.csv && arguments.len() == 2 => Delimiter::Csv,
            [] if self.dialect() == Dialect::Gawk || is_regex => {
                self.warnings
                    .add(Severity::LintExtension, None, || "split: an empty separator is a gawk extension".into());
                Delimiter::Characters { utf8 }
            }
            [] => Delimiter::Characters { utf8 },
            b" " if !is_regex => Delimiter::Blanks,
            &[byte] if !is_regex => Delimiter::Byte(byte),
            _ => Delimiter::Regex(matcher!(self, rule)),
        };

        let (mut fields, mut separators) = (fields.borrow_mut(), separators.as_ref().map(|array| array.borrow_mut()));
        if separators.is_none()
            && !by_pattern
            && text.len() <= LONGEST_COPIED
            && let Some(splitter) = delimiter.as_vector_splitter()
        {
            let record = self.split_record.get_or_insert_with(|| Box::new(Record::new(FieldSplitter::Blanks)));
            let elements = fields.refill(record.split_text(text, splitter));
            copy_fields(record, elements);
            return Ok(elements.len());
        }
        fields.clear();
        separators.iter_mut().for_each(|separators| separators.clear());
        let each = |piece: Piece| match (piece, &mut separators) {
            (Piece::Field(field), _) => fields.push(Value::input_within(text, field)),
            (Piece::Separator(separator), Some(separators)) => {
                separators.insert(&Key::index(fields.len()), Value::input(separator))
            }
            (Piece::Separator(_), None) => {}
        };
        Ok(match delimiter {
            Delimiter::Regex(pattern) if by_pattern => io::patsplit(text, pattern, utf8, each),
            delimiter => io::split(text, delimiter, each),
        })
    }

    /// The arrays for the fields and the separators. Clearing one must not disturb the other.
    fn split_targets(&mut self, function: Builtin, arguments: &[Reg]) -> Result<(ArrayRef, Option<ArrayRef>)> {
        let (second, fourth) = match function {
            Builtin::Split => ("split: second argument", "split: fourth argument"),
            _ => ("patsplit: second argument", "patsplit: fourth argument"),
        };
        let fields = self.array_argument(arguments[1], second)?;
        self.check_writable(&fields, second)?;
        let Some(&separators) = arguments.get(3) else { return Ok((fields, None)) };
        if self.dialect() != Dialect::Gawk {
            return Err(fatal!("{fourth} is a gawk extension"));
        }
        let separators = self.array_argument(separators, fourth)?;
        self.check_writable(&separators, fourth)?;
        if fields.identity() == separators.identity() {
            return Err(fatal!("{fourth} cannot be the same array as the second"));
        }
        if fields.encloses(&separators) || separators.encloses(&fields) {
            return Err(fatal!("{fourth} cannot be a subarray of the second, nor the second of it"));
        }
        Ok((fields, Some(separators)))
    }
}
