//! What was read.

use klog_lang::{Batch, Slice};

use crate::Decimal;

/// Facts, with notes on whatever was skipped or guessed.
#[derive(Debug, Default)]
pub struct Reading {
    pub batch: Batch,
    pub warnings: Vec<String>,
    /// What the input was like, if it was a table.
    pub table: Option<TableShape>,
    /// For the first changes, if they upsert dated rows: each one's own time, which may be finer
    /// than its slice.
    pub(crate) times: Vec<Option<Slice>>,
}

/// The tables of one file. Those of a workbook or a database have names.
pub type Tables = Vec<(Option<String>, Reading)>;

#[derive(Clone, Debug)]
pub struct TableShape {
    /// The column behind each argument: its name, or its number from 1 if it has none.
    pub columns: Vec<String>,
    /// Where there is no program: whether each holds codes that only look like numbers.
    pub codes: Vec<bool>,
    pub slice_column: Option<String>,
    pub until_column: Option<String>,
    pub has_interpretation_column: bool,
    /// The decimal mark that its numbers show, if they agree.
    pub decimal: Option<Decimal>,
    pub declared: Declared,
}

/// The keys that a database declares for a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declared {
    pub key: Vec<String>,
    pub references: Vec<DeclaredReference>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeclaredReference {
    pub columns: Vec<String>,
    /// The other table, by the name of its relation.
    pub table: String,
    pub to: Vec<String>,
}

impl Reading {
    /// The readings as one write. Upserted rows go in order of their own times, so that of two
    /// versions in one slice the later wins, wherever it stands.
    pub fn joined(readings: impl IntoIterator<Item = Reading>) -> Reading {
        let mut readings = readings.into_iter();
        let mut all = readings.next().unwrap_or_default();
        for later in readings {
            if !later.times.is_empty() {
                all.fill_times();
                all.times.extend(later.times);
            }
            all.batch.append(later.batch);
            all.warnings.extend(later.warnings);
            if let (Some(shape), Some(later)) = (&mut all.table, later.table) {
                shape.slice_column = shape.slice_column.take().or(later.slice_column);
                shape.until_column = shape.until_column.take().or(later.until_column);
                shape.has_interpretation_column |= later.has_interpretation_column;
            }
        }
        if !all.times.is_empty() {
            all.fill_times();
            all.batch.sort_by_keys(&all.times);
            all.times.sort();
        }
        all
    }

    /// A change that comes from no dated row has the time of its slice.
    fn fill_times(&mut self) {
        let others = self.batch.changes.iter().skip(self.times.len());
        self.times.extend(others.map(|change| change.slice));
    }
}
