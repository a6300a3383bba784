//! Instructions. Arithmetic, comparisons, casts, `select` and `getelementptr` work on scalars and on vectors alike.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::*;

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    /// The type of the result.
    pub ty: TypeId,
    pub metadata: Option<Arc<Metadata>>,
    pub name: Name,
    pub location: Option<LocationId>,
}

impl Inst {
    pub fn new(op: Op, ty: TypeId) -> Self {
        Self { op, ty, metadata: None, name: Name::None, location: None }
    }
}

/// The targets of a terminator are the successors of its block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Op {
    /// `size` is that of all `count` elements in bytes, and absent unless it is a constant.
    Alloca { allocated: TypeId, count: Value, size: Option<u64>, align: u64 },
    Load { access: Access },
    Store { access: Access, value: Value },
    Rmw { access: Access, operation: RmwOp, value: Value },
    /// `access.ordering` is the ordering on success. The result is a pair: the old value, and whether it wrote.
    CmpXchg { access: Access, expected: Value, new: Value, failure: Ordering, weak: bool },
    Fence { ordering: Ordering, scope: SyncScope },
    /// Also `invoke` and `callbr`, which end their block.
    Call(Box<Call>),
    VaArg { list: Value },

    Phi { incoming: Vec<(BlockId, Value)>, flags: Flags },
    Freeze(Value),
    /// Only a constant has `in_range`: the offsets from the result between which it may be accessed.
    Gep { source: TypeId, base: Value, steps: Box<[GepStep]>, flags: Flags, in_range: Option<(i64, i64)> },
    Binary { operation: BinaryOp, left: Value, right: Value, flags: Flags },
    /// `icmp`, on integers or pointers.
    Compare { predicate: Predicate, left: Value, right: Value, flags: Flags },
    FloatBinary { operation: FloatOp, left: Value, right: Value, flags: Flags },
    FloatCompare { predicate: FloatPredicate, left: Value, right: Value, flags: Flags },
    FloatNegate { value: Value, flags: Flags },
    Cast { operation: CastOp, value: Value, flags: Flags },
    Select { condition: Value, if_true: Value, if_false: Value, flags: Flags },
    ExtractValue { aggregate: Value, path: Box<[u32]> },
    InsertValue { aggregate: Value, value: Value, path: Box<[u32]> },
    ExtractElement { vector: Value, index: Value },
    InsertElement { vector: Value, value: Value, index: Value },
    /// A lane that the mask leaves out is poison.
    Shuffle { first: Value, second: Value, mask: Box<[Option<u32>]> },

    Jump,
    /// The successors are the targets for true and for false.
    Branch { condition: Value },
    /// The successors are the default target and then one target for each case.
    Switch { value: Value, cases: Box<[Value]> },
    IndirectBranch { address: Value },
    Return(Option<Value>),
    Unreachable,

    /// A clause whose type is an array is a filter, and any other is a catch.
    LandingPad { cleanup: bool, clauses: Box<[Value]> },
    Resume(Value),
    /// The first operand is the pad that it lies in or leaves. If it `unwinds` to a block, that is the first successor.
    Funclet { operation: FuncletOp, operands: Box<[Value]>, unwinds: bool },

    /// An instruction with anything on it that the lifter does not list. It may do whatever an instruction can.
    Unknown(Box<UnknownOp>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UnknownOp {
    pub unknown: Unknown,
    /// The instruction without its unknown parts. This is for showing and comparing it, and says nothing of its meaning.
    pub rest: Op,
}

/// What loads, stores and read-modify-writes have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub pointer: Value,
    /// The type of the value in memory.
    pub ty: TypeId,
    pub align: u64,
    pub ordering: Ordering,
    pub scope: SyncScope,
    pub volatile: bool,
}

impl Access {
    /// Neither atomic nor volatile.
    pub fn is_plain(&self) -> bool {
        self.ordering == Ordering::NotAtomic && !self.volatile
    }
}

/// One index of a `getelementptr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GepStep {
    pub index: Value,
    pub stride: Stride,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stride {
    /// The index is a constant, and names a field at this offset in bytes.
    Field(u64),
    /// The index, sign-extended or truncated to the pointer's index width, counts steps of this many bytes.
    Elements(u64),
    /// The step is known only at run time.
    Scalable,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    /// The type of the function, as the call site has it.
    pub signature: TypeId,
    /// LLVM's number for the calling convention. That of C is 0.
    pub convention: u32,
    pub arguments: Box<[Value]>,
    /// Those of the call site. The callee's own hold too.
    pub attributes: AttributeList,
    pub bundles: Box<[Bundle]>,
    pub kind: CallKind,
    pub flags: Flags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallKind {
    Plain,
    /// Marked `tail`: the callee promises not to use the caller's stack.
    Tail,
    /// Marked `musttail`: as `Tail`, and nothing may come between it and the return.
    MustTail,
    /// The successors are the normal target and the unwind target.
    Invoke,
    /// The successors are the normal target and then those that the assembly may jump to.
    CallBr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A function, called at its own type.
    Direct(FunctionId),
    Indirect(Value),
    Asm(Assembly),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Assembly {
    pub template: String,
    pub constraints: String,
    pub side_effects: bool,
    pub aligns_stack: bool,
    pub intel_dialect: bool,
    pub may_unwind: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bundle {
    pub tag: BundleTag,
    pub operands: Box<[Value]>,
}

/// Visits the operands of an `Op` in order, by shared or by unique reference.
macro_rules! each_operand {
    ($op:expr, $visit:expr, $iter:ident, $recurse:ident $(, $unique:tt)?) => {
        match $op {
            Op::Fence { .. } | Op::Jump | Op::Unreachable => {}
            Op::Load { access: Access { pointer, .. } } => $visit(pointer),
            Op::Store { access: Access { pointer, .. }, value } | Op::Rmw { access: Access { pointer, .. }, value, .. } => {
                [pointer, value].into_iter().for_each($visit)
            }
            Op::CmpXchg { access: Access { pointer, .. }, expected, new, .. } => {
                [pointer, expected, new].into_iter().for_each($visit)
            }
            Op::Call(call) => {
                let Call { callee, arguments, bundles, .. } = &$($unique)? **call;
                let callee = if let Callee::Indirect(pointer) = callee { Some(pointer) } else { None };
                let bundled = bundles.$iter().flat_map(|bundle| bundle.operands.$iter());
                callee.into_iter().chain(arguments.$iter()).chain(bundled).for_each($visit)
            }
            Op::Phi { incoming, .. } => incoming.$iter().for_each(|(_, value)| $visit(value)),
            Op::Gep { base, steps, .. } => {
                [base].into_iter().chain(steps.$iter().map(|GepStep { index, .. }| index)).for_each($visit)
            }
            Op::Binary { left, right, .. }
            | Op::Compare { left, right, .. }
            | Op::FloatBinary { left, right, .. }
            | Op::FloatCompare { left, right, .. }
            | Op::InsertValue { aggregate: left, value: right, .. }
            | Op::ExtractElement { vector: left, index: right }
            | Op::Shuffle { first: left, second: right, .. } => [left, right].into_iter().for_each($visit),
            Op::Select { condition: a, if_true: b, if_false: c, .. } | Op::InsertElement { vector: a, value: b, index: c } => {
                [a, b, c].into_iter().for_each($visit)
            }
            Op::Alloca { count: value, .. }
            | Op::VaArg { list: value }
            | Op::Freeze(value)
            | Op::FloatNegate { value, .. }
            | Op::Cast { value, .. }
            | Op::ExtractValue { aggregate: value, .. }
            | Op::Branch { condition: value }
            | Op::IndirectBranch { address: value }
            | Op::Resume(value) => $visit(value),
            Op::Switch { value, cases } => [value].into_iter().chain(cases.$iter()).for_each($visit),
            Op::Return(value) => value.$iter().for_each($visit),
            Op::LandingPad { clauses: operands, .. } | Op::Funclet { operands, .. } => operands.$iter().for_each($visit),
            Op::Unknown(unknown) => unknown.rest.$recurse($visit),
        }
    };
}

impl Op {
    pub fn access(&self) -> Option<&Access> {
        match self {
            Op::Load { access } | Op::Store { access, .. } | Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => {
                Some(access)
            }
            _ => None,
        }
    }

    pub fn call(&self) -> Option<&Call> {
        if let Op::Call(call) = self { Some(call) } else { None }
    }

    pub fn flags(&self) -> Flags {
        match self {
            Op::Phi { flags, .. }
            | Op::Gep { flags, .. }
            | Op::Binary { flags, .. }
            | Op::Compare { flags, .. }
            | Op::FloatBinary { flags, .. }
            | Op::FloatCompare { flags, .. }
            | Op::FloatNegate { flags, .. }
            | Op::Cast { flags, .. }
            | Op::Select { flags, .. } => *flags,
            Op::Call(call) => call.flags,
            _ => Flags::empty(),
        }
    }

    /// In the order of the fields. A direct callee is none.
    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        self.for_each_operand(|operand| operands.push(operand));
        operands
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        self.visit(&mut |operand| visit(*operand));
    }

    /// Replaces each operand by what `map` gives for it.
    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        self.visit_mut(&mut |operand| *operand = map(*operand));
    }

    fn visit(&self, visit: &mut impl FnMut(&Value)) {
        each_operand!(self, visit, iter, visit)
    }

    fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Value)) {
        each_operand!(self, visit, iter_mut, visit_mut, mut)
    }
}
