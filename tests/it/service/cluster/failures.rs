//! Processes that die, freeze or are cut off.

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use super::super::{D, Shop, T, about, call, get, years};
use super::relay::Relay;
use super::{Plan, unready};
use crate::harness::{Server, assert_mentions};

fn signal(server: &Server, name: &str) {
    let kill = format!("kill -{name} {}", server.process.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Sends a year at a time until told to stop, each until it is acknowledged. Gives the last.
fn write_years(leader: &Server, first: u32, stop: &AtomicBool) -> u32 {
    let mut year = first;
    loop {
        let (key, facts) = (year.to_string(), years(year..=year, "red"));
        let headers = [("idempotency-key", key.as_str())];
        let reply = call(leader, "POST", &format!("{D}/facts"), &headers, facts.as_bytes());
        match reply.status {
            200 if stop.load(SeqCst) => return year,
            200 => year += 1,
            _ => drop(reply.refused(503, "unavailable")),
        }
        std::thread::sleep(Duration::from_millis(30));
    }
}

/// Breaks a cluster under a stream of writes, and compares the end with one process's. `fault` is
/// given the checks to make while the cluster is broken, and must mend it afterwards.
fn survives(leader: &Server, blamed: &str, fault: impl FnOnce(&dyn Fn())) {
    let shop = Shop::trained(&leader.client);
    let (score, stop) = (shop.score(&about("i4_0")), AtomicBool::new(false));
    let while_broken = || {
        unready(leader, blamed);
        let refusal = call(leader, "POST", &format!("{D}/facts"), &[], b"maker(lost).");
        assert_mentions(&refusal.refused(503, "unavailable"), &["process"]);
        assert_eq!(refusal.headers["retry-after"], "1");
        let what_if = br#"{"facts": "maker(supposed)."}"#;
        call(leader, "POST", &format!("{T}/predict"), &[], what_if).refused(503, "unavailable");
        assert_eq!(get(leader, &format!("{D}/graph")).status, 200);
        assert_eq!(shop.score(&about("i4_0")), score);
    };
    let last = std::thread::scope(|scope| {
        let writer = scope.spawn(|| write_years(leader, 5, &stop));
        while shop.task.info().unwrap().case_count < 12 * 7 {}
        let broke = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            fault(&while_broken);
            leader.wait_until_ready();
        }));
        stop.store(true, SeqCst);
        // With no server the writer ends too, and the test can fail.
        broke.inspect_err(|_| signal(leader, "KILL")).unwrap();
        writer.join().unwrap()
    });

    let alone = Server::start();
    Shop::trained(&alone.client).send(&years(5..=last, "red"));
    for path in [format!("{D}/facts"), format!("{T}/features")] {
        assert!(get(leader, &path).text == get(&alone, &path).text, "{path} differs");
    }
    let predictions = |server: &Server| Shop::on(&server.client).task.predict(&Default::default());
    assert_eq!(predictions(leader).unwrap().predictions, predictions(&alone).unwrap().predictions);
}

#[test]
fn a_peer_is_killed_and_started_again() {
    let plan = Plan::of(3, 1);
    let [leader, mut first, _second] = plan.start().try_into().ok().unwrap();
    survives(&leader, "process 1", |while_broken| {
        signal(&first, "KILL");
        while_broken();
        first = plan.launch(1);
    });
}

#[test]
fn a_peer_freezes_and_thaws() {
    let cluster = Plan::of(3, 1).start();
    survives(&cluster[0], "has been silent for 3 s", |while_broken| {
        signal(&cluster[2], "STOP");
        while_broken();
        signal(&cluster[2], "CONT");
    });
}

#[test]
fn two_peers_lose_each_other_while_process_0_reaches_both() {
    let plan = Plan::of(3, 1);
    let (relay, mut detour) = (Relay::to(&plan.addresses[2]), plan.clone());
    detour.addresses[2] = relay.address.clone();
    let cluster = [plan.launch(0), detour.launch(1), plan.launch(2)];
    cluster[0].wait_until_ready();
    survives(&cluster[0], "reports that", |while_broken| {
        relay.cut(true);
        while_broken();
        relay.cut(false);
    });
}

#[test]
fn an_idle_cluster_rebuilds_unasked_after_process_0_was_frozen() {
    let cluster = Plan::of(2, 1).start();
    let shop = Shop::open(&cluster[0].client);
    signal(&cluster[0], "STOP");
    unready(&cluster[1], "has been silent");
    signal(&cluster[0], "CONT");
    cluster.iter().rev().for_each(Server::wait_until_ready);
    assert_eq!(shop.send(&years(5..=5, "red")).cases_recomputed, 12);
}
