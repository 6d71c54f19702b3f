//! A domain just after a restart, held at the moment before its thread has computed any vector.

use std::sync::mpsc;

use klog_dataflow::Placement;
use klog_lang::{Batch, Limits, Op, Slice, Value};
use klog_proto::{CaseRef, PredictRequest, Task, TrainRequest, Wanted};

use super::{Committer, Domain, DomainSetup, MODELS_KEPT, check_program};
use crate::Progress;
use crate::store::DomainStore;

const PROGRAM: &str = "signature item(id::self, size::property)::extensional.
    signature sold(id::item)::extensional.";

fn trained() -> Domain {
    let (program, _) = check_program(PROGRAM, &Limits::default()).unwrap();
    let domain = Domain::embedded(program, 2, Limits::default()).unwrap();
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
    let models = domain.task("t").unwrap().models();
    models.train(&TrainRequest::default(), &Progress::default()).unwrap();
    domain
}

#[test]
fn predictions_do_not_wait_for_the_vectors_after_a_restart() {
    let before = trained();
    let setup = DomainSetup {
        name: "d".into(),
        placement: Placement::local(2),
        store: DomainStore::new(None, "d"),
        limits: Limits::default(),
        models_kept: MODELS_KEPT,
    };
    let state = before.state();
    let committer =
        Committer::open(setup, (*state.catalog).clone(), state.snapshot.facts().clone()).unwrap();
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
