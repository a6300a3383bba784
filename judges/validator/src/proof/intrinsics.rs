//! Calls that are no events: those that only compute, state a fact or read. They may come and go like arithmetic or loads.

use super::logic::Effort;
use super::objects::Class;
use super::promises::confined;
use super::roles::is_identity;
use super::terms::{Lanes, guessed_object, unknown_function, varies};
use super::undefined::strictly;
use super::values::floating_lanes;
use super::{Prover, Proving};
use super::{SOURCE, TARGET};
use crate::analysis::Effects;
use crate::interface::Clause;
use crate::layout::Lane;
use crate::operations::{Floating, integer_intrinsic, is_strict_intrinsic, keys, parts};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::Scalar;
use crate::verdict::Assumption;
use seqopt_judges_ir::*;

impl<'a> Prover<'a> {
    pub(super) fn remark(&mut self, side: usize) -> Proving {
        let (inst, call) = self.current_call(side)?;
        if self.code[side].subject.callee_name(call) == Some("llvm.assume") {
            let (operands, subject) = (self.operands(side, inst)?.concat(), self.code[side].subject);
            let bundles = match (&*call.bundles, &operands[1..]) {
                ([], _) => TRUE,
                ([Bundle { tag: BundleTag::NonNull, .. }], [pointer]) => !pointer.undefined() & !pointer.bits.is(0),
                (bundles, lanes) => {
                    let is_timed =
                        |it: &Bundle| matches!(it.tag, BundleTag::Dereferenceable | BundleTag::DereferenceableOrNull);
                    let epoch = bundles.iter().any(is_timed).then_some(self.state.epoch);
                    let name = format!("{:?}", subject.details[inst].interface.fixed);
                    Term::unknown(&name, &keys(lanes).into_iter().chain(epoch).collect::<Vec<_>>(), 0)
                }
            };
            let condition = confined([operands[0]].into(), &self.attributes(side, call).parameter(0))[0];
            self.needs(side, !condition.poison & condition.bits.is(1) & bundles)?;
        }
        self.check_site(side, inst, call, &[])?;
        self.declare_scopes(side);
        self.finish(side, None);
        Ok(())
    }

    /// The result of an intrinsic that only computes.
    pub(super) fn computed_call(
        &mut self,
        side: usize,
        inst: InstId,
        call: &'a Call,
        operands: Vec<Lanes>,
    ) -> Proving<Lanes> {
        let (subject, attributes) = (self.code[side].subject, self.attributes(side, call));
        let (name, ty) = (subject.callee_name(call).unwrap_or_default(), subject.body[inst].ty);
        let operand = |(index, value)| confined(value, &attributes.parameter(index));
        let operands: Vec<Lanes> = operands.into_iter().enumerate().map(operand).collect();
        let (flat, lanes) = (operands.concat(), self.lanes_of(side, ty));
        let floating = Floating::named(subject, inst, name);
        let scalar = subject.layouts.get(&ty).filter(|_| flat.len() == operands.len());
        let result = match &parts(name)[..] {
            [] if is_identity(call) && subject.type_of(call.arguments[0]) == ty => self.hidden(&operands[0], lanes),
            [] => return Err(self.unmodelled(side, inst)),
            ["expect", ..] | ["threadlocal", "address", ..] => operands[0].clone(),
            parts
                if let Some(layout) = scalar
                    && let uses = self.separated(side, &flat)
                    && let Some(exact) = integer_intrinsic(parts, &uses, layout) =>
            {
                exact.into_iter().map(|lane| strictly(&flat, lane, FALSE)).collect()
            }
            _ if is_strict_intrinsic(name) => floating_lanes(&floating, &operands, lanes),
            _ => unknown_function(&floating.name, &flat, lanes),
        };
        Ok(confined(result, &attributes.result()))
    }

    /// A pointer that has passed through assembly may lead to any object. Where only the target hides it, it is kept.
    fn hidden(&self, value: &[Scalar], lanes: &[Lane]) -> Lanes {
        let source_hides = self.code[SOURCE].subject.calls().any(is_identity);
        let lane = |(&value, lane): (&Scalar, &Lane)| match lane.pointer && source_hides {
            true => Scalar { object: guessed_object(value.bits), ..value },
            false => value,
        };
        value.iter().zip(lanes).map(lane).collect()
    }

    /// The undefined behaviour of an intrinsic that only computes.
    pub(super) fn guard_call(&mut self, side: usize, inst: InstId, call: &'a Call) -> Proving {
        let arguments = self.arguments(side, call)?.concat();
        self.check_site(side, inst, call, &arguments)?;
        if !self.code[side].subject.callee_name(call).is_some_and(|name| name.starts_with("llvm.threadlocal.")) {
            arguments.into_iter().for_each(|lane| self.escape(lane));
        }
        let result = self.value(side, Value::Inst(inst))?;
        let result = self.promised(side, result, &self.attributes(side, call).result())?;
        let unchanged = result.clone();
        // Metadata that makes poison is not part of the value, so the target must not need it.
        let confined = self.promised_by_metadata(side, inst, result, FALSE)?;
        if side == TARGET {
            self.needs(side, Term::all(confined.iter().zip(unchanged).map(|(new, old)| !new.poison | old.poison)))?;
        }
        Ok(())
    }

    /// The attributes of an intrinsic's declaration are LLVM's own, so only the call site can add a promise.
    pub(super) fn check_site(&mut self, side: usize, inst: InstId, call: &'a Call, operands: &[Scalar]) -> Proving {
        let subject = self.code[side].subject;
        if let Some(promise) = subject.promise_of_site(inst, call) {
            self.needs(side, Term::unknown(&promise, &operands.iter().map(|lane| lane.bits).collect::<Vec<_>>(), 0))?;
        }
        let uses_stack = (subject.exposes_arguments() && subject.is_plain_transfer(call))
            || operands.iter().any(|lane| !self.is_of(lane.object, |class| !matches!(class, Class::Slot { .. })));
        self.needs(side, (side == SOURCE || call.kind == CallKind::Plain || !uses_stack).into())
    }

    /// The result of a call that only reads follows from its operands, and from the memory if it reads any.
    fn query(&mut self, side: usize, callee: &[Scalar], arguments: &[Lanes]) -> Proving<Option<Lanes>> {
        let (inst, call) = self.current_call(side)?;
        let (_, [reads, _]) = self.effects(side, call, callee, arguments);
        self.let_out(side, call, arguments);
        let mut pending = self.state.sides[side].pending.clone();
        pending.retain(|write| self.reaches(&reads, write.piece.place));
        if !pending.is_empty() {
            // It may return a pointer that it reads.
            pending.iter().for_each(|write| self.escape(write.piece.value));
            return Ok(None);
        }
        let spares_stack = self.spares_stack(side, call, arguments);
        let memory = self.attributes(side, call).memory();
        let contents = (!memory.anywhere().is_empty()).then_some(Scalar::defined(self.state.contents));
        let operands: Vec<Scalar> = [callee, &arguments.concat(), contents.as_slice()].concat();
        let operands: Vec<Scalar> =
            operands.into_iter().map(|lane| Scalar { poison: self.logic.settled(lane.poison), ..lane }).collect();
        // Fast-math flags, tags and the like make the result poison or looser, so each mix of them is another function.
        let interface = self.interface(side, inst);
        let flags: Vec<_> = interface.promises.iter().filter(|it| matches!(it.1, Clause::FastMath(_))).collect();
        let name = format!("query {:?} {flags:?} {:?}", interface.fixed, self.claim_table.of[side][inst]);
        let promises =
            self.interface(side, inst).promises.iter().filter(|(_, clause)| *clause != Clause::Tail || !spares_stack);
        let facts: Vec<Term> =
            promises.map(|promise| Term::unknown(&format!("{name} {promise:?}"), &keys(&operands), 0)).collect();
        self.needs(side, Term::all(facts))?;
        let mut result = unknown_function(&name, &operands, self.result_lanes(side));
        for lane in &mut result {
            lane.bits = self.member_named(lane.bits, lane.bits.width());
            lane.undef = varies(lane.bits);
        }
        Ok(Some(result))
    }

    pub(super) fn query_together(&mut self) -> Proving<bool> {
        let calls = [self.current_call(SOURCE)?.1, self.current_call(TARGET)?.1];
        let operands = [
            self.operands(SOURCE, self.state.sides[SOURCE].at)?.concat(),
            self.operands(TARGET, self.state.sides[TARGET].at)?.concat(),
        ];
        let names = [SOURCE, TARGET].map(|side| self.code[side].subject.callee_name(calls[side]));
        if names[SOURCE] != names[TARGET] || !self.all_refine(&operands[TARGET], &operands[SOURCE], Effort::Full) {
            return Ok(false);
        }
        let (callee, arguments) = self.compare_calls(calls)?;
        let (_, [reads, _]) = self.effects(SOURCE, calls[SOURCE], &callee, &arguments);
        self.cross(&Effects::default(), &reads, &[])?;
        let result = self.query(SOURCE, &callee, &arguments)?.ok_or_else(|| self.mismatch())?;
        [SOURCE, TARGET].into_iter().try_for_each(|side| self.complete(side, result.clone())).map(|()| true)
    }

    pub(super) fn query_alone(&mut self, side: usize) -> Proving {
        let (_, call) = self.current_call(side)?;
        let (callee, arguments) = (self.callee(side, call)?, self.arguments(side, call)?);
        self.assumptions.extend((side == TARGET).then_some(Assumption::RepeatedCall));
        let result = match self.query(side, &callee, &arguments)? {
            Some(result) => result,
            None if side == SOURCE => self.supplied(self.result_lanes(side)),
            None => return Err(self.mismatch()),
        };
        self.complete(side, result)
    }
}
