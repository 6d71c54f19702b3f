//! The facts that a script attaches and reads.

use std::collections::BTreeSet;
use std::path::PathBuf;

use klog_engine::{Domain, Progress};
use klog_formats::{ReadOptions, value_from_json};
use klog_lang::{Argument, Predicate, Reply, Value};
use klog_proto::RelationQuery;

use super::arguments::{Example, Outcome, example, example_term, names};
use super::library::{Library, told};
use crate::files;

pub struct Attached {
    pub domain: Domain,
    /// In standard order.
    pub examples: Vec<Example>,
    predicates: BTreeSet<Predicate>,
}

impl Attached {
    /// The names of the interpretations.
    pub fn names(&self) -> Vec<Value> {
        let mut names: Vec<Value> = self.examples.iter().map(|(name, _)| name.clone()).collect();
        names.dedup();
        names
    }
}

impl Library<'_> {
    pub fn data(&self) -> Outcome<&Attached> {
        self.data.as_ref().ok_or_else(|| "no facts are attached: call attach/1 first".into())
    }

    /// A file beside the script, with or without the usual endings.
    pub fn find(&self, name: &str) -> Outcome<PathBuf> {
        let mut paths =
            [".pl", ".pl.gz", "", ".gz"].iter().map(|end| self.folder.join(format!("{name}{end}")));
        paths.find(|path| path.is_file()).ok_or_else(|| {
            format!(
                "there is no file {}, with or without `.pl` or `.pl.gz`",
                self.folder.join(name).display()
            )
        })
    }

    pub fn attach(&mut self, files: &Argument) -> Outcome<()> {
        let paths = names(files, "the file")?
            .iter()
            .map(|name| self.find(name))
            .collect::<Outcome<Vec<_>>>()?;
        let limits = self.engine.limits();
        let (batch, _) = files::read_facts(&paths, &ReadOptions::default(), &self.program, &limits)
            .map_err(told)?;
        let domain = match &self.data {
            Some(data) => data.domain.clone(),
            None => Domain::embedded(self.program.clone(), self.engine.workers(), limits)
                .map_err(told)?,
        };
        let new: BTreeSet<_> =
            batch.changes.iter().map(|change| (change.row.prefix(1), change.slice)).collect();
        let mut predicates: BTreeSet<Predicate> = batch.predicates().iter().cloned().collect();
        let written = domain.facts().write(batch).map_err(told)?;
        self.warn(written.warnings);

        let mut examples = BTreeSet::from_iter(
            new.iter().filter_map(|(row, slice)| Some((row.values().next()?, *slice))),
        );
        if let Some(old) = self.data.take() {
            examples.extend(old.examples);
            predicates.extend(old.predicates);
        }
        // The facts with no slice of a sliced interpretation are no example of their own.
        let sliced: BTreeSet<Value> =
            examples.iter().filter(|e| e.1.is_some()).map(|e| e.0.clone()).collect();
        examples.retain(|(name, slice)| slice.is_some() || !sliced.contains(name));
        self.data = Some(Attached { domain, examples: examples.into_iter().collect(), predicates });
        Ok(())
    }

    pub fn examples(&self, sliced: bool) -> Outcome<Reply> {
        let data = self.data()?;
        let all =
            if sliced { data.examples.iter().map(example_term).collect() } else { data.names() };
        Ok(Reply::binding(0, Value::list(all)))
    }

    /// The rows of a relation over all facts, each after its interpretation.
    pub fn rows(&self, predicate: &Predicate, within: Option<&Value>) -> Outcome<Vec<Vec<Value>>> {
        let interpretation = within.map(|name| match name {
            Value::Atom(text) => text.to_string(),
            other => other.to_string(),
        });
        let mut query = RelationQuery {
            arity: Some(predicate.arity),
            interpretation,
            ..RelationQuery::default()
        };
        let (mut rows, limits) = (Vec::new(), self.engine.limits());
        loop {
            let page = self
                .data()?
                .domain
                .facts()
                .relation(&predicate.name, &query, &Progress::default())
                .map_err(told)?;
            for row in page.rows {
                let values = std::iter::once(&row.interpretation).chain(&row.args);
                rows.push(
                    values
                        .map(|value| value_from_json(&value.0, &limits))
                        .collect::<Outcome<_>>()?,
                );
            }
            query.cursor = page.next;
            if query.cursor.is_none() {
                return Ok(rows);
            }
        }
    }

    /// `interpretation(Name, Fact)`, for stored and derived facts.
    pub fn facts(&self, own: &Argument, fact: &Argument) -> Outcome<Reply> {
        let within = own.value.as_ref().map(example).transpose()?.map(|(name, _)| name);
        let wanted = fact.term.callable().map(|(name, args)| Predicate::new(name, args.len()));
        let known = self.data()?.predicates.iter().cloned().chain(self.program.derived());
        let mut solutions = Vec::new();
        for predicate in
            BTreeSet::from_iter(known.filter(|p| wanted.as_ref().is_none_or(|wanted| wanted == p)))
        {
            for mut row in self.rows(&predicate, within.as_ref())? {
                let atom = (1, Value::compound(predicate.name.clone(), row.split_off(1)));
                let name = row.pop().filter(|_| within.is_none()).map(|name| (0, name));
                solutions.push(name.into_iter().chain([atom]).collect());
            }
        }
        Ok(Reply::Solutions(solutions))
    }
}
