//! `klog`: the server, its client, and the commands that embed the same engine with no server.

mod answer;
mod changes;
mod commands;
mod databases;
mod drafting;
mod failure;
mod files;
mod flags;
mod folders;
mod follow;
mod local;
mod logging;
mod memory;
mod output;
mod plot;
mod prediction_table;
mod progress;
mod report;
mod script;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use output::Output;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// An incremental feature and prediction server for relational data
#[derive(Parser)]
#[command(
    name = "klog",
    version,
    after_help = "Examples:\n  klog ask \"count(orders, next 30 days) > 0 for customers\" tables/\n  klog demo"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as JSON, in the shape of the HTTP answer
    #[arg(long, global = true, display_order = 900)]
    json: bool,
}

fn main() -> ExitCode {
    let cli = Cli::parse_from(databases::arguments());
    let output = Output { json: cli.json };
    match cli.command.run(output) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(output),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_has_sound_flags_and_an_example() {
        let cli = super::Cli::command();
        cli.clone().debug_assert();
        for command in cli.get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("klog {}", command.get_name())), "{command}");
        }
    }
}
