//! The parts into which a ball falls without its root.
//!
//! Shapes and places within one branch depend on no other. So when the viewpoint lies in the ball
//! of a hub, hard match needs to walk only the branches that hold it.

use foldhash::HashMap;

use super::ball::Ball;
use super::view::{Edge, Local};

pub(super) struct Branches {
    /// The branch of each member but the root.
    of: HashMap<Local, u32>,
    /// The root's edges, sorted by the branch that each leads to.
    stems: Vec<(u32, Edge)>,
}

impl Branches {
    pub fn new(ball: &Ball) -> Branches {
        // A union-find forest over positions.
        let mut parents: Vec<u32> = (0..ball.members().len() as u32).collect();
        for spoke in (2..=ball.radius()).flat_map(|layer| ball.spokes(layer)) {
            let (inner, outer) = (find(&mut parents, spoke.inner), find(&mut parents, spoke.outer));
            parents[inner.max(outer) as usize] = inner.min(outer);
        }
        let members = ball.members().iter().zip(0..).skip(1);
        let of = members.map(|(&member, at)| (member, find(&mut parents, at))).collect();
        let mut stems = Vec::new();
        for spoke in ball.spokes(1) {
            let edge = Edge { to: ball.members()[spoke.outer as usize], role: spoke.role };
            stems.push((find(&mut parents, spoke.outer), edge));
        }
        stems.sort_unstable_by_key(|stem| stem.0);
        Branches { of, stems }
    }

    /// The root's edges into the branches that hold any of these vertices.
    pub fn stems(&self, vertices: impl Iterator<Item = Local>) -> Vec<Edge> {
        let mut branches: Vec<u32> = vertices.filter_map(|v| self.of.get(&v).copied()).collect();
        branches.sort_unstable();
        branches.dedup();
        let stems = branches.into_iter().flat_map(|branch| {
            let from = &self.stems[self.stems.partition_point(|stem| stem.0 < branch)..];
            from.iter().take_while(move |stem| stem.0 == branch).map(|stem| stem.1)
        });
        stems.collect()
    }
}

fn find(parents: &mut [u32], mut at: u32) -> u32 {
    while parents[at as usize] != at {
        parents[at as usize] = parents[parents[at as usize] as usize];
        at = parents[at as usize];
    }
    at
}
