//! The entities that gathered rows refer to, each read from the graph once.

use foldhash::HashMap;
use klog_kernel::{Tables, entity_beside};
use klog_lang::{Cell, Row, Tick};
use smallvec::SmallVec;

use crate::entity::{Versions, id_of};
use crate::source::Source;

/// So many are remembered for one reference of one source, and then all are forgotten.
const MOST_KNOWN: usize = 200_000;

/// By source, and then by its parent.
#[derive(Default)]
pub struct Parents(Vec<Vec<Referred>>);

#[derive(Default)]
struct Referred {
    /// By interpretation and identifier, the place in `known`.
    places: HashMap<Row, u32>,
    known: Vec<Known>,
}

pub struct Known {
    /// From this tick on, `codes` hold.
    settled: Tick,
    /// For each of the source's code lanes, if the lane reads this parent.
    codes: SmallVec<[u8; 16]>,
    entity: Row,
    versions: Versions,
}

impl Parents {
    /// The place of the entity with an identifier, which a row of `beside` names as a source's parent.
    #[inline]
    pub fn find(
        &mut self,
        tables: Tables<'_>,
        (source, parent): (&Source, usize),
        beside: &Row,
        id: &[u8],
    ) -> usize {
        if self.0.get(source.number).is_none_or(Vec::is_empty) {
            self.0.resize_with(self.0.len().max(source.number + 1), Vec::new);
            self.0[source.number].resize_with(source.parents.len(), Referred::default);
        }
        let Referred { places, known } = &mut self.0[source.number][parent];
        let key = Row::from_parts([Cell::split(beside.as_bytes(), 1).0, id]);
        if let Some(&place) = places.get(&key) {
            return place as usize;
        }
        if known.len() == MOST_KNOWN {
            places.clear();
            known.clear();
        }
        let set = source.parents[parent].set;
        let entity =
            Cell::each(id).next().map(|id| entity_beside(beside, set, id)).unwrap_or_default();
        let versions = Versions::read(tables, &entity, set);
        let settled = versions.beginnings().last().unwrap_or(Tick::FIRST);
        let mut new = Known { settled, codes: SmallVec::new(), entity, versions };
        new.codes =
            source.codes.iter().map(|lane| lane.code(new.cell(lane.place.cell, settled))).collect();
        places.insert(key, known.len() as u32);
        known.push(new);
        known.len() - 1
    }

    #[inline]
    pub fn get(&self, (source, parent): (&Source, usize), place: usize) -> &Known {
        &self.0[source.number][parent].known[place]
    }
}

impl Known {
    /// Its identifier, which even an entity that is not there has, or a property as of a tick.
    #[inline]
    pub fn cell(&self, cell: usize, tick: Tick) -> Option<Cell<'_>> {
        match cell.checked_sub(1) {
            None => Cell::each(id_of(&self.entity)).next(),
            Some(property) => self.versions.at(tick)?.cells().nth(property),
        }
    }

    #[inline]
    pub fn code(&self, source: &Source, lane: usize, tick: Tick) -> u8 {
        let earlier = || source.codes[lane].code(self.cell(source.codes[lane].place.cell, tick));
        if tick >= self.settled { self.codes[lane] } else { earlier() }
    }
}
