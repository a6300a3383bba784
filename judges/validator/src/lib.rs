//! Decides whether one LLVM function refines another in SEQ, for a pair of modules or for each step of a compilation.
//!
//! This crate cannot name the kernel, so it shares no fact or rule with the passes that it judges.
//!
//! | Layer | Modules |
//! | --- | --- |
//! | Entry points | [`validate`], [`watch`] |
//! | Reading a pair | `pairing`, `lanes`, `subject`, `claims`, `analysis` |
//! | The verdict | `judge`, which asks `proof` for a proof by induction and [`seq`] for a counterexample |
//! | Terms | `smt`, `value`, `operations` |

mod analysis;
mod claims;
mod judge;
mod lanes;
mod modules;
mod operations;
mod pairing;
mod proof;
mod report;
pub mod seq;
mod settings;
mod smt;
mod subject;
mod value;
pub mod watch;

#[doc(hidden)]
pub use lanes::Lanes;
pub use modules::validate;
pub use report::{FunctionReport, Grade, Report};
pub use settings::Settings;
