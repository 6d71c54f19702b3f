//! Questions to a domain that its snapshot cannot answer: relations, problems and graphs.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::{Answer, Question};
use klog_lang::{Frame, Predicate, Row, Slice, Tick, Usage, Value, nearest};

use crate::flow::{Command, Coverage, Reply, RowsWanted, Trouble};
use crate::view::View;
use crate::{Domain, Error};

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

impl Domain {
    /// A page of a stored or derived relation.
    pub fn relation(&mut self, query: &RelationQuery) -> Result<Page, Error> {
        let predicate = self.resolve(&query.name, query.arity)?;
        let wanted = RowsWanted {
            relation: 0,
            tick: query.as_of.map_or(Tick::ALL, AsOf::tick),
            within: Row::new(&query.interpretation),
            after: query.after.clone(),
            limit: query.limit.saturating_add(1),
        };
        let mut rows = if self.program().rules().any(|rule| *rule == predicate) {
            self.derived_rows(&predicate, query.frame.as_ref(), wanted)?
        } else {
            let outcomes = query.frame.as_ref().map(|frame| self.program().outcomes(frame));
            let hidden = outcomes.transpose()?.and_then(|mut all| all.remove(&predicate));
            self.facts().with_relation(&predicate, |relation| {
                let rows = relation.rows_at(
                    wanted.tick,
                    hidden.as_ref(),
                    &wanted.within,
                    query.after.as_ref(),
                );
                rows.take(wanted.limit).collect()
            })
        };
        let more = rows.len() > query.limit;
        rows.truncate(query.limit);
        Ok(Page { next: rows.last().filter(|_| more).cloned(), rows })
    }

    fn resolve(&self, name: &str, arity: Option<usize>) -> Result<Predicate, Error> {
        let program = self.program();
        let stored = self.facts().counts().into_iter().map(|(predicate, _)| predicate);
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
            [] if !named.is_empty() => ("unknown_relation", format!("there is only {}", list())),
            [] if helper => (
                "not_a_relation",
                format!("`{name}` reads no facts, so it is a helper and has no rows"),
            ),
            [] => {
                let near = nearest(name, known.iter().map(|predicate| predicate.name.as_str()));
                let hint = near.map(|near| format!(": did you mean `{near}`?")).unwrap_or_default();
                ("unknown_relation", format!("there is no relation `{name}`{hint}"))
            }
        };
        Err(Error::Relation { code, message })
    }

    fn derived_rows(
        &mut self,
        predicate: &Predicate,
        frame: Option<&Frame>,
        wanted: RowsWanted,
    ) -> Result<Vec<Row>, Error> {
        self.recover()?;
        let program = self.program().clone();
        // All views agree on the world of all facts.
        let suits = |own: &Option<Frame>| wanted.tick == Tick::ALL || own.as_ref() == frame;
        let place =
            |view: &View| view.plan.relations.iter().position(|(name, _)| name == predicate);
        let kept = self
            .views
            .iter_mut()
            .filter(|(own, _)| suits(own))
            .find_map(|(_, v)| Some((place(v)?, v)));
        let coverage = Coverage::Only(frame.cloned(), predicate.clone());
        let (relation, view) = match (kept, &mut self.scratch) {
            (Some(kept), _) => kept,
            (None, Some(view)) if view.coverage == coverage && view.is_running() => (0, view),
            (None, scratch) => {
                let view = View::new(&program, coverage).map_err(|error| Error::Relation {
                    code: "not_a_relation",
                    message: format!(
                        "`{predicate}` has rows only for what a caller passes it: {error}"
                    ),
                })?;
                let view = scratch.insert(view);
                view.start(&self.grounds, false)?;
                (0, view)
            }
        };
        let replies =
            view.command(&self.grounds, Command::Rows(RowsWanted { relation, ..wanted }))?;
        let shares = replies
            .into_iter()
            .filter_map(|r| if let Reply::Rows(rows) = r { Some(rows) } else { None });
        let mut rows: Vec<Row> = shares.flatten().collect();
        rows.sort();
        Ok(rows)
    }

    /// The number of rows of each derived relation that is kept, over all facts.
    pub fn derived_counts(&mut self) -> Result<Vec<(Predicate, u64)>, Error> {
        self.recover()?;
        let Some(view) = self.views.values_mut().next() else { return Ok(Vec::new()) };
        let mut counts: Vec<_> =
            view.plan.relations.iter().map(|(name, _)| (name.clone(), 0u64)).collect();
        for reply in view.command(&self.grounds, Command::Counts)? {
            let Reply::Counts(shares) = reply else { continue };
            counts
                .iter_mut()
                .zip(shares)
                .for_each(|(count, n)| count.1 = count.1.wrapping_add_signed(n));
        }
        counts.sort();
        Ok(counts)
    }

    /// The errors of rules, by line. Where frames differ on a clause, the one that sees most.
    pub fn rule_errors(&mut self, examples: usize) -> Result<Vec<RuleError>, Error> {
        self.recover()?;
        let mut errors: BTreeMap<_, RuleError> = BTreeMap::new();
        for view in self.views.values_mut() {
            let mut by_rule: BTreeMap<usize, Vec<Trouble>> = BTreeMap::new();
            for reply in view.command(&self.grounds, Command::Troubles(examples))? {
                let Reply::Troubles(troubles) = reply else { continue };
                troubles
                    .into_iter()
                    .for_each(|trouble| by_rule.entry(trouble.rule).or_default().push(trouble));
            }
            for (rule, shares) in by_rule {
                let (rule, span) = view.plan.rules[rule].clone();
                let count = shares.iter().map(|share| share.count).sum();
                let mut all: Vec<_> = shares.into_iter().flat_map(|share| share.examples).collect();
                // The order in which each worker chose its own.
                all.sort_by_cached_key(|(name, message)| Row::new([name, &Value::atom(message)]));
                all.truncate(examples);
                if errors.get(&span).is_none_or(|old| old.count < count) {
                    errors.insert(
                        span,
                        RuleError {
                            rule,
                            line: view.plan.program.line(span),
                            count,
                            examples: all,
                        },
                    );
                }
            }
        }
        Ok(errors.into_values().collect())
    }

    /// Asks the casebooks of a frame that is kept, or without one, those of any. A domain with no
    /// task builds its graph at the first question, and keeps it from then on.
    pub fn ask(&mut self, frame: Option<&Frame>, question: Question) -> Result<Answer, Error> {
        if let Some(view) = self.views.get_mut(&None).filter(|v| v.coverage == Coverage::Relations)
        {
            *view = View::new(&view.plan.program, Coverage::Whole(None))?;
        }
        self.recover()?;
        let mut views =
            self.views.iter_mut().filter(|(own, _)| frame.is_none() || own.as_ref() == frame);
        let gone = || Error::Unavailable("the task has changed meanwhile: try again".into());
        let replies =
            views.next().ok_or_else(gone)?.1.command(&self.grounds, Command::Ask(question))?;
        let answers = replies
            .into_iter()
            .filter_map(|r| if let Reply::Answer(a) = r { Some(a) } else { None });
        answers.reduce(Answer::merge).ok_or_else(gone)
    }
}
