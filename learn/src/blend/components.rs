//! The models that a blend is made of: how each scores held-out cases, and how it is fitted.

use foldhash::HashMap;
use rayon::prelude::*;

use super::Baseline;
use crate::model::Scorer;
use crate::trees::{Binned, BoostingProblem, LabelledPlace, Objective};
use crate::{
    Boosting, CaseFeatures, Error, Example, Fitted, Fold, Label, LabelKind, Method, Trainer,
    TreeLoss,
};

/// Labels are amounts, and Tweedie's loss is tried, if at most one in so many is negative.
const NEGATIVE_AMOUNTS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Linear,
    Trees,
    /// Trees with Tweedie's loss, beside others.
    Tweedie,
    Baseline,
    /// The baseline, and trees that correct it.
    TreesFromBaseline,
}

/// What the folds found of one component.
pub(super) struct Validated {
    pub component: Component,
    /// The scores of all the folds' test cases, one output after another.
    pub scores: Vec<f64>,
    /// For trees, how many each output had best have.
    rounds: Vec<u32>,
}

/// The training cases, in the forms that the components share.
pub(super) struct Components<'a> {
    trainer: Trainer<'a>,
    settings: Boosting,
    c: f64,
    examples: &'a [Example],
    cases: Vec<CaseFeatures<'a>>,
    /// Each row's place among the examples.
    places: HashMap<usize, u32>,
    binned: Binned,
    baseline: Option<Baseline>,
}

impl<'a> Components<'a> {
    pub fn new(trainer: Trainer<'a>, settings: Boosting, examples: &'a [Example], c: f64) -> Self {
        let (cases, kinds) = (trainer.matrix.cases(examples), trainer.matrix.kinds());
        let places = examples.iter().map(|example| example.row).zip(0..).collect();
        let (binned, baseline) =
            (Binned::new(kinds, &cases), Baseline::new(kinds, trainer.kind, &cases));
        Components { trainer, settings, c, examples, cases, places, binned, baseline }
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
            (Component::Tweedie, auto && amounts),
            (Component::Baseline, baseline),
            (Component::TreesFromBaseline, baseline && regression),
        ];
        all.into_iter().filter_map(|(component, suits)| suits.then_some(component)).collect()
    }

    /// The folds must be of the training cases.
    pub fn validate(&self, component: Component, folds: &[Fold]) -> Result<Validated, Error> {
        let outputs = 0..self.trainer.kind.outputs();
        let tested = || folds.iter().flat_map(|fold| &fold.test);
        let (rounds, mut scores): (Vec<u32>, Vec<Vec<f64>>) = match component {
            Component::Linear => {
                let scored = self.trainer.linear().validate(folds, self.c)?.concat();
                outputs.map(|at| (0, scored.iter().map(|s| s.scores[at]).collect())).unzip()
            }
            Component::Baseline => (Vec::new(), vec![vec![0.0; tested().count()]]),
            _ => {
                let validate = |output| {
                    let labelled = |examples| self.labelled(component, output, examples);
                    let folds =
                        folds.iter().map(|fold| [&fold.train[..], &fold.test].map(labelled));
                    self.problem(component).validate(&folds.collect::<Vec<_>>())
                };
                outputs.into_par_iter().map(validate).collect::<Result<_, _>>()?
            }
        };
        for (score, example) in scores[0].iter_mut().zip(tested()) {
            *score += self.head_start(component, self.places[&example.row]);
        }
        Ok(Validated { component, scores: scores.concat(), rounds })
    }

    /// For each output, the scorers that add up to the component's score.
    pub fn fit(&self, validated: &Validated) -> Result<Fitted<Vec<Vec<Scorer>>>, Error> {
        let component = validated.component;
        let baseline = self.baseline_of(component).map(Scorer::Baseline);
        let trees = |(output, &rounds)| {
            let labelled = self.labelled(component, output, self.examples);
            let forest = Scorer::Trees(self.problem(component).fit(&labelled, rounds)?);
            Ok(baseline.iter().cloned().chain([forest]).collect())
        };
        Ok(match component {
            Component::Linear => {
                let fitted = self.trainer.linear().fit(self.examples, self.c)?;
                fitted.map(|model| model.scorers.into_iter().map(|scorer| vec![scorer]).collect())
            }
            Component::Baseline => Fitted::new(vec![Vec::from_iter(baseline)], true),
            _ => {
                let outputs = validated.rounds.par_iter().enumerate().map(trees);
                Fitted::new(outputs.collect::<Result<_, Error>>()?, true)
            }
        })
    }

    pub fn objective(&self, component: Component) -> Objective {
        match (component, self.settings.loss) {
            _ if self.trainer.kind != LabelKind::Regression => Objective::Logistic,
            (Component::Tweedie, _) | (Component::Trees, TreeLoss::Tweedie) => Objective::Tweedie,
            (_, TreeLoss::Absolute) => Objective::Absolute,
            _ => Objective::Squared,
        }
    }

    fn problem(&self, component: Component) -> BoostingProblem<'_> {
        BoostingProblem {
            binned: &self.binned,
            objective: self.objective(component),
            settings: self.settings,
            seed: self.trainer.recipe.seed,
            progress: self.trainer.progress,
        }
    }

    fn baseline_of(&self, component: Component) -> Option<Baseline> {
        let reads = matches!(component, Component::Baseline | Component::TreesFromBaseline);
        self.baseline.filter(|_| reads)
    }

    /// The part of a case's score that the component takes from the baseline.
    fn head_start(&self, component: Component, place: u32) -> f64 {
        self.baseline_of(component)
            .map_or(0.0, |baseline| baseline.score(self.cases[place as usize]))
    }

    /// What a component's trees are to learn for one output.
    fn labelled(&self, component: Component, output: usize, of: &[Example]) -> Vec<LabelledPlace> {
        let clipped = self.objective(component) == Objective::Tweedie;
        let labelled = |example: &Example| {
            let place = self.places[&example.row];
            let label = as_number(self.trainer.kind, output, example.label);
            (
                place,
                if clipped { label.max(0.0) } else { label - self.head_start(component, place) },
            )
        };
        of.iter().map(labelled).collect()
    }
}

/// A class is 1 for the output that scores it, and 0 for the others.
pub(super) fn as_number(kind: LabelKind, output: usize, label: Label) -> f64 {
    match label {
        Label::Class(class) => f64::from(u8::from(class == kind.class_of(output))),
        Label::Number(number) => number,
    }
}
