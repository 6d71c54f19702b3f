//! Facts that end, in a world of people who join and leave firms, and take loans.

use klog_client::proto::{
    CaseFeatures, Changes, Fact, FactFormat, FactsQuery, Graph, RelationQuery,
};
use serde_json::json;

use super::*;
use crate::harness::{Scratch, assert_mentions};

const STAFF: &str = "begin_domain.
signature person(id::self, grade::property)::extensional.
signature firm(id::self)::extensional.
signature works_at(who::person, firm::firm)::extensional.
signature loan(id::self)::extensional.
signature lent_to(loan::loan, who::person)::extensional.
signature repaid(loan::loan)::extensional.
signature jobs(who::person, count::property)::intensional.
jobs(P, N) :- person(P, _), aggregate_all(count, works_at(P, _), N).
idle(P) :- person(P, _), \\+ works_at(P, _).
end_domain.
";
const S: &str = "/v1/domains/staff";

/// Ann works at Acme from 1 on, and Bob nowhere. In each of the slices 1 to 6 both take a loan,
/// `annN` and `bobN`, and Ann repays hers.
fn staff(client: &Client) -> Shop {
    let staff = named(client, "staff");
    let mut facts = String::from(
        "firm(acme). person(bob, low). person(ann, low).
         interpretation(default(1), works_at(ann, acme)).\n",
    );
    for n in 1..=6 {
        let mut fact = |atom: String| facts += &format!("interpretation(default({n}), {atom}).\n");
        for who in ["ann", "bob"] {
            fact(format!("loan({who}{n})"));
            fact(format!("lent_to({who}{n}, {who})"));
        }
        fact(format!("repaid(ann{n})"));
    }
    staff.send(&facts);
    staff
}

/// A domain with the program and the task, and no facts.
fn named(client: &Client, name: &str) -> Shop {
    let domain = client.domain(name);
    domain.put_program(STAFF).unwrap();
    let task = domain.task("repays");
    task.put(
        &serde_json::from_value(json!({"target": "repaid", "radius": 2, "distance": 2})).unwrap(),
    )
    .unwrap();
    Shop { domain, task }
}

#[track_caller]
fn end(staff: &Shop, slice: u32, fact: &str) -> WriteAnswer {
    staff.apply("end", &format!("interpretation(default({slice}), {fact}).")).unwrap()
}

/// Those of the slices 1 to 6 in which the relation has this row.
#[track_caller]
fn slices_with(staff: &Shop, relation: &str, args: Value) -> Vec<u32> {
    let has = |slice: &u32| {
        let query = RelationQuery { as_of: Some(slice.to_string()), ..Default::default() };
        staff.domain.rows(relation, &query).unwrap().iter().any(|row| json!(row.args) == args)
    };
    (1..=6).filter(has).collect()
}

#[track_caller]
fn employed(staff: &Shop) -> Vec<u32> {
    slices_with(staff, "works_at", json!(["ann", "acme"]))
}

fn vectors(staff: &Shop) -> Vec<CaseFeatures> {
    staff.task.features(&Default::default()).unwrap().values().map(Result::unwrap).collect()
}

/// The atoms in the graph as of a slice.
fn vertices(server: &Server, slice: u32) -> Vec<String> {
    let graph = get(server, &format!("{S}/graph?as_of={slice}")).json();
    let graph: Graph = serde_json::from_value(graph).unwrap();
    graph.vertices.into_iter().map(|vertex| vertex.label.replace(' ', "")).collect()
}

#[test]
fn rules_follow_a_fact_that_ends_and_comes_back() {
    let server = Server::start();
    let staff = staff(&server.client);
    let before = staff.domain.info().unwrap().facts;
    let answer = end(&staff, 3, "works_at(ann, acme)");
    assert_eq!((answer.ended, answer.inserted, answer.retracted), (1, 0, 0));
    assert_eq!((answer.warnings.len(), staff.domain.info().unwrap().facts), (0, before));
    assert_eq!(employed(&staff), [1, 2]);
    assert_eq!(staff.domain.rows("works_at", &Default::default()).unwrap(), []);
    let again = end(&staff, 3, "works_at(ann, acme)");
    assert_eq!((again.commit, again.ended, again.unchanged), (answer.commit, 0, 1));

    staff.send("interpretation(default(5), works_at(ann, acme)).");
    assert_eq!(employed(&staff), [1, 2, 5, 6]);
    assert_eq!(slices_with(&staff, "idle", json!(["ann"])), [3, 4]);
    assert_eq!(slices_with(&staff, "jobs", json!(["ann", 0])), [3, 4]);
    assert_eq!(slices_with(&staff, "jobs", json!(["ann", 1])), [1, 2, 5, 6]);
}

#[test]
fn an_ending_makes_no_slice_and_a_retraction_erases_it() {
    let server = Server::start();
    let staff = staff(&server.client);
    let slices = staff.domain.info().unwrap().slices;
    end(&staff, 9, "works_at(ann, acme)");
    assert_eq!(staff.domain.info().unwrap().slices, slices);
    end(&staff, 3, "works_at(ann, acme)");
    staff.apply("retract", "works_at(ann, acme).").unwrap();
    assert_eq!(employed(&staff), [0; 0]);
    staff.send("interpretation(default(1), works_at(ann, acme)).");
    assert_eq!(employed(&staff), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn an_ending_may_arrive_before_its_fact() {
    let server = Server::start();
    let staff = staff(&server.client);
    assert_mentions(&end(&staff, 4, "works_at(bob, acme)").warnings.join("\n"), &["works_at"]);
    staff.send("interpretation(default(2), works_at(bob, acme)).");
    assert_eq!(slices_with(&staff, "works_at", json!(["bob", "acme"])), [2, 3]);
}

#[test]
fn an_until_is_set_by_sending_the_copy_again_and_removed_by_an_upsert() {
    let server = Server::start();
    let staff = staff(&server.client);
    let open = "interpretation(default(1), works_at(ann, acme)).";
    staff.send("interpretation(slice(default, 1, 3), works_at(ann, acme)).");
    assert_eq!(employed(&staff), [1, 2]);
    staff.send("interpretation(slice(default, 1, 5), works_at(ann, acme)).");
    assert_eq!(staff.send(open).unchanged, 1);
    assert_eq!(employed(&staff), [1, 2, 3, 4]);
    staff.apply("upsert", open).unwrap();
    assert_eq!(employed(&staff), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn an_entity_ends_by_its_identifier_and_takes_its_relationships_out_of_the_graph() {
    let server = Server::start();
    let staff = staff(&server.client);
    end(&staff, 4, "person(ann, _)");
    assert_eq!(slices_with(&staff, "person", json!(["ann", "low"])), [1, 2, 3]);
    for (slice, is_there) in [(3, true), (4, false)] {
        let vertices = vertices(&server, slice);
        let has = |label: &str| vertices.iter().any(|vertex| vertex == label);
        assert_eq!([has("person(ann,low)"), has("works_at(ann,acme)")], [is_there; 2], "{slice}");
        assert!(has("firm(acme)") && has("person(bob,low)"));
    }
}

#[test]
fn earlier_cases_keep_their_features_and_later_ones_never_knew_the_fact() {
    let server = Server::start();
    let staff = staff(&server.client);
    let before = vectors(&staff);
    end(&staff, 4, "works_at(ann, acme)");
    let ended = vectors(&staff);
    staff.apply("retract", "works_at(ann, acme).").unwrap();
    let never = vectors(&staff);
    assert_eq!([before.len(), ended.len(), never.len()], [12; 3]);
    for ((before, ended), never) in before.iter().zip(&ended).zip(&never) {
        let is_early = (1..4).any(|slice| ended.slice == Some(slice.into()));
        assert_eq!(ended, if is_early { before } else { never });
        assert_eq!(before != never, ended.case[0].to_string().starts_with("ann"));
    }
}

#[test]
fn the_ending_of_an_outcome_is_an_outcome() {
    let server = Server::start();
    let staff = staff(&server.client);
    end(&staff, 3, "repaid(ann1)");
    let is_seen = |slice: &u32| {
        let (as_of, task) = (Some(slice.to_string()), Some("repays".into()));
        let rows =
            staff.domain.rows("repaid", &RelationQuery { as_of, task, ..Default::default() });
        rows.unwrap().iter().any(|row| row.args == ["ann1".into()])
    };
    assert_eq!((1..=6).filter(is_seen).collect::<Vec<_>>(), [2, 3]);
    let case = vectors(&staff).into_iter().find(|case| case.case == ["ann1".into()]);
    assert_eq!(case.unwrap().label, false.into());
}

/// Endings of each kind: by `end`, by `until`, of a fact with no slice, and of an entity.
fn end_several(staff: &Shop) {
    end(staff, 3, "works_at(ann, acme)");
    staff.send(
        "interpretation(slice(default, 4, 6), works_at(ann, acme)).
         interpretation(slice(default, _, 2), works_at(bob, acme)).",
    );
    end(staff, 5, "person(bob, _)");
}

#[test]
fn an_export_gives_each_fact_its_until_and_goes_back_in_unchanged() {
    let server = Server::start();
    let staff = staff(&server.client);
    end_several(&staff);
    for (name, format, spelling) in [
        ("p", FactFormat::Prolog, "interpretation(slice(default,1,3),works_at(ann,acme))."),
        ("n", FactFormat::Ndjson, r#""slice":1,"until":3,"relation":"works_at""#),
    ] {
        let export = staff.domain.facts(&FactsQuery { format: Some(format), ..Default::default() });
        let text = std::io::read_to_string(export.unwrap()).unwrap();
        assert_mentions(&text, &[spelling]);
        let copy = named(&server.client, name);
        copy.send(&text);
        assert_eq!((copy.facts(), vectors(&copy)), (staff.facts(), vectors(&staff)));
        assert_eq!(employed(&copy), [1, 2, 4, 5]);
    }
}

#[test]
fn endings_and_their_keys_survive_a_restart() {
    let scratch = Scratch::new();
    let start = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let push = |staff: &Shop, until: u32| {
        let push = Push::default().idempotency_key("k").parameter("until", until);
        staff.domain.push(&b"firm(brief)."[..], &push)
    };
    let server = start();
    let staff = staff(&server.client);
    end_several(&staff);
    end(&staff, 4, "firm(late)");
    let first = push(&staff, 2).unwrap();
    let before = (staff.facts(), vectors(&staff));
    drop(server);

    let server = start();
    let domain = server.client.domain("staff");
    let staff = Shop { task: domain.task("repays"), domain };
    assert_eq!((staff.facts(), vectors(&staff)), before);
    assert_eq!(push(&staff, 2).unwrap(), first);
    assert_eq!(push(&staff, 3).unwrap_err().code(), Some("idempotency_key_reused"));
    staff.send("interpretation(default(2), firm(late)).");
    assert_eq!(slices_with(&staff, "firm", json!(["late"])), [2, 3]);
}

#[test]
fn a_what_if_can_end_a_fact_and_leaves_no_trace() {
    let (server, scratch) = (Server::start(), Scratch::new());
    let staff = staff(&server.client);
    staff.train();
    let about = || PredictRequest {
        cases: Some(vec![CaseRef::new("default", ["ann6"])]),
        ..Default::default()
    };
    let (facts, before) = (staff.facts(), staff.score(&about()));
    let fact = Fact { slice: Some(5.into()), ..Fact::new("works_at", ["ann", "acme"]) };
    let changes = Changes { end: vec![fact], ..Default::default() };
    let prolog = "interpretation(slice(default, 1, 5), works_at(ann, acme)).";
    let supposed = [json!(changes), json!(prolog)]
        .map(|facts| staff.score(&PredictRequest { facts: Some(facts), ..about() }));
    let file = scratch.write("leaves.pl", prolog);
    let run = server.klog(&["predict", "staff", "repays", "ann6", "--facts", &file, "--json"]);
    assert_eq!((staff.facts(), staff.score(&about())), (facts, before));

    assert_eq!(staff.domain.change(&changes, &Push::default()).unwrap().ended, 1);
    let real = staff.score(&about());
    assert_ne!(real, before);
    assert_eq!(supposed, [real; 2]);
    assert_eq!(run.json()["predictions"][0]["score"], real);
}

#[test]
fn a_table_of_versions_gives_each_month_its_own() {
    let server = Server::start();
    let staff = named(&server.client, "staff");
    let table = "id;grade;valid_from;valid_to\n\
                 ann;low;05.01.2024;10.03.2024\n\
                 ann;middle;10.03.2024;20.03.2024\n\
                 ann;high;20.03.2024;31.12.9999\n\
                 bob;low;01.02.2024;01.04.2024\n";
    let query = "relation=person&slice_column=valid_from&until_column=valid_to&slice_by=month";
    let (status, answer) = server.http("POST", &format!("{S}/facts?{query}"), table);
    assert_eq!(status, 200, "{answer}");
    for (month, expected) in [
        ("2024-01-01", json!([["ann", "low"]])),
        ("2024-02-01", json!([["ann", "low"], ["bob", "low"]])),
        ("2024-03-01", json!([["ann", "high"], ["bob", "low"]])),
        ("2024-04-01", json!([["ann", "high"]])),
    ] {
        let query = RelationQuery { as_of: Some(month.into()), ..Default::default() };
        let rows = staff.domain.rows("person", &query).unwrap();
        assert_eq!(rows.iter().map(|row| json!(row.args)).collect::<Value>(), expected, "{month}");
    }
}

#[test]
fn push_ends_facts_from_one_file_or_several() {
    let (server, scratch) = (Server::start(), Scratch::new());
    let staff = staff(&server.client);
    let push = |files: &[&str], flags: &str| {
        let flags: Vec<&str> = flags.split(' ').collect();
        server.klog(&[&["push", "staff"], files, &flags].concat())
    };
    let firms = scratch.write("firm.csv", "id\nzenith\n");
    let jobs = scratch.write("works_at.csv", "who,firm,from,to\nbob,zenith,2,4\nbob,zenith,5,\n");
    let bob = || slices_with(&staff, "works_at", json!(["bob", "zenith"]));
    push(&[&firms, &jobs], "--slice-column from --until-column too").fails(1, &["`too`"]);
    push(&[&firms, &jobs], "--slice-column from --until-column to").ok();
    assert_eq!(bob(), [2, 3, 5, 6]);

    let leavers = scratch.write("works_at.csv", "who,firm,left\nbob,zenith,6\n");
    assert_mentions(push(&[&leavers], "--op end --slice-column left").ok(), &["1 ended"]);
    assert_eq!(bob(), [2, 3, 5]);
    let leaver = scratch.write("leaver.pl", "works_at(ann, acme).");
    assert_eq!(push(&[&firms, &leaver], "--op end --slice 3 --json").json()["ended"], 2);
    assert_eq!(employed(&staff), [1, 2]);
}

#[test]
fn an_ending_that_makes_no_sense_is_refused_and_changes_nothing() {
    let server = Server::start();
    let staff = staff(&server.client);
    let before = staff.facts();
    for (query, place, code) in [
        ("", "slice(default, 3, 2)", "bad_until"),
        ("op=retract", "slice(default, 1, 2)", "bad_until"),
        ("op=end", "default", "bad_end"),
        ("op=end", "slice(default, 2, 3)", "bad_end"),
        ("op=end", "default('2024-01-01')", "mixed_slices"),
        ("", "slice(default, 1, '2024-01-01')", "mixed_slices"),
        ("", "slice(default, _, '2024-01-01')", "mixed_slices"),
    ] {
        let body = format!(
            "interpretation(default(2), firm(acme)).\ninterpretation({place}, works_at(ann, acme))."
        );
        let reply = call(&server, "POST", &format!("{S}/facts?{query}"), &[], body.as_bytes());
        assert_mentions(&reply.refused(422, code), &["line "]);
    }
    let reply = call(&server, "POST", &format!("{S}/facts?until=soon"), &[], b"firm(a).");
    assert_mentions(&reply.refused(422, "invalid_parameter"), &["`until`", "`soon`"]);
    assert_eq!(staff.facts(), before);
}
