//! The engine's threads, and its limits on a program.

use std::num::NonZeroUsize;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use klog_lang::Limits;

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineFlags {
    /// Dataflow threads [default: one for each core]
    #[arg(long, env = "KLOG_WORKERS", value_name = "N", value_parser = between(1, 256))]
    workers: Option<usize>,
    /// The most rounds of one recursion
    #[arg(long, env = "KLOG_MAX_ROUNDS", value_name = "N", default_value_t = Limits::default().rounds)]
    max_rounds: u64,
    /// The most rows that rules may derive, beyond four for each fact that they read
    #[arg(long, env = "KLOG_MAX_ROWS", value_name = "N", default_value_t = Limits::default().rows)]
    max_rows: u64,
    /// The most steps of one call of a helper
    #[arg(long, env = "KLOG_MAX_HELPER_STEPS", value_name = "N")]
    #[arg(default_value_t = Limits::default().helper_steps)]
    max_helper_steps: u64,
    /// The most parts of one term
    #[arg(long, env = "KLOG_MAX_TERM_SIZE", value_name = "N")]
    #[arg(default_value_t = Limits::default().term_size)]
    max_term_size: usize,
    /// The deepest nesting of one term
    #[arg(long, env = "KLOG_MAX_TERM_DEPTH", value_name = "N")]
    #[arg(default_value_t = Limits::default().term_depth)]
    #[arg(value_parser = between(1, Limits::DEEPEST_TERM))]
    max_term_depth: usize,
    /// The largest program
    #[arg(long, env = "KLOG_MAX_PROGRAM_BYTES", value_name = "N")]
    #[arg(default_value_t = Limits::default().program_bytes)]
    max_program_bytes: usize,
    /// The most cases of one task
    #[arg(long, env = "KLOG_MAX_CASES", value_name = "N", default_value_t = Limits::default().cases)]
    max_cases: u64,
}

fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    (least as u64..=most as u64).into()
}

impl EngineFlags {
    pub fn workers(&self) -> usize {
        self.workers
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
    }

    pub fn limits(&self) -> Limits {
        Limits {
            rounds: self.max_rounds,
            rows: self.max_rows,
            helper_steps: self.max_helper_steps,
            term_size: self.max_term_size,
            term_depth: self.max_term_depth,
            program_bytes: self.max_program_bytes,
            cases: self.max_cases,
            ..Limits::default()
        }
    }
}
