//! Track records: rules that sum up, for each thing that cases are linked to, how its cases of
//! earlier slices turned out. Without slices no label is ever visible, so there are none.

use super::{Arg, Writer};
use crate::names::{atom, call};
use crate::target::Target;

impl Writer<'_> {
    /// The text of the rules, or nothing where they do not apply.
    pub(super) fn records(&self, target: &Target) -> Vec<String> {
        let is_dated = !self.design.tables[target.relation.table].times.is_empty();
        let (&[cases], true) = (&self.design.cases[..], is_dated) else { return Vec::new() };
        let past = self.relations.unused("past_label");
        let others = self.sets().filter(|&set| set != cases);
        let records =
            Vec::from_iter(others.filter_map(|set| self.record(target, set, cases, &past)));
        match past_label(target, &past).filter(|_| !records.is_empty()) {
            Some(rule) => [vec![rule], records].concat(),
            None => Vec::new(),
        }
    }

    fn record(&self, target: &Target, set: usize, cases: usize, past: &str) -> Option<String> {
        let things = &self.relations.sets[set];
        let [link, name] =
            ["case", "record"].map(|end| self.relations.unused(&format!("{things}_{end}")));
        let linked = call(&link, ["X", "Case"]);
        let links = self.links(&link, set, cases, target)?;
        // Where absence means false, a case of the present slice cannot be told from an earlier miss.
        let counted = if target.label.is_some() {
            format!("({linked}, {past}(Case, _))")
        } else {
            call(&link, ["X", "_"])
        };
        let (name, member, things) = (atom(&name), self.relations.member(set, "X"), atom(things));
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
}

/// A rule for each label as a number, unless there are more than two classes.
fn past_label(target: &Target, name: &str) -> Option<String> {
    let intro =
        "% Track records. They read the target, and so see the labels of earlier slices only.";
    let goal = |value: &str| {
        let is_label = |arg: &Arg| target.label.is_some_and(|label| label.name == arg.name);
        target
            .relation
            .goal(|arg| arg.is_identifier().then_some("Case").or(is_label(arg).then_some(value)))
    };
    let rule = match target.label {
        None => format!("{name}(Case, 1) :- {}.", goal("_")),
        Some(_) if target.is_number() => {
            format!("{name}(Case, Label) :- {}, number(Label).", goal("Label"))
        }
        Some(_) => {
            let [no, yes] = target.classes[..] else { return None };
            let [no, yes] = [no, yes].map(|class| goal(&class.to_string()));
            format!("{name}(Case, 0) :- {no}.\n{name}(Case, 1) :- {yes}.")
        }
    };
    Some(format!("{intro}\n{rule}"))
}
