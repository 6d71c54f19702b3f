//! What to make of a column that identifies nothing.
//!
//! Amounts and categories become properties. Dates, free text and names are left out: nearly every
//! row has its own value, so they would add features and teach nothing.

use klog_lang::{PropertyType, Slice, Value};

use crate::roles::Role;
use crate::table::Column;

pub const DATES: &str = "dates";

/// Last words of the names of columns whose numbers are no amounts.
pub const CODES: &[&str] =
    &["zip", "zipcode", "postcode", "code", "type", "class", "category", "status", "id"];
/// Last words of the names of columns that tell one thing from another, and no more.
pub const NAMES: &[&str] = &[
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

pub fn classify(column: &Column) -> Role {
    let (present, kinds) = (column.values.len() - column.missing, column.kinds().len());
    let last_word = column.name.rsplit('_').next().unwrap_or_default();
    let texts = || {
        column.present().filter_map(|v| if let Value::Atom(text) = v { Some(text) } else { None })
    };
    let words: usize = texts().map(|text| text.split_whitespace().count()).sum();
    let is_code = CODES.contains(&last_word) && column.is_nominal();
    let mostly_differ = 2 * kinds > present && (kinds > 20 || NAMES.contains(&last_word));
    if present == 0 {
        Role::LeftOut("empty")
    } else if !is_flat(column) {
        Role::LeftOut("lists or compound terms")
    } else if column.is_numeric() && !is_code && !NAMES.contains(&last_word) {
        Role::Property(PropertyType::Numeric)
    } else if texts().count() == present && texts().all(|text| is_date(text)) {
        Role::LeftOut(DATES)
    } else if words > 3 * present && (kinds > 20 || 2 * kinds > present) {
        Role::LeftOut("free text")
    } else if 2 * texts().count() < present && !column.is_nominal() {
        Role::Property(PropertyType::Inferred)
    } else if mostly_differ
        || (NAMES.contains(&last_word) && kinds > 50)
        || (words > present && kinds == present && kinds > 5)
    {
        Role::LeftOut("names or codes")
    } else {
        Role::Property(PropertyType::Categorical)
    }
}

/// The target is kept whatever it holds. Two numbers, such as 0 and 1, are classes.
pub fn classify_label(column: &Column) -> Role {
    let last_word = column.name.rsplit('_').next().unwrap_or_default();
    let is_class = column.is_nominal() && (last_word == "label" || CODES.contains(&last_word));
    match column.is_numeric() && column.kinds().len() > 2 && !is_class {
        _ if !is_flat(column) => classify(column),
        true => Role::Property(PropertyType::Numeric),
        false => Role::Property(PropertyType::Categorical),
    }
}

fn is_flat(column: &Column) -> bool {
    !column.present().any(|value| matches!(value, Value::List(_) | Value::Compound(_)))
}

fn is_date(text: &str) -> bool {
    let day = text.split_whitespace().next().unwrap_or_default();
    let parts: Vec<&str> = day.split(['/', '-', '.']).collect();
    let in_digits = parts.len() == 3 && parts.iter().all(|part| part.parse::<u16>().is_ok());
    (in_digits && parts.iter().any(|part| part.len() == 4))
        || text.parse::<Slice>().is_ok_and(|slice| slice.as_integer().is_none())
}
