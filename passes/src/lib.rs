//! The passes. They are not trusted: each searches for edits and their witnesses, and the kernel's checker decides.

mod dse;
mod footprints;
mod forward;
mod licm;
mod loops;
mod lower;
mod near_miss;
mod remark;
mod search;
mod step;

use seqopt_kernel::certificate::{Edit, Pass};
use seqopt_kernel::check::{CheckedFunction, Checker, Rejection};
use seqopt_kernel::ir::FunctionId;

pub use remark::{Finding, Remark};
use step::Step;

/// What the passes did to one function.
pub struct Outcome {
    pub checked: CheckedFunction,
    /// The accepted edits of each step.
    pub edits: Vec<Vec<Edit>>,
    pub remarks: Vec<Remark>,
    /// Proposals that the checker refused. Each is a fault in a pass, and changed nothing.
    pub rejections: Vec<Rejection>,
}

/// Runs every step on one function; None for a declaration.
/// `explain` adds remarks on near misses. It costs time, and never changes the edits.
pub fn run(checker: &Checker, function: FunctionId, explain: bool) -> Option<Outcome> {
    let mut function = checker.function(function)?;
    let (mut edits, mut remarks, mut rejections) = (Vec::new(), Vec::new(), Vec::new());
    for (position, &pass) in checker.passes().iter().enumerate() {
        function.begin_step(position);
        let reason_to_leave = function.reason_to_leave();
        let mut step = Step::new(&mut function, pass, explain, &mut remarks, &mut rejections);
        match (pass, reason_to_leave) {
            (Pass::Lower, _) => checker.mapping.iter().for_each(|mapping| lower::run(&mut step, mapping)),
            (_, Some(reason)) if position == 0 => step.remark(None, Finding::LeftAlone(reason)),
            (_, Some(_)) => {}
            (Pass::Slf, None) => forward::stores_to_loads(&mut step),
            (Pass::Llf, None) => forward::loads_to_loads(&mut step, checker.passes()[..position].contains(&Pass::Slf)),
            (Pass::Dse, None) => dse::run(&mut step),
            (Pass::Licm, None) => licm::run(&mut step),
        }
        edits.push(step.finish());
    }
    remark::drop_outdated(&mut remarks);
    Some(Outcome { checked: function.finish(), edits, remarks, rejections })
}
