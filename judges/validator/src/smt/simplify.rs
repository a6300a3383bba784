//! The constructors of terms. Each folds what it can, so that most questions of aliasing never reach the solver.

use std::ops::{Add, BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Sub};

use seqopt_judges_ir::BinaryOp;

use super::term::{Kind, KnownBits, Node, TABLE, mask};
use super::{FALSE, TRUE, Term};

/// How deep a rewrite may look into its operands.
const DEPTH: u32 = 48;

fn build(kind: Kind, width: u32, operands: &[Term]) -> Term {
    let node = Node { kind, width, operands: operands.into() };
    let last_width = operands[operands.len() - 1].width();
    if let Some(values) = operands.iter().map(|operand| operand.value()).collect::<Option<Vec<_>>>() {
        return Term::bits(node.apply(&values, last_width), width);
    }
    let KnownBits { zeros, ones } = known_bits(kind, operands, last_width);
    let known = KnownBits { zeros: zeros & mask(width), ones: ones & mask(width) };
    if known.zeros | known.ones == mask(width) { Term::bits(ones, width) } else { Term::intern(node, known) }
}

fn known_bits(kind: Kind, operands: &[Term], last_width: u32) -> KnownBits {
    let a = operands[operands.len().saturating_sub(2)].known();
    let b = operands[operands.len() - 1].known();
    let (zeros, ones) = match kind {
        Kind::Ite => (a.zeros & b.zeros, a.ones & b.ones),
        Kind::Extract(low) => (a.zeros >> low, a.ones >> low),
        Kind::Concat => (a.zeros << last_width | b.zeros, a.ones << last_width | b.ones),
        Kind::SignExtend => (a.zeros, a.ones),
        Kind::Binary(BinaryOp::And) => (a.zeros | b.zeros, a.ones & b.ones),
        Kind::Binary(BinaryOp::Or) => (a.zeros & b.zeros, a.ones | b.ones),
        Kind::Binary(BinaryOp::Add) => {
            let low = low_bits(((a.zeros | a.ones) & (b.zeros | b.ones)).trailing_ones());
            let sum = a.ones.wrapping_add(b.ones);
            (!sum & low, sum & low)
        }
        Kind::Binary(BinaryOp::Mul) => (low_bits(a.zeros.trailing_ones() + b.zeros.trailing_ones()), 0),
        _ => (0, 0),
    };
    KnownBits { zeros, ones }
}

fn low_bits(count: u32) -> u128 {
    if count == 0 { 0 } else { mask(count.min(128)) }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        if truth { TRUE } else { FALSE }
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.parts(Kind::Not).map_or_else(|| build(Kind::Not, 0, &[self]), |[inner]| inner)
    }
}

impl BitAnd for Term {
    type Output = Term;

    fn bitand(self, other: Term) -> Term {
        let (a, b) = (self.min(other), self.max(other));
        let conjuncts = |term: Term| term.parts(Kind::And).unwrap_or([term; 2]);
        if a == TRUE || a == b || conjuncts(b).contains(&a) {
            return b;
        }
        if a == FALSE || conjuncts(a).iter().any(|&x| conjuncts(b).iter().any(|&y| x.negates(y))) {
            return FALSE;
        }
        // The two arms of a branch meet again: (g and c) or (g and not c) is g.
        let negated_pair = |term: Term| term.parts(Kind::Not).and_then(|[inner]| inner.parts(Kind::And));
        if let (Some([p, q]), Some([r, s])) = (negated_pair(a), negated_pair(b)) {
            let arrangements = [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)];
            if let Some((shared, ..)) = arrangements.into_iter().find(|&(g, c, h, d)| g == h && c.negates(d)) {
                return !shared;
            }
        }
        build(Kind::And, 0, &[a, b])
    }
}

impl BitOr for Term {
    type Output = Term;

    fn bitor(self, other: Term) -> Term {
        !(!self & !other)
    }
}

impl BitAndAssign for Term {
    fn bitand_assign(&mut self, other: Term) {
        *self = *self & other;
    }
}

impl BitOrAssign for Term {
    fn bitor_assign(&mut self, other: Term) {
        *self = *self | other;
    }
}

impl Add for Term {
    type Output = Term;

    /// Keeps a constant outermost, where comparisons find it.
    fn add(self, other: Term) -> Term {
        let width = self.width();
        let sum = |a: Term, b: Term| build(Kind::Binary(BinaryOp::Add), width, &[a, b]);
        let ((a, a_offset), (b, b_offset)) = (self.base_and_offset(), other.base_and_offset());
        let offset = Term::bits(a_offset.wrapping_add(b_offset), width);
        let base = match (a, b) {
            (Some(a), Some(b)) => sum(a.min(b), a.max(b)),
            (Some(base), None) | (None, Some(base)) => base,
            (None, None) => return offset,
        };
        if offset.value() == Some(0) { base } else { sum(base, offset) }
    }
}

impl Sub for Term {
    type Output = Term;

    fn sub(self, other: Term) -> Term {
        let width = self.width();
        let zero = Term::constant(0, width);
        let ((a, a_offset), (b, b_offset)) = (self.base_and_offset(), other.base_and_offset());
        let (a, b) = (a.unwrap_or(zero), b.unwrap_or(zero));
        let base = match a.parts(Kind::Binary(BinaryOp::Add)) {
            _ if a == b => zero,
            _ if b == zero => a,
            Some([x, rest] | [rest, x]) if x == b => rest,
            _ => build(Kind::Binary(BinaryOp::Sub), width, &[a, b]),
        };
        base + Term::bits(a_offset.wrapping_sub(b_offset), width)
    }
}

impl Term {
    fn negates(self, other: Term) -> bool {
        self.parts(Kind::Not) == Some([other]) || other.parts(Kind::Not) == Some([self])
    }

    pub fn base_and_offset(self) -> (Option<Term>, u128) {
        if let Some(value) = self.value() {
            return (None, value);
        }
        let sum = self.parts(Kind::Binary(BinaryOp::Add));
        sum.and_then(|[base, offset]| Some((Some(base), offset.value()?))).unwrap_or((Some(self), 0))
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(FALSE, Term::bitor)
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(TRUE, Term::bitand)
    }

    /// If this holds then `a`, else `b`.
    pub fn pick(self, a: Term, b: Term) -> Term {
        if let Some([inner]) = self.parts(Kind::Not) {
            return inner.pick(b, a);
        }
        let arm = |term: Term, index: usize| {
            term.parts::<3>(Kind::Ite).filter(|parts| parts[0] == self).map_or(term, |parts| parts[index])
        };
        match (arm(a, 1), arm(b, 2)) {
            (a, b) if self == TRUE || a == b => a,
            (_, b) if self == FALSE => b,
            (TRUE, b) => self | b,
            (FALSE, b) => !self & b,
            (a, TRUE) => !self | a,
            (a, FALSE) => self & a,
            (a, b) => build(Kind::Ite, a.width(), &[self, a, b]),
        }
    }

    pub fn equals(self, other: Term) -> Term {
        let width = self.width();
        let (a, b) = (self.known(), other.known());
        if self == other || (a.zeros & b.ones) | (a.ones & b.zeros) != 0 {
            return (self == other).into();
        }
        if width == 0 {
            return self.pick(other, !other);
        }
        let mut sides = [self.base_and_offset(), other.base_and_offset()];
        sides.sort_unstable();
        let [(older, older_offset), (newer, newer_offset)] = sides;
        let Some(newer) = newer.filter(|_| older != newer) else { return FALSE };
        let offset = Term::bits(older_offset.wrapping_sub(newer_offset), width);
        match (older, newer.parts(Kind::Ite)) {
            (None, Some([condition, a, b])) if a.value().is_some() && b.value().is_some() => {
                condition.pick((a == offset).into(), (b == offset).into())
            }
            (None, _)
                if let Some([high, low]) = newer.parts(Kind::Concat).filter(|[high, _]| high.value().is_some()) =>
            {
                high.equals(offset.extract(low.width(), high.width())) & low.equals(offset.extract(0, low.width()))
            }
            (None, _) if width == 1 && offset.value() == Some(0) => !newer.is(1),
            _ => build(Kind::Equal, 0, &[newer, older.map_or(offset, |older| older + offset)]),
        }
    }

    pub fn is(self, value: impl Into<i128>) -> Term {
        self.equals(Term::constant(value, self.width()))
    }

    pub fn plus(self, value: impl Into<i128>) -> Term {
        self + Term::constant(value, self.width())
    }

    /// Less than, without sign.
    pub fn below(self, other: Term) -> Term {
        let greatest = |term: Term| !term.known().zeros & mask(term.width());
        if greatest(self) < other.known().ones {
            TRUE
        } else if self == other || self.known().ones >= greatest(other) {
            FALSE
        } else {
            build(Kind::Below, 0, &[self, other])
        }
    }

    pub fn at_most(self, other: Term) -> Term {
        !other.below(self)
    }

    /// Less than, with sign.
    pub fn less(self, other: Term) -> Term {
        self.negative().equals(other.negative()).pick(self.below(other), self.negative())
    }

    pub fn bit(self, index: u32) -> Term {
        self.extract(index, 1).is(1)
    }

    pub fn negative(self) -> Term {
        self.bit(self.width() - 1)
    }

    /// A truth value as one bit.
    pub fn to_bit(self) -> Term {
        match self.parts(Kind::Equal) {
            Some([bit, one]) if one == Term::constant(1, 1) => bit,
            _ => self.pick(Term::constant(1, 1), Term::constant(0, 1)),
        }
    }

    pub fn binary(self, operation: BinaryOp, other: Term) -> Term {
        use BinaryOp::*;
        match (operation, other.value()) {
            (Add, _) => self + other,
            (Sub, _) => self - other,
            (Shl | LShr | AShr | Or | Xor, Some(0)) | (Mul | UDiv, Some(1)) => self,
            (Mul | And | Or | Xor, None) if self.value().is_some() => other.binary(operation, self),
            (And | Or, _) if self == other => self,
            (Xor, _) if self == other => Term::constant(0, self.width()),
            (And, Some(bits)) if (bits | self.known().zeros) == mask(self.width()) => self,
            (Mul | UDiv, Some(by)) if by.is_power_of_two() => {
                self.binary(if operation == Mul { Shl } else { LShr }, Term::constant(by.ilog2(), self.width()))
            }
            (URem, Some(by)) if by.is_power_of_two() => self.binary(And, Term::bits(by - 1, self.width())),
            (Shl | LShr | AShr, Some(by)) if by < self.width().into() => {
                let (by, width) = (by as u32, self.width());
                match operation {
                    Shl => self.extract(0, width - by).concat(Term::constant(0, by)),
                    LShr => self.extract(by, width - by).resize(width),
                    _ => self.extract(by, width - by).resize_signed(width),
                }
            }
            (And | Or | Xor, _) if self.width() == 1 => match (operation, self.is(1), other.is(1)) {
                (And, a, b) => a & b,
                (Or, a, b) => a | b,
                (_, a, b) => !a.equals(b),
            }
            .to_bit(),
            (Mul | And | Or | Xor, _) => {
                build(Kind::Binary(operation), self.width(), &[self.min(other), self.max(other)])
            }
            _ => build(Kind::Binary(operation), self.width(), &[self, other]),
        }
    }

    pub fn extract(mut self, mut low: u32, width: u32) -> Term {
        loop {
            if width == self.width() {
                return self;
            }
            if let Kind::Extract(start) = self.kind() {
                (self, low) = (self.with_node(|node| node.operands[0]), low + start);
                continue;
            }
            match self.parts(Kind::Concat) {
                Some([_, lower]) if low + width <= lower.width() => self = lower,
                Some([upper, lower]) if low >= lower.width() => (self, low) = (upper, low - lower.width()),
                _ => break,
            }
        }
        build(Kind::Extract(low), width, &[self])
    }

    /// Whether this is a multiple of `align`, a power of two.
    pub fn is_aligned(self, align: u64) -> Term {
        match align.trailing_zeros().min(self.width()) {
            0 => TRUE,
            bits => self.low_bits(bits).is(0),
        }
    }

    /// As `extract` from bit 0, but with any constant addend kept outermost.
    pub fn low_bits(self, width: u32) -> Term {
        let (base, offset) = self.base_and_offset();
        let offset = Term::bits(offset, width);
        base.map_or(offset, |base| base.extract(0, width) + offset)
    }

    pub fn concat(self, low: Term) -> Term {
        self.join(low, DEPTH)
    }

    /// Puts together again a value that memory took apart into bytes.
    fn join(self, low: Term, depth: u32) -> Term {
        let width = self.width() + low.width();
        let slice = |term: Term| match term.kind() {
            Kind::Extract(start) => (term.with_node(|node| node.operands[0]), start),
            _ => (term, 0),
        };
        let ((whole, high_start), (low_whole, low_start)) = (slice(self), slice(low));
        if whole == low_whole && high_start == low_start + low.width() {
            return whole.extract(low_start, width);
        }
        match (self.parts(Kind::Ite), low.parts(Kind::Ite)) {
            (Some([condition, a, b]), Some([same, c, d])) if condition == same && depth > 0 => {
                TABLE.with_borrow(|table| table.joined.get(&(self, low)).copied()).unwrap_or_else(|| {
                    let joined = condition.pick(a.join(c, depth - 1), b.join(d, depth - 1));
                    TABLE.with_borrow_mut(|table| table.joined.insert((self, low), joined));
                    joined
                })
            }
            _ => build(Kind::Concat, width, &[self, low]),
        }
    }

    /// Truncates, or extends with zeroes.
    pub fn resize(self, width: u32) -> Term {
        if width > self.width() { Term::constant(0, width - self.width()).concat(self) } else { self.extract(0, width) }
    }

    /// Truncates, or extends with the sign.
    pub fn resize_signed(self, width: u32) -> Term {
        if width > self.width() { build(Kind::SignExtend, width, &[self]) } else { self.extract(0, width) }
    }
}
