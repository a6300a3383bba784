//! Scalars of up to 128 bits, and LLVM's arithmetic on them. Floating point is held as its bits.
//!
//! Each bit may be uninitialised. That spreads through arithmetic, and is a fault only where a thread acts on it.

use llvm_sys::LLVMIntPredicate;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// Zero beyond the width, and wherever `undef` is set.
    pub bits: u128,
    pub undef: u128,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    Shl,
    LShr,
    AShr,
    And,
    Nand,
    Or,
    Xor,
    SMin,
    SMax,
    UMin,
    UMax,
    /// What an exchange stores.
    Second,
    FAdd,
    FSub,
    FMul,
    FDiv,
    FRem,
    FMin,
    FMax,
    Compare(LLVMIntPredicate),
    /// LLVM's encoding: one bit each for equal, greater, less and unordered.
    FCompare(u8),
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

pub fn mask(width: u32) -> u128 {
    u128::MAX.unbounded_shr(128 - width)
}

pub fn sign_extend(bits: u128, width: u32) -> i128 {
    (bits.unbounded_shl(128 - width) as i128).unbounded_shr(128 - width)
}

impl From<u64> for Word {
    fn from(bits: u64) -> Self {
        Self { bits: bits.into(), undef: 0 }
    }
}

impl Word {
    pub fn new(bits: u128, width: u32) -> Self {
        Self { bits: bits & mask(width), undef: 0 }
    }

    pub fn undef(width: u32) -> Self {
        Self { bits: 0, undef: mask(width) }
    }

    /// `width` is 32 or 64.
    pub fn of_float(value: f64, width: u32) -> Self {
        if width == 32 { u64::from((value as f32).to_bits()).into() } else { value.to_bits().into() }
    }

    pub fn float(self, width: u32) -> f64 {
        if width == 32 { f32::from_bits(self.bits as u32).into() } else { f64::from_bits(self.bits as u64) }
    }

    fn map(self, change: impl Fn(u128) -> u128) -> Self {
        Self { bits: change(self.bits), undef: change(self.undef) }
    }

    /// The `width` bits from `shift` on.
    pub fn field(self, shift: u32, width: u32) -> Self {
        self.map(|bits| bits >> shift & mask(width))
    }

    pub fn with_field(self, shift: u32, width: u32, part: Self) -> Self {
        let merge = |whole: u128, part: u128| whole & !(mask(width) << shift) | (part & mask(width)) << shift;
        Self { bits: merge(self.bits, part.bits), undef: merge(self.undef, part.undef) }
    }

    /// None for a division that has undefined behaviour.
    pub fn binary(self, operation: Binary, other: Self, width: u32) -> Option<Self> {
        use Binary::*;
        let (a, b, either) = (self.bits, other.bits, self.undef | other.undef);
        let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
        let float = |apply: fn(f64, f64) -> f64| Self::of_float(apply(self.float(width), other.float(width)), width);
        let all = if either == 0 { 0 } else { u128::MAX };
        // A carry goes only upwards.
        let upwards = either | either.wrapping_neg();
        let overflows = signed_b == -1 && a == 1 << (width - 1);
        let (bits, undef) = match operation {
            Add => (a.wrapping_add(b), upwards),
            Sub => (a.wrapping_sub(b), upwards),
            Mul => (a.wrapping_mul(b), upwards),
            UDiv | SDiv | URem | SRem if b == 0 || other.undef != 0 => return None,
            SDiv | SRem if overflows => return None,
            UDiv => (a / b, all),
            URem => (a % b, all),
            SDiv => ((signed_a / signed_b) as u128, all),
            SRem => ((signed_a % signed_b) as u128, all),
            Shl | LShr | AShr if other.undef != 0 || b >= width.into() => (0, u128::MAX),
            Shl => (a << b, self.undef << b),
            LShr => (a >> b, self.undef >> b),
            AShr => ((signed_a >> b) as u128, (sign_extend(self.undef, width) >> b) as u128),
            And => (a & b, either & (a | self.undef) & (b | other.undef)),
            Nand => (!(a & b), either & (a | self.undef) & (b | other.undef)),
            Or => (a | b, either & !(a | b)),
            Xor => (a ^ b, either),
            SMin => (signed_a.min(signed_b) as u128, all),
            SMax => (signed_a.max(signed_b) as u128, all),
            UMin => (a.min(b), all),
            UMax => (a.max(b), all),
            Second => (b, other.undef),
            FAdd => (float(|a, b| a + b).bits, all),
            FSub => (float(|a, b| a - b).bits, all),
            FMul => (float(|a, b| a * b).bits, all),
            FDiv => (float(|a, b| a / b).bits, all),
            FRem => (float(|a, b| a % b).bits, all),
            FMin => (float(f64::min).bits, all),
            FMax => (float(f64::max).bits, all),
            Compare(predicate) => return Some(self.compare(predicate, other, width)),
            FCompare(accepted) => {
                let order = self.float(width).partial_cmp(&other.float(width));
                let case = order.map_or(8, |order| [4, 1, 2][(order as i8 + 1) as usize]);
                (u128::from(accepted & case != 0), all & 1)
            }
        };
        Some(Self { bits: bits & !undef, undef }.field(0, width))
    }

    fn compare(self, predicate: LLVMIntPredicate, other: Self, width: u32) -> Self {
        use LLVMIntPredicate::*;
        let (a, b, either) = (self.bits, other.bits, self.undef | other.undef);
        let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
        let plainly_differ = matches!(predicate, LLVMIntEQ | LLVMIntNE) && (a ^ b) & !either != 0;
        let holds = match predicate {
            _ if either != 0 && !plainly_differ => return Self::undef(1),
            LLVMIntEQ => a == b,
            LLVMIntNE => a != b,
            LLVMIntUGT => a > b,
            LLVMIntUGE => a >= b,
            LLVMIntULT => a < b,
            LLVMIntULE => a <= b,
            LLVMIntSGT => signed_a > signed_b,
            LLVMIntSGE => signed_a >= signed_b,
            LLVMIntSLT => signed_a < signed_b,
            LLVMIntSLE => signed_a <= signed_b,
        };
        u64::from(holds).into()
    }

    pub fn cast(self, cast: Cast, from: u32, to: u32) -> Self {
        match cast {
            Cast::Resize => self.field(0, to),
            Cast::SignExtend => self.map(|bits| sign_extend(bits, from) as u128 & mask(to)),
            _ if self.undef != 0 => Self::undef(to),
            Cast::FloatToFloat => Self::of_float(self.float(from), to),
            Cast::FloatToSigned => Self::new(self.float(from) as i128 as u128, to),
            Cast::FloatToUnsigned => Self::new(self.float(from) as u128, to),
            // By way of a double, these would round twice.
            Cast::SignedToFloat if to == 32 => Self::of_float((sign_extend(self.bits, from) as f32).into(), to),
            Cast::UnsignedToFloat if to == 32 => Self::of_float((self.bits as f32).into(), to),
            Cast::SignedToFloat => Self::of_float(sign_extend(self.bits, from) as f64, to),
            Cast::UnsignedToFloat => Self::of_float(self.bits as f64, to),
        }
    }
}
