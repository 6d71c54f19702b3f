//! Plans whole predicates: the union of their rules, in a loop if they are recursive.
//!
//! A predicate that wants some of its caller's bindings is planned once for each call, from the
//! values that this call demands. In a recursion, demands are a relation that grows by rounds
//! like the answers (the magic-sets transformation).

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::clauses::rule_steps;
use super::nodes::Nodes;
use super::steps::Given;
use super::{Call, NodeId, written};
use crate::program::{Budget, DEEPEST, Definition, Framed, Rule, vars_of};
use crate::{CheckedProgram, Diagnostic, Predicate, Span, Term};

const MOST_NODES: usize = 20_000;

pub(super) struct Planner<'a> {
    pub program: &'a CheckedProgram,
    pub framed: Option<&'a Framed>,
    pub nodes: Nodes,
    pub loops: Vec<(NodeId, NodeId)>,
    pub calls: Vec<Call>,
    pub call_indices: HashMap<String, usize>,
    pub rules: Vec<(Predicate, Span)>,
    /// The derived relations, as other rules and the graph see them.
    pub whole: BTreeMap<Predicate, NodeId>,
    /// The outcomes whose visible part is being planned.
    pub hiding: BTreeSet<Predicate>,
    /// Whether a negation or an aggregate lies between here and the innermost recursion.
    pub enclosed: bool,
    pub depth: usize,
    pub budget: Budget,
    /// For the search for computed keys. Once it is spent, products are planned as they stand.
    pub key_budget: Budget,
    /// The rule whose demand the next relation is joined with, and so answers for that join's size.
    pub asker: Option<usize>,
    rule_indices: HashMap<(Predicate, Span), usize>,
    /// The recursions being planned, the innermost last.
    recursions: Vec<Recursion>,
    /// The recursive relations, before any outcome among them is hidden.
    pub rested: BTreeMap<Predicate, NodeId>,
    /// The nodes of earlier frames, which do not count towards this one's size.
    earlier_nodes: usize,
}

struct Recursion {
    stratum: usize,
    /// Recursions that advance by the same rounds have the same number.
    looping: usize,
    descends: bool,
    instances: Vec<Instance>,
}

/// A recursive predicate with one choice of what it is given.
struct Instance {
    predicate: Predicate,
    given: Given,
    answers: NodeId,
    demand: Option<NodeId>,
    demands: Vec<NodeId>,
}

impl<'a> Planner<'a> {
    pub fn new(program: &'a CheckedProgram, framed: Option<&'a Framed>) -> Planner<'a> {
        Planner {
            program,
            framed,
            nodes: Nodes::default(),
            loops: Vec::new(),
            calls: Vec::new(),
            call_indices: HashMap::default(),
            rules: Vec::new(),
            whole: BTreeMap::new(),
            hiding: BTreeSet::new(),
            enclosed: false,
            depth: 0,
            budget: Budget::default(),
            key_budget: Budget::default(),
            asker: None,
            rule_indices: HashMap::default(),
            recursions: Vec::new(),
            rested: BTreeMap::new(),
            earlier_nodes: 0,
        }
    }

    /// Goes on with another frame, which has the limits on a plan's size to itself.
    pub fn turn_to(&mut self, framed: Option<&'a Framed>) {
        (self.framed, self.earlier_nodes) = (framed, self.nodes.list.len());
        (self.budget, self.key_budget) = Default::default();
    }

    /// Forgets where an error left off, so that other predicates can still be planned.
    pub fn recover(&mut self) {
        (self.enclosed, self.depth) = (false, 0);
        self.recursions.clear();
    }

    fn span(&self) -> Span {
        self.nodes.rule.map_or(Span::default(), |rule| self.rules[rule].1)
    }

    pub fn charge(&self, parts: usize) -> Result<(), Diagnostic> {
        self.budget.charge(parts, self.span())
    }

    fn too_large(&self, message: String) -> Diagnostic {
        Diagnostic::error("program_too_large", self.span(), message).help(
            "a predicate that needs its caller's bindings is planned anew for each call: let it \
             find those arguments in a relation instead",
        )
    }

    pub fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.too_large(format!("goals and calls nest more than {DEEPEST} deep")));
        }
        Ok(())
    }

    pub fn check_size(&self) -> Result<(), Diagnostic> {
        if self.nodes.list.len() - self.earlier_nodes > MOST_NODES {
            return Err(self.too_large(format!("the rules need more than {MOST_NODES} operators")));
        }
        Ok(())
    }

    fn within(&self, definition: &Definition) -> bool {
        self.recursions.last().is_some_and(|recursion| recursion.stratum == definition.stratum)
    }

    /// All rows of a predicate, stored or derived.
    pub fn relation(&mut self, predicate: &Predicate) -> Result<NodeId, Diagnostic> {
        let Some(definition) = self.program.rules.get(predicate) else {
            return Ok(self.stored(predicate));
        };
        if self.within(definition) {
            return self.answers(predicate, Given::default(), None);
        }
        if let Some(&node) = self.whole.get(predicate) {
            return Ok(node);
        }
        let derived = match self.rested.get(predicate) {
            Some(&node) => node,
            None => self.answers(predicate, Given::default(), None)?,
        };
        let visible = self.hide(predicate, derived)?;
        self.whole.insert(predicate.clone(), visible);
        Ok(visible)
    }

    /// The rows of a derived predicate whose passed arguments are a row of `demand`.
    pub fn answers(
        &mut self,
        predicate: &Predicate,
        given: Given,
        demand: Option<NodeId>,
    ) -> Result<NodeId, Diagnostic> {
        let definition = &self.program.rules[predicate];
        if !given.is_empty() && self.framed.is_some_and(|f| f.delayed.contains_key(predicate)) {
            // An outcome is hidden as a whole relation, however it is called.
            return self.relation(predicate);
        }
        if !definition.recursive {
            let demand = demand.map(|demand| self.nodes.distinct(demand));
            let rows = self.union_of_rules(predicate, &given, demand)?;
            let caller = self.nodes.rule;
            self.blame(predicate, definition.span);
            let rows = self.nodes.distinct(rows);
            self.nodes.rule = caller;
            return Ok(rows);
        }
        if self.within(definition) {
            return Ok(self.instance(predicate, given, demand));
        }
        let outer = demand.and_then(|demand| self.nodes.traits(demand).looping);
        // Sharing its rounds, a negation or an aggregate sees answers that are not complete yet.
        // What follows from those is taken back later, unless it can come to derive itself.
        let cyclic =
            |recursion: &Recursion| Some(recursion.looping) == outer && !recursion.descends;
        if self.enclosed && self.recursions.iter().any(cyclic) {
            let all = (!definition.grows()).then(|| self.relation(predicate).ok()).flatten();
            return all.ok_or_else(|| nested_recursion(predicate, definition.span));
        }
        let looping = outer.unwrap_or(self.nodes.list.len());
        self.recursions.push(Recursion {
            stratum: definition.stratum,
            looping,
            descends: definition.descends,
            instances: Vec::new(),
        });
        let enclosed = std::mem::replace(&mut self.enclosed, false);
        self.instance(predicate, given, demand);
        let rows = self.close_recursion(outer.is_none())?;
        self.enclosed = enclosed;
        Ok(rows)
    }

    /// The variable that holds the answers of an instance of the innermost recursion.
    fn instance(&mut self, predicate: &Predicate, given: Given, demand: Option<NodeId>) -> NodeId {
        let innermost = self.recursions.len() - 1;
        let Recursion { looping, instances, .. } = &mut self.recursions[innermost];
        let known = instances.iter().position(|i| i.predicate == *predicate && i.given == given);
        let at = known.unwrap_or_else(|| {
            instances.push(Instance {
                predicate: predicate.clone(),
                answers: self.nodes.variable(predicate.arity, *looping),
                demand: demand.map(|_| self.nodes.variable(given.passed.len(), *looping)),
                demands: Vec::new(),
                given,
            });
            instances.len() - 1
        });
        instances[at].demands.extend(demand);
        instances[at].answers
    }

    /// Plans every instance of the innermost recursion, and gives the rows of the first.
    fn close_recursion(&mut self, leave: bool) -> Result<NodeId, Diagnostic> {
        let innermost = self.recursions.len() - 1;
        let mut planned = Vec::new();
        while let Some(instance) = self.recursions[innermost].instances.get(planned.len()) {
            let (predicate, given) = (instance.predicate.clone(), instance.given.clone());
            let rows = self.union_of_rules(&predicate, &given, instance.demand)?;
            planned.push((predicate, rows));
        }
        let instances = self.recursions.remove(innermost).instances;
        let caller = self.nodes.rule;
        let mut results = Vec::new();
        for (mut instance, (predicate, rows)) in instances.into_iter().zip(planned) {
            self.blame_recursion(&predicate);
            let rows = self.nodes.force_distinct(rows);
            self.loops.push((instance.answers, rows));
            if let Some(variable) = instance.demand {
                // Demands that come and go with an outer recursion could circle for ever.
                instance.demands.extend((!leave).then_some(variable));
                let demands = self.nodes.union(instance.given.passed.len(), instance.demands);
                self.loops.push((variable, self.nodes.force_distinct(demands)));
            }
            let result = if leave { self.nodes.leave(rows) } else { rows };
            if leave && instance.given.is_empty() {
                self.rested.insert(predicate, result);
            }
            results.push(result);
        }
        self.nodes.rule = caller;
        Ok(results[0])
    }

    fn blame(&mut self, predicate: &Predicate, span: Span) {
        let rule = (Predicate::new(written(&predicate.name), predicate.arity), span);
        let rule =
            if self.program.rules[predicate].made { rule } else { (predicate.clone(), span) };
        self.nodes.rule = Some(*self.rule_indices.entry(rule).or_insert_with_key(|rule| {
            self.rules.push(rule.clone());
            self.rules.len() - 1
        }));
    }

    /// Blames the first clause of a predicate that takes part in its recursion.
    fn blame_recursion(&mut self, predicate: &Predicate) {
        let rules = &self.program.rules;
        let definition = &rules[predicate];
        let recurs = |rule: &&Rule| {
            let mut recurs = false;
            rule.body.visit_literals(false, &mut |literal, _| {
                let callee = rules.get(&literal.predicate).filter(|_| !literal.stored);
                recurs |= callee.is_some_and(|callee| callee.stratum == definition.stratum);
            });
            recurs
        };
        self.blame(
            predicate,
            definition.rules.iter().find(recurs).map_or(definition.span, |r| r.span),
        );
    }

    fn union_of_rules(
        &mut self,
        predicate: &Predicate,
        given: &Given,
        demand: Option<NodeId>,
    ) -> Result<NodeId, Diagnostic> {
        let (definition, caller) = (&self.program.rules[predicate], self.nodes.rule);
        let mut each = Vec::new();
        for (index, rule) in definition.rules.iter().enumerate() {
            self.blame(predicate, rule.span);
            self.charge(rule.head.iter().map(Term::parts).sum())?;
            let steps = rule_steps(self.program, definition, index, given, &self.budget)?;
            let Some(steps) = steps else { continue };
            let start = match demand {
                Some(demand) => self.nodes.scan(demand, &given.select(&rule.head)),
                None => self.nodes.unit(),
            };
            self.asker = caller.filter(|_| demand.is_some() && !definition.recursive);
            let solutions = self.conjunction(start, &steps, &vars_of(&rule.head));
            self.asker = None;
            let solutions = solutions?;
            each.push(self.nodes.build(&solutions, &rule.head));
            self.check_size()?;
        }
        let rows = self.nodes.union(predicate.arity, each);
        self.nodes.rule = caller;
        Ok(rows)
    }
}

fn nested_recursion(predicate: &Predicate, span: Span) -> Diagnostic {
    let message = format!(
        "the recursive `{}` takes its caller's bindings inside a negation, a condition or an \
         aggregate of another recursion",
        written(&predicate.name)
    );
    Diagnostic::error("nested_recursion", span, message)
        .help("first derive its answers in a predicate of their own, outside the other recursion")
}
