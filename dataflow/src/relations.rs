//! Reads a snapshot's relations, stored or derived, and the errors of its rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use klog_lang::{Frame, FramePlan, NodeId, Predicate, Row, Slice, Tick, Usage, Value, nearest};

use crate::derived::{Derived, Wanted};
use crate::flow::Coverage;
use crate::snapshot::Demand;
use crate::{Error, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AsOf {
    Slice(Slice),
    Latest,
}

impl AsOf {
    pub fn tick(self) -> Tick {
        match self {
            AsOf::Slice(slice) => Tick::of_case(Some(slice)),
            AsOf::Latest => Tick::LATEST,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct RelationQuery {
    pub name: String,
    /// Needed only if several predicates have the name.
    pub arity: Option<usize>,
    pub interpretation: Option<Value>,
    /// Without it, all facts.
    pub as_of: Option<AsOf>,
    /// The frame whose outcomes the as-of world hides.
    pub frame: Option<Frame>,
    /// The `next` of the page before.
    pub after: Option<Row>,
    pub limit: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    /// Each starts with its interpretation.
    pub rows: Vec<Row>,
    pub next: Option<Row>,
}

/// The derivations that one clause drops because of an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    pub rule: Predicate,
    pub line: u32,
    pub count: u64,
    /// Interpretations and messages.
    pub examples: Vec<(Value, String)>,
}

impl Snapshot {
    /// A page of a stored or derived relation.
    pub fn relation(&self, query: &RelationQuery, stop: &AtomicBool) -> Result<Page, Error> {
        let (predicate, frame) = (self.resolve(&query.name, query.arity)?, query.frame.as_ref());
        let (tick, within) =
            (query.as_of.map_or(Tick::ALL, AsOf::tick), Row::new(&query.interpretation));
        let (after, limit) = (query.after.as_ref(), query.limit.saturating_add(1));
        let mut rows: Vec<Row> = if self.program().rules().any(|rule| *rule == predicate) {
            let (derived, node) = self.listed(&predicate, frame, tick, stop)?;
            derived.listing.rows(node, tick, &within, after).take(limit).collect()
        } else {
            let outcomes = frame.map(|frame| self.program().outcomes(frame));
            let hidden = outcomes.transpose()?.and_then(|mut all| all.remove(&predicate));
            let relation = self.facts().relation(&predicate);
            relation.rows_at(tick, hidden.as_ref(), &within, after).take(limit).collect()
        };
        let more = rows.len() > query.limit;
        rows.truncate(query.limit);
        Ok(Page { next: rows.last().filter(|_| more).cloned(), rows })
    }

    fn resolve(&self, name: &str, arity: Option<usize>) -> Result<Predicate, Error> {
        let program = self.program();
        let stored = self.facts().counts().map(|(predicate, _)| predicate.clone());
        let known: BTreeSet<_> =
            stored.chain(program.stored()).chain(program.rules().cloned()).collect();
        let named: Vec<&Predicate> =
            known.iter().filter(|predicate| predicate.name == name).collect();
        let fitting: Vec<_> =
            named.iter().filter(|p| arity.is_none_or(|arity| p.arity == arity)).collect();
        let list = || named.iter().map(|p| format!("`{p}`")).collect::<Vec<_>>().join(" and ");
        let helper = (0..=32)
            .any(|n| matches!(program.usage(&Predicate::new(name, n)), Usage::Defined { .. }));
        let (code, message) = match fitting[..] {
            [only] => return Ok((*only).clone()),
            [_, _, ..] => {
                ("ambiguous_relation", format!("there are {}: choose one with `arity`", list()))
            }
            [] if !named.is_empty() => {
                return Err(Error::UnknownRelation(format!("there is only {}", list())));
            }
            [] if helper => (
                "not_a_relation",
                format!("`{name}` reads no facts, so it is a helper and has no rows"),
            ),
            [] => {
                let near = nearest(name, known.iter().map(|predicate| predicate.name.as_str()));
                let hint = near.map(|near| format!(": did you mean `{near}`?")).unwrap_or_default();
                return Err(Error::UnknownRelation(format!("there is no relation `{name}`{hint}")));
            }
        };
        Err(Error::Relation { code, message })
    }

    /// Where a derived relation's rows are, as a frame sees them at a tick.
    fn listed(
        &self,
        predicate: &Predicate,
        frame: Option<&Frame>,
        tick: Tick,
        stop: &AtomicBool,
    ) -> Result<(Arc<Derived>, NodeId), Error> {
        let node = |own: &FramePlan| {
            own.relations.iter().find(|(name, _)| name == predicate).map(|(_, node)| *node)
        };
        // All frames agree on the world of all facts.
        let at = if tick == Tick::ALL { Some(0) } else { self.derived.position(frame) };
        if let Some(node) = at.and_then(|at| node(&self.derived.plan.frames[at])) {
            return Ok((self.derived.clone(), node));
        }
        let coverage = Coverage::Only(frame.cloned(), predicate.clone());
        let derived = self.on_demand(Demand::Rows(coverage.clone()), || {
            self.derive(coverage, &Wanted::new(), stop)
        });
        let derived = derived.map_err(|error| match error {
            Error::Frame(error) => Error::Relation {
                code: "not_a_relation",
                message: format!(
                    "`{predicate}` has rows only for what a caller passes it: {error}"
                ),
            },
            other => other,
        })?;
        let node = derived.plan.frames.iter().find_map(node).unwrap_or_default();
        Ok((derived, node))
    }

    /// The number of rows of each derived relation that is kept, over all facts.
    pub fn derived_counts(&self) -> Vec<(Predicate, u64)> {
        let Derived { plan, listing, .. } = &*self.derived;
        let relations = plan.frames.iter().take(1).flat_map(|frame| &frame.relations);
        let mut counts: Vec<_> =
            relations.map(|(name, node)| (name.clone(), listing.count(*node))).collect();
        counts.sort();
        counts
    }

    /// The errors of rules, by line. Where frames differ on a clause, the one that sees most.
    pub fn rule_errors(&self, examples: usize) -> Vec<RuleError> {
        let (Derived { plan, listing, .. }, mut errors) =
            (&*self.derived, BTreeMap::<_, RuleError>::new());
        for frame in &plan.frames {
            let (is_used, mut by_rule) =
                (plan.nodes_of(frame), BTreeMap::<usize, RuleError>::new());
            for (row, count) in listing.troubles(|node| is_used[node]) {
                let [Value::Int(rule), interpretation, Value::Atom(message)] =
                    &Vec::from_iter(row.values())[..]
                else {
                    continue;
                };
                let error = by_rule.entry(*rule as usize).or_insert_with_key(|&rule| {
                    let (rule, span) = plan.rules[rule].clone();
                    RuleError {
                        rule,
                        line: plan.program.line(span),
                        count: 0,
                        examples: Vec::new(),
                    }
                });
                error.count += count;
                if error.examples.len() < examples {
                    error.examples.push((interpretation.clone(), message.to_string()));
                }
            }
            for (rule, error) in by_rule {
                let span = plan.rules[rule].1;
                if errors.get(&span).is_none_or(|old| old.count < error.count) {
                    errors.insert(span, error);
                }
            }
        }
        errors.into_values().collect()
    }
}
