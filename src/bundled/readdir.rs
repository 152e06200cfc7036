//! `readdir`: reads a directory as records of the form `inode/name/type`.

use std::ops::Range;

use awk_ext::{Array, Awk, Extension, Input, InputParser, Reader, Record, RecordReader, Result};

use super::filefuncs::file_type;
use crate::sys::directory::Directory;

awk_ext::extension! {
    pub fn load;
    name: "readdir",
    version: "3.0",
    setup: register,
}

fn register(extension: &mut Extension) -> Result<()> {
    extension.input_parser(Directories);
    Ok(())
}

struct Directories;

impl InputParser for Directories {
    fn accepts(&self, _: &Awk, input: &Input) -> bool {
        input.is_dir() && input.is_open()
    }

    fn open(&self, awk: &Awk, input: &Input) -> Result<Reader> {
        let directory = Directory::new(input.file()?.into())?;
        let sets_fields = awk.get::<Array>("PROCINFO").is_some_and(|procinfo| procinfo.contains("readdir_override"));
        Ok(Reader::records(Listing { directory, sets_fields, text: Vec::new(), fields: Default::default() }))
    }
}

struct Listing {
    directory: Directory,
    sets_fields: bool,
    text: Vec<u8>,
    fields: [Range<usize>; 3],
}

impl RecordReader for Listing {
    fn read_record(&mut self, _: &Awk) -> Result<Option<Record<'_>>> {
        let Some(entry) = self.directory.read()? else { return Ok(None) };
        let letter = match file_type(entry.file_type).1 {
            b'-' => b'f',
            b'?' => b'u',
            letter => letter,
        };
        let mut digits = itoa::Buffer::new();
        self.text.clear();
        for (field, part) in self.fields.iter_mut().zip([digits.format(entry.inode).as_bytes(), entry.name, &[letter]])
        {
            *field = self.text.len()..self.text.len() + part.len();
            self.text.extend_from_slice(part);
            self.text.push(b'/');
        }
        self.text.pop();
        let record = Record::new(&self.text);
        Ok(Some(if self.sets_fields { record.with_fields(&self.fields) } else { record }))
    }
}
