//! Calls that pass on a goal that reads facts. Each is inlined, or becomes the call of a copy.

use super::Converter;
use crate::program::clause::Clause;
use crate::program::higher_order::{self, Goals};
use crate::{Diagnostic, Predicate, Span, Term};

/// What a copy of a predicate costs, whatever its size.
const COPY: usize = 1000;

impl Converter<'_> {
    /// Whether a call's arguments include a goal that reads facts.
    pub(super) fn passes_facts(&self, predicate: &Predicate, args: &[Term]) -> bool {
        self.sections.goal_places(predicate).iter().any(|(&at, &more)| {
            let blanks = vec![Term::var("_", Span::default()); more];
            let called = higher_order::apply(&args[at], &blanks, &self.outer, 0);
            called.is_ok_and(|goal| self.reads_facts(&goal))
        })
    }

    /// A goal that means the same as a call of the program's own predicate that takes goals.
    pub(super) fn own_higher_order(
        &mut self,
        predicate: &Predicate,
        args: &[Term],
        span: Span,
    ) -> Result<Term, Diagnostic> {
        let clauses = &self.sections.clauses[predicate];
        let size: usize = clauses.iter().map(|clause| clause.to_term().parts()).sum();
        self.budget.charge(size * args.iter().map(Term::parts).sum::<usize>(), span)?;
        match &clauses[..] {
            [only]
                if super::loose_cut(&only.body).is_none() && !self.calls(&only.body, predicate) =>
            {
                let only = only.renamed(format_args!("i{}", self.goals));
                self.outer.extend(higher_order::outer_vars(&only));
                higher_order::check_size(args)?;
                Ok(higher_order::inline(&only, args))
            }
            _ => self.copy(predicate, clauses, args, span),
        }
    }

    fn calls(&self, goal: &Term, predicate: &Predicate) -> bool {
        let mut calls = false;
        self.sections.visit_calls(goal, &mut |callee, _| calls |= callee == *predicate);
        calls
    }

    /// The call of a copy of `clauses` that has the goals among `args` written out.
    pub(super) fn copy(
        &mut self,
        predicate: &Predicate,
        clauses: &[Clause],
        args: &[Term],
        span: Span,
    ) -> Result<Term, Diagnostic> {
        if clauses.is_empty() {
            let message = format!("`{predicate}` cannot call a goal that reads facts");
            return Err(Diagnostic::error("bad_goal", span, message).help(
                "gather the facts with `findall/3` first, or write the recursion as a rule",
            ));
        }
        let places = self.sections.goal_places(predicate);
        higher_order::check_size(places.keys().map(|&at| &args[at]))?;
        self.budget.charge(COPY, span)?;
        let goals = Goals { args, places: &places, outer: &self.outer };
        let (arguments, number) = (goals.arguments(args), self.copies.len());
        let copy = self.copies.entry((predicate.clone(), goals.key())).or_insert_with(|| {
            let copy = Predicate::new(format!("{}#{number}", predicate.name), arguments.len());
            let clauses = clauses.iter().map(|clause| goals.copy(clause, &copy.name));
            self.made.push((copy.clone(), clauses.collect()));
            self.relations.insert(copy.clone());
            copy
        });
        Ok(Term::apply(&copy.name, arguments, span))
    }
}
