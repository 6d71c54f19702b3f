//! The stored facts, in a form that a write takes back.

use std::io::{self, BufWriter, Write};

use klog_facts::{Entry, Facts};
use klog_lang::{Row, write_fact};
use klog_proto::{Fact, FactFormat};

use crate::wire::{key_out, slice_out};

/// Some of the facts at one commit. It holds no copy of them.
pub struct StoredFacts {
    pub commit: u64,
    pub(crate) facts: Facts,
    /// Without it, every relation.
    pub(crate) relation: Option<String>,
    /// The row of one interpretation, or else the empty one.
    pub(crate) within: Row,
}

impl StoredFacts {
    /// Writes a line for each fact, in an order that the facts and the signatures alone decide.
    pub fn write(self, format: FactFormat, out: impl Write) -> io::Result<()> {
        let (mut out, mut line) = (BufWriter::with_capacity(1 << 16, out), String::new());
        let is_wanted = |name: &str| self.relation.as_ref().is_none_or(|wanted| wanted == name);
        for (predicate, relation) in self.facts.relations().filter(|(p, _)| is_wanted(&p.name)) {
            for entry in relation.facts(&self.within) {
                if format == FactFormat::Prolog {
                    line.clear();
                    write_fact(&mut line, &predicate.name, &entry.row, entry.slice, entry.until);
                    out.write_all(line.as_bytes())?;
                } else {
                    serde_json::to_writer(&mut out, &self.fact(&predicate.name, &entry))?;
                    out.write_all(b"\n")?;
                }
            }
        }
        out.flush()
    }

    fn fact(&self, relation: &str, Entry { row, slice, until }: &Entry) -> Fact {
        let (interpretation, args) = key_out(row);
        let unlabelled = row.values().next().is_some_and(|name| !self.facts.is_labelled(&name));
        Fact {
            interpretation: Some(interpretation),
            slice: slice.map(slice_out),
            until: until.map(slice_out),
            relation: relation.into(),
            args,
            labelled: unlabelled.then_some(false),
        }
    }
}
