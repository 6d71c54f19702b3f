//! Finds what all but determines the label. That is nearly always a consequence of the label, not
//! known in time to predict it.
//!
//! One test serves numbers, categories and mere presence: sort the cases by the column, and see
//! how much less neighbours disagree about the label than two cases drawn at random.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use klog_lang::Value;

use crate::parts::{Arg, Design, Part};
use crate::target::{Target, Tuple, by_tuple};

/// The shares of the disagreement that a column must remove.
const FOR_CLASSES: f64 = 0.8;
const FOR_NUMBERS: f64 = 0.95;
const FEWEST_CASES: usize = 12;

pub struct Leak {
    pub part: String,
    /// What the task lists: the relation, or `relation.column`.
    pub outcome: String,
    pub reason: String,
}

pub fn find(design: &Design, target: &Target) -> Vec<Leak> {
    let identifiers: Vec<&Arg> = target.part.identifiers().collect();
    let labels = by_tuple(target.table, &identifiers, target.label);
    let mut leaks = Vec::new();
    for part in &design.parts {
        let Some(shared) = same_identifiers(part, &identifiers) else { continue };
        let is_own = part.name == target.part.name;
        let strength = |column: Option<&Arg>| {
            let values = by_tuple(&design.tables[part.table], &shared, column);
            let strength = agreement(cases(design, target, &labels, &values), target.is_number());
            (strength >= if target.is_number() { FOR_NUMBERS } else { FOR_CLASSES })
                .then_some(strength)
        };
        let can_go_whole = !is_own && part.declares().is_none();
        if let Some(strength) = can_go_whole.then(|| strength(None)).flatten() {
            leaks.push(leak(part, part.name.clone(), strength));
            continue;
        }
        let is_label = |arg: &Arg| {
            is_own
                && (target.name() == part.name
                    || target.label.is_some_and(|l| l.column == arg.column))
        };
        for arg in part.properties().filter(|arg| !is_label(arg)) {
            let is_all = can_go_whole && part.properties().count() == 1;
            let outcome =
                if is_all { part.name.clone() } else { format!("{}.{}", part.name, arg.name) };
            leaks.extend(strength(Some(arg)).map(|strength| leak(part, outcome, strength)));
        }
    }
    leaks
}

fn leak(part: &Part, outcome: String, strength: f64) -> Leak {
    let reason = format!(
        "{outcome} is listed under the task's outcomes, because it all but determines the label: \
         alone it explains {:.0}% of it. If it is really known beforehand, take it off that list.",
        100.0 * strength
    );
    Leak { part: part.name.clone(), outcome, reason }
}

/// The part's columns for the sets of the target's identifiers, if it has them all.
fn same_identifiers<'a>(part: &'a Part, wanted: &[&Arg]) -> Option<Vec<&'a Arg>> {
    let mut free: Vec<&Arg> = part.identifiers().collect();
    wanted
        .iter()
        .map(|arg| Some(free.remove(free.iter().position(|own| own.set == arg.set)?)))
        .collect()
}

/// Each case's value and label, in an order that owes nothing to the label.
fn cases(
    design: &Design,
    target: &Target,
    labels: &HashMap<Tuple, Value>,
    values: &HashMap<Tuple, Value>,
) -> Vec<(Value, Value)> {
    let mut tuples: Vec<Tuple> = labels.keys().cloned().collect();
    if target.label.is_none() {
        tuples.extend(candidates(design, target, labels.len()));
        tuples.extend(values.keys().cloned());
        let unripe = unripe(design, target);
        tuples.retain(|tuple| !unripe.contains(tuple));
    }
    tuples.sort_by_cached_key(|tuple| FixedState::default().hash_one(tuple));
    tuples.dedup();
    let get =
        |from: &HashMap<Tuple, Value>, tuple| from.get(tuple).cloned().unwrap_or(Value::Missing);
    tuples.iter().map(|tuple| (get(values, tuple), get(labels, tuple))).collect()
}

/// The tuples that could have had the target's atom. Pairs are too many to list, so as many
/// stand-ins as there are atoms play those that nothing mentions.
fn candidates(design: &Design, target: &Target, atoms: usize) -> Vec<Tuple> {
    match target.sets()[..] {
        [] => design
            .tables
            .iter()
            .flat_map(|table| &table.rows)
            .map(|row| vec![row.0.clone()])
            .collect(),
        [set] => design.sets[set]
            .members
            .iter()
            .map(|(world, id)| vec![world.clone(), id.clone()])
            .collect(),
        _ => (0..atoms as i64).map(|n| vec![Value::Int(n)]).collect(),
    }
}

/// The entities that arrive after the last label. For them, absence does not mean false yet.
fn unripe(design: &Design, target: &Target) -> HashSet<Tuple> {
    let last = target.table.rows.iter().filter_map(|(_, slice)| *slice).max();
    let (&[set], Some(_)) = (&target.sets()[..], last) else { return HashSet::default() };
    let Some((table, key)) = design.sets[set].home else { return HashSet::default() };
    let rows = design.tables[table].rows.iter().zip(&design.tables[table].columns[key].values);
    let late = rows.filter(|((_, slice), _)| *slice > last);
    late.map(|((world, _), id)| vec![world.clone(), id.clone()]).collect()
}

/// 1 if neighbours by value always share their label, and about 0 if value and label are unrelated.
/// Numbers disagree by the square of the distance between their ranks.
fn agreement(mut cases: Vec<(Value, Value)>, is_number: bool) -> f64 {
    cases.sort_by(|a, b| a.0.cmp(&b.0));
    let mut sorted: Vec<&Value> = cases.iter().map(|(_, label)| label).collect();
    sorted.sort();
    let ranks: Vec<f64> = cases
        .iter()
        .map(|(_, label)| sorted.partition_point(|other| *other < label) as f64)
        .collect();
    let count = ranks.len() as f64;
    let steps = ranks.windows(2).map(|pair| pair[0] - pair[1]);
    let (near, random) = if is_number {
        let mean = ranks.iter().sum::<f64>() / count;
        let variance = ranks.iter().map(|rank| (rank - mean).powi(2)).sum::<f64>() / count;
        (steps.map(|step| step * step).sum(), 2.0 * variance)
    } else {
        let shares = sorted.chunk_by(|a, b| a == b).map(|class| class.len() as f64 / count);
        (steps.filter(|&step| step != 0.0).count() as f64, 1.0 - shares.map(|p| p * p).sum::<f64>())
    };
    if cases.len() < FEWEST_CASES || random <= 0.0 {
        0.0
    } else {
        1.0 - near / (count - 1.0) / random
    }
}
