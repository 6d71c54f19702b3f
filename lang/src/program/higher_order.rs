//! Predicates that take a goal, such as `maplist/3`, where that goal reads facts.
//!
//! Facts can only be read by name. So such a call becomes a call of a copy of the predicate, in
//! whose clauses the goal is written out.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::clause::Clause;
use super::goal::{Vars, is_anonymous, vars_of};
use crate::{Atom, Diagnostic, Limits, Predicate, Span, Term, TermKind, read_terms};

/// The library's predicates that can be copied. Each takes its goal first, and recurs before it
/// chooses, so that the recursion depends on no condition.
const LIBRARY: &str = "
    maplist(_, []).
    maplist(G, [A|As]) :- call(G, A), maplist(G, As).
    maplist(_, [], []).
    maplist(G, [A|As], [B|Bs]) :- call(G, A, B), maplist(G, As, Bs).
    maplist(_, [], [], []).
    maplist(G, [A|As], [B|Bs], [C|Cs]) :- call(G, A, B, C), maplist(G, As, Bs, Cs).
    maplist(_, [], [], [], []).
    maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(G, A, B, C, D), maplist(G, As, Bs, Cs, Ds).
    foldl(_, [], V, V).
    foldl(G, [A|As], V0, V) :- call(G, A, V0, V1), foldl(G, As, V1, V).
    foldl(_, [], [], V, V).
    foldl(G, [A|As], [B|Bs], V0, V) :- call(G, A, B, V0, V1), foldl(G, As, Bs, V1, V).
    convlist(_, [], []).
    convlist(G, [A|As], L) :- convlist(G, As, R), (call(G, A, B) -> L = [B|R] ; L = R).
    include(_, [], []).
    include(G, [A|As], L) :- include(G, As, R), (call(G, A) -> L = [A|R] ; L = R).
    exclude(_, [], []).
    exclude(G, [A|As], L) :- exclude(G, As, R), (call(G, A) -> L = R ; L = [A|R]).
    partition(_, [], [], []).
    partition(G, [A|As], I, E) :-
        partition(G, As, J, F), (call(G, A) -> I = [A|J], E = F ; I = J, E = [A|F]).
    map_list_to_pairs(_, [], []).
    map_list_to_pairs(G, [A|As], [K-A|Ps]) :- call(G, A, K), map_list_to_pairs(G, As, Ps).
";

/// A goal that is passed on, and wrapped each time, would be copied without end.
const LARGEST_GOAL: usize = 200;

pub(super) fn check_size<'t>(goals: impl IntoIterator<Item = &'t Term>) -> Result<(), Diagnostic> {
    let Some(goal) = goals.into_iter().find(|goal| goal.parts() > LARGEST_GOAL) else {
        return Ok(());
    };
    Err(Diagnostic::error("bad_goal", goal.span, "this is too large to be passed on with a goal")
        .help("define a predicate for it, and pass that predicate's name"))
}

/// The clauses of a library predicate, as if they stood at `span`.
pub(super) fn library_clauses(predicate: &Predicate, span: Span) -> Vec<Clause> {
    static CLAUSES: LazyLock<Vec<Clause>> = LazyLock::new(|| {
        read_terms(LIBRARY, &Limits::default()).0.into_iter().map(Clause::from_term).collect()
    });
    let own = |clause: &&Clause| {
        let head = clause.head.callable();
        head.is_some_and(|(name, args)| Predicate::new(name, args.len()) == *predicate)
    };
    CLAUSES
        .iter()
        .filter(own)
        .map(|clause| Clause::from_term(clause.to_term().placed(span)))
        .collect()
}

/// The variables that a clause has outside its lambdas. A lambda's others are its own.
pub(super) fn outer_vars(clause: &Clause) -> Vars {
    let (mut vars, mut rest) = (Vars::new(), vec![&clause.head, &clause.body]);
    while let Some(term) = rest.pop() {
        match (lambda(term), term.as_var()) {
            (Some(_), _) => {}
            (_, Some(name)) => vars.extend([name.clone()]),
            _ => rest.extend(term.children()),
        }
    }
    vars
}

/// The parameters and the body of `[X, ...]>>Body` or `Free/[X, ...]>>Body`.
pub(super) fn lambda(term: &Term) -> Option<(&[Term], &Term)> {
    let (parameters, body) = term.sides(">>")?;
    match &parameters.sides("/").map_or(parameters, |(_, list)| list).kind {
        TermKind::List(parameters, None) => Some((parameters, body)),
        _ => None,
    }
}

/// `closure` with more arguments, as `call/N` makes it. A lambda's own variables get `tag`.
pub(super) fn apply(
    closure: &Term,
    more: &[Term],
    outer: &Vars,
    tag: usize,
) -> Result<Term, Diagnostic> {
    let (closure, span) = (closure.sides(":").map_or(closure, |(_, goal)| goal), closure.span);
    let refuse = |message| Diagnostic::error("bad_goal", span, message);
    let Some((parameters, body)) = lambda(closure) else {
        let (name, args) = closure.callable().ok_or_else(|| {
            refuse("this goal has no name").help("name each predicate that reads facts")
        })?;
        return Ok(Term::apply(name, [args, more].concat(), span));
    };
    let (args, extra) = more.split_at_checked(parameters.len()).ok_or_else(|| {
        refuse("this lambda has too many parameters")
            .help(format!("it is called with {} argument(s)", more.len()))
    })?;
    let mut own = |name: &Atom, span| {
        (!outer.contains(name)).then(|| Term::var(format!("{name}#l{tag}"), span))
    };
    let pass = |(parameter, arg): (&Term, &Term)| {
        Term::apply("=", vec![parameter.replace(&mut own), arg.clone()], span)
    };
    let mut goals: Vec<Term> = parameters.iter().zip(args).map(pass).collect();
    goals.push(Term::apply("call", [&[body.replace(&mut own)], extra].concat(), span));
    Ok(Term::conjunction(&goals))
}

/// The body of a predicate's only clause, for a call with these arguments.
pub(super) fn inline(clause: &Clause, args: &[Term]) -> Term {
    let (mut values, mut goals) = (BTreeMap::new(), Vec::new());
    for (parameter, arg) in clause.head.children().zip(args) {
        match parameter.as_var().filter(|name| !values.contains_key(name)) {
            Some(name) => drop(values.insert(name, arg)),
            None => goals.push(Term::apply("=", vec![parameter.clone(), arg.clone()], arg.span)),
        }
    }
    goals.push(clause.body.clone());
    Term::conjunction(&goals).replace(&mut |name, _| values.get(name).map(|&arg| arg.clone()))
}

/// A call's arguments, of which some are goals.
pub(super) struct Goals<'a> {
    pub args: &'a [Term],
    /// The position of each goal, and the number of arguments that it is called with.
    pub places: &'a BTreeMap<usize, usize>,
    pub outer: &'a Vars,
}

impl Goals<'_> {
    /// The goals' variables that the copy takes as its first arguments.
    fn shared(&self) -> Vec<Term> {
        let (mut seen, mut shared) = (Vars::new(), Vec::new());
        for (&at, &more) in self.places {
            self.args[at].visit_vars(&mut |name, span| {
                let local = !self.outer.contains(name) || more == 0 && is_anonymous(name);
                if !local && seen.insert(name.clone()) {
                    shared.push(Term::var(name, span));
                }
            });
        }
        shared
    }

    /// The copy's arguments, given those of the original.
    pub fn arguments(&self, args: &[Term]) -> Vec<Term> {
        let others = args.iter().enumerate().filter(|(at, _)| !self.places.contains_key(at));
        self.shared().into_iter().chain(others.map(|(_, arg)| arg.clone())).collect()
    }

    /// The same for calls that can share a copy: the goals, with their variables numbered.
    pub fn key(&self) -> String {
        let (mut key, mut numbers) = (String::new(), BTreeMap::new());
        for goal in self.places.keys().map(|&at| &self.args[at]) {
            let goal = goal.replace(&mut |name, span| {
                let next = numbers.len();
                let number = numbers.entry(name.clone()).or_insert(next);
                Some(Term::var(format!("V{number}"), span))
            });
            key += &format!("{goal} {} ", goal.span.start);
        }
        let shared = vars_of(&self.shared());
        let mut shared: Vec<_> = shared.iter().filter_map(|name| numbers.get(name)).collect();
        shared.sort();
        format!("{key}{shared:?}")
    }

    /// The copy of a clause. Its variables have no tags yet, and so differ from the goals'.
    pub fn copy(&self, clause: &Clause, name: &str) -> Clause {
        let head: Vec<Term> = clause.head.children().cloned().collect();
        let mut goal = |name: &Atom, _| {
            let at = self.places.keys().find(|&&at| name != "_" && head[at].as_var() == Some(name));
            at.map(|&at| self.args[at].clone())
        };
        let patterns = self.places.keys().filter(|&&at| head[at].as_var().is_none());
        let unify = |&at: &usize| {
            Term::apply("=", vec![head[at].clone(), self.args[at].clone()], head[at].span)
        };
        let mut body: Vec<Term> = patterns.map(unify).collect();
        body.push(clause.body.replace(&mut goal));
        let head = Term::apply(name, self.arguments(&head), clause.head.span).replace(&mut goal);
        Clause { head, body: Term::conjunction(&body) }
    }
}
