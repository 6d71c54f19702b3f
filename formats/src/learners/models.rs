//! Tilde's and ACE's `begin(model(M)). ... end(model(M)).`: each block is an interpretation.
//! Facts outside the blocks are background, and hold in every one.

use klog_lang::{Batch, Change, Limits, RowBuilder, Value};

use crate::error::{ReadError, Result};
use crate::options::interpretation;

enum Marker {
    Begin(Value),
    End(Value),
    Background,
}

fn marker(batch: &Batch, change: &Change) -> Option<Marker> {
    let predicate = &batch.predicates()[change.predicate as usize];
    let bracket = match (predicate.name.as_str(), predicate.arity) {
        ("begin", 1) => Marker::Begin,
        ("end", 1) => Marker::End,
        _ => return None,
    };
    match change.row.values().nth(1)? {
        Value::Atom(name) if name == "background" => Some(Marker::Background),
        Value::Compound(term) if term.functor == "model" && term.args.len() == 1 => {
            let name = &term.args[0];
            Some(bracket(
                interpretation(name.clone()).unwrap_or_else(|_| Value::atom(name.to_string())),
            ))
        }
        _ => None,
    }
}

pub(super) fn regroup(flat: &Batch, limits: &Limits, warnings: &mut Vec<String>) -> Result<Batch> {
    let (mut batch, mut models, mut background) = (Batch::default(), Vec::new(), Vec::new());
    let mut open: Option<(Value, &Change)> = None;
    for change in &flat.changes {
        match (marker(flat, change), &open) {
            (None, Some((model, _))) => copy(flat, change, Some(model), &mut batch),
            (None, None) => background.push(change),
            (Some(Marker::Background), None) => {}
            (Some(Marker::Begin(model)), None) => open = Some((model, change)),
            (Some(Marker::End(model)), Some((begun, _))) if model == *begun => {
                models.push(model);
                open = None;
            }
            (Some(_), Some((model, _))) => {
                return Err(unbalanced(change, &format!("model {model} has not ended yet")));
            }
            (Some(Marker::End(model)), None) => {
                return Err(unbalanced(change, &format!("model {model} has not begun")));
            }
        }
    }
    if let Some((model, begin)) = open {
        return Err(unbalanced(begin, &format!("model {model} never ends")));
    }
    if (models.len() as u64).saturating_mul(background.len() as u64) > limits.rows {
        let message = "the background is too large to copy into every model: put it in the program";
        return Err(ReadError::too_large(message));
    }
    for change in &background {
        models.iter().for_each(|model| copy(flat, change, Some(model), &mut batch));
        if models.is_empty() {
            copy(flat, change, None, &mut batch);
        }
    }
    warnings.extend((!background.is_empty()).then(|| match models.len() {
        0 => {
            "there is no model here: for these facts to hold in all, put them in the program".into()
        }
        _ => format!("the facts outside the models ({}) were copied into each", background.len()),
    }));
    Ok(batch)
}

fn copy(flat: &Batch, change: &Change, model: Option<&Value>, batch: &mut Batch) {
    let mut row = RowBuilder::default();
    model.into_iter().for_each(|model| row.push(model));
    change.row.cells().skip(usize::from(model.is_some())).for_each(|cell| row.push_cell(cell));
    let predicate = &flat.predicates()[change.predicate as usize];
    let predicate = batch.predicate_index(&predicate.name, predicate.arity);
    batch.changes.push(Change { predicate, row: row.finish(), ..*change });
}

fn unbalanced(change: &Change, cause: &str) -> ReadError {
    let message = format!("{cause}: put each between begin(model(M)) and end(model(M))");
    ReadError::new("syntax_error", message).at(change.line, change.column.into())
}
