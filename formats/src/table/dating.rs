//! From the cells that date a row to its slice.

use jiff::tz::TimeZone;
use klog_lang::{Interval, Slice, Value};

use super::Cell;
use super::date::{DateOrder, Period, at_time, readings};
use super::epoch::{Count, Epoch};
use super::number::{Decimal, Spelling, all_digits};
use super::time::{DAY, Time};
use super::words::is_not_available;
use crate::value::plain_number;

/// How the rows of one relation get their slices, or their `until`.
#[derive(Clone, Default)]
pub(crate) struct Dating {
    /// One name, or several with commas between, of which the first that the table has is taken.
    pub column: Option<String>,
    /// The same for the column of the time of day.
    pub time_column: Option<String>,
    /// Whether the column was named for several tables at once, so that this one may lack it.
    pub is_shared: bool,
    pub order: Option<DateOrder>,
    pub period: Option<Period>,
    pub epoch: Option<Epoch>,
    pub zone: Option<TimeZone>,
    /// Whether a date with no time counts from its day's last instant.
    pub day_end: bool,
    pub delay: Option<Interval>,
    /// Whether a row whose cell there is empty gives no fact.
    pub skips_undated: bool,
    /// Whether the column is only set aside, and not read.
    pub is_ignored: bool,
}

/// What a cell says.
pub(super) enum Said {
    Integer(Slice),
    /// A time in each of `DateOrder::ALL`.
    Times([Option<Time>; 3]),
}

/// A row's slice, and its own time before that was put in a period.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Dated {
    pub slice: Slice,
    pub own: Slice,
}

impl Dating {
    /// Whether something was asked that only a date can do, so that integers must be dates.
    fn needs_dates(&self) -> bool {
        let has_unit = self.delay.is_some_and(|delay| delay.unit != klog_lang::TimeUnit::Slice);
        let is_timed = self.time_column.is_some() || self.zone.is_some() || self.day_end;
        self.period.is_some() || has_unit || is_timed
    }

    /// Gives `guessed` the unit of a number, if its size had to show it.
    pub(super) fn read(&self, cell: &Cell<'_>, guessed: &mut Option<Epoch>) -> Said {
        if let Cell::Time(time) = cell {
            return Said::Times([Some(*time); 3]);
        }
        let text = cell.text();
        let Some(count) = count(&text).filter(|count| self.takes(*count, &text)) else {
            return Said::Times(readings(&text, self.order, self.zone.as_ref()));
        };
        let is_year = self.period == Some(Period::Year) && (1000..10_000).contains(&count.whole);
        if self.epoch.is_none() && (is_year || !self.needs_dates()) {
            let integer = Slice::integer(count.whole).ok().filter(|_| count.fraction == 0.0);
            return integer.map_or(Said::Times([None; 3]), Said::Integer);
        }
        let by_size = Epoch::of_size(count);
        if by_size != self.epoch && by_size.is_some_and(|unit| unit != Epoch::Yyyymmdd) {
            *guessed = guessed.or(by_size);
        }
        Said::Times(match self.epoch.or(by_size) {
            Some(epoch) => [epoch.time(count); 3],
            None => count.short_dates(self.order),
        })
    }

    /// Whether a number is meant as one. `2020.03` is a month.
    fn takes(&self, count: Count, text: &str) -> bool {
        count.fraction == 0.0 || self.epoch.is_some() || text.len() > "2020.03".len()
    }

    /// A day at the time that a cell of the time column gives. With none, it is the day's end.
    pub(super) fn at_time(&self, day: Time, time: &Cell<'_>) -> Option<Time> {
        let day = Time { micros: day.micros - day.micros.rem_euclid(DAY), has_zone: false };
        let text = time.text().to_lowercase();
        let clock = match text.strip_suffix(".0").filter(|whole| all_digits(whole)).unwrap_or(&text)
        {
            text if text.is_empty() || is_not_available(text) => "23:59:59.999999".into(),
            text if !all_digits(text) => text.into(),
            digits if digits.len() == 6 => [&digits[..2], &digits[2..4], &digits[4..]].join(":"),
            digits => digits.parse::<u16>().ok().map(|n| format!("{}:{:02}", n / 100, n % 100))?,
        };
        at_time(day, &clock, self.zone.as_ref())
    }

    pub(super) fn of_time(&self, mut time: Time) -> Option<Dated> {
        if self.day_end && self.time_column.is_none() && time.is_midnight() {
            time.micros += DAY - 1;
        }
        let own = self.delayed(time.in_zone(self.zone.as_ref())?.slice()?)?;
        let Some(period) = self.period else { return Some(Dated { slice: own, own }) };
        let day = self.zone.as_ref().unwrap_or(&TimeZone::UTC).to_datetime(own.as_moment()?).date();
        Some(Dated { slice: period.of_day(day)?, own })
    }

    /// There is none if the delay has a unit and the slice is an integer, or the other way round.
    pub(super) fn delayed(&self, slice: Slice) -> Option<Slice> {
        self.delay.map_or(Some(slice), |delay| delay.suits(slice).then(|| delay.after(slice)))
    }
}

/// A number, also one that a spreadsheet has dressed up: `1997.0`, `1997,0`, `1,997` or `1 997`.
fn count(text: &str) -> Option<Count> {
    let plain = Count::of(text);
    if plain.is_some_and(|count| count.fraction == 0.0) {
        return plain;
    }
    let spelt = |decimal| Spelling::of(text).filter(|s| s.unit.is_none())?.value(decimal);
    let readings = [plain_number(text), spelt(Decimal::Point), spelt(Decimal::Comma)];
    let whole = readings.into_iter().flatten().find_map(|number| match number.into_identifier() {
        Value::Int(integer) => Count::of(&integer.to_string()),
        _ => None,
    });
    whole.or(plain)
}
