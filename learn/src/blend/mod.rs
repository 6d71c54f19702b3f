//! The learners that validate themselves: trees alone, and `auto`'s blend of several models.
//!
//! Each component first scores cases that are held out from it. Those scores choose the number of
//! trees, the weights, the probabilities and the threshold. The components that got any weight are
//! then fitted again, to all the cases.
//!
//! For two classes a score is the logarithm of the odds less that of the threshold. So zero is the
//! line, as for every other learner, and the label agrees with the probability.

mod baseline;
mod clocks;
mod components;
mod correction;
mod threshold;
mod weights;

pub(crate) use self::baseline::Baseline;
pub use self::components::Component;
pub(crate) use self::components::ComponentScores;
use self::components::{Components, Validated, as_number};
pub(crate) use self::correction::Correction;
use crate::model::Scorer;
use crate::{
    Boosting, Calibration, Error, Example, Fitted, Fold, LabelKind, Model, Scored, Trainer,
};

/// Each fold costs a fit of every component, so no more are taken once they hold out so many cases,
/// and so many that are not of the commonest class.
const ENOUGH_HELD_OUT: usize = 4000;
const ENOUGH_OF_OTHER_CLASSES: usize = 400;
/// A fold trains on at least one case in so many. A horizon can leave it fewer, and what suits those
/// says little about a model of all.
const LEAST_TRAINING_SHARE: usize = 20;

/// What a fit chose on its held-out cases.
#[derive(Clone, Debug)]
pub struct Blended {
    /// The components that it tried, with weights that add up to 1.
    pub weights: Vec<(Component, f64)>,
    pub calibration: Calibration,
    /// None of these trained the models that scored it, but they made the choices, so they flatter
    /// a little. It is empty where the cases were too few.
    pub held_out: Vec<Scored>,
}

/// A blend's scores as a function of its components'.
struct Combination {
    /// By component.
    factors: Vec<f64>,
    /// By output.
    intercepts: Vec<f64>,
    floor: f64,
}

impl Trainer<'_> {
    pub(crate) fn blend(
        &self,
        settings: Boosting,
        examples: &[Example],
        c: f64,
    ) -> Result<Fitted<Model>, Error> {
        self.check_blend(examples)?;
        let folds = self.enough_folds(examples);
        let components = Components::new(*self, settings, examples, c);
        let validate = |component| components.validate(component, &folds);
        let validated =
            components.list().into_iter().map(validate).collect::<Result<Vec<_>, _>>()?;
        let (combination, blended) =
            self.combine(settings, (examples, &folds), &components, &validated);
        let fitted = combination.fit(&components, &validated)?;
        let fitted = fitted.map(|scorers| Model { kind: self.kind, scorers });
        Ok(Fitted { blended: Some(blended), ..fitted })
    }

    /// The blend's scores of each fold's test cases, which also make its choices. `known` must be
    /// of this matrix and these folds, and spares the components that it has.
    pub(crate) fn validate_blend(
        &self,
        settings: Boosting,
        (examples, folds): (&[Example], &[Fold]),
        c: f64,
        known: &mut ComponentScores,
    ) -> Result<Vec<Vec<Scored>>, Error> {
        self.check_blend(examples)?;
        let components = Components::new(*self, settings, examples, c);
        let validate = |component| components.validate_once(component, folds, known);
        let validated =
            components.list().into_iter().map(validate).collect::<Result<Vec<_>, _>>()?;
        let (_, blended) = self.combine(settings, (examples, folds), &components, &validated);
        let mut held_out = blended.held_out.into_iter();
        Ok(folds.iter().map(|fold| held_out.by_ref().take(fold.test.len()).collect()).collect())
    }

    fn check_blend(&self, examples: &[Example]) -> Result<(), Error> {
        self.check(examples)?;
        self.progress.proceed()?;
        let numbers = examples.iter().filter_map(|example| example.label.number());
        let squares: f64 = numbers.map(|number| number * number).sum();
        if squares.is_finite() { Ok(()) } else { Err(Error::Overflow) }
    }

    /// Chooses the weights, the probabilities and the threshold.
    fn combine(
        &self,
        settings: Boosting,
        (examples, folds): (&[Example], &[Fold]),
        components: &Components,
        validated: &[Validated],
    ) -> (Combination, Blended) {
        let tested: Vec<Example> = folds.iter().flat_map(|fold| &fold.test).copied().collect();
        let labels = |output| tested.iter().map(move |e| as_number(self.kind, output, e.label));
        let labels: Vec<f64> = (0..self.kind.outputs()).flat_map(labels).collect();
        let mut numbers = examples.iter().filter_map(|example| example.label.number());
        let never_negative = self.kind == LabelKind::Regression && numbers.all(|n| n >= 0.0);
        let floor = if never_negative { 0.0 } else { f64::NEG_INFINITY };
        let (weights, mut combination) = self.weigh(components, validated, &labels, floor);
        let mut line = 0.0;
        if self.kind != LabelKind::Regression {
            let held_out = combination.held_out(validated, &tested);
            combination.rescale(Calibration::fit(&held_out).unwrap_or(Calibration::log_odds(0.0)));
            combination.weigh_classes(&self.class_weights(examples, 0));
        }
        if self.kind == LabelKind::Classes(2) {
            let held_out = combination.held_out(validated, &tested);
            let scores: Vec<f64> = held_out.iter().map(|scored| scored.scores[0]).collect();
            line = settings.threshold.line(&scores, &labels);
            combination.intercepts[0] -= line;
        }
        let blended = Blended {
            weights: validated.iter().map(|validated| validated.component).zip(weights).collect(),
            calibration: Calibration::log_odds(line),
            held_out: combination.held_out(validated, &tested),
        };
        (combination, blended)
    }

    /// The first few of the study's validation folds: where cases have times, the newest.
    pub(crate) fn enough_folds(&self, examples: &[Example]) -> Vec<Fold> {
        let least = examples.len() / LEAST_TRAINING_SHARE;
        let mut folds =
            self.study.map_or_else(Vec::new, |study| study.folds_that_train_on(least, examples));
        let (mut cases, mut classes) = (0, vec![0; self.kind.outputs() + 1]);
        let enough = folds.iter().position(|fold| {
            cases += fold.test.len();
            fold.test.iter().filter_map(|e| e.label.class()).for_each(|class| classes[class] += 1);
            let others = cases - classes.iter().max().unwrap_or(&0);
            cases >= ENOUGH_HELD_OUT && others >= ENOUGH_OF_OTHER_CLASSES
        });
        folds.truncate(enough.map_or(usize::MAX, |last| last + 1));
        folds
    }

    /// For classes, each component's scores are first made logarithms of odds, to be comparable.
    fn weigh(
        &self,
        components: &Components,
        validated: &[Validated],
        labels: &[f64],
        floor: f64,
    ) -> (Vec<f64>, Combination) {
        let scale = |Validated { component, scores, .. }: &Validated| match component {
            _ if self.kind == LabelKind::Regression => Calibration::log_odds(0.0),
            _ if !labels.is_empty() => {
                Calibration::sigmoid(scores.iter().zip(labels).map(|(&s, &label)| (s, label > 0.0)))
            }
            Component::Linear if !self.matrix.is_dense() => Calibration::default(),
            _ => Calibration::log_odds(0.0),
        };
        let scales: Vec<Calibration> = validated.iter().map(scale).collect();
        let scaled = |(validated, scale): (&Validated, &Calibration)| {
            validated.scores.iter().map(|score| scale.slope * score + scale.offset).collect()
        };
        let scaled: Vec<Vec<f64>> = validated.iter().zip(&scales).map(scaled).collect();
        let objective = components.objective(Component::Linear);
        let loss = |label, score: f64| objective.loss(label, score.max(floor));
        let mut weights = weights::weights(&scaled, labels, self.kind, loss, self.recipe.seed);
        if weights.len() > 1 && self.matrix.kinds().is_empty() {
            weights = weights::or_usual(weights, &scaled, labels, self.kind.outputs(), loss);
        }
        let weighted = || weights.iter().zip(&scales);
        let intercept = weighted().map(|(weight, scale)| weight * scale.offset).sum();
        let factors = weighted().map(|(weight, scale)| weight * scale.slope).collect();
        (weights, Combination { factors, intercepts: vec![intercept; self.kind.outputs()], floor })
    }
}

impl Combination {
    fn held_out(&self, validated: &[Validated], tested: &[Example]) -> Vec<Scored> {
        let scored = |(at, &example): (usize, &Example)| {
            let score = |(output, intercept): (usize, &f64)| {
                let scores = validated.iter().map(|one| one.scores[output * tested.len() + at]);
                let sum: f64 =
                    scores.zip(&self.factors).map(|(score, factor)| factor * score).sum();
                (sum + intercept).max(self.floor)
            };
            Scored { example, scores: self.intercepts.iter().enumerate().map(score).collect() }
        };
        tested.iter().enumerate().map(scored).collect()
    }

    fn rescale(&mut self, Calibration { slope, offset }: Calibration) {
        self.factors.iter_mut().for_each(|factor| *factor *= slope);
        self.intercepts.iter_mut().for_each(|intercept| *intercept = slope * *intercept + offset);
    }

    /// Multiplies each class's odds by its weight, as fitting to weighted cases would at best.
    fn weigh_classes(&mut self, weights: &[f64]) {
        if let ([intercept], [negative, positive]) = (&mut self.intercepts[..], weights) {
            *intercept += libm::log(positive / negative);
        } else {
            self.intercepts.iter_mut().zip(weights).for_each(|(sum, &w)| *sum += libm::log(w));
        }
    }

    /// A scorer for each output.
    fn fit(
        &self,
        components: &Components,
        validated: &[Validated],
    ) -> Result<Fitted<Vec<Scorer>>, Error> {
        let (mut outputs, mut converged) = (vec![Vec::new(); self.intercepts.len()], true);
        for (validated, &factor) in validated.iter().zip(&self.factors).filter(|one| *one.1 > 0.0) {
            let fitted = components.fit(validated)?;
            converged &= fitted.converged;
            for (parts, scorer) in outputs.iter_mut().zip(fitted.result) {
                parts.push((factor, scorer));
            }
        }
        let blend = |(parts, &intercept)| Scorer::Blend { parts, intercept, floor: self.floor };
        Ok(Fitted::new(outputs.into_iter().zip(&self.intercepts).map(blend).collect(), converged))
    }
}
