//! What must not compile. Each case names the error that it must get.
//!
//! A string that is asked for as `'static`:
//!
//! ```compile_fail,E0521
//! fn keep(_text: &'static [u8]) {}
//! awk_ext::extension! { fn load; functions: [keep] }
//! ```
//!
//! An array that is asked for as `'static`:
//!
//! ```compile_fail,E0521
//! fn keep(_array: awk_ext::Array<'static>) {}
//! awk_ext::extension! { fn load; functions: [keep] }
//! ```
//!
//! The interpreter, asked for as `'static`:
//!
//! ```compile_fail,E0521
//! fn keep(_awk: &'static awk_ext::Awk) {}
//! awk_ext::extension! { fn load; functions: [keep] }
//! ```
//!
//! A subarray or a value that is stored for later:
//!
//! ```compile_fail,E0521
//! use awk_ext::{Array, Value};
//! thread_local!(static KEPT: std::cell::Cell<Option<Value<'static>>> = Default::default());
//! fn keep(array: Array) {
//!     KEPT.set(array.get("key"));
//! }
//! ```
//!
//! An array that an exit handler captures:
//!
//! ```compile_fail,E0277
//! fn setup(extension: &mut awk_ext::Extension) {
//!     let array = extension.awk().array("kept").unwrap();
//!     extension.on_exit(move |_, _| drop(array));
//! }
//! ```
//!
//! An array that another thread uses:
//!
//! ```compile_fail,E0277
//! fn share(array: awk_ext::Array) {
//!     std::thread::scope(|scope| drop(scope.spawn(|| array.len())));
//! }
//! ```
//!
//! A record that does not live in its reader:
//!
//! ```compile_fail,E0515
//! use awk_ext::{Awk, Record, RecordReader, Result};
//! struct Reader;
//! impl RecordReader for Reader {
//!     fn read_record(&mut self, _: &Awk) -> Result<Option<Record<'_>>> {
//!         let line = vec![b'x'];
//!         Ok(Some(Record::new(&line)))
//!     }
//! }
//! ```
//!
//! A required argument after an optional one:
//!
//! ```compile_fail,E0080
//! fn backwards(_first: Option<f64>, _second: f64) {}
//! awk_ext::extension! { plugin_is_GPL_compatible; functions: [backwards] }
//! ```
//!
//! An argument after [`Rest`](crate::Rest):
//!
//! ```compile_fail,E0080
//! fn backwards(_first: awk_ext::Rest<f64>, _second: Option<f64>) {}
//! awk_ext::extension! { plugin_is_GPL_compatible; functions: [backwards] }
//! ```
//!
//! An exported extension that makes no statement about its licence:
//!
//! ```compile_fail
//! fn answer() -> u8 { 42 }
//! awk_ext::extension! { functions: [answer] }
//! ```
