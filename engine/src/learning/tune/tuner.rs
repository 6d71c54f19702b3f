//! Which trials are run, and in what order.
//!
//! The search changes one setting of the leading trial at a time, and walks on in one direction for
//! as long as that gains. It goes through the settings once. The graph's come before the learner's,
//! since a larger `c` would slow down every trial after it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use klog_learn::{self as learn, Matrix, Metric, Pool, Progress, Race, SharedFits, Study};
use klog_proto::{Cost, Learner, LearnerKind};

use super::budget::Budget;
use super::vectors::{VectorSource, Vectors};
use crate::error::Result;
use crate::learning::error::no_cases;
use crate::learning::labelled::LabelledCases;
use crate::learning::scores::metric_out;
use crate::learning::search::{Features, Shape, Space, bad};

/// Around hubs, some settings take hours for vectors of a modest size. Unless a request asks for a
/// grid, vectors may take so many times as long as the first trial, or so many seconds if that is more.
const PATIENCE: f64 = 20.0;
const LEAST_PATIENCE: f64 = 10.0;

/// What was too much about some features.
pub(super) enum Excess {
    /// For memory, or for the learner.
    Size,
    Time,
}

/// All that is searched.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct TrialSettings {
    pub features: Features,
    pub c: f64,
    pub leaves: Option<u32>,
}

/// What all trials have in common.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    pub cases: &'a LabelledCases<'a>,
    pub pool: &'a Pool<'a>,
    pub learner: &'a Learner,
    pub metric: Metric,
    pub space: &'a Space,
    /// It counts the trials.
    pub progress: &'a Progress,
}

pub(super) struct Tuner<'a> {
    setup: Setup<'a>,
    source: VectorSource<'a>,
    /// The work of a trial stops when this is cancelled.
    stop: Progress,
    pub race: Race,
    /// By their numbers in the race.
    pub trials: Vec<TrialSettings>,
    pub passed_over: Vec<(Features, Excess)>,
    /// The seconds that one trial's vectors may take.
    patience: f64,
    leading: Rc<Computed>,
}

/// What the trials of some features share.
struct Computed {
    features: Features,
    vectors: Vectors,
    fits: RefCell<SharedFits>,
}

impl Setup<'_> {
    /// Those of the jobs that the metric can judge.
    fn studies<'s>(
        &'s self,
        matrix: &'s Matrix,
        leaves: Option<u32>,
        stop: &'s Progress,
    ) -> Vec<Study<'s>> {
        let learner = Learner { leaves, ..self.learner.clone() };
        let studies = self.cases.studies(self.pool, matrix, &learner, stop).into_iter();
        studies.map(|job| job.1).filter(|study| self.metric.applies_to(study.kind())).collect()
    }
}

impl<'a> Tuner<'a> {
    /// Runs the first trial.
    pub fn start(setup: Setup<'a>, mut source: VectorSource<'a>) -> Result<Tuner<'a>> {
        let Setup { cases, learner, metric, space, progress, .. } = setup;
        let began = Instant::now();
        let (mut passed_over, mut features) = (Vec::new(), space.start());
        let mut other_shapes = space.shapes().into_iter();
        let vectors = loop {
            if let Some(vectors) = source.compute(&features, progress)? {
                break vectors;
            }
            passed_over.push((features.clone(), Excess::Size));
            let too_large = || bad("every setting makes too many features: list smaller ones");
            let shape = other_shapes.find(|&it| passed_over.iter().all(|f| f.0.shape != Some(it)));
            features.shape = Some(shape.ok_or_else(too_large)?);
        };
        let leading = Rc::new(Computed { features, vectors, fits: RefCell::default() });
        let matrix = leading.vectors.matrix();
        let (studies, name) =
            (setup.studies(&matrix, learner.leaves, progress), metric_out(metric));
        let inapt = || bad(format!("the score `{name}` does not apply to this task's labels"));
        let first = studies.first().ok_or_else(inapt)?;
        let examples = studies.iter().map(|study| {
            let examples = study.all_examples().map_err(|it| cases.jobs[study.job].fault(it))?;
            Ok((study, examples))
        });
        let mut race = Race::new(metric, examples.collect::<Result<_>>()?);
        let c = match learner.c {
            Some(Cost::Fixed(c)) => c,
            Some(Cost::Auto(_)) if space.costs.is_none() => race.best_c(first)?,
            _ => 1.0,
        };
        let c = space.nearest_cost(c).unwrap_or(c);
        progress.expect(1);
        if race.run(&studies, c, &mut leading.fits.borrow_mut())?.is_none() {
            let zero = (metric == Metric::Mape).then_some("a label of 0 leaves it undefined");
            let message = format!("there are too few labelled cases to measure `{name}` on");
            return Err(no_cases(message).adding(zero));
        }
        progress.advance();
        let features = leading.features.clone();
        let trials = vec![TrialSettings { features, c, leaves: learner.leaves }];
        let (stop, leading) = (progress.clone(), leading.clone());
        let patience = match space.is_grid {
            true => f64::INFINITY,
            false => LEAST_PATIENCE.max(PATIENCE * began.elapsed().as_secs_f64()),
        };
        Ok(Tuner { setup, source, stop, race, trials, passed_over, patience, leading })
    }

    /// Runs all the others, unless `stop` is cancelled first.
    pub fn search(&mut self, stop: Progress) -> Result<()> {
        self.stop = stop;
        // Adding the graph may take the whole budget.
        if self.leader().features.shape.is_none() {
            self.search_learner()?;
        }
        let space = self.setup.space;
        for &family in &space.families {
            for features in space.around(&self.leader().features, family) {
                self.try_features(features, None)?;
            }
        }
        if self.leader().features.shape.is_some() {
            self.search_shapes()?;
        }
        self.search_learner()
    }

    fn search_shapes(&mut self) -> Result<()> {
        let space = self.setup.space;
        let costs = space.costs.as_deref().filter(|_| space.is_grid);
        for shape in space.shapes() {
            self.try_features(Features { shape: Some(shape), ..self.leader().features }, costs)?;
        }
        if space.is_grid {
            return Ok(());
        }
        let radius: fn(&mut Shape) -> &mut u32 = |shape| &mut shape.radius;
        let distance: fn(&mut Shape) -> &mut u32 = |shape| &mut shape.distance;
        for (ladder, setting) in [(&space.radii, radius), (&space.distances, distance)] {
            let features = self.leader().features;
            let Some(mut shape) = features.shape else { break };
            self.walk(ladder, *setting(&mut shape), |tuner, value| {
                *setting(&mut shape) = value;
                tuner.try_features(Features { shape: Some(shape), ..features.clone() }, None)
            })?;
        }
        Ok(())
    }

    /// Searches `c` and `leaves` on the leader's features.
    fn search_learner(&mut self) -> Result<()> {
        let (computed, setup) = (self.leading.clone(), self.setup);
        let matrix = computed.vectors.matrix();
        let with_c = |tuner: &mut Self, c| {
            tuner.run(TrialSettings { c, ..tuner.leader() }, &computed, &matrix)
        };
        // On columns alone, `auto` chooses its own penalty.
        let is_own = setup.learner.kind == Some(LearnerKind::Auto) && computed.vectors.are_dense();
        if let Some(costs) = &setup.space.costs {
            costs.iter().try_for_each(|&c| with_c(self, c).map(drop))?;
        } else if setup.learner.c.is_some() && !is_own {
            let studies = setup.studies(&matrix, setup.learner.leaves, setup.progress);
            let (costs, usual) = self.race.costs(&studies[0]);
            // Far from the usual `c`, one step may change nothing.
            if !(0.1 * usual..=10.0 * usual).contains(&self.leader().c) {
                with_c(self, usual)?;
            }
            self.walk(&costs, self.leader().c, with_c)?;
        }
        let Some(leaves) = self.leader().leaves else { return Ok(()) };
        self.walk(&setup.space.leaves, leaves, |tuner, leaves| {
            tuner.run(TrialSettings { leaves: Some(leaves), ..tuner.leader() }, &computed, &matrix)
        })
    }

    /// Steps down a ladder from the leader's value while each step gains, and then up unless the lead
    /// has changed. Smaller values are the cheaper ones.
    fn walk<T: Copy + PartialOrd>(
        &mut self,
        ladder: &[T],
        from: T,
        mut attempt: impl FnMut(&mut Self, T) -> Result<Option<usize>>,
    ) -> Result<()> {
        let origin = self.race.leader();
        let down: Vec<&T> = ladder.iter().rev().filter(|&&value| value < from).collect();
        for values in [down, ladder.iter().filter(|&&value| value > from).collect()] {
            let mut last = origin;
            for &value in values {
                match attempt(self, value)? {
                    Some(trial) if self.race.improves(trial, last) => last = trial,
                    _ => break,
                }
            }
            if self.race.leader() != origin {
                break;
            }
        }
        Ok(())
    }

    fn leader(&self) -> TrialSettings {
        self.trials[self.race.leader()].clone()
    }

    fn find(&self, settings: &TrialSettings) -> Option<usize> {
        self.trials.iter().position(|trial| trial == settings)
    }

    /// Tries features with the leader's learner, or with each of some costs. Gives the last trial.
    fn try_features(&mut self, features: Features, costs: Option<&[f64]>) -> Result<Option<usize>> {
        let leader = self.leader();
        let with_c = |&c: &f64| TrialSettings { features: features.clone(), c, ..leader };
        let all: Vec<TrialSettings> = costs.unwrap_or(&[leader.c]).iter().map(with_c).collect();
        let is_passed_over = self.passed_over.iter().any(|passed| passed.0 == features);
        if is_passed_over || all.iter().all(|it| self.find(it).is_some()) {
            return Ok(all.last().and_then(|settings| self.find(settings)));
        }
        self.stop.proceed()?;
        let Some(computed) = self.compute(features)? else { return Ok(None) };
        let matrix = computed.vectors.matrix();
        all.into_iter().try_fold(None, |_, settings| self.run(settings, &computed, &matrix))
    }

    /// There is nothing for features that are passed over.
    fn compute(&mut self, features: Features) -> Result<Option<Rc<Computed>>> {
        if features == self.leading.features {
            return Ok(Some(self.leading.clone()));
        }
        let budget = Budget::starting(Instant::now(), self.patience);
        let excess = match budget.limit(&self.stop, |stop| self.source.compute(&features, &stop))? {
            Some(Some(vectors)) => {
                return Ok(Some(Rc::new(Computed { features, vectors, fits: RefCell::default() })));
            }
            Some(None) => Excess::Size,
            None => Excess::Time,
        };
        self.passed_over.push((features, excess));
        Ok(None)
    }

    /// Gives the trial of some settings, which is run unless it has been.
    fn run(
        &mut self,
        settings: TrialSettings,
        computed: &Rc<Computed>,
        matrix: &Matrix,
    ) -> Result<Option<usize>> {
        if let Some(trial) = self.find(&settings) {
            return Ok(Some(trial));
        }
        self.stop.proceed()?;
        self.setup.progress.expect(1);
        let studies = self.setup.studies(matrix, settings.leaves, &self.stop);
        let outcome = self.race.run(&studies, settings.c, &mut computed.fits.borrow_mut());
        self.setup.progress.advance();
        let trial = match outcome {
            Err(learn::Error::TooLarge { .. }) => {
                self.passed_over.push((settings.features.clone(), Excess::Size));
                None
            }
            outcome => outcome?,
        };
        self.trials.extend(trial.map(|_| settings));
        if trial == Some(self.race.leader()) {
            self.leading = computed.clone();
        }
        Ok(trial)
    }
}
