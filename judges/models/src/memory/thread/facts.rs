//! What the interpreter works out from the code beforehand: loops, lifetimes of registers, and values worth trying.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::*;

use crate::memory::Stop;
use crate::memory::word::Word;

/// A `freeze` with at most this many undef bits takes every value.
const MAX_FROZEN_BITS: u32 = 4;

#[derive(Default)]
pub struct Facts(FxHashMap<FunctionId, FunctionFacts>);

impl Facts {
    pub(super) fn of(&mut self, module: &Module, function: FunctionId) -> Result<&FunctionFacts, Stop> {
        Ok(match self.0.entry(function) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let facts = module.functions[function].body.known().and_then(FunctionFacts::new);
                unknown.insert(facts.ok_or_else(|| Stop::unsupported("so deep a nest of loops"))?)
            }
        })
    }
}

#[derive(Default)]
pub(super) struct FunctionFacts {
    /// The last use of each result whose uses all follow it in its own block.
    last_use: FxHashMap<InstId, InstId>,
    used_elsewhere: FxHashSet<InstId>,
    pub flow: Flow,
}

impl FunctionFacts {
    fn new(body: &Body) -> Option<Self> {
        let mut facts = Self { flow: Flow::of(body)?, ..Self::default() };
        for user in body.insts() {
            body[user].op.for_each_operand(|operand| match operand {
                Value::Inst(used) if used < user && body.block_of(used) == body.block_of(user) => {
                    facts.last_use.insert(used, user);
                    if matches!(body[user].op, Op::Phi { .. }) {
                        facts.used_elsewhere.insert(used);
                    }
                }
                Value::Inst(used) => _ = facts.used_elsewhere.insert(used),
                Value::Argument(_) | Value::Constant(_) => {}
            });
        }
        Some(facts)
    }

    /// Whether a thread that stands before `at` may yet use `register`.
    pub fn may_use(&self, register: InstId, at: InstId) -> bool {
        self.used_elsewhere.contains(&register)
            || register < at && self.last_use.get(&register).is_some_and(|&last| at <= last)
    }
}

/// The values to try for a `freeze` of `word`, and whether they are all that there are.
///
/// Where there are too many, they are 0, 1, and those next to a constant that the module compares something with.
pub(super) fn refinements(module: &Module, word: Word, width: u32) -> (Vec<Word>, bool) {
    let complete = word.undef.count_ones() <= MAX_FROZEN_BITS;
    let mut samples = BTreeSet::from([0, 1]);
    if complete {
        samples.extend(std::iter::successors(Some(word.undef), |&bits| Some(bits.checked_sub(1)? & word.undef)));
    } else {
        for (_, function, body) in module.definitions() {
            for inst in body.insts().filter(|&inst| matches!(body[inst].op, Op::Compare { .. } | Op::Switch { .. })) {
                body[inst].op.for_each_operand(|operand| {
                    let same_width = &module.types[module.type_of(function, body, operand)].kind;
                    if let Some(bits) =
                        module.unsigned(operand).filter(|_| *same_width == TypeKind::Int { bits: width })
                    {
                        samples.extend([-1, 0, 1].map(|step| (bits as u64).wrapping_add_signed(step)));
                    }
                });
            }
        }
    }
    let distinct: BTreeSet<u64> = samples.into_iter().map(|sample| sample & word.undef).collect();
    (distinct.into_iter().map(|sample| word.freeze(sample)).collect(), complete)
}
