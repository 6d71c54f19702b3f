//! The models that a blend is made of: how each scores held-out cases, and how it is fitted.

use foldhash::HashMap;
use rayon::prelude::*;

use super::{Baseline, Correction};
use crate::dense_linear::{DenseProblem, Design};
use crate::model::Scorer;
use crate::objective::{Objective, Target};
use crate::trees::{Binned, BoostingProblem};
use crate::{
    Boosting, CaseFeatures, Error, Example, Fitted, Fold, Label, LabelKind, Method, Trainer,
    TreeLoss,
};

/// Labels are amounts, and Tweedie's loss is tried, if at most one in so many is negative.
const NEGATIVE_AMOUNTS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// On dense columns with a baseline for numbers, it corrects that.
    Linear,
    Trees,
    /// Trees with Tweedie's loss, beside others.
    Tweedie,
    Baseline,
    /// The baseline, and trees that correct it.
    TreesFromBaseline,
}

/// What the folds found of one component.
pub(super) struct Validated<'a> {
    pub component: Component,
    /// The scores of all the folds' test cases, one output after another.
    pub scores: Vec<f64>,
    /// For each output, if the component has anything to choose.
    choices: Vec<Choice<'a>>,
}

/// The held-out scores of components on some folds, each with all the settings that bear on them.
#[derive(Default)]
pub(crate) struct ComponentScores(Vec<(Settings, Vec<f64>)>);

#[derive(PartialEq)]
enum Settings {
    Linear { c: f64 },
    Other(Component, Boosting),
}

enum Choice<'a> {
    Penalty(DenseProblem<'a>, f64),
    Rounds(u32),
}

/// The training cases, in the forms that the components share.
pub(super) struct Components<'a> {
    trainer: Trainer<'a>,
    settings: Boosting,
    c: f64,
    examples: &'a [Example],
    /// Each row's place among the examples.
    places: HashMap<usize, u32>,
    binned: Binned,
    /// For the linear part of `auto`, where the cases have dense columns alone.
    design: Option<Design>,
    baseline: Option<Baseline>,
    /// For numbers that have a baseline.
    correction: Option<Correction>,
}

impl<'a> Components<'a> {
    pub fn new(trainer: Trainer<'a>, settings: Boosting, examples: &'a [Example], c: f64) -> Self {
        let (cases, kinds) = (trainer.matrix.cases(examples), trainer.matrix.kinds());
        let places = examples.iter().map(|example| example.row).zip(0..).collect();
        let auto = matches!(trainer.method, Method::Auto(_));
        let clocks =
            trainer.study.filter(|_| auto).map_or_else(Vec::new, |study| study.clocks(examples));
        let (binned, baseline) =
            (Binned::new(kinds, &clocks, &cases), Baseline::new(kinds, trainer.kind, &cases));
        let design = (auto && trainer.matrix.is_dense()).then(|| Design::new(kinds, &cases));
        let numbers = examples.iter().filter_map(|example| example.label.number());
        let correction = baseline
            .filter(|_| trainer.kind == LabelKind::Regression)
            .map(|baseline| Correction::new(baseline, numbers));
        Components { trainer, settings, c, examples, places, binned, design, baseline, correction }
    }

    /// Those that suit the method and the labels.
    pub fn list(&self) -> Vec<Component> {
        let auto = matches!(self.trainer.method, Method::Auto(_));
        let numbers = || self.examples.iter().filter_map(|example| example.label.number());
        let negative = numbers().filter(|&number| number < 0.0).count();
        let amounts =
            negative * NEGATIVE_AMOUNTS <= self.examples.len() && numbers().any(|n| n > 0.0);
        let (baseline, regression) =
            (auto && self.baseline.is_some(), self.trainer.kind == LabelKind::Regression);
        let all = [
            (Component::Linear, auto),
            (Component::Trees, true),
            // A correction grows with the amount already, which is what Tweedie's loss is for.
            (Component::Tweedie, auto && amounts && !baseline),
            (Component::Baseline, baseline),
            (Component::TreesFromBaseline, baseline && regression),
        ];
        all.into_iter().filter_map(|(component, suits)| suits.then_some(component)).collect()
    }

    /// The folds must be of the training cases.
    pub fn validate(&self, component: Component, folds: &[Fold]) -> Result<Validated<'_>, Error> {
        let outputs = 0..self.trainer.kind.outputs();
        let tested = || folds.iter().flat_map(|fold| &fold.test).map(|example| self.case(example));
        let (choices, mut scores): (Vec<Choice>, Vec<Vec<f64>>) = match (component, self.baseline) {
            (Component::Linear, _) if self.design.is_none() => {
                let scored = self.trainer.linear().validate(folds, self.c)?.concat();
                (
                    Vec::new(),
                    outputs.map(|at| scored.iter().map(|s| s.scores[at]).collect()).collect(),
                )
            }
            (Component::Baseline, Some(baseline)) => {
                (Vec::new(), vec![tested().map(|case| baseline.score(case)).collect()])
            }
            _ => {
                let validate = |output| self.validate_output(component, output, folds);
                outputs.into_par_iter().map(validate).collect::<Result<_, _>>()?
            }
        };
        if let Some(correction) = self.correction_of(component) {
            for (score, case) in scores[0].iter_mut().zip(tested()) {
                *score = correction.apply(case, *score);
            }
        }
        Ok(Validated { component, scores: scores.concat(), choices })
    }

    /// As [`validate`](Self::validate), unless the scores are known. The result cannot be fitted.
    pub fn validate_once(
        &self,
        component: Component,
        folds: &[Fold],
        ComponentScores(known): &mut ComponentScores,
    ) -> Result<Validated<'_>, Error> {
        let settings = match component {
            Component::Linear => Settings::Linear { c: self.c },
            _ => Settings::Other(component, self.settings),
        };
        if let Some((_, scores)) = known.iter().find(|known| known.0 == settings) {
            return Ok(Validated { component, scores: scores.clone(), choices: Vec::new() });
        }
        let validated = self.validate(component, folds)?;
        known.push((settings, validated.scores.clone()));
        Ok(validated)
    }

    fn validate_output(
        &self,
        component: Component,
        output: usize,
        folds: &[Fold],
    ) -> Result<(Choice<'_>, Vec<f64>), Error> {
        let targets = |examples| self.targets(component, output, examples);
        let folds =
            Vec::from_iter(folds.iter().map(|fold| [&fold.train[..], &fold.test].map(targets)));
        if let Some(problem) = self.dense_problem().filter(|_| component == Component::Linear) {
            let (penalty, scores) = problem.validate(&folds)?;
            return Ok((Choice::Penalty(problem, penalty), scores));
        }
        let (rounds, scores) = self.boosting_problem(component).validate(&folds)?;
        Ok((Choice::Rounds(rounds), scores))
    }

    /// A scorer for each output.
    pub fn fit(&self, validated: &Validated) -> Result<Fitted<Vec<Scorer>>, Error> {
        let component = validated.component;
        match (component, self.baseline) {
            (Component::Linear, _) if self.design.is_none() => {
                Ok(self.trainer.linear().fit(self.examples, self.c)?.map(|model| model.scorers))
            }
            (Component::Baseline, Some(baseline)) => {
                Ok(Fitted::new(vec![Scorer::Baseline(baseline)], true))
            }
            _ => {
                let fit = |(output, choice)| self.fit_output(component, output, choice);
                let outputs = validated.choices.par_iter().enumerate().map(fit);
                let outputs = outputs.collect::<Result<Vec<_>, _>>()?;
                let converged = outputs.iter().all(|fitted| fitted.converged);
                Ok(Fitted::new(
                    outputs.into_iter().map(|fitted| fitted.result).collect(),
                    converged,
                ))
            }
        }
    }

    fn fit_output(
        &self,
        component: Component,
        output: usize,
        choice: &Choice,
    ) -> Result<Fitted<Scorer>, Error> {
        let targets = self.targets(component, output, self.examples);
        let fitted = match choice {
            Choice::Penalty(problem, penalty) => problem.fit(&targets, *penalty)?,
            Choice::Rounds(rounds) => {
                let forest = self.boosting_problem(component).fit(&targets, *rounds)?;
                Fitted::new(Scorer::Trees(forest), true)
            }
        };
        Ok(fitted.map(|scorer| match self.correction_of(component) {
            Some(correction) => Scorer::Corrected { correction, scorer: Box::new(scorer) },
            None => scorer,
        }))
    }

    pub fn objective(&self, component: Component) -> Objective {
        match (component, self.settings.loss) {
            _ if self.trainer.kind != LabelKind::Regression => Objective::Logistic,
            (Component::Tweedie, _) | (Component::Trees, TreeLoss::Tweedie) => Objective::Tweedie,
            (_, TreeLoss::Absolute) => Objective::Absolute,
            _ => Objective::Squared,
        }
    }

    fn boosting_problem(&self, component: Component) -> BoostingProblem<'_> {
        BoostingProblem {
            binned: &self.binned,
            objective: self.objective(component),
            settings: self.settings,
            seed: self.trainer.recipe.seed,
            progress: self.trainer.progress,
        }
    }

    fn dense_problem(&self) -> Option<DenseProblem<'_>> {
        let regression = self.trainer.kind == LabelKind::Regression;
        let objective = if regression { Objective::Squared } else { Objective::Logistic };
        Some(DenseProblem {
            design: self.design.as_ref()?,
            objective,
            c: self.c,
            progress: self.trainer.progress,
        })
    }

    fn correction_of(&self, component: Component) -> Option<Correction> {
        self.correction.filter(|_| match component {
            Component::Linear => self.design.is_some(),
            other => other == Component::TreesFromBaseline,
        })
    }

    fn case(&self, example: &Example) -> CaseFeatures<'a> {
        self.trainer.matrix.case(example.row)
    }

    /// What a component is to learn for one output.
    fn targets(&self, component: Component, output: usize, of: &[Example]) -> Vec<Target> {
        let (clipped, correction) =
            (self.objective(component) == Objective::Tweedie, self.correction_of(component));
        let target = |example: &Example| {
            let label = as_number(self.trainer.kind, output, example.label);
            let label = if clipped { label.max(0.0) } else { label };
            let plain = Target { place: self.places[&example.row], label, weight: 1.0 };
            correction.map_or(plain, |correction| correction.target(self.case(example), plain))
        };
        of.iter().map(target).collect()
    }
}

/// A class is 1 for the output that scores it, and 0 for the others.
pub(super) fn as_number(kind: LabelKind, output: usize, label: Label) -> f64 {
    match label {
        Label::Class(class) => f64::from(u8::from(class == kind.class_of(output))),
        Label::Number(number) => number,
    }
}
