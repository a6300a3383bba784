//! How each subcommand treats its children and its temporary folder, and what it traces.

#[path = "../common/mod.rs"]
mod common;
mod messages;
mod signals;
mod support;
mod tracing;
