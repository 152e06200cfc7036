//! The instructions on `$0`, fields and `NF`.

use super::Vm;
use crate::compile::{Reg, Special};
use crate::error::{Result, fatal};
use crate::io::{Field, Record};
use crate::value::{Kind, Value, truncate};

/// Only a heap string remembers where its characters are. So a long field that is read again and again
/// is copied to one, which keeps a `substr` loop over it linear.
const LONG_FIELD: usize = 32;
const READS_BEFORE_COPY: u32 = 4;

/// Copies of `$0` and of the long field that was read last.
#[derive(Default)]
pub(super) struct LongField {
    /// For each of the two, its number and how often it has been read since the record changed.
    reads: [(u32, u32); 2],
    copies: [Value; 2],
}

impl LongField {
    #[inline(always)]
    pub fn forget(&mut self) {
        self.reads = Default::default();
    }

    #[inline(always)]
    fn read(&mut self, index: usize, borrowed: Value) -> Value {
        let (slot, index) = (usize::from(index > 0), index as u32);
        let (last, count) = self.reads[slot];
        let count = if last == index { count.saturating_add(1) } else { 1 };
        self.reads[slot] = (index, count);
        if count < READS_BEFORE_COPY { borrowed } else { self.copy(slot, borrowed, count == READS_BEFORE_COPY) }
    }

    #[inline(never)]
    fn copy(&mut self, slot: usize, borrowed: Value, is_new: bool) -> Value {
        if is_new {
            self.copies[slot].assign(&borrowed);
        }
        self.copies[slot].clone()
    }
}

impl Vm {
    #[inline(always)]
    pub(super) fn field_index(&mut self, register: Reg) -> Result<usize> {
        let number = self.number(register)?;
        match usize::try_from(truncate(number)) {
            Ok(index) => Ok(index),
            Err(_) if number > 0.0 => Ok(usize::MAX),
            Err(_) => Err(fatal!("attempt to access field {}", number.trunc())),
        }
    }

    /// Makes `$0` current, so that `Record::text` and `Record::whole` may be called.
    #[inline(always)]
    pub(super) fn refresh_record(&mut self) {
        if self.record.is_stale() {
            self.rebuild_record();
        }
    }

    #[inline(never)]
    fn rebuild_record(&mut self) {
        self.record.rebuild(self.printer.field_separator.bytes(), |value, buffer| {
            value.text().unwrap_or_else(|| {
                buffer.clear();
                self.conversion.append_text(value, buffer);
                buffer
            })
        });
    }

    /// The result may borrow from the record, so it must be cloned or forgotten before that changes.
    #[inline(always)]
    fn borrow_field(&mut self, index: usize) -> Value {
        let field = if index == 0 {
            self.refresh_record();
            self.record.whole()
        } else {
            self.record.field(index)
        };
        let (text, kind) = match field {
            Field::Input(text) => (text, Kind::Input),
            Field::Text(text) => (text, Kind::String),
            Field::Assigned(value) => return value.clone(),
            Field::Missing => return Value::MISSING_FIELD,
        };
        // SAFETY: a record pads its slices. The compiler emits `Instruction::Field` only where the
        // last read of the result comes before anything that can change the record.
        let value = unsafe { Value::field(text) }.with_text_kind(kind);
        if text.len() > LONG_FIELD { self.long_field.read(index, value) } else { value }
    }

    #[inline(always)]
    pub(super) fn get_field(&mut self, dst: Reg, index: Reg) -> Result<()> {
        let index = self.field_index(index)?;
        let value = self.borrow_field(index);
        self.store(dst, value)
    }

    #[inline(never)]
    pub(super) fn get_owned_field(&mut self, dst: Reg, index: Reg) -> Result<()> {
        let index = self.field_index(index)?;
        let value = self.borrow_field(index);
        self.target(dst)?.assign(&value);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn get_number_field(&mut self, dst: Reg, index: Reg) -> Result<()> {
        let index = self.field_index(index)?;
        let number = match (index > 0).then(|| self.record.field(index)) {
            Some(Field::Input(text)) => self.conversion.parse(text),
            _ => {
                let value = self.borrow_field(index);
                self.conversion.number(&value)
            }
        };
        self.store(dst, Value::number(number))
    }

    #[inline(never)]
    pub(super) fn set_field(&mut self, index: Reg, src: Reg) -> Result<()> {
        let index = self.field_index(index)?;
        self.long_field.forget();
        self.scalar(src)?;
        let value = self.registers.get(src);
        match value.kind() {
            _ if index > 0 => return self.record.set_field(index, value.clone()),
            Kind::String => self.record.set_text(value.bytes()),
            Kind::Input => self.record.set_input(value.bytes()),
            _ => {
                self.reformatted_record = false;
                self.record.set_value(self.conversion.string(value).bytes(), value.clone());
            }
        }
        Ok(())
    }

    /// If `$0` was assigned a number, splits it again when a new `CONVFMT` gives it other text. As in
    /// gawk, that split is by the `FS` in force when a field is next used, so `FS` may call for it too.
    pub(super) fn reformat_record(&mut self) {
        let Some(Field::Assigned(value)) = (!self.record.is_stale()).then(|| self.record.whole()) else { return };
        let (value, text) = (value.clone(), self.conversion.string(value));
        self.reformatted_record |= text.bytes() != self.record.text();
        if self.reformatted_record {
            self.long_field.forget();
            self.record.set_value(text.bytes(), value);
        }
    }

    pub(super) fn field_count_changed(&mut self) -> Result<()> {
        let count = self.number(Special::Nf.register())?;
        if count <= -1.0 {
            return Err(fatal!("NF set to negative value"));
        }
        if (count as usize) < self.record.field_count() {
            self.warnings.lint(|| "decrementing NF is not portable to many awk versions".into());
        }
        self.long_field.forget();
        self.record.set_field_count(count as usize)
    }
}

/// Copies the fields of a record that has just been split into `elements`, from `$1` on.
#[inline(always)]
pub(super) fn copy_fields(record: &mut Record<Value>, elements: &mut [Value]) {
    for (index, element) in elements.iter_mut().enumerate() {
        if let Field::Input(field) = record.field(index + 1) {
            // SAFETY: a record pads its slices, and `assign` copies borrowed text.
            element.assign(&unsafe { Value::field(field) });
        }
    }
}
