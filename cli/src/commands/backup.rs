//! `klog backup`: a consistent copy of a running server's store.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use indicatif::HumanBytes;
use klog_engine::Store;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::flags::Connection;
use crate::output::Output;
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog backup backup.redb\n\n\
    To restore it, copy it to klog.redb in an empty folder, and serve with that --data-dir.")]
#[command(group = clap::ArgGroup::new("destination").required(true))]
pub struct Backup {
    /// The file to write
    #[arg(group = "destination")]
    file: Option<PathBuf>,
    /// The same, as a flag
    #[arg(short, long, value_name = "FILE", group = "destination")]
    output: Option<PathBuf>,
    #[command(flatten)]
    connection: Connection,
}

impl Backup {
    pub fn run(self, output: Output) -> Result {
        let path = self.file.or(self.output).unwrap_or_default();
        let spinner = progress::spinner("Backing up");
        let store = self.connection.client()?.backup()?;
        let bytes =
            save(store, &path).map_err(|cause| Failure::file("back up to", &path, cause))?;
        drop(spinner);
        let answer = json!({"file": path.to_string_lossy(), "bytes": bytes});
        output.result(&answer, || format!("Wrote {} to {}.", HumanBytes(bytes), path.display()))
    }
}

/// An earlier backup at `path` is replaced only by one that a server could start from.
fn save(mut store: impl Read, path: &Path) -> io::Result<u64> {
    if path.exists() && !path.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    let bytes = io::copy(&mut store, &mut draft)?;
    draft.as_file().sync_all()?;
    Store::verify(draft.path()).map_err(|cause| {
        io::Error::other(format!("what arrived is not a whole store, so it was dropped ({cause})"))
    })?;
    draft.persist(path)?;
    // The new name lasts only once its folder is on disk.
    #[cfg(unix)]
    std::fs::File::open(folder)?.sync_all()?;
    Ok(bytes)
}
