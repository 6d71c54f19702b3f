//! Facts in JSON: one document of changes, or one fact a line.

mod source;

use foldhash::HashMap;
use klog_lang::{Batch, Change, Limits, Op, RowBuilder, Slice, Value};
use serde_json::value::RawValue;

pub(crate) use source::{Object, Source};

use crate::error::{ReadError, Result};
use crate::options::{OPS, choose, interpretation};
use crate::text::{Lines, Text};
use crate::uses::{Use, uses};
use crate::value::{array, code, is_shortest, string, string_code, value_from_raw};
use crate::{ReadOptions, Reader};

const FIELDS: &[&str] = &["interpretation", "slice", "until", "relation", "args", "labelled", "op"];

/// Reads a list for each operation, as in `{"retract": [...], "insert": [...]}`, an array of
/// facts, or one fact.
pub(crate) fn read_document(text: &str, reader: &Reader) -> Result<Batch> {
    let (mut source, mut facts, options) =
        (Source::new(text, 1), Facts::new(reader), reader.options);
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

pub(crate) fn read_lines(text: &mut Text, reader: &Reader) -> Result<Batch> {
    let (mut lines, mut facts) = (Lines::new(text), Facts::new(reader));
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
    reader: &'o Reader<'o>,
    /// The use of each argument, for the relations and arities that have needed it.
    uses: HashMap<(String, usize), Vec<Use>>,
    row: RowBuilder,
    batch: Batch,
}

impl<'o> Facts<'o> {
    fn new(reader: &'o Reader<'o>) -> Facts<'o> {
        let (uses, row, batch) = Default::default();
        Facts { options: reader.options, limits: reader.limits, reader, uses, row, batch }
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
        let arity = source.field(&fact, "args", |raw| self.push_args(relation, raw))?;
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

    fn push_args(&mut self, relation: &str, args: &RawValue) -> std::result::Result<usize, String> {
        let args = array(args.get())?;
        for (at, arg) in args.iter().enumerate() {
            let mut value = value_from_raw(arg, self.limits)?;
            // A name keeps digits that a float would lose, as it does in a table.
            if let Value::Float(float) = value {
                let exact = match arg.get() {
                    json if json.starts_with('"') => string_code(&string(json)?),
                    json if is_shortest(json, float) || json.contains(['e', 'E']) => None,
                    json => code(json),
                };
                let exact =
                    exact.filter(|exact| *exact != value && self.is_name(relation, args.len(), at));
                value = exact.unwrap_or(value);
            }
            self.row.push(&value);
        }
        Ok(args.len())
    }

    fn is_name(&mut self, relation: &str, arity: usize, at: usize) -> bool {
        let Reader { schema, source, limits, .. } = *self.reader;
        let all = self.uses.entry((relation.into(), arity)).or_insert_with(|| {
            match schema.declared(relation) {
                Some(signature) => {
                    let sent = signature
                        .columns
                        .iter()
                        .filter(|c| !c.is_serial() || arity == signature.columns.len());
                    sent.map(|column| Use::of_kind(column.kind)).collect()
                }
                None => uses(relation, arity, schema, source, limits),
            }
        });
        all.get(at) == Some(&Use::Name)
    }
}

fn own_op(raw: &RawValue, listed: Option<Op>) -> std::result::Result<Op, String> {
    let name = string(raw.get())?;
    match if name == "clear" { Op::Clear } else { choose(&name, OPS)? } {
        op if listed.is_some_and(|listed| listed != op) => {
            Err("it contradicts the list that holds the fact".into())
        }
        op => Ok(op),
    }
}
