//! Files that are read here, as a server would read them, and go to it as JSON.

use std::collections::HashMap;
use std::path::PathBuf;

use klog_formats::{ReadOptions, value_to_json};
use klog_lang::{Batch, Limits, Op};
use klog_proto::DomainInfo;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::files;

/// The facts of the files under a domain's program, and the warnings, which have been told.
pub fn read_for(
    domain: &DomainInfo,
    files: &[PathBuf],
    options: &ReadOptions,
) -> Result<(Batch, Vec<String>)> {
    // The server has limits of its own, and applies them.
    let limits =
        Limits { term_depth: Limits::DEEPEST_TERM, program_bytes: usize::MAX, ..Limits::default() };
    let program = klog_lang::check(&domain.program, &limits).program.ok_or_else(|| {
        let message =
            "this version of klog cannot read the server's program: push one file at a time";
        Failure::new("invalid_program", message)
    })?;
    files::read_facts(files, options, &program, &limits)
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
