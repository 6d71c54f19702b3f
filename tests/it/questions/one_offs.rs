//! Questions with no `next` window, and history features for a task with a target.

use serde_json::{Value, json};

use super::shop::{date, fact};
use super::{Site, number};
use crate::harness::{Server, assert_mentions};

const SLOW: &str = "answers.hours > 24 for ticket";

fn ticket(id: &str, day: usize) -> [Value; 2] {
    [
        fact("ticket", json!([id, "no"]), date(day)),
        fact("ticket_customer", json!([id, "c0"]), date(day)),
    ]
}

#[test]
fn a_case_sees_its_own_slice_but_for_the_outcomes() {
    let site = Site::shop(json!({"question": SLOW, "learner": {"kind": "trees", "rounds": 5}}));
    site.post("/tasks/t/train", "");
    let answers = [
        fact("answers", json!(["a", 1000]), date(200)),
        fact("answers", json!(["b", 2]), date(201)),
    ];
    site.post("/facts", json!({"insert": Value::from_iter([ticket("a", 200), ticket("b", 201), ticket("c", 201), answers].concat())}));
    let lines = site.features("t", &format!("from={}", date(200)));
    let column = |name: &str| Vec::from_iter(lines.iter().map(|line| line[name].as_str()));
    assert_eq!((column("id"), column("label")), (vec!["a", "b", "c"], vec!["true", "false", ""]));
    assert_eq!(column("count(ticket, last 7 days) of its customer"), ["1.0", "3.0", "3.0"]);
    assert_eq!(
        column("mean(answers.hours, last 7 days) of its customer"),
        ["", "1000.0", "1000.0"]
    );
    let prediction = &site.get("/tasks/t/predict?id=c")["predictions"][0];
    assert_eq!((&prediction["at"], &prediction["label"]), (&json!(date(201)), &json!(true)));
    site.refuses(
        "GET",
        &format!("/tasks/t/predict?id=c&at={}", date(200)),
        "",
        &["not in the graph"],
    );
    site.refuses("POST", "/tasks/t/train", json!({"cutoffs": [date(9)]}), &["only to a forecast"]);
}

#[test]
fn an_entity_whose_label_came_before_it_is_no_case() {
    let site = Site::shop(json!({"question": SLOW, "learner": {"kind": "trees", "rounds": 5}}));
    let cases = site.post("/tasks/t/train", "")["cases"].take();
    site.post("/facts", json!({"insert": Value::from_iter([&ticket("a", 50)[..], &[fact("answers", json!(["a", 3]), date(49))]].concat())}));
    let trained = site.post("/tasks/t/train", "");
    assert_eq!(trained["cases"], cases);
    assert_mentions(&trained["warnings"].to_string(), &["1 entities are no cases"]);
}

#[test]
fn a_column_of_the_entity_itself_is_hidden_from_it() {
    let site = Site::shop(json!({"question": "plan for customer"}));
    let lines = site.features("t", "");
    assert!(
        lines[0]["label"] == "free" && !lines[0].keys().any(|name| name.contains("plan")),
        "{:?}",
        lines[0]
    );
    assert_eq!(site.post("/tasks/t/train", "")["kind"], "binary");
}

#[test]
fn a_task_with_a_target_may_have_history_features() {
    for features in [json!(["history"]), json!(["graph", "history"])] {
        let site = Site::shop(
            json!({"target": "slow", "features": features, "learner": {"kind": "auto"}}),
        );
        let tested = site.post("/tasks/t/evaluate", json!({"test": {"from": date(80)}}));
        assert!(number(&tested["pooled"]["auroc"]) > 0.75, "{tested}");
        site.post("/tasks/t/train", "");
        site.post("/facts", json!({"insert": ticket("a", 200)}));
        let prediction = &site.get("/tasks/t/predict?id=a&explain=50")["predictions"][0];
        assert_mentions(&prediction["explanation"].to_string(), &["ticket.urgent = no"]);
        assert!(
            number(
                &site.post("/tasks/t/predict", json!({"store_as": "guess"}))["stored"]["out_of_fold"]
            ) > 100.0
        );
    }
}

#[test]
fn only_the_selected_training_cases_are_sampled() {
    let site = Site::shop_on(Server::start_with(&["--memory", "--max-cases", "200"]));
    let task = json!({"question": SLOW, "learner": {"kind": "trees", "rounds": 2}});
    site.call("PUT", "/tasks/t", task);
    let newest = site.features("t", &format!("from={}", date(90))).len();
    assert!((100..200).contains(&newest), "{newest}");

    for test in [json!({"window": 30}), json!({"from": date(90)})] {
        let tested = site.post("/tasks/t/evaluate", json!({"test": test}));
        assert_eq!(tested["cases"], newest);
        assert!((150.0..250.0).contains(&number(&tested["folds"][0]["train_cases"])), "{tested}");
        assert_mentions(&tested["warnings"].to_string(), &["about 200 were taken at random"]);
    }
    let trained = site.post("/tasks/t/train", json!({"window": 30}));
    assert_eq!((&trained["cases"], &trained["warnings"]), (&json!(newest), &json!([])));

    // The cases of another interpretation do not count against this one's.
    let few = (0..30).flat_map(|id| {
        let id = format!("t{id}");
        [
            fact("ticket", json!([id, "no"]), date(1)),
            fact("answers", json!([id, id.len() * 10]), date(2)),
        ]
    });
    site.post("/facts?interpretation=small", json!({"insert": Value::from_iter(few)}));
    assert_eq!(site.post("/tasks/t/train", json!({"interpretations": ["small"]}))["cases"], 30);
}
