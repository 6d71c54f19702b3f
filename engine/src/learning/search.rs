//! The feature settings that a tuning request allows: where its climb starts, and which are
//! neighbours.

use klog_kernel::{Match, Settings};
use klog_proto::TuneRequest;

use crate::error::{Error, Result};

/// The graph is bipartite, so beyond the nearest vertices it takes two edges to reach new ones of
/// the same kind.
const RADII: [u32; 5] = [0, 1, 2, 4, 6];
const DISTANCES: [u32; 7] = [0, 1, 2, 4, 6, 8, 12];
/// Hard match does poorly on the smallest balls, so a climb from soft match might not find it.
const STARTS: [Shape; 2] = [
    Shape { radius: 1, distance: 2, matching: Match::Soft },
    Shape { radius: 2, distance: 4, matching: Match::Hard },
];

/// The settings that are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub radius: u32,
    pub distance: u32,
    pub matching: Match,
}

impl Shape {
    pub fn of(settings: &Settings) -> Shape {
        Shape { radius: settings.radius, distance: settings.distance, matching: settings.matching }
    }

    pub fn within(self, settings: &Settings) -> Settings {
        let Shape { radius, distance, matching } = self;
        Settings { radius, distance, matching, ..settings.clone() }
    }
}

/// The values that each setting may take, in order.
pub(super) struct Space {
    radii: Vec<u32>,
    distances: Vec<u32>,
    matches: Vec<Match>,
    /// Whether the request lists the radii and distances, so that every shape is to be tried.
    is_grid: bool,
    own: Shape,
}

impl Space {
    pub fn new(request: &TuneRequest, own: Shape) -> Result<Space> {
        let ladder = |name, given: &Option<Vec<u32>>, usual: &[u32], own, most| {
            let mut values = given.clone().unwrap_or_else(|| [usual, &[own]].concat());
            values.sort_unstable();
            values.dedup();
            match values.last() {
                Some(&last) if last <= most => Ok(values),
                _ => Err(bad(format!("`{name}` must list values from 0 to {most}"))),
            }
        };
        let listed = |wanted| request.matching.as_ref().is_none_or(|given| given.contains(&wanted));
        let matches =
            [(klog_proto::Match::Soft, Match::Soft), (klog_proto::Match::Hard, Match::Hard)];
        let matches: Vec<_> = matches.into_iter().filter(|m| listed(m.0)).map(|m| m.1).collect();
        if matches.is_empty() {
            return Err(bad("`match` must list `soft`, `hard`, or both"));
        }
        let (radius, distance) = (&request.radius, &request.distance);
        Ok(Space {
            radii: ladder("radius", radius, &RADII, own.radius, Settings::MAX_RADIUS)?,
            distances: ladder(
                "distance",
                distance,
                &DISTANCES,
                own.distance,
                Settings::MAX_DISTANCE,
            )?,
            matches,
            is_grid: radius.is_some() && distance.is_some(),
            own,
        })
    }

    /// The shapes to try first. The task's own comes first, and so wins a tie.
    pub fn starts(&self) -> Vec<Shape> {
        let mut starts: Vec<_> =
            [self.own].iter().chain(&STARTS).map(|&s| self.nearest(s)).collect();
        if self.is_grid {
            for &matching in &self.matches {
                for &radius in &self.radii {
                    let shape = |&distance| Shape { radius, distance, matching };
                    starts.extend(self.distances.iter().map(shape));
                }
            }
        }
        starts
    }

    /// The shapes one step away, the cheaper ones first.
    pub fn neighbours(&self, shape: Shape) -> Vec<Shape> {
        let step = |ladder: &[u32], now: u32, by: isize| {
            let at = ladder.binary_search(&now).ok()?.checked_add_signed(by)?;
            ladder.get(at).copied()
        };
        let moved = |(radius, distance)| {
            let radius = step(&self.radii, shape.radius, radius)?;
            Some(Shape {
                radius,
                distance: step(&self.distances, shape.distance, distance)?,
                ..shape
            })
        };
        let steps = [(-1, 0), (0, -1), (1, -1), (0, 1), (1, 0)].into_iter().filter_map(moved);
        steps.chain(self.matches.iter().map(|&matching| Shape { matching, ..shape })).collect()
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

pub(super) fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_search", message)
}
