//! Integers and pointers of up to 64 bits, and LLVM's arithmetic on them. Poison counts as undef.

use seqopt_ir::{BinaryOp, CastOp, Flag, Flags, Predicate, RmwOp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word {
    /// Zero beyond the width, and wherever `undef` is set.
    pub bits: u64,
    /// The bits that are undef.
    pub undef: u64,
    /// Whether it derives from an address. This only decides how it is printed.
    pub pointer: bool,
    /// Whether it waits for a read whose value an axiomatic search has not settled yet.
    pub pending: bool,
}

fn mask(width: u32) -> u64 {
    u64::MAX.checked_shr(64 - width).unwrap_or(0)
}

fn sign_extend(bits: u64, width: u32) -> i64 {
    (bits.unbounded_shl(64 - width) as i64).unbounded_shr(64 - width)
}

impl Word {
    pub const PENDING: Self = Self { bits: 0, undef: 0, pointer: false, pending: true };

    pub fn new(bits: u64, width: u32) -> Self {
        Self { bits: bits & mask(width), ..Self::default() }
    }

    pub fn truth(holds: bool) -> Self {
        Self::new(holds.into(), 1)
    }

    pub fn address(bits: u64) -> Self {
        Self { bits, pointer: true, ..Self::default() }
    }

    pub fn undef(width: u32) -> Self {
        Self { undef: mask(width), ..Self::default() }
    }

    pub fn is_known(self) -> bool {
        !self.pending && self.undef == 0
    }

    pub fn signed(self, width: u32) -> i64 {
        sign_extend(self.bits, width)
    }

    pub fn truncate(self, width: u32) -> Self {
        Self { bits: self.bits & mask(width), undef: self.undef & mask(width), ..self }
    }

    /// Gives each undef bit its value in `sample`.
    pub fn freeze(self, sample: u64) -> Self {
        Self { bits: self.bits | sample & self.undef, undef: 0, ..self }
    }

    /// Its `size` bytes in the order of their addresses.
    pub fn bytes(self, size: u64, big_endian: bool) -> impl Iterator<Item = Self> {
        (0..size).map(move |index| {
            let shift = 8 * if big_endian { size - 1 - index } else { index };
            Self { bits: self.bits >> shift, undef: self.undef >> shift, ..self }.truncate(8)
        })
    }

    /// The inverse of [`Self::bytes`].
    pub fn from_bytes(bytes: impl DoubleEndedIterator<Item = Self>, big_endian: bool) -> Self {
        let append = |high: Self, low: Self| Self {
            bits: high.bits << 8 | low.bits,
            undef: high.undef << 8 | low.undef,
            pointer: high.pointer || low.pointer,
            pending: high.pending || low.pending,
        };
        let word = if big_endian { bytes.fold(Self::default(), append) } else { bytes.rfold(Self::default(), append) };
        if word.pending { Self::PENDING } else { word }
    }

    /// None for a division that has undefined behaviour.
    pub fn binary(self, operation: BinaryOp, other: Self, flags: Flags, width: u32) -> Option<Self> {
        use BinaryOp::*;
        if self.pending || other.pending {
            return Some(Self::PENDING);
        }
        let (left, right) = (self.bits, other.bits);
        let overflows = self.signed(width) == sign_extend(1 << (width - 1), width) && other.signed(width) == -1;
        let shift = right.min(64) as u32;
        let undef = match operation {
            UDiv | SDiv | URem | SRem if other.undef != 0 || right == 0 => return None,
            SDiv | SRem if overflows => return None,
            And => self.undef & (other.undef | right) | other.undef & left,
            Or => (self.undef | other.undef) & !(left | right),
            Xor => self.undef | other.undef,
            Shl | LShr | AShr if other.undef != 0 || shift >= width => return Some(Self::undef(width)),
            Shl => self.undef << shift,
            LShr => self.undef >> shift,
            AShr => (sign_extend(self.undef, width) >> shift) as u64,
            _ if self.undef | other.undef != 0 => return Some(Self::undef(width)),
            _ => 0,
        };
        let unsigned = exact(operation, left.into(), right.into());
        let signed_right = if matches!(operation, Shl | LShr | AShr) { shift.into() } else { other.signed(width) };
        let signed = exact(operation, self.signed(width).into(), signed_right.into());
        let result = Self::new(if matches!(operation, SDiv | SRem | AShr) { signed } else { unsigned } as u64, width);
        let violated = |flag| match (flag, operation) {
            (Flag::NoUnsignedWrap, _) => unsigned != result.bits.into(),
            (Flag::NoSignedWrap, _) => signed != result.signed(width).into(),
            (Flag::Disjoint, _) => left & right != 0,
            (Flag::Exact, UDiv) => left % right != 0,
            (Flag::Exact, SDiv) => self.signed(width) % signed_right != 0,
            (Flag::Exact, _) => left & mask(shift) != 0,
            _ => false,
        };
        if flags.iter().any(violated) {
            return Some(Self::undef(width));
        }
        let pointer = self.pointer != other.pointer && matches!(operation, Add | Sub | And | Or | Xor);
        Some(Self { bits: result.bits & !undef, undef, pointer, pending: false }.truncate(width))
    }

    pub fn compare(self, predicate: Predicate, other: Self, width: u32) -> Self {
        use Predicate::*;
        if self.pending || other.pending {
            return Self::PENDING;
        }
        let undef = self.undef | other.undef;
        if undef != 0 && !(matches!(predicate, Eq | Ne) && (self.bits ^ other.bits) & !undef != 0) {
            return Self::undef(1);
        }
        let order = match predicate {
            Sgt | Sge | Slt | Sle => self.signed(width).cmp(&other.signed(width)),
            _ => self.bits.cmp(&other.bits),
        };
        Self::truth(match predicate {
            Eq => order.is_eq(),
            Ne => order.is_ne(),
            Ugt | Sgt => order.is_gt(),
            Uge | Sge => order.is_ge(),
            Ult | Slt => order.is_lt(),
            Ule | Sle => order.is_le(),
        })
    }

    pub fn cast(self, operation: CastOp, flags: Flags, from: u32, to: u32) -> Self {
        let extended = Self { bits: self.signed(from) as u64, undef: sign_extend(self.undef, from) as u64, ..self };
        let result = if operation == CastOp::SExt { extended } else { self }.truncate(to);
        let violated = |flag| match flag {
            Flag::NoUnsignedWrap => result.bits != self.bits,
            Flag::NoSignedWrap => result.signed(to) != self.signed(from),
            _ => self.signed(from) < 0,
        };
        if self.is_known() && flags.iter().any(violated) { Self::undef(to) } else { result }
    }

    /// `self` is the condition.
    pub fn select(self, if_true: Self, if_false: Self) -> Self {
        if self.is_known() {
            return if self.bits != 0 { if_true } else { if_false };
        }
        if self.pending || if_true.pending || if_false.pending {
            return Self::PENDING;
        }
        let undef = if_true.undef | if_false.undef | (if_true.bits ^ if_false.bits);
        Self { bits: if_true.bits & !undef, undef, ..if_true }
    }

    /// What an `atomicrmw` writes over `self`.
    pub fn modify(self, operation: RmwOp, operand: Self, width: u32) -> Self {
        let apply =
            |left: Self, operation, right| left.binary(operation, right, Flags::new(), width).unwrap_or_default();
        let keep_if = |predicate| self.compare(predicate, operand, width).select(self, operand);
        match operation {
            RmwOp::Xchg => operand,
            RmwOp::Add => apply(self, BinaryOp::Add, operand),
            RmwOp::Sub => apply(self, BinaryOp::Sub, operand),
            RmwOp::And => apply(self, BinaryOp::And, operand),
            RmwOp::Or => apply(self, BinaryOp::Or, operand),
            RmwOp::Xor => apply(self, BinaryOp::Xor, operand),
            RmwOp::Nand => apply(apply(self, BinaryOp::And, operand), BinaryOp::Xor, Self::new(u64::MAX, width)),
            RmwOp::Max => keep_if(Predicate::Sgt),
            RmwOp::Min => keep_if(Predicate::Slt),
            RmwOp::UMax => keep_if(Predicate::Ugt),
            RmwOp::UMin => keep_if(Predicate::Ult),
            RmwOp::Other => Self::undef(width),
        }
    }
}

/// The result on unbounded integers, as far as 128 bits hold it. The divisor is not zero and the shift is below 64.
fn exact(operation: BinaryOp, left: i128, right: i128) -> i128 {
    use BinaryOp::*;
    match operation {
        Add => left + right,
        Sub => left - right,
        Mul => left.wrapping_mul(right),
        UDiv | SDiv => left / right,
        URem | SRem => left % right,
        Shl => left << right,
        LShr | AShr => left >> right,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
    }
}
