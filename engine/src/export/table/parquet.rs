//! A table as Parquet. Each row group's columns are encoded in parallel, and then written in order.

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{ColumnCloseResult, get_column_writer, get_typed_column_writer};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FloatType, Int64Type,
};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, ColumnPath, Type as Field};
use rayon::prelude::*;

use super::{Cell, Leading, Table, Type, categories, coded};

const ROWS_IN_A_GROUP: usize = 1 << 14;

/// A case's features lie side by side, so a thread takes as many as one read from memory brings.
const FEATURES_AT_ONCE: usize = 16;

const BUFFER_BYTES: usize = 1 << 18;

/// One column of one row group, encoded.
type Chunk = (Bytes, ColumnCloseResult);

/// The types in the file of a leading column.
fn types(kind: Type) -> (Physical, Option<LogicalType>) {
    match kind {
        Type::Boolean => (Physical::BOOLEAN, None),
        Type::Integer => (Physical::INT64, None),
        Type::Number => (Physical::DOUBLE, None),
        Type::Time => (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
        Type::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    }
}

fn bytes_of(cell: &Cell) -> ByteArray {
    cell.text().into_bytes().into()
}

struct Encoder<'a> {
    table: &'a Table<'a>,
    /// Each feature's, if it is a category.
    categories: Vec<Option<Vec<ByteArray>>>,
    /// The leading columns, and then the features.
    columns: Vec<ColumnDescPtr>,
    properties: WriterPropertiesPtr,
}

impl Encoder<'_> {
    fn chunk<T: DataType>(
        &self,
        column: usize,
        cells: impl ExactSizeIterator<Item = Option<T::T>>,
    ) -> Result<Chunk> {
        let mut values = Vec::with_capacity(cells.len());
        let presence = Vec::from_iter(cells.map(|cell| {
            let is_present = cell.is_some();
            values.extend(cell);
            i16::from(is_present)
        }));
        let mut sink = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut sink));
        let writer =
            get_column_writer(self.columns[column].clone(), self.properties.clone(), pages);
        let mut writer = get_typed_column_writer::<T>(writer);
        writer.write_batch(&values, Some(&presence), None)?;
        let closed = writer.close()?;
        Ok((sink.into_inner()?.into(), closed))
    }

    fn leading(&self, column: usize, cells: &[Option<Cell>]) -> Result<Chunk> {
        let cells = cells.iter().map(Option::as_ref);
        match self.columns[column].physical_type() {
            Physical::BOOLEAN => {
                let boolean = |cell: Option<&Cell>| Some(matches!(cell?, Cell::Boolean(true)));
                self.chunk::<BoolType>(column, cells.map(boolean))
            }
            Physical::INT64 => {
                let integer = |cell: Option<&Cell>| match cell? {
                    Cell::Integer(integer) => Some(*integer),
                    Cell::Time(time) => time.as_microsecond(),
                    _ => None,
                };
                self.chunk::<Int64Type>(column, cells.map(integer))
            }
            Physical::DOUBLE => {
                let number = |cell: Option<&Cell>| match cell? {
                    Cell::Number(number) => Some(*number),
                    _ => None,
                };
                self.chunk::<DoubleType>(column, cells.map(number))
            }
            _ => self.chunk::<ByteArrayType>(column, cells.map(|cell| cell.map(bytes_of))),
        }
    }

    fn features(&self, features: Range<usize>, rows: Range<usize>) -> Result<Vec<Chunk>> {
        let mut columns = Vec::from_iter(features.clone().map(|_| Vec::with_capacity(rows.len())));
        for (_, case) in &self.table.cases[rows] {
            for (column, feature) in columns.iter_mut().zip(features.clone()) {
                column.push(case.vector.columns.get(feature).copied().unwrap_or(f32::NAN));
            }
        }
        let chunk =
            |(feature, values): (usize, Vec<f32>)| {
                let (column, values) = (self.table.leading.len() + feature, values.into_iter());
                match &self.categories[feature] {
                    Some(texts) => self
                        .chunk::<ByteArrayType>(column, values.map(|it| coded(texts, it).cloned())),
                    None => self
                        .chunk::<FloatType>(column, values.map(|it| (!it.is_nan()).then_some(it))),
                }
            };
        features.zip(columns).map(chunk).collect()
    }

    fn row_group(&self, rows: Range<usize>) -> Result<Vec<Chunk>> {
        let Table { leading, features, .. } = self.table;
        let of_leading =
            |(at, it): (usize, &Leading)| Ok(vec![self.leading(at, &it.cells[rows.clone()])?]);
        let of_features = |first: usize| {
            self.features(first..features.len().min(first + FEATURES_AT_ONCE), rows.clone())
        };
        let firsts = (0..features.len()).into_par_iter().step_by(FEATURES_AT_ONCE);
        let chunks = leading.par_iter().enumerate().map(of_leading).chain(firsts.map(of_features));
        Ok(chunks.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

impl Table<'_> {
    pub fn write_parquet(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        // A closed pipe or a full disk must keep its kind.
        self.encode(&mut out).map_err(|error| match error {
            ParquetError::External(cause) => {
                cause.downcast().map_or_else(io::Error::other, |it| *it)
            }
            other => io::Error::other(other),
        })?;
        out.flush()
    }

    fn encode(&self, out: impl Write + Send) -> Result<()> {
        let texts = |column| Some(Vec::from_iter(categories(column)?.iter().map(bytes_of)));
        let categories = Vec::from_iter(self.features.iter().map(texts));
        let of_feature = |texts: &Option<_>| match texts {
            Some(_) => types(Type::Text),
            None => (Physical::FLOAT, None),
        };
        let all_types = self.leading.iter().map(|column| types(column.kind()));
        let all_types = all_types.chain(categories.iter().map(of_feature));

        // Dictionaries and statistics of the numbers would take most of the time.
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_write_batch_size(ROWS_IN_A_GROUP);
        let mut fields = Vec::new();
        for (name, (physical, logical)) in self.names(|name| name).into_iter().zip(all_types) {
            let field = Field::primitive_type_builder(&name, physical).with_logical_type(logical);
            fields.push(Arc::new(field.with_repetition(Repetition::OPTIONAL).build()?));
            if physical == Physical::FLOAT {
                let path = ColumnPath::new(vec![name]);
                properties = properties
                    .set_column_dictionary_enabled(path.clone(), false)
                    .set_column_statistics_enabled(path, EnabledStatistics::None);
            }
        }
        let schema = Field::group_type_builder("features").with_fields(fields).build()?;
        let properties = Arc::new(properties.build());
        let mut file = SerializedFileWriter::new(out, Arc::new(schema), properties.clone())?;
        let columns = file.schema_descr().columns().to_vec();
        let encoder = Encoder { table: self, categories, columns, properties };

        for first in (0..self.cases.len()).step_by(ROWS_IN_A_GROUP) {
            let chunks = encoder.row_group(first..self.cases.len().min(first + ROWS_IN_A_GROUP))?;
            let mut group = file.next_row_group()?;
            for (bytes, closed) in chunks {
                group.append_column(&bytes, closed)?;
            }
            group.close()?;
        }
        file.close().map(drop)
    }
}
