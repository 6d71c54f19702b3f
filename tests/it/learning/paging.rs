//! Predictions in order of score, a page at a time.

use klog_client::proto::{PredictRequest, Sort};
use serde_json::{Value, json};

use super::lab::{Lab, number};
use super::worlds::{FILMS, films, is_red};
use crate::harness::assert_mentions;

const PREDICT: &str = "/v1/domains/lab/tasks/task/predict";

fn trained_lab() -> Lab {
    let lab = Lab::new(FILMS, films(2001..=2003, 12, is_red));
    lab.task(json!({"target": "hit"}));
    lab.post("train", json!({}));
    lab
}

fn listed(mut answer: Value) -> Vec<Value> {
    serde_json::from_value(answer["predictions"].take()).unwrap()
}

#[test]
fn pages_add_up_to_the_whole_listing() {
    let lab = trained_lab();
    for mut request in [json!({}), json!({"explain": 1, "as_of": "latest"})] {
        let mut whole = listed(lab.post("predict", request.clone()));
        for sort in [Value::Null, json!("score")] {
            if !sort.is_null() {
                whole.sort_by(|a, b| number(&b["score"]).total_cmp(&number(&a["score"])));
            }
            (request["sort"], request["limit"]) = (sort, json!(10));
            for expected in whole.chunks(10) {
                let page = lab.post("predict", request.clone());
                assert_eq!(page["total"], 36);
                request["cursor"] = page["next"].clone();
                assert_eq!(listed(page), expected);
            }
            assert_eq!(request["cursor"], Value::Null);
        }
    }
}

#[test]
fn the_url_the_client_and_the_command_page_alike() {
    let lab = trained_lab();
    let request = PredictRequest { sort: Some(Sort::Score), limit: Some(12), ..Default::default() };
    let task = lab.0.client.domain("lab").task("task");
    let pages: Vec<Value> = task.predict_pages(&request).map(|page| json!(page.unwrap())).collect();
    assert_eq!(pages.len(), 3);
    assert_eq!(lab.post("predict?sort=score&limit=12", json!({})), pages[0]);

    let (flags, next) = (["--sort", "score", "--limit", "12"], pages[0]["next"].as_str().unwrap());
    assert_mentions(&lab.klog("predict", &flags), &["12 of 36", &format!("--cursor {next}")]);
    let second = lab.klog("predict", &[&flags[..], &["--cursor", next, "--json"]].concat());
    assert_eq!(serde_json::from_str::<Value>(&second).unwrap(), pages[1]);
}

#[test]
fn a_cursor_says_what_came_between_two_pages() {
    let lab = trained_lab();
    let first = lab.post("predict", json!({"sort": "score", "limit": 5}));
    let onward = json!({"sort": "score", "cursor": first["next"]});
    let is_stale = |request: &Value, words| {
        let (status, answer) = lab.0.http("POST", PREDICT, request.to_string());
        assert_eq!((status, &answer["error"]["code"]), (409, &json!("stale_cursor")));
        assert_mentions(answer["error"]["message"].as_str().unwrap(), &[words]);
    };
    is_stale(&json!({"cursor": first["next"]}), "another order");
    lab.push("", "unread(1).");
    assert_eq!(listed(lab.post("predict", onward.clone())).len(), 31);
    lab.push("", films(2004..=2004, 12, is_red));
    is_stale(&onward, "at commit");
    lab.post("train", json!({}));
    is_stale(&onward, "of model 2");
}

#[test]
fn bad_paging_is_named() {
    let lab = trained_lab();
    lab.refuses("predict", json!({"limit": 0}), "invalid_field", "`limit`");
    lab.refuses("predict", json!({"cursor": "1-2"}), "invalid_field", "`next`");
    lab.refuses("predict", json!({"limit": 1, "store_as": "guess"}), "invalid_store_as", "`limit`");
    assert_eq!(lab.0.http("POST", &format!("{PREDICT}?limit=1"), r#"{"limit": 2}"#).0, 400);
}
