//! Track records: rules that sum up, for each thing that cases are linked to, how its cases of
//! earlier slices turned out. Without slices no label is ever visible, so there are none.

use klog_lang::Value;

use crate::names::{atom, call};
use crate::parts::{Arg, Design};
use crate::target::Target;

/// The text of the rules, or nothing where they do not apply.
pub fn draft(design: &Design, target: &Target) -> Vec<String> {
    let sets = target.sets();
    let (&[cases], true) = (sets.as_slice(), target.table.is_sliced()) else { return Vec::new() };
    let past = design.unused("past_label");
    let others = (0..design.sets.len()).filter(|&set| set != cases);
    let records: Vec<String> =
        others.filter_map(|set| record(design, target, set, cases, &past)).collect();
    match past_label(target, &past).filter(|_| !records.is_empty()) {
        Some(rule) => [vec![rule], records].concat(),
        None => Vec::new(),
    }
}

/// A rule for each label as a number, unless there are more than two classes.
fn past_label(target: &Target, name: &str) -> Option<String> {
    let intro =
        "% Track records. They read the target, and so see the labels of earlier slices only.";
    let goal = |value: &str| {
        let is_label = |arg: &Arg| target.label.is_some_and(|label| label.column == arg.column);
        target.part.goal(|_, arg| arg.set.map(|_| "Case").or(is_label(arg).then_some(value)))
    };
    let rule = match target.label {
        None => format!("{name}(Case, 1) :- {}.", goal("_")),
        Some(_) if target.is_number() => {
            format!("{name}(Case, Label) :- {}, number(Label).", goal("Label"))
        }
        Some(label) => {
            let mut classes: Vec<&Value> =
                target.table.columns[label.column].kinds().into_iter().collect();
            classes.sort();
            let [no, yes] = classes[..] else { return None };
            let [no, yes] = [no, yes].map(|class| goal(&class.to_string()));
            format!("{name}(Case, 0) :- {no}.\n{name}(Case, 1) :- {yes}.")
        }
    };
    Some(format!("{intro}\n{rule}"))
}

fn record(
    design: &Design,
    target: &Target,
    set: usize,
    cases: usize,
    past: &str,
) -> Option<String> {
    let things = &design.sets[set].name;
    let (link, name) =
        (design.unused(&format!("{things}_case")), design.unused(&format!("{things}_record")));
    let linked = call(&link, ["X", "Case"]);
    let links = design.links(&link, set, cases, target.part)?;
    // Where absence means false, a case of the present slice cannot be told from an earlier miss.
    let counted = if target.label.is_some() {
        format!("({linked}, {past}(Case, _))")
    } else {
        call(&link, ["X", "_"])
    };
    let (name, member, things) = (atom(&name), design.member(set, "X"), atom(things));
    Some(format!(
            "signature {name}(of::{things}, cases::property, total::property, mean::property)::intensional.
{name}(X, Cases, Total, Mean) :-
    {member},
    aggregate_all(count, {counted}, Cases),
    Cases > 0,
    aggregate_all(sum(Label), ({linked}, {past}(Case, Label)), Total),
    Mean is Total / Cases.
{links}"))
}
