//! Turns a script's target, models and feature generator into tasks; trains and predicts with them.

use std::path::PathBuf;

use klog_engine::{StandaloneModel, TaskHandle};
use klog_formats::value_from_json;
use klog_lang::{Argument, Atom, Frame, Job, Row};
use klog_proto::{Evaluation, Prediction, Scores, Selection, Targets, Task, TrainRequest};

use super::arguments::{Outcome, name, names, selection};
use super::flags::{GENERATORS, MODELS, Owner};
use super::library::{Library, told};
use crate::failure::Failure;
use crate::local::TASK;
use crate::output::counted;
use crate::{progress, report};

/// A call's target, its model or list of models, and its feature generator.
pub type Setup<'a> = [&'a Argument; 3];

/// One model on the jobs that fall to it.
pub struct Assignment {
    pub name: Atom,
    model: Owner,
    task: Task,
}

impl Assignment {
    pub fn title(&self) -> String {
        format!("{} with {}", self.task.target.names().join(", "), self.name)
    }
}

impl Library<'_> {
    /// One model takes all jobs. Several take one job each, or else each takes the only one.
    pub fn assign(&self, [target, models, generator]: Setup) -> Outcome<Vec<Assignment>> {
        let targets: Vec<String> =
            names(target, "the target")?.iter().map(Atom::to_string).collect();
        let features = self.owner(
            &name(generator, "the feature generator")?,
            GENERATORS,
            "feature generator",
        )?;
        let frame = Frame { targets: targets.clone(), ..Frame::default() };
        let jobs = self.program.target(&frame).map_err(|error| error.to_string())?.jobs;
        let models = names(models, "the model")?;
        let divided = jobs.len() > 1 && models.len() > 1;
        if divided && jobs.len() != models.len() {
            return Err(format!(
                "there are {} models for {} things to predict",
                models.len(),
                jobs.len()
            ));
        }
        // Whatever a model is not asked for stays hidden from it. An entity itself stays in sight.
        let signatures = &self.program.schema().signatures;
        let part = |job: &Job| {
            let signature = &signatures[job.signature];
            let is_whole =
                signature.key().is_none() && targets.contains(&signature.name.to_string());
            match job.column.filter(|_| !is_whole) {
                Some(at) => format!("{}.{}", signature.name, signature.columns[at].name),
                None => signature.name.to_string(),
            }
        };
        let mut hidden: Vec<String> = jobs.iter().map(part).collect();
        hidden.dedup();
        let assignment = |(at, name): (usize, Atom)| {
            let (target, outcomes) = match divided {
                true => (Targets::One(jobs[at].name.clone()), hidden.clone()),
                false => (Targets::Several(targets.clone()), Vec::new()),
            };
            let task = Task { target, outcomes, ..features.features() };
            Ok(Assignment { model: self.owner(&name, MODELS, "model")?, name, task })
        };
        models.into_iter().enumerate().map(assignment).collect()
    }

    /// Puts the assignment's task, to be trained on this `share` of the selected cases.
    pub fn prepare(
        &mut self,
        assignment: &Assignment,
        selection: &Selection,
        share: f64,
    ) -> Outcome<()> {
        self.has_learned = true;
        let domain = &self.data()?.domain;
        let _spinner = progress::spinner("Computing features");
        let mut cases = 0;
        if assignment.model.kind.has_lambda() {
            domain.put_task(TASK, &assignment.task).map_err(told)?;
            cases = self.task()?.count_cases(selection).map_err(told)?;
        }
        let learner = Some(assignment.model.learner(cases as f64 * share));
        domain.put_task(TASK, &Task { learner, ..assignment.task.clone() }).map(drop).map_err(told)
    }

    /// The task that [`prepare`](Self::prepare) last put.
    pub fn task(&self) -> Outcome<TaskHandle> {
        self.data()?.domain.task(TASK).map_err(told)
    }

    pub fn train(&mut self, setup: Setup, examples: &Argument) -> Outcome<()> {
        let selection = selection(examples, &self.data()?.examples)?;
        let assignments = self.assign(setup)?;
        assignments.iter().for_each(|assignment| drop(self.trained.remove(&assignment.name)));
        for assignment in assignments {
            self.prepare(&assignment, &selection, 1.0)?;
            let (models, selection) = (self.task()?.models(), selection.clone());
            let request = TrainRequest { selection, ..TrainRequest::default() };
            let model = progress::local("Training", |progress| models.fit(&request, progress))
                .map_err(told)?;
            self.warn(model.training().warnings.clone());
            let words = format!(
                "Trained {} on {}.",
                assignment.title(),
                counted(model.training().cases, "case")
            );
            self.print(model.training(), words)?;
            self.trained.entry(assignment.name).or_default().push(model);
        }
        Ok(())
    }

    pub fn predict(&mut self, setup: Setup, examples: &Argument) -> Outcome<()> {
        let selection = selection(examples, &self.data()?.examples)?;
        for assignment in self.assign(setup)? {
            self.prepare(&assignment, &selection, 1.0)?;
            let models = self.task()?.models();
            let mut attempts =
                self.models(&assignment.name)?.iter().map(|model| models.test(model, &selection));
            let first = attempts.next().ok_or("the model's file is empty")?;
            let evaluation = first
                .or_else(|error| attempts.find(Result::is_ok).unwrap_or(Err(error)))
                .map_err(told)?;
            self.report(&assignment, evaluation)?;
        }
        Ok(())
    }

    fn models(&self, name: &str) -> Outcome<&Vec<StandaloneModel>> {
        self.trained
            .get(name)
            .ok_or_else(|| format!("the model `{name}` has not been trained or loaded"))
    }

    pub fn save_model(&self, own: &Argument, file: &Argument) -> Outcome<()> {
        let bytes =
            StandaloneModel::write_all(self.models(&name(own, "the model")?)?).map_err(told)?;
        let path = PathBuf::from(name(file, "the file")?.as_str());
        std::fs::write(&path, bytes).map_err(|cause| told(Failure::file("write", &path, cause)))
    }

    pub fn load_model(&mut self, own: &Argument, file: &Argument) -> Outcome<()> {
        let (own, file) = (name(own, "the model")?, name(file, "the file")?);
        let path = Some(PathBuf::from(file.as_str())).filter(|path| path.is_file());
        let path = path.unwrap_or_else(|| self.folder.join(file.as_str()));
        let bytes =
            std::fs::read(&path).map_err(|cause| told(Failure::file("read", &path, cause)))?;
        let models =
            StandaloneModel::read_all(&bytes).map_err(|error| format!("{file}: {error}"))?;
        self.ensure_model(&own);
        self.trained.insert(own, models);
        Ok(())
    }

    pub fn print(&mut self, answer: &impl serde::Serialize, words: String) -> Outcome<()> {
        self.broken = self.output.result(answer, || words).err();
        self.broken.as_ref().map_or(Ok(()), |_| Err("the output cannot be written".into()))
    }

    /// Prints an evaluation's scores, the pooled ones last, and remembers its predictions.
    pub fn report(&mut self, assignment: &Assignment, mut evaluation: Evaluation) -> Outcome<()> {
        self.warn(evaluation.warnings.clone());
        let predictions = evaluation.predictions.take().unwrap_or_default();
        predictions.iter().try_for_each(|prediction| self.remember(assignment, prediction))?;
        let mut lines = vec![format!(
            "Tested {} on {}.",
            assignment.title(),
            counted(evaluation.cases, "case")
        )];
        for (name, job) in evaluation.each_job() {
            lines.extend(name.map(|name| format!("{name}:")));
            if job.folds.len() > 1 {
                let folds = job.folds.iter().filter(|_| self.global("verbosity") > 0.0);
                lines
                    .extend(folds.map(|fold| scores(&format!("fold {}", fold.fold), &fold.scores)));
                lines.push(scores("mean", &job.mean));
            }
            lines.push(match job.pooled.named().next() {
                Some(_) => scores("pooled", &job.pooled),
                None => report::predictions(&predictions),
            });
        }
        self.print(&evaluation, lines.join("\n"))
    }

    fn remember(&mut self, assignment: &Assignment, prediction: &Prediction) -> Outcome<()> {
        let value = |value: &klog_proto::Value| value_from_json(&value.0, &self.engine.limits());
        let case = std::iter::once(&prediction.interpretation).chain(&prediction.case);
        let case = Row::new(&case.map(value).collect::<Outcome<Vec<_>>>()?);
        let slice = prediction.slice.as_ref().and_then(|slice| slice.to_string().parse().ok());
        for (job, estimate) in prediction.each_job() {
            let key = (
                job.map_or_else(|| assignment.task.target.names().concat(), Into::into),
                case.clone(),
            );
            match estimate.label.0.as_bool() {
                Some(false) => self.predicted.remove(&key),
                Some(true) => self.predicted.insert(key, (slice, None)),
                None => self.predicted.insert(key, (slice, Some(value(&estimate.label)?))),
            };
        }
        Ok(())
    }
}

fn scores(title: &str, scores: &Scores) -> String {
    let named = scores.named().map(|(name, score)| format!("  {name} {score:.4}"));
    format!("{title:<8}{}", named.collect::<String>())
}
