//! Typed tables, written in each format as its usual writers do.

use ::parquet::basic::Compression;
use ::parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use ::parquet::file::properties::WriterProperties;
use ::parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use ::parquet::schema::parser::parse_message_type;
use jiff::Timestamp;
use jiff::tz::Offset;
use rusqlite::types::Value as Sql;
use rust_xlsxwriter::{Format, Workbook};

use super::*;

#[derive(Clone, Debug, PartialEq)]
pub enum Typed {
    Null,
    Integer(i64),
    Real(f64),
    /// In hundredths.
    Decimal(i64),
    Flag(bool),
    Text(String),
    /// Days since 1970.
    Day(i32),
    /// Milliseconds since 1970.
    Moment(i64),
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub name: &'static str,
    /// Each column's name, with a value of its type.
    pub columns: Vec<(&'static str, Typed)>,
    pub rows: Vec<Vec<Typed>>,
}

/// How text is written.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub delimiter: &'static str,
    pub null: &'static str,
    pub flags: [&'static str; 2],
    /// The `strftime` format of a moment, and its offset in hours.
    pub moments: (&'static str, i8),
    pub backslashes: bool,
    pub decimal_comma: bool,
    /// As pandas writes the integers of a column that has missing values.
    pub float_identifiers: bool,
    pub short_rows: bool,
    pub line_end: &'static str,
}

pub const PLAIN: Style = Style {
    delimiter: ",",
    null: "",
    flags: ["false", "true"],
    moments: ("%Y-%m-%d %H:%M:%S%.f", 0),
    backslashes: false,
    decimal_comma: false,
    float_identifiers: false,
    short_rows: false,
    line_end: "\n",
};

impl Typed {
    fn text(&self, style: Style) -> String {
        let number = |text: String| if style.decimal_comma { text.replace('.', ",") } else { text };
        let moment = |millis| Timestamp::from_millisecond(millis).unwrap();
        match self {
            Typed::Null => style.null.into(),
            Typed::Integer(integer) => integer.to_string(),
            Typed::Real(real) => number(format!("{real:?}")),
            Typed::Decimal(cents) => number(format!(
                "{}{}.{:02}",
                if *cents < 0 { "-" } else { "" },
                cents.abs() / 100,
                cents.abs() % 100
            )),
            Typed::Flag(flag) => style.flags[usize::from(*flag)].into(),
            Typed::Text(text) => text.clone(),
            Typed::Day(day) => {
                moment(i64::from(*day) * 86_400_000).strftime("%Y-%m-%d").to_string()
            }
            Typed::Moment(millis) => {
                let zone = Offset::constant(style.moments.1).to_time_zone();
                moment(*millis).to_zoned(zone).strftime(style.moments.0).to_string()
            }
        }
    }
}

impl Frame {
    pub fn delimited(&self, style: Style) -> Vec<u8> {
        let cell = |(value, (name, _)): (&Typed, &(&str, Typed))| {
            let text = match value {
                Typed::Integer(id) if style.float_identifiers && name.ends_with("id") => {
                    format!("{id}.0")
                }
                _ => value.text(style),
            };
            let needs_quotes = text.contains(style.delimiter.trim())
                && style.delimiter != "  "
                && style.delimiter != "\t"
                || text.contains(['"', '\n', '\t'])
                || style.delimiter == "  " && (text.is_empty() || text.contains(' '));
            match (style.backslashes, value) {
                (true, Typed::Text(_)) if style.delimiter == "\t" && !text.starts_with('"') => {
                    text.replace('\\', r"\\").replace('\t', r"\t").replace('\n', r"\n")
                }
                (true, Typed::Text(_)) => {
                    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
                }
                _ if needs_quotes => format!("\"{}\"", text.replace('"', "\"\"")),
                _ => text,
            }
        };
        let names: Vec<&str> = self.columns.iter().map(|column| column.0).collect();
        let mut text = names.join(style.delimiter) + style.line_end;
        for row in &self.rows {
            let nulls = row
                .iter()
                .rev()
                .take_while(|value| style.short_rows && **value == Typed::Null)
                .count();
            let cells: Vec<String> =
                row.iter().zip(&self.columns).map(cell).take((row.len() - nulls).max(2)).collect();
            text += &(cells.join(style.delimiter) + style.line_end);
        }
        text.into()
    }

    /// An object for each row.
    pub fn objects(&self, with_nulls: bool) -> Vec<String> {
        let style = Style { null: "null", moments: ("%Y-%m-%dT%H:%M:%S%.3fZ", 0), ..PLAIN };
        let field = |(value, (name, _)): (&Typed, &(&str, Typed))| match value {
            Typed::Text(_) | Typed::Day(_) | Typed::Moment(_) => {
                format!("\"{name}\": {}", serde_json::json!(value.text(style)))
            }
            _ => format!("\"{name}\": {}", value.text(style)),
        };
        let object = |row: &Vec<Typed>| {
            let fields = row
                .iter()
                .zip(&self.columns)
                .filter(|(value, _)| with_nulls || **value != Typed::Null);
            format!("{{{}}}", fields.map(field).collect::<Vec<_>>().join(", "))
        };
        self.rows.iter().map(object).collect()
    }

    pub fn parquet(&self, compression: Compression) -> Vec<u8> {
        let field = |(name, kind): &(&str, Typed)| match kind {
            Typed::Null | Typed::Integer(_) => format!("optional int64 {name};"),
            Typed::Real(_) => format!("optional double {name};"),
            Typed::Decimal(_) => format!("optional int64 {name} (DECIMAL(18, 2));"),
            Typed::Flag(_) => format!("optional boolean {name};"),
            Typed::Text(_) => format!("optional binary {name} (STRING);"),
            Typed::Day(_) => format!("optional int32 {name} (DATE);"),
            Typed::Moment(_) => format!("optional int64 {name} (TIMESTAMP(MILLIS, true));"),
        };
        let fields: String = self.columns.iter().map(field).collect();
        let schema = Arc::new(parse_message_type(&format!("message m {{ {fields} }}")).unwrap());
        let properties = WriterProperties::builder().set_compression(compression).build();
        let mut bytes = Vec::new();
        let mut writer =
            SerializedFileWriter::new(&mut bytes, schema, Arc::new(properties)).unwrap();
        for rows in self.rows.chunks(5) {
            let mut group = writer.next_row_group().unwrap();
            for at in 0..self.columns.len() {
                let mut column = group.next_column().unwrap().unwrap();
                for row in rows {
                    match (&row[at], &self.columns[at].1) {
                        (Typed::Null, kind) => write_value(&mut column, kind, 0),
                        (value, _) => write_value(&mut column, value, 1),
                    }
                }
                column.close().unwrap();
            }
            group.close().unwrap();
        }
        writer.close().unwrap();
        bytes
    }
}

fn write_value(column: &mut SerializedColumnWriter<'_>, value: &Typed, level: i16) {
    fn write<T: DataType>(column: &mut SerializedColumnWriter<'_>, value: T::T, level: i16) {
        column.typed::<T>().write_batch(&[value][..level as usize], Some(&[level]), None).unwrap();
    }
    match value {
        Typed::Null => write::<Int64Type>(column, 0, 0),
        Typed::Integer(n) | Typed::Decimal(n) | Typed::Moment(n) => {
            write::<Int64Type>(column, *n, level)
        }
        Typed::Real(real) => write::<DoubleType>(column, *real, level),
        Typed::Flag(flag) => write::<BoolType>(column, *flag, level),
        Typed::Text(text) => write::<ByteArrayType>(column, text.as_str().into(), level),
        Typed::Day(day) => write::<Int32Type>(column, *day, level),
    }
}

/// A sheet for each frame, from the cell B3 on if there is a `title`.
pub fn workbook(frames: &[&Frame], title: Option<&str>) -> Vec<u8> {
    let (mut book, dated) = (Workbook::new(), Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"));
    let (top, left) = if title.is_some() { (2, 1) } else { (0, 0) };
    for frame in frames {
        let sheet = book.add_worksheet().set_name(frame.name).unwrap();
        if let Some(title) = title {
            sheet.write(0, left, title).unwrap();
        }
        sheet.write_row(top, left, frame.columns.iter().map(|column| column.0)).unwrap();
        for (row, values) in (top + 1..).zip(&frame.rows) {
            for (column, value) in (left..).zip(values) {
                let day = |millis: i64| 25_569.0 + millis as f64 / 86_400_000.0;
                match value {
                    Typed::Null => continue,
                    Typed::Integer(integer) => sheet.write(row, column, *integer as f64),
                    Typed::Real(real) => sheet.write(row, column, *real),
                    Typed::Decimal(_) | Typed::Text(_) => {
                        sheet.write(row, column, value.text(PLAIN))
                    }
                    Typed::Flag(flag) => sheet.write(row, column, *flag),
                    Typed::Day(days) => sheet.write_with_format(row, column, 25_569 + days, &dated),
                    Typed::Moment(millis) => {
                        sheet.write_with_format(row, column, day(*millis), &dated)
                    }
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

/// A table for each frame, after the statements of `script`.
pub fn database(frames: &[&Frame], script: &str) -> Vec<u8> {
    let mut connection = rusqlite::Connection::open_in_memory().unwrap();
    connection.execute_batch(script).unwrap();
    for Frame { name, columns, rows } in frames {
        let column = |(name, kind): &(&str, Typed)| {
            format!("\"{name}\" {}", if matches!(kind, Typed::Flag(_)) { "BOOLEAN" } else { "" })
        };
        let list: Vec<String> = columns.iter().map(column).collect();
        connection.execute(&format!("CREATE TABLE \"{name}\" ({})", list.join(", ")), []).unwrap();
        for row in rows {
            let values = row.iter().map(|value| match value {
                Typed::Null => Sql::Null,
                Typed::Integer(integer) => Sql::Integer(*integer),
                Typed::Real(real) => Sql::Real(*real),
                Typed::Flag(flag) => Sql::Integer(i64::from(*flag)),
                _ => Sql::Text(value.text(PLAIN)),
            });
            let insert =
                format!("INSERT INTO \"{name}\" VALUES ({})", vec!["?"; row.len()].join(", "));
            connection.execute(&insert, rusqlite::params_from_iter(values)).unwrap();
        }
    }
    connection.serialize(rusqlite::MAIN_DB).unwrap().to_vec()
}
