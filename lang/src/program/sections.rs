//! Sorts a program's terms into signatures, directives and clauses.

use std::collections::{BTreeMap, BTreeSet};

use super::calls::control;
use super::clause::Clause;
use crate::{Diagnostic, Predicate, Schema, Term, TermKind, Value, builtin};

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
    /// The directives `renamed` and `dropped`.
    pub column_changes: Vec<Term>,
    /// The directives that a script runs.
    pub goals: Vec<Term>,
    pub clauses: BTreeMap<Predicate, Vec<Clause>>,
    /// Predicates that take stored facts, whatever else they are.
    pub dynamic: BTreeSet<Predicate>,
    pub tabled: BTreeSet<Predicate>,
    /// The predicates that have a signature, once those have been read.
    pub declared: BTreeSet<Predicate>,
    pub intensional: BTreeSet<Predicate>,
    /// See `goal_places`.
    pub takes_goals: BTreeMap<Predicate, BTreeMap<usize, usize>>,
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
            _ if script => {
                self.goals.push(directive.clone());
                Ok(())
            }
            Some(("renamed" | "dropped", _)) => {
                self.column_changes.push(directive.clone());
                Ok(())
            }
            _ if self.declare(directive) => Ok(()),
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
            _ if control(name, args.len()).is_some()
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

    /// Takes note of the signatures, which decide what some names in the clauses mean.
    pub fn adopt(&mut self, schema: &Schema) {
        let signatures = schema.declarations();
        self.declared = signatures.clone().map(|signature| signature.predicate()).collect();
        self.intensional = signatures.filter(|s| s.intensional).map(|s| s.predicate()).collect();
        self.find_goal_takers();
    }

    /// Whether the program gives this predicate its own meaning, which overrides the library's.
    pub fn declares(&self, predicate: &Predicate) -> bool {
        self.clauses.contains_key(predicate)
            || self.dynamic.contains(predicate)
            || self.declared.contains(predicate)
    }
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
            (TermKind::Compound(name, args), _) if name == "," && args.len() == 2 => {
                indicators(args, into)?;
            }
            _ => {
                return Err(Diagnostic::error("bad_directive", spec.span, "expected `name/arity`")
                    .help("for a table's least or greatest answer, use `aggregate_all/3`"));
            }
        }
    }
    Ok(())
}
