//! Times ten linear SVM fits on a libsvm file, each without every tenth vector, from the vectors
//! as they are to the scores of those left out. Prints the median seconds, then each objective.
//!
//! `benches/run solver` runs this beside LIBLINEAR.

use std::error::Error;
use std::time::Instant;

use klog_learn::*;
use rayon::prelude::*;

const FOLDS: usize = 10;
const RUNS: usize = 5;

struct Line {
    class: usize,
    indices: Vec<u32>,
    values: Vec<f64>,
}

fn read_line(text: &str) -> Option<Line> {
    let mut words = text.split('#').next()?.split_whitespace();
    let class = usize::from(words.next()?.parse::<f64>().ok()? > 0.0);
    let entry = |word: &str| {
        let (index, value) = word.split_once(':')?;
        index.parse::<u32>().ok().zip(value.parse::<f64>().ok())
    };
    let (indices, values) = words.map(entry).collect::<Option<_>>()?;
    Some(Line { class, indices, values })
}

fn objective(model: &Model, vectors: &[Sparse], examples: &[Example]) -> Option<f64> {
    let linear = model.linear(0)?;
    let weights = linear.weights().iter().map(|weight| weight.1).chain([linear.intercept()]);
    let loss = |example: &Example| {
        let sign = if example.label == Label::Class(1) { 1.0 } else { -1.0 };
        (1.0 - sign * model.scores(vectors[example.row])[0]).max(0.0).powi(2)
    };
    Some(weights.map(|w| w * w / 2.0).chain(examples.iter().map(loss)).sum())
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a libsvm file")?;
    let lines: Option<Vec<Line>> = std::fs::read_to_string(path)?.lines().map(read_line).collect();
    let lines = lines.ok_or("that is no libsvm file")?;
    let vectors: Vec<_> =
        lines.iter().map(|line| Sparse { indices: &line.indices, values: &line.values }).collect();
    let fold = |fold| {
        let example = |row: usize| Example { row, label: Label::Class(lines[row].class) };
        let (test, train) = (0..lines.len()).map(example).partition(|e| e.row % FOLDS == fold);
        Fold { train, test }
    };
    let folds: Vec<Fold> = (0..FOLDS).map(fold).collect();
    let method = Method::Svm { loss: Loss::SquaredHinge, epochs: 1000 };
    let recipe = Recipe { method, class_weight: ClassWeight::EQUAL, epsilon: 0.0, seed: 0 };
    let progress = Progress::default();

    let mut times = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        let matrix = Matrix::new(vectors.clone());
        let trainer = Trainer::new(&matrix, LabelKind::Classes(2), &recipe, &progress);
        folds.par_iter().try_for_each(|fold| trainer.test(fold, 1.0).map(drop))?;
        times.push(start.elapsed());
    }
    times.sort();
    println!("{}", times[RUNS / 2].as_secs_f64());

    let matrix = Matrix::new(vectors.clone());
    for fold in &folds {
        let fitted = Trainer::new(&matrix, LabelKind::Classes(2), &recipe, &progress)
            .fit(&fold.train, 1.0)?;
        println!("{}", objective(&fitted.result, &vectors, &fold.train).ok_or("not linear")?);
    }
    Ok(())
}
