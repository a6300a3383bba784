//! Atomic and volatile accesses and fences: the events at which permissions change hands.
//!
//! SEQ keeps atomic and plain locations apart, but LLVM's pointers may alias. So an atomic access to bytes for which
//! the thread holds permission acts on SEQ's memory, and to any other bytes reads what the environment says.

use seqopt_judges_ir::*;

use super::control::pick_lanes;
use super::{Lanes, Machine, Modelled};
use crate::layout::Layout;
use crate::operations::{keys, modified};
use crate::search::harmless;
use crate::search::memory::{Change, Interference, Moment, Region};
use crate::search::objects::is_local;
use crate::search::trace::{Action, Demands, Event, Footprint, TraceEntry};
use crate::settings::Model;
use crate::smt::{FALSE, TRUE, Term};

use crate::value::Scalar;

/// What one atomic instruction does, in terms of the old value.
struct Effect {
    operands: Lanes,
    result: Lanes,
    new: Lanes,
    writes: Term,
    acquires: Term,
}

/// The steps that the environment takes at an event.
struct Handover {
    acquires: Term,
    releases: Term,
    /// A signal handler or a device may do anything here.
    barrier: bool,
    scope: SyncScope,
}

/// Whether what the operation writes is modelled.
fn is_exact(operation: RmwOp) -> bool {
    let zero = Term::constant(0, 8);
    modified(operation, zero, zero).is_some()
}

impl Machine<'_, '_> {
    pub(super) fn fence(&mut self, ordering: Ordering, scope: SyncScope) -> Lanes {
        let steps = Handover {
            acquires: ordering.acquires().into(),
            releases: ordering.releases().into(),
            barrier: scope == SyncScope::SingleThread,
            scope,
        };
        let action = Action::Atomic(format!("fence {ordering:?} {scope:?}"));
        self.promise_metadata(Vec::new());
        self.synchronise(action, Vec::new(), &[], steps, None);
        Vec::new()
    }

    pub(super) fn atomic(&mut self, access: &Access) -> Modelled<Lanes> {
        let (layout, size) = self.memory_layout(access.ty)?;
        let op = &self.subject.body[self.inst].op;
        let (kind, uses) = match *op {
            Op::Load { .. } => ("load".to_owned(), Use::Read.into()),
            Op::Store { .. } => ("store".to_owned(), Use::Write.into()),
            Op::Rmw { operation, .. } if !is_exact(operation) => {
                (self.subject.rmw_name(access, operation), Uses::all())
            }
            Op::Rmw { .. } if !self.world.leeway.strict => ("rmw".to_owned(), Uses::all()),
            Op::Rmw { operation, .. } => (format!("{operation:?}"), Uses::all()),
            Op::CmpXchg { failure, .. } => (format!("cmpxchg {failure:?}"), Uses::all()),
            _ => return Err(format!("`{}`", self.text())),
        };
        let at = self.touch(access.pointer, self.world.size(size), access.align, uses, false)?;
        let hidden = is_local(at.start.object) & !self.exposed().contains(at.start);
        self.doubt_if(hidden & (!access.volatile).into(), "an atomic access to memory that no other thread can reach");
        self.doubt_forwarding(access, &at);
        let old = if at.reads { self.atomic_read(access, &at, layout, size) } else { Vec::new() };
        let Effect { operands, result, new, writes, acquires } = self.effect(op, access, layout, old)?;
        if writes != FALSE {
            let when = if self.world.proving() { TRUE } else { writes & self.exposed().contains(at.start) };
            new.iter().for_each(|&lane| self.expose(lane, when));
            let bytes = self.encode(layout, size, &new);
            self.change(Change::Store { start: at.start, align: at.align, bytes, when: writes });
            if !self.world.proving() {
                self.run
                    .steps
                    .push(TraceEntry::Write(self.state.path & writes & self.world.probe.within(at.start, at.length)));
            }
        }
        let atomic = access.ordering != Ordering::NotAtomic;
        let releases = access.ordering.releases() || (atomic && self.world.options.model == Model::PsIr);
        let steps = Handover {
            acquires,
            releases: writes & releases.into(),
            barrier: access.scope == SyncScope::SingleThread || access.volatile,
            scope: access.scope,
        };
        let label = format!("{kind} {size} {:?} {} {:?}", access.ordering, access.volatile, access.scope);
        let operands = [vec![at.start.into()], operands].concat();
        self.synchronise(Action::Atomic(label), operands, &result, steps, Some((at, writes)));
        Ok(self.promised_by_metadata(result))
    }

    /// The target may answer a load from its last access to the place, and leave the load. The source may read that too.
    /// An unordered load of the source may even read what an earlier one has passed by.
    fn doubt_forwarding(&mut self, access: &Access, at: &Footprint) {
        let is_free = match self.target {
            Some(_) => access.ordering == Ordering::Unordered && !self.world.leeway.strict,
            None => self.world.may_forward_atomics && harmless::is_unused(self.subject, self.inst),
        };
        if self.world.proving() || at.writes || !is_free {
            return;
        }
        let earlier = self.run.footprints.iter().rev().skip(1).filter(|it| !it.plain);
        let follows = Term::any(earlier.map(|earlier| earlier.path & earlier.overlaps(at)));
        self.doubt_if(follows, "an atomic load that may read what the last access left");
    }

    fn atomic_read(&mut self, access: &Access, at: &Footprint, layout: &Layout, size: u64) -> Lanes {
        let answer = self.received("read", &[self.step()], layout);
        answer.iter().zip(&layout.lanes).for_each(|(&value, lane)| self.doubt_stray(value, lane));
        if access.volatile && self.world.proving() {
            return answer;
        }
        let cells = self.world.memory.cells(self.state.memory, at.start, at.align, size);
        let own = self.decode(layout, &cells.iter().map(|cell| cell.byte).collect::<Lanes>());
        let permitted = Term::all(cells.iter().map(|cell| cell.permitted));
        let partly = !permitted & Term::any(cells.iter().map(|cell| cell.permitted));
        if !self.world.proving() {
            self.doubt_if(partly, "an atomic access that overlaps a plain location in part");
        }
        pick_lanes(permitted, &own, &answer)
    }

    fn effect(&mut self, op: &Op, access: &Access, layout: &Layout, old: Lanes) -> Modelled<Effect> {
        let acquires = access.ordering.acquires().into();
        Ok(match *op {
            Op::Store { value, .. } => {
                let new = self.lanes(value)?;
                Effect { operands: new.clone(), result: Vec::new(), new, writes: TRUE, acquires: FALSE }
            }
            Op::Rmw { operation, value, .. } => {
                let operands = self.lanes(value)?;
                let both = [old.clone(), operands.clone()].concat();
                let new = match modified(operation, both[0].bits, operands[0].bits) {
                    _ if operation == RmwOp::Xchg => operands.clone(),
                    Some(bits) => self.strictly(&format!("{operation:?}"), &both, layout, vec![Scalar::defined(bits)]),
                    None => self.pure_unknown(
                        &self.subject.rmw_name(access, operation),
                        &both,
                        layout.lanes.len() == 1,
                        false,
                    )?,
                };
                // Other threads see what it writes, and not how that is spelt.
                let operands = if self.world.leeway.strict { operands } else { new.clone() };
                Effect { operands, result: old, new, writes: TRUE, acquires }
            }
            Op::CmpXchg { expected, new, failure, weak, .. } => {
                let (expected, new) = (self.scalar(expected)?, self.scalar(new)?);
                // Undefined bits leave the outcome open, but there is one.
                let equal = self.settled(Scalar::defined(old[0].bits.equals(expected.bits).to_bit())).bits.is(1);
                self.undefined_if(expected.poison | old[0].poison, "it compares poison");
                self.doubt_if(expected.undefined() | old[0].undefined(), "a cmpxchg of an undefined value");
                // The source's weak one may succeed wherever the target's strong one does.
                let strong = |event: &Event| {
                    let succeeds = event.operands.last().filter(|flag| flag.bits.width() == 1);
                    succeeds.map_or(FALSE, |flag| event.guard & event.step.equals(self.step()) & flag.bits.is(1))
                };
                let target_succeeds =
                    Term::any(self.target.iter().filter(|_| weak).flat_map(|run| run.events()).map(strong));
                let spurious =
                    Term::from(weak) & !target_succeeds & Term::unknown("fails spuriously", &[self.step()], 0);
                let by_chance = Term::unknown("undef compares equal", &keys(&[old[0], expected]), 0);
                let succeeds = (old[0].undef | expected.undef).pick(by_chance, equal) & !spurious;
                let flag = Scalar::defined(succeeds.to_bit());
                Effect {
                    operands: vec![Scalar { undef: expected.undef, ..Scalar::defined(expected.bits) }, new, flag],
                    result: vec![old[0], flag],
                    new: vec![new],
                    writes: succeeds,
                    acquires: succeeds.pick(acquires, failure.acquires().into()),
                }
            }
            _ => Effect { operands: Vec::new(), result: old, new: Vec::new(), writes: FALSE, acquires },
        })
    }

    /// Emits an event with its acquire step and then its release step. `own` is what it accesses, and whether it writes.
    fn synchronise(
        &mut self,
        action: Action,
        operands: Lanes,
        result: &[Scalar],
        steps: Handover,
        own: Option<(Footprint, Term)>,
    ) {
        let Handover { mut acquires, mut releases, barrier, scope } = steps;
        let (before, probe, proving) = (self.state.memory, self.world.probe, self.world.proving());
        if barrier && proving {
            self.doubt_if(TRUE, format!("what a signal handler or a device does at `{}`", self.text()));
            return self.barrier(action, operands, own.map(|(at, _)| at), before);
        }
        if scope != SyncScope::System && !proving {
            (acquires, releases) = (FALSE, FALSE);
        }
        self.doubt_synchronisation(acquires | releases);
        self.expose_published(releases);
        let exposed = self.exposed();
        let mut demands = Demands {
            blocks: acquires,
            settles: acquires & self.visible(),
            observes: FALSE,
            releases: releases & exposed.contains(probe),
        };
        // An atomic access hands over its own location, and a write that publishes a local object hands over that.
        let mut handed_over = None;
        if let Some((at, writes)) = own.filter(|_| proving) {
            let location = Region { span: Some((at.start, at.length)), ..Region::default() };
            let with_locals = Region { objects: exposed.objects.clone(), ..location.clone() };
            demands.settles |= location.contains(probe);
            demands.releases |= writes & !releases & with_locals.contains(probe);
            self.interfere(Interference::Acquire, !acquires & at.reads.into(), location);
            handed_over = Some((writes & !releases, with_locals));
        }
        self.interfere(Interference::Acquire, acquires, exposed.clone());
        let event = self.event(action, operands, demands);
        self.interfere(Interference::Release, releases, exposed);
        if let Some((when, region)) = handed_over {
            self.interfere(Interference::Release, when, region);
        }
        self.state.written &= !demands.releases;
        self.emit(event, TRUE, result, before);
        // A counterexample frees only what a release has handed over.
        let op = &self.subject.body[self.inst].op;
        let frees = releases & (proving || op.access().is_some_and(|it| it.ordering.releases())).into();
        self.state.epoch = frees.pick(self.state.position, self.state.epoch);
    }

    fn barrier(&mut self, action: Action, operands: Lanes, own: Option<Footprint>, before: Moment) {
        let region = Region { span: own.map(|at| (at.start, at.length)), ..self.exposed() };
        let observes = region.contains(self.world.probe);
        let event =
            self.event(action, operands, Demands { blocks: TRUE, settles: self.visible(), observes, releases: FALSE });
        self.interfere(Interference::Anything, TRUE, region);
        self.state.written &= !observes;
        self.emit(event, TRUE, &[], before);
        self.state.epoch = self.state.position;
    }
}
