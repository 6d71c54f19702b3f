//! A server that runs for long stays the same size.

use std::time::Duration;

use super::*;
use crate::harness::{Scratch, command};

/// The processor time that a process has used, in hundredths of a second.
fn cpu(server: &Server) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.process.id())).unwrap();
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}

#[test]
#[ignore = "needs a release build, and Linux"]
fn ever_new_identifiers_leave_memory_and_the_store_flat() {
    let scratch = Scratch::new();
    // Huge pages come and go in steps of 2 MB, and nearly double the level. Both would blur a leak.
    let server = Server::spawn(
        command()
            .args(["serve", "--listen", "127.0.0.1:0", "--data-dir", &scratch.path("data")])
            .env("MIMALLOC_ALLOW_THP", "0"),
    );
    let shop = Shop::trained(&server.client);
    let facts = |n: u32| {
        format!(
            "interpretation(town(5), item(n{n}, red)). interpretation(town(5), made(m1, n{n}))."
        )
    };
    let levels_after = |items: std::ops::Range<u32>| {
        for n in items {
            shop.send(&facts(n));
            assert_eq!(shop.apply("retract", &facts(n)).unwrap().retracted, 2);
        }
        ["process_resident_memory_bytes", "klog_store_bytes"].map(|name| metric(&server, name))
    };
    let (early, late) = (levels_after(0..5_000), levels_after(5_000..50_000));
    println!("memory and store: {early:?} after 10,000 commits, {late:?} after 100,000");
    assert!(early.iter().zip(late).all(|(early, late)| late <= 1.1 * early));

    let before = cpu(&server);
    std::thread::sleep(Duration::from_secs(5));
    assert!(cpu(&server) - before <= 2);
}
