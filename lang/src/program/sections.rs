//! Sorts a program's terms into signatures, directives and clauses, and finds who calls whom.

use std::collections::{BTreeMap, BTreeSet};

use super::clause::Clause;
use crate::{Diagnostic, Predicate, Schema, Span, Term, TermKind, Value, builtin};

/// Control constructs, with the positions of their goals. No program can redefine them.
const CONTROL: &[(&str, usize, &[usize])] = &[
    (",", 2, &[0, 1]),
    (";", 2, &[0, 1]),
    ("->", 2, &[0, 1]),
    ("*->", 2, &[0, 1]),
    ("\\+", 1, &[0]),
    ("^", 2, &[1]),
    (":", 2, &[1]),
    ("!", 0, &[]),
    ("true", 0, &[]),
    ("fail", 0, &[]),
    ("false", 0, &[]),
    ("=", 2, &[]),
    ("once", 1, &[0]),
];

/// Directives that matter to other Prologs, and change nothing here.
const HARMLESS: &[&str] = &[
    "use_module",
    "ensure_loaded",
    "module",
    "discontiguous",
    "multifile",
    "op",
    "style_check",
    "set_prolog_flag",
    "encoding",
    "meta_predicate",
    "mode",
];

#[derive(Default)]
pub(super) struct Sections {
    /// What follows the word `signature`.
    pub signatures: Vec<Term>,
    /// The arguments of `kernel_points/1`.
    pub kernel_points: Vec<Term>,
    pub clauses: BTreeMap<Predicate, Vec<Clause>>,
    /// Predicates that take stored facts, whatever else they are.
    pub dynamic: BTreeSet<Predicate>,
    tabled: BTreeSet<Predicate>,
}

impl Sections {
    pub fn sort(terms: Vec<Term>, script: bool, diagnostics: &mut Vec<Diagnostic>) -> Sections {
        let mut sections = Sections::default();
        for term in terms {
            let outcome = match term.callable().map(|(name, args)| (name.as_str(), args)) {
                Some((":-" | "?-", [directive])) => sections.direct(directive, script),
                _ if sections.declare(&term) => Ok(()),
                _ => sections.add_clause(term),
            };
            diagnostics.extend(outcome.err());
        }
        sections
    }

    /// Takes the term if it belongs to the domain's declaration.
    fn declare(&mut self, term: &Term) -> bool {
        match term.callable().map(|(name, args)| (name.as_str(), args)) {
            Some(("begin_domain" | "end_domain", [])) => {}
            Some(("signature", [header])) => self.signatures.push(header.clone()),
            Some(("kernel_points", [list])) => self.kernel_points.push(list.clone()),
            _ => return false,
        }
        true
    }

    fn direct(&mut self, directive: &Term, script: bool) -> Result<(), Diagnostic> {
        match directive.callable().map(|(name, args)| (name.as_str(), args)) {
            Some(("dynamic", specs)) => indicators(specs, &mut self.dynamic),
            Some(("table", specs)) => indicators(specs, &mut self.tabled),
            Some((name, _)) if HARMLESS.contains(&name) => Ok(()),
            _ if script || self.declare(directive) => Ok(()),
            _ => {
                let message = "this directive is not run".into();
                Err(Diagnostic::warning("ignored_directive", directive.span, message)
                    .help("a program only declares; `klog run` runs experiment scripts"))
            }
        }
    }

    fn add_clause(&mut self, term: Term) -> Result<(), Diagnostic> {
        let clause = Clause::from_term(term);
        let refuse = |message: &str| Diagnostic::error("bad_clause", clause.head.span, message);
        let Some((name, args)) = clause.head.callable() else {
            return Err(refuse("a clause must start with a predicate")
                .help("write `name(Arguments) :- Goals.`, with the name in lower case"));
        };
        let predicate = Predicate::new(name, args.len());
        match (name.as_str(), args.len()) {
            ("::", 2) => Err(refuse("this looks like a signature, without the word `signature`")
                .help("write `signature name(column::type)::extensional.`")),
            ("-->" | "=>", 2) => Err(refuse(&format!("rules with `{name}` are not supported"))
                .help("write the rule with `:-`")),
            _ if control(&predicate).is_some()
                || builtin(name, args.len()).is_some_and(|b| b.fixed) =>
            {
                Err(refuse(&format!("`{predicate}` is part of the language and cannot be defined"))
                    .help("look for a full stop that should be a comma, or the reverse"))
            }
            _ => {
                self.clauses.entry(predicate).or_default().push(clause);
                Ok(())
            }
        }
    }

    /// Whether the program gives this predicate its own meaning, which overrides the library's.
    pub fn declares(&self, predicate: &Predicate, schema: &Schema) -> bool {
        self.clauses.contains_key(predicate)
            || self.dynamic.contains(predicate)
            || schema.get(&predicate.name).is_some_and(|s| s.columns.len() == predicate.arity)
    }

    /// Visits each predicate that `goal` calls, through control constructs and goal arguments.
    pub fn visit_calls(
        &self,
        goal: &Term,
        schema: &Schema,
        visit: &mut dyn FnMut(Predicate, Span),
    ) {
        let mut rest = vec![(goal, 0)];
        while let Some((goal, more)) = rest.pop() {
            if let Some((_, body)) = goal.sides(">>") {
                rest.push((body, 0));
                continue;
            }
            let Some((name, args)) = goal.callable() else { continue };
            if let Some(goals) = control(&Predicate::new(name, args.len())) {
                rest.extend(goals.iter().rev().map(|&at| (&args[at], more)));
                continue;
            }
            let predicate = Predicate::new(name, args.len() + more);
            let own = self.declares(&predicate, schema);
            if let Some(mode) = builtin(name, predicate.arity).and_then(|b| b.modes.first())
                && !own
            {
                let goals = args.iter().zip(mode.chars().map(|mode| mode.to_digit(10)));
                rest.extend(goals.filter_map(|(arg, more)| Some((arg, more? as usize))));
            }
            if control(&predicate).is_none() {
                visit(predicate, goal.span);
            }
        }
    }

    fn calls(&self, schema: &Schema) -> Vec<(Predicate, Predicate)> {
        let mut calls = BTreeSet::new();
        for (caller, clauses) in &self.clauses {
            for clause in clauses {
                self.visit_calls(&clause.body, schema, &mut |callee, _| {
                    calls.insert((caller.clone(), callee));
                });
            }
        }
        calls.into_iter().collect()
    }

    /// The predicates that are sets: the stored ones, and those that depend on them.
    pub fn relations(&self, schema: &Schema) -> BTreeSet<Predicate> {
        let calls = self.calls(schema);
        let undefined = calls.iter().map(|(_, callee)| callee).filter(|callee| {
            !self.clauses.contains_key(callee) && builtin(&callee.name, callee.arity).is_none()
        });
        let declared = schema.signatures.iter().map(|signature| signature.predicate());
        let seeds = undefined.chain(&self.dynamic).chain(&self.tabled).cloned().chain(declared);
        reachable(seeds, calls.iter().map(|(caller, callee)| (callee, caller)))
    }

    /// Drops the clauses that no signature needs.
    pub fn keep_needed(&mut self, schema: &Schema) {
        let calls = self.calls(schema);
        let seeds = schema.signatures.iter().map(|signature| signature.predicate());
        let needed = reachable(seeds, calls.iter().map(|(caller, callee)| (caller, callee)));
        self.clauses.retain(|predicate, _| needed.contains(predicate));
    }
}

fn control(predicate: &Predicate) -> Option<&'static [usize]> {
    let matches =
        |entry: &&(&str, usize, _)| predicate.name == entry.0 && predicate.arity == entry.1;
    CONTROL.iter().find(matches).map(|entry| entry.2)
}

fn reachable<'a>(
    seeds: impl Iterator<Item = Predicate>,
    edges: impl Iterator<Item = (&'a Predicate, &'a Predicate)>,
) -> BTreeSet<Predicate> {
    let mut next: BTreeMap<&Predicate, Vec<Predicate>> = BTreeMap::new();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to.clone()));
    let (mut reached, mut rest) = (BTreeSet::new(), seeds.collect::<Vec<_>>());
    while let Some(predicate) = rest.pop() {
        rest.extend(next.remove(&predicate).unwrap_or_default());
        reached.insert(predicate);
    }
    reached
}

/// Reads `a/1, b/2` or `[a/1, b/2]`.
fn indicators(specs: &[Term], into: &mut BTreeSet<Predicate>) -> Result<(), Diagnostic> {
    for spec in specs.iter().flat_map(|spec| spec.operands(",")) {
        let spec = spec.sides("as").map_or(spec, |(spec, _)| spec);
        let indicator = spec.sides("/").and_then(|(name, arity)| match arity.kind {
            TermKind::Const(Value::Int(arity @ 0..=1000)) => Some((name.as_atom()?, arity)),
            _ => None,
        });
        match (&spec.kind, indicator) {
            (_, Some((name, arity))) => drop(into.insert(Predicate::new(name, arity as usize))),
            (TermKind::List(items, None), _) => indicators(items, into)?,
            (TermKind::Compound(name, _), _) if name == "," => {
                indicators(std::slice::from_ref(spec), into)?;
            }
            _ => {
                return Err(Diagnostic::error("bad_directive", spec.span, "expected `name/arity`")
                    .help("for a table's least or greatest answer, use `aggregate_all/3`"));
            }
        }
    }
    Ok(())
}
