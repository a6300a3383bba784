//! PwT-MCA: Definitions 4.1, 4.2 and 8.2 of Jeffrey et al. There is one order, and dependencies belong to it.
//!
//! | Rule | Says                                                                   | In MCA2                   |
//! | ---- | ---------------------------------------------------------------------- | ------------------------- |
//! | S6a  | an action is before a later one of its thread that it delays           | unless that one reads it  |
//! | M7c  | a write is before the reads that take it                               | only between threads      |
//! | M7b  | any other write to the location is before that write or after the read |                           |
//! | M10b | the read of a read-modify-write is before its write                    |                           |
//! | M10c | no access to the location is between the two                           |                           |

use seqopt_judges_ir::Ordering;

use super::clauses::Literal::Before;
use super::clauses::{Accept, Clauses};
use super::pomset::{Mode, Pomset};
use super::theory::Theory;
use crate::memory::Stop;
use crate::memory::axiomatic::relation::{Relation, members};

pub struct Mca {
    /// True for MCA1.
    pub orders_internal_reads: bool,
}

impl Theory for Mca {
    fn order(&self, x: &Pomset, last: &[usize], admits_dependencies: Accept) -> Result<Option<Relation>, Stop> {
        if !x.reads_have_one_source() {
            return Ok(None);
        }
        let mut order = Clauses::over(x.events.len());
        let others = |event| members(x.overlapping(event));
        let blockers = |event| members(x.overlapping(event) & x.writes());

        order.require(members(x.initial()).flat_map(|initial| others(initial).map(move |later| (initial, later))));
        order.require(x.real_pairs(&x.po).into_iter().filter(|&(first, second)| self.delays(x, first, second)));
        order.require(x.real_pairs(&if self.orders_internal_reads { x.rf.clone() } else { &x.rf - &x.po }));
        for (write, read) in x.real_pairs(&x.rf) {
            blockers(write).for_each(|other| order.any_of(&[Before(other, write), Before(read, other)]));
        }
        keep_updates_whole(x, &mut order);
        // A final value is what a read after all the threads takes.
        order.require(last.iter().flat_map(|&write| blockers(write).map(move |other| (other, x.real[write]))));
        order.solve(admits_dependencies)
    }

    fn delays(&self, x: &Pomset, first: usize, second: usize) -> bool {
        let (earlier, later) = (&x.labels[first], &x.labels[second]);
        let is_read_by = || x.rf.pairs().any(|(write, read)| (x.real[write], x.real[read]) == (first, second));
        (earlier.co_delays(later) || earlier.sync_delays(later)) && (self.orders_internal_reads || !is_read_by())
    }

    /// The paper has no plain accesses.
    fn mode(&self) -> Mode {
        |ordering| if ordering == Ordering::NotAtomic { Ordering::Monotonic } else { ordering }
    }
}

/// M10b and M10c, in the form that holds in every total order that extends the result.
pub fn keep_updates_whole(x: &Pomset, order: &mut Clauses) {
    for (read, write) in x.rmw.pairs() {
        order.require([(read, write)]);
        members(x.overlapping(read)).for_each(|other| order.any_of(&[Before(other, read), Before(write, other)]));
    }
}
