//! How each subcommand treats its children and its temporary folder.

#[path = "../common/mod.rs"]
mod common;
mod messages;
mod signals;
mod support;
