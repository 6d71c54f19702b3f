//! The `table_layout` clauses, which make every later command read the tables as the draft did.

use klog_formats::Decimal;
use klog_lang::{ColumnKind, PropertyType};

use super::Writer;
use super::relations::{Level, Relation};
use crate::design::Fate;
use crate::field::Origin;
use crate::names::{atom, call};
use crate::words::joined;

impl Writer<'_> {
    pub(super) fn layouts(&self, index: usize) -> Vec<String> {
        let (sheet, table) = (&self.design.sheets[index], &self.design.tables[index]);
        let stored = self.relations.of_table(index).filter(|own| own.level != Level::Intensional);
        // What the first clause says of the whole table holds for the others too.
        let mut whole = self.table_options(index);
        let clause = |relation: &Relation| {
            let renamed =
                (relation.name != sheet.name).then(|| call("relation", [atom(&relation.name)]));
            let fields =
                || relation.args.iter().filter_map(|arg| Some((arg, &sheet.fields[arg.field?])));
            let columns = joined(fields().map(|(_, field)| atom(&field.header)));
            let is_optional = match fields().find(|(arg, _)| arg.kind == ColumnKind::Key) {
                Some((_, key)) => key.counts[0] > 0,
                // An event with no time would count as known from the start.
                None if relation.is_events() => {
                    table.clock.is_some() && table.times.contains(&None)
                }
                None if table.key.is_some() || self.design.aim.question.is_some() => true,
                None => fields().any(|(arg, field)| arg.is_identifier() && field.has_gaps()),
            };
            let options = renamed.into_iter().chain([format!("columns([{columns}])")]);
            let options =
                options.chain(is_optional.then(|| "optional".into())).chain(whole.drain(..));
            format!("table_layout({}, [{}]).", atom(&sheet.name), joined(options))
        };
        stored.filter(|_| !sheet.is_facts).map(clause).collect()
    }

    fn table_options(&self, index: usize) -> Vec<String> {
        let (sheet, table) = (&self.design.sheets[index], &self.design.tables[index]);
        let header = |at: usize| sheet.fields[at].header.clone();
        let clock = table.clock.as_ref();
        let dates = table.fates.iter().filter(|own| own.1 == Fate::Date).map(|own| own.0);
        let mut dated =
            clock.map(|clock| clock.field).into_iter().chain(table.until).chain(dates.clone());
        let found = [
            ("slice_column", clock.map(|clock| header(clock.field))),
            ("time_column", clock.and_then(|clock| Some(header(clock.time.as_ref()?.0)))),
            ("until_column", table.until.map(header)),
            ("interpretation_column", table.interpretation.map(header)),
            (
                "date_order",
                dated.find_map(|at| sheet.fields[at].dates.as_ref()?.order).map(Into::into),
            ),
            ("decimal", (sheet.decimal == Some(Decimal::Comma)).then(|| "comma".into())),
            ("epoch", clock.and_then(|clock| Some(clock.epoch?.name().into()))),
        ];
        let applies = |name: &str| match name {
            // A table whose integers are in another unit than the one given has its own.
            "epoch" if clock.is_some_and(|clock| clock.epoch.is_some()) => false,
            "slice_by" | "epoch" | "time_zone" | "day_end" | "known_after" => {
                clock.is_some() || table.until.is_some()
            }
            _ => ["header", "delimiter", "escape", "missing", "decimal", "date_order"]
                .contains(&name),
        };
        let given = || self.options.parameters.iter().filter(|(name, _)| applies(name));
        let found = found.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let found = found.filter(|(name, _)| given().all(|own| own.0 != *name));
        let all = found.chain(given().map(|(name, value)| (name.as_str(), value.clone())));
        let mut all: Vec<String> = all.map(|(name, value)| call(name, [atom(&value)])).collect();
        all.extend(table.day_end.then(|| "day_end".into()));
        all.extend(sheet.is_series.then(|| "series".into()));

        let list = |columns: &[usize]| {
            format!("[{}]", joined(columns.iter().map(|&at| atom(&header(at)))))
        };
        let is_read = |at: usize| {
            self.relations
                .of_table(index)
                .flat_map(|own| &own.args)
                .any(|arg| arg.field == Some(at))
        };
        for (_, field) in sheet.fields.iter().enumerate().filter(|own| is_read(own.0)) {
            all.extend(match &field.origin {
                Origin::RowNumber => Some(call("row_number", [atom(&field.header)])),
                Origin::Joined(parts) => Some(call("joined", [atom(&field.header), list(parts)])),
                Origin::Data | Origin::Picked(..) => None,
            });
        }
        for (name, columns) in
            [("na_columns", self.with_blanks(index)), ("date_columns", dates.collect())]
        {
            all.extend((!columns.is_empty()).then(|| call(name, [list(&columns)])));
        }
        all
    }

    /// The identifiers and the numbered categories in which `NA` and its kin stand for nothing.
    fn with_blanks(&self, index: usize) -> Vec<usize> {
        let (design, table) = (self.design, &self.design.tables[index]);
        let field = |at: usize| design.field((index, at));
        let references =
            table.references.iter().filter(|own| design.has_blanks((index, own.0), own.1));
        let sources = |own: &(usize, usize)| match &field(own.0).origin {
            Origin::Joined(parts) => parts.clone(),
            Origin::Picked(from, _) => vec![*from],
            Origin::Data | Origin::RowNumber => vec![own.0],
        };
        let codes = table.fates.iter().filter(|own| own.1 == Fate::Kept(PropertyType::Categorical));
        let codes = codes.map(|own| own.0).chain(table.key.map(|key| key.0)).chain(table.serial);
        let all = references.flat_map(sources).chain(codes.filter(|&at| field(at).is_numeric()));
        let mut all = Vec::from_iter(all.filter(|&at| field(at).has_gaps()));
        all.sort_unstable();
        all.dedup();
        all
    }
}
