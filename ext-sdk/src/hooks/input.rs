//! Input parsers.

use std::collections::BTreeMap;
use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::fd::{BorrowedFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{answer, let_go, set_errno, transfer};
use crate::awk::Awk;
use crate::error::{Error, Result};
use crate::extension::Load;
use crate::sys::{self, awk_fieldwidth_info_t, awk_input_buf_t};

/// Reads some input files in awk's place, for the main loop and for `getline < file`.
pub trait InputParser: Send + 'static {
    /// Whether this parser wants the file. It may be asked more than once, and should change nothing.
    fn accepts(&self, awk: &Awk, input: &Input<'_>) -> bool;

    /// Starts reading a file that it accepted.
    fn open(&self, awk: &Awk, input: &Input<'_>) -> Result<Reader>;
}

/// A file that awk is about to read.
pub struct Input<'a>(&'a awk_input_buf_t);

impl<'a> Input<'a> {
    /// The name as the program gave it. Standard input is `-`.
    pub fn name(&self) -> &'a Path {
        // SAFETY: the host lends the name until the file is closed.
        Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(self.0.name) }.to_bytes()))
    }

    /// Whether awk could open the file. A parser may take one that it could not.
    pub fn is_open(&self) -> bool {
        self.0.fd >= 0
    }

    /// Whether the file is a directory.
    pub fn is_dir(&self) -> bool {
        self.0.sbuf.st_mode & libc::S_IFMT == libc::S_IFDIR
    }

    /// Whether the file starts with these bytes. It consumes nothing, so it is false for a pipe.
    pub fn starts_with(&self, magic: &[u8]) -> bool {
        let mut start = vec![0u8; magic.len()];
        // SAFETY: the buffer has this length, and a bad descriptor is only an error.
        let length = unsafe { libc::pread(self.0.fd, start.as_mut_ptr().cast(), start.len(), 0) };
        length as usize == magic.len() && start == magic
    }

    /// The open file, through a descriptor of your own.
    pub fn file(&self) -> io::Result<File> {
        if !self.is_open() {
            return File::open(self.name());
        }
        // SAFETY: the host keeps the descriptor open during this callback.
        unsafe { BorrowedFd::borrow_raw(self.0.fd) }.try_clone_to_owned().map(File::from)
    }
}

/// What an [`InputParser`] supplies: bytes or whole records.
///
/// After an error that is not fatal, `getline` fails and sets `ERRNO`, and the main loop ends the program. If
/// the error has no `errno` value, its message is printed first.
pub struct Reader(Source);

enum Source {
    Bytes(Box<dyn Read>),
    Records(Box<dyn RecordReader>),
}

impl Reader {
    /// Bytes, which awk splits into records by `RS`. gawk's main loop can read them only in place of a file
    /// that it has opened.
    pub fn bytes(reader: impl Read + Send + 'static) -> Reader {
        Reader(Source::Bytes(Box::new(reader)))
    }

    /// Whole records.
    pub fn records(reader: impl RecordReader) -> Reader {
        Reader(Source::Records(Box::new(reader)))
    }
}

/// A source of records. It is dropped when awk closes the file.
pub trait RecordReader: Send + 'static {
    /// The next record, or `None` at the end. It may set variables and arrays that describe the record.
    fn read_record(&mut self, awk: &Awk) -> Result<Option<Record<'_>>>;
}

/// One record, borrowed from its [`RecordReader`].
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub(super) text: &'a [u8],
    pub(super) terminator: &'a [u8],
    pub(super) fields: Option<&'a [Range<usize>]>,
}

impl<'a> Record<'a> {
    /// A record with this `$0`, an empty `RT`, and fields that awk finds by `FS`.
    pub fn new(text: &'a [u8]) -> Record<'a> {
        Record { text, terminator: &[], fields: None }
    }

    /// Sets `RT`.
    #[must_use]
    pub fn with_terminator(self, terminator: &'a [u8]) -> Record<'a> {
        Record { terminator, ..self }
    }

    /// Names the fields, as byte ranges of the text that are in order and do not overlap.
    #[must_use]
    pub fn with_fields(self, fields: &'a [Range<usize>]) -> Record<'a> {
        Record { fields: Some(fields), ..self }
    }
}

pub(super) const RECORD: sys::awk_input_parser_t = sys::awk_input_parser_t {
    name: ptr::null(),
    can_take_file: Some(can_take_file),
    take_control_of: Some(take_control_of),
    next: ptr::null_mut(),
};

/// An open file, at the `opaque` pointer of its input buffer.
struct Stream {
    load: Rc<Load>,
    name: String,
    source: Source,
    /// Holds an `awk_fieldwidth_info_t`: two words, then two for each field.
    widths: Vec<usize>,
    /// The key in [`streams_by_descriptor`].
    descriptor: c_int,
}

/// `read_func` gets only a descriptor. Each stream of bytes has one of its own, unique in the process, so
/// interpreters never meet in this map.
fn streams_by_descriptor() -> MutexGuard<'static, BTreeMap<c_int, usize>> {
    static STREAMS: Mutex<BTreeMap<c_int, usize>> = Mutex::new(BTreeMap::new());
    STREAMS.lock().unwrap_or_else(PoisonError::into_inner)
}

unsafe extern "C" fn can_take_file(buffer: *const awk_input_buf_t) -> sys::awk_bool_t {
    // SAFETY: the host lends the buffer for this callback.
    unsafe { answer(|load| Ok(load.hooks.parsers.borrow().iter().any(|p| p.accepts(&load.awk, &Input(&*buffer))))) }
}

unsafe extern "C" fn take_control_of(buffer: *mut awk_input_buf_t) -> sys::awk_bool_t {
    let open = |load: &Rc<Load>| {
        // SAFETY: the host lends the buffer for this callback.
        let buffer = unsafe { &mut *buffer };
        let (parsers, input) = (load.hooks.parsers.borrow(), Input(buffer));
        let Some(parser) = parsers.iter().find(|parser| parser.accepts(&load.awk, &input)) else { return Ok(false) };
        let name = input.name().display().to_string();
        let reader = parser.open(&load.awk, &input).map_err(|error| error.context(&name))?;
        attach(load, buffer, name, reader).map(|()| true)
    };
    // SAFETY: the closure holds only a pointer.
    unsafe { answer(open) }
}

pub(super) fn attach(load: &Rc<Load>, buffer: &mut awk_input_buf_t, name: String, reader: Reader) -> Result<()> {
    if buffer.fd < 0 {
        // gawk drops a file that has no descriptor, or whose status says that it cannot be read.
        buffer.fd = File::open("/dev/null")?.into_raw_fd();
        // SAFETY: both belong to the buffer.
        unsafe { libc::fstat(buffer.fd, &mut buffer.sbuf) };
    }
    let mut byte_streams = matches!(reader.0, Source::Bytes(_)).then(streams_by_descriptor);
    if byte_streams.as_ref().is_some_and(|streams| streams.contains_key(&buffer.fd)) {
        // It is shared, as standard input can be. The host closes the copy, and its other user the original.
        buffer.fd = Input(buffer).file()?.into_raw_fd();
    }
    let stream = Stream { load: load.clone(), name, source: reader.0, widths: Vec::new(), descriptor: buffer.fd };
    buffer.opaque = Box::into_raw(Box::new(stream)).cast();
    buffer.close_func = Some(close);
    if let Some(streams) = &mut byte_streams {
        streams.insert(buffer.fd, buffer.opaque.expose_provenance());
        buffer.read_func = Some(read);
    } else {
        buffer.get_record = Some(get_record);
    }
    Ok(())
}

unsafe extern "C" fn get_record(
    out: *mut *mut c_char,
    buffer: *mut awk_input_buf_t,
    error_code: *mut c_int,
    terminator: *mut *mut c_char,
    terminator_length: *mut usize,
    field_widths: *mut *const awk_fieldwidth_info_t,
) -> c_int {
    // SAFETY: `attach` set the opaque pointer, and the host passes room for each answer. The record borrows
    // from the reader, which is not touched until the next callback. Nothing here needs dropping.
    unsafe {
        let Some(Stream { load, name, source: Source::Records(reader), widths, .. }) =
            (*buffer).opaque.cast::<Stream>().as_mut()
        else {
            return libc::EOF;
        };
        let length = transfer(load, name, || {
            let Some(record) = reader.read_record(&load.awk)? else { return Ok(libc::EOF) };
            // An empty slice's pointer dangles, and hosts may look at the byte that follows a record.
            let start = |text: &[u8]| if text.is_empty() { c"".as_ptr() } else { text.as_ptr().cast() }.cast_mut();
            *out = start(record.text);
            *terminator = start(record.terminator);
            *terminator_length = record.terminator.len();
            if let Some(fields) = record.fields.filter(|_| !field_widths.is_null()) {
                encode_widths(fields, record.text.len(), widths)?;
                *field_widths = widths.as_ptr().cast();
            }
            record.text.len().try_into().map_err(|_| Error::new("a record is longer than the extension API allows"))
        });
        load.awk.deliver();
        length.unwrap_or_else(|code| {
            *error_code = code;
            libc::EOF
        })
    }
}

fn encode_widths(fields: &[Range<usize>], record_length: usize, widths: &mut Vec<usize>) -> Result<()> {
    const _: () = assert!(std::mem::offset_of!(awk_fieldwidth_info_t, fields) == 2 * size_of::<usize>());
    widths.clear();
    widths.extend([sys::awk_false as usize, fields.len()]);
    let mut position = 0;
    for field in fields {
        if !(position <= field.start && field.start <= field.end && field.end <= record_length) {
            return Err(Error::fatal(format_args!("the field at {field:?} is out of order or outside its record")));
        }
        widths.extend([field.start - position, field.len()]);
        position = field.end;
    }
    // The C struct has room for one field even when there are none.
    widths.extend([0, 0]);
    Ok(())
}

unsafe extern "C" fn read(descriptor: c_int, memory: *mut c_void, size: usize) -> isize {
    let address = streams_by_descriptor().get(&descriptor).copied().unwrap_or(0);
    // SAFETY: the map holds only open streams, and the host passes `size` bytes of room, which are
    // initialized before Rust sees them. Nothing here needs dropping.
    unsafe {
        let Some(Stream { load, name, source: Source::Bytes(reader), .. }) =
            ptr::with_exposed_provenance_mut::<Stream>(address).as_mut()
        else {
            set_errno(libc::EBADF);
            return -1;
        };
        let length = transfer(load, name, || {
            if memory.is_null() {
                return Err(Error::new("this awk's main loop takes only records from a file that it could not open"));
            }
            memory.write_bytes(0, size);
            Ok(reader.read(std::slice::from_raw_parts_mut(memory.cast(), size))?.min(size) as isize)
        });
        load.awk.deliver();
        length.unwrap_or_else(|code| {
            set_errno(code);
            -1
        })
    }
}

unsafe extern "C" fn close(buffer: *mut awk_input_buf_t) {
    // SAFETY: `attach` set the opaque pointer, which is taken here only once.
    unsafe {
        let stream = std::mem::take(&mut (*buffer).opaque).cast::<Stream>();
        if !stream.is_null() {
            let load = Box::from_raw(stream).close();
            let_go(load);
        }
    }
}

impl Stream {
    fn close(self) -> Rc<Load> {
        if matches!(self.source, Source::Bytes(_)) {
            streams_by_descriptor().remove(&self.descriptor);
        }
        self.load.attempt(|| {
            drop(self.source);
            Ok(())
        });
        self.load
    }
}
