//! `mktime` and `strftime`.

use std::ops::RangeInclusive;

use crate::compile::{Reg, Special};
use crate::error::{Error, ErrorKind, Result, shown};
use crate::sys::time::{self, Date, Zone};
use crate::value::Value;
use crate::vm::Vm;
use crate::vm::lint::is_unset;

/// The first value of `PROCINFO["strftime"]`.
pub(in crate::vm) const DEFAULT_TIME_FORMAT: &str = "%a %b %e %H:%M:%S %Z %Y";
/// What lint expects of a month, day, hour, minute and second.
const USUAL_RANGES: [RangeInclusive<i32>; 5] = [1..=12, 1..=31, 0..=23, 0..=59, 0..=60];

/// The zone that was used last, with the value of `TZ` that named it.
#[derive(Default)]
pub(in crate::vm) struct LastZone(Option<Box<(Option<Value>, Zone)>>);

/// Reads six or seven integers as `scanf` would, ignoring whatever follows them.
fn parse_date(mut text: &[u8]) -> Option<Date> {
    let mut next = || {
        text = text.trim_ascii_start();
        let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
        let number;
        (number, text) = text.split_at(sign + text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count());
        str::from_utf8(number).ok()?.parse::<i64>().ok()
    };
    // A field other than the year wraps around, as in gawk.
    let mut fields = [next()?.try_into().ok()?; 6];
    for field in &mut fields[1..] {
        *field = next()? as i32;
    }
    Some(Date { fields, is_summer: next().filter(|&flag| flag >= 0).map(|flag| flag > 0) })
}

impl Vm {
    /// UTC if `utc_flag` is true, and otherwise the zone of `ENVIRON["TZ"]`.
    fn zone(&mut self, utc_flag: Option<&Reg>) -> Result<&Zone> {
        if utc_flag.map_or(Ok(false), |&flag| self.is_true(flag))? {
            return Ok(&Zone::Utc);
        }
        if self.existing_array(Special::Environ).is_none() && self.config.environment.is_none() {
            return Ok(&Zone::Process);
        }
        let environ = self.special_array(Special::Environ);
        // An element that was only looked at is not in the environment.
        let name = environ.borrow().named("TZ").filter(|name| !is_unset(name)).map(|name| self.conversion.string(name));
        if let Some(name) = name.as_ref().filter(|_| !self.config.may_read_locale_files()) {
            self.check_zone_is_allowed(name.bytes())?;
        }
        let last = &mut self.last_zone.0;
        last.take_if(|last| last.0.as_ref().map(Value::bytes) != name.as_ref().map(Value::bytes));
        let find = || Box::new((name.clone(), Zone::named(name.as_ref().map(Value::bytes))));
        Ok(&last.get_or_insert_with(find).1)
    }

    /// Refuses a path that leads out of the system's zones, unless it is the host's own choice.
    fn check_zone_is_allowed(&self, name: &[u8]) -> Result<()> {
        let path = name.strip_prefix(b":").unwrap_or(name);
        let leads_out = path.starts_with(b"/") || path.split(|&byte| byte == b'/').any(|part| part == b"..");
        let is_hosts = || match &self.config.environment {
            Some(variables) => variables.iter().any(|(variable, value)| variable == b"TZ" && value == name),
            None => std::env::var_os("TZ").is_some_and(|own| own.as_encoded_bytes() == name),
        };
        if leads_out && !is_hosts() {
            let message = format!("cannot read the time zone file `{}' in sandbox mode", shown(path));
            return Err(Error::new(ErrorKind::Denied, message));
        }
        Ok(())
    }

    pub(super) fn mktime(&mut self, arguments: &[Reg]) -> Result<f64> {
        let date = parse_date(self.string_argument("mktime", arguments[0])?.bytes());
        if !date
            .is_some_and(|date| USUAL_RANGES.iter().zip(&date.fields[1..]).all(|(range, field)| range.contains(field)))
        {
            self.warnings.lint(|| "mktime: a field of the date is missing or outside its usual range".into());
        }
        let zone = self.zone(arguments.get(1))?;
        Ok(date.map_or(-1, |date| zone.time_of(date)) as f64)
    }

    pub(super) fn strftime(&mut self, dst: Reg, arguments: &[Reg]) -> Result<()> {
        let format = match arguments.first() {
            Some(&format) => self.string_argument("strftime", format)?,
            None => self.conversion.string(&self.procinfo("strftime").unwrap_or(Value::string(DEFAULT_TIME_FORMAT))),
        };
        let time = arguments.get(1).map_or_else(|| Ok(time::now()), |&time| self.number_argument("strftime", time))?;
        if format.bytes().is_empty() {
            self.warnings.lint(|| "strftime: the format is empty".into());
        }
        let mut text = std::mem::take(&mut self.buffer);
        text.clear();
        if time.abs() < i64::MAX as f64 {
            self.zone(arguments.get(2))?.format(format.bytes(), time as i64, &mut text);
        } else {
            self.warnings.lint(|| "strftime: the time is out of range".into());
        }
        self.buffer = text;
        self.store_buffer(dst)?;
        self.flush_warnings()
    }
}
