//! Lengths of time, and moving a slice by one.

use std::fmt;
use std::str::FromStr;

use jiff::tz::Offset;
use serde::{Deserialize, Serialize};

use crate::Slice;

/// Longer intervals reach past every slice, and their multiples might overflow.
const LONGEST: u64 = 1_000_000_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Interval {
    pub count: u64,
    pub unit: TimeUnit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimeUnit {
    /// One step of integer slices.
    Slice,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Year,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is no length of time: write a whole number and one of minutes, hours, days, weeks, \
     months and years, such as `7 days`, or the number alone where slices are integers"
)]
pub struct IntervalError(String);

impl TimeUnit {
    pub const NAMES: [(&str, TimeUnit); 6] = [
        ("minute", TimeUnit::Minute),
        ("hour", TimeUnit::Hour),
        ("day", TimeUnit::Day),
        ("week", TimeUnit::Week),
        ("month", TimeUnit::Month),
        ("year", TimeUnit::Year),
    ];

    pub(super) fn named(word: &str) -> Option<TimeUnit> {
        let word = word.to_lowercase();
        let singular = word.strip_suffix('s').unwrap_or(&word);
        TimeUnit::NAMES.iter().find(|(name, _)| *name == singular).map(|(_, unit)| *unit)
    }

    /// In the units of a slice's ordinal. For months and years it is the mean.
    pub fn length(self) -> u64 {
        const SECOND: u64 = 1_000_000;
        match self {
            TimeUnit::Slice => 1,
            TimeUnit::Minute => 60 * SECOND,
            TimeUnit::Hour => 3600 * SECOND,
            TimeUnit::Day => 86_400 * SECOND,
            TimeUnit::Week => 604_800 * SECOND,
            TimeUnit::Month => 2_629_746 * SECOND,
            TimeUnit::Year => 31_556_952 * SECOND,
        }
    }

    /// The start of the minute, hour, day, week from Monday, month or year that holds a slice.
    pub fn floor(self, slice: Slice) -> Slice {
        let Some(micros) = slice.as_microsecond() else { return slice };
        if self <= TimeUnit::Week {
            // The first day of 1970 was a Thursday.
            let since_monday = micros + 3 * TimeUnit::Day.length() as i64;
            return slice.plus(-i128::from(since_monday.rem_euclid(self.length() as i64)));
        }
        let first = slice.as_moment().and_then(|moment| {
            let date = Offset::UTC.to_datetime(moment).date();
            let first =
                if self == TimeUnit::Year { date.first_of_year() } else { date.first_of_month() };
            Offset::UTC.to_timestamp(first.into()).ok()
        });
        first.map_or(slice, Slice::moment)
    }
}

impl Interval {
    pub const fn new(count: u64, unit: TimeUnit) -> Interval {
        Interval { count, unit }
    }

    /// In the units of a slice's ordinal. For months and years it is the mean.
    pub fn length(self) -> u64 {
        self.count.saturating_mul(self.unit.length())
    }

    #[must_use]
    pub fn times(self, factor: u64) -> Interval {
        Interval { count: self.count.saturating_mul(factor), ..self }
    }

    /// Whether it has a unit just where the slice is a date or a time.
    pub fn suits(self, slice: Slice) -> bool {
        (self.unit == TimeUnit::Slice) == slice.as_integer().is_some()
    }

    /// So much later, or the last slice that there can be.
    pub fn after(self, slice: Slice) -> Slice {
        self.moved(slice, 1)
    }

    /// So much earlier, or the first slice that there can be.
    pub fn before(self, slice: Slice) -> Slice {
        self.moved(slice, -1)
    }

    /// A month from the 31st is the last day of a shorter month.
    fn moved(self, slice: Slice, sign: i64) -> Slice {
        let by_calendar = || {
            let months = self.times(if self.unit == TimeUnit::Year { 12 } else { 1 }).count;
            let months = jiff::Span::new().try_months(sign * i64::try_from(months).ok()?).ok()?;
            let time = Offset::UTC.to_datetime(slice.as_moment()?).checked_add(months).ok()?;
            Offset::UTC.to_timestamp(time).ok().map(Slice::moment)
        };
        let moved = (self.unit >= TimeUnit::Month).then(by_calendar).flatten();
        moved.unwrap_or_else(|| slice.plus(i128::from(sign) * i128::from(self.length())))
    }

    pub(super) fn read_count(digits: &str) -> Option<u64> {
        digits.parse().ok().filter(|&count| count <= LONGEST)
    }
}

impl FromStr for Interval {
    type Err = IntervalError;

    fn from_str(text: &str) -> Result<Interval, IntervalError> {
        let trimmed = text.trim();
        let word = trimmed.trim_start_matches(|c: char| c.is_ascii_digit());
        let count = Interval::read_count(&trimmed[..trimmed.len() - word.len()]);
        let unit =
            if word.is_empty() { Some(TimeUnit::Slice) } else { TimeUnit::named(word.trim()) };
        let interval = count.zip(unit).map(|(count, unit)| Interval { count, unit });
        interval.ok_or_else(|| IntervalError(text.into()))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match TimeUnit::NAMES.iter().find(|(_, unit)| *unit == self.unit) {
            Some((name, _)) if self.count == 1 => write!(f, "1 {name}"),
            Some((name, _)) => write!(f, "{} {name}s", self.count),
            None => write!(f, "{}", self.count),
        }
    }
}
