//! `save_induced_facts/2`: what the intensional signatures derive, and the latest predictions.

use std::path::PathBuf;

use klog_lang::{Argument, Row, Value, write_fact};

use super::arguments::{Outcome, example, items, name};
use super::library::{Library, told};
use crate::failure::Failure;

/// Which facts to write. An empty list leaves out none.
#[derive(Default)]
struct Wanted {
    signatures: Vec<Value>,
    interpretations: Vec<Value>,
}

impl Wanted {
    fn has(&self, relation: &str, interpretation: &Value) -> bool {
        (self.signatures.is_empty() || self.signatures.contains(&Value::atom(relation)))
            && (self.interpretations.is_empty() || self.interpretations.contains(interpretation))
    }
}

impl Library<'_> {
    /// One argument is the file, and the other lists the signatures or the interpretations to keep.
    pub fn save_induced_facts(&mut self, first: &Argument, second: &Argument) -> Outcome<()> {
        let known = self.data()?.names();
        let selects = |argument: &Argument| match &argument.value {
            Some(value @ Value::Atom(_)) => self.is_signature(value) || known.contains(value),
            _ => true,
        };
        let (what, file) =
            if selects(second) && !selects(first) { (second, first) } else { (first, second) };
        let mut wanted = Wanted::default();
        for value in what.value.as_ref().map_or(&[][..], items) {
            match example(value)?.0 {
                _ if self.is_signature(value) => wanted.signatures.push(value.clone()),
                name if known.contains(&name) => wanted.interpretations.push(name),
                name => {
                    self.warn([format!("`{name}` is no signature and no attached interpretation")])
                }
            }
        }
        let text = self.induced_facts(&wanted)?;
        let path = PathBuf::from(name(file, "the file")?.as_str());
        std::fs::write(&path, text).map_err(|cause| told(Failure::file("write", &path, cause)))
    }

    fn is_signature(&self, value: &Value) -> bool {
        matches!(value, Value::Atom(name) if self.program.schema().find(name).is_some())
    }

    fn induced_facts(&self, wanted: &Wanted) -> Outcome<String> {
        let mut text = String::new();
        for signature in self.program.schema().signatures.iter().filter(|s| s.intensional) {
            let rows = self.rows(&signature.predicate(), None)?;
            for row in rows.iter().filter(|row| wanted.has(&signature.name, &row[0])) {
                write_fact(&mut text, &signature.name, &Row::new(row), None, None);
            }
        }
        for ((job, case), (slice, label)) in &self.predicted {
            let relation = job.split('.').next().unwrap_or(job);
            if case.values().next().is_some_and(|name| wanted.has(relation, &name)) {
                let row = Row::new(&Vec::from_iter(case.values().chain(label.clone())));
                write_fact(
                    &mut text,
                    &format!("pred_{}", job.replace('.', "_")),
                    &row,
                    *slice,
                    None,
                );
            }
        }
        Ok(text)
    }
}
