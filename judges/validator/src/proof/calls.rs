//! Calls that are events: their callees and arguments must match, and the source's says what both may do.

use seqopt_judges_ir::*;
use smallvec::smallvec;

use super::contents::Reach;
use super::contents::{ByteRange, Grain, Piece};
use super::objects::{Class, Object};
use super::state::{Phase, Right};
use super::terms::Lanes;
use super::terms::ObjectId;
use super::{SOURCE, TARGET};

use super::roles::BEYOND;
use super::{Halt, Prover, Proving};
use crate::analysis::{self, Area, Effects, Root, is_as_strong};
use crate::attributes::CallAttributes;
use crate::interface::{Clause, Interface};
use crate::smt::{FALSE, Term};
use crate::value::{OBJECT_BITS, Scalar};

impl<'a> Prover<'a> {
    pub(super) fn interface(&self, side: usize, inst: InstId) -> &'a Interface {
        &self.code[side].subject.details[inst].interface
    }

    pub(super) fn attributes(&self, side: usize, call: &'a Call) -> CallAttributes<'a> {
        CallAttributes::new(self.code[side].subject.module, call)
    }

    pub(super) fn current_call(&self, side: usize) -> Proving<(InstId, &'a Call)> {
        let inst = self.state.sides[side].at;
        if let Op::Call(call) = self.op(side) { Ok((inst, call)) } else { Err(self.unmodelled(side, inst)) }
    }

    /// The arguments of a call, with what its attributes make of them.
    pub(super) fn arguments(&mut self, side: usize, call: &'a Call) -> Proving<Vec<Lanes>> {
        let attributes = self.attributes(side, call);
        let argument = |(index, &argument): (usize, &Value)| {
            let value = self.value(side, argument)?;
            self.promised(side, value, &attributes.parameter(index))
        };
        call.arguments.iter().enumerate().map(argument).collect()
    }

    pub(super) fn callee(&mut self, side: usize, call: &Call) -> Proving<Lanes> {
        Ok(match call.callee {
            Callee::Direct(callee) => smallvec![self.function_pointer(side, callee)],
            Callee::Indirect(pointer) => self.value(side, pointer)?,
            Callee::Asm(_) => Lanes::new(),
        })
    }

    /// What the source's call may do, and the memory that it may read and write.
    pub(super) fn effects(
        &mut self,
        side: usize,
        call: &Call,
        callee: &[Scalar],
        arguments: &[Lanes],
    ) -> (Effects, [Vec<Reach>; 2]) {
        let (subject, surroundings) = (self.code[SOURCE].subject, self.code[SOURCE].version.surroundings);
        let function = callee.first().and_then(|pointer| self.objects[ObjectId::of(pointer.object)?].function);
        let function = function
            .filter(|&it| side == SOURCE && subject.module.functions[it].parameter_types.len() == arguments.len());
        let effects = Effects::of_call(
            self.code[side].subject.module,
            call,
            function.and_then(|it| surroundings.summary(it)),
            self.is_hosted(),
        );
        let reach = [&effects.reads, &effects.writes].map(|areas| {
            let mut reach = Vec::new();
            for &area in areas {
                let (root, span) = match area {
                    Area::Shared | Area::Errno => {
                        reach.push(if area == Area::Shared { Reach::Shared } else { Reach::Errno });
                        continue;
                    }
                    Area::Object(root) => (root, None),
                    Area::Bytes(root, offset, size) => (root, Some((offset, size))),
                };
                let pointers = match root {
                    Root::Argument(index) => arguments.get(index as usize).cloned().unwrap_or_default(),
                    Root::Global(global) => smallvec![self.global(SOURCE, global)],
                };
                reach.extend(pointers.into_iter().filter(|lane| lane.object != ObjectId::INTEGER.term()).map(
                    |pointer| match span {
                        Some((offset, size)) if size < 1 << 28 => {
                            Reach::Bytes(ByteRange::new(Scalar { bits: pointer.bits.plus(offset), ..pointer }, size))
                        }
                        _ => Reach::Object(pointer.object),
                    },
                ));
            }
            reach
        });
        (effects, reach)
    }

    /// Whether a call cannot reach a slot, so that it may be marked `tail`.
    pub(super) fn spares_stack(&mut self, side: usize, call: &'a Call, arguments: &[Lanes]) -> bool {
        let attributes = self.attributes(side, call);
        // The copy for a `byval` argument is the callee's own.
        let lent = (0..arguments.len()).filter(|&index| !attributes.parameter(index).is_copied());
        let passed: Vec<ObjectId> =
            lent.flat_map(|index| &arguments[index]).flat_map(|lane| self.objects.behind(lane.object)).collect();
        let memory = attributes.memory();
        let reached = self.state.escaped.iter().filter(|_| !(memory.arguments | memory.other).is_empty());
        let may_reach_arguments = self.code[side].subject.exposes_arguments() && !memory.anywhere().is_empty();
        !may_reach_arguments && !reached.chain(&passed).any(|&id| matches!(self.objects[id].class, Class::Slot { .. }))
    }

    /// Whether library functions may be known by name.
    fn is_hosted(&self) -> bool {
        let mut attributes = self.code[SOURCE].subject.function.attributes.function.iter();
        !attributes.any(|it| matches!(it, Attribute::Setting(key, _) if key.starts_with("no-builtin")))
    }

    /// A change that the target's call makes to the source's, and that is not known to be harmless.
    fn new_promise(&mut self, calls: [&'a Call; 2], arguments: &[Lanes]) -> Option<&'a Clause> {
        let [old, new] = [SOURCE, TARGET].map(|side| self.interface(side, self.state.sides[side].at));
        let spares_stack = self.spares_stack(TARGET, calls[TARGET], arguments);
        let allocated = self.allocated_size(calls[SOURCE], arguments);
        let holds = |(position, clause): &&(usize, Clause)| match *clause {
            // `unwind` compares where the two go.
            Clause::Invoke => true,
            Clause::Tail => spares_stack,
            Clause::Attribute(Attribute::NoUnwind) => {
                self.code[SOURCE].subject.has(Attribute::NoUnwind) && calls[SOURCE].kind != CallKind::Invoke
            }
            Clause::Attribute(Attribute::DereferenceableOrNull(bytes)) => *position == 0 && Some(bytes) <= allocated,
            _ => false,
        };
        old.conflicts(new).find(|conflict| !holds(conflict)).map(|(_, clause)| clause)
    }

    /// Compares two calls, and gives the source's callee and arguments.
    pub(super) fn compare_calls(&mut self, calls: [&'a Call; 2]) -> Proving<(Lanes, Vec<Lanes>)> {
        let (insts, module) = (self.state.sides.each_ref().map(|side| side.at), self.code[SOURCE].subject.module);
        let (callee, other) = (self.callee(SOURCE, calls[SOURCE])?, self.callee(TARGET, calls[TARGET])?);
        let named = calls.iter().all(|call| !matches!(call.callee, Callee::Indirect(_)));
        if (named && callee != other)
            || self.result_lanes(SOURCE) != self.result_lanes(TARGET)
            || !same_assembly(calls[SOURCE], calls[TARGET])
            || calls[SOURCE].arguments.len() != calls[TARGET].arguments.len()
        {
            return Err(self.mismatch());
        }
        self.assume(!Term::any(callee.iter().map(|lane| lane.undefined())))?;
        let (arguments, mut others) = (self.arguments(SOURCE, calls[SOURCE])?, self.arguments(TARGET, calls[TARGET])?);
        for index in analysis::order_arguments(module, calls[SOURCE]).filter(|_| self.may_synchronise_more()) {
            if matches!((&others[index][..], &arguments[index][..]), ([new], [old]) if is_stronger_order(new.bits, old.bits))
            {
                others[index] = arguments[index].clone();
            }
        }
        let [mut old, mut new] = [(&callee, &arguments), (&other, &others)]
            .map(|(callee, arguments)| [callee.to_vec(), arguments.concat()].concat());
        for (side, operands) in [(SOURCE, &mut old), (TARGET, &mut new)] {
            for &operand in calls[side].bundles.iter().flat_map(|bundle| &bundle.operands) {
                operands.extend(self.value(side, operand)?.into_iter().inspect(|&lane| self.escape(lane)));
            }
        }
        self.require_refinement(&new, &old)?;
        let claims = [SOURCE, TARGET].map(|side| self.claim_table.of[side][insts[side]]);
        let adds_metadata = !self.claim_table.implies(claims[SOURCE], claims[TARGET]);
        let change =
            self.new_promise(calls, &others).map(Clause::to_string).or(adds_metadata.then(|| "metadata".to_owned()));
        if let Some(change) = change {
            self.fail(|this| format!("the change of {change} on `{}` is not modelled", this.next_text(TARGET)))?;
        }
        Ok((callee, arguments))
    }

    pub(super) fn let_out(&mut self, side: usize, call: &'a Call, arguments: &[Lanes]) {
        for (index, argument) in arguments.iter().enumerate() {
            let sets = self.attributes(side, call).parameter(index);
            if !sets.hides_provenance() && !sets.is_copied() {
                argument.iter().for_each(|&lane| self.escape(lane));
            }
        }
    }

    /// Gives a call its result, and goes on.
    pub(super) fn complete(&mut self, side: usize, result: Lanes) -> Proving {
        let (inst, call) = self.current_call(side)?;
        let attributes = self.attributes(side, call);
        self.needs(side, (!attributes.has(Attribute::NoReturn)).into())?;
        let result = self.promised_by_metadata(side, inst, result, FALSE)?;
        let result = self.promised(side, result, &attributes.result())?;
        if call.kind != CallKind::Invoke {
            self.finish(side, Some(result));
            return Ok(());
        }
        self.state.sides[side].values.insert(inst, result);
        self.jump(side, self.code[side].subject.body.successors(self.block(side))[0])
    }

    pub(super) fn call_together(&mut self, calls: [&'a Call; 2]) -> Proving {
        let (subject, call, inst) = (self.code[SOURCE].subject, calls[SOURCE], self.state.sides[SOURCE].at);
        let (attributes, name) = (self.attributes(SOURCE, call), subject.callee_name(call).unwrap_or_default());
        let jumps = ["setjmp", "getcontext", "vfork"].iter().any(|stem| name.ends_with(stem));
        if attributes.has(Attribute::ReturnsTwice)
            || jumps
            || BEYOND.iter().any(|it| name.starts_with(it))
            || calls.iter().any(|it| it.kind == CallKind::CallBr)
        {
            return Err(self.unmodelled(SOURCE, inst));
        }
        let (callee, arguments) = self.compare_calls(calls)?;
        // The target's callee may keep what the source's may not, but it is the same callee.
        self.let_out(SOURCE, call, &arguments);
        let (effects, [reads, writes]) = self.effects(SOURCE, call, &callee, &arguments);
        if self.is_hosted() && analysis::is_deallocation(subject.module, call) {
            let freed = arguments.first().and_then(|lanes| lanes.first()).map(|lane| (lane.bits, lane.object));
            self.state.sides[SOURCE].pending.retain(|it| Some((it.piece.place.base, it.piece.place.object)) != freed);
        }
        self.cross(&effects, &reads, &writes)?;
        // It may write memory that the module cannot name, which a query may read.
        self.state.contents = self.fresh(32);
        if effects.may_unwind {
            let state = self.snapshot();
            self.attempt(|this| this.unwind(calls));
            self.resume(state);
        }
        let mut result = self.supplied(self.result_lanes(SOURCE));
        if let Some(index) = (0..arguments.len()).find(|&index| attributes.parameter(index).has(Attribute::Returned)) {
            result = arguments[index].clone();
        } else if attributes.result().has(Attribute::NoAlias) {
            let trusted = analysis::is_trusted_allocation(subject.module, call);
            let object = self
                .objects
                .named(format!("result {:?}", result[0].bits), || Object::of(Class::Allocation { trusted }));
            result[0].object = object;
            self.know_allocation(inst, result[0], &arguments)?;
        }
        [SOURCE, TARGET].into_iter().try_for_each(|side| self.complete(side, result.clone()))?;
        self.park()
    }

    /// What the source's call asks of an allocator, if that is constant.
    fn allocated_size(&self, call: &'a Call, arguments: &[Lanes]) -> Option<u64> {
        let factor = |index: u32| u64::try_from(arguments.get(index as usize)?.first()?.bits.value()?).ok();
        self.attributes(SOURCE, call).function().iter().find_map(|attribute| match *attribute {
            Attribute::AllocSize(size, count) => factor(size)?.checked_mul(count.map_or(Some(1), factor)?),
            _ => None,
        })
    }

    /// An allocator gives as many bytes as it is asked for, and says whether they are zeroes.
    fn know_allocation(&mut self, inst: InstId, pointer: Scalar, arguments: &[Lanes]) -> Proving {
        let (_, call) = self.current_call(SOURCE)?;
        let attributes = self.attributes(SOURCE, call);
        let Some(size) = self.allocated_size(call, arguments).filter(|size| (1..1 << 28).contains(size)) else {
            return Ok(());
        };
        if attributes
            .function()
            .iter()
            .any(|it| matches!(it, Attribute::AllocKind(kinds) if kinds.contains(AllocKind::Zeroed) && !kinds.contains(AllocKind::Realloc)))
        {
            let (value, writer) = (Scalar::defined(Term::constant(0, 8)), self.fresh(OBJECT_BITS));
            self.remember(
                Piece { place: ByteRange::new(pointer, size), value, grain: Grain::Repeated, writer },
                FALSE,
                [true; 2],
                (SOURCE, inst),
            );
        }
        if attributes.result().has(Attribute::NonNull) {
            self.assume(!pointer.bits.is(0) | pointer.poison)?;
            if !self.logic.is_plain(pointer.poison) && attributes.result().has(Attribute::NoUndef) {
                self.touch(SOURCE, pointer, size, 1, Right::Dereference)?;
            }
        }
        Ok(())
    }

    /// Both calls unwind, each to its landing pad or out of its function.
    fn unwind(&mut self, calls: [&'a Call; 2]) -> Proving {
        let pad = |side: usize| {
            let subject = self.code[side].subject;
            let block =
                *subject.body.successors(self.block(side)).get(1).filter(|_| calls[side].kind == CallKind::Invoke)?;
            let pad = subject.body.insts_of(block).find(|&inst| !matches!(subject.body[inst].op, Op::Phi { .. }))?;
            Some((block, pad, subject, subject.body[pad].ty))
        };
        let pads = [pad(SOURCE), pad(TARGET)];
        let Some(side) = pads.iter().position(Option::is_some) else { return Ok(()) };
        let has_clauses = pads.map(|pad| match pad.map(|(_, pad, subject, _)| &subject.body[pad].op) {
            Some(Op::LandingPad { clauses, .. }) => Some(!clauses.is_empty()),
            Some(_) => None,
            None => Some(false),
        });
        let same = match pads.map(|pad| pad.map(|(_, pad, subject, _)| subject.operation(pad))) {
            [Some(old), Some(new)] => old == new && has_clauses[SOURCE].is_some(),
            _ => has_clauses == [Some(false); 2],
        };
        if !same {
            return Err(Halt::Stuck(format!("`{}` unwinds to another kind of landing pad", self.next_text(TARGET))));
        }
        let lanes = pads[side].map_or(&[][..], |(.., ty)| self.lanes_of(side, ty));
        let (exception, unwinds) = (self.supplied(lanes), self.fresh(0));
        self.assume(unwinds)?;
        for side in [SOURCE, TARGET] {
            self.needs(side, (!self.attributes(side, calls[side]).has(Attribute::NoUnwind)).into())?;
            let at = &mut self.state.sides[side];
            at.values.insert(pads[side].map_or(at.at, |(_, pad, ..)| pad), exception.clone());
            match pads[side] {
                Some((block, ..)) => self.jump(side, block)?,
                None => at.phase = Phase::Unwinding,
            }
        }
        self.park()
    }
}

/// Whether one of C's memory orders is at least as strong as another.
fn is_stronger_order(new: Term, old: Term) -> bool {
    use Ordering::*;
    let ordering = |order: Term| {
        [Monotonic, Acquire, Acquire, Release, AcqRel, SeqCst].get(usize::try_from(order.value()?).ok()?).copied()
    };
    ordering(new).zip(ordering(old)).is_some_and(|(new, old)| is_as_strong(new, old))
}

/// Whether both calls are of the same assembly, or neither is of any.
pub fn same_assembly(old: &Call, new: &Call) -> bool {
    old.callee == new.callee || ![old, new].iter().any(|call| matches!(call.callee, Callee::Asm(_)))
}
