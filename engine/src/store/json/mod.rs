//! The small records as they are stored. They are JSON, so a later release can add a field with
//! a default. No name here may change, nor the meaning of a value.
//!
//! Many of these types look like the wire's, and that is the reason for them: the wire's may then
//! change without changing what an old store means.

mod settings;
mod stored;
mod training;

use std::sync::Arc;

use klog_history::Columns;
use klog_proto as proto;
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::settings::Settings;
use self::stored::{Stored, stored};
use self::training::{Check, Training};
use super::{receipts, record, unreadable};
use crate::error::{Error, Result};
use crate::learning::Profile;

pub fn encode<S: Stored<Held: Clone> + Serialize>(record: &S::Held) -> Result<Vec<u8>> {
    serde_json::to_vec(&S::store(record.clone())).map_err(Error::internal)
}

pub fn decode<S: Stored + DeserializeOwned>(bytes: &[u8]) -> Result<S::Held> {
    serde_json::from_slice(bytes).map(S::load).map_err(unreadable)
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

stored! {
    struct Head for record::Head {
        commit: u64,
        log: Extent,
        receipts: u64,
    }
}

stored! {
    struct Extent for record::Extent {
        start: u64,
        tail: u64,
        end: u64,
        changes: u64,
    }
}

stored! {
    struct Receipt for receipts::Receipt {
        key: String,
        digest: u64,
        answer: WriteAnswer,
    }
}

stored! {
    struct WriteAnswer for proto::WriteAnswer {
        commit: u64,
        inserted: u64,
        retracted: u64,
        #[serde(default, skip_serializing_if = "is_zero")]
        ended: u64,
        unchanged: u64,
        cases_recomputed: u64,
        warnings: Vec<String>,
    }
}

stored! {
    struct Source for record::SourceRecord {
        position: u64,
        commit: u64,
        time: Option<i64>,
    }
}

stored! {
    struct Task for record::TaskRecord {
        settings: Settings,
        live: Option<u64>,
        versions: u64,
        refused: Option<u64>,
    }
}

stored! {
    struct Model for record::ModelRecord {
        created: i64,
        settings: Settings,
        training: Training,
        feature_scheme: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        columns: Option<Arc<Columns>>,
        program: u64,
        target_columns: Vec<Vec<Column>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        aliases: Vec<Alias>,
        fingerprint: u64,
        check: Option<Check>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        profile: Option<Arc<Profile>>,
        retrained: bool,
    }
}

stored! {
    struct Column for proto::Column {
        name: String,
        #[serde(rename = "type")]
        kind: String,
        role: String,
    }
}

stored! {
    struct Alias for klog_lang::Alias {
        relation: String,
        position: u32,
        name: String,
        role: String,
    }
}

pub type AddedColumns = std::collections::BTreeMap<String, Vec<Vec<u32>>>;

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::store::key::{Key, Kind};
    use crate::store::{Store, disk};

    /// Gives the number of records of the kind.
    fn assert_same_bytes<S>(store: &Store, kind: Kind) -> usize
    where
        S: Stored<Held: Clone> + Serialize + DeserializeOwned,
    {
        let mut count = 0;
        for domain in store.domains().unwrap() {
            let keys = Key::of_kinds(&domain, kind as u8..kind as u8 + 1);
            let compare = |_: crate::store::RawKey, bytes: &[u8]| {
                let again = encode::<S>(&decode::<S>(bytes)?)?;
                assert_eq!(String::from_utf8_lossy(&again), String::from_utf8_lossy(bytes));
                count += 1;
                Ok(())
            };
            store.read(keys, compare).unwrap();
        }
        count
    }

    #[test]
    fn the_records_of_format_1_are_written_as_they_were() {
        let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/format_1");
        let directory = tempfile::tempdir().unwrap();
        std::fs::copy(fixture.join(disk::FILE_NAME), directory.path().join(disk::FILE_NAME))
            .unwrap();
        let store = Store::open(directory.path()).unwrap();
        assert!(assert_same_bytes::<Head>(&store, Kind::Head) > 0);
        assert!(assert_same_bytes::<Task>(&store, Kind::Task) > 0);
        assert!(assert_same_bytes::<Model>(&store, Kind::Model) > 0);
        assert!(assert_same_bytes::<Receipt>(&store, Kind::Receipt) > 0);
    }
}
