//! Features in words. The words say only what a key holds, so they fit every case that has it.

use super::ball::Ball;
use super::key::Pair;
use super::parameters::Scene;
use super::traits::{Trait, for_each_trait};
use super::view::{Local, View};
use crate::layout::Form;

/// The characters after which the description of a shape is cut short.
const LONGEST_SHAPE: usize = 160;

pub(super) struct Narrator<'a> {
    pub scene: Scene<'a>,
    pub view: &'a mut View,
}

impl Narrator<'_> {
    /// "`genre` with genre = drama, within 1 step of the movie itself"
    pub fn soft(&self, pair: &Pair, vertex: Local, a_trait: Trait<'_>) -> String {
        let what = self.bearer(vertex, a_trait);
        let [first, second] = pair.of.in_order(pair.of.roots.map(|root| self.noun(root)));
        let (within, apart) = (steps(pair.radius), steps(pair.of.distance));
        match (pair.radius, pair.of.distance) {
            (0, 0) => what,
            (_, 0) => format!("{what}, within {within} of {first}"),
            (0, _) => format!("{what}, where {first} is {apart} from {second}"),
            _ => format!("{what}, within {within} of {first} or of {second} {apart} from it"),
        }
    }

    /// "atom(c) [2 × bond(single)], 4 steps from atom(o) [bond(double)]"
    pub fn shapes(&mut self, pair: &Pair) -> String {
        let shapes = pair.of.roots.map(|root| self.shape(root, pair.radius));
        let [first, second] = pair.of.in_order(shapes);
        match pair.of.distance {
            0 => first,
            distance => format!("{first}, {} from {second}", steps(distance)),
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
        let (what, root) = (self.bearer(vertex, a_trait), self.label(ball.members()[0]));
        match ball.distance(vertex).unwrap_or(0) {
            0 => format!("{what}, in: {}", self.shapes(pair)),
            away => format!("{what}, {} from {root}, in: {}", steps(away), self.shapes(pair)),
        }
    }

    fn form(&self, vertex: Local) -> &Form {
        self.scene.graph.layout.form(self.view.vertex(vertex).signature)
    }

    /// What a vertex of the viewpoint is called.
    fn marked(&self, vertex: Local) -> Option<String> {
        let columns = &self.scene.graph.layout.case_form().identifiers;
        let column = &columns[self.view.marks().iter().position(|mark| mark.0 == vertex)?];
        let name = &self.form(vertex).name;
        Some(match columns.iter().filter(|other| other.set == column.set).count() {
            1 if columns.len() == 1 => format!("the {name} itself"),
            1 => format!("the case's {name}"),
            _ => format!("the case's {name} in role {}", column.role),
        })
    }

    fn noun(&self, vertex: Local) -> String {
        self.marked(vertex).unwrap_or_else(|| format!("any `{}`", self.form(vertex).name))
    }

    fn bearer(&self, vertex: Local, a_trait: Trait<'_>) -> String {
        let who = self.marked(vertex).unwrap_or_else(|| format!("`{}`", self.form(vertex).name));
        match a_trait {
            Trait::Present => who,
            Trait::Category(column, cell) => {
                format!("{who} with {} = {}", column.name, cell.value())
            }
            Trait::Zero(column) => format!("{who} with {} = 0", column.name),
            Trait::Raw { column, .. } => format!("the {} of {who}", column.name),
            Trait::Bin { column, negative, exponent } => {
                let [low, near, high] = [-1, 0, 1].map(|step| {
                    power_of_two(negative, exponent + if negative { -step } else { step })
                });
                format!("{who} with {} near {near} ({low} to {high})", column.name)
            }
        }
    }

    /// A vertex's name and categories.
    fn label(&self, vertex: Local) -> String {
        let mut categories = Vec::new();
        let (form, properties) = self.view.atom(self.scene, vertex);
        for_each_trait(form, properties, self.scene.parameters.numbers, |a_trait, _| {
            if let Trait::Category(_, cell) = a_trait {
                categories.push(cell.value().to_string());
            }
        });
        let name = self.marked(vertex).unwrap_or_else(|| self.form(vertex).name.to_string());
        if categories.is_empty() { name } else { format!("{name}({})", categories.join(", ")) }
    }

    /// Each vertex, followed in brackets by those one step further out.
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
    format!(" [{}]", counted.collect::<Vec<_>>().join(", "))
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
