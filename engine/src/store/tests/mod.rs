//! The store under a whole service, on a disk that fails when it is told to.

mod mishaps;
mod mock_disk;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use klog_lang::{Batch, Limits, Op, Slice, Value};
use klog_proto::{FactFormat, FactsQuery, PositionQuery, PredictRequest, Task, TrainRequest};

use self::mock_disk::Disk;
use super::connection::{META, format_of, inspect};
use super::{Store, disk};
use crate::domain::Position;
use crate::error::Result;
use crate::service::Service;
use crate::{Progress, ServiceConfig};

const PROGRAM: &str = "begin_domain.
    signature item(id::self, colour::property)::extensional.
    signature sold(id::item)::extensional.
    end_domain.";

/// The same with a column moved and renamed, and another added.
const MIGRATED: &str = "signature item(size::property, hue::property, id::self)::extensional.
    signature sold(id::item)::extensional.
    :- renamed(item, colour, hue).";

fn serve(disk: &Arc<Disk>) -> Service {
    let store = Store::on(disk.clone(), None).unwrap();
    let stored = store.domains().unwrap();
    let limits = Limits { rounds: 20, ..Limits::default() };
    let service =
        Service::new(store, ServiceConfig { workers: 1, limits, ..ServiceConfig::default() })
            .unwrap();
    assert!(stored.iter().all(|name| service.recover(name)));
    service
}

fn items(op: Op, ids: impl Iterator<Item = i64>) -> Batch {
    let mut batch = Batch::default();
    for id in ids {
        let (shop, slice) = (Value::atom("shop"), Slice::integer(id % 3).ok());
        batch.push(
            op,
            &shop,
            slice,
            "item",
            &[Value::Int(id), Value::atom(["red", "blue"][id as usize % 2])],
        );
        if id % 2 == 0 {
            batch.push(op, &shop, slice, "sold", &[Value::Int(id)]);
        }
    }
    batch
}

/// All that a client can see of the domain, to the bit.
fn contents(service: &Service) -> String {
    let Ok(domain) = service.domain("d") else { return String::new() };
    let mut facts = Vec::new();
    domain
        .facts()
        .export(&FactsQuery::default())
        .unwrap()
        .write(FactFormat::Ndjson, &mut facts)
        .unwrap();
    let predictions = domain
        .task("t")
        .and_then(|task| task.predict(&PredictRequest::default(), &Progress::default()))
        .ok();
    let program = domain.state().catalog.program_hash;
    format!(
        "{program} {:?} {:?} {predictions:?} {}",
        domain.summary(),
        domain.facts().sources(),
        String::from_utf8(facts).unwrap()
    )
}

/// A change of every kind, each of which may be made again if it fails.
const SCRIPT: [fn(&Service) -> Result<()>; 10] = [
    |s| s.put_program("d", PROGRAM).map(drop),
    |s| s.domain("d")?.facts().write(items(Op::Insert, 0..12)).map(drop),
    |s| s.domain("d")?.put_task("t", &Task::new("sold")).map(drop),
    |s| {
        s.domain("d")?
            .task("t")?
            .models()
            .train(&TrainRequest::default(), &Progress::default())
            .map(drop)
    },
    |s| {
        let (source, position) = (Some("log".into()), Some(7));
        let position = Position::of(PositionQuery { source, position, ..Default::default() })?;
        let batch = items(Op::Retract, 0..2);
        s.domain("d")?.facts().write_once(batch, Some("key".into()), position).map(drop)
    },
    |s| s.domain("d")?.facts().delete_source("log"),
    |s| s.put_program("d", &format!("{PROGRAM}\n% Changed.")).map(drop),
    |s| s.put_program("d", MIGRATED).map(drop),
    |s| s.domain("d")?.task("t")?.delete(),
    |s| s.delete("d"),
];

/// Runs each step of the script on disks that fail at each of its calls in turn, `count` times.
fn with_each_failure(
    count: u64,
    check: impl Fn(&Service, &Arc<Disk>, [&str; 2], fn(&Service) -> Result<()>),
) {
    let sound = Disk::empty();
    let reference = serve(&sound);
    for step in SCRIPT {
        let (start, before) = (sound.image(), contents(&reference));
        step(&reference).unwrap();
        let after = contents(&reference);
        assert_ne!(before, after);
        for call in 0.. {
            let disk = start.image();
            let service = serve(&disk);
            disk.fail(call, count);
            let outcome = step(&service);
            if !disk.has_failed() {
                assert!(call > 0 && outcome.is_ok());
                break;
            }
            assert_eq!(outcome.unwrap_err().body().code, "disk_full");
            assert_eq!(contents(&service), before, "a failed change is not visible");
            check(&service, &disk, [&before, &after], step);
        }
    }
}

#[test]
fn a_failed_write_changes_nothing_and_can_be_made_again() {
    with_each_failure(1, |service, disk, [before, after], step| {
        assert_eq!(contents(&serve(&disk.image())), before);
        step(service).unwrap();
        assert_eq!(contents(service), after);
        assert_eq!(contents(&serve(&disk.image())), after);
    });
}

#[test]
fn a_disk_that_stays_broken_keeps_a_change_whole_or_not_at_all() {
    with_each_failure(u64::MAX, |service, disk, whole_or_not, step| {
        for found in [disk.image(), Disk::holding(disk.cached())] {
            assert!(whole_or_not.contains(&contents(&serve(&found)).as_str()));
        }
        disk.fail(0, 0);
        step(service).unwrap();
        assert_eq!(contents(&serve(&disk.image())), whole_or_not[1]);
    });
}

#[test]
fn a_small_write_takes_one_sync_and_writes_that_wait_share_one() {
    let disk = Disk::empty();
    let service = serve(&disk);
    service.put_program("d", PROGRAM).unwrap();
    let domain = service.domain("d").unwrap();
    let before = disk.syncs.load(SeqCst);
    domain.facts().write(items(Op::Insert, 0..1)).unwrap();
    assert_eq!(disk.syncs.load(SeqCst) - before, 1);

    let commits = domain.facts().write_together((1..9).map(|id| items(Op::Insert, id..id + 1)));
    assert_eq!(disk.syncs.load(SeqCst) - before, 2);
    assert_eq!(
        commits.into_iter().map(|answer| answer.unwrap().commit).collect::<Vec<_>>(),
        Vec::from_iter(3..11)
    );
}

#[test]
fn a_write_that_trips_a_limit_fails_alone() {
    let disk = Disk::empty();
    let service = serve(&disk);
    service
        .put_program("d", &format!("{PROGRAM} n(0) :- item(5, _). n(X) :- n(Y), X is Y + 1."))
        .unwrap();
    let answers = service
        .domain("d")
        .unwrap()
        .facts()
        .write_together((4..7).map(|id| items(Op::Insert, id..id + 1)));
    let codes: Vec<_> =
        answers.iter().map(|answer| answer.as_ref().err().map(|e| &*e.body().code)).collect();
    assert_eq!(codes, [None, Some("limit_exceeded"), None]);
    assert_eq!(service.domain("d").unwrap().summary().facts, 4);
    assert_eq!(contents(&serve(&disk.image())), contents(&service));
}

#[test]
fn compaction_keeps_the_facts_and_bounds_the_log() {
    let disk = Disk::empty();
    let service = serve(&disk);
    service.put_program("d", PROGRAM).unwrap();
    let domain = service.domain("d").unwrap();
    let mut first = items(Op::Insert, 0..15_000);
    first.labelled.push((Value::atom("shop"), false));
    domain.facts().write(first).unwrap();
    let loaded = log_bytes(&service);
    // The window slides: small steps for the tail's merges, and then one that forces a rewrite.
    for id in 0..150 {
        domain.facts().write(items(Op::Insert, 15_000 + id..15_001 + id)).unwrap();
        domain.facts().write(items(Op::Retract, id..id + 1)).unwrap();
    }
    assert_eq!(contents(&serve(&disk.image())), contents(&service));
    domain.facts().write(items(Op::Retract, 150..14_000)).unwrap();
    // Compaction follows the answer, and is over once the next write has one.
    domain.facts().write(Batch::default()).unwrap();
    let kept = contents(&service);
    assert!(log_bytes(&service) < loaded / 4);
    assert!(kept.contains("\"labelled\":false"));
    assert_eq!(contents(&serve(&disk.image())), kept);
}

#[test]
fn a_panic_in_staging_leaves_nothing_for_compaction_to_write() {
    let disk = Disk::empty();
    let service = serve(&disk);
    let program = format!("{PROGRAM} signature near(a@x::item, b@x::item)::extensional.");
    service.put_program("d", &program).unwrap();
    let domain = service.domain("d").unwrap();
    domain.facts().write(items(Op::Insert, 0..10)).unwrap();
    let before = contents(&service);

    // No request can lead to a row with fewer cells than its predicate has arguments. This one
    // panics after another write of its group, and other changes of its own, have been staged.
    let mut broken = items(Op::Retract, 0..5);
    broken.push(Op::Upsert, &Value::atom("shop"), None, "near", &[Value::Int(1), Value::Int(2)]);
    let last = broken.changes.last_mut().unwrap();
    last.row = last.row.prefix(2);
    let answers = domain.facts().write_together([items(Op::Insert, 10..12), broken].into_iter());
    assert!(answers.iter().all(Result::is_err));
    assert_eq!(contents(&service), before);

    let facts = |contents: String| contents[contents.find("{\"").unwrap()..].to_owned();
    for op in [Op::Insert, Op::Retract] {
        domain.facts().write(items(op, 100..6000)).unwrap();
    }
    domain.facts().write(Batch::default()).unwrap();
    assert!(log_bytes(&service) < 2000, "the log was written anew");
    assert_eq!(facts(contents(&serve(&disk.image()))), facts(before));
}

#[test]
fn a_migration_that_is_cut_short_at_any_point_loses_nothing() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/format_1/klog.redb");
    let old = Disk::holding(std::fs::read(fixture).unwrap());
    let format = |disk: &Arc<Disk>| {
        let database =
            redb::Builder::new().create_with_backend(disk::Shared(disk.image())).unwrap();
        format_of(&database).unwrap().unwrap()
    };
    let (expected, mut formats) = (records(&old.image()), std::collections::BTreeSet::new());
    assert!(expected.len() > 10);
    for call in 0.. {
        // Nothing reaches the disk from this call on, as after a kill.
        let disk = old.image();
        disk.fail(call, u64::MAX);
        drop(Store::on(disk.clone(), None));
        let found = Disk::holding(disk.cached());
        assert!(records(&disk.image()) == expected, "with no power after {call} calls");
        formats.insert(format(&found));
        inspect(found.clone()).unwrap();
        assert!(records(&found) == expected, "after {call} calls");
        assert_eq!(format(&found), 2);
        if !disk.has_failed() {
            break;
        }
    }
    assert_eq!(Vec::from_iter(formats), [1, 2]);
}

fn records(disk: &Arc<Disk>) -> Vec<(String, Vec<u8>)> {
    let (store, mut records) = (Store::on(disk.clone(), None).unwrap(), Vec::new());
    for domain in store.domains().unwrap() {
        let add = |key: super::RawKey, bytes: &[u8]| {
            records.push((format!("{key:?}"), bytes.to_vec()));
            Ok(())
        };
        store.read(super::Key::of_kinds(&domain, 0..u8::MAX), add).unwrap();
    }
    records
}

fn log_bytes(service: &Service) -> usize {
    let mut bytes = 0;
    let count = |_: super::RawKey, record: &[u8]| {
        bytes += record.len();
        Ok(())
    };
    service.store().read(super::Key::of_kinds("d", 0..u8::MAX), count).unwrap();
    bytes
}

#[test]
fn a_newer_store_is_refused_and_left_as_it_is() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(disk::FILE_NAME);
    Store::open(directory.path()).unwrap().close();
    let database = redb::Database::open(&path).unwrap();
    let transaction = database.begin_write().unwrap();
    transaction.open_table(META).unwrap().insert("format", 3).unwrap();
    transaction.commit().unwrap();
    // Copied while open, the file needs repair, which must not happen to it either.
    let crashed = std::fs::read(&path).unwrap();
    drop(database);
    for bytes in [std::fs::read(&path).unwrap(), crashed] {
        std::fs::write(&path, &bytes).unwrap();
        let refusal = Store::open(directory.path()).err().unwrap().to_string();
        assert!(refusal.contains("a newer klog wrote it in format 3"), "{refusal}");
        assert!(std::fs::read(&path).unwrap() == bytes);
    }
}
