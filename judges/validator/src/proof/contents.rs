//! What a state knows of memory: ranges of bytes, their contents, and the writes that are not matched yet.

use super::TARGET;
use super::claim_table::ClaimsId;
use super::terms::{ObjectId, is_arbitrary, undef};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::Scalar;

/// Some bytes at a constant distance from an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ByteRange {
    pub base: Term,
    pub offset: i64,
    pub size: u64,
    pub object: Term,
}

impl ByteRange {
    /// `size` must be below 2^32.
    pub fn new(pointer: Scalar, size: u64) -> Self {
        let (width, (base, offset)) = (pointer.bits.width(), pointer.bits.base_and_offset());
        let offset = (offset << (128 - width)) as i128 >> (128 - width);
        // Far offsets count as part of the base, so that no sum of an offset and a size wraps round.
        match base.filter(|_| offset.unsigned_abs() < 1 << (width - 4).min(40)) {
            Some(base) => Self { base, offset: offset as i64, size, object: pointer.object },
            None => Self { base: pointer.bits, offset: 0, size, object: pointer.object },
        }
    }

    pub fn address(self) -> Term {
        self.base.plus(self.offset)
    }

    fn end(self) -> i64 {
        self.offset + self.size as i64
    }

    pub fn part(self, from: u64, size: u64) -> Self {
        Self { offset: self.offset + from as i64, size, ..self }
    }

    /// The bytes that the two certainly share.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (start, end) = (self.offset.max(other.offset), self.end().min(other.end()));
        (self.base == other.base && start < end).then(|| Self { offset: start, size: (end - start) as u64, ..self })
    }

    pub fn without(self, other: Self) -> impl Iterator<Item = Self> {
        let parts = match self.overlap(other) {
            Some(hole) => [(self.offset, hole.offset), (hole.end(), self.end())],
            None => [(self.offset, self.end()), (0, 0)],
        };
        parts.into_iter().filter(|(start, end)| start < end).map(move |(offset, end)| Self {
            offset,
            size: (end - offset) as u64,
            ..self
        })
    }
}

/// Memory that an event may touch.
#[derive(Clone, Copy)]
pub enum Reach {
    Shared,
    Errno,
    Object(Term),
    Bytes(ByteRange),
}

/// How a value's poison lies on its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    /// On all of them, as a store leaves it.
    Whole,
    /// On at least one.
    Partial,
    /// The value is one byte, which fills the place.
    Repeated,
}

/// The contents of a place. Unless they are repeated, they take at most 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub place: ByteRange,
    pub value: Scalar,
    pub grain: Grain,
    /// Names the write that made it, whose type a load's claims may contradict.
    pub writer: Term,
}

impl Piece {
    /// The contents of some of its bytes.
    pub fn slice(self, place: ByteRange, big_endian: bool) -> Self {
        if self.grain == Grain::Repeated || place.size == self.place.size {
            return Self { place, ..self };
        }
        let below = if big_endian { self.place.end() - place.end() } else { place.offset - self.place.offset };
        let (width, value) = (8 * place.size as u32, self.value);
        let bits = is_arbitrary(value).pick(undef(width).bits, value.bits.extract(8 * below as u32, width));
        let poison = if self.grain == Grain::Whole { value.poison } else { self.on_part(value.poison, place) };
        // The other bytes may be the only ones that are `undef`.
        let undef = if bits == undef(width).bits {
            value.undef
        } else {
            is_arbitrary(value) | self.on_part(value.undef, place)
        };
        Self { place, value: Scalar { bits, poison, undef, object: ObjectId::INTEGER.term(), ..value }, ..self }
    }

    /// Whether what holds of some byte of the piece holds of one in `part`.
    pub fn on_part(self, condition: Term, part: ByteRange) -> Term {
        if condition == FALSE || part.size == self.place.size {
            return condition;
        }
        let span = Term::bits(u128::from((part.offset - self.place.offset) as u64) << 64 | u128::from(part.size), 128);
        condition & Term::unknown("in this part", &[condition, span, self.writer], 0)
    }

    /// With one value for all its bytes, of which there must be at most 16.
    pub fn spelt_out(self) -> Self {
        if self.grain != Grain::Repeated {
            return self;
        }
        let (byte, size) = (self.value, self.place.size as u32);
        let bits = if is_arbitrary(byte) == TRUE {
            undef(8 * size).bits
        } else {
            (1..size).fold(byte.bits, |low, _| byte.bits.concat(low))
        };
        Self { value: Scalar { bits, ..byte }, grain: Grain::Whole, ..self }
    }

    fn merged(self, first: Term, other: Self, place: ByteRange) -> Option<Self> {
        let (a, b) = match (self.grain, other.grain) {
            (Grain::Repeated, Grain::Repeated) => (self, other),
            _ if place.size <= 16 => (self.spelt_out(), other.spelt_out()),
            _ => return None,
        };
        let grain = if a.grain == b.grain { a.grain } else { Grain::Partial };
        Some(Self {
            place,
            value: Scalar::pick(first, a.value, b.value),
            grain,
            writer: first.pick(a.writer, b.writer),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub piece: Piece,
    /// Whether the thread may lack permission.
    pub racy: Term,
    /// Whether a release has passed since `racy` was last brought up to date.
    pub released: bool,
    /// Whether the value leaves out what a race would make of it. The source may choose those very bits.
    pub ignores_race: bool,
    /// Whether an atomic access has read or left the value, so that an unordered load may give it again.
    pub atomic: bool,
    /// Whether an acquire has passed. The value then stands only if it was not racy.
    pub stale: bool,
    /// The claims of the writes since that may have hit it. A load that does not rule them all out learns nothing here.
    pub crossed: Vec<ClaimsId>,
    /// Whether such a write has passed since the value's poison was last brought up to date.
    pub maybe_hit: bool,
    /// Which functions have read or written it.
    pub used: [bool; 2],
    /// The instruction that made it known, which names it from pass to pass.
    pub author: (usize, seqopt_judges_ir::InstId),
}

impl Cell {
    pub fn suits_atomic_load(&self) -> bool {
        self.atomic || self.racy == FALSE
    }

    /// The cell at `place` that is this one if `first` holds, and else `other`.
    pub fn merged(&self, first: Term, other: &Self, place: ByteRange) -> Option<Self> {
        if self == other {
            return Some(self.clone());
        }
        if (self.stale != other.stale) && [self, other].iter().any(|cell| !cell.stale && cell.racy != FALSE) {
            return None;
        }
        let place = ByteRange {
            object: if place == self.piece.place {
                first.pick(place.object, other.piece.place.object)
            } else {
                place.object
            },
            ..place
        };
        let mut crossed = [&self.crossed[..], &other.crossed].concat();
        crossed.sort_unstable();
        crossed.dedup();
        Some(Self {
            piece: self.piece.merged(first, other.piece, place)?,
            racy: first.pick(self.racy, other.racy),
            released: self.released || other.released,
            ignores_race: self.ignores_race || other.ignores_race,
            atomic: self.suits_atomic_load() && other.suits_atomic_load(),
            stale: self.stale || other.stale,
            crossed,
            maybe_hit: self.maybe_hit || other.maybe_hit,
            used: [0, 1].map(|side| self.used[side] && other.used[side]),
            author: self.author,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pending {
    pub piece: Piece,
    pub claims: ClaimsId,
    /// Whether a later write may have hit it, or only some of the merged paths have made it. Only its place is known.
    pub clobbered: bool,
    /// Whether a release has passed. The source must then overwrite it before it can block.
    pub released: bool,
    /// Whether a release has passed while its object was private. A relaxed write may yet publish the object, and the
    /// release then orders only what came before it. So no later write of the target matches this one.
    pub fenced: bool,
    pub author: seqopt_judges_ir::InstId,
}

impl Pending {
    pub fn merged(&self, first: Term, other: &Self, side: usize) -> Option<Self> {
        let alike = self.piece.place == other.piece.place && !self.clobbered && !other.clobbered;
        let mut piece = alike.then(|| self.piece.merged(first, other.piece, self.piece.place))??;
        // In doubt, the target has the more poison.
        if side == TARGET && self.piece.grain != other.piece.grain {
            piece.grain = Grain::Whole;
        }
        let claims = if self.claims == other.claims { self.claims } else { ClaimsId::default() };
        Some(Self {
            piece,
            claims,
            released: self.released || other.released,
            fenced: self.fenced || other.fenced,
            ..*self
        })
    }
}
