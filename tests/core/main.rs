//! End-to-end tests of the main job and of `seqopt check`.

mod audited;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod cost;
mod faults;
mod forgeries;
mod golden;
mod idioms;
mod loops;
mod polling;
mod scale;
mod shapes;
mod support;
