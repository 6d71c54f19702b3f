//! A `top` question, compiled for one program.

use klog_lang::{
    Aggregation, Atom, CheckedProgram, CheckedQuestion, Expression, Field, Frame, Interval,
    Operand, Schema, Top, Window,
};

use crate::measure::Measure;
use crate::source::Source;
use crate::{Misfit, Plan};

pub struct ListPlan {
    pub top: Top,
    /// The list's own window, which is the unit of all others.
    pub(super) window: Interval,
    /// It has one source.
    pub(super) plan: Plan,
    /// The lane that has each row's item, and the one that has it only if the row meets `where`.
    pub(super) lanes: [usize; 2],
    /// The entity set of the items, unless they are mere values.
    pub(super) item_set: Option<usize>,
}

impl ListPlan {
    /// None for a question that asks for no list.
    pub fn new(
        program: &CheckedProgram,
        frame: &Frame,
        question: &CheckedQuestion,
    ) -> Result<Option<ListPlan>, Misfit> {
        let Some(top) = question.top else { return Ok(None) };
        let malformed = || Misfit("a list needs a column and a `next` window".into());
        let Expression::Leaf(Operand::Aggregate(counted)) = &question.value else {
            return Err(malformed());
        };
        let (Some(Expression::Leaf(field)), Window::Next(window)) =
            (&counted.argument, counted.window)
        else {
            return Err(malformed());
        };
        let any = Aggregation { filter: None, ..(**counted).clone() };
        let any = Expression::Leaf(Operand::Aggregate(any.into()));
        let plan = Plan::of_amounts(program, frame, &[&any, &question.value])?;
        let lane = |at: usize| match &plan.amounts[at] {
            Expression::Leaf(probe) if let Measure::Scan(_, lane) = probe.measure => Ok(lane),
            _ => Err(malformed()),
        };
        let lanes = [lane(0)?, lane(1)?];
        let item_set = set_named_by(program.schema(), &plan.sources[0], field);
        Ok(Some(ListPlan { top, window, plan, lanes, item_set }))
    }

    pub(super) fn source(&self) -> &Source {
        &self.plan.sources[0]
    }

    pub(super) fn table(&self) -> &Atom {
        &self.source().way.table
    }
}

/// The entity set whose identifiers a column of a source's rows holds.
fn set_named_by(schema: &Schema, source: &Source, field: &Field) -> Option<usize> {
    let index = match &field.through {
        Some(reference) => source.parent(schema, reference).ok()?.set,
        None => source.table,
    };
    let table = &schema.signatures[index];
    let column = table.position(&field.column)?;
    if table.key() == Some(column) { Some(index) } else { table.columns[column].set() }
}
