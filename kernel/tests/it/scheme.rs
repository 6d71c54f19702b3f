//! Stored models depend on every bit of a vector. If this test fails, so would they: either undo
//! the change, or raise `FEATURE_SCHEME`.

use klog_kernel::{Counts, FEATURE_SCHEME, Match, Numbers, Settings};
use xxhash_rust::xxh3::xxh3_64;

use crate::desk::{Desk, settings};
use crate::updates::FILMS;

const FACTS: &str = "film(a). person(1). person(2). person(3). acted(1, a). acted(2, a).
    trio(1, 2, 3). genre(a, drama). budget(a, 0). budget(a, -0.3). budget(a, 2400).";

/// The first index and value of the only case's vector, and a hash of all of it.
fn fingerprint(target: &str, matching: Match, numbers: Numbers) -> (u32, f64, u64) {
    let mut desk = Desk::new(&FILMS.replace("hit(film::film)", target), "hit");
    let counts = if numbers == Numbers::Raw { Counts::Linear } else { Counts::Sqrt };
    desk.book.keep(0, Settings { counts, numbers, ..settings(&desk.schema, matching, 2, 3) });
    desk.insert(FACTS);
    let vector = &desk.cases.values().next().unwrap().vector;
    let indices = vector.indices.iter().flat_map(|index| index.to_le_bytes());
    let bytes: Vec<u8> =
        indices.chain(vector.values.iter().flat_map(|x| x.to_le_bytes())).collect();
    (vector.indices[0], vector.values[0], xxh3_64(&bytes))
}

#[test]
fn indices_and_values_are_those_of_the_first_scheme() {
    let found = [
        fingerprint("hit(film::film)", Match::Soft, Numbers::Bins),
        fingerprint("hit(film::film)", Match::Hard, Numbers::Raw),
        fingerprint("hit", Match::Soft, Numbers::Raw),
        fingerprint("hit", Match::Hard, Numbers::Bins),
    ];
    let pinned = [
        (5652379, 0.058123819371909635, 5822365201279946257),
        (1649453, 0.2886747836872551, 13997072554417476163),
        (1658336, 0.14907085765713318, 7420345016301272429),
        (2104665, 0.01880268246969493, 10750774102527205237),
    ];
    assert_eq!((FEATURE_SCHEME, found), (1, pinned));
}
