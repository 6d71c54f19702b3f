//! Which column says when a row became known.
//!
//! A wrong choice leaks. A row that is dated too early shows the future, and so does a customer who
//! is there from their birth, since tomorrow's customers are in today's export.

use klog_formats::{Epoch, Period};
use klog_lang::{Slice, Value};

use super::sheet::{Field, Sheet};

/// Words in the names of dates that say nothing of when klog could have known the row.
const BIRTHS: &[&str] = &["birth", "birthday", "birthdate", "dateofbirth", "born", "dob"];
/// Words in the names of dates that are written, or come to pass, after their row is.
const LATER: &[&str] = &[
    "last",
    "latest",
    "updated",
    "update",
    "modified",
    "due",
    "end",
    "ended",
    "until",
    "to",
    "expiry",
    "expires",
    "expiration",
    "closed",
    "close",
    "cancelled",
    "canceled",
    "deleted",
    "churn",
    "churned",
    "next",
    "death",
    "exported",
    "loaded",
];
const TIMES: &[&str] = &["time", "timestamp", "ts", "date", "datetime", "day", "at", "created"];
/// The names of integers that count time, the finest first.
const STEPS: &[&str] = &[
    "time",
    "timestamp",
    "t",
    "tick",
    "step",
    "date",
    "day",
    "week",
    "month",
    "period",
    "round",
    "quarter",
    "season",
    "year",
];
/// From 1973 to 2096.
const SECONDS: std::ops::Range<i64> = 100_000_000..4_000_000_000;

/// A column that could date its table's rows.
#[derive(Clone)]
pub struct Clock {
    pub field: usize,
    /// The layout's option that makes dates of its integers.
    pub option: Option<(&'static str, &'static str)>,
    /// The slice of each of the column's values.
    slices: Vec<Option<Slice>>,
}

impl Clock {
    /// The column as dates, or as integers that are called like a time and look like one.
    fn of_dates(at: usize, field: &Field) -> Option<Clock> {
        if let Some(dates) = &field.dates {
            return Some(Clock { field: at, option: None, slices: dates.slices.clone() });
        }
        let (low, high) =
            field.span().filter(|_| field.has_word(TIMES) && !field.is_identifier())?;
        let are_seconds =
            |per: i64| SECONDS.contains(&(low / per)) && SECONDS.contains(&(high / per));
        let (option, read): (_, fn(i64) -> Option<Slice>) = if are_seconds(1) {
            (("epoch", "seconds"), |count| Epoch::Seconds.moment(count))
        } else if are_seconds(1000) {
            (("epoch", "milliseconds"), |count| Epoch::Milliseconds.moment(count))
        } else if low >= 19_000_101 && high <= 21_001_231 {
            (("slice_by", "day"), |day| Period::Day.holding(Slice::integer(day).ok()?))
        } else {
            return None;
        };
        Clock::of_integers(at, field, Some(option), read)
    }

    fn of_steps(at: usize, field: &Field) -> Option<Clock> {
        field.span().and_then(|_| Clock::of_integers(at, field, None, |n| Slice::integer(n).ok()))
    }

    fn of_integers(
        at: usize,
        field: &Field,
        option: Option<(&'static str, &'static str)>,
        read: fn(i64) -> Option<Slice>,
    ) -> Option<Clock> {
        let slice = |value: &Value| match value {
            Value::Int(integer) => read(*integer).map(Some),
            _ => Some(None),
        };
        let slices = field.values.iter().map(slice).collect::<Option<_>>()?;
        Some(Clock { field: at, option, slices })
    }

    /// The column that the user has named. If it holds no times, reading it will say where.
    pub fn named(sheet: &Sheet, at: usize) -> Clock {
        let field = &sheet.fields[at];
        let unread = || Clock { field: at, option: None, slices: vec![None; field.values.len()] };
        Clock::of_dates(at, field).or_else(|| Clock::of_steps(at, field)).unwrap_or_else(unread)
    }

    /// Each row's slice.
    pub fn times<'a>(&'a self, sheet: &'a Sheet) -> impl Iterator<Item = Option<Slice>> + 'a {
        sheet.fields[self.field].codes.iter().map(|&code| self.slices[code as usize])
    }

    /// Whether its dates are written with their row, to judge by its name.
    pub fn is_prompt(&self, sheet: &Sheet) -> bool {
        !sheet.fields[self.field].has_word(LATER)
    }

    /// Of the rows in which both have a time, the share where this one is later than `known`.
    pub fn share_after(&self, sheet: &Sheet, known: &[Option<Slice>]) -> Option<f64> {
        let pairs = self.times(sheet).zip(known).filter_map(|(own, known)| own.zip(*known));
        let (all, after) = pairs
            .fold((0, 0), |(all, after), (own, known)| (all + 1, after + usize::from(own > known)));
        (all > 0).then(|| after as f64 / all as f64)
    }
}

/// The columns that could date a table's rows, the likeliest first: one that is filled in, is
/// written with its row, and is the earliest.
pub fn clocks(sheet: &Sheet) -> Vec<Clock> {
    let fields = sheet.fields.iter().enumerate();
    let fields = fields.filter(|(_, f)| !f.has_word(BIRTHS) && 2 * f.filled() > sheet.rows);
    let mut clocks: Vec<Clock> = fields.filter_map(|(at, f)| Clock::of_dates(at, f)).collect();
    if clocks.len() > 1 {
        let all: Vec<Vec<_>> = clocks.iter().map(|clock| clock.times(sheet).collect()).collect();
        clocks.sort_by_cached_key(|clock| {
            let field = &sheet.fields[clock.field];
            let follows = |other: &&Vec<_>| clock.share_after(sheet, other) > Some(0.5);
            let has_gaps = 20 * field.filled() < 19 * sheet.rows;
            let is_borrowed = restates_a_reference(sheet, clock.field);
            (!clock.is_prompt(sheet), has_gaps, is_borrowed, all.iter().filter(follows).count())
        });
    }
    clocks
}

/// Whether a date belongs to something that recurs in the table, as the signup of an order's
/// customer does. It is earlier than the row, and yet does not date it.
fn restates_a_reference(sheet: &Sheet, at: usize) -> bool {
    let dates = || (0..sheet.fields.len()).filter(|&other| sheet.fields[other].dates.is_some());
    let recurring =
        sheet.fields.iter().filter(|f| f.is_identifier() && 2 * f.kinds() <= sheet.rows);
    recurring.into_iter().any(|id| {
        let fixes = |other: usize| id.fixes(&sheet.fields[other].codes);
        fixes(at) && !dates().all(fixes)
    })
}

/// For data with no dates: the finest count of time, such as `week`, that the first table has.
pub fn step_name<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> Option<&'static str> {
    sheets.into_iter().find_map(|s| STEPS.iter().copied().find(|name| steps(s, name).is_some()))
}

pub fn steps(sheet: &Sheet, name: &str) -> Option<Clock> {
    let is_it = |field: &Field| {
        ["", "_id", "_no", "_number"].iter().any(|end| field.name == format!("{name}{end}"))
    };
    let at = sheet.fields.iter().position(is_it)?;
    Clock::of_steps(at, &sheet.fields[at])
}

/// Numbers the spans of 24 hours, or the integer slices.
pub fn day_of(slice: Slice) -> u64 {
    slice.ordinal() / if slice.as_integer().is_some() { 1 } else { 86_400_000_000 }
}

/// Whether a column seems meant to date its rows, and yet is not all dates.
pub fn is_unread_time(field: &Field) -> bool {
    let is_called_so = field.has_word(&["date", "timestamp", "datetime"]) || field.name == "time";
    field.dates.is_none()
        && !field.has_word(BIRTHS)
        && (is_called_so && field.filled() > 0 || field.stray_among_dates().is_some())
}
