//! Checks and replays lowering edits, on the code as the optimisations left it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::region::sweep;
use super::{Fault, FunctionChecker, require};
use crate::certificate::v2::Edit;
use crate::certificate::{Stores, Target};
use crate::change::{Action, Change};
use crate::facts::callee_id;
use crate::ir::*;
use crate::rules::lowering::protection::{Protection, Survey};
use crate::rules::lowering::streaming::is_streaming;
use crate::rules::lowering::*;
use crate::rules::{Fenced, Ordered};

/// What the edits so far have done for one function.
#[derive(Default)]
pub(crate) struct Ledger {
    pub paid: FxHashMap<InstId, Debt>,
    orderings: FxHashMap<InstId, Ordering>,
    /// The writes and branches before which all loads are ordered.
    fenced: FxHashSet<InstId>,
    /// The reads that later writes wait for, and whether a fake branch sees to that.
    awaited: FxHashMap<InstId, bool>,
    pinned: FxHashSet<BlockId>,
    /// The blocks that have been given an `sfence`.
    store_fences: FxHashSet<BlockId>,
    /// The RMWs that become loops, once their orderings are final.
    loops: Vec<InstId>,
    pub survey: Survey,
    pub effects: AddedEffects,
}

/// What a function does now that it did not before.
#[derive(Default)]
pub(crate) struct AddedEffects {
    pub synchronises: bool,
    /// It has a new ordering, fence or `asm`, any of which LLVM counts as a use of all memory.
    pub uses_memory: bool,
    /// The library functions that are given a higher order, and in which argument.
    pub raised: Vec<(FunctionId, usize)>,
}

const NONE: Debt = Debt { write: false, read: false, barrier: false };
const ALL: Debt = Debt { write: true, read: true, barrier: true };

/// Power's own mapping of an RMW is a barrier, followed by the code for this ordering.
fn after_fence(ordering: Ordering) -> Ordering {
    if ordering.acquires() { Ordering::Acquire } else { Ordering::Monotonic }
}

pub(crate) fn check_mode(mapping: &Mapping, edit: &Edit) -> Result<(), Fault> {
    let fits =
        matches!(edit, Edit::Barrier(_)) || matches!(edit, Edit::Strong(_)) == (mapping.stores == Stores::Strong);
    require(fits, "the edit does not fit the mode for stores")
}

impl FunctionChecker<'_> {
    /// What lowering still owes an instruction.
    pub fn debt(&self, inst: InstId) -> Debt {
        self.mapping.map_or(NONE, |mapping| self.procedure.debt(self, &mapping, inst))
    }

    /// Whether accepted edits have shown that all loads before an instruction are ordered.
    pub fn is_fenced(&self, store: InstId) -> bool {
        self.ledger.fenced.contains(&store)
    }

    /// Whether accepted edits have shown that later writes wait for a read.
    pub fn is_awaited(&self, read: InstId) -> bool {
        self.ledger.awaited.contains_key(&read)
    }

    pub(super) fn owed(&self, mapping: &Mapping, inst: InstId) -> (Debt, Protection) {
        let (facts, ledger) = (&self.facts, &self.ledger);
        let (module, function, body) = (facts.module, facts.function, facts.body());
        let mut protection = Protection::default();
        if body.block_of(inst).is_none() {
            return (NONE, protection);
        }
        let mut debt = mapping.debt(module, body, inst, || false);
        match &body[inst].op {
            Op::Call(call) if debt != NONE && unlowerable(module, function, body, call).is_some() => debt = NONE,
            op if is_atomic(op) || is_streaming(module, &body[inst]) => {
                let will_branch = debt.read && mapping.stores == Stores::Release && mapping.fake_branch.is_some();
                let is_branched = ledger.awaited.get(&inst).copied().unwrap_or(will_branch);
                protection = self.procedure.protection(self, mapping, inst, is_branched);
                let is_fence = |inst: InstId| matches!(body[inst].op, Op::Fence { single_thread: false, .. });
                let is_fenced = protection.fence.is_some() || body.previous(inst).is_some_and(is_fence);
                debt.write &= !(self.releases_by_fence(mapping, inst) && is_fenced);
                debt.barrier = protection != Protection::default();
            }
            _ => {}
        }
        (self.unpaid(inst, debt), protection)
    }

    /// The part of `debt` that no edit has paid yet.
    pub(crate) fn unpaid(&self, inst: InstId, debt: Debt) -> Debt {
        let paid = self.ledger.paid.get(&inst).unwrap_or(&NONE);
        Debt { write: debt.write && !paid.write, read: debt.read && !paid.read, barrier: debt.barrier && !paid.barrier }
    }

    /// On Power, a `cmpxchg` that itself released would have its barrier within the reservation.
    fn releases_by_fence(&self, mapping: &Mapping, inst: InstId) -> bool {
        let facts = &self.facts;
        matches!(&facts.body()[inst].op, Op::CmpXchg { access, .. } if is_word(facts, access))
            && mapping.target == Target::Power
            && mapping.knows_code_generator(facts.module)
    }

    pub(crate) fn lower(&mut self, mapping: Mapping, edit: &Edit, inst: InstId) -> Result<(), Fault> {
        check_mode(&mapping, edit)?;
        let needs_assembler = matches!(
            edit,
            Edit::Ordered { .. } | Edit::Awaited(_) | Edit::AwaitedLoad(_) | Edit::BranchOnLoad(_) | Edit::Fence(_)
        );
        require(!needs_assembler || mapping.fake_branch.is_some(), "this saving needs the target's own triple")?;
        match edit {
            Edit::AwaitedLoad(_) | Edit::BranchOnLoad(_) => {
                self.start_at(inst)?;
                require(is_word_load(&self.facts, inst) && !self.is_awaited(inst), "no load here needs a dependency")?;
                let is_fenced = match edit {
                    Edit::AwaitedLoad(_) => self.await_read(inst)? == Awaited::Fenced,
                    _ => self.branch(mapping, inst).map(|()| false)?,
                };
                if is_fenced { Ok(()) } else { self.procedure.mind_dependent_load(self, inst) }
            }
            Edit::Fence(_) => {
                self.start_at(inst)?;
                let is_branch = matches!(self.facts.body()[inst].op, Op::Jump | Op::Branch { .. });
                require(is_branch && self.ledger.fenced.insert(inst), "a fence goes before a jump or a branch, once")?;
                self.add_fence(inst, Ordering::Acquire);
                Ok(())
            }
            _ => self.pay(mapping, edit, inst),
        }
    }

    fn pay(&mut self, mapping: Mapping, edit: &Edit, inst: InstId) -> Result<(), Fault> {
        let (debt, protection) = self.owed(&mapping, inst);
        require(debt != NONE, "the instruction is not an atomic write that needs lowering")?;
        let mut paid = self.ledger.paid.get(&inst).copied().unwrap_or(NONE);

        match edit {
            Edit::Release(_) if debt.write => {
                if self.releases_by_fence(&mapping, inst) {
                    self.add_fence(inst, Ordering::Release)
                } else {
                    self.raise(inst, false)
                }
                paid.write = true;
            }
            Edit::Barrier(_) if debt.barrier => {
                self.protect(inst, protection);
                paid.barrier = true;
            }
            Edit::Acquire(_) if debt.read && mapping.fake_branch.is_none() => {
                self.raise(inst, true);
                paid.read = true;
            }
            Edit::Branch(_) if debt.read => {
                self.branch(mapping, inst)?;
                paid.read = true;
            }
            // The protection of an RMW is chosen on the assumption of a fake branch.
            Edit::Awaited(_) if debt.read && !paid.barrier => {
                self.await_read(inst)?;
                paid.read = true;
            }
            Edit::Strong(_) if debt.write || debt.read => {
                self.keep_in_place(inst);
                self.changes.push(Change::TagStrong(inst));
                (paid.write, paid.read) = (true, true);
            }
            Edit::Private(_) => {
                self.check_private(inst)?;
                paid = Debt { barrier: paid.barrier, ..ALL };
            }
            Edit::Fenced { invariant, .. } if debt.write => {
                self.check_fenced(&mapping, inst, invariant)?;
                self.keep_in_place(inst);
                // No load comes near enough to be paired, and a relaxed store need not keep stores back.
                paid = ALL;
            }
            Edit::Ordered { invariant, .. } if debt.write => {
                let (is_fenced, is_awaited) = (|inst| self.is_fenced(inst), |inst| self.is_awaited(inst));
                let rule = Ordered::new(&self.facts, mapping.target, &is_fenced, &is_awaited);
                require(rule.is_simple_write(inst), "only a simple write of one machine word can be ordered already")?;
                sweep(&rule, self.start_at(inst)?, invariant.iter().map(|&block| (block, ())), &self.fuel)?;
                self.ledger.fenced.insert(inst);
                self.keep_in_place(inst);
                paid.write = true;
            }
            _ => return Err(Fault::Other("the instruction does not need this edit")),
        }
        self.ledger.paid.insert(inst, paid);
        Ok(())
    }

    pub(crate) fn check_private(&self, write: InstId) -> Result<(), Fault> {
        let access = self.facts.body()[write].op.access();
        let private = access.is_some_and(|access| self.facts.is_always_private(self.facts.origin(access.pointer)));
        require(private && self.start_at(write).is_ok(), "another thread may reach the location")
    }

    pub(crate) fn check_fenced(
        &mut self,
        mapping: &Mapping,
        store: InstId,
        invariant: &[BlockId],
    ) -> Result<(), Fault> {
        let rule = Fenced { facts: &self.facts, target: mapping.target, known: &|store| self.is_fenced(store) };
        require(rule.is_single_store(store), "only a store of one machine word can rely on a fence")?;
        sweep(&rule, self.start_at(store)?, invariant.iter().map(|&block| (block, ())), &self.fuel)?;
        self.ledger.fenced.insert(store);
        Ok(())
    }

    pub(crate) fn branch(&mut self, mapping: Mapping, read: InstId) -> Result<(), Fault> {
        let branch = mapping.fake_branch.ok_or(Fault::Other("a fake branch needs the target's own triple"))?;
        self.add_effect(Change::AddFakeBranch(read, branch));
        self.ledger.awaited.insert(read, true);
        Ok(())
    }

    fn await_read(&mut self, read: InstId) -> Result<Awaited, Fault> {
        self.start_at(read)?;
        let reason = awaited(&self.facts, read).ok_or(Fault::Other("a later write need not wait for this read"))?;
        if let Awaited::OncePinned { other, sole } = reason {
            for arm in other.into_iter().chain([sole]) {
                if self.ledger.pinned.insert(arm) {
                    self.add_effect(Action::AddPin(arm));
                }
            }
        }
        self.ledger.awaited.insert(read, false);
        Ok(reason)
    }

    /// Leaves one use of a load that later writes wait for, so that every use of its value is behind that wait.
    pub(super) fn hide_dependent_load(&mut self, load: InstId) -> Result<(), Fault> {
        let gets_branch = self.ledger.awaited.get(&load) == Some(&true);
        require(can_be_hidden(&self.facts, load), "the code generator may make this load twice")?;
        if self.ledger.survey.may_repeat(&self.facts, load, gets_branch) {
            self.changes.push(Action::HideResult(load));
        }
        Ok(())
    }

    /// LLVM's schedulers move loads past an unordered store. Monotonic is the same instruction.
    pub(crate) fn keep_in_place(&mut self, write: InstId) {
        if self.facts.body()[write].op.access().is_some_and(|access| access.ordering == Ordering::Unordered) {
            self.add_effect(Change::SetOrdering(write, Ordering::Monotonic));
        }
    }

    pub(super) fn add_effect(&mut self, action: impl Into<Action>) {
        self.ledger.effects.uses_memory = true;
        self.changes.push(action);
    }

    fn add_fence(&mut self, next: InstId, ordering: Ordering) {
        self.ledger.effects.synchronises = true;
        self.add_effect(Action::AddFence(next, ordering));
    }

    fn protect(&mut self, inst: InstId, protection: Protection) {
        if protection.barrier_before {
            self.add_effect(Change::AddCompilerBarrier(inst));
        }
        // The `asm` that takes the result is a barrier too.
        if protection.barrier_after && !protection.keeps_result {
            self.add_effect(Action::AddCompilerBarrierAfter(inst));
        }
        if protection.leading_load {
            self.add_effect(Action::AddLeadingLoad(inst));
        }
        if protection.exchange_loop {
            self.ledger.loops.push(inst);
        }
        if protection.is_exposed_stream {
            self.protect_stream(inst);
        }
        match self.facts.body()[inst].op {
            _ if protection.keeps_result => self.add_effect(Action::AddUse(inst)),
            Op::Load { .. } if protection.breaks_copy => self.add_effect(Action::AddUse(inst)),
            Op::Store { .. } if protection.breaks_copy => self.changes.push(Action::HideOperand(inst, 0)),
            _ => {}
        }
        if let Some(operand) = protection.hidden {
            self.changes.push(Action::HideOperand(inst, operand));
        }
        if protection.barrier_last {
            self.add_effect(Change::AddCompilerBarrier(inst));
        }
        let Some(fence) = protection.fence else { return };
        self.add_fence(inst, fence);
        if let Op::CmpXchg { access, failure, .. } = self.facts.body()[inst].op {
            let ordering = self.ledger.orderings.entry(inst).or_insert(access.ordering);
            *ordering = after_fence(*ordering);
            self.changes.push(Change::SetOrdering(inst, *ordering));
            self.changes.push(Action::SetFailureOrdering(inst, after_fence(failure)));
        }
    }

    fn protect_stream(&mut self, store: InstId) {
        let Some(exits) = self.ledger.survey.stream_exits(&self.facts, store).map(<[_]>::to_vec) else {
            return self.changes.push(Action::DropStreamingHint(store));
        };
        for exit in exits {
            if self.ledger.store_fences.insert(exit) {
                self.add_effect(Action::AddStoreFence(exit));
            }
        }
    }

    /// This comes after all other edits, as it splits blocks. The `cmpxchg` is given its own protections.
    pub(super) fn make_exchange_loops(&mut self) {
        for rmw in std::mem::take(&mut self.ledger.loops) {
            let Some(access) = self.facts.body()[rmw].op.access() else { continue };
            let ordering = self.ledger.orderings.get(&rmw).copied().unwrap_or(access.ordering);
            let fence = if ordering == Ordering::SeqCst { ordering } else { Ordering::Release };
            self.add_effect(Action::MakeExchangeLoop(rmw, after_fence(ordering)));
            match ordering.releases() {
                true => self.add_fence(rmw, fence),
                false => self.add_effect(Change::AddCompilerBarrier(rmw)),
            }
        }
    }

    /// Adds acquire, or else release, to an instruction that lacks it.
    pub(crate) fn raise(&mut self, inst: InstId, acquire: bool) {
        let (module, body, effects) = (self.facts.module, self.facts.body(), &mut self.ledger.effects);
        (effects.synchronises, effects.uses_memory) = (true, true);
        let op = &body[inst].op;
        if let Op::Call(call) = op
            && let call = as_written(body, call)
            && let Some(write) = LibraryWrite::of(module, &call)
        {
            effects.raised.extend(callee_id(module, &call).map(|callee| (callee, write.order)));
            let (argument, order) = (write.order, write.sufficient_order());
            self.changes.push(Change::RaiseOrderArgument { call: inst, argument, order });
        } else if let Some(access) = op.access() {
            let ordering = self.ledger.orderings.entry(inst).or_insert(access.ordering);
            *ordering = match (acquire || ordering.acquires(), !acquire || ordering.releases()) {
                (true, true) => Ordering::AcqRel,
                (true, false) => Ordering::Acquire,
                (false, _) => Ordering::Release,
            };
            self.changes.push(Change::SetOrdering(inst, *ordering));
        }
    }
}
