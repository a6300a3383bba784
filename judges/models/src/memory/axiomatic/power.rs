//! Power: Alglave et al., "Herding Cats" (TOPLAS 2014). PowerS adds the strong stores of Lee et al. (PLDI 2023).
//!
//! | C | Instructions |
//! | --- | --- |
//! | acquire access | the access, then `cmpw; beq; isync` |
//! | release access | `lwsync`, then the access |
//! | seq_cst access | `sync`, then the access, then `cmpw; beq; isync` if it reads |
//! | read-modify-write | `lwarx` and `stwcx.`, with `cmpw; bne` between them in a compare-exchange |
//! | seq_cst fence | `sync` |
//! | any other fence | `lwsync` |
//!
//! This is the mapping of the literature. docs/hardware.md says where `llc` emits something else.

use seqopt_judges_ir::Ordering;

use super::relation::Relation;
use super::{Axioms, Bits, Event, Execution};

pub struct Power {
    pub strong: bool,
}

impl<S: Bits> Axioms<S> for Power {
    fn allow(&self, x: &Execution<S>) -> bool {
        let (reads, writes, fr) = (x.reads(), x.writes(), x.fr());
        let (rfe, coe, fre) = (x.external(&x.rf), x.external(&x.co), x.external(&fr));

        let sync = barrier(x, |ordering| ordering == Ordering::SeqCst, |ordering| ordering == Ordering::SeqCst);
        let lwsync = barrier(x, |_| true, Ordering::releases);
        let fence = lwsync.from(reads) | lwsync.to(writes) | &sync;

        let hb = preserved_program_order(x, &rfe, &coe, &fre) | &fence | &rfe;
        let hb_star = hb.star();
        let propagation_base = rfe.optional().then(&fence).then(&hb_star);
        let communication = (&fre | &coe).optional().then(&rfe.optional());
        let prop = propagation_base.from(writes).to(writes)
            | communication.then(&propagation_base.star()).then(&sync).then(&hb_star);

        let no_thin_air = if self.strong { x.strong_order() | hb } else { hb }.is_acyclic();
        let propagation = || (&x.co | &prop).is_acyclic();
        let observation = || fre.then(&prop).then(&hb_star).is_irreflexive();
        let exclusive = x.set(Event::is_update);
        let exclusives_in_order = || (x.po.from(exclusive).to(exclusive) | &x.co).is_acyclic();
        no_thin_air && propagation() && observation() && exclusives_in_order() && x.is_coherent(&fr) && x.is_atomic(&fr)
    }
}

/// The accesses on either side of a barrier, which comes from a fence or stands at the start of an access.
fn barrier<S: Bits>(
    x: &Execution<S>,
    of_fence: impl Fn(Ordering) -> bool,
    of_access: impl Fn(Ordering) -> bool,
) -> Relation<S> {
    let accesses = x.reads() | x.writes();
    let marked = x.set(|event| !event.is_fence() && of_access(event.ordering));
    let leading = marked & !x.rmw.range() | x.rmw.to(marked).domain();
    x.po.to(x.fences(of_fence) | leading).then(&x.po.optional()).from(accesses).to(accesses)
}

/// Each access is initiated (`i`) and later committed (`c`). `ic` orders one's initiation before another's commit.
fn preserved_program_order<S: Bits>(
    x: &Execution<S>,
    rfe: &Relation<S>,
    coe: &Relation<S>,
    fre: &Relation<S>,
) -> Relation<S> {
    let po_loc = &x.po & &x.loc;
    let acquiring = x.reads() & x.set(|event| event.ordering.acquires());
    let ctrl = x.expected.optional().then(&x.po.from(x.comparing())) | &x.ctrl;
    let ctrl_isync = (&ctrl | &x.expected).optional().then(&(x.po.from(acquiring) - &x.rmw));
    let addr_or_data = x.data_with_updates() | &x.addr;
    let (read_different_writes, detour) = (fre.then(rfe) & &po_loc, coe.then(rfe) & &po_loc);

    let mut ci = ctrl_isync | detour;
    let mut ii = &x.rf & &x.int | read_different_writes | &addr_or_data;
    let mut cc = x.addr.then(&x.po) | addr_or_data | po_loc | ctrl;
    let mut ic = Relation::empty(x.events.len());
    loop {
        let next = [
            ci.then(&ii) | cc.then(&ci) | &ci,
            ic.then(&ci) | ii.then(&ii) | &ci | &ii,
            ci.then(&ic) | cc.then(&cc) | &ci | &cc,
            ic.then(&cc) | ii.then(&ic) | &ii | &cc | &ic,
        ];
        if next.iter().eq([&ci, &ii, &cc, &ic]) {
            return (ii.to(x.reads()) | ic.to(x.writes())).from(x.reads());
        }
        [ci, ii, cc, ic] = next;
    }
}
