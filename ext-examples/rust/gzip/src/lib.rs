//! Lets awk read gzip files as if they were not compressed, in the main loop and with `getline`.
//!
//! ```sh
//! awk -l gzip '/ERROR/ { print FILENAME, FNR }' app.log app.log.1.gz
//! ```
//!
//! A file is recognized by its first bytes. A pipe cannot be looked into, so it needs a name that ends in `.gz`.
#![forbid(unsafe_code)]

use std::os::unix::fs::FileTypeExt;

use awk_ext::{Awk, Extension, Input, InputParser, Reader, Result};
use flate2::read::MultiGzDecoder;

const MAGIC: &[u8] = b"\x1f\x8b\x08";

struct Gzip;

impl InputParser for Gzip {
    fn accepts(&self, _: &Awk, input: &Input) -> bool {
        let is_pipe = || input.name().metadata().is_ok_and(|status| status.file_type().is_fifo());
        input.starts_with(MAGIC) || (input.name().extension().is_some_and(|suffix| suffix == "gz") && is_pipe())
    }

    fn open(&self, _: &Awk, input: &Input) -> Result<Reader> {
        // Supplying bytes leaves RS, RT and the fields to awk.
        Ok(Reader::bytes(MultiGzDecoder::new(input.file()?)))
    }
}

fn setup(extension: &mut Extension) -> Result<()> {
    extension.input_parser(Gzip);
    Ok(())
}

awk_ext::extension! {
    plugin_is_GPL_compatible;
    name: "gzip",
    setup: setup,
}
