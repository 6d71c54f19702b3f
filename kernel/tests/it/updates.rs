//! What an update costs: which cases it recomputes, and when there are too many.

use std::sync::atomic::AtomicBool;

use klog_kernel::{Counts, Label, Match, Numbers, Recomputed, Settings, SettleError};
use klog_lang::{Slice, Tick, Value};

use crate::book::NEVER;
use crate::desk::{Desk, dot, settings};

pub const FILMS: &str = "
    begin_domain.
    signature film(id::self)::extensional.
    signature person(id::self)::extensional.
    signature acted(who::person, in::film)::extensional.
    signature genre(of::film, genre::property)::extensional.
    signature budget(of::film, usd::property(numeric))::extensional.
    signature hit(film::film)::extensional.
    signature trio(a@with::person, b@with::person, c@with::person)::extensional.
    end_domain.
";

/// Films whose cases see 3 steps far.
pub fn films(matching: Match, facts: &str) -> Desk {
    let mut desk = Desk::new(FILMS, "hit");
    desk.book.keep(0, settings(&desk.schema, matching, 1, 2));
    desk.insert(facts);
    desk
}

/// A film with one actor, in a slice.
pub fn film(year: u32, film: &str, actor: &str) -> String {
    format!(
        "interpretation(w({year}), film({film})). interpretation(w({year}), acted({actor}, {film})).\n"
    )
}

/// Ann acts in a, b and c of the years 1 to 3, and Bob in d of the year 2.
fn four_films() -> Desk {
    let cast = [film(1, "a", "ann"), film(2, "b", "ann"), film(3, "c", "ann"), film(2, "d", "bob")];
    films(Match::Soft, &format!("person(ann). person(bob). {}", cast.concat()))
}

fn changed(settled: &Recomputed) -> Vec<String> {
    settled.changed.iter().flat_map(|key| key.values().skip(1)).map(|id| id.to_string()).collect()
}

#[test]
fn a_new_last_slice_computes_only_its_own_cases() {
    let settled = four_films().insert(&(film(4, "e", "ann") + &film(4, "f", "bob")));
    assert_eq!((settled.count, changed(&settled)), (2, vec!["e".into(), "f".into()]));
}

#[test]
fn a_late_fact_recomputes_the_near_cases_of_its_slice_and_after() {
    let settled = four_films().insert(&film(2, "e", "ann"));
    assert_eq!(settled.count, 3);
    assert_eq!(changed(&settled), ["b", "c", "e"]);
}

#[test]
fn a_change_beyond_the_horizon_recomputes_nothing_there() {
    let settled = four_films().insert("interpretation(w(1), genre(a, war)).");
    assert_eq!((settled.count, changed(&settled)), (1, vec!["a".into()]));
}

#[test]
fn an_undated_link_to_a_new_entity_reaches_no_earlier_case() {
    let settled =
        four_films().insert("interpretation(w(4), film(e)). acted(ann, e). acted(bob, z).");
    assert_eq!((settled.count, changed(&settled)), (1, vec!["e".into()]));
}

#[test]
fn a_label_changes_its_case_without_a_new_vector() {
    let mut desk = four_films();
    let settled = desk.insert("interpretation(w(1), hit(a)).");
    assert_eq!((settled.count, changed(&settled)), (0, vec!["a".into()]));
    let case = &desk.cases[&settled.changed[0]];
    let in_year = |year| case.label_at(0, Tick::of_case(Slice::integer(year).ok()));
    assert_eq!([in_year(1), in_year(2)], [false, true].map(|is| Some(Label::Present(is))));
}

#[test]
fn forgotten_settings_are_not_reported_and_new_ones_are_whole() {
    let mut desk = four_films();
    desk.book.forget(0);
    desk.book.keep(7, settings(&desk.schema, Match::Hard, 1, 1));
    let settled = desk.book.settle(&NEVER).unwrap();
    let summary = |(id, settled): (&u32, &Recomputed)| (*id, settled.count, settled.changed.len());
    assert_eq!(settled.iter().map(summary).collect::<Vec<_>>(), [(7, 4, 4)]);
}

#[test]
fn too_many_tuples_are_counted_and_not_listed() {
    let mut desk = Desk::new(FILMS, "trio");
    let people: String = (0..10_000).map(|id| format!("person({id}).\n")).collect();
    let count = 10_000 * 9_999 * 9_998 / 6;
    assert_eq!(desk.send(&people, 1).err(), Some(SettleError::TooManyCases { count }));
}

#[test]
fn settling_can_be_stopped() {
    let mut desk = four_films();
    desk.book.keep(1, settings(&desk.schema, Match::Hard, 1, 1));
    assert_eq!(desk.book.settle(&AtomicBool::new(true)).err(), Some(SettleError::Stopped));
}

#[test]
fn extreme_numbers_give_finite_values() {
    let numbers = [f64::MAX, f64::MAX * 0.75, -1e300, 1e-300, 5e-324].map(Value::Float);
    let budgets: String = numbers.iter().map(|usd| format!("budget(a, {usd}).\n")).collect();
    for matching in [Match::Soft, Match::Hard] {
        for (numbers, normalize) in
            [(Numbers::Raw, true), (Numbers::Raw, false), (Numbers::Bins, true)]
        {
            let mut desk = Desk::new(FILMS, "hit");
            let defaults = settings(&desk.schema, matching, 2, 1);
            desk.book.keep(0, Settings { counts: Counts::Linear, numbers, normalize, ..defaults });
            desk.insert(&format!("film(a). {budgets}"));
            let vector = &desk.cases.values().next().unwrap().vector;
            assert!(vector.values.iter().all(|value| value.is_finite() && *value != 0.0));
            assert!(!normalize || (dot(vector, vector) - 1.0).abs() < 1e-12);
        }
    }
}
