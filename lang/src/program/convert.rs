//! Turns the body of a clause into a `Goal`, in which only a few constructs are left.

use std::collections::BTreeSet;

use super::clause::Clause;
use super::goal::{Collect, Goal, Literal};
use super::higher_order;
use super::sections::Sections;
use crate::plan::Aggregate;
use crate::{Diagnostic, Predicate, Schema, Span, Term, Value};

/// Planning takes more than linear time in a rule's length.
const MOST_GOALS: usize = 400;

pub(super) struct Converter<'a> {
    pub sections: &'a Sections,
    pub schema: &'a Schema,
    pub relations: BTreeSet<Predicate>,
    /// Predicates made for `maplist/3` and its kin, whose clauses wait to be converted.
    pub made: Vec<(Predicate, Vec<Clause>)>,
    /// The goals of the present clause so far.
    pub goals: usize,
}

impl Converter<'_> {
    fn reads_facts(&self, goal: &Term) -> bool {
        let mut reads = false;
        self.sections.visit_calls(goal, self.schema, &mut |predicate, _| {
            reads |= self.relations.contains(&predicate);
        });
        reads
    }

    pub fn all<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Result<Goal, Diagnostic> {
        terms.into_iter().map(|term| self.goal(term)).collect::<Result<_, _>>().map(Goal::And)
    }

    fn goal(&mut self, term: &Term) -> Result<Goal, Diagnostic> {
        self.goals += 1;
        if self.goals > MOST_GOALS {
            return Err(Diagnostic::error("rule_too_large", term.span, "this rule is too long")
                .help("move some of its goals to predicates of their own"));
        }
        if let Some(cut) = loose_cut(term) {
            return Err(misplaced_cut(cut));
        }
        let Some((name, args)) = term.callable() else {
            return Err(Diagnostic::error(
                "bad_goal",
                term.span,
                format!("`{term}` is not a goal"),
            )
            .help("a rule that reads facts must name each predicate that it calls"));
        };
        let (predicate, span) = (Predicate::new(name, args.len()), term.span);
        if self.relations.contains(&predicate) {
            return Ok(Goal::Literal(Literal {
                predicate,
                args: args.into(),
                stored: false,
                span,
            }));
        }
        if name == "," && args.len() == 2 {
            return self.all(term.operands(","));
        }
        if !self.reads_facts(term) {
            return Ok(Goal::Call(term.clone()));
        }
        let (succeed, fail) =
            (Term::apply("true", vec![], span), Term::apply("fail", vec![], span));
        match (name.as_str(), args) {
            (";", [left, right]) => match (left.sides("->"), left.sides("*->")) {
                (Some((condition, then)), _) => self.choice(condition, then, right),
                (_, Some((condition, then))) => {
                    let otherwise = vec![Goal::negation(self.goal(condition)?), self.goal(right)?];
                    Ok(Goal::Or(vec![self.all([condition, then])?, Goal::And(otherwise)]))
                }
                _ => Ok(match (self.goal(left)?, self.goal(right)?) {
                    (left, Goal::Or(rest)) => Goal::Or([vec![left], rest].concat()),
                    (left, right) => Goal::Or(vec![left, right]),
                }),
            },
            ("->", [condition, then]) => self.choice(condition, then, &fail),
            ("*->", [condition, then]) => self.all([condition, then]),
            ("once", [goal]) => self.once(goal),
            ("ignore", [goal]) => self.choice(goal, &succeed, &succeed),
            ("\\+" | "not", [goal]) => Ok(Goal::negation(self.goal(goal)?)),
            ("^" | ":", [_, goal]) => self.goal(goal),
            ("forall", [condition, action]) => {
                let exception = vec![self.goal(condition)?, Goal::negation(self.goal(action)?)];
                Ok(Goal::negation(Goal::And(exception)))
            }
            ("call", [closure, more @ ..]) => self.goal(&higher_order::apply(closure, more)?),
            ("findall", [item, goal, list]) => {
                self.collect(Aggregate::Bag, item, goal, list, false)
            }
            ("bagof", [item, goal, list]) => self.collect(Aggregate::Bag, item, goal, list, true),
            ("setof", [item, goal, list]) => self.collect(Aggregate::Set, item, goal, list, true),
            ("aggregate_all" | "aggregate", [spec, goal, result]) => {
                let (aggregate, template) = aggregate(spec)?;
                self.collect(aggregate, &template, goal, result, name == "aggregate")
            }
            _ => {
                let (call, predicate, clauses) = higher_order::unfold(term)?;
                self.relations.insert(predicate.clone());
                self.made.push((predicate, clauses));
                self.goal(&call)
            }
        }
    }

    fn once(&mut self, goal: &Term) -> Result<Goal, Diagnostic> {
        Ok(match self.reads_facts(goal) {
            true => Goal::Once { goal: Box::new(self.goal(goal)?), cut: None },
            false => Goal::Call(Term::apply("once", vec![goal.clone()], goal.span)),
        })
    }

    fn choice(&mut self, test: &Term, then: &Term, otherwise: &Term) -> Result<Goal, Diagnostic> {
        let then = Goal::And(vec![self.once(test)?, self.goal(then)?]);
        if otherwise.as_atom().is_some_and(|name| name == "fail" || name == "false") {
            return Ok(then);
        }
        let otherwise =
            self.all([&Term::apply("\\+", vec![test.clone()], test.span), otherwise])?;
        Ok(Goal::Or(vec![then, otherwise]))
    }

    /// The goals before a cut, which keep one solution.
    pub fn guard(&mut self, goals: &[&Term], cut: Span) -> Result<Goal, Diagnostic> {
        let guard = Term::conjunction(&goals.iter().copied().cloned().collect::<Vec<_>>());
        Ok(match self.once(&guard)? {
            Goal::Once { goal, .. } => Goal::Once { goal, cut: Some(cut) },
            call => call,
        })
    }

    fn collect(
        &mut self,
        aggregate: Aggregate,
        template: &Term,
        mut goal: &Term,
        result: &Term,
        grouped: bool,
    ) -> Result<Goal, Diagnostic> {
        let mut quantified = Vec::new();
        while let Some((vars, inner)) = goal.sides("^") {
            quantified.push(vars.clone());
            goal = inner;
        }
        // `findall(_, Goal, List)` is a way to count.
        let template = template.replace(&mut |name, span| {
            name.starts_with("_#").then(|| Term::constant(Value::Missing, span))
        });
        Ok(Goal::Collect(Box::new(Collect {
            aggregate,
            template,
            goal: self.goal(goal)?,
            result: result.clone(),
            grouped: grouped.then_some(quantified),
        })))
    }
}

fn aggregate(spec: &Term) -> Result<(Aggregate, Term), Diagnostic> {
    let pair = |args: &[Term]| Term::apply("-", args.to_vec(), spec.span);
    let (name, args) = spec.callable().map_or(("", &[][..]), |(name, args)| (name.as_str(), args));
    Ok(match (name, args) {
        ("count", []) => (Aggregate::Count, Term::constant(Value::Int(0), spec.span)),
        ("sum", [item]) => (Aggregate::Sum, item.clone()),
        ("max", [item]) => (Aggregate::Max, item.clone()),
        ("min", [item]) => (Aggregate::Min, item.clone()),
        ("max", [_, _]) => (Aggregate::MaxWitness, pair(args)),
        ("min", [_, _]) => (Aggregate::MinWitness, pair(args)),
        ("bag", [item]) => (Aggregate::Bag, item.clone()),
        ("set", [item]) => (Aggregate::Set, item.clone()),
        _ => {
            let message = format!("`{name}/{}` is not an aggregate", args.len());
            return Err(Diagnostic::error("bad_aggregate", spec.span, message).help(
                "use `count`, `sum(X)`, `max(X)`, `min(X)`, `max(X, Witness)`, \
                 `min(X, Witness)`, `bag(X)` or `set(X)`",
            ));
        }
    })
}

/// A cut within `goal` that would cut the clause around it.
fn loose_cut(goal: &Term) -> Option<Span> {
    let mut rest = vec![goal];
    while let Some(goal) = rest.pop() {
        match goal.callable().map(|(name, args)| (name.as_str(), args)) {
            Some(("!", [])) => return Some(goal.span),
            Some(("," | ";", sides @ [_, _])) => rest.extend(sides),
            Some(("->" | "*->", [_, then])) => rest.push(then),
            _ => {}
        }
    }
    None
}

fn misplaced_cut(span: Span) -> Diagnostic {
    Diagnostic::error("cut_over_facts", span, "this cut has no meaning in a rule that reads facts")
        .help(
            "facts are a set, with no first one: write `( Condition -> Then ; Else )` to choose a \
             branch, or `once(Goal)` for the least solution",
        )
}
