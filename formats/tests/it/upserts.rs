//! An upserted row replaces all the facts that it gave.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::store::Store;

const PARCELS: &str = "
signature parcel(id::self, kg::property)::extensional.
signature van(id::self)::extensional.
signature parcel_van(id::parcel, van::van)::extensional.
signature carries(van::van, id::parcel)::extensional.
signature returned(id::parcel)::extensional.
table_layout(parcel, [columns([id, kg])]).
table_layout(parcel, [relation(parcel_van), columns([id, van]), optional]).
table_layout(parcel, [relation(carries), columns([van, id]), optional]).
table_layout(parcel, [relation(carries), columns([spare, id]), optional]).
table_layout(sent, [relation(parcel), columns([id, kg]), slice_column(day)]).
table_layout(sent, [relation(returned), columns([id]), slice_column(back), optional]).
table_layout(trips, [relation(van), columns([van])]).
table_layout(trips, [relation(carries), columns([van, id])]).
";
const HEADER: &str = "id,kg,van,spare,day\n";
const UPSERT: &str = "relation=parcel&op=upsert";

#[test]
fn a_changed_or_emptied_reference_leaves_no_old_link() {
    let mut store = Store::new(PARCELS);
    store.send("id,kg,van,spare\n1,5,red,tan\n2,6,red,\n", "relation=parcel");
    let rows = "id,kg,van,spare\n1,5,blue,tan\n2,6,,\n";
    store.send(rows, UPSERT);
    let expected =
        ["carries(blue,1)", "carries(tan,1)", "parcel(1,5)", "parcel(2,6)", "parcel_van(1,blue)"];
    assert_eq!(store.world(None), expected);
    let again = store.send(rows, UPSERT);
    assert_eq!([again.inserted, again.retracted, again.ended], [0; 3]);
}

#[test]
fn a_link_with_its_own_date_follows_the_row() {
    let mut store = Store::new(PARCELS);
    let mut returned_by = |back: &str, slice| {
        store.send(format!("id,kg,day,back\n1,5,1,{back}\n"), "relation=sent&op=upsert");
        store.world(Some(slice)).contains(&"returned(1)".into())
    };
    assert_eq!(
        [returned_by("4", "4"), returned_by("6", "5"), returned_by("6", "6"), returned_by("", "9")],
        [true, false, true, false]
    );
}

#[test]
fn a_row_that_only_mentions_an_entity_leaves_its_other_links() {
    let mut store = Store::new(PARCELS);
    for row in ["red,1", "red,2"] {
        store.send(format!("van,id\n{row}\n"), "relation=trips&op=upsert");
    }
    assert_eq!(store.world(None), ["carries(red,1)", "carries(red,2)", "van(red)"]);
}

#[test]
fn the_later_of_two_versions_in_one_slice_wins() {
    let mut store = Store::new(PARCELS);
    let rows = format!("{HEADER}1,9,,,28/05/2023\n1,5,red,,02/05/2023\n");
    store.send(rows, &format!("{UPSERT}&slice_column=day&slice_by=month"));
    assert_eq!(store.world(None), ["parcel(1,9)"]);
}

#[test]
fn a_list_of_facts_can_clear_too() {
    let mut store = Store::new(PARCELS);
    store.send("parcel_van(1, red). parcel_van(1, tan). parcel_van(2, red).", "");
    let facts = r#"[{"op": "clear", "relation": "parcel_van", "args": [1, null]},
        {"op": "upsert", "relation": "parcel_van", "args": [1, "tan"]}]"#;
    assert_eq!(store.send(facts, "").retracted, 1);
    assert_eq!(store.world(None), ["parcel_van(1,tan)", "parcel_van(2,red)"]);
}

/// Versions come in any order, in requests of any size, and some are corrected or sent again.
#[test]
fn each_slice_shows_the_links_of_its_latest_version() {
    for seed in 0..300 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (mut store, mut versions) = (Store::new(PARCELS), BTreeMap::new());
        let van = |rng: &mut ChaCha8Rng| ["", "red", "blue"][rng.random_range(0..3)];
        let mut sent = Vec::new();
        for _ in 0..rng.random_range(1..8) {
            let mut rows = BTreeMap::new();
            for _ in 0..rng.random_range(1..4) {
                let key = (rng.random_range(1..3), rng.random_range(1..6));
                rows.insert(key, (rng.random_range(1..4), van(&mut rng), van(&mut rng)));
            }
            let mut lines: Vec<String> = rows
                .iter()
                .map(|((id, day), (kg, van, spare))| format!("{id},{kg},{van},{spare},{day}\n"))
                .collect();
            lines.shuffle(&mut rng);
            sent.push(lines.concat());
            store.send(HEADER.to_owned() + &lines.concat(), &format!("{UPSERT}&slice_column=day"));
            versions.extend(rows);
            for day in 1..7 {
                let mut expected = Vec::new();
                for id in 1..3 {
                    let Some((_, (kg, van, spare))) =
                        versions.range((id, 0)..=(id, day)).next_back()
                    else {
                        continue;
                    };
                    expected.push(format!("parcel({id},{kg})"));
                    expected.extend((!van.is_empty()).then(|| format!("parcel_van({id},{van})")));
                    expected.extend(
                        [van, spare]
                            .iter()
                            .filter(|v| !v.is_empty())
                            .map(|v| format!("carries({v},{id})")),
                    );
                }
                expected.sort();
                expected.dedup();
                let world = store.world(Some(&day.to_string()));
                assert_eq!(world, expected, "seed {seed}, day {day}, after {sent:?}");
            }
        }
    }
}
