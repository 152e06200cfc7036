//! Records, fields and buffered output. Nothing here knows of the VM.
//!
//! A [`RecordReader`] cuts records out of whatever bytes it is given. The current [`Record`] shares the
//! reader's buffer, and its [`FieldSplitter`] finds fields only as far as they are asked for.

mod csv;
mod reader;
mod record;
mod scan;
mod split;
mod splitter;
mod widths;
mod writer;

use std::cell::RefCell;
use std::rc::Rc;

pub use reader::{Found, Next, RecordReader, RecordSeparator};
pub use record::{Field, Record};
pub use split::{Delimiter, Piece, patsplit, split};
pub use splitter::FieldSplitter;
pub use widths::{Width, Widths};
pub use writer::{Sink, Writer};

use crate::error::{Error, ErrorKind};
use crate::guard;

/// The longest record, in bytes. Offsets into one are 32 bits wide.
const MAX_RECORD_BYTES: usize = 4_000_000_000;

/// How many readable bytes follow the text in every buffer, so that scanners load whole blocks.
const PADDING: usize = scan::BLOCK;

/// A regex that a separator shares with whoever compiled it.
pub type SharedMatcher = Rc<RefCell<crate::regex::Matcher>>;

#[inline]
fn check_record_size(bytes: usize) {
    if bytes > MAX_RECORD_BYTES {
        guard::stop(Error::new(ErrorKind::Limit, format!("a record is longer than {MAX_RECORD_BYTES} bytes")));
    }
}

/// Makes `buffer` at least this long. Its capacity doubles, so a huge record costs linear time, but only
/// the pages in use are touched.
#[inline]
fn lengthen(buffer: &mut Vec<u8>, length: usize) {
    #[cold]
    fn grow(buffer: &mut Vec<u8>, length: usize) {
        guard::reserve(buffer, length - buffer.len());
        buffer.resize(length, 0);
    }
    if buffer.len() < length {
        grow(buffer, length);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::error::Warnings;
    use crate::regex::{Regex, RegexOptions};
    use crate::text::Locale;

    pub fn text_of(alphabet: &'static [u8], longest: usize) -> impl Strategy<Value = Vec<u8>> {
        proptest::collection::vec(proptest::sample::select(alphabet), 0..longest)
    }

    pub fn matcher(pattern: &str) -> SharedMatcher {
        let regex = Regex::new(pattern.as_bytes(), RegexOptions::default(), &Locale::utf8(), &mut Warnings::default());
        Rc::new(RefCell::new(regex.unwrap().matcher()))
    }
}
