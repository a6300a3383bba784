//! Dead store elimination: stores that are overwritten, and stores of the value that is there already.

use rustc_hash::FxHashSet;
use seqopt_kernel::certificate::v2::Edit;
use seqopt_kernel::certificate::{Known, Overwritten, Source};
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Dead, Forwarding, Fuel, Obstacle};

use crate::footprints::Footprints;
use crate::policy::Objection;
use crate::search::search;
use crate::span::Span;
use crate::step::{StepContext, Subject};
use crate::{Finding, near_miss};

pub fn run(step: &mut StepContext) {
    let insts = step.memory_insts();
    for store in with_later_cover(step, &insts) {
        remove_if_dead(step, &store);
    }
    let mut earlier = FxHashSet::default();
    for inst in insts {
        let Some(access) = step.subject(inst) else { continue };
        let repeats = !earlier.insert((access.location.address, access.stored.unwrap_or(Value::Inst(inst))));
        match repeats.then(|| step.budget.spend(|fuel| redundancy(step, &access, fuel))) {
            Some(Ok(Ok(edit))) => {
                _ = step.propose(inst, edit, |crossed_atomic| Finding::RedundantStore { crossed_atomic })
            }
            Some(Ok(Err(objection))) => step.withhold(inst, objection),
            _ => {}
        }
    }
}

/// The stores whose bytes a later instruction writes too, in order.
fn with_later_cover(step: &StepContext, insts: &[InstId]) -> Vec<Subject> {
    let (facts, mut later, mut stores) = (step.facts(), Footprints::default(), Vec::new());
    for &inst in insts.iter().rev() {
        if let Some(store) = step.subject(inst).filter(|access| access.stored.is_some()) {
            stores.extend(later.may_cover(&store.location).then_some(store));
            later.add_location(&store.location);
        } else if let Op::Call(call) = &facts.body()[inst].op
            && let Some((pointer, size)) = facts.bulk_write(call)
        {
            later.add(facts.address(pointer), size);
        }
    }
    stores.reverse();
    stores
}

fn remove_if_dead(step: &mut StepContext, store: &Subject) {
    fn rule<'a>(facts: &'a Facts, store: &Subject) -> Dead<'a> {
        Dead { facts, store: store.inst, location: store.location }
    }
    match step.budget.spend(|fuel| search(&rule(step.facts(), store), store.start, fuel)) {
        // A store before an endless loop is dead in theory, but nothing overwrites it, and a debugger would miss it.
        Ok(region) if region.settlers().next().is_none() => {}
        Ok(region) => {
            let span = Span::of(&rule(step.facts(), store), store.start, &region);
            let ask =
                |fuel: &Fuel| Ok(step.spares_idioms(fuel, |it| it.dead_store(store.inst, &store.location, &span)));
            if let Ok(Err(objection)) = step.budget.spend(ask) {
                return step.withhold(store.inst, objection);
            }
            let invariant =
                region.blocks.iter().map(|&(block, visit)| Overwritten { block, state: visit.need }).collect();
            let edit = Edit::DeadStore { store: store.inst, invariant };
            step.propose(store.inst, edit, |crossed_atomic| Finding::DeadStore { crossed_atomic });
        }
        Err(_) => step.explain(store.inst, |facts, fuel| {
            let rule = rule(facts, store);
            near_miss::diagnose(&rule, store.start, &|inst| rule.covers(inst), fuel)
        }),
    }
}

fn redundancy(step: &StepContext, store: &Subject, fuel: &Fuel) -> Result<Result<Edit, Objection>, Obstacle> {
    let facts = step.facts();
    let gives_the_value = |inst| {
        let value = match facts.body()[inst].op {
            Op::Store { value, .. } => facts.resolve(value),
            _ => Value::Inst(inst),
        };
        let same_place = facts.body()[inst].op.access().is_some_and(|access| facts.is_same(&store.location, access));
        Some(value) == store.stored
            && same_place
            && facts.tag(inst) == store.location.tag
            && facts.keeps_type(inst, store.inst)
    };
    let location = Location { tag: None, ..store.location };
    let rule = Forwarding { facts, location, sources: &gives_the_value, introduced: &|_, _| false };
    let region = search(&rule, store.start, fuel)?;
    let first = region.settlers().find(|&source| source != store.inst).ok_or(Obstacle::Boundary(Body::ENTRY))?;
    let known = region.blocks.iter().map(|&(block, visit)| Known {
        block,
        state: visit.need,
        value: Source::Access(visit.settled_by.unwrap_or(first)),
    });
    let edit = Edit::RedundantStore { store: store.inst, value: Source::Access(first), invariant: known.collect() };
    let span = Span::of(&rule, store.start, &region);
    Ok(step.spares_idioms(fuel, |idioms| idioms.redundant_store(store.inst, &location, &span)).map(|()| edit))
}
