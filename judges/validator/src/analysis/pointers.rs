//! What a function does with a pointer and with those based on it, apart from accessing memory.

use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use crate::attributes::CallAttributes;
use crate::subject::Subject;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leaks {
    /// It is compared with a pointer that is neither null nor based on it. LLVM may then put that one in its place.
    pub compared: bool,
    /// It is stored, or passed on with no promise, or turned into something else.
    pub kept: bool,
    pub returned: bool,
    /// It is passed to a call marked `tail`.
    pub in_tail_call: bool,
}

impl Leaks {
    pub fn of(subject: &Subject, is_root: impl Fn(Value) -> bool) -> Self {
        let (body, mut based, mut leaks) = (subject.body, FxHashSet::default(), Self::default());
        let mut changed = true;
        while std::mem::take(&mut changed) {
            leaks = Self::default();
            for inst in body.insts() {
                let is_based = |value: Value| is_root(value) || based.contains(&value);
                let is_foreign = |value: Value| {
                    !is_based(value)
                        && !matches!(value, Value::Constant(id) if subject.module.constants[id].kind == ConstantKind::Zero)
                };
                let mut uses = false;
                body[inst].op.for_each_operand(|operand| uses |= is_based(operand));
                match &body[inst].op {
                    _ if !uses => {}
                    Op::Gep { .. } | Op::Phi { .. } | Op::Select { .. } | Op::Freeze(_) => {
                        changed |= based.insert(Value::Inst(inst))
                    }
                    Op::Load { .. } => {}
                    Op::Store { value, .. } | Op::Rmw { value, .. } => leaks.kept |= is_based(*value),
                    Op::CmpXchg { expected, new, .. } => leaks.kept |= is_based(*expected) || is_based(*new),
                    Op::Compare { left, right, .. } => leaks.compared |= is_foreign(*left) || is_foreign(*right),
                    Op::Return(_) => leaks.returned = true,
                    Op::Call(call) => {
                        let attributes = CallAttributes::new(subject.module, call);
                        for (index, _) in call.arguments.iter().enumerate().filter(|&(_, &argument)| is_based(argument))
                        {
                            let sets = attributes.parameter(index);
                            let copied = sets.is_copied();
                            leaks.kept |= !copied && !sets.hides_provenance();
                            leaks.in_tail_call |= !copied && matches!(call.kind, CallKind::Tail | CallKind::MustTail);
                        }
                    }
                    _ => leaks.kept = true,
                }
            }
        }
        leaks
    }

    /// Whether `other` leaks in no way that this does not.
    pub fn covers(self, other: Self) -> bool {
        self.compared >= other.compared && self.kept >= other.kept && self.returned >= other.returned
    }

    pub fn of_argument(subject: &Subject, index: usize) -> Self {
        Self::of(subject, |value| value == Value::Argument(index as u32))
    }

    /// Whether the function may break the `captures` on one of its parameters.
    pub fn may_break_captures(subject: &Subject, index: usize) -> bool {
        subject.function.attributes.parameters[index].captures().is_some_and(|allowed| {
            let leaks = Self::of_argument(subject, index);
            (leaks.kept && !allowed.otherwise.contains(Capture::ReadProvenance))
                || (leaks.returned && !(allowed.otherwise | allowed.by_result).contains(Capture::ReadProvenance))
                || (leaks.compared && !allowed.otherwise.contains(Capture::Address))
        })
    }
}

/// What a pointer is an offset from, and that offset if it is constant.
pub fn origin(module: &Module, body: &Body, mut pointer: Value) -> (Value, Option<i64>) {
    let mut offset = Some(0i64);
    // Unreachable code may have a cycle.
    for _ in 0..=body.inst_count() {
        let step = match pointer {
            Value::Inst(inst) if let Op::Gep { base, steps, .. } = &body[inst].op => {
                (*base, module.constant_distance(steps))
            }
            Value::Constant(id) if let Some(Offset { base, bytes, .. }) = module.offset(id) => {
                (Value::Constant(base), Some(bytes))
            }
            _ => break,
        };
        (pointer, offset) = (step.0, offset.zip(step.1).and_then(|(sum, more)| sum.checked_add(more)));
    }
    (pointer, offset)
}
