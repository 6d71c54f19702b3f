//! What a task may ask of a program.

use klog_lang::{Frame, Limits, check};

fn refusal(rules: &str, inputs: &[&str]) -> Option<String> {
    let signatures = "signature account(id::self)::extensional.
        signature customer(id::self, churned::property)::intensional.";
    let program = check(&format!("{signatures}\n{rules}"), &Limits::default()).program.unwrap();
    let inputs = inputs.iter().map(|name| name.to_string()).collect();
    let frame = Frame { targets: vec!["customer.churned".into()], inputs, ..Frame::default() };
    program.target(&frame).err().map(|error| error.to_string())
}

#[test]
fn an_entity_that_only_arrives_with_its_label_is_refused_with_the_mend() {
    let direct = "customer(C, L) :- row(C, L).";
    let indirect = "customer(C, L) :- account(C), label(C, L). label(C, L) :- row(C, L).";
    for (rules, source) in [(direct, "row"), (indirect, "label")] {
        let message = refusal(rules, &[]).unwrap();
        assert!(message.contains(&format!("List `{source}` under `inputs`")), "{message}");
        assert_eq!(refusal(rules, &[source]), None);
    }
}

#[test]
fn an_entity_that_is_there_without_its_outcomes_is_a_case() {
    let choice = "customer(C, L) :- account(C), (left(C) -> L = yes ; L = no).";
    let clauses = "customer(C, yes) :- left(C). customer(C, no) :- account(C), \\+ left(C).";
    assert_eq!([choice, clauses].map(|rules| refusal(rules, &[])), [None, None]);
}
