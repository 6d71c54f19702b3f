//! What a sample of cases shows of the rows that one way reaches.

use std::collections::BTreeMap;

use foldhash::HashSet;
use klog_lang::{
    Column, ColumnKind, Field, PropertyType, Reference, Row, Schema, Slice, TimeUnit, Value, Way,
    Window,
};

use super::Survey;
use crate::column::Subject;
use crate::plan::Compiler;
use crate::{Memo, Misfit, Reader};

/// The newest so many rows of each entity are looked at, or one in so many if that is more.
const ROWS_OF_EACH: usize = 50;

/// No more entities are looked at once so many rows have been gathered.
const MOST_GATHERED: usize = 100_000;

/// A column whose commonest values are less than this share of all is more like a name.
const LEAST_COVERED: f64 = 0.2;

#[derive(Default)]
pub struct Profile {
    /// Each column that a row has or refers to, with its name in a question.
    pub fields: Vec<(String, Field, Values)>,
    /// The fields that mostly differ between rows of one time, as a basket's products do.
    pub mixed: Vec<Field>,
    pub has_rows: bool,
    /// Whether some entity has more than one.
    pub is_plural: bool,
    pub is_dated: bool,
    pub are_midnights: bool,
    /// The median time from one of an entity's times to its next, and the longest that an entity's
    /// rows reach back, in the units of a slice's ordinal.
    pub gap: Option<u64>,
    pub reach: u64,
}

/// What a column holds.
pub enum Values {
    Numbers,
    Dates,
    /// With how often each occurs, the commonest first.
    Categories(Vec<(Value, usize)>),
    /// Always the same, or nothing.
    Constant,
}

impl Values {
    pub fn of(values: Vec<Value>, is_categorical: bool) -> Values {
        let mut counts = BTreeMap::<Value, usize>::new();
        values.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
        if counts.len() < 2 {
            return Values::Constant;
        }
        counts.remove(&Value::Missing);
        let is_date = |value: &Value| match value {
            Value::Atom(text) => {
                text.parse().is_ok_and(|slice: Slice| slice.as_integer().is_none())
            }
            _ => false,
        };
        let numbers: usize =
            counts.iter().filter(|it| it.0.as_f64().is_some()).map(|it| it.1).sum();
        if !is_categorical && 2 * numbers >= counts.values().sum() {
            return Values::Numbers;
        }
        if counts.keys().all(is_date) {
            return Values::Dates;
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        Values::Categories(counts)
    }

    /// At most so many of the commonest categories, if they are enough of all to tell anything.
    pub fn commonest(&self, most: usize) -> Vec<Value> {
        let Values::Categories(counts) = self else { return Vec::new() };
        let commonest = || counts.iter().take(most).filter(|(_, count)| *count > 1);
        let [covered, all] =
            [commonest().map(|it| it.1).sum(), counts.iter().map(|it| it.1).sum::<usize>()];
        let tells = covered as f64 >= LEAST_COVERED * all as f64;
        commonest().filter(|_| tells).map(|(value, _)| value.clone()).collect()
    }
}

/// The references of a way's rows, but for the one that leads back along the way.
pub fn onward<'a>(schema: &'a Schema, way: &Way) -> Vec<(Reference, &'a Column)> {
    let back = match (&way.column, way.hops.last()) {
        (Some(column), _) => Reference::Column(column.clone()),
        (None, Some(hop)) => Reference::Link(hop.relation.clone()),
        // An entity's own references are subjects of their own.
        (None, None) => return Vec::new(),
    };
    let mut references =
        schema.get(&way.table).map(|table| schema.references(table)).unwrap_or_default();
    references.retain(|(reference, _)| *reference != back);
    references
}

/// Each column that a way's rows have or refer to, with its name.
pub fn fields<'a>(
    schema: &'a Schema,
    way: &Way,
    with_key: bool,
) -> Vec<(String, Field, &'a Column)> {
    let Some(table) = schema.get(&way.table) else { return Vec::new() };
    let own = table.key().filter(|_| with_key).into_iter().chain(table.properties());
    let own = own.map(|at| &table.columns[at]);
    let mut fields: Vec<_> =
        own.map(|it| (format!("{}.{}", table.name, it.name), Field::own(&it.name), it)).collect();
    let references = onward(schema, way);
    for (reference, by) in &references {
        let Some(set) = by.set().map(|set| &schema.signatures[set]) else { continue };
        let is_only = references.iter().filter(|other| other.1.set() == by.set()).count() == 1;
        for column in set.key().into_iter().chain(set.properties()).map(|at| &set.columns[at]) {
            let name = match column.is_property() {
                true => format!("{}.{}", if is_only { &set.name } else { &by.name }, column.name),
                false => format!("{}.{}", table.name, by.name),
            };
            let field = Field { through: Some(reference.clone()), column: column.name.clone() };
            fields.push((name, field, column));
        }
    }
    fields
}

fn is_categorical(column: &Column) -> bool {
    !matches!(column.kind, ColumnKind::Property(PropertyType::Inferred | PropertyType::Numeric))
}

impl Survey<'_> {
    pub(super) fn profile(
        &self,
        entity: usize,
        subject: &Subject,
        way: &Way,
    ) -> Result<Profile, Misfit> {
        let is_itself = way.hops.is_empty() && way.column.is_none();
        let mut fields = fields(self.program.schema(), way, is_itself && *subject != Subject::Own);
        fields.retain(|(_, _, column)| !column.is_text());
        let mut compiler = Compiler::new(self.program, self.frame)?;
        let about = compiler.subject(entity, subject)?;
        let (probe, lanes) =
            compiler.values((about, way, Window::Ever), fields.iter().map(|it| &it.1))?;
        let (plan, memo) = (compiler.finish(), Memo::default());
        let mut reader = Reader::new(&plan, self.tables, None, &memo);

        let mut profile = Profile { are_midnights: true, ..Profile::default() };
        let (mut values, mut gaps) = (vec![Vec::new(); fields.len()], Vec::new());
        let (mut neighbours, mut mixed) = (0, vec![0; fields.len()]);
        let (mut seen, mut gathered) = (HashSet::<Row>::default(), 0);
        for (key, moment) in self.sample {
            let Some(owner) = reader.turn_to(key, *moment).subject(about) else { continue };
            // An entity's own columns weigh as much as it has cases.
            if !seen.insert(owner) && !is_itself {
                continue;
            }
            let series = reader.series(probe.access).unwrap_or_default();
            let end = series.position_after(moment.world);
            let rows =
                || series.rows(end.saturating_sub(ROWS_OF_EACH.max(end / ROWS_OF_EACH))..end);
            for (values, &lane) in values.iter_mut().zip(&lanes) {
                values.extend(rows().map(|row| row.values[lane].clone()));
                values.extend((end == 0 && is_itself).then_some(Value::Missing));
            }
            for (row, next) in rows().zip(rows().skip(1)) {
                neighbours += 1;
                for (count, &lane) in mixed.iter_mut().zip(&lanes).filter(|_| row.time == next.time)
                {
                    *count += usize::from(row.values[lane] != next.values[lane]);
                }
            }
            let slices: Vec<Slice> = rows().filter_map(|row| row.time.slice()).collect();
            gaps.extend(
                slices
                    .windows(2)
                    .map(|pair| pair[1].ordinal() - pair[0].ordinal())
                    .filter(|&gap| gap > 0),
            );
            let first = (0..end).find_map(|at| series.time(at).slice());
            let reach = moment
                .now
                .zip(first)
                .map(|(now, first)| now.ordinal().saturating_sub(first.ordinal()));
            profile.reach = profile.reach.max(reach.unwrap_or(0));
            profile.has_rows |= end > 0;
            profile.is_plural |= end > 1;
            profile.is_dated |= !slices.is_empty();
            profile.are_midnights &=
                slices.iter().all(|&slice| TimeUnit::Day.floor(slice) == slice);
            gathered += series.len();
            if gathered > MOST_GATHERED && profile.has_rows {
                break;
            }
        }
        gaps.sort_unstable();
        profile.gap = gaps.get(gaps.len() / 2).copied();
        let mixed = fields.iter().zip(mixed).filter(|(_, count)| 2 * count > neighbours);
        profile.mixed = mixed.map(|((_, field, _), _)| field.clone()).collect();
        let kinds = fields.into_iter().zip(values);
        profile.fields = kinds
            .map(|((name, field, it), values)| {
                (name, field, Values::of(values, is_categorical(it)))
            })
            .collect();
        Ok(profile)
    }
}
