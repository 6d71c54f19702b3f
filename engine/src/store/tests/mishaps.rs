//! Damage, syncs that fail and disks that fill up.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::*;
use crate::store::connection::Found;
use crate::store::key::{Key, Kind, Update};

/// Facts of 128 bytes that share no prefix.
fn notes(op: Op, ids: Range<u64>) -> Batch {
    let mut batch = Batch::default();
    for id in ids {
        let text = format!("{:032x}", xxh3_128(&id.to_le_bytes())).repeat(4);
        batch.push(op, &Value::atom("shop"), None, "note", &[Value::atom(&text)]);
    }
    batch
}

fn write(service: &Service, batch: Batch) -> Result<()> {
    let facts = service.domain("d")?.facts();
    facts.write(batch)?;
    // Compaction follows the answer, and is over once the next call has one.
    service.put_program("d", PROGRAM).map(drop)
}

fn started() -> (Arc<Disk>, Service) {
    let disk = Disk::empty();
    let service = serve(&disk);
    service.put_program("d", PROGRAM).unwrap();
    (disk, service)
}

fn ending_in_a_marked_fact() -> (Arc<Disk>, Service, String) {
    let (disk, service) = started();
    let (before, mut batch) = (contents(&service), Batch::default());
    batch.push(Op::Insert, &Value::atom("shop"), None, "note", &[Value::atom("marked")]);
    write(&service, batch).unwrap();
    (disk, service, before)
}

fn with_the_mark_damaged(mut bytes: Vec<u8>) -> Arc<Disk> {
    let at = bytes.windows(6).position(|window| window == b"marked").unwrap();
    bytes[at] ^= 1;
    Disk::holding(bytes)
}

#[test]
fn damage_to_the_last_commit_is_refused_after_a_kill_and_reported_after_a_power_cut() {
    let (disk, _service, before) = ending_in_a_marked_fact();
    let refusal = inspect(with_the_mark_damaged(disk.cached())).unwrap_err();
    assert!(refusal.contains("its last commit fails a checksum"), "{refusal}");

    assert_eq!(inspect(disk.image()), Ok(Found::Whole));
    let damaged = with_the_mark_damaged(disk.image().cached());
    assert_eq!(inspect(damaged.clone()), Ok(Found::Torn));
    assert_eq!(contents(&serve(&damaged)), before);
}

#[test]
fn no_damage_to_the_header_loses_a_commit_in_silence() {
    let (disk, _service, _) = ending_in_a_marked_fact();
    let expected = records(&disk.image());
    for sound in [disk.cached(), disk.image().cached()] {
        for at in 0..320 {
            let mut bytes = sound.clone();
            bytes[at] ^= 1;
            let damaged = Disk::holding(bytes);
            if inspect(damaged.clone()) == Ok(Found::Whole) {
                assert!(records(&damaged) == expected, "byte {at}");
            }
        }
    }
}

#[test]
fn nothing_builds_on_pages_whose_sync_failed() {
    let put = |number: u64| Update::Put(Key::new("d", Kind::Log, "", number), vec![7; 1500]);
    let sound = Disk::empty();
    let store = Store::on(sound.clone(), None).unwrap();
    store.update(&Vec::from_iter((0..40).map(|number| put(2 * number)))).unwrap();
    // These split pages, and put an old record again, so that taking them back leaves some as they are.
    let failing = [put(11), put(13), put(41), put(60)];
    let start = sound.image();
    store.update(&[put(100)]).unwrap();
    let expected = records(&sound.image());
    for call in 0.. {
        let disk = start.image();
        let store = Store::on(disk.clone(), None).unwrap();
        disk.fail(call, 1);
        if store.update(&failing).is_ok() {
            assert!(call > 0 && !disk.has_failed());
            break;
        }
        store.update(&[put(100)]).unwrap();
        assert_eq!(inspect(disk.image()), Ok(Found::Whole), "call {call}");
        assert!(records(&disk.image()) == expected, "call {call}");
    }
}

#[test]
fn a_compaction_with_no_room_gives_it_back_and_waits() {
    let (disk, service) = started();
    write(&service, notes(Op::Insert, 0..20_000)).unwrap();
    write(&service, notes(Op::Retract, 0..2_800)).unwrap();
    let (used, log) = (disk.used_bytes(), log_bytes(&service));
    disk.limit(Some(used + (1 << 20)));
    write(&service, notes(Op::Retract, 2_800..3_000)).unwrap();
    assert!(service.store().is_in_doubt(), "the compaction has failed");
    assert!(log_bytes(&service) > log && disk.used_bytes() < used + (1 << 18));
    service.store().check_writable().unwrap();

    let syncs = disk.syncs.load(SeqCst);
    (20_000..20_010).for_each(|id| write(&service, notes(Op::Insert, id..id + 1)).unwrap());
    assert!(disk.syncs.load(SeqCst) - syncs <= 11, "one for each write, and one if the file grew");
    assert!(!service.store().is_in_doubt());
    assert_eq!(contents(&serve(&disk.image())), contents(&service));

    disk.limit(None);
    write(&service, notes(Op::Retract, 3_000..15_000)).unwrap();
    assert!(log_bytes(&service) < log / 3, "far fewer facts are worth another try");
}

#[test]
fn a_load_with_no_room_gives_it_back() {
    let (disk, service) = started();
    let (used, before) = (disk.used_bytes(), contents(&service));
    disk.limit(Some(used + (6 << 20)));
    let refusal = write(&service, notes(Op::Insert, 0..80_000)).unwrap_err();
    assert_eq!(refusal.body().code, "disk_full");
    assert!(disk.used_bytes() < used + (1 << 18));
    assert_eq!(contents(&serve(&disk.image())), before);
    write(&service, notes(Op::Insert, 0..1_000)).unwrap();
}

#[test]
fn the_store_says_when_it_cannot_write_and_finds_out_when_it_can() {
    let (disk, service) = started();
    let (store, before) = (service.store(), contents(&service));
    store.check_writable().unwrap();
    disk.fail(0, u64::MAX);
    write(&service, notes(Op::Insert, 0..1)).unwrap_err();
    assert_eq!(store.check_writable().unwrap_err().body().code, "disk_full");

    disk.fail(0, 0);
    let is_writable = |_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        store.check_writable().is_ok()
    };
    assert!((0..600).any(is_writable));
    assert_eq!(contents(&serve(&disk.image())), before);
}
