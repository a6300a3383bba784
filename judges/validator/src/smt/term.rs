//! Terms. Equal terms have equal indices, so whatever the source and the target compute alike costs the solver nothing.
//!
//! They live in a table for each thread, which lets them be `Copy` and have operators.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use seqopt_judges_ir::BinaryOp;

/// A truth value, which has width 0, or a bit-vector of at most 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub const FALSE: Term = Term(0);
pub const TRUE: Term = Term(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(u128),
    /// An uninterpreted function, by number, so that no name from a module reaches the solver.
    Unknown(u32),
    Not,
    And,
    Ite,
    Equal,
    Below,
    Binary(BinaryOp),
    /// From this bit upwards.
    Extract(u32),
    Concat,
    SignExtend,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub width: u32,
    pub operands: Box<[Term]>,
}

/// The bits that are the same under every assignment.
#[derive(Clone, Copy, Default)]
pub struct KnownBits {
    pub zeros: u128,
    pub ones: u128,
}

/// The groups of undefined values that a term depends on, one bit each. Groups may share a bit.
pub type Origins = u128;

#[derive(Default)]
pub(super) struct Table {
    nodes: Vec<(Node, KnownBits, Origins)>,
    indices: FxHashMap<Node, Term>,
    unknowns: FxHashMap<(String, Vec<u32>, u32), u32>,
    pub joined: FxHashMap<(Term, Term), Term>,
    /// The unknown functions that [`Term::member`] has made, and what [`Term::second_choice`] has found.
    pub members: rustc_hash::FxHashSet<Kind>,
    pub second_choices: FxHashMap<Term, Term>,
}

thread_local! {
    pub(super) static TABLE: RefCell<Table> = RefCell::default();
}

pub fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width.max(1))
}

impl Term {
    /// Starts afresh. Every earlier term of this thread but `TRUE` and `FALSE` loses its meaning.
    pub fn forget_all() {
        TABLE.take();
        Self::constant(0, 0);
        Self::constant(1, 0);
    }

    pub fn count() -> usize {
        TABLE.with_borrow(|table| table.nodes.len())
    }

    pub fn constant(value: impl Into<i128>, width: u32) -> Self {
        Self::bits(value.into() as u128, width)
    }

    pub fn bits(value: u128, width: u32) -> Self {
        let ones = value & mask(width);
        let node = Node { kind: Kind::Constant(ones), width, operands: Box::default() };
        Self::intern(node, KnownBits { zeros: !ones & mask(width), ones })
    }

    /// The same name and operands always give the same value, and nothing else is known of it.
    pub fn unknown(name: &str, operands: &[Term], width: u32) -> Self {
        let key = (name.to_owned(), operands.iter().map(|operand| operand.width()).collect(), width);
        let number = TABLE.with_borrow_mut(|table| {
            let next = table.unknowns.len() as u32;
            *table.unknowns.entry(key).or_insert(next)
        });
        Self::intern(Node { kind: Kind::Unknown(number), width, operands: operands.into() }, KnownBits::default())
    }

    pub(super) fn intern(node: Node, known: KnownBits) -> Self {
        TABLE.with_borrow_mut(|table| {
            table.indices.get(&node).copied().unwrap_or_else(|| {
                let term = Term(table.nodes.len() as u32);
                table.indices.insert(node.clone(), term);
                let origins = node.operands.iter().fold(0, |all, operand| all | table.nodes[operand.index()].2);
                table.nodes.push((node, known, origins));
                term
            })
        })
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn with_node<T>(self, read: impl FnOnce(&Node) -> T) -> T {
        TABLE.with_borrow(|table| read(&table.nodes[self.index()].0))
    }

    pub fn known(self) -> KnownBits {
        TABLE.with_borrow(|table| table.nodes[self.index()].1)
    }

    pub fn origins(self) -> Origins {
        TABLE.with_borrow(|table| table.nodes[self.index()].2)
    }

    /// Only for a term that no other is built from yet.
    pub(super) fn set_origins(self, origins: Origins) {
        TABLE.with_borrow_mut(|table| table.nodes[self.index()].2 = origins);
    }

    pub fn kind(self) -> Kind {
        self.with_node(|node| node.kind)
    }

    /// The operands, if the term is of this kind.
    pub fn parts<const N: usize>(self, kind: Kind) -> Option<[Term; N]> {
        self.with_node(|node| (*node.operands).try_into().ok().filter(|_| node.kind == kind))
    }

    pub fn width(self) -> u32 {
        self.with_node(|node| node.width)
    }

    pub fn value(self) -> Option<u128> {
        let Kind::Constant(value) = self.kind() else { return None };
        Some(value)
    }

    /// This term and all that it is built from, operands first, apart from those that `skip` cuts off.
    pub fn cone(self, skip: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if !skip(term) && seen.insert(term) {
                term.with_node(|node| pending.extend(&node.operands));
            }
        }
        let mut terms: Vec<_> = seen.into_iter().collect();
        terms.sort_unstable();
        terms
    }
}

impl Node {
    /// The value of an interpreted operation, as SMT-LIB defines it. `operand_width` is that of the last operand.
    pub fn apply(&self, values: &[u128], operand_width: u32) -> u128 {
        let result = match (self.kind, values) {
            (Kind::Constant(value), _) => value,
            (Kind::Not, &[a]) => !a,
            (Kind::And, &[a, b]) => a & b,
            (Kind::Ite, &[condition, a, b]) => [b, a][condition as usize],
            (Kind::Equal, &[a, b]) => (a == b).into(),
            (Kind::Below, &[a, b]) => (a < b).into(),
            (Kind::Binary(operation), &[a, b]) => binary(operation, a, b, self.width),
            (Kind::Extract(low), &[a]) => a >> low,
            (Kind::Concat, &[high, low]) => high << operand_width | low,
            (Kind::SignExtend, &[a]) => signed(a, operand_width) as u128,
            _ => unreachable!("{:?} has no value of its own", self.kind),
        };
        result & mask(self.width)
    }
}

fn signed(value: u128, width: u32) -> i128 {
    (value << (128 - width)) as i128 >> (128 - width)
}

fn binary(operation: BinaryOp, a: u128, b: u128, width: u32) -> u128 {
    let (signed_a, signed_b) = (signed(a, width), signed(b, width));
    match operation {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::UDiv => a.checked_div(b).unwrap_or(u128::MAX),
        BinaryOp::URem => a.checked_rem(b).unwrap_or(a),
        BinaryOp::SDiv if b == 0 => [u128::MAX, 1][usize::from(signed_a < 0)],
        BinaryOp::SDiv => signed_a.wrapping_div(signed_b) as u128,
        BinaryOp::SRem if b == 0 => a,
        BinaryOp::SRem => signed_a.wrapping_rem(signed_b) as u128,
        BinaryOp::Shl | BinaryOp::LShr if b >= width.into() => 0,
        BinaryOp::Shl => a << b,
        BinaryOp::LShr => a >> b,
        BinaryOp::AShr => (signed_a >> b.min(127)) as u128,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    }
}
