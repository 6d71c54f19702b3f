//! Columns that were filled in with a later date of their row, as a refund is with `returned_on`.
//!
//! The draft leaves that date out. A column that has a value just where the date has one would
//! still show that the date is to come.

use klog_lang::Value;
use klog_learn::explained;

use super::cases::case_columns;
use super::{Leak, Verdict, words};
use crate::aim::Part;
use crate::design::{Design, Fate, LATER_DATES, Place};
use crate::field::is_absent;

/// A larger table is judged by a sample of about so many rows.
const MOST_ROWS: usize = 20_000;
/// With fewer rows that have the date, or that lack it, any column may agree with it.
const FEWEST_ROWS: usize = 8;

pub fn find(design: &Design) -> Vec<Leak> {
    let mut leaks = Vec::new();
    for (index, table) in design.tables.iter().enumerate().filter(|_| design.are_cases_dated()) {
        let dates = table.fates.iter().filter(|own| own.1 == Fate::LeftOut(LATER_DATES));
        for &(date, _) in dates {
            let inputs =
                design.properties(index).filter(|own| !design.aim.is_label((index, own.0)));
            leaks.extend(inputs.filter_map(|(at, _)| judge(design, (index, at), date)));
        }
    }
    leaks
}

fn judge(design: &Design, place @ (index, at): Place, date: usize) -> Option<Leak> {
    let (field, date, rows) =
        (design.field(place), design.field((index, date)), design.sheets[index].rows);
    let is_of_cases = case_columns(design, index).is_some();
    // A one-off's label is hidden already.
    if is_of_cases && design.aim.reads_column(&design.sheets, place) {
        return None;
    }
    let pairs = field
        .cells()
        .zip((0..rows).map(|row| date.has_date(row)))
        .step_by(rows.div_ceil(MOST_ROWS));
    let is_filled = |cell: &Value| !is_absent(cell) && cell.as_f64() != Some(0.0);
    let agrees = |has_date: bool| {
        let own = pairs.clone().filter(|own| own.1 == has_date);
        let (count, alike) =
            (own.clone().count(), own.filter(|own| is_filled(own.0) == has_date).count());
        (count >= FEWEST_ROWS).then_some(20 * alike >= 19 * count)
    };
    let is_named = words::says_state(field) || words::share_a_word(field, date);
    let how = match (agrees(true)?, agrees(false)?) {
        (true, true) => "it is filled just where",
        _ if is_named && explained(pairs, false) >= 0.9 => "it tells where",
        _ => return None,
    };
    let is_listing = design.tables[index].key.is_some_and(|key| design.cases.contains(&key.1));
    let plain = if is_of_cases && is_listing { Verdict::Outcome } else { Verdict::LeftOut };
    Some(Leak {
        part: Part { table: index, column: Some(at) },
        verdict: if is_named { plain } else { Verdict::Suspect },
        reason: format!("{how} {} is, which comes later than its row", date.name),
    })
}
