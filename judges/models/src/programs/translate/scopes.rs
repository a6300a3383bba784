//! The blocks in which variables live, from the `llvm.lifetime` markers.
//!
//! | A variable with one start that | Is allocated | Ends |
//! | --- | --- | --- |
//! | comes before each of its uses, as in unoptimised code | at that start, afresh each time | at its markers |
//! | is in no loop | by its `alloca` | at its markers |
//!
//! Any other lives until its function returns: an optimiser may compute its address once, for all its lives.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use seqopt_judges_ir::{Body, Flow, InstId, Module, Op, Value};

use crate::programs::symbols::declared_callee;

/// What an instruction does in place of its own work.
#[derive(Clone, Copy)]
pub enum ScopeStep {
    /// It is an `alloca` that is left to a marker.
    Deferred,
    Starts(InstId),
    Ends(InstId),
}

pub fn find(
    module: &Module,
    body: &Body,
    flow: &Flow,
    users: &SecondaryMap<InstId, Vec<InstId>>,
) -> FxHashMap<InstId, ScopeStep> {
    let mut steps = FxHashMap::default();
    for slot in body.insts().filter(|&inst| matches!(body[inst].op, Op::Alloca { size: Some(_), .. })) {
        let markers = |name: &'static str| {
            let callee = |user: InstId| declared_callee(module, body[user].op.call()?);
            users[slot].iter().copied().filter(move |&user| callee(user).is_some_and(|it| it.starts_with(name)))
        };
        let &[start] = &markers("llvm.lifetime.start").collect::<Vec<_>>()[..] else { continue };
        let follows =
            |user| user == start || !flow.is_reachable(body.block_of(user)) || flow.comes_before(body, start, user);
        let uses_later = |&user: &InstId| match &body[user].op {
            Op::Phi { incoming, .. } => {
                incoming.iter().all(|&(from, value)| value != Value::Inst(slot) || follows(body.terminator(from)))
            }
            _ => follows(user),
        };
        if users[slot].iter().all(uses_later) {
            steps.extend([(slot, ScopeStep::Deferred), (start, ScopeStep::Starts(slot))]);
        } else if flow.blocks[body.block_of(start)].depth > 0 {
            continue;
        }
        steps.extend(markers("llvm.lifetime.end").map(|end| (end, ScopeStep::Ends(slot))));
    }
    steps
}

/// Whether a variable lacks the markers that others have. Clang leaves them out for a compound literal, and for a
/// variable that a jump passes. A parameter needs none.
pub fn is_unmarked(module: &Module, body: &Body, users: &SecondaryMap<InstId, Vec<InstId>>, slot: InstId) -> bool {
    let is_marker = |name: &str| name.starts_with("llvm.lifetime.start");
    let marks =
        |&user: &InstId| body[user].op.call().and_then(|call| declared_callee(module, call)).is_some_and(is_marker);
    // A function stores its parameters before it reaches any line of the source.
    let spills = |&user: &InstId| {
        matches!(body[user].op, Op::Store { value: Value::Argument(_), .. }) && body[user].location.is_none()
    };
    let has_argument = users[slot].iter().any(|user| spills(user) || users[*user].iter().any(spills));
    !has_argument && !users[slot].iter().any(marks) && module.functions.values().any(|it| is_marker(&it.symbol.name))
}
