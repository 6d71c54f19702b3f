//! `klog man`: the commands' help, as manual pages.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use serde_json::json;

use crate::Cli;
use crate::failure::{Failure, Result};
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog man ~/.local/share/man/man1")]
pub struct Man {
    /// The folder for klog.1, and for a page on each command
    folder: PathBuf,
}

impl Man {
    pub fn run(self, output: Output) -> Result {
        fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &self.folder))
            .map_err(|cause| Failure::file("write to", &self.folder, cause))?;
        output.result(&json!({"folder": self.folder.to_string_lossy()}), || {
            format!("Wrote the manual pages to {}.", self.folder.display())
        })
    }
}
