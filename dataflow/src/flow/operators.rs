//! The operators that keep no state: each row's changes go out as they come in.

use std::sync::Arc;

use klog_lang::{Cell, Machine, Pattern, Plan, Row, RowBuilder, SolveError, Tick, Value};
use smallvec::SmallVec;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{CapabilitySet, Operator};
use timely::progress::Antichain;
use timely::progress::operate::FrontierInterest;

use super::arrange::{Change, Changes, Rows};
use super::guard::Guard;
use super::time::{Rounds, Time};

type Cells<'a> = SmallVec<[Cell<'a>; 16]>;

/// The most characters of a row's values that an error's message repeats.
const LONGEST_CONTEXT: usize = 200;

/// Turns each change into any number of items.
pub(super) fn expand<'s, D: 'static, O: Clone + 'static>(
    input: Changes<'s, D>,
    mut logic: impl FnMut(Change<D>, &mut Vec<O>) + 'static,
) -> Stream<'s, Time, Vec<O>> {
    input.unary::<CapacityContainerBuilder<Vec<O>>, _, _, _>(Pipeline, "Expand", |_, _| {
        move |input, output| {
            input.for_each(|stamp, changes| {
                let mut made = Vec::with_capacity(changes.len());
                changes.drain(..).for_each(|change| logic(change, &mut made));
                if !made.is_empty() {
                    output.session(&stamp).give_container(&mut made);
                }
            });
        }
    })
}

/// Changes each change where it is. A time may only move on.
pub(super) fn edit<'s>(input: Rows<'s>, mut logic: Box<dyn FnMut(&mut Change)>) -> Rows<'s> {
    input.unary::<CapacityContainerBuilder<_>, _, _, _>(Pipeline, "Edit", |_, _| {
        move |input, output| {
            input.for_each(|stamp, changes: &mut Vec<_>| {
                changes.iter_mut().for_each(&mut logic);
                output.session(&stamp).give_container(changes);
            });
        }
    })
}

/// Takes rows out of a recursion: the changes of all rounds add up at round zero.
pub(super) fn leave(input: Rows<'_>) -> Rows<'_> {
    let mut builder = OperatorBuilder::new("Leave".into(), input.scope());
    let (output, stream) = builder.new_output();
    let mut output = OutputBuilder::<_, CapacityContainerBuilder<_>>::from(output);
    let mut input =
        builder.new_input_connection(input, Pipeline, [(0, Antichain::from_elem(Rounds::RESET))]);
    builder.set_notify_for(0, FrontierInterest::Never);
    builder.build(move |_| {
        move |_| {
            let mut output = output.activate();
            input.for_each(|stamp, changes: &mut Vec<Change>| {
                let reset = |time: &Time| stamp.delayed(&Time { round: 0, ..*time }, 0);
                let capabilities: CapabilitySet<Time> = stamp.stamp().iter().map(reset).collect();
                changes.iter_mut().for_each(|change| change.1.round = 0);
                output.session(&capabilities).give_container(changes);
            });
        }
    });
    stream
}

pub(super) fn delay(input: Rows<'_>, undated: bool) -> Rows<'_> {
    let later = move |tick: Tick| match tick {
        Tick::FIRST if !undated => tick,
        _ => Tick::of_outcome(tick.slice()),
    };
    edit(input, Box::new(move |(_, time, _)| time.tick = later(time.tick)))
}

/// Adds these columns of a row's cells, whose first is the interpretation.
#[inline]
fn push_columns(builder: &mut RowBuilder, cells: &[Cell], columns: &[usize]) {
    columns.iter().for_each(|&column| builder.push_cell(cells[column + 1]));
}

pub(super) fn project(input: Rows<'_>, columns: Vec<usize>) -> Rows<'_> {
    let mut builder = RowBuilder::default();
    let project = move |(row, _, _): &mut Change| {
        let cells: Cells = row.cells().collect();
        builder.push_cell(cells[0]);
        push_columns(&mut builder, &cells, &columns);
        drop(cells);
        *row = builder.finish();
    };
    edit(input, Box::new(project))
}

/// Splits each row into a key and a value. The value starts with `tag`, if there is one.
pub(super) fn pairs<'s>(
    input: Rows<'s>,
    key: Vec<usize>,
    tag: Option<usize>,
    values: Vec<usize>,
) -> Changes<'s, (Row, Row)> {
    if tag.is_none() && key.iter().chain(&values).copied().eq(0..key.len() + values.len()) {
        // The columns are in order already, so the row is only cut.
        return expand(input, move |(row, time, diff): Change, out| {
            let (first, rest) = Cell::split(row.as_bytes(), 1 + key.len());
            let value = Row::from_encoded(Cell::split(rest, values.len()).0);
            out.push(((Row::from_encoded(first), value), time, diff));
        });
    }
    let mut builder = RowBuilder::default();
    expand(input, move |(row, time, diff): Change, out| {
        let cells: Cells = row.cells().collect();
        builder.push_cell(cells[0]);
        push_columns(&mut builder, &cells, &key);
        let key = builder.finish();
        tag.iter().for_each(|&tag| builder.push_int(tag as i64));
        push_columns(&mut builder, &cells, &values);
        out.push(((key, builder.finish()), time, diff));
    })
}

pub(super) fn select(
    input: Rows<'_>,
    patterns: Vec<Pattern>,
    slots: usize,
    output: Vec<Pattern>,
    guard: Guard,
) -> Rows<'_> {
    let (mut builder, mut slots) = (RowBuilder::default(), vec![None; slots]);
    expand(input, move |(row, time, diff): Change, out| {
        slots.fill(None);
        let mut columns = patterns.iter().zip(row.cells().skip(1));
        if !columns.all(|(p, cell)| *p == Pattern::Any || p.matches(&cell.value(), &mut slots)) {
            return;
        }
        row.cells().take(1).for_each(|interpretation| builder.push_cell(interpretation));
        for value in output.iter().map(|pattern| pattern.fill(&slots)) {
            guard.limits.admit(&value).unwrap_or_else(|limit| guard.exceeded(limit));
            builder.push(&value);
        }
        let row = builder.finish();
        guard.row(&row);
        out.push((row, time, diff));
    })
}

/// A row of the errors of rules: the rule's index, the interpretation and the message.
pub(super) fn trouble(rule: Option<usize>, row: &Row, message: &str) -> Row {
    let mut builder = RowBuilder::default();
    builder.push_int(rule.unwrap_or_default() as i64);
    row.cells().take(1).for_each(|interpretation| builder.push_cell(interpretation));
    builder.push_atom(message);
    builder.finish()
}

/// Runs a goal that reads no facts on each row.
pub(super) struct Caller {
    pub plan: Arc<Plan>,
    pub call: usize,
    pub equal: Vec<(usize, usize)>,
    pub output: Vec<usize>,
    pub rule: Option<usize>,
    pub guard: Guard,
}

impl Caller {
    /// The solutions, and the errors. Both depend on the row alone, so a retraction undoes them.
    pub fn render(self, input: Rows<'_>) -> (Rows<'_>, Rows<'_>) {
        let mut builder = OperatorBuilder::new("Call".into(), input.scope());
        let mut input = builder.new_input(input, Pipeline);
        builder.set_notify_for(0, FrontierInterest::Never);
        let ((solved, solutions), (raised, errors)) = (builder.new_output(), builder.new_output());
        let mut outputs =
            [solved, raised].map(OutputBuilder::<_, CapacityContainerBuilder<Vec<_>>>::from);
        let mut machine = Machine::new(self.plan.library(), self.guard.limits);
        let (mut rows, mut row_builder) = (Vec::new(), RowBuilder::default());
        builder.build(move |_| {
            move |_| {
                let [mut solved, mut raised] = outputs.each_mut().map(|output| output.activate());
                input.for_each(|stamp, changes: &mut Vec<Change>| {
                    let (mut solved, mut raised) = (solved.session(&stamp), raised.session(&stamp));
                    for (row, time, diff) in changes.drain(..) {
                        let error = self.run(&mut machine, &row, &mut row_builder, &mut rows);
                        solved.give_iterator(rows.drain(..).map(|row| (row, time, diff)));
                        raised.give_iterator(error.into_iter().map(|row| (row, time, diff)));
                    }
                });
            }
        });
        (solutions, errors)
    }

    /// Adds a row to `rows` for each solution, and gives the error that ended them, if any did.
    fn run(
        &self,
        machine: &mut Machine,
        row: &Row,
        builder: &mut RowBuilder,
        rows: &mut Vec<Row>,
    ) -> Option<Row> {
        self.guard.poll();
        let (call, cells) = (&self.plan.calls[self.call], row.cells().collect::<Cells>());
        let width = cells.len() - 1;
        let inputs: SmallVec<[Value; 4]> =
            call.inputs.iter().map(|&at| cells[at + 1].value()).collect();
        let outcome = machine.run(&call.query, &inputs, &mut |outputs| {
            if self
                .equal
                .iter()
                .any(|&(column, at)| cells[column + 1].value() != outputs[at - width])
            {
                return;
            }
            builder.push_cell(cells[0]);
            for &at in &self.output {
                match at.checked_sub(width) {
                    Some(output) => builder.push(&outputs[output]),
                    None => builder.push_cell(cells[at + 1]),
                }
            }
            let row = builder.finish();
            self.guard.row(&row);
            rows.push(row);
        });
        match outcome.err()? {
            SolveError::Limit(limit) => self.guard.exceeded(limit),
            SolveError::Raised(message) => {
                let named = call.names.iter().zip(&cells[1..]).filter(|(name, _)| *name != "_");
                let context: Vec<_> =
                    named.map(|(name, cell)| format!("{name} = {}", cell.value())).collect();
                let context: String = context.join(", ").chars().take(LONGEST_CONTEXT).collect();
                let message = if context.is_empty() {
                    message
                } else {
                    format!("{message}, where {context}")
                };
                let error = trouble(self.rule, row, &message);
                self.guard.row(&error);
                Some(error)
            }
        }
    }
}
