//! The graph and the features of one world, slowly and from scratch, as the manual words them.
//!
//! This file stands alone, so that the tests of other crates can include it.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use klog_kernel::{Counts, Match, Numbers, Settings, Vector};
use klog_lang::{Column, ColumnKind, PropertyType, Schema, Target, Value};

/// The index of a signature, and the arguments of one of its atoms.
pub type Atom = (usize, Vec<Value>);
/// Values by what they describe.
pub type Features = BTreeMap<String, f64>;

/// The features of the tuple `ids` in the world of `atoms`, which may hold anything.
pub fn features(
    schema: &Schema,
    target: &Target,
    settings: &Settings,
    atoms: &[Atom],
    ids: &[Value],
) -> Features {
    let mut graph = Graph::new(schema, settings, atoms);
    let mut viewpoint = Vec::new();
    for (column, id) in target.columns.iter().zip(ids) {
        let vertex = entity(schema, &graph.atoms, column.set, id).expect("the case's entity");
        graph.names[vertex] += &format!("@{}", column.role);
        viewpoint.push(vertex);
    }
    let mut blocks: BTreeMap<(u32, u32), Features> = BTreeMap::new();
    let mut balls = BTreeMap::new();
    for (v, u, d) in graph.pairs(&viewpoint) {
        for r in 0..=settings.radius {
            for root in [v, u] {
                balls.entry((root, r)).or_insert_with(|| graph.ball(root, r));
            }
            let (a, b) = (&balls[&(v, r)], &balls[&(u, r)]);
            let mut heads = [&a.head, &b.head];
            if viewpoint.is_empty() {
                heads.sort();
            }
            let block = blocks.entry((r, d)).or_default();
            let mut add = |what: &str, weight| {
                let key = format!("r={r} d={d} {} ~ {}: {what}", heads[0], heads[1]);
                *block.entry(key).or_default() += weight;
            };
            if settings.matching == Match::Hard {
                add("the pair", 1.0);
            }
            for ball in &[a, b][..if d == 0 { 1 } else { 2 }] {
                ball.traits.iter().for_each(|(what, weight)| add(what, *weight));
            }
        }
    }
    values(settings, blocks.into_values().collect())
}

/// Checks that `vectors` are `expected` under one renaming of the features, as far as their sorted
/// values and their inner products can tell.
pub fn assert_same(vectors: &[&Vector], expected: &[Features], context: &str) {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-7 * (1.0 + a.abs());
    for (at, (vector, features)) in vectors.iter().zip(expected).enumerate() {
        let sorted = |values: Vec<f64>| {
            let mut values: Vec<f64> = values.into_iter().filter(|x| !close(*x, 0.0)).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let (a, b) = (sorted(vector.values.to_vec()), sorted(features.values().copied().collect()));
        let agree = a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| close(*a, *b));
        assert!(agree, "{context}: vector {at} has {a:?}, but should have {features:#?}");

        let next = (at + 1) % vectors.len();
        let value = |i| vectors[next].indices.binary_search(i).map(|at| vectors[next].values[at]);
        let products = vector.indices.iter().zip(&vector.values);
        let found: f64 = products.map(|(index, x)| x * value(index).unwrap_or(0.0)).sum();
        let wanted = features.iter().map(|(k, x)| x * expected[next].get(k).unwrap_or(&0.0)).sum();
        assert!(close(found, wanted), "{context}: {at} with {next} gives {found}, not {wanted}");
    }
}

/// An atom with whole floats and roles in normal form, if its values fit its columns.
pub fn normal(schema: &Schema, (signature, args): &Atom) -> Option<Atom> {
    let columns = &schema.signatures[*signature].columns;
    let fitted = columns.iter().zip(args).map(|(column, value)| match (column.kind, value) {
        (_, Value::List(_) | Value::Compound(_)) => None,
        (ColumnKind::Property(PropertyType::Numeric), Value::Atom(_)) => None,
        (ColumnKind::Key | ColumnKind::Reference(_), Value::Missing) => None,
        (ColumnKind::Property(PropertyType::Inferred | PropertyType::Numeric), _) => {
            Some(value.clone())
        }
        _ => Some(value.clone().into_identifier()),
    });
    let mut args: Vec<Value> = fitted.collect::<Option<_>>()?;
    for i in 0..args.len() {
        for j in i + 1..args.len() {
            if columns[i].role == columns[j].role && args[j] < args[i] {
                args.swap(i, j);
            }
        }
    }
    Some((*signature, args))
}

/// The position of an entity's atom among distinct normal atoms, if it has exactly one.
pub fn entity(schema: &Schema, atoms: &[Atom], set: usize, id: &Value) -> Option<usize> {
    let key = schema.signatures[set].key()?;
    let mut found = (0..atoms.len()).filter(|&at| atoms[at].0 == set && atoms[at].1[key] == *id);
    found.next().filter(|_| found.next().is_none())
}

/// The distinct normal forms of the atoms that have one.
pub fn distinct(schema: &Schema, atoms: &[Atom]) -> Vec<Atom> {
    let atoms: BTreeSet<Atom> = atoms.iter().filter_map(|atom| normal(schema, atom)).collect();
    atoms.into_iter().collect()
}

struct Graph<'a> {
    schema: &'a Schema,
    settings: &'a Settings,
    atoms: Vec<Atom>,
    is_vertex: Vec<bool>,
    names: Vec<String>,
    /// For each atom, the far end and the role of each of its edges.
    edges: Vec<Vec<(usize, &'a str)>>,
}

struct Ball {
    /// The root's name under soft match, and the ball's code under hard match.
    head: String,
    traits: Features,
}

impl<'a> Graph<'a> {
    fn new(schema: &'a Schema, settings: &'a Settings, atoms: &[Atom]) -> Graph<'a> {
        let atoms = distinct(schema, atoms);
        let (mut is_vertex, mut edges) = (Vec::new(), vec![Vec::new(); atoms.len()]);
        for (at, (signature, args)) in atoms.iter().enumerate() {
            let columns = schema.signatures[*signature].columns.iter().zip(args);
            let ends = columns.filter(|(column, _)| !column.is_property()).map(|(column, id)| {
                let set =
                    if let ColumnKind::Reference(set) = column.kind { set } else { *signature };
                Some((entity(schema, &atoms, set, id)?, column.role.as_str()))
            });
            let ends: Option<Vec<_>> = ends.collect();
            is_vertex.push(ends.is_some());
            for (end, role) in ends.into_iter().flatten().filter(|(end, _)| *end != at) {
                edges[at].push((end, role));
                edges[end].push((at, role));
            }
        }
        let names = atoms.iter().map(|atom| schema.signatures[atom.0].name.to_string()).collect();
        Graph { schema, settings, atoms, is_vertex, names, edges }
    }

    fn distances(&self, root: usize, radius: u32) -> BTreeMap<usize, u32> {
        let mut distances = BTreeMap::from([(root, 0)]);
        for next in 1..=radius {
            for (far, _) in distances.clone().keys().flat_map(|&near| &self.edges[near]) {
                distances.entry(*far).or_insert(next);
            }
        }
        distances
    }

    fn pairs(&self, viewpoint: &[usize]) -> Vec<(usize, usize, u32)> {
        let is_point = |vertex: usize| {
            let name = &self.schema.signatures[self.atoms[vertex].0].name;
            self.is_vertex[vertex] && self.settings.kernel_points.iter().any(|point| point == name)
        };
        let near =
            |v| self.distances(v, self.settings.distance).into_iter().map(move |(u, d)| (v, u, d));
        if viewpoint.is_empty() {
            let points = (0..self.atoms.len()).filter(|&v| is_point(v));
            points.flat_map(near).filter(|&(v, u, _)| v <= u && is_point(u)).collect()
        } else {
            let pairs = viewpoint.iter().copied().flat_map(near);
            pairs.filter(|&(v, u, _)| u == v || is_point(u)).collect()
        }
    }

    fn ball(&self, root: usize, radius: u32) -> Ball {
        let distances = self.distances(root, radius);
        let mut traits = Features::new();
        let mut add = |what, weight| *traits.entry(what).or_default() += weight;
        if self.settings.matching == Match::Soft {
            for &x in distances.keys() {
                let counted = self.categories(x).into_iter().chain(["there".into()]);
                for (what, weight) in counted.map(|what| (what, 1.0)).chain(self.numbers(x)) {
                    add(format!("{} {what}", self.names[x]), weight);
                }
            }
            return Ball { head: self.names[root].clone(), traits };
        }
        let (shapes, places) = self.shapes_and_places(&distances);
        for (&x, place) in &places {
            for (what, weight) in self.numbers(x) {
                add(format!("{} at {place:x} {what}", self.names[x]), weight);
            }
        }
        Ball { head: format!("{} shaped {:x}", self.names[root], shapes[&root]), traits }
    }

    fn shapes_and_places(
        &self,
        distances: &BTreeMap<usize, u32>,
    ) -> (BTreeMap<usize, u64>, BTreeMap<usize, u64>) {
        // The sorted (role, hash) pairs of the edges from `x` that go `step` further out.
        let edges = |x: usize, step: i32, hash: &dyn Fn(usize) -> u64| {
            let leads = |far| distances.get(far).copied() == distances[&x].checked_add_signed(step);
            let edges =
                self.edges[x].iter().filter(|(far, _)| distances.contains_key(far) && leads(far));
            let mut pairs: Vec<_> = edges.map(|&(far, role)| (role, hash(far))).collect();
            pairs.sort();
            pairs
        };
        let mut outward: Vec<usize> = distances.keys().copied().collect();
        outward.sort_by_key(|x| distances[x]);
        let (mut shapes, mut places) = (BTreeMap::new(), BTreeMap::new());
        for &x in outward.iter().rev() {
            let (inward, out) = (edges(x, -1, &|_| 0), edges(x, 1, &|far| shapes[&far]));
            shapes.insert(x, digest((&self.names[x], self.categories(x), inward, out)));
        }
        for &x in &outward {
            places.insert(x, digest((shapes[&x], edges(x, -1, &|far| places[&far]))));
        }
        (shapes, places)
    }

    /// The properties of a vertex that are not missing, each with its value if it is a number.
    fn properties(&self, x: usize) -> impl Iterator<Item = (&Column, &Value, Option<f64>)> {
        let (signature, args) = &self.atoms[x];
        let columns = self.schema.signatures[*signature].columns.iter().zip(args);
        let known = columns.filter(|(c, value)| c.is_property() && **value != Value::Missing);
        known.map(|(column, value)| {
            let is_category = column.kind == ColumnKind::Property(PropertyType::Categorical);
            (column, value, value.as_f64().filter(|_| !is_category))
        })
    }

    fn categories(&self, x: usize) -> Vec<String> {
        let categories = self.properties(x).filter(|(_, _, number)| number.is_none());
        categories.map(|(column, value, _)| format!("{}={value}", column.name)).collect()
    }

    fn numbers(&self, x: usize) -> Vec<(String, f64)> {
        let mut weights = Vec::new();
        for (Column { name, .. }, _, number) in self.properties(x) {
            match (number, self.settings.numbers) {
                (None, _) => {}
                (Some(x), Numbers::Raw) => weights.push((name.to_string(), x)),
                (Some(0.0), Numbers::Bins) => weights.push((format!("{name} zero"), 1.0)),
                (Some(x), Numbers::Bins) => {
                    let (sign, p) = (x.signum(), x.abs().log2());
                    let k = p.floor() as i32;
                    weights.push((format!("{name} {sign}*2^{k}"), 1.0 - (p - f64::from(k))));
                    weights.push((format!("{name} {sign}*2^{}", k + 1), p - f64::from(k)));
                }
            }
        }
        weights
    }
}

fn digest(parts: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

fn values(settings: &Settings, mut blocks: Vec<Features>) -> Features {
    let count = blocks.len() as f64;
    for block in &mut blocks {
        if settings.counts == Counts::Sqrt {
            block.values_mut().for_each(|x| *x = x.signum() * x.abs().sqrt());
        }
        if settings.normalize {
            let length = block.values().map(|x| x * x).sum::<f64>().sqrt();
            block.values_mut().for_each(|x| *x = *x / length / count.sqrt());
        }
    }
    blocks.into_iter().flatten().filter(|(_, value)| *value != 0.0).collect()
}
