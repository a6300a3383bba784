//! Calls that are events: their callees and arguments must match, and the source's says what both may do.

use seqopt_ir::*;
use smallvec::smallvec;

use super::events::Reach;
use super::memory::{Grain, Piece, Place};
use super::objects::{Class, Object, ObjectId};
use super::state::{Lanes, Phase, Right, SOURCE, TARGET};
use super::walk::Role;
use super::{Halt, Prover, Step};
use crate::analysis::{self, Area, CallAttributes, Effects, Root, any_has, is_as_strong};
use crate::operations::parts;
use crate::smt::{FALSE, Term};
use crate::subject::{Interface, Subject, is_plain_transfer};
use crate::value::{OBJECT_BITS, Scalar};

/// A longer copy is an event, and is not taken apart.
const MAX_COPY: u128 = 256;

/// These run code twice, move it to another thread, or change what later accesses may assume.
const BEYOND: &[&str] =
    &["llvm.coro.", "llvm.eh.sjlj.", "llvm.localescape", "llvm.invariant.", "llvm.launder.", "llvm.strip."];

/// Words of a call that are part of its operands or of its labels.
const SYNTAX: &[&str] =
    &["%", "getelementptr", "inbounds", "inttoptr", "label", "nusw", "nuw", "ptrtoint", "to", "unwind"];

/// Whether this is empty assembly that only hides a value from the code generator.
pub(super) fn is_identity(call: &Call) -> bool {
    let hides = matches!(&call.callee, Callee::Asm { template, constraints, .. } if template.is_empty() && constraints == "=r,0");
    hides && matches!(call.kind, CallKind::Plain | CallKind::Tail) && call.bundles.is_none()
}

pub fn role(subject: &Subject, call: &Call) -> Role {
    let (name, attributes) = (subject.callee_name(call).unwrap_or_default(), CallAttributes::new(subject.module, call));
    let length = call.arguments.get(2).and_then(|&length| subject.module.unsigned(length));
    let memory = attributes.memory();
    let uses = memory.arguments | memory.inaccessible | memory.other;
    let tied = |set: &Attributes| {
        set.has(Attribute::NoAlias) || set.has(Attribute::ByValue) || set.unmodelled.contains(&"convergent")
    };
    let returns = attributes.has(Attribute::WillReturn) && attributes.has(Attribute::NoUnwind);
    match &parts(name)[..] {
        _ if is_identity(call) => Role::Value,
        _ if matches!(call.kind, CallKind::Invoke | CallKind::CallBr) || matches!(call.callee, Callee::Asm { .. }) => {
            Role::Event
        }
        ["assume" | "donothing"] | ["experimental", "noalias", "scope", "decl"] => Role::Remark,
        _ if call.bundles.is_some() || BEYOND.iter().any(|prefix| name.starts_with(prefix)) => Role::Event,
        ["lifetime", ..] => Role::Write,
        ["memset", ..] if is_plain_transfer(subject, call) && length.is_some_and(|length| length < 1 << 28) => {
            Role::Write
        }
        _ if is_plain_transfer(subject, call) && length.is_some_and(|length| length <= MAX_COPY) => Role::Write,
        _ if !returns || uses.contains(Use::Write) || attributes.all().any(tied) => Role::Event,
        [_, ..]
            if uses.is_empty() && attributes.function().iter().any(|set| set.unmodelled.contains(&"speculatable")) =>
        {
            Role::Value
        }
        ["expect", ..] => Role::Value,
        _ => Role::Query,
    }
}

impl<'a> Prover<'a> {
    pub(super) fn interface(&self, side: usize, inst: InstId) -> &'a Interface {
        &self.code[side].subject.details.insts[inst].interface
    }

    pub(super) fn attributes(&self, side: usize, call: &'a Call) -> CallAttributes<'a> {
        CallAttributes::new(self.code[side].subject.module, call)
    }

    pub(super) fn current_call(&self, side: usize) -> Step<(InstId, &'a Call)> {
        let inst = self.state.sides[side].at;
        if let Op::Call(call) = self.op(side) { Ok((inst, call)) } else { Err(self.unmodelled(side, inst)) }
    }

    /// The arguments of a call, with what its attributes make of them.
    pub(super) fn arguments(&mut self, side: usize, inst: InstId, call: &'a Call) -> Step<Vec<Lanes>> {
        let (attributes, interface) = (self.attributes(side, call), self.interface(side, inst));
        let argument = |(index, &argument): (usize, &Value)| {
            let value = self.value(side, argument)?;
            self.promised(side, value, &attributes.parameter(index), interface, index + 1)
        };
        call.arguments.iter().enumerate().map(argument).collect()
    }

    pub(super) fn callee(&mut self, side: usize, call: &Call) -> Step<Lanes> {
        Ok(match call.callee {
            Callee::Direct(callee) => smallvec![self.function_pointer(side, callee)],
            Callee::Indirect(pointer) => self.value(side, pointer)?,
            Callee::Asm { .. } => Lanes::new(),
        })
    }

    pub(super) fn same_assembly(&self, old: &Call, new: &Call) -> bool {
        let text = |side: usize, call: &Call| {
            let operation = &self.code[side].subject.details.insts[self.state.sides[side].at].operation;
            let Callee::Asm { template, constraints, .. } = &call.callee else { return None };
            Some((
                template.clone(),
                constraints.clone(),
                operation.split_once(" asm ").and_then(|(_, rest)| rest.split('"').next()),
            ))
        };
        text(SOURCE, old) == text(TARGET, new)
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
            function.and_then(|it| surroundings.summary(subject.module, it)),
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
                            Reach::Bytes(Place::new(Scalar { bits: pointer.bits.plus(offset), ..pointer }, size))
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
        let lent = (0..arguments.len()).filter(|&index| !any_has(&attributes.parameter(index), Attribute::ByValue));
        let passed: Vec<ObjectId> =
            lent.flat_map(|index| &arguments[index]).flat_map(|lane| self.objects.behind(lane.object)).collect();
        let memory = attributes.memory();
        let reached = self.state.escaped.iter().filter(|_| !(memory.arguments | memory.other).is_empty());
        !reached.chain(&passed).any(|&id| matches!(self.objects[id].class, Class::Slot { .. }))
    }

    /// Whether library functions may be known by name.
    fn is_hosted(&self) -> bool {
        !self.code[SOURCE].subject.details.interface.fixed.iter().any(|(_, word)| word.starts_with("\"no-builtin"))
    }

    /// A promise of the target's call that the source's does not make, and that is not known to hold.
    fn new_promise(&mut self, calls: [&'a Call; 2], arguments: &[Lanes]) -> Option<&'a str> {
        let [old, new] = [SOURCE, TARGET].map(|side| self.interface(side, self.state.sides[side].at));
        let spares_stack = self.spares_stack(TARGET, calls[TARGET], arguments);
        let allocated = self.allocated_size(self.state.sides[SOURCE].at, arguments);
        let holds = |(position, word): &&(usize, String)| match word.as_str() {
            "tail" => spares_stack,
            "nounwind" => self.code[SOURCE].subject.has(Attribute::NoUnwind) && calls[SOURCE].kind != CallKind::Invoke,
            _ => {
                let bytes =
                    word.strip_prefix("dereferenceable_or_null(").and_then(|it| it.strip_suffix(')')?.parse().ok());
                *position == 0 && bytes.zip(allocated).is_some_and(|(bytes, allocated): (u64, u64)| bytes <= allocated)
            }
        };
        let mut fixed = old.fixed.symmetric_difference(&new.fixed).filter(|(_, word)| !SYNTAX.contains(&word.as_str()));
        fixed
            .next()
            .or(new.promises.difference(&old.promises).find(|promise| !holds(promise)))
            .map(|(_, word)| word.as_str())
    }

    /// Compares two calls, and gives the source's callee and arguments.
    pub(super) fn compare_calls(&mut self, calls: [&'a Call; 2]) -> Step<(Lanes, Vec<Lanes>)> {
        let (insts, module) = (self.state.sides.each_ref().map(|side| side.at), self.code[SOURCE].subject.module);
        let (callee, other) = (self.callee(SOURCE, calls[SOURCE])?, self.callee(TARGET, calls[TARGET])?);
        let named = calls.iter().all(|call| !matches!(call.callee, Callee::Indirect(_)));
        if (named && callee != other)
            || self.result_lanes(SOURCE) != self.result_lanes(TARGET)
            || !self.same_assembly(calls[SOURCE], calls[TARGET])
            || calls[SOURCE].arguments.len() != calls[TARGET].arguments.len()
        {
            return Err(self.mismatch());
        }
        self.assume(!Term::any(callee.iter().map(|lane| lane.undefined())))?;
        let (arguments, mut others) = (
            self.arguments(SOURCE, insts[SOURCE], calls[SOURCE])?,
            self.arguments(TARGET, insts[TARGET], calls[TARGET])?,
        );
        for index in analysis::order_arguments(module, calls[SOURCE]).filter(|_| self.may_synchronise_more()) {
            if matches!((&others[index][..], &arguments[index][..]), ([new], [old]) if is_stronger_order(new.bits, old.bits))
            {
                others[index] = arguments[index].clone();
            }
        }
        let [mut old, mut new] = [(&callee, &arguments), (&other, &others)]
            .map(|(callee, arguments)| [callee.to_vec(), arguments.concat()].concat());
        for (side, operands) in [(SOURCE, &mut old), (TARGET, &mut new)] {
            for &operand in calls[side].bundles.iter().flatten() {
                operands.extend(self.value(side, operand)?.into_iter().inspect(|&lane| self.escape(lane)));
            }
        }
        self.require_refinement(&new, &old)?;
        let claims = [SOURCE, TARGET].map(|side| self.ledger.of[side][insts[side]]);
        if let Some(word) = self
            .new_promise(calls, &others)
            .or((!self.ledger.implies(claims[SOURCE], claims[TARGET])).then_some("metadata"))
        {
            self.fail(|this| format!("the change of `{word}` on `{}` is not modelled", this.next_text(TARGET)))?;
        }
        Ok((callee, arguments))
    }

    pub(super) fn let_out(&mut self, side: usize, call: &'a Call, arguments: &[Lanes]) {
        for (index, argument) in arguments.iter().enumerate() {
            let sets = self.attributes(side, call).parameter(index);
            if !any_has(&sets, Attribute::CapturesNoProvenance) && !any_has(&sets, Attribute::ByValue) {
                argument.iter().for_each(|&lane| self.escape(lane));
            }
        }
    }

    /// Gives a call its result, and goes on.
    pub(super) fn complete(&mut self, side: usize, result: Lanes) -> Step {
        let (inst, call) = self.current_call(side)?;
        let attributes = self.attributes(side, call);
        self.needs(side, (!attributes.has(Attribute::NoReturn)).into())?;
        let result = self.promised_by_metadata(side, inst, result, FALSE)?;
        let result = self.promised(side, result, &attributes.result(), self.interface(side, inst), 0)?;
        if call.kind != CallKind::Invoke {
            self.finish(side, Some(result));
            return Ok(());
        }
        self.state.sides[side].values.insert(inst, result);
        self.jump(side, self.code[side].subject.body.successors(self.block(side))[0])
    }

    pub(super) fn call_together(&mut self, calls: [&'a Call; 2]) -> Step {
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
        if let Some(&(position, _)) = self.interface(SOURCE, inst).promises.iter().find(|(_, word)| word == "returned")
        {
            result = arguments[position - 1].clone();
        } else if any_has(&attributes.result(), Attribute::NoAlias) {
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
    fn allocated_size(&self, inst: InstId, arguments: &[Lanes]) -> Option<u64> {
        let mut promises = self.interface(SOURCE, inst).promises.iter();
        let factors = promises.find_map(|(_, word)| word.strip_prefix("allocsize(")?.strip_suffix(')'))?;
        let factor = |index: &str| {
            u64::try_from(arguments.get(index.trim().parse::<usize>().ok()?)?.first()?.bits.value()?).ok()
        };
        factors.split(',').try_fold(1u64, |size, index| size.checked_mul(factor(index)?))
    }

    /// An allocator gives as many bytes as it is asked for, and says whether they are zeroes.
    fn know_allocation(&mut self, inst: InstId, pointer: Scalar, arguments: &[Lanes]) -> Step {
        let words = || self.interface(SOURCE, inst).promises.iter().map(|(_, word)| word.as_str());
        let Some(size) = self.allocated_size(inst, arguments).filter(|size| (1..1 << 28).contains(size)) else {
            return Ok(());
        };
        if words().any(|word| word.starts_with("allockind(") && word.contains("zeroed")) {
            let (value, writer) = (Scalar::defined(Term::constant(0, 8)), self.fresh(OBJECT_BITS));
            self.remember(
                Piece { place: Place::new(pointer, size), value, grain: Grain::Repeated, writer },
                FALSE,
                [true; 2],
                (SOURCE, inst),
            );
        }
        if any_has(&self.attributes(SOURCE, self.current_call(SOURCE)?.1).result(), Attribute::NonNull) {
            self.assume(!pointer.bits.is(0) | pointer.poison)?;
            if !self.logic.is_plain(pointer.poison)
                && any_has(&self.attributes(SOURCE, self.current_call(SOURCE)?.1).result(), Attribute::NoUndef)
            {
                self.touch(SOURCE, pointer, size, 1, Right::Dereference)?;
            }
        }
        Ok(())
    }

    /// Both calls unwind, each to its landing pad or out of its function.
    fn unwind(&mut self, calls: [&'a Call; 2]) -> Step {
        let pad = |side: usize| {
            let subject = self.code[side].subject;
            let block =
                *subject.body.successors(self.block(side)).get(1).filter(|_| calls[side].kind == CallKind::Invoke)?;
            let pad = subject.body.insts_of(block).find(|&inst| !matches!(subject.body[inst].op, Op::Phi(_)))?;
            Some((block, pad, subject.details.insts[pad].operation.as_str(), subject.body[pad].ty))
        };
        let pads = [pad(SOURCE), pad(TARGET)];
        let Some(side) = pads.iter().position(Option::is_some) else { return Ok(()) };
        let clauses = pads.map(|pad| {
            pad.map_or(Some(""), |(_, _, text, _)| {
                Some(text.strip_prefix("landingpad ")?.rsplit_once('}')?.1.trim().trim_start_matches("cleanup").trim())
            })
        });
        let same = match pads {
            [Some((.., old, _)), Some((.., new, _))] => old == new && old.starts_with("landingpad "),
            _ => clauses == [Some(""); 2],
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
