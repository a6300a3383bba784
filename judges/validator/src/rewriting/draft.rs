//! A body in which instructions can be added and removed.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use seqopt_judges_ir::*;

use crate::analysis::Version;
use crate::subject::{Details, Subject};

#[derive(Clone)]
pub struct Draft {
    /// Those of the original keep their numbers.
    pub insts: PrimaryMap<InstId, (Inst, Details)>,
    pub blocks: SecondaryMap<BlockId, Vec<InstId>>,
}

pub struct Rewritten<'a> {
    original: &'a Version<'a>,
    body: Body,
    details: SecondaryMap<InstId, Details>,
}

impl Draft {
    pub fn of(Version { id, subject, .. }: &Version) -> Self {
        let (body, details) = (subject.body, &subject.details);
        let copy = |inst| {
            (
                body[inst].clone(),
                Details { original: details[inst].original.or(Some((*id, inst))), ..details[inst].clone() },
            )
        };
        Self {
            insts: body.insts().map(copy).collect(),
            blocks: body.blocks().map(|block| (block, body.insts_of(block).collect())).collect(),
        }
    }

    pub fn op(&mut self, inst: InstId) -> &mut Op {
        &mut self.insts[inst].0.op
    }

    /// Adds an instruction that is shown as `next` is.
    pub fn insert_before(&mut self, next: InstId, op: Op, ty: TypeId) -> InstId {
        let (old, details) = &self.insts[next];
        let (inst, details) = (
            Inst { location: old.location, ..Inst::new(op, ty) },
            Details { original: details.original, ..Details::default() },
        );
        let id = self.insts.push((inst, details));
        for block in self.blocks.values_mut() {
            if let Some(place) = block.iter().position(|&it| it == next) {
                block.insert(place, id);
            }
        }
        id
    }

    /// Lets `kept` also give the result of `gone`. Its metadata may make poison, so that stays only if both have it.
    pub fn share_metadata(&mut self, kept: InstId, gone: InstId) {
        if self.insts[kept].0.metadata != self.insts[gone].0.metadata {
            let (inst, details) = &mut self.insts[kept];
            (inst.metadata, *details) = (None, Details { original: details.original, ..Details::default() });
        }
    }

    /// Removes an instruction, and gives its users the `result`.
    pub fn remove(&mut self, inst: InstId, result: Option<Value>) {
        self.blocks.values_mut().for_each(|block| block.retain(|&it| it != inst));
        for (user, _) in self.insts.values_mut() {
            user.op.map_operands(|operand| result.filter(|_| operand == Value::Inst(inst)).unwrap_or(operand));
        }
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.values().flatten().map(|&inst| &self.insts[inst].0.op)
    }

    pub fn finish<'a>(self, original: &'a Version<'a>) -> Rewritten<'a> {
        let mut numbers = SecondaryMap::<InstId, u32>::new();
        self.blocks.values().flatten().zip(0..).for_each(|(&inst, number)| numbers[inst] = number);
        let (old, mut body, mut details) = (original.subject.body, Body::default(), SecondaryMap::new());
        for block in old.blocks() {
            body.add_block(old.block_name(block).clone(), old.successors(block).into());
            for (mut inst, known) in self.blocks[block].iter().map(|&inst| self.insts[inst].clone()) {
                inst.op.map_operands(|it| {
                    if let Value::Inst(used) = it { Value::Inst(InstId::from_u32(numbers[used])) } else { it }
                });
                details[body.append(block, inst)] = known;
            }
        }
        Rewritten { original, body, details }
    }
}

impl Rewritten<'_> {
    pub fn version(&self) -> Version<'_> {
        let Version { id, subject, surroundings, .. } = self.original;
        let subject = Subject {
            body: &self.body,
            details: self.details.clone(),
            interface: subject.interface.clone(),
            ..*subject
        };
        Version { id: *id, subject, surroundings, callees: Default::default() }
    }
}

/// The arithmetic of a read-modify-write, where one instruction does it.
pub fn arithmetic_of(operation: RmwOp) -> Option<BinaryOp> {
    match operation {
        RmwOp::Add => Some(BinaryOp::Add),
        RmwOp::Sub => Some(BinaryOp::Sub),
        RmwOp::And => Some(BinaryOp::And),
        RmwOp::Or => Some(BinaryOp::Or),
        RmwOp::Xor => Some(BinaryOp::Xor),
        _ => None,
    }
}

pub fn binary(operation: BinaryOp, left: Value, right: Value) -> Op {
    Op::Binary { operation, left, right, flags: Flags::empty() }
}
