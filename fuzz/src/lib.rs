//! What the fuzz targets share.

use awk::{Dialect, ErrorKind, Interpreter, Limit, Locale, Options, Permissions, Program, Result};

/// Options that permit nothing and keep a run short, with the locale and dialect that the bits of `choice` select.
pub fn sandbox(choice: u8) -> Options {
    let dialect = [Dialect::Gawk, Dialect::Gawk, Dialect::Posix, Dialect::Traditional][usize::from(choice >> 1) % 4];
    Options::new()
        .allow(Permissions::NONE)
        .environment::<&str>([])
        .limit(Limit::Steps, 2000)
        .limit(Limit::Memory, 1 << 20)
        .limit(Limit::Output, 1 << 20)
        .locale(if choice & 1 == 0 { Locale::utf8() } else { Locale::bytes() })
        .dialect(dialect)
}

/// The value, or `None` for an error that input is allowed to cause. An internal error is a finding.
pub fn tolerated<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Panic, "{error}")).ok()
}

/// Sets `variables`, feeds the input in `chunks`, and returns the output, or `None` after an error.
pub fn run<'a>(
    program: &Program,
    variables: &[(&str, &[u8])],
    chunks: impl Iterator<Item = &'a [u8]>,
) -> Option<Vec<u8>> {
    let mut awk = tolerated(Interpreter::new(program))?;
    for &(name, value) in variables {
        tolerated(awk.set(name, value))?;
    }
    for chunk in chunks {
        tolerated(awk.feed(chunk))?;
    }
    tolerated(awk.run())?;
    Some(awk.take_output())
}

/// Splits an input into its first byte, which chooses options, and up to `N` parts that the byte 1 separates.
pub fn parts<const N: usize>(data: &[u8]) -> (u8, [&[u8]; N]) {
    let (&choice, rest) = data.split_first().unwrap_or((&0, data));
    let mut parts = rest.splitn(N, |&byte| byte == 1);
    (choice, std::array::from_fn(|_| parts.next().unwrap_or_default()))
}
