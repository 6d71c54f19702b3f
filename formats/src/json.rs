//! Facts in JSON: one document of changes, or one fact a line.
//!
//! Values stay raw text until they are needed. Each is a slice of the source, which gives every
//! fact and every mistake its line and column.

use std::borrow::Cow;
use std::fmt;

use klog_lang::{Batch, Change, Limits, Op, RowBuilder, Slice, Value};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::ReadOptions;
use crate::error::{ReadError, Result, quoted, suggest};
use crate::options::{OPS, choose, interpretation};
use crate::text::{Lines, Text, position_after};
use crate::value::{string, value_from_raw};

const FIELDS: &[&str] = &["interpretation", "slice", "relation", "args", "labelled", "op"];

/// A JSON object's fields, in their order and with any repeats.
pub(crate) struct Object<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Object<'a> {
    /// The value of a field, unless it is absent or null.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        let field = self.0.iter().find(|(key, _)| key == name);
        field.map(|(_, value)| *value).filter(|value| value.get() != "null")
    }

    pub fn is_fact(&self) -> bool {
        self.get("relation").or(self.get("args")).is_some()
    }

    /// The first field that is not known or comes twice, with a message.
    pub fn unknown_field(&self, known: &[&str]) -> Option<(&'a RawValue, String)> {
        self.0.iter().enumerate().find_map(|(at, (key, value))| {
            if !known.contains(&key.as_ref()) {
                let advice = suggest(key, known.iter().copied());
                return Some((*value, format!("unknown field {}: {advice}", quoted(key))));
            }
            let repeated = self.0[..at].iter().any(|(earlier, _)| earlier == key);
            repeated.then(|| (*value, format!("the field `{key}` is given twice")))
        })
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

        struct Fields;
        impl<'de> Visitor<'de> for Fields {
            type Value = Object<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A>(self, mut map: A) -> std::result::Result<Object<'de>, A::Error>
            where
                A: MapAccess<'de>,
            {
                let mut fields = Vec::with_capacity(FIELDS.len());
                while let Some((Key(key), value)) = map.next_entry()? {
                    fields.push((key, value));
                }
                Ok(Object(fields))
            }
        }
        source.deserialize_map(Fields)
    }
}

/// A JSON text, which knows where its slices are.
pub(crate) struct Source<'a> {
    text: &'a str,
    first_line: u32,
    /// The last offset asked for, with its line and column. Facts are asked for in order.
    cursor: (usize, u32, u32),
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, first_line: u32) -> Source<'a> {
        Source { text, first_line, cursor: (0, first_line, 1) }
    }

    /// The line and column of `part`, which is a slice of the text.
    pub fn position(&mut self, part: &str) -> (u32, u32) {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        if offset < self.cursor.0 {
            self.cursor = (0, self.first_line, 1);
        }
        let (start, line, column) = self.cursor;
        let position = match position_after(self.text.get(start..offset).unwrap_or(""), line) {
            (same, further) if same == line => (line, column.saturating_add(further - 1)),
            later => later,
        };
        self.cursor = (offset, position.0, position.1);
        position
    }

    pub fn error(&mut self, code: &'static str, part: &str, message: String) -> ReadError {
        let (line, column) = self.position(part);
        ReadError::new(code, message).at(line, column)
    }

    /// Parses `part`, which is a slice of the text.
    pub fn parse<T: Deserialize<'a>>(&mut self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|error| {
            let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let code = if error.is_data() { "invalid_fact" } else { "syntax_error" };
            self.error(code, &part[part.floor_char_boundary(offset)..], format!("JSON: {cause}"))
        })
    }

    fn check_fields(&mut self, object: &Object<'_>, known: &[&str]) -> Result<()> {
        match object.unknown_field(known) {
            Some((value, message)) => Err(self.error("unknown_field", value.get(), message)),
            None => Ok(()),
        }
    }

    /// Converts a field if it is there, and blames it for a failure.
    fn field<T>(
        &mut self,
        object: &Object<'a>,
        name: &str,
        convert: impl FnOnce(&'a RawValue) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        let Some(raw) = object.get(name) else { return Ok(None) };
        let blame = |reason| self.error("invalid_fact", raw.get(), format!("`{name}`: {reason}"));
        convert(raw).map(Some).map_err(blame)
    }
}

/// Reads `{"retract": [...], "insert": [...], "upsert": [...]}`, an array of facts, or one fact.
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
    source.check_fields(&document, &["insert", "retract", "upsert"])?;
    document.0.sort_by_key(|(key, _)| key != "retract");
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
        let facts: Vec<&RawValue> = source.parse(list)?;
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
        let fact: Object = source.parse(json)?;
        source.check_fields(&fact, FIELDS)?;
        let op = source.field(&fact, "op", |raw| own_op(raw, listed))?;
        let slice = source.field(&fact, "slice", |raw| {
            Slice::from_value(&value_from_raw(raw, self.limits)?).map_err(|e| e.to_string())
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
        let args: Vec<&RawValue> =
            serde_json::from_str(args.get()).map_err(|_| "expected an array")?;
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
