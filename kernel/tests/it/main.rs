//! Cases and features against reference values, against the semantics done slowly, and as callers use them.

mod book;
mod desk;
mod history;
mod obvious;
mod questions;
mod random;
mod reference;
mod scheme;
mod updates;
