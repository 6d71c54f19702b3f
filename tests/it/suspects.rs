//! An evaluation warns of what its cases see and should not, or should see and do not.

use crate::harness::{Run, Scratch, assert_mentions, klog};

fn eval(program: &str, fact: impl Fn(usize) -> String, flags: &[&str]) -> Run {
    let folder = Scratch::new();
    let facts = folder.write("facts.pl", (0..210).map(|n| fact(n) + "\n").collect::<String>());
    klog(
        &[&["eval", &folder.write("domain.klog", program), &facts, "--folds", "2"], flags].concat(),
    )
}

#[test]
fn a_case_s_own_column_that_determines_its_label_is_named() {
    let program =
        "signature loan(id::self, fee::property, size::property, bad::property)::extensional.";
    let fact = |n: usize| format!("loan({n}, {}, {}, {}).", n % 3 * 10, n % 7, n.is_multiple_of(3));
    let warned =
        |flags: &[&str]| eval(program, fact, &[&["--target", "loan.bad"], flags].concat()).stderr;
    assert_mentions(&warned(&[]), &["loan.fee may give the answer away", "`outcomes`", "`inputs`"]);
    assert_eq!([warned(&["--outcomes", "loan.fee"]), warned(&["--inputs", "loan.fee"])], ["", ""]);
}

#[test]
fn cases_that_all_have_one_vector_are_warned_of() {
    let program =
        "signature locker(id::self)::extensional. signature free(it::locker)::extensional.";
    let run = eval(program, |n| format!("locker({n}). free({}).", n / 2), &["--target", "free"]);
    assert_mentions(&run.stderr, &["all 210 cases have the same vector"]);
}

#[test]
fn properties_that_are_hidden_for_want_of_inputs_are_named() {
    let program = "signature base(id::self, age::property, gone::property)::source.
        signature customer(id::self, age::property, gone::property)::intensional.
        customer(C, Age, Gone) :- base(C, Age, Gone).";
    let fact = |n: usize| format!("base({n}, {}, {}).", n % 7, n.is_multiple_of(3));
    let warned = |flags: &[&str]| {
        eval(program, fact, &[&["--target", "customer.gone"], flags].concat()).stderr
    };
    assert_mentions(&warned(&[]), &["no case sees its own customer.age", "`base` under `inputs`"]);
    assert_eq!(warned(&["--inputs", "base"]), "");
}

#[test]
fn labels_that_their_cases_can_see_are_named_as_the_cause_of_having_none() {
    let program = "signature person(id::self)::extensional.
        signature quit(who::person, answer::property)::extensional.";
    let fact = |n: usize| {
        format!("person({n}). interpretation(default({n}), quit({n}, {})).", n.is_multiple_of(3))
    };
    eval(program, fact, &["--target", "quit"]).fails(1, &["210 tuples have a visible label"]);
}
