//! The rule language, judged by expected rows and by SWI-Prolog.

mod case;
mod cluster;
mod generator;
mod oracle;
mod paper;
mod session;
mod work;

use std::collections::BTreeSet;

use case::{Case, Section};
use generator::Generator;
use klog_lang::{Limits, Predicate};
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use session::{Facts, Session, show};

/// What is wrong with a case, if anything is.
fn check(case: &Case, mut session: Session) -> Result<(), String> {
    for (section, world) in case.sections.iter().zip(case.worlds()) {
        session.change_to(&world)?;
        match section {
            Section::Rows(shown, expected) => compare(&session.rows(shown)?, expected)?,
            Section::Errors(expected) if session.errors() != *expected => {
                return Err(format!("the rule errors are {:#?}", session.errors()));
            }
            _ => {}
        }
    }
    Ok(())
}

fn compare(found: &Facts, expected: &Facts) -> Result<(), String> {
    let (extra, lacking) = (show(&(found - expected)), show(&(expected - found)));
    if found == expected { Ok(()) } else { Err(format!("too many:\n{extra}too few:\n{lacking}")) }
}

/// Runs every case, and then names all that failed.
fn each_case(mut judge: impl FnMut(&Case) -> Result<(), String>) {
    let cases = Case::all();
    assert!(cases.len() >= 60, "only {} cases were found", cases.len());
    let failed = |case: &Case| Some(format!("{}: {}", case.path.display(), judge(case).err()?));
    let failures: Vec<String> = cases.iter().filter_map(failed).collect();
    assert!(failures.is_empty(), "{} failed:\n\n{}", failures.len(), failures.join("\n\n"));
}

/// All the facts, then fewer and fewer, then others, and then all again.
fn retractions(all: &Facts, rng: &mut ChaCha8Rng) -> Vec<Facts> {
    let mut worlds = vec![all.clone()];
    for _ in 0..3 {
        let last = &worlds[worlds.len() - 1];
        let kept = last.len().saturating_sub(rng.random_range(1..=last.len() / 3 + 1));
        worlds.push(last.iter().cloned().choose_multiple(rng, kept).into_iter().collect());
    }
    worlds.push(all.iter().filter(|_| rng.random_bool(0.7)).cloned().collect());
    worlds.push(all.clone());
    worlds
}

/// Takes one running program through the worlds, and compares each with the oracle's answers.
fn agree(
    program: &str,
    shown: &[Predicate],
    worlds: &[Facts],
    workers: &[usize],
) -> Result<usize, String> {
    let sessions: Result<Vec<_>, _> = workers.iter().map(|&n| Session::open(program, n)).collect();
    let (sessions, answers) = (sessions?, oracle::answers(program, shown, worlds)?);
    for mut session in sessions {
        for (world, expected) in worlds.iter().zip(&answers) {
            session.change_to(world)?;
            compare(&session.rows(shown)?, expected)
                .map_err(|difference| format!("{difference}on the facts:\n{}", show(world)))?;
        }
    }
    Ok(answers.iter().map(BTreeSet::len).sum())
}

#[test]
fn cases_give_their_expected_rows() {
    each_case(|case| check(case, Session::open(&case.program, 1)?));
}

/// `UPDATE_CASES=1` writes the oracle's rows into the files instead.
#[test]
#[ignore = "needs swipl"]
fn expected_rows_are_those_of_swi_prolog() {
    each_case(|case| {
        let answers = oracle::answers(&case.program, &case.shown(), &case.worlds())?;
        if std::env::var_os("UPDATE_CASES").is_some() {
            case.rewrite(&answers);
            return Ok(());
        }
        case.sections.iter().zip(&answers).try_for_each(|(section, answers)| match section {
            Section::Rows(_, expected) => compare(expected, answers),
            _ => Ok(()),
        })
    });
}

#[test]
#[ignore = "needs swipl"]
fn cases_agree_with_swi_prolog_after_random_retractions() {
    each_case(|case| {
        let all = case.worlds().into_iter().max_by_key(BTreeSet::len).unwrap_or_default();
        let worlds = retractions(&all, &mut ChaCha8Rng::seed_from_u64(case.program.len() as u64));
        agree(&case.program, &case.shown(), &worlds, &[2]).map(drop)
    });
}

/// The number of rows that agree, unless the program is refused for nesting recursions.
fn compare_random_program(seed: u64) -> Option<usize> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (program, shown) = Generator::program(&mut rng);
    let diagnostics = klog_lang::check(&program, &Limits::default()).diagnostics;
    if diagnostics.iter().any(|found| found.code == "nested_recursion") {
        return None;
    }
    let worlds = retractions(&generator::facts(&mut rng), &mut rng);
    let agreed = agree(&program, &shown, &worlds, &[1, 3]);
    Some(agreed.unwrap_or_else(|fault| panic!("seed {seed}:\n{program}\n{fault}")))
}

/// `SEEDS=500..900` tries others.
#[test]
#[ignore = "needs swipl"]
fn random_programs_agree_with_swi_prolog() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..80".into());
    let (from, to) = seeds.split_once("..").expect("SEEDS is a range");
    let seeds = from.parse::<u64>().unwrap()..to.parse().unwrap();
    let compared: Vec<Option<usize>> = seeds.into_par_iter().map(compare_random_program).collect();
    let (programs, rows) = (compared.len(), compared.iter().flatten().sum::<usize>());
    let refused = compared.iter().filter(|rows| rows.is_none()).count();
    println!("{programs} programs, of which {refused} nest recursions; {rows} rows compared");
    assert!(refused * 10 <= programs && rows > 10 * programs, "the generator tests too little");
}
