//! Writers and predictors that behave, beside every kind of client that does not.

use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::budgets::{NET, begun, tangle};
use super::*;
use crate::harness::Scratch;

const RULES: &str = "signature size(item::item, n::property)::intensional.
size(I, N) :- parts(I, K), numlist(1, K, L), length(L, N).\nend_domain.";
const NET_TASK: &str = "/v1/domains/net/tasks/t";
const KINDS: u64 = 11;

/// Runs two writers and two predictors for a while, and gives the times of writes and predictions.
/// Every call must succeed. Each write adds one fact.
fn behave(server: &Server, round: u32, seconds: u64) -> [Vec<Duration>; 2] {
    let end = Instant::now() + Duration::from_secs(seconds);
    let client = |number: u32| {
        let (shop, mut times) = (Shop::on(&server.client), Vec::new());
        while Instant::now() < end {
            let started = Instant::now();
            if number < 2 {
                let fact = format!(
                    "interpretation(town(5), item(n{round}_{number}_{}, red)).",
                    times.len()
                );
                assert_eq!(shop.send(&fact).inserted, 1);
            } else {
                assert!(shop.score(&about("i4_0")) > 0.0);
            }
            times.push(started.elapsed());
            sleep(Duration::from_millis(20));
        }
        times
    };
    let [a, b, c, d] = scope(|scope| {
        [0, 1, 2, 3].map(|n| scope.spawn(move || client(n))).map(|thread| thread.join().unwrap())
    });
    [[a, b].concat(), [c, d].concat()]
}

/// One misdeed. It gives the connections that it leaves open.
fn misbehave(server: &Server, kind: u64, rng: &mut ChaCha8Rng) -> Vec<TcpStream> {
    let send =
        |head: &str, body: &[u8]| begun(server, &format!("{head} HTTP/1.1"), body.len(), body);
    let many = |count, head: &str, body: &[u8]| (0..count).map(|_| send(head, body)).collect();
    let job = |path: String, body: &str| {
        drop(call(server, "POST", &path, &[("prefer", "respond-async")], body.as_bytes()))
    };
    match kind {
        0 => (0..60)
            .filter_map(|_| {
                let mut stream =
                    TcpStream::connect(server.url.trim_start_matches("http://")).ok()?;
                stream.write_all(b"GET /healthz HTTP/1.1\r\nHost: loc").ok().map(|()| stream)
            })
            .collect(),
        1 => many(140, &format!("GET {T}/subscribe"), b""),
        2 => many(20, &format!("GET {D}/facts"), b""),
        3 => many(8, &format!("POST {T}/predict"), b"{}"),
        4 => {
            let start =
                [&b"\x1f\x8b\x08\0\0\0\0\0\0\xff\0\xff\xff\0\0"[..], &[b' '; 50_000]].concat();
            (0..4)
                .map(|_| begun(server, &format!("POST {D}/facts HTTP/1.1"), 1 << 20, &start))
                .collect()
        }
        5 => {
            let what_if = br#"{"cases": [{"case": ["i4_0"]}], "facts": "parts(i4_0, 50000000)."}"#;
            (0..5).for_each(|_| drop(call(server, "POST", &format!("{T}/predict"), &[], what_if)));
            Vec::new()
        }
        6 => {
            let task = format!(
                r#"{{"target": "y", "radius": {}, "distance": 8}}"#,
                rng.random_range(4..9)
            );
            vec![send(&format!("PUT {NET_TASK}2"), task.as_bytes())]
        }
        7 => {
            job(
                format!("{NET_TASK}/tune"),
                r#"{"radius": [16], "distance": [32], "match": ["soft"]}"#,
            );
            Vec::new()
        }
        8 => {
            job(
                format!("{T}/evaluate"),
                r#"{"predictions": true, "learner": {"kind": "sgd", "epochs": 1}}"#,
            );
            Vec::new()
        }
        9 => {
            let (head, start) = (format!("POST {T}/predict HTTP/1.1"), vec![b' '; 4 << 20]);
            (0..20).map(|_| begun(server, &head, 8 << 20, &start)).collect()
        }
        _ => many(
            4,
            &format!("POST {T}/evaluate"),
            br#"{"learner": {"kind": "sgd", "epochs": 1000000}}"#,
        ),
    }
}

fn p99(times: &mut [Duration]) -> Duration {
    times.sort_unstable();
    times[times.len() * 99 / 100]
}

#[test]
#[ignore = "needs a release build and Linux, and takes three minutes"]
fn good_clients_see_no_failure_beside_bad_ones_and_memory_comes_back() {
    let scratch = Scratch::new();
    // The default under a cap of 2 GiB.
    let flags =
        ["--data-dir", &scratch.path("data"), "--max-memory", "1536M", "--max-job-seconds", "20"];
    let server = Server::start_with(&flags);
    let shop = Shop::empty(&server.client);
    shop.domain.put_program(&PROGRAM.replace("end_domain.", RULES)).unwrap();
    let items =
        (0..20_000).map(|n| format!("interpretation(town({}), item(b{n}, blue)).\n", 1 + n % 4));
    shop.send(&(years(1..=4, "red") + &items.collect::<String>()));
    shop.task
        .train(&serde_json::from_str(r#"{"learner": {"class_weight": "balanced"}}"#).unwrap())
        .unwrap();
    let net = server.client.domain("net");
    net.put_program(NET).unwrap();
    net.push(tangle(8000).as_bytes(), &Push::default()).unwrap();
    net.task("t").put(&Task::new("y")).unwrap();
    let (facts, memory) = (
        || shop.domain.info().unwrap().facts,
        || metric(&server, "process_resident_memory_bytes") / 1e6,
    );

    let (first, mut alone) = (facts(), behave(&server, 0, 15));
    let (before, is_over) = (memory(), AtomicBool::new(false));
    let mut beside = scope(|scope| {
        for kind in 0..KINDS {
            let (server, is_over) = (&server, &is_over);
            scope.spawn(move || {
                let mut rng = ChaCha8Rng::seed_from_u64(kind);
                while !is_over.load(Relaxed) {
                    let _open = misbehave(server, kind, &mut rng);
                    let pauses = rng.random_range(1..if kind == 5 { 2 } else { 60 });
                    (0..pauses)
                        .take_while(|_| !is_over.load(Relaxed))
                        .for_each(|_| sleep(Duration::from_millis(100)));
                }
            });
        }
        let times = scope.spawn(|| behave(&server, 1, 120)).join();
        is_over.store(true, Relaxed);
        times.unwrap()
    });
    assert_eq!(facts() - first, (alone[0].len() + beside[0].len()) as u64);

    // Kept results of jobs and the new facts take some.
    let (allowed, deadline) = (before + 300.0, Instant::now() + Duration::from_secs(90));
    while memory() > allowed && Instant::now() < deadline {
        sleep(Duration::from_secs(1));
    }
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let peak = peak.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0;
    println!("memory: {before:.0} MB before, {peak:.0} MiB at the peak, {:.0} MB after", memory());
    for (at, name) in ["writes", "predictions"].into_iter().enumerate() {
        println!(
            "p99 of {name}: {:?} alone, {:?} beside bad clients",
            p99(&mut alone[at]),
            p99(&mut beside[at])
        );
    }
    assert!(peak < 2048.0 && memory() <= allowed);
}
