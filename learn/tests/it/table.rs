//! Dense columns with missing values and categories, and studies of them.

use klog_learn::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sample::recipe;

pub struct Table {
    pub kinds: Vec<DenseKind>,
    pub rows: Vec<Vec<f32>>,
    pub kind: LabelKind,
    pub labels: Vec<Label>,
    /// So many rows share a time.
    pub each_time: usize,
}

impl Table {
    /// Column 0 has twelve categories. The others are numbers from -1 to 1, and a fifth of column 1
    /// is missing. `label` takes a row, and a random number from 0 to 1.
    pub fn new(
        (count, width): (usize, usize),
        kind: LabelKind,
        label: impl Fn(&[f32], f32) -> f32,
    ) -> Table {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        let (mut rows, mut labels) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let mut row: Vec<f32> = (0..width).map(|_| random.random_range(-1.0..1.0)).collect();
            row[0] = random.random_range(0..12) as f32;
            if random.random_bool(0.2) {
                row[1] = f32::NAN;
            }
            labels.push(match (kind, label(&row, random.random())) {
                (LabelKind::Regression, number) => Label::Number(f64::from(number)),
                (_, class) => Label::Class(class as usize),
            });
            rows.push(row);
        }
        let mut kinds = vec![DenseKind::Number; width];
        kinds[0] = DenseKind::Category;
        Table { kinds, rows, kind, labels, each_time: usize::MAX }
    }

    pub fn cases(&self) -> Vec<CaseFeatures<'_>> {
        self.rows.iter().map(|row| CaseFeatures::dense(row)).collect()
    }

    pub fn train(&self, method: Method) -> TrainedModel {
        self.study(method, |study| study.train().unwrap())
    }

    pub fn study<T>(&self, method: Method, work: impl FnOnce(Study) -> T) -> T {
        let matrix = Matrix::with_columns(self.kinds.clone(), &self.cases());
        study(&matrix, (self.kind, &self.labels, self.each_time), method, work)
    }
}

/// Works on a study of these labels, of which so many share a time.
pub fn study<T>(
    matrix: &Matrix,
    (kind, labels, each_time): (LabelKind, &[Label], usize),
    method: Method,
    work: impl FnOnce(Study) -> T,
) -> T {
    let cases = (0..labels.len()).map(|row| Case { time: (row / each_time) as Time, group: 0 });
    let pool = Pool::new(cases.collect(), vec![kind], |_, row, _| Some(labels[row]));
    let (recipe, progress) = (recipe(method), Progress::default());
    work(Study { pool: &pool, job: 0, matrix, recipe, c: Some(1.0), progress: &progress })
}

pub fn held_out(trained: &TrainedModel, metric: Metric) -> f64 {
    Scores::new(trained.model.kind(), &trained.held_out).get(metric).unwrap()
}

/// Checks that the shares of each output add up to its score.
pub fn assert_adds_up(model: &Model, case: CaseFeatures) {
    for (output, score) in model.scores(case).into_iter().enumerate() {
        let Attribution { shares, intercept } = model.attribute(output, case).unwrap();
        let total = intercept + shares.values().sum::<f64>();
        assert!((total - score).abs() < 1e-9 * (1.0 + score.abs()), "{total} for {score}");
    }
}
