//! What lowering owes each instruction.
//!
//! Afterwards no earlier load of shared memory may pass an atomic write, and no later write may pass the read of an RMW.

mod assembly;
mod awaited;
mod library;
mod pairing;
pub(crate) mod protection;
pub(crate) mod streaming;
pub(crate) mod unlowerable;

use std::borrow::Cow;

#[doc(hidden)]
pub use awaited::{Awaited, PINS, awaited, can_be_hidden, is_word_load};
pub use library::LibraryWrite;
pub use unlowerable::unlowerable;

use crate::certificate::{Stores, Target};
#[doc(hidden)]
pub use crate::facts::releases::STORE_FENCE;
use crate::facts::{Facts, Library, callee_id};
use crate::ir::*;

/// How one module is lowered.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub target: Target,
    pub stores: Stores,
    /// None where the module's triple does not match the target, so that its assembler would not know the instructions.
    pub fake_branch: Option<FakeBranch>,
    /// Whether the module may reach AArch64's code generator, which pairs accesses across atomics.
    pub pairs_accesses: bool,
}

/// Inline assembly that branches, on its operand, to the next instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FakeBranch {
    pub template: &'static str,
    /// The memory clobber keeps the code generator from moving later stores above it.
    pub constraints: &'static str,
}

const ARMV8_BRANCH: FakeBranch = FakeBranch { template: "cbnz ${0:w}, .+4", constraints: "r,~{memory}" };
const POWER_BRANCH: FakeBranch = FakeBranch { template: "cmpw 7,$0,$0; bne- 7,.+4", constraints: "r,~{cr7},~{memory}" };

/// The constraints of an empty `asm` that only restrains the code generator.
pub const COMPILER_BARRIER: &str = "~{memory}";

/// The C library's numbers for `memory_order`.
pub mod c_order {
    pub const RELEASE: u64 = 3;
    pub const ACQ_REL: u64 = 4;
    pub const SEQ_CST: u64 = 5;
}

/// What an instruction still lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Debt {
    /// Earlier loads could pass its write.
    pub write: bool,
    /// Later writes could pass its read.
    pub read: bool,
    /// It lacks a protection against a fault of the code generator.
    pub barrier: bool,
}

impl Mapping {
    /// None if the target asks for no lowering.
    pub(crate) fn of(module: &Module, target: Target, stores: Stores) -> Option<Self> {
        let native = Target::of_triple(&module.triple) == Some(target);
        let (stores, fake_branch) = match target {
            Target::None => return None,
            Target::X86_64 => (Stores::Strong, None),
            Target::Armv8 => (stores, Some(ARMV8_BRANCH)),
            Target::Power => (stores, Some(POWER_BRANCH)),
        };
        let pairs_accesses = target == Target::Armv8 && (native || module.triple.is_empty());
        Some(Self { target, stores, fake_branch: fake_branch.filter(|_| native), pairs_accesses })
    }

    /// Whether the module is bound for the target's own code generator.
    pub(crate) fn knows_code_generator(&self, module: &Module) -> bool {
        module.triple.is_empty() || Target::of_triple(&module.triple) == Some(self.target)
    }

    /// `is_exposed` tells whether plain accesses could be paired across the write.
    pub fn debt(&self, module: &Module, body: &Body, inst: InstId, is_exposed: impl Fn() -> bool) -> Debt {
        let op = &body[inst].op;
        let (write, read) = match op {
            Op::Store { access, .. } if access.ordering != Ordering::NotAtomic => (!access.ordering.releases(), false),
            // A `cmpxchg` that fails is only a load, so its ordering on success decides.
            Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => {
                (!access.ordering.releases(), !access.ordering.acquires() && !self.is_followed_by_branch(body, inst))
            }
            Op::Call(call) => match LibraryWrite::of(module, &as_written(body, call)).filter(|it| it.is_regular) {
                Some(write) => (!write.is_sufficient(module, body, call), false),
                None => return Debt::default(),
            },
            _ => return Debt::default(),
        };
        let strong = self.stores == Stores::Strong;
        let tagged = body[inst].metadata.is_some_and(|metadata| module.metadata[metadata].strong);
        let unordered = op.access().is_some_and(|access| access.ordering == Ordering::Unordered);
        let paid = strong && tagged && !unordered;
        // A fake branch restrains the code generator too.
        let gets_branch = read && !strong && self.fake_branch.is_some();
        Debt {
            write: write && !paid,
            read: read && !paid,
            barrier: self.pairs_accesses && !gets_branch && is_exposed(),
        }
    }

    /// Recognises what write-back emits: the result, reduced to one register without losing the dependency, then the branch.
    fn is_followed_by_branch(&self, body: &Body, rmw: InstId) -> bool {
        // `extra` is a high half or a success flag on its way to being mixed in.
        let (mut derived, mut extra) = (Value::Inst(rmw), None);
        for inst in std::iter::successors(body.next(rmw), |&inst| body.next(inst)).take(9) {
            let result = Value::Inst(inst);
            match body[inst].op {
                Op::Call(ref call) => {
                    return fake_branch_of(call).is_some_and(|branch| Some(branch) == self.fake_branch)
                        && call.arguments[..] == [derived];
                }
                Op::Extract { aggregate: value, index: 0 } | Op::Cast { value, .. } if value == derived => {
                    derived = result
                }
                Op::Opaque { opcode: "bitcast", ref operands, .. } if operands[..] == [derived] => derived = result,
                Op::Binary { operation: BinaryOp::Or, left, right, .. } if left == derived && Some(right) == extra => {
                    derived = result
                }
                Op::Binary { operation: BinaryOp::LShr, left, .. } if left == derived => extra = Some(result),
                Op::Extract { aggregate, index: 1 } if aggregate == Value::Inst(rmw) => extra = Some(result),
                Op::Cast { operation: CastOp::ZExt, value, .. } if Some(value) == extra => extra = Some(result),
                _ => break,
            }
        }
        false
    }
}

fn fake_branch_of(call: &Call) -> Option<FakeBranch> {
    let Callee::Asm { template, constraints, side_effects: true } = &call.callee else { return None };
    [ARMV8_BRANCH, POWER_BRANCH]
        .into_iter()
        .find(|branch| branch.template == template && branch.constraints == constraints)
}

fn resolve(body: &Body, value: Value) -> Value {
    let source = |&value: &Value| match value {
        Value::Inst(inst) => {
            if let Op::Copy(source) = body[inst].op {
                Some(source)
            } else {
                None
            }
        }
        _ => None,
    };
    std::iter::successors(Some(value), source).last().unwrap_or(value)
}

/// The call as write-back leaves it: a forwarded address makes it direct.
pub(crate) fn as_written<'a>(body: &Body, call: &'a Call) -> Cow<'a, Call> {
    match call.callee {
        Callee::Indirect(target) if resolve(body, target) != target => {
            Cow::Owned(Call { callee: Callee::Indirect(resolve(body, target)), ..call.clone() })
        }
        _ => Cow::Borrowed(call),
    }
}

pub(crate) fn callee<'a>(module: &'a Module, call: &Call) -> Option<&'a Function> {
    Some(&module.functions[callee_id(module, call)?])
}

pub(crate) fn is_atomic(op: &Op) -> bool {
    matches!(op, Op::Fence { .. }) || op.access().is_some_and(|access| access.ordering != Ordering::NotAtomic)
}

/// Whether an access is of one aligned machine word, or less.
pub(crate) fn is_word(facts: &Facts, access: &Access) -> bool {
    let word = u64::from(facts.index_bits(access.pointer) / 8).min(8);
    facts.module.types[access.ty].size.is_some_and(|size| size <= word.min(access.align()))
}

pub(crate) fn is_compiler_barrier(op: &Op) -> bool {
    match op {
        Op::Fence { single_thread, .. } => !single_thread,
        Op::Call(call) => {
            matches!(&call.callee, Callee::Asm { constraints, side_effects: true, .. } if constraints.contains("~{memory}"))
        }
        _ => false,
    }
}

/// Whether a call is an `asm` with an operand in memory. The compiler itself may store to that, whatever the template.
fn has_indirect_operand(call: &Call) -> bool {
    matches!(&call.callee, Callee::Asm { constraints, .. } if constraints.contains('*'))
}

/// Whether `op` is the empty `asm` that hides `value` from the code generator, and gives it back.
pub(crate) fn hides(facts: &Facts, op: &Op, value: Value) -> bool {
    let Op::Call(call) = op else { return false };
    emits_nothing(call)
        && matches!(&call.callee, Callee::Asm { constraints, .. } if constraints == "=r,0")
        && matches!(call.arguments[..], [argument] if facts.resolve(argument) == value)
}

pub(super) fn emits_nothing(call: &Call) -> bool {
    matches!(&call.callee, Callee::Asm { template, .. } if template.is_empty()) && !has_indirect_operand(call)
}

/// Whether a call becomes code that neither touches memory nor calls anything.
pub(super) fn is_inert(facts: &Facts, call: &Call) -> bool {
    const ARITHMETIC: &str = "abs smax smin umax umin scmp ucmp ctlz cttz ctpop bswap fshl fshr expect \
        sadd uadd ssub usub smul umul";
    if let Callee::Asm { .. } = &call.callee {
        return emits_nothing(call) || fake_branch_of(call).is_some();
    }
    let intrinsic = callee(facts.module, call).and_then(|callee| callee.name.strip_prefix("llvm.")?.split('.').next());
    let is_narrow = |&argument: &Value| matches!(facts.type_of(argument).kind, TypeKind::Int { bits: ..=64 });
    matches!(facts.context.library(call), Some(Library::Inert | Library::LifetimeStart | Library::LifetimeEnd))
        || (ARITHMETIC.split(' ').any(|name| Some(name) == intrinsic) && call.arguments.iter().all(is_narrow))
}
