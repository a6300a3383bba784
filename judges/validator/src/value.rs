//! Values and bytes, and the order in which a target's may refine a source's.
//!
//! SEQ has one undefined value, which everything refines and which spreads through arithmetic. That is LLVM's poison,
//! and a racy read gives it. LLVM's own `undef` lies below it. It stands for a set of values, and comes only from
//! the constant and from fresh stack memory.
//!
//! LLVM promises more than SEQ of a racy read: only its racy bytes are undefined, and arithmetic need not spread them
//! to the whole result. A [`Remnant`] tracks what is left, for the search that holds a target to that promise.

use seqopt_judges_ir::BinaryOp;

use crate::smt::{FALSE, Term};

/// The width of an object's number. Object 0 is the provenance of integers and of null.
pub const OBJECT_BITS: u32 = 16;

pub fn no_object() -> Term {
    Term::constant(0, OBJECT_BITS)
}

/// An integer, a float or a pointer; also one byte of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    /// Under `undef`, these name the set, and 0 names the set of all values.
    pub bits: Term,
    pub object: Term,
    pub poison: Term,
    pub undef: Term,
    pub remnant: Option<Remnant>,
}

/// What LLVM still guarantees of a value that is undefined in SEQ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Remnant {
    /// Whether a race is the only reason for the value's poison.
    pub holds: Term,
    /// The bits that have their value however the race turns out.
    pub certain: Term,
}

/// The address of a byte, with the object through which it is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pointer {
    pub object: Term,
    pub address: Term,
}

impl Scalar {
    pub fn defined(bits: Term) -> Self {
        Self { bits, object: no_object(), poison: FALSE, undef: FALSE, remnant: None }
    }

    pub fn poison(width: u32) -> Self {
        Self { poison: true.into(), ..Self::defined(Term::constant(0, width)) }
    }

    pub fn undef(width: u32) -> Self {
        Self { undef: true.into(), ..Self::defined(Term::constant(0, width)) }
    }

    pub fn poison_if(self, condition: Term) -> Self {
        let remnant =
            self.remnant.map(|remnant| Remnant { holds: remnant.holds & self.poison & !condition, ..remnant });
        Self { poison: self.poison | condition, remnant, ..self }
    }

    /// As a remnant, which a defined value is of itself.
    pub fn as_remnant(self) -> Remnant {
        let whole = Term::constant(-1, self.bits.width());
        let Remnant { holds, certain } = self.remnant.unwrap_or(Remnant { holds: FALSE, certain: whole });
        Remnant { holds: !self.undef & (!self.poison | holds), certain: self.poison.pick(certain, whole) }
    }

    /// Gives this value a remnant if any of the `parts` that it was made from has one.
    pub fn with_remnant(self, parts: &[Scalar], certain: impl FnOnce(&[Term]) -> Option<Term>) -> Self {
        if parts.iter().all(|part| part.remnant.is_none()) {
            return self;
        }
        let (holds, masks): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| part.as_remnant()).map(|it| (it.holds, it.certain)).unzip();
        Self { remnant: certain(&masks).map(|certain| Remnant { holds: Term::all(holds), certain }), ..self }
    }

    pub fn undefined(self) -> Term {
        self.poison | self.undef
    }

    pub fn pointer(self) -> Pointer {
        Pointer { object: self.object, address: self.bits }
    }

    pub fn pick(condition: Term, a: Self, b: Self) -> Self {
        Self {
            bits: condition.pick(a.bits, b.bits),
            object: condition.pick(a.object, b.object),
            poison: condition.pick(a.poison, b.poison),
            undef: condition.pick(a.undef, b.undef),
            remnant: a.remnant.or(b.remnant).map(|_| {
                let (a, b) = (a.as_remnant(), b.as_remnant());
                Remnant { holds: condition.pick(a.holds, b.holds), certain: condition.pick(a.certain, b.certain) }
            }),
        }
    }

    pub fn same_as(self, other: Self) -> Term {
        let contents = self.bits.equals(other.bits) & self.object.equals(other.object) & self.undef.equals(other.undef);
        let remnants =
            self.remnant.or(other.remnant).map_or(FALSE, |_| self.as_remnant().holds | other.as_remnant().holds);
        self.poison.equals(other.poison) & ((self.poison & !remnants) | (!self.poison & contents))
    }

    /// Whether a target may have this where the source has `source`.
    pub fn refines(self, source: Self, with_provenance: bool) -> Term {
        if self == source || self.bits.width() != source.bits.width() {
            return (self == source).into();
        }
        let provenance = Term::from(!with_provenance) | source.object.is(0) | self.object.equals(source.object);
        let equal = self.bits.equals(source.bits) & self.undef.equals(source.undef) & provenance;
        let contradicts = source.remnant.map_or(FALSE, |Remnant { holds, certain }| {
            holds
                & !self.undefined()
                & !self.bits.binary(BinaryOp::Xor, source.bits).binary(BinaryOp::And, certain).is(0)
        });
        source.poison.pick(!contradicts, !self.poison & (equal | (source.undef & source.bits.is(0))))
    }
}

impl From<Pointer> for Scalar {
    fn from(pointer: Pointer) -> Self {
        Self { object: pointer.object, ..Self::defined(pointer.address) }
    }
}

impl Pointer {
    pub fn plus(self, bytes: u64) -> Self {
        Self { address: self.address.plus(bytes), ..self }
    }

    /// Whether this is one of the `length` bytes from `start`.
    pub fn within(self, start: Pointer, length: Term) -> Term {
        match self.object.equals(start.object) {
            FALSE => FALSE,
            same_object => same_object & (self.address - start.address).below(length),
        }
    }
}

/// Fills the last byte with unspecified bits.
pub fn padded(bits: Term) -> Term {
    match bits.width().next_multiple_of(8) - bits.width() {
        0 => bits,
        padding => Term::unknown("padding", &[bits], padding).concat(bits),
    }
}
