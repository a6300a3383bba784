//! Checks and replays the replacement of a load.

use rustc_hash::FxHashMap;

use super::region::sweep;
use super::values::{Carried, Claim, Flow};
use super::{Fault, FunctionChecker, require};
use crate::certificate::{Introduction, Known, Safety, Source};
use crate::change::{Action, Change};
use crate::facts::Location;
use crate::ir::*;
use crate::rules::{Certain, Start, StillValid, can_introduce, can_speculate, is_always_valid};

impl FunctionChecker<'_> {
    pub(super) fn forward(
        &mut self,
        load: InstId,
        value: Source,
        invariant: &[Known],
        introduce: &[Introduction],
    ) -> Result<bool, Fault> {
        let (start, location) = self.plain_access(load, Use::Read)?;
        require(
            self.facts.module.types[location.access.ty].kind != TypeKind::Other,
            "the load's type cannot be forwarded",
        )?;
        let introduced: FxHashMap<_, _> = introduce.iter().map(|edge| (edge.from, edge.to)).zip(0..).collect();
        require(introduced.len() == introduce.len(), "an edge is listed twice")?;
        let flow =
            Claim { access: load, start, location, value, invariant, introduced }.check(&self.facts, &self.fuel)?;
        for introduction in introduce {
            self.check_safety(load, &location, introduction)?;
        }
        let sources: Vec<InstId> = flow.sources.iter().map(|&(source, _)| source).collect();
        self.procedure.mind_sources(self, &sources, load, &location)?;
        self.replay(load, &location, &flow, introduce);
        Ok(flow.crossed_atomic)
    }

    fn check_safety(&self, load: InstId, location: &Location, introduction: &Introduction) -> Result<(), Fault> {
        let (facts, location, &Introduction { from, to, .. }) = (&self.facts, *location, introduction);
        require(can_introduce(facts, &location, from, to), "no load may be introduced on that edge")?;
        let speculative = !matches!(introduction.safety, Safety::Certain(_));
        require(!speculative || can_speculate(facts, &location), "the function's attributes forbid a new read")?;
        let claims = |&block: &BlockId| (block, ());
        match &introduction.safety {
            Safety::AlwaysValid => require(is_always_valid(facts, &location), "the address is not always valid"),
            Safety::StillValid(blocks) => {
                sweep(&StillValid { facts, location }, Start::Block(from), blocks.iter().map(claims), &self.fuel)
                    .map(drop)
            }
            Safety::Certain(blocks) => {
                sweep(&Certain { facts, load }, Start::Block(to), blocks.iter().map(claims), &self.fuel).map(drop)
            }
        }
    }

    /// Every value that a checked flow carries has a source, a phi or an introduction in it, so the look-ups succeed.
    fn replay(&mut self, load: InstId, location: &Location, flow: &Flow, introduce: &[Introduction]) {
        let ty = location.access.ty;
        let mut values: FxHashMap<Carried, Value> = FxHashMap::default();
        let mut split_from: FxHashMap<BlockId, BlockId> = FxHashMap::default();
        for (position, &Introduction { from, to, ref safety }) in introduce.iter().enumerate() {
            let block = self.block_on_edge(from, to);
            split_from.insert(block, from);
            values.insert(Carried::Introduced(position), self.introduce_load(load, location, flow, block, safety));
        }
        for &(_, carried) in &flow.sources {
            let Carried::Supplied(supply) = carried else { continue };
            values.entry(carried).or_insert_with(|| self.materialise(supply, load));
        }
        let mut phis = Vec::new();
        for &(block, _) in &flow.phis {
            self.changes.push(Change::AddPhi { block, like: load });
            let phi = self.facts.insert(block, self.facts.body().first(block), Op::Phi(Vec::new()), ty);
            values.insert(Carried::Phi(block), Value::Inst(phi));
            phis.push(phi);
        }
        for (phi, (block, carried)) in phis.into_iter().zip(&flow.phis) {
            let value_from = |&from: &BlockId| {
                (from, carried.get(split_from.get(&from).unwrap_or(&from)).map(|carried| values[carried]))
            };
            let incoming: Vec<_> = self.facts.cfg().predecessors(*block).iter().map(value_from).collect();
            self.facts
                .rewrite(phi, Op::Phi(incoming.iter().filter_map(|&(from, value)| Some((from, value?))).collect()));
            self.changes.push(Change::FillPhi { phi, incoming });
        }
        let value = values[&flow.value];
        self.facts.rewrite(load, Op::Copy(value));
        self.changes.push(Change::ReplaceLoad { load, value });
    }

    /// A block that runs exactly when control goes from `from` to `to`.
    pub(super) fn block_on_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        if self.facts.body().last(from).is_some_and(|last| matches!(self.facts.body()[last].op, Op::Jump)) {
            return from;
        }
        self.split_edge(from, to)
    }

    pub(super) fn split_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        let (middle, phis) = self.facts.split_edge(from, to);
        self.changes.push(Change::SplitEdge { from, to, phis });
        middle
    }

    /// A value that the load uses, and that no traversed block defines, is available on every edge into the region.
    /// The parts of the address are such values. The pointer itself may not be, and where the load was not certain
    /// to run, its flags may make it poison. It is then computed again, without flags.
    fn introduce_load(
        &mut self,
        load: InstId,
        location: &Location,
        flow: &Flow,
        block: BlockId,
        safety: &Safety,
    ) -> Value {
        let next = self.facts.body().last(block).expect("every block has a terminator");
        let mut pointer = self.facts.resolve(location.access.pointer);
        let defined_inside = matches!(pointer, Value::Inst(inst)
            if self.facts.body().block_of(inst).is_some_and(|block| flow.traversed.contains(&block)));
        if defined_inside || !matches!(safety, Safety::Certain(_)) {
            pointer = self.compute_address(location, next);
        }
        let op = Op::Load { access: Access { pointer, ..location.access } };
        self.add(next, op, location.access.ty, Change::AddLoad { next, pointer, like: load })
    }

    pub(super) fn compute_address(&mut self, location: &Location, next: InstId) -> Value {
        let ty = self.facts.module.type_of(self.facts.function, self.facts.body(), location.access.pointer);
        let (root, bytes) = (location.address.root, location.address.offset);
        let gep = |base, step| Op::Gep { base, steps: [step].into(), flags: Flags::empty() };
        let mut base = self.facts.resolve(root.base);
        if matches!(base, Value::Constant(_))
            && self.facts.global(location.origin).is_some_and(|global| global.thread_local)
        {
            base = self.add(next, gep(base, GepStep::Field(0)), ty, Change::AddThreadLocal { next, global: base });
        }
        for (index, scale) in root.indices.into_iter().flatten() {
            base = self.add(
                next,
                gep(base, GepStep::Index { index, scale }),
                ty,
                Change::AddIndexed { next, base, index, scale },
            );
        }
        if bytes != 0 {
            let index_bits = self.facts.index_bits(base);
            base = self.add(
                next,
                gep(base, GepStep::Field(bytes)),
                ty,
                Change::AddOffset { next, base, bytes, index_bits },
            );
        }
        base
    }

    pub(super) fn add(&mut self, next: InstId, op: Op, ty: TypeId, change: impl Into<Action>) -> Value {
        let block = self.facts.body().block_of(next).expect("the neighbour of a new instruction is in a block");
        self.changes.push(change);
        Value::Inst(self.facts.insert(block, Some(next), op, ty))
    }
}
