//! Times that are written as one number: counted from 1970, or as the digits of a date.

use jiff::civil::DateTime;
use klog_lang::Slice;

use super::date::DateOrder;
use super::number::all_digits;
use super::time::Time;

/// How a number gives a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Epoch {
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    /// With or without `HHMMSS`, or a start of that, after it.
    Yyyymmdd,
    Yymmdd,
}

impl Epoch {
    pub(crate) const NAMES: &[(&str, Epoch)] = &[
        ("seconds", Epoch::Seconds),
        ("milliseconds", Epoch::Milliseconds),
        ("microseconds", Epoch::Microseconds),
        ("nanoseconds", Epoch::Nanoseconds),
        ("yyyymmdd", Epoch::Yyyymmdd),
        ("yymmdd", Epoch::Yymmdd),
    ];

    pub fn name(self) -> &'static str {
        Epoch::NAMES.iter().find(|(_, epoch)| *epoch == self).map_or("", |(name, _)| name)
    }

    pub fn moment(self, count: i64) -> Option<Slice> {
        self.time(Count { whole: count, fraction: 0.0, digits: 0 })?.slice()
    }

    pub(super) fn time(self, Count { whole, fraction, .. }: Count) -> Option<Time> {
        let since = |unit: i64| {
            let micros = whole.checked_mul(unit)?;
            Time::new(micros.checked_add((fraction * unit as f64).round() as i64)?, true)
        };
        match self {
            Epoch::Seconds => since(1_000_000),
            Epoch::Milliseconds => since(1000),
            Epoch::Microseconds => since(1),
            Epoch::Nanoseconds => Time::new(whole.div_euclid(1000), true),
            _ if fraction != 0.0 => None,
            Epoch::Yyyymmdd => long_date(whole),
            Epoch::Yymmdd => short_date(whole, DateOrder::Ymd),
        }
    }

    /// What the number's size suggests. No two units overlap between 1973 and 2286.
    pub(super) fn of_size(count: Count) -> Option<Epoch> {
        let is_recent = |time: Time| time.civil().is_some_and(|t| (1970..2070).contains(&t.year()));
        Some(match count.whole.checked_ilog10()? + 1 {
            8 => Epoch::Yyyymmdd,
            10 | 12 | 14 if Epoch::Yyyymmdd.time(count).is_some_and(is_recent) => Epoch::Yyyymmdd,
            9 | 10 => Epoch::Seconds,
            12 | 13 => Epoch::Milliseconds,
            15 | 16 => Epoch::Microseconds,
            18 | 19 => Epoch::Nanoseconds,
            _ => return None,
        })
    }
}

/// A number in a column of times.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub whole: i64,
    pub fraction: f64,
    /// How many digits it was written with, leading zeros too.
    pub digits: usize,
}

impl Count {
    pub fn of(text: &str) -> Option<Count> {
        let (digits, decimals) = text.split_once('.').unwrap_or((text, "0"));
        let whole = digits.parse().ok().filter(|_| all_digits(decimals))?;
        let sign = if digits.starts_with('-') { "-" } else { "" };
        let fraction =
            if decimals == "0" { 0.0 } else { format!("{sign}0.{decimals}").parse().ok()? };
        Some(Count { whole, fraction, digits: digits.len() })
    }

    /// Six digits in each of three meanings. With no order given, they are `YYMMDD` or `YYYYMM`.
    pub fn short_dates(self, order: Option<DateOrder>) -> [Option<Time>; 3] {
        let month =
            || long_date(self.whole * 100 + 1).filter(|_| (190_001..210_000).contains(&self.whole));
        match order {
            _ if self.fraction != 0.0 || !(0..1_000_000).contains(&self.whole) => [None; 3],
            Some(order) => [short_date(self.whole, order); 3],
            None if self.digits == 6 => [None, month(), short_date(self.whole, DateOrder::Ymd)],
            None => [None; 3],
        }
    }
}

fn long_date(number: i64) -> Option<Time> {
    let digits = number.checked_ilog10()? + 1;
    let full = matches!(digits, 8 | 10 | 12 | 14).then(|| number * 10_i64.pow(14 - digits))?;
    let pair = |from_end: u32| (full / 100_i64.pow(from_end) % 100) as i8;
    let year = (full / 10_000_000_000) as i16;
    DateTime::new(year, pair(4), pair(3), pair(2), pair(1), pair(0), 0).ok().map(Time::local)
}

/// Years of two digits run from 1969 to 2068.
fn short_date(number: i64, order: DateOrder) -> Option<Time> {
    let (first, second, third) = (number / 10_000, number / 100 % 100, number % 100);
    let (year, month, day) = match order {
        DateOrder::Ymd => (first, second, third),
        DateOrder::Dmy => (third, second, first),
        DateOrder::Mdy => (third, first, second),
    };
    let year = year + if year >= 69 { 1900 } else { 2000 };
    (0..1_000_000).contains(&number).then(|| long_date(year * 10_000 + month * 100 + day))?
}
