//! Values, and the order in which a target's may refine a source's.
//!
//! A value's `bits` are right unless it is `poison`. Where `undef` holds, they are one of several that it may show.
//! The bits of the constant `undef` are a symbol of their own, which marks a value that may show any.

use seqopt_judges_ir::*;
use smallvec::smallvec;

use super::logic::Effort;
use super::objects::Class;
use super::roles::Role;
use super::terms::{Lanes, ObjectId, guessed_object, is_arbitrary, unknown_function, varies};
use super::undefined::{is_sure_to_show, strictly};
use super::{Prover, Proving};
use super::{SOURCE, TARGET};
use crate::layout::Lane;
use crate::operations::{self, Floating, Lanewise, scaled_indices};
use crate::smt::{FALSE, Linear, TRUE, Term};
use crate::value::{OBJECT_BITS, Scalar};

/// A value of a type that has no layout is one lane that nothing looks into.
const HANDLE: &[Lane] = &[Lane { offset: 0, bits: 128, pointer: true }];

impl<'a> Prover<'a> {
    pub(super) fn lanes_of(&self, side: usize, ty: TypeId) -> &'a [Lane] {
        self.code[side].subject.layouts.get(&ty).map_or(HANDLE, |layout| &layout.lanes)
    }

    /// A value that the environment chooses.
    pub(super) fn supplied(&mut self, lanes: &[Lane]) -> Lanes {
        let lane = |lane: &Lane| Scalar {
            object: if lane.pointer { self.fresh(OBJECT_BITS) } else { ObjectId::INTEGER.term() },
            poison: self.fresh(0),
            undef: self.fresh(0),
            ..Scalar::defined(self.fresh_member(lane.bits))
        };
        lanes.iter().map(lane).collect()
    }

    /// Whether the path shows that the target may have `new` where the source has `old`.
    pub(super) fn refines(&mut self, new: Scalar, old: Scalar, effort: Effort) -> bool {
        if new == old || new.bits.width() != old.bits.width() {
            return new == old;
        }
        let path = self.logic.path;
        let refines = !self.logic.assume(!old.poison) || {
            let arbitrary = is_arbitrary(old);
            let aimless = new.object == old.object || self.is_of(old.object, |class| class == Class::Nothing);
            let provenance = Term::from(aimless) | arbitrary | new.object.equals(old.object) | old.bits.is(0);
            (self.logic.proves_equal(new.bits, old.bits, Effort::Glance)
                || self.logic.proves(arbitrary | new.bits.equals(old.bits), effort))
                && self.logic.proves(!new.poison, effort)
                && self.logic.proves(provenance, effort)
        };
        self.logic.enter(path);
        refines
    }

    pub(super) fn all_refine(&mut self, new: &[Scalar], old: &[Scalar], effort: Effort) -> bool {
        new.len() == old.len() && new.iter().zip(old).all(|(&new, &old)| self.refines(new, old, effort))
    }

    /// Notes a failure unless the operands of the two current instructions agree.
    pub(super) fn require_refinement(&mut self, new: &[Scalar], old: &[Scalar]) -> Proving {
        if self.counts() && !self.all_refine(new, old, Effort::Full) {
            self.fail(|this| {
                format!("`{}` may get other values than `{}`", this.next_text(TARGET), this.next_text(SOURCE))
            })?;
        }
        new.iter().zip(old).for_each(|(&new, &old)| self.inherit_definedness(new, old));
        Ok(())
    }

    pub(super) fn scalar(&mut self, side: usize, value: Value) -> Proving<Scalar> {
        let [scalar] = self.value(side, value)?[..] else {
            return Err(self.unmodelled(side, self.state.sides[side].at));
        };
        Ok(scalar)
    }

    /// An instruction that only computes is evaluated when it is first used. In SSA form its operands still hold.
    pub(super) fn value(&mut self, side: usize, value: Value) -> Proving<Lanes> {
        let wanted = match value {
            Value::Argument(index) => return Ok(self.code[side].arguments[index as usize].clone()),
            Value::Constant(constant) => return self.constant(side, constant),
            Value::Inst(inst) => inst,
        };
        let (body, mut pending) = (self.code[side].subject.body, vec![wanted]);
        while let Some(&inst) = pending.last() {
            let (values, before) = (&self.state.sides[side].values, pending.len());
            if values.contains_key(&inst) {
                pending.pop();
                continue;
            }
            if self.code[side].roles[inst] != Role::Value {
                return Err(self.unmodelled(side, inst));
            }
            body[inst].op.for_each_operand(|operand| match operand {
                Value::Inst(operand) if !values.contains_key(&operand) => pending.push(operand),
                _ => {}
            });
            if pending.len() == before {
                let mut result = self.compute(side, inst)?;
                result.iter_mut().for_each(|lane| lane.bits = self.sweeper.leader(&mut self.logic, side, lane.bits));
                self.state.sides[side].values.insert(inst, result);
            }
        }
        Ok(self.state.sides[side].values[&wanted].clone())
    }

    pub(super) fn operands(&mut self, side: usize, inst: InstId) -> Proving<Vec<Lanes>> {
        self.code[side].subject.body[inst].op.operands().into_iter().map(|operand| self.value(side, operand)).collect()
    }

    /// Whether the types of an instruction's result and operands are all modelled, and so is its metadata.
    pub(super) fn is_modelled(&self, side: usize, inst: InstId) -> bool {
        self.is_laid_out(side, inst) && self.code[side].subject.claims(inst).others.is_empty()
    }

    fn is_laid_out(&self, side: usize, inst: InstId) -> bool {
        let subject = self.code[side].subject;
        let operands = subject.body[inst].op.operands().into_iter().map(|operand| subject.type_of(operand));
        operands.chain([subject.body[inst].ty]).all(|ty| subject.layouts.contains_key(&ty))
    }

    fn compute(&mut self, side: usize, inst: InstId) -> Proving<Lanes> {
        let subject = self.code[side].subject;
        let Inst { op, ty, .. } = &subject.body[inst];
        let (lanes, operands) = (self.lanes_of(side, *ty), self.operands(side, inst)?);
        if operands.iter().any(Lanes::is_empty) && !lanes.is_empty() && !matches!(op, Op::InsertValue { .. }) {
            return Err(self.unmodelled(side, inst));
        }
        let exact = match op {
            Op::Alloca { .. } => return Ok(self.objects.slots[side][inst].into_iter().collect()),
            Op::Call(call) => return self.computed_call(side, inst, call, operands),
            _ if let Some(floating) = Floating::of(subject, inst).filter(|_| self.is_laid_out(side, inst)) => {
                Some(floating_lanes(&floating, &operands, lanes))
            }
            _ if !self.is_modelled(side, inst) => None,
            Op::Gep { steps, flags, .. } if subject.module.types[*ty].is_pointer() => {
                let operands = self.separated(side, &operands.concat());
                scaled_indices(steps, &operands).map(|indices| {
                    let address = self.offset(operands[0], &indices, *flags);
                    smallvec![strictly(&operands, address, operands[0].undef)]
                })
            }
            _ if let Some(operation) = Lanewise::of(op) => {
                let lane = |(index, lane)| self.lanewise(side, operation, &lane_of_each(&operands, index), lane);
                Some(lanes.iter().enumerate().map(lane).collect())
            }
            _ => self.rearranged(side, inst, &operands),
        };
        let name = || format!("{:?} {:?}", subject.operation(inst), subject.claims(inst).others);
        Ok(exact.unwrap_or_else(|| unknown_function(&name(), &operands.concat(), lanes)))
    }

    /// Lanes keep their own undefined bits as they move. Those of an index, or of lanes that are cut anew, spread.
    fn rearranged(&mut self, side: usize, inst: InstId, operands: &[Lanes]) -> Option<Lanes> {
        let subject = self.code[side].subject;
        let mut operands: Vec<Vec<Scalar>> = operands.iter().map(|lanes| lanes.to_vec()).collect();
        if let Some(result) = operations::rearranged(subject, inst, &operands) {
            return Some(result.into());
        }
        let (spreading, others) = operands.split_last_mut()?;
        let origins = others.concat().iter().fold(0, |all, lane| all | lane.bits.origins());
        spreading.iter().all(|lane| lane.bits.origins() & origins == 0).then_some(())?;
        let undef = Term::any(spreading.iter().map(|lane| lane.undef));
        *spreading = self.separated(side, spreading).into_iter().map(|lane| Scalar { undef: FALSE, ..lane }).collect();
        let result = operations::rearranged(subject, inst, &operands)?;
        Some(
            result.into_iter().map(|lane| Scalar { undef: lane.undef | (undef & varies(lane.bits)), ..lane }).collect(),
        )
    }

    fn lanewise(&mut self, side: usize, operation: Lanewise, operands: &[Scalar], lane: &Lane) -> Scalar {
        if let (Lanewise::Select, &[condition, a, b]) = (operation, operands) {
            return self.select(side, [condition, a, b]);
        }
        let operands = self.separated(side, operands);
        let mut exact = operation.apply(&operands, lane.bits);
        match (operation, &operands[..]) {
            (Lanewise::Cast(CastOp::IntToPtr, _), _) => exact.object = guessed_object(exact.bits),
            (Lanewise::Compare(predicate @ (Predicate::Eq | Predicate::Ne), _), &[a, b]) if self.are_distinct(a, b) => {
                exact.bits = Term::from(predicate == Predicate::Ne).to_bit();
            }
            _ => {}
        }
        strictly(&operands, exact, is_sure_to_show(operation, &operands, lane.bits))
    }

    /// Whether two pointers lie inside different slots or variables, or one does and the other is null.
    fn are_distinct(&self, a: Scalar, b: Scalar) -> bool {
        let inside = |pointer: Scalar, room| {
            let object = self.objects[ObjectId::of(pointer.object)?];
            let (start, size) = object.extent?;
            (pointer.bits - start).value().filter(|&offset| offset + room <= size.into()).map(|_| object.class)
        };
        let is_null = |pointer: Scalar| pointer.bits.value() == Some(0);
        let apart = |a, b| {
            matches!(
                (inside(a, 1), inside(b, 1)),
                (
                    Some(Class::Slot { .. } | Class::Variable { declared: false, .. }),
                    Some(Class::Variable { declared: false, .. })
                )
            )
        };
        (is_null(a) && inside(b, 0).is_some())
            || (is_null(b) && inside(a, 0).is_some())
            || (a.object != b.object && (apart(a, b) || apart(b, a)))
    }

    pub(super) fn offset(&mut self, base: Scalar, indices: &[(Term, u64)], flags: Flags) -> Scalar {
        let moved =
            operations::offset(base, indices, flags, |address| self.is_inside(base.object, Linear::normal(address)));
        Scalar { bits: Linear::normal(moved.bits), ..moved }
    }

    /// Whether an address lies in an object, or at its end.
    pub(super) fn is_inside(&mut self, object: Term, address: Term) -> Term {
        let width = address.width();
        let known =
            ObjectId::of(object).map(|id| self.objects[id]).and_then(|object| Some((object.class, object.extent?)));
        let within = known.map_or(FALSE, |(_, (start, size))| (address - start).at_most(Term::constant(size, width)));
        if within == TRUE {
            return TRUE;
        }
        let inside = Term::unknown("inside", &[object, address], 0);
        self.logic.explain(inside, || {
            let (start, size) =
                (Term::unknown("start", &[object], width), Term::unknown("size", &[object], width - 1).resize(width));
            match known {
                Some((Class::Slot { .. }, _)) => within,
                _ => within | (!start.is(0) & start.at_most(address) & address.at_most(start + size)),
            }
        });
        inside
    }
}

/// A scalar operand counts for every lane.
fn lane_of_each(operands: &[Lanes], index: usize) -> Lanes {
    operands.iter().map(|operand| operand[index.min(operand.len() - 1)]).collect()
}

/// An unknown operation on each lane, which gives poison for poison, and perhaps for other operands if it has flags.
pub fn floating_lanes(
    Floating { name, commutes, may_make_poison }: &Floating,
    operands: &[Lanes],
    lanes: &[Lane],
) -> Lanes {
    let lane = |(index, lane): (usize, &Lane)| {
        let operands = lane_of_each(operands, index);
        let mut bits: Vec<Term> = operands.iter().map(|operand| operand.bits).collect();
        if *commutes {
            bits.sort_unstable();
        }
        let poison = if *may_make_poison { Term::unknown(&format!("{name} spoils"), &bits, 0) } else { FALSE };
        strictly(&operands, Scalar::defined(Term::unknown(name, &bits, lane.bits)).poison_if(poison), FALSE)
    };
    lanes.iter().enumerate().map(lane).collect()
}
