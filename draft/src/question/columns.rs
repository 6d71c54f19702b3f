//! What becomes of a column that is no key, no reference and not its table's time.

use klog_lang::{PropertyType, Value};

use super::design::{Design, FEW_KINDS};
use super::keys::Place;
use super::sheet::Field;
use super::time::{Clock, day_of};
use crate::property::{CODES, NAMES};

/// A column with more values than this names things, even if a few of them are common.
const MOST_KINDS: usize = 1000;

pub const LATER_DATES: &str = "dates that were not known yet";

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Kept(PropertyType),
    /// Kept as ISO 8601 text.
    Date,
    LeftOut(&'static str),
}

impl Design<'_> {
    /// Each of a table's free columns, with its fate.
    pub fn fates(&self, table: usize) -> Vec<(usize, Fate)> {
        // A table's time is a column as well, if the question names it.
        let clock = self.tables[table].clock.as_ref().map(|clock| clock.field);
        let is_asked = |at| clock == Some(at) && self.names.reads(&self.field((table, at)).name);
        let free = (0..self.sheets[table].fields.len())
            .filter(|&at| self.is_free((table, at)) || is_asked(at));
        free.map(|at| (at, self.fate((table, at)))).collect()
    }

    fn fate(&self, place: Place) -> Fate {
        let field = self.field(place);
        let (kept, left_out) = match &field.dates {
            Some(dates) if dates.is_ambiguous => (Fate::Date, Some("dates in no clear order")),
            Some(_) => (Fate::Date, self.is_late(place).then_some(LATER_DATES)),
            None => {
                let kind = kind(field);
                let restates = || self.restates_time(place).then_some("a part of its time");
                (Fate::Kept(kind), why_useless(field, kind).or_else(restates))
            }
        };
        left_out.filter(|_| !self.names.reads(&field.name)).map_or(kept, Fate::LeftOut)
    }

    /// Whether a column's dates come after the time from which klog would show them.
    pub fn is_late(&self, (index, at): Place) -> bool {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let clock = Clock::named(sheet, at);
        let from_the_start = || {
            let start = self.tables.iter().flat_map(|table| table.times.iter().flatten()).min();
            clock.share_after(sheet, &vec![start.copied(); sheet.rows])
        };
        let share = match table.times.is_empty() {
            _ if self.is_apart(index) => None,
            true => clock.share_after(sheet, &self.first_mentions(index)).or_else(from_the_start),
            false => clock.share_after(sheet, &table.times),
        };
        share.is_some_and(|share| share > 0.01)
    }

    /// Whether an event's column is the likes of `week`, whose sums and means would say nothing.
    fn restates_time(&self, place: Place) -> bool {
        let (field, table) = (self.field(place), &self.tables[place.0]);
        let parts = ["year", "quarter", "month", "week", "day"];
        let is_part =
            parts.contains(&field.name.trim_end_matches("_no").trim_end_matches("_number"));
        if !is_part || table.key.is_some() || table.times.is_empty() || field.span().is_none() {
            return false;
        }
        // Its days may be those of another time zone, so a value may change within one of ours.
        let mut rows: Vec<_> = table.times.iter().zip(&field.codes).collect();
        rows.dedup();
        rows.sort_unstable();
        rows.dedup();
        let changes = rows.windows(2).filter(|pair| pair[0].1 != pair[1].1).count();
        let mut days: Vec<_> = rows.iter().map(|row| row.0.map(day_of)).collect();
        days.dedup();
        rows.windows(2).all(|pair| pair[0].0 != pair[1].0) && changes <= days.len()
    }
}

fn kind(field: &Field) -> PropertyType {
    let word = field.last_word();
    let is_code =
        field.is_identifier() || field.is_nominal() && (CODES.contains(&word) || word == "label");
    let numbers = field.present().filter(|(value, _)| value.as_f64().is_some());
    let numbers: usize = numbers.map(|(_, count)| count).sum();
    match field.filled() {
        _ if is_code => PropertyType::Categorical,
        0 => PropertyType::Inferred,
        filled if numbers == filled => PropertyType::Numeric,
        filled if 10 * numbers >= 9 * filled && field.kinds() > FEW_KINDS => PropertyType::Inferred,
        _ => PropertyType::Categorical,
    }
}

/// Features count a column's commonest values, so one in which none is common gives none.
fn why_useless(field: &Field, kind: PropertyType) -> Option<&'static str> {
    let (filled, kinds) = (field.filled(), field.kinds());
    let is_name = NAMES.contains(&field.last_word());
    if filled == 0 {
        return Some("empty");
    } else if field.values.iter().any(|value| matches!(value, Value::List(_) | Value::Compound(_)))
    {
        return Some("lists");
    } else if kind != PropertyType::Categorical && !is_name {
        return None;
    }
    let mut counts: Vec<usize> = field.present().map(|(_, count)| count).collect();
    counts.sort_unstable();
    let commonest: usize = counts.iter().rev().take(8).sum();
    let mostly_differ = 2 * kinds > filled && (kinds > 20 || is_name || field.is_identifier());
    let is_scattered =
        kinds > MOST_KINDS || kinds > FEW_KINDS && (10 * commonest < filled || is_name);
    (mostly_differ || is_scattered).then_some("names, codes or free text")
}
