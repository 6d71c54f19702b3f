//! The features of the rows that one way reaches.

use klog_lang::{
    Aggregation, Amount, Atom, CheckedQuestion, Expression, Field, Function, Hop, Interval,
    Operand, Operation, Reference, Schema, Value, ValueKind, Way, Window,
};

use super::profile::{Profile, Values, onward};
use super::{About, MOST_CATEGORIES, Offer, Survey, noun};
use crate::column::{Column, Formula, Pace, Subject};

/// How many of a column's categories have their shares taken.
const SHARES: usize = 8;

const LAST_ROWS: [(u32, u32); 3] = [(1, 1), (3, 2), (10, 2)];

/// What a column of an entity that a row refers to adds to a rank.
const THROUGH: u32 = 2;

/// Names and spells the aggregates over one way.
struct Aggregates<'a> {
    way: &'a Way,
    /// ` by COLUMN`, where several ways reach the table.
    by: String,
}

impl Aggregates<'_> {
    fn operand(
        &self,
        function: Function,
        argument: Option<(&str, Expression<Field>)>,
        window: Window,
    ) -> Aggregation {
        let name =
            Function::NAMES.iter().find(|(_, own)| *own == function).map_or("", |(name, _)| name);
        let (text, argument) = argument.unzip();
        let opening = format!("{name}({}{}", text.unwrap_or(&self.way.table), self.by);
        Aggregation { function, way: self.way.clone(), argument, filter: None, window, opening }
    }

    fn offer(
        &self,
        offer: &mut Offer<'_>,
        rank: u32,
        function: Function,
        field: Option<(&str, &Field)>,
        window: Window,
    ) {
        let aggregation = self.operand(
            function,
            field.map(|(name, it)| (name, Expression::Leaf(it.clone()))),
            window,
        );
        offer.add(rank, aggregation.to_string(), Formula::Number(amount(aggregation)));
    }
}

fn amount(aggregation: Aggregation) -> Amount {
    Expression::Leaf(Operand::Aggregate(aggregation.into()))
}

/// A value as a question writes it.
fn spelled(value: &Value) -> String {
    match value {
        Value::Atom(text) => format!("'{}'", text.replace('\'', "''")),
        other => other.to_string(),
    }
}

impl Survey<'_> {
    pub(super) fn offer_way(
        &self,
        about: &About,
        (way, by): (&Way, Option<Atom>),
        profile: &Profile,
        ranked: &mut Vec<(u32, Column)>,
    ) {
        let schema = self.program.schema();
        let aggregates =
            Aggregates { way, by: by.map(|by| format!(" by {by}")).unwrap_or_default() };
        let are_events = schema.get(&way.table).is_some_and(|table| table.serial().is_some());
        let has_time = self.sample.iter().any(|(_, moment)| moment.now.is_some());
        let (mut offer, windows) = (about.offer(ranked), self.windows(profile));
        if way.hops.is_empty() && way.column.is_none() {
            // A one-off's entity has just begun, whenever it has a slice.
            if has_time
                && (self.horizon().is_some() || about.subject != Subject::Own || about.entity > 0)
            {
                let name = if about.whose.is_empty() {
                    format!("age of the {}", way.table)
                } else {
                    "age".into()
                };
                offer.add(0, name, Formula::Age);
            }
            return offer_columns(&mut offer, way, profile, has_time);
        }
        if !profile.has_rows {
            return;
        }
        if !(profile.is_plural || are_events && profile.is_dated) {
            aggregates.offer(&mut offer, 1, Function::Count, None, Window::Ever);
            if profile.is_dated && has_time {
                offer.add(
                    1,
                    format!("time since {}{}", way.table, aggregates.by),
                    Formula::Pace(way.clone(), Pace::SinceLast),
                );
            }
            return offer_columns(&mut offer, way, profile, has_time);
        }
        offer_rows(&mut offer, &aggregates, profile, (&windows, has_time));
        self.offer_answers(&mut offer, &aggregates, &windows);
        offer_backlog(&mut offer, (self.program.schema(), &aggregates), &windows);
        if about.subject == Subject::Own {
            self.offer_latest(about, way, (profile, &windows), ranked);
        }
    }

    /// Offers how a one-off has turned out for other cases, if these are the rows that answer it.
    fn offer_answers(
        &self,
        offer: &mut Offer<'_>,
        aggregates: &Aggregates<'_>,
        windows: &[Interval],
    ) {
        let is_mean =
            |it: &&CheckedQuestion| matches!(it.kind, ValueKind::Condition | ValueKind::Number);
        let Some(question) = self.question.filter(is_mean).filter(|it| it.horizon.is_none()) else {
            return;
        };
        let Ok(answer) = question.value.try_map(&mut |operand| match operand {
            Operand::Column { way, field }
                if way.hops.is_empty() && way.table == aggregates.way.table =>
            {
                Ok(field.clone())
            }
            _ => Err(()),
        }) else {
            return;
        };
        for window in windows.iter().copied().map(Window::Last).chain([Window::Ever]) {
            let mean =
                aggregates.operand(Function::Mean, Some((&question.name, answer.clone())), window);
            offer.add(0, mean.to_string(), Formula::Number(amount(mean)));
        }
    }

    /// Offers the recent counts and means of each entity that the latest row refers to.
    fn offer_latest(
        &self,
        about: &About,
        way: &Way,
        (profile, windows): (&Profile, &[Interval]),
        ranked: &mut Vec<(u32, Column)>,
    ) {
        for (reference, by) in onward(self.program.schema(), way) {
            // One of the many products in a basket is no more the latest than another.
            let is_mixed = profile.mixed.iter().any(|it| it.through.as_ref() == Some(&reference));
            let Some(set) = by.set().filter(|_| !is_mixed) else { continue };
            let (hops, column) = match &reference {
                Reference::Column(name) => (Vec::new(), Some(name.clone())),
                Reference::Link(name) => {
                    (vec![Hop { relation: name.clone(), is_upward: false }], None)
                }
            };
            let (subject, whose) = (
                Subject::Latest(way.clone(), reference),
                format!(" of its latest {}{}", noun(by), about.whose),
            );
            let (latest, back) = (
                About { entity: about.entity, subject, set, whose },
                Way { hops, table: way.table.clone(), column },
            );
            let (mut offer, aggregates) =
                (latest.offer(ranked), Aggregates { way: &back, by: String::new() });
            for (at, &length) in windows.iter().take(2).enumerate() {
                aggregates.offer(&mut offer, 0, Function::Count, None, Window::Last(length));
                for (name, field, _) in profile
                    .fields
                    .iter()
                    .filter(|it| it.1.through.is_none() && matches!(it.2, Values::Numbers))
                {
                    aggregates.offer(
                        &mut offer,
                        at as u32,
                        Function::Mean,
                        Some((name, field)),
                        Window::Last(length),
                    );
                }
            }
        }
    }
}

/// Offers how far rows that follow a parent have fallen behind those parents, as deliveries do behind
/// orders.
fn offer_backlog(
    offer: &mut Offer<'_>,
    (schema, rows): (&Schema, &Aggregates<'_>),
    windows: &[Interval],
) {
    let Way { hops, table, column } = rows.way;
    let parents = schema
        .get(table)
        .zip(column.as_ref())
        .and_then(|(table, column)| table.columns[table.position(column)?].set());
    let Some(parents) = parents.filter(|_| !hops.is_empty()) else { return };
    let way = &Way { hops: hops.clone(), ..Way::own(&schema.signatures[parents]) };
    let parents = Aggregates { way, by: rows.by.clone() };
    for &length in windows.iter().skip(1).take(2) {
        let [begun, ended] =
            [&parents, rows].map(|it| it.operand(Function::Count, None, Window::Last(length)));
        let name = format!("{begun} - {ended}");
        offer.add(
            0,
            name,
            Formula::Number(Expression::binary(Operation::Subtract, amount(begun), amount(ended))),
        );
    }
}

/// Offers the columns of the one row that a way reaches.
fn offer_columns(offer: &mut Offer<'_>, way: &Way, profile: &Profile, has_time: bool) {
    for (name, field, values) in &profile.fields {
        let amount = Expression::Leaf(Operand::Column { way: way.clone(), field: field.clone() });
        let (rank, categories) =
            (if field.through.is_some() { THROUGH } else { 0 }, values.commonest(MOST_CATEGORIES));
        match values {
            Values::Numbers => offer.add(rank, name, Formula::Number(amount)),
            Values::Dates if has_time => {
                offer.add(rank, format!("time since {name}"), Formula::Since(amount))
            }
            _ if !categories.is_empty() => {
                offer.add(rank, name, Formula::Category(amount, categories))
            }
            _ => {}
        }
    }
}

fn offer_rows(
    offer: &mut Offer<'_>,
    aggregates: &Aggregates<'_>,
    profile: &Profile,
    (lengths, has_time): (&[Interval], bool),
) {
    let (way, is_own) = (aggregates.way, *offer.subject == Subject::Own);
    let rows = format!("{}{}", way.table, aggregates.by);
    let windows: Vec<Window> =
        lengths.iter().copied().map(Window::Last).chain([Window::Ever]).collect();
    // Of other entities, what is recent tells more than how much there has been.
    let total = if is_own { 0 } else { 2 };
    if profile.is_dated && has_time {
        let paces = [
            (0, Pace::SinceLast, format!("time since the last row of {rows}")),
            (total, Pace::SinceFirst, format!("time since the first row of {rows}")),
            (total, Pace::MeanGap, format!("mean gap between days with {rows}")),
            (total, Pace::Overdue, format!("time since the last row of {rows}, in mean gaps")),
        ];
        paces
            .into_iter()
            .for_each(|(rank, pace, name)| offer.add(rank, name, Formula::Pace(way.clone(), pace)));
    }
    for &window in &windows {
        aggregates.offer(
            offer,
            if window == Window::Ever { total } else { 0 },
            Function::Count,
            None,
            window,
        );
        if profile.is_dated {
            offer.add(
                total + 1,
                format!("days with {rows}, {window}"),
                Formula::ActiveDays(way.clone(), window),
            );
        }
    }
    for (name, field, values) in &profile.fields {
        let far = if field.through.is_some() { THROUGH + total } else { 0 };
        if let Values::Numbers = values {
            for &window in &windows {
                let stale = if window == Window::Ever { total } else { 0 };
                aggregates.offer(offer, far + stale, Function::Mean, Some((name, field)), window);
                aggregates.offer(
                    offer,
                    far + total + 1,
                    Function::Sum,
                    Some((name, field)),
                    window,
                );
            }
            for (count, rank) in LAST_ROWS.into_iter().filter(|_| profile.is_dated) {
                aggregates.offer(
                    offer,
                    far + rank,
                    Function::Mean,
                    Some((name, field)),
                    Window::Rows(count),
                );
            }
        }
        let categories = values.commonest(SHARES);
        if profile.is_dated && !categories.is_empty() {
            let formula = Formula::LastCategory(way.clone(), field.clone(), categories.clone());
            offer.add(far + total + 2, format!("{name}{} in the last row", aggregates.by), formula);
        }
        // Of two categories, one share says all.
        let shares = if let Values::Categories(all) = values
            && all.len() == 2
        {
            1
        } else {
            SHARES
        };
        for (back, &window) in windows.iter().rev().enumerate() {
            let rank = far + total + [3, 6, 4, 5].get(back).unwrap_or(&7);
            for value in categories.iter().take(shares) {
                let share = format!("mean({name} = {}{}, {window})", spelled(value), aggregates.by);
                offer.add(
                    rank,
                    share,
                    Formula::Share(way.clone(), field.clone(), value.clone(), window),
                );
            }
        }
    }
}
