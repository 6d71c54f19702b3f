//! Which format the input has: by the caller's word, its media type, or its name.

use encoding_rs::Encoding;

use crate::ReadOptions;
use crate::error::{ReadError, Result, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Prolog,
    Json,
    Ndjson,
    /// Delimited text, whatever the delimiter.
    Csv,
    Parquet,
    /// A workbook of Excel 2007 or later.
    Excel,
    /// One of an earlier Excel.
    OldExcel,
    Sqlite,
    /// What klog's own commands send of a database.
    Packed,
    Aleph,
    BoostSrl,
    Tilde,
    Alchemy,
}

impl Format {
    pub(crate) const NAMES: &[(&str, Format)] = &[
        ("prolog", Format::Prolog),
        ("json", Format::Json),
        ("ndjson", Format::Ndjson),
        ("csv", Format::Csv),
        ("tsv", Format::Csv),
        ("parquet", Format::Parquet),
        ("excel", Format::Excel),
        ("sqlite", Format::Sqlite),
        ("aleph", Format::Aleph),
        ("boostsrl", Format::BoostSrl),
        ("tilde", Format::Tilde),
        ("ace", Format::Tilde),
        ("alchemy", Format::Alchemy),
    ];

    /// The format that the options name or suggest.
    pub(crate) fn declared(options: &ReadOptions) -> Result<Option<Format>> {
        if options.format.is_some() {
            return Ok(options.format);
        }
        let by_type = options.content_type.as_deref().map(Format::of_media_type).transpose()?;
        Ok(by_type.flatten().or_else(|| Format::of_file(options.file_name.as_deref()?)))
    }

    fn of_media_type(content_type: &str) -> Result<Option<Format>> {
        let media_type = content_type.split(';').next().unwrap_or_default().trim().to_lowercase();
        let subtype = media_type.rsplit(['/', '+']).next().unwrap_or_default();
        Ok(Some(match subtype.trim_start_matches("x-") {
            "prolog" => Format::Prolog,
            "json" => Format::Json,
            "ndjson" | "jsonl" | "jsonlines" => Format::Ndjson,
            "csv" | "tsv" | "tab-separated-values" | "comma-separated-values" => Format::Csv,
            "parquet" | "vnd.apache.parquet" => Format::Parquet,
            "vnd.openxmlformats-officedocument.spreadsheetml.sheet" => Format::Excel,
            "sqlite3" | "vnd.sqlite3" => Format::Sqlite,
            ""
            | "*"
            | "plain"
            | "octet-stream"
            | "www-form-urlencoded"
            | "gzip"
            | "perl"
            | "vnd.ms-excel" => return Ok(None),
            _ => {
                let message = format!(
                    "facts cannot be read from {}: send the file itself as the body, as \
                     text/x-prolog, application/json, application/x-ndjson, text/csv or \
                     application/vnd.apache.parquet",
                    quoted(&media_type)
                );
                return Err(ReadError::unsupported_format(message));
            }
        }))
    }

    /// The format of a file that is no text, by its first 16 bytes.
    pub fn of_start(start: &[u8]) -> Option<Format> {
        match start {
            // Text may begin with the same four letters, but not with a Thrift field after them.
            [b'P', b'A', b'R', b'1', 0x15 | 0x19 | 0, ..] => Some(Format::Parquet),
            [b'P', b'K', 3, 4, ..] => Some(Format::Excel),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Format::OldExcel),
            _ if start.starts_with(crate::packed::MAGIC) => Some(Format::Packed),
            _ => start.starts_with(b"SQLite format 3\0").then_some(Format::Sqlite),
        }
    }

    /// Whether its files hold tables, and never facts alone.
    pub fn is_tabular(self) -> bool {
        matches!(
            self,
            Format::Csv | Format::Parquet | Format::Excel | Format::OldExcel | Format::Sqlite
        )
    }

    /// The format that a file's name suggests.
    pub fn of_file(path: &str) -> Option<Format> {
        let (stem, extension) = stem_and_extension(path);
        Some(match extension.as_str() {
            "pl" | "pro" | "prolog" => Format::Prolog,
            "json" => Format::Json,
            "ndjson" | "jsonl" => Format::Ndjson,
            "csv" | "tsv" | "tab" | "psv" => Format::Csv,
            "parquet" | "pq" | "parq" => Format::Parquet,
            "xlsx" | "xlsm" => Format::Excel,
            "xls" => Format::OldExcel,
            "sqlite" | "sqlite3" | "db3" => Format::Sqlite,
            "b" | "f" | "n" | "pos" | "neg" => Format::Aleph,
            "kb" | "bg" => Format::Tilde,
            "db" => Format::Alchemy,
            "txt" => match stem.rsplit(['_', '-', '.']).next()? {
                "pos" | "neg" | "facts" | "bk" | "background" => Format::BoostSrl,
                _ => return None,
            },
            _ => return None,
        })
    }
}

/// A file's name without its folders and `.gz`, split at the last dot. The extension is lowercase.
pub(crate) fn stem_and_extension(path: &str) -> (&str, String) {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".GZ")).unwrap_or(name);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem, extension.to_lowercase())
}

/// The encoding that the options name. Clients write `charset=utf-8` whatever they send, so that
/// one is checked against the content like no word at all.
pub(crate) fn declared_encoding(options: &ReadOptions) -> Option<&'static Encoding> {
    options.encoding.or_else(|| {
        let content_type = options.content_type.as_deref()?.to_lowercase();
        let charset = content_type.split_once("charset=")?.1.split(';').next()?;
        let encoding = Encoding::for_label_no_replacement(charset.trim_matches('"').as_bytes())?;
        (encoding != encoding_rs::UTF_8).then_some(encoding)
    })
}
