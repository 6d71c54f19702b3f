//! Events that are revised. One that begins in the slice in which another ends, with the same serial,
//! is a later version of that one to each entity that both name, and no new row.

use foldhash::HashMap;
use klog_kernel::{RowIndex, Tables};
use klog_lang::{Cell, Row, Tick};

pub struct Version {
    /// The record's cells, of which the serial is the last.
    pub rest: Row,
    /// When its event entered the world, and when this version did.
    pub origin: Tick,
    pub first: Tick,
    /// When the next version did. An event that only ends stays as it was.
    pub replaced: Option<Tick>,
}

/// What is known of a version while the next is looked for.
#[derive(Default)]
struct Links {
    ended: Option<Tick>,
    /// The last one before it that has the same cells.
    alike: Option<usize>,
    next: Option<usize>,
}

fn serial(rest: &Row) -> Row {
    Row::from_encoded(rest.cells().last().map_or(&[], Cell::as_bytes))
}

/// The versions of the events that name an entity, if any event has been revised.
pub fn versions(tables: Tables<'_>, entity: &Row, index: RowIndex) -> Option<Vec<Version>> {
    let (mut all, mut links) = (Vec::<Version>::new(), Vec::<Links>::new());
    let (mut last, mut ending) = (HashMap::default(), HashMap::<_, Vec<usize>>::default());
    tables.records(entity, index, Tick::FIRST, |record| {
        let (rest, first) = (Row::from_encoded(record.rest), record.tick);
        if record.diff >= 0 {
            links.push(Links { alike: last.insert(rest.clone(), all.len()), ..Links::default() });
            all.push(Version { rest, origin: first, first, replaced: None });
        } else if let Some(&at) = last.get(&rest) {
            links[at].ended = Some(record.tick);
            ending.entry((serial(&rest), record.tick.slice())).or_default().push(at);
        }
    });
    let mut is_revised = false;
    for at in 0..all.len() {
        let Version { ref rest, first, .. } = all[at];
        let met = ending.get(&(serial(rest), first.slice())).into_iter().flatten().copied();
        let met = met.filter(|&other| links[other].next.is_none() && all[other].first < first);
        let likeness = |&other: &usize| {
            let same = all[other].rest.cells().zip(rest.cells()).filter(|(a, b)| a == b);
            (all[other].first.slice() == first.slice(), same.count())
        };
        // An event that comes back is no new row either.
        let back = || std::iter::successors(links[at].alike, |&it| links[it].next).last();
        let has_left = |&other: &usize| links[other].ended.is_some_and(|end| end <= first);
        let Some(before) = met.max_by_key(likeness).or_else(|| back().filter(has_left)) else {
            continue;
        };
        (links[before].next, all[before].replaced) = (Some(at), Some(first));
        // A row that is there only while its outcomes are hidden gives way to the whole one.
        if all[before].origin.slice() != first.slice() {
            all[at].origin = all[before].origin;
            is_revised |= all[at].rest != all[before].rest;
        }
    }
    is_revised.then_some(all)
}
