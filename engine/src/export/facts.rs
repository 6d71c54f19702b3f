//! The stored facts, in a form that a write takes back.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};

use klog_dataflow::Edit;
use klog_lang::{Row, Slice, Value, write_fact};
use klog_proto::{Fact, FactFormat};

use crate::wire::{key_out, slice_out};

/// A copy of the facts at one commit.
pub struct StoredFacts {
    pub commit: u64,
    pub(crate) edits: Vec<Edit>,
    pub(crate) unlabelled: BTreeSet<Value>,
}

impl StoredFacts {
    /// Keeps the facts of one relation and of one interpretation, where they are named.
    pub(crate) fn retain(&mut self, relation: Option<&str>, interpretation: Option<&Value>) {
        let prefix = Row::new(interpretation);
        self.edits.retain(|edit| relation.is_none_or(|name| edit.predicate.name == name));
        for edit in &mut self.edits {
            edit.added.retain(|(row, _)| row.starts_with(&prefix));
        }
    }

    /// Writes a line for each fact, in an order that the facts alone decide.
    pub fn write(mut self, format: FactFormat, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let mut line = String::new();
        let mut edits = std::mem::take(&mut self.edits);
        edits.sort_by(|a, b| a.predicate.cmp(&b.predicate));
        for Edit { predicate, mut added, .. } in edits {
            added.sort_unstable();
            for (row, slice) in added {
                if format == FactFormat::Prolog {
                    line.clear();
                    write_fact(&mut line, &predicate.name, &row, slice, None);
                    out.write_all(line.as_bytes())?;
                } else {
                    serde_json::to_writer(&mut out, &self.fact(&predicate.name, &row, slice))?;
                    out.write_all(b"\n")?;
                }
            }
        }
        out.flush()
    }

    fn fact(&self, relation: &str, row: &Row, slice: Option<Slice>) -> Fact {
        let (interpretation, args) = key_out(row);
        let unlabelled = row.values().next().is_some_and(|name| self.unlabelled.contains(&name));
        Fact {
            interpretation: Some(interpretation),
            slice: slice.map(slice_out),
            until: None,
            relation: relation.into(),
            args,
            labelled: unlabelled.then_some(false),
        }
    }
}
