//! What a concurrent program can do under each memory model. It is no part of seqopt's public interface: `seqopt-models`
//! is.
//!
//! It reads only the judges' IR, so it shares no fact or rule with the passes that it judges. It has two engines:
//!
//! | Engine | For | Finds |
//! | --- | --- | --- |
//! | [`memory`] | A few short threads, from [`litmus`] or a module, by way of [`explore`] | Final states, under every model |
//! | [`programs`] | Whole programs, with a heap and a thread library | Faults |
#![forbid(unsafe_code)]

mod arithmetic;
pub mod explore;
pub mod litmus;
pub mod memory;
pub mod programs;
mod refusal;
