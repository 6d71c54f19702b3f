//! `top` questions: how their lists are learned, tested and served.

mod commands;
mod learning;
mod property;
mod serving;
mod tastes;

use serde_json::Value;

/// The identifiers of a prediction's items.
fn ids(prediction: &Value) -> Vec<String> {
    let items = prediction["items"].as_array().unwrap_or_else(|| panic!("{prediction} is no list"));
    items.iter().map(|item| item["id"].as_str().unwrap().into()).collect()
}

fn all(answer: &Value) -> &[Value] {
    answer["predictions"].as_array().unwrap()
}
