//! One running timely computation, from the outside: requests go in, and each worker replies to each.
//!
//! A request takes one step of the dataflow's time, and only one is under way at once. After an
//! error a computation is of no more use, so its methods take it, and give it back only if all
//! went well.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use klog_facts::Facts;
use klog_kernel::{FrameCases, Graph, Settled};
use klog_lang::{CaseSource, Limits, Plan};
use timely::CommunicationConfig;

use crate::cluster::Mesh;
use crate::derived::{Derived, Wanted};
use crate::flow::{Blueprint, Command, Coverage, Delta, Failure, Reply, Request, Workers};
use crate::layers::Layers;
use crate::{Error, FeatureSpec, Placement, Stepped};

/// How soon a wait notices that it has been interrupted.
const PATIENCE: Duration = Duration::from_millis(20);

/// What a computation starts from.
pub(crate) struct Start<'a> {
    pub placement: &'a Placement,
    pub limits: Limits,
    pub plan: Arc<Plan>,
    pub coverage: Coverage,
    pub wanted: &'a Wanted,
    pub facts: &'a Facts,
    /// What the same program has derived from these facts before. Only the rules are run again.
    pub known: Option<&'a Derived>,
    /// The facts were accepted before, bit by bit, and may not be refused for their bulk.
    pub trusted: bool,
}

/// Dropping it stops the workers, in every process, and frees their memory.
pub(crate) struct Computation {
    requests: Sender<Request>,
    replies: Receiver<Result<Reply, Failure>>,
    /// Stands before `workers`, to be dropped first.
    _mesh: Option<Mesh>,
    workers: Workers,
    blueprint: Blueprint,
    steps: u32,
}

impl Computation {
    pub fn start(start: Start<'_>, stop: &AtomicBool) -> Result<(Computation, Derived), Error> {
        let Start { placement, limits, plan, coverage, wanted, facts, known, trusted } = start;
        // Peers keep nothing from one computation to the next, so they need every layer filled.
        let earlier = known.filter(|_| placement.leader.is_none());
        let layers = Arc::new(Layers::new(&plan, earlier.map(|earlier| &*earlier.layers)));
        let graph = match (earlier, layers.ids()) {
            (None, _) => Graph::empty(placement.workers),
            (Some(earlier), ids) if earlier.layers.ids().is_subset(&ids) => earlier.graph.clone(),
            (Some(earlier), ids) => earlier.graph.with_layers(|id| ids.contains(&id)),
        };
        let processes = placement.processes();
        let blueprint = Blueprint { plan, coverage, layers, limits, trusted, processes };
        let computation = Computation::spawn(placement, &blueprint, graph)
            .map_err(|f| f.into_error(&blueprint))?;
        let frames = blueprint
            .plan
            .frames
            .iter()
            .map(|frame| known?.frame_cases(frame.frame.as_ref()).cloned());
        let mut cases: Vec<FrameCases> = frames.map(Option::unwrap_or_default).collect();
        let command = computation.keeping(&mut cases, wanted, true);
        let request = Request { delta: Some(Delta::of_all(facts)), command };
        computation
            .advance(request, cases, stop)
            .map(|(computation, derived, _)| (computation, derived))
    }

    fn spawn(
        placement: &Placement,
        blueprint: &Blueprint,
        graph: Graph,
    ) -> Result<Computation, Failure> {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        let leader = placement.leader.as_ref();
        let mesh = leader.map(|it| it.summon(&blueprint.order(), outbox.clone())).transpose()?;
        let allocators = match &mesh {
            Some(mesh) => mesh.allocators()?,
            None => CommunicationConfig::Process(placement.workers)
                .try_build()
                .map_err(Failure::Lost)?,
        };
        let workers = Workers::spawn(allocators, blueprint.clone(), graph, Some(inbox), outbox)?;
        Ok(Computation {
            requests,
            replies,
            _mesh: mesh,
            workers,
            blueprint: blueprint.clone(),
            steps: 0,
        })
    }

    /// Why it has ended, if it has since the last request's replies.
    pub fn failure(&self) -> Option<Error> {
        Some(self.replies.try_recv().ok()?.err()?.into_error(&self.blueprint))
    }

    pub fn rows_made(&self) -> u64 {
        self.workers.rows_made()
    }

    /// Whether the dataflow's clock is about to run out, so that it should be built anew.
    pub fn is_worn(&self) -> bool {
        self.steps > u32::MAX / 2
    }

    /// Keeps exactly these settings from now on. They are of the frames that it has.
    pub fn keep(
        self,
        derived: &Derived,
        wanted: &Wanted,
        trusted: bool,
        stop: &AtomicBool,
    ) -> Result<(Computation, Derived), Error> {
        let mut cases = derived.cases.clone();
        let command = Command { trusted, ..self.keeping(&mut cases, wanted, false) };
        let request = Request { delta: None, command };
        self.advance(request, cases, stop).map(|(computation, derived, _)| (computation, derived))
    }

    /// Follows a change of the facts from which `derived` came.
    pub fn step(
        self,
        derived: &Derived,
        delta: Delta,
        stop: &AtomicBool,
    ) -> Result<(Computation, Derived, Stepped), Error> {
        let command = Command { keep: Vec::new(), follows_vectors: true, trusted: false };
        self.advance(Request { delta: Some(delta), command }, derived.cases.clone(), stop)
    }

    /// Goes back to facts whose vectors are still known, and so computes none.
    pub fn step_back(mut self, delta: Delta, stop: &AtomicBool) -> Result<Computation, Error> {
        let command = Command { keep: Vec::new(), follows_vectors: false, trusted: true };
        self.ask(Request { delta: Some(delta), command }, stop).map(|_| self)
    }

    /// Makes room in `cases` for the wanted settings, and gives the command that fills it.
    fn keeping(&self, cases: &mut [FrameCases], wanted: &Wanted, is_first: bool) -> Command {
        let mut keep = Vec::new();
        for (at, (frame, cases)) in self.blueprint.plan.frames.iter().zip(cases).enumerate() {
            let (Some(target), Some(wanted)) = (&frame.target, wanted.get(&frame.frame)) else {
                continue;
            };
            if target.cases == CaseSource::Question {
                *cases = cases.keeping(target, wanted);
            } else if is_first || !cases.kept().map(|(settings, _)| settings).eq(wanted) {
                keep.push((
                    at,
                    wanted.iter().map(|s| (s.clone(), cases.get(s).is_none())).collect(),
                ));
                *cases = cases.keeping(target, wanted);
            }
        }
        Command { keep, follows_vectors: true, trusted: false }
    }

    fn advance(
        mut self,
        request: Request,
        mut cases: Vec<FrameCases>,
        stop: &AtomicBool,
    ) -> Result<(Computation, Derived, Stepped), Error> {
        let mut reports: Vec<Vec<Settled>> = vec![Vec::new(); cases.len()];
        for (frame, settled) in self.ask(request, stop)?.into_iter().flat_map(|reply| reply.0) {
            reports[frame].push(settled);
        }
        let (Blueprint { plan, layers, limits, .. }, mut stepped) =
            (self.blueprint.clone(), Stepped::default());
        for ((frame, cases), reports) in plan.frames.iter().zip(&mut cases).zip(reports) {
            let Some(frame) = frame.frame.as_ref().filter(|_| !reports.is_empty()) else {
                continue;
            };
            for (recomputed, (settings, cases)) in
                cases.apply(reports).into_iter().zip(cases.kept())
            {
                // Each process has counted only its own cases.
                if cases.len() as u64 > limits.cases {
                    let cause =
                        Error::TooManyCases { count: cases.len() as u64, limit: limits.cases };
                    return Err(Error::Outgrown {
                        frame: Box::new(frame.clone()),
                        cause: Box::new(cause),
                    });
                }
                stepped.features.insert(
                    FeatureSpec { frame: frame.clone(), settings: settings.clone() },
                    recomputed,
                );
            }
        }
        stepped.changes = Some(self.workers.shards().take_changes());
        let (graph, listing, hubs) = self.workers.shards().results();
        Ok((self, Derived { plan, layers, graph, listing, cases, hubs }, stepped))
    }

    /// Each worker's reply to a request.
    fn ask(&mut self, request: Request, stop: &AtomicBool) -> Result<Vec<Reply>, Error> {
        self.steps += 1;
        // If worker 0 is gone, it has left the reason among the replies.
        self.requests.send(request).ok();
        self.workers.wake(1);
        let mut replies = Vec::new();
        while replies.len() < self.workers.shards().count() * self.blueprint.processes {
            let reply = match self.replies.recv_timeout(PATIENCE) {
                Ok(reply) => reply,
                Err(RecvTimeoutError::Timeout) if !stop.load(Ordering::Relaxed) => continue,
                Err(RecvTimeoutError::Timeout) => Err(Failure::Stopped),
                Err(RecvTimeoutError::Disconnected) => {
                    Err(Failure::Lost("the workers have stopped".into()))
                }
            };
            replies.push(reply.map_err(|failure| failure.into_error(&self.blueprint))?);
        }
        Ok(replies)
    }
}
