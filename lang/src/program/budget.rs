//! Bounds the work of checking and planning, some of which grows faster than the program does.

use std::cell::Cell;

use crate::{Diagnostic, Span};

/// Parts of terms that one stage may look at. Thousands of ordinary rules fit in it.
const PARTS: usize = 2_000_000;

/// Counts work, never time, so that a program is accepted on every machine or on none.
#[derive(Default)]
pub(crate) struct Budget {
    spent: Cell<usize>,
}

impl Budget {
    /// Counts work on the rule at `span`.
    pub fn charge(&self, parts: usize, span: Span) -> Result<(), Diagnostic> {
        self.spent.set(self.spent.get().saturating_add(parts));
        if !self.is_spent() {
            return Ok(());
        }
        Err(Diagnostic::error("program_too_large", span, "the rules take too much work to plan")
            .help("split long rules into short ones, and send data as facts"))
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > PARTS
    }
}

pub(crate) fn rule_too_large(span: Span, excess: &str) -> Diagnostic {
    Diagnostic::error("rule_too_large", span, format!("this rule {excess}"))
        .help("move some of its goals to predicates of their own")
}
