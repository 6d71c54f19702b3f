//! The features that come from the task itself: its question, its further amounts, and the calendar.

use klog_lang::{
    Aggregation, Amount, CheckedQuestion, Expression, Operand, Slice, TimeUnit, ValueKind, Window,
};

use super::profile::Values;
use super::{About, MOST_CATEGORIES, Offer, Survey};
use crate::column::{Calendar, Column, Formula};
use crate::plan::Compiler;
use crate::{Memo, Misfit, Reader};

/// So many past horizons are each a feature, and make the baseline of an amount.
const LAGS: u64 = 3;

/// The numbers of horizons that an aggregate is also taken over.
const STRETCHES: [u64; 3] = [3, 6, 12];

/// The same amount with other windows in place of each `next`.
fn moved(amount: &Amount, to: impl Fn(klog_lang::Interval) -> Window) -> Amount {
    amount.map(|operand| match operand {
        Operand::Aggregate(it) if let Window::Next(length) = it.window => {
            Operand::Aggregate(Aggregation { window: to(length), ..(**it).clone() }.into())
        }
        other => other.clone(),
    })
}

/// The amount as it turned out so many horizons before the last.
fn lagged(amount: &Amount, lag: u64) -> Amount {
    moved(
        amount,
        |length| if lag == 0 { Window::Last(length) } else { Window::Earlier(length, lag) },
    )
}

impl Survey<'_> {
    pub(super) fn offer_asked(
        &self,
        own: &[About],
        ranked: &mut Vec<(u32, Column)>,
    ) -> Result<(), Misfit> {
        if let Some(first) = own.first().filter(|_| self.is_whole) {
            let mut offer = Offer { whose: "", ..first.offer(ranked) };
            if let Some(question) = self.question.filter(|question| question.horizon.is_some()) {
                self.offer_question(question, &mut offer)?;
            }
            self.offer_calendar(&mut offer);
        }
        for (text, entity, amount, kind) in self.extra {
            if let Some(about) = own.get(*entity) {
                let formula = self.formula(*entity, amount, *kind)?;
                about.offer(ranked).add(0, text, formula);
            }
        }
        Ok(())
    }

    /// An amount as a number, a category or a date, whichever the sample shows it to be.
    fn formula(&self, entity: usize, amount: &Amount, kind: ValueKind) -> Result<Formula, Misfit> {
        if matches!(kind, ValueKind::Number | ValueKind::Condition) {
            return Ok(Formula::Number(amount.clone()));
        }
        let mut compiler = Compiler::new(self.program, self.frame)?;
        let own = compiler.subject(entity, &crate::column::Subject::Own)?;
        let (compiled, plan, memo) =
            (compiler.amount(own, amount)?, compiler.finish(), Memo::default());
        let mut reader = Reader::new(&plan, self.tables, None, &memo);
        let values = self
            .sample
            .iter()
            .map(|(key, moment)| reader.turn_to(key, *moment).evaluate(&compiled));
        Ok(match Values::of(values.collect(), kind == ValueKind::Category) {
            Values::Numbers | Values::Constant => Formula::Number(amount.clone()),
            Values::Dates => Formula::Since(amount.clone()),
            Values::Categories(counts) => {
                let commonest = counts.into_iter().take(MOST_CATEGORIES).map(|(value, _)| value);
                Formula::Category(amount.clone(), commonest.collect())
            }
        })
    }

    fn offer_question(
        &self,
        question: &CheckedQuestion,
        offer: &mut Offer<'_>,
    ) -> Result<(), Misfit> {
        let value = &question.value;
        match self.formula(0, &lagged(value, 0), question.kind)? {
            Formula::Number(last) if question.kind == ValueKind::Condition => {
                offer.add(
                    0,
                    "how far the question held in the last horizon",
                    Formula::BaselineMargin(last),
                );
            }
            Formula::Number(_) if question.kind != ValueKind::Category => {
                let lags = (0..LAGS).map(|lag| lagged(value, lag)).collect();
                offer.add(
                    0,
                    format!("the question's mean over the last {LAGS} horizons"),
                    Formula::BaselineMean(lags),
                );
            }
            _ => {}
        }
        for operand in question.outcomes() {
            let amount = Expression::Leaf(operand.clone());
            let stretched =
                STRETCHES.map(|times| moved(&amount, |length| Window::Last(length.times(times))));
            for past in (0..LAGS).map(|lag| lagged(&amount, lag)).chain(stretched) {
                if let Expression::Leaf(Operand::Aggregate(it)) = &past {
                    let is_value = *value == amount && question.kind == ValueKind::Category;
                    let kind = match it.function {
                        klog_lang::Function::Count
                        | klog_lang::Function::Distinct
                        | klog_lang::Function::Sum
                        | klog_lang::Function::Mean => ValueKind::Number,
                        _ if is_value => ValueKind::Category,
                        _ => ValueKind::Inferred,
                    };
                    offer.add(0, it, self.formula(0, &past, kind)?);
                }
            }
        }
        Ok(())
    }

    /// A part of the calendar is offered where the cases have seen it come round, and where the
    /// horizon does not cover all of it.
    fn offer_calendar(&self, offer: &mut Offer<'_>) {
        let times = || {
            self.sample
                .iter()
                .filter_map(|(_, moment)| moment.now)
                .filter(|now| now.as_integer().is_none())
        };
        let reach = times()
            .max()
            .zip(times().min())
            .map_or(0, |(last, first)| last.ordinal() - first.ordinal());
        let parts = [
            ("month", Calendar::Month, TimeUnit::Year),
            ("weekday", Calendar::Weekday, TimeUnit::Week),
            ("hour", Calendar::Hour, TimeUnit::Day),
        ];
        for (name, part, cycle) in parts {
            let is_within = |now: Slice| cycle.floor(now) != now;
            let is_short = self.horizon().is_none_or(|horizon| horizon.length() < cycle.length());
            if reach >= cycle.length() && is_short && times().any(is_within) {
                offer.add(0, format!("the {name} of the prediction"), Formula::Calendar(part));
            }
        }
    }
}
