//! The cost model. An access that hits the cache is nearly free, and a value that must stay in a register is not.
//!
//! The unit is one access. Each gain and each cost counts as often as its block [runs](frequency).
//!
//! | An edit | Counts |
//! | --- | --- |
//! | removes a load or a store | +1 |
//! | adds one | -1, or -2 for a load that may never have run |
//! | brings a value to a phi, or converts it | a fraction of -1 |
//! | needs one more preserved register | -2 for each call of the function |
//! | keeps a value where no register is [free](pressure) | [`SPILL`] |
//!
//! Without a profile, a loop is not worked on if it may well be short, or if the gain depends on which way a branch goes.

mod frequency;
mod patterns;
mod pressure;
mod registers;

use std::cell::{OnceCell, Ref, RefCell};

use seqopt_kernel::certificate::v2::{Edit, Flush};
use seqopt_kernel::certificate::{Safety, Source};
use seqopt_kernel::check::Originals;
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Forwarding, Owed, Supply, owed_after};

use crate::loops::{Loop, Loops, is_crossable};
use crate::policy::Objection;
use crate::span::{Span, Stretch};
use frequency::Frequencies;
use pressure::{Pressure, holder, reads};
use registers::{Class, Registers};

/// A store and a load, several times over: the allocator may spill a value that is used more often than ours.
const SPILL: f32 = 8.0;
/// Most moves to a phi vanish.
const MOVE: f32 = 0.25;
/// A constant must be made, or a part cut out. That is an instruction, though no access.
const COMPUTATION: f32 = 0.75;
/// The registers that the code generator needs for results, addresses and constants of its own.
const SCRATCH: u8 = 3;
/// A block is rare if it runs on at most this share of its loop's turns.
const RARE: f32 = 0.125;
/// How far to look, within a block, for a use that keeps a value alive.
const LOOK_AHEAD: usize = 64;

/// What is known of a function, each part worked out when it is first needed.
#[derive(Default)]
pub struct Survey {
    frequencies: OnceCell<Frequencies>,
    pressure: OnceCell<RefCell<Pressure>>,
}

pub struct Costs<'a> {
    pub facts: &'a Facts<'a>,
    pub loops: &'a Loops,
    pub originals: &'a Originals,
    pub survey: &'a Survey,
}

/// A register, and the instructions across which an edit needs it.
struct Occupation {
    class: Class,
    insts: Vec<InstId>,
}

impl Costs<'_> {
    /// An edit that is approved counts against later ones.
    pub fn forward(&self, rule: &Forwarding, span: &Span, edit: &Edit) -> Result<(), Objection> {
        let Edit::Forward { load, value, invariant, introduce } = edit else { return Ok(()) };
        let mut supplied = span.ends.iter().filter(|&source| source != load).map(|&source| match rule.supply(source) {
            Some((Supply::Whole(value), _)) => Some(self.facts.resolve(value)),
            _ => None,
        });
        // The code generator drops a phi of equal values.
        let is_one_value = supplied.next().flatten().is_some_and(|first| supplied.all(|it| it == Some(first)));
        let has_phi = !(is_one_value && introduce.is_empty())
            && invariant.iter().map(|it| it.value).chain([*value]).any(|it| matches!(it, Source::Phi(_)));
        let innermost = self.loops.around(span.stretches[0].block).next();
        if let Some(header) = innermost.filter(|&header| span.entered_blocks().any(|block| block == header))
            && (has_phi || !introduce.is_empty())
        {
            self.expect_turns(header)?;
        }
        let (mut cost, mut only) = (0.0, None);
        let computes_in_memory = Registers::of(&self.facts.module.triple).computes_in_memory;
        for &source in span.ends.iter().filter(|&source| source != load) {
            let (value, each) = match rule.supply(source).map(|(supply, _)| supply) {
                Some(Supply::Whole(value @ Value::Constant(_))) => {
                    (Some(value), if has_phi { COMPUTATION } else { 0.0 })
                }
                Some(Supply::Whole(value)) => (Some(value), if has_phi { MOVE } else { 0.0 }),
                Some(Supply::Part { whole: whole @ Value::Constant(_), .. }) if !has_phi => (Some(whole), 0.0),
                _ => (None, COMPUTATION),
            };
            // A load that feeds a phi can no longer be an operand of the instruction that uses it.
            let unfolds = has_phi && computes_in_memory && matches!(self.facts.body()[source].op, Op::Load { .. });
            cost += (each + if unfolds { COMPUTATION } else { 0.0 }) * self.runs(source);
            only = value.filter(|_| !has_phi && introduce.is_empty());
        }
        for new in introduce {
            let speculates = !matches!(new.safety, Safety::Certain(_)) && self.loops.is_header(new.to);
            cost += self.frequencies().of_edge(self.facts, new.from, new.to) * if speculates { 2.0 } else { 1.0 };
        }
        let class = Class::of(self.facts, rule.location.access.ty);
        self.settle(self.runs(*load) - cost, &[self.occupation(class, &span.stretches, only)])
    }

    /// For a load that a peeled loop would no longer make. `blocks` are those that would then keep its value.
    pub fn peel(&self, load: InstId, cycle: &Loop, blocks: &[BlockId]) -> Result<(), Objection> {
        let header = cycle.header;
        self.expect_turns(header)?;
        let turns = self.frequencies().of(self.facts, header) * (1.0 - 1.0 / self.frequencies().turns(header));
        // Either would keep the loop in its cold copy, which is slower than the loop was.
        if self.runs(load) < turns * (1.0 - RARE) {
            return Err(Objection::Costly("not every turn of its loop needs it", None));
        } else if !cycle.blocks.iter().all(|block| blocks.contains(block) || self.is_rare(*block, header)) {
            return Err(Objection::Costly("nothing shows that its loop seldom loses the value", None));
        }
        let stretches: Vec<Stretch> = blocks.iter().copied().map(Stretch::whole).collect();
        let class = Class::of(self.facts, self.facts.body()[load].ty);
        // The first turn still loads.
        let gain = self.runs(load) * (1.0 - 1.0 / self.frequencies().turns(header));
        self.settle(gain - MOVE * self.runs(load), &[self.occupation(class, &stretches, None)])
    }

    /// The store with which `load` makes one instruction. Forwarding to it then adds an instruction, unless that goes too.
    pub fn fused_store(&self, load: InstId) -> Option<InstId> {
        let can_fuse = Registers::of(&self.facts.module.triple).computes_in_memory;
        can_fuse.then(|| patterns::fused_store(self.facts, &self.pressure(), load))?
    }

    /// Whether `sink` should be able to take the stores to `location` out of a loop, once its loads are gone.
    pub fn lets_stores_sink(&self, cycle: &Loop, location: &Location) -> bool {
        let facts = self.facts;
        let passes = |inst: InstId| {
            facts.body()[inst].op.access().is_some_and(|access| facts.is_same(location, access))
                || owed_after(facts, location, inst, Owed::Pending) == Ok(Owed::Pending)
        };
        let is_clear = |&block: &BlockId| self.is_rare(block, cycle.header) || facts.body().insts_of(block).all(passes);
        cycle.insts(facts).any(|inst| is_crossable(facts, inst)) && cycle.blocks.iter().all(is_clear)
    }

    fn is_rare(&self, block: BlockId, header: BlockId) -> bool {
        self.frequencies().of(self.facts, block) <= RARE * self.frequencies().of(self.facts, header)
    }

    fn expect_turns(&self, header: BlockId) -> Result<(), Objection> {
        match self.frequencies().is_short(header) {
            true => Err(Objection::Costly("its loop searches, and may well end in its first turn", None)),
            false => Ok(()),
        }
    }

    pub fn sink(&self, edit: &Edit, header: BlockId) -> Result<(), Objection> {
        self.expect_turns(header)?;
        let Edit::Sink { stores, invariant, flushes } = edit else { return Ok(()) };
        let (facts, body) = (self.facts, self.facts.body());
        let Op::Store { access, value } = body[stores[0]].op else { return Ok(()) };
        let flushed = |flush: &Flush| match *flush {
            Flush::Before(inst) => self.runs(inst),
            Flush::Edge { from, to } => self.frequencies().of_edge(facts, from, to),
        };
        let stored: f32 = stores.iter().map(|&store| self.runs(store)).sum();
        let mut gain = stored - flushes.iter().map(flushed).sum::<f32>();
        let in_state = |wanted: fn(Owed) -> bool| -> Vec<Stretch> {
            invariant.iter().filter(|claim| wanted(claim.state)).map(|claim| Stretch::whole(claim.block)).collect()
        };
        let (owing, mut flagged) = (in_state(|_| true), in_state(|state| state == Owed::Maybe));
        // The flag is dead unless a flush tests it.
        let tests_flag = |flush: &Flush| {
            matches!(*flush, Flush::Edge { from, .. } if flagged.iter().any(|it| it.block == from)
                && stores.iter().all(|&store| body.block_of(store) != Some(from)))
        };
        if !flushes.iter().any(tests_flag) {
            flagged.clear();
        } else {
            gain -= COMPUTATION * stored;
        }
        // Forwarding has the value in a register already, if that goes on to a phi.
        let is_kept = |&store: &InstId| match (&body[store].op, body.block_of(store)) {
            (&Op::Store { value, .. }, Some(block)) => self.pressure().is_live_out(block, facts.resolve(value)),
            _ => false,
        };
        let kept_across = if stores.iter().all(is_kept) { &[] } else { &owing[..] };
        let only = Some(facts.resolve(value)).filter(|_| stores.len() == 1);
        let value = self.occupation(Class::of(facts, access.ty), kept_across, only);
        self.settle(gain, &[value, self.occupation(Class::General, &flagged, None)])
    }

    /// `only` is the value that is kept, if it is one that exists already. Where that is live anyway, it costs nothing.
    fn occupation(&self, class: Class, stretches: &[Stretch], only: Option<Value>) -> Occupation {
        let is_free = |stretch: &Stretch| match only.map(|value| holder(self.facts, value)) {
            Some(None) => true,
            Some(Some(holder)) => {
                let mut later = stretch.rest_of_block(self.facts.body()).take(LOOK_AHEAD);
                self.pressure().is_live_out(stretch.block, holder) || later.any(|inst| reads(self.facts, inst, holder))
            }
            None => false,
        };
        let insts = stretches.iter().filter(|it| !is_free(it)).flat_map(|stretch| stretch.insts(self.facts.body()));
        Occupation { class, insts: insts.collect() }
    }

    /// Takes the registers, if `gain` pays for them.
    fn settle(&self, mut gain: f32, occupations: &[Occupation]) -> Result<(), Objection> {
        if gain <= 0.0 {
            return Err(Objection::Costly("what would replace it would run as often as it does", None));
        }
        let registers = Registers::of(&self.facts.module.triple);
        for occupation in occupations.iter().filter(|occupation| !occupation.insts.is_empty()) {
            let (rent, call) = self.rent(&registers, occupation);
            gain -= rent;
            match call {
                _ if gain > 0.0 => {}
                Some(_) => return Err(Objection::Costly("its value would have to be saved across ", call)),
                None => return Err(Objection::Costly("no register is free to keep its value that far", None)),
            }
        }
        for &Occupation { class, ref insts } in occupations {
            for &inst in insts {
                self.pressure_cell().borrow_mut().raise(inst, class, registers.is_call(self.facts, inst));
            }
        }
        Ok(())
    }

    /// What a register costs, and a call that adds to that.
    fn rent(&self, registers: &Registers, &Occupation { class, ref insts }: &Occupation) -> (f32, Option<InstId>) {
        let (pressure, bank, body) = (self.pressure(), registers.bank(class), self.facts.body());
        let (mut spills, mut saves, mut culprit, mut last_spill) = (0.0, 0.0, None, None);
        let preserved_for = |live: u8| live.saturating_sub(bank.all - bank.preserved - SCRATCH);
        for &inst in insts {
            let (live, is_call) = (pressure.across(inst, class).saturating_add(1), registers.is_call(self.facts, inst));
            if live > if is_call { bank.preserved } else { bank.all - SCRATCH } {
                let block = body.block_of(inst);
                if std::mem::replace(&mut last_spill, block) != block {
                    spills += SPILL * self.runs(inst);
                }
                culprit = culprit.or(is_call.then_some(inst));
            } else if is_call && live > pressure.most_across_call(class).max(bank.saved_for_free) {
                (saves, culprit) = (2.0, culprit.or(Some(inst)));
            } else if preserved_for(live) > preserved_for(pressure.most(class)).max(pressure.most_across_call(class)) {
                saves = 2.0;
            }
        }
        (spills + saves, culprit)
    }

    fn runs(&self, inst: InstId) -> f32 {
        self.facts.body().block_of(inst).map_or(0.0, |block| self.frequencies().of(self.facts, block))
    }

    fn frequencies(&self) -> &Frequencies {
        self.survey.frequencies.get_or_init(|| Frequencies::new(self.facts, self.loops, self.originals))
    }

    fn pressure_cell(&self) -> &RefCell<Pressure> {
        self.survey.pressure.get_or_init(|| Pressure::new(self.facts, &Registers::of(&self.facts.module.triple)).into())
    }

    fn pressure(&self) -> Ref<'_, Pressure> {
        self.pressure_cell().borrow()
    }
}
