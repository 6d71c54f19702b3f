//! `klog push`: facts for a server, all or none.
//!
//! One file is streamed as it is. Several are read here, by the server's own reader and program,
//! and sent as one body, since only one request is atomic.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::thread;

use klog_client::{DomainClient, Error};
use klog_lang::Batch;
use klog_proto::WriteAnswer;

use crate::changes::{as_json, read_for};
use crate::failure::{Failure, Result, placed};
use crate::flags::{Connection, ReadingFlags};
use crate::output::{Output, counted, warn};
use crate::{files, progress, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog push movies tables/ --slice-column year
  klog push staff jobs.csv --slice-column valid_from --until-column valid_to
  echo 'acted_in(p1, m1).' | klog push movies - --op retract")]
pub struct Push {
    /// The domain's name
    domain: String,
    /// Files or folders of facts; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Makes it harmless to run the same command again after a failure
    #[arg(long, value_name = "KEY")]
    idempotency_key: Option<String>,
    #[command(flatten)]
    connection: Connection,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Push {
    pub fn run(self, output: Output) -> Result {
        let domain = self.connection.client()?.domain(&self.domain);
        let answer = push(&domain, &self.files, &self.reading, self.idempotency_key)?;
        output.result(&answer, || report::write(&answer))
    }
}

/// Sends the facts, and tells the warnings.
pub fn push(
    domain: &DomainClient,
    paths: &[PathBuf],
    reading: &ReadingFlags,
    idempotency_key: Option<String>,
) -> Result<WriteAnswer> {
    let mut request = klog_client::Push::default();
    request.idempotency_key = idempotency_key;
    let files = files::expand(paths)?;
    if let [path] = files.as_slice()
        && !files::is_read_here(path)
    {
        request.parameters.clone_from(&reading.parameters);
        request.parameters.extend(files::name(path).map(|name| ("file_name".into(), name)));
        let answer = domain.push(files::open(path, "Sending")?, &request)?;
        warn(&answer.warnings);
        return Ok(answer);
    }
    let (batch, warnings) = read_for(domain, &files, &reading.options)?;
    let mut answer = send(domain, &batch, request)?;
    warn(&answer.warnings);
    answer.warnings.splice(..0, warnings);
    Ok(answer)
}

fn send(domain: &DomainClient, batch: &Batch, request: klog_client::Push) -> Result<WriteAnswer> {
    let _spinner =
        progress::spinner(&format!("Sending {}", counted(batch.changes.len() as u64, "fact")));
    let (body, writer) = io::pipe()?;
    thread::scope(|scope| {
        // Writing fails only once the request has, and that has the better story.
        scope.spawn(|| write_lines(batch, BufWriter::with_capacity(1 << 16, writer)));
        domain.push(body, &request.content_type("application/x-ndjson"))
    })
    .map_err(|error| trace(error, batch))
}

/// Writes change `n` on line `n + 1`.
fn write_lines(batch: &Batch, mut out: impl Write) -> io::Result<()> {
    for fact in as_json(batch) {
        serde_json::to_writer(&mut out, &fact)?;
        out.write_all(b"\n")?;
    }
    out.flush()
}

/// Moves an error from its line in the body to its place in the user's file.
fn trace(error: Error, batch: &Batch) -> Failure {
    let Error::Refused { error: refusal, .. } = &error else { return error.into() };
    let line = refusal.details.get("line").and_then(serde_json::Value::as_u64);
    let index = line.and_then(|line| usize::try_from(line).ok()?.checked_sub(1));
    match (index, refusal.message.strip_prefix("line ").and_then(|rest| rest.split_once(": "))) {
        (Some(index), Some((_, cause))) if index < batch.changes.len() => {
            placed(&refusal.code, cause.into(), batch.origin(index))
        }
        _ => error.into(),
    }
}
