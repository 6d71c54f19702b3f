//! The long series of one plan, kept current from commit to commit.
//!
//! A change edits a series by what the changed records gave before and give now. So it costs those
//! records, and the rows that are later than they are. A short series is gathered when it is read.

use std::sync::Arc;

use klog_kernel::{Record, RowIndex, Tables};
use klog_lang::Row;

use crate::changes::{Touched, Transition};
use crate::entity::Life;
use crate::gather::{Gatherer, Reached};
use crate::series::{Gathered, Series};
use crate::source::Source;
use crate::{Plan, in_parallel};

/// A series of fewer rows takes more memory to keep than time to gather.
const LEAST_KEPT: usize = 8;

const OWNERS_AT_ONCE: usize = 64;

/// Immutable, and cheap to clone.
#[derive(Clone)]
pub struct Kept {
    /// By source, and then by owner.
    series: Vec<imbl::HashMap<Row, Arc<Series>>>,
}

fn gathered(gatherer: &mut Gatherer<'_>, source: &Source, owner: &Row) -> Series {
    Series::new(&source.shape, gatherer.all(source, owner))
}

fn if_long(series: Series) -> Option<Arc<Series>> {
    (series.len() >= LEAST_KEPT).then(|| Arc::new(series))
}

impl Kept {
    pub fn new(plan: &Plan, tables: Tables<'_>, interpretations: &[Row]) -> Kept {
        let of_source = |source: &Source| {
            let names = interpretations.iter().filter(|_| source.is_plural());
            let owners: Vec<Row> =
                names.flat_map(|name| tables.entities(name, source.set)).collect();
            let start = || Gatherer::new(tables, plan.may_mask);
            let series = in_parallel(&owners, OWNERS_AT_ONCE, start, |gatherer, owner| {
                if_long(gathered(gatherer, source, owner))
            });
            owners
                .into_iter()
                .zip(series)
                .filter_map(|(owner, series)| Some((owner, series?)))
                .collect()
        };
        Kept { series: plan.sources.iter().map(of_source).collect() }
    }

    pub(crate) fn get(&self, source: usize, owner: &Row) -> Option<&Arc<Series>> {
        self.series[source].get(owner)
    }

    /// The same series after a step.
    #[must_use]
    pub fn after(&self, plan: &Plan, transition: Transition<'_>) -> Kept {
        let mut kept = self.clone();
        let sources = plan.sources.iter().zip(&mut kept.series).zip(transition.touched(plan));
        for ((source, all), touched) in sources.filter(|((source, _), _)| source.is_plural()) {
            let touched = Vec::from_iter(touched);
            let start =
                || [transition.before, transition.after].map(|it| Gatherer::new(it, plan.may_mask));
            let series =
                in_parallel(&touched, OWNERS_AT_ONCE, start, |gatherers, (owner, touched)| {
                    let edited = all
                        .get(owner)
                        .and_then(|old| edit(gatherers, source, (owner, old), touched));
                    if_long(edited.unwrap_or_else(|| gathered(&mut gatherers[1], source, owner)))
                });
            for ((owner, _), series) in touched.into_iter().zip(series) {
                match series {
                    Some(series) => all.insert(owner, series),
                    None => all.remove(&owner),
                };
            }
        }
        kept
    }
}

/// An owner's series after a step, unless it must be gathered anew.
fn edit(
    gatherers: &mut [Gatherer<'_>; 2],
    source: &Source,
    (owner, old): (&Row, &Series),
    touched: &Touched,
) -> Option<Series> {
    let [before, after] = contributions(gatherers, source, (owner, old.has_endings), touched)?;
    Some(old.edited(&source.shape, &before, &after))
}

/// The rows that an owner's touched records give before a step and after it, unless all its rows
/// must be gathered anew.
pub(crate) fn contributions(
    gatherers: &mut [Gatherer<'_>; 2],
    source: &Source,
    (owner, has_endings): (&Row, bool),
    touched: &Touched,
) -> Option<[Gathered; 2]> {
    if has_endings && (touched.is_revised || !touched.records.is_empty()) {
        return None;
    }
    let [before, after] =
        gatherers.each_mut().map(|gatherer| contribution(gatherer, source, owner, touched));
    Some([before?, after?])
}

/// The rows that the touched records give in one graph, unless one of those ends a row.
fn contribution(
    gatherer: &mut Gatherer<'_>,
    source: &Source,
    owner: &Row,
    touched: &Touched,
) -> Option<Gathered> {
    let (mut rows, tables) = (Gathered::new(&source.shape), gatherer.tables);
    for (identifier, tick, rest) in &touched.records {
        let index = RowIndex { signature: source.table, identifier: *identifier };
        let (tick, rest) = (*tick, rest.as_bytes());
        match tables.diff(owner, index, tick, rest) {
            ..0 => return None,
            0 => {}
            diff => {
                let reached = Reached { entity: owner, life: Life::ALWAYS };
                gatherer.record(
                    source,
                    index,
                    reached,
                    (Record { tick, rest, diff }, tick),
                    &mut rows,
                );
            }
        }
    }
    for (child, first) in touched.children.iter().zip(source.steps.first().into_iter().cycle()) {
        for link in
            first.reversed().links(tables, child).iter().filter(|link| link.entity == *owner)
        {
            rows.has_endings |= link.has_ended;
            gatherer.beneath(source, 1, Reached { entity: child, life: link.life }, &mut rows);
        }
    }
    Some(rows)
}
