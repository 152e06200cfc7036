//! `readfile`: a whole file as one string, or as one record.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use awk_ext::{Array, Awk, Extension, Input, InputParser, Reader, Record, RecordReader, Result};

use super::arguments::{Lenient, invalid};

awk_ext::extension! {
    pub fn load;
    name: "readfile",
    version: "2.0",
    functions: [readfile],
    setup: register,
}

fn register(extension: &mut Extension) -> Result<()> {
    extension.input_parser(WholeFiles);
    Ok(())
}

/// A failure gives an unassigned value.
fn readfile(awk: &Awk, path: Result<&Path>) -> Option<Vec<u8>> {
    awk.clear_errno();
    let read = |path| if fs::metadata(path)?.is_file() { Ok(fs::read(path)?) } else { Err(invalid()) };
    path.or_lint(awk, "readfile: the path").and_then(read).map_err(|error| awk.set_errno(error)).ok()
}

struct WholeFiles;

impl InputParser for WholeFiles {
    fn accepts(&self, awk: &Awk, input: &Input) -> bool {
        input.is_open()
            && !input.is_dir()
            && awk.get::<Array>("PROCINFO").is_some_and(|procinfo| procinfo.contains("readfile"))
    }

    fn open(&self, _: &Awk, input: &Input) -> Result<Reader> {
        Ok(Reader::records(WholeFile { unread: Some(input.file()?), content: Vec::new() }))
    }
}

struct WholeFile {
    unread: Option<File>,
    content: Vec<u8>,
}

impl RecordReader for WholeFile {
    fn read_record(&mut self, _: &Awk) -> Result<Option<Record<'_>>> {
        let Some(mut file) = self.unread.take() else { return Ok(None) };
        file.read_to_end(&mut self.content)?;
        Ok(Some(Record::new(&self.content)))
    }
}
