//! pandas stores a period as its number since 1970, and prints it like `2020-03` or `2020Q1`.

use super::super::Cell;
use super::super::time::{DAY, Time};

const WEEKDAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

/// The cell that a CSV file would hold for the period.
pub(super) fn period(number: i64, frequency: &str) -> Option<Cell<'static>> {
    let frequency = frequency.trim_start_matches(|c: char| c.is_ascii_digit());
    let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, "SUN"));
    let time = |count: i64, unit: i64| Time::new(count.checked_mul(unit)?, false);
    let of_year = |parts: i64| {
        (1970_i64.saturating_add(number.div_euclid(parts)), number.rem_euclid(parts) + 1)
    };
    let text = match (unit, of_year(12), of_year(4)) {
        ("Y" | "A", ..) => of_year(1).0.to_string(),
        ("Q", _, (year, quarter)) => format!("{year}Q{quarter}"),
        ("M", (year, month), _) => format!("{year:04}-{month:02}"),
        ("W", ..) => {
            // The first week that ends on a Sunday ends on the fourth day of 1970.
            let weekday = WEEKDAYS.iter().position(|day| *day == anchor)? as i64;
            let last = number.checked_mul(7)?.checked_add(weekday - 4)?;
            format!("{}/{}", time(last.checked_sub(6)?, DAY)?, time(last, DAY)?)
        }
        ("D", ..) => return time(number, DAY).map(Cell::Time),
        ("h" | "H", ..) => return time(number, 3_600_000_000).map(Cell::Time),
        ("min" | "T", ..) => return time(number, 60_000_000).map(Cell::Time),
        ("s" | "S", ..) => return time(number, 1_000_000).map(Cell::Time),
        ("ms" | "L", ..) => return time(number, 1000).map(Cell::Time),
        _ => return None,
    };
    Some(Cell::Text(text.into()))
}
