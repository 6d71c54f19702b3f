//! The vectors that a task's cases would have with other features, all from one snapshot.

use std::sync::Arc;

use klog_dataflow::FeatureSpec;
use klog_history::Columns;
use klog_kernel::{Case, Tuple, Vector};
use klog_lang::Row;
use klog_learn::{Matrix, Progress};
use klog_proto::{Family, Task};

use crate::cases::{Featurizer, is_featurized};
use crate::error::Result;
use crate::learning::TaskCases;
use crate::learning::labelled::{LabelledCases, matrix_of};
use crate::learning::search::Features;
use crate::settings::{complete, feature_spec};

/// Settings whose vectors hold more values than this in all, at 24 bytes each, are passed over.
const MOST_VALUES: usize = 30_000_000;
/// Vectors are computed in ever larger batches, so that those which are too large show it early.
const BATCHES: [usize; 2] = [32, 4096];

pub(super) struct VectorSource<'a> {
    cases: &'a LabelledCases<'a>,
    task: &'a Task,
    /// The lists of columns that have been chosen so far, each for some families beside the graph.
    columns: Vec<(Vec<Family>, Arc<Columns>)>,
    /// The graph's part of the latest vectors.
    latest: Option<(FeatureSpec, Vec<Arc<Vector>>)>,
}

/// A vector for each case.
pub(super) struct Vectors {
    list: Vec<Arc<Vector>>,
    columns: Arc<Columns>,
}

impl Vectors {
    pub fn matrix(&self) -> Matrix<'_> {
        matrix_of(&self.columns.list, self.list.iter().map(|vector| &**vector))
    }

    /// Whether they have columns alone.
    pub fn are_dense(&self) -> bool {
        self.list.iter().all(|vector| vector.indices.is_empty())
    }
}

/// Whether a task could have a family of features, whatever its settings.
pub(super) fn check_family(data: TaskCases, task: &Task, family: Family) -> Result<()> {
    let program = data.snapshot.program();
    let task = complete(&Task { features: Some(vec![family]), ..task.clone() }, program)?;
    if is_featurized(&task) {
        Featurizer::new(program, &task, &feature_spec(&task))?;
    }
    Ok(())
}

fn beside_graph(features: &Features) -> Vec<Family> {
    features.families.iter().copied().filter(|&family| family != Family::Graph).collect()
}

impl<'a> VectorSource<'a> {
    /// The cases must have the task's features.
    pub fn new(cases: &'a LabelledCases<'a>, task: &'a Task) -> VectorSource<'a> {
        let own = cases.data.featurizer.map(|featurizer| featurizer.columns.clone());
        let columns = Vec::from_iter(own.map(|own| (beside_graph(&Features::of(task)), own)));
        VectorSource { cases, task, columns, latest: None }
    }

    /// There are none if they would be too large.
    pub fn compute(&mut self, features: &Features, progress: &Progress) -> Result<Option<Vectors>> {
        let (data, members) = (self.cases.data, &self.cases.members);
        if *features == Features::of(self.task) {
            let list = members.iter().map(|member| member.case.vector.clone()).collect();
            let columns = data.featurizer.map(|featurizer| featurizer.columns.clone());
            return Ok(Some(Vectors { list, columns: columns.unwrap_or_default() }));
        }
        let program = data.snapshot.program();
        let task = complete(&features.within(self.task), program)?;
        let spec = feature_spec(&task);
        let Some(list) = self.of_graph(&spec, progress)? else { return Ok(None) };
        if !is_featurized(&task) {
            return Ok(Some(Vectors { list, columns: Arc::default() }));
        }
        let with_vector = members.iter().zip(list);
        let mut cases: Vec<(Row, Case)> = with_vector
            .map(|(member, vector)| (member.key.clone(), Case { vector, ..member.case.clone() }))
            .collect();
        let mut featurizer = Featurizer::new(program, &task, &spec)?;
        // The cases have that part already.
        featurizer.has_graph = false;
        let families = beside_graph(features);
        let featurizer = match self.columns.iter().find(|known| known.0 == families) {
            Some((_, columns)) => featurizer.with_columns(program, columns.clone())?,
            None => {
                let featurizer = featurizer.surveyed(data.snapshot, cases.iter())?;
                self.columns.push((families, featurizer.columns.clone()));
                featurizer
            }
        };
        featurizer.fill(data.snapshot, None, &mut cases, None, progress.cancel_flag())?;
        let list = cases.into_iter().map(|(_, case)| case.vector).collect();
        Ok(Some(Vectors { list, columns: featurizer.columns }))
    }

    /// It gives up as soon as the vectors look too large.
    fn of_graph(
        &mut self,
        spec: &FeatureSpec,
        progress: &Progress,
    ) -> Result<Option<Vec<Arc<Vector>>>> {
        let (data, members) = (self.cases.data, &self.cases.members);
        if let Some((_, vectors)) = self.latest.take().filter(|latest| latest.0 == *spec) {
            return Ok(Some(self.latest.insert((spec.clone(), vectors)).1.clone()));
        }
        let kept = data.snapshot.cases(spec).filter(|_| !data.is_asked());
        let kept = |key| Some(kept?.get(key)?.vector.clone());
        if let Some(vectors) = members.iter().map(|member| kept(member.key)).collect() {
            return Ok(Some(vectors));
        }
        let tuples = Vec::from_iter(members.iter().map(|member| match data.featurizer {
            Some(featurizer) => featurizer.tuple(member.key, member.case, None),
            None => Tuple { key: member.key.clone(), at: None },
        }));
        let (mut vectors, mut values) = (Vec::new(), 0);
        while vectors.len() < tuples.len() {
            let rest = &tuples[vectors.len()..];
            let size = (8 * vectors.len()).clamp(BATCHES[0], BATCHES[1]).min(rest.len());
            for case in data.snapshot.vectors(spec, &rest[..size], progress.cancel_flag())? {
                let vector = case?.vector;
                values += vector.indices.len();
                vectors.push(vector);
            }
            if values * tuples.len() > MOST_VALUES * vectors.len() {
                return Ok(None);
            }
        }
        self.latest = Some((spec.clone(), vectors.clone()));
        Ok(Some(vectors))
    }
}
