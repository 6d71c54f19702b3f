//! Explanations, pictures, problems, and tuples that are no case.

use klog_kernel::*;
use klog_lang::{Slice, Tick, Value};

use crate::desk::{Desk, settings};
use crate::updates::{FILMS, film, films};

fn tuple(desk: &Desk, ids: &[&str], year: Option<i64>) -> Tuple {
    let ids: Vec<Value> = ids.iter().map(Value::atom).collect();
    let at = year.map(|year| Tick::of_case(Slice::integer(year).ok()));
    Tuple { key: case_key(&desk.target, &Value::atom("w"), &ids), at }
}

fn spelled<'a>(facts: impl IntoIterator<Item = &'a Fact>) -> String {
    facts.into_iter().map(Fact::to_string).collect::<Vec<_>>().join(" ")
}

/// Every feature of a film, as "words: count: first two facts".
fn explained(matching: Match, facts: &str) -> Vec<String> {
    let desk = films(matching, facts);
    let (tuple, settings) = (tuple(&desk, &["a"], None), settings(&desk.schema, matching, 1, 2));
    let indices = desk.cases[&tuple.key].vector.indices.to_vec();
    let tuples = vec![(tuple, [&indices[..], &[0]].concat())];
    let mut answers = desk.book.reader().explain(&settings, &tuples, 2).unwrap();
    let explanations = answers.remove(0).unwrap();
    assert_eq!(explanations.iter().map(|one| one.index).collect::<Vec<_>>(), indices);
    let line = |e: &Explanation| format!("{}: {}: {}", e.words, e.fact_count, spelled(&e.facts));
    explanations.iter().map(line).collect()
}

const DRAMA: &str = "film(a). genre(a, drama). budget(a, 24).
    person(1). person(2). person(3). acted(1, a). acted(2, a). acted(3, a).";

#[test]
fn soft_features_are_explained_with_their_facts() {
    let lines = explained(Match::Soft, DRAMA);
    for line in [
        "its `genre` = drama: 1: genre(a,drama)",
        "its `budget.usd` about 32 (16 to 64): 1: budget(a,24)",
        "its `acted` rows: 3: acted(1,a) acted(2,a)",
        "the number of its persons: 1: film(a)",
        "its persons: 3: person(1) person(2)",
        "its persons (in context): 3: person(1) person(2)",
        "its `genre` = drama, for each of its persons: 1: genre(a,drama)",
        "`acted` rows, of this film and of its persons: 3: acted(1,a) acted(2,a)",
    ] {
        assert!(lines.iter().any(|found| found == line), "{line} is not in {lines:#?}");
    }
}

#[test]
fn hard_features_are_explained_as_shapes() {
    let lines = explained(Match::Hard, DRAMA);
    let film = "the pattern: this film (with 3 × acted, budget, genre “drama”)";
    for line in [
        format!("{film}, linked to person (with acted): 9: acted(1,a) acted(2,a)"),
        format!(
            "`budget` rows with `usd` about 16 (8 to 32), next to this film, in {film}: 1: budget(a,24)"
        ),
    ] {
        assert!(lines.contains(&line), "{line} is not in {lines:#?}");
    }
}

#[test]
fn any_tuple_has_a_vector_in_any_world_that_has_its_entities() {
    let cast = film(1, "a", "ann") + &film(2, "b", "ann");
    let desk = films(Match::Soft, &format!("person(ann). acted(ann, z). {cast}"));
    let asked =
        [(&["a"][..], None), (&["a"], Some(2)), (&["b"], Some(1)), (&["z"], None), (&[], None)];
    let tuples: Vec<Tuple> = asked.map(|(ids, year)| tuple(&desk, ids, year)).into();
    let case = |id| desk.cases[&tuple(&desk, &[id], None).key].clone();
    let (set, [b, z]) = (desk.schema.signatures[0].name.clone(), ["b", "z"].map(Value::atom));
    let expected = vec![
        Ok(case("a")),
        // In the year 2, the two films look alike.
        Ok(Case { vector: case("b").vector, ..case("a") }),
        Err(TupleError::AbsentEntity { set: set.clone(), id: b }),
        Err(TupleError::UnknownEntity { set, id: z }),
        Err(TupleError::WrongLength { expected: 1, found: 0 }),
    ];
    let settings = settings(&desk.schema, Match::Soft, 1, 2);
    assert_eq!(desk.book.reader().vectors(&settings, &tuples), Ok(expected));
}

fn picture(desk: &Desk, ids: &[&str], vertices: usize) -> Picture {
    let extent = Extent { depth: 3, fanout: 2, vertices };
    desk.book.reader().picture(&tuple(desk, ids, None), extent).unwrap().unwrap()
}

#[test]
fn a_picture_folds_hubs_and_says_what_it_leaves_out() {
    let cast = ["e", "d", "c", "b", "a"].map(|name| film(1, name, "ann")).concat();
    let desk = films(Match::Soft, &format!("person(ann). {cast}"));
    let Picture { vertices, edges, truncated, .. } = picture(&desk, &["c"], 100);
    assert_eq!(
        spelled(vertices.iter().map(|vertex| &vertex.fact)),
        "film(c) acted(ann,c) person(ann) acted(ann,a) acted(ann,b)"
    );
    assert_eq!(vertices[0].mark.as_deref(), Some("1"));
    assert_eq!((vertices[2].distance, vertices[2].degree, vertices[2].folded), (Some(2), 5, 2));
    let edges: Vec<_> = edges.iter().map(|e| (e.relationship, e.entity, e.role.as_str())).collect();
    assert_eq!(edges, [(1, 0, "2"), (1, 2, "1"), (3, 2, "1"), (4, 2, "1")]);
    assert!(!truncated && picture(&desk, &["c"], 4).truncated);

    let whole = picture(&desk, &[], 11);
    assert_eq!((whole.vertices.len(), whole.edges.len(), whole.truncated), (11, 10, false));
    assert!(picture(&desk, &[], 10).truncated);
}

fn messages(desk: &Desk) -> Vec<String> {
    let problems = desk.book.problems(1);
    let lines = |Problem { count, examples, .. }| {
        examples.into_iter().map(move |example| format!("{count}: {}", example.message))
    };
    problems.into_iter().flat_map(lines).collect()
}

#[test]
fn problems_name_their_facts_until_those_are_retracted() {
    let mut desk = Desk::new(FILMS, "genre");
    desk.book.keep(0, settings(&desk.schema, Match::Soft, 1, 1));
    desk.insert("film(a). film(b).");
    let faults = "acted(bob, a). acted(ann, a). budget(a, lots). genre(a, war). genre(a, drama).
        interpretation(w(1), genre(b, war)).";
    desk.insert(faults);
    let expected = [
        "2: `acted(ann,a)` is out of the graph, because the person `ann` is not there",
        "1: `budget(a,lots)` is out of the graph: argument 2 is `lots`, and must be a number",
        "1: `genre(b,war)` can be seen as of the tuple's own slice, so the tuple is no case",
        "1: `genre(a,drama)` and `genre(a,war)` label one case differently, so it is unlabelled",
    ];
    let found = messages(&desk);
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(found, start)| assert!(found.starts_with(start), "{found}"));
    desk.send(faults, -1).unwrap();
    assert_eq!((messages(&desk), desk.cases.len()), (Vec::new(), 2));
}
