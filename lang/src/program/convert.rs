//! Turns the body of a clause into a `Goal`, in which only a few constructs are left.

mod copies;

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{Budget, rule_too_large};
use super::clause::Clause;
use super::goal::{Collect, Goal, Literal, Vars, is_anonymous, vars_of};
use super::higher_order;
use super::rules::Rule;
use super::sections::Sections;
use crate::plan::Aggregate;
use crate::{Diagnostic, Predicate, Span, Term, Value};

/// Planning takes more than linear time in a rule's goals and variables.
const MOST_GOALS: usize = 400;
const MOST_VARIABLES: usize = 2000;
/// Goals and calls within one another. They are planned by recursion, on any thread's stack.
pub(crate) const DEEPEST: usize = 100;

pub(super) struct Converter<'a> {
    sections: &'a Sections,
    relations: BTreeSet<Predicate>,
    pub budget: Budget,
    /// The copies made of `maplist/3` and its kin whose clauses wait to be converted.
    pub made: Vec<(Predicate, Vec<Clause>)>,
    copies: BTreeMap<(Predicate, String), Predicate>,
    /// Of the present clause: the goals so far, their nesting, and the variables outside lambdas.
    goals: usize,
    depth: usize,
    outer: Vars,
}

impl<'a> Converter<'a> {
    pub fn new(sections: &'a Sections, relations: BTreeSet<Predicate>) -> Converter<'a> {
        let (budget, made, copies, outer) = Default::default();
        Converter { sections, relations, budget, made, copies, goals: 0, depth: 0, outer }
    }

    pub fn rule(&mut self, clause: &Clause) -> Result<Rule, Diagnostic> {
        let span = clause.head.span;
        self.budget.charge(clause.head.parts(), span)?;
        if vars_of([&clause.head, &clause.body]).len() > MOST_VARIABLES {
            return Err(rule_too_large(span, &format!("has more than {MOST_VARIABLES} variables")));
        }
        (self.goals, self.depth, self.outer) = (0, 0, higher_order::outer_vars(clause));
        let (mut guards, mut goals) = (Vec::new(), Vec::new());
        for goal in clause.body.operands(",") {
            if goal.as_atom().is_some_and(|name| name == "!") {
                guards.push(self.guard(&std::mem::take(&mut goals), goal.span)?);
            } else {
                goals.push(goal.clone());
            }
        }
        let guard = (!guards.is_empty()).then(|| guards.remove(0));
        guards.push(self.all(&goals)?);
        let head = clause.head.children().cloned().collect();
        Ok(Rule { head, guard, body: Goal::And(guards), span })
    }

    fn reads_facts(&self, goal: &Term) -> bool {
        let mut reads = false;
        self.sections.visit_calls(goal, &mut |predicate, _| {
            reads |= self.relations.contains(&predicate);
        });
        reads
    }

    fn all<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Result<Goal, Diagnostic> {
        let mut goals = Vec::new();
        for term in terms {
            goals.push(self.goal(term)?);
        }
        Ok(Goal::And(goals))
    }

    fn goal(&mut self, term: &Term) -> Result<Goal, Diagnostic> {
        self.budget.charge(term.parts(), term.span)?;
        (self.goals, self.depth) = (self.goals + 1, self.depth + 1);
        if self.goals > MOST_GOALS {
            return Err(rule_too_large(term.span, &format!("has more than {MOST_GOALS} goals")));
        }
        if self.depth > DEEPEST {
            return Err(rule_too_large(term.span, &format!("nests more than {DEEPEST} deep")));
        }
        if let Some(cut) = loose_cut(term) {
            return Err(misplaced_cut(cut));
        }
        let goal = match term.callable() {
            Some((name, [_, _])) if name == "," => self.all(term.operands(","))?,
            Some((name, args)) if self.reads_facts(term) => {
                self.over_facts(name, args, term.span)?
            }
            None if term.as_var().is_none() => {
                return Err(Diagnostic::error("bad_goal", term.span, "this is not a goal")
                    .help("a goal is a predicate's name, with its arguments in parentheses"));
            }
            _ => Goal::Call(term.clone()),
        };
        self.depth -= 1;
        Ok(goal)
    }

    fn over_facts(&mut self, name: &str, args: &[Term], span: Span) -> Result<Goal, Diagnostic> {
        let predicate = Predicate::new(name, args.len());
        if self.sections.declares(&predicate) && self.passes_facts(&predicate, args) {
            let goal = self.own_higher_order(&predicate, args, span)?;
            return self.goal(&goal);
        }
        if !self.relations.contains(&predicate) {
            return self.construct(name, args, span);
        }
        Ok(Goal::Literal(Literal { predicate, args: args.into(), stored: false, span }))
    }

    /// A control construct or a library predicate, around a goal that reads facts.
    fn construct(&mut self, name: &str, args: &[Term], span: Span) -> Result<Goal, Diagnostic> {
        let (succeed, fail) =
            (Term::apply("true", vec![], span), Term::apply("fail", vec![], span));
        match (name, args) {
            (";", [left, right]) => self.either(left, right),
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
            ("call", [closure, more @ ..]) => {
                self.goal(&higher_order::apply(closure, more, &self.outer, self.goals)?)
            }
            ("findall", [item, goal, list, tail]) => {
                let found = Term::var(format!("_#f{}", self.goals), span);
                let findall =
                    Term::apply(name, vec![item.clone(), goal.clone(), found.clone()], span);
                self.all([
                    &findall,
                    &Term::apply("append", vec![found, tail.clone(), list.clone()], span),
                ])
            }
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
                let predicate = Predicate::new(name, args.len());
                let clauses = higher_order::library_clauses(&predicate, span);
                let call = self.copy(&predicate, &clauses, args, span)?;
                self.goal(&call)
            }
        }
    }

    fn either(&mut self, left: &Term, right: &Term) -> Result<Goal, Diagnostic> {
        if let Some((condition, then)) = left.sides("->") {
            return self.choice(condition, then, right);
        }
        if let Some((condition, then)) = left.sides("*->") {
            let otherwise = vec![Goal::negation(self.goal(condition)?), self.goal(right)?];
            return Ok(Goal::Or(vec![self.all([condition, then])?, Goal::And(otherwise)]));
        }
        // A long chain of alternatives is no nesting.
        let (mut branches, mut rest) = (vec![self.goal(left)?], right);
        let plain = |term: &Term| term.sides("->").or(term.sides("*->")).is_none();
        while let Some((next, more)) = rest.sides(";").filter(|(next, _)| plain(next)) {
            branches.push(self.goal(next)?);
            rest = more;
        }
        branches.push(self.goal(rest)?);
        Ok(Goal::Or(branches))
    }

    fn once(&mut self, goal: &Term) -> Result<Goal, Diagnostic> {
        Ok(match self.reads_facts(goal) {
            true => Goal::Once { goal: Box::new(self.goal(goal)?), cut: None },
            false => Goal::Call(Term::apply("once", vec![goal.clone()], goal.span)),
        })
    }

    fn choice(&mut self, test: &Term, then: &Term, otherwise: &Term) -> Result<Goal, Diagnostic> {
        let (chosen, then) = (self.once(test)?, self.goal(then)?);
        let refused = match &chosen {
            Goal::Once { goal, .. } => Goal::Not(goal.clone()),
            _ => Goal::Call(Term::apply("\\+", vec![test.clone()], test.span)),
        };
        self.budget.charge(refused.parts(), test.span)?;
        let then = Goal::And(vec![chosen, then]);
        if otherwise.as_atom().is_some_and(|name| name == "fail" || name == "false") {
            return Ok(then);
        }
        Ok(Goal::Or(vec![then, Goal::And(vec![refused, self.goal(otherwise)?])]))
    }

    /// The goals before a cut, which keep one solution.
    fn guard(&mut self, goals: &[Term], cut: Span) -> Result<Goal, Diagnostic> {
        Ok(match self.once(&Term::conjunction(goals))? {
            Goal::Once { goal, .. } => Goal::Once { goal, cut: Some(cut) },
            call => call,
        })
    }

    fn collect(
        &mut self,
        aggregate: Aggregate,
        template: &Term,
        goal: &Term,
        result: &Term,
        grouped: bool,
    ) -> Result<Goal, Diagnostic> {
        let (quantified, goal) = goal.quantified();
        let used = vars_of([goal]);
        // `findall(_, Goal, List)` is a way to count.
        let template = template.replace(&mut |name, span| {
            (is_anonymous(name) && !used.contains(name))
                .then(|| Term::constant(Value::Missing, span))
        });
        Ok(Goal::Collect(Box::new(Collect {
            aggregate,
            template,
            goal: self.goal(goal)?,
            result: result.clone(),
            grouped: grouped.then(|| quantified.into_iter().cloned().collect()),
        })))
    }
}

fn aggregate(spec: &Term) -> Result<(Aggregate, Term), Diagnostic> {
    let pair = |args: &[Term]| Term::apply("-", args.to_vec(), spec.span);
    let (name, args) = spec.callable().map_or(("", &[][..]), |(name, args)| (name.as_str(), args));
    Ok(match (name, args) {
        ("count", []) => (Aggregate::Count, Term::constant(Value::Int(0), spec.span)),
        ("count", [item]) => (Aggregate::Count, item.clone()),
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
