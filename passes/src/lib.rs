//! The passes. They are not trusted: each searches for edits and their witnesses, and the kernel's checker decides.

mod cost;
mod dse;
mod dump;
mod footprints;
mod forward;
mod idioms;
mod licm;
mod loops;
mod lower;
mod near_miss;
mod peel;
mod policy;
mod pre;
mod released;
mod remark;
mod search;
mod sink;
mod span;
mod step;

use seqopt_kernel::certificate::v2::{Edit, Pass};
use seqopt_kernel::check::{CheckedFunction, Checker, Refusal};
use seqopt_kernel::ir::FunctionId;

pub use policy::{Objection, Policy};
pub use released::{Outcome, Remark, run};
pub use remark::{Finding, Note, Observation};
use step::StepContext;

/// What the passes did to one function.
#[non_exhaustive]
pub struct Work {
    pub checked: CheckedFunction,
    /// The accepted edits of each step.
    pub edits: Vec<Vec<Edit>>,
    pub remarks: Vec<Observation>,
    /// Proposals that the checker refused. Each is a fault in a pass, and changed nothing.
    pub rejections: Vec<Refusal>,
}

/// Runs every step on one function; None for a declaration.
/// `explain` adds remarks on near misses. It costs time, and never changes the edits.
pub fn optimise(checker: &Checker, function: FunctionId, explain: bool) -> Option<Work> {
    optimise_by(Policy::default(), checker, function, explain)
}

#[doc(hidden)]
pub fn optimise_by(policy: Policy, checker: &Checker, function: FunctionId, explain: bool) -> Option<Work> {
    let mut function = checker.function(function)?;
    let (mut edits, mut remarks, mut rejections) = (Vec::new(), Vec::new(), Vec::new());
    dump::trace(function.facts(), || "as lifted".into());
    for (position, &pass) in checker.steps().iter().enumerate() {
        function.begin_step(position);
        let reason_to_leave = function.reason_to_leave();
        let mut step = StepContext::new(&mut function, pass, policy, explain, &mut remarks, &mut rejections);
        match (pass, reason_to_leave) {
            (Pass::Lower, _) => checker
                .mapping
                .iter()
                .for_each(|mapping| lower::run(&mut step, mapping, checker.keeps_to_released_edits())),
            (_, Some(reason)) if position == 0 => step.remark(None, Finding::LeftAlone(reason)),
            (_, Some(_)) => {}
            (Pass::Slf, None) => forward::stores_to_loads(&mut step),
            (Pass::Llf, None) => forward::loads_to_loads(&mut step, checker.steps()[..position].contains(&Pass::Slf)),
            (Pass::Dse, None) => dse::run(&mut step),
            (Pass::Licm, None) => licm::run(&mut step),
            (Pass::Peel, None) => peel::run(&mut step),
            (Pass::Pre, None) => pre::run(&mut step),
            (Pass::Sink, None) => sink::run(&mut step),
            (_, None) => {}
        }
        edits.push(step.finish());
        if !edits[position].is_empty() {
            dump::trace(function.facts(), || format!("after {pass}"));
        }
    }
    remark::drop_outdated(&mut remarks);
    Some(Work { checked: function.finish(), edits, remarks, rejections })
}
