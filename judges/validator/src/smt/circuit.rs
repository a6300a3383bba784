//! Terms as gates, for a SAT solver in this process. A proof asks thousands of small questions, and starting an SMT
//! solver costs more than answering one.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;
use seqopt_judges_ir::BinaryOp;

use super::{Kind, Term};

/// Least significant first. A truth value has one.
type Bits = Vec<Lit>;

/// Conflicts, not time, limit a search, so that a verdict does not depend on the machine's load.
struct Conflicts {
    left: u32,
}

impl Callbacks for Conflicts {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.left = self.left.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.left == 0
    }
}

pub struct Circuit {
    solver: Solver<Conflicts>,
    one: Lit,
    terms: FxHashMap<Term, Bits>,
    /// Every gate is a choice between two inputs.
    gates: FxHashMap<[Lit; 3], Lit>,
    clause: Vec<Lit>,
}

impl Circuit {
    pub fn new(conflicts: u32) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Conflicts { left: conflicts });
        let one = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![one]);
        Self { solver, one, terms: FxHashMap::default(), gates: FxHashMap::default(), clause: Vec::new() }
    }

    /// About how many gates the term's own operation takes.
    pub fn cost(term: Term) -> u32 {
        use BinaryOp::*;
        term.with_node(|node| {
            let width = node.operands.last().map_or(1, |operand| operand.width().max(1));
            let constant = node.operands.iter().find_map(|operand| operand.value());
            match (node.kind, constant) {
                (Kind::Binary(Mul), Some(by)) => 3 * width * by.count_ones().min(by.wrapping_neg().count_ones() + 1),
                (Kind::Binary(Mul), None) => 2 * width * width,
                (Kind::Binary(UDiv | SDiv | URem | SRem), _) => 4 * width * width,
                (Kind::Binary(Shl | LShr | AShr), _) => 6 * width,
                (Kind::Binary(Add | Sub), None) => 3 * width,
                (Kind::Binary(And | Or | Xor), Some(_)) => 1,
                (Kind::Binary(_) | Kind::Equal | Kind::Below | Kind::Ite, _) => width,
                _ => 1,
            }
        })
    }

    /// Ties a term to its operands. Any term that is not defined before its first use may have any value.
    pub fn define(&mut self, term: Term) {
        let node = term.with_node(Clone::clone);
        if matches!(node.kind, Kind::Unknown(_) | Kind::Constant(_)) {
            return;
        }
        let operands: Vec<Bits> = node.operands.iter().map(|&operand| self.bits(operand)).collect();
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let bits = match node.kind {
            Kind::Not => vec![!a[0]],
            Kind::And => vec![self.and(a[0], b[0])],
            Kind::Ite => self.pick(a[0], &operands[1], b),
            Kind::Equal => vec![a.iter().zip(b).fold(self.one, |same, (&a, &b)| {
                let differs = self.xor(a, b);
                self.and(same, !differs)
            })],
            Kind::Below => vec![self.below(a, b)],
            Kind::Extract(low) => a[low as usize..][..node.width as usize].to_vec(),
            Kind::Concat => [&b[..], a].concat(),
            Kind::SignExtend => (0..node.width as usize).map(|index| a[index.min(a.len() - 1)]).collect(),
            Kind::Binary(operation) => self.binary(operation, a, b),
            Kind::Unknown(_) | Kind::Constant(_) => return,
        };
        self.terms.insert(term, bits);
    }

    pub fn assert(&mut self, fact: Term, truth: bool) {
        let bit = self.bits(fact)[0];
        self.add(&[if truth { bit } else { !bit }]);
    }

    /// Whether the facts can all hold. None if it gives up.
    pub fn solve(mut self) -> Option<bool> {
        let answer = self.solver.solve_limited(&[]);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    fn bits(&mut self, term: Term) -> Bits {
        if let Some(bits) = self.terms.get(&term) {
            return bits.clone();
        }
        let known = term.known();
        let bit = |index| match (known.ones >> index & 1, known.zeros >> index & 1) {
            (1, _) => self.one,
            (_, 1) => !self.one,
            _ => Lit::new(self.solver.new_var_default(), true),
        };
        let bits: Bits = (0..term.width().max(1)).map(bit).collect();
        self.terms.insert(term, bits.clone());
        bits
    }

    fn add(&mut self, clause: &[Lit]) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn choose(&mut self, condition: Lit, a: Lit, b: Lit) -> Lit {
        let one = self.one;
        let a = if a.var() == condition.var() { if a == condition { one } else { !one } } else { a };
        let b = if b.var() == condition.var() { if b == condition { !one } else { one } } else { b };
        let key = match () {
            _ if condition == one || a == b => return a,
            _ if condition == !one => return b,
            _ if a == one && b == !one => return condition,
            _ if a == !one && b == one => return !condition,
            _ if a == one => return !self.choose(!condition, !b, !one),
            _ if b == one => return !self.choose(condition, !a, !one),
            _ if a == !one => return self.choose(!condition, b, !one),
            _ if b == !one => [condition.min(a), condition.max(a), b],
            _ if !condition.sign() => return self.choose(!condition, b, a),
            _ if !a.sign() => return !self.choose(condition, !a, !b),
            _ if a == !b => [condition.min(a), condition.max(a), !condition.max(a)],
            _ => [condition, a, b],
        };
        if let Some(&gate) = self.gates.get(&key) {
            return gate;
        }
        let ([condition, a, b], gate) = (key, Lit::new(self.solver.new_var_default(), true));
        self.add(&[!condition, !a, gate]);
        self.add(&[condition, !b, gate]);
        self.add(&[condition, b, !gate]);
        if b == !one {
            self.add(&[a, !gate])
        } else {
            self.add(&[!condition, a, !gate])
        }
        self.gates.insert(key, gate);
        gate
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a, b, !self.one)
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a, !b, b)
    }

    fn pick(&mut self, condition: Lit, a: &[Lit], b: &[Lit]) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| self.choose(condition, a, b)).collect()
    }

    fn below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(!self.one, |less, (&a, &b)| {
            let differs = self.xor(a, b);
            self.choose(differs, b, less)
        })
    }

    /// `a + b`, or `a - b` where `subtracts` holds.
    fn sum(&mut self, a: &[Lit], b: &[Lit], subtracts: Lit) -> Bits {
        let mut carry = subtracts;
        let digit = |(&a, &b): (&Lit, &Lit)| {
            let b = self.xor(b, subtracts);
            let differs = self.xor(a, b);
            let digit = self.xor(differs, carry);
            carry = self.choose(differs, carry, a.min(b));
            digit
        };
        a.iter().zip(b).map(digit).collect()
    }

    fn binary(&mut self, operation: BinaryOp, a: &[Lit], b: &[Lit]) -> Bits {
        use BinaryOp::*;
        let (zero, width) = (!self.one, a.len());
        let zeroes = vec![zero; width];
        match operation {
            And => a.iter().zip(b).map(|(&a, &b)| self.and(a, b)).collect(),
            Or => a.iter().zip(b).map(|(&a, &b)| !self.and(!a, !b)).collect(),
            Xor => a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect(),
            Add => self.sum(a, b, zero),
            Sub => self.sum(a, b, !zero),
            Mul => {
                let unknown = |bits: &[Lit]| bits.iter().filter(|bit| bit.var() != zero.var()).count();
                let (a, b) = if unknown(a) < unknown(b) { (b, a) } else { (a, b) };
                (0..width).filter(|&index| b[index] != zero).fold(zeroes.clone(), |product, index| {
                    let row = self.pick(b[index], &[&zeroes[..index], &a[..width - index]].concat(), &zeroes);
                    self.sum(&product, &row, zero)
                })
            }
            Shl | LShr | AShr => (0..width).fold(a.to_vec(), |bits, stage| {
                let (by, fill) = (1usize << stage.min(16), if operation == AShr { a[width - 1] } else { zero });
                let from = |index: usize| if operation == Shl { index.checked_sub(by) } else { Some(index + by) };
                let moved: Bits =
                    (0..width).map(|index| *from(index).and_then(|it| bits.get(it)).unwrap_or(&fill)).collect();
                self.pick(b[stage], &moved, &bits)
            }),
            UDiv => self.divide(a, b).0,
            URem => self.divide(a, b).1,
            SDiv | SRem => {
                let [x, y] = [a, b].map(|bits| self.sum(&zeroes, bits, bits[width - 1]));
                let (quotient, remainder) = self.divide(&x, &y);
                let differ = self.xor(a[width - 1], b[width - 1]);
                let (magnitude, negative) =
                    if operation == SDiv { (quotient, differ) } else { (remainder, a[width - 1]) };
                self.sum(&zeroes, &magnitude, negative)
            }
        }
    }

    /// Long division, which gives the quotient and the remainder.
    fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
        let (zero, width) = (!self.one, a.len());
        let (divisor, mut quotient, mut rest) = ([b, &[zero]].concat(), vec![zero; width], vec![zero; width]);
        for index in (0..width).rev() {
            rest.insert(0, a[index]);
            quotient[index] = !self.below(&rest, &divisor);
            let reduced = self.sum(&rest, &divisor, !zero);
            rest = self.pick(quotient[index], &reduced[..width], &rest);
        }
        (quotient, rest)
    }
}
