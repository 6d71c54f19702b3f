//! Finds what is probably a slip: stray variables, misspelt predicates, rules without facts.

use std::collections::BTreeMap;

use super::CheckedProgram;
use super::clause::Clause;
use super::sections::Sections;
use super::{lacking, scripts};
use crate::diagnostic::MOST_DIAGNOSTICS;
use crate::read::is_code;
use crate::{Diagnostic, Predicate, Span, Term, TermKind, Value, builtin, builtins, nearest};

/// Shorter names resemble too many others.
const SHORTEST_MISSPELLING: usize = 4;
/// Each search for a near name looks at every known one. This bounds all of them together.
const MOST_COMPARISONS: usize = 50_000;

pub(super) fn clauses(sections: &Sections, diagnostics: &mut Vec<Diagnostic>) {
    let found = sections.clauses.values().flatten().flat_map(singletons);
    diagnostics.extend(found.take(MOST_DIAGNOSTICS + 1));
}

/// Warns of the integers that a file of facts would take for atoms.
pub(super) fn digit_groups(terms: &[Term], source: &str, diagnostics: &mut Vec<Diagnostic>) {
    let mut rest = Vec::from_iter(terms);
    while let Some(term) = rest.pop().filter(|_| diagnostics.len() <= MOST_DIAGNOSTICS) {
        rest.extend(term.children());
        if let TermKind::Const(Value::Int(number)) = term.kind
            && let Some(text) = source.get(term.span.start..term.span.end).filter(|it| is_code(it))
        {
            let message = format!("`{text}` is the number {number} here, but an atom in facts");
            let warning = Diagnostic::warning("digit_groups", term.span, message);
            diagnostics.push(warning.help(format!("write '{text}' or {number}")));
        }
    }
}

/// Two that nearly have one name are one mistake.
fn singletons(clause: &Clause) -> Vec<Diagnostic> {
    let mut uses = BTreeMap::<&str, Vec<Span>>::new();
    for term in [&clause.head, &clause.body] {
        term.visit_vars(&mut |name, span| uses.entry(name).or_default().push(span));
    }
    uses.retain(|name, _| !name.starts_with('_'));
    let warn = |(name, spans): (&&str, &Vec<Span>)| {
        let others = uses.keys().copied().filter(|other| other != name && other.len() > 2);
        let near = nearest(name, others.take(MOST_COMPARISONS / MOST_DIAGNOSTICS));
        if near.is_some_and(|near| matches!(uses[near][..], [only] if only < spans[0])) {
            return None;
        }
        let message = format!("the variable `{name}` occurs only once");
        let advice = format!("write `_` or `_{name}` if any value will do");
        Some(
            Diagnostic::warning("singleton_variable", spans[0], message)
                .suggest(name, near, advice),
        )
    };
    let once = uses.iter().filter(|(_, spans)| spans.len() == 1);
    once.take(MOST_DIAGNOSTICS + 1).filter_map(warn).collect()
}

pub(super) fn predicates(
    program: &CheckedProgram,
    sections: &Sections,
    places: &[Span],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let signatures = &program.schema.signatures;
    let intensional = signatures.iter().zip(places).filter(|(signature, _)| signature.intensional);
    let empty = intensional.filter(|(s, _)| !sections.clauses.contains_key(&s.predicate()));
    let searches = MOST_COMPARISONS / sections.clauses.len().max(1);
    for (searched, (signature, &span)) in empty.enumerate() {
        let known = sections.clauses.keys().take(if searched < searches { usize::MAX } else { 0 });
        diagnostics.push(no_rule(&signature.predicate(), span, known));
    }
    let library = builtins().map(|builtin| builtin.predicate());
    let declared = signatures.iter().map(|signature| signature.predicate());
    let known: Vec<_> = declared.chain(sections.clauses.keys().cloned()).chain(library).collect();
    let undeclared = program.reads.iter().filter(|(p, _)| !sections.declares(p));
    for (searched, (predicate, &span)) in undeclared.enumerate() {
        let known = if searched < MOST_COMPARISONS / known.len() { &known[..] } else { &[] };
        let lacking = lacking::refusal(predicate, span, sections);
        diagnostics.extend(lacking.or_else(|| undeclared_read(predicate, span, program, known)));
    }
}

fn no_rule<'a>(
    predicate: &Predicate,
    span: Span,
    known: impl Iterator<Item = &'a Predicate> + Clone,
) -> Diagnostic {
    let message = format!("the intensional signature `{predicate}` has no rule");
    let error = Diagnostic::error("no_rule", span, message);
    match similar(predicate, known) {
        Some(near) => error.help(format!("there are clauses for `{near}`: make the two agree")),
        None => error.help("write a rule for it, or declare it `extensional` and send its facts"),
    }
}

fn undeclared_read(
    predicate: &Predicate,
    span: Span,
    program: &CheckedProgram,
    known: &[Predicate],
) -> Option<Diagnostic> {
    let declare = format!("if `{predicate}` is stored as facts, say `:- dynamic {predicate}.`");
    if let Some(signature) = program.schema.declared(&predicate.name).filter(|s| !s.intensional) {
        let names: Vec<&str> = signature.columns.iter().map(|column| &*column.name).collect();
        let message = format!(
            "`{}` takes {} argument(s), not {}",
            predicate.name,
            names.len(),
            predicate.arity
        );
        let help = format!("its signature is `{}({})`", predicate.name, names.join(", "));
        return Some(Diagnostic::error("wrong_arity", span, message).help(help));
    }
    // Names of relations often extend a builtin's, as `called` does.
    let extends = |near: &Predicate| {
        builtin(&near.name, near.arity).is_some() && predicate.name.len() > near.name.len() + 1
    };
    let near = similar(predicate, known).filter(|near| !extends(near))?;
    let code = if near.name == predicate.name { "wrong_arity" } else { "unknown_predicate" };
    let message = format!("`{predicate}` has no signature and no clause");
    Some(
        Diagnostic::warning(code, span, message)
            .help(format!("did you mean `{near}`? Or, {declare}")),
    )
}

/// A predicate with the same name, or else one of the same arity with nearly the same name.
fn similar<'a>(
    predicate: &Predicate,
    known: impl IntoIterator<Item = &'a Predicate, IntoIter: Clone>,
) -> Option<&'a Predicate> {
    let known = known.into_iter();
    known.clone().find(|other| other.name == predicate.name).or_else(|| {
        let mut alike = known.filter(|other| other.arity == predicate.arity);
        let name = nearest(&predicate.name, alike.clone().map(|other| other.name.as_str()))?;
        alike.find(|other| other.name == name && predicate.name.len() >= SHORTEST_MISSPELLING)
    })
}

pub(super) fn facts(program: &CheckedProgram, stored: &[Predicate]) -> Vec<Diagnostic> {
    let is_run = |predicate| program.is_script && scripts::is_of_library(predicate);
    let empty = program.reads.iter().filter(|(it, _)| !stored.contains(it) && !is_run(it));
    let warn = |(predicate, &span): (&Predicate, &Span)| {
        let message = format!("a rule reads `{predicate}`, which has no facts");
        Diagnostic::warning("no_facts", span, message).help(match similar(predicate, stored) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "send its facts, or mend its name".into(),
        })
    };
    let mut warnings: Vec<Diagnostic> = empty.take(MOST_DIAGNOSTICS).map(warn).collect();
    warnings.sort_by_key(|warning| warning.span);
    warnings
}
