//! Arguments of the wrong type, which the standard extensions survive.

use std::io;

use awk_ext::{Awk, Error, Result};

/// What a function fails with after a wrong argument.
pub fn invalid() -> Error {
    io::Error::from_raw_os_error(libc::EINVAL).into()
}

/// Makes the fatal error of a wrong argument one that only sets `ERRNO`. `place` names the function and the argument.
pub trait Lenient<T> {
    /// With a warning.
    fn or_warn(self, awk: &Awk, place: &str) -> Result<T>;

    /// With a warning under `--lint` only.
    fn or_lint(self, awk: &Awk, place: &str) -> Result<T>;
}

impl<T> Lenient<T> for Result<T> {
    #[inline]
    fn or_warn(self, awk: &Awk, place: &str) -> Result<T> {
        self.map_err(|error| awk.warn(error.context(place))).map_err(|()| invalid())
    }

    #[inline]
    fn or_lint(self, awk: &Awk, place: &str) -> Result<T> {
        self.map_err(|error| awk.lint(error.context(place))).map_err(|()| invalid())
    }
}
