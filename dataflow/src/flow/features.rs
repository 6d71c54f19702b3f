//! The operator at the end of the dataflow: it takes the changes to each signature into a
//! casebook, and when a step is complete carries out its command and emits the changed cases.
//!
//! Most interpretations belong to one worker. A *spread* one has its graph on every worker, and
//! its cases divided among them.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashSet;
use klog_kernel::{Casebook, Feed, SettleError, Share};
use klog_lang::{Row, Tick};
use serde::{Deserialize, Serialize};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Concatenate;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use xxhash_rust::xxh3::xxh3_64;

use super::arrange::{Change, Rows};
use super::guard::{Guard, fail};
use super::listing::{Listed, Listing};
use super::operators::expand;
use super::time::Time;
use super::{Blueprint, Command, Failure, Reply};

/// A change on its way to one worker's casebook. The tick has moved from its time into the data.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Delivery {
    worker: u16,
    spread: bool,
    feed: Feed,
    row: Row,
    tick: Tick,
    diff: i64,
}

pub(super) struct Features {
    casebook: Casebook,
    listing: Listing,
    spread: Rc<RefCell<HashSet<Row>>>,
    guard: Guard,
}

impl Features {
    pub fn new(blueprint: &Blueprint, listing: Listing, guard: Guard) -> Features {
        let Blueprint { plan, limits, .. } = blueprint;
        let casebook =
            Casebook::new(plan.program.schema().clone(), plan.target.clone(), limits.cases);
        Features { casebook, listing, spread: Rc::default(), guard }
    }

    fn route<'s>(&self, feed: Feed, rows: Rows<'s>) -> Stream<'s, Time, Vec<Delivery>> {
        let (spread, peers) = (self.spread.clone(), rows.scope().peers() as u16);
        expand(rows, move |(row, time, diff): Change, out| {
            let to =
                |worker, spread, row| Delivery { worker, spread, feed, row, tick: time.tick, diff };
            if peers == 1 {
                return out.push(to(0, false, row));
            }
            let interpretation = row.prefix(1);
            if spread.borrow().contains(&interpretation) {
                out.extend((0..peers).map(|worker| to(worker, true, row.clone())));
            } else {
                out.push(to(
                    (xxh3_64(interpretation.as_bytes()) % u64::from(peers)) as u16,
                    false,
                    row,
                ));
            }
        })
    }

    pub fn render<'s>(
        mut self,
        feeds: Vec<(Feed, Rows<'s>)>,
        listed: Listed<'s>,
        commands: Stream<'s, Time, Vec<(usize, Command)>>,
    ) -> Stream<'s, Time, Vec<Reply>> {
        let scope = commands.scope();
        let share = Share { index: scope.index(), of: scope.peers() };
        let deliveries: Vec<_> =
            feeds.into_iter().map(|(feed, rows)| self.route(feed, rows)).collect();
        let deliveries = scope.concatenate(deliveries);

        let mut builder = OperatorBuilder::new("Features".into(), scope);
        let mut deliveries =
            builder.new_input(deliveries, Exchange::new(|d: &Delivery| d.worker.into()));
        let mut commands =
            builder.new_input(commands, Exchange::new(|c: &(usize, Command)| c.0 as u64));
        let mut listed = builder.new_input(listed, Pipeline);
        let (output, replies) = builder.new_output();
        let mut output = OutputBuilder::<_, CapacityContainerBuilder<Vec<Reply>>>::from(output);
        let mut pending = None;
        builder.build(move |_| {
            move |frontiers| {
                deliveries.for_each(|_, deliveries| {
                    for Delivery { spread, feed, row, tick, diff, .. } in deliveries.drain(..) {
                        let share = if spread { share } else { Share::WHOLE };
                        self.casebook.update(feed, &row, tick, diff, share);
                    }
                });
                listed.for_each(|_, _| {});
                commands.for_each(|stamp, commands| {
                    pending = commands.pop().map(|(_, command)| (stamp.retain_stamp(0), command));
                });
                let step =
                    pending.iter().flat_map(|(held, _)| held.iter()).map(|c| c.time().step).min();
                let passed = |step| {
                    frontiers.iter().all(|f| f.frontier().iter().all(|time| time.step > step))
                };
                if let Some(step) = step.filter(|&step| passed(step))
                    && let Some((capability, command)) = pending.take()
                {
                    self.listing.advance(step);
                    output.activate().session(&capability).give(self.obey(command));
                }
            }
        });
        replies
    }

    fn obey(&mut self, command: Command) -> Reply {
        match command {
            Command::Settle { keep, forget } => {
                forget.into_iter().for_each(|id| self.casebook.forget(id));
                keep.into_iter().for_each(|(id, settings)| self.casebook.keep(id, settings));
                self.guard.settled();
                match self.casebook.settle(self.guard.stop_flag()) {
                    Ok(settled) => Reply::Settled(settled),
                    Err(SettleError::TooManyCases { count }) => fail(Failure::TooManyCases(count)),
                    Err(SettleError::Stopped) => fail(Failure::Stopped),
                }
            }
            Command::Spread(changes) => {
                let mut spread = self.spread.borrow_mut();
                for (interpretation, everywhere) in changes {
                    match everywhere {
                        true => spread.insert(interpretation),
                        false => spread.remove(&interpretation),
                    };
                }
                Reply::Done
            }
            Command::Ask(question) => Reply::Answer(self.casebook.ask(&question)),
            Command::Rows(wanted) => Reply::Rows(self.listing.rows(&wanted)),
            Command::Counts => Reply::Counts(self.listing.counts()),
            Command::Troubles(examples) => Reply::Troubles(self.listing.troubles(examples)),
        }
    }
}
