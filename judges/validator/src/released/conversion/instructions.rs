//! The body.

use seqopt_ir as old;
use seqopt_judges_ir::*;

use super::Converter;
use crate::released::subject::InstDetails;

fn block_id(block: old::BlockId) -> BlockId {
    BlockId::from_u32(block.as_u32())
}

fn flags(flags: old::Flags) -> Flags {
    use Flag::*;
    flags
        .iter()
        .map(|flag| [NoUnsignedWrap, NoSignedWrap, Exact, Disjoint, NonNegative, SameSign, InBounds][flag as usize])
        .collect()
}

fn ordering(ordering: old::Ordering) -> Ordering {
    Ordering::ALL[ordering as usize]
}

impl Converter<'_> {
    pub(super) fn body(&mut self) -> Body {
        let (old, mut body, blank) = (self.subject.body, Body::default(), InstDetails::default());
        for block in old.blocks() {
            let new = body
                .add_block(Name::Number(block.as_u32()), old.successors(block).iter().copied().map(block_id).collect());
            for id in old.insts_of(block) {
                let (details, ty) = (self.subject.details.insts.get(id).unwrap_or(&blank), self.ty(old[id].ty));
                let (op, metadata) = (self.op(&old[id].op, ty, details), self.metadata(old[id].metadata, details));
                let op = match (op, self.unknown.take()) {
                    (Some(op), None) => op,
                    (_, unknown) => {
                        let unknown = unknown.unwrap_or_else(|| Unknown::incomparable(format!("`{}`", details.text)));
                        Op::Unknown(Box::new(UnknownOp { unknown, rest: Op::Unreachable }))
                    }
                };
                let name = details.text.split_once(" = ").map(|(name, _)| name.trim_start_matches('%').into());
                let name = if ty == TypeId::VOID { Name::None } else { name.unwrap_or(Name::Number(id.as_u32())) };
                body.append(new, Inst { metadata, name, ..Inst::new(op, ty) });
            }
        }
        body
    }

    fn op(&mut self, op: &old::Op, ty: TypeId, details: &InstDetails) -> Option<Op> {
        Some(match *op {
            old::Op::Alloca { size, align, count } => {
                let element = self.byte();
                let allocated = self.sized(TypeKind::Array { element, count: size.unwrap_or(0) }, size.or(Some(0)));
                Op::Alloca { allocated, count: self.value(count), size, align }
            }
            old::Op::Load { access } => Op::Load { access: self.access(access, details) },
            old::Op::Store { access, value } => {
                Op::Store { access: self.access(access, details), value: self.value(value) }
            }
            old::Op::Rmw { access, operation, value } => {
                let operation = RmwOp::ALL[Some(operation).filter(|&it| it != old::RmwOp::Other)? as usize];
                Op::Rmw { access: self.access(access, details), operation, value: self.value(value) }
            }
            old::Op::CmpXchg { access, expected, new, failure, weak } => {
                let (access, failure) = (self.access(access, details), ordering(failure));
                Op::CmpXchg { access, expected: self.value(expected), new: self.value(new), failure, weak }
            }
            old::Op::Fence { ordering: order, single_thread } => {
                Op::Fence { ordering: ordering(order), scope: self.scope(single_thread, details) }
            }
            old::Op::Call(ref call) => Op::Call(Box::new(self.call(call, details)?)),
            old::Op::Phi(ref incoming) => {
                let has_flags =
                    details.operation.split(' ').any(|word| ["fast", "nnan", "ninf", "nsz"].contains(&word));
                let incoming = incoming.iter().map(|&(block, value)| (block_id(block), self.value(value))).collect();
                (!has_flags).then_some(Op::Phi { incoming, flags: Flags::empty() })?
            }
            old::Op::Jump => Op::Jump,
            old::Op::Branch { condition } => Op::Branch { condition: self.value(condition) },
            old::Op::Switch { value, ref cases } => Op::Switch { value: self.value(value), cases: self.values(cases) },
            old::Op::Return(value) => Op::Return(value.map(|value| self.value(value))),
            old::Op::Unreachable => Op::Unreachable,
            old::Op::Opaque { opcode: "resume", ref operands, .. } => Op::Resume(self.value(*operands.first()?)),
            old::Op::Opaque { opcode: "landingpad", ref operands, .. } => {
                Op::LandingPad { cleanup: details.operation.contains(" cleanup"), clauses: self.values(operands) }
            }
            old::Op::Opaque { opcode, ref operands, pure }
                if pure && opcode != "indirectbr" && !details.operation.is_empty() =>
            {
                self.unknown_function(&details.operation, operands, ty, opcode != "vector arithmetic")
            }
            _ => return self.computation(op),
        })
    }

    fn computation(&mut self, op: &old::Op) -> Option<Op> {
        Some(match *op {
            old::Op::Freeze(value) => Op::Freeze(self.value(value)),
            old::Op::Copy(value) => {
                Op::Cast { operation: CastOp::BitCast, value: self.value(value), flags: Flags::empty() }
            }
            old::Op::Gep { base, ref steps, flags } => self.gep(base, steps, flags),
            old::Op::Binary { operation, left, right, flags: set } => {
                let operation = BinaryOp::ALL[operation as usize];
                Op::Binary { operation, left: self.value(left), right: self.value(right), flags: flags(set) }
            }
            old::Op::Compare { predicate, left, right, flags: set } => {
                let predicate = Predicate::ALL[predicate as usize];
                Op::Compare { predicate, left: self.value(left), right: self.value(right), flags: flags(set) }
            }
            old::Op::Cast { operation, value, flags: set } => Op::Cast {
                operation: CastOp::named(&format!("{operation:?}").to_lowercase())?,
                value: self.value(value),
                flags: flags(set),
            },
            old::Op::Select { condition, if_true, if_false } => {
                let [condition, if_true, if_false] = [condition, if_true, if_false].map(|value| self.value(value));
                Op::Select { condition, if_true, if_false, flags: Flags::empty() }
            }
            old::Op::Extract { aggregate, index } => {
                Op::ExtractValue { aggregate: self.value(aggregate), path: [index].into() }
            }
            _ => return None,
        })
    }

    fn values(&mut self, values: &[old::Value]) -> Box<[Value]> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn byte(&mut self) -> TypeId {
        self.sized(TypeKind::Int { bits: 8 }, Some(1))
    }

    pub(super) fn gep(&mut self, base: old::Value, steps: &[old::GepStep], set: old::Flags) -> Op {
        let step = |step: &old::GepStep| match *step {
            old::GepStep::Field(offset) => GepStep { index: self.number(offset), stride: Stride::Elements(1) },
            old::GepStep::Index { index, scale } => {
                GepStep { index: self.value(index), stride: Stride::Elements(scale) }
            }
        };
        let steps = steps.iter().map(step).collect();
        Op::Gep { source: self.byte(), base: self.value(base), steps, flags: flags(set), in_range: None }
    }

    fn scope(&mut self, single_thread: bool, details: &InstDetails) -> SyncScope {
        let named = details.operation.rsplit_once(" syncscope(\"").and_then(|(_, rest)| rest.split_once("\")"));
        if single_thread { SyncScope::SingleThread } else { self.module.sync_scope(named.map_or("", |(name, _)| name)) }
    }

    fn access(&mut self, access: old::Access, details: &InstDetails) -> Access {
        Access {
            pointer: self.value(access.pointer),
            ty: self.ty(access.ty),
            align: access.align(),
            ordering: ordering(access.ordering),
            scope: self.scope(access.single_thread, details),
            volatile: access.volatile,
        }
    }

    fn call(&mut self, call: &old::Call, details: &InstDetails) -> Option<Call> {
        let callee = match call.callee.clone() {
            old::Callee::Direct(callee) => Callee::Direct(FunctionId::from_u32(callee.as_u32())),
            old::Callee::Indirect(pointer) => Callee::Indirect(self.value(pointer)),
            old::Callee::Asm { template, constraints, side_effects } => {
                Callee::Asm(Assembly { template, constraints, side_effects, ..Assembly::default() })
            }
        };
        let kinds = [CallKind::Plain, CallKind::Tail, CallKind::MustTail, CallKind::Invoke, CallKind::CallBr];
        let attributes = self.attribute_list(&call.attributes, &details.interface);
        let plain = plain_call(callee, self.values(&call.arguments), attributes);
        call.bundles.is_none().then_some(Call { kind: kinds[call.kind as usize], ..plain })
    }

    /// An operation that is known only by its text becomes a call of a pure function with that name.
    fn unknown_function(&mut self, text: &str, operands: &[old::Value], result: TypeId, is_total: bool) -> Op {
        let none = Uses::empty();
        let memory =
            MemoryEffects { arguments: none, inaccessible: none, errno: none, other: none, target_state: [none; 2] };
        let pure = [Attribute::Memory(memory), Attribute::NoSync, Attribute::NoUnwind, Attribute::WillReturn];
        let attributes = AttributeList {
            function: pure.into_iter().chain(is_total.then_some(Attribute::Speculatable)).collect(),
            parameters: vec![Attributes::default(); operands.len()].into(),
            ..AttributeList::default()
        };
        let callee = self.declare_typed(text, result, Vec::new(), AttributeList::default());
        Op::Call(Box::new(plain_call(Callee::Direct(callee), self.values(operands), attributes)))
    }
}

fn plain_call(callee: Callee, arguments: Box<[Value]>, attributes: AttributeList) -> Call {
    let (kind, flags) = (CallKind::Plain, Flags::empty());
    Call { callee, signature: TypeId::VOID, convention: 0, arguments, attributes, bundles: [].into(), kind, flags }
}
