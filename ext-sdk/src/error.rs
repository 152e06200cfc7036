//! How an extension fails.

use std::any::Any;
use std::{fmt, io};

/// The result of anything that can fail in an extension.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure that either sets `ERRNO` or ends the awk program.
///
/// `?` turns any standard error into the kind that sets `ERRNO`; `.map_err(Error::fatal)?` makes it fatal.
/// Errors from this crate, such as an argument of the wrong type, are fatal.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    os_code: Option<i32>,
    is_fatal: bool,
}

impl Error {
    /// An error that sets `ERRNO` to `message` and lets the program go on.
    #[cold]
    pub fn new(message: impl fmt::Display) -> Error {
        Error(Box::new(Details { message: message.to_string(), os_code: None, is_fatal: false }))
    }

    /// An error that ends the awk program with `message`.
    #[cold]
    pub fn fatal(message: impl fmt::Display) -> Error {
        let mut error = Error::new(message);
        error.0.is_fatal = true;
        error
    }

    /// Whether this error ends the awk program.
    pub fn is_fatal(&self) -> bool {
        self.0.is_fatal
    }

    /// The `errno` value, if this came from an [`io::Error`] that had one.
    pub fn os_code(&self) -> Option<i32> {
        self.0.os_code
    }

    /// Puts `context` and a colon before the message. The `errno` value is dropped, since its text would
    /// replace the message.
    #[cold]
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Error {
        self.0.message = format!("{context}: {}", self.0.message);
        self.0.os_code = None;
        self
    }

    #[cold]
    pub(crate) fn from_panic(payload: Box<dyn Any + Send>) -> Error {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Error::fatal(format_args!("panicked: {}", text.unwrap_or("no message")))
    }
}

impl<E: std::error::Error + 'static> From<E> for Error {
    #[cold]
    fn from(source: E) -> Error {
        let mut error = Error::new(&source);
        error.0.os_code = (&source as &dyn Any).downcast_ref::<io::Error>().and_then(io::Error::raw_os_error);
        // Rust appends this to the system's text; awk programs expect the text alone.
        if let Some(suffix) = error.0.message.rfind(" (os error ").filter(|_| error.0.os_code.is_some()) {
            error.0.message.truncate(suffix);
        }
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}
