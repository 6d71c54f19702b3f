//! `klog retrain`, as cron runs it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::thread;

use klog_client::proto::{EvaluateRequest, Selection};

use super::*;
use crate::harness::{Run, assert_mentions, data, klog, put_task};

fn retrain(server: &Server, flags: &[&str]) -> Run {
    let run = server.klog(&[&["retrain", "shop", "sells", "--window", "2"], flags].concat());
    assert_eq!((run.stdout.lines().count(), run.stderr.as_str()), (1, ""), "{run:?}");
    run
}

#[test]
fn it_trains_only_when_data_or_settings_have_changed() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    assert_mentions(
        retrain(&server, &[]).ok(),
        &["promoted model 1", "slices 2 to 3", "on slice 3"],
    );
    assert_mentions(retrain(&server, &[]).ok(), &["unchanged"]);
    shop.send("interpretation(town(4), item(new, red)).");
    assert_mentions(retrain(&server, &[]).ok(), &["unchanged"]);
    shop.send("interpretation(town(2), sold(i2_1)).");
    assert_mentions(retrain(&server, &[]).ok(), &["promoted model 2"]);
    shop.task.put(&Task { distance: Some(0), ..Task::new("sold") }).unwrap();
    assert_mentions(retrain(&server, &[]).ok(), &["promoted model 3"]);

    shop.task.promote(2).unwrap();
    assert_mentions(retrain(&server, &[]).ok(), &["unchanged"]);
    assert_eq!(shop.task.info().unwrap().model, Some(2));
}

#[test]
fn a_poor_check_keeps_the_live_model_and_fails() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    retrain(&server, &[]).ok();
    shop.send(&years(5..=6, "blue"));
    for (flags, reason) in [(&[][..], "floor of 0.5"), (&["--floor", "0"], "live model's 1.000")] {
        let run = retrain(&server, flags);
        assert_eq!(run.status, Some(1));
        assert_mentions(&run.stdout, &["refused model 2", reason]);
        assert_eq!(shop.task.info().unwrap().model, Some(1));
    }
    let lenient = retrain(&server, &["--floor", "0", "--tolerance", "1"]);
    assert_mentions(lenient.ok(), &["promoted model 2"]);
}

#[test]
fn runs_at_once_make_one_model_and_no_server_is_a_failure() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(shop.task.retrain(&Default::default()).unwrap().model, 1));
        }
    });
    assert_eq!(shop.task.models().unwrap().models.len(), 1);
    let url = server.url.clone();
    drop(server);
    klog(&["retrain", "shop", "sells", "--url", &url]).fails(1, &["cannot reach"]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn live_predictions_on_movies_score_as_the_rolling_evaluation_does() {
    let server = Server::start();
    let domain = server.client.domain("movies");
    domain.put_program(&std::fs::read_to_string(data("movies/domain.klog")).unwrap()).unwrap();
    let task = put_task(&domain, data("movies/task.json"));
    let send = |facts: &String| {
        domain.push(facts.as_bytes(), &Push::default()).unwrap();
        server.klog(&["retrain", "movies", "task", "--window", "2"])
    };
    let mut aurocs = Vec::new();
    for (&year, [films, outcomes]) in movie_years().range(..=2005) {
        let run = send(films);
        if year >= 1997 {
            assert_mentions(run.ok(), &["promoted"]);
            let selection = Selection { from: Some(year.into()), ..Default::default() };
            let answer = task.predict(&PredictRequest { selection, ..Default::default() }).unwrap();
            let scored = answer.predictions.into_iter().map(|film| {
                let is_hit = outcomes.contains(&format!("blockbuster({})", film.case[0]));
                (film.estimate.unwrap().score, is_hit)
            });
            aurocs.push(auroc(scored.collect()));
        }
        send(outcomes);
    }
    let selection = Selection {
        from: Some(1997.into()),
        to: Some(2005.into()),
        window: Some(2),
        cutoffs: None,
        interpretations: None,
    };
    let rolling = task.evaluate(&EvaluateRequest { selection, ..Default::default() }).unwrap();
    let (live, rolling) =
        (aurocs.iter().sum::<f64>() / 9.0, rolling.job.unwrap().mean.auroc.unwrap());
    println!("mean AUROC: {live:.4} live, {rolling:.4} rolling");
    assert!((live - rolling).abs() < 0.01);
}

/// Each year's films, and its outcomes.
fn movie_years() -> BTreeMap<i64, [String; 2]> {
    let file = std::fs::File::open(data("movies/facts.pl.gz")).unwrap();
    let mut years = BTreeMap::<_, [String; 2]>::new();
    for line in BufReader::new(flate2::read::GzDecoder::new(file)).lines().map(Result::unwrap) {
        let (year, atom) = line["interpretation(imdb(".len()..].split_once("),").unwrap();
        let is_outcome = atom.starts_with("blockbuster(") || atom.starts_with("opening_weekend(");
        years.entry(year.parse().unwrap()).or_default()[usize::from(is_outcome)] +=
            &format!("{line}\n");
    }
    years
}

/// The share of pairs of a hit and a flop that are in the right order.
fn auroc(scored: Vec<(f64, bool)>) -> f64 {
    let (hits, flops): (Vec<_>, Vec<_>) = scored.into_iter().partition(|&(_, is_hit)| is_hit);
    let pairs = hits.iter().flat_map(|hit| flops.iter().map(|flop| hit.0.total_cmp(&flop.0)));
    pairs.map(|order| f64::from(order as i8 + 1) / 2.0).sum::<f64>()
        / (hits.len() * flops.len()) as f64
}
