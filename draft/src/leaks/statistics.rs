//! How closely two lists of numbers go together.

/// Fewer pairs than this show nothing.
const FEWEST_PAIRS: usize = 12;

/// Pearson's correlation, or 0 where it is not defined.
pub fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let count = pairs.len() as f64;
    let (x, y) =
        pairs.iter().fold((0.0, 0.0), |sum, own| (sum.0 + own.0 / count, sum.1 + own.1 / count));
    let sum =
        |term: fn(f64, f64) -> f64| pairs.iter().map(|own| term(own.0 - x, own.1 - y)).sum::<f64>();
    let found = sum(|x, y| x * y) / (sum(|x, _| x * x) * sum(|_, y| y * y)).sqrt();
    if pairs.len() >= FEWEST_PAIRS && found.is_finite() { found } else { 0.0 }
}

/// Spearman's.
pub fn rank_correlation(pairs: &[(f64, f64)]) -> f64 {
    let (one, other): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    correlation(&Vec::from_iter(ranks(&one).into_iter().zip(ranks(&other))))
}

/// Equal numbers share the mean of their ranks.
fn ranks(numbers: &[f64]) -> Vec<f64> {
    let mut sorted = numbers.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |number: &f64| {
        sorted.partition_point(|own| own < number) + sorted.partition_point(|own| own <= number)
    };
    numbers.iter().map(|number| rank(number) as f64).collect()
}

/// A share that was explained among so many cases, or 0 if chance would do as well.
pub fn beyond_chance(share: f64, cases: usize) -> f64 {
    if share * (cases as f64).sqrt() >= 3.5 { share } else { 0.0 }
}
