//! Requests that name no interpretation, once a fact has been sent with none.

use serde_json::json;

use super::*;

/// The first prediction for an item, which may be supposed to have some facts.
fn predicted(server: &Server, item: &str, facts: Value) -> Value {
    let body = json!({"cases": [{"case": [item]}], "facts": facts, "explain": 2}).to_string();
    let reply = call(server, "POST", &format!("{T}/predict"), &[], body.as_bytes());
    assert_eq!(reply.status, 200, "{}", reply.text);
    reply.json()["predictions"][0].clone()
}

#[test]
fn a_fact_with_no_interpretation_leaves_the_answers_as_they_were() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let insert = |relation, args| json!({"relation": relation, "args": args});
    let answers = || {
        let made =
            json!({"insert": [insert("item", ["new", "red"]), insert("made", ["m4", "new"])]});
        let graph = get(&server, &format!("{D}/graph?task=sells&id=i4_0"));
        assert_eq!(graph.status, 200, "{}", graph.text);
        [
            get(&server, &format!("{T}/predict?id=i4_0")).json()["predictions"][0].clone(),
            predicted(&server, "i4_0", Value::Null),
            predicted(&server, "i4_0", json!({"insert": [insert("made", ["m3", "i4_0"])]})),
            predicted(&server, "new", made),
        ]
    };
    let before = answers();
    assert!(before.iter().all(|prediction| prediction["interpretation"] == "town"));

    let warnings = shop.send("item(stray, red). sold(i4_0).").warnings;
    assert!(warnings.iter().any(|warning| warning.contains("which are in `town`")), "{warnings:?}");
    assert_eq!(answers(), before);
    assert_eq!(predicted(&server, "stray", Value::Null)["interpretation"], "default");

    // An entity that both have is that of `default`.
    assert!(shop.send("item(i4_0, blue).").warnings.is_empty());
    assert_eq!(predicted(&server, "i4_0", Value::Null)["interpretation"], "default");
}

#[test]
fn entities_that_rules_derive_are_found_too() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    let program = "signature item(id::self, colour::property)::intensional.
        item(Id, Colour) :- listed(Id, Colour).
        signature sold(item::item)::extensional.";
    shop.domain.put_program(program).unwrap();
    shop.send(&years(1..=4, "red").replace("item(", "listed("));
    shop.train();
    shop.send("listed(stray, red).");
    assert_eq!(predicted(&server, "i4_0", Value::Null)["interpretation"], "town");
}
