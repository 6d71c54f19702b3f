//! Parquet, column by column, without Arrow. Only the columns in use are decompressed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use jiff::Timestamp;
use klog_lang::{Slice, Value};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor, SchemaDescriptor};

use super::layout::Layout;
use super::{Cell, Header, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, quoted};
use crate::unpack::too_large;

const ROWS_AT_ONCE: usize = 1024;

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
        (0..count).try_for_each(|index| add_row(&columns, index, table, progress))?;
    }
    Ok(())
}

fn add_row(
    columns: &[(usize, Vec<Stored>)],
    index: usize,
    table: &mut Table,
    progress: &mut Progress,
) -> Result<()> {
    progress.rows += 1;
    progress.bytes += 8;
    let place = Place { line: u32::try_from(progress.rows).unwrap_or(0), row: progress.rows };
    let mut cells: Vec<Cell> = (0..table.width()).map(|_| Cell::Text("")).collect();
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
    table.add(&cells, place)
}

enum Stored {
    Value(Value),
    Text(parquet::data_type::ByteArray),
    Unreadable(&'static str),
}

fn read_column(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    count: usize,
) -> Result<Vec<Stored>> {
    let optional = column.max_def_level() > 0;
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            take(reader, count, optional, |flag| Stored::Value(Value::atom(flag.to_string())))
        }
        ColumnReader::Int32ColumnReader(reader) => take(reader, count, optional, |int| {
            let unsigned = column.converted_type() == ConvertedType::UINT_32;
            integer(if unsigned { int.cast_unsigned().into() } else { int.into() }, column)
        }),
        ColumnReader::Int64ColumnReader(reader) => {
            take(reader, count, optional, |int| integer(int, column))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            take(reader, count, optional, |t| moment(t.to_micros()))
        }
        // The shortest digits of a single float give the number that a CSV file would hold.
        ColumnReader::FloatColumnReader(reader) => take(reader, count, optional, |single| {
            float(single.to_string().parse().unwrap_or(f64::NAN))
        }),
        ColumnReader::DoubleColumnReader(reader) => take(reader, count, optional, float),
        ColumnReader::ByteArrayColumnReader(reader) => {
            take(reader, count, optional, |b| binary(b, column))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            take(reader, count, optional, |bytes| binary(bytes.into(), column))
        }
    }
}

/// Exactly `count` cells of a column.
fn take<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    count: usize,
    optional: bool,
    convert: impl Fn(T::T) -> Stored,
) -> Result<Vec<Stored>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (rows, ..) = reader.read_records(count, Some(&mut levels), None, &mut values)?;
    let mut values = values.into_iter().map(convert);
    let cell = |row: usize| match optional && levels.get(row) == Some(&0) {
        true => Some(Stored::Value(Value::Missing)),
        false => values.next(),
    };
    let cells: Option<Vec<Stored>> = (0..count).map(cell).collect();
    cells.filter(|_| rows == count).ok_or_else(|| damaged("a column has too few rows"))
}

fn integer(int: i64, column: &ColumnDescriptor) -> Stored {
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(time)), _) if time.unit == TimeUnit::NANOS => {
            moment(int.div_euclid(1000))
        }
        (_, ConvertedType::TIMESTAMP_MICROS) => moment(int),
        (_, ConvertedType::TIMESTAMP_MILLIS) => moment(int.saturating_mul(1000)),
        (_, ConvertedType::DATE) => moment(int.saturating_mul(86_400_000_000)),
        (_, ConvertedType::DECIMAL) => decimal(int.into(), column),
        (_, ConvertedType::UINT_64) if int < 0 => {
            Stored::Value(Value::atom(int.cast_unsigned().to_string()))
        }
        _ => Stored::Value(Value::Int(int)),
    }
}

fn binary(bytes: parquet::data_type::ByteArray, column: &ColumnDescriptor) -> Stored {
    let data = bytes.data();
    let word = |fill: i128| data.iter().fold(fill, |word, &byte| word << 8 | i128::from(byte));
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) if data.len() <= 16 => {
            decimal(word(if data.first() >= Some(&0x80) { -1 } else { 0 }), column)
        }
        (Some(LogicalType::Uuid), _) => {
            let hex = format!("{:032x}", word(0));
            let groups = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]];
            Stored::Value(Value::atom(groups.join("-")))
        }
        (Some(LogicalType::Float16), _) | (_, ConvertedType::DECIMAL | ConvertedType::INTERVAL) => {
            Stored::Unreadable("its type is not supported: save it as a double")
        }
        _ => Stored::Text(bytes),
    }
}

fn decimal(unscaled: i128, column: &ColumnDescriptor) -> Stored {
    match column.type_scale() {
        0 => Stored::Value(crate::value_from_text(&unscaled.to_string())),
        scale => {
            float(format!("{unscaled}e{}", -i64::from(scale)).parse().unwrap_or(f64::INFINITY))
        }
    }
}

fn float(float: f64) -> Stored {
    match float {
        _ if float.is_nan() => Stored::Value(Value::Missing),
        _ if float.is_infinite() => Stored::Unreadable("it is infinite"),
        _ => Stored::Value(Value::Float(float)),
    }
}

fn moment(micros: i64) -> Stored {
    match Timestamp::from_microsecond(micros) {
        Ok(moment) => Stored::Value(Slice::moment(moment).to_value()),
        Err(_) => Stored::Unreadable("its date is out of range"),
    }
}
