//! End-to-end tests of the main job and of `seqopt check`.

mod command_line;
mod forgeries;
mod golden;
mod support;
