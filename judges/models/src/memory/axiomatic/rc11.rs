//! RC11: Lahav et al., "Repairing Sequential Consistency in C/C++11" (PLDI 2017).

use super::relation::Relation;
use super::{Axioms, Event, Execution, Location};

pub struct Rc11 {
    /// Whether only updates continue a release sequence. In RC11, later stores of the same thread do too.
    pub is_cpp20: bool,
}

impl Axioms for Rc11 {
    fn allow(&self, x: &Execution) -> bool {
        let no_thin_air = (&x.po | &x.rf).is_acyclic();
        no_thin_air && is_consistent(x, &self.happens_before(x))
    }

    /// Two accesses to a location, one of them a write and one plain, that happens-before does not order.
    fn race(&self, x: &Execution) -> Option<Location> {
        let (accesses, writes) = (x.set(|event| event.access.is_some()), x.writes());
        let plain = accesses & !x.set(Event::is_atomic);
        let concurrent = x.external(&x.loc.from(plain).to(accesses));
        let conflicts = concurrent.from(writes) | concurrent.to(writes);
        if conflicts.is_empty() {
            return None;
        }
        let hb = self.happens_before(x);
        let (racing, _) = (conflicts - hb.inverse() - hb).pairs().next()?;
        x.events[racing].location
    }
}

/// The axioms other than that against thin air.
pub fn is_consistent(x: &Execution, hb: &Relation) -> bool {
    let fr = x.fr();
    let eco = (&x.rf | &x.co | &fr).plus();

    let coherence = || hb.then(&eco.optional()).is_irreflexive();
    let sc = || partial_sc(x, hb, &eco, &fr).is_acyclic();
    coherence() && x.is_atomic(&fr) && sc()
}

impl Rc11 {
    pub fn happens_before(&self, x: &Execution) -> Relation {
        let (atomic, fences) = (x.set(Event::is_atomic), x.set(Event::is_fence));
        let later_stores = if self.is_cpp20 { Relation::empty(x.events.len()) } else { &x.po & &x.loc };
        let release_sequence =
            later_stores.optional().from(x.writes()).to(x.writes() & atomic).then(&x.rf.then(&x.rmw).star());
        let release = x.po.from(fences).optional().from(x.set(|event| event.ordering.releases()));
        let acquire = x.po.to(fences).optional().to(x.set(|event| event.ordering.acquires()));
        let synchronises_with = release.then(&release_sequence).then(&x.rf.to(atomic)).then(&acquire);
        (synchronises_with | &x.po).plus()
    }
}

fn partial_sc(x: &Execution, hb: &Relation, eco: &Relation, fr: &Relation) -> Relation {
    let sc = x.set(Event::is_seq_cst);
    if sc == 0 {
        return Relation::empty(x.events.len());
    }
    let sc_fences = sc & x.set(Event::is_fence);
    let po_elsewhere = &x.po - &x.loc;
    let sc_before = po_elsewhere.then(hb).then(&po_elsewhere) | &x.po | hb & &x.loc | &x.co | fr;
    let base = hb.from(sc_fences).optional().from(sc).then(&sc_before).then(&hb.to(sc_fences).optional().to(sc));
    let between_fences = (hb.from(sc_fences).then(eco).then(hb) | hb).from(sc_fences).to(sc_fences);
    base | between_fences
}
