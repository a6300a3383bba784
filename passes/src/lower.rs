//! Lowering: pays what each atomic owes, in the cheapest way that has a witness.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;

use seqopt_kernel::certificate::v2::Edit;
use seqopt_kernel::certificate::{Stores, Target};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::lowering::{Awaited, Debt, Mapping, awaited, can_be_hidden, unlowerable};
use seqopt_kernel::rules::{Fenced, Ordered, Start};

use crate::loops::{Loops, precedes};
use crate::search::search;
use crate::step::StepContext;
use crate::{Finding, Note};

/// How many fake branches are worth one `lwsync`. Each is two instructions, and always predicted.
const BRANCHES_PER_LWSYNC: usize = 3;

/// `old_edits_only` leaves out the savings that format 1 cannot record.
pub fn run(step: &mut StepContext, mapping: &Mapping, old_edits_only: bool) {
    let facts = step.facts();
    let (module, function, body) = (facts.module, facts.function, facts.body());
    let hidden = body.insts().filter(|_| mapping.target != Target::X86_64).filter_map(|inst| match &body[inst].op {
        Op::Call(call) => Some((inst, unlowerable(module, function, body, call)?)),
        _ => None,
    });
    let hidden: Vec<_> = hidden.collect();
    let owed: Vec<_> = body.insts().filter(|&inst| step.checker.debt(inst) != Debt::default()).collect();
    hidden.into_iter().for_each(|(inst, what)| step.remark(Some(inst), Finding::Unlowerable(what)));

    let saves_more = !old_edits_only && mapping.fake_branch.is_some();
    let mut lowering = Lowering { step, mapping, saves_more, loops: OnceCell::new() };
    for inst in owed {
        // A saving that the checker refuses must not leave the write unlowered.
        if mapping.stores == Stores::Release {
            lowering.save(inst);
        }
        lowering.pay(inst);
    }
}

struct Lowering<'l, 's, 'a> {
    step: &'l mut StepContext<'s, 'a>,
    mapping: &'l Mapping,
    saves_more: bool,
    loops: OnceCell<Loops>,
}

/// What it takes for a write to need no barrier of its own.
struct Plan {
    /// The loads on the way that later writes must wait for, and whether each needs a fake branch for that.
    loads: BTreeMap<InstId, bool>,
    /// The branch into the write's loop, if a fence goes before it.
    fence: Option<InstId>,
    invariant: Vec<BlockId>,
}

impl Lowering<'_, '_, '_> {
    fn protect(&mut self, inst: InstId) {
        if self.step.checker.debt(inst).barrier {
            let note = if self.mapping.pairs_accesses { Finding::CompilerBarrier.into() } else { Note::Protected };
            self.step.propose(inst, Edit::Barrier(inst), |_| note);
        }
    }

    fn pay(&mut self, inst: InstId) {
        self.protect(inst);
        let (step, mapping) = (&mut *self.step, self.mapping);
        let debt = step.checker.debt(inst);
        if mapping.stores == Stores::Strong {
            if debt.write || debt.read {
                step.propose(inst, Edit::Strong(inst), |_| Finding::TaggedStrong);
            }
            return;
        }
        if debt.write {
            step.propose(inst, Edit::Release(inst), |_| Finding::MadeRelease);
        }
        if debt.read && mapping.fake_branch.is_some() {
            step.propose(inst, Edit::Branch(inst), |_| Finding::Branched);
        } else if debt.read {
            step.propose(inst, Edit::Acquire(inst), |_| Finding::MadeAcquire);
        }
    }

    fn save(&mut self, inst: InstId) {
        let (facts, debt) = (self.step.facts(), self.step.checker.debt(inst));
        let block = facts.body().block_of(inst).filter(|&block| facts.cfg().place(block).is_some());
        let (Some(block), Some(access), true) = (block, facts.body()[inst].op.access(), debt.write || debt.read) else {
            return;
        };
        if facts.is_always_private(facts.origin(access.pointer)) {
            self.protect(inst);
            self.step.propose(inst, Edit::Private(inst), |_| Finding::Private);
            return;
        }
        // The audit cannot confirm a branch that leads straight back to the same RMW.
        let repeats =
            matches!(facts.body()[inst].op, Op::Rmw { .. }) && facts.body().successors(block).contains(&block);
        if self.saves_more && debt.read && !repeats && awaited(facts, inst).is_some() {
            self.step.propose(inst, Edit::Awaited(inst), |_| Note::Awaited);
        }
        if !debt.write {
            return;
        }
        if let Some(invariant) = self.fenced(block, inst) {
            self.step.propose(inst, Edit::Fenced { store: inst, invariant }, |_| Finding::Fenced);
        } else if self.saves_more
            && let Some(plan) = self.plan(block, inst, None).or_else(|| self.plan_with_fence(block, inst))
        {
            self.carry_out(inst, plan);
        }
    }

    fn fenced(&self, block: BlockId, store: InstId) -> Option<Vec<BlockId>> {
        let known = |store| self.step.checker.is_fenced(store);
        let rule = Fenced { facts: self.step.facts(), target: self.mapping.target, known: &known };
        rule.is_single_store(store).then_some(())?;
        Some(self.step.budget.spend(|fuel| search(&rule, Start::Beside(block, store), fuel)).ok()?.block_list())
    }

    fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| Loops::new(self.step.facts().cfg()))
    }

    fn plan(&self, block: BlockId, write: InstId, fence: Option<InstId>) -> Option<Plan> {
        let (facts, checker) = (self.step.facts(), &self.step.checker);
        // Armv8's release costs no instruction.
        let allowance = if self.mapping.target == Target::Power { BRANCHES_PER_LWSYNC } else { 0 };
        let (loads, branches) = (RefCell::new(BTreeMap::new()), Cell::new(0));
        let can_await = |load| {
            if checker.is_awaited(load) || loads.borrow().contains_key(&load) {
                return true;
            }
            let reason = awaited(facts, load);
            let needs_branch = reason.is_none();
            loads.borrow_mut().insert(load, needs_branch);
            branches.set(branches.get() + usize::from(needs_branch));
            let is_cheap = || branches.get() <= allowance && self.runs_no_oftener(load, block);
            reason == Some(Awaited::Fenced) || can_be_hidden(facts, load) && (!needs_branch || is_cheap())
        };
        let is_fenced = |inst| checker.is_fenced(inst) || Some(inst) == fence;
        let rule = Ordered::new(facts, self.mapping.target, &is_fenced, &can_await);
        rule.is_simple_write(write).then_some(())?;
        let region = self.step.budget.spend(|fuel| search(&rule, Start::Beside(block, write), fuel)).ok()?;
        Some(Plan { loads: loads.take(), fence, invariant: region.block_list() })
    }

    /// Whether every loop that holds `load` holds `block` too.
    fn runs_no_oftener(&self, load: InstId, block: BlockId) -> bool {
        let innermost = self.step.facts().body().block_of(load).and_then(|it| self.loops().around(it).next());
        innermost.is_none_or(|header| self.loops().around(block).any(|it| it == header))
    }

    /// One fence before the loop can do for a barrier on each turn, if the loop has one entrance.
    fn plan_with_fence(&self, block: BlockId, write: InstId) -> Option<Plan> {
        let (cfg, body) = (self.step.facts().cfg(), self.step.facts().body());
        let header = self.loops().around(block).next()?;
        let (entrances, latches): (Vec<BlockId>, Vec<BlockId>) =
            cfg.predecessors(header).iter().partition(|&&from| precedes(cfg, from, header));
        let ([entrance], true) = (&entrances[..], block == header || latches == [block]) else { return None };
        cfg.place(*entrance)?;
        let branch = body.last(*entrance).filter(|&last| matches!(body[last].op, Op::Jump | Op::Branch { .. }))?;
        self.plan(block, write, Some(branch))
    }

    fn carry_out(&mut self, write: InstId, Plan { loads, fence, invariant }: Plan) {
        for (load, needs_branch) in loads {
            if needs_branch {
                self.step.propose(load, Edit::BranchOnLoad(load), |_| Finding::Branched);
            } else {
                self.step.propose(load, Edit::AwaitedLoad(load), |_| Note::Awaited);
            }
        }
        if let Some(branch) = fence {
            self.step.propose(write, Edit::Fence(branch), |_| Note::FenceBeforeLoop);
        }
        self.step.propose(write, Edit::Ordered { write, invariant }, |_| Note::Ordered);
    }
}
