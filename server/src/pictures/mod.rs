//! The wire's `Graph` as a picture, or as the input of a tool that draws one.

pub mod svg;
pub mod text;
