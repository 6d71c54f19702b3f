//! Parquet, column by column, without Arrow. Only the columns in use are decompressed.

mod cells;

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

use super::layout::Layout;
use super::{Cell, Header, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, quoted};
use crate::unpack::too_large;
use cells::{Stored, read_column};

const ROWS_AT_ONCE: usize = 1024;
/// A damaged file may claim any number of rows.
const MOST_RESERVED: usize = 1 << 22;

pub(crate) fn read(bytes: Vec<u8>, layout: &Layout) -> Result<Reading> {
    // The crate asserts where it should fail on some damaged files.
    catch_unwind(AssertUnwindSafe(|| read_file(bytes.into(), layout)))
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

fn read_file(bytes: Bytes, layout: &Layout) -> Result<Reading> {
    let file = SerializedFileReader::new(bytes)?;
    let schema = file.metadata().file_metadata().schema_descr();
    let names = schema.root_schema().get_fields().iter().map(|field| field.name().into());
    let mut table = Table::new(Header::Named(names.collect()), layout, b',', Vec::new())?;
    let used = (0..table.width()).filter(|&at| table.reads(at));
    let leaves: Vec<(usize, usize)> =
        used.map(|at| Ok((at, leaf(schema, at)?))).collect::<Result<_>>()?;
    let limit = layout.options.max_bytes.unwrap_or(u64::MAX);
    let sizes = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if sizes.fold(0, |sum: u64, c| sum.saturating_add(c.uncompressed_size().unsigned_abs())) > limit
    {
        return Err(too_large(limit));
    }
    // Room costs nothing until it is written, but a list that grows is copied.
    let rows = usize::try_from(file.metadata().file_metadata().num_rows()).unwrap_or(0);
    table
        .batch
        .changes
        .reserve(rows.saturating_mul(table.relations.len()).min(MOST_RESERVED).next_power_of_two());
    let mut progress = Progress { rows: 0, bytes: 0, limit };
    for group in 0..file.num_row_groups() {
        read_group(&*file.get_row_group(group)?, &leaves, &mut table, &mut progress)?;
    }
    table.finish()
}

/// The index of the stored column that is the table's column `at`.
fn leaf(schema: &SchemaDescriptor, at: usize) -> Result<usize> {
    let is_flat =
        |column: ColumnDescPtr| column.path().parts().len() == 1 && column.max_rep_level() == 0;
    (0..schema.num_columns())
        .find(|&leaf| schema.get_column_root_idx(leaf) == at && is_flat(schema.column(leaf)))
        .ok_or_else(|| {
            let name = quoted(schema.root_schema().get_fields()[at].name());
            let message = format!(
                "column {name} holds lists or records: flatten it, or leave it out with `columns`"
            );
            ReadError::new("nested_column", message)
        })
}

/// A run of one value takes no room in the file, so the limit also counts the cells that come out.
struct Progress {
    rows: u64,
    bytes: u64,
    limit: u64,
}

fn read_group(
    group: &dyn RowGroupReader,
    leaves: &[(usize, usize)],
    table: &mut Table,
    progress: &mut Progress,
) -> Result<()> {
    let mut readers = Vec::new();
    for &(at, leaf) in leaves {
        readers.push((
            at,
            group.get_column_reader(leaf)?,
            group.metadata().column(leaf).column_descr(),
        ));
    }
    let mut left = usize::try_from(group.metadata().num_rows()).unwrap_or(0);
    while left > 0 {
        let count = left.min(ROWS_AT_ONCE);
        left -= count;
        let mut columns = Vec::new();
        for (at, reader, descriptor) in &mut readers {
            columns.push((*at, read_column(reader, descriptor, count)?));
        }
        let mut cells = vec![Cell::Text(""); table.width()];
        (0..count).try_for_each(|index| add_row(&columns, index, &mut cells, table, progress))?;
    }
    Ok(())
}

fn add_row<'a>(
    columns: &'a [(usize, Vec<Stored>)],
    index: usize,
    cells: &mut [Cell<'a>],
    table: &mut Table,
    progress: &mut Progress,
) -> Result<()> {
    progress.rows += 1;
    progress.bytes += 8;
    let place = Place { line: u32::try_from(progress.rows).unwrap_or(0), row: progress.rows };
    for (at, column) in columns {
        let blame = |cause: &str| place.error(*at, &table.names.label(*at), cause);
        cells[*at] = match &column[index] {
            Stored::Value(value) => Cell::Value(value.clone()),
            Stored::Unreadable(cause) => return Err(blame(cause)),
            Stored::Text(bytes) => {
                progress.bytes += bytes.as_ref().len() as u64;
                Cell::Text(bytes.as_utf8().map_err(|_| blame("it holds bytes that are not text"))?)
            }
        };
    }
    if progress.bytes > progress.limit {
        return Err(too_large(progress.limit));
    }
    table.add(cells, place)
}
