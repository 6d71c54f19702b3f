//! Keeps a model's features as it learned them, when a program moves or renames their columns.
//!
//! A feature is known by the name of its column, and by roles, which are positions unless the program
//! names them. So a model's frame lists each column that it knew otherwise.

use klog_facts::ColumnMap;
use klog_kernel::Match;
use klog_lang::{Alias, CheckedProgram, Signature};
use klog_proto::Column;

use super::catalog::ModelVersion;

impl ModelVersion {
    /// Its aliases under a program that follows the present one.
    pub fn aliases_under(&self, program: &CheckedProgram, maps: &[ColumnMap<'_>]) -> Vec<Alias> {
        let jobs = program.cases_and_outcomes(&self.spec.frame).map(|it| it.0.jobs);
        let (jobs, mut aliases) = (jobs.unwrap_or_default(), Vec::new());
        for map in maps {
            let Some(index) = program.schema().find(&map.new.name) else { continue };
            // Soft match heeds no roles but those that mark a case's own entities.
            let heeds_roles = self.spec.settings.matching == Match::Hard
                || jobs.iter().any(|job| job.signature == index);
            aliases.extend(self.aliases_in(map, heeds_roles));
        }
        aliases.sort();
        aliases
    }

    fn aliases_in(&self, map: &ColumnMap<'_>, heeds_roles: bool) -> Vec<Alias> {
        let known = |(at, source): (usize, &Option<usize>)| {
            let Some(source) = *source else { return (None, None) };
            let (old, mut earlier) = (&map.old.columns[source], self.record.aliases.iter());
            let alias =
                earlier.find(|it| map.old.name == it.relation && it.position as usize == source);
            let (name, role) = alias.map_or((&*old.name, &*old.role), |it| (&it.name, &it.role));
            let keeps_role =
                heeds_roles && has_own_role(map.old, source) && has_own_role(map.new, at);
            (Some(name), keeps_role.then_some(role))
        };
        let (names, roles): (Vec<_>, Vec<_>) = map.sources.iter().enumerate().map(known).unzip();
        // What is new to the model must not pass for what it knows.
        let pick = |known: &[Option<&str>], at: usize, own: &str| match known[at] {
            Some(known) => known.to_owned(),
            None if known.contains(&Some(own)) => format!("{own} (new)"),
            None => own.to_owned(),
        };
        let alias = |(at, new): (usize, &klog_lang::Column)| {
            let name = pick(&names, at, &new.name);
            let role =
                if new.is_property() { new.role.to_string() } else { pick(&roles, at, &new.role) };
            let (relation, position) = (map.new.name.to_string(), at as u32);
            (new.name != name || new.role != role).then_some(Alias {
                relation,
                position,
                name,
                role,
            })
        };
        map.new.columns.iter().enumerate().filter_map(alias).collect()
    }
}

/// Whether a column is an identifier that is interchangeable with no other.
fn has_own_role(signature: &Signature, at: usize) -> bool {
    let mut alike = signature
        .identifiers()
        .filter(|&it| signature.columns[it].role == signature.columns[at].role);
    alike.next() == Some(at) && alike.next().is_none()
}

/// Of a target's columns, what a model depends on: the set and the role of each identifier, and then
/// the name and the type of each property that `is_predicted`.
pub fn essentials(columns: &[Column], is_predicted: impl Fn(&str) -> bool) -> Vec<[&str; 2]> {
    let is_property = |it: &&Column| it.kind == "property" || it.kind.starts_with("property(");
    let (properties, identifiers): (Vec<_>, Vec<_>) = columns.iter().partition(is_property);
    let predicted =
        properties.into_iter().filter(|it| is_predicted(&it.name) && it.kind != "property(serial)");
    let identifiers = identifiers.into_iter().map(|it| [&*it.kind, &*it.role]);
    identifiers.chain(predicted.map(|it| [&*it.name, &*it.kind])).collect()
}
