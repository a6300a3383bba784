//! The terms that have a fixed meaning in a proof.

use smallvec::SmallVec;

use crate::layout::Lane;
use crate::operations::keys;
use crate::smt::{FALSE, Kind, TRUE, Term};
use crate::value::{OBJECT_BITS, Scalar};

pub type Lanes = SmallVec<[Scalar; 1]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub u16);

impl ObjectId {
    pub const INTEGER: Self = Self(0);
    pub const NULL: Self = Self(1);
    pub const UNKNOWN: Self = Self(2);

    pub fn term(self) -> Term {
        Term::constant(self.0, OBJECT_BITS)
    }

    pub fn of(term: Term) -> Option<Self> {
        term.value().map(|number| Self(number as u16))
    }
}

pub fn undef(width: u32) -> Scalar {
    Scalar { undef: TRUE, ..Scalar::defined(Term::member("undef", &[], width, 0)) }
}

/// Whether these bits differ from one member of a set to another. That belongs to the term, and not to its value.
pub fn varies(bits: Term) -> Term {
    if bits.origins() == 0 { FALSE } else { Term::unknown("varies", &[Term::constant(bits.index() as u64, 32)], 0) }
}

/// Whether a value may show any bits at all.
pub fn is_arbitrary(value: Scalar) -> Term {
    fn walk(bits: Term, arbitrary: Term, steps: &mut u32) -> Term {
        *steps = steps.saturating_sub(1);
        match bits.parts(Kind::Ite).filter(|_| *steps > 0) {
            Some([condition, a, b]) => condition.pick(walk(a, arbitrary, steps), walk(b, arbitrary, steps)),
            None => (bits == arbitrary).into(),
        }
    }
    if value.undef == FALSE { FALSE } else { value.undef & walk(value.bits, undef(value.bits.width()).bits, &mut 64) }
}

/// The object of a pointer that was made from an integer.
pub fn guessed_object(bits: Term) -> Term {
    if bits.value() == Some(0) { ObjectId::NULL.term() } else { Term::unknown("object at", &[bits], OBJECT_BITS) }
}

/// A function of which nothing is known.
pub fn unknown_function(name: &str, operands: &[Scalar], lanes: &[Lane]) -> Lanes {
    let (keys, undef) = (keys(operands), Term::any(operands.iter().map(|operand| operand.undef)));
    let lane = |(index, lane): (usize, &Lane)| {
        let part = |part: &str, width| Term::unknown(&format!("{name} {index} {part}"), &keys, width);
        let object = if lane.pointer { part("object", OBJECT_BITS) } else { ObjectId::INTEGER.term() };
        let bits = part("bits", lane.bits);
        Scalar { object, poison: part("poison", 0), undef: undef & varies(bits), ..Scalar::defined(bits) }
    };
    lanes.iter().enumerate().map(lane).collect()
}

/// A new address that is a multiple of `align`.
pub fn aligned_address(name: &str, width: u32, align: u64) -> Term {
    match align.trailing_zeros().min(width - 1) {
        0 => Term::unknown(name, &[], width),
        zeroes => Term::unknown(name, &[], width - zeroes).concat(Term::constant(0, zeroes)),
    }
}
