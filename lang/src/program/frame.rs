//! Checks a task's frame against a program: what its cases are, and what they may not see.

use std::collections::{BTreeMap, BTreeSet};

use super::CheckedProgram;
use super::hidden::{Hidden, Parts, add, overlap};
use crate::{
    Atom, CaseColumn, CaseSource, ColumnKind, Frame, Job, Operand, Predicate, Signature, Target,
    nearest,
};

/// Why a task does not fit a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FrameError(pub(crate) String);

/// A checked frame.
#[derive(Debug)]
pub(crate) struct Framed {
    pub target: Target,
    /// The stored facts that are outcomes.
    pub outcomes: BTreeMap<Predicate, Hidden>,
    /// The names of the stored predicates whose every atom is an outcome, read or not.
    pub whole_outcomes: Vec<Atom>,
    /// The derived relations that the task names as targets or outcomes.
    pub delayed: BTreeMap<Predicate, Hidden>,
    pub cases: Option<Predicate>,
    /// The targets that rules derive, with their signatures.
    pub derived: BTreeMap<Predicate, Signature>,
}

fn unknown<'a>(
    what: String,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> FrameError {
    FrameError(match nearest(name, known.clone()) {
        Some(near) => format!("{what}: did you mean `{near}`?"),
        None => format!("{what}; there are: {}", known.take(30).collect::<Vec<_>>().join(", ")),
    })
}

impl CheckedProgram {
    /// The cases' columns and the jobs of a task with this frame.
    pub fn target(&self, frame: &Frame) -> Result<Target, FrameError> {
        let framed = self.framed(frame)?;
        crate::plan::check_frame(self, &framed)?;
        self.check_entities(&framed)?;
        Ok(framed.target)
    }

    /// Refuses a property of derived entities that could only ever arrive with their labels.
    fn check_entities(&self, framed: &Framed) -> Result<(), FrameError> {
        for (set, _) in framed.derived.iter().filter(|(_, signature)| signature.key().is_some()) {
            if let Some(source) = self.awaited(set, &framed.outcomes) {
                return Err(FrameError(format!(
                    "the task can have no case: `{0}` is derived from `{source}`, and what a \
                     target's rules read is an outcome, so no `{0}` is there before its label. \
                     List `{1}` under `inputs`, and see that no other signature reads the label \
                     from it; the target's own column stays hidden",
                    set.name, source.name
                )));
            }
        }
        Ok(())
    }

    /// What a task with this frame hides of each stored predicate that it hides anything of.
    pub fn outcomes(&self, frame: &Frame) -> Result<BTreeMap<Predicate, Hidden>, FrameError> {
        Ok(self.framed(frame)?.outcomes)
    }

    /// A frame's cases, with what it hides of each predicate, stored or derived. Unlike
    /// [`target`](Self::target), this does not check that the rules can be planned.
    pub fn cases_and_outcomes(&self, frame: &Frame) -> Result<(Target, Parts), FrameError> {
        self.framed(frame).map(|framed| (framed.target, framed.outcomes))
    }

    /// A question's cases, and what its value reads. A forecast hides nothing: its cases read
    /// the world before their cut-off.
    fn asked(&self, text: &str, inputs: &Parts) -> Result<(Target, Parts), FrameError> {
        let question = self.question(text).map_err(|error| FrameError(error.message))?;
        let (set, mut outcomes) = (&self.schema.signatures[question.set], Parts::new());
        for operand in question.value.leaves().into_iter().filter(|_| question.horizon.is_none()) {
            let Operand::Column { way, field } = operand else { continue };
            let Some(table) = self.schema.get(&way.table) else { continue };
            let column = table.position(&field.column);
            let alone = Hidden::Columns(column.into_iter().collect());
            // That another table has its row tells of the label too, unless that row is an input.
            let (hidden, part) =
                match way.hops.last().and_then(|hop| self.schema.get(&hop.relation)) {
                    Some(link) if column == table.key() => (link, Hidden::Atom),
                    _ if table.key().is_some() || inputs.contains_key(&table.predicate()) => {
                        (table, alone)
                    }
                    _ => (table, Hidden::Atom),
                };
            add(&mut outcomes, hidden.predicate(), part);
        }
        let role = set.key().map(|key| set.columns[key].role.clone()).unwrap_or_default();
        let target = Target {
            columns: vec![CaseColumn { set: question.set, role }],
            jobs: vec![Job { name: question.name, signature: question.set, column: None }],
            cases: CaseSource::Question,
        };
        Ok((target, outcomes))
    }

    /// The cases of a task with targets, the targets as outcomes, and what lists the cases.
    fn targeted(&self, frame: &Frame) -> Result<(Target, Parts, Option<Predicate>), FrameError> {
        let mut jobs: Vec<Job> = Vec::new();
        let mut outcomes = Parts::new();
        for name in &frame.targets {
            let (index, column) = self.signature_part("target", name)?;
            let new = self.jobs(name, index, column)?;
            let signature = &self.schema.signatures[index];
            let hidden = match column.is_some() || signature.key().is_some() {
                true => Hidden::Columns(new.iter().filter_map(|job| job.column).collect()),
                false => Hidden::Atom,
            };
            add(&mut outcomes, signature.predicate(), hidden);
            for job in new {
                if jobs.iter().all(|old| (old.signature, old.column) != (index, job.column)) {
                    jobs.push(job);
                }
            }
        }
        let columns = self.case_columns(&jobs)?;
        let cases =
            frame.cases.as_deref().map(|name| self.cases(name, columns.len())).transpose()?;
        let source = match cases {
            Some(_) => CaseSource::Listed,
            None if columns.len() >= 2 && jobs.iter().all(|job| job.column.is_some()) => {
                CaseSource::Atoms
            }
            None => CaseSource::Tuples,
        };
        Ok((Target { columns, jobs, cases: source }, outcomes, cases))
    }

    pub(crate) fn framed(&self, frame: &Frame) -> Result<Framed, FrameError> {
        let mut inputs = self.parts("inputs", &frame.inputs)?;
        let (mut target, mut outcomes, cases) = match &frame.question {
            Some(text) => self.asked(text, &inputs).map(|(target, read)| (target, read, None))?,
            None => self.targeted(frame)?,
        };
        let first = &self.schema.signatures[target.jobs[0].signature];
        for alias in frame.aliases.iter().filter(|alias| first.name == alias.relation) {
            if let Some(at) = first.identifiers().position(|at| at == alias.position as usize) {
                target.columns[at].role = Atom::new(&alias.role);
            }
        }
        let is_derived = |predicate: &&Predicate| self.rules.contains_key(*predicate);
        let derived_labels: Vec<Predicate> = outcomes.keys().filter(is_derived).cloned().collect();
        // A question's derived outcome waits for the end of its own slice, as any outcome does.
        let signature_of = |predicate: &Predicate| {
            let signature = self.schema.get(&predicate.name).filter(|_| frame.question.is_none());
            Some((predicate.clone(), signature?.clone()))
        };
        let derived: BTreeMap<_, _> = derived_labels.iter().filter_map(signature_of).collect();
        if frame.question.is_some() {
            inputs.retain(|predicate, part| {
                *part != Hidden::Atom || !outcomes.contains_key(predicate)
            });
        }
        for (predicate, hidden) in self.parts("outcomes", &frame.outcomes)? {
            add(&mut outcomes, predicate, hidden);
        }
        if let Some(both) = inputs.keys().find(|p| overlap(&inputs[p], outcomes.get(p))) {
            let name = &both.name;
            return Err(FrameError(format!("`{name}` cannot be both an input and an outcome")));
        }
        let mut delayed = outcomes.clone();
        delayed.retain(|predicate, _| self.rules.contains_key(predicate));
        self.hide_sources(derived_labels.iter(), &inputs, &mut outcomes);
        let whole = outcomes.iter().filter(|(_, hidden)| **hidden == Hidden::Atom);
        let named = frame.outcomes.iter().map(Atom::new);
        let whole_outcomes =
            whole.map(|(predicate, _)| predicate.name.clone()).chain(named).collect();
        Ok(Framed { target, outcomes, whole_outcomes, delayed, cases, derived })
    }

    /// Reads `relation` or `relation.column`, where the relation has a signature.
    fn signature_part(
        &self,
        field: &str,
        name: &str,
    ) -> Result<(usize, Option<usize>), FrameError> {
        if let Some(index) = self.schema.find(name) {
            return Ok((index, None));
        }
        let (relation, column) = name.split_once('.').unwrap_or((name, ""));
        let Some(index) = self.schema.find(relation) else {
            let known = self.schema.signatures.iter().map(|signature| signature.name.as_str());
            let what = format!("`{field}` names `{relation}`, which has no signature");
            return Err(unknown(what, relation, known));
        };
        let signature = &self.schema.signatures[index];
        let properties: Vec<usize> = signature.properties().collect();
        let name_of = |at: &usize| signature.columns[*at].name.as_str();
        match properties.iter().find(|at| name_of(at) == column) {
            Some(&at) => Ok((index, Some(at))),
            None => {
                let what =
                    format!("`{field}` names `{name}`, but `{relation}` has no such property");
                Err(unknown(what, column, properties.iter().map(name_of)))
            }
        }
    }

    fn jobs(
        &self,
        name: &str,
        index: usize,
        column: Option<usize>,
    ) -> Result<Vec<Job>, FrameError> {
        let signature = &self.schema.signatures[index];
        let job = |name: String, column| Job { name, signature: index, column };
        let properties: Vec<usize> = signature.properties().collect();
        Ok(match properties[..] {
            _ if column.is_some() => vec![job(name.into(), column)],
            [] if signature.key().is_some() => {
                return Err(FrameError(format!(
                    "the target `{name}` is an entity set with no property, so there is nothing to \
                     predict: name a relationship or a property"
                )));
            }
            [] => vec![job(name.into(), None)],
            [only] => vec![job(name.into(), Some(only))],
            _ => (properties.iter())
                .map(|&at| job(format!("{name}.{}", signature.columns[at].name), Some(at)))
                .collect(),
        })
    }

    fn case_columns(&self, jobs: &[Job]) -> Result<Vec<CaseColumn>, FrameError> {
        let columns_of = |job: &Job| -> Vec<CaseColumn> {
            let signature = &self.schema.signatures[job.signature];
            let identifiers = signature.identifiers().map(|at| &signature.columns[at]);
            let set =
                |kind| if let ColumnKind::Reference(set) = kind { set } else { job.signature };
            identifiers.map(|c| CaseColumn { set: set(c.kind), role: c.role.clone() }).collect()
        };
        // Roles may have other names, as long as the same columns share one.
        let shape = |columns: &[CaseColumn]| -> Vec<_> {
            let first = |role: &Atom| columns.iter().position(|column| column.role == *role);
            columns.iter().map(|column| (column.set, first(&column.role))).collect()
        };
        let first = jobs
            .first()
            .ok_or_else(|| FrameError("a task needs a `target` or a `question`".into()))?;
        let columns = columns_of(first);
        match jobs.iter().find(|job| shape(&columns_of(job)) != shape(&columns)) {
            None => Ok(columns),
            Some(other) => Err(FrameError(format!(
                "the targets `{}` and `{}` are about different things: targets of one task need \
                 the same identifier columns",
                first.name, other.name
            ))),
        }
    }

    /// The predicates that a task can name, whether stored or derived.
    fn relations(&self) -> BTreeSet<Predicate> {
        self.stored().into_iter().chain(self.rules().cloned()).collect()
    }

    fn cases(&self, name: &str, arity: usize) -> Result<Predicate, FrameError> {
        let (predicate, known) = (Predicate::new(name, arity), self.relations());
        let other = known.iter().chain(self.helpers.keys()).find(|other| other.name == name);
        match other {
            _ if known.contains(&predicate) => Ok(predicate),
            Some(other) => Err(FrameError(format!(
                "`cases` needs a stored or derived relation with the target's {arity} identifier(s) \
                 as its arguments, and `{other}` is none"
            ))),
            // A predicate needs no signature, and no rule that reads it, to list the cases.
            None => match nearest(name, known.iter().map(|other| other.name.as_str())) {
                Some(near) => Err(FrameError(format!(
                    "`cases` names `{name}`, which the program does not know: did you mean \
                     `{near}`? If not, add `:- dynamic {predicate}.` to the program"
                ))),
                None => Ok(predicate),
            },
        }
    }

    /// Reads the names in `outcomes` or `inputs`. One without an arity means every arity.
    fn parts(&self, field: &str, names: &[String]) -> Result<Parts, FrameError> {
        let (mut parts, known) = (Parts::new(), self.relations());
        for name in names {
            let named = known.iter().filter(|p| p.name == name || p.to_string() == *name);
            let named: Vec<&Predicate> = named.collect();
            if named.is_empty() && name.contains('.') {
                let (index, column) = self.signature_part(field, name)?;
                let hidden = Hidden::Columns(column.into_iter().collect());
                add(&mut parts, self.schema.signatures[index].predicate(), hidden);
            } else if named.is_empty() {
                // Nothing reads it, so it can reach no feature. But a misspelt outcome would.
                if let Some(near) = nearest(name, known.iter().map(|other| other.name.as_str())) {
                    return Err(FrameError(format!(
                        "`{field}` names `{name}`, which the program neither declares nor reads: \
                         did you mean `{near}`?"
                    )));
                }
            }
            named
                .into_iter()
                .for_each(|predicate| add(&mut parts, predicate.clone(), Hidden::Atom));
        }
        Ok(parts)
    }
}
