//! Bridges: for a target on pairs, rules that count what the two ends have in common. Soft match
//! sees each end's neighbours, but not that they are the same ones.

use super::Writer;
use crate::names::{atom, call};
use crate::target::Target;

impl Writer<'_> {
    /// The text of the rules, or nothing where they do not apply.
    pub(super) fn bridges(&self, target: &Target) -> Vec<String> {
        let [one, other] = self.design.cases[..] else { return Vec::new() };
        let between = self.sets().filter(|set| ![one, other].contains(set));
        between.filter_map(|set| self.bridge(target, set, [one, other])).collect()
    }

    fn bridge(&self, target: &Target, set: usize, ends: [usize; 2]) -> Option<String> {
        let (relations, things) = (self.relations, &self.relations.sets[set]);
        let [one, other] =
            ends.map(|end| relations.unused(&format!("{things}_of_{}", relations.sets[end])));
        let mut links = vec![self.links(&one, set, ends[0], target)?];
        if one != other {
            links.push(self.links(&other, set, ends[1], target)?);
        }
        let name = relations.unused(&format!("shared_{things}"));
        let [a, b] = ends.map(|end| atom(&relations.sets[end]));
        let both = |x| format!("{}, {}", call(&one, [x, "A"]), call(&other, [x, "B"]));
        let distinct = if one == other { " A \\== B," } else { "" };
        Some(format!(
            "% How many of {things} the two ends of a case share.
signature {name}(one::{a}, other::{b}, count::property)::intensional.
{name}(A, B, Count) :-
    {},{distinct}
    aggregate_all(count, ({}), Count).
{}",
            both("Some"),
            both("X"),
            links.join("\n"),
            name = atom(&name),
            things = atom(things),
        ))
    }
}
