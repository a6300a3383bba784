//! The litmus engine's values: integers and pointers of up to 64 bits, which may still wait for a read.

use seqopt_judges_ir::{Flags, Predicate};

use crate::arithmetic::{self, Binary, Cast, sign_extend};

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

impl From<arithmetic::Word> for Word {
    fn from(word: arithmetic::Word) -> Self {
        Self { bits: word.bits as u64, undef: word.undef as u64, pointer: false, pending: false }
    }
}

impl Word {
    pub const PENDING: Self = Self { bits: 0, undef: 0, pointer: false, pending: true };

    pub fn new(bits: u64, width: u32) -> Self {
        arithmetic::Word::new(bits.into(), width).into()
    }

    pub fn truth(holds: bool) -> Self {
        Self::new(holds.into(), 1)
    }

    pub fn address(bits: u64) -> Self {
        Self { bits, pointer: true, ..Self::default() }
    }

    pub fn undef(width: u32) -> Self {
        arithmetic::Word::undef(width).into()
    }

    pub fn is_known(self) -> bool {
        !self.pending && self.undef == 0
    }

    pub fn number(self) -> arithmetic::Word {
        arithmetic::Word { bits: self.bits.into(), undef: self.undef.into() }
    }

    fn with_number(self, number: arithmetic::Word) -> Self {
        Self { bits: number.bits as u64, undef: number.undef as u64, ..self }
    }

    pub fn signed(self, width: u32) -> i64 {
        sign_extend(self.bits.into(), width) as i64
    }

    pub fn truncate(self, width: u32) -> Self {
        self.with_number(self.number().field(0, width))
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
    pub fn binary(self, operation: impl Into<Binary>, other: Self, flags: Flags, width: u32) -> Option<Self> {
        use Binary::*;
        let operation = operation.into();
        if operation == Second {
            return Some(other);
        } else if self.pending || other.pending {
            return Some(Self::PENDING);
        }
        let result = self.number().binary_with(operation, other.number(), flags, width)?;
        let pointer = match operation {
            Add | Sub | And | Nand | Or | Xor => self.pointer != other.pointer,
            SMin | SMax | UMin | UMax => if result == self.number() { self } else { other }.pointer,
            _ => false,
        };
        Some(Self { pointer, ..result.into() })
    }

    pub fn compare(self, predicate: Predicate, other: Self, width: u32) -> Self {
        self.modify(Binary::Compare(predicate), other, width)
    }

    pub fn cast(self, cast: Cast, flags: Flags, from: u32, to: u32) -> Self {
        self.with_number(self.number().cast_with(cast, flags, from, to))
    }

    /// `self` is the condition.
    pub fn select(self, if_true: Self, if_false: Self) -> Self {
        if self.is_known() {
            return if self.bits != 0 { if_true } else { if_false };
        } else if self.pending || if_true.pending || if_false.pending {
            return Self::PENDING;
        }
        if_true.with_number(self.number().select(if_true.number(), if_false.number()))
    }

    /// An operation that cannot fail, such as what an `atomicrmw` does to `self`.
    pub fn modify(self, operation: Binary, operand: Self, width: u32) -> Self {
        self.binary(operation, operand, Flags::new(), width).unwrap_or_default()
    }
}
