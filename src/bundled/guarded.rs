//! Calls from an extension into the interpreter's own code.

use awk_ext::{Error, Result};

use crate::guard;

/// Runs code that may stop the run by unwinding, which must not pass the C table that this call came through.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    guard::catch(|| Ok(work())).map_err(|error| Error::fatal(error.message()))
}
