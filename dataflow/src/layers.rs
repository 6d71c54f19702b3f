//! The layers of the graph that a plan fills, and how each of its frames reads them.
//!
//! A layer is named by what it holds, not by the plan's nodes. So a later plan of the same program
//! finds in the graph the layers that it shares with this one, and does not fill them again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use klog_kernel::{Forms, FrameLayers, Layer, LayerId, Layout};
use klog_lang::{Atom, CaseSource, FramePlan, Node, NodeId, Plan, Port, Variant};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    Vertices(Variant),
    Labels(Variant),
    /// With the set and the role of each of the case's columns.
    Listing(Variant, Vec<(usize, Atom)>),
    /// With the outcomes that do not count towards an interpretation's slice, if that matters.
    Presence(Option<Vec<Atom>>),
}

/// A layer, and the node whose rows it takes.
#[derive(Clone)]
pub(crate) struct Source {
    pub layer: Layer,
    pub node: NodeId,
    /// Whether the graph lacks it before the computation's first step.
    pub is_new: bool,
}

pub(crate) struct Layers {
    sources: BTreeMap<Content, Source>,
    /// For each of the plan's frames.
    pub layouts: Vec<Arc<Layout>>,
}

impl Layers {
    /// The layers that `earlier` has keep their numbers, and the others get numbers that it lacks.
    pub fn new(plan: &Plan, earlier: Option<&Layers>) -> Layers {
        let taken = earlier.map(Layers::ids).unwrap_or_default();
        let (mut free, forms) =
            ((0..).filter(|id| !taken.contains(id)), Forms::new(plan.program.schema()));
        let mut sources = BTreeMap::new();
        let mut layer = |content: Content, node, make: &dyn Fn(LayerId) -> Layer| {
            let source = sources.entry(content).or_insert_with_key(|content| {
                let known =
                    earlier.and_then(|earlier| Some(earlier.sources.get(content)?.layer.id));
                let id = known.or_else(|| free.next()).unwrap_or_default();
                Source { layer: make(id), node, is_new: known.is_none() }
            });
            source.layer.id
        };
        let layout = |frame: &FramePlan| {
            let mut layers = FrameLayers::default();
            for (at, (variant, node)) in frame.signatures.iter().enumerate() {
                let content = Content::Vertices(variant.clone());
                layers.vertices.push(layer(content, *node, &|id| Layer::vertices(id, &forms, at)));
                if frame
                    .target
                    .iter()
                    .filter(|target| target.cases != CaseSource::Question)
                    .flat_map(|target| &target.jobs)
                    .any(|job| job.signature == at)
                {
                    let content = Content::Labels(variant.clone());
                    layers
                        .labels
                        .push((layer(content, *node, &|id| Layer::labels(id, &forms, at)), at));
                }
            }
            layers.listing =
                frame.cases.clone().zip(frame.target.as_ref()).map(|((variant, node), target)| {
                    let columns =
                        target.columns.iter().map(|column| (column.set, column.role.clone()));
                    layer(Content::Listing(variant, columns.collect()), node, &|id| {
                        Layer::listing(id, target)
                    })
                });
            let content = Content::Presence(outcomes_of(plan, frame.presence));
            layers.presence = layer(content, frame.presence, &Layer::presence);
            let aliases = frame.frame.as_ref().map(|it| &it.aliases).filter(|it| !it.is_empty());
            let known = aliases.map(|it| Forms::new(&plan.program.schema().aliased(it)));
            Arc::new(Layout::new(known.as_ref().unwrap_or(&forms), frame.target.clone(), layers))
        };
        let layouts = plan.frames.iter().map(layout).collect();
        Layers { sources, layouts }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.sources.values()
    }

    pub fn ids(&self) -> BTreeSet<LayerId> {
        self.sources().map(|source| source.layer.id).collect()
    }
}

fn outcomes_of(plan: &Plan, presence: NodeId) -> Option<Vec<Atom>> {
    let Node::Input(port) = plan.nodes[presence].node else { return None };
    if let Port::Horizon(outcomes) = &plan.ports[port] { Some(outcomes.clone()) } else { None }
}
