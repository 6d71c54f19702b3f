//! A date and a time of day, with or without a zone, and the text in which it is stored.

use std::fmt;
use std::ops::Range;

use jiff::civil::{self, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use klog_lang::{Slice, Value};

use super::date::{DateOrder, time};

pub(super) const DAY: i64 = 86_400_000_000;
const START: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
/// The microseconds that are 9999-12-31 in some time zone. Databases write that day for "not yet".
const LAST_DAY: Range<i64> = 253_402_164_000_000_000..253_402_344_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Time {
    /// Since 1970 began: in UTC if the time has a zone, and otherwise on its own clock.
    pub micros: i64,
    pub has_zone: bool,
}

impl Time {
    /// There is none beyond the years that have four digits.
    pub fn new(micros: i64, has_zone: bool) -> Option<Time> {
        let time = Time { micros, has_zone };
        (time.is_last_day() || time.slice().is_some()).then_some(time)
    }

    pub fn local(time: DateTime) -> Time {
        Time {
            micros: time.duration_since(START).as_nanos().div_euclid(1000) as i64,
            has_zone: false,
        }
    }

    pub fn of_moment(moment: Timestamp) -> Time {
        Time { micros: moment.as_microsecond(), has_zone: true }
    }

    /// Reads ISO 8601, with an offset, a zone in brackets, both or neither.
    pub fn of_iso(text: &str) -> Option<Time> {
        let pieces = Pieces::parse(text).ok()?;
        let local = Time::local(pieces.date().to_datetime(pieces.time().unwrap_or_default()));
        match pieces.to_numeric_offset() {
            Some(offset) => Time::new(local.micros - i64::from(offset.seconds()) * 1_000_000, true),
            None => local.in_zone(pieces.to_time_zone().ok()?.as_ref()),
        }
    }

    /// Reads text that starts like `2020-03-04 10:30`.
    pub fn of_timestamp(text: &str) -> Option<Time> {
        Time::of_iso(text).or_else(|| time(text, DateOrder::Ymd, None))
    }

    pub fn is_last_day(self) -> bool {
        LAST_DAY.contains(&self.micros)
    }

    pub fn is_midnight(self) -> bool {
        self.micros % DAY == 0
    }

    pub fn civil(self) -> Option<DateTime> {
        START.checked_add(SignedDuration::from_micros(self.micros)).ok()
    }

    /// Gives a zone to a time that has none. Where the clocks change, a time has two meanings, and
    /// the later is taken so that nothing is known too early.
    pub fn in_zone(self, zone: Option<&TimeZone>) -> Option<Time> {
        match zone.filter(|_| !self.has_zone && !self.is_last_day()) {
            None => Time::new(self.micros, self.has_zone),
            Some(zone) => {
                zone.to_ambiguous_timestamp(self.civil()?).later().ok().map(Time::of_moment)
            }
        }
    }

    /// A time with no zone is taken to be in UTC.
    pub fn slice(self) -> Option<Slice> {
        Timestamp::from_microsecond(self.micros).ok().map(Slice::moment)
    }

    pub fn value(self) -> Value {
        Value::atom(self.to_string())
    }
}

/// A midnight is its date. Other times all have one length, so that they sort as text.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.civil().filter(|_| !self.is_last_day()) {
            None => f.write_str("9999-12-31"),
            Some(time) if self.is_midnight() => write!(f, "{}", time.date()),
            Some(time) => write!(f, "{time:.6}Z"),
        }
    }
}

/// A time of day, with six decimals if it has any.
pub(super) fn clock_text(time: civil::Time) -> String {
    if time.subsec_nanosecond() < 1000 { format!("{time:.0}") } else { format!("{time:.6}") }
}
