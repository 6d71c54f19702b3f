//! Predictions as the rows of a database's table.

use klog_postgres::{Address, Connection};
use klog_proto::{Estimate, PredictAnswer, Prediction, Slice};
use serde_json::Value;

use crate::failure::Result;

/// Replaces the table's rows, and gives its full name. There is a row for each case and job.
pub fn write(address: &Address, table: &str, answer: &PredictAnswer) -> Result<String> {
    let rows = answer.predictions.iter().flat_map(|own| own.each_job().map(move |job| (own, job)));
    let rows = Vec::from_iter(rows);
    let (mut columns, mut cells) = (Vec::new(), vec![Vec::new(); rows.len()]);
    type Read<'a> = &'a dyn Fn(&Prediction, Option<&str>, &Estimate) -> Value;
    let mut add = |name: &str, kind: Option<&'static str>, read: Read| {
        let values = Vec::from_iter(rows.iter().map(|(own, (job, it))| read(own, *job, it)));
        columns.push((name.to_owned(), kind.unwrap_or_else(|| type_of(&values))));
        cells.iter_mut().zip(&values).for_each(|(row, value)| row.push(text(value)));
    };
    add("interpretation", Some("text"), &|own, _, _| own.interpretation.0.clone());
    let width = answer.predictions.iter().map(|own| own.case.len()).max().unwrap_or(1);
    for at in 0..width {
        let name = if width == 1 { "id".into() } else { format!("id_{}", at + 1) };
        add(&name, None, &|own, _, _| own.case.get(at).map_or(Value::Null, |id| id.0.clone()));
    }
    let time = |own: &Prediction| own.at.clone().or(own.slice.clone());
    let counts = answer.predictions.iter().any(|own| matches!(time(own), Some(Slice::Integer(_))));
    let kind = Some(if counts { "bigint" } else { "timestamptz" });
    add("at", kind, &|own, _, _| time(own).map(|time| time.to_string()).into());
    add("job", Some("text"), &|_, job, _| job.into());
    add("prediction", None, &|_, _, it| it.label.0.clone());
    add("probability", Some("double precision"), &|_, _, it| it.probability.into());
    add("score", Some("double precision"), &|_, _, it| it.score.into());
    add("details", Some("jsonb"), &|_, _, it| details(it));
    add("model", Some("bigint"), &|_, _, _| answer.model.into());
    Ok(Connection::open(address)?.replace_rows(table, &columns, &cells)?)
}

/// What an estimate has beyond the other columns, as JSON text.
fn details(estimate: &Estimate) -> Value {
    let Ok(Value::Object(mut all)) = serde_json::to_value(estimate) else { return Value::Null };
    all.retain(|name, _| !["label", "score", "probability"].contains(&name.as_str()));
    (!all.is_empty()).then(|| Value::Object(all).to_string()).into()
}

fn type_of(values: &[Value]) -> &'static str {
    let all = |is: fn(&Value) -> bool| !values.is_empty() && values.iter().all(is);
    match () {
        () if all(Value::is_i64) => "bigint",
        () if all(Value::is_number) => "double precision",
        () if all(|it| it.is_boolean() || it == "true" || it == "false") => "boolean",
        () => "text",
    }
}

fn text(value: &Value) -> Option<String> {
    let atom = value.as_str().or(value["atom"].as_str());
    (!value.is_null()).then(|| atom.map_or_else(|| value.to_string(), Into::into))
}
