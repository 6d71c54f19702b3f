//! The slice column. Whether `03/04/2020` is in March or April is settled by the whole column.

use std::ops::Range;

use klog_lang::{Change, Slice, Value};

use super::date::{DateOrder, Period, moment};
use super::layout::Dating;
use super::number::{Decimal, Spelling, is_not_available};
use super::{Cell, Place};
use crate::error::{ReadError, Result, quoted};
use crate::value::plain_number;

/// A cell's slice in each of `DateOrder::ALL`.
type Readings = [Option<Slice>; 3];

pub(super) struct SliceColumn {
    pub source: usize,
    name: String,
    order: Option<DateOrder>,
    period: Option<Period>,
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
    pub fn new(source: usize, name: &str, dating: &Dating) -> SliceColumn {
        SliceColumn {
            source,
            name: name.into(),
            order: dating.order,
            period: dating.period,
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
            self.empty += u64::from(!self.skips_undated);
            return Ok(());
        }
        let text = cell.text();
        if self.last.0 != text {
            self.last = (text.to_string(), self.readings(&text, place)?);
        }
        match self.last.1 {
            [a, b, c] if a == b && b == c => changes[first..].iter_mut().for_each(|c| c.slice = a),
            readings => self.pending.push((first..changes.len(), readings)),
        }
        Ok(())
    }

    fn readings(&mut self, text: &str, place: Place) -> Result<Readings> {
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
        for (possible, reading) in self.possible.iter_mut().zip(readings) {
            *possible &= reading.is_some();
        }
        if self.possible == [false; 3] {
            let cause = "has its day and month in another order than the dates above it";
            return Err(self.error(place, text, cause));
        }
        if self.ambiguous.is_none() && self.differ(&readings) {
            self.ambiguous = Some((text.into(), place));
        }
        Ok(readings)
    }

    fn spellings(&self, text: &str) -> Readings {
        if let Some(slice) = text.parse().ok().or_else(|| whole_number(text)) {
            return [Some(slice); 3];
        }
        if let Some(order) = self.order {
            return [moment(text, order); 3];
        }
        match DateOrder::ALL.map(|order| moment(text, order)) {
            [a, b, c] if a == b && b == c => [a; 3],
            _ => {
                DateOrder::ALL.map(|order| moment(text, order).filter(|_| order.is_usual_for(text)))
            }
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
            changes[rows.clone()].iter_mut().for_each(|change| change.slice = slice);
        }
        let is_serial = |change: &Change| {
            matches!(change.slice.and_then(Slice::as_integer), Some(30_000..60_000))
        };
        if !changes.is_empty() && changes.iter().all(is_serial) {
            warnings.push(format!(
                "the slice column {} was read as integers: if those are a spreadsheet's day \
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
