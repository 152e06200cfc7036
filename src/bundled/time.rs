//! `time`: `gettimeofday`, `sleep` and `strptime`.

use std::time::{Duration, Instant, UNIX_EPOCH};

use awk_ext::{Awk, Error, Result};

use super::arguments::Lenient;
use super::guarded::guarded;
use crate::guard;
use crate::sys::call::c_string;
use crate::sys::fd::CANCEL_INTERVAL;
use crate::sys::standard_extensions as sys;

awk_ext::extension! {
    pub fn load;
    name: "time",
    version: "1.2",
    functions: [gettimeofday, sleep, strptime],
}

fn gettimeofday() -> Result<f64> {
    Ok(UNIX_EPOCH.elapsed()?.as_secs_f64())
}

fn sleep(awk: &Awk, seconds: Result<f64>) -> Result<()> {
    let seconds = seconds.or_lint(awk, "sleep: the time")?;
    if seconds < 0.0 || seconds.is_nan() {
        return Err(Error::new("sleep: argument is negative"));
    }
    let (start, duration) = (Instant::now(), Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    while let Some(left) = duration.checked_sub(start.elapsed()) {
        guarded(guard::poll)?;
        sys::nanosleep(left.min(CANCEL_INTERVAL))?;
    }
    Ok(())
}

fn strptime(awk: &Awk, text: Result<&[u8]>, format: Result<&[u8]>) -> Result<i64> {
    let (text, format) = (text.or_lint(awk, "strptime: the text")?, format.or_lint(awk, "strptime: the format")?);
    sys::strptime(&c_string(text), &c_string(format)).ok_or_else(|| Error::new("the time does not match the format"))
}
