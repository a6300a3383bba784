//! What each value flows into.

use rustc_hash::FxHashSet;
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle};

/// Each result with each of its users, in order.
pub struct Users(Vec<(InstId, InstId)>);

impl Users {
    pub fn new(body: &Body) -> Self {
        let mut uses = Vec::new();
        for user in body.insts() {
            body[user].op.for_each_operand(|operand| {
                if let Value::Inst(operand) = operand {
                    uses.push((operand, user));
                }
            });
        }
        uses.sort_unstable();
        Self(uses)
    }

    pub fn of(&self, inst: InstId) -> impl Iterator<Item = InstId> {
        let first = self.0.partition_point(|&(operand, _)| operand < inst);
        self.0[first..].iter().take_while(move |&&(operand, _)| operand == inst).map(|&(_, user)| user)
    }

    /// The seeds, and all that they flow into through instructions that `follows` allows.
    pub fn flow(
        &self,
        mut seeds: Vec<InstId>,
        follows: impl Fn(InstId) -> bool,
        fuel: &Fuel,
    ) -> Result<FxHashSet<InstId>, Obstacle> {
        let mut reached: FxHashSet<InstId> = seeds.iter().copied().collect();
        while let Some(inst) = seeds.pop() {
            for user in self.of(inst) {
                fuel.burn(1)?;
                if follows(user) && reached.insert(user) {
                    seeds.push(user);
                }
            }
        }
        Ok(reached)
    }
}

/// Whether `inst` only computes, or branches.
pub fn is_pure(facts: &Facts, inst: InstId) -> bool {
    let op = &facts.body()[inst].op;
    facts.touches(inst).is_empty() && !matches!(op, Op::Return(_))
}

/// Whether `inst` makes a truth value, or chooses by a number.
pub fn is_test(facts: &Facts, inst: InstId) -> bool {
    let Inst { op, ty, .. } = &facts.body()[inst];
    matches!(op, Op::Switch { .. } | Op::Opaque { opcode: "icmp" | "fcmp", .. })
        || facts.module.types[*ty].kind == TypeKind::Int { bits: 1 }
}
