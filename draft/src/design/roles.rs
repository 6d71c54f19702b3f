//! References that are called after a part that things play, such as `sender_id` or `home`.
//!
//! Such a name says that the things are of some other kind, and often of which. The values then
//! have to single out one table. A name like `driver_id` is a kind of its own, and refers to none.

use super::references::subject_words;
use super::{Design, Place};
use crate::field::is_absent;

/// Another row of the same table.
const RELATIVES: &[&str] =
    &["parent", "previous", "prev", "next", "original", "reply", "predecessor"];
/// Another row of the same table, unless the values speak against it.
const INTRODUCERS: &[&str] = &["referred", "referrer", "invited", "inviter", "sponsor"];
const STAFF_ROLES: &[&str] = &[
    "manager",
    "boss",
    "supervisor",
    "reports",
    "mentor",
    "approver",
    "assignee",
    "assigned",
    "rep",
    "officer",
];
const STAFF: &[&str] = &["employees", "employee", "staff", "workers", "personnel", "agents"];
const PARTY_ROLES: &[&str] = &[
    "sender",
    "recipient",
    "receiver",
    "payer",
    "payee",
    "buyer",
    "seller",
    "owner",
    "holder",
    "author",
    "creator",
    "reporter",
    "follower",
    "followee",
    "followed",
    "friend",
    "borrower",
    "lender",
    "guarantor",
    "beneficiary",
    "referrer",
    "captain",
    "scorer",
    "by",
];
const PEOPLE: &[&str] = &["users", "user", "people", "persons", "person", "members", "member"];
const PARTIES: &[&str] = &[
    "customers",
    "customer",
    "clients",
    "client",
    "accounts",
    "account",
    "parties",
    "party",
    "players",
    "player",
];
/// The two ends of something, which may be of any kind.
const SIDES: &[&str] = &[
    "home",
    "away",
    "host",
    "guest",
    "visitor",
    "winner",
    "loser",
    "opponent",
    "from",
    "to",
    "source",
    "target",
    "src",
    "dst",
    "origin",
    "destination",
    "dest",
    "white",
    "black",
];

const CONTENDERS: &[&str] = &["teams", "team", "clubs", "club"];

impl Design<'_> {
    pub(super) fn find_roles(&mut self) {
        let free = self.places().filter(|&p| self.could_name(p) && self.field(p).span().is_some());
        let found = Vec::from_iter(free.filter_map(|place| Some((place, self.played_by(place)?))));
        found.into_iter().for_each(|(place, set)| self.refer(place, set));
    }

    pub(super) fn is_role(&self, place: Place) -> bool {
        [STAFF_ROLES, PARTY_ROLES, SIDES].iter().any(|roles| self.plays(place, roles))
    }

    fn plays(&self, place: Place, roles: &[&str]) -> bool {
        subject_words(self.field(place)).last().is_some_and(|word| roles.contains(word))
    }

    /// The set whose members play the part that a column is called after.
    fn played_by(&self, place @ (table, _): Place) -> Option<usize> {
        let field = self.field(place);
        let is_among = |index: usize, names: &[&[&str]]| {
            self.sheets[index]
                .name
                .split('_')
                .any(|word| names.iter().any(|all| all.contains(&word)))
        };
        let holders =
            || self.listed_sets().filter(|&(_, home)| field.lies_within(self.field(home)));
        let own = holders()
            .find(|(_, home)| home.0 == table)
            .filter(|&(_, key)| self.is_tree(place, key));
        let is_id = field.is_identifier() || ["by", "to"].contains(&field.last_word());
        if self.plays(place, RELATIVES) {
            return own.map(|(set, _)| set).filter(|_| is_id || field.name == "parent");
        } else if self.plays(place, STAFF_ROLES) {
            let staff =
                |names: &[&str]| only(holders().filter(|(_, home)| is_among(home.0, &[names])));
            let found =
                own.filter(|_| field.has_gaps()).or_else(|| staff(STAFF)).or_else(|| staff(PEOPLE));
            return found.or(own).map(|(set, _)| set).filter(|_| is_id || field.things() > 2);
        }
        if let Some((set, _)) = own.filter(|_| field.has_word(INTRODUCERS)) {
            return Some(set);
        }
        let fellows = |roles: &[&str]| {
            let columns = self.sheets[table].columns().map(|at| (table, at));
            Vec::from_iter(
                columns.filter(|&own| self.plays(own, roles) && self.field(own).is_nominal()),
            )
        };
        let roles = [PARTY_ROLES, SIDES].into_iter().find(|roles| self.plays(place, roles))?;
        let is_named = |set: usize| self.tables[table].references.iter().any(|own| own.1 == set);
        // A winner is one of the teams that the row names already.
        let sides = holders().filter(|&(set, _)| is_named(set) && self.takes_a_side(place, set));
        if let Some((set, _)) = only(sides) {
            return Some(set);
        }
        // A set's last members take part too, which those of a larger set would not.
        let is_reached = |home: Place| {
            let high = |place: Place| self.field(place).span().map_or(0.0, |span| span.1 as f64);
            let slack = (4.0 / field.things() as f64).clamp(0.1, 0.25);
            high(place) >= (1.0 - slack) * high(home)
        };
        let reached = || holders().filter(|&(_, home)| is_reached(home));
        let parties =
            only(reached().filter(|(_, home)| is_among(home.0, &[PEOPLE, PARTIES, STAFF])));
        let is_pair = fellows(roles).len() > 1 && field.things() > 3;
        let any = || only(reached().filter(|&(set, home)| home.0 != table && !is_named(set)));
        let found = match roles == SIDES {
            true => only(reached().filter(|(_, home)| is_among(home.0, &[CONTENDERS])))
                .or_else(any)
                .filter(|_| is_pair),
            false => parties.or_else(|| any().filter(|_| is_pair)).filter(|_| is_id || is_pair),
        };
        found.map(|(set, _)| set)
    }

    /// Whether each of a column's cells repeats one of its row's references to a set.
    fn takes_a_side(&self, place: Place, set: usize) -> bool {
        let sides = Vec::from_iter(self.mentions(set).filter(|own| own.0 == place.0));
        let mut cells = self.field(place).cells().enumerate();
        cells.all(|(row, cell)| {
            is_absent(cell) || sides.iter().any(|&side| self.field(side).cell(row) == cell)
        })
    }

    /// Whether following a column from row to row always comes to an end.
    fn is_tree(&self, place: Place, key: Place) -> bool {
        let parents = self.field(place).rows_in(self.field(key));
        let mut visitor = vec![usize::MAX; parents.len()];
        (0..parents.len()).all(|start| {
            let mut row = start;
            while visitor[row] == usize::MAX {
                visitor[row] = start;
                match parents[row].map(|parent| parent as usize).filter(|&parent| parent != row) {
                    Some(parent) if visitor[parent] == start => return false,
                    Some(parent) => row = parent,
                    None => break,
                }
            }
            true
        })
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
