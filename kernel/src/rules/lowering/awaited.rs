//! Reads that every later write waits for, with no fake branch of their own.
//!
//! | What follows the read, before any write or call | Why later writes wait |
//! | --- | --- |
//! | a hardware fence | it orders all earlier reads |
//! | a fake branch on the value | control dependency |
//! | the block's own branch on the value | control dependency, once the branch is pinned |
//! | on Power, a use of a `cmpxchg`'s result | control dependency: its own comparison is a branch |
//!
//! The code generator drops a branch whose outcome it knows, whose arms it can merge or predicate, or one arm of which
//! cannot be reached. So the test must be one that can go either way, and each arm starts with a pin.
//!
//! It may also make a plain load once for each kind of use, and a dependency covers only one of those. So the value of
//! such a load goes through an empty `asm`, which is then its only use.

use std::iter::successors;

use super::{fake_branch_of, hides, is_inert, is_word};
use crate::certificate::Target;
use crate::facts::Facts;
use crate::ir::*;

/// The constraints of the empty `asm` statements that pin a branch. The repeat tells them from a compiler barrier.
/// The two arms must differ in a register, or Power's if-conversion merges them, whatever their attributes.
pub const PINS: [&str; 2] = ["~{memory},~{memory}", "~{memory},~{memory},~{cc}"];

/// Bounds how many instructions are looked at for one read.
const REACH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Awaited {
    /// By a fence, however often the read is made.
    Fenced,
    Already,
    /// Once `other`, if any, starts with a pin, and then `sole`, which only this branch enters, with a different one.
    OncePinned {
        other: Option<BlockId>,
        sole: BlockId,
    },
}

/// Whether `inst` is a load that can take a fake branch. Dependencies do not order accesses to a device.
pub fn is_word_load(facts: &Facts, inst: InstId) -> bool {
    matches!(&facts.body()[inst].op, Op::Load { access } if !access.volatile && is_number(facts, access))
}

/// Whether `inst` is a word load of a size that an `asm` can take.
pub fn can_be_hidden(facts: &Facts, inst: InstId) -> bool {
    let size = facts.body()[inst].op.access().and_then(|access| facts.module.types[access.ty].size);
    is_word_load(facts, inst) && size.is_some_and(u64::is_power_of_two)
}

fn is_number(facts: &Facts, access: &Access) -> bool {
    let ty = facts.module.types[access.ty];
    matches!(ty.kind, TypeKind::Int { .. } | TypeKind::Pointer { .. }) && ty.dense && is_word(facts, access)
}

/// `read` must be reachable.
pub fn awaited(facts: &Facts, read: InstId) -> Option<Awaited> {
    let body = facts.body();
    let is_rmw =
        matches!(&body[read].op, Op::Rmw { access, .. } | Op::CmpXchg { access, .. } if is_number(facts, access));
    (is_rmw || is_word_load(facts, read)).then_some(())?;
    let result = body.next(read).filter(|&next| hides(facts, &body[next].op, Value::Inst(read))).unwrap_or(read);
    let source = Source { facts, read, result };
    let is_power = Target::of_triple(&facts.module.triple) == Some(Target::Power);
    let (mut derived, mut is_constrained) = (vec![Value::Inst(read), Value::Inst(result)], false);
    for inst in successors(body.next(result), |&inst| body.next(inst)).take(REACH) {
        match &body[inst].op {
            Op::Fence { single_thread: false, .. } => return Some(Awaited::Fenced),
            Op::Call(call) if fake_branch_of(call).is_some() && call.arguments.iter().any(|&it| source.is_cast(it)) => {
                return Some(Awaited::Already);
            }
            &Op::Extract { aggregate, .. } if is_power && aggregate == Value::Inst(read) => {
                return Some(Awaited::Already);
            }
            Op::Branch { condition } if !is_constrained && source.decides(*condition) => {
                return pin(facts, body.block_of(inst)?);
            }
            // An assumption could decide the branch.
            Op::Call(call) if is_inert(facts, call) && !call.arguments.iter().any(|&it| is_flag(facts, it)) => {}
            Op::Store { .. } | Op::Rmw { .. } | Op::CmpXchg { .. } | Op::Call(_) | Op::Opaque { pure: false, .. } => {
                break;
            }
            _ => {}
        }
        let mut is_derived = false;
        body[inst].op.for_each_operand(|operand| is_derived |= derived.contains(&facts.resolve(operand)));
        if is_derived {
            derived.push(Value::Inst(inst));
            is_constrained |= !accepts_any_value(&body[inst].op);
        }
    }
    None
}

/// From any other use, such as a load through the value or a division by it, LLVM may conclude that it is not 0.
fn accepts_any_value(op: &Op) -> bool {
    use BinaryOp::*;
    matches!(
        op,
        Op::Binary { operation: Add | Sub | Mul | Shl | LShr | AShr | And | Or | Xor, .. }
            | Op::Compare { .. }
            | Op::Cast { .. }
            | Op::Select { .. }
            | Op::Extract { .. }
            | Op::Gep { .. }
            | Op::Freeze(_)
            | Op::Copy(_)
    )
}

/// Whether the code generator performs an access as it stands, and knows nothing of its value.
pub(super) fn is_kept_whole(op: &Op) -> bool {
    op.access().is_some_and(|access| !matches!(access.ordering, Ordering::NotAtomic | Ordering::Unordered))
}

fn is_flag(facts: &Facts, value: Value) -> bool {
    facts.type_of(value).kind == TypeKind::Int { bits: 1 }
}

struct Source<'a> {
    facts: &'a Facts<'a>,
    read: InstId,
    /// The `asm` that hides what was read, or else the read.
    result: InstId,
}

impl Source<'_> {
    fn op(&self, value: Value) -> Option<&Op> {
        let Value::Inst(inst) = self.facts.resolve(value) else { return None };
        Some(&self.facts.body()[inst].op)
    }

    /// Whether `value` is what was read.
    fn is(&self, value: Value) -> bool {
        let is_result = |value| self.facts.resolve(value) == Value::Inst(self.result);
        is_result(value) || matches!(self.op(value), Some(&Op::Extract { aggregate, index: 0 }) if is_result(aggregate))
    }

    fn is_cast(&self, value: Value) -> bool {
        self.is(value) || matches!(self.op(value), Some(&Op::Cast { value, .. }) if self.is(value))
    }

    /// Whether the code generator must test what was read to know `condition`.
    fn decides(&self, condition: Value) -> bool {
        let facts = self.facts;
        let is_limited = |it: &Metadata| it.nonnull || it.align != 0 || !it.range.is_empty();
        // It may read the parts of a plain load one by one, so only equality tests the whole of that.
        let is_atomic = is_kept_whole(&facts.body()[self.read].op);
        match self.op(condition) {
            _ if facts.metadata(self.read).is_some_and(is_limited) => false,
            Some(&Op::Extract { aggregate, index: 1 }) => aggregate == Value::Inst(self.read),
            Some(&Op::Cast { operation: CastOp::Trunc, value, .. }) => is_atomic && self.is(value),
            Some(&Op::Compare { predicate, left, right, flags }) => {
                let is_equality = matches!(predicate, Predicate::Eq | Predicate::Ne);
                match self.op(left) {
                    _ if !flags.is_empty() || !(is_atomic || is_equality) => false,
                    Some(&Op::Binary { operation: BinaryOp::And, left: value, right: mask, .. }) if self.is(value) => {
                        let bits = facts.module.unsigned(mask).zip(facts.module.unsigned(right));
                        is_atomic && is_equality && bits.is_some_and(|(mask, bits)| mask != 0 && bits & !mask == 0)
                    }
                    _ if self.is(left) => self.is_open(predicate, right),
                    _ => is_equality && self.is(right) && self.is_open(predicate, left),
                }
            }
            _ => false,
        }
    }

    /// Whether comparing the value read with `other` can go either way, for all that the code generator knows.
    fn is_open(&self, predicate: Predicate, other: Value) -> bool {
        use Predicate::*;
        let (module, other) = (self.facts.module, self.facts.resolve(other));
        match (other, self.facts.type_of(other).kind) {
            (Value::Constant(_), TypeKind::Int { bits }) => module.unsigned(other).is_some_and(|number| {
                let (all, sign) = (u128::MAX >> (128 - bits), 1 << (bits - 1));
                match predicate {
                    Eq | Ne => true,
                    Ult | Uge => number != 0,
                    Ugt | Ule => number != all,
                    Slt | Sge => number != sign,
                    Sgt | Sle => number != sign - 1,
                }
            }),
            // Any other bound may turn out to be the end of the range.
            _ if !matches!(predicate, Eq | Ne) => false,
            (Value::Constant(constant), _) => {
                matches!(module.constants[constant].kind, ConstantKind::Zero | ConstantKind::Global(_))
            }
            (Value::Argument(_), _) => true,
            // What is computed later may be the same value.
            (Value::Inst(inst), _) => {
                let body = self.facts.body();
                let is_earlier = body.block_of(inst) != body.block_of(self.read) || matches!(body[inst].op, Op::Phi(_));
                is_earlier || (is_kept_whole(&body[inst].op) && inst != self.read)
            }
        }
    }
}

/// A pin may not return, so LLVM can neither speculate its arm nor reason from undefined behaviour beyond it.
fn pin(facts: &Facts, block: BlockId) -> Option<Awaited> {
    let (body, &[first, second]) = (facts.body(), facts.body().successors(block)) else { return None };
    let is_sole = |&(arm, other): &(BlockId, BlockId)| arm != other && facts.cfg().predecessors(arm).len() == 1;
    let (sole, other) = [(first, second), (second, first)].into_iter().find(is_sole)?;
    let pin_of =
        |arm| match body.insts_of(arm).map(|it| &body[it].op).find(|op| !matches!(op, Op::Phi(_) | Op::Copy(_)))? {
            Op::Call(call) => PINS.into_iter().find(
                |pin| matches!(&call.callee, Callee::Asm { constraints, side_effects: true, .. } if constraints == pin),
            ),
            _ => None,
        };
    match (pin_of(sole), pin_of(other)) {
        (None, pin) => Some(Awaited::OncePinned { other: pin.is_none().then_some(other), sole }),
        (Some(one), Some(another)) if one != another => Some(Awaited::Already),
        _ => None,
    }
}
