use klog_formats::{batch_from_json, value_from_json, value_to_json};
use klog_lang::Value;
use serde_json::json;

use super::*;

#[test]
fn retractions_come_first_in_a_document() {
    let text = r#"{"upsert": [{"relation": "film", "args": ["a"], "slice": "2020-03-04"}],
        "retract": [{"relation": "film", "args": ["b"], "interpretation": "7"}]}"#;
    assert_eq!(facts(text, ""), "-7:film(b) =film(a)@2020-03-04");
    let origin = read(text, "").unwrap().batch.origin(0);
    assert_eq!((origin.line, origin.column), (Some(2), Some(21)));
}

#[test]
fn lines_keep_their_order_and_their_own_word_on_labels() {
    let text = "{\"relation\": \"film\", \"args\": [1], \"labelled\": true}\n\n\
                {\"relation\": \"film\", \"args\": [1], \"op\": \"retract\"}";
    assert_eq!(facts(text, "type=application/json"), "film(1) -film(1)");
    assert!(read(text, "labelled=false").unwrap().batch.labelled.last().unwrap().1);
}

#[test]
fn numbers_in_strings_are_numbers_and_codes_are_not() {
    let args =
        r#"[12, "12", "007", "1.5", 1e3, "12e3", 12345678901234567890, {"atom": "1"}, null]"#;
    assert_eq!(
        facts(format!(r#"{{"relation": "r", "args": {args}}}"#), ""),
        "r(12,12,'007',1.5,1000.0,'12e3','12345678901234567890','1',_)"
    );
}

#[test]
fn values_survive_json() {
    let atoms = ["12", "-1.5", "007", "", "é\n"].map(Value::atom);
    let rest = [Value::Float(1.0), Value::Float(1e300), Value::Int(i64::MIN), Value::Missing];
    let value = Value::compound("f".into(), vec![Value::list(atoms), Value::list(rest)]);
    assert_eq!(value_from_json(&value_to_json(&value), &Limits::default()), Ok(value));
}

#[test]
fn mistakes_are_named_with_their_place() {
    let refused = |text: &str, parts: &[&str]| assert_refused(text, "", parts);
    refused("{\n \"insert\": [,]}", &["syntax_error", "line 2, column 13"]);
    refused(r#"{"insrt": []}"#, &["unknown_field", "did you mean `insert`"]);
    refused("{\"insert\": [\n{\"relation\": \"r\", \"arg\": []}]}", &["line 2", "`args`"]);
    refused(r#"{"insert": [], "insert": []}"#, &["twice"]);
    refused(r#"{"insert": [{"args": []}]}"#, &["column 13", "`relation`"]);
    refused(r#"{"relation": "r", "slice": "soon"}"#, &["`soon` is not a slice"]);
    refused(r#"{"relation": "r", "args": [1e999]}"#, &["too large"]);
    refused(r#"{"relation": "r", "args": [NaN]}"#, &["write null"]);
    refused("// Films\n{}", &["no comments"]);
    assert_refused(r#"{"insert": []}"#, "op=retract", &["contradicts"]);
}

#[test]
fn deep_nesting_is_refused() {
    let nested = "[".repeat(20_000) + &"]".repeat(20_000);
    assert_refused(format!(r#"{{"relation": "r", "args": {nested}}}"#), "", &["nested more than"]);
}

#[test]
fn a_what_if_is_a_document_an_array_or_prolog() {
    let fact = json!({"relation": "film", "args": ["a"]});
    for body in [json!({"insert": [fact]}), json!([fact]), json!("film(a).")] {
        let batch =
            batch_from_json(&body, &options(""), &program(PROGRAM), &Limits::default()).unwrap();
        assert_eq!(batch.changes[0].row.values().last(), Some(Value::atom("a")));
    }
}

#[test]
fn flat_objects_are_a_table() {
    let rows = [r#"{"Year": 1, "film": 12.0}"#, r#"{"usd": "5", "film": "b", "Year": 2}"#];
    for text in [rows.join("\n"), format!("[{}]", rows.join(",\n"))] {
        for query in ["relation=budget", "file_name=budget.json"] {
            let read = facts(&text, &format!("{query}&slice_column=year"));
            assert_eq!(read, "budget(12,_)@1 budget(b,5)@2");
        }
    }
    assert_eq!(facts(r#"{"id": "a"}"#, "relation=film"), "film(a)");
}
