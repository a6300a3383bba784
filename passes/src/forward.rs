//! Store-to-load and load-to-load forwarding: one analysis, with different sources.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use seqopt_kernel::certificate::v2::Edit;
use seqopt_kernel::certificate::{Introduction, Known, Source};
use seqopt_kernel::facts::{Address, Facts, Library, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Forwarding, Fuel, Knowledge, Obstacle, Start, Supply, neighbours};

use crate::footprints::Footprints;
use crate::policy::Objection;
use crate::search::{Region, Visit, search};
use crate::span::Span;
use crate::step::{StepContext, Subject};
use crate::{Finding, near_miss};

/// Forwards the loads that have a store as their source on every path.
pub fn stores_to_loads(step: &mut StepContext) {
    run(step, is_store, true);
}

/// Forwards the loads that have a load as their source on some path. Forwarding a pointer can uncover a load whose
/// sources are all stores; `after_slf` allows those too.
pub fn loads_to_loads(step: &mut StepContext, after_slf: bool) {
    run(step, |_, _| true, after_slf);
}

/// A copy or a fill counts as a store.
fn is_store(facts: &Facts, inst: InstId) -> bool {
    !matches!(facts.body()[inst].op, Op::Load { .. })
}

/// A copy is a source only if the bytes that it reads are known too. Otherwise the load would only move.
fn has_value(facts: &Facts, load: &Location, source: InstId, fuel: &Fuel) -> bool {
    let Op::Call(call) = &facts.body()[source].op else { return true };
    if facts.context.library(call) != Some(Library::CopyMemory) {
        return true;
    }
    let from = facts.resolve(call.arguments[1]);
    let offset = facts.bulk_write(call).and_then(|(to, length)| facts.offset_within(load, to, length));
    let Some((offset, block)) = offset.zip(facts.body().block_of(source)) else { return false };
    let Address { root, offset: start } = facts.address(from);
    let address = Address { root, offset: start.wrapping_add(offset) };
    let access = Access { pointer: from, ..load.access };
    let location = Location { access, address, size: load.size, origin: facts.origin(root.base), tag: None };
    let sources = &|inst| !matches!(&facts.body()[inst].op, Op::Call(call) if facts.context.library(call) == Some(Library::CopyMemory));
    let rule = Forwarding { facts, location, sources, introduced: &|_, _| false };
    facts.has_known_bytes(from, load.access.ty) || search(&rule, Start::Beside(block, source), fuel).is_ok()
}

fn run(step: &mut StepContext, is_source: fn(&Facts, InstId) -> bool, stores_suffice: bool) {
    // Some path to a load takes no back edge, so one of its sources comes earlier in this order.
    let mut earlier = Footprints::default();
    for inst in step.memory_insts() {
        if let Op::Call(call) = &step.facts().body()[inst].op
            && let Some((pointer, size)) = step.facts().bulk_write(call)
        {
            earlier.add(step.facts().address(pointer), size);
        }
        let Some(subject) = step.subject(inst) else { continue };
        let has_partner = subject.stored.is_none() && earlier.may_cover(&subject.location);
        if !(has_partner && try_forward(step, &subject, is_source, stores_suffice)) && is_source(step.facts(), inst) {
            earlier.add_location(&subject.location);
        }
    }
}

fn try_forward(
    step: &mut StepContext,
    load: &Subject,
    is_source: fn(&Facts, InstId) -> bool,
    stores_suffice: bool,
) -> bool {
    let found = step.budget.spend(|fuel| {
        let facts = step.facts();
        let rule = Forwarding {
            facts,
            location: load.location,
            sources: &|inst| is_source(facts, inst) && has_value(facts, &load.location, inst, fuel),
            introduced: &|_, _| false,
        };
        let region = search(&rule, load.start, fuel)?;
        let wanted = stores_suffice || region.settlers().any(|source| source != load.inst && !is_store(facts, source));
        wanted.then(|| plan(step, &rule, load, &region, Vec::new(), fuel)).transpose()
    });
    match found {
        Ok(None) => false,
        Ok(Some(Err(objection))) => {
            step.withhold(load.inst, objection);
            false
        }
        Ok(Some(Ok(edit))) => {
            let first_new = step.facts().body().inst_count();
            let accepted = step.propose(load.inst, edit, |crossed_atomic| Finding::Forwarded { crossed_atomic });
            // What a copy supplies is a load of its source, which goes in turn.
            for added in (first_new..step.facts().body().inst_count()).map(InstId::new) {
                if let Some(load) = step.subject(added) {
                    try_forward(step, &load, |_, _| true, true);
                }
            }
            accepted
        }
        Err(_) => {
            step.explain(load.inst, |facts, fuel| {
                let sources = &|inst| is_source(facts, inst) && has_value(facts, &load.location, inst, fuel);
                diagnose(&Forwarding { facts, location: load.location, sources, introduced: &|_, _| false }, load, fuel)
            });
            false
        }
    }
}

/// For the passes that take any access as a source, and leave copies and fills to `slf`.
pub fn is_access(facts: &Facts, inst: InstId) -> bool {
    facts.body()[inst].op.access().is_some()
}

pub fn diagnose(rule: &Forwarding, load: &Subject, fuel: &Fuel) -> Result<Finding, Obstacle> {
    near_miss::diagnose(rule, load.start, &|inst| (rule.sources)(inst) && rule.supply(inst).is_some(), fuel)
}

/// The edit for a successful search, unless the policy objects. `introduce` has one entry for each settling edge.
pub fn plan(
    step: &StepContext,
    rule: &Forwarding,
    load: &Subject,
    region: &Region<Knowledge>,
    introduce: Vec<Introduction>,
    fuel: &Fuel,
) -> Result<Result<Edit, Objection>, Obstacle> {
    let edit = edit(rule, load, region, introduce, fuel)?;
    if step.approved.contains(&load.inst) {
        return Ok(Ok(edit));
    }
    let span = Span::of(rule, load.start, region);
    let verdict = step.spares_idioms(fuel, |idioms| idioms.forward(load.inst, &load.location, &span));
    let is_constant = |&end: &InstId| matches!(rule.supply(end), Some((Supply::Whole(Value::Constant(_)), _)));
    let folds = span.introduced.is_empty() && matches!(&span.ends[..], [end] if is_constant(end));
    let verdict = verdict.and_then(|()| if folds { Ok(()) } else { step.spares_fusion(load, fuel) });
    Ok(verdict.and_then(|()| step.pays(|costs| costs.forward(rule, &span, &edit))).map(|()| edit))
}

fn edit(
    rule: &Forwarding,
    load: &Subject,
    region: &Region<Knowledge>,
    introduce: Vec<Introduction>,
    fuel: &Fuel,
) -> Result<Edit, Obstacle> {
    let mut values = Values { rule, load, region, entries: FxHashMap::default(), names: FxHashMap::default() };
    let value = match region.start_settled_by {
        Some(source) => Source::Access(source),
        None => {
            values.place_phis(fuel)?;
            values.resolve(Source::Phi(load.start.block()))
        }
    };
    let known = |&(block, visit): &(BlockId, Visit<Knowledge>)| {
        let value = visit.settled_by.map_or_else(|| values.resolve(Source::Phi(block)), Source::Access);
        Known { block, state: visit.need, value }
    };
    let invariant = region.blocks.iter().map(known).collect();
    Ok(Edit::Forward { load: load.inst, value, invariant, introduce })
}

/// SSA construction over a region. Every block that the walk left starts with a phi, and trivial phis are then
/// replaced by their one value.
struct Values<'a> {
    rule: &'a Forwarding<'a>,
    load: &'a Subject,
    region: &'a Region<Knowledge>,
    /// What replaces each trivial phi.
    entries: FxHashMap<BlockId, Source>,
    /// One name for all the sources that supply the same value.
    names: FxHashMap<Supply, InstId>,
}

impl Values<'_> {
    fn place_phis(&mut self, fuel: &Fuel) -> Result<(), Obstacle> {
        let cfg = self.rule.facts.cfg();
        let traversed =
            self.region.blocks.iter().filter(|(_, visit)| visit.settled_by.is_none()).map(|&(block, _)| block);
        let mut blocks: Vec<BlockId> = traversed.chain([self.load.start.block()]).collect();
        blocks.sort_unstable_by_key(|&block| cfg.place(block).map(|place| place.order));
        blocks.dedup();
        let incoming = |block| (block, neighbours(self.rule, block).map(|from| self.on_edge(from, block)).collect());
        let mut phis: Vec<(BlockId, Vec<Source>)> = blocks.into_iter().map(incoming).collect();
        loop {
            let count = phis.len();
            fuel.burn(phis.iter().map(|(_, incoming)| incoming.len()).sum())?;
            phis.retain(|(block, incoming)| {
                let resolved: Vec<Source> = incoming.iter().map(|&value| self.resolve(value)).collect();
                let mut others = resolved.into_iter().filter(|&value| value != Source::Phi(*block));
                let only = others.next().filter(|&first| others.all(|value| value == first));
                self.entries.extend(only.map(|only| (*block, only)));
                only.is_none()
            });
            if phis.len() == count {
                return Ok(());
            }
            // Inner loops fall first in this direction, and chains of joins in the other.
            phis.reverse();
        }
    }

    fn on_edge(&mut self, from: BlockId, to: BlockId) -> Source {
        if let Ok(position) = self.region.settling_edges.binary_search(&(to, from)) {
            return Source::Introduced(position as u32);
        }
        let index = self.region.blocks.partition_point(|&(block, _)| block < from);
        match self.region.blocks[index].1.settled_by {
            None => Source::Phi(from),
            Some(source) if source == self.load.inst => Source::Phi(self.load.start.block()),
            Some(source) => match self.rule.supply(source) {
                Some((supply, _)) => Source::Access(*self.names.entry(supply).or_insert(source)),
                None => Source::Access(source),
            },
        }
    }

    /// Follows replacements, and shortens the chain for next time.
    fn resolve(&mut self, start: Source) -> Source {
        let next = |entries: &FxHashMap<BlockId, Source>, value| match value {
            Source::Phi(block) => entries.get(&block).map(|&next| (block, next)),
            _ => None,
        };
        let mut end = start;
        while let Some((_, value)) = next(&self.entries, end) {
            end = value;
        }
        let mut cursor = start;
        while let Some((block, value)) = next(&self.entries, cursor) {
            self.entries.insert(block, end);
            cursor = value;
        }
        end
    }
}
