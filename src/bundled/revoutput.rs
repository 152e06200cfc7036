//! `revoutput`: a sample output wrapper, which reverses the bytes of each string that is printed.

use std::io::{self, Write};
use std::path::Path;

use awk_ext::{Awk, Extension, Output, OutputWrapper, Result, Writer};

awk_ext::extension! {
    pub fn load;
    name: "revoutput",
    version: "1.1",
    setup: register,
}

const SWITCH: &str = "REVOUT";

fn register(extension: &mut Extension) -> Result<()> {
    extension.output_wrapper(Reverser);
    extension.awk().set(SWITCH, extension.awk().get::<f64>(SWITCH).unwrap_or(0.0))
}

struct Reverser;

impl OutputWrapper for Reverser {
    fn accepts(&self, awk: &Awk, _: &Path) -> bool {
        awk.get::<f64>(SWITCH).is_some_and(|switch| switch != 0.0)
    }

    fn wrap(&self, _: &Awk, output: Output) -> Result<Box<dyn Writer>> {
        Ok(Box::new(Reversed(output)))
    }
}

struct Reversed(Output);

impl Write for Reversed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let reversed: Vec<u8> = bytes.iter().rev().copied().collect();
        self.0.write_all(&reversed).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Writer for Reversed {}
