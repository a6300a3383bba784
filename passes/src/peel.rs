//! Peeling: copies the part of a loop that runs before a location's value is known, so that the rest can keep it.
//!
//! Each block has two versions, a *cold* one and a *hot* one, in which the chosen locations are known. A run starts
//! cold, turns hot once it has accessed them all, and turns cold again where one may change. Most often the cold
//! version is just the first turn. Only blocks that run in both versions are copied.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::certificate::v2::{CopiedEdge, Edit};
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{
    Forwarding, Fuel, Knowledge, Obstacle, Start, can_copy, can_redirect, declares_scope, walk,
};

use crate::loops::{Loop, Loops};
use crate::policy::Objection;
use crate::step::{StepContext, Subject};
use crate::{Note, forward};

/// The most instructions that a loop may gain: some in any case, and more for each load that leaves it.
const MAX_COPIED: usize = 240;
const COPIED_AT_LEAST: usize = 40;
const COPIED_FOR_A_LOAD: usize = 40;

pub fn run(step: &mut StepContext) {
    if !step.synchronises(true) {
        return;
    }
    let nest = Loops::new(step.facts().cfg());
    let loops = step.budget.spend(|fuel| nest.synchronising(step.facts(), fuel)).unwrap_or_default();
    let mut peeled: Vec<BlockId> = Vec::new();
    for cycle in &loops {
        // A loop around a peeled one has other blocks by now.
        if !peeled.iter().any(|&header| cycle.contains(header)) && peel(step, cycle) {
            peeled.push(cycle.header);
        }
    }
    if !peeled.is_empty() {
        forward::loads_to_loads(step, true);
    }
}

fn peel(step: &mut StepContext, cycle: &Loop) -> bool {
    let mut withheld = Vec::new();
    let planned = step.budget.spend(|fuel| plan(step, cycle, &mut withheld, fuel));
    withheld.into_iter().for_each(|(load, objection)| step.withhold(load, objection));
    let Ok(Some((loads, copying))) = planned else { return false };
    let (facts, load) = (step.facts(), loads[0]);
    let insts = || copying.blocks.iter().flat_map(|&block| facts.body().insts_of(block));
    let stuck = copying.edges.iter().find(|edge| !can_redirect(facts, edge.from));
    let refusal = if facts.body().notes.optimise_for_size {
        Some(("the function is optimised for size", None))
    } else if insts().count() > MAX_COPIED.min(COPIED_AT_LEAST + COPIED_FOR_A_LOAD * loads.len()) {
        Some(("it is too large for what it would gain", None))
    } else if let Some(culprit) = insts().find(|&inst| !can_copy(facts, inst)) {
        Some(("must not be copied", Some(culprit)))
    } else {
        stuck.map(|edge| ("cannot be given another target", facts.body().last(edge.from)))
    };
    if let Some((reason, culprit)) = refusal {
        step.remark(Some(load), Note::NotPeeled { reason, culprit });
        return false;
    }
    let is_affordable = step.afford_refresh(insts().count() * facts.body().block_count() / 4);
    let edit = Edit::Peel { header: cycle.header, blocks: copying.blocks, into_copies: copying.edges };
    let is_peeled = is_affordable && step.propose(load, edit, |_| Note::Peeled);
    step.approved.extend(loads.iter().filter(|_| is_peeled));
    is_peeled
}

/// A load that would go if its location were known at the start of its block.
struct Candidate {
    load: Subject,
    /// The blocks that leave the location known, or unknown, whatever came before.
    settles: FxHashMap<BlockId, bool>,
}

struct Copying {
    blocks: Vec<BlockId>,
    edges: Vec<CopiedEdge>,
}

/// Gives the loads that gain. Those whose location every turn accesses go first, since a rare one would keep
/// the loop cold.
fn plan(
    step: &StepContext,
    cycle: &Loop,
    withheld: &mut Vec<(InstId, Objection)>,
    fuel: &Fuel,
) -> Result<Option<(Vec<InstId>, Copying)>, Obstacle> {
    let facts = step.facts();
    let candidates = candidates(step, cycle, fuel)?;
    let (mut chosen, mut best) = (Vec::new(), None);
    for must_warm_at_once in [true, false] {
        for candidate in &candidates {
            chosen.push(candidate);
            let versions = Versions::of(facts, cycle, &chosen, fuel)?;
            let gains = versions.pays(cycle, &chosen) && !(must_warm_at_once && versions.has_cold_turn(cycle));
            match gains.then(|| ask_policy(step, cycle, candidate, fuel)) {
                Some(Ok(())) => best = Some((chosen.iter().map(|it| it.load.inst).collect(), versions)),
                refusal => {
                    withheld.extend(refusal.and_then(Result::err).map(|objection| (candidate.load.inst, objection)));
                    chosen.pop();
                }
            }
            if !must_warm_at_once && best.is_some() {
                break;
            }
        }
        if best.is_some() {
            break;
        }
    }
    Ok(best.and_then(|(loads, versions)| match versions.is_first_turn(cycle, &chosen) {
        true => Some((loads, first_turn(facts, cycle))),
        false => (!declares_scope(facts, cycle.header)).then(|| (loads, versions.copying(facts, cycle))),
    }))
}

fn ask_policy(step: &StepContext, cycle: &Loop, candidate: &Candidate, fuel: &Fuel) -> Result<(), Objection> {
    let (facts, load) = (step.facts(), &candidate.load);
    let stores_result = |inst: InstId| {
        matches!(facts.body()[inst].op, Op::Store { access, value }
            if facts.is_same(&load.location, &access) && !matches!(facts.resolve(value), Value::Constant(_)))
    };
    let loses_value = |block: BlockId| candidate.settles.get(&block) == Some(&false);
    let renews = |block: BlockId| facts.body().insts_of(block).any(stores_result);
    step.spares_idioms(fuel, |idioms| {
        let is_own = !cycle.can_return_without(facts, load.start.block(), renews, fuel)?;
        idioms.hoist(load.inst, &load.location, cycle.header, is_own)
    })?;
    let keeping: Vec<BlockId> = cycle.blocks.iter().copied().filter(|&block| !loses_value(block)).collect();
    step.spares_fusion(load, fuel)?;
    step.pays(|costs| costs.peel(load.inst, cycle, &keeping))
}

fn candidates(step: &StepContext, cycle: &Loop, fuel: &Fuel) -> Result<Vec<Candidate>, Obstacle> {
    let facts = step.facts();
    let acquires = |inst| facts.behaviour(inst).events.acquires && !facts.behaviour(inst).events.hands_off;
    let need = if cycle.insts(facts).any(acquires) { Knowledge::Held } else { Knowledge::Given };
    let loads = cycle.insts(facts).filter_map(|inst| step.subject(inst)).filter(|access| access.stored.is_none());
    let mut candidates = Vec::new();
    for load in loads.filter(|load| cycle.is_invariant(facts, &load.location)).take(u32::BITS as usize) {
        let sources = &|inst| forward::is_access(facts, inst);
        let rule = Forwarding { facts, location: load.location, sources, introduced: &|_, _| false };
        // None if the walk passes through.
        let settles = |start, from| match walk(&rule, start, from, fuel).map(|walked| walked.end) {
            Err(Obstacle::Budget) => Err(Obstacle::Budget),
            Ok(Err(onwards)) if onwards <= need => Ok(None),
            end => Ok(Some(matches!(end, Ok(Ok(_))))),
        };
        if settles(load.start, Knowledge::Given)?.is_none() {
            let blocks =
                cycle.blocks.iter().map(|&block| Ok(settles(Start::Block(block), need)?.map(|known| (block, known))));
            candidates
                .push(Candidate { load, settles: blocks.filter_map(Result::transpose).collect::<Result<_, _>>()? });
        }
    }
    Ok(candidates)
}

/// A block, and whether this is its hot version.
type Version = (BlockId, bool);

/// The versions that can run, each with the versions that follow it inside the loop.
struct Versions(BTreeMap<Version, Vec<Version>>);

impl Versions {
    /// A cold block knows the locations that all its ways in know, one bit each.
    fn of(facts: &Facts, cycle: &Loop, chosen: &[&Candidate], fuel: &Fuel) -> Result<Self, Obstacle> {
        let all = u32::MAX >> (u32::BITS as usize - chosen.len());
        let mut known_when_cold = FxHashMap::from_iter([(cycle.header, 0)]);
        loop {
            let (mut versions, mut pending, mut changed) = (BTreeMap::new(), vec![(cycle.header, false)], false);
            while let Some(version @ (block, hot)) = pending.pop() {
                fuel.burn(1 + chosen.len())?;
                if versions.contains_key(&version) {
                    continue;
                }
                let before = if hot { all } else { known_when_cold[&block] };
                let knows =
                    |index: usize| chosen[index].settles.get(&block).copied().unwrap_or(before >> index & 1 == 1);
                let after = (0..chosen.len()).filter(|&index| knows(index)).fold(0, |set, index| set | 1 << index);
                let next = facts.body().successors(block).iter().filter(|&&next| cycle.contains(next));
                let next: Vec<Version> = next.map(|&next| (next, after == all)).collect();
                for &(next, _) in next.iter().filter(|(_, hot)| !hot) {
                    let known = known_when_cold.entry(next).or_insert(after);
                    changed |= *known & after != *known;
                    *known &= after;
                }
                pending.extend(&next);
                versions.insert(version, next);
            }
            if !changed {
                return Ok(Self(versions));
            }
        }
    }

    /// The versions that follow `start`, through versions that are as hot as it is.
    fn reached_from(&self, start: Version) -> BTreeSet<Version> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(version) = pending.pop() {
            pending.extend(
                self.0.get(&version).into_iter().flatten().filter(|next| next.1 == start.1 && reached.insert(**next)),
            );
        }
        reached
    }

    fn has_cold_turn(&self, cycle: &Loop) -> bool {
        self.reached_from((cycle.header, false)).contains(&(cycle.header, false))
    }

    /// Whether each load lies on a hot turn, and the hot turns have one way in, so that the loop stays reducible.
    fn pays(&self, cycle: &Loop, chosen: &[&Candidate]) -> bool {
        let header = (cycle.header, true);
        let turns: BTreeSet<Version> = self
            .reached_from(header)
            .into_iter()
            .filter(|&version| self.reached_from(version).contains(&header))
            .collect();
        let from_outside = self.0.iter().filter(|(version, _)| !turns.contains(version)).flat_map(|(_, next)| next);
        let ways_in: FxHashSet<_> = from_outside.filter(|next| turns.contains(next)).collect();
        chosen.iter().all(|candidate| turns.contains(&(candidate.load.start.block(), true)))
            && (ways_in.len() == 1 || self.is_first_turn(cycle, chosen))
    }

    /// Whether every turn but the first starts hot, and is hot at each load.
    fn is_first_turn(&self, cycle: &Loop, loads: &[&Candidate]) -> bool {
        let mut cooled =
            self.0.iter().filter(|(version, _)| version.1).flat_map(|(_, next)| next).filter(|next| !next.1);
        let is_load = |&(block, _): &Version| loads.iter().any(|candidate| candidate.load.start.block() == block);
        self.0.values().flatten().all(|&next| next != (cycle.header, false))
            && cooled.all(|cold| !is_load(cold) && !self.reached_from(*cold).iter().any(is_load))
    }

    /// The cold version is the copy.
    fn copying(&self, facts: &Facts, cycle: &Loop) -> Copying {
        let is_copy = |(block, hot): Version| !hot && self.0.contains_key(&(block, true));
        let blocks = self.0.keys().filter(|&&version| is_copy(version)).map(|&(block, _)| block).collect();
        let mut edges: BTreeSet<CopiedEdge> = entries(facts, cycle).collect();
        for (&version, next) in &self.0 {
            let edge = |&(to, _): &Version| CopiedEdge { from: version.0, from_copy: is_copy(version), to };
            edges.extend(next.iter().filter(|&&next| is_copy(next)).map(edge));
        }
        Copying { blocks, edges: edges.into_iter().collect() }
    }
}

fn entries(facts: &Facts, cycle: &Loop) -> impl Iterator<Item = CopiedEdge> {
    let outside = facts.cfg().predecessors(cycle.header).iter().filter(|&&from| !cycle.contains(from));
    outside.map(|&from| CopiedEdge { from, from_copy: false, to: cycle.header })
}

fn first_turn(facts: &Facts, cycle: &Loop) -> Copying {
    let mut edges: BTreeSet<CopiedEdge> = entries(facts, cycle).collect();
    for &to in &cycle.blocks[1..] {
        edges.extend(facts.cfg().predecessors(to).iter().map(|&from| CopiedEdge { from, from_copy: true, to }));
    }
    let blocks: BTreeSet<BlockId> = cycle.blocks.iter().copied().collect();
    Copying { blocks: blocks.into_iter().collect(), edges: edges.into_iter().collect() }
}
