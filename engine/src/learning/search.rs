//! The settings that a tuning request allows, and those that its search begins with.

use klog_kernel::Settings;
use klog_proto::{Cost, Family, Learner, Match, Task, TuneRequest};

use super::learner::check_factor;
use crate::error::{Error, Result};
use crate::settings::has_family;

/// Every family, in the order in which they are tried: the graph may take the longest.
const FAMILIES: [Family; 3] = [Family::History, Family::Words, Family::Graph];
/// The graph is bipartite, so beyond the nearest vertices it takes two edges to reach new ones of
/// the same kind.
const RADII: [u32; 4] = [0, 1, 2, 4];
const DISTANCES: [u32; 7] = [0, 1, 2, 4, 6, 8, 12];
/// Hard match does poorly on the smallest balls, so steps from soft match might not find it.
const USUAL_SHAPES: [Shape; 2] = [
    Shape { radius: 1, distance: 2, matching: Match::Soft },
    Shape { radius: 2, distance: 4, matching: Match::Hard },
];
const LEAVES: [u32; 4] = [2, 7, 31, 127];
const MOST_SHAPES: usize = 200;
const MOST_COSTS: usize = 50;

/// The settings of the graph's features that are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub radius: u32,
    pub distance: u32,
    pub matching: Match,
}

/// What decides a trial's vectors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Features {
    /// In the order of [`FAMILIES`].
    pub families: Vec<Family>,
    /// Just where the graph is among them.
    pub shape: Option<Shape>,
}

impl Features {
    /// The task must be complete.
    pub fn of(task: &Task) -> Features {
        let families = FAMILIES.into_iter().filter(|&family| has_family(task, family)).collect();
        let shape = task.radius.zip(task.distance).zip(task.matching);
        let shape =
            shape.map(|((radius, distance), matching)| Shape { radius, distance, matching });
        Features { families, shape: shape.filter(|_| has_family(task, Family::Graph)) }
    }

    /// A task with these in place of its own. If it gains the graph, it has yet to be completed.
    pub fn within(&self, task: &Task) -> Task {
        let mut task = task.clone();
        if self.families != Features::of(&task).families {
            task.features = Some(self.families.clone());
        }
        if let Some(Shape { radius, distance, matching }) = self.shape {
            (task.radius, task.distance) = (Some(radius), Some(distance));
            task.matching = Some(matching);
        } else {
            (task.radius, task.distance, task.matching) = (None, None, None);
            (task.kernel_points, task.counts, task.numbers) = (None, None, None);
            task.normalize = None;
        }
        task
    }
}

/// The values that each setting may take, in ascending order.
pub(super) struct Space {
    pub families: Vec<Family>,
    /// Whether a trial may have some of the families and not the others.
    chooses_families: bool,
    pub radii: Vec<u32>,
    pub distances: Vec<u32>,
    matches: Vec<Match>,
    /// Whether the request lists the radii and distances, so that every shape is to be tried.
    pub is_grid: bool,
    /// In the request's order, unless it leaves them to the search.
    pub costs: Option<Vec<f64>>,
    pub leaves: Vec<u32>,
    own: Features,
}

impl Space {
    /// `check` says whether the task can have a family at all.
    pub fn new(
        request: &TuneRequest,
        (own, learner): (Features, &Learner),
        check: impl Fn(Family) -> Result<()>,
    ) -> Result<Space> {
        let TuneRequest { radius, distance, matching, .. } = request;
        let lists_shapes = radius.is_some() || distance.is_some() || matching.is_some();
        let is_free = !lists_shapes && request.c.is_none();
        let mut families = FAMILIES.to_vec();
        match &request.features {
            Some(listed) if listed.is_empty() => return Err(bad("`features` must list a family")),
            Some(listed) => {
                families.retain(|family| listed.contains(family));
                families.iter().try_for_each(|&family| check(family))?;
            }
            None => {
                families.retain(|&it| own.families.contains(&it) || is_free && check(it).is_ok())
            }
        }
        if lists_shapes && !families.contains(&Family::Graph) {
            return Err(bad(
                "`radius`, `distance` and `match` are settings of the `graph` features, which the \
                 task lacks or `features` leaves out",
            ));
        }
        let mut matches = vec![Match::Soft, Match::Hard];
        matches.retain(|it| matching.as_ref().is_none_or(|listed| listed.contains(it)));
        if matches.is_empty() {
            return Err(bad("`match` must list `soft`, `hard`, or both"));
        }
        let shape = own.shape.unwrap_or(USUAL_SHAPES[0]);
        let given_leaves = request.learner.as_ref().and_then(|learner| learner.leaves);
        let leaves = learner.leaves.filter(|_| is_free && given_leaves.is_none());
        let space = Space {
            families,
            chooses_families: is_free || request.features.is_some(),
            radii: ladder("radius", radius, (&RADII, shape.radius), Settings::MAX_RADIUS)?,
            distances: ladder(
                "distance",
                distance,
                (&DISTANCES, shape.distance),
                Settings::MAX_DISTANCE,
            )?,
            matches,
            is_grid: radius.is_some() && distance.is_some(),
            costs: costs(request, learner)?,
            leaves: leaves.map_or_else(Vec::new, |own| sorted([&LEAVES[..], &[own]].concat())),
            own,
        };
        if space.shapes().len() > MOST_SHAPES {
            return Err(bad(format!("the lists make more than {MOST_SHAPES} combinations")));
        }
        Ok(space)
    }

    /// The task's own features, or the nearest that are allowed.
    pub fn start(&self) -> Features {
        let mut families = self.own.families.clone();
        families.retain(|family| self.families.contains(family));
        if families.is_empty() && !self.own.families.is_empty() {
            families.extend(self.families.first());
        }
        self.with_families(&self.own, families)
    }

    /// The listed `c` that is nearest to one, if there is a list.
    pub fn nearest_cost(&self, c: f64) -> Option<f64> {
        let ratio = |other: &f64| (other / c).max(c / other);
        self.costs.iter().flatten().copied().min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
    }

    /// The shapes to try whatever the others score: the whole grid, or else the usual ones.
    pub fn shapes(&self) -> Vec<Shape> {
        if !self.is_grid {
            return USUAL_SHAPES.iter().map(|&shape| self.nearest(shape)).collect();
        }
        let mut shapes = Vec::new();
        for &matching in &self.matches {
            for &radius in &self.radii {
                let shape = |&distance| Shape { radius, distance, matching };
                shapes.extend(self.distances.iter().map(shape));
            }
        }
        shapes
    }

    /// Some features with a family that they lack or without one that they have, and then that
    /// family alone.
    pub fn around(&self, features: &Features, family: Family) -> Vec<Features> {
        let is_kept = |it: &Family| features.families.contains(it) != (*it == family);
        let sets = [self.families.iter().copied().filter(is_kept).collect(), vec![family]];
        let sets = sets.into_iter().filter(|set| self.chooses_families && !set.is_empty());
        sets.map(|families| self.with_families(features, families)).collect()
    }

    fn with_families(&self, features: &Features, families: Vec<Family>) -> Features {
        let shape = self.nearest(features.shape.or(self.own.shape).unwrap_or(USUAL_SHAPES[0]));
        Features { shape: families.contains(&Family::Graph).then_some(shape), families }
    }

    fn nearest(&self, shape: Shape) -> Shape {
        let nearest = |ladder: &[u32], wanted: u32| {
            ladder.iter().copied().min_by_key(|value| value.abs_diff(wanted)).unwrap_or(wanted)
        };
        let matching = self.matches.iter().copied().min_by_key(|&m| m != shape.matching);
        Shape {
            radius: nearest(&self.radii, shape.radius),
            distance: nearest(&self.distances, shape.distance),
            matching: matching.unwrap_or(shape.matching),
        }
    }
}

/// The values that a request lists, or else the usual ones and the task's own.
fn ladder(
    name: &str,
    listed: &Option<Vec<u32>>,
    (usual, own): (&[u32], u32),
    most: u32,
) -> Result<Vec<u32>> {
    let values = sorted(listed.clone().unwrap_or_else(|| [usual, &[own]].concat()));
    match values.last() {
        Some(&last) if last <= most => Ok(values),
        _ => Err(bad(format!("`{name}` must list values from 0 to {most}"))),
    }
}

fn sorted(mut values: Vec<u32>) -> Vec<u32> {
    values.sort_unstable();
    values.dedup();
    values
}

/// The values of `c` that the request allows, if it does not leave them to the search.
fn costs(request: &TuneRequest, learner: &Learner) -> Result<Option<Vec<f64>>> {
    if learner.c.is_none() && request.c.is_some() {
        return Err(bad("`trees` has no `c` to tune"));
    }
    let fixed = match request.learner.as_ref().and_then(|learner| learner.c) {
        Some(Cost::Fixed(c)) => Some(vec![c]),
        _ => None,
    };
    let Some(costs) = request.c.clone().or(fixed) else { return Ok(None) };
    if !(1..=MOST_COSTS).contains(&costs.len()) {
        return Err(bad(format!("`c` must list 1 to {MOST_COSTS} values")));
    }
    costs.iter().try_for_each(|&c| check_factor("`c`", c))?;
    Ok(Some(costs))
}

pub(super) fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_search", message)
}
