//! A function with the bodies of its callees in place of the calls.
//!
//! The callee's attributes are lost. That is sound in the source of a proof. For a counterexample the call stays, twice,
//! to check its arguments and its result, and only a callee whose other attributes are plainly true is taken.

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use super::effects::{Area, Root};
use super::pointers::Leaks;
use super::surroundings::Version;
use crate::attributes::{CallAttributes, is_checked_or_idle};
use crate::claims::Claims;
use crate::interface::Clause;
use crate::subject::{Details, Marker, Subject};

const MAX_DEPTH: usize = 3;
const MAX_INSTS: usize = 1000;

pub struct Inlined<'a> {
    original: &'a Version<'a>,
    body: Body,
    details: SecondaryMap<InstId, Details>,
    /// The callees that may be taken.
    wanted: &'a dyn Fn(&str) -> bool,
    checked: bool,
}

/// The call that a body is copied in place of.
#[derive(Clone, Copy)]
struct Site {
    /// Where its returns go.
    exit: BlockId,
    /// Its instructions count as being here.
    location: Option<LocationId>,
    depth: usize,
}

/// Where one body has gone.
#[derive(Default)]
struct Frame {
    values: SecondaryMap<InstId, Option<InstId>>,
    /// The first and the last of the blocks that each block has become.
    blocks: SecondaryMap<BlockId, Option<(BlockId, BlockId)>>,
    /// The new instructions whose operands are still the old ones.
    copies: Vec<InstId>,
    /// The frames of the calls in it, each with the call's arguments.
    inner: Vec<(Frame, Box<[Value]>)>,
    returns: Vec<(BlockId, Option<Value>)>,
    /// The phi that takes the result.
    result: Option<InstId>,
}

impl<'a> Inlined<'a> {
    /// None if no call is replaced. `checked` says that it is for a counterexample.
    pub fn of(original: &'a Version<'a>, wanted: &'a dyn Fn(&str) -> bool, checked: bool) -> Option<Self> {
        let mut this = Self { original, body: Body::default(), details: SecondaryMap::new(), wanted, checked };
        let frame = this.copy(original, None);
        let arguments: Vec<Value> =
            (0..original.subject.function.parameter_types.len() as u32).map(Value::Argument).collect();
        this.link(&frame, &arguments);
        (!frame.inner.is_empty()).then_some(this)
    }

    pub fn version(&self) -> Version<'_> {
        let Version { id, subject, surroundings, .. } = self.original;
        let subject = Subject {
            body: &self.body,
            details: self.details.clone(),
            interface: subject.interface.clone(),
            ..*subject
        };
        Version { id: *id, subject, surroundings, callees: Default::default() }
    }

    /// The function that a call runs, if it may be taken.
    fn callee(&self, caller: &Subject, call: &Call, depth: usize) -> Option<&'a Version<'a>> {
        let id = caller.known_callee(call)?;
        let callee = self.original.callees.get(&id).filter(|it| (self.wanted)(&it.subject.function.symbol.name))?;
        let (attributes, function) = (CallAttributes::of(caller.module, call, Some(id)), callee.subject.function);
        let copies = attributes.all().any(|it| matches!(it, Attribute::ByValue(_)));
        let plain = matches!(call.kind, CallKind::Plain | CallKind::Tail)
            && call.bundles.is_empty()
            && call.convention == function.convention
            && !function.variadic;
        // A callee's landing pads keep their meaning only under its own personality.
        let personalities = [function, self.original.subject.function].map(|it| it.personality);
        let unwinds = callee.subject.calls().any(|call| call.kind == CallKind::Invoke)
            && (self.checked || personalities[0] != personalities[1].or(self.original.personality_of_callees()));
        let fits = depth < MAX_DEPTH && self.body.inst_count() < MAX_INSTS;
        // The caller's promise to make progress would come to bind the callee's loops.
        let binds = self.original.subject.has(Attribute::MustProgress)
            && !callee.subject.has(Attribute::MustProgress)
            && Flow::of(callee.subject.body).is_none_or(|flow| flow.blocks.values().any(|it| it.is_header));
        (plain && fits && !copies && !unwinds && !binds && (!self.checked || keeps_promises(callee, &attributes)))
            .then_some(callee)
    }

    fn add(&mut self, block: BlockId, inst: Inst, details: Details) -> InstId {
        let id = self.body.append(block, inst);
        self.details[id] = details;
        id
    }

    fn jump(&mut self, from: BlockId) {
        self.add(from, Inst::new(Op::Jump, TypeId::VOID), Details::default());
    }

    /// A block whose one successor is set later, unless it is the `last` part of an old block.
    fn add_block(&mut self, last: Option<&[BlockId]>) -> BlockId {
        self.body.add_block(Name::Number(self.body.blocks().len() as u32), last.unwrap_or(&[Body::ENTRY]).into())
    }

    fn copy(&mut self, version: &'a Version<'a>, site: Option<Site>) -> Frame {
        let mut frame = Frame::default();
        for block in version.subject.body.blocks() {
            frame.blocks[block] = Some(self.copy_block(version, block, site, &mut frame));
        }
        for (_, last) in
            frame.blocks.values().flatten().filter(|(_, last)| frame.returns.iter().all(|(block, _)| block != last))
        {
            for next in self.body.successors_mut(*last) {
                *next = frame.blocks[*next].expect("every block is copied").0;
            }
        }
        frame
    }

    /// Gives the first and the last of the blocks that it becomes.
    fn copy_block(
        &mut self,
        version: &'a Version<'a>,
        block: BlockId,
        site: Option<Site>,
        frame: &mut Frame,
    ) -> (BlockId, BlockId) {
        let (subject, body, depth) = (&version.subject, version.subject.body, site.map_or(0, |site| site.depth));
        let callees: Vec<_> =
            body.insts_of(block).map(|inst| self.callee(subject, body[inst].op.call()?, depth)).collect();
        let exit = site.filter(|_| matches!(body[body.terminator(block)].op, Op::Return(_))).map(|site| [site.exit]);
        let successors = exit.as_ref().map_or(body.successors(block), |exit| exit);
        let mut left = callees.iter().flatten().count();
        let first = self.add_block((left == 0).then_some(successors));
        let mut current = first;
        for (id, callee) in body.insts_of(block).zip(callees) {
            let mut inst = Inst { location: site.map_or(body[id].location, |site| site.location), ..body[id].clone() };
            let mut details = Details { original: Some((version.id, id)), ..subject.details[id].clone() };
            if site.is_some() {
                detach(&mut inst, &mut details);
            }
            if let Some(callee) = callee {
                left -= 1;
                let site = Site {
                    exit: self.add_block((left == 0).then_some(successors)),
                    location: inst.location,
                    depth: depth + 1,
                };
                frame.values[id] = self.replace_call((inst, details), callee, current, site, frame);
                current = site.exit;
            } else if let (Op::Return(value), Some(_)) = (&inst.op, site) {
                frame.returns.push((current, *value));
                self.jump(current);
            } else {
                frame.values[id] = Some(self.add(current, inst, details));
                frame.copies.extend(frame.values[id]);
            }
        }
        (first, current)
    }

    /// Ends `block` with a jump into a copy of the callee. Gives what stands for the call's result.
    fn replace_call(
        &mut self,
        (inst, details): (Inst, Details),
        callee: &'a Version<'a>,
        block: BlockId,
        site: Site,
        frame: &mut Frame,
    ) -> Option<InstId> {
        let call = inst.op.call()?;
        let marker = |marker| Details { marker: Some(marker), claims: Claims::default(), ..details.clone() };
        if self.checked {
            frame.copies.push(self.add(block, Inst { metadata: None, ..inst.clone() }, marker(Marker::Entered)));
        }
        self.jump(block);
        let mut inner = self.copy(callee, Some(site));
        self.body.successors_mut(block)[0] = inner.blocks[Body::ENTRY].expect("a body has an entry").0;
        let phi = Inst {
            name: inst.name.clone(),
            ..Inst::new(Op::Phi { incoming: Vec::new(), flags: Flags::empty() }, inst.ty)
        };
        let result = (inst.ty != TypeId::VOID).then(|| self.add(site.exit, phi, Details::default()));
        inner.result = result;
        frame.inner.push((inner, call.arguments.clone()));
        let check =
            Call { arguments: [Value::Inst(result?)].into(), callee: Callee::Direct(callee.id), ..call.clone() };
        let check = Inst { op: Op::Call(Box::new(check)), ..inst.clone() };
        if self.checked { Some(self.add(site.exit, check, marker(Marker::Returned))) } else { result }
    }

    /// Gives the copies their new operands.
    fn link(&mut self, frame: &Frame, arguments: &[Value]) {
        let renamed = |value| match value {
            Value::Inst(inst) => frame.values[inst].map_or(value, Value::Inst),
            Value::Argument(index) => arguments[index as usize],
            constant => constant,
        };
        for &copy in &frame.copies {
            self.body[copy].op.map_operands(renamed);
            if let Op::Phi { incoming, .. } = &mut self.body[copy].op {
                incoming
                    .iter_mut()
                    .for_each(|(block, _)| *block = frame.blocks[*block].expect("every block is copied").1);
            }
        }
        if let Some(result) = frame.result {
            let incoming = frame.returns.iter().filter_map(|&(block, value)| Some((block, renamed(value?)))).collect();
            self.body[result].op = Op::Phi { incoming, flags: Flags::empty() };
        }
        for (inner, passed) in &frame.inner {
            self.link(inner, &passed.iter().copied().map(renamed).collect::<Vec<_>>());
        }
    }
}

/// A callee's `tail` speaks only of its own slots, and its scopes hold for one call only.
fn detach(inst: &mut Inst, details: &mut Details) {
    if let Op::Call(call) = &mut inst.op
        && call.kind == CallKind::Tail
    {
        call.kind = CallKind::Plain;
        details.interface.promises.remove(&(0, Clause::Tail));
    }
    details.claims = Claims { tag: details.claims.tag.take(), ..Claims::default() };
}

/// Whether each attribute of a callee is checked at its call, or follows from its body.
fn keeps_promises(callee: &Version, attributes: &CallAttributes) -> bool {
    let (subject, memory) = (&callee.subject, attributes.memory());
    let Some(effects) = callee.surroundings.summary(callee.id) else { return false };
    let allowed = |areas: &[Area], used: Use| {
        areas.iter().all(|area| match *area {
            Area::Object(Root::Argument(index)) | Area::Bytes(Root::Argument(index), ..) => {
                memory.arguments.contains(used) && !attributes.parameter(index as usize).bars(used)
            }
            _ => memory.other.contains(used),
        })
    };
    let denied = [
        (Attribute::NoSync, effects.acquires || effects.releases),
        (Attribute::WillReturn, effects.may_stall),
        (Attribute::NoUnwind, effects.may_unwind),
        (Attribute::NoReturn, true),
    ];
    allowed(&effects.reads, Use::Read)
        && allowed(&effects.writes, Use::Write)
        && !denied.into_iter().any(|(attribute, happens)| happens && attributes.has(attribute))
        && attributes.all().all(|it| is_checked_or_idle(it) || matches!(it, Attribute::Range { .. }))
        && !(0..subject.function.parameter_types.len()).any(|index| Leaks::may_break_captures(subject, index))
}
