//! Instructions that touch no memory, with their poison and their undefined behaviour.

use seqopt_judges_ir::*;

use super::control::pick_lanes;
use super::{Lanes, Machine, Modelled};
use crate::layout::{Lane, Layout};
use crate::operations::{self, Floating, Lanewise, keys, rearranged, scaled_indices, traps};
use crate::search::objects::is_local;
use crate::search::trace::{Action, Demands};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::{Pointer, Remnant, Scalar};

/// An addition without its flags, and whether they hold however the uncertain bits of its operands turn out.
fn without_flags(operation: Lanewise, operands: &[Scalar]) -> (Lanewise, Term) {
    let (Lanewise::Binary(BinaryOp::Add, flags), &[a, b]) = (operation, operands) else { return (operation, TRUE) };
    if flags.is_empty() || a.remnant.or(b.remnant).is_none() {
        return (operation, TRUE);
    }
    let extreme = |value: Scalar, fill| {
        let certain = value.as_remnant().certain;
        let open = certain.binary(BinaryOp::Xor, Term::constant(-1, certain.width()));
        Scalar::defined(if fill {
            value.bits.binary(BinaryOp::Or, open)
        } else {
            value.bits.binary(BinaryOp::And, certain)
        })
    };
    let overflows =
        [false, true].map(|fill| operation.apply(&[extreme(a, fill), extreme(b, fill)], a.bits.width()).poison);
    let signs = a.as_remnant().certain.negative() & b.as_remnant().certain.negative();
    (Lanewise::Binary(BinaryOp::Add, Flags::empty()), signs & !Term::any(overflows))
}

/// The bits of a result that are certain when only the `masks` of its operands are. None where it might be poison.
fn certain_bits(operation: Lanewise, operands: &[Scalar], masks: &[Term], width: u32) -> Option<Term> {
    use BinaryOp::*;
    let not = |term: Term| term.binary(Xor, Term::constant(-1, term.width()));
    let least = |side: usize| operands[side].bits.binary(And, masks[side]);
    let most = |side: usize| operands[side].bits.binary(Or, not(masks[side]));
    match operation {
        Lanewise::Binary(operation, flags) if flags.is_empty() => {
            let both = masks[0].binary(And, masks[1]);
            // A carry is certain if it is the same for the least and the greatest result.
            let agreed = |low: Term, high: Term| not(low.binary(Xor, high));
            let fixed_shift =
                operands[1].poison == FALSE && operands[1].bits.value().is_some_and(|by| by < width.into());
            match operation {
                Add => Some(both.binary(And, agreed(least(0) + least(1), most(0) + most(1)))),
                Sub => Some(both.binary(And, agreed(least(0) - most(1), most(0) - least(1)))),
                And | Or => Some(agreed(least(0).binary(operation, least(1)), most(0).binary(operation, most(1)))),
                Xor => Some(both),
                // The low zeroes of a constant factor stay.
                Mul if operands[1].poison == FALSE => {
                    let zeroes = operands[1].bits.value()?.trailing_zeros().min(width - 1);
                    Some(both.equals(Term::constant(-1, width)).pick(both, Term::bits((1 << zeroes) - 1, width)))
                }
                Shl | LShr | AShr if fixed_shift => Some(not(not(masks[0]).binary(operation, operands[1].bits))),
                _ => None,
            }
        }
        Lanewise::Cast(CastOp::Trunc | CastOp::ZExt, flags) if flags.is_empty() => {
            Some(not(not(masks[0]).resize(width)))
        }
        Lanewise::Cast(CastOp::SExt, _) => Some(masks[0].resize_signed(width)),
        _ => None,
    }
}

impl Machine<'_, '_> {
    /// An instruction that only computes.
    pub(super) fn arithmetic(&mut self, op: &Op) -> Modelled<Lanes> {
        let layout = self.result_layout()?;
        let mut operands =
            op.operands().into_iter().map(|value| self.lanes(value)).collect::<Modelled<Vec<Lanes>>>()?;
        if let Some(operation) = Lanewise::of(op) {
            return Ok(self.each_lane(operation, &operands, layout));
        } else if let (Op::Cast { .. }, [lanes]) = (op, &mut operands[..]) {
            *lanes = self.separated(lanes, &Vec::from_iter(0..lanes.len()));
        }
        if let Some(result) = rearranged(self.subject, self.inst, &operands) {
            return Ok(result);
        }
        let operands = operands.concat();
        if let Op::Gep { steps, flags, .. } = op
            && self.subject.module.types[self.subject.body[self.inst].ty].is_pointer()
            && let Some(indices) = scaled_indices(steps, &self.separated(&operands, &Vec::from_iter(0..operands.len())))
        {
            let name = format!("{flags:?} {:?}", steps.iter().map(|step| step.stride).collect::<Vec<_>>());
            let exact = self.offset(operands[0], &indices, *flags);
            return Ok(self.strictly(&name, &operands, layout, vec![exact]));
        }
        match Floating::of(self.subject, self.inst).filter(|_| layout.lanes.len() == 1) {
            Some(floating) => self.pure_unknown(&floating.name, &operands, true, false),
            None => self.pure_unknown(&format!("{:?}", self.subject.operation(self.inst)), &operands, false, false),
        }
    }

    fn each_lane(&mut self, operation: Lanewise, operands: &[Lanes], layout: &Layout) -> Lanes {
        let lane = |(index, &lane): (usize, &Lane)| {
            let operands: Lanes = operands.iter().map(|operand| operand[index.min(operand.len() - 1)]).collect();
            self.lanewise(
                operation,
                &operands,
                &Layout { lanes: vec![Lane { offset: 0, ..lane }], ..Layout::default() },
            )
        };
        layout.lanes.iter().enumerate().map(lane).collect()
    }

    fn lanewise(&mut self, operation: Lanewise, operands: &[Scalar], layout: &Layout) -> Scalar {
        // Only one arm of a `select` is used, so only its condition needs a choice of its own.
        let operands = &match *operands {
            [condition, a, b] => {
                let condition = self.separated(&[a, condition], &[0, 1])[1];
                vec![self.separated(&[b, condition], &[0, 1])[1], a, b]
            }
            _ => self.separated(operands, &[0, 1][..operands.len()]),
        };
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let mut exact = operation.apply(operands, layout.lanes[0].bits);
        match operation {
            Lanewise::Select => {
                return self.unless_undef(a.undef, "select", operands, layout, vec![exact])[0].poison_if(a.poison);
            }
            Lanewise::Binary(operation, _) => self.check_division(operation, a, b),
            Lanewise::Compare(predicate, _) => {
                let ordered = Term::from(!matches!(predicate, Predicate::Eq | Predicate::Ne));
                let local = is_local(a.object) | is_local(b.object);
                self.doubt_if(ordered & local & !a.object.equals(b.object), "where a local object lies");
            }
            Lanewise::Cast(CastOp::PtrToInt, _) => {
                self.doubt_if(is_local(a.object), "where a local object lies");
                self.expose(a, TRUE);
            }
            Lanewise::Cast(CastOp::IntToPtr, _) => {
                self.doubt_if(TRUE, "the provenance of a pointer made from an integer");
                exact.object = self.supplied("inttoptr", &[exact.bits], layout)[0].object;
            }
            Lanewise::Cast(..) => {}
        }
        let result = self.strictly(&format!("{operation:?}"), operands, layout, vec![exact])[0];
        let (unflagged, is_safe) = without_flags(operation, operands);
        let result =
            result.with_remnant(operands, |masks| certain_bits(unflagged, operands, masks, result.bits.width()));
        let remnant = result.remnant.map(|it| Remnant { holds: it.holds & is_safe, ..it });
        // A result that keeps none of the racy bits is defined.
        let is_whole = remnant.map_or(FALSE, |it| it.holds & it.certain.is(-1));
        Scalar { remnant, poison: result.poison & !is_whole, ..result }
    }

    /// Finishes an operation whose result is poison if any operand is. `exact` is its result on defined operands.
    pub(super) fn strictly(&mut self, name: &str, operands: &[Scalar], layout: &Layout, exact: Lanes) -> Lanes {
        let undef = Term::any(operands.iter().map(|operand| operand.undef));
        let poison = Term::any(operands.iter().map(|operand| operand.poison));
        self.unless_undef(undef, name, operands, layout, exact).into_iter().map(|lane| lane.poison_if(poison)).collect()
    }

    /// An operation on `undef` gives some set of values. All that is known is that equal operands give equal sets.
    pub(super) fn unless_undef(
        &mut self,
        undef: Term,
        name: &str,
        operands: &[Scalar],
        layout: &Layout,
        exact: Lanes,
    ) -> Lanes {
        if undef == FALSE {
            return exact;
        }
        self.doubt_if(undef, "computing with undef");
        pick_lanes(undef, &self.unknown_function(&format!("{name} of undef"), operands, layout, TRUE), &exact)
    }

    pub(super) fn unknown_function(
        &mut self,
        name: &str,
        operands: &[Scalar],
        layout: &Layout,
        may_be_undef: Term,
    ) -> Lanes {
        let keys = keys(operands);
        let supply = if name.starts_with('@') && !name.starts_with("@llvm.") { Self::received } else { Self::supplied };
        let mut result = supply(self, &format!("function {name}"), &keys, layout);
        for (index, lane) in result.iter_mut().enumerate() {
            lane.undef = may_be_undef & Term::unknown(&format!("function {name} {index} undef"), &keys, 0);
        }
        result
    }

    /// An operation that is not modelled, but depends only on its operands.
    pub(super) fn pure_unknown(
        &mut self,
        name: &str,
        operands: &[Scalar],
        strict: bool,
        may_trap: bool,
    ) -> Modelled<Lanes> {
        let layout = self.result_layout()?;
        self.doubt_if(TRUE, format!("`{}`", self.text()));
        operands.iter().for_each(|&operand| self.expose(operand, TRUE));
        if may_trap {
            self.undefined_if(Term::unknown(&format!("function {name} traps"), &keys(operands), 0), "it traps");
        }
        if strict {
            let defined: Lanes =
                operands.iter().map(|&operand| Scalar { poison: FALSE, undef: FALSE, ..operand }).collect();
            let exact = self.unknown_function(name, &defined, layout, FALSE);
            return Ok(self.strictly(name, operands, layout, exact));
        }
        Ok(self.unknown_function(name, operands, layout, Term::any(operands.iter().map(|operand| operand.undef))))
    }

    fn check_division(&mut self, operation: BinaryOp, a: Scalar, b: Scalar) {
        if let Some(traps) = traps(operation, a, b) {
            let signed = Term::from(matches!(operation, BinaryOp::SDiv | BinaryOp::SRem));
            let undef = b.undef | (a.undef & signed & b.bits.is(-1));
            let may_trap = Term::unknown(&format!("{operation:?} of undef traps"), &keys(&[a, b]), 0);
            self.doubt_if(undef & !b.bits.is(0), "computing with undef");
            let traps = b.poison | undef.pick(may_trap | b.bits.is(0), traps);
            self.undefined_if(traps, "it divides by zero or by an undefined value, or the quotient overflows");
        }
    }

    /// `getelementptr`, with each index and its scale.
    pub(super) fn offset(&mut self, base: Scalar, indices: &[(Term, u64)], flags: Flags) -> Scalar {
        let (objects, nothing) = (&mut self.world.objects, Term::constant(0, base.bits.width()));
        operations::offset(base, indices, flags, |address| {
            objects.in_bounds(Pointer { address, object: base.object }, nothing)
        })
    }

    /// Which exceptions arrive here depends on the clauses.
    pub(super) fn landing_pad(&mut self, has_clauses: bool) -> Modelled<Lanes> {
        let action = Action::Call(format!("landingpad {:?}", self.subject.operation(self.inst)));
        let event = self.event(action, Vec::new(), Demands::NONE);
        self.doubt_if((has_clauses || self.world.proving()).into(), "which exceptions a landingpad catches");
        let exception = self.supplied("exception", &[event.step], self.result_layout()?);
        self.emit(event, TRUE, &exception, self.state.memory);
        Ok(exception)
    }

    /// No program sees when a choice is made. A counterexample must hold whatever the source chooses.
    fn freeze_silently(&mut self, value: &[Scalar], layout: &Layout) -> Lanes {
        let choice = self.supplied(&format!("choice {}", self.world.choices.len()), &[], layout);
        let lane = |(&lane, choice): (&Scalar, Scalar)| {
            self.world.choices.push(self.target.map(|_| choice.bits));
            self.doubt_if(lane.undef & !lane.bits.is(0), "computing with undef");
            let open = self.target.is_some() && self.world.encoding.source_chooses_all;
            let choice = if open { Scalar::undef(lane.bits.width()) } else { Scalar { poison: FALSE, ..choice } };
            Scalar::pick(lane.undefined(), choice, Scalar { poison: FALSE, undef: FALSE, remnant: None, ..lane })
        };
        value.iter().zip(choice).map(lane).collect()
    }

    /// `freeze` is SEQ's `choose`. Its label is the result.
    pub(super) fn freeze(&mut self, value: Value) -> Modelled<Lanes> {
        let (value, layout, step) = (self.lanes(value)?, self.result_layout()?, self.step());
        if !self.world.proving() && !self.world.leeway.strict {
            return Ok(self.freeze_silently(&value, layout));
        }
        let value: Lanes = value.into_iter().map(|lane| self.settled(lane)).collect();
        let own_choice = self.supplied("choice", &[step], layout);
        let mut choice = own_choice.clone();
        // Where the target has chosen, the oracle offers the source the same.
        for event in self.target.iter().flat_map(|target| target.events()) {
            let widths = event.operands.iter().map(|lane| lane.bits.width());
            if event.action == Action::Choose && widths.eq(layout.lanes.iter().map(|lane| lane.bits)) {
                choice = pick_lanes(event.guard & event.step.equals(step), &event.operands, &choice);
            }
        }
        let mut result = Vec::new();
        for (index, &lane) in value.iter().enumerate() {
            let confined = !lane.poison & lane.undef & !lane.bits.is(0);
            let member = Term::unknown("member", &[lane.bits, own_choice[index].bits], lane.bits.width());
            let chosen = Scalar::pick(confined, Scalar { bits: member, ..own_choice[index] }, choice[index]);
            result.push(Scalar { poison: FALSE, undef: FALSE, ..Scalar::pick(lane.undefined(), chosen, lane) });
        }
        let open = Term::any(value.iter().map(|lane| lane.undefined()));
        self.run.chooses |= self.guard() & open;
        self.run.freezes_in_vain |= self.guard() & !open;
        let event = self.event(Action::Choose, result.clone(), Demands::NONE);
        self.emit(event, open | self.world.encoding.every_freeze_chooses.into(), &[], self.state.memory);
        Ok(result)
    }
}
