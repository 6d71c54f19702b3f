//! A sample of the cases, with their labels, and the rows that are about each and that it sees.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use klog_formats::fold;
use klog_lang::{Expression, Operation, PropertyType, Slice, Value};

use crate::design::{Design, Place};
use crate::field::is_absent;

const MOST_CASES: usize = 20_000;

/// A case's identifiers, or else its interpretation.
type Tuple = Vec<Value>;

pub struct Cases<'a> {
    design: &'a Design<'a>,
    tuples: HashMap<Tuple, usize>,
    /// When each is a case, unless it is after all that is dated.
    times: Vec<Option<Slice>>,
    /// It is missing where a case has none.
    pub labels: Vec<Value>,
    pub is_number: bool,
    /// The columns that the label is made of, with each case's cell.
    pub read: BTreeMap<Place, Vec<Value>>,
}

/// The rows of one table that are about the cases.
pub struct Rows {
    /// Each case's first.
    pub first: Vec<Option<usize>>,
    /// Whether hardly any case has two.
    pub is_single: bool,
}

/// A table's columns that name a case, if it has them all. A forecast has no such tables: its
/// cases see rows by their time alone.
pub fn case_columns(design: &Design, index: usize) -> Option<Vec<usize>> {
    let table = &design.tables[index];
    let has_goal = design.aim.target.is_some() || design.aim.question.is_some();
    if design.aim.is_forecast() || design.is_apart(index) || !has_goal {
        return None;
    } else if design.cases.is_empty() {
        return (table.key.is_none() && table.references.is_empty()).then(Vec::new);
    }
    let mut free = Vec::from_iter(table.key.iter().chain(&table.references));
    let mut take = |&set: &usize| Some(free.remove(free.iter().position(|own| own.1 == set)?).0);
    design.cases.iter().map(&mut take).collect()
}

fn tuple(design: &Design, (index, columns): (usize, &[usize]), row: usize) -> Tuple {
    let ids = columns.iter().map(|&at| design.field((index, at)).ids().cell(row));
    ids.chain(columns.is_empty().then(|| design.sheets[index].worlds.cell(row))).cloned().collect()
}

impl<'a> Cases<'a> {
    pub fn new(design: &'a Design<'a>) -> Option<Cases<'a>> {
        let (tuples, times) = sample(design);
        let mut cases = Cases {
            design,
            tuples,
            times,
            labels: Vec::new(),
            is_number: false,
            read: BTreeMap::new(),
        };
        let value = match (design.aim.target, design.aim.question) {
            (Some(target), _) => {
                let first = design.properties(target.table).next().map(|own| own.0);
                match target.column.or(first) {
                    Some(at) => Expression::Leaf((target.table, at)),
                    None => return cases.with_presence(target.table),
                }
            }
            (None, question) => {
                question?.value_over(|table, name| cases.column_called(table, name))?
            }
        };
        for &place in value.leaves() {
            let cells =
                cases.rows(place.0, false)?.first.into_iter().map(|row| cases.cell(place, row));
            let cells = cells.collect();
            cases.read.insert(place, cells);
        }
        let label = |case: usize| value.evaluate(&mut |place| cases.read[place][case].clone());
        cases.labels = (0..cases.times.len()).map(label).collect();
        cases.is_number = match &value {
            Expression::Leaf(place) => {
                design.properties(place.0).any(|own| own == (place.1, PropertyType::Numeric))
            }
            Expression::Binary(operation, _) => {
                [Operation::Add, Operation::Subtract, Operation::Multiply, Operation::Divide]
                    .contains(operation)
            }
            _ => false,
        };
        Some(cases)
    }

    /// Labels each case by whether a table has a row about it.
    fn with_presence(mut self, index: usize) -> Option<Cases<'a>> {
        let rows = self.rows(index, false)?.first;
        // For those that come after the last label, absence does not mean false yet.
        let last = self.design.tables[index].times.iter().flatten().max().copied();
        let label =
            |(row, time): (&Option<usize>, &Option<Slice>)| match last.is_some() && *time > last {
                true => Value::Missing,
                false => Value::Int(row.is_some().into()),
            };
        self.labels = rows.iter().zip(&self.times).map(label).collect();
        Some(self)
    }

    /// The cases' own column of that name, or else that of a table about them.
    fn column_called(&self, table: Option<&str>, name: &str) -> Option<Place> {
        let design = self.design;
        let is_it = |&index: &usize| {
            table.is_none_or(|table| fold(table) == fold(&design.sheets[index].name))
                && case_columns(design, index).is_some()
        };
        let home = design.sets[*design.cases.first()?].home.map(|home| home.0);
        let tables = home.into_iter().chain(0..design.tables.len()).filter(is_it);
        tables.into_iter().find_map(|index| Some((index, design.sheets[index].find(name)?)))
    }

    /// A table's rows about the cases: all, or those that their case sees.
    pub fn rows(&self, index: usize, are_seen: bool) -> Option<Rows> {
        let (columns, times) =
            (case_columns(self.design, index)?, &self.design.tables[index].times);
        let (mut first, mut repeats) = (vec![None; self.times.len()], 0);
        for row in 0..self.design.sheets[index].rows {
            let Some(&case) = self.tuples.get(&tuple(self.design, (index, &columns), row)) else {
                continue;
            };
            let time = times.get(row).copied().flatten();
            if !are_seen || self.times[case].is_none_or(|own| time <= Some(own)) {
                repeats += usize::from(*first[case].get_or_insert(row) != row);
            }
        }
        Some(Rows { is_single: 20 * repeats <= first.iter().flatten().count(), first })
    }

    /// A column's cell in a row. Among numbers `NA` is missing, and among words it is a word.
    pub fn cell(&self, place: Place, row: Option<usize>) -> Value {
        let field = self.design.field(place);
        let is_word = |value: &&Value| {
            !is_absent(value)
                || field.values.iter().skip(1).take(20).all(|own| own.as_f64().is_none())
        };
        row.map(|row| field.cell(row)).filter(is_word).cloned().unwrap_or(Value::Missing)
    }
}

/// Some of the cases, each with its place among them, and their times.
fn sample(design: &Design) -> (HashMap<Tuple, usize>, Vec<Option<Slice>>) {
    let home = match design.cases[..] {
        [set] => design.sets[set].home.map(|home| home.0),
        _ => None,
    };
    let mut all: HashMap<Tuple, Option<Slice>> = HashMap::default();
    for index in (0..design.tables.len()).filter(|&index| home.is_none_or(|home| home == index)) {
        // A whole interpretation is a case, whatever its facts are about.
        let columns =
            if design.cases.is_empty() { Some(Vec::new()) } else { case_columns(design, index) };
        let Some(columns) = columns else { continue };
        for row in 0..design.sheets[index].rows {
            let time = design.tables[index].times.get(row).copied().flatten();
            let time = time.filter(|_| home.is_some());
            all.entry(tuple(design, (index, &columns), row))
                .and_modify(|own| *own = time.min(*own))
                .or_insert(time);
        }
    }
    // Pairs are too many to list, so as many stand-ins play those that nothing mentions.
    let stand_ins = if design.cases.len() > 1 { all.len() as i64 } else { 0 };
    let mut all =
        Vec::from_iter(all.into_iter().chain((0..stand_ins).map(|n| (vec![Value::Int(n)], None))));
    all.sort_by_cached_key(|own| FixedState::default().hash_one(&own.0));
    all.truncate(MOST_CASES);
    let times = all.iter().map(|own| own.1).collect();
    (all.into_iter().enumerate().map(|(case, own)| (own.0, case)).collect(), times)
}
