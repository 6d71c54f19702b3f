//! Features in words, for a reader who knows the tables and nothing of graphs.
//!
//! The words say only what a key holds, so they fit every case that has it. A key does not tell
//! in which ball of its pair a vertex lies, but at radius 1 the signatures mostly do.

use super::ball::Ball;
use super::key::Pair;
use super::parameters::Scene;
use super::traits::{Trait, for_each_trait};
use super::view::{Local, View};
use crate::layout::{Form, Kind};

/// The characters after which the description of a shape is cut short.
const LONGEST_SHAPE: usize = 160;

pub(super) struct Narrator<'a> {
    pub scene: Scene<'a>,
    pub view: &'a mut View,
}

impl Narrator<'_> {
    /// "its chefs with `record` = good"
    pub fn soft(&self, pair: &Pair, vertex: Local, a_trait: Trait<'_>) -> String {
        let (radius, distance, [own, other]) = (pair.radius, pair.of.distance, pair.of.roots);
        let Some(case) = self.marked(own) else { return self.anywhere(pair, vertex, a_trait) };
        let others = (distance > 0).then(|| self.reached(own, other, distance));
        let what = self.bearers(vertex, a_trait);
        if radius > 1 {
            let or = others.map_or(String::new(), |others| format!(" or of {others}"));
            return format!("{what}, within {} of {case}{or}", steps(radius));
        }
        // Two entities of one role have one name, so a key does not tell which of them it counts.
        let vertex = if self.is_alike(own, vertex) { own } else { vertex };
        let is_near = |root| self.is_alike(root, vertex) || radius == 1 && self.meet(root, vertex);
        let words = match others {
            None => self.of_case(own, vertex, a_trait),
            Some(others) if vertex == own && matches!(a_trait, Trait::Present) => {
                format!("the number of {others}")
            }
            Some(others) if vertex == own || !is_near(other) => {
                format!("{}, for each of {others}", self.of_case(own, vertex, a_trait))
            }
            Some(others) if is_near(own) => format!("{what}, of {case} and of {others}"),
            Some(others) if self.is_alike(other, vertex) => others + &with(a_trait, None),
            Some(others) if self.is_attribute(vertex) => match a_trait {
                Trait::Present => format!("{others} with any `{}`", self.form(vertex).name),
                _ => others + &with(a_trait, Some(self.form(vertex))),
            },
            Some(others) => format!("{what}, of {others}"),
        };
        // A root's own traits are counted at each radius, and scaled apart.
        let is_repeated = radius == 1 && [own, other].iter().any(|&r| self.is_alike(r, vertex));
        if is_repeated { words + " (in context)" } else { words }
    }

    /// "the pattern: atom “c” (with 2 × bond “single”), 2 links from atom “o” (with bond “double”)"
    pub fn shapes(&mut self, pair: &Pair) -> String {
        let shapes = pair.of.roots.map(|root| self.shape(root, pair.radius));
        let [first, second] = pair.of.in_order(shapes);
        match pair.of.distance {
            0 => format!("the pattern: {first}"),
            distance => format!("the pattern: {first}, {} {second}", apart(distance)),
        }
    }

    /// A number of a member of `ball`, which is one of the pair's.
    pub fn number(
        &mut self,
        pair: &Pair,
        ball: &Ball,
        vertex: Local,
        a_trait: Trait<'_>,
    ) -> String {
        let (what, root) = (self.bearers(vertex, a_trait), self.label(ball.members()[0]));
        match ball.distance(vertex).unwrap_or(0) {
            0 => format!("{what}, in {}", self.shapes(pair)),
            away => format!("{what}, {} {root}, in {}", apart(away), self.shapes(pair)),
        }
    }

    /// A soft feature of a whole interpretation, which has no case to speak from.
    fn anywhere(&self, pair: &Pair, vertex: Local, a_trait: Trait<'_>) -> String {
        let what = self.bearers(vertex, a_trait);
        let [first, second] = pair.of.in_order(pair.of.roots.map(|root| self.plural(root)));
        let (within, apart) = (steps(pair.radius), apart(pair.of.distance));
        match (pair.radius, pair.of.distance) {
            (0, 0) => what,
            (_, 0) => format!("{what}, within {within} of {first}"),
            (0, _) => format!("{what}, among {first} {apart} {second}"),
            _ => format!("{what}, within {within} of {first} {apart} {second}"),
        }
    }

    /// A trait of the case's entity `own`, or of one of its rows.
    fn of_case(&self, own: Local, vertex: Local, a_trait: Trait<'_>) -> String {
        let table = (vertex != own).then(|| self.form(vertex));
        match statement(a_trait, table) {
            Some(statement) if vertex == own || self.is_attribute(vertex) => match self.is_sole() {
                true => format!("its {statement}"),
                false => self.singular(own) + &with(a_trait, table),
            },
            _ if vertex == own => format!("a constant for {}", self.singular(own)),
            _ => self.reached(own, vertex, 1) + &with(a_trait, None),
        }
    }

    /// The vertices like `other` at this distance from the case's entity `own`.
    fn reached(&self, own: Local, other: Local, distance: usize) -> String {
        let (case, others) = (self.singular(own), self.plural(other));
        match distance {
            1 | 2 if self.is_sole() => format!("its {others}"),
            1 | 2 if self.marked(other).is_none() => format!("the {others} of {case}"),
            _ => format!("{others} {} {case}", apart(distance)),
        }
    }

    fn form(&self, vertex: Local) -> &Form {
        self.scene.graph.layout.form(self.view.vertex(vertex).signature)
    }

    /// Whether a case is one entity, which "its" can stand for.
    fn is_sole(&self) -> bool {
        self.scene.graph.layout.case_form().identifiers.len() == 1
    }

    /// Whether keys know the two by the same name.
    fn is_alike(&self, a: Local, b: Local) -> bool {
        self.view.vertex(a).look.name == self.view.vertex(b).look.name
    }

    /// Whether the signatures allow an edge between vertices like these.
    fn meet(&self, a: Local, b: Local) -> bool {
        let names = |row: Local, entity: Local| {
            let (form, set) = (self.form(row), self.view.vertex(entity).signature);
            form.kind == Kind::Relationship && form.identifiers.iter().any(|id| id.set == set)
        };
        names(a, b) || names(b, a)
    }

    /// Whether it only says something of one entity, as that entity's own column would.
    fn is_attribute(&self, vertex: Local) -> bool {
        let form = self.form(vertex);
        form.kind == Kind::Relationship && form.identifiers.len() == 1 && !form.is_events
    }

    /// What a vertex of the viewpoint is called.
    fn marked(&self, vertex: Local) -> Option<String> {
        let columns = &self.scene.graph.layout.case_form().identifiers;
        let column = &columns[self.view.marks().iter().position(|mark| mark.0 == vertex)?];
        let name = &self.form(vertex).name;
        Some(match columns.iter().filter(|other| other.set == column.set).count() {
            1 => format!("this {name}"),
            _ => format!("this {name} in role {}", column.role),
        })
    }

    fn singular(&self, vertex: Local) -> String {
        self.marked(vertex).unwrap_or_else(|| self.form(vertex).name.to_string())
    }

    /// All the vertices of its name. One of the viewpoint is alone in that.
    fn plural(&self, vertex: Local) -> String {
        let Form { name, kind, .. } = self.form(vertex);
        self.marked(vertex).unwrap_or_else(|| match kind {
            Kind::EntitySet => plural(name),
            _ => format!("`{name}` rows"),
        })
    }

    fn bearers(&self, vertex: Local, a_trait: Trait<'_>) -> String {
        self.plural(vertex) + &with(a_trait, None)
    }

    /// A vertex's name and categories.
    fn label(&self, vertex: Local) -> String {
        let mut label = self.singular(vertex);
        let (form, properties) = self.view.atom(self.scene, vertex);
        for_each_trait(form, properties, self.scene.parameters.numbers, |a_trait, _| {
            if let Trait::Category(_, cell) = a_trait {
                label += &format!(" “{}”", cell.value());
            }
        });
        label
    }

    /// Each vertex, followed in parentheses by those one step further out.
    fn shape(&mut self, root: Local, radius: usize) -> String {
        let mut ball = Ball::default();
        ball.walk(self.scene, self.view, root, radius);
        let mut branches = vec![Vec::new(); ball.members().len()];
        let mut texts = vec![String::new(); ball.members().len()];
        let mut ways_in = vec![0; ball.members().len()];
        for layer in (0..=radius).rev() {
            ball.spokes(layer).iter().for_each(|spoke| ways_in[spoke.outer as usize] += 1);
            for at in ball.layer(layer) {
                let shared = if ways_in[at] > 1 { " (shared)" } else { "" };
                let (label, outward) = (self.label(ball.members()[at]), listed(&mut branches[at]));
                texts[at] = shortened(format!("{label}{shared}{outward}"));
            }
            for spoke in ball.spokes(layer) {
                let ends = [spoke.inner, spoke.outer].map(|at| ball.members()[at as usize]);
                let role = ends.iter().find_map(|&end| telling_role(self.form(end), spoke.role));
                let text = &texts[spoke.outer as usize];
                let branch = role.map_or_else(|| text.clone(), |role| format!("{role}: {text}"));
                branches[spoke.inner as usize].push(branch);
            }
        }
        texts.swap_remove(0)
    }
}

/// What a trait says of a column, which is named with its `table` if that adds anything.
fn statement(a_trait: Trait<'_>, table: Option<&Form>) -> Option<String> {
    let (column, value) = match a_trait {
        Trait::Present => return None,
        Trait::Category(column, cell) => (column, format!(" = {}", cell.value())),
        Trait::Zero(column) => (column, " = 0".into()),
        Trait::Raw { column, .. } => (column, String::new()),
        Trait::Bin { column, negative, exponent } => {
            let [low, near, high] = [-1, 0, 1]
                .map(|step| power_of_two(negative, exponent + if negative { -step } else { step }));
            (column, format!(" about {near} ({low} to {high})"))
        }
    };
    Some(match table.filter(|table| !table.name.ends_with(column.name.as_str())) {
        Some(table) => format!("`{}.{}`{value}", table.name, column.name),
        None => format!("`{}`{value}", column.name),
    })
}

/// The same, to follow a noun.
fn with(a_trait: Trait<'_>, table: Option<&Form>) -> String {
    let joint = if matches!(a_trait, Trait::Raw { .. }) { ", summing" } else { " with" };
    statement(a_trait, table).map_or(String::new(), |statement| format!("{joint} {statement}"))
}

/// Tables are as often named in the plural as not.
fn plural(name: &str) -> String {
    let ends = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    match name.strip_suffix('y') {
        Some(stem) if !ends(&["ay", "ey", "oy", "uy"]) => format!("{stem}ies"),
        _ if ends(&["ss", "ch", "sh", "x"]) => format!("{name}es"),
        _ if ends(&["s", "people"]) => name.into(),
        _ => format!("{name}s"),
    }
}

/// Two steps lead from an entity through a row to the next entity, and make one link.
fn apart(distance: usize) -> String {
    match distance {
        1 => "next to".into(),
        2 => "linked to".into(),
        _ if distance.is_multiple_of(2) => format!("{} links from", distance / 2),
        _ => format!("{distance} steps from"),
    }
}

/// The name of a relationship's role, if another of its roles takes the same entity set.
fn telling_role(form: &Form, role: u64) -> Option<&str> {
    let column = form.identifiers.iter().find(|column| column.role_hash == role)?;
    let mut others = form.identifiers.iter().filter(|other| other.role_hash != role);
    others.any(|other| other.set == column.set).then_some(&column.role)
}

fn listed(branches: &mut [String]) -> String {
    if branches.is_empty() {
        return String::new();
    }
    branches.sort_unstable();
    let counted = branches.chunk_by(|a, b| a == b).map(|alike| match alike.len() {
        1 => alike[0].clone(),
        count => format!("{count} × {}", alike[0]),
    });
    format!(" (with {})", counted.collect::<Vec<_>>().join(", "))
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_SHAPE) {
        text.replace_range(end.., "…");
    }
    text
}

fn steps(count: usize) -> String {
    if count == 1 { "1 step".into() } else { format!("{count} steps") }
}

fn power_of_two(negative: bool, exponent: i64) -> String {
    let sign = if negative { "-" } else { "" };
    match exponent {
        -10..=40 => format!("{sign}{}", libm::exp2(exponent as f64)),
        _ => format!("{sign}2^{exponent}"),
    }
}
