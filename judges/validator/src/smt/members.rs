//! Terms for undefined bits. Such a value stands for a set, and its term for one member, which the solver chooses.

use super::term::{KnownBits, Node, TABLE};
use super::{Kind, Origins, Term};

impl Term {
    /// An unknown whose bits may be undefined. Two of different `group`s must not be the same value.
    pub fn member(name: &str, operands: &[Term], width: u32, group: u32) -> Self {
        let (count, term) = (Self::count(), Self::unknown(name, operands, width));
        if Self::count() > count {
            term.set_origins(term.origins() | 1 << (group % Origins::BITS));
            let kind = term.kind();
            TABLE.with_borrow_mut(|table| table.members.insert(kind));
        }
        term
    }

    /// An unknown that has one value, whatever undefined bits its operands have.
    pub fn frozen(operands: &[Term], width: u32) -> Self {
        let term = Self::unknown("frozen", operands, width);
        term.set_origins(0);
        term
    }

    /// The same computation on a second choice of members. A value is defined only if the two always agree.
    pub fn second_choice(self) -> Self {
        let known = |term: Term| match term.origins() {
            0 => Some(term),
            _ => TABLE.with_borrow(|table| table.second_choices.get(&term).copied()),
        };
        let done = |term| known(term).expect("operands come first");
        for term in self.cone(|term| known(term).is_some()) {
            let node = term.with_node(Clone::clone);
            let second = rebuilt(Node { operands: node.operands.iter().copied().map(done).collect(), ..node });
            TABLE.with_borrow_mut(|table| table.second_choices.insert(term, second));
        }
        done(self)
    }
}

fn rebuilt(node: Node) -> Term {
    match (node.kind, &*node.operands) {
        (kind @ Kind::Unknown(number), operands) if TABLE.with_borrow(|table| table.members.contains(&kind)) => {
            Term::unknown(&format!("second choice {number}"), operands, node.width)
        }
        (Kind::Not, &[a]) => !a,
        (Kind::And, &[a, b]) => a & b,
        (Kind::Ite, &[condition, a, b]) => condition.pick(a, b),
        (Kind::Equal, &[a, b]) => a.equals(b),
        (Kind::Below, &[a, b]) => a.below(b),
        (Kind::Binary(operation), &[a, b]) => a.binary(operation, b),
        (Kind::Extract(low), &[a]) => a.extract(low, node.width),
        (Kind::Concat, &[high, low]) => high.concat(low),
        (Kind::SignExtend, &[a]) => a.resize_signed(node.width),
        _ => Term::intern(node, KnownBits::default()),
    }
}
