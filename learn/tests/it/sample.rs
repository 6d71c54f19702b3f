//! Sparse vectors whose labels follow a planted linear rule, with noise.

use klog_learn::{ClassWeight, Example, Fold, Label, LabelKind, Matrix, Method, Recipe, Sparse};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Sample {
    vectors: Vec<(Vec<u32>, Vec<f64>)>,
    pub examples: Vec<Example>,
}

impl Sample {
    pub fn new(kind: LabelKind, count: usize) -> Sample {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut sample = Sample { vectors: Vec::new(), examples: Vec::new() };
        for row in 0..count {
            let mut indices = vec![1, 2, 3, random.random_range(10..20)];
            indices.extend([1000 + row as u32, 100_000 + row as u32]);
            let mut values: Vec<f64> = (0..6).map(|_| random.random_range(-1.0..1.0)).collect();
            values[3..].iter_mut().for_each(|value| *value *= 0.2);
            let signal = values[0] - 0.5 * values[1] + random.random_range(-0.2..0.2);
            let label = match kind {
                LabelKind::Regression => Label::Number(100.0 + signal),
                LabelKind::Classes(2) => Label::Class(usize::from(signal > 0.3)),
                LabelKind::Classes(_) => Label::Class(LabelKind::leading(&values[..3])),
            };
            sample.push(indices, values, label);
        }
        sample
    }

    /// Two classes that no line separates.
    pub fn exclusive_or(count: usize) -> Sample {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let mut sample = Sample { vectors: Vec::new(), examples: Vec::new() };
        for _ in 0..count {
            let (x, y) = (random.random_range(-1.0..1.0), random.random_range(-1.0..1.0));
            sample.push(vec![1, 2], vec![x, y], Label::Class(usize::from(x * y > 0.0)));
        }
        sample
    }

    fn push(&mut self, indices: Vec<u32>, values: Vec<f64>, label: Label) {
        self.examples.push(Example { row: self.vectors.len(), label });
        self.vectors.push((indices, values));
    }

    pub fn vector(&self, row: usize) -> Sparse<'_> {
        Sparse { indices: &self.vectors[row].0, values: &self.vectors[row].1 }
    }

    pub fn matrix(&self) -> Matrix<'_> {
        Matrix::new((0..self.vectors.len()).map(|row| self.vector(row)).collect())
    }

    pub fn folds(&self, count: usize) -> Vec<Fold> {
        let fold = |fold| {
            let (test, train) = self.examples.iter().partition(|e| e.row % count == fold);
            Fold { train, test }
        };
        (0..count).map(fold).collect()
    }
}

pub fn recipe(method: Method) -> Recipe {
    Recipe { method, class_weight: ClassWeight::EQUAL, epsilon: 0.05, seed: 0 }
}
