//! Facts in JSON: one document of changes, or one fact a line.

mod source;

use klog_lang::{Batch, Change, Limits, Op, RowBuilder, Slice, Value};
use serde_json::value::RawValue;

pub(crate) use source::{Object, Source};

use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::options::{OPS, choose, interpretation};
use crate::text::{Lines, Text};
use crate::value::{array, string, value_from_raw};

const FIELDS: &[&str] = &["interpretation", "slice", "until", "relation", "args", "labelled", "op"];

/// Reads a list for each operation, as in `{"retract": [...], "insert": [...]}`, an array of
/// facts, or one fact.
pub(crate) fn read_document(text: &str, options: &ReadOptions, limits: &Limits) -> Result<Batch> {
    let (mut source, mut facts) = (Source::new(text, 1), Facts::new(options, limits));
    if text.trim_start().starts_with('[') {
        facts.add_all(&mut source, text, None)?;
        return Ok(facts.batch);
    }
    let mut document: Object = source.parse(text)?;
    if document.is_fact() {
        facts.add(&mut source, text.trim_start(), None)?;
        return Ok(facts.batch);
    }
    source.check_fields(&document, &["insert", "retract", "upsert", "end", "append"])?;
    // An object's keys have no order, and what goes must not take with it what comes.
    document.0.sort_by_key(|(key, _)| (key != "retract", key != "end"));
    for (key, list) in document.0.iter().filter(|(_, list)| list.get() != "null") {
        let op = choose(key, OPS).ok();
        if options.op != Op::Insert && op != Some(options.op) {
            let message =
                format!("the parameter `op` contradicts the body's `{key}`: leave it out");
            return Err(ReadError::new("invalid_parameter", message));
        }
        facts.add_all(&mut source, list.get(), op)?;
    }
    Ok(facts.batch)
}

pub(crate) fn read_lines(text: &mut Text, options: &ReadOptions, limits: &Limits) -> Result<Batch> {
    let (mut lines, mut facts) = (Lines::new(text), Facts::new(options, limits));
    while let Some((number, line)) = lines.next_line()? {
        if !line.trim().is_empty() {
            facts.add(&mut Source::new(line, number), line.trim(), None)?;
        }
    }
    Ok(facts.batch)
}

struct Facts<'o> {
    options: &'o ReadOptions,
    limits: &'o Limits,
    row: RowBuilder,
    batch: Batch,
}

impl<'o> Facts<'o> {
    fn new(options: &'o ReadOptions, limits: &'o Limits) -> Facts<'o> {
        Facts { options, limits, row: RowBuilder::default(), batch: Batch::default() }
    }

    fn add_all<'a>(
        &mut self,
        source: &mut Source<'a>,
        list: &'a str,
        op: Option<Op>,
    ) -> Result<()> {
        let facts = source.items(list, self.options)?;
        facts.into_iter().try_for_each(|fact| self.add(source, fact.get(), op))
    }

    /// `listed` is the operation of the list that holds the fact.
    fn add<'a>(
        &mut self,
        source: &mut Source<'a>,
        json: &'a str,
        listed: Option<Op>,
    ) -> Result<()> {
        let (line, column) = source.position(json);
        self.options.admit(self.batch.changes.len())?;
        let fact: Object = source.parse(json)?;
        source.check_fields(&fact, FIELDS)?;
        let op = source.field(&fact, "op", |raw| own_op(raw, listed))?;
        let slice = source.field(&fact, "slice", |raw| {
            Slice::from_value(&value_from_raw(raw, self.limits)?).map_err(|e| e.to_string())
        })?;
        let until = source.field(&fact, "until", |raw| {
            Slice::until_from_value(&value_from_raw(raw, self.limits)?).map_err(|e| e.to_string())
        })?;
        let relation = source.field(&fact, "relation", |raw| string(raw.get()))?;
        let relation = relation.as_deref().or(self.options.relation.as_deref());
        let Some(relation) = relation.filter(|name| !name.is_empty()) else {
            return Err(source.error("invalid_fact", json, "a fact needs a `relation`".into()));
        };
        let interpretation = self.interpretation(source, &fact)?;
        self.row.push(&interpretation);
        let arity = source.field(&fact, "args", |raw| self.push_args(raw))?;
        let change = Change {
            op: op.or(listed).unwrap_or(self.options.op),
            predicate: self.batch.predicate_index(relation, arity.unwrap_or(0)),
            row: self.row.finish(),
            slice: slice.or(self.options.slice),
            until: until.flatten().or(self.options.until),
            line,
            column: u16::try_from(column).unwrap_or(0),
        };
        self.batch.changes.push(change);
        Ok(())
    }

    /// The fact's interpretation. Notes what the fact says of its labels.
    fn interpretation<'a>(&mut self, source: &mut Source<'a>, fact: &Object<'a>) -> Result<Value> {
        let name = source
            .field(fact, "interpretation", |raw| interpretation(value_from_raw(raw, self.limits)?))?
            .unwrap_or_else(|| self.options.default_interpretation());
        let labelled = source.field(fact, "labelled", |raw| {
            raw.get().parse::<bool>().map_err(|_| "expected true or false".into())
        })?;
        let flag = labelled.map(|labelled| (name.clone(), labelled));
        if flag.as_ref() != self.batch.labelled.last() {
            self.batch.labelled.extend(flag);
        }
        Ok(name)
    }

    fn push_args(&mut self, args: &RawValue) -> std::result::Result<usize, String> {
        let args = array(args.get())?;
        for arg in &args {
            self.row.push(&value_from_raw(arg, self.limits)?);
        }
        Ok(args.len())
    }
}

fn own_op(raw: &RawValue, listed: Option<Op>) -> std::result::Result<Op, String> {
    match choose(&string(raw.get())?, OPS)? {
        op if listed.is_some_and(|listed| listed != op) => {
            Err("it contradicts the list that holds the fact".into())
        }
        op => Ok(op),
    }
}
