//! Finds a partial order that satisfies clauses such as "c ≤ d or e ≤ c".

use smallvec::SmallVec;

use crate::memory::Stop;
use crate::memory::axiomatic::relation::Relation;

/// A further test of an order. It may not pass an order after failing a part of it.
pub type Accept<'a> = &'a mut dyn FnMut(&Relation) -> Result<bool, Stop>;

#[derive(Clone, Copy)]
pub enum Literal {
    /// The first event is the second, or is before it.
    Before(usize, usize),
    NotBefore(usize, usize),
}

pub struct Clauses {
    events: usize,
    clauses: Vec<SmallVec<[Literal; 3]>>,
}

impl Clauses {
    pub fn over(events: usize) -> Self {
        Self { events, clauses: Vec::new() }
    }

    pub fn require(&mut self, pairs: impl IntoIterator<Item = (usize, usize)>) {
        pairs.into_iter().for_each(|(first, second)| self.any_of(&[Literal::Before(first, second)]));
    }

    pub fn any_of(&mut self, literals: &[Literal]) {
        self.clauses.push(literals.into());
    }

    /// A transitive order that satisfies them all. It is the last that `accept` saw.
    pub fn solve(&self, accept: Accept) -> Result<Option<Relation>, Stop> {
        let mut open = vec![Relation::empty(self.events)];
        while let Some(mut order) = open.pop() {
            let Some(choices) = self.propagate(&mut order) else { continue };
            if !accept(&order)? {
                continue;
            }
            if choices.is_empty() {
                return Ok(Some(order));
            }
            for &(first, second) in choices.iter().rev() {
                let mut larger = order.clone();
                larger.add_transitively(first, second);
                open.push(larger);
            }
        }
        Ok(None)
    }

    /// Adds the pairs that are forced. Gives the ways to satisfy a clause that is still open, or None if one has none.
    fn propagate(&self, order: &mut Relation) -> Option<SmallVec<[(usize, usize); 3]>> {
        loop {
            let (mut choices, mut grew) = (SmallVec::new(), false);
            for clause in &self.clauses {
                let before = |first, second| first == second || order.has(first, second);
                let holds = |literal: &Literal| match *literal {
                    Literal::Before(first, second) => before(first, second),
                    Literal::NotBefore(first, second) => !before(first, second),
                };
                if clause.iter().any(holds) {
                    continue;
                }
                let way = |literal: &Literal| match *literal {
                    Literal::Before(first, second) if !before(second, first) => Some((first, second)),
                    _ => None,
                };
                let ways: SmallVec<[(usize, usize); 3]> = clause.iter().filter_map(way).collect();
                match ways[..] {
                    [] => return None,
                    [(first, second)] => {
                        order.add_transitively(first, second);
                        grew = true;
                    }
                    _ => choices = ways,
                }
            }
            if !grew {
                return Some(choices);
            }
        }
    }
}
