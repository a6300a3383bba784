//! Armv8: Alglave et al., "Armed Cats" (TOPLAS 2021). Armv8S adds the strong stores of Lee et al. (PLDI 2023).
//!
//! | C | Instruction |
//! | --- | --- |
//! | acquire or seq_cst load | `ldar`, or by the [`Mapping`] `ldapr` for acquire, which may pass an earlier `stlr` |
//! | release or seq_cst store | `stlr` |
//! | read-modify-write | `ldadd`, `swp`, `cas` and so on, with `a` if either ordering acquires and `l` if it releases |
//! | or by the mapping | `ldxr` and `stxr`, likewise, with a branch between them in a compare-exchange |
//! | acquire fence | `dmb ld` |
//! | any other fence | `dmb sy` |
//!
//! A `cas` compares inside one instruction. What the comparison decides has a *pick* dependency on both its operands,
//! which orders only writes.
//!
//! | From | To the write | To the result, on failure | To the result, on success |
//! | --- | --- | --- | --- |
//! | the value read | pick | data | data, or else pick |
//! | the expected value | pick | pick | pick, or else data |
//!
//! On success the two values are equal, so the core may take the result from either.

use seqopt_judges_ir::Ordering;

use super::relation::{Relation, members};
use super::{Axioms, Bits, Execution};
use crate::memory::action::Access;
use crate::memory::mapping::{Mapping, Updates};

/// With more exchanges than this to decide, each result is taken to have only its pick dependencies.
const MAX_UNDECIDED: usize = 8;

pub struct Armv8 {
    pub strong: bool,
    pub mapping: Mapping,
}

impl<S: Bits> Axioms<S> for Armv8 {
    /// Outlined atomics ask the core once, so a whole execution has one form.
    fn allow(&self, x: &Execution<S>) -> bool {
        let (fr, updates) = (x.fr(), self.mapping.updates);
        let external = |is_lse| self.is_ordered(x, &fr, is_lse);
        (updates != Updates::Lse && external(false) || updates != Updates::Exclusive && external(true))
            && x.is_coherent(&fr)
            && x.is_atomic(&fr)
    }
}

impl Armv8 {
    /// What barriers, acquires and releases order. `a` is the reads that acquire.
    fn barrier_ordered<S: Bits>(&self, x: &Execution<S>, a: S, is_lse: bool) -> Relation<S> {
        let l = x.set(|event| event.is_write() && event.ordering.releases());
        let ldapr = x.set(|event| self.mapping.has_ldapr && event.ordering == Ordering::Acquire && !event.is_update());
        let (dmb_ld, dmb_sy) = (x.fences(|kind| kind == Ordering::Acquire), x.fences(Ordering::releases));
        let whole_barriers = if is_lse { x.rmw.from(a).to(l).range() } else { S::EMPTY };
        let ordered = x.across(dmb_sy)
            | x.across(dmb_ld).from(x.reads())
            | x.po.from(a | whole_barriers)
            | x.po.to(l)
            | x.po.from(l).to(a & !ldapr);
        if self.strong { ordered | x.strong_order() } else { ordered }
    }

    /// Whether `ob` is acyclic.
    fn is_ordered<S: Bits>(&self, x: &Execution<S>, fr: &Relation<S>, is_lse: bool) -> bool {
        let (po, writes) = (&x.po, x.writes());
        let acquires = |access: Access| access.ordering.acquires() || access.read_ordering(false).acquires();
        let a = x.set(|event| event.is_read() && event.access.is_some_and(acquires));
        let (cas, branching) = if is_lse { (x.comparing(), S::EMPTY) } else { (S::EMPTY, x.comparing()) };

        let po_loc = po & &x.loc;
        let local_write_successor = po_loc.to(writes);
        let local_read_successor = (&po_loc - local_write_successor.then(&po_loc)).from(writes).to(x.reads());
        let (addr_or_data, exchanging) = (x.data_with_updates() | &x.addr, cas & x.rmw.domain());

        let observed_by = x.external(&(&x.rf | &x.co | fr));
        let dependency_ordered = addr_or_data.then(&local_read_successor.optional());
        let later_writes = (x.addr.then(po) | x.expected.optional().then(&po.from(branching)) | &x.ctrl).to(writes);
        let atomic_ordered = local_read_successor.from(x.rmw.range()).to(a) | &x.rmw;
        let locally_ordered = local_write_successor
            | dependency_ordered.from(!exchanging)
            | &later_writes
            | atomic_ordered
            | self.barrier_ordered(x, a, is_lse);

        let ordered_before = if cas == S::EMPTY {
            observed_by | locally_ordered
        } else {
            let compared = x.expected.star();
            let pick =
                (compared.then(&(x.rmw.from(exchanging) | addr_or_data)) | local_read_successor).plus().from(x.reads());
            let pick_ordered =
                pick.then(&locally_ordered.star()).to(writes) | pick.optional().then(&compared).then(&later_writes);
            observed_by | locally_ordered | pick_ordered
        };
        // Each exchange's result comes from memory, or from the expected value. The latter is free if that depends on nothing.
        let undecided: Vec<usize> = members(exchanging & x.expected.range() & dependency_ordered.domain()).collect();
        let with_results = |choices: usize| {
            let picked = undecided.iter().enumerate().filter(|(bit, _)| choices >> bit & 1 != 0);
            let from_memory = picked.fold(S::EMPTY, |set, (_, &read)| set.with(read));
            let results = x.expected.to(exchanging & !from_memory).plus().then(&dependency_ordered);
            (results | dependency_ordered.from(from_memory) | &ordered_before).is_acyclic()
        };
        match undecided.len() {
            count @ 1..=MAX_UNDECIDED => (0..1 << count).any(with_results),
            _ => ordered_before.is_acyclic(),
        }
    }
}
