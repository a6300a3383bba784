//! Decides whether one LLVM function refines another in SEQ, for a pair of modules or for each step of a compilation.
//!
//! It reads a module through the judges' own IR, so it shares no fact or rule with the passes that it judges.
//!
//! | Layer | Modules |
//! | --- | --- |
//! | Entry points | [`validate`], [`watch`] |
//! | Reading a pair | `pairing`, `subject`, `interface`, `claims`, `attributes`, `layout`, `analysis` |
//! | The verdict | `judge`, which asks `proof` for a proof by induction, and `search` and `contexts` for a counterexample |
//! | Rules for atomics beyond SEQ | `rewriting` |
//! | Terms | `smt`, `value`, `operations` |
//! | Adapters for released interfaces | `released`, which has [`seq`] |

mod analysis;
mod attributes;
mod claims;
mod contexts;
mod interface;
mod judge;
mod layout;
mod limit;
mod modules;
mod operations;
mod pairing;
mod proof;
mod released;
mod report;
mod rewriting;
mod search;
mod settings;
mod smt;
mod subject;
mod value;
mod verdict;
pub mod watch;

pub use modules::validate;
#[doc(hidden)]
pub use released::Lanes;
pub use released::seq;
pub use report::{FunctionReport, Grade, Report};
pub use settings::Settings;
