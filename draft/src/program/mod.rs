//! The program as text: a block of signatures and rules for each table, and then the layouts.

mod bridges;
mod layouts;
mod records;
mod relations;
mod rules;

use klog_lang::{ColumnKind, PropertyType, Value};

pub use self::relations::{Arg, Level, Relation, Relations};
use crate::design::Design;
use crate::leaks::{Leak, Verdict};
use crate::names::{atom, call};
use crate::target::Target;
use crate::words::joined;
use crate::{Options, guesses};

const INTRO: &str =
    "Everything in it is a guess from the data, so read it, and edit it as you like.";
const LAYOUTS: &str = "How the tables are read, by every command and by the server.";
const SUSPECTS: &str =
    "Training and evaluation repeat these warnings, until their lines are deleted.";

pub struct Writer<'a> {
    pub design: &'a Design<'a>,
    pub relations: &'a Relations,
    pub target: Option<&'a Target<'a>>,
    pub leaks: &'a [Leak],
    pub options: &'a Options<'a>,
}

impl Writer<'_> {
    pub fn program(&self) -> String {
        let (design, tables) = (self.design, 0..self.design.tables.len());
        let intro = comment(&format!("A draft by {}. {INTRO}", self.options.terms.author));
        let mut blocks = vec![format!("{intro}\nbegin_domain.")];
        // With a target, the entity sets come first.
        let is_first =
            |&table: &usize| design.aim.question.is_some() || design.tables[table].key.is_some();
        let (first, rest): (Vec<usize>, Vec<usize>) = tables.clone().partition(is_first);
        blocks.extend(first.into_iter().map(|table| self.table_block(table)));
        blocks.extend(design.open().map(|set| self.open_block(set)));
        blocks.extend(rest.into_iter().map(|table| self.table_block(table)));
        let target = self.target.filter(|target| target.has_graph);
        blocks.extend(
            target
                .into_iter()
                .flat_map(|target| [self.records(target), self.bridges(target)].concat()),
        );
        blocks.push(format!(
            "{}end_domain.",
            target.and_then(|_| self.kernel_points()).unwrap_or_default()
        ));
        let layouts = Vec::from_iter(tables.flat_map(|table| self.layouts(table)));
        for (title, clauses) in [(LAYOUTS, layouts), (SUSPECTS, self.suspects())] {
            blocks.extend(
                (!clauses.is_empty())
                    .then(|| format!("{}\n{}", comment(title), clauses.join("\n"))),
            );
        }
        blocks.join("\n\n") + "\n"
    }

    fn table_block(&self, index: usize) -> String {
        let mut lines = vec![comment(&guesses::describe(self.design, index, self.options.terms))];
        let target = self.target.filter(|target| target.relation.table == index);
        lines
            .extend(target.map(|target| comment(&format!("The target is {}.", target.describe()))));
        let is_own = |leak: &&Leak| leak.part.table == index && leak.verdict != Verdict::Suspect;
        let told =
            |leak: &Leak| comment(&leak.describe(self.design, self.relations, self.options.terms));
        lines.extend(self.leaks.iter().filter(is_own).map(told));
        let stored = self.relations.stored(index);
        for relation in self.relations.of_table(index) {
            let columns = Vec::from_iter(relation.args.iter().map(|arg| self.column(arg)));
            let signature = |level| declaration(&relation.name, &columns, level);
            lines.extend(match relation.level {
                Level::Extensional => Some(signature("extensional")),
                Level::Source => Some(signature("source")),
                Level::Intensional => stored.map(|stored| {
                    format!("{}\n{}", signature("intensional"), self.rule(relation, stored))
                }),
                // Its name may be a builtin's.
                Level::Undeclared => {
                    let parts = vec![Value::atom(&relation.name), Value::Int(columns.len() as i64)];
                    Some(format!(":- dynamic({}).", Value::compound("/".into(), parts)))
                }
            });
        }
        if let Some((target, name)) = target.and_then(|own| Some((own, own.labelled.as_ref()?))) {
            let goal = target.relation.goal(|arg| arg.is_identifier().then_some("Id"));
            lines.push(format!(
                "% Each is a case at its label's time.\n{} :- {goal}.",
                call(name, ["Id"])
            ));
        }
        lines.join("\n")
    }

    /// A column of a signature, as in `age::property(numeric)`.
    fn column(&self, arg: &Arg) -> String {
        let kind = match arg.kind {
            ColumnKind::Key => "self",
            ColumnKind::Reference(set) => &atom(&self.relations.sets[set]),
            ColumnKind::Property(PropertyType::Inferred) => "property",
            ColumnKind::Property(PropertyType::Numeric) => "property(numeric)",
            ColumnKind::Property(PropertyType::Text) => "property(text)",
            ColumnKind::Property(PropertyType::Serial) => "property(serial)",
            ColumnKind::Property(PropertyType::Categorical) => "property(categorical)",
        };
        format!("{}::{kind}", atom(&arg.name))
    }

    /// The sets that have a signature.
    fn sets(&self) -> impl Iterator<Item = usize> {
        let implied = self.design.open().filter(|&set| self.design.sets[set].home.is_none());
        self.design.listed_sets().map(|own| own.0).chain(implied)
    }

    /// An entity's neighbours say most about it. Other targets take every signature, by default.
    fn kernel_points(&self) -> Option<String> {
        let sets = joined(self.sets().map(|set| atom(&self.relations.sets[set])));
        (self.design.cases.len() == 1).then(|| format!("kernel_points([{sets}]).\n"))
    }

    fn suspects(&self) -> Vec<String> {
        let clause = |leak: &Leak| {
            let name = atom(&leak.name(self.design, self.relations));
            format!("possible_leak({name},\n    {}).", atom(&leak.reason))
        };
        self.leaks.iter().filter(|leak| leak.verdict == Verdict::Suspect).map(clause).collect()
    }

    /// Rules for `name(X, Y)`: some relation but the target links X of one set to Y of the other.
    fn links(&self, name: &str, from: usize, to: usize, target: &Target) -> Option<String> {
        let rule = |relation: &Relation| {
            let of = |set| relation.args.iter().find(|arg| arg.set() == Some(set));
            let (x, y) = (&of(from)?.name, &of(to)?.name);
            let goal = relation
                .goal(|arg| (arg.name == *x).then_some("X").or((arg.name == *y).then_some("Y")));
            Some(format!("{} :- {goal}.", call(name, ["X", "Y"])))
        };
        let others = self
            .relations
            .all
            .iter()
            .filter(|own| own.is_in_graph() && own.name != target.relation.name);
        let rules: Vec<String> = others.filter_map(rule).collect();
        (!rules.is_empty()).then(|| rules.join("\n"))
    }
}

/// A signature, with a line for each column if they do not fit on one.
fn declaration(name: &str, columns: &[String], level: &str) -> String {
    let mut head = call(name, columns);
    if head.len() > 76 && !columns.is_empty() {
        head = format!("{}(\n    {}\n)", atom(name), columns.join(",\n    "));
    }
    format!("signature {head}::{level}.")
}

/// Words as comment lines. Line ends in the user's names are spaces like any other.
fn comment(text: &str) -> String {
    let mut lines = vec![String::from("%")];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => line.extend([" ", word]),
            _ => lines.push(format!("% {word}")),
        }
    }
    lines.join("\n")
}
