//! What the graph says of one tuple: which world it reads, and its labels over time.

use klog_lang::{CaseSource, Cell, Job, PropertyType, Row, Target, Tick};
use smallvec::{SmallVec, smallvec};

use super::case::LabelStep;
use crate::graph::{FrameGraph, Period, Records, Slot, Timeline, entity_key};
use crate::layout::Layout;
use crate::{Label, Labels};

/// A tuple of entities, which may or may not be a case.
pub(crate) struct Candidate<'a> {
    layout: &'a Layout,
    target: &'a Target,
    /// When each of its entities exists.
    pub lives: SmallVec<[Timeline; 2]>,
    /// A column whose entity an earlier one has too.
    pub repeated: Option<usize>,
    /// Its atoms of the targets and of the predicate that lists cases.
    atoms: SmallVec<[TupleAtom; 2]>,
    /// The tick that the interpretation's empty tuple reads.
    whole: Option<Tick>,
}

pub(crate) struct TupleAtom {
    pub signature: u32,
    pub properties: Row,
    stated: Timeline,
}

/// The keys of the entities in a case's key.
pub(super) fn entities_of<'a>(layout: &'a Layout, key: &'a Row) -> impl Iterator<Item = Row> + 'a {
    let (interpretation, ids) = Cell::split(key.as_bytes(), 1);
    let ids = layout.case_form().identifiers.iter().zip(Cell::each(ids));
    ids.map(move |(column, id)| entity_key(interpretation, column, id.as_bytes()))
}

impl<'a> Candidate<'a> {
    /// Nothing if the frame has no target.
    pub fn read(graph: FrameGraph<'a>, key: &Row) -> Option<Candidate<'a>> {
        let (layout, target) = (graph.layout, graph.layout.target.as_deref()?);
        let entities: SmallVec<[Row; 2]> = entities_of(layout, key).collect();
        let mut tuple = SmallVec::<[u8; 64]>::from_slice(Cell::split(key.as_bytes(), 1).1);
        tuple.push(0);
        let (mut atoms, mut whole) = (SmallVec::new(), None);
        for &(layer, signature) in layout.tuple_layers() {
            let owner = entities.first().unwrap_or(key);
            Records::of_group(graph.graph, owner, (Slot::Tuples, layer), &tuple).for_each_row(
                |row, stated| {
                    atoms.push(TupleAtom { signature, properties: row.clone(), stated });
                },
            );
        }
        if entities.is_empty() {
            let mut presence =
                Records::of_group(graph.graph, key, (Slot::Own, layout.presence()), &[]);
            presence.for_each_row(|_, there| whole = there.flips().next().map(|flip| flip.0));
        }
        let lives = entities.iter().map(|entity| graph.life(entity)).collect();
        let repeated = (0..entities.len()).find(|&at| entities[..at].contains(&entities[at]));
        Some(Candidate { layout, target, lives, repeated, atoms, whole })
    }

    /// The tick that it reads as a case, if it is one but for its label.
    pub fn case_tick(&self) -> Option<Tick> {
        if self.repeated.is_some() {
            return None;
        }
        if self.target.cases == CaseSource::Tuples {
            return self.entities_tick();
        }
        let mut made = Timeline::Never;
        for atom in self.atoms.iter().filter(|atom| self.layout.makes_cases(atom.signature)) {
            for (tick, diff) in atom.stated.flips() {
                // An outcome makes a case of its own slice, although that case cannot see it.
                made.add(if diff > 0 { Tick::of_fact(tick.slice()) } else { tick }, diff);
            }
        }
        self.first_tick(&made)
    }

    /// The tick of the first slice in which all its entities exist.
    pub fn entities_tick(&self) -> Option<Tick> {
        self.first_tick(&Timeline::From(Tick::FIRST))
    }

    fn first_tick(&self, made: &Timeline) -> Option<Tick> {
        if self.lives.is_empty() {
            return self.whole.filter(|&tick| made.contains(tick));
        }
        let life = Timeline::all(self.lives.iter().chain([made]));
        if life.contains(Tick::FIRST) {
            return life.contains(Tick::LATEST).then_some(Tick::LATEST);
        }
        // Slices read the even ticks. What an outcome brings about exists from the next one on.
        let first_even = |period: Period| {
            period.first.0.checked_next_multiple_of(2).map(Tick).filter(|&tick| tick <= period.last)
        };
        life.periods().find_map(first_even)
    }

    /// The atoms that label it for any job in the world at `tick`.
    pub fn labelling(&self, tick: Tick) -> impl Iterator<Item = &TupleAtom> {
        let jobs = self.target.jobs.iter();
        jobs.flat_map(move |job| self.given(self.atoms.iter(), job, tick)).map(|(atom, _)| atom)
    }

    /// The atoms of each job that all facts give several labels.
    pub fn contradictions(&self) -> impl Iterator<Item = &TupleAtom> {
        let jobs = self.target.jobs.iter();
        let unlabelled = jobs.filter(|job| self.label(self.atoms.iter(), job, Tick::ALL).is_none());
        unlabelled
            .flat_map(|job| self.given(self.atoms.iter(), job, Tick::ALL))
            .map(|(atom, _)| atom)
    }

    pub fn labels(&self) -> Labels {
        // Each tick at which an atom comes or goes. Labels are also wanted where none has yet come.
        let mut flips: SmallVec<[(Tick, Option<usize>); 4]> = smallvec![(Tick::FIRST, None)];
        for (at, atom) in self.atoms.iter().enumerate() {
            flips.extend(atom.stated.flips().map(|flip| (flip.0, Some(at))));
        }
        flips.sort_unstable();
        let mut steps: SmallVec<[LabelStep; 2]> = SmallVec::new();
        for (index, job) in self.target.jobs.iter().enumerate() {
            let (mut last, mut stated) = (None, SmallVec::<[&TupleAtom; 4]>::new());
            for at_once in flips.chunk_by(|a, b| a.0 == b.0) {
                let from = at_once[0].0;
                stated.extend(at_once.iter().filter_map(|flip| self.atoms.get(flip.1?)));
                stated.retain(|atom| atom.stated.contains(from));
                let label = self.label(stated.iter().copied(), job, from);
                if label != last {
                    last.clone_from(&label);
                    steps.push(LabelStep { job: index, from, label });
                }
            }
        }
        Labels(steps.as_slice().into())
    }

    fn label<'t>(
        &self,
        atoms: impl Iterator<Item = &'t TupleAtom>,
        job: &Job,
        tick: Tick,
    ) -> Option<Label> {
        let mut labels = self.given(atoms, job, tick).map(|(_, label)| label);
        match labels.next() {
            Some(first) => labels.all(|other| other == first).then_some(first),
            None => job.column.is_none().then_some(Label::Present(false)),
        }
    }

    /// The labels that some of its atoms give for one job in the world at `tick`.
    fn given<'t>(
        &self,
        atoms: impl Iterator<Item = &'t TupleAtom>,
        job: &Job,
        tick: Tick,
    ) -> impl Iterator<Item = (&'t TupleAtom, Label)> {
        let (signature, column) = (job.signature, job.column);
        let atoms = atoms
            .filter(move |atom| atom.signature as usize == signature && atom.stated.contains(tick));
        atoms.filter_map(move |atom| {
            Some((atom, column.map_or(Some(Label::Present(true)), |at| self.property(atom, at))?))
        })
    }

    fn property(&self, atom: &TupleAtom, position: usize) -> Option<Label> {
        let columns = &self.layout.form(atom.signature).properties;
        let mut cells = columns.iter().zip(atom.properties.cells());
        let (column, cell) = cells.find(|(column, _)| column.position == position)?;
        let value = cell.value();
        match value.as_f64() {
            // Adding zero gives -0.0 and 0.0, which are one label, one representation.
            Some(number)
                if !matches!(column.kind, PropertyType::Categorical | PropertyType::Text) =>
            {
                Some(Label::Number(number + 0.0))
            }
            _ => (!cell.is_missing()).then_some(Label::Category(value)),
        }
    }
}
