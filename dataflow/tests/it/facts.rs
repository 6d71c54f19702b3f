//! What batches do to the stored facts, and which ones are refused.

use klog_dataflow::{Dataflow, Error};
use klog_facts::Refused;
use klog_kernel::ProblemKind;
use klog_lang::{Hidden, Limits, Op, Predicate, Value};

use crate::harness::{NEVER, batch, commit, listed, open, program, send, spec};

const SHOP: &str = "
signature customer(id::self, tier::property)::extensional.
signature spent(who::customer, amount::property(numeric))::extensional.
signature leaves(who::customer)::extensional.
signature rich(who::customer)::intensional.
rich(C) :- spent(C, X), 1000 / X < 10.
";

fn shop(facts: &str) -> Dataflow {
    let mut domain = open(SHOP, 1, Limits::default(), &[]);
    send(&mut domain, Op::Insert, facts).unwrap();
    domain
}

fn counts(domain: &mut Dataflow, op: Op, text: &str) -> [u64; 3] {
    let staged = send(domain, op, text).unwrap().counts;
    [staged.inserted, staged.retracted, staged.unchanged]
}

#[test]
fn facts_are_a_set() {
    let mut domain = shop("customer(1, gold).");
    assert_eq!(
        counts(&mut domain, Op::Insert, "customer(1.0, gold). spent(1, 5.0). spent(1, 5.0)."),
        [1, 0, 2]
    );
    assert_eq!(counts(&mut domain, Op::Retract, "spent(1, 5). customer(1.0, gold)."), [0, 1, 1]);
    assert_eq!(listed(&domain, "spent"), "spent(1,5.0)");
}

#[test]
fn an_upsert_stays_in_its_slice_and_a_bare_retraction_reaches_all() {
    let mut domain =
        shop("interpretation(default(1), spent(1, 5)). interpretation(default(2), spent(1, 5)).");
    assert_eq!(
        counts(&mut domain, Op::Upsert, "interpretation(default(2), spent(1, 6))."),
        [1, 1, 0]
    );
    assert_eq!(listed(&domain, "spent"), "spent(1,5) spent(1,6)");
    send(&mut domain, Op::Insert, "interpretation(default(3), spent(1, 5)).").unwrap();
    assert_eq!(counts(&mut domain, Op::Retract, "spent(1, 5)."), [0, 2, 0]);
}

#[test]
fn a_batch_with_one_bad_fact_names_it_and_changes_nothing() {
    let mut domain = shop("interpretation(default(1), customer(1, gold)).");
    let before = domain.snapshot().facts().clone();
    for (op, bad, expected, words) in [
        (Op::Insert, "spent(1).", "wrong_arity", "`spent` takes 2"),
        (Op::Insert, "spent(1, lots).", "bad_value", "`amount` is declared numeric"),
        (Op::Insert, "spent(_, 3).", "bad_value", "cannot be missing"),
        (Op::Insert, "customer(2, [gold]).", "bad_value", "not a list"),
        (Op::Insert, "rich(1).", "derived_relation", "line 6"),
        (
            Op::Insert,
            "interpretation(default(1), customer(1, basic)).",
            "key_conflict",
            "customer(1,gold)",
        ),
        (
            Op::Insert,
            "interpretation(default('2020-01-02'), leaves(1)).",
            "mixed_slices",
            "2020-01-02",
        ),
        (Op::Upsert, "customer(1, basic).", "bad_upsert", "names no slice"),
        (Op::Upsert, "note(1, late).", "bad_upsert", "no signature"),
    ] {
        let text = format!("spent(1, 200).\n{bad}\ninterpretation(other, leaves(1)).");
        let Err(Error::Fact(Refused { code, message, origin })) = send(&mut domain, op, &text)
        else {
            panic!("{bad}")
        };
        assert_eq!((code, origin.line), (expected, Some(2)), "{message}");
        assert!(message.contains(words), "{message}");
        domain.step().unwrap();
        assert_eq!(*domain.snapshot().facts(), before);
    }
}

#[test]
fn an_error_in_a_rule_is_listed_until_its_cause_is_retracted() {
    let mut domain = shop("spent(1, 0). spent(2, 500).");
    assert_eq!(listed(&domain, "rich"), "rich(2)");
    let errors = domain.snapshot().rule_errors(5);
    assert_eq!((errors.len(), errors[0].line, errors[0].count), (1, 6, 1));
    assert!(errors[0].examples[0].1.ends_with("where C = 1, X = 0"), "{errors:?}");
    send(&mut domain, Op::Retract, "spent(1, 0).").unwrap();
    assert_eq!(domain.snapshot().rule_errors(5), []);
}

#[test]
fn a_domain_with_no_task_has_a_graph() {
    let mut domain = shop("spent(1, 5). spent(2, 5).");
    // This changes nothing, so its caller need not step.
    domain.stage(&batch(Op::Insert, "spent(1, 5).")).unwrap();
    let dangling = |domain: &Dataflow| {
        let kinds = [ProblemKind::DanglingReference];
        domain.snapshot().problems(None, &kinds, 0, &NEVER).unwrap()[0].count
    };
    assert_eq!(dangling(&domain), 2);
    send(&mut domain, Op::Insert, "customer(1, gold).").unwrap();
    assert_eq!(dangling(&domain), 1);
}

#[test]
fn an_upsert_replaces_an_atom_whose_identifiers_of_one_role_are_swapped() {
    let rules = "signature p(id::self)::extensional. signature w(a@x::p, b@x::p, v::property)::extensional.";
    let mut domain = open(rules, 1, Limits::default(), &[]);
    send(&mut domain, Op::Insert, "w(a, b, 1). w(a, c, 1).").unwrap();
    assert_eq!(counts(&mut domain, Op::Upsert, "w(b, a, 2)."), [1, 1, 0]);
    assert_eq!(listed(&domain, "w"), "w(a,c,1) w(b,a,2)");
}

#[test]
fn what_a_derived_target_groups_by_is_an_outcome() {
    let rules = "
        signature p(id::self, u::property, v::property)::extensional.
        signature alone(who::p)::intensional.
        alone(P) :- bagof(Q, V^p(Q, _, V), [P]).";
    let outcomes = program(rules).outcomes(&spec(rules, "alone", 0, 0).frame).unwrap();
    assert_eq!(outcomes[&Predicate::new("p", 3)], Hidden::Columns([1].into()));
}

#[test]
fn what_a_derived_target_reads_through_maplist_is_an_outcome() {
    let rules = "
        signature p(id::self, paid::property)::extensional.
        signature good(who::p)::intensional.
        good(P) :- group(P, Members), maplist(p, Members, Paid), \\+ memberchk(no, Paid).";
    let outcomes = program(rules).outcomes(&spec(rules, "good", 0, 0).frame).unwrap();
    assert_eq!(outcomes[&Predicate::new("p", 2)], Hidden::Columns([1].into()));
}

#[test]
fn a_label_flag_lasts_as_long_as_its_interpretation() {
    let (mut domain, name) = (shop(""), Value::atom("default"));
    let mut first = batch(Op::Insert, "leaves(1).");
    first.labelled.push((name.clone(), false));
    commit(&mut domain, first).unwrap();
    domain.stage(&batch(Op::Retract, "leaves(1).")).unwrap();
    domain.step().unwrap();
    assert!(domain.snapshot().is_labelled(&name));
    domain.revert().unwrap();
    assert!(!domain.snapshot().is_labelled(&name));
}

#[test]
fn a_new_slice_recomputes_only_its_own_cases() {
    let task = spec(SHOP, "leaves", 2, 2);
    let mut domain = open(SHOP, 2, Limits::default(), std::slice::from_ref(&task));
    let year = |year: i32| -> String {
        let facts = |n| {
            format!(
                "interpretation(t({year}), customer({year}{n}, gold)). interpretation(t({year}), spent(10, {year}{n})).\n"
            )
        };
        (0..5).map(facts).collect()
    };
    send(&mut domain, Op::Insert, &(year(1) + &year(2))).unwrap();
    let (_, stepped) = commit(&mut domain, batch(Op::Insert, &year(3))).unwrap();
    assert_eq!((stepped.cases_recomputed(), stepped.features[&task].changed.len()), (5, 5));
}

#[test]
fn a_new_program_keeps_the_facts_whatever_it_makes_of_their_columns() {
    let mut domain = shop("owner(ann, 2). owner(bob, 1).");
    let keyed = program("signature owner(name::property, id::self)::extensional.");
    domain.configure(&keyed, &[]).unwrap();
    assert_eq!(counts(&mut domain, Op::Upsert, "owner(cy, 2)."), [1, 1, 0]);
    domain.configure(&program(SHOP), &[]).unwrap();
    assert_eq!(listed(&domain, "owner"), "owner(bob,1) owner(cy,2)");
}

#[test]
fn a_new_task_computes_only_what_its_outcome_reaches() {
    let rules =
        format!("{SHOP} signature fan(who::customer)::extensional. big(C) :- spent(C, X), X > 1.");
    let tasks = ["leaves", "fan"].map(|target| spec(&rules, target, 1, 0));
    let facts: String =
        (1..=2000).map(|n| format!("customer({n}, gold). spent({n}, 500). ")).collect();
    let rows_made = |wanted| {
        let mut domain = open(&rules, 1, Limits::default(), wanted);
        send(&mut domain, Op::Insert, &facts).unwrap();
        (domain.rows_made(), domain)
    };
    let (one, mut domain) = rows_made(&tasks[..1]);
    assert_eq!((one > 2000, rows_made(&tasks).0), (true, one), "the rules run once for both");

    let first = |domain: &Dataflow| {
        domain.snapshot().cases(&tasks[0]).unwrap().iter().next().unwrap().1.vector.clone()
    };
    let before = first(&domain);
    domain.configure(&program(&rules), &tasks).unwrap();
    assert!(std::sync::Arc::ptr_eq(&before, &first(&domain)));
    assert_eq!(domain.snapshot().cases(&tasks[1]).unwrap().len(), 2000);
}

#[test]
fn an_error_in_a_rule_counts_once_however_many_frames_raise_it() {
    let rules = format!(
        "{SHOP} signature fan(who::customer)::extensional. odd(C) :- leaves(C), 1 / C > 0."
    );
    let tasks = ["leaves", "fan"].map(|target| spec(&rules, target, 1, 0));
    let mut domain = open(&rules, 2, Limits::default(), &tasks);
    send(&mut domain, Op::Insert, "leaves(0).").unwrap();
    assert_eq!(
        Vec::from_iter(domain.snapshot().rule_errors(5).iter().map(|error| error.count)),
        [1]
    );
}
