//! Bridges: for a target on pairs, rules that count what the two ends have in common. Soft match
//! sees each end's neighbours, but not that they are the same ones.

use crate::names::{atom, call};
use crate::parts::Design;
use crate::target::Target;

/// The text of the rules, or nothing where they do not apply.
pub fn draft(design: &Design, target: &Target) -> Vec<String> {
    let [one, other] = target.sets()[..] else { return Vec::new() };
    let between = (0..design.sets.len()).filter(|set| ![one, other].contains(set));
    between.filter_map(|set| bridge(design, target, set, [one, other])).collect()
}

fn bridge(design: &Design, target: &Target, set: usize, ends: [usize; 2]) -> Option<String> {
    let things = &design.sets[set].name;
    let [one, other] =
        ends.map(|end| design.unused(&format!("{things}_of_{}", design.sets[end].name)));
    let mut links = vec![design.links(&one, set, ends[0], target.part)?];
    if one != other {
        links.push(design.links(&other, set, ends[1], target.part)?);
    }
    let name = design.unused(&format!("shared_{things}"));
    let [a, b] = ends.map(|end| atom(&design.sets[end].name));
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
