//! Store sinking: a loop's stores to one location are put off to its exits, and to just before whatever needs them.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::certificate::v2::{Edit, Flush, Owing};
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle, Owed, can_precede, can_split, either, has_address, owed_after};

use crate::loops::{Loop, Loops};
use crate::policy::Objection;
use crate::step::{StepContext, Subject};
use crate::{Finding, Note};

/// More places to store than this would grow the code too much.
const MAX_FLUSHES: usize = 8;

/// How many blocks may lie between a loop and an earlier store that is put off with the loop's own.
const MAX_LEAD_IN: usize = 12;

pub fn run(step: &mut StepContext) {
    if !step.synchronises(true) {
        return;
    }
    let (mut misses, first_flush) = (Vec::new(), step.facts().body().inst_count());
    // Each edit adds blocks, and may clear the way for a store that has failed.
    while sink_one(step, &mut misses) {
        misses.clear();
    }
    for (store, miss) in misses.into_iter().filter(|(store, _)| store.index() < first_flush) {
        match miss {
            Miss::Blocked(obstacle) => step.explain(store, |_, _| Ok(Finding::NearMiss { obstacle, paired: None })),
            Miss::Withheld(objection) => step.withhold(store, objection),
        }
    }
}

enum Miss {
    Blocked(Obstacle),
    Withheld(Objection),
}

fn sink_one(step: &mut StepContext, misses: &mut Vec<(InstId, Miss)>) -> bool {
    let (nest, mut tried) = (Loops::new(step.facts().cfg()), FxHashSet::default());
    for cycle in step.budget.spend(|fuel| nest.synchronising(step.facts(), fuel)).unwrap_or_default() {
        let facts = step.facts();
        let accesses = cycle.insts(facts).filter_map(|inst| step.subject(inst));
        let stores: Vec<Subject> =
            accesses.filter(|it| it.stored.is_some() && cycle.is_invariant(facts, &it.location)).collect();
        // The last store goes first, so that stores which may alias keep their order.
        for store in stores.iter().rev() {
            if !tried.insert(store.inst) {
                continue;
            }
            let found = step.budget.spend(|fuel| {
                fuel.burn(stores.len())?;
                let same = stores.iter().filter(|other| facts.is_same(&store.location, &other.location.access));
                let same: BTreeSet<InstId> = same.map(|other| other.inst).collect();
                tried.extend(&same);
                Ok(plan(facts, &cycle, store.location, same, fuel)?
                    .map(|edit| ask_policy(step, &cycle, store, edit, fuel)))
            });
            match found {
                Ok(Some(Err(objection))) => misses.push((store.inst, Miss::Withheld(objection))),
                Ok(Some(Ok(edit))) => {
                    return step.afford_refresh(0)
                        && step.propose(store.inst, edit, |crossed_atomic| Note::Sunk { crossed_atomic });
                }
                Ok(None) | Err(Obstacle::Budget) => {}
                Err(obstacle) => misses.push((store.inst, Miss::Blocked(obstacle))),
            }
        }
    }
    false
}

fn ask_policy(step: &StepContext, cycle: &Loop, store: &Subject, edit: Edit, fuel: &Fuel) -> Result<Edit, Objection> {
    if let Edit::Sink { stores, .. } = &edit {
        step.spares_idioms(fuel, |idioms| idioms.sink(stores, &store.location, cycle.header))?;
    }
    step.pays(|costs| costs.sink(&edit, cycle.header)).map(|()| edit)
}

/// Taking in the stores just before the loop, as of a peeled turn, spares the loop a flag.
fn plan(
    facts: &Facts,
    cycle: &Loop,
    location: Location,
    stores: BTreeSet<InstId>,
    fuel: &Fuel,
) -> Result<Option<Edit>, Obstacle> {
    let alone = Zone::new(facts, cycle, location, stores.clone(), Vec::new()).plan(fuel)?;
    if alone.is_some()
        && let Some((blocks, earlier)) = lead_in(facts, cycle, &location)
        && let Ok(Some(edit)) = Zone::new(facts, cycle, location, &stores | &earlier, blocks).plan(fuel)
        && matches!(&edit, Edit::Sink { invariant, .. } if invariant.contains(&Owing { block: cycle.header, state: Owed::Pending }))
    {
        return Ok(Some(edit));
    }
    Ok(alone)
}

/// The blocks from the last store before the loop on, and those stores, if every way in has one nearby.
fn lead_in(facts: &Facts, cycle: &Loop, location: &Location) -> Option<(Vec<BlockId>, BTreeSet<InstId>)> {
    let (body, cfg) = (facts.body(), facts.cfg());
    let is_store = |&inst: &InstId| matches!(&body[inst].op, Op::Store { access, .. } if access.is_plain() && facts.is_same(location, access));
    let (mut blocks, mut stores) = (Vec::new(), BTreeSet::new());
    let mut pending: Vec<BlockId> =
        cfg.predecessors(cycle.header).iter().copied().filter(|&from| !cycle.contains(from)).collect();
    while let Some(block) = pending.pop() {
        if blocks.contains(&block) || cfg.place(block).is_none() {
            continue;
        }
        blocks.push(block);
        match body.insts_of(block).filter(is_store).last() {
            _ if blocks.len() > MAX_LEAD_IN || cycle.contains(block) => return None,
            Some(store) => stores.extend([store]),
            None if block == Body::ENTRY || facts.redefines(block, location) => return None,
            None => pending.extend(cfg.predecessors(block)),
        }
    }
    blocks.sort_unstable_by_key(|&block| cfg.place(block).map(|place| place.order));
    Some((blocks, stores))
}

/// The blocks in which a store may be owed.
struct Zone<'a> {
    facts: &'a Facts<'a>,
    cycle: &'a Loop,
    location: Location,
    stores: BTreeSet<InstId>,
    blocks: Vec<BlockId>,
    /// The blocks that may start in debt.
    open: FxHashSet<BlockId>,
    /// The writes that get a flush before them, as the owed store would not be replaced after them.
    flushing_writes: FxHashSet<InstId>,
}

/// The state of a block, with the write that last doomed it.
type State = (Option<Owed>, Option<InstId>);

#[derive(Default)]
struct Sweep {
    at_start: FxHashMap<BlockId, State>,
    at_end: FxHashMap<BlockId, State>,
    flushes: BTreeSet<Flush>,
    /// Whether a store replaces one that is owed.
    saves: bool,
    first_obstacle: Option<Obstacle>,
}

/// What must change for a sweep to succeed.
enum Repair {
    FlushBefore(InstId),
    FlushOnEntry(BlockId),
    GiveUp(Obstacle),
}

impl<'a> Zone<'a> {
    fn new(
        facts: &'a Facts<'a>,
        cycle: &'a Loop,
        mut location: Location,
        stores: BTreeSet<InstId>,
        mut blocks: Vec<BlockId>,
    ) -> Self {
        location = stores
            .iter()
            .filter_map(|&store| facts.location(store))
            .fold(location, |common, other| either(facts, common, other));
        blocks.extend(&cycle.blocks);
        let open = blocks
            .iter()
            .copied()
            .filter(|&block| block != Body::ENTRY && !facts.redefines(block, &location))
            .collect();
        Self { facts, cycle, location, stores, blocks, open, flushing_writes: FxHashSet::default() }
    }

    fn plan(mut self, fuel: &Fuel) -> Result<Option<Edit>, Obstacle> {
        let mut cause = None;
        let mut sweep = loop {
            let mut sweep = Sweep::default();
            let outcome = self.sweep(&mut sweep, fuel);
            cause = cause.or(sweep.first_obstacle);
            match outcome {
                Ok(()) => break sweep,
                Err(Repair::FlushBefore(write)) if self.flushing_writes.insert(write) => {}
                Err(Repair::FlushOnEntry(block)) if self.open.remove(&block) => {}
                Err(Repair::GiveUp(obstacle)) => return Err(obstacle),
                Err(_) => return Ok(None),
            }
        };
        let starts_in_debt = sweep.at_start.get(&self.cycle.header).is_some_and(|state| state.0.is_some());
        if !(sweep.saves && starts_in_debt) {
            return sweep.first_obstacle.or(cause).map_or(Ok(None), Err);
        }
        self.merge_flushes(&mut sweep);
        let owing = |(&block, state): (&BlockId, &State)| Some(Owing { block, state: state.0? });
        let mut invariant: Vec<Owing> = sweep.at_start.iter().filter_map(owing).collect();
        invariant.sort_unstable_by_key(|claim| claim.block);
        // A loop that never stores again would hide its work from a debugger.
        let is_modest = (1..=MAX_FLUSHES).contains(&sweep.flushes.len());
        let (stores, flushes) = (self.stores.into_iter().collect(), sweep.flushes.into_iter().collect());
        Ok(is_modest.then_some(Edit::Sink { stores, invariant, flushes }))
    }

    /// Iterates to a fixed point, and then places the flushes on edges.
    fn sweep(&self, sweep: &mut Sweep, fuel: &Fuel) -> Result<(), Repair> {
        let cfg = self.facts.cfg();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            (sweep.flushes, sweep.saves) = (BTreeSet::new(), false);
            for &block in &self.blocks {
                let leaving = |from: &BlockId| match sweep.at_end.get(from) {
                    None if self.cycle.contains(*from) || cfg.place(*from).is_none() => None,
                    state => Some(state.copied().unwrap_or_default()),
                };
                let join = |first: State, second: State| (Owed::join(first.0, second.0), first.1.or(second.1));
                let incoming =
                    cfg.predecessors(block).iter().filter_map(leaving).chain(sweep.at_start.get(&block).copied());
                let start = incoming.reduce(join).filter(|_| self.open.contains(&block)).unwrap_or_default();
                let end = self.walk(block, start, sweep, fuel)?;
                // A block that no store has reached yet has made no claim.
                if start.0.is_some() {
                    sweep.at_start.insert(block, start);
                }
                changed |= sweep.at_end.insert(block, end) != Some(end);
            }
        }
        for &from in &self.blocks {
            let (Some(owed), doomed_by) = sweep.at_end[&from] else { continue };
            for &to in self.facts.body().successors(from).iter().filter(|to| !self.open.contains(to)) {
                match owed {
                    Owed::Doomed => return Err(doomed_by.map_or(Repair::FlushOnEntry(from), Repair::FlushBefore)),
                    _ if !can_split(self.facts, from, to) => return Err(Repair::GiveUp(Obstacle::Boundary(from))),
                    Owed::Maybe => has_address(self.facts, &self.location, from, fuel).map_err(Repair::GiveUp)?,
                    _ => {}
                }
                sweep.flushes.insert(Flush::Edge { from, to });
            }
        }
        Ok(())
    }

    fn walk(&self, block: BlockId, mut state: State, sweep: &mut Sweep, fuel: &Fuel) -> Result<State, Repair> {
        for inst in self.facts.body().insts_of(block) {
            fuel.burn(1 + self.facts.touches(inst).len()).map_err(Repair::GiveUp)?;
            if self.stores.contains(&inst) {
                sweep.saves |= state.0.is_some();
                state = (Some(Owed::Pending), None);
                continue;
            }
            let (Some(owed), doomed_by) = state else { continue };
            let obstacle = match owed_after(self.facts, &self.location, inst, Owed::Pending) {
                Ok(Owed::Pending) => continue,
                Ok(doomed) if !self.flushing_writes.contains(&inst) => {
                    state = (Some(doomed), doomed_by.or(Some(inst)));
                    continue;
                }
                Ok(_) => Obstacle::Write(inst),
                Err(obstacle) => obstacle,
            };
            sweep.first_obstacle.get_or_insert(obstacle);
            match owed {
                Owed::Pending if can_precede(self.facts, inst) => sweep.flushes.extend([Flush::Before(inst)]),
                _ => return Err(doomed_by.map_or(Repair::FlushOnEntry(block), Repair::FlushBefore)),
            }
            state = State::default();
        }
        Ok(state)
    }

    /// Where a store is pending on every way into a block, one flush in that block serves them all.
    fn merge_flushes(&self, sweep: &mut Sweep) {
        let (facts, body) = (self.facts, self.facts.body());
        let targets =
            sweep.flushes.iter().filter_map(|flush| if let Flush::Edge { to, .. } = flush { Some(*to) } else { None });
        for to in targets.collect::<BTreeSet<_>>() {
            let ways_in = facts.cfg().predecessors(to);
            let is_pending = |from| sweep.at_end.get(from).is_some_and(|state: &State| state.0 == Some(Owed::Pending));
            let passes = |&inst: &InstId| owed_after(facts, &self.location, inst, Owed::Pending) == Ok(Owed::Pending);
            let first = body.insts_of(to).find(|inst| can_precede(facts, *inst) || !passes(inst));
            if let Some(first) = first.filter(|&first| can_precede(facts, first))
                && ways_in.iter().all(is_pending)
                && !facts.redefines(to, &self.location)
            {
                sweep.flushes.retain(|flush| !matches!(*flush, Flush::Edge { to: target, .. } if target == to));
                sweep.flushes.insert(Flush::Before(first));
                sweep.at_start.insert(to, (Some(Owed::Pending), None));
            }
        }
    }
}
