//! Facts whose slices are not what a request or a task takes them for.

use crate::harness::{Server, assert_mentions};

const D: &str = "/v1/domains/d";

fn serve(program: &str, facts: &str) -> Server {
    let server = Server::start();
    assert!(server.http("PUT", D, program).0 < 300);
    assert_eq!(server.http("POST", &format!("{D}/facts"), facts).0, 200);
    assert!(server.http("PUT", &format!("{D}/tasks/t"), r#"{"target": "y"}"#).0 < 300);
    server
}

/// Twenty cases a slice, whose labels come one slice late.
fn late_labels(slices: usize) -> Server {
    let case = |n: usize| {
        let label = format!("interpretation(w({}), y({})).\n", n / 20 + 1, n - n % 2);
        format!("interpretation(w({}), c({n}, k{})).\n{label}", n / 20, n % 2)
    };
    let program =
        "signature c(id::self, k::property)::extensional. signature y(c::c)::extensional.";
    serve(program, &(0..20 * slices).map(case).collect::<String>())
}

#[test]
fn undated_cases_that_see_the_sources_of_a_derived_target_get_a_warning() {
    let program = "signature c(id::self)::extensional. signature ev(c::c)::extensional.
                   signature y(c::c)::intensional. y(C) :- ev(C).";
    let facts = "c(a). c(b). c(d). c(e). interpretation(default(1), ev(a)). interpretation(default(2), ev(b)).";
    let answer = serve(program, facts).http("POST", &format!("{D}/tasks/t/train"), "").1;
    assert_mentions(&answer["warnings"].to_string(), &["4 cases have no slice", "`ev/1`"]);
}

#[test]
fn retraining_checks_though_labels_come_late_and_never_skips_a_given_floor() {
    let retrain =
        |server: Server, body| server.http("POST", &format!("{D}/tasks/t/retrain"), body).1;
    let checked = retrain(late_labels(6), r#"{"window": 1, "floor": 0.9}"#);
    assert_eq!(
        (checked["promoted"].as_bool(), checked["check"]["score"].as_f64()),
        (Some(true), Some(1.0))
    );
    let unchecked = retrain(late_labels(2), r#"{"window": 1, "floor": 0.9}"#);
    assert_eq!(unchecked["outcome"], "refused", "{unchecked}");
}

#[test]
fn as_of_refuses_a_date_among_integer_slices() {
    let server = late_labels(3);
    assert_eq!(server.http("POST", &format!("{D}/tasks/t/train"), "").0, 200);
    for route in ["relations/c?", "graph?", "tasks/t/predict?id=1&"] {
        let (status, answer) = server.http("GET", &format!("{D}/{route}as_of=2020-01-01"), "");
        assert_eq!(
            (status, answer["error"]["code"].as_str()),
            (422, Some("invalid_slice")),
            "{answer}"
        );
        assert_eq!(server.http("GET", &format!("{D}/{route}as_of=1"), "").0, 200);
    }
}

#[test]
fn a_month_as_the_last_slice_takes_in_all_its_days() {
    let program = "signature c(id::self)::extensional. signature y(c::c)::extensional.";
    let days = ["2024-01-31", "2024-02-01", "2024-02-29T23:59:59Z", "2024-03-01"];
    let facts = days.map(|day| format!("interpretation(w('{day}'), c('{day}')).\n")).concat();
    let server = serve(program, &facts);
    let (from, to) = (Some("2024-02".into()), Some("2024-02".into()));
    let query = klog_client::proto::FeaturesQuery { from, to, ..Default::default() };
    let lines = server.client.domain("d").task("t").features(&query).unwrap();
    let lines = std::io::read_to_string(lines).unwrap();
    assert_eq!(days.map(|day| lines.contains(day)), [false, true, true, false]);
}
