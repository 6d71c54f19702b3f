//! What becomes of a row that klog refuses: it stops the follower, or goes to a file.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use klog_formats::{Datum, ReadError, TypedTable};
use klog_postgres::Table;
use serde_json::json;

use super::stop::Stop;
use crate::databases::{cells, fetched, refusal};
use crate::failure::Failure;
use crate::output::{counted, warn};

pub struct SetAside {
    file: Option<(PathBuf, File)>,
    /// The rows that may not be on disk yet.
    unsynced: u64,
}

impl SetAside {
    pub fn new(path: Option<PathBuf>) -> Result<SetAside, Failure> {
        let open = |path: PathBuf| match File::options().create(true).append(true).open(&path) {
            Ok(file) => Ok((path, file)),
            Err(cause) => Err(Failure::file("write", &path, cause)),
        };
        Ok(SetAside { file: path.map(open).transpose()?, unsynced: 0 })
    }

    pub(super) fn take(
        &mut self,
        table: &Table,
        typed: &TypedTable,
        row: &[Datum],
        mut error: ReadError,
    ) -> Result<(), Stop> {
        let Some((path, file)) = &mut self.file else {
            error.message += ". To go on, mend the row and add --copy, or add --set-aside FILE";
            return Err(refusal(table, typed, row, error).into());
        };
        let line = json!({
            "table": table.name,
            "key": cells(table, &table.key, row),
            "row": cells(table, &fetched(table, typed), row),
            "error": {"code": error.code, "message": error.message},
        });
        self.unsynced += 1;
        let written = file.write_all(format!("{line}\n").as_bytes());
        Ok(written.map_err(|cause| Failure::file("write", path, cause))?)
    }

    /// The rows must be on disk before a position past them is.
    pub(super) fn sync(&mut self) -> Result<(), Stop> {
        if let Some((path, file)) = self.file.as_ref().filter(|_| self.unsynced > 0) {
            // A pipe or a terminal cannot be synced.
            if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
                file.sync_data().map_err(|cause| Failure::file("write", path, cause))?;
            }
            let rows = counted(std::mem::take(&mut self.unsynced), "row");
            warn(&[format!("set {rows} aside in {}", path.display())]);
        }
        Ok(())
    }
}
