//! Runs the checker over a stored certificate.

use std::collections::BTreeMap;

use super::{CheckedFunction, Checker, Fault, Rejection};
use crate::certificate::{Edit, MAX_PASSES, Pass, Step};
use crate::ir::*;

/// The edits of one function, step by step.
pub struct Script<'a> {
    function: FunctionId,
    steps: Vec<(usize, &'a [Edit])>,
}

impl Checker<'_> {
    /// Checks that the steps are those of the options, and sorts their edits by function. Functions are independent,
    /// so their scripts may be replayed in any order.
    pub fn scripts<'a>(&self, steps: &'a [Step]) -> Result<Vec<Script<'a>>, Rejection> {
        let reject = |pass, function, fault| Err(Rejection { pass, function, edit: None, fault: Fault::Other(fault) });
        if !steps.iter().map(|step| step.pass).eq(self.passes.iter().copied()) {
            return reject(None, None, "the steps are not those that the options name");
        }
        if steps.iter().filter(|step| step.pass != Pass::Lower).count() > MAX_PASSES {
            return reject(None, None, "there are more steps than a run can have");
        }
        let mut scripts: BTreeMap<FunctionId, Vec<(usize, &[Edit])>> = BTreeMap::new();
        for (position, step) in steps.iter().enumerate() {
            let pass = Some(step.pass);
            if step.claim != step.pass.claim() {
                return reject(pass, None, "the step makes another claim than its pass can");
            }
            if step.pass == Pass::Lower && position + 1 != steps.len() {
                return reject(pass, None, "lowering must be the last step");
            }
            if !step.functions.is_sorted_by(|first, second| first.index < second.index) {
                return reject(pass, None, "the functions are not in order");
            }
            for edited in &step.functions {
                let function = self.context.module.functions.get(edited.index);
                if !function.is_some_and(|function| function.body.is_some() && function.name == edited.name) {
                    return reject(pass, Some(edited.name.clone()), "the input defines no such function at that index");
                }
                scripts.entry(edited.index).or_default().push((position, &edited.edits));
            }
        }
        Ok(scripts.into_iter().map(|(function, steps)| Script { function, steps }).collect())
    }

    pub fn replay(&self, script: &Script) -> Result<CheckedFunction, Rejection> {
        let mut checker = self.function(script.function).expect("a script is for a function with a body");
        for &(step, edits) in &script.steps {
            checker.begin_step(step);
            for (position, edit) in edits.iter().enumerate() {
                checker.submit(edit).map_err(|rejection| Rejection { edit: Some(position), ..rejection })?;
            }
        }
        Ok(checker.finish())
    }
}
