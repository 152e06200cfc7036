//! Two-way processors: an input and an output that share one object.

use std::ffi::{CStr, c_char};
use std::io::{self, Write};
use std::ptr;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::answer;
use super::input::{self, Reader, Record, RecordReader};
use super::output::{self, SharedFile, Writer};
use crate::awk::Awk;
use crate::error::{Error, Result};
use crate::extension::Load;
use crate::sys::{self, awk_input_buf_t, awk_output_buf_t};

/// Plays the part of the coprocess in `print |& name` and `name |& getline`.
pub trait TwoWayProcessor: Send + 'static {
    /// Whether this processor wants the name. It may be asked more than once, and should change nothing.
    fn accepts(&self, awk: &Awk, name: &[u8]) -> bool;

    /// Starts a conversation under a name that it accepted.
    fn connect(&self, awk: &Awk, name: &[u8]) -> Result<Box<dyn Connection>>;
}

/// Both ends of a coprocess: anything that is a [`Writer`] and a [`RecordReader`].
///
/// `close(name, "to")` calls [`Writer::finish`]. The object is dropped when both ends are closed.
pub trait Connection: Writer + RecordReader {}

impl<T: Writer + RecordReader> Connection for T {}

#[derive(Clone)]
struct Shared(Arc<Mutex<Box<dyn Connection>>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Box<dyn Connection>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().flush()
    }
}

impl Writer for Shared {
    fn finish(&mut self) -> io::Result<()> {
        self.lock().finish()
    }
}

/// Copies each record, because the host may still be reading one when it next writes to the connection.
struct ReadEnd {
    connection: Shared,
    text: Vec<u8>,
    terminator: Vec<u8>,
    fields: Vec<std::ops::Range<usize>>,
}

impl RecordReader for ReadEnd {
    fn read_record(&mut self, awk: &Awk) -> Result<Option<Record<'_>>> {
        let mut connection = self.connection.lock();
        let Some(record) = connection.read_record(awk)? else { return Ok(None) };
        record.text.clone_into(&mut self.text);
        record.terminator.clone_into(&mut self.terminator);
        record.fields.unwrap_or_default().clone_into(&mut self.fields);
        Ok(Some(Record {
            text: &self.text,
            terminator: &self.terminator,
            fields: record.fields.map(|_| &self.fields[..]),
        }))
    }
}

pub(super) const RECORD: sys::awk_two_way_processor_t = sys::awk_two_way_processor_t {
    name: ptr::null(),
    can_take_two_way: Some(can_take_two_way),
    take_control_of: Some(take_control_of),
    next: ptr::null_mut(),
};

unsafe extern "C" fn can_take_two_way(name: *const c_char) -> sys::awk_bool_t {
    // SAFETY: the host lends the name for this callback.
    unsafe {
        let name = CStr::from_ptr(name).to_bytes();
        answer(|load| Ok(load.hooks.processors.borrow().iter().any(|processor| processor.accepts(&load.awk, name))))
    }
}

unsafe extern "C" fn take_control_of(
    name: *const c_char,
    input: *mut awk_input_buf_t,
    output: *mut awk_output_buf_t,
) -> sys::awk_bool_t {
    // SAFETY: the host lends all three for this callback.
    unsafe { answer(|load| connect(load, CStr::from_ptr(name).to_bytes(), &mut *input, &mut *output)) }
}

fn connect(load: &Rc<Load>, name: &[u8], input: &mut awk_input_buf_t, output: &mut awk_output_buf_t) -> Result<bool> {
    let processors = load.hooks.processors.borrow();
    let Some(processor) = processors.iter().find(|p| p.accepts(&load.awk, name)) else { return Ok(false) };
    let shown_name = String::from_utf8_lossy(name).into_owned();
    let connection = processor.connect(&load.awk, name).map_err(|error| error.context(&shown_name))?;
    let connection = Shared(Arc::new(Mutex::new(connection)));

    // gawk takes an output without a file to be closed.
    // SAFETY: both are C strings.
    let file = unsafe { libc::fopen(c"/dev/null".as_ptr(), c"we".as_ptr()) };
    if file.is_null() {
        return Err(Error::from(io::Error::last_os_error()).context(&shown_name));
    }
    let reader = ReadEnd { connection: connection.clone(), text: vec![], terminator: vec![], fields: vec![] };
    // SAFETY: the file is open, and no one else has it.
    input::attach(load, input, shown_name.clone(), Reader::records(reader)).inspect_err(|_| unsafe {
        libc::fclose(file);
    })?;
    output.fp = file;
    output::attach(load, output, shown_name, Box::new(connection), SharedFile::new(file));
    Ok(true)
}
