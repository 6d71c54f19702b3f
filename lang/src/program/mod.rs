//! Checks a program and sorts its predicates into stored relations, rules and helpers.
//!
//! A predicate that depends on facts is a *rule*: a set, kept by the dataflow. One that does not
//! is a *helper*: a function, run top-down. `check` reports every mistake that it can find in one
//! pass, and what it returns can always be planned.

mod budget;
mod calls;
mod clause;
mod column_changes;
mod convert;
mod frame;
mod goal;
mod hidden;
mod higher_order;
mod lacking;
mod lints;
mod missing_joins;
mod rules;
mod scripts;
mod sections;
mod signatures;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) use budget::{Budget, rule_too_large};
pub(crate) use clause::Clause;
pub use column_changes::ColumnChange;
pub(crate) use convert::DEEPEST;
pub use frame::FrameError;
pub(crate) use frame::Framed;
pub(crate) use goal::{Collect, Goal, Literal, Vars, vars_of};
pub use hidden::Hidden;
pub use missing_joins::MissingCounts;
pub(crate) use rules::{Definition, Rule};

use crate::{
    Diagnostic, Library, Limits, Predicate, Schema, Severity, Span, diagnostic, plan, read_terms,
};
use sections::Sections;

/// A program if it has no error, and all that was noticed in it, in the order of the text.
#[derive(Debug)]
pub struct Checked {
    pub program: Option<Arc<CheckedProgram>>,
    pub diagnostics: Vec<Diagnostic>,
}

pub struct CheckedProgram {
    source: String,
    schema: Arc<Schema>,
    pub(crate) library: Arc<Library>,
    pub(crate) rules: BTreeMap<Predicate, Definition>,
    /// Each helper, with its clauses.
    helpers: BTreeMap<Predicate, Vec<Clause>>,
    /// The helpers whose clauses are all ground facts.
    tables: BTreeSet<Predicate>,
    /// Each predicate without clauses that a rule reads, with the first place that does.
    reads: BTreeMap<Predicate, Span>,
    /// The library predicates that the program calls.
    library_calls: BTreeSet<Predicate>,
    /// The rules that the live dataflow keeps whether or not a signature needs them.
    pub(crate) kept: Vec<Predicate>,
    column_changes: Vec<ColumnChange>,
    is_script: bool,
}

/// What a program makes of the stored facts of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// A signature declares them, or rules read them.
    Read,
    Unread,
    /// The program's clauses, from this line on, are all there is to the predicate.
    Defined {
        line: u32,
    },
    /// Rules call the library's predicate of this name instead.
    Shadowed,
}

/// Reads and checks a program.
pub fn check(source: &str, limits: &Limits) -> Checked {
    check_part(source, limits, false)
}

/// Like `check`, for an experiment script: clauses that no signature needs are left out, so they
/// may print, assert and train.
pub fn check_script(source: &str, limits: &Limits) -> Checked {
    check_part(source, limits, true)
}

/// Whether a text calls on kLog's library, and so is for [`check_script`].
pub fn is_script(source: &str, limits: &Limits) -> bool {
    let (terms, ignored) = (read_terms(source, limits).0, &mut Vec::new());
    let mut sections = Sections::sort(terms, true, ignored);
    sections.adopt(&signatures::schema(&sections, false, ignored).0);
    sections.is_script()
}

fn check_part(source: &str, limits: &Limits, script: bool) -> Checked {
    if source.len() > limits.program_bytes {
        let message = format!("the program is longer than {} bytes", limits.program_bytes);
        let error = Diagnostic::error("program_too_large", Span::default(), message)
            .help("send data as facts, not as part of the program, or raise the limit");
        return Checked { program: None, diagnostics: vec![error] };
    }
    let (terms, errors) = read_terms(source, limits);
    let mut diagnostics: Vec<Diagnostic> =
        errors.into_iter().map(|e| Diagnostic::error("syntax_error", e.span, e.message)).collect();
    // A clause that could not be read would make its predicate look undefined.
    let whole = diagnostics.is_empty();

    lints::digit_groups(&terms, source, &mut diagnostics);
    let mut sections = Sections::sort(terms, script, &mut diagnostics);
    let (schema, places) = signatures::schema(&sections, whole, &mut diagnostics);
    sections.adopt(&schema);
    if script {
        sections.keep_needed();
    }
    let mut program = assemble(source, schema, &sections, &mut diagnostics);
    lints::clauses(&sections, &mut diagnostics);
    if whole {
        lints::predicates(&program, &sections, &places, &mut diagnostics);
    }
    if diagnostics.iter().all(|found| found.code != "program_too_large") {
        program.kept = plan::check_rules(&program, whole, &mut diagnostics);
    }
    diagnostic::tidy(&mut diagnostics);
    let sound = diagnostics.iter().all(|found| found.severity == Severity::Warning);
    Checked { program: sound.then(|| Arc::new(program)), diagnostics }
}

fn assemble(
    source: &str,
    schema: Schema,
    sections: &Sections,
    diagnostics: &mut Vec<Diagnostic>,
) -> CheckedProgram {
    let relations = sections.relations();
    let (mut reads, mut library_calls) = (BTreeMap::new(), BTreeSet::new());
    for clause in sections.clauses.values().flatten() {
        sections.visit_calls(&clause.body, &mut |predicate, span| {
            if sections.clauses.contains_key(&predicate) {
                // Defined here, so neither stored nor the library's.
            } else if relations.contains(&predicate) {
                let first = reads.entry(predicate).or_insert(span);
                *first = span.min(*first);
            } else {
                library_calls.insert(predicate);
            }
        });
    }
    let helpers = sections.clauses.iter().filter(|(predicate, _)| !relations.contains(predicate));
    let helper_terms: Vec<_> =
        helpers.clone().flat_map(|(_, clauses)| clauses).map(|clause| clause.to_term()).collect();
    let tables = helpers.clone().filter(|(_, clauses)| clauses.iter().all(Clause::is_ground_fact));
    let renamed = |clauses: &[Clause]| clauses.iter().map(|clause| clause.renamed(0)).collect();
    let changes = sections.column_changes.iter().map(|term| column_changes::read(term, &schema));
    let column_changes = changes.filter_map(|read| read.map_err(|e| diagnostics.push(e)).ok());
    CheckedProgram {
        column_changes: column_changes.collect(),
        is_script: sections.is_script(),
        source: source.into(),
        tables: tables.map(|(predicate, _)| predicate.clone()).collect(),
        library: Arc::new(Library::new(&helper_terms)),
        rules: rules::define(sections, &relations, diagnostics),
        helpers: helpers.map(|(name, clauses)| (name.clone(), renamed(clauses))).collect(),
        reads,
        library_calls,
        kept: Vec::new(),
        schema: Arc::new(schema),
    }
}

impl CheckedProgram {
    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// The rules that are kept as relations. Others are evaluated for their callers only.
    pub fn derived(&self) -> Vec<Predicate> {
        self.kept.clone()
    }

    /// Every predicate that the program's rules derive from facts.
    pub fn rules(&self) -> impl Iterator<Item = &Predicate> {
        self.rules.iter().filter(|(_, definition)| !definition.made).map(|(name, _)| name)
    }

    /// The predicates whose stored facts a signature declares or a rule reads.
    pub fn stored(&self) -> BTreeSet<Predicate> {
        let declared = self.schema.declarations().filter(|signature| !signature.intensional);
        declared.map(|signature| signature.predicate()).chain(self.reads.keys().cloned()).collect()
    }

    pub fn usage(&self, predicate: &Predicate) -> Usage {
        let defined = |span: Span| Usage::Defined { line: self.line(span) };
        match (self.rules.get(predicate), self.helpers.get(predicate)) {
            (Some(definition), _) if definition.open => Usage::Read,
            (Some(definition), _) => defined(definition.span),
            (_, Some(clauses)) => defined(clauses[0].head.span),
            _ if self.reads.contains_key(predicate) => Usage::Read,
            _ if self.schema.declaration_of(predicate).is_some() => Usage::Read,
            _ if self.library_calls.contains(predicate) => Usage::Shadowed,
            _ => Usage::Unread,
        }
    }

    /// Warns of each predicate that a rule reads and that is not among the `stored` ones.
    pub fn check_facts(&self, stored: &[Predicate]) -> Vec<Diagnostic> {
        lints::facts(self, stored)
    }

    /// Warns of each rule that joins two columns in which values are missing.
    pub fn check_joins(&self, counts: MissingCounts<'_>) -> Vec<Diagnostic> {
        missing_joins::warnings(self, counts)
    }

    /// What the program says of the columns of earlier ones.
    pub fn column_changes(&self) -> &[ColumnChange] {
        &self.column_changes
    }

    /// The index of the signature with this name and arity.
    pub fn signature_of(&self, predicate: &Predicate) -> Option<usize> {
        let index = self.schema.find(&predicate.name)?;
        (self.schema.signatures[index].columns.len() == predicate.arity).then_some(index)
    }

    /// Whether a rule reads or derives it.
    pub fn is_read(&self, predicate: &Predicate) -> bool {
        self.reads.contains_key(predicate) || self.rules.contains_key(predicate)
    }

    pub(crate) fn is_helper(&self, predicate: &Predicate) -> bool {
        self.helpers.contains_key(predicate)
    }

    pub(crate) fn helper_clauses(&self, predicate: &Predicate) -> &[Clause] {
        self.helpers.get(predicate).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn is_table(&self, predicate: &Predicate) -> bool {
        self.tables.contains(predicate)
    }

    pub fn line(&self, span: Span) -> u32 {
        span.position(&self.source).line
    }
}

impl std::fmt::Debug for CheckedProgram {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("CheckedProgram").field(&self.source).finish()
    }
}
