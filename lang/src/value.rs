//! Ground values, in Prolog's standard order.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The text of an atom. Short ones live inline, and nothing is interned, so retracting a fact
/// gives its memory back.
pub type Atom = smol_str::SmolStr;

/// The functor of a list cell.
pub(crate) const CONS: &str = "[|]";

/// A ground term. `1` and `1.0` differ, as in Prolog.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Value {
    /// A property that is not known. No text spells it.
    Missing,
    Int(i64),
    /// Always finite.
    Float(f64),
    Atom(Atom),
    /// A proper list, flat so that its length is no depth. `[a|b]` is a compound term.
    List(Arc<[Value]>),
    Compound(Arc<Compound>),
}

/// A functor with at least one argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Compound {
    pub functor: Atom,
    pub args: Vec<Value>,
}

impl Value {
    pub fn atom(text: impl AsRef<str>) -> Value {
        Value::Atom(Atom::new(text))
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::List(items.into_iter().collect())
    }

    /// `functor(args)` in its one representation: an atom without arguments, and a flat list
    /// for a list cell whose tail is a list.
    pub fn compound(functor: Atom, args: Vec<Value>) -> Value {
        match args.as_slice() {
            [] => Value::Atom(functor),
            [head, Value::List(tail)] if functor == CONS => {
                Value::list(std::iter::once(head).chain(tail.iter()).cloned())
            }
            _ => Value::Compound(Arc::new(Compound { functor, args })),
        }
    }

    /// The value of an integer or a float.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Int(int) => Some(int as f64),
            Value::Float(float) => Some(float),
            _ => None,
        }
    }

    /// This value as an identifier or a category, where a whole float is the integer.
    pub fn into_identifier(self) -> Value {
        match self {
            Value::Float(float) if float.fract() == 0.0 && float.abs() < i64::MAX as f64 => {
                Value::Int(float as i64)
            }
            other => other,
        }
    }

    /// The classes of the standard order. The empty list sorts before the atoms.
    fn rank(&self) -> u8 {
        match self {
            Value::Missing => 0,
            Value::Int(_) | Value::Float(_) => 1,
            Value::List(items) if items.is_empty() => 2,
            Value::Atom(_) => 3,
            Value::List(_) | Value::Compound(_) => 4,
        }
    }
}

/// Compares exactly, which a cast of the integer would not beyond 2^53.
pub(crate) fn compare_int_float(int: i64, float: f64) -> Ordering {
    match (int as f64).partial_cmp(&float) {
        Some(Ordering::Equal) | None => i128::from(int).cmp(&(float as i128)),
        Some(order) => order,
    }
}

fn compare_list_compound(items: &[Value], other: &Compound) -> Ordering {
    (2, CONS)
        .cmp(&(other.args.len(), other.functor.as_str()))
        .then_with(|| items[0].cmp(&other.args[0]))
        .then_with(|| Value::List(items[1..].into()).cmp(&other.args[1]))
}

impl Ord for Value {
    fn cmp(&self, other: &Value) -> Ordering {
        use Value::*;
        self.rank().cmp(&other.rank()).then_with(|| match (self, other) {
            (Int(a), Int(b)) => a.cmp(b),
            (Float(a), Float(b)) => a.total_cmp(b),
            (Int(a), Float(b)) => compare_int_float(*a, *b).then(Ordering::Greater),
            (Atom(a), Atom(b)) => a.cmp(b),
            (List(a), List(b)) => a.cmp(b),
            (List(a), Compound(b)) => compare_list_compound(a, b),
            (Compound(a), Compound(b)) => {
                (a.args.len(), &a.functor, &a.args).cmp(&(b.args.len(), &b.functor, &b.args))
            }
            (Float(_), Int(_)) | (Compound(_), List(_)) => other.cmp(self).reverse(),
            _ => Ordering::Equal,
        })
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Value::Missing => {}
            Value::Int(int) => int.hash(state),
            Value::Float(float) => float.to_bits().hash(state),
            Value::Atom(atom) => atom.hash(state),
            Value::List(items) => items.hash(state),
            Value::Compound(compound) => compound.hash(state),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_sort_in_standard_order() {
        let one = Value::Int(1);
        let sorted = [
            Value::Missing,
            Value::Float(1.0),
            one.clone(),
            Value::Float(9007199254740992.0),
            Value::Int(9007199254740993),
            Value::list([]),
            Value::atom("Z"),
            Value::atom("a"),
            Value::compound("z".into(), vec![one.clone()]),
            Value::compound("-".into(), vec![one.clone(), one.clone()]),
            Value::list([one.clone()]),
            Value::list([one.clone(), one.clone()]),
            Value::compound("a".into(), vec![one.clone(), one]),
        ];
        for (i, a) in sorted.iter().enumerate() {
            for (j, b) in sorted.iter().enumerate() {
                assert_eq!(a.cmp(b), i.cmp(&j), "{a:?} against {b:?}");
            }
        }
    }
}
