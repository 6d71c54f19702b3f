//! Unfolds `maplist/3` and its kin, where their goal reads facts, into ordinary recursive rules.

use super::clause::Clause;
use super::goal::vars_of;
use crate::{Diagnostic, Limits, Predicate, Term, TermKind, read_terms};

/// Each predicate's clauses, where `f` is the goal and `p` the predicate without that argument.
const UNFOLDED: &[(&str, usize, &str)] = &[
    ("maplist", 2, "p([]). p([A|As]) :- f(A), p(As)."),
    ("maplist", 3, "p([], []). p([A|As], [B|Bs]) :- f(A, B), p(As, Bs)."),
    ("maplist", 4, "p([], [], []). p([A|As], [B|Bs], [C|Cs]) :- f(A, B, C), p(As, Bs, Cs)."),
    ("foldl", 4, "p([], V, V). p([A|As], V0, V) :- f(A, V0, V1), p(As, V1, V)."),
    ("include", 3, "p([], []). p([A|As], L) :- p(As, R), (f(A) -> L = [A|R] ; L = R)."),
    ("exclude", 3, "p([], []). p([A|As], L) :- p(As, R), (f(A) -> L = R ; L = [A|R])."),
    (
        "partition",
        4,
        "p([], [], []).
         p([A|As], I, E) :- p(As, J, F), (f(A) -> I = [A|J], E = F ; I = J, E = [A|F]).",
    ),
];

/// `closure` with more arguments, as `call/N` makes it.
pub(super) fn apply(closure: &Term, more: &[Term]) -> Result<Term, Diagnostic> {
    match closure.callable() {
        Some((name, args)) if name != ">>" => {
            Ok(Term::apply(name, [args, more].concat(), closure.span))
        }
        _ => Err(Diagnostic::error(
            "bad_goal",
            closure.span,
            "this goal reads facts but has no name",
        )
        .help("define a predicate for it, and pass that predicate's name")),
    }
}

/// A call that means the same as `goal`, with the predicate that it calls and its clauses.
pub(super) fn unfold(goal: &Term) -> Result<(Term, Predicate, Vec<Clause>), Diagnostic> {
    let (name, args) = goal.callable().map_or(("", &[][..]), |(name, args)| (name.as_str(), args));
    let found = UNFOLDED.iter().find(|entry| entry.0 == name && entry.1 == args.len());
    let (Some((_, _, text)), [closure, lists @ ..]) = (found, args) else {
        let message = format!("`{name}/{}` cannot call a goal that reads facts", args.len());
        return Err(Diagnostic::error("bad_goal", goal.span, message)
            .help("gather the facts with `findall/3` first, or write the recursion as a rule"));
    };
    apply(closure, &[])?;
    let shared = vars_of([closure]).into_iter().map(|name| Term::var(name, goal.span)).collect();
    let unfolding = Unfolding { name: format!("{name}#{}", goal.span.start), closure, shared };
    let call = Term::apply(&unfolding.name, [&unfolding.shared, lists].concat(), goal.span);
    let predicate = Predicate::new(&unfolding.name, unfolding.shared.len() + lists.len());
    let clauses = read_terms(text, &Limits::default()).0;
    let clauses = clauses.iter().map(|term| unfolding.fill(term).map(Clause::from_term));
    Ok((call, predicate, clauses.collect::<Result<_, _>>()?))
}

struct Unfolding<'a> {
    name: String,
    closure: &'a Term,
    /// The closure's variables, which every clause passes on.
    shared: Vec<Term>,
}

impl Unfolding<'_> {
    fn fill(&self, term: &Term) -> Result<Term, Diagnostic> {
        let span = self.closure.span;
        let parts = term.children().map(|part| self.fill(part));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        let kind = match &term.kind {
            TermKind::Compound(name, _) if name == "f" => return apply(self.closure, &parts),
            TermKind::Compound(name, _) if name == "p" => {
                TermKind::Compound(self.name.as_str().into(), [self.shared.clone(), parts].concat())
            }
            TermKind::Compound(name, _) => TermKind::Compound(name.clone(), parts),
            TermKind::List(_, tail) => {
                let tail = tail.as_ref().and_then(|_| parts.pop());
                TermKind::List(parts, tail.map(Box::new))
            }
            leaf => leaf.clone(),
        };
        Ok(Term { kind, span })
    }
}
