//! Files and databases that are read here, as a server would read them, and go to it as facts.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use klog_client::{DomainClient, Error, Push};
use klog_formats::{ReadOptions, StoredRows, value_to_json, write_packed};
use klog_lang::{Batch, CheckedProgram, Limits, Op, Value};
use klog_proto::{DomainInfo, RelationQuery, WriteAnswer};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::files;

/// The facts of the files under a domain's program, and the warnings, which have been told.
pub fn read_for(
    domain: &DomainClient,
    files: &[PathBuf],
    options: &ReadOptions,
) -> Result<(Batch, Vec<String>)> {
    let program = program_of(&domain.info()?)?;
    let options = ReadOptions { stored: Some(stored_rows(domain.clone())), ..options.clone() };
    files::read_facts(files, &options, &program, &client_limits())
}

/// The server has limits of its own, and applies them.
pub fn client_limits() -> Limits {
    Limits { term_depth: Limits::DEEPEST_TERM, program_bytes: usize::MAX, ..Limits::default() }
}

pub fn program_of(info: &DomainInfo) -> Result<Arc<CheckedProgram>> {
    klog_lang::check(&info.program, &client_limits()).program.ok_or_else(|| {
        let message = "this version of klog cannot read the server's program: use the server's \
                       version, or push one file at a time";
        Failure::new("invalid_program", message)
    })
}

/// Sends the facts of a database's rows. They have no lines, so a refusal names only its fact.
pub fn send_packed(
    domain: &DomainClient,
    batch: &Batch,
    request: &Push,
) -> std::result::Result<WriteAnswer, Error> {
    let mut body = Vec::new();
    write_packed(batch, &mut body).map_err(|cause| Error::Request(cause.to_string()))?;
    domain.push(&body[..], request).map_err(|mut error| {
        if let Error::Refused { error, .. } = &mut error
            && error.details.remove("line").is_some()
            && let Some((_, cause)) = error.message.split_once(": ")
        {
            error.message = cause.into();
        }
        error
    })
}

/// A relation that the server does not have yet has no rows.
fn stored_rows(domain: DomainClient) -> StoredRows {
    let known = Mutex::new(HashMap::new());
    StoredRows::new(move |predicate, count| {
        let fetch = || {
            let query = RelationQuery {
                arity: Some(predicate.arity),
                limit: Some(count),
                ..RelationQuery::default()
            };
            let rows =
                domain.relation(&predicate.name, &query).map(|page| page.rows).unwrap_or_default();
            let value = |arg| klog_engine::value_in(arg).unwrap_or(Value::Missing);
            rows.iter().map(|row| row.args.iter().map(value).collect()).collect::<Vec<_>>()
        };
        let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(predicate.clone()).or_insert_with(fetch).clone()
    })
}

/// An object for each change, in order.
pub fn as_json(batch: &Batch) -> impl Iterator<Item = serde_json::Value> {
    let labelled: HashMap<_, _> = batch.labelled.iter().cloned().collect();
    batch.changes.iter().filter_map(move |change| {
        let values: Vec<_> = change.row.values().collect();
        let (interpretation, args) = values.split_first()?;
        let mut fact = json!({
            "op": match change.op {
                Op::Insert => None,
                Op::Retract => Some("retract"),
                Op::Upsert => Some("upsert"),
                Op::End => Some("end"),
                Op::Append => Some("append"),
                Op::Clear => Some("clear"),
            },
            "interpretation": value_to_json(interpretation),
            "slice": change.slice.map(|slice| value_to_json(&slice.to_value())),
            "labelled": labelled.get(interpretation),
            "relation": batch.predicates()[change.predicate as usize].name.as_str(),
            "args": args.iter().map(value_to_json).collect::<Vec<_>>(),
        });
        // A server from before facts could end refuses the field, even as null.
        if let Some(until) = change.until {
            fact["until"] = value_to_json(&until.to_value());
        }
        Some(fact)
    })
}
