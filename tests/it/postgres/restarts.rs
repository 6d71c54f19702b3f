//! Where the snapshot meets the stream: after a load, a lost slot, or a copy that was cut short.

use super::changes::{PEOPLE, PROGRAM, people};
use super::*;

const CHANGES: &str = "UPDATE people SET age = 31 WHERE id = 1; DELETE FROM people WHERE id = 2;
                       INSERT INTO people VALUES (3, 50, NULL, NULL, '2024-01-03');";
const CHANGED: [&str; 5] = [
    "people(1,30) 2024-01-01..now",
    "people(1,31) now..",
    "people(2,40) 2024-01-02..now",
    "people(3,50) 2024-01-03..",
    "people_boss(2,1) 2024-01-02..now",
];

#[test]
#[ignore = "needs PostgreSQL"]
fn a_domain_that_was_loaded_before_catches_up() {
    let site = Site::new(PEOPLE, PROGRAM);
    site.server.klog(&["push", "shop", &site.database.url]).ok();
    site.database.sql(CHANGES);
    site.follow_once(&[]).ok();
    assert_eq!(site.facts(), CHANGED);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_slot_that_has_lost_changes_is_made_anew() {
    for loss in [
        "SELECT pg_drop_replication_slot('klog_shop');",
        "SELECT pg_replication_slot_advance('klog_shop', pg_current_wal_lsn());",
    ] {
        let site = people();
        eventually(|| site.database.sql("SELECT active FROM pg_replication_slots") == "f");
        site.database.sql(&format!("{CHANGES} {loss}"));
        assert_mentions(
            &site.follow_once(&[]).stderr,
            &["Copying the tables anew, since the slot"],
        );
        assert_eq!(site.facts(), CHANGED);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_copy_that_is_killed_half_way_starts_again() {
    let site = Site::new(
        &format!("{PEOPLE} CREATE TABLE zones (id int PRIMARY KEY); INSERT INTO zones VALUES (1)"),
        &format!("{PROGRAM} signature zones(id::self)::extensional."),
    );
    // An open transaction holds the new slot up, after the domain has claimed it.
    let url = site.database.url.clone();
    let blocker = std::thread::spawn(move || {
        database::psql(&url, "BEGIN; SELECT txid_current(); SELECT pg_sleep(600);")
    });
    let sleeper = "FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
    eventually(|| site.database.sql(&format!("SELECT count(*) {sleeper}")) == "1");
    let mut follower = site.follower();
    follower.until(|_| site.slots() == "klog_shop\nklog_shop");
    drop(follower);
    site.database.sql(&format!("SELECT pg_cancel_backend(pid) {sleeper}; {CHANGES}"));
    blocker.join().unwrap();
    assert_eq!(site.facts(), [""; 0]);
    site.follower().catch_up(&site.server, &site.database, "klog_shop");
    assert_eq!(
        site.facts(),
        ["people(1,31) 2024-01-01..", "people(3,50) 2024-01-03..", "zones(1) .."]
    );
    site.database.sql("ALTER TABLE zones RENAME TO areas");
    site.follow_once(&[]).fails(1, &["`zones` was followed"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_database_can_stop_and_another_server_keeps_off_the_slot() {
    let mut site = people();
    let mut follower = site.follower();
    follower.until(|it| it.said().contains("Following"));
    site.database.stop();
    follower.until(|it| it.said().contains("Trying again"));
    site.database.start();
    site.database.sql(CHANGES);
    follower.catch_up(&site.server, &site.database, "klog_shop");
    assert_eq!(site.facts(), CHANGED);
    assert!(!follower.said().contains("anew"), "{}", follower.said());
    // A quiet database's time still reaches the server.
    let time = || site.server.client.domain("shop").source("klog_shop").unwrap().source_time;
    let last = time();
    follower.until(|_| time() > last);

    let other = Server::start();
    site.load(&other, "shop", &[]).ok();
    other.klog(&["follow", "shop", &site.database.url]).fails(1, &["--slot"]);
    site.server.klog(&["unfollow", "shop", &site.database.url]).fails(1, &["is active"]);
}
