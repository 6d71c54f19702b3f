//! Reads a plan's columns and amounts for one case after another.
//!
//! A reader holds on to the series of the last case, so cases of one entity should come together.
//! Training, serving and exports all read through here.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use jiff::tz::Offset;
use klog_kernel::{Fact, Tables, entity_beside};
use klog_lang::{Expression, Row, Slice, Tick, Value};

use crate::column::Calendar;
use crate::entity::{Versions, only_link};
use crate::gather::Gatherer;
use crate::measure::{Measure, Reading};
use crate::plan::{Access, Computation, Lookup, Probe};
use crate::rows::RowRef;
use crate::series::Series;
use crate::{Kept, Moment, Plan};

/// So many are remembered, and then all are forgotten.
const MOST_BEGINNINGS: usize = 100_000;

/// The series that many cases may read, such as those of the entities that they refer to. The
/// readers of one graph and plan share it.
#[derive(Default)]
pub struct Memo(Mutex<HashMap<(usize, Row), Slot>>);

/// Filled by the first reader that wants it, while others wait.
type Slot = Arc<OnceLock<Arc<Series>>>;

pub struct Reader<'a> {
    pub(crate) plan: &'a Plan,
    gatherer: Gatherer<'a>,
    kept: Option<&'a Kept>,
    memo: &'a Memo,
    pub(crate) key: Row,
    moment: Moment,
    /// By subject, once it has been looked for at this moment.
    subjects: Vec<Option<Option<Row>>>,
    accesses: Vec<Held>,
    /// When the entities began whose ages have been read.
    beginnings: HashMap<Row, Option<Tick>>,
}

/// What a reader holds for one access.
#[derive(Default)]
struct Held {
    /// With its last values.
    series: Option<(Row, Arc<Series>)>,
    /// The world that `reading` has that series in.
    world: Option<Tick>,
    reading: Reading,
    /// Whether `reading` is of this case and moment.
    is_current: bool,
}

impl<'a> Reader<'a> {
    /// `kept` must be of this very plan and graph.
    pub fn new(
        plan: &'a Plan,
        tables: Tables<'a>,
        kept: Option<&'a Kept>,
        memo: &'a Memo,
    ) -> Reader<'a> {
        Reader {
            plan,
            gatherer: Gatherer::new(tables, plan.may_mask),
            kept,
            memo,
            beginnings: HashMap::default(),
            key: Row::EMPTY,
            moment: Moment::own(None),
            subjects: vec![None; plan.subjects.len()],
            accesses: plan.accesses.iter().map(|_| Held::default()).collect(),
        }
    }

    /// Turns to a case. Its key is its interpretation and its identifiers; more cells are ignored.
    pub fn turn_to(&mut self, key: &Row, moment: Moment) -> &mut Self {
        (self.key, self.moment) = (key.clone(), moment);
        self.subjects.fill(None);
        self.accesses.iter_mut().for_each(|held| held.is_current = false);
        self
    }

    /// The value of each column. NaN is missing.
    pub fn columns(&mut self) -> Box<[f32]> {
        let finite = |number: f64| (number as f32).clamp(f32::MIN, f32::MAX);
        self.plan
            .columns
            .iter()
            .map(|column| self.compute(column).map_or(f32::NAN, finite))
            .collect()
    }

    /// The value of one of the plan's amounts.
    pub fn amount(&mut self, at: usize) -> Value {
        self.evaluate(&self.plan.amounts[at])
    }

    /// Whether one of the plan's amounts is a condition that is true.
    pub fn holds(&mut self, at: usize) -> bool {
        self.plan.amounts[at].holds(&mut |probe| self.probe(probe))
    }

    /// The first world in which all the rows that an amount reads have their last values.
    pub fn settled(&mut self, at: usize) -> Tick {
        let probes = self.plan.amounts[at].leaves().into_iter();
        let of_probe = |probe: &Probe| Some(self.whole_series(probe.access)?.settled());
        probes.filter_map(of_probe).max().unwrap_or(Tick::FIRST)
    }

    /// Of the rows up to this moment that a leaf of an amount reads, the slices of the first and of
    /// the newest so many.
    pub fn row_slices(&mut self, (at, leaf): (usize, usize), newest: usize) -> Vec<Slice> {
        let series =
            self.whole_series(self.plan.amounts[at].leaves()[leaf].access).unwrap_or_default();
        let mut dated = series.undated()..series.position_after(self.moment.world);
        let positions = dated.next().into_iter().chain(dated.rev().take(newest));
        positions.filter_map(|at| series.time(at).slice()).collect()
    }

    /// The newest of the rows that a column was counted from, at most so many, and their number.
    pub fn rows_behind(&mut self, column: usize, most: usize) -> (Vec<Fact>, u64) {
        let probes = self.plan.columns[column].probes();
        self.facts_behind(&probes, |probe, row| probe.measure.counts(row), most)
    }

    /// A probe's series, and the positions of the rows in its window.
    pub(crate) fn span(&mut self, probe: &Probe) -> Option<(Arc<Series>, Range<usize>)> {
        let window = (probe.window, self.plan.accesses[probe.access].windows[probe.window]);
        let series = self.series(probe.access)?;
        Some((series, self.accesses[probe.access].reading.span(self.moment, window)?))
    }

    /// The newest so many of the rows that count in the windows of some probes, and their number.
    pub(crate) fn facts_behind(
        &mut self,
        probes: &[&Probe],
        counts: impl Fn(&Probe, RowRef<'_>) -> bool,
        most: usize,
    ) -> (Vec<Fact>, u64) {
        let (plan, moment, mut rows) = (self.plan, self.moment, Vec::new());
        for probe in probes {
            let Access { subject, source, .. } = &plan.accesses[probe.access];
            let span = self.span(probe).filter(|(_, span)| !span.is_empty());
            let Some((entity, (series, span))) = self.subject(*subject).zip(span) else { continue };
            let times = series.time(span.start)..=series.time(span.end - 1);
            self.gatherer.listed = Some(Vec::new());
            self.gatherer.all(&plan.sources[*source], &entity);
            for listed in self.gatherer.listed.take().unwrap_or_default() {
                let row = listed.row.get(0);
                if times.contains(&row.time)
                    && listed.life.contains(moment.world)
                    && counts(probe, row)
                {
                    rows.push((row.time, listed.fact));
                }
            }
        }
        rows.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        rows.dedup();
        let count = rows.len() as u64;
        (rows.into_iter().take(most).map(|(_, fact)| fact).collect(), count)
    }

    fn compute(&mut self, column: &Computation) -> Option<f64> {
        match column {
            Computation::Number(amount) => self.evaluate(amount).as_f64(),
            Computation::Category(amount, values) => {
                let value = Some(self.evaluate(amount)).filter(|value| *value != Value::Missing)?;
                Some(values.iter().position(|own| *own == value).unwrap_or(values.len()) as f64)
            }
            Computation::Since(amount) => match self.evaluate(amount) {
                Value::Atom(text) => self.moment.since(text.parse().ok()?),
                _ => None,
            },
            Computation::Age(subject) => {
                let (entity, tables) = (self.subject(*subject)?, self.gatherer.tables);
                if self.beginnings.len() == MOST_BEGINNINGS {
                    self.beginnings.clear();
                }
                let first = self.beginnings.entry(entity).or_insert_with_key(|entity| {
                    let first = Versions::read(tables, entity, self.plan.set_of(*subject))
                        .beginnings()
                        .next();
                    first
                        .filter(|&first| first != Tick::FIRST)
                        .or_else(|| tables.first_named(entity))
                });
                self.moment.since(first.filter(|&first| first <= self.moment.world)?.slice()?)
            }
            Computation::Mean(amounts) => {
                let values: Vec<f64> =
                    amounts.iter().filter_map(|it| self.evaluate(it).as_f64()).collect();
                (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
            }
            Computation::Margin(condition) => condition.margin(&mut |probe| self.probe(probe)),
            Computation::Calendar(part) => {
                let time = Offset::UTC.to_datetime(self.moment.now?.as_moment()?);
                Some(f64::from(match part {
                    Calendar::Month => time.month(),
                    Calendar::Weekday => time.weekday().to_monday_one_offset(),
                    Calendar::Hour => time.hour(),
                }))
            }
        }
    }

    #[inline]
    pub(crate) fn evaluate(&mut self, amount: &Expression<Probe>) -> Value {
        match amount {
            Expression::Leaf(probe) => self.probe(probe),
            _ => amount.evaluate(&mut |probe| self.probe(probe)),
        }
    }

    /// All is missing of a subject that the case lacks.
    fn probe(&mut self, Probe { access, window, measure }: &Probe) -> Value {
        if !self.accesses[*access].is_current && self.series(*access).is_none() {
            return Value::Missing;
        }
        self.measure(*access, *window, measure)
    }

    #[inline]
    fn measure(&mut self, access: usize, window: usize, measure: &Measure) -> Value {
        let Access { source, windows, .. } = &self.plan.accesses[access];
        let shape = &self.plan.sources[*source].shape;
        self.accesses[access].reading.read(shape, self.moment, (window, windows[window]), measure)
    }

    pub(crate) fn subject(&mut self, subject: usize) -> Option<Row> {
        if let Some(known) = &self.subjects[subject] {
            return known.clone();
        }
        let set = self.plan.set_of(subject);
        let entity = match &self.plan.subjects[subject] {
            Lookup::Own(at) => {
                self.key.cells().nth(1 + at).map(|id| entity_beside(&self.key, set, id))
            }
            Lookup::Referred(from, step) => self.subject(*from).and_then(|from| {
                only_link(&step.links(self.gatherer.tables, &from), self.moment.world).cloned()
            }),
            Lookup::Named(probe, _) => {
                let id = Row::new([&self.probe(probe)]);
                id.cells()
                    .next()
                    .filter(|id| !id.is_missing())
                    .map(|id| entity_beside(&self.key, set, id))
            }
        };
        self.subjects[subject].insert(entity).clone()
    }

    /// An access's series with the last values of its rows.
    fn whole_series(&mut self, access: usize) -> Option<Arc<Series>> {
        let Access { subject, source, .. } = self.plan.accesses[access];
        let entity = self.subject(subject)?;
        if let Some((_, series)) =
            self.accesses[access].series.as_ref().filter(|held| held.0 == entity)
        {
            return Some(series.clone());
        }
        let (own, gatherer) = (&self.plan.sources[source], &mut self.gatherer);
        let mut gather = || Arc::new(Series::new(&own.shape, gatherer.all(own, &entity)));
        let series = match self.kept.and_then(|kept| kept.get(source, &entity)) {
            Some(kept) => kept.clone(),
            None if self.plan.subjects[subject] == Lookup::Own(0) => gather(),
            None => self.memo.slot(source, &entity).get_or_init(gather).clone(),
        };
        let held = &mut self.accesses[access];
        (held.series, held.world) = (Some((entity, series.clone())), None);
        Some(series)
    }

    /// An access's series as of this moment.
    pub(crate) fn series(&mut self, access: usize) -> Option<Arc<Series>> {
        if !self.accesses[access].is_current {
            let (whole, world) = (self.whole_series(access)?, self.moment.world);
            let (Access { source, windows, .. }, held) =
                (&self.plan.accesses[access], &mut self.accesses[access]);
            let series = match held.world.replace(world) == Some(world) {
                true => held.reading.series.clone(),
                false => {
                    whole.as_of(&self.plan.sources[*source].shape, world).map_or(whole, Arc::new)
                }
            };
            held.reading.reset(series, self.moment, windows.len());
            held.is_current = true;
        }
        Some(self.accesses[access].reading.series.clone())
    }
}

impl Memo {
    fn slot(&self, source: usize, entity: &Row) -> Slot {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        slots.entry((source, entity.clone())).or_default().clone()
    }
}
