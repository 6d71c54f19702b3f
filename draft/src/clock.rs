//! Which column says when a row became known.
//!
//! A wrong choice leaks. A row that is dated too early shows the future, and so does a customer who
//! is there from their birth, since tomorrow's customers are in today's export.

use klog_formats::{Epoch, Period};
use klog_lang::{Slice, Value};

use crate::field::Field;
use crate::sheet::Sheet;
use crate::timestamps::{self, DAY};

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
/// Words in the names of the dates from which something lasts, where an order happens and is over.
const ORIGINS: &[&str] = &[
    "signup",
    "signed",
    "join",
    "joined",
    "registered",
    "registration",
    "since",
    "founded",
    "hire",
    "hired",
    "established",
    "enrolled",
];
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

/// A column that could date its table's rows.
#[derive(Clone)]
pub struct Clock {
    pub field: usize,
    /// The unit in which its integers are times.
    pub epoch: Option<Epoch>,
    /// The column with the time of day, and the microseconds of each of its values.
    pub time: Option<(usize, Vec<i64>)>,
    /// The slice of each of the column's values.
    slices: Vec<Option<Slice>>,
}

impl Clock {
    /// The column as dates, or as integers that look like them.
    pub fn of_dates(sheet: &Sheet, at: usize) -> Option<Clock> {
        Clock::read(sheet, at, timestamps::is_called_time(&sheet.fields[at]))
    }

    fn read(sheet: &Sheet, at: usize, is_time: bool) -> Option<Clock> {
        let field = &sheet.fields[at];
        let (epoch, slices) = match &field.dates {
            Some(dates) => (None, dates.slices.clone()),
            None => timestamps::counted(field, is_time).map(|(unit, all)| (Some(unit), all))?,
        };
        let are_days = slices.iter().flatten().all(|&slice| is_midnight(slice));
        let time = are_days.then(|| timestamps::time_of_day(sheet, at)).flatten();
        Some(Clock { field: at, epoch, time, slices })
    }

    fn of_steps(sheet: &Sheet, at: usize) -> Option<Clock> {
        let field = &sheet.fields[at];
        let slice = |value: &Value| Slice::from_value(value).ok();
        let slices = field.span().map(|_| field.values.iter().map(slice).collect())?;
        Some(Clock { field: at, epoch: None, time: None, slices })
    }

    /// The column that the user has named. If it holds no times, reading it will say where.
    pub fn named(sheet: &Sheet, at: usize, epoch: Option<Epoch>) -> Clock {
        let field = &sheet.fields[at];
        let clock = |slices| Clock { field: at, epoch: None, time: None, slices };
        let told = epoch.and_then(|epoch| timestamps::in_unit(field, epoch)).map(clock);
        let found = told.or_else(|| Clock::read(sheet, at, true).or(Clock::of_steps(sheet, at)));
        found.unwrap_or_else(|| clock(vec![None; field.values.len()]))
    }

    /// The same with the time of day from a column that the user has named.
    pub fn with_time(self, sheet: &Sheet, column: Option<usize>) -> Clock {
        let micros = |value| timestamps::since_midnight(value).unwrap_or_default();
        let told = column.map(|at| (at, sheet.fields[at].values.iter().map(micros).collect()));
        Clock { time: told.or(self.time), ..self }
    }

    /// The same with each date in its period.
    pub fn by(mut self, period: Option<Period>) -> Clock {
        if let Some(period) = period {
            self.slices.iter_mut().for_each(|own| *own = own.and_then(|own| period.holding(own)));
            self.time = None;
        }
        self
    }

    /// Each row's slice.
    pub fn times<'a>(&'a self, sheet: &'a Sheet) -> impl Iterator<Item = Option<Slice>> + 'a {
        sheet.fields[self.field].codes.iter().enumerate().map(|(row, &code)| {
            let time =
                self.time.as_ref().map(|(at, all)| all[sheet.fields[*at].codes[row] as usize]);
            Some(self.slices[code as usize]?.plus(time.unwrap_or_default().into()))
        })
    }

    /// Whether its slices are integers, which cannot stand beside dates.
    pub fn counts_steps(&self) -> bool {
        self.slices.iter().flatten().any(|slice| slice.as_integer().is_some())
    }

    /// Whether its rows are things that last from their date on, to judge by its name.
    pub fn is_origin(&self, sheet: &Sheet) -> bool {
        sheet.fields[self.field].has_word(ORIGINS)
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
    let mut clocks: Vec<Clock> = fields.filter_map(|(at, _)| Clock::of_dates(sheet, at)).collect();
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
    Clock::of_steps(sheet, at)
}

/// Numbers the spans of 24 hours, or the integer slices.
pub fn day_of(slice: Slice) -> u64 {
    slice.ordinal() / if slice.as_integer().is_some() { 1 } else { DAY as u64 }
}

/// Whether a column seems meant to date its rows, and yet is not all dates.
pub fn is_unread_time(sheet: &Sheet, at: usize) -> bool {
    let field = &sheet.fields[at];
    let is_called_so = field.has_word(&["date", "timestamp", "datetime"]) || field.name == "time";
    // Such as `940721 00:00:00`.
    let is_stamp = |(value, _): (&Value, _)| {
        let parts = if let Value::Atom(text) = value { text.split_once(' ') } else { None };
        parts.is_some_and(|(day, time)| {
            day.len() >= 6 && day.starts_with(|c: char| c.is_ascii_digit()) && time.contains(':')
        })
    };
    Clock::of_dates(sheet, at).is_none()
        && !field.has_word(BIRTHS)
        && field.filled() > 0
        && (is_called_so || field.present().all(is_stamp) || field.stray_among_dates().is_some())
}

pub fn is_midnight(slice: Slice) -> bool {
    slice.as_microsecond().is_some_and(|micros| micros % DAY == 0)
}
