//! Free text: from a draft to the words in an explanation.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::{Scratch, Server, assert_mentions, data, klog};

const D: &str = "/v1/domains/d";
const FILLER: [&str; 12] =
    ["the", "parcel", "came", "on", "monday", "and", "we", "opened", "it", "at", "home", "today"];

/// A sentence with a phrase somewhere in it.
fn sentence(random: &mut ChaCha8Rng, phrase: &str) -> String {
    let mut words = Vec::from_iter((0..8).map(|_| *FILLER.choose(random).unwrap()));
    words.insert(random.random_range(0..8), phrase);
    words.join(" ")
}

#[track_caller]
fn call(server: &Server, method: &str, path: &str, body: impl ToString) -> Value {
    let (status, answer) = server.http(method, &format!("{D}{path}"), body.to_string());
    assert!(status < 300, "{method} {path}: {answer}");
    answer
}

fn fact(relation: &str, args: Value, slice: Option<usize>) -> Value {
    json!({"relation": relation, "args": args, "slice": slice})
}

fn auroc(server: &Server, task: Value) -> f64 {
    call(server, "PUT", "/tasks/t", task);
    call(server, "POST", "/tasks/t/evaluate", "{}")["pooled"]["auroc"].as_f64().unwrap()
}

/// Both classes have the same words, and only their order tells them apart.
fn reviews(server: &Server) {
    let program = "signature review(id::self, body::property(text))::extensional.
        signature liked(review::review)::extensional.";
    call(server, "PUT", "", program);
    let (mut random, mut facts) = (ChaCha8Rng::seed_from_u64(1), Vec::new());
    for at in 0..200 {
        let phrase = ["Très bon, pas cher", "très cher, PAS BON"][at % 2];
        facts.push(fact("review", json!([at, sentence(&mut random, phrase)]), None));
        facts.extend((at % 2 == 0).then(|| fact("liked", json!([at]), None)));
    }
    call(server, "POST", "/facts", json!({"insert": facts}));
}

#[test]
fn pairs_of_a_cases_own_words_are_learned_explained_and_kept_through_a_restart() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let server = serve();
    reviews(&server);
    // The graph is blind to text.
    assert!(auroc(&server, json!({"target": "liked"})) < 0.6);
    for kind in ["trees", "auto", "svm"] {
        let task =
            json!({"target": "liked", "features": ["graph", "words"], "learner": {"kind": kind}});
        assert!(auroc(&server, task) > 0.99, "{kind}");
    }
    call(&server, "POST", "/tasks/t/train", "{}");
    let new = json!({"insert": [fact("review", json!(["new", "Pas bon !"]), None)]});
    let request = json!({"cases": [{"case": ["new"]}], "facts": new, "explain": true});
    let answer = call(&server, "POST", "/tasks/t/predict", &request);
    let prediction = &answer["predictions"][0];
    let first = &prediction["explanation"]["features"][0];
    assert_eq!(prediction["label"], false, "{prediction}");
    assert_eq!(first["description"], "“pas bon” in review.body");
    assert_eq!(first["facts"], json!(["review(new,'Pas bon !')"]));
    let strongest = call(&server, "GET", "/tasks/t/models/1/features?limit=4", "").to_string();
    assert_mentions(&strongest, &["“très bon” in review.body", "“pas cher” in review.body"]);
    drop(server);
    assert_eq!(call(&serve(), "POST", "/tasks/t/predict", &request), answer);
}

#[test]
fn words_need_a_text_and_an_entity() {
    let server = Server::start();
    let refusal = |program: &str| {
        call(&server, "PUT", "", program);
        let task = json!({"target": "y", "features": ["words"]}).to_string();
        server.http("PUT", &format!("{D}/tasks/t"), task).1["error"]["message"].to_string()
    };
    let plain = "signature c(id::self, p::property)::extensional. signature y(c::c)::extensional.";
    assert_mentions(&refusal(plain), &["no signature has a `property(text)`"]);
    let whole = "signature c(id::self, p::property(text))::extensional. signature y::extensional.";
    assert_mentions(&refusal(whole), &["words", "whole interpretation"]);
}

#[test]
fn a_pairs_own_text_is_that_of_the_row_which_names_both() {
    let server = Server::start();
    let program = "signature reader(id::self)::extensional. signature book(id::self)::extensional.
        signature review(reader::reader, book::book, body::property(text))::extensional.
        signature stars(reader::reader, book::book, n::property(categorical))::extensional.";
    call(&server, "PUT", "", program);
    let (mut random, mut facts) = (ChaCha8Rng::seed_from_u64(2), Vec::new());
    for at in 0..15 {
        facts.extend(["reader", "book"].map(|set| fact(set, json!([at]), None)));
        for book in 0..15 {
            let (stars, phrase) = *[(1, "dull"), (5, "gripping")].choose(&mut random).unwrap();
            facts.push(fact("review", json!([at, book, sentence(&mut random, phrase)]), None));
            facts.push(fact("stars", json!([at, book, stars]), None));
        }
    }
    call(&server, "POST", "/facts", json!({"insert": facts}));
    assert!(auroc(&server, json!({"target": "stars", "features": ["words"]})) > 0.99);
}

#[test]
fn a_forecast_reads_the_words_of_rows_before_its_cutoff_and_of_no_later_one() {
    let server = Server::start();
    let program = "signature customer(id::self)::extensional.
        signature ticket(customer::customer, body::property(text), n::property(serial))::extensional.
        signature refund(customer::customer, n::property(serial))::extensional.";
    call(&server, "PUT", "", program);
    let (mut random, mut facts) = (ChaCha8Rng::seed_from_u64(3), Vec::new());
    for customer in 0..40 {
        facts.push(fact("customer", json!([customer]), None));
        for slice in 0..20 {
            let is_broken = random.random_bool(0.3);
            let body = sentence(&mut random, if is_broken { "broken" } else { "fine" });
            facts.push(fact("ticket", json!([customer, body]), Some(slice)));
            facts.extend(is_broken.then(|| fact("refund", json!([customer]), Some(slice + 1))));
        }
    }
    call(&server, "POST", "/facts", json!({"insert": facts}));
    let question = "count(refund, next 1) > 0 for customer";
    assert!(auroc(&server, json!({"question": question})) < 0.6);
    assert!(auroc(&server, json!({"question": question, "features": ["history", "words"]})) > 0.95);

    call(&server, "POST", "/tasks/t/train", "{}");
    let predict = |at: usize| {
        let request = json!({"cases": [{"case": [7]}], "at": at.to_string(), "explain": true});
        call(&server, "POST", "/tasks/t/predict", request)["predictions"][0].clone()
    };
    let before = predict(30);
    let ticket = fact("ticket", json!([7, "It is BROKEN"]), Some(30));
    call(&server, "POST", "/facts", json!({"append": [ticket]}));
    assert_eq!(predict(30), before);
    let after = predict(31);
    assert_eq!([&before["label"], &after["label"]], [false, true], "{after}");
    let first = &after["explanation"]["features"][0];
    assert_eq!(first["description"], "“broken” in ticket.body, last 1");
}

#[test]
fn a_draft_keeps_free_text_and_leaves_out_names_addresses_and_what_is_written_later() {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(4));
    let mut table = String::from("id,contact,ship_to,product,story,resolution,urgent\n");
    for at in 0..200_usize {
        let letters = String::from_iter([at / 26, at % 26].map(|it| char::from(b'a' + it as u8)));
        let is_urgent = random.random_bool(0.4);
        let story = sentence(&mut random, if is_urgent { "smoke" } else { "dust" });
        let resolution = sentence(&mut random, if is_urgent { "rushed" } else { "queued" });
        let [contact, address, product] = [
            format!("Ann van der M{letters}"),
            format!("\"flat {at}, 12 mill lane, leeds\""),
            format!("RED HANGING HEART LAMP {}", letters.to_uppercase()),
        ];
        writeln!(table, "{at},{contact},{address},{product},{story},{resolution},{is_urgent}")
            .unwrap();
    }
    let (tables, saved) = (scratch.write("tables/tickets.csv", table), scratch.path("saved"));
    let run = klog(&["ask", "tickets.urgent = 'true' for tickets", &tables, "--save", &saved]);
    assert_mentions(run.ok(), &["“smoke” in tickets.story"]);
    assert!(!run.ok().contains("rushed") && !run.ok().contains("queued"), "{}", run.ok());
    let program = fs::read_to_string(format!("{saved}/domain.klog")).unwrap();
    assert_mentions(&program, &["story::property(text)"]);
    for column in ["contact", "ship_to", "product"] {
        assert!(!program.contains(&format!("{column}::")), "{program}");
    }

    let drafted = scratch.path("drafted");
    klog(&["init", &tables, "--target", "urgent", "-o", &drafted]).ok();
    let task: Value =
        serde_json::from_reader(File::open(format!("{drafted}/task.json")).unwrap()).unwrap();
    assert_eq!(task["features"], json!(["graph", "words"]));
    assert_eq!(task["outcomes"], json!(["tickets.resolution"]));
}

#[test]
fn a_text_that_is_unique_and_comes_first_is_no_key() {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(5));
    let row = |at: usize| {
        let (word, label) = [("great", "good"), ("awful", "bad")][at % 2];
        format!("{},{label}\n", sentence(&mut random, word))
    };
    let table = scratch
        .write("reviews.csv", format!("text,label\n{}", String::from_iter((0..100).map(row))));
    let answer = klog(&["ask", "label = 'good' for reviews", &table, "--json"]).json();
    assert!(answer["evaluation"]["pooled"]["auroc"].as_f64().unwrap() > 0.99, "{answer}");
}

#[test]
#[ignore = "needs ../shared/data"]
fn webkb_with_each_pages_words_in_one_column() {
    let file = flate2::read::GzDecoder::new(File::open(data("webkb/facts.pl.gz")).unwrap());
    let mut pages = BTreeMap::<(String, String), (String, Vec<String>)>::new();
    for line in BufReader::new(file).lines().map(Result::unwrap) {
        let parts = Vec::from_iter(line.split(['(', ',', ')']).map(|it| it.trim_matches('\'')));
        if let [_, site, relation @ ("has" | "category"), page, value, ..] = parts[..] {
            let page = pages.entry((site.into(), page.into())).or_default();
            if relation == "has" { page.1.push(value.into()) } else { page.0 = value.into() }
        }
    }
    let mut table = String::from("site,id,class,text\n");
    for ((site, id), (class, words)) in pages {
        writeln!(table, "{site},{id},{class},{}", words.join(" ")).unwrap();
    }
    let scratch = Scratch::new();
    let [table, program, task] =
        [scratch.write("pages.csv", table), scratch.path("domain.klog"), scratch.path("task.json")];
    let site = ["--interpretation-column", "site"];
    klog(&[&["init", &table, "--target", "class", "-o", &program], &site[..]].concat()).ok();
    let evaluation = klog(&["eval", &program, &table, "--task", &task, "--json"]).json();
    let accuracy = evaluation["pooled"]["accuracy"].as_f64().unwrap();
    println!("WebKB as text, {}: {accuracy:.4}", evaluation["scheme"]);
    assert!(evaluation["scheme"] == "leave_one_out" && accuracy >= 0.89);
}
