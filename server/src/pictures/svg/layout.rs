//! Places boxes on a page so that none overlaps another, and those that an edge joins lie close.

use std::f64::consts::PI;

use super::stress::{self, Point};

/// The least room between two boxes.
const GAP: Point = [20.0, 14.0];
/// The room around a connected part.
const MARGIN: f64 = 24.0;
/// The page's preferred width over its height.
const ASPECT: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub centre: Point,
    pub size: Point,
}

pub struct Page {
    pub size: Point,
    pub places: Vec<Place>,
}

/// `edges` holds indices into `sizes`. Where boxes compete for room, earlier ones keep theirs.
pub fn arrange(sizes: &[Point], edges: &[[usize; 2]]) -> Page {
    let mut neighbours = vec![Vec::new(); sizes.len()];
    for &[a, b] in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let parts: Vec<(Vec<usize>, Page)> = connected_parts(&neighbours)
        .into_iter()
        .map(|members| {
            let page = arrange_part(&members, sizes, &neighbours);
            (members, page)
        })
        .collect();

    // The parts go in rows, like words.
    let area: f64 = parts.iter().map(|(_, part)| part.size[0] * part.size[1]).sum();
    let width = parts.iter().map(|(_, part)| part.size[0]).fold((area * ASPECT).sqrt(), f64::max);
    let mut page = Page { size: [0.0; 2], places: vec![Place::default(); sizes.len()] };
    let mut corner = [0.0; 2];
    for (members, part) in parts {
        if corner[0] + part.size[0] > width * 1.2 {
            corner = [0.0, page.size[1]];
        }
        for (member, place) in members.into_iter().zip(part.places) {
            page.places[member] = place.moved(corner);
        }
        corner[0] += part.size[0];
        page.size = [page.size[0].max(corner[0]), page.size[1].max(corner[1] + part.size[1])];
    }
    page
}

/// Each part's vertices, in ascending order.
fn connected_parts(neighbours: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut seen = vec![false; neighbours.len()];
    let part_of = |start: usize| {
        let (mut members, mut waiting) = (Vec::new(), vec![start]);
        while let Some(at) = waiting.pop() {
            if !std::mem::replace(&mut seen[at], true) {
                members.push(at);
                waiting.extend(&neighbours[at]);
            }
        }
        members.sort_unstable();
        members
    };
    (0..neighbours.len()).map(part_of).filter(|members| !members.is_empty()).collect()
}

fn arrange_part(members: &[usize], sizes: &[Point], neighbours: &[Vec<usize>]) -> Page {
    let within = |member: &usize| members.binary_search(member).ok();
    let local = |&member: &usize| neighbours[member].iter().filter_map(within).collect();
    let points = stress::positions(&members.iter().map(local).collect::<Vec<_>>());

    // Boxes are wider than high, so an edge is longer across the page than down it.
    let mean =
        |axis: usize| members.iter().map(|&m| sizes[m][axis]).sum::<f64>() / members.len() as f64;
    let scale = [mean(0) + 2.0 * GAP[0], mean(1) + 2.6 * GAP[1]];
    let turned = |step: u8| -> Vec<Place> {
        let (sin, cos) = (f64::from(step) * PI / 24.0).sin_cos();
        let turn =
            |&[x, y]: &Point| [(x * cos - y * sin) * scale[0], (x * sin + y * cos) * scale[1]];
        points
            .iter()
            .zip(members)
            .map(|(at, &m)| Place { centre: turn(at), size: sizes[m] })
            .collect()
    };
    let shrinking = |places: &[Place]| {
        let (_, [width, height]) = bounds(places);
        width.max(height * ASPECT)
    };
    let best = (0..24).map(turned).min_by(|a, b| shrinking(a).total_cmp(&shrinking(b)));
    let mut places = best.unwrap_or_default();
    push_apart(&mut places);
    settle(&mut places);

    let (corner, size) = bounds(&places);
    let places = places.iter().map(|place| place.moved(corner.map(|low| MARGIN - low))).collect();
    Page { size: size.map(|length| length + 2.0 * MARGIN), places }
}

/// The top left corner and the size of the rectangle around the boxes.
fn bounds(places: &[Place]) -> (Point, Point) {
    let sides = |axis: usize, sign: f64| {
        places.iter().map(move |place| place.centre[axis] + sign * place.size[axis] / 2.0)
    };
    let corner = [0, 1].map(|axis| sides(axis, -1.0).fold(f64::MAX, f64::min));
    (corner, [0, 1].map(|axis| sides(axis, 1.0).fold(f64::MIN, f64::max) - corner[axis]))
}

/// Has overlapping boxes give way to each other, which keeps the shape but may not finish the job.
fn push_apart(places: &mut [Place]) {
    for _ in 0..40 {
        for a in 0..places.len() {
            for b in 0..a {
                let Some(depth) = places[a].overlap(&places[b]) else { continue };
                let axis = usize::from(depth[1] <= depth[0]);
                let away = places[a].centre[axis] - places[b].centre[axis];
                let push = (depth[axis] / 2.0 + 0.5).copysign(away);
                places[a].centre[axis] += push;
                places[b].centre[axis] -= push;
            }
        }
    }
}

/// Moves each box that still overlaps an earlier one along a spiral, to the first free spot.
fn settle(places: &mut [Place]) {
    let golden_angle = PI * (3.0 - 5_f64.sqrt());
    for at in 0..places.len() {
        let wanted = places[at];
        let mut step = 0.0;
        while places[..at].iter().rev().any(|other| other.overlap(&places[at]).is_some()) {
            step += 1.0;
            // It widens faster and faster, so a crowd does not take long.
            let radius = 6.0 * f64::sqrt(step) + step / 2.0;
            let (sin, cos) = (step * golden_angle).sin_cos();
            places[at] = wanted.moved([1.5 * radius * cos, radius * sin]);
        }
    }
}

impl Place {
    fn moved(self, by: Point) -> Place {
        Place { centre: [self.centre[0] + by[0], self.centre[1] + by[1]], ..self }
    }

    /// How far along either axis the boxes would have to part.
    fn overlap(&self, other: &Place) -> Option<Point> {
        let depth = [0, 1].map(|axis| {
            let needed = (self.size[axis] + other.size[axis]) / 2.0 + GAP[axis];
            needed - (self.centre[axis] - other.centre[axis]).abs()
        });
        (depth[0] > 0.0 && depth[1] > 0.0).then_some(depth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_stay_on_the_page_and_apart() {
        // A hub, a ring, a double edge, and boxes with no edge.
        let mut edges: Vec<_> = (1..120).map(|leaf| [0, leaf]).collect();
        edges.extend((0..12).map(|at| [120 + at, 120 + (at + 1) % 12]));
        edges.extend([[132, 133], [132, 133]]);
        let sizes: Vec<_> = (0..140).map(|at| [60.0 + f64::from(at % 7) * 25.0, 38.0]).collect();
        let page = arrange(&sizes, &edges);
        for (at, place) in page.places.iter().enumerate() {
            assert!(page.places[..at].iter().all(|other| other.overlap(place).is_none()), "{at}");
        }
        let (corner, size) = bounds(&page.places);
        assert!((0..2).all(|i| corner[i] > 0.0 && corner[i] + size[i] < page.size[i]));
    }

    #[test]
    fn a_chain_is_drawn_in_its_order() {
        let chain = [3, 0, 4, 1, 2];
        let edges: Vec<_> = chain.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let page = arrange(&[[80.0, 38.0]; 5], &edges);
        let across = chain.map(|at| page.places[at].centre[0]);
        assert!(across.is_sorted() || across.iter().rev().is_sorted(), "{across:?}");
    }
}
