//! `klog push`: facts for a server, all or none.
//!
//! One file is streamed as it is. Several are read here, by the server's own reader and program,
//! and sent as one body, since only one request is atomic.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::thread;

use klog_client::{DomainClient, Error};
use klog_lang::Batch;
use klog_postgres::Slot;
use klog_proto::WriteAnswer;

use crate::changes::{as_json, read_for, send_packed};
use crate::failure::{Failure, Result, placed};
use crate::flags::{Connection, ReadingFlags};
use crate::output::{Output, counted, warn};
use crate::{databases, files, progress, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog push movies tables/ --slice-column year
  klog push staff jobs.csv --slice-column valid_from --until-column valid_to
  echo 'acted_in(p1, m1).' | klog push movies - --op retract")]
pub struct Push {
    /// The domain's name
    domain: String,
    /// Files or folders of facts, or a postgres:// URL; - for standard input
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
    files
        .iter()
        .filter_map(|path| databases::url(path))
        .try_for_each(|url| check_unfollowed(domain, url))?;
    let (batch, warnings) = read_for(domain, &files, &reading.options)?;
    let spinner =
        progress::spinner(&format!("Sending {}", counted(batch.changes.len() as u64, "fact")));
    let mut answer = if files.iter().all(|path| databases::url(path).is_some()) {
        request
            .parameters
            .extend(reading.options.labelled.map(|it| ("labelled".into(), it.to_string())));
        send_packed(domain, &batch, &request)?
    } else {
        send(domain, &batch, request)?
    };
    drop(spinner);
    warn(&answer.warnings);
    answer.warnings.splice(..0, warnings);
    Ok(answer)
}

/// Rows that a follower has dated by their commits would come a second time, at their own dates.
fn check_unfollowed(domain: &DomainClient, url: &str) -> Result {
    let sources = domain.sources()?.sources;
    for slot in sources.iter().filter_map(|source| source.name.parse::<Slot>().ok()) {
        let mut database = klog_postgres::Connection::open(&databases::address(url)?)?;
        if database.publication_comment(&slot)?.is_some() {
            return Err(Failure::new(
                "followed",
                format!(
                    "the domain follows this database through the slot {slot}, so its rows were not sent \
                 again: leave the URL out. `klog follow` copies what a new program reads"
                ),
            ));
        }
    }
    Ok(())
}

fn send(domain: &DomainClient, batch: &Batch, request: klog_client::Push) -> Result<WriteAnswer> {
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
