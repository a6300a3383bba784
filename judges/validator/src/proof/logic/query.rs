//! Proves a formula from the part of it, and of the facts, that lies nearest.
//!
//! A term that is left out may have any value, so a proof from a part is a proof. The part grows in rounds, which makes
//! the cost follow the size of a change, however deep the terms are that the two functions share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Logic, Path, split};
use crate::smt::{Circuit, FALSE, Kind, Linear, TRUE, Term};

/// How many rounds a question is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effort {
    Glance = 0,
    Connectives = 1,
    Some = 3,
    More = 4,
    Full = 5,
}

/// The gates and the conflicts that each round may use. The first reads only connectives.
const ROUNDS: [(u32, u32); 5] = [(500, 100), (300, 100), (1200, 200), (6000, 2000), (30_000, 6000)];

/// The units of work that each round counts as.
const WORK: [u64; 5] = [1, 1, 3, 20, 120];

/// How many facts one term may bring in, and how many of the latest branches a hard question starts from.
const FACTS_PER_TERM: usize = 12;
const DECISIONS: usize = 6;

#[derive(Default)]
pub struct Index {
    /// For a term, the facts that speak of it.
    watchers: FxHashMap<Term, Vec<Term>>,
    watched: FxHashSet<Term>,
    /// What some unknowns really mean, which only the later rounds read.
    meanings: FxHashMap<Term, Term>,
    /// Whether a goal is proved, and how many rounds have failed.
    answers: FxHashMap<(Path, Term), (bool, usize)>,
}

fn is_connective(term: Term) -> bool {
    term.width() == 0 && matches!(term.kind(), Kind::Not | Kind::And | Kind::Ite)
}

impl Index {
    pub fn watch(&mut self, fact: Term) {
        if !self.watched.insert(fact) {
            return;
        }
        let (mut pending, mut seen) = (std::collections::VecDeque::from([(fact, 0)]), FxHashSet::default());
        while let Some((term, depth)) = pending.pop_front().filter(|_| seen.len() < 160) {
            if term.value().is_some() || !seen.insert(term) {
                continue;
            }
            self.watchers.entry(term).or_default().push(fact);
            let step = match term.kind() {
                _ if is_connective(term) => 0,
                Kind::Extract(_) | Kind::Concat | Kind::SignExtend => 0,
                Kind::Unknown(_) => 2,
                _ => 1,
            };
            if depth + step <= 3 {
                term.with_node(|node| pending.extend(node.operands.iter().map(|&operand| (operand, depth + step))));
            }
        }
    }
}

/// The terms and facts of one round.
#[derive(Default)]
struct Part {
    defined: Vec<Term>,
    asserted: Vec<(Term, bool)>,
    /// Whether a later round would read more.
    is_cut: bool,
}

impl Logic {
    /// Says that `unknown` is `meaning`, which may be costly to reason about.
    pub fn explain(&mut self, unknown: Term, meaning: impl FnOnce() -> Term) {
        self.index.meanings.entry(unknown).or_insert_with(meaning);
    }

    pub fn proves_equal(&mut self, a: Term, b: Term, effort: Effort) -> bool {
        a == b || (a.width() == b.width() && (Linear::difference(a, b).is_zero() || self.proves(a.equals(b), effort)))
    }

    /// Whether the path implies `goal`. With `FALSE`, whether its latest branches cannot all be taken.
    pub fn proves(&mut self, goal: Term, effort: Effort) -> bool {
        match self.glance(goal) {
            Some(true) => return true,
            Some(false) if goal != FALSE => return false,
            _ => {}
        }
        let key = (self.path, goal);
        let (mut proved, mut round) = self.index.answers.get(&key).copied().unwrap_or_default();
        round = round.max((goal != FALSE && !is_connective(split(goal).0)).into());
        while !proved && round < effort as usize && self.rounds_left > 0 && self.limit.spend(WORK[round]).is_ok() {
            self.rounds_left -= 1;
            let part = self.part(goal, round);
            let mut circuit = Circuit::new(ROUNDS[round].1);
            part.defined.into_iter().for_each(|term| circuit.define(term));
            part.asserted.into_iter().for_each(|(fact, truth)| circuit.assert(fact, truth));
            let answer = circuit.solve();
            proved = answer == Some(false);
            round = if answer.is_some() && !part.is_cut && round >= 2 { ROUNDS.len() } else { round + 1 };
            self.index.answers.insert(key, (proved, round));
        }
        proved
    }

    /// As `proves`, from no facts, so that the answer holds on every path.
    pub fn proves_everywhere(&mut self, goal: Term, effort: Effort) -> bool {
        let (path, truth) = (std::mem::take(&mut self.path), std::mem::take(&mut self.truth));
        let proved = self.proves(goal, effort);
        (self.path, self.truth) = (path, truth);
        proved
    }

    fn decisions(&self) -> impl Iterator<Item = Term> {
        let back =
            std::iter::successors(Some(self.link(self.path)), |link| (link.depth > 0).then(|| self.link(link.parent)));
        back.filter(|link| link.decides).map(|link| split(link.fact).0).take(DECISIONS)
    }

    fn part(&self, goal: Term, round: usize) -> Part {
        let mut part = Part { asserted: vec![(goal, false)], ..Part::default() };
        let (mut gates, mut seen) = (ROUNDS[round].0, FxHashSet::default());
        let mut applications = FxHashMap::<Kind, Vec<Term>>::default();
        let mut pending = BinaryHeap::from([(Reverse(0), goal)]);
        if goal == FALSE || round >= 3 {
            pending.extend(
                self.decisions()
                    .zip(0..)
                    .map(|(fact, age)| (Reverse(if goal == FALSE { 3 * age } else { 8 + age }), fact)),
            );
        }
        while let Some((Reverse(distance), term)) = pending.pop() {
            if term.value().is_some() || !seen.insert(term) {
                continue;
            }
            let truth = self.truth.get(&term).copied();
            part.asserted.extend(truth.map(|truth| (term, truth)));
            let cost = Circuit::cost(term);
            if cost > gates || (round == 0 && term.width() > 0) {
                part.is_cut = true;
                continue;
            }
            let facts = self.index.watchers.get(&term).into_iter().flatten().rev();
            let facts = facts
                .filter(|&fact| *fact != term && self.truth.contains_key(fact))
                .take(FACTS_PER_TERM << (round / 3));
            pending.extend(facts.zip(0..).map(|(&fact, age)| (Reverse(distance + 3 + age / 2), fact)));
            if round == 0 && !is_connective(term) {
                part.is_cut = true;
                continue;
            }
            gates -= cost;
            let node = term.with_node(Clone::clone);
            let mut axiom = |axiom: Term, distance| {
                part.asserted.push((axiom, true));
                pending.push((Reverse(distance), axiom));
            };
            if let Kind::Unknown(_) = node.kind {
                if let Some(&meaning) = self.index.meanings.get(&term).filter(|_| round >= 2) {
                    axiom(term.equals(meaning), distance + 4);
                }
                // Equal operands give equal results.
                let earlier = applications.entry(node.kind).or_default();
                for &other in earlier.iter().take(if round >= 2 { 4 } else { 2 }) {
                    let same = other
                        .with_node(Clone::clone)
                        .operands
                        .iter()
                        .zip(&node.operands)
                        .map(|(a, &b)| a.equals(b))
                        .fold(TRUE, |a, b| a & b);
                    if same != FALSE {
                        axiom(!same | term.equals(other), distance + 2);
                    }
                }
                earlier.extend(node.operands.iter().any(|operand| operand.value().is_none()).then_some(term));
            } else if !(truth == Some(true) && node.kind == Kind::And && goal != FALSE) {
                let step = match node.kind {
                    Kind::Not | Kind::Extract(_) | Kind::Concat | Kind::SignExtend => 0,
                    Kind::And => 1,
                    _ => 2,
                };
                part.defined.push(term);
                pending.extend(node.operands.iter().map(|&operand| (Reverse(distance + step), operand)));
            }
        }
        part.defined.sort_unstable();
        part
    }
}
