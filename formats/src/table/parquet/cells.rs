//! The cells of a Parquet column as values, by its physical and its logical type.

use jiff::{SignedDuration, civil};
use klog_lang::Value;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::schema::types::ColumnDescriptor;

use super::super::Cell;
use super::super::duration::seconds_of_nanos;
use super::super::time::{DAY, Time};
use super::super::words::interval_text;
use super::annotations::Meaning;
use super::damaged;
use super::periods::period;
use crate::error::Result;

const UNSUPPORTED: Stored =
    Stored::Unreadable("its type is not supported: save it as text or as a double");

pub(super) enum Stored {
    Cell(Cell<'static>),
    Text(ByteArray),
    Unreadable(&'static str),
}

fn value(value: Value) -> Stored {
    Stored::Cell(Cell::Value(value))
}

pub(super) fn read_column(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    meaning: Option<&Meaning>,
    count: usize,
) -> Result<Vec<Stored>> {
    let present = column.max_def_level();
    match reader {
        ColumnReader::BoolColumnReader(reader) => take(reader, count, present, |flag| {
            value(Value::atom(if flag { "true" } else { "false" }))
        }),
        ColumnReader::Int32ColumnReader(reader) => take(reader, count, present, |int| {
            let unsigned = column.converted_type() == ConvertedType::UINT_32;
            integer(if unsigned { int.cast_unsigned().into() } else { int.into() }, column, None)
        }),
        ColumnReader::Int64ColumnReader(reader) => {
            take(reader, count, present, |int| integer(int, column, meaning))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            take(reader, count, present, |t| time(t.to_micros(), false))
        }
        // The shortest digits of a single float give the number that a CSV file would hold.
        ColumnReader::FloatColumnReader(reader) => take(reader, count, present, |single| {
            float(single.to_string().parse().unwrap_or(f64::NAN))
        }),
        ColumnReader::DoubleColumnReader(reader) => take(reader, count, present, float),
        ColumnReader::ByteArrayColumnReader(reader) => {
            take(reader, count, present, |b| binary(b, column))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            take(reader, count, present, |bytes| binary(bytes.into(), column))
        }
    }
}

/// Exactly `count` cells of a column. A row has a value only if it is defined to the level `present`.
fn take<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    count: usize,
    present: i16,
    convert: impl Fn(T::T) -> Stored,
) -> Result<Vec<Stored>> {
    let (mut levels, mut values) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let (rows, ..) = reader.read_records(count, Some(&mut levels), None, &mut values)?;
    let mut values = values.into_iter().map(convert);
    let cell = |row: usize| match levels.get(row).is_some_and(|&level| level < present) {
        true => Some(Stored::Cell(Cell::EMPTY)),
        false => values.next(),
    };
    let mut cells = Vec::with_capacity(count);
    cells.extend((0..rows.min(count)).map_while(cell));
    if cells.len() == count { Ok(cells) } else { Err(damaged("a column has too few rows")) }
}

pub(super) fn intervals(left: &[Stored], right: &[Stored], closed: &str) -> Vec<Stored> {
    let interval = |ends: (&Stored, &Stored)| match ends {
        (Stored::Cell(Cell::Value(Value::Missing)), _) => Some(Cell::EMPTY),
        (Stored::Cell(left), Stored::Cell(right)) => {
            interval_text(&left.text(), &right.text(), closed).map(|text| Cell::Exact(text.into()))
        }
        _ => None,
    };
    left.iter().zip(right).map(|ends| interval(ends).map_or(UNSUPPORTED, Stored::Cell)).collect()
}

#[inline]
fn integer(int: i64, column: &ColumnDescriptor, meaning: Option<&Meaning>) -> Stored {
    let micros = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => int.saturating_mul(1000),
        TimeUnit::MICROS => int,
        TimeUnit::NANOS => int.div_euclid(1000),
    };
    match (meaning, column.logical_type_ref(), column.converted_type()) {
        (Some(Meaning::Duration(unit)), ..) => {
            Stored::Cell(Cell::of_amount(seconds_of_nanos(i128::from(int) * unit)))
        }
        (Some(Meaning::Period(frequency)), ..) => {
            period(int, frequency).map_or(UNSUPPORTED, Stored::Cell)
        }
        (_, Some(LogicalType::Timestamp(kind)), _) => {
            time(micros(&kind.unit), kind.is_adjusted_to_u_t_c)
        }
        (_, Some(LogicalType::Time(kind)), _) => time_of_day(micros(&kind.unit)),
        (.., ConvertedType::TIMESTAMP_MICROS) => time(int, true),
        (.., ConvertedType::TIMESTAMP_MILLIS) => time(micros(&TimeUnit::MILLIS), true),
        (.., ConvertedType::TIME_MICROS) => time_of_day(int),
        (.., ConvertedType::TIME_MILLIS) => time_of_day(micros(&TimeUnit::MILLIS)),
        (.., ConvertedType::DATE) => time(int.saturating_mul(DAY), false),
        (.., ConvertedType::DECIMAL) => decimal(&int.to_be_bytes(), column),
        (.., ConvertedType::UINT_64) if int < 0 => {
            value(Value::atom(int.cast_unsigned().to_string()))
        }
        _ => value(Value::Int(int)),
    }
}

fn binary(bytes: ByteArray, column: &ColumnDescriptor) -> Stored {
    let data = bytes.data();
    match (column.logical_type_ref(), column.converted_type(), data) {
        (_, ConvertedType::DECIMAL, _) => decimal(data, column),
        (Some(LogicalType::Uuid), ..) if data.len() == 16 => {
            let hex: String = data.iter().map(|byte| format!("{byte:02x}")).collect();
            value(Value::atom(
                [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"),
            ))
        }
        (Some(LogicalType::Float16), _, &[low, high]) => {
            half_float(half::f16::from_le_bytes([low, high]))
        }
        (_, ConvertedType::INTERVAL, _) => match data
            .as_chunks()
            .0
            .iter()
            .map(|part| u32::from_le_bytes(*part))
            .collect::<Vec<_>>()[..]
        {
            [0, days, millis] => Stored::Cell(Cell::of_amount(
                f64::from(days) * 86_400.0 + f64::from(millis) / 1000.0,
            )),
            _ => Stored::Unreadable("it counts months, which have no fixed length"),
        },
        _ => Stored::Text(bytes),
    }
}

/// With the fewest digits that name it, as for a single float.
fn half_float(half: half::f16) -> Stored {
    let mut rounded =
        (0..5).filter_map(|digits| format!("{:.digits$e}", half.to_f64()).parse().ok());
    float(rounded.find(|&short| half::f16::from_f64(short) == half).unwrap_or(half.to_f64()))
}

/// All the digits of a number in two's complement, as a CSV file would hold them.
fn decimal(unscaled: &[u8], column: &ColumnDescriptor) -> Stored {
    let Some(scale) = usize::try_from(column.type_scale())
        .ok()
        .filter(|&scale| scale <= 80 && unscaled.len() <= 32)
    else {
        return UNSUPPORTED;
    };
    let is_negative = unscaled.first() >= Some(&0x80);
    // The least significant first.
    let mut digits = vec![0_u8; scale + 1];
    let mut shift_in = |factor: u32, mut carry: u32| {
        for digit in &mut digits {
            carry += u32::from(*digit) * factor;
            (*digit, carry) = ((carry % 10) as u8, carry / 10);
        }
        while carry > 0 {
            digits.push((carry % 10) as u8);
            carry /= 10;
        }
    };
    unscaled
        .iter()
        .for_each(|&byte| shift_in(256, u32::from(if is_negative { !byte } else { byte })));
    shift_in(1, u32::from(is_negative));
    let mut text: String = is_negative
        .then_some('-')
        .into_iter()
        .chain(digits.iter().rev().map(|digit| char::from(b'0' + digit)))
        .collect();
    if scale > 0 {
        text.insert(text.len() - scale, '.');
    }
    Stored::Cell(Cell::Numeral(text.into()))
}

fn float(float: f64) -> Stored {
    match float {
        _ if float.is_nan() => Stored::Cell(Cell::EMPTY),
        _ if float.is_infinite() => Stored::Unreadable("it is infinite"),
        _ => value(Value::Float(float)),
    }
}

fn time(micros: i64, has_zone: bool) -> Stored {
    Time::new(micros, has_zone).map_or(Stored::Unreadable("its date is out of range"), |time| {
        Stored::Cell(Cell::Time(time))
    })
}

fn time_of_day(micros: i64) -> Stored {
    match civil::Time::MIN.checked_add(SignedDuration::from_micros(micros)) {
        Ok(time) => Stored::Cell(Cell::of_clock(time)),
        Err(_) => Stored::Unreadable("its time is out of range"),
    }
}
