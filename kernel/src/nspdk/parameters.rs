//! Settings as they apply to one schema, and the world that they are applied to.

use klog_lang::Tick;

use crate::graph::FrameGraph;
use crate::layout::{Kind, Layout};
use crate::{Counts, Match, Numbers, Settings};

pub(crate) struct Parameters {
    pub radius: usize,
    pub distance: usize,
    pub matching: Match,
    pub counts: Counts,
    pub numbers: Numbers,
    pub normalize: bool,
    /// By signature.
    pub kernel_points: Vec<bool>,
}

/// The settings that decide what one vertex adds.
pub(super) type Style = (Match, Numbers);

/// The graph at one tick, and how to describe it.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub graph: FrameGraph<'a>,
    pub tick: Tick,
    pub parameters: &'a Parameters,
}

impl Parameters {
    pub fn new(layout: &Layout, settings: &Settings) -> Parameters {
        let is_listed = |name: &str| settings.kernel_points.iter().any(|point| point == name);
        let kernel_points: Vec<bool> = layout.forms().map(|f| is_listed(&f.name)).collect();
        let mut distance = settings.distance.min(Settings::MAX_DISTANCE) as usize;
        // Only links lie at an odd distance from an entity. If none is a kernel point, the last
        // step would list a hub's links for nothing.
        let mut points = layout.forms().zip(&kernel_points).filter(|(_, listed)| **listed);
        if points.all(|(form, _)| form.kind != Kind::Relationship) {
            distance -= distance % 2;
        }
        let Settings { matching, counts, numbers, normalize, .. } = *settings;
        let radius = settings.radius.min(Settings::MAX_RADIUS) as usize;
        Parameters { radius, distance, matching, counts, numbers, normalize, kernel_points }
    }

    pub fn style(&self) -> Style {
        (self.matching, self.numbers)
    }

    /// How many edges from its viewpoint a case can see.
    pub fn horizon(&self) -> usize {
        self.radius + self.distance
    }

    pub fn blocks(&self) -> usize {
        (self.radius + 1) * (self.distance + 1)
    }
}
