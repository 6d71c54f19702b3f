//! Kernel values from an independent implementation of the semantics.

use klog_kernel::{Counts, Match, Numbers, Settings, case_key};
use klog_lang::{Schema, Value};
use serde_json::Value as Json;

use crate::desk::{Desk, dot, settings};

fn task_settings(schema: &Schema, task: &Json) -> Settings {
    let number = |name: &str| task[name].as_u64().unwrap() as u32;
    let matching = if task["match"] == "hard" { Match::Hard } else { Match::Soft };
    let defaults = settings(schema, matching, number("radius"), number("distance"));
    let listed = serde_json::from_value(task["kernel_points"].clone());
    Settings {
        counts: if task["counts"] == "linear" { Counts::Linear } else { Counts::Sqrt },
        numbers: if task["numbers"] == "raw" { Numbers::Raw } else { Numbers::Bins },
        normalize: task["normalize"] != false,
        kernel_points: listed.unwrap_or(defaults.kernel_points),
        ..defaults
    }
}

fn check(program: &str, facts: &str, check: &Json) {
    let task = &check["task"];
    let mut desk = Desk::new(program, task["target"].as_str().unwrap());
    desk.book.keep(0, task_settings(&desk.schema, task));
    desk.insert(facts);
    assert_eq!(check["case_count"], desk.cases.len(), "{task}");

    let cases: Vec<(String, Vec<i64>)> = serde_json::from_value(check["cases"].clone()).unwrap();
    let vector = |(interpretation, ids): &(String, Vec<i64>)| {
        let ids: Vec<Value> = ids.iter().copied().map(Value::Int).collect();
        &desk.cases[&case_key(&desk.target, &Value::atom(interpretation), &ids)].vector
    };
    for (i, a) in cases.iter().enumerate() {
        for (j, b) in cases.iter().enumerate() {
            let (found, expected) = (dot(vector(a), vector(b)), &check["kernel"][i][j]);
            let error = (found - expected.as_f64().unwrap()).abs();
            assert!(error <= 1e-5, "{task}: {a:?} with {b:?} gives {found}, not {expected}");
        }
    }
}

#[test]
fn inner_products_match_the_reference() {
    let file: Json = serde_json::from_str(include_str!("../../../tests/data/kernel.json")).unwrap();
    let mut checked = 0;
    for world in file["worlds"].as_array().unwrap() {
        for one in world["checks"].as_array().unwrap() {
            check(file["program"].as_str().unwrap(), world["facts"].as_str().unwrap(), one);
            checked += 1;
        }
    }
    assert_eq!(checked, 80);
}
