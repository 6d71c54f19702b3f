//! Accumulators and exact sums, judged by a pass over the sorted items and by big integers.

use std::cmp::Ordering;

use klog_lang::{Accumulator, Aggregate, ExactSum, FoldError, Limits, Row, Value, add, evaluate};
use num_bigint::BigInt;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A number in units of 2^-1074. Infinity counts as 2^1024.
fn units(number: &Value) -> BigInt {
    match *number {
        Value::Int(int) => BigInt::from(int) << 1074,
        Value::Float(float) => {
            let (exponent, fraction) = (float.to_bits() << 1 >> 53, float.to_bits() << 12 >> 12);
            let size = match exponent {
                0 => BigInt::from(fraction),
                _ => BigInt::from(fraction + (1 << 52)) << (exponent - 1),
            };
            if float < 0.0 { -size } else { size }
        }
        _ => panic!("{number} is no number"),
    }
}

/// The nearest float, or the even one of two, found by halving the range of their bits.
fn nearest(sum: &BigInt) -> Option<f64> {
    let size = BigInt::from(sum.magnitude().clone());
    let at = |bits| units(&Value::Float(f64::from_bits(bits)));
    let (mut low, mut high) = (0, f64::INFINITY.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if at(middle) <= size { &mut low } else { &mut high }) = middle;
    }
    let bits =
        [low, high].into_iter().min_by_key(|&b| ((at(b) - &size).magnitude().clone(), b % 2));
    let float = f64::from_bits(bits.unwrap());
    float.is_finite().then_some(if size == *sum { float } else { -float })
}

fn sum(items: &[(Value, i64)]) -> Result<Value, String> {
    let values: Vec<_> = items.iter().map(|(item, copies)| (evaluate(item), *copies)).collect();
    let numbers = values.iter().filter(|(value, _)| matches!(value, Ok(Some(_))));
    let small = numbers.map(|number| number.1).sum::<i64>() <= 1000;
    let (mut total, mut exact, mut floats) = (Value::Int(0), BigInt::ZERO, false);
    for (value, copies) in values {
        let Some(value) = value? else { continue };
        exact += units(&value) * copies;
        floats |= matches!(value, Value::Float(_));
        total = match (total, &value) {
            (total, _) if !small => total,
            (total @ Value::Int(_), Value::Int(int)) => {
                let all = int.checked_mul(copies).ok_or("integer overflow in a sum")?;
                add(&total, &Value::Int(all))?
            }
            (total, _) => (0..copies).try_fold(total, |total, _| add(&total, &value))?,
        };
    }
    Ok(match (small, floats) {
        (true, _) => total,
        (_, true) => Value::Float(nearest(&exact).ok_or("float overflow in a sum")?),
        _ => Value::Int((exact >> 1074u32).try_into().or(Err("integer overflow in a sum"))?),
    })
}

/// The first of the most extreme terms, with its position.
fn extreme(terms: Vec<&Value>, wanted: Ordering) -> Result<Option<(Value, usize)>, String> {
    let mut best: Option<(Value, usize)> = None;
    for (at, term) in terms.into_iter().enumerate() {
        let text = matches!((term, &best), (Value::Atom(_), None | Some((Value::Atom(_), _))));
        let Some(value) = (if text { Some(term.clone()) } else { evaluate(term)? }) else {
            continue;
        };
        let order = |best: &Value| match (&value, best) {
            (Value::Int(_), Value::Float(_)) | (Value::Float(_), Value::Int(_)) => {
                units(&value).cmp(&units(best))
            }
            _ => value.cmp(best),
        };
        if best.as_ref().is_none_or(|best| order(&best.0) == wanted) {
            best = Some((value, at));
        }
    }
    Ok(best)
}

fn obvious(aggregate: Aggregate, bag: &[(Value, i64)]) -> Result<Option<Value>, String> {
    let mut sorted = bag.to_vec();
    sorted.sort();
    let merge = |run: &[(Value, i64)]| (run[0].0.clone(), run.iter().map(|item| item.1).sum());
    let items: Vec<(Value, i64)> = sorted.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
    let distinct = || items.iter().map(|item| &item.0);
    let witnessed = |name: &str, wanted| {
        let pairs: Vec<&[Value]> = (distinct())
            .map(|item| if let Value::Compound(pair) = item { &pair.args[..] } else { &[] })
            .collect();
        let best = extreme(pairs.iter().map(|pair| &pair[0]).collect(), wanted)?;
        Ok(best.map(|(value, at)| Value::compound(name.into(), vec![value, pairs[at][1].clone()])))
    };
    Ok(match aggregate {
        Aggregate::Count => Some(Value::Int(items.iter().map(|item| item.1).sum())),
        Aggregate::Sum => Some(sum(&items)?),
        Aggregate::Max => extreme(distinct().collect(), Ordering::Greater)?.map(|best| best.0),
        Aggregate::Min => extreme(distinct().collect(), Ordering::Less)?.map(|best| best.0),
        Aggregate::MaxWitness => return witnessed("max", Ordering::Greater),
        Aggregate::MinWitness => return witnessed("min", Ordering::Less),
        Aggregate::Bag => {
            Some(Value::list(items.iter().flat_map(|(item, n)| vec![item.clone(); *n as usize])))
        }
        Aggregate::Set => Some(Value::list(distinct().cloned())),
        Aggregate::Least => distinct().next().cloned(),
    })
}

const KINDS: usize = 11;

fn term(kind: usize, rng: &mut ChaCha8Rng) -> Value {
    let apply = |name: &str, args: &[Value]| Value::compound(name.into(), args.to_vec());
    let floats = |rng: &mut ChaCha8Rng, all: &[f64]| Value::Float(*all.choose(rng).unwrap());
    match kind {
        0 => Value::Int(rng.random_range(-1..2)),
        1 => floats(rng, &[-1.0, -0.0, 0.0, 1.0]),
        2 => Value::Float(f64::from(rng.random_range(-9999..9999)) / 100.0),
        3 => Value::Int(rng.random::<i64>() >> rng.random_range(0..12)),
        4 => floats(rng, &[f64::MAX, f64::MIN, 1e300, 5e-324, 9007199254740992.0]),
        5 => Value::Missing,
        6 => Value::atom(format!("2020-03-0{}", rng.random_range(1..5))),
        7 => Value::atom(["e", "pi", "zinc"].choose(rng).unwrap()),
        8 => apply("*", &[term(rng.random_range(0..2), rng), term(rng.random_range(0..2), rng)]),
        9 => apply("/", &[term(*[2, 5].choose(rng).unwrap(), rng), term(0, rng)]),
        _ => Value::list(vec![Value::Int(97); rng.random_range(0..3)]),
    }
}

#[test]
fn accumulators_agree_with_a_pass_over_the_sorted_items() {
    use Aggregate::*;
    let mut large_float_sums = 0;
    for seed in 0..900 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let all = [Sum, Sum, Sum, Max, Min, MaxWitness, MinWitness, Count, Bag, Set, Least];
        let aggregate = all[seed as usize % all.len()];
        let kinds: Vec<usize> = (0..3).map(|_| rng.random_range(0..KINDS)).collect();
        let most_copies = if aggregate == Sum { *[1, 3, 400].choose(rng).unwrap() } else { 2 };
        let (mut accumulator, mut bag) = (Accumulator::new(aggregate), Vec::new());
        for _ in 0..30 {
            let (item, copies) = if !bag.is_empty() && rng.random_bool(0.4) {
                let (item, copies): (Value, i64) = bag.swap_remove(rng.random_range(0..bag.len()));
                (item, -copies)
            } else {
                let mut item = term(*kinds.choose(rng).unwrap(), rng);
                if matches!(aggregate, MaxWitness | MinWitness) {
                    item = Value::compound("-".into(), vec![item, term(0, rng)]);
                }
                bag.push((item, rng.random_range(1..=most_copies)));
                bag[bag.len() - 1].clone()
            };
            accumulator.add(Row::new([&item]).cells().next().unwrap(), copies);
            let expected = obvious(aggregate, &bag).map_err(FoldError::Raised);
            let large = bag.iter().map(|item| item.1).sum::<i64>() > 1000;
            large_float_sums += usize::from(large && matches!(expected, Ok(Some(Value::Float(_)))));
            let found = accumulator.result(&Limits::default());
            assert_eq!(found, expected, "seed {seed}: {aggregate:?} of {bag:?}");
        }
    }
    assert!(large_float_sums > 100, "only {large_float_sums} sums were exact");
}

#[test]
fn a_thousand_numbers_are_added_in_order_and_more_are_added_exactly() {
    let row = Row::new(&[Value::Float(0.1), Value::Int(0), Value::Missing]);
    let [tenth, zero, missing] = [0, 1, 2].map(|at| row.cells().nth(at).unwrap());
    let mut sum = Accumulator::new(Aggregate::Sum);
    for (item, copies, expected) in [
        (tenth, 1000, 99.9999999999986),
        (missing, 5, 99.9999999999986),
        (zero, 1, 100.0),
        (zero, -1, 99.9999999999986),
        (tenth, (1 << 40) - 1000, 109951162777.6),
    ] {
        sum.add(item, copies);
        assert_eq!(sum.result(&Limits::default()), Ok(Some(Value::Float(expected))));
    }
}

#[test]
fn exact_sums_are_rounded_correctly() {
    for seed in 0..300 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // Exponents lie close together and fractions have few bits, so that sums cancel and tie.
        let anywhere = rng.random_range(0..2047);
        let middle: i64 = *[0, 1023, 1080, 2046, anywhere].choose(rng).unwrap();
        let spread = *[2, 60, 2000].choose(rng).unwrap();
        let (mut sum, mut exact, mut added) = (ExactSum::default(), BigInt::ZERO, Vec::new());
        for _ in 0..20 {
            let exponent = (middle + rng.random_range(-spread..spread)).clamp(0, 2046) as u64;
            let fraction = *[0, 1, (1 << 52) - 1, rng.random::<u64>() >> 12].choose(rng).unwrap();
            let float = f64::from_bits(rng.random_range(0..2) << 63 | exponent << 52 | fraction);
            let (number, copies) = match rng.random_range(0..10) {
                0..3 if !added.is_empty() => added.swap_remove(rng.random_range(0..added.len())),
                3 if middle > 1000 => (Value::Int(rng.random()), 1),
                4 => (Value::Float(float), rng.random_range(1..i64::MAX)),
                _ => (Value::Float(float), 1),
            };
            match number {
                Value::Int(int) => sum.add_int(int, copies),
                _ => sum.add_float(number.as_f64().unwrap(), copies),
            }
            exact += units(&number) * copies;
            added.extend((copies > 0).then_some((number, -copies)));
            let (found, expected) = (sum.to_float(), nearest(&exact));
            assert_eq!(found.map(f64::to_bits), expected.map(f64::to_bits), "seed {seed}");
        }
    }
}
