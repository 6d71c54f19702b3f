//! The operator at the end of the dataflow. Once every shard has a step, it carries out the step's
//! command, and replies with what has changed of this worker's share of each frame's cases.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_kernel::{CaseTracker, Graph, SettleError, Share, Step};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;

use super::guard::{Guard, fail};
use super::records::Stored;
use super::shards::Shards;
use super::time::Time;
use super::{Command, Failure, Reply};
use crate::layers::Layers;

struct Trackers {
    /// By the index of their frame in the plan.
    each: BTreeMap<usize, CaseTracker>,
    share: Share,
    layers: Arc<Layers>,
    shards: Arc<Shards>,
    /// As of the last step.
    graph: Graph,
    guard: Guard,
}

pub(super) fn track<'s>(
    stored: Stored<'s>,
    commands: Stream<'s, Time, Vec<(usize, Command)>>,
    layers: Arc<Layers>,
    shards: Arc<Shards>,
    guard: Guard,
) -> Stream<'s, Time, Vec<Reply>> {
    let scope = commands.scope();
    let (share, graph) =
        (Share { index: scope.index(), of: scope.peers() }, Graph::empty(shards.count()));
    let mut trackers = Trackers { each: BTreeMap::new(), share, layers, shards, graph, guard };

    let mut builder = OperatorBuilder::new("Cases".into(), scope);
    let mut commands =
        builder.new_input(commands, Exchange::new(|c: &(usize, Command)| c.0 as u64));
    let mut stored = builder.new_input(stored, Pipeline);
    let (output, replies) = builder.new_output();
    let mut output = OutputBuilder::<_, CapacityContainerBuilder<Vec<Reply>>>::from(output);
    let mut pending = None;
    builder.build(move |_| {
        move |frontiers| {
            stored.for_each(|_, _| {});
            commands.for_each(|stamp, commands| {
                pending = commands.pop().map(|(_, command)| (stamp.retain_stamp(0), command));
            });
            let step =
                pending.iter().flat_map(|(held, _)| held.iter()).map(|c| c.time().step).min();
            let passed =
                |step| frontiers.iter().all(|f| f.frontier().iter().all(|time| time.step > step));
            if let Some((capability, command)) = pending.take_if(|_| step.is_some_and(passed)) {
                let reply = trackers.obey(command).unwrap_or_else(|failure| fail(failure));
                output.activate().session(&capability).give(reply);
            }
        }
    });
    replies
}

impl Trackers {
    fn obey(
        &mut self,
        Command { keep, follows_vectors, trusted }: Command,
    ) -> Result<Reply, Failure> {
        self.guard.settled();
        let (stop, limit) = (self.guard.stop_flag(), self.guard.limits.cases);
        for (frame, kept) in keep {
            let layout = self.layers.layouts[frame].clone();
            self.each.insert(frame, CaseTracker::new(layout, self.share, limit, &kept));
        }
        let [after, changes] = self.shards.graphs();
        let step = Step { before: &self.graph, changes: &changes, after: &after };
        let reviews = self.each.iter_mut().map(|(&frame, tracker)| {
            tracker.review(step, follows_vectors, stop).map_err(|error| failure(frame, error))
        });
        let reviews: Vec<_> = reviews.collect::<Result<_, _>>()?;
        drop(changes);
        self.graph = after;
        let counts = self.each.iter().map(|(frame, tracker)| (*frame, tracker.count()));
        if let Some((count, frame)) =
            self.shards.reviewed(counts).filter(|(count, _)| *count > limit)
        {
            return Err(Failure::TooManyCases { frame, count });
        }
        let most_bytes = if trusted { u64::MAX } else { self.guard.limits.task_bytes };
        let mut reply = Vec::new();
        for ((&frame, tracker), review) in self.each.iter_mut().zip(reviews) {
            let settled = tracker
                .compute(review, &self.graph, most_bytes, stop)
                .map_err(|error| failure(frame, error))?;
            reply.extend((!settled.is_empty()).then_some((frame, settled)));
            if self.share.index == 0 {
                self.shards.share_hubs(frame, tracker.hubs().clone());
            }
        }
        Ok(Reply(reply))
    }
}

fn failure(frame: usize, error: SettleError) -> Failure {
    match error {
        SettleError::TooManyCases { count } => Failure::TooManyCases { frame, count },
        SettleError::TooManyFeatures => Failure::TooManyFeatures { frame },
        SettleError::Stopped => Failure::Stopped,
    }
}
