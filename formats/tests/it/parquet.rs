use std::sync::Arc;

use ::parquet::basic::Compression;
use ::parquet::data_type::{ByteArrayType, DataType, FloatType, Int32Type, Int64Type};
use ::parquet::file::properties::WriterProperties;
use ::parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use ::parquet::schema::parser::parse_message_type;

use super::*;

const SCHEMA: &str = "message films {
    required binary film (STRING);
    optional float usd;
    required int32 day (DATE);
    required int64 moment (TIMESTAMP(NANOS, false));
    required int64 price (DECIMAL(10, 2));
    repeated int32 tags;
}";

fn column<T: DataType>(
    group: &mut SerializedRowGroupWriter<&mut Vec<u8>>,
    values: &[T::T],
    defined: [i16; 2],
) {
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(values, Some(&defined), Some(&[0, 0])).unwrap();
    column.close().unwrap();
}

fn file(compression: Compression) -> Vec<u8> {
    let schema = Arc::new(parse_message_type(SCHEMA).unwrap());
    let properties = Arc::new(WriterProperties::builder().set_compression(compression).build());
    let mut bytes = Vec::new();
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, properties).unwrap();
    let mut group = writer.next_row_group().unwrap();
    column::<ByteArrayType>(&mut group, &["12".into(), "007".into()], [0, 0]);
    column::<FloatType>(&mut group, &[0.1], [0, 1]);
    column::<Int32Type>(&mut group, &[0, 365], [0, 0]);
    column::<Int64Type>(&mut group, &[1_000_000_000, 0], [0, 0]);
    column::<Int64Type>(&mut group, &[1999, -5], [0, 0]);
    column::<Int32Type>(&mut group, &[1, 2], [1, 1]);
    group.close().unwrap();
    writer.close().unwrap();
    bytes
}

#[test]
fn columns_keep_their_types_under_every_common_compression() {
    let (zstd, deflate) =
        (Compression::ZSTD(Default::default()), Compression::GZIP(Default::default()));
    let files = [Compression::SNAPPY, Compression::LZ4_RAW, zstd, deflate].map(file);
    for bytes in files.into_iter().chain([gzip(file(Compression::UNCOMPRESSED))]) {
        let read = facts(&bytes, "relation=budget&slice_column=day");
        assert_eq!(read, "budget(12,_)@1970-01-01 budget('007',0.1)@1971-01-01");
        let read = facts(&bytes, "relation=title&columns=price&slice_column=moment");
        assert_eq!(read, "title(19.99)@1970-01-01T00:00:01Z title(-0.05)@1970-01-01");
    }
}

#[test]
fn a_null_and_the_last_day_of_9999_end_nothing() {
    let schema = "message films {
        required binary id (STRING);
        required int32 day (DATE);
        required int64 moment (TIMESTAMP(MICROS, true));
        optional int64 maybe (TIMESTAMP(MILLIS, true));
        required int32 beyond (DATE);
    }";
    let (schema, mut bytes) = (Arc::new(parse_message_type(schema).unwrap()), Vec::new());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    column::<ByteArrayType>(&mut group, &["a".into(), "b".into()], [0, 0]);
    column::<Int32Type>(&mut group, &[2_932_896, 1], [0, 0]);
    column::<Int64Type>(&mut group, &[253_402_300_799_999_999, 86_400_000_000], [0, 0]);
    column::<Int64Type>(&mut group, &[86_400_000], [0, 1]);
    column::<Int32Type>(&mut group, &[3_000_000, 1], [0, 0]);
    group.close().unwrap();
    writer.close().unwrap();
    for until in ["day", "moment", "maybe"] {
        let read = facts(&bytes, &format!("relation=film&until_column={until}"));
        assert_eq!(read, "film(a) film(b)..1970-01-02", "{until}");
    }
    assert_refused(&bytes, "relation=film&until_column=beyond", &["row 1", "out of range"]);
}

#[test]
fn a_nested_column_matters_only_if_it_is_read() {
    assert_refused(file(Compression::SNAPPY), "relation=title", &["nested_column", "`tags`"]);
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let bytes = file(Compression::UNCOMPRESSED);
    assert_refused(&bytes[..bytes.len() - 9], "relation=budget", &["bad_parquet"]);
    let (options, limits) =
        (options("relation=r&columns=1,2,3&max_bytes=100000"), Limits::default());
    let refusals = (0..bytes.len()).filter(|&at| {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x55;
        klog_formats::read_tables(&damaged[..], &options, &limits).is_err()
    });
    assert!(refusals.count() > 100);
}

#[test]
fn strings_and_decimals_are_exact_and_times_of_day_have_no_unit() {
    let schema = "message films {
        required binary code (STRING);
        required fixed_len_byte_array(16) long (DECIMAL(38, 9));
        required int32 millis (TIME(MILLIS, false));
        required int64 nanos (TIME(NANOS, false));
    }";
    let (schema, mut bytes) = (Arc::new(parse_message_type(schema).unwrap()), Vec::new());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    column::<ByteArrayType>(&mut group, &["250.0".into(), "1.10".into()], [0, 0]);
    let long =
        [9_007_199_254_740_993_000_000_000_i128, -1].map(|n| n.to_be_bytes().to_vec().into());
    column::<::parquet::data_type::FixedLenByteArrayType>(&mut group, &long, [0, 0]);
    column::<Int32Type>(&mut group, &[37_800_000, 500], [0, 0]);
    column::<Int64Type>(&mut group, &[37_800_000_000_000, 500_000_000], [0, 0]);
    group.close().unwrap();
    writer.close().unwrap();
    let read = |column| facts(&bytes, &format!("relation=film&columns={column}"));
    assert_eq!(read("code"), "film('250.0') film('1.10')");
    assert_eq!(read("long"), "film(9007199254740993) film(-1.0e-9)");
    assert_eq!([read("millis"), read("nanos")], ["film('10:30:00') film('00:00:00.500000')"; 2]);
    assert_eq!(facts(&bytes, "relation=runtime&columns=long,code").matches(",250.0)").count(), 1);
    assert_warns(&bytes, "relation=budget&columns=long,code", &["`1.10`", "kept as text"]);
}

#[test]
fn a_large_upload_is_read_from_a_temporary_file() {
    use super::writers::{Frame, Typed};
    let long = |n: usize| {
        vec![Typed::Integer(n as i64), Typed::Text(format!("{n}{}", "x".repeat(1 << 20)))]
    };
    let columns = vec![("id", Typed::Integer(0)), ("text", Typed::Text(String::new()))];
    let bytes = Frame { name: "film", columns, rows: (0..17).map(long).collect() }
        .parquet(Compression::UNCOMPRESSED);
    assert!(bytes.len() > 16 << 20);
    assert!(facts(bytes, "relation=film").ends_with("film(15) film(16)"));
}
