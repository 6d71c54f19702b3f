//! What data frames note in a Parquet file about types that Parquet lacks.
//!
//! Arrow's schema says which integers are lengths of time. pandas adds periods and intervals to it,
//! and keeps an index of consecutive numbers in a note of its own.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use foldhash::HashMap;
use parquet::file::metadata::FileMetaData;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FieldRef, MessageHeaderRef, MessageRef, TimeUnit, TypeRef};
use serde_json::Value as Json;

#[derive(Default)]
pub(super) struct Annotations {
    /// By the column's name.
    pub meanings: HashMap<String, Meaning>,
    pub index: Option<RangeIndex>,
}

pub(super) enum Meaning {
    /// A length of time, in units of so many nanoseconds.
    Duration(i128),
    /// The number of a period of this frequency.
    Period(String),
    /// A range, with the ends at which it is closed.
    Interval(String),
}

pub(super) struct RangeIndex {
    pub name: String,
    pub start: i64,
    pub step: i64,
}

impl Annotations {
    pub fn of(file: &FileMetaData) -> Annotations {
        let note = |key: &str| {
            file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
        };
        let pandas: Json =
            note("pandas").and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
        Annotations {
            meanings: note("ARROW:schema").and_then(meanings).unwrap_or_default(),
            index: range_index(&pandas["index_columns"][0], file.num_rows()),
        }
    }
}

/// An index with no name is no data. One that does not fit the rows was noted for the whole of a
/// table that was then split.
fn range_index(index: &Json, rows: i64) -> Option<RangeIndex> {
    let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
    let (start, step) = (start?, step?);
    let length = stop?.checked_sub(start)?.checked_add(step - step.signum())?.checked_div(step)?;
    (length == rows).then_some(RangeIndex { name: index["name"].as_str()?.into(), start, step })
}

fn meanings(encoded: &str) -> Option<HashMap<String, Meaning>> {
    let bytes = STANDARD.decode(encoded).ok()?;
    // A marker and a length come first.
    let message = bytes.strip_prefix(&[0xff; 4]).map_or(bytes.get(4..), |rest| rest.get(4..))?;
    let MessageHeaderRef::Schema(schema) =
        MessageRef::read_as_root(message).ok()?.header().ok()??
    else {
        return None;
    };
    let fields = schema.fields().ok()??.into_iter().flatten();
    Some(fields.filter_map(|field| Some((field.name().ok()??.into(), meaning(field)?))).collect())
}

fn meaning(field: FieldRef<'_>) -> Option<Meaning> {
    if let TypeRef::Duration(duration) = field.type_().ok()?? {
        return Some(Meaning::Duration(match duration.unit().ok()? {
            TimeUnit::Second => 1_000_000_000,
            TimeUnit::Millisecond => 1_000_000,
            TimeUnit::Microsecond => 1000,
            TimeUnit::Nanosecond => 1,
        }));
    }
    let pairs = field.custom_metadata().ok()??;
    let note = |key: &str| {
        pairs.into_iter().flatten().find(|pair| pair.key().ok() == Some(Some(key)))?.value().ok()?
    };
    let details: Json = serde_json::from_str(note("ARROW:extension:metadata")?).ok()?;
    match note("ARROW:extension:name")? {
        "pandas.period" => Some(Meaning::Period(details["freq"].as_str()?.into())),
        "pandas.interval" => Some(Meaning::Interval(details["closed"].as_str()?.into())),
        _ => None,
    }
}
