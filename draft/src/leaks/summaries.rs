//! Columns of a thing that sum up all its events, such as a customer's `total_spent`. They were
//! worked out on the day of the export, and show each earlier case its future.
//!
//! A shop's floor space goes with its sales too, and is no leak. What tells the two apart is chance:
//! a cause can follow a total no more closely than half of the events follow the other half allows,
//! while a sum of those very events follows it exactly.

use klog_lang::{PropertyType, Value};
use klog_learn::explained;

use super::histories::{History, Summary, histories, stride};
use super::statistics::{beyond_chance, rank_correlation};
use super::{Leak, Verdict, words};
use crate::aim::Part;
use crate::design::{Design, Place};
use crate::field::Field;

/// With how closely the column goes with what it sums up.
type Finding = (Verdict, f64, String);

fn plainest(findings: impl Iterator<Item = Finding>) -> Option<Finding> {
    let is_plain = |own: &Finding| own.0 != Verdict::Suspect;
    findings.max_by(|a, b| is_plain(a).cmp(&is_plain(b)).then(a.1.total_cmp(&b.1)))
}

pub fn find(design: &Design) -> Vec<Leak> {
    let mut leaks = Vec::new();
    for (set, home) in design.listed_sets().filter(|_| design.are_cases_dated()) {
        let profiles = design.mentions(set).filter(|place| design.is_profile(place.0));
        let inputs = |key: Place| {
            let is_input = move |own: &(usize, _)| {
                !design.aim.is_label((key.0, own.0)) && design.field((key.0, own.0)).dates.is_none()
            };
            design.properties(key.0).filter(is_input).map(move |own| (key, own))
        };
        let columns = Vec::from_iter([home].into_iter().chain(profiles).flat_map(inputs));
        // A table with versions says when each value came.
        if columns.is_empty() || !design.field(home).is_unique() {
            continue;
        }
        let histories = histories(design, set, home);
        for (key, (at, kind)) in columns.into_iter().filter(|_| !histories.is_empty()) {
            let (field, rows) =
                (design.field((key.0, at)), design.field(home).rows_in(design.field(key)));
            let cell =
                |row: &Option<u32>| row.map_or(&Value::Missing, |row| field.cell(row as usize));
            let cells = Vec::from_iter(rows.iter().step_by(stride(design, home)).map(cell));
            let judge =
                |history: &History| history.judge(field, &cells, kind == PropertyType::Numeric);
            let reason = "it is called after how things stand today, and has no date";
            let by_name =
                || words::says_today(field).then(|| (Verdict::Suspect, 0.0, reason.into()));
            let found = match kind == PropertyType::Text && words::says_after(field) {
                true => Some((Verdict::LeftOut, 1.0, words::LATER_TEXT.into())),
                false => plainest(histories.iter().filter_map(judge)),
            };
            let is_label =
                !design.aim.is_forecast() && design.aim.reads_column(&design.sheets, (key.0, at));
            let found = found
                .or_else(by_name)
                .and_then(|found| temper(design, home.0, field, found))
                .filter(|_| !is_label);
            leaks.extend(found.map(|(verdict, _, reason)| Leak {
                part: Part { table: key.0, column: Some(at) },
                verdict,
                reason,
            }));
        }
    }
    leaks
}

/// A loan's amount is the sum of its repayments too. So of a thing that has a date of its own, and
/// may have come with its figures, only a column whose name says more is plainly a summary.
fn temper(design: &Design, home: usize, field: &Field, found: Finding) -> Option<Finding> {
    let is_lasting = design.tables[home].times.is_empty() || design.lasts_from_its_time(home);
    match found {
        _ if words::says_price(field) && !is_lasting => None,
        _ if words::says_summary(field) || words::says_state(field) => Some(found),
        _ if is_lasting && !words::says_price(field) => Some(found),
        (_, share, reason) => Some((Verdict::Suspect, share, reason)),
    }
}

impl History {
    fn judge(&self, field: &Field, cells: &[&Value], is_number: bool) -> Option<Finding> {
        let pair =
            |(cell, span): (&&Value, &Option<(f64, f64)>)| Some((cell.as_f64()?, (*span)?.1));
        let pairs = Vec::from_iter(cells.iter().zip(&self.spans).filter_map(pair));
        let tie = if is_number && pairs.len() >= 20 { rank_correlation(&pairs).abs() } else { 0.0 };
        let reason = || format!("it tells when the last row of {} comes", self.table);
        let recency = (tie >= 0.97).then(|| (Verdict::LeftOut, tie, reason()));
        let sums = self.summaries.iter().filter_map(|own| own.judge(field, cells, is_number));
        let state = (field.kinds() <= 10).then(|| self.judge_state(field, cells)).flatten();
        plainest(recency.into_iter().chain(sums).chain(state))
    }

    /// Whether a column says whose events stop. A cause of few events would say as well whose are
    /// slow to start.
    fn judge_state(&self, field: &Field, cells: &[&Value]) -> Option<Finding> {
        let share = |is_counted: fn(f64, f64) -> bool, is_quiet: fn(f64, f64) -> bool| {
            let spans =
                cells.iter().zip(&self.spans).filter_map(|(cell, span)| Some((cell, (*span)?)));
            let spans = spans.filter(|(_, span)| is_counted(span.0, span.1));
            (
                explained(
                    spans.clone().map(|(cell, span)| (cell, is_quiet(span.0, span.1))),
                    false,
                ),
                spans.count(),
            )
        };
        let (stops, count) = share(|first, _| first < 0.5, |_, last| last < 0.8);
        let (starts, _) = share(|_, last| last > 0.5, |first, _| first > 0.2);
        let verdict =
            match (beyond_chance(stops, count) - starts.max(0.0), words::says_state(field)) {
                (0.3.., true) => Verdict::LeftOut,
                (0.1.., true) | (0.5.., false) => Verdict::Suspect,
                _ => return None,
            };
        Some((verdict, stops, format!("it tells whose rows in {} come to an end", self.table)))
    }
}

impl Summary {
    fn judge(&self, field: &Field, cells: &[&Value], is_number: bool) -> Option<Finding> {
        let known =
            cells.iter().zip(&self.figures).filter_map(|(cell, figure)| Some((*cell, (*figure)?)));
        let (is_called, noise) = (words::says_summary(field), self.noise);
        if !is_number {
            let share = explained(known.clone().map(|own| (Value::Float(own.1), own.0)), false);
            let is_band =
                share >= 0.9 && noise > 0.0 && known.count() >= 30 && words::says_band(field);
            return is_band.then(|| {
                (Verdict::Suspect, share, format!("it follows from {} over all time", self.name))
            });
        }
        let pairs = Vec::from_iter(known.filter_map(|own| Some((own.0.as_f64()?, own.1))));
        let share = rank_correlation(&pairs).max(0.0).powi(2);
        let is_exact = share >= 0.8 && 1.0 - share < noise / 4.0 - 1e-9;
        let is_varied = pairs.len() >= 20 && field.kinds() >= 5 && self.is_of_several;
        let verdict = match is_called {
            _ if is_exact && (is_called || is_varied) => Verdict::LeftOut,
            true if share >= 0.9 && noise > 1e-9 => Verdict::LeftOut,
            true if beyond_chance(share, pairs.len()) >= 0.3 && noise > 1e-9 => Verdict::Suspect,
            _ => return None,
        };
        Some((
            verdict,
            share,
            format!("it goes with {} over all time, the future included", self.name),
        ))
    }
}
