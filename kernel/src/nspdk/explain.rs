//! Traces indices back to the pairs that add to them, and those to vertices.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::ball::Ball;
use super::key::{Pair, index_of};
use super::parameters::Scene;
use super::shape::{Shapes, placed};
use super::tally::{Entry, in_band};
use super::traits::for_each_trait;
use super::view::{Local, View};
use super::walk::{Sink, Walker};
use super::words::Narrator;
use crate::graph::{AtomId, EntityId, Region};
use crate::{Explanation, Fact, Match};

pub(super) fn explain(
    walker: &mut Walker<'_>,
    viewpoint: &[EntityId],
    indices: &[u32],
    facts: usize,
) -> Vec<Explanation> {
    let findings = indices.iter().map(|&index| (index, Finding::default())).collect();
    let mut leads = Leads { findings, pairs: HashMap::default(), balls: HashMap::default() };
    walker.walk(viewpoint, &mut leads);

    let Leads { findings, pairs, balls } = leads;
    let (scene, view) = (walker.scene, &mut walker.memory.view);
    let (ball, shapes) = Default::default();
    let mut tracer = Tracer { scene, view, ball, shapes, findings };
    pairs.iter().for_each(|(&(_, root), pair)| tracer.trace_pair(pair, root));
    balls.iter().for_each(|(&(_, root), pair)| tracer.trace_traits(pair, root));
    let finding = |index| {
        Some(tracer.findings.get(index)?.explanation(scene, &tracer.view.region, *index, facts))
    };
    indices.iter().filter_map(finding).collect()
}

/// What is known of one index.
#[derive(Default)]
struct Finding {
    /// By key, since features may share an index.
    words: BTreeMap<u64, String>,
    vertices: HashSet<AtomId>,
}

impl Finding {
    fn explanation(
        &self,
        scene: Scene<'_>,
        region: &Region,
        index: u32,
        most: usize,
    ) -> Explanation {
        let vertices = self.vertices.iter().filter(|_| most > 0);
        let mut facts: Vec<Fact> = vertices.map(|&v| region.fact(scene.graph, v)).collect();
        facts.sort_unstable();
        facts.truncate(most);
        let words = self.words.values().cloned().collect::<Vec<_>>().join("; and also ");
        Explanation { index, words, facts, fact_count: self.vertices.len() as u64 }
    }
}

/// The balls that add to a wanted index, by the pair's own key and the ball's root.
struct Leads {
    findings: HashMap<u32, Finding>,
    /// Through their shapes.
    pairs: HashMap<(u64, Local), Pair>,
    /// Through a trait.
    balls: HashMap<(u64, Local), Pair>,
}

impl Sink for Leads {
    fn pairs(&mut self, pairs: impl Iterator<Item = Pair>) {
        for pair in pairs.filter(|pair| self.findings.contains_key(&index_of(pair.own_key()))) {
            self.pairs.extend(pair.of.roots.map(|root| ((pair.own_key(), root), pair)));
        }
    }

    fn traits(&mut self, pair: &Pair, root: Local, traits: &[Entry], _: usize) {
        let index = |entry: &Entry| index_of(pair.trait_key(entry.key));
        if traits.iter().any(|entry| self.findings.contains_key(&index(entry))) {
            self.balls.insert((pair.own_key(), root), *pair);
        }
    }
}

/// Walks the balls of leads vertex by vertex.
struct Tracer<'a> {
    scene: Scene<'a>,
    view: &'a mut View,
    ball: Ball,
    shapes: Shapes,
    findings: HashMap<u32, Finding>,
}

impl Tracer<'_> {
    fn trace_pair(&mut self, pair: &Pair, root: Local) {
        let Tracer { scene, view, ball, findings, .. } = self;
        let Some(finding) = findings.get_mut(&index_of(pair.own_key())) else { return };
        ball.walk(*scene, view, root, pair.radius);
        finding.vertices.extend(ball.members().iter().map(|&member| view.vertex(member).atom));
        let words = || Narrator { scene: *scene, view }.shapes(pair);
        finding.words.entry(pair.own_key()).or_insert_with(words);
    }

    fn trace_traits(&mut self, pair: &Pair, root: Local) {
        let Tracer { scene, view, ball, shapes, findings } = self;
        let Scene { graph, parameters, .. } = *scene;
        ball.walk(*scene, view, root, pair.radius);
        if parameters.matching == Match::Hard {
            shapes.begin(view, ball);
            shapes.code(ball, pair.radius, &[]);
            shapes.locate(ball, pair.radius);
        }
        for (position, &member) in ball.members().iter().enumerate() {
            let (atom, name) = (view.vertex(member).atom, view.vertex(member).look.name);
            let form = graph.layout.form(view.vertex(member).signature);
            let properties = view.region.atom(atom).properties.clone();
            for_each_trait(form, properties.as_bytes(), parameters.numbers, |a_trait, _| {
                let key = pair.trait_key(match parameters.matching {
                    Match::Soft => a_trait.key(name),
                    Match::Hard => placed(shapes.places[position], a_trait.key(name)),
                });
                let Some(finding) = findings.get_mut(&index_of(key)) else { return };
                finding.vertices.insert(atom);
                finding.words.entry(in_band(key, 0)).or_insert_with(|| {
                    let mut narrator = Narrator { scene: *scene, view };
                    match parameters.matching {
                        Match::Soft => narrator.soft(pair, member, a_trait),
                        Match::Hard => narrator.number(pair, ball, member, a_trait),
                    }
                });
            });
        }
    }
}
