//! What workers build their dataflow from, and how another process gets the same.

use std::sync::Arc;

use klog_lang::{CheckedProgram, Frame, FrameError, Limits, Plan, Predicate};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Failure;
use crate::derived::Wanted;
use crate::layers::Layers;

/// How much of a program a flow computes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Coverage {
    /// The relations and the graph, for these frames in order.
    Frames(Vec<Option<Frame>>),
    Relations,
    Only(Option<Frame>, Predicate),
}

impl Coverage {
    /// Most domains get a task before anyone asks about their graph, so without either it has none.
    pub fn of(wanted: &Wanted, is_graph_asked_for: bool) -> Coverage {
        match is_graph_asked_for || !wanted.contains_key(&None) {
            true => Coverage::Frames(wanted.keys().cloned().collect()),
            false => Coverage::Relations,
        }
    }

    pub fn plan(&self, program: &Arc<CheckedProgram>) -> Result<Arc<Plan>, FrameError> {
        Ok(Arc::new(match self {
            Coverage::Frames(frames) => Plan::new(program, frames)?,
            Coverage::Relations => Plan::without_graph(program)?,
            Coverage::Only(frame, predicate) => Plan::only(program, frame.as_ref(), predicate)?,
        }))
    }
}

#[derive(Clone)]
pub(crate) struct Blueprint {
    pub plan: Arc<Plan>,
    pub coverage: Coverage,
    pub layers: Arc<Layers>,
    pub limits: Limits,
    /// The first facts were accepted before, bit by bit, and may not be refused for their bulk.
    pub trusted: bool,
    pub processes: usize,
}

/// A blueprint on its way to a peer, which makes the plan again from the program's text.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Order {
    source: String,
    coverage: Coverage,
    limits: Limits,
    trusted: bool,
    processes: usize,
    fingerprint: u64,
}

/// Workers whose operators differ would exchange rows that mean different things.
fn fingerprint(plan: &Plan) -> u64 {
    xxh3_64(format!("{:?}", (&plan.nodes, &plan.loops, &plan.ports)).as_bytes())
}

impl Blueprint {
    pub fn order(&self) -> Order {
        let Blueprint { plan, coverage, limits, trusted, processes, .. } = self.clone();
        let (source, fingerprint) = (plan.program.source().into(), fingerprint(&plan));
        Order { source, coverage, limits, trusted, processes, fingerprint }
    }
}

impl Order {
    pub fn blueprint(&self) -> Result<Blueprint, Failure> {
        let Order { source, coverage, limits, trusted, processes, .. } = self.clone();
        let program = klog_lang::check(&source, &limits).program;
        let plan = program.and_then(|program| coverage.plan(&program).ok());
        match plan.filter(|plan| fingerprint(plan) == self.fingerprint) {
            Some(plan) => Ok(Blueprint {
                layers: Layers::new(&plan, None).into(),
                plan,
                coverage,
                limits,
                trusted,
                processes,
            }),
            None => {
                Err(Failure::Lost("it plans the rules differently; run one build on all".into()))
            }
        }
    }
}
