//! Traces the passes' IR, under the indices that certificates and the checker's messages use.

use std::fmt::Write;

use seqopt_kernel::facts::Facts;

const TARGET: &str = "seqopt::ir";

pub fn trace(facts: &Facts, moment: impl FnOnce() -> String) {
    if !log::log_enabled!(target: TARGET, log::Level::Trace) {
        return;
    }
    let (body, mut text) = (facts.body(), format!("function {:?}, {}", facts.function.name, moment()));
    for block in body.blocks() {
        _ = write!(text, "\n{block}, then {:?}:", body.successors(block));
        body.insts_of(block).for_each(|inst| _ = write!(text, "\n  {inst}: {:?}", body[inst].op));
    }
    log::trace!(target: TARGET, "{text}");
}
