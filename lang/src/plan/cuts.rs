//! The goals before a cut. They may test facts, but not pick among them: a set has no first one.

use super::calls::{Binds, is_total};
use super::modes::Modes;
use super::written;
use crate::program::{Goal, Vars, vars_of};
use crate::{Atom, Diagnostic, Span, Term, TermKind};

/// The guard, and the variables by which its least solution is the one that Prolog finds first.
/// Those that are used `after` the cut must not depend on a choice among facts.
pub(super) fn first(
    guard: Goal,
    cut: Span,
    bound: &Vars,
    after: &Vars,
    modes: &Modes,
) -> Result<(Goal, Vec<Atom>), Diagnostic> {
    let (mut known, mut picked) = (&guard.vars() & bound, Vars::new());
    let (mut goals, mut order) = (Vec::new(), Vec::new());
    for goal in guard.conjuncts() {
        let independent = goal.vars().is_disjoint(&picked);
        let new = &binds(&goal, &known, modes)? - &known;
        if !independent || chooses(&goal, &known) {
            picked.extend(new.iter().cloned());
        }
        goals.push(match goal {
            Goal::Call(call)
                if independent && !new.is_empty() && !is_total(&call, modes.program) =>
            {
                let index = Atom::new(format!("_#n{}.{}", cut.start, order.len()));
                order.push(index.clone());
                numbered(call, &new, &index)
            }
            goal => goal,
        });
        known.extend(new);
    }
    if let Some(name) = picked.intersection(after).next().map(|name| written(name)) {
        let message = format!("this cut would keep the first `{name}`, but facts have no order");
        return Err(Diagnostic::error("cut_over_facts", cut, message).help(
            "drop the cut to keep every solution (a rule gives each answer once), write \
             `once(Goal)` to keep the least, or `( Goal -> Then ; Else )` to choose a branch",
        ));
    }
    order.extend(&(&known - bound) & after);
    Ok((Goal::And(goals), order))
}

/// The variables that the goal may leave bound.
fn binds(goal: &Goal, known: &Vars, modes: &Modes) -> Result<Vars, Diagnostic> {
    Ok(match goal {
        Goal::Call(call) => Binds::of(call, known, modes)?.may,
        Goal::Not(_) => Vars::new(),
        Goal::Collect(collect) => &vars_of([&collect.result]) | &collect.free(),
        _ => goal.vars(),
    })
}

/// Whether facts can give the goal more than one solution.
fn chooses(goal: &Goal, known: &Vars) -> bool {
    match goal {
        Goal::Call(_) | Goal::Not(_) | Goal::Once { .. } => false,
        Goal::Collect(collect) => !collect.free().is_subset(known),
        Goal::Literal(_) => true,
        Goal::And(goals) => goals.iter().any(|goal| chooses(goal, known)),
        Goal::Or(branches) => {
            !goal.is_choice() || branches.iter().any(|branch| chooses(branch, known))
        }
    }
}

/// The call, with `index` counting its solutions for the variables `new`.
fn numbered(call: Term, new: &Vars, index: &Atom) -> Goal {
    let span = call.span;
    let vars = new.iter().map(|name| Term::var(name, span)).collect();
    let solution = Term { kind: TermKind::List(vars, None), span };
    let all = Term::var(format!("{index}s"), span);
    Goal::Call(Term::conjunction(&[
        Term::apply("findall", vec![solution.clone(), call, all.clone()], span),
        Term::apply("nth1", vec![Term::var(index, span), all, solution], span),
    ]))
}
