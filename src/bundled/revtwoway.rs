//! `revtwoway`: a sample two-way processor, which answers with the bytes of each string reversed.

use std::io::{self, Write};

use awk_ext::{Awk, Connection, Extension, Record, RecordReader, Result, TwoWayProcessor, Writer};

awk_ext::extension! {
    pub fn load;
    name: "revtwoway",
    version: "1.0",
    setup: register,
}

fn register(extension: &mut Extension) -> Result<()> {
    extension.two_way_processor(Mirrors);
    Ok(())
}

struct Mirrors;

impl TwoWayProcessor for Mirrors {
    fn accepts(&self, _: &Awk, name: &[u8]) -> bool {
        name == b"/magic/mirror"
    }

    fn connect(&self, _: &Awk, _: &[u8]) -> Result<Box<dyn Connection>> {
        Ok(Box::new(Mirror::default()))
    }
}

#[derive(Default)]
struct Mirror {
    unread: Vec<u8>,
    record: Vec<u8>,
}

impl Write for Mirror {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unread.try_reserve(bytes.len())?;
        self.unread.extend(bytes.iter().rev());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Writer for Mirror {}

/// As in gawk, all that has been written since the last read is one record.
impl RecordReader for Mirror {
    fn read_record(&mut self, _: &Awk) -> Result<Option<Record<'_>>> {
        self.record = std::mem::take(&mut self.unread);
        Ok(match self.record.as_slice() {
            [] => None,
            [text @ .., b'\n'] => Some(Record::new(text).with_terminator(b"\n")),
            text => Some(Record::new(text)),
        })
    }
}
