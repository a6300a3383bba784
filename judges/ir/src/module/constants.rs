//! Making and reading a module's constants.

use crate::*;

impl Module {
    /// What the constant refers to must be in the module already.
    pub fn add_constant(&mut self, ty: TypeId, kind: ConstantKind) -> ConstId {
        let symbol = |symbol: &Symbol| Digest::of(("symbol", &symbol.spelling));
        let contents = match &kind {
            ConstantKind::Global(global) => symbol(&self.globals[*global].symbol),
            ConstantKind::Function(function) => symbol(&self.functions[*function].symbol),
            ConstantKind::Alias(alias) => symbol(&self.aliases[*alias].symbol),
            ConstantKind::BlockAddress(function, block) => {
                Digest::of((symbol(&self.functions[*function].symbol), block))
            }
            ConstantKind::Aggregate(members) => {
                Digest::of(members.iter().map(|&member| self.constants[member].digest).collect::<Vec<_>>())
            }
            ConstantKind::Expression(op) => self.operation_digest(op, |_| Digest::ZERO),
            ConstantKind::Metadata(NodeOperand::Node(_)) => Digest::of("node"),
            ConstantKind::Metadata(NodeOperand::Constant(constant)) => self.constants[*constant].digest,
            other => Digest::of(other),
        };
        self.constants.push(Constant { ty, kind, digest: Digest::of((ty, contents)) })
    }

    /// All of an operation with its constants and its callee. `local` says what counts of any other operand.
    pub fn operation_digest(&self, op: &Op, mut local: impl FnMut(Value) -> Digest) -> Digest {
        let (mut blank, mut operands) = (op.clone(), Vec::new());
        blank.map_operands(|operand| {
            operands.push(if let Value::Constant(id) = operand { self.constants[id].digest } else { local(operand) });
            Value::Argument(0)
        });
        let known = if let Op::Unknown(unknown) = &mut blank { &mut unknown.rest } else { &mut blank };
        if let Op::Call(call) = known
            && let Callee::Direct(callee) = &mut call.callee
        {
            operands.push(Digest::of(&self.functions[std::mem::replace(callee, FunctionId(0))].symbol.spelling));
        }
        Digest::of((blank, operands))
    }

    pub fn constant(&self, value: Value) -> Option<&ConstantKind> {
        if let Value::Constant(id) = value { Some(&self.constants[id].kind) } else { None }
    }

    /// The value of an integer constant, zero-extended.
    pub fn unsigned(&self, value: Value) -> Option<u128> {
        if let ConstantKind::Int(bits) = *self.constant(value)? { Some(bits) } else { None }
    }

    /// The value of an integer constant, sign-extended.
    pub fn signed(&self, value: Value) -> Option<i128> {
        let Value::Constant(id) = value else { return None };
        let unused = 128u32.checked_sub(self.types[self.constants[id].ty].scalar_bits()?)?;
        Some(((self.unsigned(value)? << unused) as i128) >> unused)
    }

    /// The bytes that the indices of a `getelementptr` add up to, if they are constants and their sum is small.
    pub fn constant_distance(&self, steps: &[GepStep]) -> Option<i64> {
        steps.iter().try_fold(0i64, |sum, step| match step.stride {
            Stride::Field(offset) => sum.checked_add(offset.try_into().ok()?),
            Stride::Elements(scale) => {
                sum.checked_add(self.signed(step.index)?.checked_mul(scale.into())?.try_into().ok()?)
            }
            Stride::Scalable => None,
        })
    }

    /// A constant `getelementptr` that gives one pointer.
    pub fn offset(&self, id: ConstId) -> Option<Offset> {
        let ConstantKind::Expression(op) = &self.constants[id].kind else { return None };
        let Op::Gep { base: Value::Constant(base), ref steps, flags, .. } = **op else { return None };
        let bytes = self.constant_distance(steps).filter(|_| self.types[self.constants[id].ty].is_pointer())?;
        Some(Offset { base, bytes, flags })
    }

    /// The constants that one is made of. The contents of a symbol are not among them.
    pub fn parts(&self, id: ConstId) -> Vec<ConstId> {
        match &self.constants[id].kind {
            ConstantKind::Aggregate(members) => members.to_vec(),
            ConstantKind::Expression(op) => {
                let constant = |operand| if let Value::Constant(id) = operand { Some(id) } else { None };
                op.operands().into_iter().filter_map(constant).collect()
            }
            ConstantKind::Metadata(NodeOperand::Constant(constant)) => vec![*constant],
            _ => Vec::new(),
        }
    }

    /// The member of an aggregate that starts last at or before `offset`, and what remains of the offset.
    pub fn member_at(&self, id: ConstId, offset: u64) -> Option<(ConstId, u64)> {
        let Constant { ty, kind: ConstantKind::Aggregate(members), .. } = &self.constants[id] else { return None };
        let index = match self.types[*ty].kind {
            TypeKind::Struct { ref fields, .. } => fields.iter().rposition(|&(start, _)| start <= offset)? as u64,
            TypeKind::Array { element, .. } => offset.checked_div(self.types[element].stride?)?,
            _ => return None,
        };
        Some((*members.get(index as usize)?, offset - self.types.member(*ty, index)?.0))
    }
}
