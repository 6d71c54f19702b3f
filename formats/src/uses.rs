//! What a program's rules do with the columns of a relation that has no signature.
//!
//! Columns that share a variable in some clause hold the same kind of value. So a column whose
//! values end up in a signature's identifier holds names, and one that is added up holds measures.

use foldhash::HashMap;
use klog_lang::{
    Atom, ColumnKind, Limits, PropertyType, Schema, Term, TermKind, Value, builtin, read_terms,
};

const ARITHMETIC: &[&str] = &["is", "<", ">", "=<", ">=", "=:=", "=\\=", "sum", "mean", "avg"];

/// How a column's numbers are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// `4.10` is 4.1, and `12.0` is a float.
    Measure,
    /// `4.10` stays as it is, and `12.0` is 12.
    Name,
    /// Either, or nothing says: `4.10` is 4.1, and `12.0` is 12.
    Open,
}

impl Use {
    pub fn of_kind(kind: ColumnKind) -> Use {
        match kind {
            ColumnKind::Property(PropertyType::Inferred | PropertyType::Numeric) => Use::Measure,
            _ => Use::Name,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    /// A predicate's name and arity, and the position of one argument.
    Argument(Atom, usize, usize),
    /// A clause's number, and a name in it.
    Variable(usize, Atom),
}

/// The use of each argument of a relation.
pub(crate) fn uses(
    relation: &str,
    arity: usize,
    schema: &Schema,
    source: &str,
    limits: &Limits,
) -> Vec<Use> {
    let mut flow = Flow { schema, neighbours: HashMap::default(), evidence: HashMap::default() };
    if source.contains(relation) {
        let clauses = read_terms(source, limits).0;
        clauses.iter().enumerate().for_each(|(clause, term)| flow.visit(clause, term));
    }
    (0..arity).map(|at| flow.use_of(Place::Argument(relation.into(), arity, at))).collect()
}

struct Flow<'a> {
    schema: &'a Schema,
    neighbours: HashMap<Place, Vec<Place>>,
    evidence: HashMap<Place, Vec<Use>>,
}

impl Flow<'_> {
    fn visit(&mut self, clause: usize, term: &Term) {
        let variable = |term: &Term| match &term.kind {
            TermKind::Var(name) if name != "_" => Some(Place::Variable(clause, name.clone())),
            _ => None,
        };
        term.children().for_each(|child| self.visit(clause, child));
        let TermKind::Compound(name, args) = &term.kind else { return };
        if ARITHMETIC.contains(&name.as_str()) {
            return term.visit_vars(&mut |name, _| {
                self.note(Place::Variable(clause, name.clone()), Use::Measure);
            });
        }
        let signature = self.schema.declared(name).filter(|s| s.columns.len() == args.len());
        let is_comparison = matches!(name.as_str(), "=" | "==" | "\\=" | "\\==");
        // Operators and the library's predicates join everything that calls them.
        let is_general =
            !name.starts_with(char::is_alphabetic) || builtin(name, args.len()).is_some();
        for (at, arg) in args.iter().enumerate() {
            let place = match is_comparison {
                true => args
                    .iter()
                    .enumerate()
                    .find(|(other, _)| *other != at)
                    .and_then(|(_, a)| variable(a)),
                false => (!is_general).then(|| Place::Argument(name.clone(), args.len(), at)),
            };
            match (variable(arg), signature, place) {
                (Some(variable), Some(signature), _) => {
                    self.note(variable, Use::of_kind(signature.columns[at].kind));
                }
                (Some(variable), None, Some(place)) => {
                    self.neighbours.entry(variable.clone()).or_default().push(place.clone());
                    self.neighbours.entry(place).or_default().push(variable);
                }
                (None, None, Some(place))
                    if matches!(arg.kind, TermKind::Const(Value::Float(_))) =>
                {
                    self.note(place, Use::Measure);
                }
                _ => {}
            }
        }
    }

    fn note(&mut self, place: Place, evidence: Use) {
        self.evidence.entry(place).or_default().push(evidence);
    }

    fn use_of(&self, start: Place) -> Use {
        let (mut seen, mut waiting) = (foldhash::HashSet::default(), vec![&start]);
        while let Some(place) = waiting.pop() {
            if seen.insert(place) {
                waiting.extend(self.neighbours.get(place).into_iter().flatten());
            }
        }
        let mut evidence = seen.into_iter().filter_map(|place| self.evidence.get(place)).flatten();
        let first = evidence.next().filter(|first| evidence.all(|other| other == *first));
        first.copied().unwrap_or(Use::Open)
    }
}
