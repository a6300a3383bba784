//! Partial redundancy: a load whose value is known on all ways into a join but one moves onto that one.

use seqopt_kernel::certificate::v2::Edit;
use seqopt_kernel::certificate::{Introduction, Safety};
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Certain, Forwarding, Fuel, Obstacle, Start};

use crate::footprints::Footprints;
use crate::policy::Objection;
use crate::search::search;
use crate::step::{StepContext, Subject};
use crate::{Note, forward, licm};

/// Each way into the join is tried in turn as the one that lacks the value.
const MAX_WAYS_IN: usize = 8;

/// How many blocks may lie between the join and the load.
const MAX_DISTANCE: usize = 4;

/// A value that comes from further away would need many phis, and hold a register all the way.
const MAX_REGION: usize = 32;

pub fn run(step: &mut StepContext) {
    if !step.synchronises(false) {
        return;
    }
    let mut earlier = Footprints::default();
    for inst in step.memory_insts() {
        let Some(access) = step.subject(inst) else { continue };
        if access.stored.is_none()
            && earlier.may_cover(&access.location)
            && let Ok(Some(planned)) = step.budget.spend(|fuel| plan(step, &access, fuel))
        {
            match planned {
                Ok(edit) => _ = step.propose(inst, edit, |crossed_atomic| Note::MovedToOnePath { crossed_atomic }),
                Err(objection) => step.withhold(inst, objection),
            }
        }
        earlier.add_location(&access.location);
    }
}

fn plan(step: &StepContext, load: &Subject, fuel: &Fuel) -> Result<Option<Result<Edit, Objection>>, Obstacle> {
    let (facts, cfg) = (step.facts(), step.facts().cfg());
    let above = |&block: &BlockId| cfg.predecessors(block).first().copied();
    let mut blocks = std::iter::successors(Some(load.start.block()), above).take(MAX_DISTANCE);
    let Some(to) = blocks.find(|&block| cfg.predecessors(block).len() > 1) else { return Ok(None) };
    let ways_in = cfg.predecessors(to);
    for &from in ways_in.iter().filter(|&&from| ways_in.len() <= MAX_WAYS_IN && !cfg.retreats(from, to)) {
        let rule = Forwarding {
            facts,
            location: load.location,
            sources: &|inst| forward::is_access(facts, inst),
            introduced: &|first, second| (first, second) == (from, to),
        };
        let region = match search(&rule, load.start, fuel) {
            Err(Obstacle::Budget) => return Err(Obstacle::Budget),
            Ok(region)
                if region.settling_edges.len() == 1
                    && region.blocks.len() <= MAX_REGION
                    && region.settlers().any(|source| source != load.inst) =>
            {
                region
            }
            _ => continue,
        };
        // No path that ran to its end may gain a load.
        match licm::safety(facts, load, from, to, fuel) {
            Ok(safety) if to == load.start.block() || is_certain(facts, load, to, &safety, fuel) => {
                return forward::plan(step, &rule, load, &region, vec![Introduction { from, to, safety }], fuel)
                    .map(Some);
            }
            _ => {}
        }
    }
    Ok(None)
}

fn is_certain(facts: &Facts, load: &Subject, to: BlockId, safety: &Safety, fuel: &Fuel) -> bool {
    matches!(safety, Safety::Certain(_)) || search(&Certain { facts, load: load.inst }, Start::Block(to), fuel).is_ok()
}
