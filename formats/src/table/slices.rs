//! The slice column, and the until column, which is read in the same way. Whether `03/04/2020` is
//! in March or April is settled by all the dates of both.

use std::ops::Range;

use klog_lang::{Change, Slice, Value};

use super::date::{DateOrder, Epoch, Period, iso, readings};
use super::layout::Dating;
use super::number::{Decimal, Spelling, is_not_available};
use super::{Cell, Place};
use crate::error::{ReadError, Result, quoted};
use crate::value::plain_number;

/// A cell's slice in each of `DateOrder::ALL`.
type Readings = [Option<Slice>; 3];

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
    fn set(self, changes: &mut [Change], slice: Option<Slice>) {
        for change in changes {
            let field = if self == Bound::From { &mut change.slice } else { &mut change.until };
            *field = slice.or(*field);
        }
    }
}

pub(super) struct SliceColumn {
    pub source: usize,
    name: String,
    bound: Bound,
    order: Option<DateOrder>,
    period: Option<Period>,
    epoch: Option<Epoch>,
    skips_undated: bool,
    /// The orders that fit every cell so far.
    possible: [bool; 3],
    /// The changes of each row whose slice depends on the order.
    pending: Vec<(Range<usize>, Readings)>,
    /// The first cell that has two different readings.
    ambiguous: Option<(String, Place)>,
    /// Neighbouring rows mostly share their slice.
    last: (String, Readings),
    empty: u64,
}

impl SliceColumn {
    pub fn new(source: usize, name: &str, bound: Bound, dating: &Dating) -> SliceColumn {
        SliceColumn {
            source,
            name: name.into(),
            bound,
            order: dating.order,
            period: dating.period,
            epoch: dating.epoch,
            skips_undated: dating.skips_undated,
            possible: [true; 3],
            pending: Vec::new(),
            ambiguous: None,
            last: Default::default(),
            empty: 0,
        }
    }

    /// Whether this row gives no fact, for want of a slice.
    pub fn skips(&self, cells: &[Cell<'_>]) -> bool {
        self.skips_undated && is_undated(&cells[self.source])
    }

    /// Gives the cell's slice to the changes from `first` on, now or in `finish`.
    pub fn read(
        &mut self,
        cell: &Cell<'_>,
        place: Place,
        changes: &mut [Change],
        first: usize,
    ) -> Result<()> {
        if is_undated(cell) {
            self.empty += u64::from(!self.skips_undated && self.bound == Bound::From);
            return Ok(());
        }
        let text = cell.text();
        if self.last.0 != text {
            self.last = (text.to_string(), self.readings(&text, place)?);
        }
        match self.last.1 {
            [a, b, c] if a == b && b == c => self.bound.set(&mut changes[first..], a),
            readings => self.pending.push((first..changes.len(), readings)),
        }
        Ok(())
    }

    fn readings(&mut self, text: &str, place: Place) -> Result<Readings> {
        if let Some(fits) = self.open_end(text) {
            return self.narrow(fits, text, place).map(|()| [None; 3]);
        }
        let mut readings = self.spellings(text);
        if readings == [None; 3] {
            let cause = "is no integer or date: write it like 1997, 2020-03-04 or 4 Mar 2020";
            return Err(self.error(place, text, cause));
        }
        if let Some(period) = self.period {
            readings = readings.map(|slice| period.holding(slice?));
            if readings == [None; 3] {
                return Err(self.error(place, text, "is no date, so `slice_by` cannot group it"));
            }
        }
        self.narrow(readings.map(|reading| reading.is_some()), text, place)?;
        if self.ambiguous.is_none() && self.differ(&readings) {
            self.ambiguous = Some((text.into(), place));
        }
        Ok(readings)
    }

    /// If the cell says that its fact has not ended, the orders in which it can be read so.
    fn open_end(&self, text: &str) -> Option<[bool; 3]> {
        let is_open = |value: Value| Slice::until_from_value(&value) == Ok(None);
        if self.bound == Bound::From {
            return None;
        }
        if !text.contains("9999") {
            return text.eq_ignore_ascii_case("infinity").then_some([true; 3]);
        }
        let number = whole_number(text).map(Slice::to_value);
        if is_open(number.unwrap_or_else(|| Value::atom(text))) {
            return Some([true; 3]);
        }
        let fits =
            DateOrder::ALL.map(|order| iso(text, order).map(Value::atom).is_some_and(is_open));
        // Where the order is given, the rest of the column has nothing to learn from this cell.
        fits.contains(&true).then(|| fits.map(|fits| fits || self.order.is_some()))
    }

    /// Keeps the orders that also fit this cell.
    fn narrow(&mut self, fits: [bool; 3], text: &str, place: Place) -> Result<()> {
        self.possible = both(self.possible, fits);
        if self.possible == [false; 3] {
            let cause = "has its day and month in another order than the dates above it";
            return Err(self.error(place, text, cause));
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

    fn spellings(&self, text: &str) -> Readings {
        let Some(slice) = text.parse().ok().or_else(|| whole_number(text)) else {
            return readings(text, self.order);
        };
        match self.epoch.zip(slice.as_integer()) {
            Some((epoch, count)) => [epoch.moment(count); 3],
            None => [Some(slice); 3],
        }
    }

    fn candidates(&self, readings: &Readings) -> impl Iterator<Item = Option<Slice>> {
        readings.iter().zip(self.possible).filter(|(_, fits)| *fits).map(|(slice, _)| *slice)
    }

    fn differ(&self, readings: &Readings) -> bool {
        let first = self.candidates(readings).next();
        self.candidates(readings).any(|other| Some(other) != first)
    }

    pub fn finish(&self, changes: &mut [Change], warnings: &mut Vec<String>) -> Result<()> {
        for (rows, readings) in &self.pending {
            if let Some((text, place)) = self.ambiguous.as_ref().filter(|_| self.differ(readings)) {
                let cause = "is ambiguous, and no other date shows whether the day or the month \
                             comes first: set `date_order` to `dmy`, `mdy` or `ymd`";
                return Err(ReadError {
                    code: "ambiguous_date",
                    ..self.error(*place, text, cause)
                });
            }
            let slice = self.candidates(readings).next().flatten();
            self.bound.set(&mut changes[rows.clone()], slice);
        }
        let is_serial = |change: &Change| {
            matches!(self.bound.of(change).and_then(Slice::as_integer), Some(30_000..60_000))
        };
        let role = if self.bound == Bound::From { "slice" } else { "until" };
        let is_open = |change: &Change| self.bound == Bound::Until && change.until.is_none();
        if changes.iter().any(is_serial) && changes.iter().all(|c| is_serial(c) || is_open(c)) {
            warnings.push(format!(
                "the {role} column {} was read as integers: if those are a spreadsheet's day \
                 numbers, format them as dates and save the file again",
                quoted(&self.name)
            ));
        }
        if self.empty > 0 {
            let (count, name) = (self.empty, quoted(&self.name));
            warnings.push(format!("the slice column {name} is empty in {count} of the rows"));
        }
        Ok(())
    }

    fn error(&self, place: Place, text: &str, cause: &str) -> ReadError {
        place.error(self.source, &self.name, &format!("{} {cause}", quoted(text)))
    }
}

fn both(one: [bool; 3], other: [bool; 3]) -> [bool; 3] {
    std::array::from_fn(|order| one[order] && other[order])
}

fn is_undated(cell: &Cell<'_>) -> bool {
    cell.is_empty() || is_not_available(&cell.text())
}

/// An integer that a spreadsheet has dressed up: `1997.0`, `1997,0`, `1,997` or `1 997`.
fn whole_number(text: &str) -> Option<Slice> {
    let spelt = |decimal| Spelling::of(text).filter(|s| s.unit.is_none())?.value(decimal);
    let readings = [plain_number(text), spelt(Decimal::Point), spelt(Decimal::Comma)];
    readings.into_iter().flatten().find_map(|number| match number.into_identifier() {
        Value::Int(integer) => Slice::integer(integer).ok(),
        _ => None,
    })
}
