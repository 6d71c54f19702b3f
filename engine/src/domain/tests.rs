//! A domain at moments that a client cannot hold it at: just after a restart, and between the start
//! of some work and its end.

use std::sync::mpsc;

use klog_dataflow::Placement;
use klog_lang::{Batch, Limits, Op, Slice, Value};
use klog_proto::{
    CaseRef, PredictRequest, RetrainRequest, Task, TrainRequest, TuneRequest, Wanted,
};

use super::{Committer, Domain, DomainSetup, MODELS_KEPT, check_program};
use crate::Progress;
use crate::service::{Service, ServiceConfig};
use crate::store::{DomainStore, Store};

const PROGRAM: &str = "signature item(id::self, size::property)::extensional.
    signature sold(id::item)::extensional.";

fn trained() -> Domain {
    let (program, _) = check_program(PROGRAM, &Limits::default()).unwrap();
    let domain = stocked(Domain::embedded(program, 2, Limits::default()).unwrap());
    let models = domain.task("t").unwrap().models();
    models.train(&TrainRequest::default(), &Progress::default()).unwrap();
    domain
}

/// With facts and a task.
fn stocked(domain: Domain) -> Domain {
    let mut batch = Batch::default();
    for id in 0..24 {
        let (shop, slice) = (Value::atom("shop"), Slice::integer(id % 3).ok());
        batch.push(Op::Insert, &shop, slice, "item", &[Value::Int(id), Value::Int(id % 4)]);
        if id % 2 == 0 {
            batch.push(Op::Insert, &shop, slice, "sold", &[Value::Int(id)]);
        }
    }
    domain.facts().write(batch).unwrap();
    domain.put_task("t", &Task::new("sold")).unwrap();
    domain
}

/// The domain as a restart would have it, before its thread starts.
fn held(before: &Domain) -> Committer {
    let setup = DomainSetup {
        name: "d".into(),
        placement: Placement::local(2),
        store: DomainStore::new(None, "d"),
        limits: Limits::default(),
        models_kept: MODELS_KEPT,
    };
    let state = before.state();
    Committer::open(setup, (*state.catalog).clone(), state.snapshot.facts().clone()).unwrap()
}

#[test]
fn predictions_do_not_wait_for_the_vectors_after_a_restart() {
    let before = trained();
    let committer = held(&before);
    // Nothing takes its commands, so a call that needs the thread fails.
    let held =
        Domain { shared: committer.shared.clone(), commands: mpsc::channel().0, progress: None };
    assert!(!held.state().has_vectors);

    let one = PredictRequest { cases: Some(vec![CaseRef::new("shop", [5])]), ..Default::default() };
    let explained = PredictRequest { explain: Some(Wanted::Count(3)), ..one.clone() };
    let requests = [PredictRequest::default(), one, explained];
    let answers = |domain: &Domain| {
        let task = domain.task("t").unwrap();
        requests.each_ref().map(|ask| task.predict(ask, &Progress::default()).unwrap().predictions)
    };
    assert_eq!(answers(&before)[0].len(), 24);
    assert_eq!(answers(&held), answers(&before));
    assert_eq!(held.summary().tasks[0].case_count, 24);

    let after = committer.spawn().unwrap();
    assert!(after.state_with_vectors().unwrap().has_vectors);
    assert_eq!(answers(&after), answers(&before));
}

#[test]
fn work_on_a_deleted_task_never_lands_on_a_new_one_of_its_name() {
    let (domain, progress) = (trained(), Progress::default());
    // Other settings than the live model's leave a retraining something to do.
    let settings = Task { radius: Some(0), ..Task::new("sold") };
    domain.put_task("t", &settings).unwrap();
    let old = domain.task("t").unwrap();
    // The work reads the state from before the task is made anew, and its result comes after.
    let stale = Domain { shared: held(&domain).shared.clone(), ..domain.clone() };
    stale.shared.state.store(domain.state());
    old.delete().unwrap();
    domain.put_task("t", &settings).unwrap();
    let new = domain.task("t").unwrap();
    new.models()
        .train(&TrainRequest { promote: Some(false), ..Default::default() }, &progress)
        .unwrap();
    let seen = || (domain.commit(), new.info().unwrap(), new.models().list().unwrap());
    let before = seen();

    let tune = TuneRequest {
        apply: Some(true),
        radius: Some(vec![0]),
        distance: Some(vec![0]),
        ..Default::default()
    };
    let store = PredictRequest { store_as: Some("guess".into()), ..Default::default() };
    for task in [stale.task("t").unwrap(), old] {
        let outcomes = [
            task.models().train(&TrainRequest::default(), &progress).map(drop),
            task.models().retrain(&RetrainRequest::default(), &progress).map(drop),
            task.models().tune(&tune, &progress).map(drop),
            task.models().promote(1).map(drop),
            task.predict(&store, &progress).map(drop),
            task.delete(),
        ];
        assert_eq!(outcomes.map(|it| it.unwrap_err().body().code.clone()), ["task_changed"; 6]);
    }
    assert_eq!(seen(), before);
}

#[test]
fn work_on_a_deleted_domain_never_lands_on_a_new_one_of_its_name() {
    let service = Service::new(Store::in_memory().unwrap(), ServiceConfig::default()).unwrap();
    let create = || {
        service.put_program("d", PROGRAM).unwrap();
        stocked(service.domain("d").unwrap())
    };
    let old = create().task("t").unwrap().models();
    service.delete("d").unwrap();
    let new = create().task("t").unwrap().models();
    let refusal = old.train(&TrainRequest::default(), &Progress::default()).unwrap_err();
    assert_eq!(refusal.body().code, "unknown_domain");
    assert_eq!(new.list().unwrap().models, []);
}
