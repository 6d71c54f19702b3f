//! The casebook against reference values, against the semantics done slowly, and as callers use it.

mod desk;
mod history;
mod obvious;
mod questions;
mod random;
mod reference;
mod scheme;
mod updates;
