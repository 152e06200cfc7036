//! Calendar time. The process's own zone comes from libc. libc can only be given another by changing the
//! environment, which a library must not do, so other zones are read from their files.

use std::ffi::c_int;
use std::time::{SystemTime, UNIX_EPOCH};

use tz::{LocalTimeType, TimeZone, TimeZoneSettings};

use super::call::c_string;
use crate::guard;

const HOUR: i64 = 60 * 60;
const DAY: i64 = 24 * HOUR;
/// The largest real zone file has a few thousand bytes.
const MAX_ZONE_FILE: u64 = 1 << 20;
/// `strftime` gives nothing if its result would be this many times the size of its format.
const MAX_EXPANSION: usize = 8192;

/// Seconds since the epoch.
pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |elapsed| elapsed.as_secs() as f64)
}

/// A date and time whose fields may be out of range.
#[derive(Clone, Copy)]
pub struct Date {
    /// Year, month, day, hour, minute and second, as people write them.
    pub fields: [c_int; 6],
    /// Whether it is daylight saving time, if that is known.
    pub is_summer: Option<bool>,
}

/// A time zone.
pub enum Zone {
    Utc,
    /// The one that the process's own `TZ` names.
    Process,
    Other(TimeZone),
}

impl Zone {
    /// The zone for a value of `TZ`, or for its absence. As in libc, an unknown name is UTC by that name.
    pub fn named(name: Option<&[u8]>) -> Zone {
        if std::env::var_os("TZ").as_ref().map(|own| own.as_encoded_bytes()) == name {
            return Zone::Process;
        }
        let folder = std::env::var("TZDIR").ok();
        let folders: Vec<&str> =
            folder.as_deref().into_iter().chain(TimeZoneSettings::DEFAULT_DIRECTORIES.iter().copied()).collect();
        let find = |name: &str| TimeZoneSettings::new(&folders, read_zone_file).parse_posix_tz(name).ok();
        let name = name.map_or("localtime".into(), String::from_utf8_lossy);
        let letters = name.split(|c: char| !c.is_ascii_alphabetic()).next().filter(|_| name != "localtime");
        let zone = find(&name)
            .or_else(|| find(&format!("{name},M3.2.0,M11.1.0")))
            .or_else(|| find(&format!("{}0", letters?)))
            .or_else(|| find("UTC0"));
        zone.map_or(Zone::Utc, Zone::Other)
    }

    /// The time that a date stands for, or -1.
    pub fn time_of(&self, date: Date) -> i64 {
        let mut parts = empty_parts();
        [parts.tm_year, parts.tm_mon, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec] = date.fields;
        (parts.tm_year, parts.tm_mon) = (parts.tm_year.saturating_sub(1900), parts.tm_mon.saturating_sub(1));
        parts.tm_isdst = date.is_summer.map_or(-1, c_int::from);
        let convert = if matches!(self, Zone::Process) { libc::mktime } else { libc::timegm };
        // SAFETY: the struct is initialized and ours.
        let time = unsafe { convert(&mut parts) };
        match self {
            Zone::Other(zone) => time - offset_of_wall_clock(zone, time, date.is_summer),
            _ => time,
        }
    }

    /// Appends what C's `strftime` gives, which is nothing for a time that has no date.
    pub fn format(&self, format: &[u8], time: i64, out: &mut Vec<u8>) {
        let mut parts = empty_parts();
        let mut format = c_string(format);
        let rule = if let Zone::Other(zone) = self { Some(rule_at(zone, time)) } else { None };
        let convert = if matches!(self, Zone::Process) { libc::localtime_r } else { libc::gmtime_r };
        let shifted = time.saturating_add(rule.map_or(0, |rule| rule.ut_offset().into()));
        // SAFETY: both pointers are to locals.
        if unsafe { convert(&shifted, &mut parts) }.is_null() {
            return;
        }
        let abbreviation = rule.map(|rule| c_string(rule.time_zone_designation().as_bytes()));
        if let Some((rule, abbreviation)) = rule.zip(abbreviation.as_ref()) {
            (parts.tm_gmtoff, parts.tm_isdst) = (rule.ut_offset().into(), rule.is_dst().into());
            parts.tm_zone = abbreviation.as_ptr();
            format = c_string(&with_seconds_filled_in(format.as_bytes(), time));
        }
        // An empty result looks the same as a buffer that is too small.
        let mut room = 128 + 2 * format.count_bytes();
        while room <= MAX_EXPANSION * format.count_bytes() {
            guard::reserve(out, room);
            // SAFETY: the buffer has `room` spare bytes, of which `size` are written. The format and the
            // zone's name are terminated and alive.
            unsafe {
                let size = libc::strftime(out.spare_capacity_mut().as_mut_ptr().cast(), room, format.as_ptr(), &parts);
                if size > 0 {
                    return out.set_len(out.len() + size);
                }
            }
            room *= 2;
        }
    }
}

fn empty_parts() -> libc::tm {
    // SAFETY: the struct holds only integers and a pointer, for which zero is valid.
    unsafe { std::mem::zeroed() }
}

fn read_zone_file(path: &str) -> Result<Vec<u8>, Box<dyn std::error::Error + Send + Sync>> {
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() || !(1..=MAX_ZONE_FILE).contains(&metadata.len()) {
        return Err("not a zone file".into());
    }
    Ok(std::fs::read(path)?)
}

fn rule_at(zone: &TimeZone, time: i64) -> LocalTimeType {
    let last = || zone.as_ref().local_time_types().last();
    zone.find_local_time_type(time).ok().or_else(last).copied().unwrap_or(LocalTimeType::utc())
}

/// How far ahead of UTC a clock is when it shows `wall`. A time that occurs twice or never is read by the
/// earlier rule. A claim of summer or winter time picks the nearest such rule.
fn offset_of_wall_clock(zone: &TimeZone, wall: i64, is_summer: Option<bool>) -> i64 {
    const WEEKS_SEARCHED: i64 = 400;
    let offset = |rule: LocalTimeType| i64::from(rule.ut_offset());
    let nearby = [wall - DAY, wall + DAY].map(|time| rule_at(zone, time));
    let rule = nearby.into_iter().find(|&rule| rule_at(zone, wall - offset(rule)) == rule).unwrap_or(nearby[0]);
    let Some(is_summer) = is_summer.filter(|&is_summer| is_summer != rule.is_dst()) else { return offset(rule) };
    let times = (1..WEEKS_SEARCHED).flat_map(|weeks| [wall - weeks * 7 * DAY, wall + weeks * 7 * DAY]);
    let claimed = times.map(|time| rule_at(zone, time)).find(|rule| rule.is_dst() == is_summer);
    claimed.map_or(offset(rule) + if is_summer { HOUR } else { -HOUR }, offset)
}

/// libc would work out `%s` in the process's zone.
fn with_seconds_filled_in(mut format: &[u8], time: i64) -> Vec<u8> {
    let mut filled = Vec::new();
    while let Some(first) = format.first() {
        let piece;
        (piece, format) = format.split_at(if *first == b'%' { format.len().min(2) } else { 1 });
        match piece {
            b"%s" => guard::append(&mut filled, itoa::Buffer::new().format(time).as_bytes()),
            _ => guard::append(&mut filled, piece),
        }
    }
    filled
}
