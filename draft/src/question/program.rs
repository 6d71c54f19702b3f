//! The program as text: a block of signatures and rules for each table, and then the layouts.
//!
//! Rows that must not reach the graph as they come, because they lack a time or list only part of a
//! set, go to a `source` called `TABLE_row`. Rules derive the table's own signature from that.

use klog_formats::Decimal;
use klog_lang::PropertyType;

use super::columns::Fate;
use super::design::Design;
use super::guesses;
use crate::Options;
use crate::names::{atom, call, distinct_name};
use crate::text::{LAYOUTS, comment, declaration};
use crate::words::joined;

const INTRO: &str =
    "Everything in it is a guess from the data, so read it, and edit it as you like.";

/// A column of a signature.
#[derive(Clone)]
struct Arg {
    name: String,
    kind: String,
    /// The set that it refers to.
    set: Option<usize>,
    /// The column of the table, unless klog fills it in.
    header: Option<String>,
}

/// A signature that a table gives.
struct Relation {
    name: String,
    args: Vec<Arg>,
    level: &'static str,
    /// Whether its references may be empty.
    is_events: bool,
}

struct Writer<'a> {
    design: &'a Design<'a>,
    fates: &'a [Vec<(usize, Fate)>],
    /// By table. A source comes before the relations that are derived from it.
    relations: Vec<Vec<Relation>>,
    taken: Vec<String>,
}

/// The program, and the names of the sources whose rows take the time of their parent.
pub fn write(
    design: &Design,
    fates: &[Vec<(usize, Fate)>],
    options: &Options,
) -> (String, Vec<String>) {
    let mut writer = Writer { design, fates, relations: Vec::new(), taken: Vec::new() };
    for table in 0..design.tables.len() {
        let relations = writer.relations_of(table);
        writer.relations.push(relations);
    }
    let intro = comment(&format!("A draft by {}. {INTRO}", options.terms.author));
    let mut blocks = vec![format!("{intro}\nbegin_domain.")];
    blocks.extend((0..design.tables.len()).map(|table| writer.table_block(table)));
    let open = (0..design.sets.len()).filter(|&set| design.sets[set].is_open);
    blocks.extend(Vec::from_iter(open.map(|set| writer.open_block(set))));
    let layouts = (0..design.tables.len()).flat_map(|table| writer.layouts(table, options));
    blocks.push(format!(
        "end_domain.\n\n{}\n{}",
        comment(LAYOUTS),
        Vec::from_iter(layouts).join("\n")
    ));
    let children = design.tables.iter().zip(&writer.relations).filter(|(t, _)| t.parent.is_some());
    (blocks.join("\n\n") + "\n", children.map(|(_, own)| own[0].name.clone()).collect())
}

impl Relation {
    fn signature(&self) -> String {
        let columns = self.args.iter().map(|arg| format!("{}::{}", atom(&arg.name), arg.kind));
        declaration(&self.name, &Vec::from_iter(columns), self.level)
    }

    /// A goal on it, with `_` for each argument that gets no variable.
    fn goal(&self, variable: impl Fn(&Arg) -> Option<String>) -> String {
        call(&self.name, self.args.iter().map(|arg| variable(arg).unwrap_or("_".into())))
    }

    /// A goal that holds if a variable is one of the entities that it lists.
    fn lists(&self, variable: &str) -> String {
        self.goal(|arg| (arg.kind == "self").then(|| variable.into()))
    }
}

impl Arg {
    /// `Order_id` for `order_id`. A name in a script without capitals gets one in front.
    fn variable(&self) -> String {
        let mut letters = self.name.chars();
        match letters.next() {
            Some(first @ 'a'..='z') => {
                format!("{}{}", first.to_ascii_uppercase(), letters.as_str())
            }
            _ => format!("V_{}", self.name),
        }
    }
}

impl Writer<'_> {
    fn fresh(&mut self, wanted: &str) -> String {
        let is_taken = |name: &str| {
            self.taken.iter().any(|own| own == name) || self.design.unused(name) != name
        };
        let name = distinct_name(wanted, is_taken);
        self.taken.push(name.clone());
        name
    }

    fn relations_of(&mut self, index: usize) -> Vec<Relation> {
        let design = self.design;
        let (sheet, table) = (&design.sheets[index], &design.tables[index]);
        let arg = |at: usize, kind: &str, set: Option<usize>| {
            let field = sheet.fields.get(at);
            let name = field.map_or_else(|| sheet.unused("row"), |field| field.name.clone());
            let header = Some(field.map_or(&name, |field| &field.header).clone());
            Arg { name, kind: kind.into(), set, header }
        };
        let reference =
            |&(at, set): &(usize, usize)| arg(at, &atom(&design.sets[set].name), Some(set));
        let references: Vec<Arg> = table.references.iter().map(reference).collect();
        let property = |&(at, fate): &(usize, Fate)| Some(arg(at, property_kind(fate)?, None));
        let properties: Vec<Arg> = self.fates[index].iter().filter_map(property).collect();
        let serial = match table.serial {
            Some(at) => arg(at, "property(serial)", None),
            None => Arg {
                name: sheet.unused("serial"),
                header: None,
                ..arg(0, "property(serial)", None)
            },
        };
        let level = if table.parent.is_some() { "intensional" } else { "extensional" };
        let relation = |name: String, args: Vec<Arg>, level| {
            let is_events = args.iter().any(|arg: &Arg| arg.kind == serial.kind);
            Relation { name, args, level, is_events }
        };
        let whole = |key: Option<Arg>| {
            let serial = (!design.is_profile(index)).then(|| serial.clone());
            key.into_iter()
                .chain(references.clone())
                .chain(properties.clone())
                .chain(serial)
                .collect()
        };
        let (mut relations, stored) = (Vec::new(), format!("{}_row", sheet.name));
        if table.parent.is_some() {
            relations.push(relation(
                self.fresh(&stored),
                whole(table.key.as_ref().map(reference)),
                "source",
            ));
        }
        let Some(key @ (at, set)) = table.key else {
            let level = if design.is_apart(index) { "source" } else { level };
            relations.push(relation(distinct_name(&sheet.name, |_| false), whole(None), level));
            return relations;
        };
        let own = [vec![arg(at, "self", None)], properties.clone()].concat();
        let is_open = design.sets[set].is_open;
        if is_open {
            relations.push(relation(self.fresh(&stored), own.clone(), "source"));
        }
        relations.push(relation(
            design.sets[set].name.clone(),
            own,
            if is_open { "intensional" } else { level },
        ));
        for (other, &(at, _)) in references.iter().zip(&table.references) {
            let name = self.fresh(&format!("{}_{}", sheet.name, sheet.fields[at].stem()));
            relations.push(relation(name, vec![reference(&key), other.clone()], level));
        }
        relations
    }

    fn table_block(&self, index: usize) -> String {
        let mut lines = vec![comment(&guesses::describe(self.design, index, &self.fates[index]))];
        for relation in &self.relations[index] {
            lines.push(relation.signature());
            lines.extend((relation.level == "intensional").then(|| self.rule(index, relation)));
        }
        lines.join("\n")
    }

    /// The rule that takes a relation from its table's source.
    fn rule(&self, index: usize, relation: &Relation) -> String {
        let parent = self.design.tables[index].parent;
        let parent = parent.map(|(at, set)| (&self.design.field((index, at)).name, set));
        let is_used = |arg: &&Arg| {
            relation.args.iter().any(|own| own.name == arg.name)
                || parent.is_some_and(|p| *p.0 == arg.name)
        };
        let source = &self.relations[index][0];
        let mut goals = vec![source.goal(|arg| Some(arg).filter(is_used).map(Arg::variable))];
        if let Some((name, set)) = parent {
            let arg = source.args.iter().find(|arg| arg.name == *name);
            goals.extend(arg.zip(self.listing(set)).map(|(arg, list)| list.lists(&arg.variable())));
            let needed = relation.args.iter().filter(|arg| arg.set.is_some() || arg.kind == "self");
            let needed = needed.filter(|arg| !relation.is_events && arg.name != *name);
            goals.extend(needed.map(|arg| format!("\\+ is_missing({})", arg.variable())));
        }
        format!("{} :-\n    {}.", relation.goal(|arg| Some(arg.variable())), goals.join(",\n    "))
    }

    /// The first relation that has the rows of a set's table as entities.
    fn listing(&self, set: usize) -> Option<&Relation> {
        let relations = &self.relations[self.design.sets[set].home?.0];
        relations.iter().find(|relation| relation.args[0].kind == "self")
    }

    /// The rules by which a set holds whatever is referred to.
    fn open_block(&mut self, set: usize) -> String {
        let name = self.design.sets[set].name.clone();
        let mut lines = vec![comment(&guesses::describe_open(self.design, set))];
        // Testing each different value once is cheaper than testing each row.
        let named = self.fresh(&format!("{name}_named"));
        let is_named = format!("{}, \\+ is_missing(Id)", call(&named, ["Id"]));
        if let Some(listing) = self.listing(set) {
            let args =
                listing.args.iter().map(|arg| if arg.kind == "self" { "Id" } else { "None" });
            let none = if listing.args.len() > 1 { ", missing_value(None)" } else { "" };
            lines.push(format!(
                "{} :-\n    {is_named}, \\+ {}{none}.",
                call(&name, args),
                listing.lists("Id")
            ));
        } else {
            let key = self
                .design
                .mentions(set)
                .next()
                .map_or("id", |place| &self.design.field(place).name);
            lines.push(declaration(&name, &[format!("{}::self", atom(key))], "intensional"));
            lines.push(format!("{} :- {is_named}.", call(&name, ["Id"])));
        }
        let home = self.design.sets[set].home.map(|(table, _)| table);
        for (table, relations) in self.relations.iter().enumerate() {
            for relation in relations.iter().filter(|relation| relation.level != "source") {
                // A table's links start with its own key.
                let args = relation.args.iter().skip(usize::from(home == Some(table)));
                for arg in args.filter(|arg| arg.set == Some(set)) {
                    let goal = relation.goal(|own| (own.name == arg.name).then(|| "Id".into()));
                    lines.push(format!("{} :- {goal}.", call(&named, ["Id"])));
                }
            }
        }
        lines.join("\n")
    }

    fn layouts(&self, index: usize, options: &Options) -> Vec<String> {
        let (sheet, table) = (&self.design.sheets[index], &self.design.tables[index]);
        // What the first clause says of the whole table holds for the others too.
        let mut whole = self.table_options(index, options);
        let stored =
            self.relations[index].iter().filter(|relation| relation.level != "intensional");
        let clause = |relation: &Relation| {
            let renamed =
                (relation.name != sheet.name).then(|| call("relation", [atom(&relation.name)]));
            let columns =
                joined(relation.args.iter().filter_map(|arg| arg.header.as_deref().map(atom)));
            let is_optional = match table.key.and_then(|(at, _)| sheet.fields.get(at)) {
                Some(key) if relation.args[0].kind == "self" => key.counts[0] > 0,
                // An event with no time would count as known from the start.
                _ if relation.is_events => table.clock.is_some() && table.times.contains(&None),
                _ => relation.args[0].kind != "self",
            };
            let options = renamed.into_iter().chain([format!("columns([{columns}])")]);
            let options =
                options.chain(is_optional.then(|| "optional".into())).chain(whole.drain(..));
            format!("table_layout({}, [{}]).", atom(&sheet.name), joined(options))
        };
        stored.map(clause).collect()
    }

    fn table_options(&self, index: usize, options: &Options) -> Vec<String> {
        let design = self.design;
        let (sheet, table, fates) =
            (&design.sheets[index], &design.tables[index], &self.fates[index]);
        let header =
            |at: usize| sheet.fields.get(at).map_or(sheet.unused("row"), |f| f.header.clone());
        let clock = table.clock.as_ref();
        let dates = fates.iter().filter(|(_, fate)| *fate == Fate::Date).map(|(at, _)| *at);
        let mut dated = clock.map(|clock| clock.field).into_iter().chain(dates.clone());
        let found = [
            ("slice_column", clock.map(|clock| header(clock.field))),
            ("until_column", table.until.map(header)),
            ("interpretation_column", table.interpretation.map(header)),
            (
                "row_number",
                table.key.map(|key| key.0).filter(|&at| at == sheet.fields.len()).map(header),
            ),
            (
                "date_order",
                dated.find_map(|at| sheet.fields[at].dates.as_ref()?.order).map(Into::into),
            ),
            ("decimal", (sheet.decimal == Some(Decimal::Comma)).then(|| "comma".into())),
        ];
        let found = found.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let found =
            found.chain(clock.and_then(|c| c.option).map(|(name, value)| (name, value.into())));
        let applies = |name: &str| match name {
            "slice_by" | "epoch" => clock.is_some() || table.until.is_some(),
            _ => ["header", "delimiter", "decimal", "date_order"].contains(&name),
        };
        let given = || options.parameters.iter().filter(|(name, _)| applies(name));
        let found = found.filter(|(name, _)| given().all(|own| own.0 != *name));
        let all = found.chain(given().map(|(name, value)| (name.as_str(), value.clone())));
        let mut all: Vec<String> = all.map(|(name, value)| call(name, [atom(&value)])).collect();
        all.extend(sheet.is_series.then(|| "series".into()));

        let blank =
            table.references.iter().filter(|&&(at, set)| design.has_blanks((index, at), set));
        let has_gaps =
            |at: &usize| sheet.fields[*at].is_numeric() && sheet.fields[*at].filled() < sheet.rows;
        let codes = fates.iter().filter(|(_, fate)| *fate == Fate::Kept(PropertyType::Categorical));
        let own = table.key.map(|key| key.0).filter(|&at| at < sheet.fields.len()).or(table.serial);
        let blank =
            blank.map(|own| own.0).chain(codes.map(|own| own.0).chain(own).filter(has_gaps));
        for (name, columns) in
            [("na_columns", Vec::from_iter(blank)), ("date_columns", dates.collect())]
        {
            let columns = joined(columns.into_iter().map(|at| atom(&header(at))));
            all.extend((!columns.is_empty()).then(|| format!("{name}([{columns}])")));
        }
        all
    }
}

fn property_kind(fate: Fate) -> Option<&'static str> {
    match fate {
        Fate::Kept(PropertyType::Numeric) => Some("property(numeric)"),
        Fate::Kept(PropertyType::Categorical) => Some("property(categorical)"),
        Fate::Kept(_) | Fate::Date => Some("property"),
        Fate::LeftOut(_) => None,
    }
}
