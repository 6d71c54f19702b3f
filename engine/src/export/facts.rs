//! The stored facts, in a form that a write takes back.

use std::io::{self, BufWriter, Write};

use klog_facts::{Entry, Facts};
use klog_lang::{Cell, ColumnKind, Predicate, Row, Schema, Signature, Value, write_fact};
use klog_proto::{Fact, FactFormat};

use crate::error::{Error, Result};
use crate::wire::{key_out, slice_out};

/// Some of the facts at one commit. It holds no copy of them.
pub struct StoredFacts {
    pub commit: u64,
    pub(crate) facts: Facts,
    /// Without it, every relation.
    pub(crate) relation: Option<String>,
    /// The row of one interpretation, or else the empty one.
    pub(crate) within: Row,
    /// Without it, the facts about anything.
    pub(crate) about: Option<Mentions>,
}

/// Where facts can name one entity.
pub(crate) struct Mentions {
    id: Value,
    /// The positions in each relation that has any.
    columns: Vec<(Predicate, Vec<usize>)>,
}

impl Mentions {
    pub fn new(schema: &Schema, set: &str, id: Value) -> Result<Mentions> {
        let sets = || schema.signatures.iter().filter(|signature| signature.key().is_some());
        let index = schema.find(set).filter(|&at| schema.signatures[at].key().is_some());
        let index = index.ok_or_else(|| {
            Error::not_found("unknown_relation", format!("there is no entity set `{set}`"))
                .suggesting(set, sets().map(|signature| signature.name.as_str()))
        })?;
        let of = |signature: &Signature| {
            let names_it = |&at: &usize| match signature.columns[at].kind {
                ColumnKind::Key => signature.name.as_str() == set,
                kind => kind == ColumnKind::Reference(index),
            };
            (signature.predicate(), signature.identifiers().filter(names_it).collect::<Vec<_>>())
        };
        let columns = schema.declarations().map(of).filter(|(_, at)| !at.is_empty()).collect();
        Ok(Mentions { id: id.into_identifier(), columns })
    }

    fn positions(&self, predicate: &Predicate) -> Option<&[usize]> {
        self.columns.iter().find(|(own, _)| own == predicate).map(|(_, at)| &at[..])
    }

    /// A row begins with its interpretation.
    fn is_in(&self, row: &Row, positions: &[usize]) -> bool {
        let mut args = Cell::each(row.as_bytes()).skip(1).enumerate();
        args.any(|(at, cell)| positions.contains(&at) && cell.value().into_identifier() == self.id)
    }
}

impl StoredFacts {
    /// Writes a line for each fact, in an order that the facts and the signatures alone decide.
    pub fn write(self, format: FactFormat, out: impl Write) -> io::Result<()> {
        let (mut out, mut line) = (BufWriter::with_capacity(1 << 16, out), String::new());
        let is_wanted = |name: &str| self.relation.as_ref().is_none_or(|wanted| wanted == name);
        for (predicate, relation) in self.facts.relations().filter(|(p, _)| is_wanted(&p.name)) {
            let about = match self.about.as_ref().map(|about| (about, about.positions(predicate))) {
                Some((_, None)) => continue,
                Some((about, Some(positions))) => Some((about, positions)),
                None => None,
            };
            let is_about = |entry: &Entry| about.is_none_or(|(it, at)| it.is_in(&entry.row, at));
            for entry in relation.facts(&self.within).filter(is_about) {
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
