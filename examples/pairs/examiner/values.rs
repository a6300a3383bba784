//! Values as LangRef has them. An undefined value is the set of all that it may be, and each use draws from it anew.

use super::syntax::{Operand, Type, has};

/// Why a run does not go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Undefined,
    /// LangRef, or this interpreter, does not say what happens. Nothing follows from such a run.
    Unclear,
    /// A callee ends the program.
    Exit,
    Unwind,
}

pub type Run<T = ()> = Result<T, Stop>;

pub fn require(condition: bool) -> Run {
    if condition { Ok(()) } else { Err(Stop::Undefined) }
}

pub fn unclear_if(condition: bool) -> Run {
    if condition { Err(Stop::Unclear) } else { Ok(()) }
}

/// An integer; the bits of a float as a `double`; or an address, with its provenance in the upper half.
pub type Bits = u128;

/// A scalar, or a byte of memory.
#[derive(Clone, Debug, PartialEq)]
pub enum Lane {
    Poison,
    /// Sorted. With more than one member, the value is undefined.
    OneOf(Vec<Bits>),
    /// What the source's `freeze` gives for a type too wide to go through. It can only be passed on.
    Frozen,
}

pub type Value = Vec<Lane>;

/// The most combinations of members that one operation goes through.
const MOST_COMBINATIONS: usize = 4096;

impl Lane {
    pub fn exactly(bits: Bits) -> Self {
        Self::OneOf(vec![bits])
    }

    pub fn undef(ty: Type) -> Run<Self> {
        unclear_if(ty.bits() > 8)?;
        Ok(Self::OneOf((0..1 << ty.bits()).collect()))
    }

    fn of(mut members: Vec<Bits>) -> Self {
        members.sort_unstable();
        members.dedup();
        Self::OneOf(members)
    }

    /// For a use that needs a defined value, as a branch does.
    pub fn defined(&self) -> Run<Bits> {
        match self {
            Self::OneOf(members) if members.len() == 1 => Ok(members[0]),
            Self::Frozen => Err(Stop::Unclear),
            _ => Err(Stop::Undefined),
        }
    }

    /// For a use of which LangRef says nothing certain if the value is not defined.
    pub fn known(&self) -> Run<Bits> {
        self.defined().map_err(|_| Stop::Unclear)
    }

    pub fn union(&self, other: &Self) -> Run<Self> {
        match (self, other) {
            (Self::Poison, _) | (_, Self::Poison) => Ok(Self::Poison),
            (Self::OneOf(first), Self::OneOf(second)) => Ok(Self::of([&first[..], second].concat())),
            _ => Err(Stop::Unclear),
        }
    }

    pub fn is_refined_by(&self, target: &Self) -> bool {
        match (self, target) {
            (Self::Poison, _) => true,
            (Self::OneOf(allowed), Self::OneOf(members)) => members.iter().all(|it| allowed.binary_search(it).is_ok()),
            (Self::Frozen, Self::OneOf(members)) => members.len() == 1,
            _ => false,
        }
    }
}

/// Applies an operation, which gives None for poison, to every combination of members. Poison spreads.
pub fn apply(lanes: &[&Lane], operation: impl Fn(&[Bits]) -> Run<Option<Bits>>) -> Run<Lane> {
    unclear_if(lanes.contains(&&Lane::Frozen))?;
    let sets: Option<Vec<_>> =
        lanes.iter().map(|it| if let Lane::OneOf(set) = it { Some(set) } else { None }).collect();
    let Some(sets) = sets else { return Ok(Lane::Poison) };
    let combinations = sets.iter().map(|set| set.len()).product();
    unclear_if(combinations > MOST_COMBINATIONS)?;
    let (mut results, mut members) = (Vec::new(), vec![0; sets.len()]);
    for mut number in 0..combinations {
        for (member, set) in members.iter_mut().zip(&sets) {
            (*member, number) = (set[number % set.len()], number / set.len());
        }
        results.push(operation(&members)?);
    }
    Ok(results.into_iter().collect::<Option<_>>().map_or(Lane::Poison, Lane::of))
}

/// The value of a constant that is no address of a global.
pub fn literal(operand: Operand) -> Run<Value> {
    let lanes = operand.ty().lanes();
    match operand {
        Operand::Constant(_, bits) if lanes.len() == 1 => Ok(vec![Lane::exactly(bits.into())]),
        Operand::Constant(_, bits) => Ok([bits & 255, bits >> 8].map(|lane| Lane::exactly(lane.into())).into()),
        Operand::Undef(_) => lanes.into_iter().map(Lane::undef).collect(),
        _ => Ok(vec![Lane::Poison; lanes.len()]),
    }
}

/// For `i8`, `i16` and vectors of `i8`.
pub fn to_bytes(value: &Value, ty: Type) -> Run<Vec<Lane>> {
    unclear_if(value.contains(&Lane::Frozen))?;
    if ty != Type::Int(16) {
        return Ok(value.clone());
    }
    let byte = |shift: u32| apply(&[&value[0]], |word| Ok(Some(word[0] >> shift & 255)));
    let bytes = vec![byte(0)?, byte(8)?];
    // Bytes cannot hold an undefined value whose halves depend on each other.
    unclear_if(from_bytes(bytes.clone(), ty)? != *value)?;
    Ok(bytes)
}

pub fn from_bytes(bytes: Vec<Lane>, ty: Type) -> Run<Value> {
    if ty != Type::Int(16) {
        return Ok(bytes);
    }
    Ok(vec![apply(&[&bytes[0], &bytes[1]], |halves| Ok(Some(halves[0] | halves[1] << 8)))?])
}

/// Holds a value to the attributes or the metadata on it.
pub fn keep_promises(value: Value, ty: Type, marks: &[&str]) -> Run<Value> {
    let breaks = |&bits: &Bits| {
        let (address, float) = (bits as u64, f64::from_bits(bits as u64));
        (has(marks, "range") && bits >= 4)
            || (has(marks, "nonnull") && address == 0)
            || (has(marks, "align") && ty == Type::Pointer && address % 2 == 1)
            || (has(marks, "nofpclass(nan)") && float.is_nan())
            || (has(marks, "nofpclass(inf)") && float.is_infinite())
    };
    let limits = ["range", "nonnull", "align", "nofpclass"].iter().any(|word| has(marks, word));
    let keep = |lane| match lane {
        Lane::OneOf(members) if limits && members.iter().any(breaks) => Ok(Lane::Poison),
        Lane::Frozen => unclear_if(limits).map(|()| lane),
        _ => Ok(lane),
    };
    let value: Value = value.into_iter().map(keep).collect::<Run<_>>()?;
    if has(marks, "noundef") {
        require(value.iter().all(|lane| lane.defined() != Err(Stop::Undefined)))?;
    }
    Ok(value)
}
