//! The usual spellings of dates and times, rewritten as ISO 8601.

use jiff::civil::Date;
use jiff::{Timestamp, ToSpan};
use klog_lang::Slice;

use super::number::{Spelling, all_digits, is_not_available};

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
    /// One for each text. `NA` and its kin have none.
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
            let is_absent = is_not_available(text);
            let readings = if is_absent { [None; 3] } else { date_readings(text, given) };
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

/// The moment that a text means in each of `DateOrder::ALL`, or thrice in the order given.
pub(super) fn readings(text: &str, given: Option<DateOrder>) -> [Option<Slice>; 3] {
    if let Some(order) = given {
        return [moment(text, order); 3];
    }
    match DateOrder::ALL.map(|order| moment(text, order)) {
        [a, b, c] if a == b && b == c => [a; 3],
        _ => DateOrder::ALL.map(|order| moment(text, order).filter(|_| order.is_usual_for(text))),
    }
}

/// The same for a column that need not hold dates, where a number is none.
pub(super) fn date_readings(text: &str, given: Option<DateOrder>) -> [Option<Slice>; 3] {
    match text.parse::<Slice>() {
        Ok(slice) => [Some(slice).filter(|_| !all_digits(text.trim_start_matches(['-', '+']))); 3],
        Err(_) if Spelling::of(text).is_some() => [None; 3],
        Err(_) => readings(text, given),
    }
}

/// The unit of times that are counted from 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Epoch {
    Seconds,
    Milliseconds,
}

impl Epoch {
    pub(crate) const NAMES: &[(&str, Epoch)] =
        &[("seconds", Epoch::Seconds), ("milliseconds", Epoch::Milliseconds)];

    pub fn moment(self, count: i64) -> Option<Slice> {
        let moment = match self {
            Epoch::Seconds => Timestamp::from_second(count),
            Epoch::Milliseconds => Timestamp::from_millisecond(count),
        };
        moment.ok().map(Slice::moment)
    }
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

    /// The period that holds a slice: its first day, or the year as an integer. An integer is
    /// taken for a date if it reads as one, like 20200304.
    pub fn holding(self, slice: Slice) -> Option<Slice> {
        let text = slice.to_string();
        let date: Date = match slice.as_integer() {
            None => text.split('T').next()?.parse().ok()?,
            Some(1000..=9999) if self == Period::Year => return Some(slice),
            Some(10_000_000..=99_999_999) => text.parse().ok()?,
            Some(_) => return None,
        };
        let first = match self {
            Period::Day => date,
            Period::Week => date.checked_sub(date.weekday().to_monday_zero_offset().days()).ok()?,
            Period::Month => date.first_of_month(),
            Period::Quarter => Date::new(date.year(), (date.month() - 1) / 3 * 3 + 1, 1).ok()?,
            Period::Year => return Slice::integer(date.year().into()).ok(),
        };
        first.to_string().parse().ok()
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

/// Reads a date with an optional time. `order` matters only where the text leaves it open.
pub(super) fn moment(text: &str, order: DateOrder) -> Option<Slice> {
    iso(text, order)?.parse().ok()
}

/// The ISO 8601 form of a date with an optional time, whether or not there is such a day.
pub(super) fn iso(text: &str, order: DateOrder) -> Option<String> {
    let text = text.to_lowercase();
    let (date, time) = match text.find(':') {
        Some(colon) => {
            let hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
            let date = &text[..hour];
            (date.strip_suffix('t').unwrap_or(date), clock(&text[hour..])?)
        }
        None => (text.as_str(), String::new()),
    };
    let (year, month, day) = calendar(date, order)?;
    Some(format!("{year:04}-{month:02}-{day:02}{time}"))
}

/// Whether the text reads as a date in some order of its parts.
pub(super) fn is_date(text: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| moment(text, order).is_some())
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
            named = Some(month as u16 + 1);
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

/// The year, month and day, from the month if it was named and the numbers in their order.
fn arrange(month: Option<u16>, digits: &[&str], order: DateOrder) -> Option<(u16, u16, u16)> {
    let small = |part: &str| part.parse::<u16>().ok().filter(|_| part.len() <= 2);
    match (month, digits) {
        (Some(month), [y]) => Some((long_year(y)?, month, 1)),
        (Some(month), [y, d]) if y.len() == 4 => Some((year(y)?, month, small(d)?)),
        (Some(month), [d, y]) => Some((year(y)?, month, small(d)?)),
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

/// The ISO form of a time such as `3:05 pm` or `15:05:00 +0100`, from its `T` on.
fn clock(time: &str) -> Option<String> {
    let (hour, rest) = time.split_once(':')?;
    let end = rest.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(rest.len());
    let (minutes, rest) = rest.split_at(end);
    let rest = rest.replace(['.', ' ', '\u{202f}'], "");
    let hour: u8 = hour.parse().ok()?;
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (None, None) => (hour, rest.as_str()),
        _ if hour > 12 => return None,
        (Some(zone), _) => (hour % 12, zone),
        (_, Some(zone)) => (hour % 12 + 12, zone),
    };
    let zone = zone.trim_start_matches("utc").trim_start_matches("gmt");
    Some(format!("T{hour:02}:{minutes}{}", zone.to_uppercase()))
}
