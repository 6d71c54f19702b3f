//! The shapes and places of hard match.
//!
//! A sorted list of (role, hash) pairs is hashed as the sum of their products. That needs no sort,
//! and lets the links of a hub be counted instead of walked. Places leave out the root's shape,
//! which joins them in a feature's key, so that a change in one branch moves no place in another.

use super::ball::Ball;
use super::digest_store::Code;
use super::hub::Unwalked;
use super::tally::{Entry, in_band};
use super::view::View;
use crate::hash;

#[inline]
pub(super) fn shape(label: u64, inward_roles: u64, outward: u64) -> u64 {
    hash::of_words([label.wrapping_add(inward_roles), outward])
}

#[inline]
fn place(shape: u64, inward: u64) -> u64 {
    hash::of_words([inward, shape])
}

/// The key of a number's trait at a place.
#[inline]
pub(super) fn placed(place: u64, key: u64) -> u64 {
    in_band(hash::of_words([place, in_band(key, 0)]), key as u8)
}

#[inline]
fn add_product(sum: &mut u64, role: u64, hash: u64) {
    *sum = sum.wrapping_add(role.wrapping_mul(hash));
}

/// The hashes of a ball's members, by position.
#[derive(Default)]
pub(super) struct Shapes {
    labels: Vec<u64>,
    inward_roles: Vec<u64>,
    shapes: Vec<u64>,
    pub places: Vec<u64>,
}

impl Shapes {
    /// Reads what holds at every radius, and says whether any member has a number.
    pub fn begin(&mut self, view: &View, ball: &Ball) -> bool {
        let looks = ball.members().iter().map(|&member| &view.vertex(member).look);
        self.labels.clear();
        self.labels.extend(looks.clone().map(|look| look.label));
        zero(&mut self.inward_roles, ball.members().len());
        for spoke in (1..=ball.radius()).flat_map(|layer| ball.spokes(layer)) {
            add_product(&mut self.inward_roles[spoke.outer as usize], spoke.role, 1);
        }
        looks.into_iter().any(|look| !view.traits(look).is_empty())
    }

    /// Finds the shapes within `radius`, from the rim to the root, and returns the ball's code.
    pub fn code(&mut self, ball: &Ball, radius: usize, unwalked: &[Unwalked]) -> Code {
        // A member's slot sums its outward edges until its layer's turn comes.
        zero(&mut self.shapes, ball.layer(radius).end);
        let shapes = &mut self.shapes[..];
        for Unwalked { position, item, sum } in unwalked.iter().filter(|u| u.item.key.is_none()) {
            let roles = item.roles.wrapping_mul(*sum as u64);
            add_product(&mut shapes[*position as usize], roles, item.shape);
        }
        for layer in (1..=radius).rev() {
            for at in ball.layer(layer) {
                shapes[at] = shape(self.labels[at], self.inward_roles[at], shapes[at]);
            }
            for spoke in ball.spokes(layer) {
                let outer = shapes[spoke.outer as usize];
                add_product(&mut shapes[spoke.inner as usize], spoke.role, outer);
            }
        }
        Code { shape: shape(self.labels[0], 0, shapes[0]), outward: shapes[0] }
    }

    /// Finds the places, from the root to the rim, after `code` for the same radius.
    pub fn locate(&mut self, ball: &Ball, radius: usize) {
        zero(&mut self.places, self.shapes.len());
        self.places[0] = place(0, 0);
        for layer in 1..=radius {
            for spoke in ball.spokes(layer) {
                let inner = self.places[spoke.inner as usize];
                add_product(&mut self.places[spoke.outer as usize], spoke.role, inner);
            }
            for at in ball.layer(layer) {
                self.places[at] = place(self.shapes[at], self.places[at]);
            }
        }
    }

    /// The weights of all numbers, by place, after `locate`.
    pub fn numbers(
        &self,
        view: &View,
        ball: &Ball,
        unwalked: &[Unwalked],
    ) -> impl Iterator<Item = Entry> {
        let walked = self.places.iter().zip(ball.members()).flat_map(|(&place, &member)| {
            let traits = view.traits(&view.vertex(member).look).iter();
            traits.map(move |entry| Entry { key: placed(place, entry.key), weight: entry.weight })
        });
        walked.chain(unwalked.iter().filter_map(|Unwalked { position, item, sum }| {
            let inward = item.roles.wrapping_mul(self.places[*position as usize]);
            Some(Entry { key: placed(place(item.shape, inward), item.key?), weight: *sum })
        }))
    }
}

fn zero(sums: &mut Vec<u64>, length: usize) {
    sums.clear();
    sums.resize(length, 0);
}
