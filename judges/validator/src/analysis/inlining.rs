//! A function with the bodies of its callees in place of the calls.
//!
//! The callee's attributes are lost. That is sound in the source of a proof. For a counterexample the call stays, twice,
//! to check its arguments and its result, and only a callee whose other attributes are plainly true is taken.

use cranelift_entity::SecondaryMap;
use seqopt_ir::*;

use super::{Area, CallAttributes, Flow, Leaks, Root, Version};
use crate::claims::Claims;
use crate::subject::{Details, InstDetails, Subject};

/// The `operation` of a call that only checks its arguments, and of one that only checks the result that it is given.
pub const ENTERED: &str = "entered";
pub const RETURNED: &str = "returned";

const MAX_DEPTH: usize = 3;
const MAX_INSTS: usize = 1000;

pub struct Inlined<'a> {
    original: &'a Version<'a>,
    body: Body,
    details: Details,
    claims: SecondaryMap<InstId, Claims>,
    locations: SecondaryMap<InstId, Option<String>>,
    /// The callees that may be taken.
    wanted: &'a dyn Fn(&str) -> bool,
    checked: bool,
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
        let details = Details { insts: Default::default(), ..original.subject.details.clone() };
        let (body, claims, locations) = Default::default();
        let mut this = Self { original, body, details, claims, locations, wanted, checked };
        let frame = this.copy(original, None, 0);
        let arguments: Vec<Value> =
            (0..original.subject.function.parameter_types.len() as u32).map(Value::Argument).collect();
        this.link(&frame, &arguments);
        (!frame.inner.is_empty()).then_some(this)
    }

    pub fn version(&self) -> Version<'_> {
        let subject = Subject { body: &self.body, details: self.details.clone(), ..self.original.subject };
        let (claims, locations) = (self.claims.clone(), self.locations.clone());
        Version { subject, claims, surroundings: self.original.surroundings, callees: Default::default(), locations }
    }

    /// The function that a call runs: by name, or from a constant table at a constant place.
    fn callee(&self, caller: &Subject, call: &Call, depth: usize) -> Option<&'a Version<'a>> {
        let id = caller.known_callee(call)?;
        let callee = self.original.callees.get(&id).filter(|it| (self.wanted)(&it.subject.function.name))?;
        let attributes = CallAttributes::of(caller.module, call, Some(id));
        let copies = attributes.all().any(|set| set.has(Attribute::ByValue) || set.has(Attribute::InArgumentArea));
        let plain = matches!(call.kind, CallKind::Plain | CallKind::Tail)
            && call.bundles.is_none()
            && !callee.subject.function.variadic;
        let unwinds = callee.subject.ops().any(|op| matches!(op, Op::Opaque { opcode: "landingpad", .. }));
        let fits = depth < MAX_DEPTH
            && self.body.inst_count() < MAX_INSTS
            && call.arguments.len() == callee.subject.function.parameter_types.len();
        // The caller's promise to make progress would come to bind the callee's loops.
        let binds = self.original.subject.has(Attribute::MustProgress)
            && !callee.subject.has(Attribute::MustProgress)
            && Flow::of(callee.subject.body).is_none_or(|flow| flow.blocks.values().any(|it| it.is_header));
        (plain && fits && !copies && !unwinds && !binds && (!self.checked || keeps_promises(callee, id, &attributes)))
            .then_some(callee)
    }

    fn add(&mut self, block: BlockId, inst: Inst, details: InstDetails, location: Option<String>) -> InstId {
        let id = self.body.insert(block, None, inst);
        self.details.insts.push(details);
        self.locations[id] = location;
        id
    }

    fn jump(&mut self, from: BlockId) {
        self.add(from, Inst { op: Op::Jump, ty: Module::VOID, metadata: None }, InstDetails::default(), None);
    }

    /// Copies a body. A callee's returns go to `exit`, and its instructions count as being at `location`.
    fn copy(&mut self, version: &'a Version<'a>, exit: Option<(BlockId, Option<String>)>, depth: usize) -> Frame {
        let (subject, mut frame) = (&version.subject, Frame::default());
        self.details.layouts.extend(subject.details.layouts.clone());
        self.details.literals.extend(subject.details.literals.clone());
        for block in subject.body.blocks() {
            let callees: Vec<_> = subject
                .body
                .insts_of(block)
                .map(|inst| match &subject.body[inst].op {
                    Op::Call(call) => self.callee(subject, call, depth),
                    _ => None,
                })
                .collect();
            let returns = exit
                .as_ref()
                .filter(|_| subject.body.last(block).is_some_and(|it| matches!(subject.body[it].op, Op::Return(_))));
            let last: BlockList =
                returns.map_or_else(|| subject.body.successors(block).into(), |(exit, _)| [*exit][..].into());
            let mut left = callees.iter().flatten().count();
            let piece = |this: &mut Self, left| {
                this.body.add_block(if left == 0 { last.clone() } else { [Body::ENTRY][..].into() })
            };
            let mut current = piece(self, left);
            let first = current;
            for (inst, callee) in subject.body.insts_of(block).zip(callees) {
                let (old, details) = (&subject.body[inst], subject.details.insts[inst].clone());
                let location = exit.as_ref().map_or(&version.locations[inst], |(_, location)| location).clone();
                match (&old.op, callee) {
                    (Op::Call(call), Some(callee)) => {
                        let marker =
                            |operation: &str| InstDetails { operation: operation.to_owned(), ..details.clone() };
                        let entered = self.checked.then(|| {
                            self.add(current, Inst { metadata: None, ..old.clone() }, marker(ENTERED), location.clone())
                        });
                        frame.copies.extend(entered);
                        self.jump(current);
                        left -= 1;
                        let next = piece(self, left);
                        let mut inner = self.copy(callee, Some((next, location.clone())), depth + 1);
                        self.body.successors_mut(current)[0] =
                            inner.blocks[Body::ENTRY].expect("a body has an entry").0;
                        let phi = Inst { op: Op::Phi(Vec::new()), ty: old.ty, metadata: None };
                        inner.result =
                            (old.ty != Module::VOID).then(|| self.add(next, phi, InstDetails::default(), None));
                        frame.values[inst] = inner.result.map(|result| match self.checked {
                            true => {
                                let op = Op::Call(Box::new(Call {
                                    arguments: [Value::Inst(result)].into(),
                                    callee: Callee::Direct(subject.known_callee(call).expect("it is known")),
                                    ..*call.clone()
                                }));
                                self.add(next, Inst { op, ..old.clone() }, marker(RETURNED), location)
                            }
                            false => result,
                        });
                        frame.inner.push((inner, call.arguments.clone()));
                        current = next;
                    }
                    (Op::Return(value), _) if exit.is_some() => {
                        frame.returns.push((current, *value));
                        self.jump(current);
                    }
                    _ => {
                        let (mut copy, mut details) = (old.clone(), details);
                        // A callee's `tail` speaks only of its own slots.
                        if let Op::Call(call) = &mut copy.op
                            && depth > 0
                            && call.kind == CallKind::Tail
                        {
                            call.kind = CallKind::Plain;
                            details.interface.promises.retain(|(_, word)| word != "tail");
                        }
                        let id = self.add(current, copy, details, location);
                        // A callee's scopes hold for one call only.
                        self.claims[id] = if depth == 0 {
                            version.claims[inst].clone()
                        } else {
                            Claims { tag: version.claims[inst].tag.clone(), ..Claims::default() }
                        };
                        frame.values[inst] = Some(id);
                        frame.copies.push(id);
                    }
                }
            }
            frame.blocks[block] = Some((first, current));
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

    /// Gives the copies their new operands.
    fn link(&mut self, frame: &Frame, arguments: &[Value]) {
        let renamed = |value| match value {
            Value::Inst(inst) => frame.values[inst].map_or(value, Value::Inst),
            Value::Argument(index) => arguments[index as usize],
            constant => constant,
        };
        for &copy in &frame.copies {
            operands_mut(&mut self.body[copy].op).into_iter().for_each(|operand| *operand = renamed(*operand));
            if let Op::Phi(incoming) = &mut self.body[copy].op {
                incoming
                    .iter_mut()
                    .for_each(|(block, _)| *block = frame.blocks[*block].expect("every block is copied").1);
            }
        }
        if let Some(result) = frame.result {
            self.body[result].op =
                Op::Phi(frame.returns.iter().filter_map(|&(block, value)| Some((block, renamed(value?)))).collect());
        }
        for (inner, passed) in &frame.inner {
            self.link(inner, &passed.iter().copied().map(renamed).collect::<Vec<_>>());
        }
    }
}

/// Whether each attribute of a callee is checked at its call, or follows from its body.
fn keeps_promises(callee: &Version, id: FunctionId, attributes: &CallAttributes) -> bool {
    let (subject, memory) = (&callee.subject, attributes.memory());
    let Some(effects) = callee.surroundings.summary(subject.module, id) else { return false };
    let allowed = |areas: &[Area], used: Use, barred: Attribute| {
        areas.iter().all(|area| match *area {
            Area::Object(Root::Argument(index)) | Area::Bytes(Root::Argument(index), ..) => {
                let limited = attributes
                    .parameter(index as usize)
                    .iter()
                    .any(|set| set.has(barred) || set.has(Attribute::ReadNone));
                memory.arguments.contains(used) && !limited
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
    let known = |set: &Attributes| {
        set.flags.is_disjoint(Attribute::NoAlias | Attribute::Initializes)
            && set.unmodelled.iter().all(|name| ["captures", "norecurse", "range", "signext", "zeroext"].contains(name))
    };
    allowed(&effects.reads, Use::Read, Attribute::WriteOnly)
        && allowed(&effects.writes, Use::Write, Attribute::ReadOnly)
        && !denied.iter().any(|&(attribute, happens)| happens && attributes.has(attribute))
        && attributes.all().all(known)
        && !(0..subject.function.parameter_types.len()).any(|index| Leaks::may_break_captures(subject, index))
}

fn operands_mut(op: &mut Op) -> Vec<&mut Value> {
    match op {
        Op::Fence { .. } | Op::Jump | Op::Unreachable => Vec::new(),
        Op::Load { access } => vec![&mut access.pointer],
        Op::Store { access, value } | Op::Rmw { access, value, .. } => vec![&mut access.pointer, value],
        Op::CmpXchg { access, expected, new, .. } => vec![&mut access.pointer, expected, new],
        Op::Call(call) => {
            let callee = if let Callee::Indirect(callee) = &mut call.callee { Some(callee) } else { None };
            callee.into_iter().chain(&mut call.arguments).chain(call.bundles.iter_mut().flatten()).collect()
        }
        Op::Phi(incoming) => incoming.iter_mut().map(|(_, value)| value).collect(),
        Op::Gep { base, steps, .. } => {
            let indices = steps
                .iter_mut()
                .filter_map(|step| if let GepStep::Index { index, .. } = step { Some(index) } else { None });
            indices.chain([base]).collect()
        }
        Op::Binary { left, right, .. } | Op::Compare { left, right, .. } => vec![left, right],
        Op::Select { condition, if_true, if_false } => vec![condition, if_true, if_false],
        Op::Alloca { count: value, .. }
        | Op::Freeze(value)
        | Op::Cast { value, .. }
        | Op::Extract { aggregate: value, .. } => vec![value],
        Op::Copy(value) | Op::Branch { condition: value } | Op::Switch { value, .. } => vec![value],
        Op::Return(value) => value.iter_mut().collect(),
        Op::Opaque { operands, .. } => operands.iter_mut().collect(),
    }
}
