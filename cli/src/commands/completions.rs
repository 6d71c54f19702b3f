//! `klog completions`: a shell's script for completing commands and flags.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::failure::Result;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(klog completions bash)")]
pub struct Completions {
    /// The shell that the script is for
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "klog", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
