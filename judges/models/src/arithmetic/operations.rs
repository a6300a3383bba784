//! The operations on scalars, and which of them each instruction performs.

use seqopt_judges_ir::{BinaryOp, CastOp, FloatOp, FloatPredicate, Predicate, RmwOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Binary {
    Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Nand, Or, Xor, SMin, SMax, UMin, UMax,
    /// What an exchange stores.
    Second,
    FAdd, FSub, FMul, FDiv, FRem, FMin, FMax,
    Compare(Predicate),
    FCompare(FloatPredicate),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    /// Truncates, or extends with zeros.
    Resize,
    SignExtend,
    FloatToFloat,
    FloatToSigned,
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
}

impl From<BinaryOp> for Binary {
    fn from(operation: BinaryOp) -> Self {
        match operation {
            BinaryOp::Add => Self::Add,
            BinaryOp::Sub => Self::Sub,
            BinaryOp::Mul => Self::Mul,
            BinaryOp::UDiv => Self::UDiv,
            BinaryOp::SDiv => Self::SDiv,
            BinaryOp::URem => Self::URem,
            BinaryOp::SRem => Self::SRem,
            BinaryOp::Shl => Self::Shl,
            BinaryOp::LShr => Self::LShr,
            BinaryOp::AShr => Self::AShr,
            BinaryOp::And => Self::And,
            BinaryOp::Or => Self::Or,
            BinaryOp::Xor => Self::Xor,
        }
    }
}

impl From<FloatOp> for Binary {
    fn from(operation: FloatOp) -> Self {
        match operation {
            FloatOp::Add => Self::FAdd,
            FloatOp::Sub => Self::FSub,
            FloatOp::Mul => Self::FMul,
            FloatOp::Div => Self::FDiv,
            FloatOp::Rem => Self::FRem,
        }
    }
}

impl Binary {
    /// What an `atomicrmw` does to the old value and its operand. None if it wraps, saturates or propagates NaNs.
    pub fn of_update(operation: RmwOp) -> Option<Self> {
        Some(match operation {
            RmwOp::Xchg => Self::Second,
            RmwOp::Add => Self::Add,
            RmwOp::Sub => Self::Sub,
            RmwOp::And => Self::And,
            RmwOp::Nand => Self::Nand,
            RmwOp::Or => Self::Or,
            RmwOp::Xor => Self::Xor,
            RmwOp::Max => Self::SMax,
            RmwOp::Min => Self::SMin,
            RmwOp::UMax => Self::UMax,
            RmwOp::UMin => Self::UMin,
            RmwOp::FAdd => Self::FAdd,
            RmwOp::FSub => Self::FSub,
            RmwOp::FMax => Self::FMax,
            RmwOp::FMin => Self::FMin,
            _ => return None,
        })
    }

    pub fn is_on_floats(self) -> bool {
        use Binary::*;
        matches!(self, FAdd | FSub | FMul | FDiv | FRem | FMin | FMax | FCompare(_))
    }
}

impl From<CastOp> for Cast {
    fn from(operation: CastOp) -> Self {
        use CastOp::*;
        match operation {
            Trunc | ZExt | PtrToInt | PtrToAddr | IntToPtr | BitCast | AddrSpaceCast => Self::Resize,
            SExt => Self::SignExtend,
            FpTrunc | FpExt => Self::FloatToFloat,
            FpToSi => Self::FloatToSigned,
            FpToUi => Self::FloatToUnsigned,
            SiToFp => Self::SignedToFloat,
            UiToFp => Self::UnsignedToFloat,
        }
    }
}
