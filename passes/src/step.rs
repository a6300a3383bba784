//! One pass at work on one function: its budget, its policy, and its way to the checker.

use std::cell::{Cell, OnceCell};

use seqopt_kernel::certificate::v2::{Edit, Pass};
use seqopt_kernel::check::{FunctionChecker, Refusal};
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle, Start};

use crate::cost::{self, Costs};
use crate::idioms::{self, Idioms};
use crate::loops::{Loops, is_crossable};
use crate::policy::{Objection, Policy};
use crate::remark::{Finding, Note, Observation};

/// Work for a step: a small allowance for each search, and a pool, linear in the function's size, for longer ones.
/// So a few hopeless searches cannot starve the easy ones.
pub struct Budget {
    pool: Cell<u64>,
    overrun: Cell<bool>,
}

impl Budget {
    const ALLOWANCE: u64 = 64;

    fn new(facts: &Facts) -> Self {
        let size = facts.body().inst_count() as u64;
        let pool = (size * 1_000).min(1_000_000) + size * 16;
        Self { pool: Cell::new(pool), overrun: Cell::new(false) }
    }

    pub fn spend<T>(&self, search: impl FnOnce(&Fuel) -> Result<T, Obstacle>) -> Result<T, Obstacle> {
        let fuel = Fuel::new(self.pool.get() + Self::ALLOWANCE);
        let result = search(&fuel);
        self.pool.set(self.pool.get().min(fuel.left()));
        self.overrun.set(self.overrun.get() || matches!(result, Err(Obstacle::Budget)));
        result
    }
}

pub struct StepContext<'s, 'a> {
    pub checker: &'s mut FunctionChecker<'a>,
    pub budget: Budget,
    /// A budget of its own, so that remarks cannot change the edits. None if nobody reads them.
    pub explaining: Option<Budget>,
    pass: Pass,
    policy: Policy,
    survey: Survey,
    /// The loads for whose sake a loop was peeled. The policy has been asked about them.
    pub approved: Vec<InstId>,
    edits: Vec<Edit>,
    remarks: &'s mut Vec<Observation>,
    rejections: &'s mut Vec<Refusal>,
}

/// What the policy knows of the function. Forwarding leaves it true enough, and an edit of a loop does not.
#[derive(Default)]
struct Survey {
    loops: OnceCell<Loops>,
    idioms: idioms::Survey,
    cost: cost::Survey,
}

/// A plain load or store.
#[derive(Clone, Copy)]
pub struct Subject {
    pub inst: InstId,
    pub start: Start,
    pub location: Location,
    /// None for a load.
    pub stored: Option<Value>,
}

impl<'s, 'a> StepContext<'s, 'a> {
    pub fn new(
        checker: &'s mut FunctionChecker<'a>,
        pass: Pass,
        policy: Policy,
        explain: bool,
        remarks: &'s mut Vec<Observation>,
        rejections: &'s mut Vec<Refusal>,
    ) -> Self {
        let (budget, explaining) = (Budget::new(checker.facts()), explain.then(|| Budget::new(checker.facts())));
        let (survey, approved) = (Survey::default(), Vec::new());
        Self { checker, budget, explaining, pass, policy, survey, approved, edits: Vec::new(), remarks, rejections }
    }

    pub fn facts(&self) -> &Facts<'a> {
        self.checker.facts()
    }

    /// The reachable instructions that touch memory, in reverse postorder.
    pub fn memory_insts(&self) -> Vec<InstId> {
        let facts = self.facts();
        let insts = facts.cfg().reverse_postorder().iter().flat_map(|&block| facts.body().insts_of(block));
        insts.filter(|&inst| !facts.touches(inst).is_empty()).collect()
    }

    /// Whether the function has something [to cross](is_crossable), in a cycle if `in_cycle`.
    pub fn synchronises(&self, in_cycle: bool) -> bool {
        let facts = self.facts();
        let counts = |&&block: &&BlockId| !in_cycle || facts.cfg().place(block).is_some_and(|place| place.in_cycle);
        let mut insts =
            facts.cfg().reverse_postorder().iter().filter(counts).flat_map(|&block| facts.body().insts_of(block));
        insts.any(|inst| is_crossable(facts, inst))
    }

    /// Pays for an edit after which the checker derives its facts afresh.
    pub fn afford_refresh(&self, more: usize) -> bool {
        self.budget.spend(|fuel| fuel.burn(4 * self.facts().body().inst_count() + more)).is_ok()
    }

    pub fn subject(&self, inst: InstId) -> Option<Subject> {
        let facts = self.facts();
        let start = Start::Beside(facts.body().block_of(inst)?, inst);
        let location =
            facts.location(inst).filter(|location| facts.module.types[location.access.ty].kind != TypeKind::Other)?;
        let stored =
            if let Op::Store { value, .. } = facts.body()[inst].op { Some(facts.resolve(value)) } else { None };
        Some(Subject { inst, start, location, stored })
    }

    pub fn loops(&self) -> &Loops {
        self.survey.loops.get_or_init(|| Loops::new(self.facts().cfg()))
    }

    /// Asks whether an edit may break a racy idiom, unless the user does not mind.
    pub fn spares_idioms(
        &self,
        fuel: &Fuel,
        ask: impl FnOnce(&Idioms) -> Result<(), Objection>,
    ) -> Result<(), Objection> {
        if !self.policy.keeps_racy_idioms {
            return Ok(());
        }
        ask(&Idioms { facts: self.facts(), loops: self.loops(), survey: &self.survey.idioms, fuel })
    }

    /// Asks whether an edit should pay, unless the user does not mind.
    pub fn pays(&self, ask: impl FnOnce(&Costs) -> Result<(), Objection>) -> Result<(), Objection> {
        if !self.policy.cost_model {
            return Ok(());
        }
        let originals = self.checker.originals();
        ask(&Costs { facts: self.facts(), loops: self.loops(), originals, survey: &self.survey.cost })
    }

    /// Objects to forwarding to a load that makes one instruction with a store, unless that store should sink.
    pub fn spares_fusion(&self, load: &Subject, fuel: &Fuel) -> Result<(), Objection> {
        self.pays(|costs| {
            let Some(store) = costs.fused_store(load.inst) else { return Ok(()) };
            if let Some(header) = self.loops().around(load.start.block()).next() {
                let cycle = self.loops().at(self.facts(), header, fuel)?;
                fuel.burn(cycle.insts(self.facts()).count())?;
                if cycle.is_invariant(self.facts(), &load.location) && costs.lets_stores_sink(&cycle, &load.location) {
                    return self.spares_idioms(fuel, |idioms| idioms.sink(&[store], &load.location, header));
                }
            }
            Err(Objection::Costly("it is one instruction with a store that stays", None))
        })
    }

    /// Says why a sound edit of `inst` is not made.
    pub fn withhold(&mut self, inst: InstId, objection: Objection) {
        if objection == Objection::Undecided {
            self.budget.overrun.set(true);
        } else if self.explaining.is_some() {
            self.remark(Some(inst), Note::Withheld(objection));
        }
    }

    /// Submits an edit of `inst`. `finding` describes it, given whether it crossed an atomic.
    pub fn propose<N: Into<Note>>(&mut self, inst: InstId, edit: Edit, finding: impl FnOnce(bool) -> N) -> bool {
        let verdict = self.checker.apply(&edit);
        let accepted = verdict.is_ok();
        match verdict {
            Ok(crossed_atomic) => {
                if matches!(edit, Edit::Peel { .. } | Edit::Sink { .. }) {
                    self.survey = Survey::default();
                }
                self.edits.push(edit);
                if self.explaining.is_some() {
                    self.remark(Some(inst), finding(crossed_atomic));
                }
            }
            Err(rejection) => self.rejections.push(rejection),
        }
        accepted
    }

    pub fn remark(&mut self, inst: Option<InstId>, note: impl Into<Note>) {
        self.remarks.push(Observation { pass: self.pass, inst, note: note.into() });
    }

    /// Remarks on `inst`, if remarks are wanted and `diagnose` finds something to say.
    pub fn explain(&mut self, inst: InstId, diagnose: impl FnOnce(&Facts, &Fuel) -> Result<Finding, Obstacle>) {
        let finding = self.explaining.as_ref().map(|budget| budget.spend(|fuel| diagnose(self.facts(), fuel)));
        if let Some(Ok(finding)) = finding {
            self.remark(Some(inst), finding);
        }
    }

    pub fn finish(mut self) -> Vec<Edit> {
        if self.budget.overrun.get() {
            self.remark(None, Finding::OverBudget);
        }
        self.edits
    }
}
