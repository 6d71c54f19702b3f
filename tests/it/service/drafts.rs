//! `POST /v1/draft`.

use std::fs;

use klog_client::{DraftRequest, Error, Push};
use serde_json::json;

use crate::harness::{Scratch, Server, assert_mentions, klog};

const TABLES: [&str; 3] = ["customers.csv", "orders.csv", "products.csv"];

fn content(name: &str) -> Vec<u8> {
    fs::read(format!("examples/shop/{name}")).unwrap()
}

fn shop() -> DraftRequest {
    TABLES.into_iter().fold(DraftRequest::default(), |all, name| all.file(name, content(name)))
}

#[test]
fn a_draft_is_that_of_init_and_can_be_served() {
    let (server, folder) = (Server::start(), Scratch::new());
    let draft = server.client.draft(&shop().parameter("target", "churned")).unwrap();
    let init =
        klog(&["init", "examples/shop", "--target", "churned", "-o", &folder.path(""), "--json"])
            .json();
    let code = |text: &str| String::from_iter(text.lines().filter(|line| !line.starts_with('%')));
    assert_eq!(code(&draft.program), code(init["program"].as_str().unwrap()));
    assert_eq!(json!(draft.task), init["task"]);
    assert_mentions(&draft.guesses.concat(), &["draft with `keep` customers.exit_survey"]);
    assert!(server.client.domains().unwrap().domains.is_empty());
    assert!(draft.diagram.is_none() && draft.signatures.is_empty());
    let drawn = server.client.draft(&shop().parameter("diagram", "true")).unwrap();
    assert_mentions(&drawn.diagram.unwrap(), &["<svg", "orders"]);
    assert!(drawn.signatures.iter().any(|it| it.name == "customers" && it.entity));

    let domain = server.client.domain("shop");
    domain.put_program(&draft.program).unwrap();
    for name in TABLES {
        domain.push(&content(name)[..], &Push::default().parameter("file_name", name)).unwrap();
    }
    assert_eq!(domain.task("churn").put(&draft.task.unwrap()).unwrap().case_count, 200);

    let kept = shop()
        .parameter("target", "churned")
        .parameter("keep", "exit_survey")
        .parameter("hide", "age");
    assert_eq!(server.client.draft(&kept).unwrap().task.unwrap().outcomes, ["customers.age"]);
}

#[test]
fn a_body_that_is_no_form_is_one_table() {
    let path = "/v1/draft?relation=visits&question=count(visits,next%201%20month)%20for%20user";
    let (status, draft) =
        Server::start().http("POST", path, "user,when\nann,2024-01-05\nbob,2024-02-05\n");
    assert_eq!(status, 200, "{draft}");
    assert_mentions(draft["program"].as_str().unwrap(), &["slice_column(when)"]);
}

#[test]
fn what_cannot_be_drafted_is_refused_with_its_cause() {
    let server = Server::start();
    let refusal = |request: DraftRequest| match server.client.draft(&request) {
        Err(Error::Refused { status, error }) => {
            format!("{status} {} {}", error.code, error.message)
        }
        other => panic!("{other:?}"),
    };
    let cases = [
        (shop().parameter("target", "churnd"), "422 unknown_target"),
        (shop().parameter("question", "plan = for customers"), "422 invalid_question"),
        (shop().parameter("question", "plann = 'x' for customers"), "did you mean `plan`"),
        (
            shop().parameter("question", "age > 1 for customers").parameter("target", "age"),
            "400 invalid_parameter",
        ),
        (shop().parameter("targt", "churned"), "400 unknown_parameter"),
        (shop().file("bad.csv", "a,b\n1,\"2\n"), "bad.csv"),
        (DraftRequest::default(), "422 no_rows"),
    ];
    for (request, cause) in cases {
        assert_mentions(&refusal(request), &[cause]);
    }
}

#[test]
fn the_tables_together_are_held_to_the_limit_of_one_write() {
    let server = Server::start_with(&["--memory", "--max-batch-facts", "600"]);
    let refusal = server.client.draft(&shop()).unwrap_err();
    assert!(matches!(refusal, Error::Refused { status: 413, .. }), "{refusal}");
}
