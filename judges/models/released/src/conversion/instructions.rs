//! Bodies and their instructions.

use std::sync::Arc;

use seqopt_ir as old;
use seqopt_judges_ir::*;

use super::{Converter, function_id};

fn block_id(block: old::BlockId) -> BlockId {
    BlockId::from_u32(block.as_u32())
}

fn flags(flags: old::Flags) -> Flags {
    use Flag::*;
    let all = [NoUnsignedWrap, NoSignedWrap, Exact, Disjoint, NonNegative, SameSign, InBounds];
    flags.iter().map(|flag| all[flag as usize]).collect()
}

fn ordering(ordering: old::Ordering) -> Ordering {
    Ordering::ALL[ordering as usize]
}

fn scope(single_thread: bool) -> SyncScope {
    if single_thread { SyncScope::SingleThread } else { SyncScope::System }
}

fn unknown(what: &str) -> Op {
    Op::Unknown(Box::new(UnknownOp { unknown: Unknown::incomparable(what), rest: Op::Unreachable }))
}

fn metadata(old: &old::Metadata) -> Metadata {
    let (noundef, nonnull, strong, range) = (old.noundef, old.nonnull, old.strong, old.range.clone());
    Metadata { noundef, nonnull, strong, range, align: (old.align > 0).then_some(old.align), ..Metadata::default() }
}

impl Converter<'_> {
    pub(super) fn body(&mut self, source: &old::Body) -> Body {
        self.insts = source.blocks().flat_map(|block| source.insts_of(block)).zip(0..).collect();
        let mut body = Body::default();
        for block in source.blocks() {
            let new = body.add_block(Name::None, source.successors(block).iter().copied().map(block_id).collect());
            for inst in source.insts_of(block).map(|inst| &source[inst]) {
                let metadata = inst.metadata.map(|id| Arc::new(metadata(&self.source.metadata[id])));
                body.append(new, Inst { metadata, ..Inst::new(self.op(&inst.op), self.ty(inst.ty)) });
            }
        }
        body
    }

    fn op(&mut self, op: &old::Op) -> Op {
        match *op {
            old::Op::Alloca { size, align, count } => {
                Op::Alloca { allocated: TypeId::VOID, count: self.value(count), size, align }
            }
            old::Op::Load { access } => Op::Load { access: self.access(access) },
            old::Op::Store { access, value } => Op::Store { access: self.access(access), value: self.value(value) },
            old::Op::Rmw { operation: old::RmwOp::Other, .. } => unknown("this form of atomicrmw"),
            old::Op::Rmw { access, operation, value } => Op::Rmw {
                access: self.access(access),
                operation: RmwOp::ALL[operation as usize],
                value: self.value(value),
            },
            old::Op::CmpXchg { access, expected, new, failure, weak } => {
                let (access, failure) = (self.access(access), ordering(failure));
                Op::CmpXchg { access, expected: self.value(expected), new: self.value(new), failure, weak }
            }
            old::Op::Fence { ordering: order, single_thread } => {
                Op::Fence { ordering: ordering(order), scope: scope(single_thread) }
            }
            old::Op::Call(ref call) => Op::Call(Box::new(self.call(call))),
            old::Op::Phi(ref incoming) => {
                let incoming = incoming.iter().map(|&(block, value)| (block_id(block), self.value(value))).collect();
                Op::Phi { incoming, flags: Flags::new() }
            }
            old::Op::Jump => Op::Jump,
            old::Op::Branch { condition } => Op::Branch { condition: self.value(condition) },
            old::Op::Switch { value, ref cases } => Op::Switch { value: self.value(value), cases: self.values(cases) },
            old::Op::Return(value) => Op::Return(value.map(|value| self.value(value))),
            old::Op::Unreachable => Op::Unreachable,
            old::Op::Opaque { opcode, .. } => unknown(opcode),
            old::Op::Freeze(value) => Op::Freeze(self.value(value)),
            old::Op::Copy(value) => {
                Op::Cast { operation: CastOp::BitCast, value: self.value(value), flags: Flags::new() }
            }
            old::Op::Gep { base, ref steps, .. } => self.offset(base, steps),
            old::Op::Binary { operation, left, right, flags: set } => {
                let operation = BinaryOp::ALL[operation as usize];
                Op::Binary { operation, left: self.value(left), right: self.value(right), flags: flags(set) }
            }
            old::Op::Compare { predicate, left, right, flags: set } => {
                let predicate = Predicate::ALL[predicate as usize];
                Op::Compare { predicate, left: self.value(left), right: self.value(right), flags: flags(set) }
            }
            old::Op::Cast { operation, value, flags: set } => {
                use CastOp::*;
                let operation = [Trunc, ZExt, SExt, PtrToInt, IntToPtr][operation as usize];
                Op::Cast { operation, value: self.value(value), flags: flags(set) }
            }
            old::Op::Select { condition, if_true, if_false } => {
                let [condition, if_true, if_false] = [condition, if_true, if_false].map(|value| self.value(value));
                Op::Select { condition, if_true, if_false, flags: Flags::new() }
            }
            old::Op::Extract { aggregate, index } => {
                Op::ExtractValue { aggregate: self.value(aggregate), path: [index].into() }
            }
        }
    }

    fn value(&mut self, value: old::Value) -> Value {
        match value {
            old::Value::Inst(inst) => Value::Inst(InstId::from_u32(self.insts[inst])),
            old::Value::Argument(index) => Value::Argument(index),
            old::Value::Constant(constant) => Value::Constant(self.constant(constant)),
        }
    }

    fn values(&mut self, values: &[old::Value]) -> Box<[Value]> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    /// A field becomes a signed count of bytes.
    pub(super) fn offset(&mut self, base: old::Value, steps: &[old::GepStep]) -> Op {
        let word = self.sized(TypeKind::Int { bits: 64 }, Some(8));
        let step = |step: &old::GepStep| match *step {
            old::GepStep::Field(bytes) => {
                let index = Value::Constant(self.module.add_constant(word, ConstantKind::Int(bytes.into())));
                GepStep { index, stride: Stride::Elements(1) }
            }
            old::GepStep::Index { index, scale } => {
                GepStep { index: self.value(index), stride: Stride::Elements(scale) }
            }
        };
        let steps = steps.iter().map(step).collect();
        Op::Gep { source: TypeId::VOID, base: self.value(base), steps, flags: Flags::new(), in_range: None }
    }

    fn access(&mut self, access: old::Access) -> Access {
        Access {
            pointer: self.value(access.pointer),
            ty: self.ty(access.ty),
            align: access.align(),
            ordering: ordering(access.ordering),
            scope: scope(access.single_thread),
            volatile: access.volatile,
        }
    }

    fn call(&mut self, call: &old::Call) -> Call {
        let callee = match call.callee.clone() {
            old::Callee::Direct(callee) => Callee::Direct(function_id(callee)),
            old::Callee::Indirect(pointer) => Callee::Indirect(self.value(pointer)),
            old::Callee::Asm { template, constraints, side_effects } => {
                Callee::Asm(Assembly { template, constraints, side_effects, ..Assembly::default() })
            }
        };
        let kinds = [CallKind::Plain, CallKind::Tail, CallKind::MustTail, CallKind::Invoke, CallKind::CallBr];
        Call {
            callee,
            signature: TypeId::VOID,
            convention: 0,
            arguments: self.values(&call.arguments),
            attributes: self.attributes(&call.attributes),
            bundles: [].into(),
            kind: kinds[call.kind as usize],
            flags: Flags::new(),
        }
    }
}
