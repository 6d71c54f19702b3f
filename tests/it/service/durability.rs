//! What the store promises: through restarts, kills, full disks and upgrades.

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use klog_client::proto::{Fact, FactsQuery, PredictRequest};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::harness::{Scratch, klog};

fn serve(folder: &str) -> Server {
    Server::start_with(&["--data-dir", folder])
}

fn refusal(folder: &str, mentions: &[&str]) {
    klog(&["serve", "--listen", "127.0.0.1:0", "--data-dir", folder]).fails(1, mentions);
}

#[test]
fn a_restart_brings_back_facts_tasks_models_and_keys() {
    let (scratch, all) = (Scratch::new(), PredictRequest::default());
    let server = serve(&scratch.path("data"));
    let shop = Shop::trained(&server.client);
    let push = Push::default().idempotency_key("k1").parameter("labelled", false);
    let first = shop.domain.push(&b"item(x, red)."[..], &push).unwrap();
    shop.apply("retract", "item(x, red).").unwrap();
    server.client.domain("gone").put_program(PROGRAM).unwrap();
    server.client.domain("gone").delete().unwrap();
    let state = |server: &Server| {
        let shop = Shop::on(&server.client);
        let predictions = shop.task.predict(&all).unwrap();
        (server.client.domains().unwrap(), shop.task.models().unwrap(), predictions, shop.facts())
    };
    let before = state(&server);
    drop(server);

    let server = serve(&scratch.path("data"));
    assert_eq!(Shop::on(&server.client).domain.push(&b"item(x, red)."[..], &push).unwrap(), first);
    assert_eq!(state(&server), before);
}

#[test]
fn a_store_that_is_held_or_damaged_is_refused_and_left_as_it_is() {
    let scratch = Scratch::new();
    let (folder, file) = (scratch.path("data"), scratch.path("data/klog.redb"));
    let mut server = serve(&folder);
    Shop::trained(&server.client);
    refusal(&folder, &["in use by another server"]);
    terminate(&server);
    assert!(server.process.wait().unwrap().success());

    let sound = fs::read(&file).unwrap();
    let mut flipped = sound.clone();
    for at in (0..sound.len()).filter(|&at| sound[at..].starts_with(b"blue")) {
        flipped[at] ^= 1;
    }
    assert!(flipped != sound);
    for damaged in [flipped, sound[..sound.len() / 2].into(), b"text".into(), Vec::new()] {
        fs::write(&file, &damaged).unwrap();
        refusal(&folder, &["damaged", "restore a backup"]);
        assert!(fs::read(&file).unwrap() == damaged);
    }
}

#[test]
fn a_full_disk_fails_the_write_and_nothing_else() {
    let scratch = Scratch::new();
    let server = start_limited("-f 2000", &["--data-dir", &scratch.path("data")]);
    let shop = Shop::trained(&server.client);
    let (before, score) = (shop.facts(), shop.score(&about("i4_0")));
    let large: String = (0..60).map(|n| format!("note({n}, {}).\n", "x".repeat(50_000))).collect();
    call(&server, "POST", &format!("{D}/facts"), &[], large.as_bytes()).refused(507, "disk_full");
    assert_eq!((shop.facts(), shop.score(&about("i4_0"))), (before, score));
    assert_eq!(get(&server, "/readyz").status, 200, "smaller writes fit");
    assert_eq!(shop.send("note(1, small).").commit, 3);
    let after = shop.facts();
    drop(server);
    let server = serve(&scratch.path("data"));
    assert_eq!(Shop::on(&server.client).facts(), after);
}

#[test]
fn a_server_with_no_room_for_small_writes_is_not_ready_until_there_is_some() {
    let scratch = Scratch::new();
    let server = start_limited("-f 2000", &["--data-dir", &scratch.path("data")]);
    let shop = Shop::empty(&server.client);
    let note = |n: usize| format!("note({n}, {}).", "x".repeat(40_000));
    assert!((0..100).any(|n| shop.apply("insert", &note(n)).is_err()));
    get(&server, "/readyz").refused(503, "disk_full");
    shop.domain.delete().unwrap();
    let is_ready = |_| {
        thread::sleep(Duration::from_millis(100));
        get(&server, "/readyz").status == 200
    };
    assert!((0..600).any(is_ready));
    Shop::open(&server.client);
}

#[test]
fn damage_to_the_last_write_before_a_kill_is_refused() {
    let scratch = Scratch::new();
    let (folder, file) = (scratch.path("data"), scratch.path("data/klog.redb"));
    Shop::open(&serve(&folder).client).send("note(answered).");
    let mut bytes = fs::read(&file).unwrap();
    let at = bytes.windows(8).position(|window| window == b"answered").unwrap();
    bytes[at] ^= 1;
    fs::write(&file, &bytes).unwrap();
    refusal(&folder, &["its last commit fails a checksum", "restore a backup"]);
    assert!(fs::read(&file).unwrap() == bytes);
}

#[test]
fn sigterm_finishes_a_write_in_flight_and_ends_subscriptions() {
    let scratch = Scratch::new();
    let mut server = serve(&scratch.path("data"));
    let subscription = Shop::open(&server.client).task.subscribe(None).unwrap();
    let mut connection = TcpStream::connect(&server.url["http://".len()..]).unwrap();
    let head = "HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 8\r\n\r\n";
    write!(connection, "POST {D}/facts {head}").unwrap();
    connection.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    terminate(&server);
    assert_eq!(subscription.count(), 0);

    write!(connection, "late(1).").unwrap();
    assert!(std::io::read_to_string(connection).unwrap().starts_with("HTTP/1.1 200"));
    assert!(server.process.wait().unwrap().success());
    let server = serve(&scratch.path("data"));
    assert!(Shop::on(&server.client).facts().contains("late"));
}

#[test]
fn a_backup_of_a_running_server_restores() {
    let scratch = Scratch::new();
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    fs::create_dir(scratch.path("restored")).unwrap();
    server.klog(&["backup", &scratch.path("restored/klog.redb")]).ok();
    let restored = serve(&scratch.path("restored"));
    let all = PredictRequest::default();
    assert_eq!(
        Shop::on(&restored.client).task.predict(&all).unwrap(),
        shop.task.predict(&all).unwrap()
    );
}

#[test]
fn a_domain_that_cannot_be_recovered_is_kept_and_says_why() {
    let scratch = Scratch::new();
    Shop::open(&serve(&scratch.path("data")).client);
    let server =
        Server::start_with(&["--data-dir", &scratch.path("data"), "--max-program-bytes", "9"]);
    get(&server, D).refused(503, "recovery_failed");
    drop(server);
    assert_eq!(get(&serve(&scratch.path("data")), D).json()["commit"], 2);
}

#[test]
fn a_few_kills_lose_nothing() {
    survive_kills(3);
}

#[test]
#[ignore = "needs a release build"]
fn fifty_kills_lose_nothing() {
    survive_kills(50);
}

/// A batch's four facts all name it. Now and then one is padded to need pages of its own.
fn batch(id: &str, number: usize) -> String {
    let atoms = [format!("item({id}, red)"), format!("made(m1, {id})"), format!("sold({id})")];
    let padding = if number % 20 == 7 { 70_000 } else { 1 };
    let note = format!("note({id}, {})", "x".repeat(padding));
    [note].iter().chain(&atoms).map(|atom| format!("interpretation(town(3), {atom}).\n")).collect()
}

fn survive_kills(kills: usize) {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(5));
    let (acknowledged, models) = (Mutex::new(BTreeSet::new()), Mutex::new(1));
    let mut server = serve(&scratch.path("data"));
    Shop::trained(&server.client);
    let backup = scratch.path("model.redb");
    for kill in 0..kills {
        let shop = Shop::on(&server.client);
        thread::scope(|scope| {
            let (shop, acknowledged) = (&shop, &acknowledged);
            for writer in 0..3 {
                scope.spawn(move || {
                    let ids = (0..).map(|number| (format!("b{kill}_{writer}_{number}"), number));
                    for (id, _) in
                        ids.take_while(|(id, n)| shop.apply("insert", &batch(id, *n)).is_ok())
                    {
                        acknowledged.lock().unwrap().insert(id);
                    }
                });
            }
            scope.spawn(|| {
                while let Ok(answer) = shop.task.train(&Default::default()) {
                    *models.lock().unwrap() = answer.model;
                }
            });
            shop.send(&batch(&format!("b{kill}"), 0));
            acknowledged.lock().unwrap().insert(format!("b{kill}"));
            thread::sleep(Duration::from_millis(random.random_range(0..250)));
            server.process.kill().unwrap();
        });
        drop(server);
        server = serve(&scratch.path("data"));
        let shop = Shop::on(&server.client);
        assert!(shop.task.info().unwrap().model.unwrap() >= *models.lock().unwrap());
        assert!(acknowledged.lock().unwrap().is_subset(&whole_batches(&shop)));
    }
    server.klog(&["backup", &backup]).ok();
    assert_equals_fresh_load(&Shop::on(&server.client), &backup);
}

/// The batches that are there, none of which may be there in part.
fn whole_batches(shop: &Shop) -> BTreeSet<String> {
    let of = |(relation, column): (&str, usize)| -> BTreeSet<String> {
        let query = FactsQuery { relation: Some(relation.into()), ..Default::default() };
        let facts = shop.domain.facts(&query).unwrap().values::<Fact>();
        let ids = facts.map(|fact| fact.unwrap().args[column].to_string());
        ids.filter(|id| id.starts_with('b')).collect()
    };
    let [notes, others @ ..] = [("note", 0), ("item", 0), ("made", 1), ("sold", 0)].map(of);
    assert!(others.iter().all(|other| *other == notes));
    notes
}

/// A copy of the store supplies the model; its facts are retracted and loaded again in one batch.
fn assert_equals_fresh_load(shop: &Shop, backup: &str) {
    let scratch = Scratch::new();
    scratch.write("data/klog.redb", fs::read(backup).unwrap());
    let facts = shop.facts();
    Shop::on(&serve(&scratch.path("data")).client).apply("retract", &facts).unwrap();
    let server = serve(&scratch.path("data"));
    let fresh = Shop::on(&server.client);
    assert_eq!(fresh.facts(), "");
    fresh.send(&facts);
    let predictions = |shop: &Shop| shop.task.predict(&Default::default()).unwrap().predictions;
    assert!(predictions(shop) == predictions(&fresh));
}
