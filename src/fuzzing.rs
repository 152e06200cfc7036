//! The internals that the targets in `fuzz/` drive. It exists only under `--cfg fuzzing`.

pub use crate::bundled::rwarray::fuzz as rwarray;
use crate::error::Warnings;
pub use crate::host::fuzz::fuzz as extension_api;
use crate::regex::{Dialect, Regex, RegexOptions, cross_check};
use crate::text::Locale;

/// Compiles `pattern` with the options that the bits of `choice` select, and checks the engines against each other.
pub fn regex(choice: u8, pattern: &[u8], text: &[u8]) {
    let locale = if choice & 1 == 0 { Locale::utf8() } else { Locale::bytes() };
    let dialect = [Dialect::Gawk, Dialect::Gawk, Dialect::Posix, Dialect::Traditional][usize::from(choice >> 1) % 4];
    let options = RegexOptions { dialect, ignore_case: choice & 8 != 0 };
    if let Ok(regex) = Regex::new(pattern, options, &locale, &mut Warnings::default()) {
        cross_check::assert_engines_agree(&mut regex.matcher(), text, usize::from(choice >> 5) + 1, choice & 16 != 0);
    }
}
