//! A log is written exactly once, by positions that are stored with its facts.

use super::*;
use crate::harness::{Scratch, assert_mentions};

fn post(server: &Server, query: &str, facts: &str) -> Reply {
    call(server, "POST", &format!("{D}/facts?{query}"), &[], facts.as_bytes())
}

#[test]
fn a_position_is_stored_with_its_facts_and_refuses_them_a_second_time() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let server = serve();
    let shop = Shop::empty(&server.client);
    get(&server, &format!("{D}/sources/log")).refused(404, "unknown_source");
    let first = post(&server, "source=log&position=5&after=none", "item(a, red).").json();
    post(&server, "source=other&position=18446744073709551615", "{}").json();
    // A write that is refused for its facts moves nothing.
    assert_eq!(post(&server, "source=log&position=9", "item(b, [red]).").status, 422);
    let facts = shop.facts();
    drop(server);

    let server = serve();
    let shop = Shop::on(&server.client);
    let log = shop.domain.source("log").unwrap();
    assert_eq!((log.position, Some(log.commit)), (5, first["commit"].as_u64()));
    assert_eq!(shop.domain.sources().unwrap().sources[1].position, u64::MAX);
    for stale in ["position=5", "position=4", "position=8&after=3", "position=8&after=none"] {
        let reply = post(&server, &format!("source=log&{stale}"), "item(c, red).");
        assert_mentions(&reply.refused(409, "position_conflict"), &["`log` has position 5"]);
        assert_eq!(reply.json()["error"]["details"]["position"], 5);
    }
    assert_eq!(shop.facts(), facts);

    let unchanged = post(&server, "source=log&position=8&after=5", "item(a, red).").json();
    assert_eq!(unchanged["commit"], first["commit"]);
    assert_eq!(shop.domain.source("log").unwrap().position, 8);
    shop.domain.delete_source("log").unwrap();
    assert_eq!(post(&server, "source=log&position=1&after=none", "item(c, red).").status, 200);
}

#[test]
fn of_writers_that_race_from_one_position_exactly_one_wins() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    post(&server, "source=log&position=0", "{}").json();
    for round in 0..10 {
        let after = shop.domain.source("log").unwrap().position;
        let race = |n: u64| {
            let query = format!("source=log&after={after}&position={}", after + n);
            post(&server, &query, &format!("item(i{round}_{n}, red).")).status
        };
        let mut statuses: Vec<u16> = std::thread::scope(|scope| {
            let writers: Vec<_> = (1..=4).map(|n| scope.spawn(move || race(n))).collect();
            writers.into_iter().map(|writer| writer.join().unwrap()).collect()
        });
        statuses.sort();
        assert_eq!(statuses, [200, 409, 409, 409]);
    }
    assert_eq!(shop.facts().lines().count(), 10);
}

#[test]
fn lag_counts_from_the_last_source_time_which_an_empty_write_renews() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    let (lag, year) = (r#"klog_source_lag_seconds{domain="shop",source="log"}"#, 365.0 * 86400.0);
    post(&server, "source=log&position=3&source_time=2001-01-01T00:00:00Z", "item(a, red).").json();
    let before = metric(&server, lag);
    let renewed =
        post(&server, "source=log&position=3&source_time=2011-01-01T01:00:00%2B01:00", "{}");
    assert_eq!(renewed.status, 200, "{}", renewed.text);
    post(&server, "source=log&position=4", "{}").json();
    assert_eq!(((before - metric(&server, lag)) / year).round(), 10.0);
    assert_eq!(metric(&server, "klog_source_position{"), 4.0);
    let time = shop.domain.source("log").unwrap().source_time;
    assert_eq!(time.as_deref(), Some("2011-01-01T00:00:00Z"));
}

#[test]
fn a_position_that_is_not_whole_is_refused_by_name() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    for (query, field) in [
        ("source=log", "`position`"),
        ("position=3", "`source`"),
        ("source=log&position=-1", "`position`"),
        ("source=log&position=3&after=x", "`after`"),
        ("source=log&position=3&source_time=2020-01-01", "`source_time`"),
    ] {
        let message = post(&server, query, "item(a, red).").refused(400, "invalid_parameter");
        assert_mentions(&message, &[field]);
    }
    post(&server, "source=a%22b&position=3", "item(a, red).").refused(422, "invalid_name");
    assert_eq!(shop.facts(), "");
}
