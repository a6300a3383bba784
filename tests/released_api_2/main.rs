//! What commit 0575721 made public and did not hide, beyond what `tests/released_api/` lists.
//!
//! These files compile and pass against that commit. Never edit them to fit a change: if they fail, the change breaks
//! users. The modules named after crates were derived from rustdoc's JSON for that commit, in the notation of `shapes`
//! and `more_shapes`. `flags` and `json` guard the command line, and `behaviour` runs the library.

#[macro_use]
#[path = "../released_api/shapes.rs"]
#[allow(dead_code)]
mod shapes;
#[macro_use]
mod more_shapes;
#[path = "../common/mod.rs"]
mod common;

mod audit;
mod behaviour;
mod flags;
mod ir;
mod json;
mod kernel;
mod llvm;
mod models;
mod passes;
mod top_level;
mod validator;
