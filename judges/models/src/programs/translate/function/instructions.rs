//! Each instruction as operations on scalars. One on vectors runs lane by lane.

use std::ops::Range;

use seqopt_judges_ir::{self as ir, CallKind, CastOp, Flags, GepStep, InstId, Ordering, Stride, SyncScope, Value};

use super::{Refusal, ScopeStep, Translator, scopes};
use crate::arithmetic::{Binary, Cast, Word};
use crate::memory::scopes::Scope;
use crate::programs::code::{Access, Op, Operand, Register};
use crate::refusal;

impl Translator<'_, '_> {
    pub(super) fn instruction(&mut self, inst: InstId) -> Result<(), Refusal> {
        use ir::Op::*;
        match &self.body[inst].op {
            _ if let Some(&step) = self.scopes.get(&inst) => match step {
                ScopeStep::Deferred => Ok(()),
                ScopeStep::Starts(slot) => self.memory_operation(slot),
                ScopeStep::Ends(slot) => self.operand(Value::Inst(slot)).map(|it| self.emit(Op::EndScope(it))),
            },
            Phi { .. } => Ok(()),
            Call(call) if call.kind == CallKind::CallBr => Err("the instruction callbr".into()),
            // Nothing unwinds, since a throw is refused.
            Call(call) if call.kind == CallKind::Invoke => self.call(inst, call).and_then(|()| self.terminator(inst)),
            Call(call) => self.call(inst, call),
            Jump | Branch { .. } | Switch { .. } | Return(_) | Unreachable => self.terminator(inst),
            Alloca { .. } | Load { .. } | Store { .. } | Rmw { .. } | CmpXchg { .. } | Fence { .. } => {
                self.memory_operation(inst)
            }
            ExtractValue { .. }
            | InsertValue { .. }
            | ExtractElement { .. }
            | InsertElement { .. }
            | Shuffle { .. } => {
                let values = self.rearranged(inst)?;
                self.each(inst, values, |to, _, from| Op::Move { to, from })
            }
            unknown @ Unknown(_) => Err(refusal::of_operation(unknown)),
            _ => self.computation(inst),
        }
    }

    fn computation(&mut self, inst: InstId) -> Result<(), Refusal> {
        let widths = self.widths(Value::Inst(inst))?;
        match self.body[inst].op {
            ir::Op::Binary { operation, left, right, flags } => {
                self.lanes(inst, operation.into(), [left, right], flags)
            }
            ir::Op::Compare { predicate, left, right, flags } => {
                self.lanes(inst, Binary::Compare(predicate), [left, right], flags)
            }
            ir::Op::FloatBinary { operation, left, right, flags } => {
                self.lanes(inst, operation.into(), [left, right], flags)
            }
            ir::Op::FloatCompare { predicate, left, right, flags } => {
                self.lanes(inst, Binary::FCompare(predicate), [left, right], flags)
            }
            ir::Op::FloatNegate { value, flags } => {
                let (values, width, operation) = (self.operands(value)?, widths[0], Binary::Xor);
                let right = self.constant(Word::new(1 << (width - 1), width));
                self.each(inst, values, |to, _, left| Op::Binary { to, operation, flags, width, left, right })
            }
            ir::Op::Cast { operation: CastOp::BitCast, value, .. } if self.widths(value)? != widths => {
                self.repack(inst, value)
            }
            ir::Op::Cast { operation, value, flags } => {
                let (values, before, cast) = (self.operands(value)?, self.widths(value)?, operation.into());
                let op =
                    |to, lane: usize, from| Op::Cast { to, cast, flags, widths: (before[lane], widths[lane]), from };
                self.each(inst, values, op)
            }
            ir::Op::Freeze(value) => {
                let values = self.operands(value)?;
                self.each(inst, values, |to, _, from| Op::Freeze { to, from })
            }
            ir::Op::Select { condition, if_true, if_false, .. } => {
                let (tests, yes, no) = (self.operands(condition)?, self.operands(if_true)?, self.operands(if_false)?);
                self.each(inst, yes, |to, lane, if_true| Op::Select {
                    to,
                    condition: tests[lane % tests.len()],
                    if_true,
                    if_false: no[lane],
                })
            }
            ir::Op::Gep { base, ref steps, .. } => self.offset(inst, base, steps),
            ref other => Err(refusal::of_operation(other)),
        }
    }

    fn offset(&mut self, inst: InstId, base: Value, steps: &[GepStep]) -> Result<(), Refusal> {
        let mut indices = Vec::new();
        for &GepStep { index, stride } in steps {
            indices.push(match stride {
                _ if !self.unit.module.types[self.body[inst].ty].is_pointer() => Err("a getelementptr on vectors"),
                Stride::Field(offset) => Ok((self.constant(offset.into()), 64, 1)),
                Stride::Elements(scale) => Ok((self.operand(index)?, self.widths(index)?[0], scale)),
                Stride::Scalable => Err("a scalable vector"),
            }?);
        }
        let bases = self.operands(base)?;
        self.each(inst, bases, |to, _, base| Op::Offset { to, base, indices: indices.clone().into() })
    }

    fn memory_operation(&mut self, inst: InstId) -> Result<(), Refusal> {
        let to = self.register(Value::Inst(inst))?;
        if Scope::of(self.unit.module, &self.body[inst].op) != Some(Scope::System) {
            return Err("a scope that is narrower than the system".into());
        }
        let op = match self.body[inst].op {
            ir::Op::Alloca { allocated, count, size: whole, .. } => {
                let is_dynamic = whole.is_none() || self.body.block_of(inst) != ir::Body::ENTRY;
                let (size, variable) = (self.constants.size(allocated), self.variable(Value::Inst(inst)));
                if !is_dynamic && scopes::is_unmarked(self.unit.module, self.body, &self.users, inst) {
                    self.unit.names.unmarked.push(variable);
                }
                Op::Alloca { to, size, count: self.operand(count)?, variable, is_dynamic }
            }
            ir::Op::Load { ref access } => {
                let accesses = self.accesses(inst, access)?;
                let noundef = self.body[inst].metadata.as_ref().is_some_and(|metadata| metadata.noundef);
                return self.each(inst, accesses, |to, _, access| Op::Load { to, access, noundef });
            }
            ir::Op::Store { ref access, value } => {
                let (accesses, values) = (self.accesses(inst, access)?, self.operands(value)?);
                return self.each(inst, accesses, |_, lane, access| Op::Store { access, value: values[lane] });
            }
            ir::Op::Rmw { ref access, operation, value } => Op::Modify {
                to,
                access: self.accesses(inst, access)?[0],
                operation: Binary::of_update(operation).ok_or("a wrapping, saturating or NaN-propagating atomicrmw")?,
                value: self.operand(value)?,
            },
            ir::Op::CmpXchg { ref access, expected, new, failure, weak } => Op::CompareExchange {
                to,
                access: self.accesses(inst, access)?[0],
                expected: self.operand(expected)?,
                new: self.operand(new)?,
                failure,
                weak,
            },
            ir::Op::Fence { scope: SyncScope::SingleThread, .. } => return Ok(()),
            ir::Op::Fence { ordering, .. } => Op::Fence(ordering),
            ref other => return Err(refusal::of_operation(other)),
        };
        self.emit(op);
        Ok(())
    }

    fn terminator(&mut self, inst: InstId) -> Result<(), Refusal> {
        let op = match self.body[inst].op {
            ir::Op::Branch { condition } => Op::Switch {
                value: self.operand(condition)?,
                cases: [(1, self.edge(inst, 0)?)].into(),
                otherwise: self.edge(inst, 1)?,
            },
            ir::Op::Switch { value, cases: ref labels } => {
                let (value, mut cases) = (self.operand(value)?, Vec::new());
                for (&label, successor) in labels.iter().zip(1..) {
                    let label = self.unit.module.unsigned(label).ok_or("a case of more than 128 bits")?;
                    cases.push((label, self.edge(inst, successor)?));
                }
                Op::Switch { value, cases: cases.into(), otherwise: self.edge(inst, 0)? }
            }
            ir::Op::Return(value) => {
                Op::Return(value.map(|value| self.operands(value)).transpose()?.unwrap_or_default().into())
            }
            ir::Op::Unreachable => Op::Unreachable,
            _ => Op::Jump(self.edge(inst, 0)?),
        };
        self.emit(op);
        Ok(())
    }

    /// Emits an operation for each lane, which is given its register and its number.
    fn each<T>(&mut self, inst: InstId, lanes: Vec<T>, op: impl Fn(Register, usize, T) -> Op) -> Result<(), Refusal> {
        let to = self.register(Value::Inst(inst))?;
        lanes.into_iter().enumerate().for_each(|(lane, item)| self.emit(op(to + lane as u32, lane, item)));
        Ok(())
    }

    fn lanes(&mut self, inst: InstId, operation: Binary, sides: [Value; 2], flags: Flags) -> Result<(), Refusal> {
        let (width, left, right) = (self.widths(sides[0])?[0], self.operands(sides[0])?, self.operands(sides[1])?);
        self.each(inst, left, |to, lane, left| Op::Binary { to, operation, flags, width, left, right: right[lane] })
    }

    /// One access for each leaf.
    fn accesses(&mut self, inst: InstId, access: &ir::Access) -> Result<Vec<Access>, Refusal> {
        let ordering = if access.ordering == Ordering::Unordered { Ordering::Monotonic } else { access.ordering };
        let (leaves, is_atomic) = (self.constants.leaves(access.ty)?, ordering != Ordering::NotAtomic);
        if is_atomic && self.unit.module.types[access.ty].is_vector() || self.constants.is_packed_vector(access.ty) {
            return Err("an access to a vector that is atomic or packed".into());
        } else if is_atomic && access.scope == SyncScope::SingleThread {
            return Err("an access in `singlethread` scope".into());
        }
        let address = self.operand(access.pointer)?;
        let tagged = self.body[inst].metadata.as_ref().is_some_and(|metadata| metadata.strong);
        self.unit.has_tags |= tagged;
        Ok(leaves.iter().map(|it| Access { address, offset: it.offset, width: it.width, ordering, tagged }).collect())
    }

    /// The leaves of the result of an instruction that only moves them about.
    fn rearranged(&mut self, inst: InstId) -> Result<Vec<Operand>, Refusal> {
        let (whole, part, inserted) = match self.body[inst].op {
            ir::Op::ExtractValue { aggregate, ref path } => (aggregate, self.member_leaves(aggregate, path)?, None),
            ir::Op::InsertValue { aggregate, value, ref path } => {
                (aggregate, self.member_leaves(aggregate, path)?, Some(value))
            }
            ir::Op::ExtractElement { vector, index } => (vector, self.lane(vector, index)?, None),
            ir::Op::InsertElement { vector, value, index } => (vector, self.lane(vector, index)?, Some(value)),
            ir::Op::Shuffle { first, second, ref mask } => {
                let values = [self.operands(first)?, self.operands(second)?].concat();
                let undef = self.constant(Word::undef(self.widths(first)?[0]));
                return Ok(mask.iter().map(|pick| pick.map_or(undef, |pick| values[pick as usize])).collect());
            }
            ref other => return Err(refusal::of_operation(other)),
        };
        let mut values = self.operands(whole)?;
        let Some(inserted) = inserted else { return Ok(values[part].to_vec()) };
        values.splice(part, self.operands(inserted)?);
        Ok(values)
    }

    fn lane(&self, vector: Value, index: Value) -> Result<Range<usize>, Refusal> {
        let count = self.widths(vector)?.len() as u128;
        let lane = self.unit.module.unsigned(index).filter(|&lane| lane < count);
        Ok(lane.map(|lane| lane as usize..lane as usize + 1).ok_or("a vector lane that is not constant")?)
    }

    fn member_leaves(&self, aggregate: Value, path: &[u32]) -> Result<Range<usize>, Refusal> {
        let member = |ty, index: u32| self.unit.module.types.member(ty, index.into()).ok_or("an unsized member");
        let (mut ty, mut first) = (self.type_of(aggregate), 0);
        self.constants.leaves(ty)?;
        for &index in path {
            for earlier in 0..index {
                first += self.constants.leaves(member(ty, earlier)?.1)?.len();
            }
            ty = member(ty, index)?.1;
        }
        Ok(first..first + self.constants.leaves(ty)?.len())
    }

    /// A bitcast that changes the lanes. It goes by way of one integer.
    fn repack(&mut self, inst: InstId, value: Value) -> Result<(), Refusal> {
        let (before, after) = (self.widths(value)?, self.widths(Value::Inst(inst))?);
        if before.iter().sum::<u32>() > 128 {
            return Err("a bitcast of more than 128 bits".into());
        }
        let (whole, to, flags) = (self.fresh(1), self.register(Value::Inst(inst))?, Flags::new());
        let (zero, left) = (self.constant(Word::default()), Operand::Register(whole));
        self.emit(Op::Move { to: whole, from: zero });
        let step = |operation, right| Op::Binary { to: whole, operation, flags, width: 128, left, right };
        let [shift_in, shift_out] = [before[0], after[0]].map(|width| self.constant(u64::from(width % 128).into()));
        for lane in self.operands(value)?.into_iter().rev() {
            self.emit(step(Binary::Shl, shift_in));
            self.emit(step(Binary::Or, lane));
        }
        for (to, &width) in (to..).zip(&after) {
            self.emit(Op::Cast { to, cast: Cast::Resize, flags, widths: (128, width), from: left });
            self.emit(step(Binary::LShr, shift_out));
        }
        Ok(())
    }
}
