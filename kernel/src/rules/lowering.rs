//! What lowering owes each instruction.
//!
//! Afterwards no earlier load of shared memory may pass an atomic write, and no later write may pass the read of an RMW.

use crate::certificate::{Options, Stores, Target};
use crate::ir::*;

/// How one module is lowered.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub target: Target,
    pub stores: Stores,
    /// None where the module's triple does not match the target, so that its assembler would not know the instructions.
    pub fake_branch: Option<FakeBranch>,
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
}

/// A call into the atomics library that writes.
#[derive(Clone, Copy, Debug)]
pub struct LibraryWrite {
    /// Which argument is the memory order.
    pub order: usize,
    pub is_rmw: bool,
}

impl LibraryWrite {
    pub fn of(module: &Module, call: &Call) -> Option<Self> {
        let name = callee_name(module, call)?;
        let operation = match name.strip_prefix("__atomic_") {
            Some(sized) => {
                ["_1", "_2", "_4", "_8", "_16"].iter().find_map(|size| sized.strip_suffix(size)).unwrap_or(sized)
            }
            None => name.strip_prefix("atomic_flag_")?.strip_suffix("_explicit")?,
        };
        let (from_end, is_rmw) = match operation {
            "store" | "clear" => (1, false),
            "compare_exchange" => (2, true),
            "exchange" | "test_and_set" => (1, true),
            _ if operation.starts_with("fetch_") || operation.ends_with("_fetch") => (1, true),
            _ => return None,
        };
        Some(Self { order: call.arguments.len().checked_sub(from_end)?, is_rmw })
    }

    /// The weakest order that is enough. A call has no result to branch on in every form, so an RMW acquires.
    pub fn sufficient_order(self) -> u64 {
        if self.is_rmw { c_order::ACQ_REL } else { c_order::RELEASE }
    }
}

impl Mapping {
    /// None if the options ask for no lowering.
    pub fn new(module: &Module, options: &Options) -> Option<Self> {
        let native = Target::of_triple(&module.triple) == Some(options.target);
        let (stores, fake_branch) = match options.target {
            Target::None => return None,
            Target::X86_64 => (Stores::Strong, None),
            Target::Armv8 => (options.stores, Some(ARMV8_BRANCH)),
            Target::Power => (options.stores, Some(POWER_BRANCH)),
        };
        Some(Self { target: options.target, stores, fake_branch: fake_branch.filter(|_| native) })
    }

    pub fn debt(&self, module: &Module, body: &Body, inst: InstId) -> Debt {
        let debt = match &body[inst].op {
            Op::Store { access, .. } if access.ordering != Ordering::NotAtomic => {
                Debt { write: !access.ordering.releases(), read: false }
            }
            Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => Debt {
                write: !access.ordering.releases(),
                read: !access.ordering.acquires() && !self.is_followed_by_branch(module, body, inst),
            },
            Op::Call(call) => match LibraryWrite::of(module, call) {
                Some(write) => Debt { write: !is_order_sufficient(module, body, call, write), read: false },
                None => return Debt::default(),
            },
            _ => return Debt::default(),
        };
        let tagged = body[inst].metadata.is_some_and(|metadata| module.metadata[metadata].strong);
        let unordered = body[inst].op.access().is_some_and(|access| access.ordering == Ordering::Unordered);
        if self.stores == Stores::Strong && tagged && !unordered { Debt::default() } else { debt }
    }

    /// Recognises what write-back emits: the result, reduced to one register without losing the dependency, then the branch.
    fn is_followed_by_branch(&self, module: &Module, body: &Body, rmw: InstId) -> bool {
        let mut derived = vec![Value::Inst(rmw)];
        for inst in std::iter::successors(body.next(rmw), |&inst| body.next(inst)).take(8) {
            let from = |value: &Value| derived.contains(value);
            let keeps_dependency = match &body[inst].op {
                Op::Call(call) => {
                    return fake_branch_of(call).is_some_and(|branch| Some(branch) == self.fake_branch)
                        && from(&call.arguments[0]);
                }
                Op::Extract { aggregate: value, index: 0 } | Op::Cast { value, .. } => from(value),
                Op::Opaque { opcode: "bitcast", operands, .. } => operands.iter().all(from),
                Op::Binary { operation: BinaryOp::Or, left, right, .. } => from(left) && from(right),
                Op::Binary { operation: BinaryOp::LShr, left, right, .. } => {
                    from(left) && module.unsigned(*right) == Some(64)
                }
                _ => false,
            };
            if !keeps_dependency {
                break;
            }
            derived.push(Value::Inst(inst));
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

fn is_order_sufficient(module: &Module, body: &Body, call: &Call, write: LibraryWrite) -> bool {
    let enough = |order| {
        module
            .unsigned(order)
            .is_some_and(|order| order == write.sufficient_order().into() || order == c_order::SEQ_CST.into())
    };
    match call.arguments[write.order] {
        Value::Inst(inst) => {
            matches!(body[inst].op, Op::Select { if_true, if_false, .. } if enough(if_true) && enough(if_false))
        }
        order => enough(order),
    }
}

/// Also of a function that is called at another type than it was declared with.
fn callee_name<'a>(module: &'a Module, call: &Call) -> Option<&'a str> {
    let function = match call.callee {
        Callee::Direct(function) => function,
        Callee::Indirect(Value::Constant(constant)) => match module.constants[constant].kind {
            ConstantKind::Function(function) => function,
            _ => return None,
        },
        _ => return None,
    };
    Some(&module.functions[function].name)
}

/// What a call is, if it may hide an atomic write that no mapping can reach.
pub fn unlowerable(module: &Module, function: &Function, body: &Body, call: &Call) -> Option<&'static str> {
    let kind = |value| module.types[module.type_of(function, body, value)].kind;
    if let Callee::Asm { template, constraints, side_effects } = &call.callee {
        let declares_write = constraints
            .split(',')
            .any(|operand| operand == "~{memory}" || (operand.starts_with('=') && operand.contains('*')));
        let has_pointer =
            *side_effects && call.arguments.iter().any(|&argument| matches!(kind(argument), TypeKind::Pointer { .. }));
        let harmless = template.trim().is_empty() || fake_branch_of(call).is_some();
        return ((declares_write || has_pointer) && !harmless).then_some("inline assembly that may write memory");
    }
    if let Some(write) = LibraryWrite::of(module, call) {
        let is_number = matches!(kind(call.arguments[write.order]), TypeKind::Int { bits: 8.. });
        return (!is_number).then_some("a call to the atomics library with an unusual signature");
    }
    const EXCLUSIVE_STORES: &str = "aarch64.stxr aarch64.stxp aarch64.stlxr aarch64.stlxp arm.strex arm.stlex ppc.stbcx ppc.sthcx ppc.stwcx ppc.stdcx";
    const TARGET_ATOMICS: &str = "ppc.atomicrmw ppc.cmpxchg ppc.atomic.store ppc.amo aarch64.st64b";
    let name = callee_name(module, call)?;
    if let Some(helper) = name.strip_prefix("__aarch64_") {
        return ["_relax", "_acq", "_rel"]
            .iter()
            .any(|order| helper.ends_with(order) && !helper.ends_with("_acq_rel"))
            .then_some("a direct call to an outlined atomic");
    }
    let intrinsic = name.strip_prefix("llvm.")?;
    let among = |prefixes: &str| prefixes.split(' ').any(|prefix| intrinsic.starts_with(prefix));
    if intrinsic.contains(".element.unordered.atomic") {
        Some("an element-wise atomic copy or fill")
    } else if among(EXCLUSIVE_STORES) {
        Some("an exclusive-store intrinsic")
    } else {
        among(TARGET_ATOMICS).then_some("a target's atomic intrinsic")
    }
}
