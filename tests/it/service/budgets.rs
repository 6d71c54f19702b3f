//! Work has a deadline and a bound on memory, and one caller cannot use up what another needs.

use std::io::Write;
use std::net::TcpStream;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};

use super::*;
use crate::harness::{Scratch, assert_mentions};

const ASYNC: &[(&str, &str)] = &[("prefer", "respond-async")];
const ENDLESS: &[u8] = br#"{"learner": {"kind": "sgd", "epochs": 1000000}}"#;
pub const NET: &str = "signature n(id::self, p::property)::extensional.
    signature e(a::n, b::n)::extensional. signature y(n::n)::extensional.";

/// A graph in which a few steps reach everything.
pub fn tangle(nodes: u32) -> String {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let node = |i: u32| {
        let edges: String =
            (0..3).map(|_| format!("e({i}, {}). ", rng.random_range(0..nodes))).collect();
        format!(
            "n({i}, p{i}). {edges}{}\n",
            if i.is_multiple_of(2) { format!("y({i}).") } else { String::new() }
        )
    };
    (0..nodes).map(node).collect()
}

fn tangled(flags: &[&str], nodes: u32) -> Server {
    let server = Server::start_with(&[&["--memory"], flags].concat());
    for (method, path, body) in [("PUT", "", NET.into()), ("POST", "/facts", tangle(nodes))] {
        assert_eq!(server.http(method, &format!("{D}{path}"), body).0, 200);
    }
    server
}

/// A request whose answer is never read, and whose body may be only a start.
pub fn begun(server: &Server, head: &str, length: usize, body: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let head = format!("{head}\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n");
    // The server may have refused it already.
    let _ = stream.write_all(&[head.as_bytes(), body].concat());
    stream
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn work_past_its_deadline_is_stopped() {
    let server = Server::start_with(&["--memory", "--max-job-seconds", "5"]);
    let shop = Shop::open(&server.client);
    shop.send(&years(5..=60, "red"));
    let refusal = call(&server, "POST", &format!("{T}/train"), &[], ENDLESS);
    assert_mentions(&refusal.refused(422, "deadline_exceeded"), &["--max-job-seconds"]);
    assert!(shop.task.models().unwrap().models.is_empty());
}

#[test]
fn a_task_whose_caller_has_gone_is_given_up_and_writes_go_on() {
    let server = tangled(&["--max-task-bytes", "1T", "--max-writes", "1"], 3000);
    let task = br#"{"target": "y", "radius": 16, "distance": 32}"#;
    let write = || server.http("POST", &format!("{D}/facts"), "other(x).").0;
    let caller = begun(&server, &format!("PUT {T} HTTP/1.1"), task.len(), task);
    std::thread::sleep(Duration::from_millis(500));
    drop(caller);
    eventually(|| write() == 200);
    get(&server, T).refused(404, "unknown_task");
}

#[test]
fn a_task_with_too_many_features_is_refused() {
    let server = tangled(&["--max-task-bytes", "1M"], 500);
    let put = |task: &str| call(&server, "PUT", T, &[], task.as_bytes());
    let refusal =
        put(r#"{"target": "y", "radius": 4, "distance": 8}"#).refused(422, "too_many_features");
    assert_mentions(&refusal, &["`radius`", "--max-task-bytes"]);
    assert_eq!(put(r#"{"target": "y", "radius": 1, "distance": 1}"#).status, 200);
}

#[test]
fn vectors_that_were_accepted_come_back_under_a_lower_limit() {
    let scratch = Scratch::new();
    let start = |bytes| {
        Server::start_with(&["--data-dir", &scratch.path("data"), "--max-task-bytes", bytes])
    };
    let server = start("1G");
    let task = r#"{"target": "y", "radius": 3, "distance": 4}"#;
    for (method, path, body) in [
        ("PUT", D.into(), NET),
        ("POST", format!("{D}/facts"), &tangle(100)),
        ("PUT", T.into(), task),
    ] {
        assert_eq!(server.http(method, &path, body).0, 200);
    }
    drop(server);
    let server = start("1");
    assert_eq!(server.http("POST", &format!("{T}/train"), "{}").0, 200);
    call(&server, "PUT", &format!("{T}2"), &[], task.replace('4', "5").as_bytes())
        .refused(422, "too_many_features");
}

#[test]
fn a_task_that_outgrows_its_limit_stops_alone_until_it_is_put_again() {
    let scratch = Scratch::new();
    let start = || Server::start_with(&["--data-dir", &scratch.path("data"), "--max-cases", "200"]);
    let server = start();
    let shop = Shop::trained(&server.client);
    let pairs = |server: &Server| server.client.domain("shop").task("pairs");
    pairs(&server).put(&Task::new("made")).unwrap();
    assert_eq!(shop.send(&years(5..=5, "red")).inserted, 31);
    let has_stopped = |server: &Server| {
        let warnings = pairs(server).info().unwrap().warnings.join("\n");
        assert_mentions(&warnings, &["`pairs` has stopped", "300 cases", "limit is 200"]);
        call(server, "POST", &format!("{D}/tasks/pairs/train"), &[], b"")
            .refused(409, "task_too_large");
        assert!(Shop::on(&server.client).score(&about("i5_0")) > 0.0);
        assert_mentions(server.klog(&["status"]).ok(), &["`pairs` has stopped"]);
    };
    has_stopped(&server);
    drop(server);
    let server = start();
    has_stopped(&server);
    assert_eq!(pairs(&server).put(&Task::new("made")).unwrap_err().status(), Some(422));
    Shop::on(&server.client).apply("retract", &years(4..=5, "red")).unwrap();
    let info = pairs(&server).put(&Task::new("made")).unwrap();
    assert!(info.case_count > 0 && info.warnings.is_empty(), "{info:?}");
}

#[test]
fn work_that_takes_the_memory_is_stopped_and_the_server_goes_on() {
    let server = tangled(&["--max-memory", "200M"], 4000);
    assert_eq!(server.http("PUT", T, r#"{"target": "y", "radius": 0, "distance": 1}"#).0, 200);
    let search = br#"{"radius": [16], "distance": [32], "match": ["soft"]}"#;
    let refusal =
        call(&server, "POST", &format!("{T}/tune"), &[], search).refused(503, "out_of_memory");
    assert_mentions(&refusal, &["--max-memory", "200 MiB"]);
    assert_eq!(server.http("POST", &format!("{D}/facts"), "n(new, p).").0, 200);
}

#[test]
fn a_server_that_is_short_of_memory_takes_what_makes_room() {
    let scratch = Scratch::new();
    let data = ["--data-dir", &scratch.path("data")];
    Shop::trained(&Server::start_with(&data).client);
    let server = Server::start_with(&[&data[..], &["--max-memory", "1M"]].concat());
    let (shop, facts) = (Shop::on(&server.client), format!("{D}/facts"));
    call(&server, "POST", &facts, &[], b"maker(new).").refused(503, "out_of_memory");
    call(&server, "POST", &format!("{T}/train"), &[], b"").refused(503, "out_of_memory");
    assert!(shop.score(&about("i4_0")) > 0.0 && shop.facts().contains("i4_0"));
    assert_eq!(shop.apply("retract", &years(1..=1, "red")).unwrap().retracted, 31);
    let listed =
        r#"{"retract": [{"interpretation": "town", "relation": "sold", "args": ["i2_0"]}]}"#;
    assert_eq!(server.http("POST", &facts, listed).1["retracted"], 1);
    assert_eq!([T, D].map(|path| server.http("DELETE", path, "").0), [200; 2]);
}

#[test]
fn readers_leave_slots_for_backups_for_training_and_for_other_domains() {
    let scratch = Scratch::new();
    let flags = ["--data-dir", &scratch.path("data"), "--max-streams", "2", "--max-jobs", "2"];
    let server = Server::start_with(&flags);
    let shop = Shop::trained(&server.client);
    shop.send(&years(5..=60, "red"));
    let subscribers =
        [0; 2].map(|_| begun(&server, &format!("GET {T}/subscribe HTTP/1.1"), 0, b""));
    assert!(subscribers.iter().all(|subscriber| subscriber.peek(&mut [0]).is_ok()));
    assert_eq!(get(&server, &format!("{D}/facts")).status, 429);
    let evaluate = || call(&server, "POST", &format!("{T}/evaluate"), ASYNC, ENDLESS).status;
    assert_eq!([evaluate(), evaluate(), evaluate()], [202, 202, 429]);

    server.klog(&["backup", &scratch.path("copy.redb")]).ok();
    assert_eq!(server.http("POST", &format!("{T}/train"), "{}").0, 200);
    server.client.domain("other").put_program(PROGRAM).unwrap();
    assert_eq!(get(&server, "/v1/domains/other/facts").status, 200);
}

#[test]
fn slow_uploads_hold_up_no_other() {
    let server = tangled(&[], 1);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packed.write_all(tangle(1500).replace("n(", "other(").as_bytes()).unwrap();
    let (packed, head) = (packed.finish().unwrap(), format!("POST {D}/facts HTTP/1.1"));
    let _slow = [0; 4].map(|_| begun(&server, &head, packed.len(), &packed[..50_000]));
    std::thread::sleep(Duration::from_millis(300));
    let (status, answer) = server.http("POST", &format!("{D}/facts"), &packed);
    assert!(status == 200 && answer["inserted"].as_u64() > Some(6000), "{answer}");
    // Had it waited for the slow ones, those would have timed out by now.
    assert!(!get(&server, "/metrics").text.contains(r#"status="408""#));
}

#[test]
fn what_ifs_after_a_refused_one_give_the_same_answers() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let rules = "signature size(item::item, n::property)::intensional.
        size(I, N) :- parts(I, K), numlist(1, K, L), length(L, N).\nend_domain.";
    shop.domain.put_program(&PROGRAM.replace("end_domain.", rules)).unwrap();
    shop.send("interpretation(town, parts(i1_0, 3)). interpretation(town, parts(i2_0, 3)).");
    shop.train();
    let suppose = |item: &str, facts: &str| {
        let request = PredictRequest { facts: Some(facts.into()), ..about(item) };
        shop.task.predict(&request).map(|answer| answer.predictions).map_err(|error| error.status())
    };
    let tried = || {
        [
            ("i4_1", "parts(i4_1, 3)."),
            ("i4_1", "maker(m1)."),
            ("new", "item(new, red). parts(new, 9)."),
        ]
        .map(|(item, facts)| suppose(item, facts).unwrap())
    };
    let before = tried();
    assert_ne!(before[0], before[1]);
    for _ in 0..3 {
        assert_eq!(suppose("i4_1", "parts(i4_1, 50000000)."), Err(Some(422)));
        assert_eq!(tried(), before);
    }
    assert_eq!(shop.send("interpretation(town(4), maker(late)).").inserted, 1);
}

#[test]
fn a_large_answer_comes_whole_and_says_how_long_it_is() {
    let server = tangled(&[], 12_000);
    assert_eq!(server.http("PUT", T, r#"{"target": "y", "radius": 0, "distance": 0}"#).0, 200);
    assert_eq!(server.http("POST", &format!("{T}/train"), "{}").0, 200);
    let reply = call(&server, "POST", &format!("{T}/predict"), &[], b"{}");
    assert!(reply.text.len() > 1 << 20);
    assert_eq!(reply.headers["content-length"], reply.text.len().to_string());
    assert_eq!(reply.json()["predictions"].as_array().unwrap().len(), 12_000);
}

#[test]
fn bodies_that_are_still_coming_take_little_memory() {
    let server = tangled(&[], 10);
    let memory = || metric(&server, "process_resident_memory_bytes");
    let (before, start) = (memory(), vec![b' '; 6 << 20]);
    let head = format!("POST {T}/predict HTTP/1.1");
    let open: Vec<_> = (0..60).map(|_| begun(&server, &head, 8 << 20, &start)).collect();
    assert!(memory() - before < (open.len() * start.len() / 4) as f64);
}
