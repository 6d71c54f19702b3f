//! The server's log: a line for each event, on standard error.
//!
//! A thread of its own writes the lines. If nothing reads them they are dropped, so that a stuck
//! log never stops the server.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

use clap::{Args, ValueEnum};
use tracing_subscriber::filter::LevelFilter;

const LINES_QUEUED: usize = 1024;
/// How long the last lines get to be written when the server stops.
const LAST_WORDS: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct LogFlags {
    /// off, error, warn, info or debug, which adds predictions and health checks
    #[arg(long, env = "KLOG_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// [default: text on a terminal, and otherwise json]
    #[arg(long, env = "KLOG_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<Format>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Dropping this writes the lines that are still queued.
pub struct Log {
    queue: Queue,
    /// Disconnects when the thread ends.
    ended: Receiver<()>,
}

/// An empty line ends the thread.
#[derive(Clone)]
struct Queue(SyncSender<Vec<u8>>);

impl LogFlags {
    pub fn start(&self) -> Log {
        let (sender, lines) = mpsc::sync_channel::<Vec<u8>>(LINES_QUEUED);
        let (running, ended) = mpsc::channel();
        std::thread::spawn(move || {
            let _running = running;
            let mut lines = lines.iter().take_while(|line| !line.is_empty());
            lines.try_for_each(|line| io::stderr().write_all(&line))
        });
        let (queue, writer) = (Queue(sender.clone()), Queue(sender));
        let log = tracing_subscriber::fmt().with_writer(move || writer.clone()).with_target(false);
        let log = log.with_max_level(self.log_level);
        let usual = if io::stderr().is_terminal() { Format::Text } else { Format::Json };
        match self.log_format.unwrap_or(usual) {
            Format::Text => log.init(),
            Format::Json => log.json().flatten_event(true).init(),
        }
        Log { queue, ended }
    }
}

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if !line.is_empty() {
            let _ = self.0.try_send(line.into());
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let _ = self.queue.0.try_send(Vec::new());
        let _ = self.ended.recv_timeout(LAST_WORDS);
    }
}
