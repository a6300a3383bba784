//! Lowering, from the command line down to the instructions that `llc` emits.

mod assembly;
#[path = "../common/mod.rs"]
mod common;
mod forgeries;
mod format_1;
mod format_2;
mod generated;
mod hardware;
mod library;
mod machine;
mod mapping;
mod options;
mod ordering;
mod protections;
mod running;
mod savings;
mod support;
mod unlowerable;
mod whole_kinds;
