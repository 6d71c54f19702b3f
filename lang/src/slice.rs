//! Slices, and the ticks that order facts, cases and outcomes within and between them.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{Timestamp, Zoned};
use serde::{Deserialize, Serialize};

use crate::Value;

const GREATEST_INTEGER: i64 = 4_000_000_000_000_000_000;
/// The ordinal of the integer 0.
const INTEGER_ZERO: i64 = GREATEST_INTEGER + 1;
/// The ordinal of 1970-01-01. Moments count microseconds, and all lie above the integers.
const MOMENT_ZERO: i64 = 8_500_000_000_000_000_000;

/// A step in an interpretation's time: an integer, or a moment in UTC. A date is its midnight.
///
/// An interpretation has slices of one kind. Between kinds, integers sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slice(NonZeroU64);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is not a slice: write an integer of at most 18 digits, or an ISO 8601 date or time \
     such as 2020-03-04 or 2020-03-04T10:30:00Z"
)]
pub struct SliceError(String);

impl Slice {
    /// No integer has this ordinal or a greater one, and every moment has.
    pub const FIRST_MOMENT: u64 = (INTEGER_ZERO + GREATEST_INTEGER + 1) as u64;

    pub fn integer(integer: i64) -> Result<Slice, SliceError> {
        (integer.unsigned_abs() <= GREATEST_INTEGER as u64)
            .then(|| Slice::from_ordinal((INTEGER_ZERO + integer) as u64))
            .flatten()
            .ok_or_else(|| SliceError(integer.to_string()))
    }

    pub fn moment(moment: Timestamp) -> Slice {
        let ordinal = (MOMENT_ZERO + moment.as_microsecond()) as u64;
        Slice(NonZeroU64::new(ordinal).unwrap_or(NonZeroU64::MIN))
    }

    /// Reads an integer, a whole float, or an atom that spells a slice.
    pub fn from_value(value: &Value) -> Result<Slice, SliceError> {
        match value.clone().into_identifier() {
            Value::Int(integer) => Slice::integer(integer),
            Value::Atom(text) => text.parse(),
            other => Err(SliceError(format!("{other:?}"))),
        }
    }

    /// Reads the slice in which a fact ends. There is none for a missing value, empty text, or
    /// what databases write for "not yet": 9999-12-31 with any time, 99991231, or `infinity`.
    pub fn until_from_value(value: &Value) -> Result<Option<Slice>, SliceError> {
        let is_open = match value.clone().into_identifier() {
            Value::Missing | Value::Int(99_991_231) => true,
            Value::Atom(text) => {
                text.starts_with("9999-12-31") && parse_seconds(&text).is_some()
                    || ["", "99991231", "infinity"].iter().any(|s| text.eq_ignore_ascii_case(s))
            }
            _ => false,
        };
        if is_open { Ok(None) } else { Slice::from_value(value).map(Some) }
    }

    /// An integer, or an atom with the date or time.
    pub fn to_value(self) -> Value {
        self.as_integer().map_or_else(|| Value::atom(self.to_string()), Value::Int)
    }

    pub fn as_integer(self) -> Option<i64> {
        let integer = (self.ordinal() as i64).wrapping_sub(INTEGER_ZERO);
        (integer <= GREATEST_INTEGER).then_some(integer)
    }

    /// The seconds since 1970 of a moment that has no fraction of one.
    pub fn as_whole_second(self) -> Option<i64> {
        self.as_microsecond().filter(|micros| micros % 1_000_000 == 0).map(|it| it / 1_000_000)
    }

    /// A moment's microseconds since 1970.
    pub fn as_microsecond(self) -> Option<i64> {
        self.as_integer().is_none().then(|| (self.ordinal() as i64).wrapping_sub(MOMENT_ZERO))
    }

    pub fn as_moment(self) -> Option<Timestamp> {
        Timestamp::from_microsecond(self.as_microsecond()?).ok()
    }

    /// So many integers or microseconds later, but no further than slices of its kind go.
    #[must_use]
    pub fn plus(self, steps: i128) -> Slice {
        let (least, greatest) = match self.as_integer() {
            Some(_) => (1, Slice::FIRST_MOMENT - 1),
            None => {
                (Slice::moment(Timestamp::MIN).ordinal(), Slice::moment(Timestamp::MAX).ordinal())
            }
        };
        let ordinal = (i128::from(self.ordinal()) + steps).clamp(least.into(), greatest.into());
        Slice::from_ordinal(ordinal as u64).unwrap_or(self)
    }

    /// A number that sorts as the slice does. It is never zero.
    pub fn ordinal(self) -> u64 {
        self.0.get()
    }

    pub fn from_ordinal(ordinal: u64) -> Option<Slice> {
        NonZeroU64::new(ordinal).filter(|_| ordinal < i64::MAX as u64).map(Slice)
    }
}

fn parse_moment(text: &str) -> Option<Timestamp> {
    // Read as a time with no offset, this would lose its zone.
    if text.ends_with(']') && text.parse::<Timestamp>().is_err() {
        return text.parse().ok().as_ref().map(Zoned::timestamp);
    }
    let in_utc = |time: DateTime| Offset::UTC.to_timestamp(time).ok();
    let month = || format!("{text}-01").parse::<Date>().ok().map(DateTime::from);
    text.parse().ok().or_else(|| text.parse().ok().or_else(month).and_then(in_utc))
}

/// The seconds since 1970 of an ISO 8601 date or time, on the last day of 9999 too.
pub(crate) fn parse_seconds(text: &str) -> Option<f64> {
    // That day is past the last moment, so it is read as a day of 1970.
    let (moment, later) = match text.strip_prefix("9999-12-31") {
        Some(time) => (parse_moment(&format!("1970-01-01{time}"))?, 253_402_214_400.0),
        None => (parse_moment(text)?, 0.0),
    };
    Some(moment.as_microsecond() as f64 / 1e6 + later)
}

impl FromStr for Slice {
    type Err = SliceError;

    fn from_str(text: &str) -> Result<Slice, SliceError> {
        match text.parse() {
            Ok(integer) => Slice::integer(integer),
            Err(_) => parse_moment(text).map(Slice::moment).ok_or_else(|| SliceError(text.into())),
        }
    }
}

impl fmt::Display for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(integer) = self.as_integer() {
            return write!(f, "{integer}");
        }
        let micros = (self.ordinal() as i64).wrapping_sub(MOMENT_ZERO);
        let moment = Timestamp::from_microsecond(micros).unwrap_or(Timestamp::MAX);
        match Offset::UTC.to_datetime(moment) {
            time if time.time() == Time::midnight() => write!(f, "{}", time.date()),
            _ => write!(f, "{moment}"),
        }
    }
}

impl fmt::Debug for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A point in an interpretation's time. The world at a tick holds what entered at or before it.
///
/// Each slice has two: its facts enter at the first, which its cases read, and its outcomes at
/// the second.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Tick(pub u64);

impl Tick {
    /// Where facts with no slice enter.
    pub const FIRST: Tick = Tick(0);
    /// After the last slice, but without the outcomes that have no slice.
    pub const LATEST: Tick = Tick(u64::MAX - 1);
    /// The world of all facts.
    pub const ALL: Tick = Tick(u64::MAX);

    pub fn of_fact(slice: Option<Slice>) -> Tick {
        slice.map_or(Tick::FIRST, |slice| Tick(2 * slice.ordinal()))
    }

    pub fn of_outcome(slice: Option<Slice>) -> Tick {
        slice.map_or(Tick::ALL, |slice| Tick(2 * slice.ordinal() + 1))
    }

    /// The world that a case of this slice reads.
    pub fn of_case(slice: Option<Slice>) -> Tick {
        slice.map_or(Tick::LATEST, |slice| Tick::of_fact(Some(slice)))
    }

    /// The world that a forecast reads at this cut-off: that of all earlier slices.
    pub fn before(cutoff: Slice) -> Tick {
        Tick(2 * cutoff.ordinal() - 1)
    }

    /// The slice of either of its two ticks. `FIRST`, `LATEST` and `ALL` have none.
    pub fn slice(self) -> Option<Slice> {
        Slice::from_ordinal(self.0 / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_print_as_they_are_read_and_keep_their_order() {
        let texts = ["-4000000000000000000", "0", "1997", "0001-01-01", "2020-03-04"];
        let mut last = Tick::FIRST;
        for text in texts.into_iter().chain(["2020-03-04T10:30:00Z", "9999-01-01"]) {
            let slice: Slice = text.parse().unwrap();
            assert_eq!(slice.to_string(), text);
            assert!(last < Tick::of_fact(Some(slice)));
            last = Tick::of_outcome(Some(slice));
            assert_eq!(last.slice(), Some(slice));
        }
        assert!(last < Tick::LATEST);
        assert_eq!([Tick::FIRST, Tick::LATEST, Tick::ALL].map(Tick::slice), [None; 3]);
    }

    #[test]
    fn other_spellings_name_the_same_moment() {
        for text in ["2020-03", "2020-03-01T00:00", "2020-03-01 01:00:00+01:00"] {
            assert_eq!(text.parse::<Slice>(), "2020-03-01".parse());
        }
        assert_eq!("2020-03-01T01:00[Europe/Berlin]".parse::<Slice>(), "2020-03-01".parse());
        assert!("2020-03-01T01:00[Europe/Nowhere]".parse::<Slice>().is_err());
        assert_eq!(parse_seconds("9999-12-31 23:59:59"), Some(253_402_300_799.0));
        assert!("03/04/2020".parse::<Slice>().is_err());
        assert!(Slice::integer(i64::MIN).is_err());
    }
}
