//! Relations and graphs, each read at one commit.

use klog_dataflow::{self as dataflow, AsOf, FeatureSpec};
use klog_kernel::{Extent, Tuple};
use klog_lang::{Frame, Row, Slice, Tick};
use klog_learn::Progress;
use klog_proto::{Graph, GraphQuery, RelationPage, RelationQuery, RelationRow};

use super::FactsHandle;
use crate::domain::DomainState;
use crate::domain::named::key_of;
use crate::error::{Error, Result};
use crate::export::graph::picture_out;
use crate::wire::{as_of_in, key_out, parameter_interpretation, parameter_value};

/// A size that a request may choose: its default, and the most that it gets.
struct Size(usize, usize);

const ROWS: Size = Size(1000, 100_000);
const FANOUT: Size = Size(100, usize::MAX);
const VERTICES: Size = Size(10_000, 1_000_000);

impl Size {
    fn given(&self, asked: Option<usize>) -> usize {
        asked.unwrap_or(self.0).min(self.1)
    }
}

impl FactsHandle {
    /// One page of a stored or derived relation.
    pub fn relation(
        &self,
        name: &str,
        query: &RelationQuery,
        progress: &Progress,
    ) -> Result<RelationPage> {
        let state = self.domain.state();
        let (commit, query) = (state.commit, relation_query(&state, name.into(), query)?);
        let page = state.snapshot.relation(&query, progress.cancel_flag())?;
        let rows = page.rows.iter().map(key_out);
        let rows =
            rows.map(|(interpretation, args)| RelationRow { interpretation, args }).collect();
        Ok(RelationPage { commit, rows, next: page.next.map(|row| hex::encode(row.as_bytes())) })
    }

    /// An interpretation's graph, or the part of it around a case.
    pub fn graph(&self, query: &GraphQuery, progress: &Progress) -> Result<Graph> {
        let state = self.domain.state();
        let (frame, tuple, extent) = graph_query(&state, query)?;
        let snapshot = state.snapshot.with_graph(progress.cancel_flag())?;
        let picture = snapshot.reader(frame, progress.cancel_flag())?.picture(&tuple, extent);
        let picture = picture.map_err(dataflow::Error::from)??;
        Ok(picture_out(picture, state.catalog.program.schema(), state.commit))
    }
}

fn spec_of<'a>(state: &'a DomainState, task: Option<&str>) -> Result<Option<&'a FeatureSpec>> {
    task.map(|task| state.catalog.task(task)?.usable_spec()).transpose()
}

fn relation_query(
    state: &DomainState,
    name: String,
    query: &RelationQuery,
) -> Result<dataflow::RelationQuery> {
    let as_of = read_as_of(state, query.as_of.as_deref())?;
    if query.limit == Some(0) {
        return Err(Error::invalid("invalid_parameter", "`limit` must be at least 1"));
    }
    let cursor = |text: &str| {
        let row = hex::decode(text).ok().and_then(|bytes| Row::from_bytes(&bytes));
        row.ok_or_else(|| Error::invalid("invalid_parameter", "`cursor` must be a page's `next`"))
    };
    let frame = spec_of(state, query.task.as_deref())?.map(|spec| &spec.frame);
    let as_of = as_of.or(frame.map(|_| None));
    Ok(dataflow::RelationQuery {
        name,
        arity: query.arity,
        interpretation: parameter_interpretation(&query.interpretation)?,
        as_of: as_of.map(|slice| slice.map_or(AsOf::Latest, AsOf::Slice)),
        frame: frame.cloned(),
        after: query.cursor.as_deref().map(cursor).transpose()?,
        limit: ROWS.given(query.limit),
    })
}

fn graph_query<'a>(
    state: &'a DomainState,
    query: &GraphQuery,
) -> Result<(Option<&'a Frame>, Tuple, Extent)> {
    let at = read_as_of(state, query.as_of.as_deref())?.map(Tick::of_case);
    let interpretation = parameter_interpretation(&query.interpretation)?;
    let ids: Vec<_> = query.id.iter().map(|id| parameter_value(id)).collect();
    let spec = spec_of(state, query.task.as_deref())?;
    let key = match spec.and_then(|spec| state.snapshot.cases_of(&spec.frame)) {
        Some(cases) => key_of(state, cases, interpretation, &ids)?,
        None if ids.is_empty() => {
            Row::new([interpretation.as_ref().unwrap_or(&state.default_interpretation)])
        }
        None => {
            return Err(Error::invalid(
                "invalid_parameter",
                "`id` names a case, so it needs `task`",
            ));
        }
    };
    let reach = spec.map_or(0, |spec| spec.settings.radius + spec.settings.distance);
    let extent = Extent {
        depth: query.depth.unwrap_or(reach),
        fanout: FANOUT.given(query.fanout),
        vertices: VERTICES.given(query.limit),
    };
    Ok((spec.map(|spec| &spec.frame), Tuple { key, at }, extent))
}

/// The slice that `as_of` names, which is none for `latest`. Integers and dates are ordered, but one
/// of the wrong kind would show all or nothing.
pub fn read_as_of(state: &DomainState, as_of: Option<&str>) -> Result<Option<Option<Slice>>> {
    let as_of = as_of.map(as_of_in).transpose()?;
    match as_of.flatten().and_then(|slice| Some((slice, state.snapshot.facts().unlike(slice)?))) {
        None => Ok(as_of),
        Some((slice, example)) => {
            let message = format!("`as_of` is {slice}, but the facts' slices are like {example}");
            Err(Error::invalid("invalid_slice", message))
        }
    }
}
