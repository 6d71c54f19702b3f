//! Reads that the dataflow answers, each at one commit.

use std::collections::BTreeMap;

use klog_dataflow::{self as dataflow, AsOf, Domain as Flow};
use klog_kernel::{Answer, Extent, Question, Tuple, case_key};
use klog_lang::{Frame, Predicate, Row, Tick};
use klog_proto::{
    DomainInfo, Graph, GraphQuery, InterpretationInfo, RelationCount, RelationPage, RelationQuery,
    RelationRow, SliceCount,
};

use super::keeper::Keeper;
use super::{Domain, State};
use crate::error::{Error, Result};
use crate::export::facts::StoredFacts;
use crate::export::graph::picture_out;
use crate::wire::{
    as_of_in, key_out, parameter_interpretation, parameter_value, signature_out, slice_out,
    value_in, value_out,
};

const INTERPRETATIONS_LISTED: usize = 1000;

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

impl Domain {
    pub fn info(&self) -> Result<DomainInfo> {
        self.call(Keeper::info)
    }

    /// One page of a stored or derived relation.
    pub fn relation(&self, name: &str, query: &RelationQuery) -> Result<RelationPage> {
        let (name, query) = (name.to_owned(), query.clone());
        let (commit, page) = self.call(move |keeper| {
            let state = keeper.state();
            check_as_of(keeper.flow()?, query.as_of.as_deref())?;
            Ok((state.commit, keeper.flow()?.relation(&relation_query(&state, name, &query)?)?))
        })?;
        let rows = page.rows.iter().map(key_out);
        let rows =
            rows.map(|(interpretation, args)| RelationRow { interpretation, args }).collect();
        Ok(RelationPage { commit, rows, next: page.next.map(|row| hex::encode(row.as_bytes())) })
    }

    /// An interpretation's graph, or the part of it around a case.
    pub fn graph(&self, query: &GraphQuery) -> Result<Graph> {
        let query = query.clone();
        let (state, answer) = self.call(move |keeper| {
            let state = keeper.state();
            check_as_of(keeper.flow()?, query.as_of.as_deref())?;
            let (frame, question) = graph_question(&state, &query)?;
            let answer = keeper.flow()?.ask(frame, question)?;
            Ok((state, answer))
        })?;
        match answer {
            Answer::Graph(picture) => Ok(picture_out(picture?, &state)),
            _ => Err(Error::wrong_answer()),
        }
    }

    pub(crate) fn stored_facts(&self) -> Result<StoredFacts> {
        self.call(|keeper| {
            let facts = keeper.flow.facts();
            let unlabelled = facts.unlabelled().cloned().collect();
            Ok(StoredFacts { commit: keeper.ledger.commit(), edits: facts.export(), unlabelled })
        })
    }
}

impl Keeper {
    fn info(&mut self) -> Result<DomainInfo> {
        let state = self.state();
        let schema = state.catalog.program.schema();
        let mut info = DomainInfo {
            name: self.shared.name.clone(),
            commit: state.commit,
            program: state.catalog.program.source().into(),
            signatures: schema.signatures.iter().map(|s| signature_out(schema, s)).collect(),
            facts: state.facts,
            tasks: state.task_infos(),
            ..DomainInfo::default()
        };
        let flow = self.flow()?;
        for (derived, counts) in [(false, flow.facts().counts()), (true, flow.derived_counts()?)] {
            info.counts.extend(counts.into_iter().map(|(Predicate { name, arity }, rows)| {
                RelationCount { relation: name.into(), arity, rows, derived }
            }));
        }
        let mut slices = BTreeMap::new();
        for interpretation in flow.facts().interpretations() {
            for (slice, facts) in interpretation.slices {
                *slices.entry(slice).or_default() += facts;
            }
            info.interpretation_count += 1;
            if info.interpretations.len() < INTERPRETATIONS_LISTED {
                let (labelled, facts) = (interpretation.labelled, interpretation.facts);
                let name = value_out(&interpretation.name);
                info.interpretations.push(InterpretationInfo { name, labelled, facts });
            }
        }
        let count = |(slice, facts)| SliceCount { slice: slice_out(slice), facts };
        Ok(DomainInfo { slices: slices.into_iter().map(count).collect(), ..info })
    }
}

fn relation_query(
    state: &State,
    name: String,
    query: &RelationQuery,
) -> Result<dataflow::RelationQuery> {
    if query.limit == Some(0) {
        return Err(Error::invalid("invalid_parameter", "`limit` must be at least 1"));
    }
    let cursor = |text: &str| {
        let row = hex::decode(text).ok().and_then(|bytes| Row::from_bytes(&bytes));
        row.ok_or_else(|| Error::invalid("invalid_parameter", "`cursor` must be a page's `next`"))
    };
    let frame = query.task.as_ref().map(|task| state.task(task)).transpose()?;
    let as_of = query.as_of.as_deref().map(as_of_in).transpose()?.or(frame.map(|_| None));
    Ok(dataflow::RelationQuery {
        name,
        arity: query.arity,
        interpretation: parameter_interpretation(&query.interpretation)?,
        as_of: as_of.map(|slice| slice.map_or(AsOf::Latest, AsOf::Slice)),
        frame: frame.map(|(task, _)| task.spec.frame.clone()),
        after: query.cursor.as_deref().map(cursor).transpose()?,
        limit: ROWS.given(query.limit),
    })
}

fn graph_question<'a>(
    state: &'a State,
    query: &GraphQuery,
) -> Result<(Option<&'a Frame>, Question)> {
    let interpretation = parameter_interpretation(&query.interpretation)?;
    let interpretation = interpretation.unwrap_or_else(|| state.default_interpretation.clone());
    let ids =
        query.id.iter().map(|id| value_in(&parameter_value(id))).collect::<Result<Vec<_>>>()?;
    let task = query.task.as_ref().map(|task| state.task(task)).transpose()?;
    let key = match task {
        Some((_, data)) => case_key(data.cases.target(), &interpretation, &ids),
        None if ids.is_empty() => Row::new([&interpretation]),
        None => {
            return Err(Error::invalid(
                "invalid_parameter",
                "`id` names a case, so it needs `task`",
            ));
        }
    };
    let spec = task.map(|(task, _)| &task.spec);
    let reach = spec.map_or(0, |spec| spec.settings.radius + spec.settings.distance);
    let extent = Extent {
        depth: query.depth.unwrap_or(reach),
        fanout: FANOUT.given(query.fanout),
        vertices: VERTICES.given(query.limit),
    };
    let at = query.as_of.as_deref().map(as_of_in).transpose()?.map(Tick::of_case);
    Ok((spec.map(|spec| &spec.frame), Question::Graph { tuple: Tuple { key, at }, extent }))
}

/// Integers and dates are ordered, but a slice of the wrong kind would show all or nothing.
pub fn check_as_of(flow: &Flow, as_of: Option<&str>) -> Result<()> {
    let Some(slice) = as_of.map(as_of_in).transpose()?.flatten() else { return Ok(()) };
    flow.facts().unlike(slice).map_or(Ok(()), |example| {
        let message = format!("`as_of` is {slice}, but the facts' slices are like {example}");
        Err(Error::invalid("invalid_slice", message))
    })
}
