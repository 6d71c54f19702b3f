//! The ways in which a script holds cases out.

use std::collections::BTreeMap;

use klog_engine::{ModelsHandle, Progress};
use klog_lang::{Argument, TermKind, Value, read_terms};
use klog_proto::{self as proto, EvaluateRequest, Evaluation, Scheme, Selection};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::arguments::{Outcome, fold_count, ground, items, name, selection, wire};
use super::learning::Setup;
use super::library::{Library, told};
use crate::{files, progress};

type Evaluated = klog_engine::Result<Evaluation>;

impl Library<'_> {
    /// Evaluates each model, which trains on about this `share` of the cases that are `trained`.
    fn evaluate(
        &mut self,
        setup: Setup,
        (trained, share): (&Selection, f64),
        scheme: impl Fn(&ModelsHandle, &Progress) -> Evaluated,
    ) -> Outcome<()> {
        for assignment in self.assign(setup)? {
            self.prepare(&assignment, trained, share)?;
            let models = self.task()?.models();
            let evaluation = progress::local("Evaluating", |progress| scheme(&models, progress))
                .map_err(told)?;
            self.report(&assignment, evaluation)?;
        }
        Ok(())
    }

    /// Listing predictions takes further fits, for their probabilities.
    fn needs_predictions(&self) -> bool {
        self.program.source().contains("save_induced_facts")
    }

    fn seed(&self) -> u64 {
        self.global("kfold_random_seed") as u64
    }

    fn evaluate_folds(&mut self, setup: Setup, folds: &[Vec<Value>]) -> Outcome<()> {
        let tested = folds.iter().map(Vec::len).sum::<usize>() as f64 / folds.len() as f64;
        let share = 1.0 - tested / self.data()?.names().len() as f64;
        let folds: Vec<Vec<proto::Value>> =
            folds.iter().map(|fold| fold.iter().map(wire).collect()).collect();
        let listed = self.needs_predictions();
        self.evaluate(setup, (&Selection::default(), share), |models, progress| {
            models.evaluate_folds(&folds, listed, progress)
        })
    }

    pub fn kfold(&mut self, setup: Setup, folds: &Argument) -> Outcome<()> {
        let folds = fold_count(folds)?;
        let request = EvaluateRequest {
            scheme: Some(Scheme::Folds),
            folds: Some(folds),
            seed: Some(self.seed()),
            predictions: Some(self.needs_predictions()),
            ..EvaluateRequest::default()
        };
        let trained = (&Selection::default(), 1.0 - 1.0 / folds as f64);
        self.evaluate(setup, trained, |models, progress| models.evaluate(&request, progress))
    }

    /// `strata` pairs each interpretation with its stratum.
    pub fn stratified_kfold(
        &mut self,
        setup: Setup,
        folds: &Argument,
        strata: &Argument,
    ) -> Outcome<()> {
        let mut members: BTreeMap<&Value, Vec<Value>> = BTreeMap::new();
        for pair in items(ground(strata, "each interpretation's stratum")?) {
            if let Value::Compound(pair) = pair
                && let [name, stratum] = &pair.args[..]
            {
                members.entry(stratum).or_default().push(name.clone());
            }
        }
        let (all, placed) =
            (self.data()?.names().len(), members.values().map(Vec::len).sum::<usize>());
        if placed < all || all < 2 {
            return Err(format!(
                "two or more interpretations must each have a stratum, and {placed} of {all} have one"
            ));
        }
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed());
        members.values_mut().for_each(|members| members.shuffle(&mut rng));
        let mut dealt = vec![Vec::new(); fold_count(folds)?.min(all)];
        for (name, fold) in members.into_values().flatten().zip((0..dealt.len()).cycle()) {
            dealt[fold].push(name);
        }
        self.evaluate_folds(setup, &dealt)
    }

    /// Trains on this fraction of the interpretations, and tests on the rest.
    pub fn random_split(&mut self, setup: Setup, fraction: &Argument) -> Outcome<()> {
        let fraction = ground(fraction, "the fraction")?.as_f64().filter(|f| *f > 0.0 && *f < 1.0);
        let fraction =
            fraction.ok_or("the fraction to train on must be a number between 0 and 1")?;
        let mut names = self.data()?.names();
        if names.len() < 2 {
            return Err(
                "a random split needs two or more interpretations: use kfold/4 or fixed_split/6"
                    .into(),
            );
        }
        names.shuffle(&mut ChaCha8Rng::seed_from_u64(self.seed()));
        let trained = ((names.len() as f64 * fraction).round() as usize).clamp(1, names.len() - 1);
        self.evaluate_folds(setup, &[names.split_off(trained)])
    }

    pub fn fixed_split(
        &mut self,
        setup: Setup,
        comment: &Argument,
        train: &Argument,
        test: &Argument,
    ) -> Outcome<()> {
        let known = &self.data()?.examples;
        let (train, test) = (selection(train, known)?, selection(test, known)?);
        let request = EvaluateRequest {
            train: Some(train.clone()),
            test: Some(test),
            predictions: Some(self.needs_predictions()),
            ..EvaluateRequest::default()
        };
        let comment =
            name(comment, "the comment").map_or_else(|_| comment.term.to_string(), Into::into);
        self.output.say(comment).map_err(told)?;
        self.evaluate(setup, (&train, 1.0), |models, progress| models.evaluate(&request, progress))
    }

    /// The file holds facts `test_int(Trial, Fold, Interpretation)`.
    pub fn prepartitioned_kfold(&mut self, setup: Setup, file: &Argument) -> Outcome<()> {
        let path = self.find(&name(file, "the file of folds")?)?;
        let text = files::read_text(&path).map_err(told)?;
        let place = |span: klog_lang::Span| {
            format!("{}, line {}", path.display(), span.position(&text).line)
        };
        let (terms, errors) = read_terms(&text, &self.engine.limits());
        if let Some(error) = errors.first() {
            return Err(format!("{}: {}", place(error.span), error.message));
        }
        let (known, mut folds) = (self.data()?.names(), BTreeMap::<_, Vec<Value>>::new());
        for term in
            terms.iter().filter(|term| term.callable().is_some_and(|(name, _)| name == "test_int"))
        {
            let args = term
                .children()
                .map(|arg| if let TermKind::Const(value) = &arg.kind { Some(value) } else { None });
            match args.collect::<Option<Vec<_>>>().as_deref() {
                Some(&[trial, fold, name]) if known.binary_search(name).is_ok() => {
                    folds.entry((trial, fold)).or_default().push(name.clone());
                }
                _ => {
                    return Err(format!(
                        "{}: `{term}` names no trial, fold and attached interpretation",
                        place(term.span)
                    ));
                }
            }
        }
        if folds.is_empty() {
            return Err(format!(
                "{} has no fact test_int(Trial, Fold, Interpretation)",
                path.display()
            ));
        }
        self.evaluate_folds(setup, &Vec::from_iter(folds.into_values()))
    }
}
