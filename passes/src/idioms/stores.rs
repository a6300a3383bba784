//! The idioms that need a store to be made, and on time.

use seqopt_kernel::facts::Location;
use seqopt_kernel::ir::*;

use super::activity::{blocks, pauses};
use super::{Idioms, any, object_if, without_offset};
use crate::policy::Objection;
use crate::span::Span;

impl Idioms<'_> {
    pub fn dead_store(&self, store: InstId, location: &Location, span: &Span) -> Result<(), Objection> {
        let (facts, body) = (self.facts, self.facts.body());
        let releases = |inst| facts.behaviour(inst).events.releases;
        let is_signal = |inst| pauses(facts, inst) || releases(inst);
        let signals: Vec<InstId> = span.insts(body).filter(|&inst| is_signal(inst)).collect();
        if signals.is_empty() || !self.is_shared(location, store) {
            return Ok(());
        }
        let headers: Vec<BlockId> = span.entered_blocks().filter(|&it| self.loops.is_header(it)).collect();
        // A store that its loop's next turn overwrites leaves the loop, as if it were sunk.
        if let Some(header) = self.loops.around(span.stretches[0].block).next().filter(|it| headers.contains(it)) {
            self.sink(&[store], location, header)?;
        }
        let waits = signals.iter().any(|&inst| blocks(facts, inst))
            || any(headers.iter(), |&header| Ok(self.activity(header)?.waits))?;
        let is_work = |inst: InstId| {
            let shared = |pointer: Option<Value>| pointer.is_none_or(|it| !facts.is_private_at(facts.origin(it), inst));
            !is_signal(inst) && facts.touches(inst).iter().any(|touch| shared(touch.pointer))
        };
        let is_barrier = |&&inst: &&InstId| releases(inst) && matches!(body[inst].op, Op::Fence { .. });
        let brackets = signals.iter().filter(is_barrier).count() > 1 || span.insts(body).any(is_work);
        let is_zero = |inst| {
            matches!(self.stored(inst), Some(Value::Constant(it))
            if matches!(facts.module.constants[it].kind, ConstantKind::Int(0) | ConstantKind::Zero))
        };
        let toggles = location.size == Some(1) || is_zero(store) || span.ends.iter().any(|&cover| is_zero(cover));
        object_if(waits && (brackets || toggles), "it may be a request that another thread must see during the wait")?;
        let undoes = |&cover: &InstId| {
            let (first, second) = (self.stored(store), self.stored(cover));
            let are_constants = self.stores_constant(store) && self.stores_constant(cover);
            let base = |value: Option<Value>| value.map(|value| without_offset(facts, value));
            let is_state = toggles || signals.iter().any(|&inst| matches!(body[inst].op, Op::Call(_)));
            is_zero(cover) || if are_constants { is_state || first == second } else { base(first) == base(second) }
        };
        let announces = signals.iter().any(|&inst| releases(inst));
        let marks = (brackets && (announces || !headers.is_empty())) || span.ends.iter().any(undoes);
        object_if(marks, "it may be a version or a mark that tells other threads of work in progress")
    }

    pub fn redundant_store(&self, store: InstId, location: &Location, span: &Span) -> Result<(), Objection> {
        let repeats = |pause| Ok(self.stores_constant(store) || self.listens(pause)?);
        let resets = self.is_shared(location, store) && any(self.pauses(span), repeats)?;
        object_if(resets, "it may reset a flag that another thread set during a wait")
    }

    pub fn sink(&self, stores: &[InstId], location: &Location, header: BlockId) -> Result<(), Objection> {
        if !self.is_shared(location, stores[0]) {
            return Ok(());
        }
        let activity = self.activity(header)?;
        object_if(self.waits(&activity)?, "its loop waits, and the thread that ends it may watch this")?;
        let reports = |&store: &InstId| self.stored(store).is_some_and(|value| activity.is_position(self.facts, value));
        object_if(stores.iter().any(reports), "it may tell another thread how far its loop has come")?;
        object_if(
            stores.iter().all(|&store| self.stores_constant(store)),
            "it may be a flag that another thread awaits",
        )
    }
}
