//! Model versions, and what changing a task or a program does to them.

use klog_client::proto::Slice;

use super::*;
use crate::harness::assert_mentions;

#[test]
fn versions_record_their_training_and_can_be_promoted_and_rolled_back() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    shop.send(&years(5..=12, "blue"));
    let shelved = shop.task.train(&TrainRequest { promote: Some(false), ..Default::default() });
    assert_eq!((shelved.unwrap().model, shop.task.info().unwrap().model), (2, Some(1)));
    let first = shop.task.model(1).unwrap();
    assert_eq!(
        (first.training.commit, first.settings.radius),
        (2, shop.task.info().unwrap().task.radius)
    );
    assert_eq!(first.training.slices, [1, 2, 3].map(Slice::Integer));

    let red = about("i1_0");
    assert!(shop.score(&red) > 0.0);
    server.klog(&["models", "shop", "sells", "--promote", "2"]).ok();
    assert_eq!(shop.task.predict(&red).unwrap().model, 2);
    assert_ne!(shop.score(&red), shop.score(&PredictRequest { model: Some(1), ..red.clone() }));
    assert!(shop.task.promote(1).unwrap().live);
    assert_mentions(server.klog(&["models", "shop", "sells"]).ok(), &["live", "1 to 3", "1 to 11"]);
    assert_eq!(shop.task.promote(3).unwrap_err().code(), Some("unknown_model"));
}

#[test]
fn pruning_keeps_the_newest_versions_and_the_live_one() {
    let server = Server::start_with(&["--memory", "--max-models", "2"]);
    let shop = Shop::trained(&server.client);
    for _ in 0..3 {
        shop.task.train(&TrainRequest { promote: Some(false), ..Default::default() }).unwrap();
    }
    let versions: Vec<_> = shop.task.models().unwrap().models.iter().map(|m| m.version).collect();
    assert_eq!(versions, [1, 3, 4]);
}

#[test]
fn a_model_keeps_its_feature_settings_when_the_task_changes() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let (red, score) = (about("i4_0"), shop.score(&about("i4_0")));
    shop.task.put(&Task { radius: Some(0), distance: Some(0), ..Task::new("sold") }).unwrap();
    assert_eq!(shop.score(&red), score);
    shop.send(&years(5..=5, "none"));
    assert!(shop.score(&about("i5_0")) > 0.0);

    shop.train();
    assert_ne!(shop.score(&red), score);
    assert_eq!(shop.score(&PredictRequest { model: Some(1), ..red.clone() }), score);
    shop.task.promote(1).unwrap();
    assert_eq!(shop.score(&red), score);
}

#[test]
fn a_new_program_makes_a_model_stale_and_new_target_columns_stop_it() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let predict = || shop.task.predict(&about("i4_0"));
    assert!(!predict().unwrap().stale);
    assert_eq!(
        shop.domain.put_program(&format!("{PROGRAM}any(I) :- item(I, _).")).unwrap().commit,
        3
    );
    assert!(predict().unwrap().stale);

    let answer =
        shop.domain.put_program(&PROGRAM.replace("sold(item::item)", "sold(maker::maker)"));
    assert!(answer.unwrap().warnings.iter().any(|warning| warning.contains("target's columns")));
    assert_eq!(predict().unwrap_err().status(), Some(409));
    shop.domain.put_program(&PROGRAM.replace("signature sold", "signature bought")).unwrap();
    assert_eq!(shop.task.train(&Default::default()).unwrap_err().code(), Some("task_outdated"));
    shop.domain.put_program(PROGRAM).unwrap();
    assert!(!predict().unwrap().stale);
}

#[test]
fn a_task_is_stored_in_full_and_put_takes_back_what_get_gave() {
    let server = Server::start();
    Shop::open(&server.client);
    let stored = get(&server, T);
    let json = stored.json();
    for setting in
        ["radius", "distance", "match", "kernel_points", "counts", "numbers", "normalize"]
    {
        assert!(!json[setting].is_null(), "{setting}");
    }
    assert_eq!(call(&server, "PUT", T, &[], stored.text.as_bytes()).json(), json);
    assert_eq!(call(&server, "DELETE", T, &[], b"").status, 200);
    get(&server, T).refused(404, "unknown_task");
}

#[test]
fn a_task_warns_while_its_list_of_cases_is_empty() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let task = Task { cases: Some("wanted".into()), ..Task::new("sold") };
    assert_mentions(&shop.task.put(&task).unwrap().warnings.concat(), &["no cases", "`wanted`"]);
    shop.send("interpretation(town(1), wanted(i1_0)).");
    let info = shop.task.info().unwrap();
    assert_eq!((info.case_count, info.warnings), (1, vec![]));
}

#[test]
fn the_client_lists_a_models_strongest_features() {
    let server = Server::start();
    let task = Shop::trained(&server.client).task;
    let query = klog_client::proto::StrongestQuery { limit: Some(2) };
    let features = task.strongest_features(1, &query).unwrap().job.unwrap().features;
    assert_eq!(features.len(), 2);
    assert!(features[0].weight.abs() >= features[1].weight.abs());
}

#[test]
fn a_blend_keeps_its_record_and_its_predictions_through_a_restart() {
    let scratch = crate::harness::Scratch::new();
    let start = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let server = start();
    let shop = Shop::open(&server.client);
    server.klog(&["task", "shop", "sells", "--learner", "auto", "--threshold", "f1"]).ok();
    shop.train();
    let state = |shop: Shop| {
        let prediction = shop.task.predict(&about("i4_0")).unwrap();
        (shop.task.info().unwrap().task, shop.task.model(1).unwrap(), prediction)
    };
    let before = state(shop);
    assert!(before.1.training.job.as_ref().is_some_and(|job| job.blend.len() == 2));
    drop(server);
    let server = start();
    assert_eq!(state(Shop::on(&server.client)), before);
}
