//! The movies as tables, however they are saved, give the vectors of the Prolog facts.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use parquet::data_type::{ByteArray, ByteArrayType, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::harness::{Scratch, data, klog};

type Rows = [csv::StringRecord];

fn delimited(rows: &Rows, delimiter: u8) -> String {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::new());
    rows.iter().for_each(|row| writer.write_record(row).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn semicolons_in_windows_1252(rows: &Rows) -> Vec<u8> {
    let encode = |c: char| match encoding_rs::WINDOWS_1252.encode(c.encode_utf8(&mut [0; 4])) {
        (bytes, _, false) => bytes[0],
        _ => b'?',
    };
    delimited(rows, b';').chars().map(encode).collect()
}

fn tabs_in_utf16(rows: &Rows) -> Vec<u8> {
    format!("\u{feff}{}", delimited(rows, b'\t'))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

fn marked_and_titled(rows: &Rows) -> Vec<u8> {
    format!("\u{feff}US movies, 1986 to 2015\r\n{}", delimited(rows, b',')).into()
}

fn parquet(rows: &Rows) -> Vec<u8> {
    let (header, rows) = rows.split_first().unwrap();
    let integers = |at| rows.iter().map(|row| row[at].parse().ok()).collect::<Option<Vec<i64>>>();
    let field = |(at, name)| match integers(at) {
        Some(_) => format!("required int64 {name};"),
        None => format!("required binary {name} (STRING);"),
    };
    let fields: String = header.iter().enumerate().map(field).collect();
    let schema = Arc::new(parse_message_type(&format!("message table {{ {fields} }}")).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for at in 0..header.len() {
        let mut column = group.next_column().unwrap().unwrap();
        let texts: Vec<ByteArray> = rows.iter().map(|row| row[at].into()).collect();
        match integers(at) {
            Some(integers) => column.typed::<Int64Type>().write_batch(&integers, None, None),
            None => column.typed::<ByteArrayType>().write_batch(&texts, None, None),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}

fn resave(extension: &str, save: fn(&Rows) -> Vec<u8>) -> Scratch {
    let scratch = Scratch::new();
    for entry in fs::read_dir(data("movies/csv")).unwrap() {
        let entry = entry.unwrap();
        let reader = csv::ReaderBuilder::new().has_headers(false).from_path(entry.path()).unwrap();
        let rows: Vec<_> = reader.into_records().map(Result::unwrap).collect();
        let name = Path::new(&entry.file_name()).with_extension(extension);
        scratch.write(name.to_str().unwrap(), save(&rows));
    }
    scratch
}

/// Floats are printed with the digits that identify them, so equal text means equal bits.
fn vectors(facts: &str, flags: &[&str]) -> String {
    let (program, task) = (data("movies/domain.klog"), data("movies/task.json"));
    klog(&[&["features", &program, facts, "--task", &task], flags].concat()).ok().into()
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_form_of_the_tables_gives_the_same_bits() {
    let expected = vectors(&data("movies/facts.pl.gz"), &[]);
    assert_eq!(expected.lines().count(), 8_660);
    let flags = ["--slice-column", "year", "--interpretation", "imdb"];
    assert!(vectors(&data("movies/csv"), &flags) == expected);
    let forms = [
        ("Parquet", resave("parquet", parquet)),
        ("Windows-1252", resave("csv", semicolons_in_windows_1252)),
        ("UTF-16", resave("txt", tabs_in_utf16)),
        ("a title", resave("csv", marked_and_titled)),
    ];
    for (form, folder) in forms {
        assert!(vectors(&folder.path(""), &flags) == expected, "{form} gives other vectors");
    }
}
