//! The slice column, and the until column, which is read in the same way. Whether `03/04/2020` is
//! in March or April is settled by all the dates of both.

use std::ops::Range;

use klog_lang::{Change, Slice};

use super::dating::{Dated, Dating, Said};
use super::epoch::Epoch;
use super::words::is_not_available;
use super::{Cell, Place};
use crate::error::{ReadError, Result, quoted};

/// A cell's slice in each of `DateOrder::ALL`.
type Readings = [Option<Dated>; 3];

/// Which end of its facts' time a column gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bound {
    From,
    Until,
}

impl Bound {
    fn of(self, change: &Change) -> Option<Slice> {
        if self == Bound::From { change.slice } else { change.until }
    }

    /// With no slice, the changes keep what the request says of all its facts.
    fn set(self, changes: &mut [Change], dated: Option<Dated>) {
        for change in changes {
            let field = if self == Bound::From { &mut change.slice } else { &mut change.until };
            *field = dated.map(|dated| dated.slice).or(*field);
        }
    }
}

pub(super) struct SliceColumn {
    pub source: usize,
    /// The position and the name of the column that holds the time of day.
    pub times: Option<(usize, String)>,
    name: String,
    bound: Bound,
    dating: Dating,
    /// The orders that fit every cell so far.
    possible: [bool; 3],
    /// The changes of each row whose slice depends on the order.
    pending: Vec<(Range<usize>, Readings)>,
    /// The readings of every row, where rows are to be put in order by them.
    rows: Option<Vec<Readings>>,
    /// The first cell that has two different readings.
    ambiguous: Option<(String, Place)>,
    /// Neighbouring rows mostly share their slice.
    last: (String, Readings),
    /// The first unit that a number's size suggested, and that was not declared.
    guessed: Option<Epoch>,
    /// Whether any time of day is more than a number up to 24.
    has_minutes: bool,
    empty: u64,
}

impl SliceColumn {
    pub fn new(source: usize, name: &str, bound: Bound, dating: &Dating) -> SliceColumn {
        SliceColumn {
            source,
            times: None,
            name: name.into(),
            bound,
            dating: Dating { time_column: None, ..dating.clone() },
            possible: [true; 3],
            pending: Vec::new(),
            rows: None,
            ambiguous: None,
            last: Default::default(),
            guessed: None,
            has_minutes: false,
            empty: 0,
        }
    }

    pub fn with_times(mut self, times: Option<(usize, String)>) -> SliceColumn {
        self.dating.time_column = times.as_ref().map(|(_, name)| name.clone());
        SliceColumn { times, ..self }
    }

    /// Has it remember each row's own time.
    pub fn keep_rows(&mut self) {
        self.rows = Some(Vec::new());
    }

    /// Whether this row gives no fact, for want of a slice.
    pub fn skips(&self, cells: &[Cell<'_>]) -> bool {
        let cell = &cells[self.source];
        self.dating.skips_undated && (is_undated(cell) || self.never(cell).is_some())
    }

    /// Gives the row's slice to the changes from `first` on, now or in `finish`.
    pub fn read(
        &mut self,
        cells: &[Cell<'_>],
        place: Place,
        changes: &mut [Change],
        first: usize,
    ) -> Result<()> {
        let readings = match &cells[self.source] {
            cell if is_undated(cell) => {
                self.empty += u64::from(!self.dating.skips_undated && self.bound == Bound::From);
                [None; 3]
            }
            cell => match cell.as_str().filter(|_| self.times.is_none()) {
                None => self.readings(cells, place)?,
                Some(text) if text == self.last.0 => self.last.1,
                Some(text) => {
                    self.last.1 = self.readings(cells, place)?;
                    text.clone_into(&mut self.last.0);
                    self.last.1
                }
            },
        };
        match readings {
            [a, b, c] if a == b && b == c => self.bound.set(&mut changes[first..], a),
            readings => self.pending.push((first..changes.len(), readings)),
        }
        self.rows.iter_mut().for_each(|rows| rows.push(readings));
        Ok(())
    }

    fn readings(&mut self, cells: &[Cell<'_>], place: Place) -> Result<Readings> {
        let cell = &cells[self.source];
        if let Some(fits) = self.never(cell) {
            if self.bound == Bound::From && !self.dating.skips_undated {
                let cause = "stands for never, so it can end a fact but cannot date one: a \
                             layout with `optional` passes over such rows";
                return Err(self.error(place, &cell.text(), cause));
            }
            return self.narrow(fits, cell, place).map(|()| [None; 3]);
        }
        let mut readings = match self.dating.read(cell, &mut self.guessed) {
            Said::Integer(slice) => {
                [self.dating.delayed(slice).map(|own| Dated { slice: own, own }); 3]
            }
            Said::Times([None, None, None]) => return Err(self.unreadable(cell, place)),
            Said::Times(mut times) => {
                if let Some((at, name)) = &self.times {
                    times = times.map(|day| self.dating.at_time(day?, &cells[*at]));
                    let text = cells[*at].text();
                    self.has_minutes |= !text.parse().is_ok_and(|hour: f32| hour <= 24.0);
                    if times == [None; 3] {
                        let cause = "is no time of day: write it like 10:30, 1030 or 10:30:05";
                        return Err(place.error(*at, name, &format!("{} {cause}", quoted(&text))));
                    }
                }
                match times {
                    [a, b, c] if a == b && b == c => [a.and_then(|t| self.dating.of_time(t)); 3],
                    times => times.map(|time| self.dating.of_time(time?)),
                }
            }
        };
        if readings == [None; 3] {
            let cause = match self.dating.delay {
                None => "is out of range",
                Some(_) => {
                    "cannot be delayed so: `known_after` is a span like `2 days` for dates, \
                            and a number alone for integers"
                }
            };
            return Err(self.error(place, &cell.text(), cause));
        }
        if self.rows.is_none() {
            readings.iter_mut().flatten().for_each(|dated| dated.own = dated.slice);
        }
        self.narrow(readings.map(|reading| reading.is_some()), cell, place)?;
        if self.ambiguous.is_none() && self.differ(&readings) {
            self.ambiguous = Some((cell.text().into(), place));
        }
        Ok(readings)
    }

    fn unreadable(&self, cell: &Cell<'_>, place: Place) -> ReadError {
        let text = cell.text();
        let cause = match (text.parse::<i64>(), self.dating.epoch) {
            (Ok(_), Some(epoch)) => format!("is no date as `{}`: mend `epoch`", epoch.name()),
            (Ok(_), None) => "is no date: if it counts time, say how with `epoch`".into(),
            _ if text.contains(':') && text.ends_with(char::is_alphabetic) => {
                "is no date, or its zone is unknown or has several meanings: write it like \
                 2020-03-04 10:30 +01:00, or name the zone with `time_zone`"
                    .into()
            }
            _ => "is no integer or date: write it like 1997, 2020-03-04 or 4 Mar 2020".into(),
        };
        self.error(place, &text, &cause)
    }

    /// If the cell says that its time has not come, the orders in which it can be read so.
    fn never(&self, cell: &Cell<'_>) -> Option<[bool; 3]> {
        let said = match cell {
            Cell::Time(time) => return time.is_last_day().then_some([true; 3]),
            Cell::Value(klog_lang::Value::Int(..99_991_231)) => return None,
            _ if cell.text().eq_ignore_ascii_case("infinity") => return Some([true; 3]),
            // As a Unix time, that day starts with the other digits.
            _ if !cell.text().contains("9999") && !cell.text().starts_with("25340") => return None,
            _ => Dating { order: None, ..self.dating.clone() }.read(cell, &mut None),
        };
        let fits = match said {
            // Among integers, it is a slice like any other.
            Said::Integer(_) if self.bound == Bound::From && !self.dating.skips_undated => {
                [false; 3]
            }
            Said::Integer(slice) => [slice.as_integer() == Some(99_991_231); 3],
            Said::Times(times) => times.map(|time| time.is_some_and(|time| time.is_last_day())),
        };
        // Where the order is given, the rest of the column has nothing to learn from this cell.
        fits.contains(&true).then(|| fits.map(|fits| fits || self.dating.order.is_some()))
    }

    /// Keeps the orders that also fit this cell.
    fn narrow(&mut self, fits: [bool; 3], cell: &Cell<'_>, place: Place) -> Result<()> {
        self.possible = both(self.possible, fits);
        if self.possible == [false; 3] {
            let cause = "has its day and month in another order than the dates above it";
            return Err(self.error(place, &cell.text(), cause));
        }
        Ok(())
    }

    /// Keeps, in both columns, the orders that fit both.
    pub fn share_order(&mut self, other: &mut SliceColumn) -> Result<()> {
        let possible = both(self.possible, other.possible);
        if possible == [false; 3] {
            let (one, other) = (quoted(&self.name), quoted(&other.name));
            let message = format!(
                "the dates of {one} and those of {other} have their day and month in different \
                 orders: write both like 2020-03-04"
            );
            return Err(ReadError::new("ambiguous_date", message));
        }
        (self.possible, other.possible) = (possible, possible);
        Ok(())
    }

    fn candidates(&self, readings: &Readings) -> impl Iterator<Item = Option<Dated>> {
        readings.iter().zip(self.possible).filter(|(_, fits)| *fits).map(|(dated, _)| *dated)
    }

    fn differ(&self, readings: &Readings) -> bool {
        let first = self.candidates(readings).next();
        self.candidates(readings).any(|other| Some(other) != first)
    }

    /// Each row's own time, if it was asked to keep them.
    pub fn own_times(&self) -> impl Iterator<Item = Option<Slice>> {
        self.rows.iter().flatten().map(|readings| Some(self.candidates(readings).next()??.own))
    }

    pub fn finish(&self, changes: &mut [Change], warnings: &mut Vec<String>) -> Result<()> {
        for (rows, readings) in &self.pending {
            if let Some((text, place)) = self.ambiguous.as_ref().filter(|_| self.differ(readings)) {
                let cause = match text.len() {
                    6 if text.parse::<u32>().is_ok() => {
                        "may be a day or a month: set `epoch` to `yymmdd`, or write months like \
                         2020-03"
                    }
                    _ => {
                        "is ambiguous, and no other date shows whether the day or the month comes \
                         first: set `date_order` to `dmy`, `mdy` or `ymd`"
                    }
                };
                return Err(ReadError {
                    code: "ambiguous_date",
                    ..self.error(*place, text, cause)
                });
            }
            self.bound.set(&mut changes[rows.clone()], self.candidates(readings).next().flatten());
        }
        self.warn(changes, warnings);
        Ok(())
    }

    fn warn(&self, changes: &[Change], warnings: &mut Vec<String>) {
        let (role, name) =
            (if self.bound == Bound::From { "slice" } else { "until" }, quoted(&self.name));
        let is_serial = |change: &Change| {
            matches!(self.bound.of(change).and_then(Slice::as_integer), Some(30_000..60_000))
        };
        let is_open = |change: &Change| self.bound == Bound::Until && change.until.is_none();
        if changes.iter().any(is_serial) && changes.iter().all(|c| is_serial(c) || is_open(c)) {
            warnings.push(format!(
                "the {role} column {name} was read as integers: if those are a spreadsheet's day \
                 numbers, format them as dates and save the file again"
            ));
        }
        warnings.extend(self.guessed.map(Epoch::name).map(|unit| match self.dating.epoch {
            None => format!(
                "the {role} column {name} was read as {unit} since 1970, by the size of its \
                 numbers: say so with `epoch`"
            ),
            Some(epoch) => format!(
                "the {role} column {name} was read as {}, as `epoch` says, but has numbers of the \
                 size of {unit}",
                epoch.name()
            ),
        }));
        if let Some((_, times)) =
            self.times.as_ref().filter(|_| !self.has_minutes && !changes.is_empty())
        {
            warnings.push(format!(
                "the numbers of {} were read as HHMM, so 5 is 00:05: if they are hours, write \
                 them like 5:00",
                quoted(times)
            ));
        }
        if self.empty > 0 {
            warnings
                .push(format!("the slice column {name} is empty in {} of the rows", self.empty));
        }
    }

    fn error(&self, place: Place, text: &str, cause: &str) -> ReadError {
        place.error(self.source, &self.name, &format!("{} {cause}", quoted(text)))
    }
}

fn both(one: [bool; 3], other: [bool; 3]) -> [bool; 3] {
    std::array::from_fn(|order| one[order] && other[order])
}

fn is_undated(cell: &Cell<'_>) -> bool {
    cell.is_empty() || cell.as_str().is_some_and(is_not_available)
}
