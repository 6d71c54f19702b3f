//! Times that are not spelt as dates: Unix times, days like 20240131, and a time of day apart.

use std::ops::Range;

use klog_formats::{Epoch, Period};
use klog_lang::{Slice, Value};

use crate::field::{Field, is_absent};
use crate::sheet::Sheet;

/// In microseconds.
pub const DAY: i64 = 86_400_000_000;
/// From 1973 to 2096.
const SECONDS: Range<i64> = 100_000_000..4_000_000_000;
/// Each with how many of it make a second.
const UNITS: [(Epoch, i64); 4] = [
    (Epoch::Seconds, 1),
    (Epoch::Milliseconds, 1_000),
    (Epoch::Microseconds, 1_000_000),
    (Epoch::Nanoseconds, 1_000_000_000),
];
const TIMES: &[&str] = &[
    "time",
    "timestamp",
    "ts",
    "date",
    "datetime",
    "dt",
    "day",
    "at",
    "on",
    "when",
    "epoch",
    "unix",
    "cutoff",
];

type Slices = Vec<Option<Slice>>;

pub fn is_called_time(field: &Field) -> bool {
    field.has_word(TIMES) || ["date", "time"].iter().any(|end| field.last_word().ends_with(end))
}

/// The integer that a value spells. `050101` is text, for its zero.
fn integer(value: &Value) -> Option<i64> {
    match value {
        Value::Int(integer) => Some(*integer),
        // Seconds may have a fraction.
        Value::Float(seconds) if *seconds >= SECONDS.start as f64 => Some(*seconds as i64),
        Value::Atom(text) => text.parse().ok(),
        _ => None,
    }
}

/// The time of each of a column's values, if all are times in this unit.
pub fn in_unit(field: &Field, unit: Epoch) -> Option<Slices> {
    let slice =
        |value| if is_absent(value) { Some(None) } else { unit.moment(integer(value)?).map(Some) };
    field.values.iter().map(slice).collect()
}

/// The unit in which a column's integers are times, and the time of each. Unless its name says
/// that it `is_time`, the values must be such as amounts and identifiers hardly ever are.
pub fn counted(field: &Field, is_time: bool) -> Option<(Epoch, Slices)> {
    let integers: Vec<i64> = field.present().map(|(v, _)| integer(v)).collect::<Option<_>>()?;
    let (low, high) = (*integers.iter().min()?, *integers.iter().max()?);
    let is_month = |n: &i64| (1900..2100).contains(&(n / 100)) && (1..=12).contains(&(n % 100));
    let has_six_digits = |(value, _): (&Value, _)| match value {
        // A frame of integers has lost the zeros of the years 2000 to 2009.
        Value::Int(integer) => *integer >= 100_101 || is_time && high >= 50_101,
        _ => value.to_string().trim_matches('\'').len() == 6,
    };
    let days = if [1, 10_000, 1_000_000]
        .iter()
        .any(|clock| low / clock >= 19_000_101 && high / clock <= 21_001_231)
    {
        Some(Epoch::Yyyymmdd)
    } else if high <= 991_231
        && field.present().all(has_six_digits)
        && !integers.iter().all(is_month)
    {
        Some(Epoch::Yymmdd)
    } else {
        None
    };
    if let Some(unit) = days {
        let slices = in_unit(field, unit)?;
        let months = || slices.iter().flatten().map(|&day| Period::Month.holding(day));
        let is_telling = integers.len() >= 20 && months().min() != months().max();
        return (is_time || is_telling && !field.is_identifier()).then_some((unit, slices));
    }
    // Such as `placed` or `issued`.
    let is_called =
        (is_time || field.last_word().ends_with("ed") && high / 2 < low) && !field.is_identifier();
    let fits = |unit: &(_, i64)| [low, high].iter().all(|end| SECONDS.contains(&(end / unit.1)));
    let (unit, _) = UNITS.into_iter().find(fits).filter(|_| is_called)?;
    Some((unit, in_unit(field, unit)?))
}

/// The column that has the time of day for a column of days, as `order_time` has for `order_date`,
/// with the microseconds of each of its values.
pub fn time_of_day(sheet: &Sheet, days: usize) -> Option<(usize, Vec<i64>)> {
    let subject = |at: usize| {
        let is_own = |word: &&str| !TIMES.contains(word) && !["of", "clock", "hhmm"].contains(word);
        let name = String::from_iter(sheet.fields[at].words().filter(is_own));
        name.trim_end_matches("date").trim_end_matches("time").to_owned()
    };
    let of = |at: usize| {
        let field = &sheet.fields[at];
        let is_called = field.has_word(&["time", "clock", "hhmm"]) || field.name.ends_with("time");
        // Small integers that are called a time are lengths of it.
        let is_paired = match field.span() {
            Some((_, high)) => is_called && subject(at) == subject(days) && high >= 1000,
            None => is_called && (subject(at) == subject(days) || subject(at).is_empty()),
        };
        let micros = |value| if is_absent(value) { Some(0) } else { since_midnight(value) };
        let is_it = is_paired && at != days && 2 * field.filled() > sheet.rows;
        Some((at, is_it.then(|| field.values.iter().map(micros).collect::<Option<_>>())??))
    };
    sheet.columns().find_map(of)
}

/// Reads `10:30`, `10:30:05`, `10:30 pm` or `1030`.
pub fn since_midnight(value: &Value) -> Option<i64> {
    let text = match (integer(value), value) {
        (Some(clock @ 0..2400), _) => format!("{}:{:02}", clock / 100, clock % 100),
        (None, Value::Atom(text)) if text.contains(':') => text.to_string(),
        _ => return None,
    };
    let dates = klog_formats::Dates::read(&[&format!("1970-01-01 {text}")], None)?;
    dates.slices[0]?.as_microsecond()
}
