//! The values of SQL's types, from the text that PostgreSQL writes for them in ISO style.

use klog_lang::Value;

use super::Cell;
use super::time::Time;

/// Longer blobs are no keys, and are read as missing.
const LONGEST_BLOB: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SqlType {
    Integer,
    Float,
    Decimal,
    /// An amount in the database's locale, such as `$1,234.50`.
    Money,
    Boolean,
    /// A date, or a time on a date, with or without an offset.
    Timestamp,
    Interval,
    Blob,
    /// Text that is padded with spaces.
    Padded,
    Text,
}

impl SqlType {
    /// The error is why there is no such cell.
    pub(super) fn cell(self, text: &str) -> Result<Cell<'_>, &'static str> {
        const UNLIKE: &str = "it is not written as its type should be";
        Ok(match (self, text) {
            (SqlType::Float | SqlType::Decimal, "NaN") => Cell::EMPTY,
            (SqlType::Float | SqlType::Decimal, "Infinity" | "-Infinity")
            | (SqlType::Interval, "infinity" | "-infinity") => return Err("it is infinite"),
            (SqlType::Integer, _) => Cell::Value(Value::Int(text.parse().or(Err(UNLIKE))?)),
            (SqlType::Float, _) => Cell::Value(crate::value::finite(text).ok_or(UNLIKE)?),
            (SqlType::Decimal, _) => Cell::Numeral(text.into()),
            (SqlType::Money, _) => Cell::of_text(text),
            (SqlType::Boolean, _) => {
                Cell::Value(Value::atom(if text == "t" { "true" } else { "false" }))
            }
            (SqlType::Timestamp, "infinity") => SqlType::Timestamp.cell("9999-12-31")?,
            // No date has a place among slices if it is before Christ or after 9999.
            (SqlType::Timestamp, _) => {
                Time::of_iso(text).map_or(Cell::Exact(text.into()), Cell::Time)
            }
            (SqlType::Interval, _) => Cell::of_amount(seconds(text).ok_or(UNLIKE)?),
            (SqlType::Blob, _) => match text.strip_prefix("\\x").ok_or(UNLIKE)? {
                digits if digits.len() > 2 * LONGEST_BLOB => Cell::EMPTY,
                digits => Cell::Value(Value::atom(digits)),
            },
            (SqlType::Padded, _) => Cell::Exact(text.trim_end_matches(' ').into()),
            (SqlType::Text, _) => Cell::Exact(text.into()),
        })
    }
}

/// The length of a span like `P1Y2M-3DT4H5.5S`, as SQL's `extract(epoch from ...)` has it.
fn seconds(span: &str) -> Option<f64> {
    const DAY: f64 = 86_400.0;
    let (mut total, mut is_time) = (0.0, false);
    for part in span.strip_prefix('P')?.split_inclusive(|c: char| c.is_ascii_alphabetic()) {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let unit = match (unit, is_time) {
            ("T", false) => {
                is_time = true;
                continue;
            }
            ("Y", false) => 365.25 * DAY,
            ("M", false) => 30.0 * DAY,
            ("D", false) => DAY,
            ("H", true) => 3600.0,
            ("M", true) => 60.0,
            ("S", true) => 1.0,
            _ => return None,
        };
        total += count.parse::<f64>().ok()? * unit;
    }
    total.is_finite().then_some(total)
}
