//! A cluster answers as one process does.

use std::fs::read_to_string;

use serde_json::Value;

use super::super::{Shop, call, get};
use super::Plan;
use crate::harness::{Server, assert_mentions};

/// Takes the restaurants through every route that involves the workers.
fn tour(server: &Server) -> Vec<(String, String)> {
    let file = |name| read_to_string(format!("examples/restaurants/{name}")).unwrap();
    let (program, facts) = (file("domain.klog"), file("facts.pl"));
    let case = r#""cases": [{"interpretation": "town", "case": ["silver_fig"]}]"#;
    let hired = "interpretation(town(2025), cooks_at(hugo, silver_fig)).";
    let changed = program.replace("Hits > Flops", "Hits > Flops + 1")
        + "ratio(C, X) :- cooks_at(C, R), restaurant(R, Food, _), X is 1 / Food.";
    let villages = (0..30).map(|n| {
        format!(
            "interpretation(v{n}, restaurant(r, thai, {n})). interpretation(v{n}, cooks_at(c, r)).\n"
        )
    });
    let steps = [
        ("PUT", "", program.clone()),
        ("POST", "/facts", facts),
        ("GET", "/graph", String::new()),
        ("PUT", "/tasks/t", file("task.json")),
        ("POST", "/tasks/t/train", String::new()),
        ("POST", "/tasks/t/evaluate", r#"{"window": 3}"#.into()),
        ("POST", "/tasks/t/predict", format!(r#"{{{case}, "explain": true}}"#)),
        ("POST", "/tasks/t/predict", format!(r#"{{{case}, "facts": "{hired}"}}"#)),
        ("POST", "/tasks/t/predict", format!(r#"{{{case}, "as_of": "latest"}}"#)),
        ("GET", "/tasks/t/models/1/features", String::new()),
        ("GET", "/graph?task=t&id=silver_fig", String::new()),
        ("GET", "/relations/chef_record?limit=7", String::new()),
        ("GET", "/relations/chef_record?as_of=2020&task=t", String::new()),
        ("GET", "/relations/street_record?as_of=2020", String::new()),
        ("POST", "/facts", hired.into()),
        ("POST", "/facts", villages.collect()),
        ("GET", "/tasks/t/features", String::new()),
        ("PUT", "/tasks/q", r#"{"question": "count(cooks_at, next 2) > 0 for chef"}"#.into()),
        ("POST", "/tasks/q/train", String::new()),
        ("POST", "/facts", hired.replace("2025", "2024")),
        (
            "POST",
            "/tasks/q/predict",
            format!(r#"{{"facts": "{}", "explain": 2}}"#, hired.replace("2025", "2023")),
        ),
        ("GET", "/tasks/q/features?at=2026", String::new()),
        ("PUT", "", changed),
        ("GET", "/problems", String::new()),
        ("POST", "/facts?op=retract", hired.into()),
        ("POST", "/tasks/t/predict", String::new()),
        ("GET", "", String::new()),
    ];
    let step = |(method, path, body): (&str, &str, String)| {
        let reply = call(server, method, &format!("/v1/domains/d{path}"), &[], body.as_bytes());
        assert!(reply.status < 300, "{method} {path}: {}", reply.text);
        let mut text = reply.text;
        if let Ok(Value::Object(mut answer)) = serde_json::from_str(&text) {
            answer.retain(|field, _| !["seconds", "created"].contains(&field.as_str()));
            text = Value::Object(answer).to_string();
        }
        (format!("{method} {path}"), text)
    };
    steps.into_iter().map(step).collect()
}

#[test]
fn every_route_answers_as_on_one_process() {
    let alone = tour(&Server::start_with(&["--memory", "--workers", "1"]));
    for (processes, workers) in [(3, 1), (2, 2)] {
        let together = tour(&Plan::of(processes, workers).start()[0]);
        together.iter().zip(&alone).for_each(|(together, alone)| assert_eq!(together, alone));
    }
}

#[test]
fn a_runaway_rule_is_named_whichever_process_trips_and_the_cluster_stays_ready() {
    let cluster = Plan::of(3, 1).start();
    let (leader, shop) = (&cluster[0], Shop::open(&cluster[0].client));
    let send = |path, facts: String| call(leader, "POST", path, &[], facts.as_bytes());
    let program = "n(X) :- a(X).\nn(X) :- n(Y), Y >= 0, X is Y + 1.";
    leader.client.domain("d").put_program(program).unwrap();
    // The row that goes past the limit differs each time, and so does the process that holds it.
    for start in 0..9 {
        let refusal = send("/v1/domains/d/facts", format!("a({start})."));
        assert_mentions(&refusal.refused(422, "limit_exceeded"), &["`n/1`", "line 2", "rounds"]);
        assert_eq!(get(leader, "/readyz").status, 200);
        assert_eq!(send("/v1/domains/d/facts", format!("a(-1{start}).")).status, 200);
        assert_eq!(shop.send(&format!("interpretation(town(4), maker(m{start}x)).")).inserted, 1);
    }
    assert_eq!(
        get(leader, "/v1/domains/d/relations/n").json()["rows"].as_array().unwrap().len(),
        9
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_flow_that_ends_leaves_no_thread_or_socket_behind() {
    use std::time::{Duration, Instant};

    let cluster = Plan::of(3, 1).start();
    let held = |server: &Server, what| {
        std::fs::read_dir(format!("/proc/{}/{what}", server.process.id())).unwrap().count()
    };
    let all_held = || cluster.iter().map(|it| held(it, "task") + held(it, "fd")).sum::<usize>();
    let shop = Shop::open(&cluster[0].client);
    let before = all_held();
    for version in 0..20 {
        shop.domain.put_program(&format!("{}% {version}", super::super::PROGRAM)).unwrap();
    }
    // One flow alone has more than this many.
    let deadline = Instant::now() + Duration::from_secs(60);
    while all_held() > before + 10 {
        assert!(Instant::now() < deadline, "{before} have become {}", all_held());
        std::thread::sleep(Duration::from_millis(50));
    }
}
