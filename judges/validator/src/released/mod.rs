//! Adapters that keep released interfaces working. They speak the passes' IR, which nothing else in this crate does.

mod conversion;
mod lanes;
pub mod seq;
mod subject;

pub use lanes::Lanes;
