//! The cells of a Parquet column as values, by its physical and its logical type.

use std::ops::Range;

use jiff::Timestamp;
use klog_lang::{Slice, Value};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::schema::types::ColumnDescriptor;

use super::damaged;
use crate::error::Result;

/// The microseconds that are 9999-12-31 in some time zone. Databases write that day for "not yet",
/// and a `Timestamp` stops short of it.
const LAST_DAY: Range<i64> = 253_402_164_000_000_000..253_402_344_000_000_000;

#[derive(Clone)]
pub(super) enum Stored {
    Value(Value),
    Text(ByteArray),
    Unreadable(&'static str),
}

pub(super) fn read_column(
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
    let (mut levels, mut values) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let (rows, ..) = reader.read_records(count, Some(&mut levels), None, &mut values)?;
    // Neighbouring rows mostly share their time, which is slow to spell.
    let mut last: Option<(T::T, Stored)> = None;
    let mut values = values.into_iter().map(|value| match &last {
        Some((known, cell @ Stored::Value(Value::Atom(_)))) if *known == value => cell.clone(),
        _ => last.insert((value.clone(), convert(value))).1.clone(),
    });
    let cell = |row: usize| match optional && levels.get(row) == Some(&0) {
        true => Some(Stored::Value(Value::Missing)),
        false => values.next(),
    };
    let mut cells = Vec::with_capacity(count);
    cells.extend((0..rows.min(count)).map_while(cell));
    if cells.len() == count { Ok(cells) } else { Err(damaged("a column has too few rows")) }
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

fn binary(bytes: ByteArray, column: &ColumnDescriptor) -> Stored {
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
        Err(_) if LAST_DAY.contains(&micros) => Stored::Value(Value::atom("9999-12-31")),
        Err(_) => Stored::Unreadable("its date is out of range"),
    }
}
