//! The released items of `seqopt_passes`.

use crate::shapes::{Auto, Data};
use seqopt_ir::{FunctionId, InstId};
use seqopt_kernel::certificate::v2::{Edit, Pass};
use seqopt_kernel::check::{CheckedFunction, Checker, Refusal};
use seqopt_passes::{Observation, Outcome, Work, optimise};
use std::panic::RefUnwindSafe;

functions! {
    fn optimise(checker: &Checker<'_>, function: FunctionId, explain: bool) -> Option<Work>;
}
visible_fields! {
    Observation { pass: Pass, inst: Option<InstId> }
    Work { checked: CheckedFunction, edits: Vec<Vec<Edit>>, remarks: Vec<Observation>, rejections: Vec<Refusal> }
}
implements! {
    Observation: [Auto + Copy + Data + Eq];
    Outcome: [RefUnwindSafe + Sync];
    Work: [Auto];
}
