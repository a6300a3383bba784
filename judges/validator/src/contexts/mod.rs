//! Refutes a change to atomics by a small program: two threads, of which the first calls the function.
//!
//! `explore`'s engine lists what each version of the program can end with, under RC11. A context is a counterexample if
//! the source has no undefined behaviour in it, and only the target has some outcome.
//!
//! Where RC11 and LLVM differ, the source must get LLVM's freedom and the target must not get more than that:
//!
//! | Difference | Remedy |
//! | --- | --- |
//! | LLVM allows load buffering | The second thread never writes after a read, so no cycle can form |
//! | Unordered accesses need not be coherent | With those in the source, the function runs alone |
//! | A racy read is no undefined behaviour | A target that races runs again, with its plain accesses relaxed or under PS-IR |

mod admission;
mod places;
mod plans;
mod stage;

use seqopt_explorer::memory::{Behaviour, Model, Observed, State};
use seqopt_judges_ir::{Op, Ordering};

use self::admission::Admitted;
use self::plans::{Context, Plans};
use self::stage::Stage;
use crate::analysis::Version;
use crate::limit::Limit;
use crate::verdict::Counterexample;

/// The units of work that one context counts as.
const WORK: u64 = 10;

/// The search ends once this many contexts have said nothing about the source, and none has said anything.
const MAX_FRUITLESS: usize = 200;

struct Trial {
    source: Stage,
    target: Stage,
    /// The target with its plain accesses relaxed.
    relaxed: Stage,
    /// Whether bounded runs of the source show all its outcomes, as its loops only wait or retry.
    only_waits: bool,
    /// Whether the target has a plain load in place of an atomic one, so that a race may show in its outcomes.
    demotes_load: bool,
}

/// Whether the pair is worth a search: it has an atomic or a fence, be it in a callee, and `explore` can judge the source.
pub fn suit(versions: [&Version; 2]) -> bool {
    Admitted::of(versions).is_some()
}

pub fn refute(versions: [&Version; 2], mut limit: Limit) -> Option<Counterexample> {
    let admitted = Admitted::of(versions)?;
    let plans = Plans::new(versions, &admitted)?;
    let loads = |side: usize, is_atomic: bool| {
        let is_wanted =
            |op: &&Op| matches!(op, Op::Load { access } if (access.ordering != Ordering::NotAtomic) == is_atomic);
        versions[side].subject.ops().filter(is_wanted).count()
    };
    let stage = |side: usize, relaxes| Stage::new(versions[side], &admitted.functions[side], &plans, relaxes);
    let mut trial = Trial {
        source: stage(0, false)?,
        target: stage(1, false)?,
        relaxed: stage(1, true)?,
        only_waits: admitted.only_waits,
        demotes_load: loads(1, true) < loads(0, true) && loads(1, false) > loads(0, false),
    };
    let mut fruitless = Some(0);
    for context in plans.contexts() {
        limit.spend(WORK).ok().filter(|()| fruitless < Some(MAX_FRUITLESS))?;
        let Some(allowed) = trial.outcomes_of_source(&context) else {
            fruitless = fruitless.map(|count| count + 1);
            continue;
        };
        fruitless = None;
        if let Some(outcome) = trial.new_outcome(&context, &allowed) {
            return Some(plans.tell(&context, &outcome));
        }
    }
    None
}

impl Trial {
    /// None unless they are all known, and all defined.
    fn outcomes_of_source(&mut self, context: &Context) -> Option<Behaviour> {
        let found = self.source.run(context, Model::Rc11)?;
        let is_complete = !found.sampled && (!found.bound_hit || self.only_waits);
        let is_defined = found.undefined.is_none() && !found.states.iter().flatten().any(|it| *it == Observed::Undef);
        (is_complete && is_defined && !found.states.is_empty()).then_some(found)
    }

    /// One that only the target has, as the names and values of its parts.
    fn new_outcome(&mut self, context: &Context, allowed: &Behaviour) -> Option<Vec<(String, Observed)>> {
        let mut found = self.target.run(context, Model::Rc11)?;
        let mut shows_race = false;
        if found.undefined.is_some() {
            let racy = self.demotes_load.then(|| self.target.run(context, Model::Psir)).flatten();
            let racy = racy.filter(|it| it.undefined.is_none() && !allowed.forbidden(&it.states).is_empty());
            shows_race = racy.is_some() || context.follows_pointer();
            found = racy.or_else(|| self.relaxed.run(context, Model::Rc11)).filter(|it| it.undefined.is_none())?;
        }
        // `explore` may take more for undefined than is, so that counts only where a race is the cause.
        let is_firm = |state: &State| shows_race || !state.contains(&Observed::Undef);
        let state = allowed.forbidden(&found.states).into_iter().find(is_firm)?;
        Some(self.source.items.iter().map(|item| item.name.clone()).zip(state).collect())
    }
}
