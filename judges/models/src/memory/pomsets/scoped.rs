//! PwT with scopes: Definitions 1.1 and 1.4 of the draft "A Unified Memory Model for Heterogenous Systems".
//!
//! | Order             | Holds                                                                                    |
//! | ----------------- | ---------------------------------------------------------------------------------------- |
//! | dependency ⊴      | dependencies, and reads-from (c6)                                                        |
//! | synchronisation ≤ | sync-delays (s7a); a release before an acquire that it strongly matches across a         |
//! |                   | reads-from (c7a); seq_cst fences that include each other, one way or the other (c7b)     |
//! | per-location ⊑    | co-delays (s8a); ≤ on one location (M8a); reads-from (c8a); any other write weakly       |
//! |                   | before the write that is read, or weakly after the read (c8b)                            |
//!
//! In each order, an access to the location of a read-modify-write is not between its halves (M9).

use seqopt_judges_ir::Ordering;

use super::clauses::Literal::{self, Before, NotBefore};
use super::clauses::{Accept, Clauses};
use super::mca::keep_updates_whole;
use super::pomset::{Label, Pomset};
use super::theory::Theory;
use crate::memory::Stop;
use crate::memory::axiomatic::relation::{Relation, members};
use crate::memory::scopes::Placement;

pub struct Scoped<'a> {
    pub placement: &'a Placement,
    /// Whether any action has a scope narrower than the system.
    pub has_scopes: bool,
}

impl Theory for Scoped<'_> {
    fn order(&self, x: &Pomset, last: &[usize], admits_dependencies: Accept) -> Result<Option<Relation>, Stop> {
        let mut dependency = Clauses::over(x.events.len());
        dependency.require(x.real_pairs(&x.rf));
        keep_updates_whole(x, &mut dependency);
        let dependency = if x.reads_have_one_source() { dependency.solve(admits_dependencies)? } else { None };
        let Some(dependency) = dependency else { return Ok(None) };

        let mut per_location = None;
        let synchronisation = self.synchronisation(x).solve(&mut |synchronisation| {
            // Asking again counts the step against the search's limit, and leaves the caller with the same dependencies.
            per_location =
                self.per_location(x, synchronisation, last).solve(&mut |_| admits_dependencies(&dependency))?;
            Ok(per_location.is_some())
        })?;
        Ok(synchronisation.and(per_location))
    }

    fn updates_exclude_each_other(&self) -> bool {
        !self.has_scopes
    }
}

impl Scoped<'_> {
    fn synchronisation(&self, x: &Pomset) -> Clauses {
        let mut order = in_program_order(x, Label::sync_delays);
        let real = |set| members(set & x.real_events());
        let releases = x.set(|event| !event.is_read() && event.ordering.releases());
        let acquires = x.set(|event| !event.is_write() && event.ordering.acquires());
        let rf = x.real_pairs(&x.rf);
        for (release, acquire) in real(releases).flat_map(|release| real(acquires).map(move |other| (release, other))) {
            let [first, second] = [release, acquire].map(|event| &x.events[event]);
            if !self.include_each_other(x, release, acquire) {
                continue;
            }
            // The draft has no way for a release or acquire fence to synchronise. This is that of PTX.
            let through_fence = first.is_fence() || second.is_fence();
            for &(write, read) in &rf {
                if if through_fence { self.include_each_other(x, write, read) } else { x.loc.has(release, acquire) } {
                    order.any_of(&[NotBefore(release, write), NotBefore(read, acquire), Before(release, acquire)]);
                }
            }
            if [first, second].iter().all(|event| event.is_fence() && event.is_seq_cst()) {
                order.any_of(&[Before(release, acquire), Before(acquire, release)]);
            }
        }
        order
    }

    fn per_location(&self, x: &Pomset, synchronisation: &Relation, last: &[usize]) -> Clauses {
        let mut order = in_program_order(x, Label::co_delays);
        let blockers = |write| members(x.overlapping(write) & x.writes());
        order.require(x.real_pairs(&(synchronisation & &x.loc | &x.rf | x.loc.from(x.initial()))));
        for (write, read) in x.real_pairs(&x.rf) {
            for other in blockers(write) {
                order.any_of(&[self.weakly_before(x, other, write), self.weakly_before(x, read, other)]);
            }
        }
        // A final value is what a read after all the threads takes.
        for &write in last {
            blockers(write).for_each(|other| order.any_of(&[self.weakly_before(x, other, x.real[write])]));
        }
        order
    }

    fn weakly_before(&self, x: &Pomset, first: usize, second: usize) -> Literal {
        if self.include_each_other(x, first, second) { Before(first, second) } else { NotBefore(second, first) }
    }

    /// For accesses to one location, this is *strongly-overlaps*. A plain access is the draft's weak one.
    fn include_each_other(&self, x: &Pomset, first: usize, second: usize) -> bool {
        let Some((one, other)) = x.events[first].thread.zip(x.events[second].thread) else { return true };
        let includes =
            |label: &Label| label.mode != Ordering::NotAtomic && self.placement.share(label.scope, one, other);
        one == other || includes(&x.labels[first]) && includes(&x.labels[second])
    }
}

/// The delays of one kind, with M9b and M9c.
fn in_program_order(x: &Pomset, delays: fn(&Label, &Label) -> bool) -> Clauses {
    let mut order = Clauses::over(x.events.len());
    order.require(
        x.real_pairs(&x.po).into_iter().filter(|&(first, second)| delays(&x.labels[first], &x.labels[second])),
    );
    for (read, write) in x.rmw.pairs() {
        order.require([(read, write)]);
        for other in members(x.overlapping(read) & x.overlapping(write)) {
            order.any_of(&[NotBefore(other, write), Before(other, read)]);
            order.any_of(&[NotBefore(read, other), Before(write, other)]);
        }
    }
    order
}
