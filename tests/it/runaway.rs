//! Rules that run away and programs that keep changing, on a server with the default limits.

use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use klog_proto::FeaturesQuery;

use crate::harness::{Server, assert_mentions, command, data, put_task};

/// A figure of `/proc/PID/status`, in megabytes.
fn memory(server: &Server, field: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1024
}

#[test]
#[ignore = "slow without optimisation"]
fn a_runaway_rule_is_named_and_the_server_goes_on_within_two_gigabytes() {
    let mut capped = Command::new("sh");
    capped.args(["-c", r#"ulimit -d 2097152 && exec "$@""#, "sh"]).arg(command().get_program());
    let server = Server::spawn(capped.args(["serve", "--memory", "--listen", "127.0.0.1:0"]));
    assert!(server.http("PUT", "/v1/domains/other", "twice(Y) :- p(X), Y is 2 * X.").0 < 300);

    let large: String = (0..20_000).map(|n| format!("a({n}). b({n}). c({n}).\n")).collect();
    let deep = format!("a(1).\na({}x{}).", "f(".repeat(100_000), ")".repeat(100_000));
    let cases = [
        ("n(X) :- a(X).\nn(X) :- n(Y), X is Y + 1.", "a(0).", &["`n/1`", "line 2", "rounds"][..]),
        ("\nn(X) :- a(X), spin(X).\nspin(X) :- spin(X).", "a(0).", &["`n/1`", "line 2", "steps"]),
        ("\nn(X) :- a(X), up(X).\nup(X) :- up(s(X)), true.", "a(0).", &["`n/1`", "line 2"]),
        ("\nn(A, B, C) :- a(A), b(B), c(C).", &large, &["`n/3`", "line 2", "rows"]),
        ("n(X) :- a(X).", &deep, &["line 2"]),
    ];
    for (at, (program, facts, words)) in cases.into_iter().enumerate() {
        let domain = format!("/v1/domains/d{at}");
        assert!(server.http("PUT", &domain, program).0 < 300);
        let start = std::time::Instant::now();
        let (status, answer) = server.http("POST", &format!("{domain}/facts"), facts);
        println!("{:.1?}: {}", start.elapsed(), answer["error"]["message"]);
        assert!((400..500).contains(&status), "{status} {answer}");
        assert_mentions(answer["error"]["message"].as_str().unwrap(), words);

        let rows = |path: &str| server.http("GET", path, "").1["rows"].as_array().unwrap().len();
        assert_eq!(rows(&format!("{domain}/relations/a")), 0);
        assert_eq!(server.http("POST", &format!("{domain}/facts"), "b(1).").0, 200);
        assert_eq!(server.http("POST", "/v1/domains/other/facts", format!("p({at}).")).0, 200);
        assert_eq!(rows("/v1/domains/other/relations/twice"), at + 1);
    }
    println!("peak memory: {} MB", memory(&server, "VmHWM"));
    assert!(memory(&server, "VmHWM") < 2048);
}

#[test]
#[ignore = "needs ../shared/data"]
fn swapping_a_rule_a_hundred_times_leaves_memory_flat_and_the_vectors_fresh() {
    // Free memory that waits to be given back nearly doubles the level, and by more when swaps are
    // quick. That would blur a leak, or pass for one.
    let server = Server::spawn(
        command()
            .args(["serve", "--listen", "127.0.0.1:0", "--memory"])
            .env("MIMALLOC_PURGE_DELAY", "0"),
    );
    let domain = server.load("movies", data("movies/domain.klog"), data("movies/facts.pl.gz"));
    let task = put_task(&domain, data("movies/task.json"));
    assert_eq!(
        server.http("POST", "/v1/domains/movies/tasks/task/train", r#"{"window": 2}"#).0,
        200
    );
    let program = fs::read_to_string(data("movies/domain.klog")).unwrap();
    let variant =
        |swap: usize| program.replace("Opened > 0", &format!("Opened > {}", swap % 3 + 1));
    assert_ne!(variant(0), program);

    let (mut levels, done) = (Vec::new(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            // The bound ends this thread even if the other panics.
            for _ in (0..20_000).take_while(|_| !done.load(Relaxed)) {
                let (status, answer) =
                    server.http("GET", "/v1/domains/movies/tasks/task/predict?id=m8500", "");
                assert_eq!(status, 200, "{answer}");
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
        });
        for swap in 0..100 {
            domain.put_program(&variant(swap)).unwrap();
            levels.push(memory(&server, "VmRSS"));
        }
        done.store(true, Relaxed);
    });
    let mean = |levels: &[u64]| levels.iter().sum::<u64>() / levels.len() as u64;
    let (early, late) = (mean(&levels[10..30]), mean(&levels[80..]));
    println!("memory after swaps 10 to 30: {early} MB; 80 to 100: {late} MB");
    assert!(late <= early + early / 10, "{levels:?}");

    let fresh = server.client.domain("fresh");
    fresh.put_program(&variant(99)).unwrap();
    fresh.push(fs::File::open(data("movies/facts.pl.gz")).unwrap(), &Default::default()).unwrap();
    let vectors = [task, put_task(&fresh, data("movies/task.json"))].map(|task| {
        let lines = task.features(&FeaturesQuery::default()).unwrap();
        std::io::read_to_string(lines).unwrap()
    });
    assert!(vectors[0].lines().count() == 8660 && vectors[0] == vectors[1]);
}
