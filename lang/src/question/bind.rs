//! Finds the tables, columns and ways that a question's names mean in a program.

use super::kinds::{Typed, condition, kind_of, number, typed};
use super::names::{called, listed};
use super::parser::parse_amount;
use super::syntax::{Call, Mention, Name, Part, Path};
use super::tables::{entity_set, table, tables_called};
use super::{
    Aggregation, Amount, Bound, CheckedQuestion, Expression, Field, Function, Operand, Question,
    ValueKind, Way, Window, fold, mistake,
};
use crate::{Atom, CheckedProgram, Column, Schema, Signature, Span};

struct Binder<'a> {
    schema: &'a Schema,
    text: &'a str,
    set: usize,
    /// The column that the question names its entities by, which picks among ways as `by` does.
    named_by: Option<&'a str>,
}

impl CheckedProgram {
    pub fn question(&self, text: &str) -> Bound<CheckedQuestion> {
        let (question, schema) = (Question::parse(text)?, &**self.schema());
        let (set, named_by) = entity_set(schema, &question.set)?;
        let binder = Binder { schema, text, set, named_by };
        let (value, kind) = binder.amount(&question.value)?;
        let span = question.value.span;
        if value.leaves().is_empty() {
            return Err(mistake(span, "this is the same for every entity")
                .help("name a column or an aggregate; a name in 'quotes' is only text"));
        }
        let condition = |part: &Option<Part>| {
            part.as_ref().map(|part| condition(binder.amount(part)?, part.span)).transpose()
        };
        let windows = question.parts().flat_map(Part::calls).map(|call| call.window);
        let ahead = windows.filter(|window| matches!(window, Window::Next(_)));
        let checked = CheckedQuestion {
            name: text[span.start..span.end].into(),
            value,
            kind,
            set,
            for_all: question.for_all,
            filter: condition(&question.filter)?,
            assuming: condition(&question.assuming)?,
            horizon: ahead.filter_map(Window::interval).max_by_key(|interval| interval.length()),
            top: question.top,
        };
        binder.check_outcomes(&question, &checked).map(|()| checked)
    }

    /// Checks an amount about the entities of a set, for use as a feature.
    pub fn amount(&self, set: usize, text: &str) -> Bound<(Amount, ValueKind)> {
        Binder { schema: self.schema(), text, set, named_by: None }.amount(&parse_amount(text)?)
    }
}

impl<'a> Binder<'a> {
    fn own(&self) -> &'a Signature {
        &self.schema.signatures[self.set]
    }

    fn amount(&self, part: &Part) -> Bound<(Amount, ValueKind)> {
        typed(part, |mention| match mention {
            Mention::Path(path) => self.column(path),
            Mention::Call(call) => self.aggregate(call),
        })
    }

    /// The columns of a table by name. An entity set's references count among them.
    fn fields(&self, table: &'a Signature) -> Vec<(&'a str, Field, ValueKind)> {
        let own = table.columns.iter().filter(|column| !column.is_serial());
        let own = own.map(|column| (&*column.name, Field::own(&column.name), kind_of(column)));
        let links = self.schema.references(table).into_iter().filter(|_| table.key().is_some());
        let linked = links.filter_map(|(reference, column)| {
            let set = &self.schema.signatures[column.set()?];
            let key = set.columns[set.key()?].name.clone();
            let field = Field { through: Some(reference), column: key };
            Some((&*column.name, field, ValueKind::Category))
        });
        own.chain(linked).collect()
    }

    fn own_field(&self, table: &'a Signature, Name { text, span }: &Name) -> Bound<Typed<Field>> {
        let fields = self.fields(table);
        let names: Vec<&str> = fields.iter().map(|field| field.0).collect();
        let found = called(text, fields, |field| field.0).into_iter().next();
        found.map(|(_, field, kind)| (field, kind, *span)).ok_or_else(|| {
            let advice = format!("it has {}; text goes in 'quotes'", listed(&names));
            let error = mistake(*span, format!("`{}` has no column `{text}`", table.name));
            error.suggest(text, names.iter().copied(), advice)
        })
    }

    /// A column of a table's rows, or of an entity that they refer to.
    fn field(&self, rows: &'a Signature, path: &Path) -> Bound<Typed<Field>> {
        let is_own = |name: &&Name| tables_called(self.schema, &name.text).first() == Some(&rows);
        let Some(other) = path.table.as_ref().filter(|name| !is_own(name)) else {
            return self.own_field(rows, &path.name);
        };
        let set_of = |column: &Column| column.set().map(|set| &self.schema.signatures[set]);
        let mut found = called(&other.text, self.schema.references(rows), |(_, by)| &by.name);
        if found.is_empty() {
            let set = Some(table(self.schema, other)?);
            found = self.schema.references(rows);
            found.retain(|(_, column)| set_of(column) == set);
        }
        let names = listed(found.iter().map(|(_, column)| &column.name));
        let (rows, text) = (&rows.name, &other.text);
        let [(reference, column)] = &found[..] else {
            return Err(match found.is_empty() {
                true => mistake(other.span, format!("`{rows}` does not refer to `{text}`"))
                    .help("an aggregate reads one table, and the entities that its rows refer to"),
                false => mistake(other.span, format!("`{rows}` refers to `{text}` more than once"))
                    .help(format!("write one of {names} before the dot")),
            });
        };
        let set = set_of(column).unwrap_or(self.own());
        match self.own_field(set, &path.name)? {
            (Field { through: None, column }, kind, span) => {
                Ok((Field { through: Some(reference.clone()), column }, kind, span))
            }
            _ => Err(mistake(path.span(), format!("this is two references away from `{rows}`"))
                .help("derive a table that has it with a rule, and ask about that")),
        }
    }

    /// The tables that have a column of this name, the nearest to the entities first.
    fn having(&self, name: &Name) -> Vec<&'a Signature> {
        let has =
            |table: &&'a Signature| table.link().is_none() && self.own_field(table, name).is_ok();
        let mut tables: Vec<&Signature> = self.schema.signatures.iter().filter(has).collect();
        tables.retain(|table| !self.ways_to(table).is_empty());
        tables
    }

    /// The one table that has a column which the question names without its table.
    fn only_having(&self, name: &Name) -> Bound<Option<&'a Signature>> {
        match self.having(name)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            ref several => {
                let paths = several.iter().map(|table| format!("{}.{}", table.name, name.text));
                Err(mistake(name.span, format!("several tables have a column `{}`", name.text))
                    .help(format!("write one of {}", listed(paths))))
            }
        }
    }

    fn column(&self, path: &Path) -> Bound<Typed<Operand>> {
        let own = self.own();
        let references = || self.schema.references(own);
        let (rows, by) = match &path.table {
            Some(name) if tables_called(self.schema, &name.text).is_empty() => {
                match called(&name.text, references(), |(_, by)| &by.name).first() {
                    Some((_, by)) => {
                        (&self.schema.signatures[by.set().unwrap_or(self.set)], Some(name))
                    }
                    None => (table(self.schema, name)?, None),
                }
            }
            Some(name) => (table(self.schema, name)?, None),
            None if self.own_field(own, &path.name).is_ok() => (own, None),
            None if !tables_called(self.schema, &path.name.text).is_empty() => {
                let Name { text, span } = &path.name;
                return Err(mistake(
                    *span,
                    format!("`{text}` is a table, where a value is needed"),
                )
                .help(format!("name one of its columns, or write `count({text}, next 30 days)`")));
            }
            None => (self.only_having(&path.name)?.unwrap_or(own), None),
        };
        let (field, kind, _) = self.own_field(rows, &path.name)?;
        let way = if rows == own && by.is_none() {
            Way::own(own)
        } else {
            self.way(rows, by, path.span())?
        };
        // A row's reference is read as it was in the row's slice, but an entity's as it is now.
        let operand = match field.through {
            Some(super::Reference::Link(relation)) => {
                let far = self.schema.get(&relation).and_then(|link| link.link()?[1].set());
                let hop = super::Hop { relation, is_upward: true };
                let set = &self.schema.signatures[far.unwrap_or(self.set)];
                let way = Way { hops: [way.hops, vec![hop]].concat(), ..Way::own(set) };
                Operand::Column { way, field: Field::own(&field.column) }
            }
            _ => Operand::Column { way, field },
        };
        Ok((operand, kind, path.span()))
    }

    /// The table whose rows an aggregate's argument is about.
    fn rows_of(&self, argument: &Part) -> Bound<&'a Signature> {
        let paths = argument.paths();
        let Some(first) = paths.first() else {
            return Err(mistake(argument.span, "an aggregate needs a table or its columns")
                .help("as in `count(orders, next 30 days)`"));
        };
        let named = paths.iter().flat_map(|path| &path.table);
        let tables: Vec<_> =
            named.flat_map(|name| tables_called(self.schema, &name.text)).collect();
        let has_all =
            |rows: &&&'a Signature| paths.iter().all(|path| self.field(rows, path).is_ok());
        if let Some(rows) = tables.iter().find(has_all).or(tables.first()) {
            return Ok(rows);
        }
        match &first.table {
            Some(name) => table(self.schema, name),
            None => {
                self.only_having(&first.name)?.map_or_else(|| table(self.schema, &first.name), Ok)
            }
        }
    }

    /// The rows of an aggregate that names only what they refer to, as `products.kind` does for
    /// orders: those of the one table about the entities that has all its columns.
    fn rows_behind(&self, named: &'a Signature, call: &Call) -> Bound<&'a Signature> {
        if !self.ways_to(named).is_empty() {
            return Ok(named);
        }
        let paths =
            Vec::from_iter([&call.argument].into_iter().chain(&call.filter).flat_map(Part::paths));
        let fits = |rows: &&'a Signature| {
            rows.link().is_none()
                && paths.iter().all(|path| self.field(rows, path).is_ok())
                && !self.ways_to(rows).is_empty()
        };
        match &Vec::from_iter(self.schema.signatures.iter().filter(fits))[..] {
            [] => Ok(named),
            [only] => Ok(only),
            several => {
                let names = listed(several.iter().map(|rows| &rows.name));
                Err(mistake(call.argument.span, format!("{names} all refer to `{}`", named.name))
                    .help("pick one by naming a column of it in `where`"))
            }
        }
    }

    fn aggregate(&self, call: &Call) -> Bound<Typed<Operand>> {
        let Call { function, argument, by, filter, window, opening, .. } = call;
        let whole = match &argument.expression {
            Expression::Leaf(Mention::Path(Path { table: None, name })) => {
                tables_called(self.schema, &name.text).first().copied()
            }
            _ => None,
        };
        let rows = whole.map_or_else(|| self.rows_behind(self.rows_of(argument)?, call), Ok)?;
        let opening_text = &self.text[opening.start..opening.end];
        if whole.is_some() && *function != Function::Count {
            let names =
                self.fields(rows).into_iter().map(|field| format!("{}.{}", rows.name, field.0));
            return Err(mistake(argument.span, "only `count` takes a whole table")
                .help(format!("name a column: {}", listed(names))));
        }
        let over_rows = |part: &Part| {
            typed(part, |mention| match mention {
                Mention::Path(path) => self.field(rows, path),
                Mention::Call(call) => {
                    Err(mistake(call.opening, "an aggregate cannot hold another"))
                }
            })
        };
        let (expression, of) = whole.is_none().then(|| over_rows(argument)).transpose()?.unzip();
        let kind = match (function, of) {
            (Function::Sum | Function::Mean, Some(kind)) => {
                number(kind, argument.span).map(|()| ValueKind::Number)?
            }
            (Function::Count, Some(ValueKind::Condition)) => {
                let (rows, test) = (&rows.name, &self.text[argument.span.start..argument.span.end]);
                return Err(mistake(
                    argument.span,
                    "this would count the rows where it is false too",
                )
                .help(format!("write `count({rows} where {test}, {window})`")));
            }
            (Function::Count | Function::Distinct, _) | (_, None) => ValueKind::Number,
            (_, Some(kind)) => kind,
        };
        let aggregation = Aggregation {
            function: *function,
            way: self.way(rows, by.as_ref(), argument.span)?,
            argument: expression,
            filter: filter
                .as_ref()
                .map(|part| condition(over_rows(part)?, part.span))
                .transpose()?,
            window: *window,
            opening: opening_text.into(),
        };
        Ok((Operand::Aggregate(aggregation.into()), kind, *opening))
    }

    /// The ways to a table by references, or if there are none, by any pairs of entities.
    fn ways_to(&self, rows: &Signature) -> Vec<Way> {
        let to_rows =
            |ways: Vec<Way>| Vec::from_iter(ways.into_iter().filter(|way| way.table == rows.name));
        let down = to_rows(self.schema.ways_down(self.set));
        if down.is_empty() { to_rows(self.schema.ways(self.set, |_, _| true)) } else { down }
    }

    fn way(&self, rows: &Signature, by: Option<&Name>, span: Span) -> Bound<Way> {
        let (schema, table, set) = (self.schema, &rows.name, &self.own().name);
        let mut ways = self.ways_to(rows);
        let choices = |ways: &[Way]| -> Vec<Atom> {
            ways.iter().filter_map(|way| schema.distinction(way, ways)).collect()
        };
        if ways.is_empty() {
            return Err(mistake(span, format!("no row of `{table}` is about one of `{set}`"))
                .help(format!(
                    "it needs a column that refers to `{set}`, or to a table that does"
                )));
        }
        let picked = by.map(|by| by.text.as_str()).or(self.named_by).unwrap_or_default();
        if !fold(picked).is_empty() && ways.iter().any(|way| schema.passes(way, picked)) {
            ways.retain(|way| schema.passes(way, picked));
        } else if let Some(by) = by {
            let choices = choices(&ways);
            let message = format!("`{table}` does not reach `{set}` by `{picked}`");
            let advice = format!("it does by {}", listed(&choices));
            return Err(mistake(by.span, message).suggest(
                picked,
                choices.iter().map(Atom::as_str),
                advice,
            ));
        }
        let length = |way: &Way| way.hops.len() + usize::from(way.column.is_some());
        let shortest = ways.iter().map(length).min();
        ways.retain(|way| Some(length(way)) == shortest);
        <[Way; 1]>::try_from(ways).map(|[only]| only).map_err(|ways| {
            let choices = choices(&ways).into_iter().map(|name| format!("by {name}"));
            mistake(span, format!("`{table}` reaches `{set}` in {} ways", ways.len()))
                .help(format!("in an aggregate, pick one with {}", listed(choices)))
        })
    }

    /// A one-off hides what its value reads, so that must be something that can be hidden, and
    /// `where` cannot wait for it.
    fn check_outcomes(&self, question: &Question, checked: &CheckedQuestion) -> Bound<()> {
        if checked.horizon.is_some() {
            return Ok(());
        }
        let outcomes = checked.value.leaves();
        for (operand, mention) in outcomes.iter().zip(question.value.expression.leaves()) {
            let (Operand::Column { way, field }, Mention::Path(path)) = (operand, mention) else {
                continue;
            };
            let is_key = |table: &Signature| table.key() == table.position(&field.column);
            if way.hops.is_empty() && self.schema.get(&way.table).is_some_and(is_key) {
                return Err(mistake(path.span(), "an entity's own identifier is always known")
                    .help("ask about another of its columns"));
            }
        }
        let tested = checked.filter.iter().flat_map(Amount::leaves);
        let mentions = question.filter.iter().flat_map(|part| part.expression.leaves());
        let is_outcome = |operand: &Operand| match operand {
            Operand::Column { way, .. } if way.column.is_some() => {
                outcomes.iter().any(|outcome| outcome.way() == way)
            }
            _ => outcomes.contains(&operand),
        };
        match tested.zip(mentions).find(|(operand, _)| is_outcome(operand)) {
            Some((_, Mention::Path(path))) => {
                Err(mistake(path.span(), "this is not known yet when the prediction is made")
                    .help("write `assuming` in place of `where`, to learn from such cases alone"))
            }
            _ => Ok(()),
        }
    }
}
