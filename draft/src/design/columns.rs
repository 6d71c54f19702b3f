//! What becomes of a column that is no key, no reference and not its table's time.
//!
//! Amounts, categories and free text become properties. Names and codes are left out: nearly every row has
//! its own value, so they would add features and teach nothing.

use klog_lang::{PropertyType, Value};

use super::text::is_free_text;
use super::{Design, FEW_KINDS, Place};
use crate::clock::{Clock, day_of};
use crate::field::Field;

/// A column with more values than this names things, even if a few of them are common.
const MOST_KINDS: usize = 1000;
/// Last words of the names of columns whose numbers are no amounts.
const CODES: &[&str] =
    &["zip", "zipcode", "postcode", "code", "type", "class", "category", "status", "id"];
/// Last words of the names of columns that tell one thing from another, and no more.
const NAMES: &[&str] = &[
    "name",
    "firstname",
    "lastname",
    "surname",
    "title",
    "email",
    "phone",
    "address",
    "url",
    "description",
    "comment",
    "comments",
    "note",
    "notes",
];

pub const DATES: &str = "dates";
pub const LATER_DATES: &str = "dates that were not known yet";
const NAMES_OR_CODES: &str = "names or codes";
const LISTS: &str = "lists or compound terms";

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Kept(PropertyType),
    /// Kept as ISO 8601 text.
    Date,
    LeftOut(&'static str),
}

impl Design<'_> {
    pub(super) fn decide_fates(&mut self) {
        for index in 0..self.tables.len() {
            let (sheet, table) = (&self.sheets[index], &self.tables[index]);
            // A table's time, or a part of its key, is a column as well if the question names it.
            let is_set_aside = |at: usize| {
                table.clock.as_ref().is_some_and(|clock| clock.field == at)
                    || table.spent.contains(&at)
            };
            let is_named = |at: usize| {
                table.references.iter().all(|own| own.0 != at)
                    && self.aim.reads(&sheet.fields[at].name)
            };
            let free = sheet
                .columns()
                .filter(|&at| self.is_free((index, at)) || is_set_aside(at) && is_named(at));
            self.tables[index].fates = free.map(|at| (at, self.fate((index, at)))).collect();
            if self.aim.question.is_none() && self.says_nothing(index) {
                self.tables[index].idle = Some("nothing in it would make a feature");
            }
        }
    }

    /// Once its text is left out, a table of titles would say only that each film has one.
    fn says_nothing(&self, index: usize) -> bool {
        let table = &self.tables[index];
        let is_of_all = |&(at, set): &(usize, usize)| {
            let field = self.field((index, at));
            field.is_unique()
                && self.sets[set].home.is_none_or(|home| self.field(home).lies_within(field))
        };
        !table.fates.is_empty()
            && table.fates.iter().all(|own| matches!(own.1, Fate::LeftOut(_)))
            && table.key.is_none()
            && table.references.len() <= 1
            && table.references.iter().all(is_of_all)
            && !self.aim.is_in(index)
    }

    /// The columns of a table that are kept as properties.
    pub fn properties(&self, index: usize) -> impl Iterator<Item = (usize, PropertyType)> {
        self.tables[index].fates.iter().filter_map(|&(at, fate)| match fate {
            Fate::Kept(kind) => Some((at, kind)),
            Fate::Date => Some((at, PropertyType::Inferred)),
            Fate::LeftOut(_) => None,
        })
    }

    /// Changes the fate of a column that has one.
    pub fn set_fate(&mut self, (index, at): Place, fate: Fate) {
        self.tables[index].fates.iter_mut().filter(|own| own.0 == at).for_each(|own| own.1 = fate);
    }

    /// What a column is, if it is kept.
    pub fn kept(&self, place: Place) -> Fate {
        match self.field(place) {
            field if field.dates.is_some() => Fate::Date,
            field if self.is_text(field) => Fate::Kept(PropertyType::Text),
            field => Fate::Kept(kind(field)),
        }
    }

    /// Phrases that recur are categories.
    fn is_text(&self, field: &Field) -> bool {
        let has_graph = self.aim.question.is_none();
        why_useless(field, kind(field), has_graph) == Some(NAMES_OR_CODES) && is_free_text(field)
    }

    /// Whether any table that is used keeps free text.
    pub fn has_text(&self) -> bool {
        let mut used = (0..self.tables.len()).filter(|&index| !self.is_apart(index));
        used.any(|index| self.properties(index).any(|own| own.1 == PropertyType::Text))
    }

    fn fate(&self, place: Place) -> Fate {
        let field = self.field(place);
        let is_target =
            self.aim.target.is_some_and(|own| own.table == place.0 && own.column.is_none());
        let is_label = self.aim.is_label(place)
            || is_target
                && self.tables[place.0].key.is_none()
                && !has_lists(field)
                && field.dates.is_none();
        if is_label && !has_lists(field) {
            return Fate::Kept(kind_of_label(field));
        }
        let has_graph = self.aim.question.is_none();
        let left_out = match (&field.dates, self.kept(place)) {
            _ if self.is_late(place) => Some(LATER_DATES),
            (Some(_), _) if has_graph => Some(DATES),
            (Some(dates), _) => dates.is_ambiguous.then_some("dates in no clear order"),
            (None, Fate::Kept(PropertyType::Text)) => None,
            (None, Fate::Kept(kind)) => {
                let restates = || self.restates_time(place).then_some("a part of its time");
                why_useless(field, kind, has_graph).or_else(restates)
            }
            (None, _) => None,
        };
        left_out.filter(|_| !self.aim.reads(&field.name)).map_or(self.kept(place), Fate::LeftOut)
    }

    /// Whether a column holds dates from after the time from which klog would show them.
    pub fn is_late(&self, (index, at): Place) -> bool {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let Some(clock) = Clock::of_dates(sheet, at).map(|own| own.by(self.options.slice_by))
        else {
            return false;
        };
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
        _ if is_code || field.is_code => PropertyType::Categorical,
        0 => PropertyType::Inferred,
        filled if numbers == filled => PropertyType::Numeric,
        filled if 10 * numbers >= 9 * filled && field.kinds() > FEW_KINDS => PropertyType::Inferred,
        _ => PropertyType::Categorical,
    }
}

/// Two numbers, such as 0 and 1, are classes.
fn kind_of_label(field: &Field) -> PropertyType {
    match kind(field) {
        PropertyType::Numeric if field.present().count() > 2 => PropertyType::Numeric,
        _ => PropertyType::Categorical,
    }
}

fn has_lists(field: &Field) -> bool {
    field.values.iter().any(|value| matches!(value, Value::List(_) | Value::Compound(_)))
}

/// History features count a column's commonest values, so one in which none is common gives none.
/// The graph's count every value that recurs.
fn why_useless(field: &Field, kind: PropertyType, has_graph: bool) -> Option<&'static str> {
    let (filled, kinds) = (field.filled(), field.kinds());
    let is_name = NAMES.contains(&field.last_word());
    if filled == 0 {
        return Some("empty");
    } else if has_lists(field) {
        return Some(LISTS);
    } else if kind != PropertyType::Categorical && !is_name {
        return None;
    }
    let mut counts: Vec<usize> = field.present().map(|(_, count)| count).collect();
    counts.sort_unstable();
    let commonest: usize = counts.iter().rev().take(8).sum();
    let words = |(value, count): (&Value, usize)| match value {
        Value::Atom(text) => count * text.split_whitespace().count(),
        _ => count,
    };
    let words: usize = field.present().map(words).sum();
    let is_text = words > 3 * filled || words > filled && kinds == filled && kinds > 5;
    let mostly_differ =
        2 * kinds > filled && (kinds > 20 || is_name || is_text || field.is_identifier());
    let is_scattered = match has_graph {
        true => kinds > FEW_KINDS && (is_name || is_text),
        false => kinds > MOST_KINDS || kinds > FEW_KINDS && (10 * commonest < filled || is_name),
    };
    (mostly_differ || is_scattered).then_some(NAMES_OR_CODES)
}
