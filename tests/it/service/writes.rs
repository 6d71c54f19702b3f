//! Writes, and what readers see of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use klog_client::proto::{FactFormat, FactsQuery, Learner, RelationQuery};
use serde_json::json;

use super::*;
use crate::harness::assert_mentions;

#[test]
fn a_key_makes_a_retry_harmless_and_cannot_be_used_for_other_facts() {
    let server = Server::start();
    let (shop, push) = (Shop::open(&server.client), Push::default().idempotency_key("k"));
    let first = shop.domain.push(&b"a(1)."[..], &push).unwrap();
    shop.apply("retract", "a(1).").unwrap();
    assert_eq!(shop.domain.push(&b"a(1)."[..], &push).unwrap(), first);
    assert!(!shop.facts().contains("\"a\""));
    let reused = shop.domain.push(&b"a(2)."[..], &push).unwrap_err();
    assert_eq!(reused.code(), Some("idempotency_key_reused"));
}

#[test]
fn an_upsert_replaces_an_entity_and_a_repeat_makes_no_commit() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let blue = "interpretation(town(4), item(i4_0, blue)).";
    assert_eq!(shop.apply("insert", blue).unwrap_err().status(), Some(422));
    assert!(shop.score(&about("i4_0")) > 0.0);
    let answer = shop.apply("upsert", blue).unwrap();
    assert_eq!((answer.commit, answer.inserted, answer.retracted), (3, 1, 1));
    assert!(answer.cases_recomputed > 0 && shop.score(&about("i4_0")) < 0.0);
    let again = shop.apply("upsert", blue).unwrap();
    assert_eq!((again.commit, again.unchanged, again.cases_recomputed), (3, 1, 0));
}

#[test]
fn exported_facts_go_back_in_unchanged() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    shop.send(
        "interpretation(7, odd('12', 12, 1.0, 'a\\nb \"é\"', [x, f(y)], _)).
        interpretation(days('2020-03-04'), item(a, _)).",
    );
    let export =
        |format| shop.domain.facts(&FactsQuery { format: Some(format), ..Default::default() });
    for (name, format) in [("p", FactFormat::Prolog), ("n", FactFormat::Ndjson)] {
        if format == FactFormat::Ndjson {
            let unlabelled = Push::default().parameter("labelled", false);
            shop.domain.push(&b"item(b, red)."[..], &unlabelled).unwrap();
        }
        let copy = Shop { domain: server.client.domain(name), task: shop.task.clone() };
        copy.domain.put_program(PROGRAM).unwrap();
        copy.domain.push(export(format).unwrap(), &Push::default()).unwrap();
        assert_eq!(copy.facts(), shop.facts());
    }
    assert_mentions(&shop.facts(), &[r#""labelled":false"#, r#"{"atom":"12"},12,1.0"#]);
}

#[test]
fn an_export_can_keep_to_the_facts_that_name_one_entity() {
    let server = Server::start();
    let domain = server.client.domain("club");
    let program = "signature member(id::self, age::property)::extensional.
        signature room(id::self)::extensional.
        signature met(host::member, guest::member, room::room)::extensional.";
    domain.put_program(program).unwrap();
    let facts = "member(7, 8). member(8, 7). room(7). met(7, 8, 1). met(8, 7.0, 1). met(8, 9, 7).";
    domain.push(facts.as_bytes(), &Push::default()).unwrap();
    let about = |entity: &str, id: Option<&str>| {
        let (entity, id) = (Some(entity.into()), id.map(Into::into));
        domain.facts(&FactsQuery { entity, id, ..Default::default() })
    };
    let lines = std::io::read_to_string(about("member", Some("7")).unwrap()).unwrap();
    assert_eq!(lines.lines().count(), 3, "{lines}");
    assert_mentions(&lines, &[r#""member","args":[7,8]"#, "[7,8,1]", "[8,7"]);
    for (entity, id, words) in [("membr", Some("7"), "`member`"), ("member", None, "together")] {
        assert_mentions(&about(entity, id).err().unwrap().to_string(), &[words]);
    }
}

#[test]
fn relations_are_paged_and_can_hide_outcomes() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let count = |query| shop.domain.rows("sold", &query).unwrap().len();
    assert_eq!(count(RelationQuery { limit: Some(5), ..Default::default() }), 24);
    let as_of = RelationQuery { as_of: Some("2".into()), ..Default::default() };
    assert_eq!(count(as_of.clone()), 12);
    assert_eq!(count(RelationQuery { task: Some("sells".into()), ..as_of }), 6);
}

#[test]
fn problems_are_listed_until_their_cause_is_retracted() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    let rule = "signature share(item::item, part::property)::intensional.
        share(I, S) :- item(I, _), stock(I, N), S is 1 / N.\nend_domain.";
    let answer = shop.domain.put_program(&PROGRAM.replace("end_domain.", rule)).unwrap();
    assert!(answer.diagnostics.iter().any(|warning| warning.message.contains("stock")));
    shop.send("item(a, red).");
    let causes = "made(nobody, a). stock(a, 0).";
    shop.send(causes);
    let problems = || shop.domain.problems(&Default::default()).unwrap().problems;
    let found: Vec<_> = problems().into_iter().map(|p| (p.kind, p.count, p.line)).collect();
    assert_eq!(found, [("dangling_reference".into(), 1, None), ("rule_error".into(), 1, Some(7))]);
    shop.apply("retract", causes).unwrap();
    assert_eq!(problems(), []);
}

#[test]
fn a_new_program_warns_of_the_stored_facts_that_do_not_fit_it() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let numeric = PROGRAM.replace("colour::property", "colour::property(numeric)");
    let warnings = shop.domain.put_program(&numeric).unwrap().warnings;
    assert_mentions(&warnings.concat(), &["item(i1_0,red)", "47 more"]);
    assert!(shop.domain.put_program(PROGRAM).unwrap().warnings.is_empty());
}

#[test]
fn an_undated_version_of_a_dated_entity_is_warned_of() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let warnings = shop.send("interpretation(town, item(i2_0, blue)).").warnings;
    assert_mentions(&warnings.concat(), &["`item(i2_0,blue)`", "no slice", "slice 2"]);
    let history = "interpretation(town, item(a, blue)). interpretation(town(3), item(a, red)).";
    assert!(shop.send(history).warnings.is_empty());
}

#[test]
fn a_bad_program_gets_every_mistake_and_changes_nothing() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let bad =
        PROGRAM.replace("maker::maker", "maker::makr").replace("sold(item::item", "sold(item::itm");
    let reply = call(&server, "PUT", D, &[], bad.as_bytes());
    assert_mentions(&reply.refused(422, "invalid_program"), &["line 4", "makr", "maker"]);
    let details = &reply.json()["error"]["details"];
    assert_eq!((&details["line"], &details["diagnostics"][1]["line"]), (&json!(4), &json!(5)));
    assert_eq!(shop.domain.info().unwrap().program, PROGRAM);
}

/// Every answer must be one of those that the same steps give with nobody else about.
#[test]
fn every_answer_is_of_one_commit_and_one_model() {
    let weak = Learner { c: serde_json::from_value(json!(0.01)).unwrap(), ..Default::default() };
    let weak = TrainRequest { learner: Some(weak), ..Default::default() };
    let steps: [&dyn Fn(&Shop); 5] = [
        &|shop| drop(shop.send(&years(5..=40, "red"))),
        &|shop| drop(shop.task.train(&weak).unwrap()),
        &|shop| drop(shop.apply("upsert", "interpretation(town(4), item(i4_0, blue)).").unwrap()),
        &|shop| drop(shop.task.promote(1).unwrap()),
        &|shop| drop(shop.domain.put_program(&format!("{PROGRAM}% Changed.")).unwrap()),
    ];
    let (quiet, busy) = (Server::start(), Server::start());
    let (quiet, busy) = (Shop::trained(&quiet.client), Shop::trained(&busy.client));
    let all = |shop: &Shop| shop.task.predict(&Default::default()).unwrap();
    let mut states = vec![all(&quiet)];
    states.extend(steps.iter().map(|step| (step(&quiet), all(&quiet)).1));

    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        let read = || {
            let mut reached = 0;
            while !done.load(Ordering::Relaxed) {
                let answer = all(&busy);
                reached += states[reached..].iter().position(|state| *state == answer).unwrap();
            }
        };
        let readers = [scope.spawn(read), scope.spawn(read)];
        let stepped = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            steps.iter().for_each(|step| step(&busy));
        }));
        done.store(true, Ordering::Relaxed);
        assert!(stepped.is_ok() && readers.into_iter().all(|reader| reader.join().is_ok()));
    });
    assert_eq!(Some(&all(&busy)), states.last());
}
