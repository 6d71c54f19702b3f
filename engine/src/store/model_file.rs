//! Models that belong to an experiment script and not to a task, and the file that holds them.

use klog_proto::Training;
use xxhash_rust::xxh3::xxh3_64;

use super::ModelRecord;
use super::json::{self, decode, encode};
use crate::error::{Error, Result};
use crate::learning::Trained;

/// A model file is this line, a checksum of the rest, and the bincode of the model's record as
/// JSON and of its weights. The number is the format's version.
const HEADER: &[u8] = b"klog model 1\n";

/// A model outside any store.
#[derive(Clone)]
pub struct StandaloneModel {
    pub(crate) record: ModelRecord,
    pub(crate) trained: Trained,
}

impl StandaloneModel {
    pub fn training(&self) -> &Training {
        &self.record.training
    }

    /// The bytes of a file that holds these models.
    pub fn write_all(models: &[StandaloneModel]) -> Result<Vec<u8>> {
        let parts =
            models.iter().map(|model| Ok((encode::<json::Model>(&model.record)?, &model.trained)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let body = bincode::serialize(&parts).map_err(Error::internal)?;
        Ok([HEADER, &xxh3_64(&body).to_le_bytes(), &body].concat())
    }

    pub fn read_all(bytes: &[u8]) -> Result<Vec<StandaloneModel>> {
        let bad = |cause: &str| Error::invalid("bad_model_file", format!("the file {cause}"));
        let Some(rest) = bytes.strip_prefix(HEADER) else {
            let newer = bytes.starts_with(b"klog model ");
            return Err(bad(if newer {
                "is of a newer release of klog"
            } else {
                "is no model that klog saved"
            }));
        };
        let whole =
            rest.split_first_chunk().filter(|(sum, body)| **sum == xxh3_64(body).to_le_bytes());
        let parts =
            whole.and_then(|(_, body)| bincode::deserialize::<Vec<(Vec<u8>, Trained)>>(body).ok());
        let model = |(record, trained): (Vec<u8>, Trained)| {
            Some(StandaloneModel { record: decode::<json::Model>(&record).ok()?, trained })
        };
        parts
            .and_then(|parts| parts.into_iter().map(model).collect())
            .ok_or_else(|| bad("is damaged"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_format_1_is_written_as_it_was() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/model_file_1");
        for name in ["thrives", "traits"] {
            let bytes = std::fs::read(format!("{folder}/{name}.model")).unwrap();
            let models = StandaloneModel::read_all(&bytes).unwrap();
            assert!(StandaloneModel::write_all(&models).unwrap() == bytes, "{name}");
        }
    }
}
