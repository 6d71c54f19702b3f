//! What the graph says of one tuple: which world it reads, and its labels over time.

use klog_lang::{CaseSource, Job, PropertyType, Row, Target, Tick, Value};
use smallvec::{SmallVec, smallvec};

use crate::case::LabelStep;
use crate::graph::{Atom, AtomId, EntityId, Graph};
use crate::layout::Layout;
use crate::timeline::{Period, Timeline};
use crate::{Label, Labels, case_key};

/// A tuple of entities, which may or may not be a case.
pub(crate) struct Candidate<'a> {
    pub layout: &'a Layout,
    pub target: &'a Target,
    pub graph: &'a Graph,
    pub ids: &'a [EntityId],
    /// Its atoms of the targets and of the predicate that lists cases.
    pub atoms: &'a [AtomId],
    /// The tick that the interpretation's empty tuple reads.
    pub whole: Option<Tick>,
}

impl Candidate<'_> {
    pub fn key(&self, interpretation: &Value) -> Row {
        let ids = self.ids.iter().map(|&id| self.graph.entities[id].id());
        case_key(self.target, interpretation, &ids.collect::<SmallVec<[Value; 2]>>())
    }

    /// The tick that it reads as a case, if it is one but for its label.
    pub fn case_tick(&self) -> Option<Tick> {
        if self.repeated().is_some() {
            return None;
        }
        if self.target.cases == CaseSource::Tuples {
            return self.entities_tick();
        }
        let mut made = Timeline::Never;
        let atoms = self.atoms.iter().map(|&atom| &self.graph.atoms[atom]);
        for atom in atoms.filter(|atom| self.layout.makes_cases(atom.signature)) {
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
        if self.ids.is_empty() {
            return self.whole.filter(|&tick| made.contains(tick));
        }
        let lives = self.ids.iter().map(|&id| &self.graph.entities[id].life);
        let life = Timeline::all(lives.chain([made]));
        if life.contains(Tick::FIRST) {
            return life.contains(Tick::LATEST).then_some(Tick::LATEST);
        }
        // Slices read the even ticks. What an outcome brings about exists from the next one on.
        let first_even = |period: Period| {
            period.first.0.checked_next_multiple_of(2).map(Tick).filter(|&tick| tick <= period.last)
        };
        life.periods().find_map(first_even)
    }

    /// An entity that it names twice.
    pub fn repeated(&self) -> Option<EntityId> {
        let ids = self.ids;
        (0..ids.len()).find(|&at| ids[..at].contains(&ids[at])).map(|at| ids[at])
    }

    /// The atoms that label it for any job in the world at `tick`.
    pub fn labelling(&self, tick: Tick) -> impl Iterator<Item = AtomId> {
        self.target.jobs.iter().flat_map(move |job| self.given(job, tick)).map(|(atom, _)| atom)
    }

    /// The atoms of each job that all facts give several labels.
    pub fn contradictions(&self) -> impl Iterator<Item = AtomId> {
        let unlabelled = self.target.jobs.iter().filter(|job| self.label(job, Tick::ALL).is_none());
        unlabelled.flat_map(|job| self.given(job, Tick::ALL)).map(|(atom, _)| atom)
    }

    pub fn labels(&self) -> Labels {
        // Each tick at which an atom comes or goes. Labels are also wanted where none has yet come.
        let mut flips: SmallVec<[(Tick, Option<AtomId>); 4]> = smallvec![(Tick::FIRST, None)];
        for &atom in self.atoms {
            flips.extend(self.graph.atoms[atom].stated.flips().map(|flip| (flip.0, Some(atom))));
        }
        flips.sort_unstable();
        let mut steps: SmallVec<[LabelStep; 2]> = SmallVec::new();
        for (index, job) in self.target.jobs.iter().enumerate() {
            let (mut last, mut stated) = (None, SmallVec::<[AtomId; 4]>::new());
            for at_once in flips.chunk_by(|a, b| a.0 == b.0) {
                let from = at_once[0].0;
                stated.extend(at_once.iter().filter_map(|flip| flip.1));
                stated.retain(|atom| self.graph.atoms[*atom].stated.contains(from));
                let label = Candidate { atoms: &stated, ..*self }.label(job, from);
                if label != last {
                    last.clone_from(&label);
                    steps.push(LabelStep { job: index, from, label });
                }
            }
        }
        Labels(steps.as_slice().into())
    }

    fn label(&self, job: &Job, tick: Tick) -> Option<Label> {
        let mut labels = self.given(job, tick).map(|(_, label)| label);
        match labels.next() {
            Some(first) => labels.all(|other| other == first).then_some(first),
            None => job.column.is_none().then_some(Label::Present(false)),
        }
    }

    /// The labels that its atoms give for one job in the world at `tick`.
    fn given(&self, job: &Job, tick: Tick) -> impl Iterator<Item = (AtomId, Label)> {
        let (signature, column) = (job.signature, job.column);
        self.atoms.iter().filter_map(move |&id| {
            let atom = &self.graph.atoms[id];
            if atom.signature as usize != signature || !atom.stated.contains(tick) {
                return None;
            }
            let label = column.map_or(Some(Label::Present(true)), |at| self.property(atom, at));
            Some((id, label?))
        })
    }

    fn property(&self, atom: &Atom, position: usize) -> Option<Label> {
        let columns = &self.layout.form(atom.signature).properties;
        let mut cells = columns.iter().zip(atom.properties.cells());
        let (column, cell) = cells.find(|(column, _)| column.position == position)?;
        let value = cell.value();
        match value.as_f64() {
            // Adding zero gives -0.0 and 0.0, which are one label, one representation.
            Some(number) if column.kind != PropertyType::Categorical => {
                Some(Label::Number(number + 0.0))
            }
            _ => (!cell.is_missing()).then_some(Label::Category(value)),
        }
    }
}
