//! The rules that derive a table's signatures from its stored rows, and sets from what names them.

use super::Writer;
use super::relations::{Arg, Level, Relation};
use super::{comment, declaration};
use crate::aim::examples_of;
use crate::field::{Origin, Pick};
use crate::guesses;
use crate::names::{atom, call};

/// `Order_id` for `order_id`. A name in a script without capitals gets one in front.
fn variable(name: &str) -> String {
    let mut letters = name.chars();
    match letters.next() {
        Some(first @ 'a'..='z') => format!("{}{}", first.to_ascii_uppercase(), letters.as_str()),
        _ => format!("V_{name}"),
    }
}

impl Writer<'_> {
    /// The rule that takes a relation from its table's stored rows.
    pub(super) fn rule(&self, relation: &Relation, stored: &Relation) -> String {
        let (design, index) = (self.design, relation.table);
        let of_field = |at: usize| variable(&design.field((index, at)).name);
        let of_arg = |arg: &Arg| arg.field.map_or_else(|| variable(&arg.name), of_field);
        let from = |at: usize| design.picked_from((index, at));
        let parent = design.tables[index].parent;
        let own = Vec::from_iter(relation.args.iter().filter_map(|arg| arg.field));
        // One kind of a column's things rules out the others.
        let is_excluded =
            |&at: &usize| !from(at).is_empty() && own.iter().any(|&own| from(own) == from(at));
        let unfilled = Vec::from_iter(
            relation.unfilled.iter().flatten().copied().filter(|at| !is_excluded(at)),
        );
        let mut used =
            Vec::from_iter(own.iter().chain(&unfilled).copied().chain(parent.map(|own| own.0)));
        used.extend(Vec::from_iter(used.iter().flat_map(|&at| from(at))));
        let is_used = |arg: &&Arg| arg.field.map_or(relation.is_events(), |at| used.contains(&at));
        let mut goals = vec![stored.goal(|arg| Some(arg).filter(is_used).map(of_arg))];
        let listing =
            |set: usize, at: usize| Some(self.relations.listing(design, set)?.lists(&of_field(at)));
        goals.extend(parent.and_then(|(at, set)| listing(set, at)));

        let picks = |at: usize| match &design.field((index, at)).origin {
            Origin::Picked(from, Pick::Member(set)) => Some((*from, listing(*set, *from)?)),
            Origin::Picked(from, Pick::Kind(kind, value)) => Some((
                *from,
                format!("{} == {value}, \\+ is_missing({})", of_field(*kind), of_field(*from)),
            )),
            _ => None,
        };
        let may_be_empty = relation.is_events() && relation.unfilled.is_none();
        for at in relation.args.iter().filter(|arg| arg.is_identifier()).filter_map(|arg| arg.field)
        {
            let own = of_field(at);
            let can_lack = stored.is_events() || design.field((index, at)).counts[0] > 0;
            goals.extend(match picks(at) {
                Some((from, test)) if may_be_empty => {
                    Some(format!("( {test} -> {own} = {} ; missing_value({own}) )", of_field(from)))
                }
                Some((from, test)) => Some(format!("{test}, {own} = {}", of_field(from))),
                None if may_be_empty || !can_lack || parent.is_some_and(|own| own.0 == at) => None,
                None => Some(format!("\\+ is_missing({own})")),
            });
        }
        goals.extend(unfilled.into_iter().map(|at| match picks(at) {
            Some((_, test)) => format!("\\+ ( {test} )"),
            None => format!("is_missing({})", of_field(at)),
        }));
        format!("{} :-\n    {}.", relation.goal(|arg| Some(of_arg(arg))), goals.join(",\n    "))
    }

    /// The rules by which a set holds whatever is referred to.
    pub(super) fn open_block(&self, set: usize) -> String {
        let (design, name) = (self.design, &self.relations.sets[set]);
        let mut lines = vec![comment(&guesses::describe_open(design, set))];
        // Testing each different value once is cheaper than testing each row.
        let named = call(&self.relations.unused(&format!("{name}_named")), ["Id"]);
        let is_named = format!("{named}, \\+ is_missing(Id)");
        if let Some(listing) = self.relations.listing(design, set) {
            let args =
                listing.args.iter().map(|arg| if arg.is_identifier() { "Id" } else { "None" });
            let none = if listing.args.len() > 1 { ", missing_value(None)" } else { "" };
            let (head, listed) = (call(name, args), listing.lists("Id"));
            lines.push(format!("{head} :-\n    {is_named}, \\+ {listed}{none}."));
        } else {
            let first = design.mentions(set).map(|place| design.field(place)).find(|f| f.is_named);
            let key = atom(first.map_or("id", |field| &field.name));
            lines.push(declaration(name, &[format!("{key}::self")], "intensional"));
            lines.push(format!("{} :- {is_named}.", call(name, ["Id"])));
        }
        for (table, at) in design.mentions(set).filter(|place| !design.is_apart(place.0)) {
            let has_it = |own: &&Relation| own.args.iter().any(|arg| arg.field == Some(at));
            let goal = |own: &Relation| own.goal(|arg| (arg.field == Some(at)).then_some("Id"));
            // A derived target waits for its cases, so they cannot wait for it.
            let stored =
                self.relations.stored(table).filter(|_| design.aim.is_in(table)).filter(has_it);
            let own =
                self.relations.of_table(table).filter(|own| own.is_in_graph() && stored.is_none());
            let mut goals = Vec::from_iter(own.filter(has_it).chain(stored).map(goal));
            // A negative example is named by nothing but its listing.
            let examples = examples_of(&design.sheets[table], &design.sheets);
            let examples = examples.and_then(|table| self.relations.stored(table));
            goals.extend(
                examples.filter(|own| own.level == Level::Undeclared).filter(has_it).map(goal),
            );
            lines.extend(goals.into_iter().map(|goal| format!("{named} :- {goal}.")));
        }
        lines.join("\n")
    }
}
