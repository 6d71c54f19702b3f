//! All that one computation has derived from one state of the facts.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_kernel::{Cases, FrameCases, Graph, Hubs, Recomputed, Settings};
use klog_lang::{Frame, Plan};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::layers::Layers;
use crate::listing::Listing;

/// Names one set of case vectors.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FeatureSpec {
    pub frame: Frame,
    pub settings: Settings,
}

/// What one step did to each set of vectors.
#[derive(Clone, Debug, Default)]
pub struct Stepped {
    pub features: BTreeMap<FeatureSpec, Recomputed>,
    /// What it added to the graph, unless it had nothing to do.
    pub changes: Option<Graph>,
    /// The frames that it would have taken past their limits, each with the reason.
    pub dropped: Vec<(Frame, Error)>,
}

impl Stepped {
    pub fn cases_recomputed(&self) -> u64 {
        self.features.values().map(|recomputed| recomputed.count).sum()
    }
}

/// The settings to keep, in order, by frame. With no task there is one entry, without a frame.
pub(crate) type Wanted = BTreeMap<Option<Frame>, Vec<Settings>>;

pub(crate) fn by_frame(specs: &[FeatureSpec]) -> Wanted {
    let mut wanted = Wanted::new();
    for FeatureSpec { frame, settings } in specs {
        let kept = wanted.entry(Some(frame.clone())).or_default();
        if let Err(at) = kept.binary_search(settings) {
            kept.insert(at, settings.clone());
        }
    }
    if wanted.is_empty() {
        wanted.insert(None, Vec::new());
    }
    wanted
}

#[derive(Clone)]
pub(crate) struct Derived {
    pub plan: Arc<Plan>,
    pub layers: Arc<Layers>,
    pub graph: Graph,
    pub listing: Listing,
    /// These two are for each of the plan's frames.
    pub cases: Vec<FrameCases>,
    pub hubs: Vec<Hubs>,
}

impl Derived {
    /// A frame's index in the plan, whose frames are in order.
    pub fn position(&self, frame: Option<&Frame>) -> Option<usize> {
        self.plan.frames.binary_search_by(|own| own.frame.as_ref().cmp(&frame)).ok()
    }

    pub fn frame_cases(&self, frame: Option<&Frame>) -> Option<&FrameCases> {
        self.position(frame).map(|at| &self.cases[at])
    }

    pub fn cases(&self, spec: &FeatureSpec) -> Option<&Cases> {
        self.frame_cases(Some(&spec.frame))?.get(&spec.settings)
    }

    pub fn wanted(&self) -> Wanted {
        let settings =
            |cases: &FrameCases| cases.kept().map(|(settings, _)| settings.clone()).collect();
        let frames = self.plan.frames.iter().map(|frame| frame.frame.clone());
        frames.zip(self.cases.iter().map(settings)).collect()
    }
}
