//! Runs the checker over a stored certificate.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{CheckedFunction, Checker, Fault, Refusal};
use crate::certificate::MAX_PASSES;
use crate::certificate::v2::{Edit, Pass, Step};
use crate::ir::*;

/// The edits of one function, step by step.
pub struct Script<'a> {
    pub(crate) function: FunctionId,
    pub(crate) steps: Vec<(usize, Cow<'a, [Edit]>)>,
}

impl Checker<'_> {
    /// Checks that the steps are those of the options, and sorts their edits by function. Functions are independent,
    /// so their scripts may be replayed in any order.
    pub fn sort<'a>(&self, steps: &'a [Step]) -> Result<Vec<Script<'a>>, Refusal> {
        let reject = |pass, function, fault| Err(Refusal { pass, function, edit: None, fault: Fault::Other(fault) });
        if !steps.iter().map(|step| step.pass).eq(self.passes.iter().copied()) {
            return reject(None, None, "the steps are not those that the options name");
        }
        if steps.iter().filter(|step| step.pass != Pass::Lower).count() > MAX_PASSES {
            return reject(None, None, "there are more steps than a run can have");
        }
        if !steps.iter().all(|step| self.procedure.has_pass(step.pass)) {
            return reject(None, None, "the certificate's format has no such pass");
        }
        let mut scripts: BTreeMap<FunctionId, Vec<_>> = BTreeMap::new();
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
                scripts.entry(edited.index).or_default().push((position, Cow::from(&edited.edits)));
            }
        }
        Ok(scripts.into_iter().map(|(function, steps)| Script { function, steps }).collect())
    }

    pub fn run(&self, script: &Script) -> Result<CheckedFunction, Refusal> {
        let mut checker = self.function(script.function).expect("a script is for a function with a body");
        for (step, edits) in &script.steps {
            checker.begin_step(*step);
            for (position, edit) in edits.iter().enumerate() {
                checker.apply(edit).map_err(|refusal| Refusal { edit: Some(position), ..refusal })?;
            }
        }
        Ok(checker.finish())
    }
}
