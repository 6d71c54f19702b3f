mod aggregates;
mod facts;
mod harness;
mod incremental;
mod leaks;
mod limits;
mod market;
#[path = "../../../kernel/tests/it/obvious.rs"]
mod obvious;
mod reference;
