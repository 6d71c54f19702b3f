//! A domain as one frame sees it: a flow, what it has been told, and the cases that it has given.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use klog_kernel::Settings;
use klog_lang::{CheckedProgram, FrameError, Limits, Plan, Port, Row, Tick};
use rayon::prelude::*;

use crate::facts::Update;
use crate::flow::{Blueprint, Chunk, Command, Coverage, Failure, Flow, Reply, Request};
use crate::{Cases, Edit, Engine, Error, Facts, Recomputed, Staged};

const UPDATES_PER_CHUNK: usize = 2048;
/// Fewer updates are not worth waking other threads for.
const PARALLEL_FROM: usize = 10_000;
/// An interpretation is spread if it arrives with this many facts, or while fewer than
/// `FEW_SPREAD` are, since a domain of few interpretations tends to grow large ones.
const LARGE: u64 = 10_000;
const FEW_SPREAD: usize = 8;
/// A view that has lost its workers rests before it is built again, twice as long each time that
/// fails. Meanwhile calls are refused at once, rather than each waiting for a failure of its own.
const FIRST_REST: Duration = Duration::from_millis(500);
const LONGEST_REST: Duration = Duration::from_secs(8);

/// What a view needs of its domain.
pub(crate) struct Grounds {
    pub engine: Engine,
    pub limits: Limits,
    pub facts: Facts,
    pub interrupt: Arc<AtomicBool>,
}

pub(crate) struct View {
    pub plan: Arc<Plan>,
    pub coverage: Coverage,
    /// None after a failure. The cases are then those of the last step that worked.
    running: Option<Running>,
    outage: Option<Outage>,
    /// The cases under each of the settings, with the number by which the workers know them.
    kept: BTreeMap<Settings, (u32, Cases)>,
    numbered: u32,
}

struct Outage {
    reason: String,
    since: Instant,
    rest: Duration,
}

struct Running {
    flow: Flow,
    /// Each interpretation that has facts, with the tick at which it is a case.
    horizons: HashMap<Row, Tick>,
    spread: HashSet<Row>,
}

impl View {
    pub fn new(program: &Arc<CheckedProgram>, coverage: Coverage) -> Result<View, FrameError> {
        let plan = Arc::new(coverage.plan(program)?);
        Ok(View { plan, coverage, running: None, outage: None, kept: BTreeMap::new(), numbered: 0 })
    }

    pub fn cases(&self) -> impl Iterator<Item = (&Settings, &Cases)> {
        self.kept.iter().map(|(settings, (_, cases))| (settings, cases))
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn rows_made(&self) -> u64 {
        self.running.as_ref().map_or(0, |running| running.flow.rows_made())
    }

    /// Why the workers were lost, until the view runs again.
    pub fn outage(&self) -> Option<&str> {
        self.outage.as_ref().map(|outage| outage.reason.as_str())
    }

    /// Stops a flow that has failed while it was idle, or whose clock is about to run out.
    pub fn inspect(&mut self, grounds: &Grounds) {
        if let Some(failure) = self.running.as_ref().and_then(|running| running.flow.failure()) {
            self.fail(failure, grounds);
        }
        self.running.take_if(|running| running.flow.is_worn());
    }

    /// Builds the dataflow again if it has failed, and that has a chance.
    pub fn recover(&mut self, grounds: &Grounds) -> Result<(), Error> {
        if self.is_running() {
            return Ok(());
        }
        let resting = self.outage.as_ref().filter(|outage| outage.since.elapsed() < outage.rest);
        match grounds.engine.outage().or(resting.map(|outage| outage.reason.clone())) {
            Some(reason) => Err(Error::Unavailable(reason)),
            None => self.start(grounds, true).inspect_err(|error| {
                if matches!(error, Error::Limit { .. } | Error::TooManyCases { .. }) {
                    self.rest(error.to_string());
                }
            }),
        }
    }

    /// Builds the dataflow and gives it all the facts. See `Blueprint` for `trusted`.
    pub fn start(&mut self, grounds: &Grounds, trusted: bool) -> Result<(), Error> {
        self.running = None;
        let (plan, coverage, limits) = (self.plan.clone(), self.coverage.clone(), grounds.limits);
        let processes = grounds.engine.processes();
        let blueprint = Blueprint { plan, coverage, limits, trusted, processes };
        let flow = Flow::start(&grounds.engine, blueprint).map_err(|f| self.fail(f, grounds))?;
        self.running =
            Some(Running { flow, horizons: HashMap::default(), spread: HashSet::default() });
        let keep = self.kept.iter().map(|(settings, (id, _))| (*id, settings.clone())).collect();
        let touched: Vec<&Row> = grounds.facts.interpretation_rows().collect();
        self.send(grounds, None, &touched, keep)?;
        let replies = self.wait(grounds)?;
        if let Some(target) = self.plan.target.clone().map(Arc::new) {
            self.kept.values_mut().for_each(|(_, cases)| *cases = Cases::new(target.clone()));
        }
        self.absorb(replies);
        self.outage = None;
        Ok(())
    }

    /// Keeps exactly these settings from now on.
    pub fn keep(&mut self, grounds: &Grounds, wanted: &[&Settings]) -> Result<(), Error> {
        let Some(target) = self.plan.target.clone().map(Arc::new) else { return Ok(()) };
        let unwanted = self.kept.extract_if(.., |settings, _| !wanted.contains(&settings));
        let forget: Vec<u32> = unwanted.map(|(_, (id, _))| id).collect();
        let mut keep = Vec::new();
        for &settings in wanted {
            self.kept.entry(settings.clone()).or_insert_with(|| {
                self.numbered += 1;
                keep.push((self.numbered, settings.clone()));
                (self.numbered, Cases::new(target.clone()))
            });
        }
        if self.running.is_some() && (!keep.is_empty() || !forget.is_empty()) {
            let replies = self.command(grounds, Command::Settle { keep, forget })?;
            self.absorb(replies);
        }
        Ok(())
    }

    /// Starts on changes that have been applied to the facts. `finish_step` must follow.
    pub fn begin_step(&mut self, grounds: &Grounds, staged: &[Staged]) -> Result<(), Error> {
        let edits: Vec<&Edit> = staged.iter().flat_map(|staged| staged.edits.iter()).collect();
        let touched: Vec<&Row> = staged.iter().flat_map(|staged| &staged.touched).collect();
        self.send(grounds, Some(&edits), &touched, Vec::new())
    }

    pub fn finish_step(&mut self, grounds: &Grounds) -> Result<Vec<(Settings, Recomputed)>, Error> {
        let replies = self.wait(grounds)?;
        Ok(self.absorb(replies))
    }

    /// Has every worker carry out a command, and gives their replies.
    pub fn command(&mut self, grounds: &Grounds, command: Command) -> Result<Vec<Reply>, Error> {
        if let Some(running) = &mut self.running {
            running.flow.send(Request { chunks: Vec::new(), command });
        }
        self.wait(grounds)
    }

    fn wait(&mut self, grounds: &Grounds) -> Result<Vec<Reply>, Error> {
        let replies = self
            .running
            .as_mut()
            .map_or(Err(Failure::Stopped), |r| r.flow.wait(&grounds.interrupt));
        let replies =
            replies.and_then(|replies| match self.most_cases(&replies, grounds.limits.cases) {
                count if count > grounds.limits.cases => Err(Failure::TooManyCases(count)),
                _ => Ok(replies),
            });
        replies.map_err(|failure| self.fail(failure, grounds))
    }

    /// The number of cases after these replies, if it can be past `limit`. Each worker has checked
    /// only the interpretations that it holds.
    fn most_cases(&self, replies: &[Reply], limit: u64) -> u64 {
        let count = |(id, cases): &(u32, Cases)| {
            let settled = replies
                .iter()
                .flat_map(|r| if let Reply::Settled(all) = r { &all[..] } else { &[] });
            let changes = settled.filter(|settled| settled.id == *id).flat_map(|s| &s.changes);
            if (cases.len() + changes.clone().count()) as u64 <= limit {
                return 0;
            }
            let growth = changes
                .map(|(key, new)| i64::from(new.is_some()) - i64::from(cases.get(key).is_some()));
            (cases.len() as u64).saturating_add_signed(growth.sum())
        };
        self.kept.values().map(count).max().unwrap_or_default()
    }

    /// Sends the updates of `edits`, or without those of all the facts.
    fn send(
        &mut self,
        grounds: &Grounds,
        edits: Option<&[&Edit]>,
        touched: &[&Row],
        keep: Vec<(u32, Settings)>,
    ) -> Result<(), Error> {
        let Some(running) = &mut self.running else { return Ok(()) };
        let placed = running.place(&grounds.facts, touched);
        let (exist, horizons) = running.follow(&grounds.facts, touched, &self.plan);
        if !placed.is_empty() {
            self.command(grounds, Command::Spread(placed))?;
        }
        let chunks = |(port, source): (usize, &Port)| -> Vec<Chunk> {
            let mut updates = match source {
                Port::Interpretations => exist.clone(),
                Port::Horizon => horizons.clone(),
                Port::Stored(predicate, hidden) => {
                    grounds.facts.with_relation(predicate, |relation| {
                        let Some(edits) = edits else {
                            return relation.all_updates(hidden.as_ref());
                        };
                        let own: Vec<_> =
                            edits.iter().copied().filter(|e| e.predicate == *predicate).collect();
                        relation.updates(&own, hidden.as_ref())
                    })
                }
            }
            .into_iter();
            let next = || Some(updates.by_ref().take(UPDATES_PER_CHUNK).collect::<Vec<_>>());
            let chunks = std::iter::from_fn(next).take_while(|updates| !updates.is_empty());
            chunks.map(|updates| Chunk { port, updates }).collect()
        };
        let size =
            |edits: &[&Edit]| edits.iter().map(|e| e.added.len() + e.removed.len()).sum::<usize>();
        let chunks = match edits.is_some_and(|edits| size(edits) < PARALLEL_FROM) {
            true => self.plan.ports.iter().enumerate().flat_map(chunks).collect(),
            false => self
                .plan
                .ports
                .par_iter()
                .with_max_len(1)
                .enumerate()
                .flat_map_iter(chunks)
                .collect(),
        };
        if let Some(running) = &mut self.running {
            running
                .flow
                .send(Request { chunks, command: Command::Settle { keep, forget: Vec::new() } });
        }
        Ok(())
    }

    fn absorb(&mut self, replies: Vec<Reply>) -> Vec<(Settings, Recomputed)> {
        let settled = replies
            .into_iter()
            .flat_map(|r| if let Reply::Settled(all) = r { all } else { Vec::new() });
        let mut settled: Vec<_> = settled.collect();
        let absorb = |(settings, (id, cases)): (&Settings, &mut (u32, Cases))| {
            let mut recomputed = Recomputed::default();
            for settled in settled.extract_if(.., |settled| settled.id == *id) {
                recomputed.count += settled.recomputed;
                for (key, case) in settled.changes {
                    recomputed.changed.push(key.clone());
                    cases.set(key, case);
                }
            }
            recomputed.changed.sort();
            (settings.clone(), recomputed)
        };
        self.kept.iter_mut().map(absorb).collect()
    }

    /// Ends the flow, and says why.
    fn fail(&mut self, failure: Failure, grounds: &Grounds) -> Error {
        self.running = None;
        match failure {
            Failure::Limit { rule, excess } => {
                let rule = rule.and_then(|rule| self.plan.rules.get(rule));
                let (rule, line) =
                    rule.map(|(rule, span)| (rule.clone(), self.plan.program.line(*span))).unzip();
                let message = match rule.as_ref().zip(line) {
                    Some((rule, line)) => format!("the rule for `{rule}` on line {line} {excess}"),
                    None => format!("the program {excess}"),
                };
                Error::Limit { message, rule, line }
            }
            Failure::TooManyCases(count) => {
                Error::TooManyCases { count, limit: grounds.limits.cases }
            }
            Failure::Stopped => Error::Interrupted,
            Failure::Lost(reason) => {
                self.rest(reason.clone());
                Error::Unavailable(reason)
            }
        }
    }

    fn rest(&mut self, reason: String) {
        let rest = self.outage.as_ref().map_or(FIRST_REST, |last| LONGEST_REST.min(2 * last.rest));
        self.outage = Some(Outage { reason, since: Instant::now(), rest });
    }
}

impl Running {
    /// Decides which new interpretations to spread, and forgets those that an earlier step emptied.
    fn place(&mut self, facts: &Facts, touched: &[&Row]) -> Vec<(Row, bool)> {
        let new: Vec<&Row> =
            touched.iter().copied().filter(|row| !self.horizons.contains_key(*row)).collect();
        if self.flow.peers() == 1 || new.is_empty() {
            return Vec::new();
        }
        let gone = self.spread.extract_if(|row| !self.horizons.contains_key(row));
        let mut changes: Vec<(Row, bool)> = gone.map(|row| (row, false)).collect();
        for row in new {
            if (self.spread.len() < FEW_SPREAD || facts.size(row) >= LARGE)
                && self.spread.insert(row.clone())
            {
                changes.push((row.clone(), true));
            }
        }
        changes
    }

    /// The updates for `Port::Interpretations` and `Port::Horizon`.
    fn follow(
        &mut self,
        facts: &Facts,
        touched: &[&Row],
        plan: &Plan,
    ) -> (Vec<Update>, Vec<Update>) {
        let (mut exist, mut horizons) = (Vec::new(), Vec::new());
        for &row in touched {
            let new = facts.horizon(row, &plan.outcomes).map(Tick::of_case);
            let old = match new {
                Some(tick) => self.horizons.insert(row.clone(), tick),
                None => self.horizons.remove(row),
            };
            if old != new {
                horizons.extend(old.map(|tick| (row.clone(), tick, -1)));
                horizons.extend(new.map(|tick| (row.clone(), tick, 1)));
            }
            if old.is_some() != new.is_some() {
                exist.push((row.clone(), Tick::FIRST, if new.is_some() { 1 } else { -1 }));
            }
        }
        (exist, horizons)
    }
}
