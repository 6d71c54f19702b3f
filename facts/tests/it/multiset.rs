//! Seeded changes to a multiset, judged by a `BTreeMap`.

use std::collections::BTreeMap;

use klog_facts::{Multiset, Unsorted};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

type Map = BTreeMap<Vec<u8>, i64>;

/// Few letters make long shared prefixes. Some keys are empty, and some longer than a run.
fn key(rng: &mut ChaCha8Rng) -> Vec<u8> {
    let length = if rng.random_bool(0.002) { 2000 } else { rng.random_range(0..24) };
    (0..length)
        .map(|at| if at % 3 == 0 { *[0, 7, 255].choose(rng).unwrap() } else { 255 })
        .collect()
}

fn records(multiset: &Multiset) -> Map {
    let mut all = Vec::new();
    multiset.for_each(&[], |key, count| all.push((key.to_vec(), count)));
    assert!(all.is_sorted_by(|a, b| a.0 < b.0));
    all.into_iter().collect()
}

fn check_reads(multiset: &Multiset, map: &Map, rng: &mut ChaCha8Rng) {
    assert_eq!(multiset.len(), map.len() as u64);
    let first_from =
        |key: &[u8]| map.range(key.to_vec()..).next().map(|(key, count)| (&key[..], *count));
    let mut targets: Vec<Vec<u8>> = (0..30).map(|_| key(rng)).collect();
    targets.sort();
    let mut moving = multiset.from(&[]);
    for target in targets {
        let mut cursor = multiset.from(&target);
        moving.seek(&target);
        let rank = map.range(..target.clone()).count() as u64;
        assert_eq!((cursor.get(), cursor.rank()), (first_from(&target), rank));
        assert_eq!((moving.get(), moving.rank()), (first_from(&target), rank));
        assert_eq!(multiset.count(&target), map.get(&target).copied().unwrap_or(0));

        let Some((found, _)) = first_from(&target) else { continue };
        let prefix = &found[..rng.random_range(0..=found.len())];
        let (within, later): (Vec<_>, Vec<_>) =
            map.range(prefix.to_vec()..).partition(|r| r.0.starts_with(prefix));
        assert_eq!(multiset.len_within(prefix), within.len() as u64);
        cursor.leave(prefix.len());
        assert_eq!(cursor.get().map(|record| record.0), later.first().map(|record| &record.0[..]));
    }
}

#[test]
fn changes_and_reads_agree_with_a_map_and_old_values_stay() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let (mut multiset, mut map, mut kept) = (Multiset::default(), Map::new(), Vec::new());
    for size in [3_i64, 20_000, 1, 50, 1, -9000, 3000, -5, 2, -100_000, 10, 30_000, -7000, 1] {
        let changes: Vec<(Vec<u8>, i64)> = match size > 0 {
            true => (0..size)
                .map(|_| ([key(rng), key(rng)].concat(), rng.random_range(-200..200)))
                .collect(),
            false => map
                .iter()
                .map(|(key, count)| (key.clone(), -count))
                .choose_multiple(rng, -size as usize),
        };
        let mut unsorted = Unsorted::default();
        for (key, diff) in changes {
            unsorted.push(&key, diff);
            *map.entry(key).or_default() += diff;
        }
        map.retain(|_, count| *count != 0);
        multiset = multiset.plus(&unsorted.into_multiset());
        check_reads(&multiset, &map, rng);
        kept.push((multiset.clone(), map.clone()));
    }
    assert!(kept.iter().any(|(multiset, _)| multiset.is_empty()));
    assert!(kept.iter().all(|(multiset, map)| records(multiset) == *map));
}

#[test]
fn records_too_many_to_sort_at_once_still_come_in_order_and_added_up() {
    let (mut unsorted, mut expected) = (Unsorted::default(), BTreeMap::<Vec<u8>, i64>::new());
    for n in 0..60_000_u64 {
        let key = [&(n * 7919 % 20_011).to_be_bytes()[..], &[7; 200]].concat();
        unsorted.push(&key, 1);
        *expected.entry(key).or_default() += 1;
    }
    let mut found = Vec::new();
    unsorted.for_each_sum(|key, count| found.push((key.to_vec(), count)));
    assert!(found == Vec::from_iter(expected));
}
