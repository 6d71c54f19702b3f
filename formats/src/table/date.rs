//! The usual spellings of dates and times.

use jiff::ToSpan;
use jiff::civil::{self, Date};
use jiff::tz::TimeZone;
use klog_lang::Slice;

use super::number::{Spelling, all_digits};
use super::time::{DAY, Time};
use super::words::is_not_available;
use super::zone::placed;

/// The order of the parts of a date that is written in digits alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub(crate) const NAMES: &[(&str, DateOrder)] =
        &[("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
    pub(super) const ALL: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

    /// Whether anyone writes dates like `text` in this order. Dots put the day first, and a short
    /// year leads only before dashes.
    pub(super) fn is_usual_for(self, text: &str) -> bool {
        let separator = text.chars().find(|c| !c.is_ascii_digit());
        match self {
            DateOrder::Dmy => true,
            DateOrder::Mdy => separator != Some('.'),
            DateOrder::Ymd => separator == Some('-') && !text.contains(char::is_alphabetic),
        }
    }
}

/// A column of text, read as dates.
pub struct Dates {
    /// One for each text. `NA` and its kin have none, and nor has 9999-12-31.
    pub slices: Vec<Option<Slice>>,
    /// The name of the order of day and month, if any of the texts needs one.
    pub order: Option<&'static str>,
    /// Whether another order fits all the texts too, and gives other dates.
    pub is_ambiguous: bool,
}

impl Dates {
    /// There are none unless some order, or the one given, makes a date of every text.
    pub fn read(texts: &[&str], given: Option<DateOrder>) -> Option<Dates> {
        let (mut columns, mut fits) = ([const { Vec::new() }; 3], [true; 3]);
        for text in texts {
            let times = if is_not_available(text) { [None; 3] } else { date_readings(text, given) };
            let is_absent =
                is_not_available(text) || times.iter().flatten().any(|t| t.is_last_day());
            let readings = times.map(|time| time.filter(|_| !is_absent)?.slice());
            for (at, reading) in readings.into_iter().enumerate() {
                fits[at] &= is_absent || reading.is_some();
                columns[at].push(reading);
            }
            fits.contains(&true).then_some(())?;
        }
        let first = fits.iter().position(|&fits| fits)?;
        let differs = |at: usize| columns[at] != columns[first];
        let is_ambiguous = (0..3).any(|at| fits[at] && differs(at));
        let order = (0..3).any(differs).then_some(DateOrder::NAMES[first].0);
        let slices = std::mem::take(&mut columns[first]);
        slices.iter().any(Option::is_some).then_some(Dates { slices, order, is_ambiguous })
    }
}

/// The time that a text means in each of `DateOrder::ALL`, or thrice in the order given.
pub(super) fn readings(
    text: &str,
    given: Option<DateOrder>,
    zone: Option<&TimeZone>,
) -> [Option<Time>; 3] {
    if let Some(time) = Time::of_iso(text) {
        return [Some(time); 3];
    }
    if let Some(order) = given {
        return [time(text, order, zone); 3];
    }
    match DateOrder::ALL.map(|order| (order, time(text, order, zone))) {
        [(_, a), (_, b), (_, c)] if a == b && b == c => [a; 3],
        times => times.map(|(order, time)| time.filter(|_| order.is_usual_for(text))),
    }
}

/// The same for a column that need not hold dates, where a number is none.
pub(super) fn date_readings(text: &str, given: Option<DateOrder>) -> [Option<Time>; 3] {
    let is_number = || all_digits(text) || Spelling::of(text).is_some();
    if !text.contains(':') && is_number() { [None; 3] } else { readings(text, given, None) }
}

/// The span of time that makes one slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Day,
    /// From Monday on.
    Week,
    Month,
    Quarter,
    Year,
}

impl Period {
    pub(crate) const NAMES: &[(&str, Period)] = &[
        ("day", Period::Day),
        ("week", Period::Week),
        ("month", Period::Month),
        ("quarter", Period::Quarter),
        ("year", Period::Year),
    ];

    /// The period that holds a day: its first day, or the year as an integer.
    pub(super) fn of_day(self, date: Date) -> Option<Slice> {
        let first = match self {
            Period::Day => date,
            Period::Week => date.checked_sub(date.weekday().to_monday_zero_offset().days()).ok()?,
            Period::Month => date.first_of_month(),
            Period::Quarter => Date::new(date.year(), (date.month() - 1) / 3 * 3 + 1, 1).ok()?,
            Period::Year => return Slice::integer(date.year().into()).ok(),
        };
        Time::local(first.into()).slice()
    }

    /// The period that holds a slice. An integer is taken for a date if it reads as one, like
    /// 20200304.
    pub fn holding(self, slice: Slice) -> Option<Slice> {
        self.of_day(match slice.as_integer() {
            None => Time::of_moment(slice.as_moment()?).civil()?.date(),
            Some(1000..=9999) if self == Period::Year => return Some(slice),
            Some(digits @ 10_000_000..=99_999_999) => digits.to_string().parse().ok()?,
            Some(_) => return None,
        })
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Reads a date with an optional time. `order` matters only where the text leaves it open, and
/// `zone` only for its abbreviations.
pub(super) fn time(text: &str, order: DateOrder, zone: Option<&TimeZone>) -> Option<Time> {
    let text = text.to_lowercase();
    let Some(colon) = text.find(':') else { return day(first_of_week(&text), order) };
    let hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (date, time) = text.split_at(hour);
    let date = date.strip_suffix('t').unwrap_or(date);
    // Unix and Java write the year last: `Wed Mar 4 10:30:00 EST 2020`.
    match time.rsplit_once(' ').filter(|(_, last)| long_year(last).is_some()) {
        Some((time, year)) => at_time(day(&format!("{date} {year}"), order)?, time, zone),
        None => at_time(day(date, order)?, time, zone),
    }
}

/// pandas writes a week as `2020-03-02/2020-03-08`.
fn first_of_week(text: &str) -> &str {
    let is_day = |part: &str| part.len() == 10 && part.parse::<Date>().is_ok();
    text.split_once('/')
        .filter(|(from, to)| is_day(from) && is_day(to))
        .map_or(text, |(from, _)| from)
}

fn day(date: &str, order: DateOrder) -> Option<Time> {
    let (year, month, day) = calendar(date, order)?;
    Date::new(year as i16, month as i8, day as i8).ok().map(|date| Time::local(date.into()))
}

/// Whether the text reads as a date in some order of its parts.
pub(super) fn is_date(text: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| time(text, order, None).is_some())
}

fn calendar(date: &str, order: DateOrder) -> Option<(u16, u16, u16)> {
    if let Some((before, quarter)) = date.split_once('q') {
        let quarter = quarter.parse::<u16>().ok().filter(|quarter| (1..=4).contains(quarter))?;
        return Some((long_year(before.trim_end_matches(['-', ' ']))?, 3 * quarter - 2, 1));
    }
    let mut named = None;
    let mut digits = Vec::new();
    for word in words(date) {
        let abbreviates = |name: &&str| word.len() >= 3 && name.starts_with(word);
        if let Some(month) = MONTHS.iter().position(abbreviates).filter(|_| named.is_none()) {
            named = Some((month as u16 + 1, digits.len()));
        } else if all_digits(word) {
            digits.push(word);
        } else if !WEEKDAYS.iter().any(abbreviates)
            && !matches!(word, "of" | "at" | "st" | "nd" | "rd" | "th")
        {
            return None;
        }
    }
    arrange(named, &digits, order)
}

/// The runs of digits and the runs of letters, as in `04`, `mar` and `2020` of `04mar2020`.
fn words(date: &str) -> impl Iterator<Item = &str> {
    let mut rest = date;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| !c.is_alphanumeric());
        let in_digits = rest.chars().next()?.is_numeric();
        let end = rest.find(|c: char| !c.is_alphanumeric() || c.is_numeric() != in_digits);
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        rest = after;
        Some(word)
    })
}

/// The year, month and day, from the numbers in their order. A month that was named comes with how
/// many of them stand before it.
fn arrange(
    month: Option<(u16, usize)>,
    digits: &[&str],
    order: DateOrder,
) -> Option<(u16, u16, u16)> {
    let small = |part: &str| part.parse::<u16>().ok().filter(|_| part.len() <= 2);
    match (month, digits) {
        (Some((month, _)), [y]) => Some((long_year(y)?, month, 1)),
        (Some((month, before)), [y, d])
            if y.len() == 4 || (order == DateOrder::Ymd && before == 1 && d.len() <= 2) =>
        {
            Some((year(y)?, month, small(d)?))
        }
        (Some((month, _)), [d, y]) => Some((year(y)?, month, small(d)?)),
        (None, [y, m] | [m, y]) if y.len() == 4 => Some((year(y)?, small(m)?, 1)),
        (None, [y, m, d]) if y.len() == 4 || order == DateOrder::Ymd => {
            Some((year(y)?, small(m)?, small(d)?))
        }
        (None, [d, m, y]) if order == DateOrder::Dmy => Some((year(y)?, small(m)?, small(d)?)),
        (None, [m, d, y]) => Some((year(y)?, small(m)?, small(d)?)),
        _ => None,
    }
}

fn long_year(digits: &str) -> Option<u16> {
    year(digits).filter(|_| digits.len() == 4)
}

/// Years of two digits run from 1969 to 2068, as in POSIX.
fn year(digits: &str) -> Option<u16> {
    match (digits.len(), digits.parse().ok()?) {
        (4, year) => Some(year),
        (2, year @ 69..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        _ => None,
    }
}

/// A day at a time such as `3:05 pm` or `15:05:00 +0100`, in lowercase.
pub(super) fn at_time(day: Time, time: &str, zone: Option<&TimeZone>) -> Option<Time> {
    let (hour, rest) = time.split_once(':')?;
    let end = rest.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(rest.len());
    let (minutes, rest) = rest.split_at(end);
    let rest = rest.replace('.', "").replace('\u{202f}', " ");
    let (rest, hour) = (rest.trim_start(), hour.parse::<u8>().ok()?);
    let half = |name| {
        rest.strip_prefix(name).filter(|after| !after.contains('/') || after.starts_with(' '))
    };
    let (hour, place) = match (half("am"), half("pm")) {
        (None, None) => (hour, rest),
        _ if hour > 12 => return None,
        (Some(place), _) => (hour % 12, place),
        (_, Some(place)) => (hour % 12 + 12, place),
    };
    let since_midnight =
        match (hour, format!("{:02}:{minutes}", hour % 24).parse::<civil::Time>().ok()?) {
            (24, clock) if clock == civil::Time::MIN => DAY,
            (24.., _) => return None,
            (_, clock) => clock.duration_since(civil::Time::MIN).as_micros() as i64,
        };
    placed(Time { micros: day.micros + since_midnight, has_zone: false }, place, zone)
}
