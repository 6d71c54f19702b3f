//! Checking JSON against the part of JSON Schema that the wire types use.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::error::Error;

/// A type's schema, with those that it refers to.
pub struct Shape {
    root: Value,
    named: BTreeMap<String, Value>,
}

pub struct Misfit {
    pub error: Error,
    /// From the value at fault outward.
    pub path: Vec<Step>,
}

pub enum Step {
    Field(String),
    Item(usize),
}

impl Shape {
    pub fn of<T: ToSchema>() -> Arc<Shape> {
        static SHAPES: Mutex<BTreeMap<&str, Arc<Shape>>> = Mutex::new(BTreeMap::new());
        let build = || {
            let mut named = Vec::new();
            T::schemas(&mut named);
            let as_json = |schema| serde_json::to_value(schema).unwrap_or_default();
            let named = named.into_iter().map(|(name, schema)| (name, as_json(schema))).collect();
            Arc::new(Shape { root: as_json(T::schema()), named })
        };
        let mut shapes = SHAPES.lock().unwrap_or_else(PoisonError::into_inner);
        shapes.entry(std::any::type_name::<T>()).or_insert_with(build).clone()
    }

    /// Leaves a missing field for serde to report.
    pub fn check(&self, json: &Value) -> Result<(), Misfit> {
        self.check_part(json, &self.root, &|| "the body".into())
    }

    fn check_part(
        &self,
        json: &Value,
        schema: &Value,
        name: &dyn Fn() -> String,
    ) -> Result<(), Misfit> {
        let choices = self.choices(schema);
        let admits = |choice: &&&Value| {
            let mut types = types(choice).peekable();
            types.peek().is_none() || types.any(|kind| is_a(json, kind))
        };
        let mut outcomes =
            choices.iter().filter(admits).map(|choice| self.check_choice(json, choice, name));
        match outcomes.next() {
            Some(Err(_)) if outcomes.any(|outcome| outcome.is_ok()) => Ok(()),
            Some(Err(misfit)) if json.is_string() => Err(match worded(&choices) {
                Some(wanted) => invalid(format!("{} must be {wanted}, not {json}", name())).into(),
                None => misfit,
            }),
            Some(outcome) => outcome,
            None => {
                let wanted = choices.iter().flat_map(|choice| types(choice));
                let wanted: Vec<_> =
                    wanted.filter(|kind| *kind != "null").map(with_article).collect();
                // An integer is a number too, so "not a number" would mislead.
                let found = match TYPES.into_iter().find(|kind| is_a(json, kind)) {
                    Some("number") => json.to_string(),
                    kind => kind.map(with_article).unwrap_or_default(),
                };
                let message = format!("{} must be {}, not {found}", name(), wanted.join(" or "));
                Err(invalid(message).into())
            }
        }
    }

    fn check_choice(
        &self,
        json: &Value,
        schema: &Value,
        name: &dyn Fn() -> String,
    ) -> Result<(), Misfit> {
        match json {
            Value::Object(fields) => self.check_fields(fields, schema),
            Value::Array(items) => items.iter().enumerate().try_for_each(|(index, item)| {
                let outcome =
                    self.check_part(item, &schema["items"], &|| format!("an item of {}", name()));
                outcome.map_err(|misfit| misfit.within(Step::Item(index)))
            }),
            Value::String(text) => match schema["enum"].as_array() {
                Some(known) if !known.contains(json) => {
                    let error = invalid(format!("{} cannot be {json}", name()));
                    Err(error.suggesting(text, known.iter().filter_map(Value::as_str)).into())
                }
                _ => Ok(()),
            },
            _ => match json.as_f64().zip(schema["minimum"].as_f64()) {
                Some((number, least)) if number < least => {
                    Err(invalid(format!("{} must be at least {least}", name())).into())
                }
                _ => Ok(()),
            },
        }
    }

    fn check_fields(&self, fields: &Map<String, Value>, schema: &Value) -> Result<(), Misfit> {
        let known = self.fields(schema);
        for (name, value) in fields {
            let map_value = known.is_empty().then(|| &schema["additionalProperties"]);
            let outcome = match known.get(name.as_str()).copied().or(map_value) {
                Some(schema) => self.check_part(value, schema, &|| format!("`{name}`")),
                None => {
                    let error = Error::invalid("unknown_field", format!("unknown field `{name}`"));
                    Err(error.suggesting(name, known.keys().copied()).into())
                }
            };
            outcome.map_err(|misfit| misfit.within(Step::Field(name.clone())))?;
        }
        Ok(())
    }

    /// The schemas of which a value must fit one.
    fn choices<'a>(&'a self, schema: &'a Value) -> Vec<&'a Value> {
        let referred =
            schema["$ref"].as_str().and_then(|path| self.named.get(path.rsplit('/').next()?));
        match (referred, schema["oneOf"].as_array().or(schema["anyOf"].as_array())) {
            (Some(referred), _) => self.choices(referred),
            (None, Some(choices)) => {
                choices.iter().flat_map(|choice| self.choices(choice)).collect()
            }
            (None, None) => vec![schema],
        }
    }

    /// An object's fields, those of flattened parts included.
    fn fields<'a>(&'a self, schema: &'a Value) -> BTreeMap<&'a str, &'a Value> {
        let own = schema["properties"].as_object().into_iter().flatten();
        let parts = schema["allOf"].as_array().into_iter().flatten();
        let flattened =
            parts.flat_map(|part| self.choices(part)).flat_map(|part| self.fields(part));
        own.map(|(name, schema)| (name.as_str(), schema)).chain(flattened).collect()
    }
}

const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];

fn types(schema: &Value) -> impl Iterator<Item = &str> {
    let listed = schema["type"].as_array().into_iter().flatten().filter_map(Value::as_str);
    listed.chain(schema["type"].as_str()).chain(schema.get("allOf").map(|_| "object"))
}

/// What a setting takes that is either a word or something other than a string.
fn worded(choices: &[&Value]) -> Option<String> {
    let mut kinds = choices.iter().flat_map(|choice| types(choice));
    let other = kinds.find(|kind| !["null", "string"].contains(kind))?;
    let words = choices.iter().filter_map(|choice| choice["enum"].as_array()).flatten();
    Some(words.fold(with_article(other), |all, word| format!("{all} or {word}")))
}

fn is_a(json: &Value, kind: &str) -> bool {
    match json {
        Value::Null => kind == "null",
        Value::Bool(_) => kind == "boolean",
        Value::Number(number) => kind == "number" || (kind == "integer" && !number.is_f64()),
        Value::String(_) => kind == "string",
        Value::Array(_) => kind == "array",
        Value::Object(_) => kind == "object",
    }
}

fn with_article(kind: &str) -> String {
    match kind {
        "null" => kind.into(),
        "integer" | "array" | "object" => format!("an {kind}"),
        _ => format!("a {kind}"),
    }
}

fn invalid(message: String) -> Error {
    Error::invalid("invalid_field", message)
}

impl From<Error> for Misfit {
    fn from(error: Error) -> Misfit {
        Misfit { error, path: Vec::new() }
    }
}

impl Misfit {
    fn within(mut self, step: Step) -> Misfit {
        if let Step::Field(name) = &step
            && !self.error.body().details.contains_key("field")
        {
            self.error = self.error.with("field", name);
        }
        self.path.push(step);
        self
    }
}
