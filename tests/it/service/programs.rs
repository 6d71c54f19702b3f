//! A program that changes under stored facts and live models.

use klog_client::proto::Wanted;
use serde_json::json;

use super::*;
use crate::harness::{Scratch, assert_mentions};

const PETS: &str =
    "signature pet(id::self, kind::property, fee::property, adopted::property)::extensional.
signature vet(id::self, town::property)::extensional.
signature visit(pet::pet, vet::vet, cost::property, n::property(serial))::extensional.
";
const PET: &str = "id::self, kind::property, fee::property, adopted::property";
const VISIT: &str = "pet::pet, vet::vet, cost::property, n::property(serial)";

/// With a live model for each kind of task.
fn shelter(server: &Server) -> DomainClient {
    let domain = server.client.domain("shop");
    domain.put_program(PETS).unwrap();
    let mut facts = String::from("vet(0, north). vet(1, south).\n");
    for id in 0..40 {
        let (kind, adopted) = (["cat", "dog"][id % 2], ["yes", "no"][usize::from(id % 4 > 0)]);
        facts +=
            &format!("interpretation(default({id}), pet({id}, {kind}, {}, {adopted})).\n", id % 4);
        for day in (id..50).step_by(1 + id % 5) {
            facts +=
                &format!("interpretation(default({day}), visit({id}, {}, {})).\n", id % 2, day % 3);
        }
    }
    domain.push(facts.as_bytes(), &Push::default()).unwrap();
    let learner = json!({"kind": "logistic"});
    for (name, task) in [
        ("soft", json!({"target": "pet.adopted"})),
        ("hard", json!({"target": "pet.adopted", "match": "hard"})),
        ("asked", json!({"question": "count(visit, next 2) > 0 for pet", "learner": learner})),
    ] {
        domain.task(name).put(&serde_json::from_value(task).unwrap()).unwrap();
        domain.task(name).train(&TrainRequest::default()).unwrap();
    }
    domain
}

fn scores(server: &Server) -> [Vec<f64>; 3] {
    ["soft", "hard", "asked"].map(|task| {
        let answer = server.client.domain("shop").task(task).predict(&PredictRequest::default());
        let all = answer.unwrap().predictions.into_iter().map(|it| it.estimate.unwrap().score);
        all.collect()
    })
}

#[test]
fn live_models_score_the_same_after_columns_are_moved_added_and_renamed() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let mut server = serve();
    shelter(&server);
    let before = scores(&server);
    assert!(before.iter().all(|scores| scores.len() == 40 && scores[0] != scores[1]));

    let (pet, visit) = (
        "adopted::property, fee::property, price::property, id::self, kind::property",
        "urgent::property, charge::property, vet::vet, n::property(serial), animal::pet",
    );
    let renamed = ":- renamed(pet, fee, price). :- renamed(visit, cost, charge).";
    for program in [
        PETS.replace(PET, "fee::property, adopted::property, kind::property, id::self"),
        PETS.replace(VISIT, "vet::vet, n::property(serial), cost::property, pet::pet"),
        PETS.replace(PET, pet).replace(VISIT, visit) + renamed,
        PETS.replace(PET, &pet.replace("fee::property, ", "")) + ":- renamed(visit, charge, cost).",
        format!("{PETS}:- renamed(pet, price, fee)."),
    ] {
        server.client.domain("shop").put_program(&program).unwrap();
        assert_eq!(scores(&server), before, "{program}");
        let explained = PredictRequest { explain: Some(Wanted::Count(3)), ..Default::default() };
        for task in ["soft", "hard", "asked"].map(|task| server.client.domain("shop").task(task)) {
            let estimate =
                task.predict(&explained).unwrap().predictions.remove(0).estimate.unwrap();
            assert_ne!(estimate.explanation.unwrap().features[0].description, "");
        }
        drop(server);
        server = serve();
        assert_eq!(scores(&server), before, "after a restart under {program}");
    }
}

#[test]
fn a_write_under_moved_columns_has_the_same_effect_as_before() {
    let moved = PETS.replace(VISIT, "charge::property, n::property(serial), vet::vet, pet::pet");
    let renamed = moved + ":- renamed(visit, cost, charge).";
    let [same, other] =
        [(PETS, "visit(0, 1, 9)"), (&renamed, "visit(9, 1, 0)")].map(|(program, atom)| {
            let server = Server::start();
            let (domain, before) = (shelter(&server), scores(&server));
            domain.put_program(program).unwrap();
            let facts =
                format!("interpretation(default(0), {atom}). interpretation(default(49), {atom}).");
            domain.push(facts.as_bytes(), &Push::default()).unwrap();
            let after = scores(&server);
            assert!(before.iter().zip(&after).all(|(before, after)| before[0] != after[0]));
            after
        });
    assert_eq!(same, other);
}

#[test]
fn a_table_is_loaded_again_with_a_new_column() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let server = serve();
    let shop = Shop::trained(&server.client);
    let before = shop.score(&about("i1_0"));
    let wider = PROGRAM.replace("colour::property", "size::property, colour::property");
    let warnings = shop.domain.put_program(&wider).unwrap().warnings;
    assert_mentions(&warnings.concat(), &["`item.size` is missing in 48 stored rows"]);
    drop(server);

    let server = serve();
    let shop = Shop::on(&server.client);
    assert_eq!(shop.score(&about("i1_0")), before);
    let table = Push::default().content_type("text/csv").parameter("relation", "item");
    let table = table.parameter("interpretation", "town").parameter("slice", 1);
    let answer = shop.domain.push(&b"id,colour,size\ni1_0,red,big\n"[..], &table).unwrap();
    assert_eq!((answer.inserted, answer.retracted), (1, 1));
    assert_mentions(&shop.facts(), &[r#"["i1_0","big","red"]"#, r#"["i1_1",null,"blue"]"#]);
}

#[test]
fn what_cannot_be_carried_over_is_refused_or_counted() {
    let server = Server::start();
    let domain = shelter(&server);
    let before = scores(&server);
    let nursed = PETS.replace(VISIT, &format!("nurse::vet, {VISIT}"));
    let warnings = domain.put_program(&nursed).unwrap().warnings;
    assert_mentions(
        &warnings.concat(),
        &["`visit.nurse` is missing in", "only in history features"],
    );
    assert_eq!(scores(&server)[2], before[2]);
    domain.put_program(PETS).unwrap();

    let commit = domain.info().unwrap().commit;
    let narrower = PETS.replace(PET, "id::self, fee::property, adopted::property");
    let refusal = call(&server, "PUT", D, &[], narrower.as_bytes()).refused(409, "unfit_facts");
    assert_mentions(&refusal, &["40 stored rows", ":- dropped(pet, kind)."]);
    assert_eq!((scores(&server), domain.info().unwrap().commit), (before, commit));

    let warnings = domain.put_program(&(narrower + ":- dropped(pet, kind).")).unwrap().warnings;
    let expected =
        ["`pet.kind` was dropped, with its values in 40", "model 1 of `asked` cannot serve"];
    assert_mentions(&warnings.concat(), &expected);
    assert_eq!(
        domain.task("soft").predict(&PredictRequest::default()).unwrap().predictions.len(),
        40
    );

    let shop = server.client.domain("early");
    shop.put_program("size(S) :- item(_, _, S).").unwrap();
    shop.push(&b"item(a, red, big). stock(a)."[..], &Push::default()).unwrap();
    let warnings = shop.put_program(PROGRAM).unwrap().warnings;
    assert_eq!(warnings, ["`item/3` keeps its 1 stored row, but they do not fit `item/2`"]);
}
