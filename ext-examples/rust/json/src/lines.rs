//! The input parser for JSON Lines. It accepts a byte-order mark, CRLF and blank lines.

use std::fs::File;
use std::io::{BufRead, BufReader};

use awk_ext::{Awk, Error, Input, InputParser, Reader, Record, RecordReader, Result};

use crate::decode::{fill, without_byte_order_mark};

/// The global array that holds the current record.
pub const RECORD_ARRAY: &str = "JSON";

pub struct JsonLines;

impl InputParser for JsonLines {
    fn accepts(&self, _: &Awk, input: &Input) -> bool {
        input.is_open() && input.name().extension().is_some_and(|suffix| suffix == "jsonl" || suffix == "ndjson")
    }

    fn open(&self, _: &Awk, input: &Input) -> Result<Reader> {
        Ok(Reader::records(Lines { file: BufReader::new(input.file()?), line: Vec::new(), line_number: 0 }))
    }
}

struct Lines {
    file: BufReader<File>,
    line: Vec<u8>,
    line_number: u64,
}

impl RecordReader for Lines {
    fn read_record(&mut self, awk: &Awk) -> Result<Option<Record<'_>>> {
        loop {
            self.line.clear();
            self.line_number += 1;
            if self.file.read_until(b'\n', &mut self.line)? == 0 {
                return Ok(None);
            }
            if !without_byte_order_mark(&self.line)?.trim_ascii().is_empty() {
                break;
            }
        }
        let line = without_byte_order_mark(&self.line)?;
        let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        let json = serde_json::from_slice(text).map_err(|error| {
            // serde_json saw only one line, so its line number is no use.
            Error::new(error.to_string().replace("at line 1 column", &format!("at line {} column", self.line_number)))
        })?;
        fill(&awk.array(RECORD_ARRAY)?, &json)?;
        Ok(Some(Record::new(text).with_terminator(&line[text.len()..])))
    }
}
