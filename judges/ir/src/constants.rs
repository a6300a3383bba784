//! Constants.

use crate::*;

#[derive(Clone, Debug)]
pub struct Constant {
    pub ty: TypeId,
    pub kind: ConstantKind,
    /// A symbol counts by its name, and a node of metadata not at all.
    pub digest: Digest,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ConstantKind {
    /// An integer of at most 128 bits, zero-extended.
    Int(u128),
    /// A wider one, least significant word first.
    WideInt(Box<[u64]>),
    /// The bits of a float.
    Float(u128),
    /// The null pointer, the token `none`, or all zeroes in an aggregate or a vector.
    Zero,
    Undef,
    Poison,
    Global(GlobalId),
    Function(FunctionId),
    Alias(AliasId),
    BlockAddress(FunctionId, BlockId),
    /// Each member of a structure, an array or a vector. [`Types::member`] gives its offset.
    Aggregate(Box<[ConstId]>),
    /// A `getelementptr`, a cast or a binary operation, whose operands are all constants.
    Expression(Box<Op>),
    /// An operand of an intrinsic.
    Metadata(NodeOperand),
    Unknown(Unknown),
}

/// A pointer at a constant distance from another.
#[derive(Clone, Copy, Debug)]
pub struct Offset {
    pub base: ConstId,
    pub bytes: i64,
    pub flags: Flags,
}
