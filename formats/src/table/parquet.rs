//! Parquet, a page of each column at a time, without Arrow. Only the columns in use are read.

mod annotations;
mod cells;
mod periods;

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use klog_lang::Value;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;

use super::layout::Layout;
use super::{Cell, Header, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, quoted};
use crate::seekable::Seekable;
use crate::unpack::Allowance;
use annotations::{Annotations, Meaning, RangeIndex};
use cells::{Stored, intervals, read_column};

const ROWS_AT_ONCE: usize = 1024;
/// A damaged file may claim any number of rows.
const MOST_RESERVED: usize = 1 << 22;

pub(crate) fn read(input: Seekable, layout: &Layout) -> Result<Reading> {
    let read = || match input {
        Seekable::File(file) => read_file(file, layout),
        Seekable::Memory(bytes) => read_file(Bytes::from(bytes), layout),
    };
    // The crate asserts where it should fail on some damaged files.
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged("its pages do not fit its description")))
}

fn damaged(cause: &str) -> ReadError {
    ReadError::new("bad_parquet", format!("the Parquet file cannot be read: {cause}"))
}

impl From<ParquetError> for ReadError {
    fn from(error: ParquetError) -> ReadError {
        damaged(error.to_string().trim_start_matches("Parquet error: "))
    }
}

/// A column of the table that is read.
struct Used<'a> {
    at: usize,
    /// Its stored column, or those of an interval's two ends.
    leaves: Vec<usize>,
    meaning: Option<&'a Meaning>,
}

struct Rows<'a, 'l> {
    table: Table<'l>,
    used: Vec<Used<'a>>,
    /// The last column, if the file holds only its first value and its step.
    index: Option<&'a RangeIndex>,
    count: u64,
    allowance: Allowance,
}

fn read_file(input: impl ChunkReader + 'static, layout: &Layout) -> Result<Reading> {
    let file = SerializedFileReader::new(input)?;
    let description = file.metadata().file_metadata();
    let (schema, annotations) = (description.schema_descr(), Annotations::of(description));
    let fields = schema.root_schema().get_fields();
    let mut names: Vec<String> = fields.iter().map(|field| field.name().into()).collect();
    let index = annotations.index.as_ref().filter(|index| !names.contains(&index.name));
    names.extend(index.map(|index| index.name.clone()));
    let mut table = Table::new(Header::Named(names), layout, b',', Vec::new())?;
    let used = |at: usize| {
        let meaning = annotations.meanings.get(fields[at].name());
        Ok(Used { at, leaves: leaves(schema, at, meaning)?, meaning })
    };
    let used = (0..fields.len()).filter(|&at| table.reads(at)).map(used).collect::<Result<_>>()?;
    let mut stored = Allowance::new(layout.options.max_bytes);
    for column in file.metadata().row_groups().iter().flat_map(|group| group.columns()) {
        stored.spend(column.uncompressed_size().unsigned_abs() as usize)?;
    }
    // Room costs nothing until it is written, but a list that grows is copied.
    let rows = usize::try_from(description.num_rows()).unwrap_or(0);
    let changes = rows.saturating_mul(table.relations.len()).min(MOST_RESERVED);
    table.batch.changes.reserve(changes.next_power_of_two());
    let allowance = Allowance::new(layout.options.max_bytes);
    let mut rows = Rows { table, used, index, count: 0, allowance };
    for group in 0..file.num_row_groups() {
        rows.add_group(&*file.get_row_group(group)?)?;
    }
    rows.table.finish()
}

/// The indices of the stored columns that are the table's column `at`.
fn leaves(schema: &SchemaDescriptor, at: usize, meaning: Option<&Meaning>) -> Result<Vec<usize>> {
    let leaves: Vec<usize> =
        (0..schema.num_columns()).filter(|&leaf| schema.get_column_root_idx(leaf) == at).collect();
    let count = if matches!(meaning, Some(Meaning::Interval(_))) { 2 } else { 1 };
    let fits = |&leaf: &usize| {
        schema.column(leaf).path().parts().len() == count
            && schema.column(leaf).max_rep_level() == 0
    };
    if leaves.len() == count && leaves.iter().all(fits) {
        return Ok(leaves);
    }
    let name = quoted(schema.root_schema().get_fields()[at].name());
    let message =
        format!("column {name} holds lists or records: flatten it, or leave it out with `columns`");
    Err(ReadError::new("nested_column", message))
}

impl Rows<'_, '_> {
    fn add_group(&mut self, group: &dyn RowGroupReader) -> Result<()> {
        let leaves = self.used.iter().flat_map(|used| &used.leaves);
        let mut readers: Vec<_> = leaves
            .map(|&leaf| group.get_column_reader(leaf))
            .collect::<std::result::Result<_, _>>()?;
        let mut left = usize::try_from(group.metadata().num_rows()).unwrap_or(0);
        while left > 0 {
            let count = left.min(ROWS_AT_ONCE);
            left -= count;
            let (mut readers, mut columns) = (readers.iter_mut(), Vec::new());
            for Used { at, leaves, meaning } in &self.used {
                let mut ends = leaves.iter().zip(readers.by_ref()).map(|(&leaf, reader)| {
                    read_column(
                        reader,
                        group.metadata().column(leaf).column_descr(),
                        *meaning,
                        count,
                    )
                });
                let column = match (ends.next().transpose()?, ends.next().transpose()?, meaning) {
                    (Some(left), Some(right), Some(Meaning::Interval(closed))) => {
                        intervals(&left, &right, closed)
                    }
                    (only, ..) => only.unwrap_or_default(),
                };
                columns.push((*at, column));
            }
            let mut cells = Vec::new();
            (0..count).try_for_each(|index| self.add_row(&columns, index, &mut cells))?;
        }
        Ok(())
    }

    fn add_row<'c>(
        &mut self,
        columns: &'c [(usize, Vec<Stored>)],
        index: usize,
        cells: &mut Vec<Cell<'c>>,
    ) -> Result<()> {
        self.count += 1;
        let (place, width, mut bytes) = (Place::of_row(self.count), self.table.width(), 8);
        cells.resize(width, Cell::EMPTY);
        for (at, column) in columns {
            let blame = |cause: &str| place.error(*at, &self.table.names.label(*at), cause);
            cells[*at] = match &column[index] {
                Stored::Cell(cell) => cell.borrowed(),
                Stored::Unreadable(cause) => return Err(blame(cause)),
                Stored::Text(text) => {
                    bytes += text.len();
                    Cell::Exact(
                        text.as_utf8()
                            .map_err(|_| blame("it holds bytes that are not text"))?
                            .into(),
                    )
                }
            };
        }
        if let Some(RangeIndex { start, step, .. }) = self.index {
            cells[width - 1] = Cell::Value(Value::Int(
                start.saturating_add(step.saturating_mul(self.count as i64 - 1)),
            ));
        }
        self.allowance.spend(bytes)?;
        self.table.add(cells, place)
    }
}
