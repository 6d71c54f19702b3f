//! Mistakes over HTTP get a 4xx answer that names the cause, and change nothing.

use serde_json::Value;

use crate::harness::{Server, assert_mentions};

const PROGRAM: &str = "begin_domain.
signature film(id::self)::extensional.
signature hit(film::film)::extensional.
end_domain.";

fn server() -> Server {
    let server = Server::start();
    assert!(server.http("PUT", "/v1/domains/d", PROGRAM).0 < 300);
    assert!(server.http("PUT", "/v1/domains/d/tasks/hits", r#"{"target": "hit"}"#).0 < 300);
    server
}

/// The details of the refusal.
#[track_caller]
fn refused(server: &Server, request: &str, body: &str, mentions: &[&str]) -> Value {
    let (method, path) = request.split_once(' ').unwrap();
    let (status, answer) = server.http(method, &format!("/v1/domains/d{path}"), body);
    assert!((400..500).contains(&status), "{status}: {answer}");
    assert_mentions(answer["error"]["message"].as_str().unwrap(), mentions);
    answer["error"]["details"].clone()
}

#[test]
fn a_syntax_error_has_its_line_and_column() {
    let server = server();
    let details = refused(&server, "POST /facts", "film(a).\nfilm(b c).", &["line 2"]);
    assert_eq!([&details["line"], &details["column"]], [2, 8]);
    let details = refused(&server, "POST /facts", "{\"insert\":\n  [}", &["JSON"]);
    assert_eq!([&details["line"], &details["column"]], [2, 4]);
    let details = refused(&server, "PUT ", &PROGRAM.replace("hit(", "hit(("), &[]);
    assert_eq!(details["line"], 3);
    assert_eq!(server.client.domain("d").info().unwrap().program, PROGRAM);
}

#[test]
fn one_bad_fact_spoils_its_whole_batch() {
    let server = server();
    let details =
        refused(&server, "POST /facts", "film(a).\n  film(b, c).\nfilm(d).", &["film", "2"]);
    assert_eq!([&details["line"], &details["column"]], [2, 3]);
    let rows: String =
        (1..50_000).map(|n| if n == 40_000 { ",x\n".into() } else { format!("{n},x\n") }).collect();
    let table = format!("id,note\n{rows}");
    let details =
        refused(&server, "POST /facts?file_name=film.csv", &table, &["row 40000", "`id`"]);
    assert_eq!(details["file"], "film.csv");
    assert_eq!(server.client.domain("d").info().unwrap().facts, 0);
}

#[test]
fn an_unknown_name_gets_the_nearest_known_one() {
    let server = server();
    refused(&server, "POST /tasks/hist/train", "{}", &["hist", "hits"]);
    refused(&server, "PUT /tasks/t", r#"{"target": "hit", "radus": 1}"#, &["radus", "radius"]);
    refused(&server, "POST /facts", r#"{"insrt": []}"#, &["insrt", "insert"]);
    refused(&server, "POST /facts?slcie=1", "film(a).", &["slcie", "slice"]);
}

#[test]
fn a_file_without_its_line_ends_is_not_taken_for_a_comment_or_a_header() {
    let server = server();
    let joined = format!("% Films.{}", PROGRAM.replace('\n', ""));
    refused(&server, "PUT ", &joined, &["--data-binary"]);
    refused(&server, "POST /facts", "film(a).% The rest.film(b).", &["--data-binary"]);
    let (_, answer) =
        server.http("POST", "/v1/domains/d/facts?relation=film&header=true", "id,na,1b,2");
    assert_mentions(&answer.to_string(), &["--data-binary"]);
    let info = server.client.domain("d").info().unwrap();
    assert_eq!((info.program.as_str(), info.facts), (PROGRAM, 0));
}

#[test]
fn an_interpretation_has_no_identifiers_as_a_case() {
    let server = Server::start();
    let domain = server.client.domain("d");
    domain.put_program("signature a(id::self)::extensional. signature good::extensional.").unwrap();
    let facts = "interpretation(m1, a(x)). interpretation(m1, good). interpretation(m2, a(y)).";
    server.http("POST", "/v1/domains/d/facts", facts);
    server.http("PUT", "/v1/domains/d/tasks/t", r#"{"target": "good"}"#);
    server.http("POST", "/v1/domains/d/tasks/t/train", "");
    refused(&server, "GET /tasks/t/predict?id=m1", "", &["whole interpretation"]);
}

#[test]
fn a_prediction_needs_a_model() {
    let server = server();
    server.http("POST", "/v1/domains/d/facts", "film(a).");
    refused(&server, "GET /tasks/hits/predict?id=a", "", &["model", "train"]);
}
