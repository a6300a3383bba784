//! Loop-invariant load motion: introduces a load on each way into a loop, and forwards it, in one edit.

use seqopt_kernel::certificate::v2::Edit;
use seqopt_kernel::certificate::{Introduction, Safety};
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{
    Certain, Forwarding, Fuel, Knowledge, Obstacle, Start, StillValid, can_introduce, can_speculate, is_always_valid,
    walk,
};

use crate::loops::{Loops, precedes};
use crate::policy::Objection;
use crate::search::search;
use crate::step::{StepContext, Subject};
use crate::{Finding, forward};

/// A loop with more ways in than this would grow the code too much.
const MAX_INTRODUCTIONS: usize = 3;

pub fn run(step: &mut StepContext) {
    let loops = Loops::new(step.facts().cfg());
    for inst in step.memory_insts() {
        let in_loop = step.facts().body().block_of(inst).is_some_and(|block| loops.around(block).next().is_some());
        if in_loop && let Some(load) = step.subject(inst).filter(|access| access.stored.is_none()) {
            hoist(step, &loops, &load);
        }
    }
}

/// Tries the outermost loop first.
fn hoist(step: &mut StepContext, loops: &Loops, load: &Subject) {
    let facts = step.facts();
    let invariant_in = |&header: &BlockId| {
        load.location.address.root.values().all(|value| match value {
            Value::Inst(inst) => facts.body().block_of(inst).is_some_and(|block| precedes(facts.cfg(), block, header)),
            _ => true,
        })
    };
    let Some(innermost) = loops.around(load.start.block()).next().filter(invariant_in) else { return };
    let mut refusal = None;
    let found = step.budget.spend(|fuel| {
        let headers =
            loops.around(load.start.block()).take_while(invariant_in).map(|header| fuel.burn(1).map(|()| header));
        for header in headers.collect::<Result<Vec<_>, _>>()?.into_iter().rev() {
            match plan(step, load, header, fuel) {
                Ok(edit) => return Ok(Some(edit)),
                Err(Refusal::Obstacle(Obstacle::Budget)) => return Err(Obstacle::Budget),
                Err(other) => refusal = Some(other),
            }
        }
        Ok(None)
    });
    match (found, refusal) {
        (Ok(Some(edit)), _) => {
            step.propose(load.inst, edit, |crossed_atomic| Finding::Hoisted { crossed_atomic });
        }
        (Ok(None), Some(Refusal::Withheld(objection))) => step.withhold(load.inst, objection),
        (Ok(None), Some(Refusal::Unsafe(reason))) => step.explain(load.inst, |_, _| Ok(Finding::NoSafePlace(reason))),
        (Ok(None), _) => step.explain(load.inst, |facts, fuel| {
            let introduced = &|from, _| precedes(facts.cfg(), from, innermost);
            forward::diagnose(
                &Forwarding {
                    facts,
                    location: load.location,
                    sources: &|inst| forward::is_access(facts, inst),
                    introduced,
                },
                load,
                fuel,
            )
        }),
        (Err(_), _) => {}
    }
}

pub enum Refusal {
    Obstacle(Obstacle),
    Unsafe(&'static str),
    Withheld(Objection),
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

fn plan(step: &StepContext, load: &Subject, header: BlockId, fuel: &Fuel) -> Result<Edit, Refusal> {
    let facts = step.facts();
    let plain = Forwarding {
        facts,
        location: load.location,
        sources: &|inst| forward::is_access(facts, inst),
        introduced: &|_, _| false,
    };
    // A way in that has just accessed the location, as after an earlier hoist, needs no load.
    let is_supplied =
        |from| walk(&plain, Start::Block(from), Knowledge::Given, fuel).is_ok_and(|walked| walked.end.is_ok());
    let introduced = |from, _| precedes(facts.cfg(), from, header) && !is_supplied(from);
    let rule = Forwarding { introduced: &introduced, ..plain };
    let region = search(&rule, load.start, fuel)?;
    if region.settling_edges.len() > MAX_INTRODUCTIONS {
        return Err(Refusal::Unsafe("the loop has too many ways in"));
    }
    let introduction =
        |&(to, from): &(BlockId, BlockId)| Ok(Introduction { from, to, safety: safety(facts, load, from, to, fuel)? });
    let introduce = region.settling_edges.iter().map(introduction).collect::<Result<_, Refusal>>()?;
    forward::plan(step, &rule, load, &region, introduce, fuel)?.map_err(Refusal::Withheld)
}

pub fn safety(facts: &Facts, load: &Subject, from: BlockId, to: BlockId, fuel: &Fuel) -> Result<Safety, Refusal> {
    let location = load.location;
    if !can_introduce(facts, &location, from, to) {
        let sanitised = facts.attributes().has(Attribute::Sanitize);
        return Err(Refusal::Unsafe(if sanitised {
            "the function is sanitised"
        } else {
            "no load can go on the way into the loop"
        }));
    }
    let speculate = can_speculate(facts, &location);
    if speculate && is_always_valid(facts, &location) {
        return Ok(Safety::AlwaysValid);
    }
    if let Ok(region) = search(&Certain { facts, load: load.inst }, Start::Block(to), fuel) {
        return Ok(Safety::Certain(region.block_list()));
    }
    match speculate.then(|| search(&StillValid { facts, location }, Start::Block(from), fuel)) {
        Some(Ok(region)) => Ok(Safety::StillValid(region.block_list())),
        Some(Err(Obstacle::Budget)) => Err(Obstacle::Budget.into()),
        _ => Err(Refusal::Unsafe("its address is not known to be dereferenceable before the loop")),
    }
}
