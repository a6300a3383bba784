//! The registers that a function may yet read. Two states of a thread that differ only in others are the same.

use smallvec::{SmallVec, smallvec};

use super::{Edge, Function, Op, Operand, Register};

/// For each operation at which a thread can pause, the registers that it or a later one may read.
pub(in crate::programs) struct Liveness(Vec<Vec<Register>>);

/// A way from one operation to the next. An edge of the function moves values on the way.
type Way<'a> = (u32, Option<&'a Edge>);

impl Function {
    pub fn live_at(&self, op: u32) -> &[Register] {
        &self.liveness.get_or_init(|| Liveness::of(&self.ops, self.registers)).0[op as usize]
    }
}

impl Liveness {
    /// Walks back from each read of a register to the writes.
    fn of(ops: &[Op], registers: u32) -> Self {
        let (mut readers, mut ways_in) = (vec![Vec::new(); registers as usize], vec![Vec::<Way>::new(); ops.len()]);
        for (at, op) in (0..).zip(ops) {
            let moved = op.edges().flat_map(|edge| edge.moves.iter().map(|&(_, from)| from));
            for operand in op.operands().into_iter().chain(moved) {
                if let Operand::Register(register) = operand {
                    readers[register as usize].push(at);
                }
            }
            op.edges().for_each(|edge| ways_in[edge.target as usize].push((at, Some(edge))));
            if !matches!(op, Op::Jump(_) | Op::Switch { .. } | Op::Return(_) | Op::Unreachable | Op::Unsupported(_)) {
                ways_in[at as usize + 1].push((at, None));
            }
        }
        let (mut live, mut last_seen) = (vec![Vec::new(); ops.len()], vec![None; ops.len()]);
        for (register, mut open) in (0..).zip(readers) {
            let keeps = |&&(from, edge): &&Way| match edge {
                Some(edge) => edge.moves.iter().all(|&(to, _)| to != register),
                None => !ops[from as usize].results().contains(&register),
            };
            while let Some(at) = open.pop() {
                if last_seen[at as usize].replace(register) != Some(register) {
                    live[at as usize].extend(ops[at as usize].may_pause().then_some(register));
                    open.extend(ways_in[at as usize].iter().filter(keeps).map(|way| way.0));
                }
            }
        }
        Self(live)
    }
}

impl Op {
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        let (cases, last): (&[_], _) = match self {
            Op::Jump(edge) => (&[], Some(edge)),
            Op::Switch { cases, otherwise, .. } => (cases, Some(otherwise)),
            _ => (&[], None),
        };
        cases.iter().map(|(_, edge)| edge).chain(last)
    }

    /// Whether it can take an action, or call something that does.
    fn may_pause(&self) -> bool {
        !matches!(self, Op::Move { .. } | Op::Binary { .. } | Op::Cast { .. } | Op::Select { .. } | Op::Offset { .. })
    }

    fn operands(&self) -> SmallVec<[Operand; 4]> {
        match *self {
            Op::Move { from, .. } | Op::Cast { from, .. } | Op::Freeze { from, .. } => smallvec![from],
            Op::Alloca { count: value, .. } | Op::DependOn(value) | Op::Switch { value, .. } => smallvec![value],
            Op::EndScope(address) => smallvec![address],
            Op::Binary { left, right, .. } | Op::Copy { to: left, from: right, .. } => smallvec![left, right],
            Op::Select { condition, if_true, if_false, .. } => smallvec![condition, if_true, if_false],
            Op::Offset { base, ref indices, .. } => indices.iter().map(|index| index.0).chain([base]).collect(),
            Op::Load { access, .. } => smallvec![access.address],
            Op::Store { access, value } | Op::Modify { access, value, .. } => smallvec![access.address, value],
            Op::CompareExchange { access, expected, new, .. } => smallvec![access.address, expected, new],
            Op::Sample { chosen, .. } => smallvec![Operand::Register(chosen)],
            Op::Call(ref call) => call.arguments.iter().copied().chain([call.callee]).collect(),
            Op::Return(ref values) => values.iter().copied().collect(),
            Op::Fence(_) | Op::Section { .. } | Op::Choose { .. } | Op::Jump(_) => smallvec![],
            Op::Unreachable | Op::Unsupported(_) => smallvec![],
        }
    }

    fn results(&self) -> std::ops::Range<Register> {
        match *self {
            Op::Move { to, .. }
            | Op::Binary { to, .. }
            | Op::Cast { to, .. }
            | Op::Select { to, .. }
            | Op::Freeze { to, .. }
            | Op::Offset { to, .. }
            | Op::Alloca { to, .. }
            | Op::Load { to, .. }
            | Op::Modify { to, .. }
            | Op::Choose { to, .. } => to..to + 1,
            Op::CompareExchange { to, .. } => to..to + 2,
            Op::Call(ref call) => call.to..call.to + call.result_widths.len() as u32,
            _ => 0..0,
        }
    }
}
