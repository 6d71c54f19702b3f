//! What a case sees of itself, and yet looks known only once its label is.
//!
//! A column that all but determines the label is nearly always a consequence of it. Weaker ties
//! count only together with a name, or with the way in which the column's cells are filled.

use klog_lang::{PropertyType, Value};
use klog_learn::{determining_share, explained};

use super::cases::Cases;
use super::statistics::{beyond_chance, correlation};
use super::{Leak, Verdict, words};
use crate::aim::{Part, examples_of};
use crate::design::{Design, Naming, Place};
use crate::field::{Field, is_absent};
use crate::names::is_named_after;

/// The names of tables that say how something turned out.
const RESULTS: &[&str] = &["results", "result", "outcomes", "outcome"];
/// Those that may say so too.
const TALLIES: &[&str] = &["scores", "goals", "standings", "stats"];
/// Pairs of columns are tried among so many of them, on so many cases.
const MOST_PAIRED: (usize, usize) = (30, 1000);

type Finding = (Verdict, String);

pub fn find(design: &Design) -> Vec<Leak> {
    let Some(cases) = (!design.aim.is_forecast()).then(|| Cases::new(design)).flatten() else {
        return Vec::new();
    };
    let judge = Judge { design, cases: &cases };
    let mut leaks = Vec::from_iter((0..design.tables.len()).flat_map(|index| judge.table(index)));
    // What another learner was given as background knowledge is known, by its own account.
    let has_examples = design
        .aim
        .target
        .is_some_and(|own| examples_of(&design.sheets[own.table], &design.sheets).is_some());
    for leak in &mut leaks {
        let (sheet, table) = (&design.sheets[leak.part.table], &design.tables[leak.part.table]);
        let is_flag = sheet.fields.len() == 1
            && table.references.len() == 1
            && table.times.is_empty()
            && !design.are_cases_dated();
        if (has_examples || is_flag) && !words::name_says_after(&sheet.name) {
            leak.verdict = Verdict::Suspect;
        }
    }
    leaks
}

struct Judge<'a> {
    design: &'a Design<'a>,
    cases: &'a Cases<'a>,
}

impl Judge<'_> {
    fn table(&self, index: usize) -> Vec<Leak> {
        let (design, table) = (self.design, &self.design.tables[index]);
        let leak = |column, (verdict, reason)| Leak {
            part: Part { table: index, column },
            verdict,
            reason,
        };
        let is_listing = table.key.is_some_and(|key| design.cases.contains(&key.1));
        let has_label = design.aim.is_in(index) || self.cases.read.keys().any(|own| own.0 == index);
        // The task hides all of a target that is a table, and all of the row that a question reads.
        let is_whole = design.aim.target.is_none_or(|own| own.column.is_none());
        if has_label && !is_listing && (is_whole || design.label_comes_late()) {
            return Vec::new();
        }
        let is_input = |own: &(usize, PropertyType)| !self.cases.read.contains_key(&(index, own.0));
        let inputs = Vec::from_iter(design.properties(index).filter(is_input));
        let can_go_whole = !has_label && table.key.is_none();
        if self.holds_results(index, has_label) {
            let finding =
                (Verdict::Outcome, "its table is called after how the cases turned out".to_owned());
            return match can_go_whole {
                true => vec![leak(None, finding)],
                false => inputs.iter().map(|own| leak(Some(own.0), finding.clone())).collect(),
            };
        }
        let Some(rows) = self.cases.rows(index, true) else { return Vec::new() };
        let presence = |is_there: &dyn Fn(usize) -> bool, says_after: bool| {
            let cell = |row: &Option<usize>| {
                row.filter(|&row| is_there(row)).map_or(Value::Missing, |_| Value::Int(1))
            };
            self.judge(&Vec::from_iter(rows.first.iter().map(cell)), says_after)
        };
        let says_after = words::name_says_after(&design.sheets[index].name);
        let whole = can_go_whole.then(|| presence(&|_| true, says_after)).flatten();
        let mut leaks = Vec::from_iter(whole.map(|finding| leak(None, finding)));
        // Of several rows, no one is the case's own. What they add up to is for the model to find.
        if !rows.is_single || !is_listing && table.key.is_some() {
            return leaks;
        }
        for &(at, _) in table.references.iter().filter(|_| is_listing) {
            let field = Some(design.field((index, at)))
                .filter(|field| design.sheets[index].columns().contains(&at) && field.has_gaps());
            let finding = field.and_then(|field| {
                presence(&|row| !is_absent(field.cell(row)), words::says_after(field))
            });
            leaks.extend(finding.map(|finding| leak(Some(at), finding)));
        }
        let mut numbers = Vec::new();
        for (at, kind) in inputs {
            let cells =
                Vec::from_iter(rows.first.iter().map(|&row| self.cases.cell((index, at), row)));
            let finding = match kind {
                PropertyType::Text => self.text((index, at), &cells, has_label),
                _ => self.column((index, at), &cells, has_label),
            };
            match finding {
                Some(finding @ (Verdict::Outcome, _)) => leaks.push(leak(Some(at), finding)),
                finding => {
                    leaks.extend(finding.map(|finding| leak(Some(at), finding)));
                    numbers.extend((kind == PropertyType::Numeric).then_some((at, cells)));
                }
            }
        }
        numbers.truncate(MOST_PAIRED.0);
        leaks.extend(
            self.pairs(index, &numbers).into_iter().map(|(at, finding)| leak(Some(at), finding)),
        );
        leaks
    }

    /// Whether a table is the likes of a match's `results`, which count as known from the kick-off.
    fn holds_results(&self, index: usize, has_label: bool) -> bool {
        let (design, table) = (self.design, &self.design.tables[index]);
        let name = &design.sheets[index].name;
        let (start, last) = name.rsplit_once('_').unwrap_or(("", name));
        // `match_results` are, and `lab_results` are not.
        let is_called =
            |own: &Naming| start.is_empty() || is_named_after(start, &design.sets[own.1].name);
        let dates_cases = |own: Naming| {
            let parent = |set: usize| design.tables[design.sets[set].home?.0].parent;
            design
                .cases
                .iter()
                .any(|&set| set == own.1 || parent(set).is_some_and(|it| it.1 == own.1))
        };
        let is_with_cases = table.parent.is_some_and(dates_cases) && !design.is_apart(index);
        let is_with_label = has_label && table.clock.is_none();
        table.references.iter().any(is_called)
            && (RESULTS.contains(&last) && (is_with_cases || is_with_label)
                || TALLIES.contains(&last) && is_with_cases)
    }

    /// Words may well foretell a label, so a text is judged by its name and by where it is filled.
    fn text(&self, place: Place, cells: &[Value], has_label: bool) -> Option<Finding> {
        if words::says_after(self.design.field(place)) {
            return Some((Verdict::Outcome, words::LATER_TEXT.into()));
        }
        let filled = |cell: &Value| if is_absent(cell) { Value::Missing } else { Value::Int(1) };
        self.column(place, &Vec::from_iter(cells.iter().map(filled)), has_label)
    }

    fn column(&self, place: Place, cells: &[Value], has_label: bool) -> Option<Finding> {
        let (sheet, field) = (&self.design.sheets[place.0], self.design.field(place));
        let is_alike = |plan: &&Field| plan.is_numeric() == field.is_numeric();
        let plan =
            sheet.fields.iter().filter(is_alike).find(|plan| words::is_fulfilment_of(field, plan));
        let found = self.judge(cells, words::says_after(field));
        // An earlier figure of the label's own kind may well foretell it.
        let is_earlier = words::says_before(field) || field.has_word(&["last"]);
        let found = found.map(|(verdict, why)| {
            (if is_earlier && self.cases.is_number { Verdict::Suspect } else { verdict }, why)
        });
        let plain = |reason: String| Some((Verdict::Outcome, reason));
        match (found, plan) {
            (found @ Some((Verdict::Outcome, _)), _) => found,
            _ if has_label && self.is_filled_with_label(cells) => {
                plain("it is empty wherever the label is".into())
            }
            (_, Some(plan)) => plain(format!("it is what came of {}", plan.name)),
            (Some(found), _) => Some(found),
            (None, _) => self.by_kinship(field, cells),
        }
    }

    /// The cells and labels of the cases that have a label.
    fn labelled<'c>(
        &'c self,
        cells: &'c [Value],
    ) -> impl Iterator<Item = (&'c Value, &'c Value)> + Clone {
        cells.iter().zip(&self.cases.labels).filter(|own| *own.1 != Value::Missing)
    }

    /// The share of the label that a column explains by its order, and by a straight line.
    fn ties(&self, cells: &[Value]) -> (f64, f64) {
        let (pairs, is_number) = (self.labelled(cells), self.cases.is_number);
        let numbers = pairs.clone().filter_map(|own| own.0.as_f64().zip(own.1.as_f64()));
        let numbers = Vec::from_iter(numbers.filter(|_| is_number));
        (explained(pairs, is_number), beyond_chance(correlation(&numbers).powi(2), numbers.len()))
    }

    fn judge(&self, cells: &[Value], says_after: bool) -> Option<Finding> {
        let (count, is_number) = (self.labelled(cells).count(), self.cases.is_number);
        let (share, linear) = self.ties(cells);
        let explains = |share: f64| format!("alone it explains {:.0}%", 100.0 * share);
        if share >= determining_share(is_number) {
            return Some((
                Verdict::Outcome,
                format!("it all but determines the label: {} of it", explains(share)),
            ));
        }
        let tie = beyond_chance(share, count).max(linear);
        let is_filled = |cell: &Value| !is_absent(cell) && cell.as_f64() != Some(0.0);
        let one_sided = |is_marked: &dyn Fn(&Value) -> bool| self.only_class(cells, is_marked);
        let by_name = "it is called after something that comes later";
        Some(match (one_sided(&words::value_says_after), one_sided(&is_filled)) {
            (Some(_), _) => (
                Verdict::Outcome,
                "its values tell of what came later, and settle the label".into(),
            ),
            (_, Some(_)) if says_after => {
                (Verdict::Outcome, format!("{by_name}, and is filled for one class only"))
            }
            _ if says_after && tie >= 0.25 => {
                (Verdict::Outcome, format!("{by_name}, and {} of the label", explains(tie)))
            }
            (_, Some(_)) => (Verdict::Suspect, "it is filled for one class only".into()),
            _ if says_after && tie >= 0.1 => {
                (Verdict::Suspect, format!("{by_name}, and {} of the label", explains(tie)))
            }
            _ if tie >= if is_number { 0.8 } else { 0.55 } => {
                (Verdict::Suspect, format!("{} of the label", explains(tie)))
            }
            _ => return None,
        })
    }

    /// The class that all the cases with a marked cell have, if that is beyond chance.
    fn only_class<'c>(
        &'c self,
        cells: &'c [Value],
        is_marked: &dyn Fn(&Value) -> bool,
    ) -> Option<&'c Value> {
        let pairs = self.labelled(cells).filter(|_| !self.cases.is_number);
        let mut marked =
            Vec::from_iter(pairs.clone().filter(|own| is_marked(own.0)).map(|own| own.1));
        marked.sort();
        let class = *marked.get(marked.len() / 2)?;
        let hits = marked.iter().filter(|own| **own == class).count();
        let usual =
            pairs.clone().filter(|own| own.1 == class).count() as f64 / pairs.count() as f64;
        (50 * hits >= 49 * marked.len() && usual <= 0.6 && usual.powf(hits as f64) < 1e-6)
            .then_some(class)
    }

    /// Whether a column that is mostly filled is empty for the cases with no label, as a cancelled
    /// flight's arrival is. It is not there when a prediction is wanted, either.
    fn is_filled_with_label(&self, cells: &[Value]) -> bool {
        let is_empty = |own: &(&Value, &Value)| is_absent(own.0);
        let open = cells.iter().zip(&self.cases.labels).filter(|own| *own.1 == Value::Missing);
        let (count, empty) = (open.clone().count(), open.filter(is_empty).count());
        let usual = self.labelled(cells).filter(is_empty).count() as f64
            / self.labelled(cells).count() as f64;
        count >= 3 && 10 * empty >= 9 * count && usual <= 0.5 && usual.powf(empty as f64) < 1e-4
    }

    /// Judges a column by the one that the label is made of, where it has that one's name or goes
    /// closely with it, as an arrival's delay does with a departure's.
    fn by_kinship(&self, field: &Field, cells: &[Value]) -> Option<Finding> {
        self.cases.read.iter().filter(|_| !words::says_before(field)).find_map(|(&place, own)| {
            let other = self.design.field(place);
            let pair = |(cell, own): (&Value, &Value)| cell.as_f64().zip(own.as_f64());
            let pairs = Vec::from_iter(cells.iter().zip(own).filter_map(pair));
            let tie = beyond_chance(correlation(&pairs).powi(2), pairs.len());
            let is_kin = words::share_a_word(field, other) && !field.has_word(&["last"]);
            let verdict =
                if words::says_after(field) { Verdict::Outcome } else { Verdict::Suspect };
            let reason = format!(
                "it goes closely with {}, of which it explains {:.0}%",
                other.name,
                100.0 * tie
            );
            (tie >= if is_kin || words::says_after(field) { 0.5 } else { 0.9 })
                .then_some((verdict, reason))
        })
    }

    /// The columns that determine the label two by two, as the goals of both sides do the winner.
    fn pairs(&self, index: usize, columns: &[(usize, Vec<Value>)]) -> Vec<(usize, Finding)> {
        let operations: [fn(f64, f64) -> f64; 4] =
            [|a, b| a - b, |a, b| a * b, |a, b| a / b, |a, b| a + b];
        let (is_number, mut found) = (self.cases.is_number, Vec::new());
        let enough = if is_number { 0.99 } else { 0.9 };
        for (place, (one, cells)) in columns.iter().enumerate() {
            for (other, their_cells) in &columns[..place] {
                let numbers = cells
                    .iter()
                    .zip(their_cells)
                    .zip(&self.cases.labels)
                    .filter(|own| *own.1 != Value::Missing);
                let numbers =
                    numbers.filter_map(|((a, b), label)| Some((a.as_f64()?, b.as_f64()?, label)));
                let numbers = Vec::from_iter(numbers.take(MOST_PAIRED.1));
                let share = |operate: &fn(f64, f64) -> f64| {
                    let value = |number: f64| {
                        if number.is_finite() { Value::Float(number) } else { Value::Missing }
                    };
                    explained(
                        numbers.iter().map(|&(a, b, label)| (value(operate(a, b)), label)),
                        is_number,
                    )
                };
                if numbers.len() < 30 || !operations.iter().any(|operate| share(operate) >= enough)
                {
                    continue;
                }
                for (at, with) in [(*one, *other), (*other, *one)] {
                    let [field, fellow] = [at, with].map(|at| self.design.field((index, at)));
                    let is_plain = words::says_after(field) || words::are_sides(field, fellow);
                    let verdict = if is_plain { Verdict::Outcome } else { Verdict::Suspect };
                    let reason = format!("it determines the label together with {}", fellow.name);
                    let is_cleared =
                        words::says_before(field) || !is_plain && words::says_after(fellow);
                    found.extend((!is_cleared).then_some((at, (verdict, reason))));
                }
            }
        }
        found
    }
}
